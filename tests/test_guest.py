"""meshport inside a solver's process: threads, exit, signals, cancellation and floating point."""

import hashlib
import os
import resource
from pathlib import Path

import pytest
from programs import (
    INCLUDE,
    LINK,
    RELEASE,
    ROOT,
    TOOL,
    WARNINGS,
    cases,
    made,
    program,
    run,
    saved,
    tables,
)
from test_packaging import packages

SOURCES = ROOT / "capi-tests"
MODES = ["upward", "downward", "flushing", "trapping"]


@pytest.fixture(autouse=True)
def outside_any_job(monkeypatch):
    for name in list(os.environ):
        if name.startswith(("MESHPORT_THREADS", "OMP", "MPI_", "MV", "PALS_", "PMI_", "SLURM_")):
            monkeypatch.delenv(name)


def link_flags(library):
    if library == "shared":
        return LINK
    archive = (
        RELEASE / "libmeshport.a" if library == "cargo" else packages() / "archive/lib/libMeshb.8.a"
    )
    return [archive, "-lm", "-ldl", "-pthread"]


def build(source, output, *flags):
    run(
        "cc", "-std=c99", *WARNINGS, "-fPIC", f"-I{INCLUDE}", SOURCES / source, "-o", output, *flags
    )


@pytest.mark.parametrize("case", cases("guest.c"))
def test_closes_signals_and_cancellation(case):
    run(program("guest.c"), case, timeout=30)


def threads(*flags, path="a.mesh", pinned=False, stack=None, **env):
    """How many threads a call may use. Helpers must have been started if that is more than one."""

    def limit_stack():
        if stack:
            resource.setrlimit(resource.RLIMIT_STACK, (stack, stack))

    arguments = [path, "pinned"] if pinned else [path]
    result = run(program("guest_threads.c", *flags), *arguments, env=env, preexec_fn=limit_stack)
    allowed, started = map(int, result.stdout.split())
    assert (started > 0) == (allowed > 1)
    return allowed


@pytest.mark.parametrize("path", ["a.mesh", "a.msh", "a.mesh.gz"])
def test_helpers_have_a_stack_of_their_own(path):
    assert threads("-DWORK_MIB=16", path=path, stack=8 << 20, MESHPORT_THREADS=4) == 4
    assert threads(path=path, stack=256 << 10, MESHPORT_THREADS=4) == 4


def test_huge_thread_local_storage_is_not_copied():
    assert threads("-DWORK_MIB=80") == 1


def test_affinity_mask():
    assert threads(OMP_NUM_THREADS=4) == min(4, len(os.sched_getaffinity(0)))
    assert threads(pinned=True, OMP_NUM_THREADS=4) == 1
    assert threads(pinned=True) == 1
    assert threads(pinned=True, MESHPORT_THREADS=3) == 3


@pytest.mark.parametrize(
    "variable",
    [
        "OMPI_COMM_WORLD_LOCAL_SIZE",
        "MPI_LOCALNRANKS",
        "MV2_COMM_WORLD_LOCAL_SIZE",
        "SLURM_STEP_TASKS_PER_NODE",
    ],
)
def test_ranks_that_fill_the_node(variable):
    assert threads(**{variable: os.cpu_count()}) == 1


def test_ranks_that_leave_room():
    alone = threads()
    cpus = os.cpu_count()
    assert threads(MPI_LOCALNRANKS=1) == alone
    assert threads(SLURM_STEP_TASKS_PER_NODE=f"{cpus}(x2),1", SLURM_NODEID=2) == alone
    assert threads(SLURM_TASKS_PER_NODE=cpus) == alone
    assert threads(MPI_LOCALNRANKS=cpus, MESHPORT_THREADS=3) == 3


OPENMP = {"gcc": ["-lgomp"], "gcc-static": ["-l:libgomp.a"], "llvm": ["-l:libomp.so.5"]}


def compile_team(*flags):
    """Linking is a step of its own, since -fopenmp would choose the runtime."""
    build("guest_team.c", "team.o", "-c", "-fopenmp", *flags)


@pytest.mark.parametrize("library", ["shared", "installed"])
@pytest.mark.parametrize("runtime", OPENMP)
def test_openmp_team(runtime, library):
    compile_team()
    run("cc", "team.o", "-o", "team", *OPENMP[runtime], *link_flags(library))
    run("./team", env={"MESHPORT_THREADS": 4})


@pytest.mark.parametrize("runtime", ["gcc", "llvm"])
def test_openmp_team_in_a_plugin(runtime):
    compile_team("-DPLUGIN")
    run("cc", "-shared", "team.o", "-o", "plugin.so", *OPENMP[runtime], *LINK)
    build("guest_team.c", "loader", "-DLOADER", *LINK)

    assert "omp.so" not in run("ldd", "loader").stdout
    run("./loader", env={"MESHPORT_THREADS": 4})


