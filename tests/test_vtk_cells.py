"""Each type of cell has in VTK the nodes that it has in Gmsh, and faces the right way."""

import gmsh
import meshio
import numpy as np
import pytest
import vtk_files
from gmsh_files import mixed, save, seen_by_gmsh, session
from programs import TOOL, convert, run, saved, tables
from vtk_files import POLYHEDRON, grid_of, seen, volumes

LAGRANGE = {"Line": 68, "Triangle": 69, "Quadrangle": 70}
LAGRANGE |= {"Tetrahedron": 71, "Hexahedron": 72, "Prism": 73}

# Gmsh's shape, the order, whether the cell is incomplete, and VTK's type.
LINEAR = zip([*LAGRANGE, "Pyramid"], [3, 5, 9, 10, 12, 13, 14], strict=True)
QUADRATIC = zip(LAGRANGE, [21, 22, 28, 24, 29, 32], strict=True)
INCOMPLETE = [("Quadrangle", 23), ("Hexahedron", 25), ("Prism", 26), ("Pyramid", 27)]
CELLS = [
    *((shape, 1, False, code) for shape, code in LINEAR),
    *((shape, 2, False, code) for shape, code in QUADRATIC),
    *((shape, 2, True, code) for shape, code in INCOMPLETE),
    *((shape, order, False, code) for shape, code in LAGRANGE.items() for order in (3, 4, 5, 8)),
]

CUBE = [[x, y, z] for z in (0, 1) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]]
CUBE_FACES = [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
PRISM = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]]


def gmsh_cell(shape, order, is_incomplete):
    """Gmsh's type, and its nodes in VTK's parameters."""
    with session() as model:
        gmsh.option.setNumber("General.AbortOnError", 0)
        kind = model.mesh.getElementType(shape, order, is_incomplete)
        _, dimension, _, count, given, _ = model.mesh.getElementProperties(kind)

    points = np.zeros((count, 3))
    points[:, :dimension] = given.reshape(count, dimension)
    if shape == "Pyramid":
        is_apex = points[:, 2] == 1
        points[~is_apex, :2] /= 1 - points[~is_apex, 2:]
        points[is_apex, :2] = -1

    axes = {"Line": [0], "Quadrangle": [0, 1], "Pyramid": [0, 1], "Hexahedron": [0, 1, 2]}
    for axis in (axes | {"Prism": [2]}).get(shape, []):
        points[:, axis] = (points[:, axis] + 1) / 2
    return kind, points


def one_element(kind, points):
    rows = "".join(f"{tag} {x!r} {y!r} {z!r}\n" for tag, (x, y, z) in enumerate(points.tolist(), 1))
    nodes = " ".join(map(str, range(1, len(points) + 1)))
    return saved(
        "one.msh",
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{len(points)}\n{rows}$EndNodes\n"
        f"$Elements\n1\n1 {kind} 2 1 1 {nodes}\n$EndElements\n",
    )


def nodes_in_gmshs_order(path):
    convert(path, "back.msh", "--format-version", "2.2", "--ascii")
    with open("back.msh") as file:
        lines = file.read().splitlines()

    first = lines.index("$Nodes") + 2
    points = np.array([line.split()[1:] for line in lines[first : lines.index("$EndNodes")]], float)
    _, kind, tags, *rest = map(int, lines[lines.index("$Elements") + 2].split())
    return kind, points[np.array(rest[tags:]) - 1]


