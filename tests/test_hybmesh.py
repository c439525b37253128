"""HybMesh, by geometry and against Python's own XML parser."""

import struct
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from gmsh_files import mixed, save, seen_by_gmsh, session
from programs import TOOL, convert, corpus, run, saved, tables

from capi import Failure, api, filled

# A unit square with a triangular roof. The roof's edge at the top is split, so it is a pentagon.
HOUSE = (
    b"""<?xml version="1.0"?>
<HybMeshData ver="0.5"><!-- a comment -->
<GRID2D name="house" colour="red">
<N_VERTICES>7</N_VERTICES><N_EDGES>8</N_EDGES><N_CELLS>2</N_CELLS>
<VERTICES><COORDS type="float" format="ascii">0 0 1 0 1 1 0 1 .75 1.5 .5 2 .25 1.5</COORDS>
</VERTICES>
<EDGES>
<VERT_CONNECT type="int" format="ascii">1 0 1 2 3 2 3 0 2 4 5 4 5 6 6 3</VERT_CONNECT>
<CELL_CONNECT type="int" format="ascii">-1 0 0 -1 1 0 0 -1 1 -1 -1 1 1 -1 1 -1</CELL_CONNECT>
<FIELD name="__boundary_types__" type="char" format="ascii">1 2 0 2 3 3 3 3</FIELD>
</EDGES>
<CELLS><FIELD name="lists" type="double" format="ascii" dim="variable">2 1.5 2.5 0</FIELD>
<FIELD name="heat" type="double" format="binary"><START>3</START></FIELD></CELLS>
<MINE key="a &amp; b">kept</MINE>
</GRID2D>
</HybMeshData>"""
    + b"pad"
    + struct.pack("<2d", 20, 30)
)


def rows(file, array, which=0, kind="i4"):
    about = api.HybStatArray(file, which, array)
    arguments = (file, which, array, 0, about.row_count)
    values = filled(api.HybGetArray, *arguments, shape=about.value_count, kind=kind)
    offsets = filled(api.HybGetOffsets, *arguments, shape=about.row_count + 1, kind="i8")
    return [row.tolist() for row in np.split(values, offsets[1:-1])]


def area(points):
    x, y = np.array(points).T[:2]
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def volumes(file):
    points, faces = (
        np.array(rows(file, api.HybCoordinates, kind="f8")),
        rows(file, api.HybFaceVertices),
    )
    cones = [
        sum(np.linalg.det(points[[face[0], *face[at : at + 2]]]) for at in range(1, len(face) - 1))
        / 6
        for face in faces
    ]
    cells = zip(rows(file, api.HybCellSides), rows(file, api.HybCellSideSigns), strict=True)
    return [np.take(cones, sides) @ signs for sides, signs in cells]


@pytest.mark.parametrize("flags", [None, [], ["--ascii"], ["--binary"]])
def test_a_grid_reads_and_survives_a_rewrite(flags):
    path = saved("case.hmg", HOUSE)
    if flags is not None:
        assert convert(path, path := Path("ours.hmg"), *flags) == ""
    file = api.HybOpen(path)
    api.HybValidate(file)
    assert api.HybFindObject(file, "house", api.HybGrid2D).object == 0
    points = np.array(rows(file, api.HybCoordinates, kind="f8"))
    assert [area(points[cell]) for cell in rows(file, api.HybCellVertices)] == [1, 0.5]
    assert np.ravel(rows(file, api.HybBoundaryTypes)).tolist() == [1, 2, 0, 2, 3, 3, 3, 3]
    lists, heat = (api.HybFindField(file, 0, api.HybCells, name) for name in ["lists", "heat"])
    assert rows(file, lists, kind="f4") == [[1.5, 2.5], []] and rows(file, heat) == [[20], [30]]
    with pytest.raises(Failure, match="1.5 does not fit a 32-bit integer"):
        rows(file, lists)
    root = ElementTree.fromstring(path.read_bytes().split(b"</HybMeshData>")[0] + b"</HybMeshData>")
    assert (root.get("ver"), root[0].get("colour")) == ("0.5", "red")
    assert (root[0].find("MINE").attrib, root[0].findtext("MINE")) == ({"key": "a & b"}, "kept")


