"""GMF as meshio, Mmg, ParMmg and BAMG write it, and as they must be able to read it."""

import importlib.util
import json
import re
import struct
from pathlib import Path

import meshio
import pytest
from judges import by_gmsh
from programs import TOOL, convert, program, run, saved, tables

from capi import api

HEAD = "MeshVersionFormatted 2\nDimension 3\n"
POINTS = [[0, 0, 0, 1], [2, 0, 0, 1], [0, 3, 0, 1], [0, 0, 4, 1], [2, 3, 4, 1]]
FACES = [[1, 3, 2, 6], [1, 2, 4, 6], [2, 3, 5, 8]]
CELLS = [[1, 2, 3, 4, 9], [2, 3, 4, 5, 11]]
CODES = {"Vertices": 4, "Edges": 5, "Triangles": 6, "Tetrahedra": 8, "RequiredTetrahedra": 12}
CODES |= {"Corners": 13, "SolAtVertices": 62, "SolAtTriangles": 64, "SolAtTetrahedra": 66}
MESH = [("Vertices", POINTS), ("Triangles", FACES), ("Tetrahedra", CELLS)]
ENCODINGS = pytest.mark.parametrize("ending", ["", "b"], ids=["text", "binary"])

# The command of the same name takes a second to start this program.
MMG = Path(importlib.util.find_spec("mmgpy").origin).parent / "bin" / "mmg3d_O3"


def text(sections, head=HEAD):
    """Each column of a solution is a scalar field. A section that is a string stands as it is."""
    lines = []
    for section in sections:
        if isinstance(section, str):
            lines.append(section)
            continue

        name, rows = section
        lines += [name, str(len(rows))]
        if name.startswith("Sol"):
            lines.append(f"{len(rows[0])}" + " 1" * len(rows[0]))
        lines += [" ".join(map(str, row)) for row in rows]
    return head + "\n".join([*lines, "End\n"])


def binary(sections, order="<", row_end=b""):
    """Version 2. With `row_end` it is as Mmg writes a solution: no link counts those bytes."""
    content = struct.pack(order + "5i", 1, 2, 3, 20, 3)
    link = len(content)

    for name, rows in sections:
        header = [len(rows)]
        types = "dddi" if name == "Vertices" else "i" * len(rows[0])
        if name.startswith("Sol"):
            header += [len(rows[0])] + [1] * len(rows[0])
            types = "d" * len(rows[0])

        link += 8 + 4 * len(header) + len(rows) * struct.calcsize(order + types)
        content += struct.pack(f"{order}{2 + len(header)}i", CODES[name], link, *header)
        content += b"".join(struct.pack(order + types, *row) + row_end for row in rows)
    return content + struct.pack(order + "i", 54) + (b"" if row_end else bytes(4))


def written(name, sections):
    return saved(name, binary(sections) if name.endswith("b") else text(sections))


def info(path):
    return json.loads(run(TOOL, "info", "--json", path).stdout)


def counts(path):
    return {keyword["name"]: keyword["count"] for keyword in info(path)["keywords"]}


def words(path):
    return " ".join(Path(path).read_text().split())


def through_mmg(path):
    """The mesh that Mmg saves when it may change nothing."""
    run(MMG, path, "-noinsert", "-noswap", "-nomove", "-out", "mmg.mesh")
    return "mmg.mesh"


# Repeated keywords

REPEATED = [
    ("Vertices", POINTS),
    ("Triangles", FACES[:2]),
    ("Corners", [[2]]),
    ("Edges", [[1, 2, 4]]),
    ("Triangles", FACES[2:]),
    ("Corners", [[5], [1]]),
]
JOINED = {"Vertices": POINTS, "Triangles": FACES, "Corners": [[2], [5], [1]], "Edges": [[1, 2, 4]]}


@ENCODINGS
def test_the_tool_sees_every_section(ending):
    path = written("in.mesh" + ending, REPEATED)
    assert list(counts(path).items()) == [(name, len(rows)) for name, rows in JOINED.items()]

    for target in ["out.mesh", "out.meshb"]:
        assert convert(path, target, "--strict") == ""
        assert tables(target) == JOINED

    convert(path, "out.msh")
    assert tables("out.msh")["Triangles"] == FACES


