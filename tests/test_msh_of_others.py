"""MSH files with the blemishes that Gmsh forgives, binary 4.0, the group 0 and periodic masters."""

import contextlib
import struct
from pathlib import Path

import gmsh
import meshio
import numpy as np
import pytest
from gmsh_files import listed, save, seen_by_gmsh, seen_by_us, session
from programs import TOOL, convert, run, run_rust, saved

from capi import Failure, api, filled

POINTS = {1: [0, 0, 0], 2: [3, 0, 0], 3: [3.5, 2, 0], 4: [0, 2.5, 0]}
NODES = list(POINTS.items())
# A tag, a group, an entity and the nodes.
CELLS = [(1, 11, 1, (1, 2, 4)), (2, 12, 2, (2, 3, 4))]
NAMES = '2 11 "steel"\n2 12 "air gap"\n'
MESH = (
    POINTS,
    {(2, 0): [(1, 2, 4), (2, 3, 4)], (2, 11): [(1, 2, 4)], (2, 12): [(2, 3, 4)]},
    {(2, 11): "steel", (2, 12): "air gap"},
)
HEAT = [(1, 0.5), (2, 1.5), (3, 2.5), (4, 3.5)]
STRAY_NODE = (5, [9, 9, 9])
STRAY_CELL = (3, 12, 2, (1, 2, 3))


class Form:
    """Writes the sections of one version and encoding."""

    def __init__(self, version, is_binary=False, long="q", order="<"):
        self.version = version
        self.is_binary = is_binary
        self.order = order
        self.has_blocks = version >= "4"
        self.types = str.maketrans({"T": "q" if version == "4.1" else "i", "C": long})

    def __repr__(self):
        return self.version + ("-binary" if self.is_binary else "")

    def row(self, letters, *values):
        """T is a tag and C a count."""
        if self.is_binary:
            return struct.pack(self.order + letters.translate(self.types), *values)
        return line(*values)

    def section(self, name, *rows):
        body = b"".join(rows) + (b"\n" if self.is_binary else b"")
        return f"${name}\n".encode() + body + f"$End{name}\n".encode()

    def head(self):
        one = self.row("i", 1) if self.is_binary else b""
        return self.section("MeshFormat", line(self.version, int(self.is_binary), 8), one)

    def entities(self, groups=((11,), (12,)), surplus=b""):
        rows = [self.entity(tag, own) for tag, own in enumerate(groups, 1)]
        if self.version == "3":
            return self.section("Entities", line(0, 0, len(rows), 0), *rows, surplus)
        if not self.has_blocks:
            return b""
        return self.section("Entities", self.row("4C", 0, 0, len(rows), 0), *rows, surplus)

    def entity(self, tag, groups):
        if self.version == "3":
            return line(tag, 0, len(groups), *groups)
        return self.row(f"i6dC{len(groups)}iC", tag, 0, 0, 0, 4, 3, 0, len(groups), *groups, 0)

    def counts(self, blocks, tags):
        if self.version == "4.1":
            return self.row("4C", blocks, len(tags), min(tags), max(tags))
        return self.row("2C", blocks, len(tags))

    def block(self, entity, code, count):
        where = (2, entity) if self.version == "4.1" else (entity, 2)
        return self.row("3iC", *where, code, count)

    def node_rows(self, nodes):
        if self.version == "4.1":
            rows = [self.row("T", tag) for tag, _ in nodes]
            rows += [self.row("3d", *point) for _, point in nodes]
        elif self.version == "3":
            rows = [line(tag, *point, 0) for tag, point in nodes]
        else:
            rows = [self.row("T3d", tag, *point) for tag, point in nodes]
        return (self.block(1, 0, len(nodes)) if self.has_blocks else b"") + b"".join(rows)

    def nodes(self, nodes=NODES, surplus=b""):
        tags = [tag for tag, _ in nodes]
        count = self.counts(1, tags) if self.has_blocks else line(len(nodes))
        return self.section("Nodes", count, self.node_rows(nodes), surplus)

    def cell(self, tag, group, entity, nodes):
        if self.has_blocks:
            return self.block(entity, 2, 1) + self.row("4T", tag, *nodes)
        if self.version == "3":
            return line(tag, 2, entity, 3, *nodes)
        if self.is_binary:
            return self.row("9i", 2, 1, 2, tag, group, entity, *nodes)
        return line(tag, 2, 2, group, entity, *nodes)

    def elements(self, cells=CELLS, surplus=b""):
        tags = [cell[0] for cell in cells]
        count = self.counts(len(cells), tags) if self.has_blocks else line(len(cells))
        return self.section("Elements", count, *(self.cell(*cell) for cell in cells), surplus)

    def data(self, integers=(0, 1, 4), rows=HEAT, name='"heat"'):
        head = "\n".join(map(str, [1, name, 1, 0.25, len(integers), *integers, ""]))
        return self.section("NodeData", head.encode(), *(self.row("id", *row) for row in rows))

    def periodic(self, pairs, links=1, count=None):
        row = self.row if self.has_blocks else lambda _, *values: line(*values)
        rows = [row("T", links), row("3i", 2, 2, 1)]
        rows += [row("C", 0)] if self.version == "4.1" else []
        rows += [row("C", len(pairs) if count is None else count)]
        return self.section("Periodic", *rows, *(row("2T", *pair) for pair in pairs))

    def file(self, names=NAMES, after=b"", **parts):
        named = f"$PhysicalNames\n2\n{names}$EndPhysicalNames\n".encode()
        rest = [
            parts.get(part, getattr(self, part)()) for part in ["entities", "nodes", "elements"]
        ]
        return self.head() + named + b"".join(rest) + after


