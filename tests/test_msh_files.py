"""MSH files as other programs and other machines write them, and damaged ones."""

import re
import struct
from pathlib import Path

import numpy as np
import pytest
from gmsh_files import listed, seen_by_gmsh, seen_by_us
from programs import TOOL, convert, run, saved

from capi import Failure, api, filled

NODES = "$Nodes\n3\n1 0 0 0\n2 1.5 0 0\n3 0 1.5 0\n$EndNodes\n"
ELEMENTS = "$Elements\n1\n1 2 2 7 4 1 2 3\n$EndElements\n"
OLD = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + NODES + ELEMENTS
NEW = """$MeshFormat\n4.1 0 8\n$EndMeshFormat
$Entities\n0 0 1 0\n4 0 0 0 1 1 0 1 7 0\n$EndEntities
$Nodes\n1 3 1 3\n2 4 0 3\n1\n2\n3\n0 0 0\n1.5 0 0\n0 1.5 0\n$EndNodes
$Elements\n1 1 1 1\n2 4 2 1\n1 1 2 3\n$EndElements
"""
POINTS = {1: [0, 0, 0], 2: [1.5, 0, 0], 3: [0, 1.5, 0]}
MESH = POINTS, {(2, 0): [(1, 2, 3)], (2, 7): [(1, 2, 3)]}, {(2, 7): ""}


def binary(version, order, size, after=b"\n"):
    def pack(letters, *values):
        real = "f" if (version, size) == ("2.2", 4) else "d"
        letters = letters.replace("S", "Q" if size == 8 else "I").replace("R", real)
        return struct.pack(order + letters, *values)

    def section(name, text, payload):
        return f"${name}\n{text}".encode() + payload + after + f"$End{name}\n".encode()

    head = section("MeshFormat", f"{version} 1 {size}\n", pack("i", 1))
    if version == "2.2":
        nodes = b"".join(pack("i3R", tag, *point) for tag, point in POINTS.items())
        elements = pack("9i", 2, 1, 2, 1, 7, 4, 1, 2, 3)
        return head + section("Nodes", "3\n", nodes) + section("Elements", "1\n", elements)
    entities = pack("4Si6dSiS", 0, 0, 1, 0, 4, 0, 0, 0, 1, 1, 0, 1, 7, 0)
    nodes = pack("4S3iS3S9d", 1, 3, 1, 3, 2, 4, 0, 3, 1, 2, 3, *np.ravel(list(POINTS.values())))
    elements = pack("4S3iS4S", 1, 1, 1, 1, 2, 4, 2, 1, 1, 1, 2, 3)
    parts = [("Entities", entities), ("Nodes", nodes), ("Elements", elements)]
    return head + b"".join(section(name, "", payload) for name, payload in parts)


@pytest.mark.parametrize("version,size", [("2.2", 8), ("4.1", 8), ("4.1", 4)])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("after", [b"\n", b""])
def test_byte_orders_and_data_sizes(version, order, size, after):
    assert seen_by_us(saved("case.msh", binary(version, order, size, after))) == MESH


def test_a_payload_may_start_with_blanks():
    content = binary("2.2", "<", 8).replace(b"3\n\1\0\0\0", b"3\n\n\0\0\0")
    content = content.replace(struct.pack("<3i", 1, 2, 3), struct.pack("<3i", 10, 2, 3))
    assert seen_by_us(saved("case.msh", content))[1][2, 0] == [(10, 2, 3)]


@pytest.mark.parametrize(
    "text",
    [
        "$Comments\n$Nodes\n5\n$EndComments\n" + OLD,
        OLD.replace(
            NODES, "$Nodes\n1\n3 0 1.5 0\n$EndNodes\n$Nodes\n2\n2 1.5 0 0\n1 0 0 0\n$EndNodes\n"
        ),
        OLD.replace("1 2 2 7 4", "1 2 1 7"),
        OLD.replace("2.2", "2.1").replace("1 2 2 7 4", "1 2 3 7 4 0"),
        OLD.replace("1\n1 2 2 7 4", "1\n1 2 5 7 4 2 1 -2"),
        "$NOD\n3\n1 0 0 0\n2 1.5 0 0\n3 0 1.5 0\n$ENDNOD\n$ELM\n1\n1 2 7 4 3 1 2 3\n$ENDELM\n",
        NEW,
        NEW.replace("1 1 0 1 7 0", "1 1 0 1 -7 0"),
        NEW.replace("1 3 1 3\n", "2 3 1 3\n0 1 0 0\n"),
        NEW.replace("1\n2\n3\n0 0 0\n1.5 0 0\n0 1.5 0", "3\n1\n2\n0 1.5 0\n0 0 0\n1.5 0 0"),
    ],
)
def test_liberties(text):
    assert seen_by_us(saved("case.msh", text)) == MESH


def references(text):
    file = api.MshOpen(saved("case.msh", text))
    count = api.MshCountElements(file, 2, -1)
    return filled(api.MshGetReferences, file, 2, -1, 0, count, shape=count, kind="i4").tolist()


def test_references():
    assert references(OLD) == references(NEW) == [7]
    assert references(OLD.replace("2 7 4", "2 0 4")) == [4]
    assert references(OLD.replace("2 2 7 4", "2 0")) == [0]
    assert references(re.sub(r"\$Entities.*Entities\n", "", NEW, flags=re.S)) == [4]
    assert references(OLD.replace("1\n1 2 2", "2\n5 2 2 0 9 3 2 1\n1 2 2")) == [0, 7]
    assert references(OLD.replace("1\n1 2 2", "2\n5 2 2 8 4 1 2 3\n1 2 2")) == [8]


