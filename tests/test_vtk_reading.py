"""Every form that VTK and meshio write gives the same mesh, and a damaged file gives its cause."""

import base64
import functools
import itertools
import json
import os
import re
import resource
import struct
import textwrap
import zlib
from pathlib import Path

import meshio
import numpy as np
import pytest
import vtk_files
from programs import TOOL, convert, refusal, run, saved, tables
from test_ordinary_files import FORMS
from vtk_files import grid_of, seen
from vtkmodules.vtkIOParallelXML import vtkXMLPUnstructuredGridWriter

SIZES = {5: 3, 10: 4, 12: 8}
KEYWORDS = {5: "Triangles", 10: "Tetrahedra", 12: "Hexahedra"}
TRIANGLE = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]


@functools.cache
def sample():
    """Cells in runs of any length, and arrays of several blocks."""
    random = np.random.default_rng(14)
    codes = np.concatenate([random.choice(list(SIZES), 3000), np.full(4000, 10)])
    cells = [(int(code), random.integers(0, 2000, SIZES[code]).tolist()) for code in codes]

    point_data = {"reference": random.integers(-9, 9, 2000, "i1"), "p": random.random(2000, "f4")}
    cell_data = {"reference": random.integers(0, 2**31, 7000, "u4"), "u": random.random((7000, 3))}
    return random.random((2000, 3)), cells, point_data, cell_data


def expect_the_sample(path, digits=None):
    points, cells, point_data, cell_data = sample()
    convert(path, "read.meshb", "--no-solution", "--strict", "--format-version", "4")
    found = tables("read.meshb")

    expected = {
        "Vertices": np.column_stack([points, point_data["reference"]]),
        "SolAtVertices": point_data["p"][:, None].astype("f8"),
    }
    for code, keyword in KEYWORDS.items():
        own = [at for at, (other, _) in enumerate(cells) if other == code]
        nodes = np.array([cells[at][1] for at in own]) + 1
        expected[keyword] = np.column_stack([nodes, cell_data["reference"][own]])
        expected[f"SolAt{keyword}"] = cell_data["u"][own]

    for keyword, rows in expected.items():
        assert np.allclose(found[keyword], rows, rtol=0, atol=10.0**-digits if digits else 0), (
            keyword
        )


MODES = [("Binary", 1), ("Appended", 1), ("Appended", 0)]
SETTINGS = itertools.product(MODES, ["None", "ZLib", "LZ4", "LZMA"], [0, 1], [32, 64])


@pytest.mark.parametrize("mode,compressor,byte_order,header", list(SETTINGS))
def test_each_binary_form_of_vtk(mode, compressor, byte_order, header):
    settings = {"EncodeAppendedData": mode[1], "ByteOrder": byte_order, "HeaderType": header}
    settings |= {"IdType": header, "BlockSize": 4096}

    expect_the_sample(vtk_files.write(grid_of(*sample()), "a.vtu", mode[0], compressor, **settings))


def test_text_of_vtk():
    expect_the_sample(vtk_files.write(grid_of(*sample()), "text.vtu", "Ascii", "ZLib"))


@pytest.mark.parametrize("compressor", ["ZLib", "LZ4", "LZMA"])
def test_one_large_block(compressor):
    points = np.random.default_rng(1).random((40_000, 3))
    vtk_files.write(grid_of(points, []), "a.vtu", compressor=compressor, BlockSize=1 << 24)

    assert [row[:3] for row in tables("a.vtu", "line")["Vertices"]] == points.tolist()


@pytest.mark.parametrize(
    "options",
    [
        {"binary": False},
        {"compression": None},
        {},
        {"compression": "lzma", "header_type": "UInt64"},
    ],
)
def test_each_form_of_meshio(options):
    vtk_files.write(grid_of(*sample()), "vtk.vtu", "Binary")
    meshio.vtu.write("meshio.vtu", meshio.read("vtk.vtu"), **options)

    # meshio prints 12 digits.
    expect_the_sample("meshio.vtu", digits=None if options.get("binary", True) else 11)


def test_the_width_of_an_array_gives_its_kind():
    arrays = {f"of {width}": np.arange(3.0 * width).reshape(3, width) for width in (1, 2, 3, 6, 9)}
    arrays["of 9"][:] = 1
    vtk_files.write(grid_of(TRIANGLE, [(5, range(3))], arrays), "kinds.vtu")

    fields = json.loads(run(TOOL, "info", "kinds.vtu", "--json").stdout)["fields"]
    kinds = ["scalar", "list of 2 components", "vector", "symmetric matrix", "matrix"]
    assert [field["kind"] for field in fields] == kinds
    assert tables("kinds.vtu")["SolAtVertices"][0] == [0, 0, 1, 0, 1, 2, 0, 3, 1, 5, 4, 2] + [1] * 9


