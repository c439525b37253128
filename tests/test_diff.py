"""`meshport diff` passes the same mesh in any format and order, and names what differs."""

from pathlib import Path

import gmsh
import meshio
import numpy as np
import pytest
import vtk_files
from gmsh_files import box, mixed, save, session
from grids import cube, gmf, gmf_text, section, shuffled, solution, square
from programs import ROOT, TOOL, convert, corpus, run, saved

SAMPLES = ROOT / "tests" / "samples"
TARGETS = ["b.mesh", "b.meshb", "b.msh", "b.msh2", "b.vtu", "b.pvd", "b.smsh", "b.stl", "b.hmp"]


def assert_equal(first, second, *flags):
    """Either way round. Returns what was not compared."""
    run(TOOL, "diff", second, first, *flags)
    *ignored, verdict = run(TOOL, "diff", first, second, *flags).stdout.splitlines()

    assert verdict == f"{first} and {second} are equal"
    return [line.removeprefix("not compared: ") for line in ignored]


def difference(first, second, *flags):
    run(TOOL, "diff", second, first, *flags, status=1)
    verdict = run(TOOL, "diff", first, second, *flags, status=1).stdout.splitlines()[-1]
    return verdict.removeprefix(f"{first} and {second} differ: ")


def with_fields(name, points, cells, references=1, on_points=None, on_cells=None):
    """A mesh whose fields follow from its coordinates, unless they are given."""
    on_points = points * 3 if on_points is None else on_points
    on_cells = points[cells].max(axis=1).sum(axis=1) if on_cells is None else on_cells
    fields = solution("SolAtVertices", on_points, 2) + solution("SolAtTetrahedra", on_cells)
    return gmf(name, points, fields, Tetrahedra=(cells, references))


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("sample", ["flat.mesh", "rich.mesh", "rich-4.1.msh", "project.hmp"])
def test_a_conversion_equals_its_input(sample, target):
    flags = ["--object", "0"] if sample.endswith("hmp") else []
    is_copy = Path(sample).suffix == Path(target).suffix
    convert(SAMPLES / sample, target, "--allow-loss", *([] if is_copy else flags))
    assert_equal(SAMPLES / sample, target, *flags)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("order", [1, 2, 3])
def test_so_does_that_of_every_shape(order, target):
    with session():
        gmsh.option.setNumber("General.AbortOnError", 0)
        mixed(order)
        save("a.msh", binary=1)

    convert("a.msh", target, "--allow-loss", "--reorder", "hilbert")
    assert_equal("a.msh", target)


@pytest.mark.parametrize("target", TARGETS)
def test_a_changed_cell_is_found_in_every_format(target):
    points, cells = square(3)
    gmf("a.mesh", points, Triangles=cells)
    cells[[8, 9]] = [[5, 6, 9], [6, 10, 9]]
    convert(gmf("changed.mesh", points, Triangles=cells), target)

    expected = f"cell 9 of the Triangles of a.mesh, with the vertices 6 7 11, is not in {target}"
    assert difference("a.mesh", target) == expected


def test_what_gmsh_and_meshio_write_equals_its_source():
    with session():
        box()
        save("a.msh", binary=1)
        save("old.msh", 2.2, binary=1)
        save("text.msh")
        gmsh.model.mesh.renumberNodes(*gmsh.model.mesh.computeRenumbering("RCMK"))
        save("renumbered.msh", binary=1)
        save("a.mesh", SaveElementTagType=2)

    assert_equal("a.msh", "old.msh")
    assert_equal("a.msh", "renumbered.msh")
    assert difference("a.msh", "text.msh").startswith("vertex ")
    assert_equal("a.msh", "text.msh", "--tolerance", "1e-15")
    assert 'a.msh: the name "inside"' in assert_equal("a.msh", "a.mesh", "--tolerance", "1e-13")

    theirs = meshio.read("a.mesh")
    theirs.cell_data = {"reference": theirs.cell_data["medit:ref"]}
    theirs.point_data = {"reference": theirs.point_data["medit:ref"]}
    theirs.write("a.vtu")
    assert assert_equal("a.mesh", "a.vtu") == []


def test_the_numbering_and_a_cells_first_corner_do_not_count():
    points, cells = cube(3)
    with_fields("a.mesh", points, cells, np.arange(len(cells)))

    points, cells, _, order = shuffled(points, cells)
    cells[::2] = cells[::2][:, [1, 2, 0, 3]]
    cells[::3] = cells[::3][:, [3, 2, 1, 0]]
    assert assert_equal("a.mesh", with_fields("b.mesh", points, cells, order)) == []