def test_sparse_tags_and_node_zero():
    huge = 2**40
    text = OLD.replace("\n1 0 0 0", f"\n{huge} 0 0 0").replace("\n3 0 1.5", "\n0 0 1.5")
    points, cells, _ = seen_by_us(saved("case.msh", text.replace("4 1 2 3", f"4 {huge} 2 0")))
    assert list(points) == [0, 2, huge] and cells[2, 0] == [(huge, 2, 0)]


@pytest.mark.parametrize(
    "line,name",
    [
        ('2 7 "a $b  ü"', "a $b  ü"),
        ("2 7 bare words", "bare words"),
        ('2 7 "the "inner" wall"', 'the "inner" wall'),
        ('7 "of version 2.0"', "of version 2.0"),
    ],
)
def test_names(line, name):
    text = OLD.replace("$Nodes", f"$PhysicalNames\n1\n{line}\n$EndPhysicalNames\n$Nodes")
    text = text.replace("2.2", "2.0") if "2.0" in name else text
    assert api.MshFindGroup(api.MshOpen(saved("case.msh", text)), 2, name) == 7
    convert("case.msh", "ours.msh", "--format-version", "4.1")
    assert api.MshFindGroup(api.MshOpen("ours.msh"), 2, name.replace('"', "”")) == 7


def test_periodic_links_may_name_nodes_and_entities_that_were_not_saved():
    links = "$Periodic\n2\n1 5 6\n2\n2 1\n8 9\n0 11 12\n1\n20 21\n$EndPeriodic\n"
    warnings = convert(saved("case.msh", OLD + links), "ours.msh", "--format-version", "4.1")
    assert "periodic pairs" in warnings and seen_by_gmsh("ours.msh") == MESH
    assert listed(api.MshOpen("ours.msh"), api.MshLinkNodes) == [2, 1]


def test_unknown_sections_and_every_digit_survive():
    text = OLD.replace("1.5 0 0", "0.30000000000000004 0 0") + "$Mine\n1 $Nodes\n$EndMine\n"
    assert convert(saved("case.msh", text), "ours.msh") == ""
    assert Path("ours.msh").read_text() == text


def test_data_in_a_file_of_its_own():
    data = '$NodeData\n1\n"heat"\n1\n0.5\n3\n0\n1\n2\n9 1.5\n4 2.5\n$EndNodeData\n'
    file = api.MshOpen(saved("case.msh", OLD.replace(NODES + ELEMENTS, data)))
    assert filled(api.MshGetField, file, "heat", -1, 0, 0, shape=2).tolist() == [2.5, 1.5]


def test_the_node_count_does_not_decide_the_type():
    rows = "".join(f"{kind} {kind} 0" + " 1" * 15 + "\n" for kind in [23, 24])
    file = api.MshOpen(saved("case.msh", OLD.replace("1\n1 2 2 7 4 1 2 3\n", "2\n" + rows)))
    assert listed(file, api.MshElementTypes) == [23, 24]


def test_one_entity_in_two_groups_of_version_2_is_split():
    text = OLD.replace("1\n1 2 2", "2\n5 2 2 8 4 2 3 4\n1 2 2")
    text = text.replace("3\n1 0 0 0", "4\n4 1 1 0\n1 0 0 0")
    convert(saved("case.msh", text), "ours.msh", "--format-version", "4.1")
    cells = seen_by_gmsh("ours.msh")[1]
    assert (cells[2, 7], cells[2, 8]) == ([(1, 2, 3)], [(2, 3, 4)])


@pytest.mark.parametrize(
    "content,words",
    [
        (OLD.replace("2 1.5 0 0", "1 1.5 0 0"), "node tag 1 occurs twice"),
        (OLD.replace("4 1 2 3", "4 1 2 9"), ":12: $Elements: node 9 does not exist"),
        (OLD.replace("1\n1 2 2", "2\n1 1 2 7 4 1 2\n1 2 2"), "element tag 1 occurs twice"),
        (OLD.replace("1.5 0 0", "nan 0 0"), ":7: $Nodes: NaN is not finite"),
        (OLD.replace("1.5 0 0", "1,5 0 0"), "1,5"),
        (OLD.replace("1 2 2 7", "1 999 2 7"), "999 is not an element type"),
        (OLD.replace("3\n1 0", "4000000000\n1 0"), "$Nodes"),
        (OLD.replace("2.2", "5.0"), "version"),
        (OLD[:-14], "$Elements"),
        (NEW.replace("1 3 1 3", "1 4 1 3"), "the blocks hold 3 nodes, but the header says 4"),
        (NEW.replace("1 3 1 3", "1 3 1 2"), "tag 3"),
        (NEW.replace("2 4 2 1", "1 4 2 1"), "a block of dimension 1"),
        (binary("4.1", "<", 8)[:-30], "$Elements"),
        ('(0 "GAMBIT to Fluent File")\n', "Fluent"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_damage_is_named(content, words):
    message = run(TOOL, "check", saved("case.msh", content), status=1).stderr
    assert message.startswith("meshport: case.msh") and words in message


def test_a_failed_call_keeps_the_previous_file():
    file = api.MshCreate(saved("case.msh", OLD), 41, 0)
    api.MshAddNodes(file, 2, 3, np.zeros(6))
    with pytest.raises(Failure, match="case.msh: element 0 names node 3, of 3 counted from 0"):
        api.MshAddElements(file, 2, 0, 1, np.array([1, 2, 3]), None)
    with pytest.raises(Failure, match="names node 3"):
        api.MshClose(file)
    assert [path.read_text() for path in Path().iterdir()] == [OLD]
