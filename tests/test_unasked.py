"""The tool does nothing unasked or unsaid: idle flags, solution files, and interruptions."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from programs import ROOT, TOOL, convert, run, saved, tables
from test_msh_fields import HEAD, KITE, columns, data, on_nodes

from capi import api

CUBE = ROOT / "examples" / "cube.mesh"
STEPS = KITE + data("p", on_nodes(1, 2, 3, 4)) + data("p", on_nodes(5, 6, 7, 8), step=2)
PLANE = "MeshVersionFormatted 2 Dimension 2 Vertices 3 0 0 0 2 0 0 0 2 0 Triangles 1 1 2 3 1 End"
SIZES = "MeshVersionFormatted 2 Dimension 2 SolAtVertices 3 1 1 0.5 0.25 4 End"


@pytest.fixture(autouse=True)
def inputs(in_a_folder_of_its_own):
    saved("steps.msh", STEPS)
    saved("plane.mesh", PLANE)


@pytest.mark.parametrize("target", ["out.msh", "out.mesh", "out.hmg"])
def test_a_step_that_no_field_has_is_an_error(target):
    error = convert("steps.msh", target, "--step", 1, status=1)
    assert error == "meshport: steps.msh: no field has the time step 1\n"
    assert not Path(target).exists()


@pytest.mark.parametrize("target", ["out.msh", "out.mesh", "out.stl"])
def test_two_dimensions_need_a_plane_mesh(target):
    raised = saved("raised.msh", KITE.replace("4 3 0 0", "4 3 0 0.5"))
    error = convert(raised, target, "--dimension", 2, status=1)

    assert "z is not zero" in error and (target != "out.msh" or "node 4" in error)
    assert not Path(target).exists()


@pytest.mark.parametrize(
    "source,target,flags",
    [
        ("steps.msh", "out.msh", ["--object", "3"]),
        ("steps.msh", "out.msh", ["--solution", "sizes.sol"]),
        ("steps.msh", "out.msh", ["--no-names"]),
        ("steps.msh", "out.msh", ["--plain"]),
        ("plane.mesh", "out.meshb", ["--step", "2"]),
        ("plane.mesh", "out.msh", ["--object", "wing"]),
        ("plane.mesh", "out.meshb", ["--dimension", "3"]),
        ("kite.msh", "out.mesh", ["--solution", "out.sol"]),
        ("cube.hmg", "out.hmg", ["--dimension", "2"]),
    ],
)
def test_a_flag_that_does_not_apply_is_named_and_changes_nothing(source, target, flags):
    saved("kite.msh", KITE)
    convert(CUBE, "cube.hmg")
    convert(source, f"plain-{target}")

    [warning] = convert(source, target, *flags, "--strict").splitlines()
    assert warning.startswith(f"meshport: warning: {flags[0]} does not apply: ")
    assert Path(target).read_bytes() == Path(f"plain-{target}").read_bytes()


@pytest.mark.parametrize(
    "source,target,flags",
    [
        ("steps.msh", "out.msh", "--strict --allow-loss --ascii --format-version 2.2 --step 2"),
        ("steps.msh", "out.msh", "--dimension 3 --object 0 --no-solution"),
        ("steps.msh", "out.msh", "--dimension 2"),
        ("steps.msh", "out.mesh", "--step 0 --solution fields.sol --no-names"),
        ("plane.mesh", "out.meshb", "--binary --dimension 2 --format-version 2"),
        ("plane.mesh", "out.msh", "--dimension 3"),
    ],
)
def test_flags_that_apply_or_ask_for_what_is_so_are_silent(source, target, flags):
    assert convert(source, target, *flags.split()) == ""


@pytest.mark.parametrize("mesh,solution", [("out.mesh", "out.sol"), ("out.meshb", "out.solb")])
def test_a_solution_that_is_replaced_is_named(mesh, solution):
    assert convert("steps.msh", mesh, "--step", 0) == ""

    said = convert("steps.msh", mesh, "--step", 2, "--strict")
    assert said == f"meshport: {solution}: replaced by the mesh's fields\n"
    assert columns(path=solution) == [[5, 6, 7, 8]]


@pytest.mark.parametrize("target", ["out.msh", "out.hmg"])
@pytest.mark.parametrize("solution", ["plane.sol", "plane.solb"])
def test_a_solution_that_is_read_is_named(solution, target):
    convert(saved("sizes.sol", SIZES), solution)

    [said] = convert("plane.mesh", target, "--strict").splitlines()
    assert said.startswith(f"meshport: {solution}: read as")

    convert(target, "back.mesh")
    assert sorted(tables("back.sol")["SolAtVertices"]) == [[0.25], [0.5], [4]]
    assert convert("plane.mesh", target, "--solution", solution) == ""
    assert convert("plane.mesh", target, "--no-solution") == ""


def peak_kilobytes(*command):
    return int(run("time", "-f", "%M", TOOL, *command).stderr)


def test_info_on_very_many_steps_takes_about_the_memory_of_check():
    steps = "".join(data("p", {1: 0.5}, step=step) for step in range(60_000))
    saved("long.msh", HEAD + "$Nodes\n1\n1 0 0 0\n$EndNodes\n" + steps)

    limit = 1.3 * peak_kilobytes("check", "long.msh")
    assert peak_kilobytes("info", "long.msh") < limit
    assert peak_kilobytes("info", "long.msh", "--json") < limit
    assert json.loads(run(TOOL, "info", "long.msh", "--json").stdout)["data"][-1]["step"] == 59_999


def start_long_conversion(target, **options):
    """Returns the tool once it has begun to write `target` in a folder of its own."""
    points = np.random.default_rng(1).random((400_000, 3))
    file = api.SthCreate("big.sth", len(points), 0, 3, 4, 0)
    api.SthSetVertices(file, 0, len(points), points)
    api.SthClose(file)

    tool = subprocess.Popen([TOOL, "convert", "big.sth", target], **options)
    while not list(target.parent.glob("*.tmp")):
        assert tool.poll() is None
        time.sleep(0.001)
    return tool


@pytest.fixture
def previous():
    os.mkdir("results")
    return saved("results/out.mesh.gz", "the previous file")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interruption_leaves_only_the_previous_file(number, previous):
    tool = start_long_conversion(previous, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    tool.send_signal(number)

    assert tool.wait() == -number
    assert os.listdir("results") == [previous.name]
    assert previous.read_text() == "the previous file"


def test_a_signal_that_is_ignored_stays_so(previous):
    number = signal.SIGHUP
    tool = start_long_conversion(previous, preexec_fn=lambda: signal.signal(number, signal.SIG_IGN))
    tool.send_signal(number)

    assert tool.wait() == 0
    assert "400000" in run(TOOL, "info", previous).stdout
