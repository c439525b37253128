"""The MPI layer under Open MPI, over shared memory and loopback only."""

from collections import Counter
from pathlib import Path

import gmsh
import pytest
from gmsh_files import box, save, seen_by_gmsh, session
from programs import INCLUDE, LINK, ROOT, WARNINGS, convert, fortran_modules, made, run, tables

SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": 1,
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": 1,
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_plm": "isolated",
    "OMPI_MCA_mpi_yield_when_idle": 1,
}


def mpirun(ranks, *command, **options):
    return run(
        "mpirun",
        "--oversubscribe",
        "--timeout",
        120,
        "-n",
        ranks,
        *command,
        env=SETTINGS,
        **options,
    )


def built(source):
    def make_layer(folder):
        folder.mkdir()
        flags = ["-std=c99", "-pedantic", "-O2", *WARNINGS, f"-I{INCLUDE}"]
        run("mpicc", *flags, "-c", *ROOT.glob("mpi/*.c"), cwd=folder)

    def make(path):
        layer, modules = made("layer", make_layer), fortran_modules()
        if source.endswith(".c"):
            command = ["mpicc", "-std=c99", "-pedantic", f"-I{INCLUDE}", ROOT / source]
        else:
            sources = [INCLUDE / "meshport_mpi.f90", ROOT / source, modules / "libmodules.a"]
            command = ["mpifort", "-std=f2018", f"-I{modules}", *sources]
        run(*command, *WARNINGS, *layer.glob("*.o"), "-o", path, *LINK)

    return made(f"mpi-{Path(source).name}", make)


def valences(path):
    points, cells, _ = seen_by_gmsh(path)
    counts = Counter(tag for cell in cells[4, 0] for tag in cell)
    return {"SolAtVertices": [[counts[tag]] for tag in sorted(points)]}


@pytest.mark.parametrize("ranks", [1, 2, 3, 7])
def test_the_example_gives_one_result(ranks):
    with session():
        box(0.15)
        save("box.msh")
    for path in ["box.meshb", "box.mesh", *(["box.sth", "box.msh.gz"] if ranks == 3 else [])]:
        convert("box.msh", path)
        assert mpirun(ranks, built("examples/mpi_step.c"), path, "out.solb").stdout == "volume 1\n"
        assert tables("out.solb", reference=True) == valences("box.msh")


@pytest.mark.parametrize("case", ["writing", "one_rank_fails", "reading"])
def test_cases(case):
    assert mpirun(4, built("capi-tests/collective.c"), case).stdout == ""


def test_fortran():
    cube = ROOT / "examples" / "cube.mesh"
    mpirun(7, built("capi-tests/collective.f90"), cube)
    assert tables("copy.meshb", reference=True) == {"Tetrahedra": tables(cube)["Tetrahedra"]}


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
    step = [built("examples/mpi_step.c"), "parts.msh", "out.solb", "partitions"]
    assert mpirun(4, *step).stdout == "volume 1\n" and tables("out.solb") == valences("whole.msh")
    mpirun(3, built("capi-tests/collective.c"), "ghosts")
    for partition, (tags, owners) in ghosts.items():
        lines = Path(f"ghosts-{partition}").read_text().splitlines()
        ours = [tuple(map(int, line.split())) for line in lines]
        assert sorted(owner for _, owner in ours) == sorted(owners)
        assert version == 2.2 or sorted(ours) == sorted(zip(tags, owners, strict=True))
    if split:
        assert "3 partitions, for 2 ranks" in mpirun(2, *step, status=1).stderr
