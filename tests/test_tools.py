"""The command-line tools on GMF files."""

import json
import os
import pty
from pathlib import Path

import pytest
from programs import RELEASE, ROOT, TOOL, convert, corpus, dump, program, run, saved, tables

CUBE = ROOT / "examples" / "cube.mesh"


def test_info():
    found = json.loads(run(TOOL, "info", "--json", CUBE).stdout)
    assert (found["format"], found["version"], found["dimension"]) == ("GMF", "2", 3)
    assert found["bounding_box"] == {"min": [0, 0, 0], "max": [1, 1, 1]}
    assert found["keywords"][1] == {"name": "Triangles", "count": 4, "references": [1, 2]}
    assert "  Triangles, count 4, references [1, 2]\n" in run(TOOL, "info", CUBE).stdout
    assert run(TOOL, "info", "none.mesh", status=1).stderr == "meshport: none.mesh: no such file\n"


def test_check():
    assert run(TOOL, "check", CUBE).stdout.endswith("no fault found\n")
    text = (
        "MeshVersionFormatted 2\nDimension 2\nVertices 2\n0 0 0\nnan 0 0\nEdges 2\n1 2 0\n2 3 0\n"
    )
    assert run(TOOL, "check", saved("bad.mesh", text), status=1).stderr.splitlines() == [
        "meshport: bad.mesh:5: Vertices row 2 of 2: NaN is not finite",
        "meshport: bad.mesh:8: Edges row 2 of 2: index 3 is not among the 2 Vertices",
    ]


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_convert_keeps_every_keyword(version):
    run(program("every_keyword.c", reference=True), "theirs.meshb", version, 3, "line")
    assert convert("theirs.meshb", "ours.mesh") == ""
    assert convert("ours.mesh", "ours.meshb", "--format-version", version) == ""

    # The program writes a precision that means nothing.
    way = ["line", "FloatingPointPrecision"]
    assert dump("ours.meshb", *way, reference=True) == dump("theirs.meshb", *way, reference=True)


def test_convert_changes_the_version_and_names_what_it_drops():
    path = saved("case.mesh", CUBE.read_text().replace("End", "Mine 1 2 3\nEnd"))
    assert "Mine" in convert(path, "ours.meshb", "--format-version", 4, "--binary")
    assert dump("ours.meshb", reference=True) == dump(CUBE).replace("Version 2", "Version 4")
    assert "not among" in convert(path, "ours.meshb", "--format-version", 4.1, status=1)
    convert(path, path)
    assert tables(path) == tables(CUBE)


@pytest.mark.parametrize("path", corpus("gmf/*/*.mesh*") + corpus("gmf/*/*.sol*"))
def test_real_files_convert(path):
    # The libMeshb calls read 32 bits from text of version 1, which a conversion would not round.
    version = dump(path).split()[1]
    convert(path, "ours.meshb", "--format-version", version)
    assert dump("ours.meshb", "line", reference=True) == dump(path, "line")
    assert "beyond 32 bits" not in convert(path, "whole.meshb")

    assert json.loads(run(TOOL, "info", "--json", path).stdout)["keywords"]
    if path.name == "triangle.meshb":
        assert path.read_bytes()[-3000:-8] in Path("ours.meshb").read_bytes()


def test_a_progress_bar_shows_only_on_a_terminal():
    os.mkfifo("slow.mesh")
    ours, theirs = pty.openpty()
    script = f'(sleep 0.5; cat "{CUBE}") > slow.mesh & "{TOOL}" convert slow.mesh ours.meshb'
    assert run("sh", "-c", script).stderr == ""
    run("sh", "-c", f"{script} 2>&0", stdin=theirs, env={"TERM": "xterm"})
    os.set_blocking(ours, False)
    assert b"%" in os.read(ours, 9999)


def test_transmesh():
    groups = ["-igroup", "floor", 1, "Triangles", "1-2", "-egroup", "rest", 2, "Triangles", 1]
    printed = run(RELEASE / "transmesh", CUBE, "ours.meshb", "-v", 3, *groups).stdout
    assert "Parsing Tetrahedra : 6 item\n" in printed
    assert dump("ours.meshb", reference=True).startswith("Version 3")
    found = tables("ours.meshb", reference=True)
    assert found.pop("DRefGroups") == [[6, 1, 1], [6, 2, 1], [6, 2, 2]] and found == tables(CUBE)
    assert "none.mesh" in run(RELEASE / "transmesh", "none.mesh", "a.mesh", status=1).stderr


def test_mshinfo():
    printed = run(RELEASE / "mshinfo", CUBE).stdout
    assert "nbtet = 6; nbtri = 4; nbedg = 0; (nbrdg = 0)" in printed
    run(RELEASE / "mshinfo", CUBE, "-check")
    bad = saved("bad.mesh", "MeshVersionFormatted 2 Dimension 2 Vertices 1 0 0 0 Edges 1 1 2 0")
    assert "index 2" in run(RELEASE / "mshinfo", bad, "-check", status=1).stderr
