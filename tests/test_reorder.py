"""`convert --reorder` brings neighbours together, and every index follows."""

from pathlib import Path

import gmsh
import meshio
import numpy as np
import pytest
import vtk_files
from gmsh_files import box, by_position, mixed, save, seen_by_gmsh, session
from grids import cube, gmf, gmf_text, section, shuffled, solution, square
from programs import ROOT, TOOL, convert, corpus, run, saved, tables

METHODS = ["hilbert", "rcm"]
SAMPLES = ROOT / "tests" / "samples"


def index_distance(cells):
    """The mean, over all pairs of vertices of a cell."""
    cells = np.asarray(cells, int)
    count = cells.shape[1]
    return np.abs(cells[:, :, None] - cells[:, None, :]).sum() / (cells.size * (count - 1))


def by_libmeshb(path):
    found = tables(path, reference=True)
    return {keyword.removeprefix("Gmf"): np.array(rows) for keyword, rows in found.items()}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("make", "side", "keyword"), [(cube, 24, "Tetrahedra"), (square, 60, "Triangles")]
)
def test_the_index_distance_of_a_shuffled_grid_falls_tenfold(make, side, keyword, method):
    points, cells, *_ = shuffled(*make(side))
    convert(gmf("a.mesh", points, **{keyword: cells}), "b.meshb", "--reorder", method)
    (after,) = meshio.read("b.meshb").cells

    assert index_distance(after.data) < index_distance(cells) / 10
    assert (np.diff(after.data.min(axis=1)) >= 0).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("source", ["a.meshb", "a.msh", "a.msh2", "a.vtu", "a.sth", "a.hmg"])
def test_each_format_gets_the_same_order_within_itself_as_into_another(source, method):
    points, cells, *_ = shuffled(*cube(5))
    convert(gmf("grid.mesh", points, Tetrahedra=cells), source)

    convert(source, f"b{source}", "--reorder", method)
    convert(f"b{source}", "within.vtu")
    convert(source, "across.vtu", "--reorder", method)
    within, across = meshio.read("within.vtu"), meshio.read("across.vtu")

    assert within.points.tolist() == across.points.tolist() != points.tolist()
    cells = [np.sort(mesh.cells_dict["tetra"]).tolist() for mesh in (within, across)]
    assert cells[0] == cells[1]


@pytest.mark.parametrize("method", METHODS)
def test_every_index_of_a_gmf_file_follows(method):
    points, cells, *_ = shuffled(*cube(3))
    triangles, edges = cells[:40, :3], cells[:30, :2]
    lists = {
        "Corners": ("Vertices", [[3], [60]]),
        "RequiredVertices": ("Vertices", [[5], [6], [7]]),
        "Ridges": ("Edges", [[2], [29]]),
        "RequiredEdges": ("Edges", [[11]]),
        "RequiredTriangles": ("Triangles", [[1], [40]]),
        "PeriodicVertices": ("Vertices", [[1, 2], [9, 64]]),
    }
    more = "".join(section(keyword, rows) for keyword, (_, rows) in lists.items())
    more += section("Normals", [[1, 0, 0], [0, 1, 0]]) + section(
        "NormalAtVertices", [[8, 2], [4, 1]]
    )
    references = np.arange(len(cells))
    gmf("a.mesh", points, more, Tetrahedra=(cells, references), Triangles=triangles, Edges=edges)

    assert convert("a.mesh", "b.mesh", "--reorder", method) == ""
    before, after = by_libmeshb("a.mesh"), by_libmeshb("b.mesh")

    def placed(file, keyword, indices):
        rows = file[keyword][np.asarray(indices, int) - 1]
        return rows.tolist() if keyword == "Vertices" else placed(file, "Vertices", rows[..., :-1])

    assert (
        before.keys() == after.keys() and before["Vertices"].tolist() != after["Vertices"].tolist()
    )
    for keyword, (target, _) in lists.items():
        assert placed(after, target, after[keyword]) == placed(before, target, before[keyword])

    old_numbers = after["Tetrahedra"][:, -1] + 1
    assert placed(after, "Tetrahedra", references + 1) == placed(before, "Tetrahedra", old_numbers)
    assert placed(after, "Vertices", after["NormalAtVertices"][:, 0]) == placed(
        before, "Vertices", [8, 4]
    )
    assert after["NormalAtVertices"][:, 1].tolist() == [2, 1]


@pytest.mark.parametrize(
    ("output", "beside"), [("b.mesh", "b.sol"), ("b.meshb", "b.solb"), ("a.mesh", "a.sol")]
)
def test_the_solution_beside_the_input_is_renumbered_beside_the_output(output, beside):
    points, cells, *_ = shuffled(*cube(3))
    gmf("a.mesh", points, Tetrahedra=cells)
    fields = (
        solution("SolAtVertices", points, 2),
        solution("SolAtTetrahedra", points[cells[:, 2]], 2),
    )
    saved("a.sol", gmf_text(*fields))

    convert("a.mesh", output, "--reorder", "hilbert")
    mesh, values = by_libmeshb(output), by_libmeshb(beside)
    vertices = mesh["Vertices"][:, :3]

    assert values["SolAtVertices"].tolist() == vertices.tolist() != points.tolist()
    assert (values["SolAtTetrahedra"] == vertices[mesh["Tetrahedra"][:, 2].astype(int) - 1]).all()