def test_a_grid_through_the_libmeshb_calls():
    mesh = tables(saved("case.hmg", HOUSE))
    points = np.array([[0, 0, 0], *mesh["Vertices"]])
    assert area(points[np.array(mesh["Quadrilaterals"][0][:4], int)]) == 1
    assert area(points[np.array(mesh["BoundaryPolygonVertices"], int).ravel()]) == 0.5
    assert sum(area([[0, 0], *points[[int(a), int(b)], :2]]) for a, b, _ in mesh["Edges"]) == 1.5
    assert [edge[2] for edge in mesh["Edges"]] == [1, 2, 2, 3, 3, 3, 3]
    assert (mesh["SolAtQuadrilaterals"], mesh["SolAtBoundaryPolygons"]) == ([[20]], [[30]])
    assert 'field "lists"' in convert("case.hmg", "house.meshb")
    assert "house.solb: read" in convert("house.meshb", "back.hmg", "--strict")
    assert tables("back.hmg") == mesh


@pytest.mark.parametrize("binary", [0, 1])
def test_a_grid_from_its_cells(binary):
    with session():
        mixed()
        save("mixed.msh")
    points, found, _ = seen_by_gmsh("mixed.msh")
    cells = [np.array(cell) - 1 for kind in (4, 5, 6, 7) for cell in found[kind, 0]]
    cells[0] = cells[0][[1, 0, 2, 3]]
    file = api.HybCreate("ours.hmg", binary)
    api.HybAddObject(file, api.HybGrid3D, "<mixed>")
    api.HybSetArray(
        file,
        api.HybCoordinates,
        len(points),
        3,
        None,
        np.array([points[tag] for tag in sorted(points)]),
    )
    offsets = np.cumsum([0, *map(len, cells)])
    api.HybSetArray(file, api.HybCellVertices, len(cells), 0, offsets, np.concatenate(cells))
    api.HybSetBoundary(file, 300, 1, 4, None, np.array(found[3, 7][0]) - 1)
    api.HybClose(file)
    file = api.HybOpen("ours.hmg")
    api.HybValidate(file)
    assert min(volumes(file)) > 0 and np.isclose(sum(volumes(file)), 2.5)
    assert list(map(sorted, rows(file, api.HybCellVertices))) == list(map(sorted, cells))
    convert("ours.hmg", "back.msh")
    with session("back.msh") as model:
        tags = np.concatenate(model.mesh.getElements(3)[1])
        assert min(model.mesh.getElementQualities(tags, "minDetJac")) > 0
        assert np.isclose(sum(model.mesh.getElementQualities(tags, "volume")), 2.5, rtol=1e-2)
    assert [sorted(face) for face in seen_by_gmsh("back.msh")[1][3, 300]] == [
        sorted(found[3, 7][0])
    ]


def test_polyhedra():
    """A prism over a pentagon, whose faces the file turns either way."""
    ring = [(0, 0), (2, 0), (3, 1), (1, 2), (-1, 1)]
    faces = [[1, 2, 3, 4, 5], [6, 7, 8, 9, 10]] + [
        [k, k % 5 + 1, k % 5 + 6, k + 5] for k in range(1, 6)
    ]
    starts = np.cumsum([1, *map(len, faces)])[:-1]
    text = "MeshVersionFormatted 2 Dimension 3 Vertices 10 "
    text += " ".join(f"{x} {y} {z} 0" for z in (0, 2) for x, y in ring)
    text += " InnerPolygonHeaders 7 " + " ".join(f"{start} 0" for start in starts)
    text += " InnerPolygonVertices 30 " + " ".join(str(vertex) for face in faces for vertex in face)
    text += " PolyhedraHeaders 1 1 9 PolyhedraFaces 7 1 2 3 4 5 6 7"
    assert convert(saved("case.mesh", text), "ours.hmg") == ""
    assert np.allclose(volumes(api.HybOpen("ours.hmg")), [10])
    mesh = tables("ours.hmg")
    assert mesh["PolyhedraHeaders"] == [[1, 9]] and len(mesh["InnerPolygonVertices"]) == 30
    assert (len(mesh["Quadrilaterals"]), len(mesh["BoundaryPolygonHeaders"])) == (5, 2)
    assert "1 Polyhedra;" in convert("ours.hmg", "ours.msh", status=1)