def line(*values):
    return (" ".join(map(str, values)) + "\n").encode()


OLD = Form("2.2")
NEW = Form("4.1")
TEXT = [OLD, Form("3"), Form("4.0"), NEW]
BINARY = [Form(version, is_binary=True) for version in ["2.2", "4.0", "4.1"]]
FORMS = TEXT + BINARY
FIRST = b"$NOD\n4\n" + OLD.node_rows(NODES) + b"$ENDNOD\n"
FIRST += b"$ELM\n2\n1 2 11 1 3 1 2 4\n2 2 12 2 3 2 3 4\n$ENDELM\n"


def every(forms):
    return pytest.mark.parametrize("form", forms, ids=repr)


def warning_of(content):
    """The one warning with which a file passes its check."""
    warnings = run(TOOL, "check", saved("case.msh", content)).stderr.splitlines()
    assert len(warnings) == 1 and "case.msh" in warnings[0], warnings
    return warnings[0]


def error_of(content):
    return run(TOOL, "check", saved("case.msh", content), status=1).stderr


def field(path, name="heat"):
    file = api.MshOpen(path)
    values = filled(api.MshGetField, file, name, -1, 0, 0, shape=api.MshCountNodes(file))
    api.MshClose(file)
    return values.tolist()


def assert_forgiven(content, words, leaves_out=False, mesh=MESH):
    assert words in warning_of(content)
    assert seen_by_us("case.msh") == mesh

    assert sum(words in line for line in convert("case.msh", "copy.msh").splitlines()) == 1
    assert run(TOOL, "check", "copy.msh").stderr == ""
    assert seen_by_us("copy.msh") == mesh
    assert words in convert("case.msh", "strict.msh", "--strict", status=int(leaves_out))

    if b"$MeshFormat" in content:
        file = api.MshAppend("case.msh")
        api.MshAddField(file, "added", api.MshNodeData, 0, 0, 0.0, 1, np.arange(4.0))
        api.MshClose(file)
        assert seen_by_us("case.msh") == mesh and field("case.msh", "added") == [0, 1, 2, 3]


@contextlib.contextmanager
def lenient_gmsh(path):
    """Gmsh with a file open, about which it may warn."""
    with session() as model:
        gmsh.open(str(path))
        yield model


@every(FORMS)
def test_a_clean_file_has_no_warning(form):
    content = form.file(after=form.periodic([(2, 1)]) + form.data())
    assert run(TOOL, "check", saved("case.msh", content)).stderr == ""
    assert seen_by_us("case.msh") == MESH and field("case.msh") == [0.5, 1.5, 2.5, 3.5]


