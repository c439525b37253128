"""VTK and meshio read what is written, in every form."""

import resource
import shutil
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
import vtk_files
from gmsh_files import box, save, session
from programs import ROOT, TOOL, convert, program, run, saved, tables
from vtk_files import grid_of, seen
from vtkmodules.vtkCommonCore import vtkStringArray
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

CUBE = ROOT / "examples" / "cube.mesh"
FLAGS = ["--ascii", "--binary", "--compress"]

SQUARE = """MeshVersionFormatted 2 Dimension 2
Vertices 4  0 0 1  1 0 2  1 1 3  0 1 -4
Edges 1  1 2 9
Triangles 2  1 2 3 5  1 3 4 -6
"""

NODES = """$MeshFormat\n2.2 0 8\n$EndMeshFormat
$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes
$Elements\n1\n1 2 2 1 1 1 2 3\n$EndElements
"""


def node_data(name, step, time, values):
    rows = "".join(f"{tag} {value}\n" for tag, value in enumerate(values, 1))
    return f'$NodeData\n1\n"{name}"\n1\n{time}\n3\n{step}\n1\n3\n{rows}$EndNodeData\n'


def listed_steps(path):
    entries = ElementTree.parse(path).iterfind("Collection/DataSet")
    return [(float(entry.get("timestep")), entry.get("file")) for entry in entries]


@pytest.mark.parametrize("flag", FLAGS)
def test_a_mesh_of_many_blocks_is_what_gmsh_made(flag):
    with session():
        box(0.05)
        save("box.msh")

    convert("box.msh", "box.vtu", flag)
    expected = meshio.read("box.msh")
    found = meshio.read("box.vtu")
    by_vtk = seen(vtk_files.read("box.vtu"))

    assert len(expected.cells_dict["tetra"]) > 30_000
    assert found.points.tolist() == by_vtk.points == expected.points.tolist()
    for name, references in [("triangle", 2), ("tetra", 1)]:
        assert found.cells_dict[name].tolist() == expected.cells_dict[name].tolist()
        assert set(found.cell_data_dict["reference"][name]) == {references}

    cells = [nodes for block in found.cells for nodes in block.data.tolist()]
    assert [nodes for _, nodes in by_vtk.cells] == cells


def test_the_default_is_binary_and_the_bytes_do_not_depend_on_the_threads():
    with session():
        box(0.04)
        save("box.msh")

    convert("box.msh", "box.vtu")
    assert b'<AppendedData encoding="raw">' in Path("box.vtu").read_bytes()

    for threads in (1, 4):
        convert("box.msh", f"{threads}.vtu", "--compress", env={"MESHPORT_THREADS": threads})
    assert Path("1.vtu").read_bytes() == Path("4.vtu").read_bytes()
    assert Path("1.vtu").stat().st_size < Path("box.vtu").stat().st_size / 2


