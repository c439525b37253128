"""The MPI layer's reading and writing, and its failures."""

import gzip
from collections import Counter
from pathlib import Path

import gmsh
import pytest
from gmsh_files import box, save, seen_by_gmsh, session
from grids import cube, gmf
from mpi_programs import MPICH, OPEN_MPI, built, each_mpi, layer, mpirun
from programs import ROOT, TOOL, convert, run, tables


def valences(path):
    points, cells, _ = seen_by_gmsh(path)
    counts = Counter(tag for cell in cells[4, 0] for tag in cell)
    return {"SolAtVertices": [[counts[tag]] for tag in sorted(points)]}


@pytest.mark.parametrize("ranks", [1, 2, 3, 7])
def test_slices_and_sums_give_one_result(ranks):
    with session():
        box(0.15)
        save("box.msh")
    for path in ["box.meshb", "box.mesh", *(["box.sth", "box.msh.gz"] if ranks == 3 else [])]:
        convert("box.msh", path)
        assert (
            mpirun(ranks, built("capi-tests/valences.c"), path, "out.solb").stdout == "volume 1\n"
        )
        assert tables("out.solb", reference=True) == valences("box.msh")


@pytest.mark.parametrize("case", ["writing", "one_rank_fails", "reading"])
def test_cases(case):
    assert mpirun(4, built("capi-tests/collective.c"), case).stdout == ""


def small_mesh():
    points, tetrahedra = cube(3)
    is_on_floor = (points[tetrahedra[:, :3], 2] == 0).all(axis=1)
    convert(
        gmf("cube.mesh", points, Tetrahedra=tetrahedra, Triangles=tetrahedra[is_on_floor, :3]),
        "cube.meshb",
    )


SITUATIONS = [
    "ranks_in_another_order",
    "two_jobs_write_one_name",
    "unusable_communicators",
    "a_client_remembers_names",
    "a_read_only_folder",
    "closing_after_the_end",
    "changing_the_folder",
    "ranks_that_disagree",
    "a_long_name",
    "a_name_leads_to_two_files",
    "wrong_arguments",
]


@each_mpi
@pytest.mark.parametrize("situation", SITUATIONS)
def test_situations(mpi, situation):
    small_mesh()
    mpirun(3 if mpi is OPEN_MPI else 2, built("capi-tests/situations.c", mpi), situation, mpi=mpi)


def test_no_communicator_is_left():
    """Open MPI has too many to use up."""
    small_mesh()
    mpirun(2, built("capi-tests/situations.c", MPICH), "no_communicator_is_left", mpi=MPICH)


@pytest.mark.parametrize("case", ["each_allocation", "each_mpi_call", "only_neighbours"])
def test_a_fault_on_one_rank_reaches_all(case):
    small_mesh()
    wrapped = "-Wl,--wrap=calloc,--wrap=realloc,--wrap=free"
    mpirun(
        7 if case == "only_neighbours" else 3,
        built("capi-tests/mpi_faults.c", OPEN_MPI, wrapped),
        case,
    )


@each_mpi
def test_fortran(mpi):
    path = ROOT / "examples" / "cube.mesh"
    mpirun(7 if mpi is OPEN_MPI else 2, built("capi-tests/collective.f90", mpi), path, mpi=mpi)

    assert tables("copy.meshb", reference=True) == {"Tetrahedra": tables(path)["Tetrahedra"]}
    assert tables("numbers.solb", reference=True) == {
        "SolAtVertices": [[number] for number in range(1, 9)],
        "SolAtTetrahedra": [[number] for number in range(1, 7)],
    }
    assert run(TOOL, "info", "numbers.pvtu").stdout


def test_the_layer_gives_the_linker_only_names_with_a_prefix():
    symbols = run("nm", "-g", "--defined-only", "-j", *layer(OPEN_MPI)).stdout.split()

    assert "MeshportMpiPartition" in symbols
    assert [name for name in symbols if not name.startswith(("MeshportMpi", "meshport_mpi_"))] == []


@pytest.mark.parametrize("version,binary,split", [(4.1, 1, 0), (4.1, 0, 1), (2.2, 0, 0)])
def test_partitions(version, binary, split):
    with session() as model:
        box(0.25)
        gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
        model.mesh.partition(3)
        save("whole.msh", version)
        save("parts.msh", version, binary, PartitionSplitMeshFiles=split)
        ghosts = {
            int(model.getPartitions(*entity)[0]): model.mesh.getGhostElements(*entity)
            for entity in model.getEntities(3)
            if "Ghost" in model.getType(*entity)
        }
    step = [built("capi-tests/valences.c"), "parts.msh", "out.solb", "partitions"]
    assert mpirun(4, *step).stdout == "volume 1\n" and tables("out.solb") == valences("whole.msh")
    mpirun(3, built("capi-tests/collective.c"), "ghosts")
    for partition, (tags, owners) in ghosts.items():
        lines = Path(f"ghosts-{partition}").read_text().splitlines()
        ours = [tuple(map(int, line.split())) for line in lines]
        assert sorted(owner for _, owner in ours) == sorted(owners)
        assert version == 2.2 or sorted(ours) == sorted(zip(tags, owners, strict=True))
    if split:
        assert "3 partitions, for 2 ranks" in mpirun(2, *step, status=1).stderr


def split_cube(count, version=4.1, size=0.25):
    with session() as model:
        box(size)
        model.mesh.partition(count)
        save("a.msh", version, PartitionSplitMeshFiles=1)


def read_split(ranks, name="a.msh", **options):
    return mpirun(ranks, built("capi-tests/valences.c"), name, "out.solb", "partitions", **options)


def test_split_files_of_an_earlier_run_are_not_mixed_in():
    split_cube(4)
    second_of_four = Path("a_2.msh").read_bytes()

    split_cube(2)
    assert read_split(4).stdout == "volume 1\n"

    Path("a_2.msh").write_bytes(second_of_four)
    assert "a_2.msh: it is one of 4 partitions, but the first file is one of 2" in (
        read_split(4, status=1).stderr
    )


def test_split_files_of_two_meshes_are_refused():
    split_cube(2, size=0.3)
    of_another = Path("a_2.msh").read_bytes()

    split_cube(2)
    Path("a_2.msh").write_bytes(of_another)
    assert "not of one mesh" in read_split(2, status=1).stderr


def test_split_files_of_msh_2_are_counted_and_compared():
    split_cube(4, 2.2)
    assert read_split(5).stdout == "volume 1\n"
    assert "partitions, for 3 ranks" in read_split(3, status=1).stderr

    halo = [built("capi-tests/parts.c"), "partitions", "a.msh", 4, "halo", "face", 1]
    assert "save them as 4.1" in mpirun(4, *halo, status=1).stderr

    split_cube(2, 2.2)
    assert "left from an earlier partition" in read_split(4, status=1).stderr


def test_split_files_may_be_compressed_and_a_missing_one_is_named():
    split_cube(3)
    for path in Path().glob("a_?.msh"):
        Path(f"{path}.gz").write_bytes(gzip.compress(path.read_bytes()))
        path.unlink()
    assert read_split(3, "a.msh.gz").stdout == "volume 1\n"

    Path("a_2.msh.gz").unlink()
    assert "a_2.msh.gz: there is no such file" in read_split(3, "a.msh.gz", status=1).stderr
    assert "b.msh: there is no such file, nor b_1.msh" in read_split(2, "b.msh", status=1).stderr
