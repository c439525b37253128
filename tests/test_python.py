"""The Python package, beside meshio, Gmsh, libMeshb and the tool."""

import importlib
import io
import os
import re
import sys
import threading
from pathlib import Path

import gmsh
import meshio
import numpy as np
import pytest
import vtk_files
from gmsh_files import FORMATS, box, mixed, save, seen_by_gmsh, session
from grids import cube, gmf, gmf_text, section, shuffled
from programs import LIBRARY, ROOT, TOOL, run, saved, tables
from python_package import installed

RICH = ROOT / "tests/samples/rich-4.1.msh"
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def meshport(monkeypatch):
    monkeypatch.syspath_prepend(installed())
    return importlib.import_module("meshport")


def assert_same_cells(ours, theirs, key=None):
    assert np.array_equal(ours.points, theirs.points)
    assert ours.cells_dict.keys() == theirs.cells_dict.keys()

    for name, nodes in theirs.cells_dict.items():
        assert np.array_equal(ours.cells_dict[name], nodes)
        assert not key or np.array_equal(
            ours.get_cell_data(key, name), theirs.get_cell_data(key, name)
        )


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("version, binary", [(2.2, 0), (4.1, 1)])
def test_gmshs_file_gives_meshios_mesh(meshport, version, binary, order):
    with session() as model:
        box() if order == 3 else mixed()
        model.mesh.setOrder(order)
        save("a.msh", version, binary)
    ours, theirs = meshport.read("a.msh"), meshio.read("a.msh")

    assert_same_cells(ours, theirs, "gmsh:physical")
    assert {name: list(own) for name, own in ours.field_data.items()} == {
        name: list(own) for name, own in theirs.field_data.items()
    }
    for name in theirs.field_data if version == 4.1 else []:
        sets = [
            {kind: list(rows) for kind, rows in mesh.cell_sets_dict[name].items()}
            for mesh in (ours, theirs)
        ]
        assert sets[0] == sets[1]

    meshport.write("b.msh", theirs)
    assert "are equal" in run(TOOL, "diff", "a.msh", "b.msh").stdout


@pytest.mark.parametrize(
    "name, code",
    [
        ("tetra10", 24),
        ("hexahedron20", 25),
        ("wedge15", 26),
        ("pyramid13", 27),
        ("hexahedron27", 29),
    ],
)
def test_nodes_have_vtks_order_as_in_meshio(meshport, name, code):
    count = int(name[-2:])
    points = vtk_files.reference_points(code, count)
    meshport.write("a.vtu", meshport.Mesh(points, {name: [range(count)]}))

    assert vtk_files.seen(vtk_files.read("a.vtu")).cells == [(code, list(range(count)))]
    assert meshport.read("a.vtu").cells_dict[name].tolist() == [list(range(count))]


@pytest.mark.parametrize("ending", ["msh", "vtu", "meshb"])
def test_meshios_mesh_and_fields_come_back(meshport, ending):
    points, tetrahedra = cube(2)
    blocks = [
        ("tetra", tetrahedra[:20].astype("u2")),
        ("triangle", tetrahedra[:3, :3]),
        ("tetra", tetrahedra[20:]),
    ]
    outer = points[:, :, None] * points[:, None, :]
    point_data = {"u": points[:, 0], "v": points[:, ::-1], "metric": outer.reshape(-1, 9)}
    theirs = meshio.Mesh(
        points, blocks, point_data, {"c": [np.arange(len(own)) for _, own in blocks]}
    )

    meshport.write(Path(f"a.{ending}"), theirs)
    ours = meshport.read(Path(f"a.{ending}"))
    assert_same_cells(ours, theirs, "c")
    assert all(np.array_equal(ours.point_data[name], rows) for name, rows in point_data.items())

    if ending == "vtu":
        assert_same_cells(meshio.read("a.vtu"), theirs, "c")
    if ending == "meshb":
        assert len(tables("a.solb", reference=True)["SolAtVertices"][0]) == 1 + 3 + 6


def test_gmf_has_meshios_references_and_its_arrays_are_not_copied(meshport):
    points, tetrahedra = cube(2)
    path = gmf("a.mesh", points, Tetrahedra=(tetrahedra, np.arange(48)))
    ours = meshport.read(path)

    assert_same_cells(ours, meshio.read(path), "medit:ref")
    for array in [ours.points, ours.cells_dict["tetra"]]:
        while isinstance(array, np.ndarray):
            assert array.flags.writeable and not array.flags.owndata
            array = array.base


