"""Partitions, halos, restarts and pieces, against METIS, libMeshb, VTK and sets made here."""

import itertools
import math
from collections import defaultdict
from pathlib import Path

import gmsh
import numpy as np
import pytest
import vtk_files
from gmsh_files import box, mixed, save, session
from grids import cube, gmf, gmf_text, section, shuffled, square
from mpi_programs import MPICH, OPEN_MPI, built, dumped, each_mpi, mpirun, parts
from programs import ROOT, convert, made, run, saved, tables

CODES = {"Edges": 5, "Triangles": 6, "Quadrilaterals": 7, "Tetrahedra": 8, "Prisms": 9}
CODES |= {"Hexahedra": 10, "Corners": 13, "Pyramids": 49, "TetrahedraP2": 30, "TrianglesP2": 24}
VOLUMES = ["Tetrahedra", "Pyramids", "Prisms", "Hexahedra"]
BOX = ["Tetrahedra", "Triangles", "Edges"]


def read(path, keywords):
    return ["read", path, ",".join(str(CODES[keyword]) for keyword in keywords)]


def bent_beam(occ):
    occ.cut([(3, occ.addBox(0, 0, 0, 2, 2, 0.5))], [(3, occ.addBox(0.6, 0.6, 0, 2, 2, 1))])


def graded_round_a_ball(occ):
    occ.cut([(3, occ.addBox(-2, -2, -2, 7, 4, 4))], [(3, occ.addSphere(0, 0, 0, 0.3))])
    gmsh.model.mesh.setSizeCallback(lambda _, __, x, y, z, ___: 0.2 * math.hypot(x, y, z))


BODIES = {
    "box": (lambda occ: occ.addBox(0, 0, 0, 1, 1, 1), 0.15),
    "cube": (lambda occ: occ.addBox(0, 0, 0, 1, 1, 1), 0.06),
    "beam": (bent_beam, 0.065),
    "rod": (lambda occ: occ.addCylinder(0, 0, 0, 3, 2, 1, 0.3), 0.065),
    "graded": (graded_round_a_ball, 1),
}


def meshed(body):
    """A binary GMF file of what Gmsh makes, with the faces and edges of the body."""

    def make(path):
        build, size = BODIES[body]
        with session() as model:
            build(model.occ)
            model.occ.synchronize()
            gmsh.option.setNumber("Mesh.MeshSizeMax", size)
            model.mesh.generate(3)
            save("body.msh")
        convert("body.msh", path)

    return made(f"{body}.meshb", make)


def rows_of(path):
    return {keyword: np.array(rows) for keyword, rows in tables(path, reference=True).items()}


def assert_is_the_file(ranks, whole, keywords):
    """Each row has one owner and its place in the file, and the lists of two ranks are alike."""
    for index, keyword in enumerate(keywords):
        blocks = [part.blocks[index] for part in ranks]
        own = np.concatenate([block.numbers[block.is_own] for block in blocks])
        assert sorted(own) == list(range(1, len(whole[keyword]) + 1))

        for block in (block for block in blocks if len(block.numbers)):
            rows = np.column_stack([block.nodes, block.references])
            in_file = whole[keyword][block.numbers - 1]
            assert np.array_equal(rows[:, : in_file.shape[1]], in_file)
            assert block.is_own.tolist() == sorted(block.is_own, reverse=True)
            assert len(set(block.numbers)) == len(block.numbers)
        assert_lists_agree(blocks)

    owners = {}
    for rank, part in enumerate(ranks):
        vertices = part.vertices
        assert list(vertices.numbers) == sorted({n for b in part.blocks for n in b.nodes.flat})
        for block in part.blocks:
            owners = dict.fromkeys(block.nodes[block.is_own].flat, rank) | owners

        if len(vertices.numbers):
            points = vertices.values.reshape(len(vertices.numbers), -1)
            rows = np.column_stack([points, vertices.references])
            assert np.array_equal(rows, whole["Vertices"][vertices.numbers - 1])

        lists = [one for block in [vertices, *part.blocks] for one in block.lists]
        assert part.neighbours == sorted(
            {one["rank"] for one in lists if one["sent"] or one["received"]}
        )

    for part in ranks:
        assert list(part.vertices.owners) == [owners[number] for number in part.vertices.numbers]
    assert_lists_agree([part.vertices for part in ranks])