@pytest.mark.parametrize("flag", FLAGS)
def test_plane_fields_are_padded_and_gaps_are_nan(flag):
    rows = "".join(" ".join(str(10 * row + at) for at in range(10)) + "\n" for row in range(4))
    solutions = f"SolAtVertices 4 4 1 2 3 4\n{rows}SolAtTriangles 2 1 2\n1 2\n3 4\n"
    names = "ReferenceStrings 5\n62 1 p\n62 2 u\n62 3 metric\n62 4 gradient\n64 1 flux\n"
    saved("square.mesh", SQUARE + solutions + names + "End\n")

    assert convert("square.mesh", "square.vtu", flag) == ""
    found = seen(vtk_files.read("square.vtu"))

    assert found.points == [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
    assert {name: values[1].tolist() for name, values in found.point_data.items()} == {
        "reference": 2,
        "p": 10,
        "u": [11, 12, 0],
        "metric": [13, 15, 0, 14, 0, 0],
        "gradient": [16, 17, 0, 18, 19, 0, 0, 0, 0],
    }
    assert found.cell_data["reference"].tolist() == [9, 5, -6]
    assert np.isnan(found.cell_data["flux"][0]).all()
    assert found.cell_data["flux"][1:].tolist() == [[1, 2, 0], [3, 4, 0]]
    assert meshio.read("square.vtu").point_data["p"].tolist() == [0, 10, 20, 30]

    run(TOOL, "check", "square.vtu")
    convert("square.vtu", "back.mesh", "--dimension", "2", "--no-solution", "--strict")
    assert tables("back.mesh") == tables("square.mesh")


def test_a_symmetric_matrix_has_vtks_order():
    solution = "SolAtVertices 1 1 3\n11 12 22 13 23 33\n"
    saved("point.mesh", f"MeshVersionFormatted 2 Dimension 3 Vertices 1 0 0 0 0\n{solution}End\n")

    convert("point.mesh", "point.vtu")
    found = seen(vtk_files.read("point.vtu"))
    assert found.point_data["vertex field 1"].tolist() == [[11, 22, 33, 12, 23, 13]]


@pytest.mark.parametrize(
    "values",
    [["-inf", "inf", "1"], ["inf", "-nan", "nan"], ["5e-324", "-1.7976931348623157e308", "-0.0"]],
)
def test_text_gives_vtk_any_value(values):
    saved("odd.msh", NODES + node_data("p", 0, 0, values))
    convert("odd.msh", "odd.vtu", "--ascii")

    for found in [seen(vtk_files.read("odd.vtu")), meshio.read("odd.vtu")]:
        assert [repr(value) for value in found.point_data["p"].tolist()] == [
            repr(float(value)) for value in values
        ]


@pytest.mark.parametrize("flag", FLAGS)
def test_names_stay_text_and_stay_apart(flag):
    names = ["a > b < c & 'd'", '"/></AppendedData>', "température", "reference", "p", "p", "x\ty"]
    strings = "".join(f"62 {number} {name}\n" for number, name in enumerate(names, 1))
    solution = f"SolAtVertices 4 7 {'1 ' * 7}\n" + "0 1 2 3 4 5 6\n" * 4
    saved("named.mesh", f"{SQUARE}{solution}ReferenceStrings 7\n{strings}End\n")

    assert convert("named.mesh", "named.vtu", flag).count("whose field is called") == 3
    expected = [*names[:3], "reference field", "p", "p (2)", "x y"]
    for found in [seen(vtk_files.read("named.vtu")), meshio.read("named.vtu")]:
        assert [found.point_data[name][0] for name in expected] == list(range(7))
        assert found.point_data["reference"].tolist() == [1, 2, 3, -4]


@pytest.mark.parametrize("flag", FLAGS)
def test_an_empty_mesh_opens(flag):
    convert(saved("empty.mesh", "MeshVersionFormatted 2 Dimension 3 End\n"), "empty.vtu", flag)

    assert vtk_files.read("empty.vtu").GetNumberOfPoints() == 0
    run(TOOL, "check", "empty.vtu")


@pytest.mark.parametrize(
    "setting,sign",
    [
        ({}, b'encoding="raw"'),
        ({"MESHPORT_ENCODING": "ascii"}, b'format="ascii"'),
        ({"MESHPORT_COMPRESS": 1}, b"vtkZLibDataCompressor"),
    ],
)
def test_a_libmeshb_program_feeds_paraview_by_the_name_alone(setting, sign):
    assert run(program("copy_mesh.c"), CUBE, "cube.vtu", env=setting).stderr == ""
    assert sign in Path("cube.vtu").read_bytes()

    found = seen(vtk_files.read("cube.vtu"))
    tetrahedra = [[node + 1 for node in nodes] for code, nodes in found.cells if code == 10]
    assert tetrahedra == [row[:4] for row in tables(CUBE)["Tetrahedra"]]
    assert tables("cube.vtu", "line")["Tetrahedra"] == tables(CUBE)["Tetrahedra"]


def test_a_series_has_a_file_for_each_step_and_can_be_moved():
    steps = [("p", 1, 0.5, [1, 2, 3]), ("p", 4, 2.25, [4, 5, 6]), ("q", 4, 2.25, [7, 8, 9])]
    saved("run.msh", NODES + "".join(node_data(*step) for step in steps))
    Path("made").mkdir()

    assert convert("run.msh", "made/a & b.pvd") == ""
    shutil.move("made", "moved")
    assert listed_steps("moved/a & b.pvd") == [(0.5, "a & b_1.vtu"), (2.25, "a & b_4.vtu")]

    for (time, name), last in zip(listed_steps("moved/a & b.pvd"), [3, 6], strict=True):
        reader = vtk_files.reader_of(f"moved/{name}")
        assert reader.GetOutputInformation(0).Get(Pipeline.TIME_STEPS()) == (time,)
        assert seen(reader.GetOutput()).point_data["p"][-1] == last

    convert("moved/a & b.pvd", "back.msh", "--ascii", "--strict")
    convert("run.msh", "direct.msh", "--format-version", "4.1")
    data = [Path(name).read_text().partition("$NodeData")[2] for name in ["back.msh", "direct.msh"]]
    assert data[0] == data[1] != ""


def test_steps_of_one_time_get_their_numbers_as_times():
    saved("run.msh", NODES + node_data("p", 0, 0, [1, 2, 3]) + node_data("p", 1, 0, [4, 5, 6]))

    assert 'the time of field "p"' in convert("run.msh", "run.pvd", "--strict", status=1)
    assert list(Path().glob("run*vtu*")) == []

    convert("run.msh", "run.pvd")
    assert listed_steps("run.pvd") == [(0, "run_0.vtu"), (1, "run_1.vtu")]


def test_a_series_may_have_more_steps_than_a_process_has_descriptors():
    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (200, 200))

    saved("run.msh", NODES + "".join(node_data("p", at, at, [at, 0, 0]) for at in range(400)))
    convert("run.msh", "run.pvd", preexec_fn=limit)

    assert len(listed_steps("run.pvd")) == 400
    assert seen(vtk_files.read("run_399.vtu")).point_data["p"][0] == 399


