"""What the benchmarks share: building a program, running it, and timing it."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = ROOT / "target" / "release"
TOOL = RELEASE / "meshport"
# Cubes with this many vertices along a side have about 6 and 3 million tetrahedra.
GMF_SIDE, MSH_SIDE = 100, 80


def output(*command: object) -> str:
    """What a command prints. Its warnings are shown only if it fails."""
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"{command}: {result.stderr}")
    return result.stdout


def figures(*command: object) -> list[float]:
    return [float(word) for word in output(*command).split()]


def built(name: str, *more: object, compiler: str = "cc", folder: str = "benches") -> str:
    link = [f"-L{RELEASE}", f"-Wl,-rpath,{RELEASE}", "-Wl,--as-needed", "-lmeshport", "-ldl"]
    flags = ["-O2", "-Wall", "-Wextra", "-Werror", f"-I{ROOT / 'include'}"]
    output(compiler, *flags, ROOT / folder / f"{name}.c", *more, "-o", name, *link)
    return f"./{name}"


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def as_process(*command: object) -> tuple[float, float]:
    """A whole process's median seconds and peak megabytes, by a parent too small to matter."""
    runs = []
    for _ in range(3):
        Path("cube.meshb").unlink(missing_ok=True)
        start = time.perf_counter()
        output("time", "-o", "peak", "-f", "%M", *command)
        runs.append((time.perf_counter() - start, int(Path("peak").read_text()) * 1024 / 1e6))
    return sorted(runs)[1]


def median_seconds(job: Callable[[], object], rounds: int = 3) -> float:
    return statistics.median(seconds(job) for _ in range(rounds))