@every(FORMS)
def test_text_after_a_name(form):
    names = '2 11 "steel" lower_dimensional_block\n2 12 "air gap" # outer\n'
    assert_forgiven(form.file(names), '"lower_dimensional_block" beside a name')
    assert seen_by_gmsh("copy.msh") == MESH


@pytest.mark.parametrize(
    "names,words",
    [
        ('2 11 "steel" 7\n2 12 "air gap" 1 2\n', "beside a name"),
        ('2 11 "steel",\n2 12 "air gap";\n', "beside a name"),
        ('2 11 name="steel"\n2 12 "air gap"\n', "beside a name"),
        ('2 11 "steel\n2 12 "air gap"\n', "closing quote"),
    ],
)
def test_other_text_around_a_name(names, words):
    assert seen_by_gmsh(saved("case.msh", OLD.file(names))) == MESH
    assert_forgiven(OLD.file(names), words)


def test_a_row_without_a_name():
    unnamed = (*MESH[:2], {(2, 11): "steel", (2, 12): ""})
    for names in ['2 11 "steel"\n2 12\n', '2 12\n2 11 "steel"\n']:
        assert_forgiven(OLD.file(names), "has no name", mesh=unnamed)


def test_text_after_the_name_of_a_field():
    assert_forgiven(NEW.file(after=NEW.data(name='"heat" in kelvin')), "beside a name")
    assert field("copy.msh") == [0.5, 1.5, 2.5, 3.5]


@every(FORMS)
def test_a_name_without_a_blank(form):
    assert_forgiven(form.file(NAMES.replace(' "', '"')), "no blank")


def test_a_name_without_a_blank_or_a_dimension():
    assert_forgiven(Form("2.0").file('11"steel"\n12"air gap"\n'), "no blank")

    form = Form("2.0")
    cells = [(1, 1, 1, (1, 2, 4)), (2, 2, 2, (2, 3, 4))]
    warning_of(form.file('1"3 bar"\n2"4"\n', elements=form.elements(cells)))
    assert seen_by_us("case.msh")[2] == {(2, 1): "3 bar", (2, 2): "4"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-be"])
def test_names_stay_text(encoding):
    names = ["Düse ±5°\xa0", " 2 1 ", "$EndPhysicalNames", 'a" 2 5 "b', "#\t\\ %s <&>", '"']
    if encoding != "latin-1":
        names += ["壁\u2028\U0001f30a", "\ufeffĊč"]

    for name in names:
        content = NEW.file(f'2 11 "{name}"\n2 12 "air gap"\n', after=NEW.data(name=f'"{name}"'))
        path = saved("case.msh", content.decode().encode(encoding))
        assert run(TOOL, "check", path).stderr == ""
        assert seen_by_us(path)[2][2, 11] == name and field(path, name) == [0.5, 1.5, 2.5, 3.5]


@every(FORMS)
def test_a_wrong_end_marker(form):
    assert_forgiven(form.file().replace(b"$EndElements", b"$EndElement"), '"$EndElement"')


@every([OLD, NEW, BINARY[0], BINARY[2]])
@pytest.mark.parametrize(
    "right,wrong",
    [
        (b"$EndNodes\n", b"$EndNode\n"),
        (b"$EndNodes\n", b"$End Nodes\n"),
        (b"$EndNodes\n", b""),
        (b"$EndNodes\n", b"$EndNodes\n$EndNodes\n"),
        (b"$EndElements\n", b"$EndElement"),
        (b"$EndPhysicalNames\n", b"EndPhysicalNames\n"),
        (b"$EndMeshFormat\n", b"$EndFormat\n"),
        (b"$EndElements\n", b"$EndElements\n$Comments\nmine\n$EndComment\n"),
    ],
)
def test_gmsh_sees_a_field_that_is_appended_after_a_wrong_marker(form, right, wrong):
    assert_forgiven(form.file().replace(right, wrong), "$End")

    assert run(TOOL, "check", "case.msh").stderr == ""
    with session("case.msh"):
        (view,) = gmsh.view.getTags()
        assert np.ravel(gmsh.view.getModelData(view, 0)[2]).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    "right,wrong,words,leaves_out",
    [
        (b"$ENDELM", b"$ENDELM$", '"$ENDELM$"', False),
        (b"$ENDELM", b"3 1 13 1 2 1 2\n$ENDELM", "beyond the count", True),
        (b"$ENDNOD", b"5 1 1 1\n$ENDNOD", "beyond the count", True),
        (b"$ELM", b"Now the cells\n$ELM", "between sections", False),
        (b"$NOD", b"A plate\n$NOD", "before the first section", False),
        (b"4\n1 0 0 0", b"5\n1 0 0 0\n1 0 0 0", "node tag 1 occurs twice", False),
    ],
)
def test_version_1(right, wrong, words, leaves_out):
    unnamed = (*MESH[:2], {(2, 11): "", (2, 12): ""})
    assert_forgiven(FIRST.replace(right, wrong, 1), words, leaves_out, unnamed)


