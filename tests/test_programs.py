"""Fortran, the older interfaces, the helpers, the parallel protocol and the examples."""

from pathlib import Path

import pytest
from gmsh_files import box, save, seen_by_gmsh, session
from programs import RELEASE, cases, fortran_modules, program, run, tables
from test_msh import views


@pytest.mark.parametrize("path", ["case.mesh", "case.meshb"])
def test_fortran_77(path):
    run(program("fixed_form.f"), path)
    assert tables(path, reference=True) == {
        "Vertices": [[0, 0, 4], [1.5, 0, 5], [0, 2.5, 6]],
        "TrianglesP2": [[1, 2, 3, 4, 5, 6, 9]],
        "HOSolAtTrianglesP2": [[1, 2, 3, 4, 5, 6.5]],
    }


def test_fortran_90_by_keyword_and_in_parallel():
    assert "no real array has a place" in run(program("by_keyword.f90")).stderr
    assert Path("parallel.solb").read_bytes() == Path("serial.solb").read_bytes()
    assert tables("parallel.solb", reference=True)["HOSolAtTrianglesP1"][3][5] == 12


def test_fortran_reaches_no_variadic_call():
    used = run("nm", "--undefined-only", fortran_modules() / "libmodules.a").stdout
    assert "meshport_fortran_open" in used and " Gmf" not in used
    defined = run("nm", "--dynamic", RELEASE / "libmeshport.so").stdout
    assert defined.count("f77_") == 13


@pytest.mark.parametrize("generation", [5, 6, 2016])
@pytest.mark.parametrize("path", ["case.mesh", "case.meshb"])
def test_older_interfaces(generation, path):
    run(program("older.c", f"-DGENERATION={generation}"), path)
    assert tables(path, reference=True) == {
        "Vertices": [[0, 0, 0, 1], [1.5, 0, 0, 2], [0, 2.5, 0, 3]],
        "Prisms": [[1, 2, 3, 1, 2, 3, 9]],
        "SolAtVertices": [[1, 2, 3, 4], [5, 6, 7, 8.5]],
    }


@pytest.mark.parametrize("flags", [[], ["-DINT64"]])
def test_helpers(flags):
    assert run(program("helpers.cpp", *flags)).stdout == ""


@pytest.mark.parametrize("case", cases("parallel.c"))
def test_parallel(case):
    assert run(program("parallel.c"), case).stdout == ""


def test_msh_examples():
    with session():
        box()
        save("box.msh")
    points, cells, _ = seen_by_gmsh("box.msh")
    printed = run(program("examples/msh.c"), "box.msh", "inside").stdout
    assert printed == f"{len(points)} nodes, {len(cells[4, 1])} tetrahedra\n"
    assert sum(row[0] for row in views("box.msh")["valence", 0][2].values()) == 4 * len(cells[4, 1])
    assert run(program("examples/msh.f90")).stdout == "upper: 1 3 4\n"
    assert seen_by_gmsh("square.msh")[2] == {(2, 10): "", (2, 20): "upper"}


def test_other_examples_and_their_fortran_modules():
    assert run(program("examples/sth.c")).stdout == "height 2\n"
    assert run(program("examples/iga.c")).stdout == "middle 1 1 1\n"
    assert run(program("examples/hybmesh.c")).stdout == "cell 0 1 2\ncell 0 2 3\n"
    run(program("other_formats.f90"))
