"""The MSH files that we write, in the eyes of Gmsh, meshio, MFEM and Mmg."""

import contextlib
import ctypes
import gzip
import json
import struct
import sys
from pathlib import Path

import gmsh
import meshio
import mfem.ser as mfem
import numpy as np
import pytest
from gmsh_files import FORMATS, listed, save, seen_by_gmsh, session
from programs import TOOL, convert, program, run, run_rust, saved, tables
from test_convert import gmf

from capi import api, filled, library

each_format = pytest.mark.parametrize("version,binary", FORMATS)
each_encoding = pytest.mark.parametrize("binary", [0, 1])

# A strip of four triangles, which the sum of their corners' x tells apart.
POINTS = np.array([[0, 0, 0], [2, 0, 0], [4, 0, 0], [1, 3, 0], [3, 3, 0], [5, 3, 0]], "f8")
TRIANGLES = np.array([[1, 2, 4], [2, 5, 4], [2, 3, 5], [3, 6, 5]])
X_SUMS = np.array([3.0, 6.0, 9.0, 12.0])


def flags(version, binary):
    return "--format-version", version, "--binary" if binary else "--ascii"


def create(version, binary, path="ours.msh"):
    return api.MshCreate(path, round(10 * version), binary)


def create_strip(version, binary, references):
    file = create(version, binary)
    api.MshAddNodes(file, 3, len(POINTS), POINTS)
    api.MshAddElements(file, api.MshTriangle, 1, len(TRIANGLES), TRIANGLES, references)
    return file


def add_on_triangles(call, file, name, values, step=0):
    call(file, name, api.MshElementData, api.MshTriangle, step, 0.0, 1, np.array(values, "f8"))


def gmf_strip(references, **more):
    vertices = [[*point, 0] for point in POINTS]
    triangles = [[*nodes, ref] for nodes, ref in zip(TRIANGLES, references, strict=True)]
    return saved("strip.mesh", gmf(Vertices=vertices, Triangles=triangles, **more))


def old_strip(labels, after="", version="2.2"):
    """A text file of version 2, with these labels on its four triangles."""
    nodes = "".join(f"{tag} {x} {y} {z}\n" for tag, (x, y, z) in enumerate(POINTS, 1))
    rows = "".join(
        f"{tag} 2 {len(own.split())} {own} {a} {b} {c}\n"
        for tag, (own, (a, b, c)) in enumerate(zip(labels, TRIANGLES, strict=True), 1)
    )
    head = f"$MeshFormat\n{version} 0 8\n$EndMeshFormat\n"
    body = f"$Nodes\n6\n{nodes}$EndNodes\n$Elements\n4\n{rows}$EndElements\n"
    return saved("old.msh", head + body + after)


def view(kind, name, rows):
    lines = "".join(f"{tag} {value}\n" for tag, value in rows)
    return f'${kind}\n1\n"{name}"\n1\n0\n3\n0\n1\n{len(rows)}\n{lines}$End{kind}\n'


@contextlib.contextmanager
def heard():
    """The messages that reach the error handler."""
    messages = []
    handler_type = ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.c_char_p, ctypes.c_void_p)
    handler = handler_type(lambda _kind, message, _user: messages.append(message.decode()))

    library.MeshportSetErrorHandler(handler, None)
    try:
        yield messages
    finally:
        library.MeshportSetErrorHandler(None, None)


def views(path="ours.msh"):
    """Each view's name, and its values by tag."""
    found = []
    with session(path):
        for index, tag in enumerate(gmsh.view.getTags()):
            _, tags, values, *_ = gmsh.view.getModelData(tag, 0)
            rows = {int(tag): row[0] for tag, row in zip(tags, values, strict=True)}
            found.append((gmsh.option.getString(f"View[{index}].Name"), rows))
    return found


def by_rows(path="ours.msh"):
    return meshio.read(path, "gmsh")


def groups_in_meshio(path="ours.msh"):
    return np.concatenate(by_rows(path).cell_data["gmsh:physical"]).tolist()


