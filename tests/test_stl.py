"""STL in the tool and through the libMeshb calls, judged by VTK's own reader and writer."""

import gzip
import json
import struct
from collections import Counter
from pathlib import Path

import gmsh
import numpy as np
import pytest
from gmsh_files import session
from programs import ROOT, TOOL, convert, program, refusal, run, saved, tables
from test_convert import gmf
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersSources import vtkSphereSource
from vtkmodules.vtkIOGeometry import vtkSTLReader, vtkSTLWriter

CUBE = ROOT / "examples" / "cube.mesh"
FLAGS = {"text": "--ascii", "binary": "--binary"}
each_encoding = pytest.mark.parametrize("encoding", FLAGS)

# A tetrahedron's faces, turned outwards. Every coordinate fits 32 bits.
POINTS = [[0, 0, 0], [0, 2, 0], [1.5, 0, 0], [0, 0, 0.25]]
FACES = [[1, 2, 3], [1, 3, 4], [3, 2, 4], [2, 1, 4]]
TETRAHEDRON = np.array(POINTS)[np.array(FACES) - 1]

# The unit cube in a hexahedron's order, and for each kind of cell its nodes, its boundary's
# triangles, and its volume.
BOX = [[x, y, z] for z in (0, 1) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]]
VOLUMES = {
    "Tetrahedra": ([[1, 2, 4, 5], [2, 3, 4, 5]], 6, 1 / 3),
    "Pyramids": ([[1, 2, 3, 4, 5]], 6, 1 / 3),
    "Prisms": ([[1, 2, 3, 5, 6, 7], [1, 3, 4, 5, 7, 8]], 12, 1),
    "Hexahedra": ([[1, 2, 3, 4, 5, 6, 7, 8]], 12, 1),
}


class SeenByVtk:
    """What VTK reads, without its forgiveness for a binary file that begins with `solid`."""

    def __init__(self, path):
        reader = vtkSTLReader()
        complaints = []
        for event in ("ErrorEvent", "WarningEvent"):
            reader.AddObserver(event, lambda _, event: complaints.append(event))
        reader.SetFileName(str(path))
        reader.SetRelaxedConformance(False)
        reader.ScalarTagsOn()
        reader.Update()
        assert complaints == []

        surface = reader.GetOutput()
        self.points = vtk_to_numpy(surface.GetPoints().GetData()).astype(float)
        self.triangles = vtk_to_numpy(surface.GetPolys().GetConnectivityArray()).reshape(-1, 3)
        self.corners = self.points[self.triangles]

        # VTK has labels for a text file only, and gives its names as the lines of one string.
        labels = surface.GetCellData().GetScalars()
        self.labels = None if labels is None else vtk_to_numpy(labels).astype(int)
        self.names = reader.GetHeader().split("\n")

    def solids(self):
        """The corners of each solid's triangles."""
        return [self.corners[self.labels == label].tolist() for label in np.unique(self.labels)]

    def area_vectors(self):
        first, second, third = self.corners.transpose(1, 0, 2)
        return np.cross(second - first, third - first) / 2

    def volume(self):
        """Positive if the triangles face outwards. The origin is moved off every face's plane."""
        return np.sum((self.corners[:, 0] + [3, 5, 7]) * self.area_vectors()) / 3

    def is_closed(self):
        """Whether each edge is run along once in each direction."""
        edges = Counter((row[at - 1], row[at]) for row in self.triangles for at in range(3))
        return all(count == 1 == edges[end, start] for (start, end), count in edges.items())


def sphere_by_vtk(name, encoding, resolution=12):
    sphere = vtkSphereSource()
    sphere.SetThetaResolution(resolution)
    sphere.SetPhiResolution(resolution)

    writer = vtkSTLWriter()
    writer.SetInputConnection(sphere.GetOutputPort())
    writer.SetFileName(name)
    if encoding == "binary":
        writer.SetFileTypeToBinary()
    assert writer.Write() == 1
    return Path(name)


def solid(name, triangles):
    lines = [f"solid {name}"]
    for corners in triangles:
        lines += ["facet normal 0 0 0", "outer loop"]
        lines += [f"vertex {x} {y} {z}" for x, y, z in corners]
        lines += ["endloop", "endfacet"]
    return "\n".join([*lines, f"endsolid {name}", ""])