def test_an_inverted_cell_differs():
    points, cells = cube(1)
    gmf("a.mesh", points, Tetrahedra=cells)
    cells[2, :2] = cells[2, 1::-1]

    assert difference("a.mesh", gmf("b.mesh", points, Tetrahedra=cells[::-1])) == (
        "cell 3 of the Tetrahedra of a.mesh, with the vertices 1 4 3 8, has them in another order "
        "than cell 4 of the Tetrahedra of b.mesh"
    )


def test_a_missing_cell_vertex_or_duplicate_is_named_in_the_file_that_has_it():
    points, cells = cube(1)
    gmf("a.mesh", points, Tetrahedra=cells)

    for more in [cells[:1], [[0, 1, 2, 4]]]:
        longer = gmf("b.mesh", points, Tetrahedra=np.vstack([cells, more]))
        assert difference("a.mesh", longer).startswith("cell 7 of the Tetrahedra of b.mesh, with")

    longer = gmf("b.mesh", np.vstack([points, [[1, 1, 1]]]), Tetrahedra=cells)
    assert difference("a.mesh", longer) == (
        "vertex 9 of b.mesh is at (1, 1, 1), and is not in a.mesh; they have 9 and 8 vertices"
    )


def test_values_are_exact_unless_there_is_a_tolerance():
    points, cells = cube(2)
    gmf("a.mesh", points, Tetrahedra=cells)
    points[13, 1] = np.nextafter(0.5, 1)
    gmf("b.mesh", points, Tetrahedra=cells)

    assert difference("a.mesh", "b.mesh") == (
        "vertex 14 of a.mesh is at (0.5, 0.5, 0.5), and vertex 14 of b.mesh at "
        "(0.5, 0.5000000000000001, 0.5), which is 1.11e-16 away"
    )
    assert difference("a.mesh", "b.mesh", "--tolerance", "1e-16").startswith("vertex 14 ")
    assert_equal("a.mesh", "b.mesh", "--tolerance", "2e-16")


@pytest.mark.parametrize("tolerance", [1e-6, 0.05, 10])
def test_a_shuffled_mesh_with_noise_is_equal_within_any_wider_tolerance(tolerance):
    points, cells = cube(8)
    with_fields("a.mesh", points, cells)
    points = points + np.random.default_rng(2).uniform(-1e-7, 1e-7, points.shape)
    with_fields("b.mesh", *shuffled(points, cells)[:2])

    assert_equal("a.mesh", "b.mesh", "--tolerance", tolerance)
    assert difference("a.mesh", "b.mesh", "--tolerance", 2e-7).startswith("field ")
    assert difference("a.mesh", "b.mesh", "--tolerance", 5e-8).startswith("vertex ")


@pytest.mark.parametrize("noise", [0, 1e-9])
def test_coincident_vertices_are_told_apart_by_their_cells(noise):
    points, cells = cube(2)
    apart, own = points[cells].reshape(-1, 3), np.arange(cells.size).reshape(-1, 4)
    values = np.random.default_rng(3).random(apart.shape)
    with_fields("a.mesh", apart, own, on_points=values)

    moved, renumbered, order, _ = shuffled(apart + noise * values, own)
    with_fields("b.mesh", moved, renumbered, on_points=values[order])
    assert_equal("a.mesh", "b.mesh", "--tolerance", 9 * noise)

    # Two cells exchange their vertices at the origin, and so the values there.
    own[[0, 1], 0] = own[[1, 0], 0]
    with_fields("c.mesh", apart, own, on_points=values)
    assert difference("a.mesh", "c.mesh").startswith("field ")


def test_references_and_values_are_named_with_both_places():
    points, cells = cube(1)
    with_fields("a.mesh", points, cells, on_cells=range(6))
    backwards = cells[::-1]

    with_fields("b.mesh", points, backwards, [1, 1, 1, 1, 4, 1], on_cells=range(6)[::-1])
    assert difference("a.mesh", "b.mesh") == (
        "cell 2 of the Tetrahedra of a.mesh has the reference 1, and "
        "cell 5 of the Tetrahedra of b.mesh has 4"
    )

    with_fields("b.mesh", points, backwards, on_cells=[5, 4, 3.5, 2, 1, 0])
    assert difference("a.mesh", "b.mesh") == (
        'field "element field 1" is 3 at cell 4 of the Tetrahedra of a.mesh, and '
        "3.5 at cell 3 of the Tetrahedra of b.mesh"
    )


