"""IGA, against Autodesk's files and against files that Python lays out as the format describes."""

import contextlib
import csv
import random
import struct
import zlib
from math import comb
from pathlib import Path

import numpy as np
import pytest
from programs import TOOL, convert, corpus, run, saved, tables

from capi import Failure, api, filled

OPEN = 0xFFFFFFFF


def block(tag, content, number=0):
    size = struct.pack("<Q", len(content))
    head = b"\nBLOCK:\n" + tag.ljust(7, "-").encode() + b"\n" + struct.pack("<Q", number)
    return head + size + content + size


def surface(**changes):
    """A quarter of the unit cylinder, as one rational element."""
    middle = 0.5**0.5
    ring = [(1, 0, 1), (middle, middle, middle), (0, 1, 1)]
    points = [(x, y, z * weight, weight) for z in (0, 1) for x, y, weight in ring]
    pieces = [(3 | 2 << 16, 2 - s, 2 - t, s + 3 * t) for t in range(2) for s in range(3)]
    pieces[0] = (3 | 2 << 16, 2, OPEN, 0)
    tables = {
        "SRFTYPE": b"tspline-g0\0",
        "VECDICT": np.array([0, 0, 1, 0, 0, 0, 0, 0], "<f8"),
        "PT3DW": np.array(points, "<f8"),
        "2DPIECE": np.array(pieces, "<u4"),
        "EDGES": np.array([OPEN] * 4, "<u4"),
        "SHAPE": np.array([6, 0, 4], "<u4"),
    } | changes
    return b"".join(
        block(tag, bytes(content)) for tag, content in tables.items() if content is not None
    )


def document(*blocks):
    return b"#TSS0001" + block("IGAFILE", b"") + b"".join(blocks)


def evaluate(file, element, s, t, which=0):
    return filled(api.IgaEvaluate, file, which, element, s, t, shape=(3, 3))


def check_element(file, element, s=0.3, t=0.8):
    """The derivatives, the basis, the operator and the net must all agree with the point."""
    point, along_s, along_t = evaluate(file, element, s, t)
    step, scale = 1e-6, np.abs([point, along_s, along_t]).max()
    for derivative, (ds, dt) in [(along_s, (step, 0)), (along_t, (0, step))]:
        ahead, behind = (evaluate(file, element, s + k * ds, t + k * dt)[0] for k in (1, -1))
        assert np.allclose((ahead - behind) / (2 * step), derivative, atol=1e-7 * scale)
    about, count = (
        api.IgaStatElement(file, 0, element, None),
        api.IgaStatSurface(file, 0).point_count,
    )
    indices = filled(api.IgaGetElementPoints, file, 0, element, shape=about.piece_count, kind="i4")
    controls = filled(api.IgaGetPoints, file, 0, 0, count, shape=(count, 4))[indices]
    basis = filled(api.IgaGetBasis, file, 0, element, s, t, shape=(len(indices), 3))
    assert np.allclose(basis.T @ (controls[:, :3] / controls[:, 3:]), [point, along_s, along_t])
    size = about.s_order * about.t_order
    operator = filled(api.IgaGetExtraction, file, 0, element, shape=(len(indices), size))
    net = filled(api.IgaGetNet, file, 0, element, shape=(size, 4))
    polynomials = [
        [comb(order - 1, k) * at**k * (1 - at) ** (order - 1 - k) for k in range(order)]
        for order, at in [(about.t_order, t), (about.s_order, s)]
    ]
    summed = np.outer(*polynomials).ravel() @ net
    assert np.allclose(operator.T @ controls, net) and np.allclose(summed[:3] / summed[3], point)


def test_a_rational_surface():
    file = api.IgaOpen(saved("case.iga", document(surface())))
    assert api.IgaStatSurface(file, 0).result == "tspline-g0"
    x, y, z = evaluate(file, 0, 0.3, 0.8)[0]
    assert np.allclose([np.hypot(x, y), z], [1, 0.8])
    check_element(file, 0)
    convert("case.iga", "case.mesh")
    vertices = np.array(tables("case.mesh")["Vertices"])
    assert len(vertices) == 16 and np.allclose(np.hypot(vertices[:, 0], vertices[:, 1]), 1)