@every(FORMS)
@pytest.mark.parametrize("section", ["Nodes", "Elements", "NodeData", "PhysicalNames"])
def test_surplus_rows(form, section):
    content = {
        "Nodes": form.file(nodes=form.nodes(surplus=form.node_rows([STRAY_NODE]))),
        "Elements": form.file(elements=form.elements(surplus=form.cell(*STRAY_CELL))),
        "NodeData": form.file(after=form.data(rows=[*HEAT, (1, 99)])),
        "PhysicalNames": form.file(NAMES + '1 13 "rim"\n'),
    }[section]
    if form in (OLD, NEW, BINARY[0], BINARY[2]):
        assert seen_by_gmsh(saved("case.msh", content)) == MESH

    assert_forgiven(content, f"${section}: the rows beyond the count", leaves_out=True)
    if section == "NodeData":
        assert field("copy.msh") == [0.5, 1.5, 2.5, 3.5]


@every([NEW, BINARY[2]])
def test_a_surplus_row_in_the_last_block(form):
    content = form.file(elements=form.elements(surplus=form.row("4T", 3, 1, 2, 3)))
    assert_forgiven(content, "beyond the count", leaves_out=True)


def test_a_surplus_entity():
    content = NEW.file(entities=NEW.entities(surplus=NEW.entity(3, [13])))
    assert_forgiven(content, "$Entities: the rows beyond", leaves_out=True)


def test_one_warning_for_each_kind():
    nodes = OLD.nodes(surplus=OLD.node_rows([STRAY_NODE]))
    content = OLD.file(nodes=nodes, elements=OLD.elements(surplus=OLD.cell(*STRAY_CELL)))
    warning = warning_of(content)
    assert "case.msh:15: $Nodes" in warning and "2 such places" in warning

    warnings = run(TOOL, "check", saved("case.msh", content + b"Goodbye\n")).stderr
    assert warnings.count("\n") == 2


@every(FORMS)
def test_a_release_in_place_of_the_version(form):
    numbers = {"2.2": ["2.3", "2.16e0"], "3": ["3.06"], "4.0": ["4.07"], "4.1": ["4.2", "4.13"]}
    for number in numbers[form.version]:
        content = form.file().replace(form.version.encode(), number.encode(), 1)
        assert_forgiven(content, f"version {float(number)} is not known")


@every(FORMS)
@pytest.mark.parametrize("integers", [(0, 1), ()])
def test_a_short_data_header(form, integers):
    content = form.file(after=form.data(integers) + form.data(name='"whole"'))
    assert_forgiven(content, 'the field "heat" is left out', leaves_out=True)

    assert api.MshCount(api.MshOpen("copy.msh"), api.MshDataSections) == 1
    assert field("copy.msh", "whole") == [0.5, 1.5, 2.5, 3.5]


@every(FORMS)
@pytest.mark.parametrize("counts", [{"count": 3}, {"links": 2}, {"count": 10**9}])
def test_miscounted_periodic_links(form, counts):
    content = form.file(after=form.periodic([(2, 1), (3, 4)], **counts) + form.data())
    assert_forgiven(content, "$Periodic: the links do not fit", leaves_out=True)

    assert api.MshCount(api.MshOpen("copy.msh"), api.MshPeriodicLinks) == 0
    assert field("copy.msh") == [0.5, 1.5, 2.5, 3.5]