@pytest.mark.parametrize("shape,order,is_incomplete,code", CELLS)
def test_nodes_keep_their_places_both_ways(shape, order, is_incomplete, code):
    kind, theirs = gmsh_cell(shape, order, is_incomplete)
    expected = vtk_files.reference_points(code, len(theirs))

    assert convert(one_element(kind, theirs), "ours.vtu") == ""
    written = seen(vtk_files.read("ours.vtu"))
    [(found, nodes)] = written.cells
    assert found == code
    assert np.allclose(np.array(written.points)[nodes], expected)

    vtk_files.write(grid_of(expected, [(code, range(len(expected)))]), "theirs.vtu")
    found, points = nodes_in_gmshs_order("theirs.vtu")
    assert found == kind
    assert np.allclose(points, theirs)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_an_old_lagrange_hexahedron_is_read_as_vtk_reads_it(order):
    count = (order + 1) ** 3
    points = np.random.default_rng(1).random((count, 3))
    vtk_files.write(grid_of(points, [(72, range(count))]), "new.vtu", "Ascii")

    with open("new.vtu") as file:
        text = file.read()
    version = text.split('version="')[-1].split('"')[0]
    saved("old.vtu", text.replace(f'version="{version}"', 'version="1.0"'))
    vtk_files.write(vtk_files.read("old.vtu"), "updated.vtu")

    old = nodes_in_gmshs_order("old.vtu")[1]
    assert old.tolist() == nodes_in_gmshs_order("updated.vtu")[1].tolist()
    assert old.tolist() != nodes_in_gmshs_order("new.vtu")[1].tolist()


@pytest.mark.parametrize("order", [1, 2])
def test_a_mixed_mesh_has_its_volume(order):
    with session():
        gmsh.option.setNumber("Mesh.SecondOrderIncomplete", 1)
        mixed(order)
        save("mixed.msh")

    convert("mixed.msh", "mixed.vtu")
    grid = vtk_files.read("mixed.vtu")
    is_volume = np.array(
        [grid.GetCell(at).GetCellDimension() == 3 for at in range(len(volumes(grid)))]
    )

    assert volumes(grid)[is_volume].min() > 0
    assert volumes(grid).sum() == pytest.approx(2.5)
    assert set(seen(grid).cell_data["reference"][is_volume]) == {7, 8}

    convert("mixed.vtu", "back.msh")
    assert seen_by_gmsh("back.msh")[1].keys() == seen_by_gmsh("mixed.msh")[1].keys()


def test_a_pyramid_of_14_nodes_loses_one_and_a_cubic_one_is_lost():
    kind, points = gmsh_cell("Pyramid", 2, False)
    warning = convert(one_element(kind, points), "pyramid.vtu")
    assert "left out the nodes on the faces of 1 Pyramids of order 2 with 14 nodes" in warning

    written = seen(vtk_files.read("pyramid.vtu"))
    [(code, nodes)] = written.cells
    assert code == 27
    assert np.allclose(np.array(written.points)[nodes], vtk_files.reference_points(27, 13))

    for cell in [("Pyramid", 3, False), ("Quadrangle", 3, True)]:
        assert "--allow-loss" in convert(one_element(*gmsh_cell(*cell)), "lost.vtu", status=1)


@pytest.mark.parametrize(
    "shape,code,count",
    [("Triangle", 34, 7), ("Triangle", 69, 7), ("Tetrahedron", 71, 15), ("Prism", 73, 21)],
)
def test_nodes_at_centres_are_named_as_left_out(shape, code, count):
    points = vtk_files.reference_points(code, count)
    vtk_files.write(grid_of(points, [(code, range(count))]), "centres.vtu")

    assert "further nodes at the centres of 1 " in convert("centres.vtu", "centres.msh")
    assert np.allclose(nodes_in_gmshs_order("centres.vtu")[1], gmsh_cell(shape, 2, False)[1])


def test_a_cell_with_two_orders_is_not_taken_for_one_with_as_many_nodes():
    degrees = {"HigherOrderDegrees": np.array([[1, 7, 0], [3, 3, 0]], "f8")}
    grid = grid_of(np.random.default_rng(1).random((16, 3)), [(70, range(16))] * 2, {}, degrees)
    vtk_files.write(grid, "uneven.vtu")

    assert "1 cells of VTK's type 70" in convert("uneven.vtu", "uneven.mesh", status=1)
    convert("uneven.vtu", "uneven.mesh", "--allow-loss")
    assert len(tables("uneven.mesh")["QuadrilateralsQ3"]) == 1