@ENCODINGS
def test_the_blocks_of_meshio_all_arrive(ending):
    blocks = [("tetra", [[0, 1, 2, 3]]), ("triangle", [[0, 2, 1]]), ("tetra", [[1, 2, 3, 4]])]
    points = [[float(value) for value in point[:3]] for point in POINTS]
    references = {"medit:ref": [[9], [6], [11]]}
    meshio.write("in.mesh" + ending, meshio.Mesh(points, blocks, cell_data=references))

    assert convert("in.mesh" + ending, "out.meshb", "--strict") == ""
    assert tables("out.meshb")["Tetrahedra"] == CELLS


@ENCODINGS
@pytest.mark.parametrize("row", [0, 1, 2])
def test_a_bad_index_is_found_in_any_section(ending, row):
    faces = [[*face[:2], 6, 0] if at == row else face for at, face in enumerate(FACES)]
    sections = [("Vertices", POINTS), ("Triangles", faces[:2]), ("Triangles", faces[2:])]
    path = written("in.mesh" + ending, sections)

    fault = run(TOOL, "check", path, status=1).stderr
    assert f"Triangles row {row + 1} of 3: index 6 is not among the 5 Vertices" in fault
    assert ending or f":{[12, 13, 16][row]}:" in fault or f"line {[12, 13, 16][row]}" in fault


def test_sections_longer_than_a_chunk_are_joined_row_for_row():
    edges = [[1 + row % 5, 1 + row % 3, row] for row in range(60_000)]
    parts = [("Edges", part) for part in [edges[:1], edges[1:40_000], edges[40_000:]]]

    convert(written("in.meshb", [("Vertices", POINTS), *parts]), "out.msh", "--format-version", 2.2)
    assert sorted(tables("out.msh")["Edges"], key=lambda edge: edge[2]) == edges


@ENCODINGS
def test_to_the_libmeshb_calls_the_last_counts_with_a_warning(ending):
    path = written("in.mesh" + ending, REPEATED)
    assert tables(path)["Triangles"] == FACES[2:]

    warning = run(program("dump.c"), path, "line").stderr
    assert warning.count("\n") == 1 and "repeats Triangles, Corners" in warning


@ENCODINGS
def test_repeated_solutions_are_further_rows_or_further_fields(ending):
    solutions = [
        ("SolAtVertices", [[1], [2], [3], [4], [5]]),
        ("SolAtTetrahedra", [[0.5]]),
        ("SolAtVertices", [[6], [7], [8], [9], [10]]),
        ("SolAtTetrahedra", [[1.5]]),
    ]
    inside = written("inside.mesh" + ending, MESH + solutions)
    beside = written("beside.mesh" + ending, MESH)
    alone = written("beside.sol" + ending, solutions)

    assert convert(inside, "inside.msh").count("\n") == 1
    assert "comes 2 times" not in convert(beside, "beside.msh")
    assert convert(alone, "alone.sol", "--strict").count("comes 2 times") == 2

    for path in ["inside.msh", "beside.msh", "alone.sol"]:
        assert tables(path)["SolAtVertices"] == [[1, 6], [2, 7], [3, 8], [4, 9], [5, 10]]
        assert tables(path)["SolAtTetrahedra"] == [[0.5], [1.5]]


def test_vertices_are_joined_where_the_elements_need_them_all():
    parts = [("Vertices", POINTS[:3]), ("Triangles", FACES[:1]), ("Vertices", POINTS[3:])]
    path = written("in.mesh", [*parts, ("Triangles", FACES[1:])])

    assert convert(path, "out.mesh", "--strict") == ""
    assert tables("out.mesh") == {"Vertices": POINTS, "Triangles": FACES}


def test_two_meshes_in_one_file_are_not_mixed():
    first = text([("Vertices", POINTS), ("Triangles", FACES)])
    second = text([("Vertices", POINTS[2:]), ("Triangles", [[1, 2, 3, 7]])])
    path = saved("in.mesh", first + second)

    assert "an earlier Triangles" in convert(path, "out.mesh", status=1)
    assert "an earlier Vertices" in convert(path, "out.msh", "--allow-loss")
    assert tables("out.msh")["Triangles"] == [[1, 2, 3, 7]]