def binary(title, triangles, attribute=0):
    facets = [struct.pack("<12fH", 0, 0, 0, *corners.ravel(), attribute) for corners in triangles]
    return struct.pack("<80sI", title, len(facets)) + b"".join(facets)


def with_references(rows, references=None):
    references = references or [0] * len(rows)
    return [[*row, reference] for row, reference in zip(rows, references, strict=True)]


def tetrahedron_mesh(references=None, points=POINTS):
    text = gmf(Vertices=with_references(points), Triangles=with_references(FACES, references))
    return saved("surface.mesh", text)


def info(path):
    return json.loads(run(TOOL, "info", path, "--json").stdout)


def names(path):
    """The name of each reference of the triangles, once the file is converted to GMF."""
    convert(path, "named.meshb")
    rows = info("named.meshb")["names"]
    assert all(row["keyword"] == "Triangles" for row in rows)
    return {row["reference"]: row["name"] for row in rows}


def assert_is_tetrahedron(path, references=None):
    found = tables(path)
    assert found["Vertices"] == with_references(POINTS)
    assert found["Triangles"] == with_references(FACES, references)


@each_encoding
@pytest.mark.parametrize("way", ["line", "block"])
def test_a_program_reads_what_vtk_writes(encoding, way):
    path = sphere_by_vtk("sphere.stl", encoding, resolution=60)
    expected = SeenByVtk(path)
    found = tables(path, way)
    vertices, triangles = np.array(found["Vertices"]), np.array(found["Triangles"])

    # VTK also numbers the merged corners in order of first use, but keeps only 32 bits.
    assert np.array_equal(vertices[:, :3].astype(np.float32), expected.points)
    assert np.array_equal(triangles[:, :3] - 1, expected.triangles)
    assert len(vertices) == len(triangles) // 2 + 2

    # VTK gives its one solid a name.
    assert set(triangles[:, 3]) == {1 if encoding == "text" else 0}


@each_encoding
def test_info_and_check_go_by_content(encoding):
    path = sphere_by_vtk("sphere.data", encoding)
    found = info(path)
    assert (found["format"], found["encoding"]) == ("STL", encoding)
    assert "no fault found" in run(TOOL, "check", path).stdout


@each_encoding
@pytest.mark.parametrize("between", ["sphere.meshb", "sphere.msh"])
def test_there_and_back(encoding, between):
    original = sphere_by_vtk("sphere.stl", encoding)
    assert convert(original, between, "--strict") == ""
    assert convert(between, "back.stl", FLAGS[encoding], "--strict") == ""

    back = SeenByVtk("back.stl")
    assert np.array_equal(back.corners, SeenByVtk(original).corners)
    assert back.is_closed() and back.volume() > 0


@each_encoding
def test_the_flags_choose_the_encoding(encoding):
    texts = [tetrahedron_mesh(), saved("text.stl", solid("", TETRAHEDRON))]
    for source in [*texts, saved("binary.stl", binary(b"", TETRAHEDRON))]:
        assert convert(source, "out.STL", FLAGS[encoding], "--strict") == ""
        assert info("out.STL")["encoding"] == encoding
        assert Path("out.STL").read_bytes().startswith(b"solid") == (encoding == "text")
        assert np.array_equal(SeenByVtk("out.STL").corners, TETRAHEDRON)


def test_normals_follow_the_winding():
    convert(tetrahedron_mesh(), "out.stl", "--binary")
    facets = struct.iter_unpack("<12fH", Path("out.stl").read_bytes()[84:])
    normals = [facet[:3] for facet in facets]

    areas = SeenByVtk("out.stl").area_vectors()
    assert np.allclose(normals, areas / np.linalg.norm(areas, axis=1, keepdims=True))


def test_a_program_writes_stl():
    run(program("copy_mesh.c"), tetrahedron_mesh(), "out.stl")
    assert np.array_equal(SeenByVtk("out.stl").corners, TETRAHEDRON)