def test_a_solution_is_read_and_written_without_its_mesh(meshport):
    at_vertices = section("SolAtVertices", [[1, 2, 3, 4], [5, 6, 7, 8]], "2 1 3\n")
    saved("a.sol", gmf_text(at_vertices, section("SolAtTriangles", [[9]], "1 1\n"), dimension=2))
    solution = meshport.read("a.sol")

    assert solution.point_data["vertex field 2"].tolist() == [[2, 3, 3, 4], [6, 7, 7, 8]]
    assert solution.cell_data_dict["element field 1"]["triangle"].tolist() == [9]

    meshport.write("b.solb", solution)
    assert tables("b.solb", reference=True) == tables("a.sol", reference=True)


def test_time_steps_and_all_else_of_a_rich_file_come_back(meshport):
    with pytest.warns(meshport.LossWarning) as losses:
        mesh = meshport.read(RICH)
        mesh.write("a.msh")
        meshport.write("b.msh", meshport.reorder(mesh, "rcm"))

    assert len(mesh.steps) > 1 and mesh.cell_node_data and len(mesh.periodic)
    assert any("periodic pairs" in str(loss.message) for loss in losses)

    rest = re.sub(r"\$Periodic.*\$EndPeriodic\n", "", RICH.read_text(), flags=re.DOTALL)
    for name in "ab":
        assert "are equal" in run(TOOL, "diff", saved("rest.msh", rest), f"{name}.msh").stdout


def test_steps_make_a_series(meshport):
    points, tetrahedra = cube(1)
    mesh = meshport.Mesh(points, {"tetra": tetrahedra}, {"u": points[:, 2]})
    mesh.steps = [meshport.Step(step, step / 2, {"u": points[:, step]}) for step in range(3)]
    mesh.write("a.pvd")

    assert np.array_equal(meshio.read("a_1.vtu").point_data["u"], points[:, 1])
    assert [step.time for step in meshport.read("a.pvd").steps] == [0, 0.5, 1]
    assert np.array_equal(meshport.read("a.pvd", step=0).point_data["u"], points[:, 0])


def test_polygons_and_polyhedra_are_in_meshios_blocks(meshport):
    points = cube(1)[0]
    faces = [[0, 2, 1], [0, 1, 4], [1, 2, 4], [2, 0, 4]]
    blocks = [("polygon", [[0, 1, 3, 7, 6]]), ("polygon", [[0, 1, 5]]), ("polyhedron4", [faces])]
    meshport.write("a.vtu", meshport.Mesh(points, blocks, cell_data={"c": [[5], [3], [4]]}))

    mesh = meshport.reorder(meshport.read("a.vtu"))
    assert [(block.type, len(block.data[0])) for block in mesh.cells] == [
        ("polygon", 3),
        ("polygon", 5),
        ("polyhedron4", 4),
    ]
    assert np.ravel(mesh.cell_data["c"]).tolist() == [3, 5, 4]


def test_sets_become_groups(meshport):
    points, tetrahedra = cube(1)
    meshport.write(
        "a.msh",
        meshio.Mesh(
            points, {"tetra": tetrahedra}, cell_sets={"low": [[0, 1, 2]], "odd": [[1, 3, 4, 5]]}
        ),
    )

    _, cells, names = seen_by_gmsh("a.msh")
    assert names == {(3, 1): "low", (3, 2): "odd"} and (len(cells[4, 1]), len(cells[4, 2])) == (
        3,
        4,
    )
    assert len(meshport.read("a.msh").cell_sets["odd"][0]) == 4


def test_streams(meshport):
    mesh, stream = meshport.read(ROOT / "examples/cube.mesh"), io.BytesIO()
    del mesh.point_data["medit:ref"]
    meshport.write(stream, mesh, "gmsh22", binary=False)

    assert stream.getvalue().startswith(b"$MeshFormat\n2.2 0 8")
    assert_same_cells(meshport.read(io.BytesIO(stream.getvalue())), mesh)