@every(TEXT)
def test_surplus_periodic_pairs(form):
    content = form.file(after=form.periodic([(2, 1), (3, 4)], count=1))
    assert_forgiven(content, "$Periodic: the rows beyond", leaves_out=True)
    assert listed(api.MshOpen("case.msh"), api.MshLinkNodes) == [2, 1]


@every(FORMS)
def test_a_node_twice(form):
    for nodes in [
        form.nodes([*NODES, NODES[1]]),
        form.nodes([*NODES[:2], (1, [1e-16, 0, 0]), *NODES[2:]]),
        form.nodes(NODES[:3]) + form.nodes(NODES[1:]),
    ]:
        assert_forgiven(form.file(nodes=nodes), "occurs twice, at one position")


@every(FORMS)
def test_a_node_at_two_positions_is_refused(form):
    content = form.file(nodes=form.nodes([*NODES, (2, [3, 0.001, 0])]))
    assert "node tag 2 occurs twice, at two positions" in error_of(content)
    assert "at two positions" in convert("case.msh", "copy.mesh", status=1)


def test_gmsh_has_no_one_rule_for_a_node_at_two_positions():
    def position(form):
        path = saved("case.msh", form.file(nodes=form.nodes([*NODES, (2, [7, 0, 0])])))
        with lenient_gmsh(path) as model:
            return model.mesh.getNode(2)[0][0]

    assert position(OLD) != position(NEW)


@every(FORMS)
def test_an_element_twice(form):
    assert_forgiven(form.file(elements=form.elements([*CELLS, CELLS[0]])), "element tag 1 occurs")

    other = form.file(elements=form.elements([*CELLS, (2, 12, 2, (1, 2, 3))]))
    assert "element tag 2 occurs twice" in error_of(other)


def test_an_element_under_one_tag_for_two_groups():
    content = OLD.file(elements=OLD.elements([CELLS[0], (1, 12, 1, (1, 2, 4)), CELLS[1]]))
    mesh = (POINTS, MESH[1] | {(2, 12): MESH[1][2, 0]}, MESH[2])
    assert seen_by_gmsh(saved("case.msh", content)) == mesh
    assert_forgiven(content, "once for each group", mesh=mesh)


@every([OLD, BINARY[2]])
def test_repeats_in_a_large_file(form):
    nodes = [(tag, [tag, tag % 2, 0]) for tag in range(1, 3001)]
    cells = [(tag, 11, 1, (tag, tag + 1, tag + 2)) for tag in range(1, 2999)]
    whole = form.file(nodes=form.nodes(nodes), elements=form.elements(cells))
    expected = seen_by_us(saved("whole.msh", whole))

    warning_of(
        form.file(nodes=form.nodes(nodes[:1500] + nodes[1490:]), elements=form.elements(cells))
    )
    assert seen_by_us("case.msh") == expected
    warning_of(
        form.file(nodes=form.nodes(nodes), elements=form.elements(cells[:900] + cells[899:]))
    )
    assert seen_by_us("case.msh") == expected


@every(FORMS)
def test_a_model_that_is_repeated_for_each_view(form):
    content = form.file(after=form.data()) + form.file(after=form.data(name='"again"'))
    assert seen_by_us(saved("case.msh", content)) == MESH
    assert field("case.msh") == field("case.msh", "again") == [0.5, 1.5, 2.5, 3.5]


@every(FORMS)
@pytest.mark.parametrize(
    "before,prose",
    [
        (b"$Elements", b"2 cells follow; see $Nodes above.\n"),
        (b"$MeshFormat", b"$Comments\nA plate\n$EndComments\nWritten by hand\n"),
        (b"$MeshFormat", b"(c) The plate works\n"),
    ],
)
def test_prose(form, before, prose):
    assert_forgiven(form.file().replace(before, prose + before), "is ignored")


@every(TEXT)
def test_prose_after_the_rows(form):
    assert_forgiven(form.file(nodes=form.nodes(surplus=b"# the last node\n")), "is ignored")


