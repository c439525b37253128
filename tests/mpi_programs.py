"""Builds and runs programs with the MPI layer, over shared memory and loopback only."""

import json
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest
from programs import INCLUDE, LINK, ROOT, WARNINGS, fortran_modules, made, run


class Mpi(NamedTuple):
    """`name` ends the names of its commands, as Debian has them."""

    name: str
    flags: list
    settings: dict
    layer_flags: list
    libraries: list


OPEN_MPI = Mpi(
    "openmpi",
    ["--oversubscribe", "--timeout", 90],
    {
        "OMPI_ALLOW_RUN_AS_ROOT": 1,
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": 1,
        "OMPI_MCA_pml": "ob1",
        "OMPI_MCA_btl": "self,vader",
        "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
        "OMPI_MCA_oob_tcp_if_include": "lo",
        "OMPI_MCA_plm": "isolated",
        "OMPI_MCA_mpi_yield_when_idle": 1,
        "OMPI_MCA_odls_base_sigkill_timeout": 0,
    },
    ["-DMESHPORT_WITH_PTSCOTCH", "-isystem/usr/include/scotch"],
    ["-lptscotch", "-lscotch", "-lptscotcherr"],
)
MPICH = Mpi(
    "mpich",
    ["-launcher", "fork", "-iface", "lo"],
    {"UCX_TLS": "self,posix", "MPIEXEC_TIMEOUT": 90},
    [],
    [],
)
each_mpi = pytest.mark.parametrize("mpi", [OPEN_MPI, MPICH], ids=lambda mpi: mpi.name)


def mpirun(ranks, *command, mpi=OPEN_MPI, **options):
    start = [f"mpirun.{mpi.name}", *mpi.flags, "-n", ranks]
    return run(*start, *command, env=mpi.settings, **options)


def layer(mpi):
    """The layer's objects."""

    def make(folder):
        folder.mkdir()
        flags = ["-std=c99", "-pedantic", "-O2", "-g", *WARNINGS, *mpi.layer_flags, f"-I{INCLUDE}"]
        run(f"mpicc.{mpi.name}", *flags, "-c", *ROOT.glob("mpi/*.c"), cwd=folder)

    return sorted(made(f"layer-{mpi.name}", make).glob("*.o"))


def built(source, mpi=OPEN_MPI, *flags):
    def make(path):
        if source.endswith(".c"):
            command = [f"mpicc.{mpi.name}", "-std=c99", "-pedantic", f"-I{INCLUDE}", ROOT / source]
        elif source.endswith(".cpp"):
            without_bindings = ["-DOMPI_SKIP_MPICXX", "-DMPICH_SKIP_MPICXX"]
            command = [f"mpicxx.{mpi.name}", "-std=c++11", *without_bindings, f"-I{INCLUDE}"]
            command.append(ROOT / source)
        else:
            modules = fortran_modules()
            sources = [INCLUDE / "meshport_mpi.f90", ROOT / source, modules / "libmodules.a"]
            command = [f"mpifort.{mpi.name}", "-std=f2018", f"-I{modules}", *sources]
        run(*command, *WARNINGS, *flags, *layer(mpi), "-o", path, *mpi.libraries, *LINK)

    return made(f"{mpi.name}-{Path(source).name}", make)


def parts(ranks, *steps, mpi=OPEN_MPI, **options):
    """Runs the steps of capi-tests/parts.c."""
    return mpirun(ranks, built("capi-tests/parts.c", mpi), *steps, mpi=mpi, **options)


def dumped(name, ranks):
    """What the step `dump` has saved on each rank. A block's `nodes` are numbers of vertices."""

    def block_of(record):
        arrays = {key: np.array(value) for key, value in record.items() if key != "lists"}
        return SimpleNamespace(**arrays, lists=record["lists"])

    found = []
    for rank in range(ranks):
        record = json.loads(Path(f"{name}-{rank}.json").read_text())
        vertices, *blocks = map(block_of, record["blocks"])

        for block in blocks:
            rows = block.values.astype(int).reshape(len(block.numbers), int(block.width))
            block.nodes = vertices.numbers[rows - 1] if rows.size else rows
            block.is_own = block.owners == rank
        found.append(
            SimpleNamespace(vertices=vertices, blocks=blocks, neighbours=record["neighbours"])
        )
    return found