def test_integers_that_a_real_rounds_are_named():
    vtk_files.write(grid_of(TRIANGLE, [], {"id": np.array([1, 2, 2**53 + 1])}), "ids.vtu")
    assert 'the digits beyond 53 bits of field "id"' in convert("ids.vtu", "ids.msh")


def cell_centres(grid):
    found = seen(grid)
    ghosts = found.cell_data.get("vtkGhostType", [0] * len(found.cells))
    centres = [np.mean([found.points[node] for node in nodes], axis=0) for _, nodes in found.cells]
    return sorted(
        centre.tolist() for centre, ghost in zip(centres, ghosts, strict=True) if not ghost
    )


@pytest.mark.parametrize("name", ["pieces.vtu", "pieces.pvtu"])
def test_pieces_are_appended_and_their_ghosts_dropped(name):
    from vtkmodules.vtkFiltersParallel import vtkExtractUnstructuredGridPiece
    from vtkmodules.vtkFiltersSources import vtkCellTypeSource
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    whole = vtkCellTypeSource(cell_type=10, blocks_dimensions=(3, 3, 3))
    whole.Update()
    cutter = vtkExtractUnstructuredGridPiece()
    cutter.SetInputData(whole.GetOutput())

    is_list = name.endswith(".pvtu")
    writer = (
        vtkXMLPUnstructuredGridWriter(end_piece=2) if is_list else vtkXMLUnstructuredGridWriter()
    )
    writer.SetInputConnection(cutter.GetOutputPort())
    writer.SetNumberOfPieces(3)
    writer.SetGhostLevel(1)
    writer.SetFileName(name)
    assert writer.Write()

    theirs = vtk_files.read(name)
    assert theirs.GetNumberOfCells() > whole.GetOutput().GetNumberOfCells()

    convert(name, "through.msh")
    convert("through.msh", "ours.vtu")
    ours = vtk_files.read("ours.vtu")
    assert seen(ours).points == seen(theirs).points
    assert cell_centres(ours) == cell_centres(theirs) == cell_centres(whole.GetOutput())
    assert (
        seen(ours).point_data["Polynomial"].tolist()
        == seen(theirs).point_data["Polynomial"].tolist()
    )


def list_of_pieces(names):
    pieces = "".join(f'<Piece Source="{name}"/>' for name in names)
    text = f'<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid>{pieces}</PUnstructuredGrid>'
    return saved("list.pvtu", f"{text}</VTKFile>")


def list_of_steps(*entries):
    steps = "".join(f'<DataSet timestep="{time}" file="{name}"/>' for time, name in entries)
    return saved(
        "run.pvd", f'<VTKFile type="Collection"><Collection>{steps}</Collection></VTKFile>'
    )


def triangle(path, shift=0, **arrays):
    arrays = {name: np.full(3, float(value)) for name, value in arrays.items()}
    return vtk_files.write(grid_of(np.add(TRIANGLE, shift), [(5, range(3))], arrays), path)


def test_an_array_that_a_piece_lacks_has_no_value_there():
    convert(list_of_pieces([triangle("a.vtu", p=1), triangle("b.vtu", 5, q=2)]), "both.vtu")

    found = seen(vtk_files.read("both.vtu"))
    assert found.cells == [(5, [0, 1, 2]), (5, [3, 4, 5])]
    assert np.nan_to_num(found.point_data["q"], nan=-1).tolist() == [-1, -1, -1, 2, 2, 2]


def test_there_may_be_more_pieces_than_a_process_has_descriptors():
    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (200, 200))

    vtk_files.write(grid_of(np.zeros((3000, 3)), [(5, range(3))]), "large.vtu")
    names = [f"{piece}.vtu" for piece in range(300)]
    for name in names:
        os.link("large.vtu", name)

    description = run(TOOL, "info", list_of_pieces(names), "--json", preexec_fn=limit).stdout
    assert json.loads(description)["points"] == 900_000