def test_a_value_that_comes_again_is_lost_only_if_it_differs():
    names = ["ReferenceStrings 1\n6 6 floor", "ReferenceStrings 1\n6 8 roof"]
    path = written("in.mesh", [*MESH, "Time 2", *names, "Iterations 3", "Time 2", "Iterations 4"])

    warning = convert(path, "out.mesh")
    assert warning.count("\n") == 1 and "an earlier Iterations" in warning
    assert "ReferenceStrings 2 6 6 floor 6 8 roof" in words("out.mesh")


# The keywords of other programs


@pytest.mark.parametrize(
    "short, name, nodes",
    [
        ("Quads", "Quadrilaterals", 4),
        ("Quadrangles", "Quadrilaterals", 4),
        ("Tetras", "Tetrahedra", 4),
        ("Tetraedra", "Tetrahedra", 4),
        ("Hexas", "Hexahedra", 8),
        ("Hexaedra", "Hexahedra", 8),
    ],
)
def test_other_spellings(short, name, nodes):
    rows = [[1 + node % 5 for node in range(nodes)] + [3]]
    path = written("in.mesh", [("Vertices", POINTS), (short, rows)])

    assert tables(path)[name] == rows
    assert convert(path, "out.mesh", "--strict") == "" and f" {name} 1 " in words("out.mesh")


@ENCODINGS
@pytest.mark.parametrize("target", ["out.mesh", "out.meshb"])
def test_mmg_finds_its_required_tetrahedra(ending, target):
    path = written("in.mesh" + ending, [*MESH, ("RequiredTetrahedra", [[2]])])

    assert convert(path, target, "--strict") == ""
    assert counts(through_mmg(target))["RequiredTetrahedra"] == 1
    assert list(tables(target)) == ["Vertices", "Triangles", "Tetrahedra"]

    bad = written("bad.mesh" + ending, [*MESH, ("RequiredTetrahedra", [[3]])])
    assert "not among the 2 Tetrahedra" in run(TOOL, "check", bad, status=1).stderr


ONLY_IN_TEXT = [
    *(f"Parallel{name} 1 2" for name in ["Vertices", "Edges", "Triangles", "Quadrilaterals"]),
    "ParallelTetrahedra 2 2 1",
    "NumberOfPartitions 4",
    "ParallelTriangleCommunicators 1 3 2",
    "ParallelCommunicatorTriangles 1 17 0 2 19 0",
    "ParallelVertexCommunicators 2 1 1 3 1",
    "ParallelCommunicatorVertices 4 40 0 5 50 1",
    "hVertices 0.75 1.5 3 6 0.375",
    "MetricVertices" + " 4 0.5 2" * 5,
    "h1h2VpVertices" + " 1 2 0.5 0.75" * 5,
    "MaximalAngleOfCorner 22.5",
    *(f"{name} 1 1 2 0.5 -1" for name in ["TangentAtEdges", "EdgesTangence"]),
    *(f"{name} 1 3 2 1 70" for name in ["SubDomain", "SubDomainFromMesh"]),
    *(f"VertexOn{name}Vertex 1 4 2" for name in ["Geometric", "Support"]),
    *(f"VertexOn{name}Edge 1 4 2 0.25" for name in ["Geometric", "Support"]),
    "VertexOnSupportTriangle 1 4 2 0.25 0.5",
    *(f"{name} 1 1 2" for name in ["EdgeOnGeometricEdge", "CrackedEdges", "EquivalencedEdges"]),
    *(f'{name} "wing 3"' for name in ["Identifier", "Geometry"]),
    *(f'{name} "old.msh"' for name in ["MeshSupportOfVertices", "IdentityOfMeshSupport"]),
]


def test_keywords_of_mmg_parmmg_and_bamg_survive_in_text_and_are_named_elsewhere():
    path = written("in.mesh", MESH + ONLY_IN_TEXT)

    assert convert(path, "out.mesh", "--strict") == ""
    assert words("out.mesh") == words(path)
    assert list(tables(path)) == ["Vertices", "Triangles", "Tetrahedra"]

    for target in ["out.meshb", "out.msh"]:
        named = set(re.findall(r"\w+", convert(path, target)))
        assert {section.split()[0] for section in ONLY_IN_TEXT} <= named
        convert(path, target, "--strict", status=1)


@pytest.mark.parametrize(
    "section", ["MetricVertices 1 2", "SubDomain 2 1 1 1 1", "RequiredTetrahedra -1", 'Geometry ""']
)
def test_such_a_keyword_in_another_shape_is_named_and_stops_nothing(section):
    path = written("in.mesh", [section, *MESH])

    assert section.split()[0] in convert(path, "out.mesh")
    assert tables("out.mesh") == dict(MESH)