def test_rows_after_the_end_are_left_out():
    assert_forgiven(OLD.file(after=OLD.cell(*STRAY_CELL)), "rows between", leaves_out=True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "name,banner",
    [
        ("plate.dat", "Made by the plate works\n" * 200),
        ("plate.msh", "Made by the plate works\n" * 5000),
        ("plate.msh", "solid plate, once saved with MeshVersionFormatted 2\n"),
    ],
    ids=["long", "very long", "misleading"],
)
def test_the_format_is_told_through_a_banner(name, banner, encoding):
    path = saved(name, (banner + NEW.file().decode()).encode(encoding))
    assert "before the first section" in convert(path, "copy.msh")
    assert seen_by_us("copy.msh") == MESH


@every([form for form in FORMS if form.version >= "3"])
def test_entities_twice(form):
    assert_forgiven(form.file(entities=form.entities() * 2), "declared twice")
    assert api.MshCount(api.MshOpen("case.msh"), api.MshEntities) == 2


def test_an_entity_has_the_groups_of_all_its_declarations():
    path = saved("case.msh", NEW.file(entities=NEW.entities() + NEW.entities([[12]])))
    assert seen_by_us(path) == seen_by_gmsh(path) != MESH


def miscounted(content, right, wrong):
    assert right in content
    return content.replace(right, wrong, 1)


def damaged_files():
    old = OLD.file()
    five = [*NODES, STRAY_NODE]
    yield old.replace(b"2.2", b"5"), "version 5 is not known"
    yield old.replace(b"2.2", b"0.9"), "version 0.9 is not known"
    yield old[:-5], "the file ends before"
    yield old[:-13], "the file ends before"
    yield OLD.file(after=OLD.data((0, 1)))[:-20], "the file ends before"
    yield OLD.file(after=OLD.periodic([(2, 1)]))[:-15], "the file ends before"
    yield OLD.file(after=OLD.periodic([(2, "one")])), 'found "one"'
    yield OLD.file(nodes=OLD.nodes(NODES[:3], OLD.node_rows(NODES[3:]))), "node 4 does not exist"
    yield miscounted(old, b"$Nodes\n4", b"$Nodes\n5"), "cannot hold 5 nodes"
    yield miscounted(old, b"$Elements\n2", b"$Elements\n3"), "ends too early"
    yield (
        miscounted(old, b"3 3.5 2 0", b"3 3.5 two 0"),
        ':13: $Nodes: expected a number, found "two"',
    )
    yield miscounted(old, b"$Elements", b"Elements"), "expected a section"
    yield miscounted(old, b"$EndNodes\n$Elements\n", b""), "expected the section's end"

    # Rows that are longer than their type would be read shifted.
    wide = b"".join(line(tag, *point, 1) for tag, point in five)
    yield OLD.file(nodes=OLD.section("Nodes", b"5\n", wide)), "do not fit their counts"
    yield miscounted(old, b"2 3 4\n", b"2 3 4 1\n"), "do not fit their counts"
    yield OLD.file(after=OLD.data(rows=[(tag, 1, 2, 3) for tag in POINTS])), "do not fit"

    # So would the coordinates of version 4.1, which follow all tags.
    for form in [NEW, BINARY[2]]:
        rows = form.node_rows([*five, (6, [8, 8, 8]), (7, [7, 7, 7])])
        rows = miscounted(rows, form.block(1, 0, 7), form.block(1, 0, 4))
        nodes = form.section("Nodes", form.counts(1, list(POINTS)), rows)
        yield form.file(nodes=nodes), "$Nodes: expected the section's end"

    yield BINARY[0].file(nodes=BINARY[0].nodes(surplus=b"seven..")), "expected the section's end"


@pytest.mark.parametrize("content,words", list(damaged_files()), ids=lambda value: str(value)[-20:])
def test_damage_stays_an_error(content, words):
    assert words in error_of(content)


