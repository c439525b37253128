"""Loads and distributes an MSH file with PETSc. Each rank prints its seconds and its megabytes.

It runs under Debian's own Python, which has petsc4py.
"""

import sys
import time
from pathlib import Path

from petsc4py import PETSc


def megabytes(field: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 1e6


def main() -> None:
    PETSc.COMM_WORLD.barrier()
    before, start = megabytes("VmRSS:"), time.perf_counter()

    mesh = PETSc.DMPlex().createFromFile(sys.argv[1])
    mesh.distribute(overlap=0)

    sys.stdout.write(f"{time.perf_counter() - start} {megabytes('VmHWM:') - before}\n")


if __name__ == "__main__":
    main()