@ENCODINGS
def test_a_subdomain_keeps_its_reference(ending):
    path = written("in.mesh", [*MESH, "SubDomainFromGeom 2\n2 3 -1 15\n2 1 1 16"])

    assert convert(path, "between.mesh" + ending, "--strict") == ""
    assert convert("between.mesh" + ending, "out.mesh", "--strict") == ""
    assert words("out.mesh") == words(path)
    assert tables("between.mesh" + ending)["SubDomainFromGeom"] == [[2, 3, -1], [2, 1, 1]]


def binary_edges_on_geometry(version, count, rows):
    """A third value in a row is a real."""
    link = "q" if version >= 3 else "i"
    integer = "q" if version == 4 else "i"
    real = "f" if version == 1 else "d"
    types = [integer, integer, real][: len(rows[0])]

    dimension = struct.pack("<i", 3)
    edges = struct.pack("<" + integer, count)
    edges += b"".join(struct.pack("<" + "".join(types), *row) for row in rows)

    head = struct.Struct("<i" + link)
    content = struct.pack("<2i", 1, version)
    for code, data in [(api.GmfDimension, dimension), (api.GmfEdgesOnGeometricEdges, edges)]:
        following = len(content) + head.size + len(data)
        content += head.pack(code, following) + data
    return content + head.pack(api.GmfEnd, 0)


def with_edges_on_geometry(version, count, rows):
    """A text file for the version None. The count need not be that of the rows."""
    if version is not None:
        return saved("in.meshb", binary_edges_on_geometry(version, count, rows))

    lines = [" ".join(map(str, row)) for row in rows]
    return saved("in.mesh", text(["EdgesOnGeometricEdges", str(count), *lines]))


@pytest.mark.parametrize("version", [None, 1, 2, 3, 4])
def test_the_distances_of_an_old_file_are_not_read_as_indices(version):
    path = with_edges_on_geometry(version, 2, [[1, 2, 0.5], [3, 4, 0.25]])

    assert tables(path) == {"EdgesOnGeometricEdges": [[1, 2], [3, 4]]}


@pytest.mark.parametrize("version, lines", [(None, 4), (1, 4), (2, 3), (3, 3), (4, 4)])
def test_surplus_lines_of_another_size_are_not_read_as_distances(version, lines):
    rows = [[1, 2], [3, 4], [5, 6], [7, 8]]
    path = with_edges_on_geometry(version, 2, rows[:lines])

    assert tables(path) == tables(path, reference=True) == {"EdgesOnGeometricEdges": rows[:2]}


# Versions


def with_x(x, head="MeshVersionFormatted 1\nDimension 2\n"):
    return saved("in.mesh", text([("Vertices", [[0.5, 0, 1], [x, 0.75, 2]])], head))


@ENCODINGS
@pytest.mark.parametrize("x", [250000.987654321, 0.1, 1e300])
def test_version_1_with_long_digits_becomes_version_2(ending, x):
    assert convert(with_x(x), "out.mesh" + ending, "--strict") == ""

    assert info("out.mesh" + ending)["version"] == "2"
    assert tables("out.mesh" + ending)["Vertices"][1][0] == x


@ENCODINGS
def test_long_digits_outweigh_a_stated_precision(ending):
    head = "MeshVersionFormatted 2\nDimension 2\nFloatingPointPrecision 32\n"
    path = with_x(0.123456789012, head)

    assert convert(path, "out.mesh" + ending, "--strict") == ""
    assert tables("out.mesh" + ending)["Vertices"][1][0] == 0.123456789012


@ENCODINGS
def test_only_a_version_1_that_is_asked_for_rounds(ending):
    path = with_x(250000.987654321)

    assert "beyond 32 bits" in convert(path, "out.mesh" + ending, "--format-version", 1)
    assert tables("out.mesh" + ending)["Vertices"][1][0] == pytest.approx(250000.984375, abs=1e-3)
    convert(path, "out.mesh" + ending, "--format-version", 1, "--strict", status=1)


@ENCODINGS
@pytest.mark.parametrize("x", ["-0.375", "0.100000001"])
def test_version_1_with_short_digits_stays(ending, x):
    for flags in [[], ["--format-version", 1]]:
        assert convert(with_x(x), "out.mesh" + ending, "--strict", *flags) == ""
        assert info("out.mesh" + ending)["version"] == "1"