def test_several_surfaces_and_other_blocks():
    blocks = [surface(), block("TSMZ", zlib.compress(b"first")), block("MINE", b"\0own", 42)]
    content = document(
        *blocks, surface(SRFTYPE=b"other"), block("TSM", b"second"), block("INDEX", b"?")
    )
    assert convert(saved("case.iga", content), "copy.iga") == ""
    assert Path("copy.iga").read_bytes() == content
    file, room = api.IgaOpen("case.iga"), np.zeros(9, "u1")
    assert api.IgaCountSurfaces(file) == 2 and api.IgaStatSurface(file, 1).result == "other"
    for which, text in enumerate([b"first", b"second"]):
        size = api.IgaGetTsm(file, which, room, 9).size
        assert room[:size].tobytes() == text
    mine = api.IgaGetBlock(file, api.IgaFindBlock(file, "MINE", 42).block, room, 9)
    assert (mine.result, mine.id, room[: mine.size].tobytes()) == ("MINE", 42, b"\0own")
    file = api.IgaAppend("case.iga")
    api.IgaAddBlock(file, "MORE", 0, b"abc", 3)
    api.IgaClose(file)
    assert Path("case.iga").read_bytes() == content[: -len(block("INDEX", b"?"))] + block(
        "MORE", b"abc"
    )
    convert("copy.iga", "second.iga", "--object", "1")
    assert Path("second.iga").read_bytes() == document(
        surface(SRFTYPE=b"other"), block("TSM", b"second")
    )
    convert("copy.iga", "both.mesh")
    assert [row[-1] for row in tables("both.mesh")["QuadrilateralsQ3"]] == [0, 1]


def test_expansion_is_limited():
    packer = zlib.compressobj()
    packed = b"".join(packer.compress(bytes(1 << 24)) for _ in range(20)) + packer.flush()
    file = api.IgaOpen(saved("case.iga", document(surface(), block("TSMZ", packed))))
    with pytest.raises(Failure, match="block TSMZ: it expands to .* too many"):
        api.IgaGetTsm(file, 0, None, 0)


def integers(*values):
    return np.array(values, "<u4")


@pytest.mark.parametrize(
    "changes,words",
    [
        ({"VECDICT": np.full(8, np.nan)}, "VECDICT: coefficient 0 is not finite"),
        ({"VECDICT": np.zeros(7)}, "2DPIECE: piece 0 has coefficients outside VECDICT"),
        ({"PT3DW": np.ones(20)}, "2DPIECE: piece 5 names a control point that does not exist"),
        ({"PT3DW": np.ones(23)}, "PT3DW: its 184 bytes are not whole entries"),
        ({"EDGES": integers(1, 0, 0, 0)}, "EDGES: edge 0 names an element that does not exist"),
        ({"KNOTINT": np.array([1.0, -1, 1, 1])}, "KNOTINT: interval 1 is negative"),
        ({"KNOTINT": np.ones(3)}, "KNOTINT: it has 3 intervals for 4 edges"),
        ({"LAYOUT": integers(0, 2, 3, 4, 5)}, "LAYOUT: layout 0 is not the one"),
        ({"LAYOUT": integers(*range(5), *range(5))}, "LAYOUT: layout 1 repeats"),
        ({"LAYOUT": integers(*range(5), 0, 1, 1, 2, 3)}, "layout 1 has a side without an edge"),
        ({"SHAPE": integers(5, 0, 4)}, "SHAPE: its elements do not use all pieces"),
        ({"SHAPE": integers(6, 1, 4)}, "SHAPE: element 0 names a layout that does not exist"),
        ({"SHAPE": integers(6, 0, 3)}, "SHAPE: element 0 does not have as many edges"),
        ({"SHAPE": None}, "SHAPE: the surface lacks it"),
    ],
)
def test_damage_is_named(changes, words):
    assert (
        words
        in run(TOOL, "check", saved("case.iga", document(surface(**changes))), status=1).stderr
    )


def rebuild(source, target):
    """Makes a file's surface from scratch, out of what the calls give."""
    old, new = api.IgaOpen(source), api.IgaCreate(target)
    about = api.IgaStatSurface(old, 0)
    points = filled(api.IgaGetPoints, old, 0, 0, about.point_count, shape=(about.point_count, 4))
    api.IgaAddSurface(new, about.result, len(points), points)
    for element in range(about.element_count):
        counts = np.zeros(4, "i4")
        for index in range(api.IgaStatElement(old, 0, element, counts).piece_count):
            piece = api.IgaStatPiece(old, 0, element, index)
            values = filled(api.IgaGetPiece, old, 0, element, index, shape=99)
            api.IgaAddPiece(
                new, piece.point, piece.s_order, piece.t_order, piece.is_explicit, values
            )
        neighbours = filled(api.IgaGetNeighbours, old, 0, element, shape=counts.sum(), kind="i8")
        intervals = filled(api.IgaGetIntervals, old, 0, element, shape=counts.sum())
        api.IgaEndElement(new, counts, neighbours, intervals, counts.sum())
    api.IgaAddTsm(new, 1, b"text", 4)
    api.IgaClose(new)


