"""`meshport check` finds the cells that stop a solver, and measures a mesh as Gmsh does."""

import contextlib
import json

import gmsh
import numpy as np
import pytest
import vtk_files
from gmsh_files import box, mixed, save, session
from grids import cube, gmf, gmf_text, solution, square
from programs import ROOT, TOOL, convert, corpus, run, saved

TETRAHEDRON = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
SHAPES = ["Triangle", "Quadrangle", "Tetrahedron", "Pyramid", "Prism", "Hexahedron"]
TYPES = [(shape, order, False) for shape in SHAPES for order in (1, 2, 3, 4)]
TYPES += [(shape, 2, True) for shape in ("Quadrangle", "Pyramid", "Prism", "Hexahedron")]
TYPES += [(shape, 3, True) for shape in SHAPES if shape != "Pyramid"]


def report(path, *flags, status=0):
    return json.loads(run(TOOL, "check", path, "--json", *flags, status=status).stdout)


def findings(path):
    """For each flaw its count, and the numbers of its cells or vertices."""
    return {
        found["flaw"]: (
            found["count"],
            [cell["number"] for cell in found["cells"]] or found["vertices"],
        )
        for found in report(path)["findings"]
    }


def refusal(path):
    """What --strict says of a mesh that passes without it."""
    assert "no fault found" not in run(TOOL, "check", path).stdout
    assert run(TOOL, "check", path, "--quick").stdout == f"{path}: no fault found\n"
    return run(TOOL, "check", path, "--strict", status=1).stderr


@contextlib.contextmanager
def lenient_session(path=None):
    """Gmsh complains of prisms above order 2, which it measures all the same."""
    with session() as model:
        gmsh.option.setNumber("General.AbortOnError", 0)
        if path:
            gmsh.open(str(path))
        yield model


def measured_by_gmsh(path, *measures):
    with lenient_session(path) as model:
        tags = np.sort(np.concatenate(model.mesh.getElements(model.getDimension())[1]))
        return [model.mesh.getElementQualities(tags, measure) for measure in measures]


def assert_has_quality(path, qualities):
    ours = report(path)["quality"]
    bins = np.histogram(qualities, [-2, *np.arange(10) / 10, 2])[0]

    assert ours["measure"] == "minSICN"
    assert ours["least"] == pytest.approx(qualities.min(), abs=1e-8)
    assert ours["mean"] == pytest.approx(qualities.mean(), abs=1e-8)
    assert ours["histogram"] == bins.tolist()


def distorted_cells(shape, order, is_incomplete, noise):
    """Twenty cells of one type, each stretched and sheared, with each node a little astray."""
    random = np.random.default_rng(order)

    with lenient_session() as model:
        kind = model.mesh.getElementType(shape, order, is_incomplete)
        _, dimension, _, count, given, _ = model.mesh.getElementProperties(kind)
        nodes = np.pad(given.reshape(count, dimension), [(0, 0), (0, 3 - dimension)])

        entity = model.addDiscreteEntity(dimension)
        for cell in range(20):
            moved = nodes + random.uniform(-noise, noise, nodes.shape) / order**2
            placed = moved @ (np.eye(3) + random.uniform(-0.3, 0.3, (3, 3))) + [5 * cell, 0, 0]
            tags = cell * count + 1 + np.arange(count)

            model.mesh.addNodes(dimension, entity, tags, placed.ravel())
            model.mesh.addElementsByType(entity, kind, [cell + 1], tags)
        return save("cells.msh", binary=1), kind, dimension


def size_by_gmsh(path, kind):
    with lenient_session(path) as model:
        places, weights = model.mesh.getIntegrationPoints(kind, "Gauss14")
        determinants = model.mesh.getJacobians(kind, places)[1].reshape(-1, len(weights))
        return (determinants @ weights).sum()


@pytest.mark.parametrize(("shape", "order", "is_incomplete"), TYPES)
def test_each_type_of_cell_has_gmshs_quality_and_size(shape, order, is_incomplete):
    path, kind, dimension = distorted_cells(shape, order, is_incomplete, noise=0.1)
    (qualities,) = measured_by_gmsh(path, "minSICN")

    # Above order 2, Gmsh passes over some of a pyramid's nodes.
    if shape == "Pyramid" and order > 2:
        assert -1e-3 < report(path)["quality"]["mean"] - qualities.mean() < 1e-8
    else:
        assert_has_quality(path, qualities)

    (group,) = report(path)["groups"]
    size = group["volume" if dimension == 3 else "area"]
    assert size == pytest.approx(size_by_gmsh(path, kind), rel=1e-6)