@pytest.mark.parametrize("target", ["b.meshb", "b.msh", "b.vtu", "b.hmg"])
@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("kind", [1, 2, 3, 4])
def test_each_component_of_each_kind_counts_in_every_format(kind, dimension, target):
    points, cells = square(1) if dimension == 2 else cube(1)
    cells = {"Triangles" if dimension == 2 else "Tetrahedra": cells}
    width = [1, dimension, dimension * (dimension + 1) // 2, dimension**2][kind - 1]
    values = np.arange(len(points) * width, dtype=float).reshape(-1, width)

    convert(gmf("a.mesh", points, solution("SolAtVertices", values, kind), **cells), target)
    assert_equal("a.mesh", target)

    for component in range(width):
        changed = values.copy()
        changed[2, component] += 0.5
        gmf("c.mesh", points, solution("SolAtVertices", changed, kind), **cells)
        assert "at vertex 3 of c.mesh" in difference("c.mesh", target)


def with_view(name, kind, rows, components=1, steps=((0, 0.0),), view="heat", nodes="1 2 3"):
    text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n"
    text += f"$Elements\n1\n1 2 2 1 1 {nodes}\n$EndElements\n"

    for step, time in steps:
        head = f'1\n"{view}"\n1\n{time}\n3\n{step}\n{components}\n{len(rows)}\n'
        text += f"${kind}\n{head}" + "".join(f"{row}\n" for row in rows) + f"$End{kind}\n"
    return saved(name, text)


@pytest.mark.parametrize("target", ["b.mesh", "b.vtu", "b.hmg"])
@pytest.mark.parametrize("components", [2, 6])
def test_plain_components_equal_what_another_format_makes_of_them(components, target):
    rows = [" ".join(map(str, [tag, *range(tag, tag + components)])) for tag in (1, 2, 3)]
    convert(with_view("a.msh", "NodeData", rows, components), target)
    assert_equal("a.msh", target)

    rows[1] += ".5"
    assert "at vertex 2 of c.msh" in difference(
        with_view("c.msh", "NodeData", rows, components), target
    )


def test_values_at_a_cells_nodes_turn_with_the_cell():
    with_view("a.msh", "ElementNodeData", ["1 3 10 20 30"])
    assert_equal("a.msh", with_view("b.msh", "ElementNodeData", ["1 3 20 30 10"], nodes="2 3 1"))

    with_view("c.msh", "ElementNodeData", ["1 3 10 20 30"], nodes="2 3 1")
    assert difference("a.msh", "c.msh").startswith('field "heat" is (10, 20, 30) at cell 1 ')


def test_fields_differ_in_their_names_steps_times_and_gaps():
    rows = ["1 1", "2 2", "3 3"]
    with_view("a.msh", "NodeData", rows, steps=[(0, 0.5), (1, 1.5)])

    for changes, expected in [
        ({"view": "cold"}, 'field "heat" on vertices is in a.msh, and not in b.msh'),
        ({"steps": [(0, 0.5)]}, 'step 1 of field "heat" is in a.msh, and not in b.msh'),
        (
            {"steps": [(0, 0.5), (1, 2)]},
            'the time of step 1 of field "heat" is 1.5 in a.msh, and 2 in',
        ),
        (
            {"rows": rows[:2]},
            'field "heat" in step 0 is 3 at vertex 3 of a.msh, and NaN at vertex 3',
        ),
    ]:
        given = {"rows": rows, "steps": [(0, 0.5), (1, 1.5)]} | changes
        assert difference("a.msh", with_view("b.msh", "NodeData", **given)).startswith(expected)

    convert("a.msh", "last.vtu")
    convert("a.msh", "first.vtu", "--step", "0")
    assert "a.msh: the time steps before the last" in assert_equal("a.msh", "last.vtu")
    assert_equal("a.msh", "first.vtu", "--step", "0")


def test_solutions_beside_two_meshes_count_and_a_lone_one_is_mentioned():
    points, cells = cube(1)
    for name in "ab":
        gmf(f"{name}.mesh", points, Tetrahedra=cells)
    saved("a.sol", gmf_text(solution("SolAtVertices", range(8))))
    assert assert_equal("a.mesh", "b.mesh") == ["a.sol, since b.mesh has no solution"]

    saved("b.sol", gmf_text(solution("SolAtVertices", [0, 1, 2, 3, 4, 5, 6, 8])))
    assert "is 7 at vertex 8 of a.mesh, and 8 at" in difference("a.mesh", "b.mesh")
    assert assert_equal("a.mesh", "b.mesh", "--no-solution") == []


@pytest.mark.parametrize("keyword", ["SolAtVertices", "SolAtTetrahedra"])
def test_two_solution_files_are_compared_row_by_row(keyword):
    saved("a.sol", gmf_text(solution(keyword, [1, 2, 3])))
    convert("a.sol", "b.solb")
    assert assert_equal("a.sol", "b.solb") == []

    assert " 2.5 " in difference("a.sol", saved("c.sol", gmf_text(solution(keyword, [1, 2.5, 3]))))
    assert " 3" in difference("a.sol", saved("d.sol", gmf_text(solution(keyword, [1, 2]))))
    assert_equal("a.sol", "c.sol", "--tolerance", "0.5")


def test_the_keywords_of_two_gmf_files_follow_their_numbering():
    points, _ = square(1)

    def marked(name, order, ridge, angle=30):
        edges = np.argsort(order)[np.array([[0, 1], [1, 3], [3, 2], [2, 0]])][order]
        more = section("Ridges", [[ridge]]) + f"AngleOfCornerBound\n{angle}\n"
        return gmf(name, points[order], more, Edges=edges)

    marked("a.mesh", [0, 1, 2, 3], 1)
    assert assert_equal("a.mesh", marked("b.mesh", [3, 2, 0, 1], 3)) == []

    assert difference("a.mesh", marked("b.mesh", [3, 2, 0, 1], 1), "--tolerance", "0.1") == (
        "Ridges is 1 in row 1 of a.mesh, and 1 in row 1 of b.mesh"
    )
    assert difference("a.mesh", marked("b.mesh", [0, 1, 2, 3], 1, 45)).startswith("AngleOfCorner")

    convert("a.mesh", "a.msh")
    assert "a.mesh: 1 Ridges" in assert_equal("a.mesh", "a.msh")


def test_names_and_periodic_pairs_count_where_both_files_have_them():
    with session():
        box(0.6, periodic=True)
        save("a.msh", binary=1)
    convert("a.msh", "a.mesh")
    text = Path("a.mesh").read_text()
    assert_equal("a.msh", "a.mesh")

    renamed = saved("b.mesh", text.replace("inside", "within"))
    assert difference("a.msh", renamed) == (
        'the name of group 1 of dimension 3 is "inside" in a.msh, and "within" in b.mesh'
    )

    head, rows = text.split("PeriodicVertices\n")
    count, _, *others = rows.lstrip().splitlines()
    fewer = saved("b.mesh", f"{head}PeriodicVertices\n" + "\n".join([str(int(count) - 1), *others]))
    assert difference("a.msh", fewer).startswith("the periodic pair of vertices ")


def test_a_binary_stl_file_needs_a_tolerance():
    points, cells = cube(3)
    convert(gmf("a.mesh", points, Tetrahedra=cells), "a.stl", "--binary")

    assert "which is 9.93e-9 away" in difference("a.mesh", "a.stl")
    assert "a.mesh: 162 Tetrahedra" in assert_equal("a.mesh", "a.stl", "--tolerance", "1e-7")


def test_cells_that_the_model_lacks_are_counted():
    points = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]]
    vtk_files.write(vtk_files.grid_of(points, [(5, [0, 1, 2])]), "a.vtu")
    vtk_files.write(vtk_files.grid_of(points, [(5, [0, 1, 2]), (6, [0, 1, 2, 3])]), "b.vtu")
    assert difference("a.vtu", "b.vtu").endswith("is in b.vtu, and not in a.vtu")


def test_an_unreadable_file_or_a_wrong_flag_exits_with_2():
    good = ROOT / "examples" / "cube.mesh"
    wrong_index = gmf("index.mesh", np.eye(3), Triangles=[[0, 1, 3]])

    for bad in ["absent.mesh", saved("cut.mesh", good.read_text()[:150]), wrong_index]:
        for files in [(good, bad), (bad, good)]:
            result = run(TOOL, "diff", *files, status=2)
            assert result.stdout == "" and result.stderr.startswith(f"meshport: {bad}")

    for tolerance in ["-1", "nan"]:
        assert (
            "0 or more" in run(TOOL, "diff", good, good, "--tolerance", tolerance, status=2).stderr
        )


@pytest.mark.parametrize("path", corpus("*/**/*.msh") + corpus("*/**/*.mesh*"))
def test_a_real_file_equals_its_conversions(path):
    if run(TOOL, "diff", path, path, status=None).returncode == 2:
        convert(path, "b.vtu", "--allow-loss", status=1)
        return

    for target in ["b.meshb", "b.msh", "b.vtu"]:
        if run(TOOL, "convert", path, target, "--allow-loss", status=None).returncode == 0:
            assert_equal(path, target)
