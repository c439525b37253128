"""Failing disks, unloading, and the C tests under valgrind. tests/faults has the damaged files."""

import re
import resource
import signal
from pathlib import Path

import pytest
from programs import LIBRARY, ROOT, cases, convert, program, run, saved, tables

CUBE = ROOT / "examples" / "cube.mesh"


@pytest.mark.parametrize("case", cases("writers.c"))
def test_a_failed_write_leaves_the_previous_file(case):
    assert run(program("writers.c"), case).stderr == ""


@pytest.mark.parametrize("name", ["old.mesh", "old.meshb", "old.msh.gz", "old.sth", "old.hmg"])
def test_the_tool_under_a_size_limit(name):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    message = convert(CUBE, saved(name, "previous"), status=1, preexec_fn=limit)
    assert message.startswith(f"meshport: {name}: ") and "File too large" in message
    assert [path.read_text() for path in Path().iterdir()] == ["previous"]


def test_a_device_without_room():
    Path("full.meshb").symlink_to("/dev/full")
    message = convert(CUBE, "full.meshb", status=1, env={"TMPDIR": "."})
    assert "No space left" in message

    kept = message.split("the new data is kept as ")[1].strip()
    assert tables(kept) == tables(CUBE)


def test_unloading_closes_open_files():
    unload = program("unload.c", "-Wl,--as-needed")
    assert "meshport" not in run("ldd", unload).stdout
    run(unload, LIBRARY, env={"MESHPORT_THREADS": 4})
    for name in ("first.mesh", "second.mesh"):
        assert tables(name, reference=True)["Corners"][-1] == [399999]


SOURCES = ["keep.c", "mend.c", "process.c", "parallel.c"]
# A thread that is running at exit counts as a leak.
CASES = [
    (source, case) for source in SOURCES for case in cases(source) if "other_threads" not in case
]
UNDER_VALGRIND = [([source], [case]) for source, case in CASES] + [
    (["every_keyword.c"], ["case.mesh", 1, 2, "line"]),
    (["every_keyword.c"], ["case.meshb", 4, 3, "block"]),
    (["older.c", "-DGENERATION=2016"], ["case.meshb"]),
    (["helpers.cpp"], []),
    (["fixed_form.f"], ["case.mesh"]),
    (["by_keyword.f90"], []),
    (["copy_mesh.c"], [CUBE, "case.hmg.gz"]),
    (["examples/demo.c"], [ROOT / "tests/samples/rich-4.1.msh", "case.solb"]),
    *[([f"examples/{name}"], []) for name in ["msh.f90", "sth.c", "iga.c", "hybmesh.c"]],
]


@pytest.mark.parametrize(
    "build,arguments", UNDER_VALGRIND, ids=lambda words: Path(str([*words, ""][0])).name
)
def test_clean_under_valgrind(build, arguments):
    options = ["--quiet", "--error-exitcode=99", "--leak-check=full", "--track-fds=yes"]
    options += ["--child-silent-after-fork=yes", "--fair-sched=yes"]
    report = run("valgrind", *options, program(*build), *arguments).stderr
    assert not re.findall(r"^==\d+==.*", report, re.M)