@pytest.mark.parametrize(("shape", "order", "is_incomplete"), TYPES)
def test_the_inverted_cells_are_those_of_gmsh(shape, order, is_incomplete):
    path, *_ = distorted_cells(shape, order, is_incomplete, noise=1.2)
    (qualities,) = measured_by_gmsh(path, "minSICN")

    _, numbers = findings(path).get("inverted", (0, []))
    assert numbers == (np.flatnonzero(qualities < 0) + 1).tolist()


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_mesh_of_every_shape_is_sound_and_has_its_volumes(order):
    with lenient_session():
        mixed(order)
        save("mixed.msh", binary=1)

    found = report("mixed.msh", "--strict")
    assert_has_quality("mixed.msh", *measured_by_gmsh("mixed.msh", "minSICN"))
    assert found["passed"] and found["findings"] == []
    assert found["bounding_box"] == {"min": [0, 0, 0], "max": [2, 1, 2]}

    sizes = [(group["name"], list(group.values())[-1]) for group in found["groups"]]
    expected = [("solid part", 1.5), ("flüssig $", 1), ("floor", 1.5), ("", 2)]
    assert sizes == [(name, pytest.approx(size)) for name, size in expected]


@pytest.mark.parametrize("name", ["a.meshb", "a.vtu", "a.pvd", "a.sth", "a.hmg", "a.msh2"])
def test_every_format_gets_the_same_measures(name):
    with session():
        box()
        save("box.msh", binary=1)
    convert("box.msh", name)

    assert_has_quality(name, *measured_by_gmsh("box.msh", "minSICN"))
    assert report(name, "--strict")["groups"][0]["volume"] == pytest.approx(1)


def test_inverted_cells_are_counted_and_the_first_few_named():
    points, cells = cube(3)
    cells[[4, 9, 20, 21, 22, 50, 161], :2] = cells[[4, 9, 20, 21, 22, 50, 161], 1::-1]
    path = gmf("a.mesh", points, Tetrahedra=cells)

    line = "7 inverted cells: Tetrahedra 5, 10, 21, 22, 23 and 2 more"
    assert refusal(path) == f"meshport: a.mesh: {line}\n"
    assert f"fault: {line}\n" in run(TOOL, "check", path).stdout
    assert findings(path) == {"inverted": (7, [5, 10, 21, 22, 23, 51, 162])}


@pytest.mark.parametrize("scale", [1e-150, 1e-9, 1, 1e12, 1e150])
def test_flat_is_judged_against_the_cells_own_size(scale):
    thin = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1e-8]]
    flat = [[0, 0, 0.1], [1, 0, 0.4], [0, 1, 0.8], [0.7, 0.9, 0.94]]
    points = np.vstack([TETRAHEDRON, np.add(thin, [2, 0, 0]), np.add(flat, [4, 0, 0])]) * scale
    path = gmf("a.mesh", points, Tetrahedra=np.arange(12).reshape(3, 4))

    assert refusal(path) == "meshport: a.mesh: 1 flat cell: Tetrahedra 3\n"


def test_a_tiny_cell_beside_a_large_one_is_no_fault():
    points = np.vstack([np.multiply(TETRAHEDRON, 1e6), np.multiply(TETRAHEDRON, 1e-9) - 1])
    path = gmf("a.mesh", points, Tetrahedra=[[0, 1, 2, 3], [4, 5, 6, 7]])
    assert report(path, "--strict")["findings"] == []


def test_a_cell_with_a_vertex_twice_is_flat():
    path = gmf("a.mesh", TETRAHEDRON, Tetrahedra=[[0, 1, 2, 2]], Edges=[[3, 3]])
    assert findings(path)["flat"] == (2, [1, 1])


def test_a_curved_cell_is_inverted_by_a_node_on_its_edge():
    corners = [[0, 0], [1, 0], [0, 1]]
    for middle, expected in [([0.5, -0.2], {}), ([0.1, 0], {"inverted": (1, [1])})]:
        points = [*corners, middle, [0.5, 0.5], [0, 0.5]]
        assert findings(gmf("a.mesh", points, TrianglesP2=[range(6)])) == expected


def test_duplicates_are_found_in_any_order_of_their_vertices():
    points, cells = cube(2)
    more = [cells[7][[1, 2, 0, 3]], cells[30][[3, 2, 1, 0]]]
    path = gmf("a.mesh", points, Tetrahedra=np.vstack([cells, more]))

    assert "2 duplicate cells: Tetrahedra 49, 50\n" in refusal(path)


def test_a_face_of_three_cells_names_all_three():
    points = [*TETRAHEDRON, [0, 0, -1], [0.2, 0.2, 2]]
    path = gmf("a.mesh", points, Tetrahedra=[[0, 1, 2, 3], [0, 2, 1, 4], [0, 1, 2, 5]])

    assert (
        refusal(path)
        == "meshport: a.mesh: 1 face shared by more than two cells: Tetrahedra 1, 2, 3\n"
    )