@pytest.mark.parametrize("flag", FLAGS)
def test_a_copy_keeps_what_the_neutral_mesh_lacks(flag):
    points = np.random.default_rng(1).random((5, 3))
    cells = [(10, range(4)), (6, range(5)), (5, range(3)), (10, range(1, 5))]
    types = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4"]
    arrays = {name: np.array([0, 1, 2, np.iinfo(name).max], name) for name in types[:-1]}

    grid = grid_of(points, cells, {"f4": points.astype("f4")}, arrays, real="f4")
    grid.GetPointData().GetArray("f4").SetComponentName(1, "across")
    grid.GetPointData().SetActiveVectors("f4")
    vtk_files.add_arrays(grid.GetFieldData(), {"settings": [[1.5, 2], [3, 4]]})
    title = vtkStringArray()
    title.SetName("title")
    title.InsertNextValue("a wing")
    grid.GetFieldData().AddArray(title)

    warning = convert(vtk_files.write(grid, "theirs.vtu", compressor="LZ4"), "ours.vtu", flag)
    assert warning == 'meshport: ours.vtu: warning: left out the String array "title"\n'

    copy = vtk_files.read("ours.vtu")
    np.testing.assert_equal(vars(seen(copy)), vars(seen(grid)))
    assert [values.dtype for values in seen(copy).cell_data.values()] == types[:-1]
    assert copy.GetPointData().GetVectors().GetComponentName(1) == "across"


def test_a_list_of_pieces_is_not_written_and_an_idle_flag_is_named():
    assert "write .vtu" in convert(CUBE, "cube.pvtu", status=1)
    assert "--compress does not apply" in convert(CUBE, "cube.msh", "--compress")