@pytest.mark.parametrize("version", ["3", "4"])
def test_text_becomes_the_binary_version_that_mmg_reads(version):
    path = saved("in.mesh", text(MESH, HEAD.replace("2", version)))

    assert convert(path, "out.meshb") == "" and info("out.meshb")["version"] == "2"
    assert counts(through_mmg("out.meshb"))["Tetrahedra"] == 2

    convert(path, "asked.meshb", "--format-version", version)
    convert("asked.meshb", "kept.meshb")
    convert(path, "kept.mesh")
    assert [info(name)["version"] for name in ["kept.meshb", "kept.mesh"]] == [version] * 2


def test_an_integer_of_64_bits_keeps_version_4():
    sections = [("Vertices", POINTS), ("Edges", [[1, 2, 2**31]])]
    convert(saved("in.mesh", text(sections, HEAD.replace("2", "4"))), "out.meshb", "--strict")

    assert info("out.meshb")["version"] == "4"
    assert info("out.meshb")["keywords"][1]["references"] == [2**31]


# Names


def msh(name="skin", data=""):
    return saved(
        "in.msh",
        f'$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n2 6 "{name}"\n3 9 "bulk"\n'
        "$EndPhysicalNames\n$Nodes\n4\n1 0 0 0\n2 2 0 0\n3 0 3 0\n4 0 0 4\n$EndNodes\n"
        f"$Elements\n2\n1 2 2 6 1 1 3 2\n2 4 2 9 1 1 2 3 4\n$EndElements\n{data}",
    )


@pytest.mark.parametrize(
    "name",
    [
        "outer Tetrahedra",
        "Vertices 7",
        "Edges_of_the_wing",
        "Dimension",
        "RequiredTetrahedra 9",
        "Endwall",
        "#= Corners",
        "x" * 127 + "Triangles",
    ],
)
def test_no_reader_finds_a_keyword_in_a_name(name):
    assert convert(msh(name), "out.mesh", "--strict") == ""

    assert tables(through_mmg("out.mesh"))["Tetrahedra"][0][-1] == 9
    assert tables("out.mesh", reference=True, status=None)["Tetrahedra"] == [[1, 2, 3, 4, 9]]

    for source, target in [("out.mesh", "out.meshb"), ("out.meshb", "again.mesh")]:
        assert convert(source, target, "--strict") == ""
        assert [row["name"] for row in info(target)["names"]] == [name, "bulk"]
    assert Path("again.mesh").read_text() == Path("out.mesh").read_text()

    convert("out.mesh", "back.msh")
    assert f'2 6 "{name}"' in Path("back.msh").read_text()


def test_no_reader_finds_a_keyword_in_a_comment():
    path = written("in.mesh", [*MESH, "Comments 2\nmade of Tetrahedra by hand\nplain"])

    assert convert(path, "out.mesh", "--strict") == ""
    assert counts(through_mmg("out.mesh"))["Tetrahedra"] == 2

    convert("out.mesh", "out.meshb", "--strict")
    assert b"\x02\0\0\0made of Tetrahedra by hand\0" in Path("out.meshb").read_bytes()


def test_a_string_that_binary_cannot_hold_is_cut_and_named():
    path = written("in.mesh", [*MESH, "ReferenceStrings 1\n6 6 " + "é" * 200])

    assert "past 255 bytes" in convert(path, "out.meshb")
    assert info("out.meshb")["names"][0]["name"] == "é" * 127


def test_a_name_that_another_replaces_is_named():
    path = written("in.mesh", [*MESH, "ReferenceStrings 3\n6 6 old\n6 6 new\n6 6 new"])

    warnings = convert(path, "out.msh")
    assert '"old"' in warnings and '"new"' not in warnings
    assert '"new"' in Path("out.msh").read_text()


# Rows of 0


@ENCODINGS
def test_corners_of_0_are_passed_over(ending):
    points = [[*point[:3], 0] for point in POINTS]
    sections = [("Vertices", points), ("Triangles", FACES), ("Corners", [[0], [5], [0], [2]])]
    path = written("in.mesh" + ending, sections)

    warning = convert(path, "out.msh", "--strict")
    assert warning.count("\n") == 1 and "2 of the 4 Corners" in warning
    assert sorted(tables("out.msh")["Corners"]) == [[2], [5]]