def test_each_solid_is_a_named_group():
    path = saved("two.stl", solid("base", TETRAHEDRON[:1]) + solid("the sides", TETRAHEDRON[1:]))
    assert_is_tetrahedron(path, (SeenByVtk(path).labels + 1).tolist())
    assert names(path) == {1: "base", 2: "the sides"}

    for between in ("two.meshb", "two.msh"):
        assert convert(path, between, "--strict") == ""
        assert convert(between, "back.stl", "--ascii", "--strict") == ""
        back = SeenByVtk("back.stl")
        assert back.names == ["base", "the sides"]
        assert back.solids() == SeenByVtk(path).solids()


def test_only_a_lone_solid_without_a_name_has_no_reference():
    assert_is_tetrahedron(saved("one.stl", solid("", TETRAHEDRON)))
    assert names("one.stl") == {}

    two = solid("", TETRAHEDRON[:2]) + solid("", TETRAHEDRON[2:])
    assert_is_tetrahedron(saved("two.stl", two), [1, 1, 2, 2])


def test_each_reference_becomes_a_solid():
    convert(tetrahedron_mesh([7, 3, 7, 3]), "out.stl", "--ascii")
    expected = [TETRAHEDRON[0::2].tolist(), TETRAHEDRON[1::2].tolist()]
    assert sorted(SeenByVtk("out.stl").solids()) == sorted(expected)


def test_binary_cannot_hold_groups():
    path = saved("two.stl", solid("base", TETRAHEDRON[:1]) + solid("sides", TETRAHEDRON[1:]))
    convert(path, "out.stl", "--binary", "--strict", status=1)
    assert not Path("out.stl").exists()

    assert "warning" in convert(path, "out.stl", "--binary")
    assert np.array_equal(SeenByVtk("out.stl").corners, TETRAHEDRON)


def test_a_name_cannot_change_the_structure():
    convert(saved("one.stl", solid("a_endsolid_solid b", TETRAHEDRON)), "one.meshb")
    hostile = Path("one.meshb").read_bytes().replace(b"a_endsolid_solid", b"a\nendsolid\nsolid")
    convert(saved("hostile.meshb", hostile), "out.stl", "--ascii")

    seen = SeenByVtk("out.stl")
    assert seen.names == ["a endsolid solid b"]
    assert seen.solids() == [TETRAHEDRON.tolist()]


TEXT = solid("part", TETRAHEDRON)
ORDINARY_TEXT = {
    "upper case": TEXT.upper(),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "no endsolid": TEXT.removesuffix("endsolid part\n"),
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "Fortran's numbers": TEXT.replace("0.25", "2.5D-01"),
    "minus zero": "vertex -0.0 0.0 -0.0".join(TEXT.rsplit("vertex 0.0 0.0 0.0", 1)),
    "gzip": gzip.compress(TEXT.encode()),
}


@pytest.mark.parametrize("form", ORDINARY_TEXT)
def test_ordinary_text(form):
    assert_is_tetrahedron(saved("part.stl", ORDINARY_TEXT[form]), [1] * 4)


@pytest.mark.parametrize("tail", [b"", b"\n", bytes(100), b"\nendsolid part\n"], ids=len)
def test_a_binary_file_may_begin_with_solid(tail):
    path = saved("part.stl", binary(b"solid part\n", TETRAHEDRON) + tail)
    assert info(path)["encoding"] == "binary"
    assert_is_tetrahedron(path)


def test_gmsh_writes_a_binary_header_for_each_surface():
    with session() as model:
        model.occ.addBox(0, 0, 0, 1, 1, 1)
        model.occ.synchronize()
        model.mesh.generate(2)
        count = len(model.mesh.getElementsByType(2)[0])
        gmsh.option.setNumber("Mesh.Binary", 1)
        gmsh.option.setNumber("Mesh.StlOneSolidPerSurface", 1)
        gmsh.write("box.stl")

    assert Path("box.stl").stat().st_size == 6 * 84 + 50 * count
    assert len(tables("box.stl")["Triangles"]) == count


