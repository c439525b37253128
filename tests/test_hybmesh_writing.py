"""What we write as HybMesh or STL can be read: any name, any cell, and after any calls."""

import contextlib
import ctypes
import json
import random
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from programs import TOOL, convert, run, run_rust, saved, tables
from test_hybmesh import area, rows, volumes
from test_hybmesh_of_others import (
    END,
    KITE,
    SPIKE,
    field,
    gmf,
    grid,
    names_by_expat,
    names_in,
    solids_in,
    values_of,
    xml,
)

from capi import Failure, api, library

NAMES = ["", " a ", "\"'<&>]]>", "</HybMeshData>", "<!--", "a\tb\nc\r\nd", "\x7f\x85\u2028é😀"]
FORBIDDEN = ["a\x01b", "a\x1fb", "a\ufffeb", "a\uffffb"]


def write_project(path, name, is_binary):
    file = api.HybCreate(path, is_binary)
    api.HybAddFlow(file, name)
    api.HybAddCommand(file, name, name, name, 1)
    api.HybAddBoundaryName(file, 3, name)
    api.HybAddObject(file, api.HybGrid2D, name)
    api.HybSetArray(file, api.HybCoordinates, 3, 2, None, np.array(KITE[:3]))
    api.HybSetArray(file, api.HybCellVertices, 1, 3, None, np.arange(3))
    api.HybSetField(file, api.HybCells, name, api.HybInt, 1, 1, None, np.array([4]))
    api.HybClose(file)


@pytest.mark.parametrize("is_binary", [0, 1])
@pytest.mark.parametrize("name", NAMES)
def test_names_stay_text(name, is_binary):
    write_project("ours.hmp", name, is_binary)
    assert convert("ours.hmp", "copy.hmp", "--strict", "--ascii") == ""
    assert names_in("ours.hmp") == names_by_expat("copy.hmp") == [name] * 3

    file = api.HybOpen("copy.hmp")
    parts = [api.HybCommandName, api.HybCommandLine, api.HybCommandComment]
    assert [api.HybGetCommand(file, 0, 0, part) for part in parts] == [name] * 3
    assert api.HybStatFlow(file, 0).result == name


@pytest.mark.parametrize("name", FORBIDDEN)
def test_the_close_warns_of_what_xml_forbids(name):
    heard = []
    listener = ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.c_char_p, ctypes.c_void_p)(
        lambda _kind, message, _data: heard.append(message.decode())
    )
    library.MeshportSetErrorHandler(listener, None)
    try:
        write_project("ours.hmp", name, 0)
    finally:
        library.MeshportSetErrorHandler(None, None)

    assert len(heard) == 7 and all('that XML forbids in "a\\u{' in line for line in heard)
    assert names_by_expat("ours.hmp") == ["a b"] * 3


def named_msh(name):
    """A triangle with a field, and an edge in a group."""
    return saved(
        "case.msh",
        f'$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 3 "{name or "rim"}"\n'
        "$EndPhysicalNames\n$Nodes\n3\n1 0 0 0\n2 4 0 0\n3 0 5 0\n$EndNodes\n"
        "$Elements\n2\n1 1 2 3 1 1 2\n2 2 2 0 1 1 2 3\n$EndElements\n"
        f'$ElementData\n1\n"{name}"\n1\n0\n3\n0\n1\n1\n2 0.5\n$EndElementData\n',
    )


@pytest.mark.parametrize("name", FORBIDDEN)
def test_a_conversion_names_what_xml_forbids(name):
    refusal = convert(named_msh(name), "ours.hmp", "--strict", status=1)
    assert 'whose group is called "a b"' in refusal and 'whose field is called "a b"' in refusal

    convert("case.msh", "ours.hmp")
    assert names_by_expat("ours.hmp") == ["ours", "a b", "a b"]

    path = saved("case.hmg", xml(grid(name)))
    assert "that XML forbids" in convert(path, "copy.hmg", "--strict", status=1)


def test_rust_can_ask_for_what_xml_forbids():
    code = """
        use meshport::hybmesh::{Document, Kind, Object};

        fn main() -> meshport::Result<()> {
            let mut document = Document::default();
            document.add(Object::new(Kind::Contour, "a\\u{1}b"))?;
            document.write("quiet.hmc", None)?;

            for loss in document.write_with_losses("told.hmc", None)? {
                println!("{loss}");
            }
            Document::open("quiet.hmc")?.object_named("a b").map(drop)
        }
    """
    [loss] = run_rust(code).splitlines()
    assert "that XML forbids" in loss
    assert Path("quiet.hmc").read_bytes() == Path("told.hmc").read_bytes()


