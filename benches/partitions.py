"""Reading and partitioning under MPI, beside METIS's parts and DMPlex's time and memory."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import gmsh
import numpy as np
from gmsh_mesh import meshed_cube, session
from numpy.typing import NDArray
from report import Result
from timing import ROOT, TOOL, built, figures, output

TETRAHEDRON = 4

MPIRUN = ["mpirun.openmpi", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader"]
MPIRUN += ["--mca", "pml", "ob1", "--mca", "oob_tcp_if_include", "lo"]
SCOTCH = ["-DMESHPORT_WITH_PTSCOTCH", "-isystem/usr/include/scotch"]
SCOTCH += ["-lptscotch", "-lscotch", "-lptscotcherr"]


class Run(NamedTuple):
    """What ranks.c prints."""

    seconds: float
    read: float
    memory: float
    copies: float
    excess: float


def by_us(ranks: int, path: str, method: str) -> Run:
    runs = [Run(*figures(*MPIRUN, "-n", ranks, "./ranks", path, method)) for _ in range(3)]
    return sorted(runs)[1]


def by_dmplex(ranks: int, path: str) -> tuple[float, float]:
    """The most seconds and megabytes of any rank."""
    folder = max(Path("/usr/lib/petscdir").glob("*/*-real"))
    command = ["-x", f"PETSC_DIR={folder}", "/usr/bin/python3", ROOT / "benches/dmplex.py", path]

    printed = figures(*MPIRUN, "-n", ranks, *command)
    return max(printed[::2]), max(printed[1::2])


def by_metis(cells: NDArray[np.int64], count: int) -> tuple[float, float]:
    """The extra copies of vertices, and the largest part's excess, in percent."""
    output("mpmetis", "-ncommon=3", "cells", count)
    parts = np.loadtxt(f"cells.epart.{count}", dtype=np.int64)

    copies = len(np.unique(cells * count + parts[:, None])) / len(np.unique(cells))
    return 100 * (copies - 1), 100 * (np.bincount(parts).max() * count / len(parts) - 1)


def save_both() -> NDArray[np.int64]:
    """Writes Gmsh.msh, and shuffled.msh with its tetrahedra. Returns those."""
    Path("Gmsh.msh").symlink_to(meshed_cube())

    with session():
        gmsh.open("Gmsh.msh")
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        nodes = gmsh.model.mesh.getElementsByType(TETRAHEDRON)[1]
        cells: NDArray[np.int64] = nodes.astype(np.int64).reshape(-1, 4)

        random = np.random.default_rng(1)
        new_tags = 1 + random.permutation(len(tags))
        points = coordinates.reshape(-1, 3)[np.argsort(tags)][np.argsort(new_tags)]

        gmsh.clear()
        volume = gmsh.model.addDiscreteEntity(3)
        gmsh.model.mesh.addNodes(3, volume, np.sort(new_tags), points.ravel())
        shuffled = new_tags[random.permutation(cells) - 1]
        gmsh.model.mesh.addElementsByType(volume, TETRAHEDRON, [], shuffled.ravel())
        gmsh.write("shuffled.msh")

    np.savetxt("cells", cells, fmt="%d", header=str(len(cells)), comments="")
    return cells


def costs(name: str) -> Iterator[Result]:
    """Both sides read the same MSH file."""
    for ranks in [1, 2, 4, 8]:
        ours = by_us(ranks, f"{name}.msh", "bisection")
        seconds, memory = by_dmplex(ranks, f"{name}.msh")

        job = f"MPI read and bisect, {name} mesh, {ranks} ranks".replace("1 ranks", "1 rank")
        yield Result(job, "s", ours.seconds, "DMPlex", seconds)
        yield Result(job, "MB", ours.memory, "DMPlex", memory)


def scaling(name: str) -> Iterator[Result]:
    """From binary GMF, which every rank reads by itself."""
    output(TOOL, "convert", f"{name}.msh", f"{name}.meshb")
    alone, shared = (by_us(ranks, f"{name}.meshb", "bisection") for ranks in (1, 8))

    yield Result(f"MPI bytes read, {name} mesh, 8 ranks", "MB", shared.read, "1 rank", alone.read)
    yield Result(f"MPI memory, {name} mesh, 8 ranks", "MB", shared.memory, "1 rank", alone.memory)


def quality(cells: NDArray[np.int64], ranks: int) -> Iterator[Result]:
    """The two meshes have the same cells, so METIS's parts of one serve for both."""
    copies, excess = by_metis(cells, ranks)

    for name, method in [("Gmsh", "bisection"), ("shuffled", "bisection"), ("Gmsh", "graph")]:
        ours = by_us(ranks, f"{name}.meshb", method)

        job = f"by {method}, {name} mesh, {ranks} ranks"
        yield Result(f"MPI extra copies {job}", "%", ours.copies, "METIS", copies)
        yield Result(f"MPI largest part {job}", "%", 100 + ours.excess, "METIS", 100 + excess)


def mpi() -> Iterator[Result]:
    built("ranks", *ROOT.glob("mpi/*.c"), *SCOTCH, compiler="mpicc.openmpi")
    cells = save_both()

    for name in ["Gmsh", "shuffled"]:
        yield from costs(name)
        yield from scaling(name)
    for ranks in [2, 4, 7, 8]:
        yield from quality(cells, ranks)

    ours, theirs = (by_us(8, "Gmsh.meshb", method) for method in ("graph", "bisection"))
    job = "MPI read and partition by graph, Gmsh mesh, 8 ranks"
    yield Result(job, "s", ours.seconds, "by bisection", theirs.seconds)
    yield Result(job, "MB", ours.memory, "by bisection", theirs.memory)