def assert_lists_agree(blocks):
    for (rank, block), (other_rank, other) in itertools.permutations(enumerate(blocks), 2):
        received = [row - 1 for row in block.lists[other_rank]["received"]]
        sent = [row - 1 for row in other.lists[rank]["sent"]]

        assert sorted(received) == np.flatnonzero(block.owners == other_rank).tolist()
        assert block.numbers[received].tolist() == other.numbers[sent].tolist()

    for rank, block in enumerate(blocks):
        assert block.ghost_count == np.count_nonzero(block.owners != rank)


def cells_at(cells):
    found = defaultdict(set)
    for cell in cells:
        for vertex in cell:
            found[vertex].add(cell)
    return found


def lies_on(element, at):
    return bool(set.intersection(*(at[vertex] for vertex in element)))


def sets(*arrays):
    return {frozenset(map(int, row)) for rows in arrays for row in rows}


def assert_faces_follow(ranks, cell_blocks):
    for part in ranks:
        own = [block.nodes[block.is_own] for block in part.blocks]
        at = cells_at(sets(*own[:cell_blocks]))
        assert all(lies_on(element, at) for element in sets(*own[cell_blocks:]))


def extra_copies(cells_by_rank):
    distinct = len(np.unique(np.concatenate(cells_by_rank)))
    return sum(len(np.unique(cells)) for cells in cells_by_rank) / distinct - 1


def copies_of_metis(cells, count):
    saved("cells", f"{len(cells)}\n" + "".join(f"{a} {b} {c} {d}\n" for a, b, c, d in cells))
    run("mpmetis", "-ncommon=3", "cells", count)

    ranks = np.loadtxt(f"cells.epart.{count}", dtype=int)
    return extra_copies([cells[ranks == rank] for rank in range(count)])


@pytest.mark.parametrize("count", [4, 7])
@pytest.mark.parametrize("body", ["cube", "beam", "rod", "graded"])
def test_parts_are_nearly_as_compact_as_those_of_metis(body, count):
    start = read(meshed(body), ["Tetrahedra"])
    parts(count, *start, "bisect", "dump", "bisect", *start, "graph", "dump", "graph")
    theirs = copies_of_metis(rows_of(meshed(body))["Tetrahedra"][:, :4].astype(int), count)

    for method, bound in [("bisect", 1.5), ("graph", 1.15)]:
        cells = [part.blocks[0].nodes for part in dumped(method, count)]
        assert extra_copies(cells) <= bound * theirs
        assert max(map(len, cells)) <= 1.02 * np.mean([len(own) for own in cells])


