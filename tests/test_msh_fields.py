"""Which data sections make up a field, and that each value stays with its node or element."""

from pathlib import Path

import gmsh
import numpy as np
import pytest
from gmsh_files import session
from programs import TOOL, convert, run, run_rust, saved, tables
from test_msh import views

from capi import api, filled

# The nodes 2, 4, 6 and 8, and the triangles 11 in group 3 and 12 in group 4.
KITE = """$MeshFormat\n2.2 0 8\n$EndMeshFormat
$Nodes\n4\n6 2 2 0\n2 0 0 0\n4 3 0 0\n8 0 3 0\n$EndNodes
$Elements\n2\n12 2 2 4 4 2 6 8\n11 2 2 3 3 2 4 6\n$EndElements
"""
HEAD = KITE[: KITE.index("$Nodes")]
FORMS = [
    [f"--format-version={version}", encoding]
    for version in ("2.2", "4.1")
    for encoding in ("--ascii", "--binary")
]


def data(name, rows, kind="Node", step=0, time=0, more=()):
    strings = "0" if name is None else f'1\n"{name}"'
    integers = [step, 1, len(rows), *more]
    lines = [strings, 1, time, len(integers), *integers, *(f"{t} {v}" for t, v in rows.items())]
    return f"${kind}Data\n" + "".join(f"{line}\n" for line in lines) + f"$End{kind}Data\n"


def on_nodes(*values):
    return dict(zip([2, 4, 6, 8], values, strict=True))


def columns(keyword="SolAtVertices", path="out.sol"):
    return np.array(tables(path)[keyword]).T.tolist()


@pytest.mark.parametrize("form", FORMS, ids=" ".join)
@pytest.mark.parametrize("name", ["load", "", None])
def test_two_views_of_one_name_or_none_are_two_fields(name, form):
    both = data(name, on_nodes(5, 6, 7, 8)) + data(name, on_nodes(-1, -2, -3, -4))
    with session(saved("given.msh", KITE + both)):
        assert len(gmsh.view.getTags()) == 2

    convert("given.msh", "in.msh", *form)
    run(TOOL, "check", "in.msh")
    assert convert("in.msh", "out.mesh", "--strict") == ""

    # A conversion to 2.2 tags the nodes in the order of their rows.
    order = [2, 0, 1, 3] if "2.2" in form[0] else [0, 1, 2, 3]
    assert sorted(columns()) == np.array([[-1, -2, -3, -4], [5, 6, 7, 8]])[:, order].tolist()

    if not name:
        assert "ReferenceStrings" not in Path("out.sol").read_text()
        convert("out.mesh", "back.msh")
        assert [name for name, _ in views("back.msh")] == ["vertex field 1", "vertex field 2"]


@pytest.mark.parametrize(
    "sections,expected",
    [
        # Parts that do not overlap, whose tags lie apart or among each other.
        ([{2: 1, 4: 2}, {6: 3, 8: 4}], [[1, 2, 3, 4]]),
        ([{2: 1, 6: 3}, {8: 4, 4: 2}], [[1, 2, 3, 4]]),
        # Parts that agree on the node between them.
        ([{2: 1, 4: 2, 6: 3}, {6: 3, 8: 4}], [[1, 2, 3, 4]]),
        # Two fields that happen to be equal.
        ([on_nodes(0, 0, 0, 0)] * 2, [[0, 0, 0, 0]] * 2),
        # Two fields, each in two parts, in turn.
        (
            [{2: 1, 4: 2}, {2: 5, 4: 6}, {6: 3, 8: 4}, {6: 7, 8: 8}],
            [[1, 2, 3, 4], [5, 6, 7, 8]],
        ),
    ],
)
def test_sections_are_parts_of_one_field_unless_their_rows_contradict_that(sections, expected):
    saved("in.msh", KITE + "".join(data("load", rows) for rows in sections))
    assert convert("in.msh", "out.mesh", "--strict") == ""
    assert columns() == expected


def test_namesakes_go_on_through_the_steps_and_the_partitions():
    text = KITE
    for step in (0, 1):
        for offset in (10 * step, 10 * step + 100):
            text += data("load", {2: offset, 4: offset + 1}, step=step, more=[1])
            text += data("load", {4: offset + 1, 6: offset + 2, 8: offset}, step=step, more=[2])
    saved("in.msh", text)

    assert convert("in.msh", "out.mesh", "--step", 1, "--strict") == ""
    assert columns() == [[10, 11, 12, 10], [110, 111, 112, 110]]

    counts = run_rust("""fn main() {
        let reader = meshport::msh::Reader::open("in.msh").unwrap();
        for field in reader.fields(None) {
            println!("{:?}", reader.node_values(&field).unwrap());
        }
    }""")
    assert counts == "[10.0, 11.0, 12.0, 10.0]\n[110.0, 111.0, 112.0, 110.0]\n"