def blocks_of(path):
    content, found = Path(path).read_bytes()[8:], {}
    while content:
        size = struct.unpack_from("<Q", content, 24)[0]
        found[content[8:15].decode().strip("-")], content = (
            content[32 : 32 + size],
            content[40 + size :],
        )
    return found


def test_building_shares_vectors():
    rebuild(saved("case.iga", document(surface())), "ours.iga")
    ours = blocks_of("ours.iga")
    assert (
        len(ours["VECDICT"]) == 8 * (6 + 3 * 3 + 2 * 2) and zlib.decompress(ours["TSMZ"]) == b"text"
    )
    check_element(api.IgaOpen("ours.iga"), 0)


@pytest.mark.parametrize("path", corpus("iga/*.iga"))
def test_real_files(path):
    assert convert(path, "copy.iga") == "" and Path("copy.iga").read_bytes() == path.read_bytes()
    file = api.IgaOpen(path)
    count = api.IgaStatSurface(file, 0).element_count
    with open(path.parent / "points.tsv") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["file"] == path.name]
    for row in rows:
        point = evaluate(file, int(row["element"]), float(row["s"]), float(row["t"]))[0]
        assert count == int(row["elements"])
        assert np.allclose(point, [float(row[axis]) for axis in "xyz"], rtol=1e-10, atol=1e-10)
        check_element(file, int(row["element"]))
    assert rows
    if count < 200:
        rebuild(path, "ours.iga")
        ours, theirs = blocks_of("ours.iga"), blocks_of(path)
        assert all(ours[tag] == theirs[tag] for tag in ["SRFTYPE", "PT3DW", "EDGES"])
        assert len(ours["VECDICT"]) <= len(theirs["VECDICT"])


@pytest.mark.parametrize("path", corpus("iga/*box.iga") + corpus("iga/quadball.iga"))
def test_a_closed_surface_converts_to_a_closed_mesh(path):
    convert(path, "ours.meshb")
    mesh, file = tables("ours.meshb"), api.IgaOpen(path)
    vertices, elements = np.array(mesh["Vertices"]), np.array(mesh["QuadrilateralsQ3"], int)
    for node, (s, t) in enumerate(mesh["QuadrilateralsQ3Ordering"]):
        assert np.allclose(vertices[elements[1, node] - 1, :3], evaluate(file, 1, s / 3, t / 3)[0])
    assert len(np.unique(vertices.round(8), axis=0)) == len(vertices)
    if set(blocks_of(path)["LAYOUT"][20:]) == set():
        assert len(vertices) == 2 + 9 * len(elements)


def seen(path):
    """Each surface's kind, a point of it, and its knot intervals."""
    file = api.IgaOpen(path)
    found = [
        (
            api.IgaStatSurface(file, which).result,
            evaluate(file, 0, 0.3, 0.8, which).tolist(),
            filled(api.IgaGetIntervals, file, which, 0, shape=4).tolist(),
        )
        for which in range(api.IgaCountSurfaces(file))
    ]
    api.IgaClose(file)
    return found


def read_and_rewritten(content):
    assert convert(saved("case.iga", content), "copy.iga", "--strict") == ""
    assert Path("copy.iga").read_bytes() == content
    return seen("case.iga")


FULL = {"LAYOUT": integers(*range(5)), "KNOTINT": np.array([2.0, 3, 2, 3])}


@pytest.mark.parametrize(
    "tag", ["SRFTYPE", "VECDICT", "PT3DW", "2DPIECE", "EDGES", "SHAPE", "LAYOUT", "KNOTINT"]
)
def test_the_last_of_repeated_blocks_counts(tag):
    clean = seen(saved("clean.iga", document(surface(**FULL))))
    earlier = block("SRFTYPE", b"tspline-g0") + block(tag, bytes(480))
    later = surface(**FULL) if tag == "SRFTYPE" else surface(SRFTYPE=None, **FULL)

    assert read_and_rewritten(document(earlier, later)) == clean
    assert read_and_rewritten(document(earlier, later, earlier, later)) == clean * 2
    if tag != "SRFTYPE":
        assert read_and_rewritten(document(earlier, later, block(tag, b""))) == clean


def test_the_last_spline_counts():
    content = document(surface(), block("TSM", b"outdated"), block("TSMZ", zlib.compress(b"new")))
    assert api.IgaGetTsm(api.IgaOpen(saved("case.iga", content)), 0, None, 0).size == 3


def test_the_first_surface_needs_no_kind():
    [clean] = seen(saved("clean.iga", document(surface())))
    bare = block("TSM", b"spline") + surface(SRFTYPE=None)

    assert read_and_rewritten(document(bare)) == [("", *clean[1:])]
    assert api.IgaGetTsm(api.IgaOpen("case.iga"), 0, None, 0).size == 6
    assert read_and_rewritten(document(bare, surface())) == [("", *clean[1:]), clean]
    for which, blocks in enumerate([bare, surface()]):
        convert("case.iga", "one.iga", "--object", which)
        assert Path("one.iga").read_bytes() == document(blocks)