def test_a_project():
    file = api.HybCreate("ours.hmp", 0)
    api.HybAddFlow(file, "main")
    api.HybAddCommand(file, "AddUnfRectGrid", "{'p0': '0 0'} <&>", "first\nline", 1)
    api.HybAddCommand(file, "RemoveGeom", "{}", None, 0)
    api.HybAddBoundaryName(file, 2, "wall</NAME>")
    api.HybAddObject(file, api.HybContour2D, "line")
    api.HybSetArray(file, api.HybCoordinates, 2, 2, None, np.array([0, 0, 1, 1]))
    api.HybSetArray(file, api.HybEdgeVertices, 1, 2, None, np.array([0, 1]))
    api.HybSetArray(file, api.HybBoundaryTypes, 1, 1, None, np.array([2]))
    api.HybSetField(file, api.HybVertices, "mass", api.HybFloat, 2, 1, None, np.array([0.5, 4]))
    api.HybAddObject(file, api.HybSurface3D, "patch")
    api.HybSetArray(file, api.HybCoordinates, 3, 3, None, np.eye(3))
    api.HybSetArray(file, api.HybFaceVertices, 1, 3, None, np.array([2, 1, 0]))
    api.HybClose(file)
    flow = ElementTree.parse("ours.hmp").find("FLOW")
    assert flow.findtext("COMMANDS/COM[@current='1']/LINE") == "{'p0': '0 0'} <&>"
    assert flow.findtext("STATE/BTYPE[@index='2']/NAME") == "wall</NAME>"
    assert flow.findtext("STATE/CONTOUR2D/VERTICES/FIELD[@type='float']").split() == ["0.5", "4"]
    file = api.HybOpen(
        saved("theirs.hmp", Path("ours.hmp").read_text().replace("COMMENT", "COMMENS"))
    )
    about = api.HybStatFlow(file, 0)
    assert (about.result, about.command_count, about.current, about.name_count) == ("main", 2, 0, 1)
    assert api.HybGetCommand(file, 0, 0, api.HybCommandComment) == "first\nline"
    assert api.HybGetBoundaryName(file, 0, 0).boundary_type == 2
    assert api.HybStatObject(file, 1).flow == 0 and rows(file, api.HybFaceVertices, 1) == [
        [2, 1, 0]
    ]
    assert '["patch"]' in convert("ours.hmp", "ours.mesh", status=1)
    convert("ours.hmp", "ours.mesh", "--object", "line")
    assert "5 2 wall</NAME>" in Path("ours.mesh").read_text()
    assert tables("ours.hmp", env={"MESHPORT_OBJECT": "1"})["Triangles"] == [[3, 2, 1, 0]]


@pytest.mark.parametrize(
    "old,new,words",
    [
        ("<N_EDGES>8", "<N_EDGES>9", ':8: GRID2D "house": EDGES VERT_CONNECT: it holds 16 values'),
        ("5 6 6 3<", "5 6 6 7<", "VERT_CONNECT: index 7 is not among the 7 VERTICES"),
        ("5 6 6 3<", "5 6 6 0<", "the edges of cell 1 do not form one ring"),
        (".75", "0,75", ':5: GRID2D "house": VERTICES COORDS: expected a real'),
        ("<START>3", "<START>4", "CELLS heat: the binary section is cut short"),
        ("2 1.5 2.5 0", "9 1.5 2.5 0", "row 0 cannot have 9 values"),
        ("</GRID2D>", "</GRID3D>", "broken XML"),
        ("kept", "<a>" * 100 + "</a>" * 100, "nested more than 64 deep"),
        ("kept", "&own;", "the entity &own; is not one of XML's own"),
    ],
)
def test_damage_is_named(old, new, words):
    content = HOUSE.replace(old.encode(), new.encode())
    content = content.replace(b"?>", b'?><!DOCTYPE x [<!ENTITY own SYSTEM "other.txt">]>')
    saved("other.txt", "never loaded")
    assert words in run(TOOL, "check", saved("case.hmg", content), status=1).stderr


@pytest.mark.parametrize("path", corpus("hybmesh/*.hm?"))
def test_real_files(path):
    def elements(path):
        def words(element):
            text = (element.text or "").split()
            return [float(word) for word in text] if element.get("type") else text

        return [(one.tag, one.attrib, words(one)) for one in ElementTree.parse(path).iter()]

    assert convert(path, "ours" + path.suffix) == ""
    assert elements("ours" + path.suffix) == elements(path)
    for tag, _, values in elements(path):
        if tag == "COORDS":
            assert (
                np.ravel(rows(api.HybOpen(path), api.HybCoordinates, kind="f8")).tolist() == values
            )