@pytest.mark.parametrize("long", "qi")
@pytest.mark.parametrize("order", "<>")
def test_binary_4_0_with_the_sections_that_gmsh_gave_it(long, order):
    form = Form("4.0", True, long, order)
    row = form.row
    shift = [1, 0, 0, 3, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]

    parts = [row("4i4C", 2, 1, 9, 2, 0, 0, 2, 0)]
    for tag in [1, 2]:
        parts += [row("5i6dCiC", tag + 2, 2, tag, 1, tag, 0, 0, 0, 4, 3, 0, 1, tag + 10, 0)]
    nodes = [row("2C3iC", 2, 4, 3, 2, 1, 3)]
    nodes += [row("i5d", tag, *point, 0.5, 0.25) for tag, point in NODES[:3]]
    nodes += [row("3iCi3d", 1, 3, 1, 1, 4, *POINTS[4])]
    links = row("4iC16dC2i3iC2i", 2, 2, 2, 1, -1, *shift, 1, 2, 1, 1, 6, 5, 1, 3, 4)
    content = form.file(
        entities=form.entities() + form.section("PartitionedEntities", *parts),
        nodes=form.section("Nodes", *nodes),
        elements=form.elements([(tag, 0, tag + 2, corners) for tag, _, _, corners in CELLS]),
        after=form.section("Periodic", links)
        + form.section("GhostElements", row("5i", 1, 1, 1, 1, 2))
        + form.data(),
    )

    assert run(TOOL, "check", saved("case.msh", content)).stderr == ""
    assert seen_by_us("case.msh") == MESH and field("case.msh") == [0.5, 1.5, 2.5, 3.5]

    file = api.MshOpen("case.msh")
    assert [listed(file, api.MshLinkNodes, link) for link in [0, 1]] == [[2, 1], [3, 4]]
    assert listed(file, api.MshLinkAffine, kind="f8") == shift
    rows = filled(api.MshGetPartition, file, 2, 2, shape=(2, 6), kind="i8")
    assert rows.tolist() == [[2, 12, 2, 2, 3, 4], [1, 11, 1, 1, 2, 4]]


def test_version_4_0_as_meshio_writes_it():
    points = np.array([*POINTS.values(), [1, 1, 4]], float)
    cells = [("triangle", [[0, 1, 3], [1, 2, 3]]), ("tetra", [[0, 1, 3, 4]])]
    links = [[1, (2, 1), np.eye(4).ravel(), [[1, 0]]], [1, (4, 3), None, [[2, 3], [1, 0]]]]
    mesh = meshio.Mesh(points, cells, {"heat": np.arange(5.0)}, gmsh_periodic=links)

    meshio.gmsh.write("plain.msh", mesh, "4.0", binary=True)
    assert run(TOOL, "check", "plain.msh").stderr == ""
    found, rows, _ = seen_by_us("plain.msh")
    assert list(found.values()) == points.tolist() and field("plain.msh") == [0, 1, 2, 3, 4]
    assert rows == {(2, 0): [(1, 2, 4), (2, 3, 4)], (4, 0): [(1, 2, 4, 5)]}
    assert listed(api.MshOpen("plain.msh"), api.MshLinkNodes, 1) == [3, 4, 2, 1]

    mesh = meshio.Mesh(points, cells, cell_data={"mass": [[10.0, 20.0], [30.0]]})
    meshio.gmsh.write("cells.msh", mesh, "4.0", binary=True)
    assert "tagged from 0" in warning_of(Path("cells.msh").read_bytes())
    file = api.MshOpen("cells.msh")
    for kind, theirs in zip([2, 4], meshio.read("cells.msh").cell_data["mass"], strict=True):
        ours = filled(api.MshGetField, file, "mass", -1, kind, -1, shape=len(theirs))
        assert ours.tolist() == theirs.tolist()


def tags_in(content, group):
    file = api.MshOpen(saved("case.msh", content))
    count = api.MshCountElements(file, 2, group)
    return filled(api.MshGetElementTags, file, 2, group, 0, count, shape=count, kind="i8").tolist()


@every(FORMS)
def test_the_group_0_has_the_elements_whose_reference_is_0(form):
    elements = form.elements([CELLS[0], (2, 0, 2, (2, 3, 4))])
    for groups in [[[11], []], [[11], [0]]]:
        content = form.file(entities=form.entities(groups), elements=elements)
        assert [tags_in(content, group) for group in [0, 11, -1]] == [[2], [1], [1, 2]]
    assert tags_in(form.file(), 0) == []


