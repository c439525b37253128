"""HybMesh and STL as other programs and people save them. Expat is the judge of XML."""

import json
import struct
from pathlib import Path
from xml.dom import minidom
from xml.etree import ElementTree

import numpy as np
import pytest
from programs import TOOL, convert, program, run, saved, tables
from test_hybmesh import rows

from capi import Failure, api

GRID = """<GRID2D name="{name}">
<N_VERTICES>3</N_VERTICES><N_EDGES>3</N_EDGES><N_CELLS>1</N_CELLS>
<VERTICES><COORDS type="double" format="ascii">0 0 2.5 0
0 7</COORDS>{on_vertices}</VERTICES>
<EDGES><VERT_CONNECT type="int" format="ascii">0 1 1 2 2 0</VERT_CONNECT>
<CELL_CONNECT type="int" format="ascii">0 -1 0 -1 0 -1</CELL_CONNECT></EDGES>
<CELLS>{on_cells}</CELLS>{more}
</GRID2D>"""
VERTICES = [[0, 0, 0], [2.5, 0, 0], [0, 7, 0]]
END = b"</HybMeshData>"


def grid(name="wedge", on_vertices="", on_cells="", more=""):
    return GRID.format(name=name, on_vertices=on_vertices, on_cells=on_cells, more=more)


def field(name, values, more='type="double" format="ascii"'):
    return f'<FIELD name="{name}" {more}>{values}</FIELD>'


BINARY = field("heat", "<START>0</START>", 'type="double" format="binary"')


def xml(content, declared="utf-8", before=""):
    encoding = f' encoding="{declared}"' if declared else ""
    return f'<?xml version="1.0"{encoding}?>\n{before}<HybMeshData>\n{content}\n</HybMeshData>'


def project(name, declared):
    """It has the name for its grid, a field and a boundary."""
    state = grid(name, on_cells=field(name, 4)) + f'<BTYPE index="3"><NAME>{name}</NAME></BTYPE>'
    return xml(f"<FLOW><STATE>{state}</STATE></FLOW>", declared)


def names_in(path):
    file = api.HybOpen(path)
    names = [
        api.HybStatObject(file, 0).result,
        api.HybStatField(file, 0, api.HybFirstField).result,
        api.HybGetBoundaryName(file, 0, 0).result,
    ]
    api.HybClose(file)
    return names


def names_by_expat(path):
    state = ElementTree.parse(path).find("FLOW/STATE")
    return [
        state[0].get("name"),
        state.find(".//CELLS/FIELD").get("name"),
        state.findtext("BTYPE/NAME"),
    ]


def values_of(path, name, support=api.HybCells):
    file = api.HybOpen(path)
    found = rows(file, api.HybFindField(file, 0, support, name), kind="f8")
    api.HybClose(file)
    return found


CODE_PAGES = ["windows-1250", "windows-1251", "WINDOWS-1252", "cp1253", "Windows-1254", "cp874"]
LATIN = ["ISO-8859-1", "latin-1", "latin_1", "iso-8859-2", "ISO-8859-9", "ISO-8859-15"]
OTHERS = ["ISO-8859-5", "iso8859_7", "ISO-8859-11", "KOI8-R", "cp866", "mac_roman"]


@pytest.mark.parametrize("declared", CODE_PAGES + LATIN + OTHERS)
def test_each_byte_of_a_declared_encoding_is_read_as_by_expat(declared):
    # The first two bytes would be a letter of UTF-8.
    name = bytes([0xC3, 0xA9, *range(0x80, 0x100)]).decode(declared, errors="ignore")
    for part in (name[:2], name):
        path = saved("case.hmp", project(part, declared).encode(declared))
        assert names_in(path) == names_by_expat(path) == [part] * 3

    assert convert(path, "copy.hmp", "--strict") == ""
    assert names_by_expat("copy.hmp") == [name] * 3


@pytest.mark.parametrize(
    "declared,name",
    [
        ("Shift_JIS", "表ソ格子"),
        ("cp932", "①表"),
        ("EUC-JP", "格子"),
        ("GBK", "网格"),
        ("gb18030", "网😀"),
        ("Big5", "網格功"),
        ("euc_kr", "격자"),
        ("cp949", "뿍날"),
    ],
)
def test_encodings_of_several_bytes(declared, name):
    assert names_in(saved("case.hmp", project(name, declared).encode(declared))) == [name] * 3


