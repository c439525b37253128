"""STH and Star-Mesh, against files that NumPy lays out as the formats describe."""

import ctypes
import json
import random
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from programs import TOOL, convert, run, saved, tables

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


def piped(theirs):
    command = [TOOL, "convert", "/dev/stdin", "piped.mesh"]
    return subprocess.run(command, input=theirs, capture_output=True)


@pytest.mark.parametrize("page", [1, 8, 16, 256, 4096])
@pytest.mark.parametrize(
    "dimension,size,keyword",
    [(3, 3, "Triangles"), (2, 3, "Triangles"), (3, 2, "Edges"), (3, 4, "Tetrahedra")],
)
def test_star_mesh_is_known_without_its_name(page, dimension, size, keyword):
    points = POINTS[:5, :dimension]
    cells = np.array([[4, 0, 1, 2], [3, 2, 1, 4]])[:, :size]
    theirs = content(page, points, cells, is_smsh=True)

    assert piped(theirs).returncode == 0
    for path in ["piped.mesh", saved("misnamed.sth", theirs)]:
        mesh = tables(path)
        assert mesh[keyword] == [[*(cell + 1), 0] for cell in cells]
        assert mesh["Vertices"] == [[*point, 0] for point in points]


@pytest.mark.parametrize("page", [1, 8, 16, 4096])
def test_sth_is_known_without_its_name(page):
    assert piped(content(page)).returncode == 0
    for path in ["piped.mesh", saved("misnamed.smsh", content(page))]:
        assert tables(path)["Tetrahedra"] == [[*(cell + 1), 0] for cell in CELLS]


def test_damaged_star_mesh_is_not_taken_for_sth():
    """Its size is that of STH with the same counts."""
    theirs = content(512, POINTS[:8], CELLS[:16] % 8, is_smsh=True)
    for size, words in [(8, "cut short"), (65, "cells of 65")]:
        path = saved("case.smsh", theirs[:28] + struct.pack("<I", size) + theirs[32:])
        assert words in run(TOOL, "check", path, status=1).stderr


@pytest.mark.parametrize("kind", ["i4", "i8", "f8"])
@pytest.mark.parametrize("index", [-1, 300])
def test_a_cell_must_name_vertices(index, kind):
    cells = np.tile(CELLS, (3, 1)).astype(kind)
    cells[2000, 3] = index

    file = api.SthCreate("case.sth", 300, 2105, 3, 4, 0)
    with pytest.raises(Failure, match=f"row 2005 of the cells: index {index} is not among the 300"):
        api.SthSetCells(file, 5, 2100, cells)
    with pytest.raises(Failure):
        api.SthClose(file)
    assert not Path("case.sth").exists()


def write_at_random(choices, name):
    """Returns the two tables, unless a call fails."""
    widths = [3, 4] if name.endswith(".sth") else [choices.randint(1, 4), choices.randint(1, 8)]
    counts = [choices.randint(0, 5), choices.randint(0, 4)]
    file = api.SthCreate(name, *counts, *widths, choices.choice([0, 1, 2, 8, 16, 32, 128]))

    indices = [*range(counts[0])] * 30 + [-1, counts[0]]
    parts = [(api.SthSetVertices, [0.0, -1.5, 5e-324, 1e300]), (api.SthSetCells, indices)]
    written = [np.zeros(shape) for shape in zip(counts, widths, strict=True)]
    try:
        for part in [0, 1, *choices.choices([0, 1], k=choices.randint(0, 3))]:
            call, values = parts[part]
            rows = written[part][choices.choice([0, 0, 0, 1]) :]
            rows.flat = choices.choices(values, k=rows.size)
            call(file, counts[part] - len(rows), len(rows), rows)
    finally:
        api.SthClose(file)
    return written


def test_what_we_write_we_read():
    successes = 0
    for seed in range(400):
        choices = random.Random(seed)
        name = f"{seed}.{choices.choice(['sth', 'smsh'])}"
        try:
            points, cells = write_at_random(choices, name)
        except Failure:
            assert not Path(name).exists()
            continue

        successes += 1
        file = api.SthOpen(Path(name).rename("nameless"))
        api.SthValidate(file)
        for call, table in [(api.SthGetVertices, points), (api.SthGetCells, cells)]:
            assert (filled(call, file, 0, len(table), shape=table.shape) == table).all(), seed
        api.SthClose(file)
        run(TOOL, "check", "nameless")
    assert 100 < successes < 380