def test_stray_faces_and_odd_vertices_are_named_but_no_fault():
    points, cells = cube(1)
    points = np.vstack([points, [[9, 9, 9]], points[3:4]])
    path = gmf("a.mesh", points, Tetrahedra=cells, Triangles=[[0, 1, 3], [0, 1, 6], [0, 1, 7]])

    assert run(TOOL, "check", path, "--strict").stdout.splitlines()[-4:] == [
        "note: 1 boundary face that belongs to no cell: Triangles 2",
        "note: 2 unused vertices: Vertices 9, 10",
        "note: 1 coincident vertex: Vertices 10",
        "a.mesh: no fault found",
    ]


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_orientation_of_a_surface_is_no_fault(dimension):
    points, cells = square(3)
    points = np.pad(points, [(0, 0), (0, dimension - 2)])

    assert findings(gmf("a.mesh", points, Triangles=cells[:, ::-1])) == {}
    cells[8] = cells[8, ::-1]
    assert findings(gmf("a.mesh", points, Triangles=cells)) == {"reversed": (1, [9])}
    run(TOOL, "check", "a.mesh", "--strict")


def test_a_plane_cell_that_is_folded_over_its_neighbour_is_inverted():
    points, cells = square(3)
    points[5] = [0.7, 0.45]
    edges = points[cells[:, 1:]] - points[cells[:, :1]]
    folded = (np.flatnonzero(np.linalg.det(edges) < 0) + 1).tolist()

    assert folded and findings(gmf("a.mesh", points, Triangles=cells)) == {
        "inverted": (len(folded), folded)
    }


def test_surfaces_may_branch_in_space_but_not_in_a_plane():
    fan = [[0, 1, 2], [1, 0, 3], [0, 1, 4]]
    in_space = gmf(
        "a.mesh", [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1]], Triangles=fan
    )
    in_plane = gmf("b.mesh", [[0, 0], [1, 0], [0, 1], [0, -1], [1, 1]], Triangles=fan)

    assert findings(in_space) == {}
    assert "1 edge shared by more than two cells" in refusal(in_plane)


def test_polyhedra_have_their_volume_and_their_neighbours():
    points, _ = cube(1)
    faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [1, 3, 7, 5], [3, 2, 6, 7], [2, 0, 4, 6]]
    cells = [(vtk_files.POLYHEDRON, faces)] * 2
    vtk_files.write(vtk_files.grid_of(points * 2, cells), "a.vtu")

    assert report("a.vtu")["groups"][0]["volume"] == pytest.approx(16)
    assert findings("a.vtu") == {"duplicate": (1, [2])}


@pytest.mark.parametrize(
    ("keyword", "rows", "counts"),
    [
        ("SolAtVertices", 26, "SolAtVertices has 26 rows, and the mesh has 27 Vertices"),
        ("SolAtTetrahedra", 50, "SolAtTetrahedra has 50 rows, and the mesh has 48 Tetrahedra"),
        ("SolAtTriangles", 3, "SolAtTriangles has 3 rows, and the mesh has 0 Triangles"),
    ],
)
@pytest.mark.parametrize("mesh", ["a.mesh", "a.msh", "a.vtu"])
def test_a_solution_of_another_mesh_is_refused_with_both_counts(mesh, keyword, rows, counts):
    points, cells = cube(2)
    convert(gmf("cube.mesh", points, Tetrahedra=cells), mesh)
    saved(
        "good.sol",
        gmf_text(solution("SolAtVertices", points, 2), solution("SolAtTetrahedra", range(48))),
    )
    saved("bad.sol", gmf_text(solution(keyword, range(rows))))

    run(TOOL, "check", mesh, "--solution", "good.sol")
    for flags in [[], ["--quick"]]:
        result = run(TOOL, "check", mesh, "--solution", "bad.sol", *flags, status=1)
        assert result.stderr == f"meshport: bad.sol: {counts}\n"


@pytest.mark.parametrize("name", ["other.msh", "other.vtu"])
def test_a_solution_may_have_any_format(name):
    for side in (1, 2):
        points, cells = cube(side)
        gmf(f"{side}.mesh", points, solution("SolAtVertices", points, 2), Tetrahedra=cells)
    convert("2.mesh", name)

    run(TOOL, "check", "2.mesh", "--solution", name)
    refused = run(TOOL, "check", "1.mesh", "--solution", name, status=1).stderr
    assert "has 27 rows, and the mesh has 8 Vertices" in refused


def test_json_is_printed_for_a_file_that_cannot_be_read():
    text = (ROOT / "examples" / "cube.mesh").read_text()
    found = report(saved("cut.mesh", text[: len(text) // 2]), status=1)
    assert not found["passed"] and found["errors"][0].startswith("cut.mesh")


def test_the_report_is_the_same_on_any_number_of_threads():
    points, cells = cube(20)
    points += np.random.default_rng(1).uniform(-0.03, 0.03, points.shape)
    gmf("a.mesh", points, Tetrahedra=cells)

    reports = {
        run(TOOL, "check", "a.mesh", "--json", env={"MESHPORT_THREADS": n}).stdout for n in (1, 5)
    }
    assert len(reports) == 1 and "inverted" in reports.pop()


@pytest.mark.parametrize("path", corpus("*/**/*.msh") + corpus("*/**/*.mesh*"))
def test_a_real_file_that_passes_the_quick_check_passes_the_full_one(path):
    quick = run(TOOL, "check", path, "--quick", status=None)
    full = run(TOOL, "check", path, status=quick.returncode)
    assert full.stdout or full.stderr