def started(name="ours.iga", kind="tspline-g1"):
    file = api.IgaCreate(name)
    api.IgaAddSurface(file, kind, 1, np.ones(4))
    return file


def test_a_regular_spline_is_read_back():
    spline = b"\t" * (33 << 20)
    file = started()
    api.IgaAddTsm(file, 1, spline, len(spline))
    api.IgaClose(file)

    file = api.IgaOpen("ours.iga")
    assert api.IgaGetTsm(file, 0, None, 0).size == len(spline)
    api.IgaClose(file)
    run(TOOL, "check", "ours.iga")


def test_a_compressed_spline_must_be_zlib_data():
    file = started()
    with pytest.raises(Failure, match="TSMZ: broken zlib data"):
        api.IgaAddBlock(file, "TSMZ", 0, b"plain", 5)
    with pytest.raises(Failure, match="TSMZ: broken zlib data"):
        api.IgaClose(file)
    assert not Path("ours.iga").exists()


def test_any_negative_neighbour_marks_the_border():
    file = started()
    api.IgaAddPiece(file, 0, 1, 1, 1, np.ones(1))
    api.IgaEndElement(file, None, [-1, -2, 0, -(2**40)], None, 4)
    api.IgaClose(file)

    found = filled(api.IgaGetNeighbours, api.IgaOpen("ours.iga"), 0, 0, shape=4)
    assert found.tolist() == [-1, -1, 0, -1]


@pytest.mark.parametrize("line_end", [b"\r\n", b"\r"])
def test_changed_line_ends_are_named(line_end):
    path = saved("case.iga", document(surface()).replace(b"\n", line_end))
    assert "which changed its line ends" in run(TOOL, "check", path, status=1).stderr


@pytest.mark.parametrize("name", ["é 网", "a\"'\\", "\n\x01<", "BLOCK:"])
def test_names_stay_text(name):
    kind = f" {name}\nBLOCK:\nSHAPE--\n😀 "
    file = started(kind=kind)
    api.IgaAddBlock(file, name, 5, b"first", 5)
    api.IgaAddBlock(file, name, 5, b"next", 4)
    api.IgaClose(file)

    file = api.IgaOpen("ours.iga")
    assert api.IgaStatSurface(file, 0).result == kind
    found = api.IgaGetBlock(file, api.IgaFindBlock(file, name, 5).block, None, 0)
    assert (found.result, found.size) == (name, 5)
    with pytest.raises(Failure, match="has the id 6"):
        api.IgaFindBlock(file, name, 6)


def call_at_random(file, choices):
    def mostly(usual, odd, count=1):
        return [choices.choice(odd if choices.random() < 0.01 else usual) for _ in range(count)]

    def reals(count):
        return np.array(mostly([0.0, 0.5, 1e300], [-1.0, np.nan, np.inf], count))

    step = choices.choice(["surface", "element", "element", "element", "spline", "block"])
    if step in ("surface", "spline", "block"):
        content = choices.choice([b"", b"\nBLOCK:\n", zlib.compress(b"spline")])
        if step == "spline":
            api.IgaAddTsm(file, choices.randint(0, 1), content, len(content))
        if step == "block":
            [tag] = mostly(["MINE", "TSM", "TSMZ", "-", "EIGHT---"], ["EDGES-", "INDEX", "SRFTYPE"])
            api.IgaAddBlock(file, tag, choices.randint(0, 2), content, len(content))
        api.IgaAddSurface(file, choices.choice(["", "tspline-g0", "é\n"]), 2, reals(8))
        return

    for _ in range(choices.randint(0, 2)):
        orders = mostly([1, 2, 3], [0, -1], 2)
        api.IgaAddPiece(file, *mostly([0, 1], [2, -1]), *orders, choices.randint(0, 1), reals(9))
    if choices.random() < 0.97:
        edge_counts = mostly([1, 1, 2], [0, -1], 4)
        api.IgaEndElement(file, edge_counts, mostly([-1, 0], [-2, 9, 2**32 - 1], 8), reals(8), 8)


def test_what_we_write_we_read():
    successes = 0
    for seed in range(300):
        choices = random.Random(seed)
        file = started(f"{seed}.iga")
        with contextlib.suppress(Failure):
            for _ in range(choices.randint(0, 6)):
                call_at_random(file, choices)
        try:
            api.IgaClose(file)
        except Failure:
            assert not Path(f"{seed}.iga").exists()
        else:
            successes += 1
            run(TOOL, "check", f"{seed}.iga")
    assert 100 < successes < 280
