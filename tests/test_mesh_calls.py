"""The calls of meshport_mesh.h give what the tool gives, for files and for a program's arrays."""

import json
from pathlib import Path

import numpy as np
import pytest
import vtk_files
from gmsh_files import mixed, save, session
from grids import cube, gmf, gmf_text, shuffled, solution
from programs import TOOL, convert, program, run, saved, tables

from capi import Failure, api, filled


def in_memory(points, cells, base=0):
    mesh = api.MeshportMeshCreate(points.shape[1], len(points), points)
    api.MeshportMeshAddCells(mesh, api.MeshportTetrahedra, 1, base, len(cells), cells + base)
    return mesh


def flawed(mesh, flaw, kind):
    count = api.MeshportMeshGetFlawed(mesh, flaw, kind, 0, None)
    return filled(api.MeshportMeshGetFlawed, mesh, flaw, kind, 0, shape=count, kind="i8").tolist()


@pytest.mark.parametrize("order", [1, 2])
def test_a_file_has_the_measures_of_the_tools_report(order):
    with session():
        mixed(order)
        save("case.msh")
    report = json.loads(run(TOOL, "check", "case.msh", "--json").stdout)

    mesh = api.MeshportMeshOpen("case.msh")
    assert api.MeshportMeshCheck(mesh)
    box = filled(api.MeshportMeshGetBox, mesh, shape=(2, 3))
    assert box.tolist() == [report["bounding_box"]["min"], report["bounding_box"]["max"]]

    histogram = np.zeros(11, "i8")
    quality = api.MeshportMeshGetQuality(mesh, histogram)
    assert [quality.least, quality.mean, histogram.tolist()] == [
        report["quality"][key] for key in ("least", "mean", "histogram")
    ]

    volumes = [group for group in report["groups"] if group["dimension"] == 3]
    for group in volumes:
        found = api.MeshportMeshStatGroup(mesh, 3, group["number"])
        assert (found.cell_count, found.size) == (group["cells"], group["volume"])

    linear = [api.MeshportTetrahedra, api.MeshportPyramids, api.MeshportPrisms]
    kinds = [api.MeshportCurvedKind(kind, order, 0) for kind in [*linear, api.MeshportHexahedra]]
    assert sum(api.MeshportMeshCount(mesh, kind) for kind in kinds) == histogram.sum() > 0

    listed = np.zeros(20, "i4")
    assert set(kinds) <= set(listed[: api.MeshportMeshGetKinds(mesh, listed)])
    assert api.MeshportMeshClose(mesh)


@pytest.mark.parametrize("base", [0, 1])
def test_the_faults_of_a_programs_arrays_are_named_and_listed(base):
    points, cells = cube(2)
    cells[[3, 40]] = cells[[3, 40]][:, [1, 0, 2, 3]]
    mesh = in_memory(np.vstack([points, [[9, 9, 9]]]), cells, base)

    with pytest.raises(Failure, match="2 .*inverted"):
        api.MeshportMeshCheck(mesh)
    assert flawed(mesh, api.MeshportFlawInverted, api.MeshportTetrahedra) == [3, 40]
    assert flawed(mesh, api.MeshportFlawUnused, api.MeshportVertices) == [27]
    assert api.MeshportMeshStatFlaw(mesh, api.MeshportFlawDuplicate).count == 0

    # A later cell counts, although a report was made before.
    api.MeshportMeshAddCells(mesh, api.MeshportTetrahedra, 2, 0, 1, cells[7])
    assert flawed(mesh, api.MeshportFlawDuplicate, api.MeshportTetrahedra) == [48]
    assert api.MeshportMeshStatGroup(mesh, 3, 2).size == pytest.approx(1 / 48)


def test_cells_with_a_wrong_index_are_refused_whole():
    points, cells = cube(1)
    mesh = in_memory(points, cells)

    with pytest.raises(Failure, match="row 0: index 0 is not among the 8 vertices from 1"):
        api.MeshportMeshAddCells(mesh, api.MeshportTetrahedra, 1, 1, 6, cells)
    assert api.MeshportMeshCount(mesh, api.MeshportTetrahedra) == 6


