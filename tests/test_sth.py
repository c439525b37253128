"""STH and Star-Mesh, against files that NumPy lays out as the formats describe."""

import ctypes
import json
import struct
from pathlib import Path

import numpy as np
import pytest
from programs import TOOL, convert, run, saved

from capi import Failure, api, filled

POINTS = np.random.default_rng(1).random((300, 3))
CELLS = np.random.default_rng(2).integers(0, 300, (700, 4))


def content(page, points=POINTS, cells=CELLS, is_smsh=False):
    header = struct.pack("<3Q", page, len(points), len(cells))
    header += struct.pack("<2I", points.shape[1], cells.shape[1]) if is_smsh else b""
    parts = [header, points.astype("<f8").tobytes(), cells.astype("<u8").tobytes()]
    return b"".join(part + bytes(-len(part) % page) for part in parts)


@pytest.mark.parametrize("page", [8, 512, 4096, 65536])
@pytest.mark.parametrize("name", ["case.sth", "case.smsh"])
def test_reading_mapping_and_writing(page, name):
    points, cells = (POINTS, CELLS) if name == "case.sth" else (POINTS[:, :2], CELLS[:, :3])
    theirs = content(page, points, cells, name == "case.smsh")
    file = api.SthOpen(saved(name, theirs))
    api.SthValidate(file)
    about = api.SthStat(file)
    assert (about.vertex_count, about.cell_count, about.page_size) == (300, 700, page)
    assert (
        filled(api.SthGetVertices, file, 7, 9, shape=(9, about.dimension)) == points[7:16]
    ).all()
    assert (filled(api.SthGetCells, file, 0, 700, shape=cells.shape, kind="i4") == cells).all()
    listed = filled(api.SthGetListedVertices, file, [299, 4, 4], 3, shape=(3, about.dimension))
    assert (listed == points[[299, 4, 4]]).all()
    assert (filled(api.SthGetListedCells, file, [9], 1, shape=about.cell_size) == cells[9]).all()
    assert ctypes.string_at(api.SthMapVertices(file), points.nbytes) == points.tobytes()
    assert ctypes.string_at(api.SthMapCells(file), cells.nbytes) == cells.tobytes()
    ours = api.SthCreate("ours" + name, 300, 700, about.dimension, about.cell_size, page)
    api.SthSetCells(ours, 100, 600, cells[100:].astype("i4"))
    api.SthSetVertices(ours, 0, 300, points)
    api.SthSetCells(ours, 0, 100, cells[:100])
    api.SthClose(ours)
    assert convert(name, "copy" + name) == ""
    assert Path("ours" + name).read_bytes() == Path("copy" + name).read_bytes() == theirs


def test_the_two_formats_convert_and_keep_the_page_size():
    assert convert(saved("case.sth", content(512)), "case.smsh") == ""
    assert Path("case.smsh").read_bytes() == content(512, is_smsh=True)
    found = json.loads(run(TOOL, "info", "--json", saved("no-name", content(512))).stdout)
    assert found["format"] == "STH" and found["bounding_box"]["max"] == POINTS.max(0).tolist()


def test_a_file_of_a_terabyte_is_mapped():
    with open("huge.sth", "wb") as file:
        file.write(struct.pack("<3Q", 4096, 512, 2**35))
        file.seek(4 * 4096 + 2**40 - 8)
        file.write(struct.pack("<Q", 77))
    file = api.SthOpen("huge.sth")
    assert ctypes.string_at(api.SthMapCells(file) + 2**40 - 8, 1) == b"M"
    assert filled(api.SthGetCells, file, 2**35 - 1, 1, shape=4).tolist() == [0, 0, 0, 77]
    api.SthClose(file)


@pytest.mark.parametrize(
    "theirs,words",
    [
        (content(512)[:-1], "the file is cut short: the header's 300 vertices and 700 cells"),
        (content(512) + b"x", "too long"),
        (content(512)[:20], "the header"),
        (content(500), "page size 500"),
        (content(512, cells=CELLS + 1), "of the cells: index 300 is not among the 300 vertices"),
        (
            content(512, points=POINTS + np.inf),
            "byte 512: row 0 of the vertices: inf is not finite",
        ),
    ],
    ids=range(6),
)
def test_damage_is_named(theirs, words):
    assert words in run(TOOL, "check", saved("case.sth", theirs), status=1).stderr


def test_a_missing_row_fails_the_close():
    file = api.SthCreate("case.sth", 300, 0, 3, 4, 0)
    api.SthSetVertices(file, 0, 299, POINTS)
    with pytest.raises(Failure, match="row 299 of the vertices was never written"):
        api.SthClose(file)