def groups_in_mfem(path="ours.msh"):
    return mfem.Mesh(str(path), 1, 0).GetAttributeArray().tolist()


def triangles_in_mmg(path="ours.msh"):
    """Each triangle's sum of x, and its reference."""
    mmg = Path(sys.executable).parent / "mmgs_O3"
    run(mmg, "-noinsert", "-noswap", "-nomove", "-in", path, "-out", "mmg.mesh")

    words = Path("mmg.mesh").read_text().split()
    start = words.index("Vertices") + 2
    xs = np.array(words[start : start + 4 * len(POINTS) : 4], "f8")
    start = words.index("Triangles") + 2
    rows = np.array(words[start : start + 4 * len(TRIANGLES)], "i8").reshape(-1, 4)
    return {round(xs[row[:3] - 1].sum()): row[3] for row in rows}


def assert_values_are_on_their_cells(name, path="ours.msh"):
    """For a field that is the sum of each cell's x: by rows, and by tags."""
    mesh = by_rows(path)
    sums = [mesh.points[block.data, 0].sum(axis=1) for block in mesh.cells]
    assert np.concatenate(mesh.cell_data[name]).tolist() == np.concatenate(sums).tolist()

    [values] = [rows for found, rows in views(path) if found == name]
    with session(path) as model:
        tags, coordinates, _ = model.mesh.getNodes()
        xs = dict(zip(tags, coordinates[::3], strict=True))
        expected = {tag: sum(xs[node] for node in model.mesh.getElement(tag)[1]) for tag in values}
    assert values == expected and len(values) == sum(map(len, sums))


def references(path):
    """Those of the strip's triangles through the libMeshb calls, in the strip's order."""
    mesh = tables(path)
    xs = np.array(mesh["Vertices"])[:, 0]
    found = {xs[np.array(row[:3], int) - 1].sum(): row[3] for row in mesh["Triangles"]}
    return [found[total] for total in X_SUMS]


def element_blocks(path="ours.msh"):
    """Each block's entity and tags."""
    file = api.MshOpen(path)
    blocks = []
    for index in range(api.MshCount(file, api.MshElementBlocks)):
        about = api.MshStatElementBlock(file, index)
        rows = (file, index, 0, about.count)
        tags = filled(api.MshGetElementBlockTags, *rows, shape=about.count, kind="i8")
        blocks.append((about.entity, tags.tolist()))
    api.MshClose(file)
    return blocks


def write_strip(entry, version, binary, marks):
    """Writes the strip with these references to ours.msh, through one of the ways in."""
    if entry == "tool":
        assert convert(gmf_strip(marks), "ours.msh", "--strict", *flags(version, binary)) == ""
    elif entry == "calls":
        api.MshClose(create_strip(version, binary, marks))
    else:
        encoding = "binary" if binary else "ascii"
        options = {"MESHPORT_FORMAT_VERSION": version, "MESHPORT_ENCODING": encoding}
        assert run(program("copy_mesh.c"), gmf_strip(marks), "ours.msh", env=options).stderr == ""


@each_format
@pytest.mark.parametrize("entry", ["tool", "calls", "libmeshb"])
def test_the_reference_0_gets_a_group_and_comes_back(entry, version, binary):
    write_strip(entry, version, binary, [0, 0, 1, 12])
    assert groups_in_meshio() == [13, 13, 1, 12]
    if version == 2.2:
        assert groups_in_mfem() == [13, 13, 1, 12]
    assert references("ours.msh") == [0, 0, 1, 12]

    for again in [2.2, 4.1]:
        with session("ours.msh"):
            save("theirs.msh", again)
        assert references("theirs.msh") == [0, 0, 1, 12]

    assert convert("theirs.msh", "back.mesh", "--strict") == ""
    assert "ReferenceStrings" not in Path("back.mesh").read_text()