def test_a_list_names_the_piece_that_is_wrong():
    os.mkfifo("pipe.vtu")
    triangle("a.vtu")

    for names, cause in [
        (["a.vtu", "b.vtu"], "b.vtu: no such file; list.pvtu lists it"),
        (["a.vtu", "./a.vtu"], "twice"),
        (["list.pvtu"], 'of type "PUnstructuredGrid", not UnstructuredGrid'),
        (["pipe.vtu"], "pipe.vtu: it is not a regular file"),
    ]:
        assert cause in convert(list_of_pieces(names), "out.msh", status=1)


def test_a_series_is_sorted_by_time_and_joins_the_parts_of_a_step():
    names = [triangle(f"{value}.vtu", 5 * (value % 2), p=value) for value in range(4)]
    list_of_steps((10, names[2]), (0.5, names[0]), (0.5, names[1]), (10, names[3]))

    assert "the time steps before the last" in convert("run.pvd", "last.meshb", "--no-solution")
    assert np.ravel(tables("last.meshb")["SolAtVertices"]).tolist() == [2, 2, 2, 3, 3, 3]
    assert tables("last.meshb")["Time"] == [[10]]

    assert convert("run.pvd", "first.vtu", "--step", "0") == ""
    assert seen(vtk_files.read("first.vtu")).point_data["p"].tolist() == [0, 0, 0, 1, 1, 1]
    assert "no field has the time step 2" in convert("run.pvd", "x.vtu", "--step", "2", status=1)

    assert convert("run.pvd", "again.pvd") == ""
    assert seen(vtk_files.read("again_0.vtu")).field_data["TimeValue"] == [0.5]


def test_a_step_on_another_mesh_is_named_and_not_mixed_in():
    list_of_steps((0, triangle("a.vtu", 1, p=1)), (1, triangle("b.vtu", p=2)))

    assert "1 time steps whose mesh is not the last one's" in convert(
        "run.pvd", "run.msh", "--ascii"
    )
    assert Path("run.msh").read_text().count("$NodeData") == 1


TEXT = """<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian">
<UnstructuredGrid><Piece NumberOfPoints=" 3" NumberOfCells="1 ">
<Points><DataArray type="Float64" NumberOfComponents="3" format="ascii">
0 0 0 1.5 0 0 0 1 0 </DataArray></Points>
<Cells><DataArray type="Int32" Name="connectivity" format="ascii"> 0 1 2 </DataArray>
<DataArray type="Int32" Name="offsets" format="ascii">3</DataArray>
<DataArray type="UInt8" Name="types" format="ascii">5</DataArray></Cells>
<PointData><DataArray type="Float32" Name="débit" NumberOfComponents="" format="ascii">
0.5 <!-- 7 --> 1 <![CDATA[ 2 ]]></DataArray></PointData>
</Piece></UnstructuredGrid>
</VTKFile>
"""
VALUES = 'format="ascii">\n0.5 <!-- 7 --> 1 <![CDATA[ 2 ]]>'


@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it(form):
    convert(saved("SAVED.VTU", FORMS[form](TEXT)), "ours.msh")

    found = meshio.read("ours.msh")
    assert found.points.tolist() == [[0, 0, 0], [1.5, 0, 0], [0, 1, 0]]
    assert found.point_data["débit"].tolist() == [0.5, 1, 2]


def test_base64_in_lines_and_a_name_that_vtk_left_unescaped():
    letters = base64.b64encode(struct.pack("<I3f", 12, 4, 5, 6)).decode()
    text = TEXT.replace(VALUES, 'format="binary">' + "\n".join(textwrap.wrap(letters, 7)))

    convert(saved("lines.vtu", text.replace("débit", "p > q & r")), "ours.msh", "--ascii")
    assert meshio.read("ours.msh").point_data["p > q & r"].tolist() == [4, 5, 6]


