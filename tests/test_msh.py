"""MSH against Gmsh, which makes the files and reads ours, and against meshio."""

from pathlib import Path

import gmsh
import meshio
import numpy as np
import pytest
from gmsh_files import (
    FORMATS,
    box,
    by_position,
    listed,
    mixed,
    save,
    seen_by_gmsh,
    seen_by_us,
    session,
)
from programs import convert, corpus

from capi import Failure, api, filled


def rewritten(path, version, binary):
    encoding = "--binary" if binary else "--ascii"
    return convert(path, "ours.msh", "--format-version", version, encoding)


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5])
def test_every_version_and_order_reads_as_in_gmsh(order):
    versions = [(1, 0), (2, 0), (2.1, 0), (3, 0), (3, 1), (4.0, 0), *FORMATS]
    with session():
        mixed(order)
        paths = [save(f"{version}-{binary}.msh", version, binary) for version, binary in versions]
    last = seen_by_gmsh(paths[-1])
    assert len({kind for kind, _ in last[1]}) == 8
    for path in paths:
        assert by_position(seen_by_us(path))[:2] == by_position(last)[:2], path
    for path in paths[-4:]:
        assert seen_by_us(path) == seen_by_gmsh(path)


@pytest.mark.parametrize("source", FORMATS)
@pytest.mark.parametrize("target", FORMATS)
def test_gmsh_sees_the_same_mesh_in_ours(source, target):
    with session():
        mixed(2)
        save("theirs.msh", *source)
    warnings = rewritten("theirs.msh", *target)
    assert seen_by_gmsh("ours.msh") == seen_by_gmsh("theirs.msh")
    assert ("entities' boxes" in warnings) == (source[0] > target[0])
    assert bool(warnings) == (source[0] > target[0])


@pytest.mark.parametrize("binary", [0, 1])
def test_overlapping_and_reversed_groups(binary):
    with session() as model:
        mixed()
        model.addPhysicalGroup(3, [1, 3], 20, "again")
        model.addPhysicalGroup(2, [-1], 21)
        old, new = save("old.msh", 2.2, binary), save("new.msh", 4.1, binary)
    ours = by_position(seen_by_us(new))
    assert ours == by_position(seen_by_gmsh(new))
    assert {key: rows for key, rows in by_position(seen_by_us(old))[1].items() if key[0] != 3} == {
        key: rows for key, rows in ours[1].items() if key[0] != 3
    }
    rewritten(new, 2.2, binary)
    assert by_position(seen_by_gmsh("ours.msh")) == by_position(seen_by_gmsh(old))
    assert rewritten(old, 2.2, binary) == ""
    assert seen_by_gmsh("ours.msh") == seen_by_gmsh(old)


def test_element_types_are_gmshs():
    with session() as model:
        for kind in [*range(1, 34), *range(36, 67), *range(71, 76), *range(79, 84), 92, 99, 118]:
            _, dimension, order, nodes, *_ = model.mesh.getElementProperties(kind)
            about = api.MshStatElementType(kind)
            assert (about.dimension, about.node_count) == (dimension, nodes)
            assert about.order == order or kind == 15


@pytest.mark.parametrize("version,binary", FORMATS)
def test_periodic_links(version, binary):
    with session():
        box(periodic=True)
        save("theirs.msh", version, binary, SaveAll=version > 4)
    rewritten("theirs.msh", 4.1, 1 - binary)

    def links(path):
        with session(path) as model:
            master, nodes, masters, affine = model.mesh.getPeriodicNodes(2, 2)
            return master, sorted(zip(nodes.tolist(), masters.tolist(), strict=True)), list(affine)

    file = api.MshOpen("theirs.msh")
    found = [
        api.MshGetPeriodicLink(file, at) for at in range(api.MshCount(file, api.MshPeriodicLinks))
    ]
    at = [(link.dimension, link.tag) for link in found].index((2, 2))
    nodes = listed(file, api.MshLinkNodes, at)
    pairs = sorted(zip(nodes[::2], nodes[1::2], strict=True))
    ours = found[at].master, pairs, listed(file, api.MshLinkAffine, at, "f8")
    assert ours == links("theirs.msh") == links("ours.msh") and len(pairs) > 5


def test_a_periodic_mesh_saved_in_part():
    with session() as model:
        box(periodic=True)
        model.removePhysicalGroups()
        model.addPhysicalGroup(2, [1, 2], 1)
        save("theirs.msh", 2.2)
    assert rewritten("theirs.msh", 4.1, 0) == "" and "$Periodic" in Path("ours.msh").read_text()
    assert seen_by_gmsh("ours.msh")[:2] == seen_by_us("theirs.msh")[:2]