def test_losses_are_warnings_and_errors_name_their_cause(meshport):
    points, tetrahedra = cube(1)
    mesh = meshport.Mesh(points, {"tetra": tetrahedra}, {"u": points[:, 0]})

    with pytest.warns(meshport.LossWarning, match='a.sth.*field "u"') as caught:
        mesh.write("a.sth")
    assert caught[0].filename == __file__

    with pytest.raises(FileNotFoundError, match="^absent.msh: no such file$"):
        meshport.read("absent.msh")
    with pytest.raises(meshport.ReadError, match="bad.mesh:4: Vertices row 1"):
        meshport.read(
            saved("bad.mesh", "MeshVersionFormatted 2\nDimension 2\nVertices 1\n0 1x 0\n")
        )

    for cells, data, cause in [
        ({"tetra": tetrahedra + 1}, {}, "8"),
        ({"tetra": tetrahedra / 2}, {}, "must hold integers"),
        ({"tetra": tetrahedra.T}, {}, r"shape \(4, 6\)"),
        ({"tetra": tetrahedra}, {"u": [1, 2]}, "'u' has 2 rows, where 8"),
        ({"tetra": tetrahedra}, {"u": points * 1j}, "complex"),
        ({"tetra": tetrahedra}, {"u": points}, 'field "u"'),
    ]:
        with pytest.raises(meshport.WriteError, match=f"b.sth.*{cause}"):
            meshport.write("b.sth", meshport.Mesh(points, cells, data), strict=True)
    assert not Path("b.sth").exists()


def test_check_reorder_and_picture(meshport):
    points, tetrahedra, *_ = shuffled(*cube(8))
    mesh = meshport.reorder(meshio.Mesh(points, {"tetra": tetrahedra}, {"place": points}))
    assert np.array_equal(mesh.point_data["place"], mesh.points)
    assert np.ptp(mesh.cells[0].data, axis=1).mean() < np.ptp(tetrahedra, axis=1).mean() / 4
    assert meshport.check(mesh).groups[0]["volume"] == pytest.approx(1) and meshport.check(mesh)

    mesh.cells[0].data[4, :2] = mesh.cells[0].data[4, 1::-1].copy()
    assert not meshport.check(mesh) and "Tetrahedra 5" in meshport.check(mesh).faults[0]

    pictures = {
        mesh._repr_png_(),
        meshport.picture(mesh, "place", component=1, cut="x", size=(800, 600))._repr_png_(),
    }
    assert len(pictures) == 2 and all(png.startswith(b"\x89PNG") for png in pictures)
    with pytest.raises(meshport.Error, match="sideways"):
        meshport.picture(mesh, view="sideways")


def test_other_threads_run_during_a_read(meshport):
    """The read waits for a pipe that only another Python thread fills."""
    os.mkfifo("pipe.mesh")
    threading.Timer(0.1, saved, ["pipe.mesh", (ROOT / "examples/cube.mesh").read_bytes()]).start()

    assert len(meshport.read("pipe.mesh").points) == 8


def test_the_command_the_example_and_the_stubs(meshport):
    settings = {"PYTHONPATH": installed()}
    command = installed() / "bin/meshport"
    assert run(command, "info", RICH, env=settings).stdout == run(TOOL, "info", RICH).stdout
    run(command, "diff", RICH, "absent.msh", env=settings, status=2)

    example = [sys.executable, ROOT / "examples/heights.py", ROOT / "examples/cube.mesh", "a.vtu"]
    assert run(*example, env=settings).stdout == "6 tetrahedra\n"
    assert np.array_equal(
        meshio.read("a.vtu").point_data["height"], meshio.read("a.vtu").points[:, 2]
    )

    assert {"py.typed", "_native.pyi"} <= set(os.listdir(installed() / "meshport"))
    assert all(getattr(meshport, name).__doc__ for name in meshport.__all__)
    assert " Py" not in run("nm", "-D", LIBRARY).stdout


@pytest.mark.parametrize("version, binary", FORMATS)
def test_mshios_interface(meshport, version, binary):
    mshio = importlib.import_module("meshport.mshio")
    with session() as model:
        box(periodic=True)
        tags = model.mesh.getNodes()[0]
        save("a.msh", version, binary)
    spec = mshio.load_msh("a.msh")
    mshio.validate_spec(spec)
    assert (spec.nodes.num_nodes, spec.mesh_format.version) == (len(tags), str(version))

    data = mshio.Data()
    data.header.string_tags, data.header.real_tags, data.header.int_tags = ["u"], [0.5], [0, 1, 1]
    data.entries = [mshio.DataEntry(2, 0, [7.5])]
    spec.node_data = [data]
    mshio.save_msh(Path("b.msh"), spec)

    assert mshio.load_msh("b.msh") == spec and seen_by_gmsh("b.msh") == seen_by_gmsh("a.msh")
    with session("b.msh") as model:
        assert len(model.mesh.getPeriodicNodes(2, 2)[1])
        assert gmsh.view.getModelData(gmsh.view.getTags()[0], 0)[2][0].tolist() == [7.5]

    spec.nodes.max_node_tag -= 1
    with pytest.raises(RuntimeError, match="is not within"):
        mshio.validate_spec(spec)
    assert (mshio.nodes_per_element(11), mshio.get_element_dim(11)) == (10, 3)