@pytest.mark.parametrize(
    "old,new,message",
    [
        (
            "0 1 2 <",
            "0 1 3 <",
            ':6: array "connectivity": cell 0: index 3 is not among the 3 points',
        ),
        ("0 1 2 <", "0 -1 2 <", "index -1 is not among"),
        ("0 1 2 <", "0 1 2 0 <", 'array "offsets": it reaches 3, and the connectivity has 4'),
        (">3<", ">-3<", "cell 0 ends before it starts"),
        (">5<", ">10<", "cell 0 is of type 10, and has 3 nodes in place of 4"),
        (">5<", ">300<", "300 does not fit UInt8"),
        (">5<", ">42<", 'it has polyhedra, but no array "faces"'),
        ("1.5", "1,5", ':5: array "Points": expected a real, found "1,5"'),
        ("1.5 ", "", "it has 8 values, not 3 for each of 3 points"),
        ("0.5", "0.5 0.5", ':9: array "débit": it has 4 values, not 1 for each of 3 points'),
        ('" 3"', '"3000000000000"', "not 3 for each of 3000000000000 points"),
        ('Components="3"', 'Components="2"', "points must have three components"),
        ('"types"', '"kinds"', '<Cells> has no array "types"'),
        ("Float32", "Float16", 'its type "Float16" is unknown'),
        ("</Cells>", "</Cell>", ":8: broken XML: <Cells> is ended by </Cell>"),
        ("</VTKFile>", "", "the file ends in <VTKFile>"),
        ('"UnstructuredGrid"', '"PolyData"', 'a VTK file of type "PolyData"'),
        ("<UnstructuredGrid>", '<UnstructuredGrid TimeValues="0 1">', "several time steps"),
        (VALUES, 'format="appended" offset="0">', "the file has no appended data"),
        (VALUES, 'format="binary">DAAAAAAA!!!!AAAAAAAAAA==', "its base64 is broken"),
        (VALUES, 'format="binary">////fwAAAAA=', "2147483647 bytes are announced"),
        ("</Piece>", "<a>" * 100, "nested more than 64 deep"),
        (TEXT, "# vtk DataFile Version 3.0", "a legacy VTK file"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named(old, new, message):
    assert old in TEXT
    saved("bad.vtu", TEXT.replace(old, new))

    for command in [["check", "bad.vtu"], ["convert", "bad.vtu", "out.msh"]]:
        error = run(TOOL, *command, status=1).stderr
        assert error.startswith("meshport: bad.vtu") and message in error
    assert message in convert("bad.vtu", "out.vtu", status=1)


def test_an_entity_is_neither_expanded_nor_fetched():
    saved("secret.txt", "hidden")
    laughs = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(12))
    doctype = f'<!DOCTYPE VTKFile [<!ENTITY e0 SYSTEM "secret.txt">{laughs}]>\n<VTKFile'
    text = TEXT.replace("<VTKFile", doctype)

    assert tables(saved("unused.vtu", text))["Triangles"] == [[1, 2, 3, 0]]
    for entity in ["e0", "e12"]:
        assert entity in refusal(saved("named.vtu", text.replace("débit", f"&{entity};")))

        error = convert(saved("value.vtu", text.replace("0.5", f"&{entity};")), "x.msh", status=1)
        assert f'expected a real, found "&{entity};"' in error


def compressed(compressor, header, data):
    letters = base64.b64encode(struct.pack(f"<{len(header)}Q", *header)) + base64.b64encode(data)
    text = TEXT.replace(VALUES, f'format="binary">{letters.decode()}')
    root = f'<VTKFile header_type="UInt64" compressor="vtk{compressor}DataCompressor"'
    return saved("blocks.vtu", text.replace("<VTKFile", root))


@pytest.mark.parametrize("compressor", ["ZLib", "LZ4", "LZMA"])
@pytest.mark.parametrize("header", [[1, 2**40, 0, 8], [2**40, 12, 0, 8], [1, 12, 0, 2**63]])
def test_a_huge_claim_is_refused_without_the_memory_for_it(compressor, header):
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (64 << 20, 64 << 20))

    path = compressed(compressor, header, bytes(8))
    error = run(TOOL, "check", path, status=1, preexec_fn=limit).stderr
    assert re.search("cannot expand to|would expand to|cut short", error)


@pytest.mark.parametrize("length", [8, 16, 1 << 20])
def test_a_block_must_have_the_size_that_it_announces(length):
    data = zlib.compress(bytes(length))
    error = convert(compressed("ZLib", [1, 12, 0, len(data)], data), "out.msh", status=1)

    assert "block 1: it does not expand to the 12 bytes announced" in error


def test_raw_data_that_was_sent_as_text_is_refused():
    values = b"\nab" + bytes(21)
    vtk_files.write(grid_of(TRIANGLE, [(5, range(3))], {"p": np.frombuffer(values)}), "vtk.vtu")
    convert("vtk.vtu", "ours.vtu")

    # In our file that array comes last, so no other's header gives the shift away.
    shifted = saved("shifted.vtu", Path("ours.vtu").read_bytes().replace(values, b"\r" + values))
    assert "saved or sent as text" in refusal(shifted)


def test_check_finds_a_value_that_is_not_finite():
    error = run(TOOL, "check", saved("inf.vtu", TEXT.replace("0.5", "inf")), status=1).stderr
    assert 'array "débit" on Points row 1 of 3: a value is not finite' in error