@pytest.mark.parametrize("method", ["hilbert", "rcm"])
def test_the_order_for_own_arrays_is_that_of_the_tool(method):
    points, cells, _, _ = shuffled(*cube(5))
    convert(gmf("in.mesh", points, Tetrahedra=cells), "out.mesh", "--reorder", method)
    written = tables("out.mesh")

    mesh, order = in_memory(points, cells), getattr(api, f"MeshportOrder{method.title()}")
    old_points, old_cells = (
        filled(api.MeshportMeshGetOrder, mesh, order, kind, 0, shape=len(rows), kind="i4")
        for kind, rows in [(api.MeshportVertices, points), (api.MeshportTetrahedra, cells)]
    )
    assert points[old_points].tolist() == [row[:3] for row in written["Vertices"]]

    renumbered = np.argsort(old_points)[cells[old_cells]] + 1
    assert renumbered.tolist() == [row[:4] for row in written["Tetrahedra"]]

    api.MeshportConvert("in.mesh", "called.mesh", order)
    assert Path("called.mesh").read_bytes() == Path("out.mesh").read_bytes()


def test_a_solution_of_another_length_is_refused():
    mesh = in_memory(*cube(1))
    for count in (8, 9):
        saved(f"{count}.sol", gmf_text(solution("SolAtVertices", range(count))))

    assert api.MeshportMeshCheckSolution(mesh, "8.sol")
    with pytest.raises(Failure, match=r"9\.sol.* 9 .* 8"):
        api.MeshportMeshCheckSolution(mesh, "9.sol")


def test_a_comparison_says_what_the_tool_says():
    points, cells = cube(2)
    convert(gmf("a.mesh", points, Tetrahedra=cells), "b.smsh")
    gmf("c.mesh", points + 1e-9, Tetrahedra=cells)

    equal = api.MeshportDiff("a.mesh", "b.smsh", 0)
    assert api.MeshportDiffGetDifference(equal) == ""
    assert api.MeshportDiffCountIgnored(equal) == 1
    assert api.MeshportDiffGetIgnored(equal, 0) in run(TOOL, "diff", "a.mesh", "b.smsh").stdout

    difference = api.MeshportDiffGetDifference(api.MeshportDiff("a.mesh", "c.mesh", 0))
    assert run(TOOL, "diff", "a.mesh", "c.mesh", status=1).stdout.endswith(f": {difference}\n")
    assert api.MeshportDiffGetDifference(api.MeshportDiff("a.mesh", "c.mesh", 1e-8)) == ""

    with pytest.raises(Failure, match="missing.mesh"):
        api.MeshportDiff("a.mesh", "missing.mesh", 0)


def test_the_example_gives_a_band():
    rows = [
        list(map(int, line.split()))
        for line in run(program("examples/check.c")).stdout.splitlines()
    ]
    assert rows == sorted(rows, key=min) and [max(row) - min(row) for row in rows] == [2] * 4


def test_fortran():
    points, cells = cube(2)
    gmf("in.mesh", points, Tetrahedra=cells)
    assert "inverted" in run(program("check_mesh.f90")).stdout


def test_a_mesh_in_memory_is_written_with_its_references_and_fields():
    points, cells = cube(1)
    references = np.arange(1, len(cells) + 1)
    mesh = in_memory(points, cells)

    api.MeshportMeshSetReferences(mesh, api.MeshportTetrahedra, references)
    api.MeshportMeshSetField(mesh, api.MeshportVertices, "place", api.GmfVec, points)
    with pytest.raises(Failure):
        api.MeshportMeshSetField(mesh, api.MeshportVertices, "short", api.GmfVec, points[1:])
    api.MeshportMeshWrite(mesh, "cube.vtu")

    seen = vtk_files.seen(vtk_files.read("cube.vtu"))
    assert seen.point_data["place"].tolist() == points.tolist()
    assert seen.cell_data["reference"].tolist() == references.tolist()
    assert "short" not in seen.point_data