@each_format
def test_one_group_stands_in_for_all_dimensions(version, binary):
    source = gmf_strip([4, 4, 4, 0], Edges=[[1, 2, 0], [2, 3, 9]])
    convert(source, "ours.msh", *flags(version, binary))
    assert groups_in_meshio() == [10, 9, 4, 4, 4, 10]
    assert len(by_rows().field_data) == 2
    assert tables("ours.msh")["Edges"] == [[1, 2, 0], [2, 3, 9]]


@each_format
def test_a_mesh_without_references_needs_no_group(version, binary):
    write_strip("tool", version, binary, [0, 0, 0, 0])
    assert len(by_rows().cells_dict["triangle"]) == 4
    if version == 2.2:
        assert groups_in_mfem() == [1, 1, 1, 1]

    with session("ours.msh") as model:
        assert model.getPhysicalGroups() == []
        save("theirs.msh", version)
    assert references("theirs.msh") == [0, 0, 0, 0]


def test_the_stand_in_disturbs_no_group():
    file = create_strip(4.1, 0, [0, 3, 3, 2**31 - 1])
    api.MshAddGroupName(file, 1, 1, "without cells")
    api.MshAddGroupName(file, 2, 3, "meshport:reference_0:2d:3")
    with heard() as messages:
        api.MshClose(file)

    assert len(messages) == 1 and "whose group is called" in messages[0]
    assert groups_in_meshio() == [2, 3, 3, 2**31 - 1]
    assert references("ours.msh") == [0, 3, 3, 2**31 - 1]


def test_only_a_change_of_version_adds_a_group_to_msh():
    source = old_strip(["0 1", "0 1", "8 2", "8 2"])
    assert convert(source, "ours.msh", "--binary") == "" and groups_in_meshio() == [0, 0, 8, 8]
    assert convert(source, "ours.msh4") == "" and groups_in_meshio("ours.msh4") == [9, 9, 8, 8]
    assert references("ours.msh4") == [0, 0, 8, 8]


@each_format
def test_alternating_references_in_a_conversion(version, binary):
    source = gmf_strip([7, 3, 7, 3], SolAtTriangles=["1 1", *X_SUMS[:, None]])
    assert convert(source, "ours.msh", *flags(version, binary)) == ""
    assert_values_are_on_their_cells("element field 1")

    if version == 2.2:
        assert groups_in_mfem() == [7, 3, 7, 3]
    elif binary:
        assert element_blocks() == [(7, [1, 2]), (3, [3, 4])]
    else:
        assert element_blocks() == [(7, [1, 3]), (3, [2, 4])]


@each_encoding
def test_alternating_references_of_version_2(binary):
    source = old_strip(
        ["7 1", "3 2", "7 1", "3 2"], view("ElementData", "x", [*enumerate(X_SUMS, 1)])
    )
    assert convert(source, "ours.msh", *flags(4.1, binary)) == ""
    assert [entity for entity, _ in element_blocks()] == [1, 2]
    assert_values_are_on_their_cells("x")


@each_format
@pytest.mark.parametrize("call", [api.MshAddField, api.MshPutField], ids=["add", "put"])
def test_alternating_references_of_a_solver(call, version, binary):
    file = create_strip(version, binary, [7, 3, 7, 3])
    add_on_triangles(call, file, "x", X_SUMS)
    api.MshClose(file)
    assert_values_are_on_their_cells("x")

    # The tags are promised, and meshio takes binary data only in their order.
    is_gathered = version == 4.1 and not binary
    gathered = [(7, [1, 3]), (3, [2, 4])]
    assert element_blocks() == (
        gathered if is_gathered else [(7, [1]), (3, [2]), (7, [3]), (3, [4])]
    )

    file = api.MshAppend("ours.msh")
    add_on_triangles(api.MshAddField, file, "later", X_SUMS)
    api.MshClose(file)
    assert_values_are_on_their_cells("later")


