"""Any format through the libMeshb calls, and conversion, in the eyes of other programs."""

import ctypes
import gzip
from math import comb, factorial, prod
from pathlib import Path

import gmsh
import meshio
import numpy as np
import pytest
from gmsh_files import box, by_position, mixed, save, seen_by_gmsh, session
from programs import ROOT, TOOL, convert, dump, program, refusal, run, run_rust, saved, tables
from test_iga import document, surface
from test_msh import views

from capi import Failure, api, library

CUBE = ROOT / "examples" / "cube.mesh"
SHAPES = {
    "Edges": "Line",
    "Triangles": "Triangle",
    "Quadrilaterals": "Quadrangle",
    "Tetrahedra": "Tetrahedron",
    "Pyramids": "Pyramid",
    "Prisms": "Prism",
    "Hexahedra": "Hexahedron",
}


def keyword(shape, order):
    return f"{shape}{'Q' if shape in ('Quadrilaterals', 'Hexahedra') else 'P'}{order}"


def gmf(dimension=3, **keywords):
    """The text of a GMF file. A solution's rows come after a string with the rest of its header."""
    text = f"MeshVersionFormatted 2\nDimension {dimension}\n"
    for name, rows in keywords.items():
        head, rows = (rows[0], rows[1:]) if isinstance(rows[0], str) else ("", rows)
        count = "" if name in ("BezierBasis", "Time", "Iterations") else len(rows)
        text += f"{name}\n{count} {head}\n" + "".join(
            " ".join(map(str, row)) + "\n" for row in rows
        )
    return text


def position(shape, order, indices):
    """Gmsh's reference coordinates of the node with these Bézier indices."""
    steps = np.array(indices) / order
    if shape == "Pyramids":
        return [*(2 * steps[:2] - 1 + steps[2]), steps[2]]
    if shape == "Prisms":
        return [*steps[1:3], 2 * steps[3] - 1]
    return [*(steps[1:] if shape in ("Triangles", "Tetrahedra") else 2 * steps - 1), 0, 0][:3]


def reference_element(shape, order):
    """Saves Gmsh's reference element, and returns its type and its nodes."""
    with session() as model:
        kind = model.mesh.getElementType(SHAPES[shape], order)
        # Gmsh does not describe prisms above order 2, but it makes them from linear ones.
        known = kind if shape != "Prisms" or order < 3 else 6
        _, dimension, _, count, points, _ = model.mesh.getElementProperties(known)
        points = np.pad(points.reshape(count, -1), [(0, 0), (0, 3 - dimension)])
        model.addDiscreteEntity(dimension, 1)
        model.mesh.addNodes(dimension, 1, range(1, count + 1), points.ravel())
        model.mesh.addElementsByType(1, known, [1], range(1, count + 1))
        if known != kind:
            model.mesh.setOrder(order)
            nodes = model.mesh.getElementsByType(kind)[1]
            model.mesh.renumberNodes(nodes, range(1, len(nodes) + 1))
        save("element.msh", binary=1)
    return kind, only_element("element.msh", kind)


def only_element(path, kind):
    points, cells, _ = seen_by_gmsh(path)
    return np.array([points[tag] for tag in cells[kind, 0][0]])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("order", [2, 3, 4])
def test_node_order_in_both_directions(shape, order):
    kind, points = reference_element(shape, order)
    mesh, name = tables("element.msh"), keyword(shape, order)
    nodes, ordering = np.array(mesh[name][0][:-1], int), np.array(mesh[name + "Ordering"], int)
    assert np.allclose(points[nodes - 1], [position(shape, order, row) for row in ordering])
    vertices, shuffle = mesh["Vertices"], np.random.default_rng(1).permutation(len(nodes))
    for parts in [
        {name: [[*nodes, 0]]},
        {name: [[*nodes[shuffle], 0]], name + "Ordering": ordering[shuffle]},
    ]:
        assert convert(saved("case.mesh", gmf(Vertices=vertices, **parts)), "back.msh") == ""
        assert (only_element("back.msh", kind) == points).all()