def test_every_call_takes_the_group_0():
    data = '$ElementData\n1\n"mass"\n0\n3\n0\n1\n2\n1 7\n2 8\n$EndElementData\n'
    content = NEW.file(entities=NEW.entities([[11], [0]]), after=data.encode())
    file = api.MshOpen(saved("case.msh", content))

    assert filled(api.MshGetElements, file, 2, 0, 1, 0, 1, shape=3).tolist() == [2, 3, 4]
    assert filled(api.MshGetReferences, file, 2, 0, 0, 1, shape=1).tolist() == [0]
    assert filled(api.MshGetField, file, "mass", -1, 2, 0, shape=1).tolist() == [8]
    with pytest.raises(Failure, match="-2 is not a group's tag"):
        api.MshCountElements(file, 2, -2)


def last_masters(path, base=1):
    file = api.MshOpen(path)
    count = api.MshCountNodes(file)
    return filled(api.MshGetLastMasters, file, base, 0, count, shape=count, kind="i4").tolist()


@pytest.mark.parametrize(
    "pairs,masters",
    [
        ([], [1, 2, 3, 4]),
        ([(1, 2), (2, 4)], [4, 4, 3, 4]),
        ([(1, 2), (1, 4), (2, 3), (4, 3)], [3, 3, 3, 3]),
        ([(1, 4), (1, 3)], [3, 2, 3, 3]),
        ([(2, 3), (3, 4), (4, 2)], [1, 2, 2, 2]),
        ([(3, 3), (1, 3)], [3, 2, 3, 4]),
        ([(1, 9), (9, 2), (3, 8)], [2, 2, 3, 4]),
    ],
    ids=["none", "chain", "corner", "two originals", "cycle", "axis", "unsaved"],
)
def test_last_masters(pairs, masters):
    path = saved("case.msh", NEW.file(after=NEW.periodic(pairs)))
    assert last_masters(path) == masters
    assert listed(api.MshOpen(path), api.MshLinkNodes) == np.ravel(pairs).tolist()


def test_a_long_chain_of_sparse_tags():
    tags = range(10, 300_000, 10)
    nodes = OLD.nodes([(tag, [tag, 0, 0]) for tag in tags])
    links = OLD.periodic([(tag, tag + 10) for tag in tags[:-1]])
    path = saved("case.msh", OLD.file(nodes=nodes, elements=b"", after=links))
    assert set(last_masters(path, base=0)) == {len(tags) - 1}


def test_the_corners_of_a_box_that_is_periodic_in_three_directions():
    with session() as model:
        model.occ.addBox(0, 0, 0, 1, 1, 1)
        model.occ.synchronize()
        model.mesh.setSize(model.getEntities(0), 0.6)
        for axis in range(3):
            shift = np.eye(4)
            shift[axis, 3] = 1
            model.mesh.setPeriodic(2, [2 * axis + 2], [2 * axis + 1], shift.ravel())
        model.mesh.generate(3)
        save("box.msh", SaveAll=1)

    points = np.array(list(seen_by_us("box.msh")[0].values()))
    assert np.allclose(points[last_masters("box.msh", base=0)], np.round(points, 9) % 1)


def test_rust_has_the_group_0_and_the_last_masters():
    saved(
        "case.msh",
        NEW.file(entities=NEW.entities([[11], []]), after=NEW.periodic([(1, 2), (2, 4)])),
    )
    code = """
    use meshport::{ColumnsMut, msh::{ElementType, Reader}};

    fn main() -> Result<(), meshport::Error> {
        let reader = Reader::open("case.msh")?;
        let ungrouped = reader.elements(ElementType::from_code(2).unwrap(), Some(0));

        let mut masters = [0; 3];
        reader.read_last_masters(1, 0, ColumnsMut::new().with(&mut masters, 1))?;
        print!("{} {masters:?}", ungrouped.count());
        Ok(())
    }
    """
    assert run_rust(code) == "1 [3, 2, 3]"