def build_solver(shape, library):
    """Builds ./solver, with meshport where `shape` says."""
    flags = link_flags(library)
    solver = ["guest_solver.c", "libsolver.so", "-DSOLVER", "-shared"]
    with_solver = ["guest_solver.c", "solver", "-DPROGRAM", "-L.", "-lsolver", "-Wl,-rpath,$ORIGIN"]

    if shape == "one program":
        build("guest_solver.c", "solver", "-DPROGRAM", "-DSOLVER", *flags)
    elif shape == "in the library":
        build(*solver, *flags)
        build(*with_solver)
    elif shape == "beside the library":
        build(*solver)
        build(*with_solver, *flags)
    else:
        build(*solver, *flags)
        build("guest_solver.c", "solver", "-DLOADER")


@pytest.mark.parametrize(
    "shape,library",
    [
        ("one program", "installed"),
        ("in the library", "installed"),
        ("in the library", "cargo"),
        ("in the library", "shared"),
        ("beside the library", "installed"),
        ("unloaded", "installed"),
        ("unloaded", "shared"),
    ],
)
def test_destructors_come_first(shape, library):
    build_solver(shape, library)

    # What the program closes itself is kept, whatever its status.
    for status in (0, 1):
        path = f"{status}.meshb"
        assert run("./solver", status, status=status, env={"MESH": path}).stderr == ""
        assert list(tables(path, reference=True)) == ["Vertices", "Tetrahedra"]

    left_open = {"MESH": saved("open.mesh", "previous"), "LEAVE_OPEN": 1}
    run("./solver", 1, status=1, env=left_open)
    assert ("Vertices" in Path("open.mesh").read_text()) == (shape == "unloaded")

    run("./solver", 0, env=left_open)
    assert list(tables("open.mesh", reference=True)) == ["Vertices"]


LEFT_OPEN = ["a.mesh", "a.meshb", "as_gmf.msh", "a.msh", "a.sth", "a.iga", "a.hmc"]


def test_a_failed_exit_leaves_the_previous_files():
    for name in LEFT_OPEN:
        saved(name, "previous")

    messages = run(program("guest_exit.c"), 3, status=3).stderr

    assert messages.count("exited with status 3") == len(LEFT_OPEN)
    assert {Path(name).read_text() for name in LEFT_OPEN} == {"previous"}
    assert not list(Path().glob("*.tmp"))
    assert "Vertices" in tables("a.meshb.partial")


def test_a_good_exit_closes_the_files():
    run(program("guest_exit.c"), 0)
    for name in LEFT_OPEN:
        run(TOOL, "check", name)


def test_exit_of_a_fully_static_program():
    build("guest_exit.c", "static", "-static", "-Wl,--fatal-warnings", *link_flags("installed"))

    run("./static", 3, status=3)
    assert not any(Path(name).exists() for name in LEFT_OPEN)

    run("./static", 0)
    assert all(Path(name).exists() for name in LEFT_OPEN)


@pytest.mark.parametrize("way,status", [("plain", 0), ("code", 3), ("error", 1)])
def test_fortran_stops(way, status):
    saved("a.meshb", "previous")
    run(program("guest_stop.f90", "-ffpe-trap=invalid,zero,overflow"), way, status=status)

    if status == 0:
        assert tables("a.meshb", reference=True) == {"Vertices": [[1, 2, 3, 0]]}
    else:
        assert Path("a.meshb").read_text() == "previous"


def results(command, mode, *arguments):
    """What a program prints, and a digest of each file that it leaves."""
    folder = Path(mode)
    folder.mkdir()
    printed = run(command, mode, *arguments, cwd=folder).stdout
    files = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in folder.iterdir()}
    return printed, files


def test_numbers_in_every_mode():
    run(program("examples/iga.c"))
    (spline,) = Path().resolve().glob("*.iga")

    printed, files = results(program("guest_numbers.c"), "standard", spline)
    assert "the spline" in printed and "1e-310" in printed
    for mode in MODES:
        assert results(program("guest_numbers.c"), mode, spline) == (printed, files), mode


def test_numbers_in_every_mode_from_rust():
    def make(path):
        mode = f"{path}-mode.o"
        run("cc", "-D_GNU_SOURCE", *WARNINGS, "-c", "-xc", SOURCES / "float_mode.h", "-o", mode)
        crate = [f"--extern=meshport={RELEASE}/libmeshport.rlib", f"-L{RELEASE}/deps"]
        link = [f"-Clink-arg={mode}", "-Clink-arg=-lm", "-Clink-arg=-lc"]
        source = SOURCES / "guest_numbers.rs"
        run("rustc", "--edition=2024", "-Dwarnings", *crate, *link, source, "-o", path)

    command = made("guest_numbers", make)
    standard = results(command, "standard")
    for mode in ["upward", "downward", "flushing", "trapping-errors"]:
        assert results(command, mode) == standard, mode
