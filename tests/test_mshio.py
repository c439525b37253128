"""MshIO's C++ interface gives what Gmsh has in a file, and saves all of it."""

from pathlib import Path

import gmsh
import numpy as np
import pytest
from gmsh_files import FORMATS, box, mixed, save, seen_by_gmsh, session
from programs import ROOT, TOOL, program, run, saved


def spec_of(*words, status=0):
    """The lines of capi-tests/specs.cpp, by their first word."""
    found = {}
    for line in run(
        program("specs.cpp", "-std=c++14", "-Wconversion"), *words, status=status
    ).stdout.splitlines():
        name, _, rest = line.partition(" ")
        found.setdefault(name, []).append(rest)
    return found


def numbers(line):
    return [np.array(part.split(), float) for part in line.replace("]", "").split("[")]


@pytest.mark.parametrize("version, binary", FORMATS)
def test_a_spec_has_what_gmsh_reads(version, binary):
    with session():
        mixed(2)
        save("a.msh", version, binary)
    points, cells, names = seen_by_gmsh("a.msh")
    spec = spec_of("a.msh")

    assert spec["format"] == [f"{version} {binary}"]
    assert spec["group"] == [
        f"{dim} {tag} {name}" for (dim, tag), name in sorted(names.items()) if name
    ]

    ours = {}
    for _, tags, values in map(numbers, spec["node_block"]):
        ours |= dict(zip(tags.tolist(), values.reshape(-1, 3).tolist(), strict=True))
    assert ours == points

    rows = {}
    for (_, _, kind, count), values in map(numbers, spec["element_block"]):
        rows.setdefault((kind, 0), []).extend(
            map(tuple, values.reshape(int(count), -1)[:, 1:].tolist())
        )
    assert {key: sorted(own) for key, own in rows.items()} == {
        key: own for key, own in cells.items() if key[1] == 0
    }


@pytest.mark.parametrize("target", ["b.msh", "-"])
@pytest.mark.parametrize("binary", [0, 1])
def test_a_spec_is_saved_as_it_is(binary, target):
    path = ROOT / "tests/samples/rich-4.1.msh"
    before, after = spec_of(path), spec_of(path, target, 4.1, binary)

    assert after.pop("format") == [f"4.1 {binary}"] and before.pop("format")
    assert after == before and "element_node_data" in after


@pytest.mark.parametrize("version, binary", FORMATS)
def test_periodic_links_and_partitions_survive(version, binary):
    with session() as model:
        box(periodic=True)
        if version == 4.1:
            gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
            model.mesh.partition(2)
        save("a.msh", version, binary)
    saved("a.msh", Path("a.msh").read_bytes() + b"$Mine\nas it is\n$EndMine\n")

    spec_of("a.msh", "b.msh", version, binary)
    assert "are equal" in run(TOOL, "diff", "a.msh", "b.msh").stdout
    assert seen_by_gmsh("b.msh") == seen_by_gmsh("a.msh")

    sections = [b"$Periodic", b"$Mine\nas it is\n"] + [
        b"$PartitionedEntities",
        b"$GhostElements",
    ] * (version == 4.1)
    assert all(section in Path("b.msh").read_bytes() for section in sections)


def test_version_2_gets_entities_from_its_labels():
    nodes = "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n9 5 5 5\n$EndNodes\n"
    rows = ["1 15 0 1", "2 1 1 6 1 2", "3 1 2 0 4 2 3", "4 2 2 7 5 1 2 3", "5 2 2 8 5 1 2 3"]
    elements = "$Elements\n5\n" + "\n".join(rows) + "\n$EndElements\n"
    spec = spec_of(saved("a.msh", f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{nodes}{elements}"))

    assert spec["element_block"] == [
        "0 1 15 1 [ 1 1 ]",
        "1 6 1 1 [ 2 1 2 ]",
        "1 4 1 1 [ 3 2 3 ]",
        "2 5 2 2 [ 4 1 2 3 5 1 2 3 ]",
    ]
    assert [line.split(" [")[0] for line in spec["node_block"]] == ["2 5 0 3", "0 0 0 1"]
    assert (spec["curve"], spec["surface"]) == (
        ["4 0 0 0 0 0 0 [ 0 ] [ ]"],
        ["5 0 0 0 0 0 0 [ 7 8 ] [ ]"],
    )


def test_version_2_keeps_an_element_that_is_repeated_turned_over():
    nodes = "$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n"
    elements = "$Elements\n2\n1 2 2 6 4 1 2 3\n2 2 2 8 4 1 3 2\n$EndElements\n"
    spec = spec_of(saved("a.msh", f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{nodes}{elements}"))

    assert spec["element_block"] == ["2 4 2 2 [ 1 1 2 3 2 1 3 2 ]"]
    assert numbers(spec["surface"][0])[1].tolist() == [6, 8]


def test_version_2_keeps_the_order_of_its_elements():
    blocks = spec_of(ROOT / "tests/samples/rich-2.2.msh")["element_block"]
    assert [numbers(block)[1][0] for block in blocks] == [1, 4, 6]


@pytest.mark.parametrize("version", ["2.2", "4.1"])
def test_version_2_is_saved_with_the_nodes_that_mshio_reads(version):
    spec_of(ROOT / f"tests/samples/rich-{version}.msh", "b.msh", "2.2", 0)
    assert "\n$Nodes\n" in Path("b.msh").read_text()


def test_each_failure_has_its_exception():
    text = (ROOT / "tests/samples/rich-4.1.msh").read_text()

    assert "absent.msh" in spec_of("absent.msh", status=1)["runtime_error"][0]
    assert (
        "cut.msh:"
        in spec_of(saved("cut.msh", text[: text.index("$EndNodes") - 9]), status=1)[
            "InvalidFormat"
        ][0]
    )
    assert (
        "3.0" in spec_of(saved("a.msh", text), "b.msh", "3.0", 0, status=1)["UnsupportedFeature"][0]
    )

    stray = "$Nodes\n1\n1 0 0 0\n$EndNodes\n$Elements\n1\n1 15 0 7\n$EndElements\n"
    path = saved("stray.msh", f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{stray}")
    assert spec_of(path, status=1) == {"CorruptData": ["node tag 7 is not within 1 to 1"]}


def test_the_example():
    with session():
        box()
        save("a.msh", 2.2)

    assert (
        "elements of 4 nodes"
        in run(program("examples/mshio.cpp", "-std=c++14"), "a.msh", "b.msh").stdout
    )
    assert seen_by_gmsh("b.msh") == seen_by_gmsh("a.msh")