@pytest.mark.parametrize(
    "sections,loss",
    [
        (data("load", on_nodes(1, 2, 3, 4), more=[0, 77]), "the further tags of data sections"),
        (
            data("load", {2: 1, 4: 2}, time=1) + data("load", {6: 3, 8: 4}, time=2),
            'the times of the later parts of field "load"',
        ),
        (data("load", {}, "Element"), 'the field "load", which has no value'),
    ],
)
def test_what_a_field_has_no_place_for_is_named(sections, loss):
    assert loss in convert(saved("in.msh", KITE + sections), "out.mesh", "--strict", status=1)


def test_fields_without_a_mesh_share_their_rows():
    saved("in.msh", HEAD + data("left", {1: 5, 2: 6}) + data("right", {3: 7, 2: 8}))
    convert("in.msh", "out.sol")
    np.testing.assert_equal(columns(), [[5, 6, np.nan], [np.nan, 8, 7]])

    saved("in.msh", HEAD + data("left", {2: 5, 4: 6}))
    assert "do not count from 1" in convert("in.msh", "out.sol", "--strict", status=1)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("node_step", [0, 3])
def test_the_type_chooses_between_a_node_and_an_element_field(order, node_step):
    sections = [
        data("p", on_nodes(1, 2, 3, 4), step=node_step),
        data("p", {11: 0.5, 12: 0.25}, "Element"),
    ]
    file = api.MshOpen(saved("in.msh", KITE + "".join(sections[::order])))

    call = (api.MshGetField, file, "p", api.MshLastStep)
    assert filled(*call, api.MshTriangle, api.MshAllGroups, shape=2).tolist() == [0.25, 0.5]
    assert filled(*call, 0, api.MshAllGroups, shape=4).tolist() == [1, 2, 3, 4]
    api.MshClose(file)


@pytest.mark.parametrize("form", FORMS, ids=" ".join)
def test_each_group_gets_its_own_values_of_each_field_and_step(form):
    tags = np.random.default_rng(3).permutation(60) + 1
    rows = "".join(f"{tag} 2 2 {tag % 12 + 1} {tag % 12 + 1} 2 4 6\n" for tag in tags)
    text = KITE[: KITE.index("$Elements")] + f"$Elements\n60\n{rows}$EndElements\n"
    fields = {("a", 0): 100, ("a", 1): 200, ("b", 0): 300}
    for (name, step), offset in fields.items():
        text += data(
            name, {tag: offset + tag % 12 + tag / 64 for tag in tags[::-1]}, "Element", step
        )

    file = api.MshOpen(saved("in.msh", text))
    expected = {}
    for group in range(1, 13):
        own = filled(api.MshGetElementTags, file, 2, group, 0, 5, shape=5, kind="i8")
        expected[group] = sorted(group - 1 + own / 64)
    api.MshClose(file)

    convert("in.msh", "out.msh", *form)
    file = api.MshOpen("out.msh")
    for group in range(1, 13):
        for (name, step), offset in fields.items():
            values = filled(api.MshGetField, file, name, step, 2, group, shape=5)
            assert sorted(values - offset) == expected[group]
    api.MshClose(file)


VIEW = HEAD + data("p", {8: 4, 2: 1, 6: 3, 4: 2}) + data("q", {11: 0.5, 12: 0.25}, "Element")


def test_a_view_in_a_file_of_its_own_goes_to_its_nodes_by_tag():
    saved("mesh.msh", KITE)
    saved("view.msh", VIEW)

    assert convert("mesh.msh", "out.mesh", "--solution", "view.msh", "--strict") == ""
    assert columns() == [[1, 2, 3, 4]]
    assert [row[-1] for row in tables("out.mesh")["Triangles"]] == [4, 3]
    assert columns("SolAtTriangles") == [[0.25, 0.5]]
    assert Path("view.msh").read_text() == VIEW

    assert convert("mesh.msh", "out.msh", "--solution", "view.msh", "--strict") == ""
    assert sorted(map(np.ravel, views("out.msh")["p", 0][2].values())) == [1, 2, 3, 4]


@pytest.mark.parametrize("target", ["out.mesh", "out.msh"])
def test_a_view_of_another_mesh_is_refused(target):
    saved("mesh.msh", KITE)
    saved("view.msh", VIEW.replace("\n6 3\n", "\n7 3\n"))

    error = convert("mesh.msh", target, "--solution", "view.msh", status=1)
    assert error.startswith("meshport: view.msh:") and "node 7" in error and "mesh.msh" in error
    assert "no data section" in convert("mesh.msh", target, "--solution", "mesh.msh", status=1)
    assert not Path(target).exists()