@pytest.mark.parametrize("version,binary", FORMATS)
def test_parametric_nodes(version, binary):
    with session() as model:
        box()
        save("theirs.msh", version, binary, SaveParametric=1)
        _, points, parameters = model.mesh.getNodes(2, 1)
    theirs = np.hstack([points.reshape(-1, 3), parameters.reshape(-1, 2)])
    assert rewritten("theirs.msh", version, 1 - binary) == ""
    for path in ["theirs.msh", "ours.msh"]:
        file, found = api.MshOpen(path), []
        for block in range(api.MshCount(file, api.MshNodeBlocks)):
            about = api.MshStatNodeBlock(file, block)
            if (about.dimension, about.entity) == (2, 1):
                rows = (file, block, 0, about.count)
                found += filled(api.MshGetNodeBlockValues, *rows, shape=(about.count, 5)).tolist()
        assert found and np.allclose(sorted(found), sorted(theirs.tolist()), rtol=0, atol=1e-15)
    assert seen_by_gmsh("ours.msh") == seen_by_gmsh("theirs.msh")


@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("split", [0, 1])
def test_partitions_and_ghosts(binary, split):
    with session() as model:
        box()
        gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
        model.mesh.partition(3)
        ghosts = {}
        for entity in model.getEntities(3):
            if "Ghost" in model.getType(*entity):
                tags, owners = model.mesh.getGhostElements(*entity)
                ghosts[int(model.getPartitions(*entity)[0])] = dict(zip(tags, owners, strict=True))
        save("theirs.msh", 4.1, binary, PartitionSplitMeshFiles=split)
    path = "theirs_2.msh" if split else "theirs.msh"
    assert rewritten(path, 4.1, 1 - binary) == ""
    assert by_position(seen_by_gmsh("ours.msh")) == by_position(seen_by_gmsh(path))
    assert seen_by_us("ours.msh")[1][4, 1] == seen_by_gmsh(path)[1][4, 1]
    for file in map(api.MshOpen, [path, "ours.msh"]):
        assert api.MshCount(file, api.MshPartitions) == 3
        count = api.MshGetPartition(file, 4, 2, None).count
        rows = filled(api.MshGetPartition, file, 4, 2, shape=(count, 7), kind="i8")
        assert {tag: owner for tag, _, owner, *_ in rows.tolist() if owner != 2} == ghosts[2]
    assert "ghost elements" in rewritten(path, 2.2, binary)
    # Gmsh warns about its own split files of version 2.2.
    seen = seen_by_us if split else seen_by_gmsh
    ours, theirs = seen("ours.msh"), seen_by_gmsh(path)
    # The files of a split mesh share their tags, so only a whole one is renumbered.
    if not split:
        ours, theirs = by_position(ours), by_position(theirs)
    assert ours[1][4, 1] == theirs[1][4, 1]


@pytest.mark.parametrize("binary", [0, 1])
def test_parametrizations(binary):
    with session():
        box()
        gmsh.write("skin.stl")
    with session("skin.stl") as model:
        model.mesh.classifySurfaces(0.7, True, True)
        model.mesh.createGeometry()
        save("theirs.msh", 4.1, binary)
    assert rewritten("theirs.msh", 4.1, 1 - binary) == ""

    def centre(path):
        with session(path) as model:
            surface = model.getEntities(2)[0][1]
            low, high = model.getParametrizationBounds(2, surface)
            return model.getValue(2, surface, (low + high) / 2).tolist()

    assert centre("ours.msh") == centre("theirs.msh")
    assert api.MshCount(api.MshOpen("ours.msh"), api.MshParametrizations) == 4


def views(path):
    with session(path):
        found = {}
        for index, view in enumerate(gmsh.view.getTags()):
            for step in range(int(gmsh.option.getNumber(f"View[{index}].NbTimeStep"))):
                kind, tags, values, time, _ = gmsh.view.getModelData(view, step)
                rows = dict(zip(tags.tolist(), (row.tolist() for row in values), strict=True))
                found[gmsh.option.getString(f"View[{index}].Name"), step] = kind, time, rows
        return found