DAMAGED = {
    "cut inside a facet": (TEXT[: TEXT.rindex("vertex")], ":27: ", "cut short inside a facet"),
    "two vertices": (TEXT.replace("vertex 0.0 2.0 0.0\n", "", 1), ":6: ", "3 vertices"),
    "four vertices": (TEXT.replace("endloop", "vertex 1 1 1\nendloop", 1), ":7: ", "3 vertices"),
    "shorter than its count": (binary(b"", TETRAHEDRON)[:-50], ": byte 234: ", "cut short"),
    "short, and like text": (binary(b"solid a", TETRAHEDRON)[:-1], ": byte 283: ", "cut short"),
}


@pytest.mark.parametrize("case", DAMAGED)
def test_a_damaged_file_is_refused(case):
    content, place, cause = DAMAGED[case]
    path = saved("bad.stl", content)

    for message in (refusal(path), convert(path, "out.mesh", status=1)):
        assert message.startswith(f"meshport: bad.stl{place}") and cause in message
    assert not Path("out.mesh").exists()


def test_check_finds_a_coordinate_that_is_not_finite():
    path = saved("bad.stl", TEXT.replace("0.25", "nan"))
    assert "not finite" in run(TOOL, "check", path, status=1).stderr


def test_colours_survive_a_copy_and_are_otherwise_named():
    path = saved("red.stl", binary(b"a title", TETRAHEDRON, attribute=0xFC00))
    assert convert(path, "copy.stl", "--strict") == ""
    assert Path("copy.stl").read_bytes() == path.read_bytes()

    assert "warning" in convert(path, "out.mesh")
    convert(path, "out.mesh", "--strict", status=1)


@each_encoding
def test_a_quadrangle_becomes_two_triangles(encoding):
    text = gmf(Vertices=with_references(BOX[:4]), Quadrilaterals=[[1, 2, 3, 4, 0]])
    convert(saved("square.mesh", text), "out.stl", FLAGS[encoding])

    seen = SeenByVtk("out.stl")
    assert seen.area_vectors().tolist() == [[0, 0, 0.5]] * 2
    assert seen.corners.mean(axis=(0, 1)).tolist() == [0.5, 0.5, 0]


@each_encoding
@pytest.mark.parametrize("keyword", VOLUMES)
def test_a_volume_mesh_gives_its_boundary(keyword, encoding):
    cells, triangles, volume = VOLUMES[keyword]
    points = BOX[: np.max(cells)]
    text = gmf(Vertices=with_references(points), **{keyword: with_references(cells)})
    path = saved("volume.mesh", text)
    singular = keyword.lower()[:-1]

    assert singular in convert(path, "out.stl", FLAGS[encoding], "--strict", status=1).lower()
    assert not Path("out.stl").exists()

    warning = convert(path, "out.stl", FLAGS[encoding])
    assert "warning" in warning and singular in warning.lower()
    seen = SeenByVtk("out.stl")
    assert len(seen.triangles) == triangles and seen.is_closed()
    assert seen.volume() == pytest.approx(volume)


def test_a_mesh_with_surface_cells_gives_only_those():
    assert "tetrahedr" in convert(CUBE, "out.stl", "--ascii", "--allow-loss").lower()
    heights = [{z for row in rows for _, _, z in row} for rows in SeenByVtk("out.stl").solids()]
    assert heights == [{0}, {1}]


def test_text_keeps_every_digit_and_binary_warns():
    points = np.array(POINTS) + 1 / 3
    path = tetrahedron_mesh(points=points.tolist())

    assert convert(path, "text.stl", "--ascii", "--strict") == ""
    assert tables("text.stl")["Vertices"] == with_references(points.tolist())

    assert "32 bits" in convert(path, "binary.stl", "--binary", "--strict", status=1)
    assert not Path("binary.stl").exists()

    warning = convert(path, "binary.stl", "--binary")
    assert "warning" in warning and "32 bits" in warning
    assert np.array_equal(SeenByVtk("binary.stl").points, points.astype(np.float32))


def test_a_value_too_large_for_binary_leaves_the_previous_file():
    path = tetrahedron_mesh(points=[*POINTS[:3], [0, 0, 1e39]])
    assert "32 bits" in convert(path, saved("out.stl", "previous"), "--binary", status=1)
    assert Path("out.stl").read_text() == "previous"