@each_encoding
def test_many_calls_make_one_block_for_each_entity(binary):
    file = create(4.1, binary)
    for point in POINTS:
        api.MshAddNodes(file, 3, 1, point)
    for nodes, reference in zip(TRIANGLES, [7, 3, 7, 3], strict=True):
        api.MshAddElements(file, api.MshTriangle, 1, 1, nodes, [reference])
    api.MshClose(file)

    assert element_blocks() == [(7, [1, 3]), (3, [2, 4])]
    assert api.MshCount(api.MshOpen("ours.msh"), api.MshNodeBlocks) == 1
    assert by_rows().points.tolist() == POINTS.tolist()


@each_format
@pytest.mark.parametrize("entry", ["tool", "calls"])
def test_a_line_whose_references_change_very_often(entry, version, binary):
    count = 10_004
    points = np.column_stack([np.arange(count + 1.0), np.zeros((count + 1, 2))])
    edges = np.column_stack([np.arange(count), np.arange(count) + 1]) + 1
    marks = np.arange(count) % 2 + 5
    sums = 2.0 * np.arange(count) + 1

    if entry == "tool":
        text = gmf(
            Vertices=[[*point, 0] for point in points.tolist()],
            Edges=np.column_stack([edges, marks]).tolist(),
            SolAtEdges=["1 1", *sums[:, None].tolist()],
        )
        convert(saved("line.mesh", text), "ours.msh", *flags(version, binary))
    else:
        file = create(version, binary)
        api.MshAddNodes(file, 3, count + 1, points)
        api.MshAddElements(file, api.MshLine, 1, count, edges, marks.tolist())
        api.MshPutField(file, "element field 1", api.MshElementData, api.MshLine, 0, 0.0, 1, sums)
        api.MshClose(file)

    mesh = by_rows()
    lefts = mesh.points[np.concatenate([block.data[:, 0] for block in mesh.cells]), 0]
    assert (np.concatenate(mesh.cell_data["element field 1"]) == 2 * lefts + 1).all()
    assert (np.concatenate(mesh.cell_data["gmsh:physical"]) == lefts % 2 + 5).all()
    assert sorted(lefts) == list(range(count))


NODE_TAGS = np.array([70, 20, 95, 11, 50, 33])
ELEMENT_TAGS = np.array([41, 6, 19, 8])


def write_sparse(version, binary, path, groups=(5,)):
    """The strip with tags in no order, and with the rows of its fields in yet another."""
    file = create(version, binary, path)
    api.MshAddNodeBlock(file, 2, 1, 0, 6, NODE_TAGS, POINTS)
    api.MshAddElementBlock(file, 1, api.MshTriangle, 4, ELEMENT_TAGS, NODE_TAGS[TRIANGLES - 1])
    api.MshSetList(file, api.MshBlockGroups, len(groups), np.array(groups))

    for name, kind, tags, values in [
        ("at", api.MshNodeData, NODE_TAGS, POINTS[:, 0]),
        ("x", api.MshElementData, ELEMENT_TAGS, X_SUMS),
    ]:
        api.MshAddData(file, name, kind, 0, 0.0, 1, 1, len(tags), tags[::-1].copy(), values[::-1])
    return file


@each_encoding
@pytest.mark.parametrize("origin", [2.2, 4.1])
def test_sparse_tags_count_from_1_in_version_2(origin, binary):
    file = write_sparse(origin, 0, "sparse.msh")
    api.MshAddPeriodicLink(file, 2, 1, 1)
    api.MshSetList(file, api.MshLinkNodes, 2, np.array([95, 70]))
    api.MshClose(file)

    convert("sparse.msh", "ours.msh", *flags(2.2, binary))
    points, cells, _ = seen_by_gmsh("ours.msh")
    assert points == dict(enumerate(POINTS.tolist(), 1)) and element_blocks() == [(1, [1, 2, 3, 4])]
    assert cells[2, 5] == sorted(map(tuple, TRIANGLES.tolist()))
    assert listed(api.MshOpen("ours.msh"), api.MshLinkNodes) == [3, 1]

    assert by_rows().point_data["at"].tolist() == POINTS[:, 0].tolist()
    assert_values_are_on_their_cells("x")