def test_pixels_and_voxels_are_read_and_strips_are_named():
    corners = [[x, y, z] for z in (0, 1) for y in (0, 1) for x in (0, 1)]
    vtk_files.write(grid_of(corners, [(8, range(4)), (11, range(8)), (6, range(5))]), "axes.vtu")

    assert "1 cells of VTK's type 6" in convert("axes.vtu", "axes.mesh", "--allow-loss")
    assert tables("axes.mesh")["Quadrilaterals"] == [[1, 2, 4, 3, 0]]
    assert tables("axes.mesh")["Hexahedra"] == [[1, 2, 4, 3, 5, 6, 8, 7, 0]]


def test_the_prisms_of_meshio_and_of_vtk_both_come_out_positive():
    meshio.write("meshio.vtu", meshio.Mesh(np.array(PRISM, float), [("wedge", [range(6)])]))
    vtk_files.write(grid_of(PRISM, [(13, range(6))]), "vtk.vtu")
    assert volumes(vtk_files.read("meshio.vtu")) < 0 < volumes(vtk_files.read("vtk.vtu"))

    for path in ["meshio.vtu", "vtk.vtu"]:
        assert tables(path)["Prisms"] == [[1, 2, 3, 4, 5, 6, 0]]


def test_an_inverted_prism_stays_so_among_others_and_in_our_own_file():
    cells = [(13, range(6)), (13, [0, 2, 1, 3, 5, 4]), (13, range(6))]
    vtk_files.write(grid_of(PRISM, cells), "few.vtu")
    assert tables("few.vtu")["Prisms"][1] == [1, 3, 2, 4, 6, 5, 0]

    convert(one_element(6, np.array(PRISM)[[0, 2, 1, 3, 5, 4]]), "ours.vtu")
    assert tables("ours.vtu")["Prisms"] == [[1, 2, 3, 4, 5, 6, 1]]


def two_polyhedra():
    """Two cubes whose shared face faces out of only one, a tetrahedron and a pentagon."""
    points = CUBE + [[x, y, 2] for x, y, _ in CUBE[:4]]
    upper = [CUBE_FACES[1]] + [[point + 4 for point in face] for face in CUBE_FACES[1:]]
    cells = [(POLYHEDRON, CUBE_FACES), (10, [0, 1, 3, 4]), (POLYHEDRON, upper)]
    return grid_of(points, [*cells, (7, [0, 1, 5, 9, 8])], {}, {"reference": np.arange(1, 5)})


@pytest.mark.parametrize("flag", ["--ascii", "--binary", "--compress"])
def test_polyhedra_face_out_through_both_layouts(flag):
    vtk_files.write(two_polyhedra(), "new.vtu", "Ascii")
    with open("new.vtu") as file:
        assert "polyhedron_to_faces" in file.read()

    assert convert("new.vtu", "through.meshb") == ""
    assert convert("through.meshb", "old.vtu", flag) == ""
    grid = vtk_files.read("old.vtu")
    assert seen(grid).cell_data["reference"].tolist() == [4, 2, 1, 3]
    assert seen(grid).cells[0] == (7, [0, 1, 5, 9, 8])
    assert volumes(grid) == pytest.approx([0, 1 / 6, 1, 1])

    points = np.array(seen(grid).points)
    for _, faces in seen(grid).cells[2:]:
        centre = points[np.ravel(faces)].mean(axis=0)
        for first, second, third, _ in points[faces]:
            assert np.cross(second - first, third - first) @ (first - centre) > 0

    convert("old.vtu", "again.meshb")
    assert tables("again.meshb")["PolyhedraHeaders"] == tables("through.meshb")["PolyhedraHeaders"]
    run(TOOL, "diff", "new.vtu", "old.vtu")


def test_polyhedra_go_to_meshio_and_come_from_it():
    faces = [np.array(face) for face in CUBE_FACES]
    meshio.write("theirs.vtu", meshio.Mesh(np.array(CUBE, float), [("polyhedron8", [faces])]))

    convert("theirs.vtu", "through.mesh")
    convert("through.mesh", "ours.vtu")
    [block] = meshio.read("ours.vtu").cells
    assert [face.tolist() for face in block.data[0]] == CUBE_FACES
