"""A close under a limit on the address space. tests/memory refuses single allocations."""

from pathlib import Path

import pytest
from programs import TOOL, program, run


def close(name, mebibytes, threads):
    return run(program("low_memory.c"), name, mebibytes, env={"MESHPORT_THREADS": threads})


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize(
    ("name", "mebibytes"),
    [("a.msh", left) for left in (4, 8, 16, 24)]
    + [("a.hmg", left) for left in (4, 8, 16, 24, 32, 48)],
)
def test_a_close_without_memory_fails_and_keeps_the_previous_file(name, mebibytes, threads):
    result = close(name, mebibytes, threads)

    assert result.stdout == "refused\n"
    assert result.stderr.startswith(f"meshport: {name}: ")
    assert "not enough memory" in result.stderr
    assert sorted(path.name for path in Path().iterdir()) == [name, f"{name}.partial"]


@pytest.mark.parametrize("name", ["a.msh", "a.hmg"])
def test_a_close_with_enough_memory_writes_the_file(name):
    assert close(name, 256, threads=1).stdout == "written\n"
    run(TOOL, "check", name)