def test_a_field_without_a_name_survives():
    convert(named_msh(""), "ours.hmg")
    [name] = json.loads(run(TOOL, "info", "--json", "ours.hmg").stdout)["objects"][0]["fields"][-1:]
    assert values_of("ours.hmg", name) == [[0.5]]

    path = saved("case.hmg", xml(grid(on_cells=field("", 1.5) + field("", 2.5))))
    convert(path, "ours.mesh")
    assert tables("ours.sol")["SolAtTriangles"] == [[1.5, 2.5]]


@pytest.mark.parametrize(
    "name,stored",
    [
        ("endsolid é 😀", None),
        ("facet normal 0 0 1", None),
        ("MeshVersionFormatted $Nodes", None),
        ("a\x01b\tc", "a b c"),
        ("endloop endfacet", "endloop_endfacet"),
    ],
)
def test_the_name_of_a_solid_comes_back_or_is_named(name, stored):
    text = named_msh(name).read_text().split("$ElementData")[0]
    text = text.replace('1 3 "', '2 1 "').replace("2\n1 1 2 3 1 1 2\n2 2 2 0", "1\n2 2 2 1")

    warnings = convert(saved("case.msh", text), "ours.stl")
    assert solids_in("ours.stl") == [stored or name]
    assert f'is called "{stored}"' in warnings if stored else warnings == ""


SIDES = {
    "Triangles": [(0, 0), (2, 0)],
    "Quadrilaterals": [(0, 0), (2, 0)],
    "Tetrahedra": [(0, 0, 0), (2, 0, 0), (0, 2, 0)],
    "Prisms": [(0, 0, 0), (2, 0, 0), (0, 2, 0)],
    "Pyramids": [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0)],
    "Hexahedra": [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0)],
}


def folded(keyword, heights):
    """Two cells on one side, which lie apart unless both heights have one sign."""
    side = SIDES[keyword]
    has_apex = keyword in ("Triangles", "Tetrahedra", "Pyramids")
    points, cells = list(side), []

    for height, step in zip(heights, (1, -1), strict=True):
        base = list(range(1, len(side) + 1))[::step]
        below = base[:1] if has_apex else base[::-1] if keyword == "Quadrilaterals" else base
        cells.append([*base, *range(len(points) + 1, len(points) + 1 + len(below)), 0])
        points += [(*side[corner - 1][:-1], height) for corner in below]
    return points, cells


def measures(path):
    file = api.HybOpen(path)
    api.HybValidate(file)
    if api.HybStatObject(file, 0).kind == api.HybGrid3D:
        return volumes(file)

    points = np.array(rows(file, api.HybCoordinates, kind="f8"))
    return [area(points[cell]) for cell in rows(file, api.HybCellVertices)]


@pytest.mark.parametrize("heights", [(3, 1), (1, 3), (-3, -1), (3, 0), (-1, 3)])
@pytest.mark.parametrize("keyword", SIDES)
def test_a_cell_that_is_inside_out(keyword, heights):
    points, cells = folded(keyword, heights)
    assert (
        convert(saved("case.mesh", gmf(points, **{keyword: cells})), "ours.hmg", "--strict") == ""
    )

    # The whole has a positive measure, however the cells are numbered.
    expected = np.array([heights[0], -heights[1]]) / (heights[0] - heights[1])
    found = np.array(measures("ours.hmg"))
    assert found.sum() > 0 and np.allclose(found / found.sum(), expected)
    assert [sorted(row) for row in tables("ours.hmg")[keyword]] == list(map(sorted, cells))


@pytest.mark.parametrize("keyword", SIDES)
def test_cells_that_overlap_by_their_numbering_too_are_named(keyword):
    points, (cell, _) = folded(keyword, (3, -1))
    path = saved("case.mesh", gmf(points, **{keyword: [cell, cell]}))

    assert "case.mesh: cell 1 overlaps cell 0" in convert(path, "ours.hmg", status=1)
    assert not Path("ours.hmg").exists()


def set_rows(call, *arguments, table):
    offsets = np.cumsum([0, *map(len, table)])
    values = np.array([value for row in table for value in row], "f8")
    call(*arguments, len(table), 0, offsets, values)