@pytest.mark.parametrize("shape", ["Edges", "Triangles", "Tetrahedra"])
def test_second_order_as_gmsh_writes_gmf(shape):
    reference_element(shape, 2)
    with session("element.msh"):
        gmsh.write("theirs.mesh")
    name, theirs = keyword(shape, 2), Path("theirs.mesh").read_text()
    ours = tables("element.msh")[name][0][:-1]
    assert ours == [int(word) for word in theirs.split(name)[1].split()[1 : len(ours) + 1]]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("order", [2, 3, 4])
def test_bezier_control_points_are_moved_onto_the_element(shape, order):
    """Moving one control point moves each node by that point's Bernstein polynomial."""
    kind, points = reference_element(shape, order)
    mesh, name = tables("element.msh"), keyword(shape, order)
    nodes, ordering = np.array(mesh[name][0][:-1], int), np.array(mesh[name + "Ordering"], int)

    def line(degree, index, at):
        return comb(degree, index) * at**index * (1 - at) ** (degree - index)

    def simplex(indices, at):
        return factorial(order) * prod(
            x**k / factorial(k) for k, x in zip(indices, at, strict=True)
        )

    def weight(control, at):
        if shape == "Pyramids":
            layer = (line(order - control[2], control[k], at[k] / (1 - at[2] or 1)) for k in (0, 1))
            return prod(layer) * line(order, control[2], at[2])
        if shape == "Prisms":
            return simplex(control[:3], at[:3]) * line(order, control[3], at[3])
        if shape in ("Triangles", "Tetrahedra"):
            return simplex(control, at)
        return prod(line(order, *pair) for pair in zip(control, at, strict=True))

    mesh["Vertices"][nodes[-1] - 1][0] += 1
    parts = {name: mesh[name], "BezierBasis": [[1]]}
    assert convert(saved("case.mesh", gmf(Vertices=mesh["Vertices"], **parts)), "back.msh") == ""
    points[nodes - 1, 0] += [weight(ordering[-1], row / order) for row in ordering]
    assert np.allclose(only_element("back.msh", kind), points)


@pytest.mark.parametrize("order", [1, 2, 4])
@pytest.mark.parametrize("version,middle", [(2.2, "middle.mesh"), (4.1, "middle.meshb")])
def test_msh_to_gmf_to_msh(order, version, middle):
    with session():
        mixed(order)
        save("theirs.msh", version)
    assert (
        convert("theirs.msh", middle, "--strict") == convert(middle, "back.msh", "--strict") == ""
    )
    assert by_position(seen_by_gmsh("back.msh")) == by_position(seen_by_gmsh("theirs.msh"))
    assert tables("theirs.msh", "line") == tables("theirs.msh") == tables(middle, reference=True)


def test_gmsh_and_meshio_read_our_gmf():
    with session():
        box()
        save("theirs.msh")
    convert("theirs.msh", "ours.mesh")
    convert("theirs.msh", "ours.meshb", "--no-names")
    theirs, ours = meshio.read("theirs.msh", "gmsh"), meshio.read("ours.meshb")
    assert (ours.points == theirs.points).all()
    assert (ours.cells_dict["tetra"] == theirs.cells_dict["tetra"]).all()
    assert seen_by_gmsh("ours.mesh")[1][4, 0] == seen_by_gmsh("theirs.msh")[1][4, 0]


def without_stand_in(path):
    """What Gmsh sees by position, less the one group that holds the elements of no other."""
    points, cells, names = by_position(seen_by_gmsh(path))
    [stand_in] = {tag for (_, tag), name in names.items() if name.startswith("meshport:")}

    cells = {key: rows for key, rows in cells.items() if key[1] != stand_in}
    names = {key: name for key, name in names.items() if key[1] != stand_in}
    return points, cells, names