@pytest.mark.parametrize("declared", [None, "utf-8", "UTF-16", "windows-1251", "cp437"])
@pytest.mark.parametrize("actual", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_the_first_bytes_count_for_more_than_the_declaration(actual, declared):
    path = saved("case.hmp", project("крыло 😀", declared).encode(actual))
    assert convert(path, "copy.hmp") == ""
    assert names_by_expat("copy.hmp") == ["крыло 😀"] * 3


@pytest.mark.parametrize(
    "content,words",
    [
        (project("Flügel", "cp850").encode("cp850"), ':1: the encoding "cp850" is not supported'),
        (project("格子", "ISO-2022-JP").encode("iso-2022-jp"), '"ISO-2022-JP" is not supported'),
        (project("é", "Shift_JIS").encode("latin-1"), ":3: the text is not in Shift_JIS"),
        (project("é", None).encode("utf-32"), "UTF-32"),
        ((xml(grid(on_cells=BINARY)) + "é" * 8).encode("utf-16"), "changed its binary arrays"),
        (xml(grid()).replace("D name", "D\xa0name").encode(), r"GRID2D\u{a0}name"),
    ],
    ids=range(6),
)
def test_what_cannot_be_decoded_is_named(content, words):
    assert words in run(TOOL, "check", saved("case.hmp", content), status=1).stderr


def test_ascii_is_read_whatever_is_declared():
    assert names_in(saved("case.hmp", project("wing", "cp850"))) == ["wing"] * 3


def warnings_of(path):
    """What a libMeshb program is told on opening the file."""
    return run(program("dump.c"), path, "block").stderr.splitlines()


@pytest.mark.parametrize("declared", [None, "utf-8", "us-ascii"])
def test_an_editor_has_saved_it_in_its_own_code_page(declared):
    name = "l’œil à 3 €"
    path = saved("case.hmp", project(name, declared).encode("cp1252"))
    assert names_in(path) == [name] * 3

    [warning] = warnings_of(saved("case.hmp", project("крыло", declared).encode("cp1251")))
    assert "case.hmp:3: the byte 0xEA is not UTF-8" in warning and "Windows-1252" in warning


def solid(name):
    corners = "".join(f"  vertex {x} {y} 0\n" for x, y, _ in VERTICES)
    facet = f"facet normal 0 0 1\n outer loop\n{corners} endloop\nendfacet\n"
    return f"solid {name}\n{facet}endsolid {name}\n"


def solids_in(path):
    found = json.loads(run(TOOL, "info", "--json", path).stdout)
    return [one["name"] for one in found["solids"]]


LINE_ENDS = {
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "mixed": lambda text: text.replace("\n", "\r\n", 3),
    "blanks": lambda text: text.replace("\n", " \t\n \n") + "\n\n",
}


@pytest.mark.parametrize("form", LINE_ENDS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_saved_anew(encoding, form):
    name = "l’œil\xa0à 3 €"
    hybmesh = saved("case.hmp", LINE_ENDS[form](project(name, "utf-8")).encode(encoding))
    stl = saved("case.stl", LINE_ENDS[form](solid(name)).encode(encoding))

    assert names_in(hybmesh) + solids_in(stl) == [name] * 4
    assert tables(hybmesh)["Vertices"] == VERTICES
    assert [row[:3] for row in tables(stl)["Vertices"]] == VERTICES


def test_stl_in_another_encoding_is_named():
    assert warnings_of(saved("case.stl", solid("крыло"))) == []

    [warning] = warnings_of(saved("case.stl", (solid("a") + solid("крыло") * 2).encode("cp1251")))
    assert "case.stl:10: the byte 0xEA is not UTF-8" in warning

    path = saved("case.stl", solid("a").encode("utf-32"))
    assert "UTF-32" in run(TOOL, "check", path, status=1).stderr


@pytest.mark.parametrize("blank", ["\xa0", "\u3000"])
def test_an_odd_blank_in_stl_is_shown(blank):
    path = saved("case.stl", solid("été").replace(" ", blank, 1))
    assert f'found "solid\\u{{{ord(blank):x}}}été"' in run(TOOL, "check", path, status=1).stderr


@pytest.mark.parametrize("is_binary", [False, True])
@pytest.mark.parametrize(
    "before,more",
    [
        ("", "<!-- it's not </HybMeshData> yet -->"),
        ("", "<NOTE><![CDATA[</HybMeshData> ]] <!-- ]]></NOTE>"),
        ("", "<?editor fold='</HybMeshData>?>"),
        ("", "<HybMeshData a='/>'><HybMeshData/></HybMeshData>"),
        ("", "<re\u0301vision a\u00b7b='1' \u0915\u094d\u0937='2'/>"),
        ("<!-- </HybMeshData>\n$MeshFormat MeshVersionFormatted" + " licence" * 99 + "-->", ""),
        ("<!DOCTYPE HybMeshData [<!-- ' --><!ENTITY end '</HybMeshData>'>]>", ""),
    ],
    ids=range(7),
)
def test_xml_that_expat_reads(before, more, is_binary):
    heat = BINARY if is_binary else field("heat", 1.25)
    text = xml(grid(on_cells=heat, more=more), before=before).removesuffix(">") + "\n>"
    theirs = ElementTree.fromstring(text)
    path = saved("nameless", text.encode() + (struct.pack("<d", 1.25) + END) * is_binary)

    assert convert(path, "copy.hmg", "--strict", "--ascii") == ""
    assert values_of(path, "heat") == values_of("copy.hmg", "heat") == [[1.25]]
    ours = ElementTree.parse("copy.hmg").getroot()
    assert [one.tag for one in ours.iter()] == [
        one.tag for one in theirs.iter() if one.tag != "START"
    ]
    assert ours.findtext(".//NOTE") == theirs.findtext(".//NOTE")


def remarks(node):
    if node.nodeType in (node.COMMENT_NODE, node.PROCESSING_INSTRUCTION_NODE):
        return [node.toxml()]
    if node.nodeType == node.DOCUMENT_TYPE_NODE:
        return [node.internalSubset]
    return [remark for child in node.childNodes for remark in remarks(child)]


@pytest.mark.parametrize("flags", [[], ["--binary"], ["--object", "wedge"]])
@pytest.mark.parametrize("target", ["copy.hmg", "copy.hmp"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_rewrite_keeps_remarks_and_plain_line_ends(line_end, target, flags):
    before = "<!-- free\nto use © -->\n<?style a?><!DOCTYPE HybMeshData [<!ELEMENT a ANY>]>"
    heat = field("heat", "<!-- in K -->3<?unit K?>")
    more = '<?fold\nhere?><LIST type="int">1\n2&#13;</LIST>'
    text = xml("<!-- root --><OWN/>" + grid(on_cells=heat, more=more), "latin-1", before)
    theirs = (text + "\n<!-- fin é --><?end?>\n").replace("\n", line_end).encode("latin-1")

    assert convert(saved("case.hmg", theirs), target, "--strict", *flags) == ""
    ours = Path(target).read_bytes()
    if "--binary" in flags:
        ours = ours[: ours.index(END)] + END

    expected = remarks(minidom.parseString(theirs))
    assert sorted(remarks(minidom.parseString(ours))) == sorted(expected) and len(expected) == 9
    assert b"\r" not in ours and b"<OWN/>" in ours
    assert ElementTree.fromstring(ours).findtext(".//LIST") == "1\n2\r"
    assert values_of(target, "heat") == [[3]]


def test_a_second_file_after_the_root_is_named():
    path = saved("case.hmg", xml(grid()) + "\n" + xml(grid("other")))
    [warning] = warnings_of(path)
    assert "case.hmg:11: what follows </HybMeshData> is passed over" in warning
    assert "passed over" in convert(path, "copy.hmg", "--strict", status=1)


@pytest.mark.parametrize("flags", [[], ["--ascii"], ["--binary"]])
@pytest.mark.parametrize(
    "form,content", [("ascii", ""), ("ascii", "\n"), ("binary", "<START>0</START>"), ("binary", "")]
)
def test_a_field_of_empty_rows(form, content, flags):
    empty = field("ties", content, f'type="int" format="{form}" dim="0"')
    path = saved("case.hmg", xml(grid(on_vertices=empty, on_cells=empty)))

    assert convert(path, "copy.hmg", "--strict", *flags) == ""
    assert Path("copy.hmg").read_bytes().count(b'dim="0"') == 2
    for file in (path, "copy.hmg"):
        assert values_of(file, "ties") == [[]]
        assert values_of(file, "ties", api.HybVertices) == [[], [], []]

    assert convert(path, "ours.mesh").count('the field "ties"') == 2
    assert tables("ours.mesh")["Vertices"] == VERTICES


def test_only_a_field_can_have_empty_rows():
    for content, words in [
        (grid(on_cells=field("ties", 5, 'type="int" dim="0"')), "1 values, not 1 rows of 0"),
        (grid().replace("<COORDS", '<COORDS dim="0"'), '"0" is not a dimension'),
    ]:
        assert words in run(TOOL, "check", saved("case.hmg", xml(content)), status=1).stderr


@pytest.mark.parametrize("name", ["__void", "__void__", "__", "void__"])
def test_only_the_fields_of_hybmesh_itself_go_unmentioned(name):
    own = field("__cell_vertices__", "0 1 2", 'type="int" dim="3"')
    path = saved("case.hmg", xml(grid(on_cells=own + field(name, 0.75))))

    assert convert(path, "ours.mesh", "--strict") == ""
    assert tables("ours.sol")["SolAtTriangles"] == [[0.75]]
    convert("ours.mesh", "back.hmg", "--strict")
    assert values_of("back.hmg", name) == [[0.75]]


@pytest.mark.parametrize("flags", [[], ["--binary"]])
@pytest.mark.parametrize("word", ["700000.013", "0.1234567891234", "16777217", "1e39"])
def test_digits_beyond_the_declared_float_survive(word, flags):
    fields = field("long", word, 'type="float"') + field("short", "0.100000001", 'type="float"')
    content = grid(on_cells=fields).replace('COORDS type="double"', 'COORDS type="float"')
    path = saved("case.hmg", xml(content.replace("2.5", word)))

    assert convert(path, "copy.hmg", "--strict", *flags) == ""
    assert Path("copy.hmg").read_bytes().count(b'type="float"') == 1
    assert convert("copy.hmg", "ours.mesh", "--strict") == ""
    assert tables("ours.mesh")["Vertices"][1] == [float(word), 0, 0]
    assert tables("ours.sol")["SolAtTriangles"] == [[float(word), float(np.float32(0.1))]]


@pytest.mark.parametrize("extension", ["hmg", "hmc", "hmp", "smsh", "stl"])
def test_every_digit_of_a_double_survives(extension):
    points = [(700000 + 1 / 3, 5e-324), (700001.1, -1 / 7), (700000.7, 1e22 / 3)]
    cells = (
        {"Edges": [[1, 2, 0], [2, 3, 0]]} if extension == "hmc" else {"Triangles": [[1, 2, 3, 0]]}
    )

    assert convert(saved("case.mesh", gmf(points, **cells)), f"ours.{extension}", "--strict") == ""
    assert [tuple(row[:2]) for row in tables(f"ours.{extension}")["Vertices"]] == points


@pytest.mark.parametrize("name", ["reference", "__boundary_types__", "__boundary_type__"])
def test_a_field_that_only_has_the_name_of_a_mark(name):
    fields = field("reference", 8, 'type="int"') + field(name, 6, 'type="int"')
    path = saved("case.hmg", xml(grid(on_cells=fields)))

    assert convert(path, "ours.mesh", "--strict") == ""
    assert tables("ours.mesh")["Triangles"] == [[1, 2, 3, 8]]
    assert f'is called "{name} field"' in convert("ours.mesh", "back.hmg")
    assert values_of("back.hmg", f"{name} field") == [[6]]


def gmf(points, **cells):
    """The text of a mesh whose rows of cells end in their references."""
    text = f"MeshVersionFormatted 2 Dimension {len(points[0])}"
    for keyword, table in {"Vertices": [[*point, 0] for point in points], **cells}.items():
        text += f"\n{keyword} {len(table)} " + " ".join(str(at) for row in table for at in row)
    return text + "\nEnd\n"


KITE = [(0, 0), (3, 0), (3, 2), (0, 4)]
TWO_TRIANGLES = {"Triangles": [[1, 2, 4, 6], [2, 3, 4, 6]]}
SPIKE = [(0, 0, 0), (2, 0, 0), (0, 2, 0), (0, 0, 2), (3, 3, 3)]
TWO_TETRAHEDRA = {"Tetrahedra": [[1, 2, 3, 4, 6], [2, 3, 4, 5, 6]]}


RESAVINGS = {
    "CRLF": (lambda content: content.replace(b"\n", b"\r\n"), "changed its line ends"),
    "Latin-1": (lambda content: content.decode("latin-1").encode(), "into UTF-8"),
    "replaced": (lambda content: content.decode(errors="replace").encode(), "into UTF-8"),
}


def binary_strip(extension, count):
    """Triangles, with a line feed among the bytes of their coordinates."""
    points = [(at // 2 + 0.5390625, at % 2 * 3.25) for at in range(count + 2)]
    triangles = [[at + 1, at + 2, at + 3, 0] for at in range(count)]

    path = Path(f"strip.{extension}")
    convert(saved("strip.mesh", gmf(points, Triangles=triangles)), path, "--binary")
    return path


@pytest.mark.parametrize("form", RESAVINGS)
@pytest.mark.parametrize("count", [1, 10, 700])
@pytest.mark.parametrize("extension", ["hmg", "stl"])
def test_a_binary_file_that_was_saved_as_text_is_refused(extension, count, form):
    resave, words = RESAVINGS[form]
    path = saved(f"case.{extension}", resave(binary_strip(extension, count).read_bytes()))
    assert words in run(TOOL, "check", path, status=1).stderr


@pytest.mark.parametrize("tail", ["\r\n", "fin é\r\n"])
@pytest.mark.parametrize("extension", ["hmg", "stl"])
def test_text_around_whole_binary_data_does_no_harm(extension, tail):
    clean = binary_strip(extension, 3)
    content = clean.read_bytes().replace(b">\n", b">\r\n").replace(b"Binary", "é \r\n ".encode())
    assert tables(saved(f"case.{extension}", content + tail.encode())) == tables(clean)


@pytest.mark.parametrize(
    "points,cells,keyword,sides",
    [
        (KITE, TWO_TRIANGLES, "Edges", [[4, 2, 0]]),
        (KITE, TWO_TRIANGLES, "Edges", [[2, 3, 9], [3, 2, 9]]),
        (SPIKE, TWO_TETRAHEDRA, "Triangles", [[2, 3, 4, 0]]),
        (SPIKE, TWO_TETRAHEDRA, "Triangles", [[1, 2, 3, 9], [3, 2, 1, 8]]),
    ],
)
def test_a_side_that_would_not_come_back_is_named(points, cells, keyword, sides):
    path = saved("case.mesh", gmf(points, **cells, **{keyword: sides}))

    assert f"leave out 1 {keyword}" in convert(path, "ours.hmg", "--strict", status=1)
    assert not Path("ours.hmg").exists()
    assert f"left out 1 {keyword}" in convert(path, "ours.hmg")


@pytest.mark.parametrize(
    "cells,lost",
    [
        ({"Triangles": [[1, 2, 4, 0]], "TetrahedraP2": [[*range(1, 11), 0]]}, "1 Tetrahedra"),
        ({"Triangles": [[1, 2, 4, 0]], "TrianglesP2": [[*range(1, 7), 0]]}, "1 Triangles"),
        ({"Edges": [[1, 4, 0]]}, "1 Edges"),
    ],
)
@pytest.mark.parametrize("target", ["ours.hmc", "ours.hmp"])
def test_to_leave_out_the_highest_cells_is_an_error(cells, lost, target):
    path = saved("case.mesh", gmf([(at, at**2, at % 3) for at in range(10)], **cells))

    assert f"leave out {lost}" in convert(path, target, status=1)
    assert f"left out {lost}" in convert(path, target, "--allow-loss")


def test_the_first_object_and_field_of_a_name_are_found():
    fields = grid("b", on_vertices=field("f", "1 2 3"), on_cells=field("f", 4) + field("f", 5))
    contour = grid("b").replace("GRID2D", "CONTOUR2D")
    flows = f"<FLOW/><FLOW><STATE>{grid('a')}{fields}</STATE></FLOW><FLOW/>"
    file = api.HybOpen(saved("case.hmp", xml(flows + contour + grid("c") + contour)))

    kinds = [0, api.HybContour2D, api.HybGrid2D]
    assert [api.HybFindObject(file, "b", kind).object for kind in kinds] == [0, 0, 4]
    assert [api.HybStatObject(file, index).flow for index in range(5)] == [-1, -1, -1, 1, 1]
    assert rows(file, api.HybFindField(file, 4, api.HybCells, "f"), 4) == [[4]]
    with pytest.raises(Failure, match="no such object"):
        api.HybFindObject(file, "b", api.HybGrid3D)


def test_each_job_of_the_scaling_benchmark_gets_its_values():
    scaling = program("benches/scaling.c", "-D_GNU_SOURCE")
    jobs = run(scaling).stdout.split()

    assert "HybSetBoundary" in jobs
    for job in jobs:
        assert float(run(scaling, job, 150, "file").stdout) >= 0