def started(kind, arrays):
    file = api.HybCreate("ours.hmg", 0)
    api.HybAddObject(file, kind, "mine")
    for array, table in arrays.items():
        set_rows(api.HybSetArray, file, array, table=table)
    return file


def assert_not_closed(file, words):
    with pytest.raises(Failure, match=words):
        api.HybClose(file)
    assert not Path("ours.hmg").exists()


@pytest.mark.parametrize("name", ["__boundary_types__", "__boundary_type__"])
@pytest.mark.parametrize(
    "table,words",
    [([[1, 2]] * 3, "one value"), ([[1, 2], [], [3]], "one value"), ([[0.5]] * 3, "does not fit")],
)
def test_boundary_types_are_one_integer_each(table, words, name):
    file = started(api.HybGrid2D, {api.HybCoordinates: KITE, api.HybCellVertices: [[0, 1, 2]]})
    with pytest.raises(Failure, match=words):
        set_rows(api.HybSetField, file, api.HybEdges, name, api.HybDouble, table=table)
    assert_not_closed(file, words)


TRIANGLE = {api.HybCoordinates: KITE, api.HybEdgeVertices: [[1, 2], [2, 3], [3, 1]]}
SHELL = {
    api.HybCoordinates: SPIKE[:4],
    api.HybEdgeVertices: [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
    api.HybFaceEdges: [[2, 1, 0], [0, 4, 3], [1, 5, 4], [2, 3, 5]],
}


@pytest.mark.parametrize(
    "kind,arrays,words",
    [
        (api.HybGrid2D, TRIANGLE | {api.HybNeighbours: [[0, -1], [0, -1], [-1, -1]]}, "cell 0"),
        (api.HybGrid2D, TRIANGLE | {api.HybNeighbours: [[1, -1]] * 3}, "cell 0"),
        (api.HybGrid3D, SHELL | {api.HybNeighbours: [[0, -1]] * 3 + [[-1, -1]]}, "cell 0"),
        (api.HybGrid3D, SHELL | {api.HybNeighbours: [[0, -1]] * 3 + [[-1, 0]]}, "cell 0"),
        (api.HybSurface3D, SHELL | {api.HybFaceEdges: [[2, 1, 0], [0, 4, 5]]}, "face 1"),
    ],
)
def test_what_is_open_is_not_written(kind, arrays, words):
    assert_not_closed(started(kind, arrays), f'"mine": the .* of {words} do not')


WHOLE_OBJECTS = [
    (api.HybContour2D, TRIANGLE),
    (api.HybGrid2D, TRIANGLE | {api.HybNeighbours: [[0, -1]] * 3}),
    (api.HybGrid2D, {api.HybCoordinates: KITE, api.HybCellVertices: [[0, 1, 3], [1, 2, 3]]}),
    (api.HybSurface3D, SHELL),
    (api.HybSurface3D, {api.HybCoordinates: SPIKE, api.HybFaceVertices: [[0, 1, 2], [1, 2, 4, 3]]}),
    (api.HybGrid3D, SHELL | {api.HybNeighbours: [[0, -1]] * 4}),
    (api.HybGrid3D, {api.HybCoordinates: SPIKE, api.HybCellVertices: [[0, 1, 2, 3], [1, 2, 3, 4]]}),
    (api.HybGrid3D, {}),
]


def add_at_random(file, choices):
    def perhaps_changed(table):
        table = [list(row) for row in table]
        if table and choices.random() < 0.2:
            row = choices.choice(table)
            at = choices.randrange(len(row) + 1)
            row[at : at + choices.choice([0, 1, 1, 1])] = [choices.randint(-1, 4)]
        return table

    def name():
        return choices.choice([*NAMES, *FORBIDDEN, "__boundary_types__", "__boundary_type__"])

    if choices.random() < 0.3:
        api.HybAddFlow(file, name())
        api.HybAddCommand(file, name(), name(), name(), choices.randint(0, 1))
        api.HybAddBoundaryName(file, choices.choice([0, -(2**31)]), name())

    kind, arrays = choices.choice(WHOLE_OBJECTS)
    api.HybAddObject(file, kind, name())
    for array, table in arrays.items():
        set_rows(api.HybSetArray, file, array, table=perhaps_changed(table))

    for support, array in [
        (api.HybVertices, api.HybCoordinates),
        (api.HybEdges, api.HybEdgeVertices),
        (api.HybFaces, api.HybFaceEdges),
    ]:
        if array in arrays and choices.random() < 0.4:
            row = choices.choice([[], [-128], [1], [1], [7, 0], [0.5], [np.nan]])
            storage = choices.choice([api.HybChar, api.HybInt, api.HybFloat, api.HybDouble])
            table = perhaps_changed([row] * len(arrays[array]))
            set_rows(api.HybSetField, file, support, name(), storage, table=table)

    if arrays and choices.random() < 0.3:
        side = [1, 2] if kind in (api.HybContour2D, api.HybGrid2D) else [0, 1, 2]
        set_rows(api.HybSetBoundary, file, choices.choice([5, -128]), table=perhaps_changed([side]))


def test_what_we_write_we_read():
    successes = 0
    for seed in range(500):
        choices = random.Random(seed)
        path = Path("ours.hmp")
        previous = path.read_bytes() if path.exists() else None

        appends = previous and choices.random() < 0.2
        file = api.HybAppend(path) if appends else api.HybCreate(path, choices.randint(0, 1))
        with contextlib.suppress(Failure):
            for _ in range(choices.randint(1, 2)):
                add_at_random(file, choices)
        try:
            api.HybClose(file)
        except Failure:
            assert (path.read_bytes() if path.exists() else None) == previous
            continue

        successes += 1
        assert run(TOOL, "check", path).stderr == "", seed
        ElementTree.fromstring(path.read_bytes().split(END)[0] + END)
    assert 120 < successes < 400


CORNER_COUNTS = {"Edges": 2, "Triangles": 3, "Quadrilaterals": 4}
VOLUME_CORNER_COUNTS = {"Tetrahedra": 4, "Pyramids": 5, "Prisms": 6, "Hexahedra": 8}


def tangled_mesh(choices):
    """Its cells may be flat, overlap, or name a vertex twice."""
    dimension = choices.choice([2, 3])
    points = [choices.choices([0, 1, 2, 3.5], k=dimension) for _ in range(9)]
    sizes = CORNER_COUNTS | VOLUME_CORNER_COUNTS if dimension == 3 else CORNER_COUNTS

    def cell(size):
        pick = choices.choices if choices.random() < 0.2 else choices.sample
        return [*pick(range(1, 10), k=size), choices.choice([0, 1, -200])]

    keywords = choices.sample(list(sizes), choices.randint(1, 2))
    cells = {one: [cell(sizes[one]) for _ in range(choices.randint(1, 3))] for one in keywords}
    return gmf(points, **cells)


@pytest.mark.parametrize("extension", ["hmp", "hmc", "sth", "smsh", "stl"])
def test_what_a_conversion_writes_we_read(extension):
    successes = 0
    for seed in range(80):
        choices = random.Random(seed)
        target = Path(f"{seed}.{extension}")
        flags = ["--allow-loss", choices.choice(["--ascii", "--binary"])]

        source = saved("case.mesh", tangled_mesh(choices))
        status = run(TOOL, "convert", source, target, *flags, status=None).returncode
        assert status == (0 if target.exists() else 1), seed
        if status == 0:
            successes += 1
            assert run(TOOL, "check", target.rename("nameless")).stderr == "", seed
    assert successes > 30


def test_sides_are_marked_one_by_one():
    file = started(api.HybContour2D, TRIANGLE)
    set_rows(
        api.HybSetField, file, api.HybEdges, "__boundary_type__", api.HybFloat, table=[[7]] * 3
    )
    for boundary_type, side in [(1, [2, 1]), (900, [1, 3]), (2, [1, 2])]:
        set_rows(api.HybSetBoundary, file, boundary_type, table=[side])
    api.HybClose(file)
    assert values_of("ours.hmg", "__boundary_types__", api.HybEdges) == [[2], [7], [900]]


def test_sides_are_looked_for_anew_once_they_have_changed():
    file = started(api.HybContour2D, TRIANGLE)
    set_rows(api.HybSetBoundary, file, 4, table=[[2, 3]])
    set_rows(api.HybSetArray, file, api.HybEdgeVertices, table=[[1, 2], [3, 1], [0, 3]])
    set_rows(api.HybSetBoundary, file, 5, table=[[3, 0]])
    with pytest.raises(Failure, match="no side has the vertices of row 1"):
        set_rows(api.HybSetBoundary, file, 6, table=[[1, 2], [2, 3]])
    api.MeshportAbandon(file)