def test_elements_in_no_group_and_files_without_groups():
    with session():
        mixed()
        save("some.msh", SaveAll=1)
    with session():
        mixed(groups=False)
        save("none.msh")
    assert {row[-1] for row in tables("some.msh")["Triangles"]} == {0, 7}
    assert {row[-1] for row in tables("none.msh")["Prisms"]} == {2}
    convert("some.msh", "middle.meshb")
    convert("middle.meshb", "back.msh")
    assert without_stand_in("back.msh") == by_position(seen_by_gmsh("some.msh"))


def test_periodic_vertices():
    with session():
        box(periodic=True)
        save("theirs.msh")
    mesh = tables("theirs.msh")
    pairs = np.array(mesh["Vertices"])[np.array(mesh["PeriodicVertices"], int) - 1]
    assert len(pairs) > 9 and np.allclose(pairs[:, 0] - pairs[:, 1], [1, 0, 0, 0])


def test_losses():
    with session() as model:
        mixed()
        model.addPhysicalGroup(3, [1], 20)
        save("groups.msh", 2.2)
        gmsh.option.setNumber("Mesh.SecondOrderIncomplete", 1)
        model.mesh.setOrder(2)
        save("incomplete.msh")
    assert "warning: left out each element's physical groups" in convert("groups.msh", "a.mesh")
    assert len(tables("a.mesh")["Hexahedra"]) == 2
    assert "physical groups" in convert("groups.msh", "b.mesh", "--strict", status=1)
    assert "Quadrilaterals of order 2 with 8 nodes" in convert("incomplete.msh", "b.mesh", status=1)
    assert "MESHPORT_ALLOW_LOSS" in refusal("incomplete.msh")
    assert "TetrahedraP2" in tables("incomplete.msh", env={"MESHPORT_ALLOW_LOSS": 1})
    assert "2 Hexahedra" in convert("a.mesh", "b.sth", status=1)
    assert "IGA is written only from IGA" in convert("a.mesh", "b.iga", status=1)
    assert "always binary" in convert("a.mesh", "b.meshb", "--ascii", status=1)
    assert not list(Path().glob("b.*"))
    assert "warning: left out 2 Hexahedra" in convert("a.mesh", "b.sth", "--allow-loss")


@pytest.mark.parametrize("ending", ["sol", "solb"])
def test_a_solution_goes_into_msh_and_back_out(ending):
    saved("cube.mesh", CUBE.read_text())
    at_vertices = np.arange(8 * 19.0).reshape(8, 19)
    at_nodes = np.arange(24.0).reshape(6, 4)
    text = gmf(
        SolAtVertices=["4 1 2 3 4", *at_vertices],
        SolAtTetrahedra=["1 1", *np.arange(6.0)[:, None]],
        HOSolAtTetrahedraP1=["1 1 1 4", *at_nodes],
        ReferenceStrings=[[62, 3, "metric"]],
        Time=[[2.5]],
        Iterations=[[3]],
    )
    convert(saved("theirs.sol", text), f"cube.{ending}")
    assert convert("cube.mesh", "both.msh", "--solution", f"cube.{ending}") == ""
    found = views("both.msh")
    assert found["metric", 3][:2] == ("NodeData", 2.5)
    assert found["metric", 3][2][1] == [4, 5, 7, 5, 6, 8, 7, 8, 9]
    assert list(found["element node field 1", 3][2].values()) == at_nodes.tolist()
    assert convert("both.msh", "back.mesh" + ending[3:]) == ""
    back = tables(f"back.{ending}", reference=True)
    assert {name: back[name] for name in tables("theirs.sol")} == tables("theirs.sol")
    assert tables("back.mesh" + ending[3:]) == tables(CUBE)
    saved(f"cube.{ending}", gmf(SolAtVertices=["1 1", [1]]))
    assert "SolAtVertices has 1 rows for 8 Vertices" in convert("cube.mesh", "both.msh", status=1)


