"""GMF files that libMeshb misreads or crashes on: each gives the clean mesh or a clear error."""

import ctypes
import struct
from pathlib import Path

import pytest
from programs import LIBRARY, convert, corpus, dump, program, refusal, run, saved, tables

from capi import api

HEAD = "MeshVersionFormatted 2\nDimension 2\n"
VERTICES = "Vertices\n3\n0 0 1\n1.5 0 2\n0 1.5 3\n"
TRIANGLES = "Triangles\n1\n1 2 3 7\n"
CLEAN = HEAD + VERTICES + TRIANGLES + "End\n"
MESH = {"Vertices": [[0, 0, 1], [1.5, 0, 2], [0, 1.5, 3]], "Triangles": [[1, 2, 3, 7]]}


def binary(order="<", count=3, last_link=None):
    vertices = b"".join(struct.pack(order + "ddi", *row) for row in MESH["Vertices"])
    head = struct.pack(order + "8i", 1, 2, 3, 20, 2, 4, 92, count)
    return head + vertices + struct.pack(order + "9i", 6, last_link or 120, 1, 1, 2, 3, 7, 54, 0)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("1.5 0 2\n", "1.5 0 2 # Triangles 9\n# between rows\n"),
        CLEAN.replace("Vertices\n", "Vertices\n# 12 before a count\n"),
        "# Dimension 3\n" + CLEAN.replace("Dimension", "# Dimension 3\nDimension"),
        HEAD + 'Identifier\n"a mesh of Edges 4"\n' + VERTICES + TRIANGLES,
        CLEAN + "These Triangles 2 were made by hand.\nVertices are numbered from 1.\n",
        CLEAN.lower(),
        CLEAN.upper(),
        CLEAN.replace("\n", " "),
    ],
)
@pytest.mark.parametrize("way", ["line", "block"])
def test_liberties_in_text(text, way):
    assert tables(saved("case.mesh", text), way) == MESH


def test_content_decides_the_encoding():
    assert tables(saved("text.meshb", CLEAN)) == MESH
    assert tables(saved("binary.mesh", binary())) == MESH
    assert tables(saved("big.meshb", binary(">")), "line") == MESH


def test_old_versions_dimensions_and_names():
    assert dump(saved("case.mesh", CLEAN.replace("Formatted 2", "Formatted 0"))).startswith(
        "Version 1\n"
    )
    line = "MeshVersionFormatted 2 Dimension 1 Vertices 2 0.5 1 4 2"
    assert tables(saved("case.mesh", line)) == {"Vertices": [[0.5, 0, 1], [4, 0, 2]]}
    for former, name, header, width in [
        ("Pentahedra", "Prisms", "", 7),
        ("SolAtPentahedra", "SolAtPrisms", "1 1", 1),
        ("ISolAtPentahedra", "ISolAtPrisms", "", 6),
        ("QuadrilateralsP2", "QuadrilateralsQ2", "", 10),
        ("HexahedraP2", "HexahedraQ2", "", 28),
    ]:
        assert tables(saved("case.mesh", f"{HEAD}{former} 1 {header} " + "5 " * width)) == {
            name: [[5] * width]
        }


def test_a_dialects_width_does_not_stop_the_open():
    found = tables(saved("case.mesh", HEAD + "SubDomainFromGeom 2\n2 1 1 9\n2 3 1 8\n" + VERTICES))
    assert found["SubDomainFromGeom"] == [[2, 1, 1], [2, 3, 1]]


@pytest.mark.parametrize(
    "content,words",
    [
        (HEAD + "Quadrilaterals 1\n" + "1 " * 10, ":3: Quadrilaterals: 1 rows of 5 values make 5"),
        (CLEAN.replace("0 1.5 3\n", ""), "Vertices: 3 rows of 3 values make 9, but the file has 6"),
        (HEAD + "SolAtVertices 2 1 2 1 2 3", "make 4, but the file has 3"),
        (HEAD + "Triangles -1", "the count is negative"),
        (HEAD + "Triangles 999999999999 1 2 3 4", "but the file has 4"),
        (HEAD + "SolAtVertices 1 1 5 0", "field type 5"),
        (HEAD + "SolAtVertices 1 1001 " + "1 " * 2002, "over the limit of 1000"),
        (CLEAN.replace("1.5", "1,5"), ":6: Vertices row 2 of 3: expected a real"),
        (CLEAN.replace("Dimension 2", "Dimension 4"), "dimension 4"),
        (binary()[:100], "cut short"),
        (binary()[:120], "cut short"),
        (binary(count=2), "2 rows of 20 bytes make 40, but the file has 60"),
        (binary(last_link=20), "leads backwards"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        ("MFEM mesh v1.0\n", "MFEM"),
        ("", "empty"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_damage_fails_the_open(content, words):
    assert words in refusal(saved("case.mesh", content))


def test_a_missing_file_prints_nothing():
    assert run(program("dump.c"), "missing.mesh", "line", status=2).stderr == ""


def byte_flow(path):
    library = ctypes.CDLL(LIBRARY)
    library.GmfReadByteFlow.restype = ctypes.c_void_p
    handle, size = ctypes.c_int64(library.GmfOpenMesh(bytes(path), 1, None, None)), ctypes.c_int()
    flow = ctypes.string_at(library.GmfReadByteFlow(handle, ctypes.byref(size)), size.value)
    assert library.GmfCloseMesh(handle)
    return flow


def test_bare_byte_flow():
    content = struct.pack("<8i", 1, 2, 3, 20, 3, 126, 37, 5) + b"\xff\1abc" + b"6\0\0\0\0\0\0\0"
    assert byte_flow(saved("bare.meshb", content)) == b"\xff\1abc"


@pytest.mark.parametrize("path", corpus("gmf/refine/triangle.meshb"))
def test_refines_byte_flow(path):
    flow = byte_flow(path)
    assert struct.pack("<i", len(flow)) + flow in path.read_bytes() and len(flow) > 1000


def test_a_conversion_counts_the_comments_that_a_file_really_holds():
    head = struct.pack("<8i", 1, 2, 3, 20, 2, api.GmfComments, 544, 1)
    strings = b"first".ljust(256, b"\0") + b"no Triangles".ljust(256, b"\0")
    assert (
        convert(saved("case.meshb", head + strings + struct.pack("<2i", 54, 0)), "out.mesh") == ""
    )
    assert "Comments\n2\nfirst\n#= no Triangles\n" in Path("out.mesh").read_text()
    assert tables("out.mesh") == {}