@pytest.mark.parametrize("count", [2, 4, 7])
@pytest.mark.parametrize("method", ["bisect", "graph", "deal"])
def test_a_partition_keeps_the_mesh_and_brings_each_face_to_its_cell(method, count):
    path = meshed("box")
    parts(
        count,
        *read(path, BOX),
        "dump",
        "a",
        method,
        "dump",
        "b",
        "halo",
        "face",
        1,
        "bisect",
        "dump",
        "c",
    )

    whole = rows_of(path)
    assert_is_the_file(dumped("a", count), whole, BOX)
    for name in "bc":
        ranks = dumped(name, count)
        assert_is_the_file(ranks, whole, BOX)
        assert_faces_follow(ranks, 1)
        assert all(block.is_own.all() for part in ranks for block in part.blocks)

    for rank, part in enumerate(dumped("b", count) if method == "deal" else []):
        assert (1 + part.blocks[0].numbers // 50 % (count - 1) == rank).all()


@pytest.mark.parametrize("method", ["bisect", "graph"])
def test_weights_are_balanced_once(method):
    parts(5, *read(meshed("box"), BOX), "weigh", method, "dump", "a", method, "dump", "b")

    weights = [np.where(part.blocks[0].numbers <= 500, 10, 1).sum() for part in dumped("a", 5)]
    counts = [len(part.blocks[0].numbers) for part in dumped("b", 5)]
    assert max(weights) <= 1.02 * np.mean(weights) and max(counts) <= 1.02 * np.mean(counts)


@pytest.mark.parametrize("scale", [1, 1e-9, 0])
def test_a_shuffled_grid_is_cut_along_its_layers_at_any_scale(scale):
    points, triangles, *_ = shuffled(*square(40))
    path = gmf("grid.mesh", 5 * scale + points * scale, Triangles=triangles)
    parts(6, *read(path, ["Triangles"]), "bisect", "dump", "a")

    cells = [part.blocks[0].nodes for part in dumped("a", 6)]
    assert np.ptp([len(own) for own in cells]) <= 2
    assert scale == 0 or extra_copies(cells) * len(points) <= 3.3 * 41


def grown(cells, all_cells, shared, layers):
    """The cells, and those that share so many vertices with one, layer after layer."""
    at = cells_at(all_cells)
    for _ in range(layers):
        touching = ((cell, other) for cell in cells for vertex in cell for other in at[vertex])
        cells = cells | {other for cell, other in touching if len(cell & other) >= shared}
    return cells


def assert_has_halo(ranks, whole, keywords, cell_blocks, shared, layers):
    nodes = [whole[name] if name == "Corners" else whole[name][:, :-1] for name in keywords]

    for part in ranks:
        own = sets(*(block.nodes[block.is_own] for block in part.blocks[:cell_blocks]))
        cells = sets(*(block.nodes for block in part.blocks[:cell_blocks]))
        assert cells == grown(own, sets(*nodes[:cell_blocks]), shared, layers)

        at = cells_at(cells)
        for block, rows in list(zip(part.blocks, nodes, strict=True))[cell_blocks:]:
            wanted = {element for element in sets(rows) if lies_on(element, at)}
            assert sets(block.nodes) == wanted | sets(block.nodes[block.is_own])


@pytest.mark.parametrize("start", [["bisect"], ["deal"], []], ids=str)
@pytest.mark.parametrize(
    "sharing, shared, layers",
    [("face", 3, 1), ("face", 3, 3), ("vertex", 1, 0), ("vertex", 1, 1), ("vertex", 1, 2)],
)
def test_a_halo_has_exactly_the_cells_within_its_layers(start, sharing, shared, layers):
    path = meshed("box")
    parts(4, *read(path, BOX), *start, "halo", sharing, layers, "dump", "a")

    ranks, whole = dumped("a", 4), rows_of(path)
    assert_is_the_file(ranks, whole, BOX)
    assert_has_halo(ranks, whole, BOX, 1, shared, layers)


@pytest.mark.parametrize("method", ["bisect", "graph"])
@pytest.mark.parametrize("count", [3, 7])
def test_cells_of_every_shape_meet_at_their_faces(method, count):
    with session():
        mixed(groups=False)
        save("mixed.msh")
    convert("mixed.msh", "mixed.meshb")

    keywords = [*VOLUMES, "Triangles", "Quadrilaterals", "Edges", "Corners"]
    parts(
        count,
        *read("mixed.meshb", keywords),
        method,
        "halo",
        "face",
        1,
        "halo",
        "face",
        1,
        "dump",
        "a",
    )

    ranks, whole = dumped("a", count), rows_of("mixed.meshb")
    assert_is_the_file(ranks, whole, keywords)
    assert_faces_follow(ranks, len(VOLUMES))
    assert_has_halo(ranks, whole, keywords, len(VOLUMES), 3, 2)


def test_in_a_plane_the_triangles_are_the_cells():
    points, triangles = square(8)
    path = gmf("plane.mesh", points, Triangles=triangles, Edges=[[at, at + 1] for at in range(8)])

    keywords = ["Triangles", "Edges"]
    parts(
        3,
        *read(path, [*keywords, "Tetrahedra"]),
        "graph",
        "halo",
        "face",
        2,
        "dump",
        "a",
        "draw",
        "a.pvtu",
    )

    ranks = dumped("a", 3)
    for part in ranks:
        part.blocks.pop()
    assert_is_the_file(ranks, rows_of(path), keywords)
    assert_has_halo(ranks, rows_of(path), keywords, 1, 2, 2)


@pytest.mark.parametrize("method", ["bisect", "graph"])
@pytest.mark.parametrize("cells", [0, 1, 3])
def test_ranks_may_have_no_cells(method, cells):
    points, tetrahedra = cube(1)
    path = gmf("few.mesh", points, **({"Tetrahedra": tetrahedra[:cells]} if cells else {}))

    steps = [method, "halo", "vertex", 99, "dump", "a", "draw", "a.pvtu"]
    parts(
        5,
        *read(path, ["Tetrahedra"]),
        *steps,
        *(["save", "a.solb", "load", "a.solb"] if cells else []),
    )

    assert sum(part.blocks[0].is_own.sum() for part in dumped("a", 5)) == cells
    assert without_ghosts("a.pvtu").GetNumberOfCells() == cells


def serial_solution(name, whole, keywords):
    """Has libMeshb write the values of capi-tests/parts.c."""
    sections = []
    for keyword in ["Vertices", *keywords]:
        rows = [
            [number / 3 + column for column in range(4)]
            for number in range(1, len(whole[keyword]) + 1)
        ]
        sections.append(section(f"SolAt{keyword}", rows, "2 1 2\n"))

    convert(saved("serial.sol", gmf_text(*sections)), name, "--format-version", 3)
    assert tables(name, reference=True) == tables("serial.sol", reference=True)
    return Path(name).read_bytes()


@each_mpi
def test_a_checkpoint_is_the_serial_file_and_is_read_on_other_ranks(mpi):
    path = meshed("box")
    first, second = (4, 7) if mpi is OPEN_MPI else (2, 3)

    parts(first, *read(path, BOX), "bisect", "halo", "vertex", 1, "save", "first.solb", mpi=mpi)
    assert Path("first.solb").read_bytes() == serial_solution("serial.solb", rows_of(path), BOX)

    steps = ["deal", "halo", "face", 1, "load", "first.solb", "load", "serial.sol"]
    parts(second, *read(path, BOX), *steps, "save", "second.solb", mpi=mpi)
    assert Path("second.solb").read_bytes() == Path("first.solb").read_bytes()


def test_a_solution_of_another_length_is_an_error_on_every_rank():
    whole = rows_of(meshed("box"))
    serial_solution("short.solb", {"Vertices": whole["Vertices"][1:]}, [])

    count = len(whole["Vertices"])
    message = f"short.solb: it has values for {count - 1} vertices, but the mesh has {count}\n"
    result = parts(3, *read(meshed("box"), BOX), "load", "short.solb", status=1)
    assert result.stdout == 3 * message and result.stderr.count(message) == 1


@pytest.mark.parametrize("version, split", [(4.1, 0), (4.1, 1), (2.2, 0)])
def test_gmshs_partitions_take_every_step(version, split):
    with session() as model:
        box(0.25)
        gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
        model.mesh.partition(3)
        save("parts.msh", version, PartitionSplitMeshFiles=split)

    start = ["partitions", "parts.msh", "4,2"]
    steps = ["dump", "a", "save", "a.solb", "bisect", "halo", "vertex", 1, "dump", "b"]
    parts(4, *start, *steps, "load", "a.solb", "save", "b.solb", "draw", "a.pvtu")

    def own_cells(name):
        blocks = [part.blocks[0] for part in dumped(name, 4)]
        return sorted(
            (number, *nodes)
            for block in blocks
            for number, nodes in zip(
                block.numbers[block.is_own], block.nodes[block.is_own], strict=True
            )
        )

    assert own_cells("a") == own_cells("b")
    assert Path("a.solb").read_bytes() == Path("b.solb").read_bytes()
    assert vtk_files.volumes(without_ghosts("a.pvtu")).sum() == pytest.approx(1)


def without_ghosts(path):
    grid = vtk_files.read(path)
    grid.RemoveGhostCells()
    return grid


def placed_cells(grid):
    seen = vtk_files.seen(grid)
    rows = zip(seen.cells, seen.cell_data["reference"], strict=True)
    return sorted(
        (code, [seen.points[node] for node in nodes], reference)
        for (code, nodes), reference in rows
    )


@pytest.mark.parametrize("order", [1, 2])
def test_vtk_reads_the_pieces_as_the_whole_mesh(order):
    keywords = ["Tetrahedra", "Triangles"] if order == 1 else ["TetrahedraP2", "TrianglesP2"]
    with session() as model:
        box(0.3)
        model.mesh.setOrder(order)
        save("box.msh")
    convert("box.msh", "box.meshb")
    convert("box.msh", "whole.vtu")

    parts(5, *read("box.meshb", keywords), "deal", "halo", "vertex", 1, "draw", "a.pvtu")
    assert placed_cells(without_ghosts("a.pvtu")) == placed_cells(vtk_files.read("whole.vtu"))

    seen, whole = vtk_files.seen(vtk_files.read("a.pvtu")), rows_of("box.meshb")
    numbers = seen.point_data["number"].astype(int)
    assert (
        seen.points
        == seen.point_data["place"].tolist()
        == whole["Vertices"][numbers - 1, :3].tolist()
    )
    assert sorted(numbers[seen.point_data["vtkGhostType"] == 0]) == list(
        range(1, len(whole["Vertices"]) + 1)
    )

    is_face = np.array([len(nodes) in (3, 6) for _, nodes in seen.cells])
    assert np.array_equal(np.isnan(seen.cell_data["<first>"]), is_face)
    assert seen.cell_data["vtkGhostType"].dtype == np.uint8 and seen.cell_data["vtkGhostType"].any()


def test_a_field_is_in_every_piece_even_one_without_its_cells():
    points, triangles = square(4)
    path = gmf("a.mesh", points, Triangles=triangles, Edges=[[0, 1]])
    parts(3, *read(path, ["Edges", "Triangles"]), "bisect", "draw", "a.pvtu")

    values = vtk_files.seen(vtk_files.read("a.pvtu")).cell_data["<first>"]
    assert len(values) == len(triangles) + 1 and values[~np.isnan(values)].tolist() == [1]


def test_a_stated_order_of_nodes_is_followed_and_control_points_are_refused():
    nodes = [[0.5, 0], [0, 0], [0.5, 0.5], [1, 0], [0, 0.5], [0, 1]]
    indices = [[round(2 - 2 * x - 2 * y), round(2 * x), round(2 * y)] for x, y in nodes]
    ordering = section("TrianglesP2Ordering", indices)

    parts(
        2,
        *read(gmf("a.mesh", nodes, ordering, TrianglesP2=[range(6)]), ["TrianglesP2"]),
        "bisect",
        "draw",
        "a.pvtu",
    )
    ((_, points, _),) = placed_cells(vtk_files.read("a.pvtu"))
    assert np.array(points)[:, :2].tolist() == [
        [0, 0],
        [1, 0],
        [0, 1],
        [0.5, 0],
        [0.5, 0.5],
        [0, 0.5],
    ]

    path = gmf("b.mesh", nodes, ordering + "BezierBasis\n1\n", TrianglesP2=[range(6)])
    assert (
        "control points"
        in parts(2, *read(path, ["TrianglesP2"]), "draw", "a.pvtu", status=1).stderr
    )


def test_a_new_set_of_pieces_replaces_the_old_one_and_nothing_else():
    start = read(meshed("box"), ["Tetrahedra"])
    parts(4, *start, "draw", "a.pvtu", "draw", "a.b.pvtu")

    listed = Path("a.pvtu").read_text().replace("<Piece", '<Piece Source="a.mine.vtu"/><Piece', 1)
    saved("a.pvtu", listed)
    saved("a.mine.vtu", "")
    parts(2, *start, "draw", "a.pvtu")

    assert len(list(Path().glob("*.vtu"))) == 4 + 2 + 1
    cells = len(rows_of(meshed("box"))["Tetrahedra"])
    assert (
        vtk_files.read("a.pvtu").GetNumberOfCells()
        == vtk_files.read("a.b.pvtu").GetNumberOfCells()
        == cells
    )


def test_graphs_need_pt_scotch():
    result = parts(
        2, *read(ROOT / "examples/cube.mesh", ["Tetrahedra"]), "graph", mpi=MPICH, status=1
    )
    assert result.stderr.count("MeshportMpiByGraph needs PT-Scotch") >= 1


@each_mpi
def test_cpp(mpi):
    mpirun(3 if mpi is OPEN_MPI else 2, built("capi-tests/halo.cpp", mpi), meshed("box"), mpi=mpi)


def heat(count, steps, name, *restart, mpi=OPEN_MPI):
    """The temperatures, and the time that has passed."""
    command = [built("examples/heat.c", mpi), meshed("box"), steps, f"{name}.solb", f"{name}.pvtu"]
    time = float(mpirun(count, *command, *restart, mpi=mpi).stdout.split()[-1])
    return rows_of(f"{name}.solb")["SolAtVertices"][:, 0], time


def test_the_heat_solver_is_right_and_agrees_on_any_ranks():
    alone, time = heat(1, 400, "alone")

    # The wall x = 0 is hot, so this is the series for a rod.
    x = rows_of(meshed("box"))["Vertices"][:, 0]
    waves = (np.arange(50)[:, None] + 0.5) * np.pi
    exact = 1 - (2 / waves * np.sin(waves * x) * np.exp(-(waves**2) * time)).sum(axis=0)
    assert 0.05 < exact.mean() < 0.95 and alone == pytest.approx(exact, abs=0.03)

    for count in (2, 3, 7):
        assert heat(count, 400, "shared")[0] == pytest.approx(alone, abs=1e-12)

    heat(4, 150, "first")
    assert heat(7, 240, "second", "first.solb")[0] != pytest.approx(alone, abs=1e-6)
    assert heat(2, 10, "third", "second.solb", mpi=MPICH)[0] == pytest.approx(alone, abs=1e-12)

    seen = vtk_files.seen(vtk_files.read("third.pvtu"))
    is_own = seen.point_data["vtkGhostType"] == 0
    assert np.sort(seen.point_data["temperature"][is_own]) == pytest.approx(
        np.sort(alone), abs=1e-12
    )