@pytest.mark.parametrize("version,binary", FORMATS)
def test_views(version, binary):
    random = np.random.default_rng(1)
    with session() as model:
        box()
        save("theirs.msh", version, binary)
    with session("theirs.msh") as model:
        nodes, elements = np.sort(model.mesh.getNodes()[0]), model.mesh.getElementsByType(4)[0]
        save("theirs.msh", version, binary)
        gmsh.option.setNumber("PostProcessing.SaveMesh", 0)
        for name, kind, tags, width, components in [
            ("speed of air", "NodeData", nodes, 3, 3),
            ("partly", "ElementData", elements[5:], 1, 1),
            ("jumps", "ElementNodeData", elements, 4, 1),
        ]:
            view = gmsh.view.add(name)
            for step in range(2):
                values = random.random((len(tags), width))
                arguments = (model.getCurrent(), kind, tags, values, 0.5 * step, components)
                gmsh.view.addModelData(view, step, *arguments)
            gmsh.view.write(view, "theirs.msh", append=True)
    theirs = views("theirs.msh")
    assert rewritten("theirs.msh", version, 1 - binary) == "" and views("ours.msh") == theirs
    file = api.MshOpen("theirs.msh")
    about = api.MshStatField(file, "speed of air", -1)
    assert (about.field_kind, about.component_count, about.found_step, about.time) == (1, 3, 1, 0.5)
    values = filled(api.MshGetField, file, "speed of air", 0, 0, 0, shape=(len(nodes), 3))
    assert values.tolist() == [theirs["speed of air", 0][2][tag] for tag in nodes]
    tags = filled(
        api.MshGetElementTags, file, 4, -1, 0, len(elements), shape=len(elements), kind="i8"
    )
    for name, width in [("partly", 1), ("jumps", 4)]:
        values = filled(api.MshGetField, file, name, -1, 4, -1, shape=(len(tags), width))
        expected = [theirs[name, 1][2].get(tag, [np.nan]) for tag in tags]
        assert np.array_equal(values, expected, equal_nan=True)
    with pytest.raises(Failure, match='no field "jumps" at step 2'):
        api.MshStatField(file, "jumps", 2)


@pytest.mark.parametrize("version,binary", FORMATS)
def test_a_solver_writes_and_appends(version, binary):
    points = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1 / 3, 1 / 3, -1]])
    file = api.MshCreate("ours.msh", round(10 * version), binary)
    api.MshAddNodes(file, 3, 5, points)
    api.MshAddElements(file, 2, 1, 1, np.array([1, 2, 4]), [3])
    api.MshAddElements(file, 4, 0, 2, np.array([[0, 1, 2, 3], [0, 2, 1, 4]], "i4"), [7, 9])
    api.MshAddGroupName(file, 3, 7, 'a "name"\n$EndPhysicalNames')
    api.MshAddField(file, "heat", api.MshNodeData, 0, 0, 0.0, 1, np.arange(5.0))
    api.MshClose(file)
    theirs = meshio.read("ours.msh", "gmsh")
    assert theirs.points.tolist() == points.tolist()
    assert theirs.cells_dict["tetra"].tolist() == [[0, 1, 2, 3], [0, 2, 1, 4]]
    assert theirs.cell_data_dict["gmsh:physical"]["tetra"].tolist() == [7, 9]
    assert theirs.point_data["heat"].tolist() == [0, 1, 2, 3, 4]
    file = api.MshAppend("ours.msh")
    api.MshAddField(file, "heat", api.MshNodeData, 0, 1, 2.5, 1, np.arange(5, dtype="f4") + 1)
    api.MshAddField(file, "mass", api.MshElementData, 4, 0, 0.0, 1, np.array([4.0, 5.0]))
    api.MshClose(file)
    _, cells, names = seen_by_gmsh("ours.msh")
    assert (cells[4, 7], cells[4, 9], cells[2, 3]) == ([(1, 2, 3, 4)], [(1, 3, 2, 5)], [(1, 2, 4)])
    assert names[3, 7].startswith("a ")
    found = views("ours.msh")
    assert found["heat", 1] == ("NodeData", 2.5, {tag: [tag] for tag in range(1, 6)})
    assert found["mass", 0][2] == {2: [4], 3: [5]}