def test_high_order_solutions_follow_their_nodes():
    kind, points = reference_element("Tetrahedra", 2)
    with session("element.msh") as model:
        view = gmsh.view.add("x and z")
        gmsh.view.addModelData(
            view, 0, model.getCurrent(), "ElementNodeData", [1], [points @ [1, 0, 9]]
        )
        gmsh.view.write(view, "field.msh")
    mesh = tables("field.msh")
    places = np.array(mesh["HOSolAtTetrahedraP2NodesPositions"])
    assert np.allclose(mesh["HOSolAtTetrahedraP2"][0], places @ [0, 1, 0, 9])
    parts = {name: mesh[name] for name in ["Vertices", "TetrahedraP2"]}
    parts["HOSolAtTetrahedraP2"] = ["1 1 2 10", mesh["HOSolAtTetrahedraP2"][0][::-1]]
    convert(
        saved("case.mesh", gmf(**parts, HOSolAtTetrahedraP2NodesPositions=places[::-1])), "back.msh"
    )
    assert np.allclose(*(view[2][1] for view in views("back.msh").values()), points @ [1, 0, 9])


def test_time_steps_and_two_dimensions():
    steps = "".join(
        f'$NodeData\n1\n"wind"\n1\n{step}.5\n3\n{step}\n3\n2\n1 {step} 2 0\n2 3 4 0\n$EndNodeData\n'
        for step in (0, 1)
    )
    nodes = "$Nodes\n2\n1 0 0 0\n2 1 1 0\n$EndNodes\n"
    path = saved("case.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + nodes + steps)
    assert tables(path)["SolAtVertices"] == [[1, 2, 0], [3, 4, 0]]
    mesh = tables(path, "line", env={"MESHPORT_STEP": 0, "MESHPORT_DIMENSION": 2})
    assert mesh == {
        "Vertices": [[0, 0, 0], [1, 1, 0]],
        "SolAtVertices": [[0, 2], [3, 4]],
        "Iterations": [[0]],
        "Time": [[0.5]],
    }
    assert "the time steps before the last" in convert(path, "ours.mesh")
    assert "no field has the time step 5" in convert(path, "ours.mesh", "--step", 5, status=1)
    assert "row 5 of 8: z is not zero" in convert(CUBE, "ours.mesh", "--dimension", 2, status=1)


def test_a_mesh_in_memory_keeps_what_gmf_cannot():
    with session() as model:
        mixed()
        model.addPhysicalGroup(3, [1], 20, "second")
        gmsh.option.setNumber("Mesh.SecondOrderIncomplete", 1)
        model.mesh.setOrder(2)
        save("theirs.msh", SaveAll=1)

        tags = model.mesh.getNodes()[0][:5]
        view = gmsh.view.add("heat")
        for step in (0, 1):
            values = (tags + step)[:, None]
            gmsh.view.addModelData(view, step, model.getCurrent(), "NodeData", tags, values, step)
        gmsh.option.setNumber("PostProcessing.SaveMesh", 0)
        gmsh.view.write(view, "theirs.msh", append=True)

    run_rust("""
        use meshport::mesh::{Mesh, Options};

        fn main() -> meshport::Result<()> {
            let mut options = Options::default();
            options.strict = true;
            Mesh::open("theirs.msh", &options)?.0.write("ours.msh", &options).map(drop)
        }
    """)
    assert without_stand_in("ours.msh") == by_position(seen_by_gmsh("theirs.msh"))
    assert views("ours.msh") == views("theirs.msh") and len(views("ours.msh")) == 2


def test_a_field_on_part_of_a_mesh_keeps_its_gaps():
    convert(ROOT / "tests/samples/rich-4.1.msh", "middle.meshb", "--allow-loss")
    assert "not finite" in run(TOOL, "check", "middle.solb", status=1).stderr

    convert("middle.meshb", "back.msh")
    assert "nan" not in Path("back.msh").read_bytes().decode("latin-1").lower()
    run(TOOL, "check", "back.msh")


def test_comments_are_no_loss():
    nodes = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n1\n1 0 0 0\n$EndNodes\n"
    commented = saved("commented.msh", nodes + "$Comments\nby hand\n$EndComments\n")

    assert convert(commented, "out.mesh", "--strict") == ""


def test_a_solution_file_without_fields_is_a_loss():
    convert(CUBE, "cube.msh")
    assert "the whole mesh" in convert("cube.msh", "cube.sol", "--strict", status=1)
    assert not Path("cube.sol").exists()


def test_a_bare_bezier_basis_counts():
    mesh = gmf(Vertices=[[0, 0, 0, 0], [2, 0, 0, 0], [1, 4, 0, 0]], EdgesP2=[[1, 2, 3, 0]])
    convert(saved("arc.mesh", mesh + "BezierBasis\nEnd\n"), "arc.msh", "--strict")
    assert seen_by_gmsh("arc.msh")[0][3] == [1, 2, 0]


def test_the_help_lists_the_formats():
    assert "HybMesh, PVD, VTU and STL files" in run(TOOL, "--help").stdout

    rows = [line.split() for line in run(TOOL, "convert", "--help").stdout.splitlines()]
    assert ["STL", ".stl", "--ascii", "or", "--binary"] in rows
    assert ["IGA", ".iga", "--object;", "written", "only", "from", "IGA"] in rows


@pytest.mark.parametrize(
    "ending", ["mesh", "meshb", "msh", "sth", "smsh", "hmg", "hmd", "hmp", "iga"]
)
@pytest.mark.parametrize("compression", ["", ".gz"])
def test_the_demo_runs_on_every_format(ending, compression):
    source = saved("arc.iga", document(surface())) if ending == "iga" else CUBE
    convert(source, path := f"case.{ending}{compression}")
    if compression:
        convert(source, f"case.{ending}")
        assert gzip.decompress(Path(path).read_bytes()) == Path(f"case.{ending}").read_bytes()
    output = run(program("examples/demo.c"), path, "result.msh").stdout
    assert ("1 cubic quadrilaterals" if ending == "iga" else "6 tetrahedra") in output
    assert Path("result.msh").read_text().count("$NodeData") == 1
    assert dump(path).startswith("Version 2\n")
    if ending != "iga":
        ours, theirs = (np.array(tables(one)["Tetrahedra"])[:, :4] for one in (path, CUBE))
        assert (np.sort(ours) == np.sort(theirs)).all()


@pytest.mark.parametrize("language", ["copy_mesh.c", "copy_mesh.f90"])
@pytest.mark.parametrize("ending", ["msh", "hmg", "sth"])
def test_a_libmeshb_program_writes_and_reads_other_formats(language, ending):
    run(program(language), CUBE, f"ours.{ending}")
    run(program(language), f"ours.{ending}", "back.mesh")
    convert(CUBE, f"tool.{ending}")
    assert tables(f"ours.{ending}") == tables(f"tool.{ending}") == tables("back.mesh")
    if ending == "msh":
        assert [len(rows) for rows in seen_by_gmsh("ours.msh")[1].values()] == [4, 2, 2, 6, 6]


def test_a_mesh_that_the_format_refuses_is_kept():
    previous = saved("ours.sth", "previous")
    result = run(program("copy_mesh.c"), CUBE, previous, status=1, env={"MESHPORT_STRICT": 1})
    assert "4 Triangles" in result.stderr and "kept in GMF as ours.sth.partial" in result.stderr
    assert previous.read_text() == "previous" and tables("ours.sth.partial") == tables(CUBE)


def test_a_call_sets_an_option_before_its_variable(monkeypatch):
    def dimension():
        found, path = ctypes.c_int(), ROOT / "tests/samples/plain-1.msh"
        assert api.MeshportAbandon(library.GmfOpenMesh(bytes(path), 1, None, ctypes.byref(found)))
        return found.value

    monkeypatch.setenv("MESHPORT_DIMENSION", "2")
    assert api.MeshportSetOption("dimension", "3") and dimension() == 3
    assert api.MeshportSetOption("dimension", None) and dimension() == 2
    with pytest.raises(Failure, match="step must be a number"):
        api.MeshportSetOption("step", "last")
    with pytest.raises(Failure, match="not one of the options"):
        api.MeshportSetOption("colour", "red")