@pytest.mark.parametrize(
    ("more", "beside", "cause"),
    [
        (section("Ridges", [[2]]), None, "Ridges row 1 of 1: index 2 is not among the 0 Edges"),
        (section("VerticesGID", [[7]]), None, "VerticesGID"),
        ("", solution("SolAtVertices", range(5)), "a.sol"),
    ],
)
def test_an_index_that_cannot_be_followed_is_an_error_and_nothing_is_written(more, beside, cause):
    points, cells = cube(1)
    gmf("a.mesh", points, more, Tetrahedra=cells)
    if beside:
        saved("a.sol", gmf_text(beside))

    assert cause in convert("a.mesh", "b.mesh", "--reorder", "rcm", status=1)
    assert not list(Path().glob("b.*"))


def test_an_unknown_keyword_is_left_out_so_that_no_stale_index_stays():
    points, cells = cube(1)
    gmf("a.mesh", points, section("MyOwnVertices", [[3]]), Tetrahedra=cells)
    assert "left out" in convert("a.mesh", "b.mesh", "--reorder", "rcm")
    assert "MyOwnVertices" not in Path("b.mesh").read_text()


def test_a_solution_alone_or_an_unknown_method_is_refused():
    saved("a.sol", gmf_text(solution("SolAtVertices", range(5))))
    assert "with its mesh" in convert("a.sol", "b.sol", "--reorder", "rcm", status=1)
    assert "neither hilbert nor rcm" in convert("a.sol", "b.sol", "--reorder", "best", status=2)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("version", "binary"), [(2.2, 0), (4.1, 0), (4.1, 1)])
def test_gmsh_finds_its_cells_groups_views_and_periodic_nodes(version, binary, method):
    with session() as model:
        box(0.4, periodic=True)
        save("a.msh", version, binary, SaveAll=version > 4)
        tags, coordinates, _ = model.mesh.getNodes()

        view = gmsh.view.add("position")
        gmsh.view.addHomogeneousModelData(view, 0, "", "NodeData", tags, coordinates)
        gmsh.option.setNumber("PostProcessing.SaveMesh", 0)
        gmsh.view.write(view, "a.msh", append=True)

    convert("a.msh", "b.msh", "--reorder", method)
    before, after = seen_by_gmsh("a.msh"), seen_by_gmsh("b.msh")
    assert before != after and by_position(before) == by_position(after)

    with session("b.msh") as model:
        position = {tag: np.array(point) for tag, point in after[0].items()}
        _, tags, values, *_ = gmsh.view.getModelData(gmsh.view.getTags()[0], 0)
        assert np.allclose([position[tag] for tag in tags], values)

        _, copies, originals, _ = model.mesh.getPeriodicNodes(2, 2)
        steps = [
            position[copy] - position[first] for copy, first in zip(copies, originals, strict=True)
        ]
        assert steps and np.allclose(steps, [1, 0, 0])


def test_an_msh_section_of_unknown_meaning_cannot_be_followed():
    with session():
        mixed()
        text = Path(save("a.msh")).read_text()

    saved("a.msh", text + "$MyNodes\n1 2 3\n$EndMyNodes\n")
    assert "cannot follow" in convert("a.msh", "b.msh", "--reorder", "rcm", status=1)


@pytest.mark.parametrize("method", METHODS)
def test_vtk_finds_its_arrays_on_the_same_points_and_cells(method):
    points, cells, *_ = shuffled(*cube(3))
    given = [(10, cell) for cell in cells] + [(5, cell[:3]) for cell in cells[:9]]
    faces = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]
    given.insert(4, (vtk_files.POLYHEDRON, cells[0][faces].tolist()))

    def middle(points, nodes):
        return np.array(points)[np.unique(nodes)].max(axis=0).tolist()

    on_cells = {"middle": [middle(points, nodes) for _, nodes in given]}
    on_points = {"own": points.astype("f4"), "small": np.arange(len(points), dtype="u1")}
    vtk_files.write(vtk_files.grid_of(points, given, on_points, on_cells), "a.vtu")

    convert("a.vtu", "b.vtu", "--reorder", method)
    after = vtk_files.seen(vtk_files.read("b.vtu"))

    assert after.points == points[after.point_data["small"]].tolist() != points.tolist()
    assert after.point_data["own"].dtype == "f4" and np.allclose(
        after.point_data["own"], after.points
    )
    assert after.cell_data["middle"].tolist() == [
        middle(after.points, nodes) for _, nodes in after.cells
    ]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sample", ["flat.mesh", "rich.mesh", "rich-2.2.msh", "project.hmp"])
def test_a_sample_stays_the_same_mesh(sample, method):
    flags = ["--object", "0"] if sample.endswith("hmp") else []
    convert(SAMPLES / sample, sample, "--reorder", method)
    run(TOOL, "diff", SAMPLES / sample, sample, *flags)


@pytest.mark.parametrize(
    "path", corpus("*/**/*.msh") + corpus("*/**/*.mesh*") + corpus("*/**/*.hm?")
)
def test_a_real_file_stays_the_same_mesh_or_is_refused(path):
    result = run(TOOL, "convert", path, path.name, "--reorder", "hilbert", status=None)

    if result.returncode == 0:
        status = run(TOOL, "diff", path, path, "--object", "0", status=None).returncode
        run(TOOL, "diff", path, path.name, "--object", "0", status=status)
    else:
        assert result.returncode == 1 and not Path(path.name).exists()