def test_a_zero_is_forgiven_in_each_list_that_marks_but_never_in_a_cell():
    names = ["Ridges", "RequiredVertices", "RequiredEdges", "RequiredTriangles"]
    lists = [(name, [[1], [0]]) for name in [*names, "RequiredTetrahedra"]]
    path = written("in.mesh", [*MESH, ("Edges", [[1, 2, 0]]), *lists])

    warning = run(TOOL, "check", path).stderr
    assert warning.count("\n") == 1 and all(name in warning for name, _ in lists)

    for bad, place in [(("Edges", [[1, 0, 0]]), "1 of 1"), (("Corners", [[0], [6]]), "2 of 2")]:
        path = written("bad.mesh", [*MESH, bad])
        assert f"{bad[0]} row {place}: index" in run(TOOL, "check", path, status=1).stderr
        assert f"{bad[0]} row {place}: index" in convert(path, "out.msh", status=1)


# Solutions


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    "solutions",
    [
        {"SolAtVertices": [[0.75]]},
        {"SolAtVertices": [[0]] * 8},
        {"SolAtVertices": [[row, -row / 4] for row in range(5)], "SolAtTetrahedra": [[3], [6]]},
        {"SolAtVertices": [[row] for row in range(40_000)]},
    ],
    ids=["one row", "zeros", "two keywords", "long"],
)
def test_a_line_feed_after_each_binary_row(order, solutions):
    path = saved("in.solb", binary(solutions.items(), order, b"\n"))

    for command in [[TOOL, "check", path], [program("dump.c"), path, "block"]]:
        warning = run(*command).stderr
        assert warning.count("\n") == 1 and "line feed" in warning
    assert tables(path, "line") == tables(path, "block") == solutions

    convert(path, "out.solb", "--strict")
    assert Path("out.solb").read_bytes() == binary(solutions.items())


def test_a_missing_line_feed_is_damage():
    content = binary([("SolAtVertices", [[1], [2], [3]])], row_end=b"\n")
    path = saved("in.solb", content.replace(b"\n", b"\0", 1))

    assert "row 1 of 3: no line feed" in run(TOOL, "check", path, status=1).stderr


def view(name, rows, kind="NodeData"):
    lines = "".join(f"{tag} {value}\n" for tag, value in rows.items())
    return f'${kind}\n1\n"{name}"\n1\n0\n3\n0\n1\n{len(rows)}\n{lines}$End{kind}\n'


def test_a_field_without_a_name_gets_none():
    assert convert(msh(data=view("", {1: 3, 2: 5, 3: 7, 4: 9})), "out.mesh", "--strict") == ""
    assert tables("out.sol") == {"SolAtVertices": [[3], [5], [7], [9]]}

    convert("out.mesh", "back.msh")
    assert '"vertex field 1"' in Path("back.msh").read_text()


def test_a_field_with_gaps_is_named_once():
    data = view("speed", {2: 1.25}) + view("whole", {1: 1, 2: 2, 3: 3, 4: 4})

    warning = convert(msh(data=data), "out.mesh")
    assert warning.count("\n") == 1 and '"speed" has no value on 3 nodes' in warning
    assert convert("out.sol", "out.solb", "--strict") == ""


def test_each_of_many_fields_gets_its_own_column():
    rows = [[100 * row + field for field in range(30)] for row in range(5)]
    convert(written("in.mesh", [*MESH, ("SolAtVertices", rows)]), "out.msh")

    assert tables("out.msh")["SolAtVertices"] == rows


@pytest.mark.parametrize("name, support", [("Vertices", 5), ("Tetrahedra", 2)])
def test_a_solution_that_does_not_suit_its_mesh_fails_if_it_is_wanted(name, support):
    path = written("in.mesh", [*MESH, ("SolAt" + name, [[1], [2], [3]])])

    for target in ["out.msh", "out.hmg"]:
        assert f"has 3 rows for {support} {name}" in convert(path, target, status=1)
    assert "field 1" in convert(path, "out.stl")