def copy_as_it_is(source, target):
    """Copies a file through the calls of the lower level."""
    old = api.MshOpen(source)
    form = api.MshGetFormat(old)
    new = api.MshCreate(target, form.version, form.is_binary)

    def each(what, *lists):
        for index in range(api.MshCount(old, what)):
            yield index
            for which in lists:
                values = np.array(listed(old, which, index, "f8"))
                api.MshSetList(new, which, len(values), values)

    for index in each(api.MshGroups):
        if (group := api.MshGetGroup(old, index)).result:
            api.MshAddGroupName(new, group.dimension, group.tag, group.result)
    for index in each(api.MshEntities, 1, 2, 3):
        one = api.MshGetEntity(old, index, bounds := np.zeros(6))
        api.MshAddEntity(new, one.dimension, one.tag, bounds, one.parent_dimension, one.parent_tag)
    for index in each(api.MshGhostEntities):
        one = api.MshGetGhostEntity(old, index)
        api.MshAddGhostEntity(new, one.tag, one.partition)
    for index in each(api.MshGhostElements, api.MshGhostPartitions):
        one = api.MshGetGhostElement(old, index)
        api.MshAddGhostElement(new, one.tag, one.owner)
    for index in each(api.MshPeriodicLinks, api.MshLinkAffine, api.MshLinkNodes):
        one = api.MshGetPeriodicLink(old, index)
        api.MshAddPeriodicLink(new, one.dimension, one.tag, one.master)
    for index in each(api.MshParametrizations, 9, 10):
        one = api.MshGetParametrization(old, index)
        api.MshAddParametrization(new, one.dimension, one.tag)
    for index in each(api.MshSchemes, api.MshSchemeMatrices):
        api.MshAddScheme(new, api.MshGetScheme(old, index))
    for index in each(api.MshOtherSections):
        one = api.MshGetOtherSection(old, index, content := np.zeros(999, "u1"), 999)
        api.MshAddOtherSection(new, one.result, content, one.size)
    for index in each(api.MshNodeBlocks):
        one = api.MshStatNodeBlock(old, index)
        rows = (old, index, 0, one.count)
        tags = filled(api.MshGetNodeBlockTags, *rows, shape=one.count, kind="i8")
        values = filled(
            api.MshGetNodeBlockValues, *rows, shape=one.count * (3 + one.parameter_count)
        )
        api.MshAddNodeBlock(
            new, one.dimension, one.entity, one.parameter_count, one.count, tags, values
        )
    for index in each(api.MshElementBlocks):
        one = api.MshStatElementBlock(old, index)
        rows = (old, index, 0, one.count)
        tags = filled(api.MshGetElementBlockTags, *rows, shape=one.count, kind="i8")
        nodes = filled(
            api.MshGetElementBlockNodes, *rows, shape=one.count * one.node_count, kind="i4"
        )
        api.MshAddElementBlock(new, one.entity, one.element_type, one.count, tags, nodes)
    for index in each(api.MshDataSections, api.MshDataReals, api.MshDataIntegers):
        one = api.MshStatData(old, index)
        rows = (old, index, 0, one.count)
        tags = filled(api.MshGetDataTags, *rows, shape=one.count, kind="i8")
        nodes = filled(api.MshGetDataNodeCounts, *rows, shape=one.count, kind="i4")
        values = filled(api.MshGetDataValues, *rows, shape=nodes.sum() * one.component_count)
        head = (one.result, one.field_kind, one.step, one.time, one.component_count, nodes[0])
        api.MshAddData(new, *head, one.count, tags, values)
        if scheme := api.MshGetDataScheme(old, index):
            api.MshSetDataScheme(new, scheme)
    api.MshClose(new)


@pytest.mark.parametrize("kind", ["periodic", "partitioned", "parametrized"])
def test_the_lower_level_carries_a_whole_file(kind):
    with session() as model:
        box(periodic=kind == "periodic")
        if kind == "partitioned":
            gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
            model.mesh.partition(2)
        if kind == "parametrized":
            gmsh.write("skin.stl")
            gmsh.open("skin.stl")
            model.mesh.classifySurfaces(0.7, True, True)
            model.mesh.createGeometry()
        gmsh.option.setNumber("Mesh.SaveAll", 1)
        view, tags = gmsh.view.add("jumps"), model.mesh.getElementsByType(2)[0][:9]
        gmsh.view.addModelData(view, 0, model.getCurrent(), "ElementNodeData", tags, np.eye(9, 3))
        gmsh.view.write(view, "theirs.msh")
    with open("theirs.msh", "a") as file:
        file.write("$Comments\nmade for a test\n$EndComments\n")
    copy_as_it_is("theirs.msh", "copy.msh")
    rewritten("theirs.msh", 4.1, 0)
    assert Path("copy.msh").read_text() == Path("ours.msh").read_text()
    assert views("copy.msh") == views("theirs.msh")


@pytest.mark.parametrize("version,binary", FORMATS)
def test_listed_nodes(version, binary):
    with session():
        box(0.15)
        save("theirs.msh", version, binary)
    points = seen_by_gmsh("theirs.msh")[0]
    tags = np.random.default_rng(2).choice(list(points), 50).tolist()
    file = api.MshOpen("theirs.msh")
    found = filled(api.MshGetListedNodes, file, tags, 50, shape=(50, 3))
    assert found.tolist() == [points[tag] for tag in tags]
    with pytest.raises(Failure, match="node 99999 does not exist"):
        api.MshGetListedNodes(file, [99999], 1, found)


@pytest.mark.parametrize("path", corpus("msh/*/*.msh"))
def test_real_files(path):
    with session() as model:
        gmsh.open(str(path))
        tags, points, _ = model.mesh.getNodes()
        count = sum(map(len, model.mesh.getElements()[1]))
    ours, cells, _ = seen_by_us(path)
    assert ours == dict(zip(tags.tolist(), points.reshape(-1, 3).tolist(), strict=True))
    assert sum(len(rows) for (_, group), rows in cells.items() if group == 0) == count