@pytest.mark.parametrize("version", [2.2, 4.1])
def test_a_callers_tags_stay_and_the_data_follows_them(version):
    api.MshClose(write_sparse(version, 0, "ours.msh"))
    assert element_blocks() == [(1, ELEMENT_TAGS.tolist())]
    assert by_rows().point_data["at"].tolist() == POINTS[:, 0].tolist()
    assert_values_are_on_their_cells("x")


def test_tags_stay_where_an_unknown_section_may_name_them():
    file = write_sparse(4.1, 0, "sparse.msh")
    api.MshAddOtherSection(file, "Probes", np.frombuffer(b"95\n", "u1"), 3)
    api.MshClose(file)

    convert("sparse.msh", "ours.msh2")
    assert element_blocks("ours.msh2") == [(1, ELEMENT_TAGS.tolist())]


def test_a_value_on_no_node_cannot_pass_to_a_renumbered_one():
    api.MshClose(write_sparse(2.2, 0, "sparse.msh"))
    with open("sparse.msh", "a") as file:
        file.write(view("NodeData", "u", [(2, 8.5), (95, 0.25)]))

    assert 'field "u" at step 0 on 1 nodes that are not in' in convert("sparse.msh", "ours.msh")
    assert dict(views())["u"] == {3: 0.25}


@each_encoding
def test_an_element_of_two_groups_has_its_value_in_both_rows(binary):
    api.MshClose(write_sparse(4.1, 0, "sparse.msh", groups=(5, 8, 5)))
    convert("sparse.msh", "ours.msh", *flags(2.2, binary))
    assert groups_in_meshio() == [5, 8] * 4
    assert_values_are_on_their_cells("x")

    file = api.MshAppend("ours.msh")
    add_on_triangles(api.MshPutField, file, "later", X_SUMS)
    api.MshClose(file)
    assert_values_are_on_their_cells("later")

    convert("ours.msh", "back.msh", *flags(4.1, binary))
    assert_values_are_on_their_cells("later", "back.msh")


def test_a_group_that_is_listed_twice_is_no_further_group():
    api.MshClose(write_sparse(4.1, 0, "sparse.msh", groups=(5, 5)))
    assert convert("sparse.msh", "ours.mesh", "--strict") == ""


@each_format
def test_appending_in_the_order_of_reading_or_of_tags(version, binary):
    api.MshClose(write_sparse(version, binary, "ours.msh"))

    with heard() as messages:
        file = api.MshAppend("ours.msh")
        add_on_triangles(api.MshPutField, file, "as read", X_SUMS)
        assert messages == []
        for step in range(2):
            add_on_triangles(api.MshAddField, file, "by tag", [6, 8, 19, 41], step)
        api.MshClose(file)
    assert len(messages) == 1 and "ours.msh" in messages[0] and "MshPutField" in messages[0]

    file = api.MshOpen("ours.msh")
    for name, values in [("as read", X_SUMS), ("by tag", ELEMENT_TAGS)]:
        found = filled(api.MshGetField, file, name, 0, api.MshTriangle, -1, shape=4)
        assert found.tolist() == values.tolist()
    if not binary:
        assert_values_are_on_their_cells("as read")
        assert by_rows().cell_data["by tag"][0].tolist() == ELEMENT_TAGS.tolist()