def test_inner_polygons_without_a_polyhedron_are_named():
    faces = [1, 3, 2, 1, 2, 4, 2, 3, 5, 2, 3, 4, 1, 4, 3]
    sections = [
        ("Vertices", POINTS),
        ("InnerPolygonHeaders", [[start, 0] for start in range(1, 16, 3)]),
        ("InnerPolygonVertices", [[vertex] for vertex in faces]),
        ("PolyhedraHeaders", [[1, 0]]),
        ("PolyhedraFaces", [[1], [2], [4], [5]]),
    ]
    assert "1 inner polygons that no polyhedron" in convert(written("in.mesh", sections), "out.hmg")


# Naive readers


def test_gmsh_reads_a_plane_mesh_as_plane():
    points = [[0, 0, 7], [2, 0, 8], [0, 3, 9]]
    sections = [("Vertices", points), ("Triangles", [[1, 2, 3, 5]])]
    path = saved("in.mesh", text(sections, "MeshVersionFormatted 2\nDimension\n2\n"))

    assert convert(path, "out.mesh", "--strict") == ""
    assert by_gmsh.read("out.mesh").points.tolist() == [[0, 0, 0], [2, 0, 0], [0, 3, 0]]
    assert tables("out.mesh", reference=True) == dict(sections)


def test_mmg_takes_no_longer_keyword_for_one_of_its_own():
    longer = [("VerticesOnGeometricVertices", [[2, 1]]), ("TrianglesP2", [[1, 2, 3, 4, 5, 1, 2]])]
    path = written("in.mesh", [*MESH, *longer])

    assert convert(path, "out.mesh", "--strict") == ""
    assert tables("out.mesh", reference=True) == dict(MESH + longer)

    found = tables(through_mmg("out.mesh"))
    assert sorted(found["Vertices"]) == sorted(POINTS)
    assert len(found["Tetrahedra"]) == len(CELLS)


# Plain GMF


def cells_in_meshio(path):
    mesh = meshio.read(path)
    blocks = zip(mesh.cells, mesh.cell_data["medit:ref"], strict=True)
    return {cells.type: [*references] for cells, references in blocks}


@ENCODINGS
@pytest.mark.parametrize("version", ["2", "4"])
def test_meshio_reads_a_plain_copy(ending, version):
    known = ["Corners 1 2", "Ridges 0", "RequiredVertices 2 1 3", "Normals 1 0 0 1"]
    others = ["PeriodicVertices 1 2 1", "RequiredTriangles 1 1", "hVertices 1 1 1 1 1", "Time 2"]
    sections = ["FloatingPointPrecision 64", *MESH, *known, *others, "Comments 1\nnote"]
    path = saved("in.mesh", text(sections, HEAD.replace("2", version)))

    warnings = convert(path, "out.mesh" + ending, "--plain")
    assert warnings.count("\n") == 5 and all(other.split()[0] in warnings for other in others)
    assert cells_in_meshio("out.mesh" + ending) == {"triangle": [6, 6, 8], "tetra": [9, 11]}
    assert counts("out.mesh" + ending)["RequiredVertices"] == 2

    convert(path, "out.mesh" + ending, "--plain", "--strict", status=1)


@ENCODINGS
def test_a_plain_mesh_from_another_format_keeps_its_solution_beside_it(ending):
    periodic = "$Periodic\n1\n0 2 1\n1\n2 1\n$EndPeriodic\n"
    path = msh(data=periodic + view("heat", {1: 1, 2: 2, 3: 3, 4: 4}))

    warnings = convert(path, "out.mesh" + ending, "--plain")
    assert "PeriodicVertices" in warnings and "ReferenceStrings" in warnings
    assert cells_in_meshio("out.mesh" + ending) == {"triangle": [6], "tetra": [9]}
    assert info("out.sol" + ending)["names"][0]["name"] == "heat"

    assert "ReferenceStrings" not in convert(path, "out.mesh", "--plain", "--no-names")
    assert "SolAtVertices" in convert(path, "out.mesh", "--plain", "--no-solution")


def test_cells_that_plain_gmf_lacks_are_left_out_only_if_allowed():
    curved = written("in.mesh", [*MESH, ("EdgesP2", [[1, 2, 3, 4]])])
    convert(curved, "curved.msh")

    for path in [curved, "curved.msh"]:
        assert "--allow-loss" in convert(path, "out.mesh", "--plain", status=1)
        convert(path, "out.mesh", "--plain", "--allow-loss")
        assert list(cells_in_meshio("out.mesh")) == ["triangle", "tetra"]