@each_format
@pytest.mark.parametrize("appends", [False, True])
def test_one_field_over_several_types(appends, version, binary):
    file = create(version, binary)
    api.MshAddNodes(file, 3, 6, POINTS)
    api.MshAddElements(file, api.MshTriangle, 1, 1, TRIANGLES[0], [2])
    api.MshAddElements(file, api.MshQuadrangle, 1, 1, np.array([2, 3, 5, 4]), [2])
    api.MshAddElements(file, api.MshTriangle, 1, 1, TRIANGLES[3], [6])
    if appends:
        api.MshClose(file)
        file = api.MshAppend("ours.msh")

    api.MshAddField(file, "x", api.MshElementData, api.MshQuadrangle, 0, 0.0, 1, np.array([10.0]))
    add_on_triangles(api.MshAddField, file, "x", [3, 12])
    for kind, values in [(api.MshQuadrangle, [1.0] * 4), (api.MshTriangle, [2.0] * 6)]:
        api.MshAddField(file, "jumps", api.MshElementNodeData, kind, 0, 0.0, 1, np.array(values))
    api.MshClose(file)

    assert views() == [("x", {1: 3, 2: 10, 3: 12}), ("jumps", {1: 2, 2: 1, 3: 2})]

    # In version 2.2 meshio takes data only on elements of one type, in its own files too.
    if version == 4.1:
        assert_values_are_on_their_cells("x")


@each_format
def test_a_row_of_nan_is_no_value(version, binary):
    values = np.array([np.nan, 0.5, np.nan, np.nan, 7.25, np.nan])
    file = create_strip(version, binary, None)
    api.MshAddField(file, "u", api.MshNodeData, 0, 0, 0.0, 1, values)
    api.MshClose(file)

    file = api.MshAppend("ours.msh")
    add_on_triangles(api.MshPutField, file, "v", [np.nan, np.nan, 4, np.nan])
    api.MshClose(file)

    assert views() == [("u", {2: 0.5, 5: 7.25}), ("v", {3: 4})]
    file = api.MshOpen("ours.msh")
    api.MshValidate(file)
    assert np.array_equal(filled(api.MshGetField, file, "u", 0, 0, -1, shape=6), values, True)


LONG = "é" * 140
AWKWARD = ['bolt 3" long', "bolt 3” long", LONG + "a", LONG + "b"]
KEYWORDS = ["the $Nodes here", "C:\\cad\\", "a\\\\b\n$Elements 1", "$EndPhysicalNames // a\\b #"]


def names_in_meshport():
    about = json.loads(run(TOOL, "info", "ours.msh", "--json").stdout)
    return [group["name"] for group in about["groups"]], [data["name"] for data in about["data"]]


@each_format
@pytest.mark.parametrize("names,changes", [(AWKWARD, 6), (KEYWORDS, 5)], ids=["long", "keywords"])
def test_every_program_reads_the_same_whole_names(names, changes, version, binary):
    file = create_strip(version, binary, [1, 2, 3, 4])
    for tag, name in enumerate(names, 1):
        api.MshAddGroupName(file, 2, tag, name)
        add_on_triangles(api.MshAddField, file, name, X_SUMS)
    with heard() as messages:
        api.MshClose(file)
    assert len(messages) == changes and all("left out the name" in line for line in messages)

    groups, fields = names_in_meshport()
    assert len(set(groups)) == len(set(fields)) == 4
    assert all(len(name.encode()) <= 252 for name in groups + fields)
    if names == AWKWARD:
        assert groups == fields == ["bolt 3” long (2)", names[1], LONG[:126], LONG[:124] + " (2)"]
    else:
        assert groups[3] == fields[3] == names[3]

    assert list(seen_by_gmsh("ours.msh")[2].values()) == groups
    assert [name for name, _ in views()] == fields
    assert list(by_rows().field_data) == groups and list(by_rows().cell_data)[:4] == fields
    if version == 2.2:
        assert groups_in_mfem() == [1, 2, 3, 4]
    if version == 2.2 and names == KEYWORDS:
        assert triangles_in_mmg() == {3: 1, 6: 2, 9: 3, 12: 4}


def test_an_appended_step_joins_the_field_whose_name_was_cut():
    file = create_strip(4.1, 0, None)
    add_on_triangles(api.MshAddField, file, LONG, X_SUMS)
    api.MshClose(file)

    file = api.MshAppend("ours.msh")
    add_on_triangles(api.MshAddField, file, LONG, X_SUMS, step=1)
    with heard() as messages:
        api.MshClose(file)
    assert len(messages) == 1 and [name for name, _ in views()] == [LONG[:126]]


def test_a_conversion_names_each_changed_name_once():
    names = f'$PhysicalNames\n2\n2 1 "a 3" bolt"\n2 2 "{LONG}"\n$EndPhysicalNames\n'
    source = old_strip(["1 1", "1 1", "2 2", "2 2"], names)
    convert(source, "middle.meshb")

    for path in [source, "middle.meshb"]:
        assert convert(path, "ours.msh").count("left out the name") == 2
        assert list(seen_by_gmsh("ours.msh")[2].values())[0] == "a 3” bolt"
        assert "the name" in convert(path, "strict.msh", "--strict", status=1)


@each_format
@pytest.mark.parametrize("written,labels", [("2.2", "17"), ("2.2", "1 {} 17"), ("2.0", "{} 17")])
def test_further_tags_are_no_parents(written, labels, version, binary):
    rows = [f"4 1 {labels.format(partition)}" for partition in [1, 1, 2, 2]]
    source = old_strip(rows, version=written)
    warnings = convert(source, "ours.msh", *flags(version, binary))

    is_kept = (written, version, binary) == ("2.2", 2.2, 0)
    assert ("tags" in warnings) != is_kept
    if is_kept:
        assert all(f" {row} " in Path("ours.msh").read_text() for row in rows)
    else:
        assert seen_by_gmsh("ours.msh")[1][2, 4] == sorted(map(tuple, TRIANGLES.tolist()))


@each_format
def test_a_section_that_gmsh_would_take_for_one_of_its_own(version, binary):
    section = "$Periodicity\n2\n3 1 1 0 0\n6 4 1 0 0\n$EndPeriodicity\n"
    warnings = convert(old_strip(["4 1"] * 4, section), "ours.msh", *flags(version, binary))

    is_kept = (version, binary) == (2.2, 0)
    assert (section.encode() in Path("ours.msh").read_bytes()) == is_kept
    assert warnings.count("$Periodicity") == (not is_kept)
    with session() as model:
        gmsh.open("ours.msh")
        assert len(model.mesh.getElementsByType(2)[0]) == 4


def test_an_unknown_section_keeps_its_encoding_or_is_named():
    content = struct.pack("3d", 0.75, 2, -8)
    file = create_strip(2.2, 1, None)
    api.MshAddOtherSection(file, "Masses", np.frombuffer(content, "u1"), len(content))
    api.MshAddOtherSection(file, "Comments", np.frombuffer(b"by hand\n", "u1"), 8)
    api.MshClose(file)

    assert convert("ours.msh", "same.msh4") == "" and content in Path("same.msh4").read_bytes()
    [warning] = convert("ours.msh", "text.msh", "--ascii").splitlines()
    text = Path("text.msh").read_text()
    assert "$Masses" in warning and "Masses" not in text and "by hand" in text
    convert("ours.msh", "strict.msh", "--ascii", "--strict", status=1)

    source = old_strip(["4 1"] * 4, "$Ages\n1 2\n$EndAges\n$Comments\nsee $Nodes 2\n$EndComments\n")
    [warning] = convert(source, "ours.msh", "--binary").splitlines()
    assert "$Ages" in warning and b"$Comments\nsee " in Path("ours.msh").read_bytes()
    assert groups_in_mfem() == [4] * 4 and triangles_in_mmg() == dict.fromkeys([3, 6, 9, 12], 4)


@each_encoding
def test_parametric_nodes_stay_only_within_version_2(binary):
    for version in [2.2, 4.1]:
        file = create(version, 0, f"{version}.msh")
        api.MshAddNodeBlock(file, 2, 1, 2, 6, [*range(1, 7)], np.hstack([POINTS, POINTS[:, :2]]))
        api.MshAddElementBlock(file, 1, api.MshTriangle, 4, [*range(1, 5)], TRIANGLES)
        api.MshClose(file)

    assert "the parametric coordinates" in convert("4.1.msh", "ours.msh", *flags(2.2, binary))
    assert by_rows().points.tolist() == POINTS.tolist()

    assert convert("2.2.msh", "ours.msh", *flags(2.2, binary)) == ""
    assert api.MshStatNodeBlock(api.MshOpen("ours.msh"), 0).parameter_count == 2


@pytest.mark.parametrize(
    "name,version", [("a.msh2", "2.2"), ("a.MSH4", "4.1"), ("a.msh2.gz", "2.2")]
)
def test_the_name_chooses_the_version(name, version):
    def written():
        content = Path(name).read_bytes()
        Path(name).unlink()
        return (gzip.decompress(content) if name.endswith(".gz") else content).split()[1].decode()

    source = gmf_strip([1, 1, 2, 2])
    other = "4.1" if version == "2.2" else "2.2"
    convert(source, "other.msh", "--format-version", other)

    for path, *options in [[source], ["other.msh"], [source, "--format-version", version]]:
        convert(path, name, *options)
        assert written() == version
    run(program("copy_mesh.c"), source, name)
    assert written() == version

    refusal = f"always version {version}"
    assert refusal in convert(source, name, "--format-version", other, status=None)
    options = {"MESHPORT_FORMAT_VERSION": other}
    assert refusal in run(program("copy_mesh.c"), source, name, env=options, status=2).stderr
    assert not Path(name).exists()


def test_rust_writes_for_the_others_too():
    run_rust(
        """
        use meshport::msh::{Data, DataHeader, DataKind, ElementType, Format, Id, Mesh, Reader};
        use meshport::{Columns, Result, mesh};

        fn main() -> Result<()> {
            let triangle = ElementType::from_code(2).unwrap();
            let points = [0., 0., 2., 0., 4., 0., 1., 3., 3., 3., 5., 3.];
            let nodes = [1, 2, 4, 2, 5, 4, 2, 3, 5, 3, 6, 5];
            let on_cells = |name, tags: &[i64], values: &[f64]| {
                let header = DataHeader::new(DataKind::Element, name, 1, 0, 0.0);
                Data::new(header, tags.to_vec(), values.to_vec())
            };

            let mut strip = Mesh::default();
            strip.add_nodes(Columns::new().with(&points, 2))?;
            strip.add_elements(triangle, 1, Columns::new().with(&nodes, 3), &[0, 4, 0, 4])?;
            strip.model.names.insert(Id { dimension: 2, tag: 4 }, "a \\"b\\"".to_owned());
            strip.data.push(on_cells("x", &[4, 1], &[12.0, 3.0])?);
            strip.data.push(on_cells("x", &[2, 3], &[6.0, 9.0])?);
            assert_eq!(strip.write("ours.msh", Format::default())?.len(), 1);

            let options = mesh::Options::default();
            let (mut neutral, _) = mesh::Mesh::open("ours.msh", &options)?;
            neutral.fields = vec![neutral.fields[0].clone(); 4];
            neutral.fields[2].name.clear();
            neutral.fields[3].name.clear();
            neutral.write("alike.msh", &options)?;

            strip.write("gaps.msh", Format::default())?;
            Reader::open("gaps.msh")?.append(&[on_cells("u", &[1, 2], &[f64::NAN, 0.5])?])
        }
        """
    )
    assert groups_in_meshio() == [5, 5, 4, 4] and references("ours.msh") == [0, 4, 0, 4]
    assert seen_by_gmsh("ours.msh")[2][2, 4] == "a ”b”"
    assert_values_are_on_their_cells("x")
    assert dict(views("gaps.msh"))["u"] == {2: 0.5}

    names = [name for name, _ in views("alike.msh")]
    assert names == ["x", "x (2)", "element field 3", "element field 4"]
    for name in names:
        assert_values_are_on_their_cells(name, "alike.msh")
