"""Reading and writing .vtu files, beside VTK's own reader and writer with the same settings."""

import os
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from report import Result
from timing import GMF_SIDE, MSH_SIDE, built, figures, median_seconds
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter

SETTINGS = {"raw": {}, "zlib": {"MESHPORT_COMPRESS": "1"}, "text": {"MESHPORT_ENCODING": "ascii"}}


def read_by_vtk(path: str) -> vtkUnstructuredGrid:
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()

    grid: vtkUnstructuredGrid = reader.GetOutput()
    return grid


def write_by_vtk(grid: vtkUnstructuredGrid, form: str) -> None:
    """Its level and its size of blocks are ours by default."""
    Path("theirs.vtu").unlink(missing_ok=True)

    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName("theirs.vtu")
    writer.SetHeaderTypeToUInt64()
    writer.SetIdTypeToInt32()
    writer.EncodeAppendedDataOff()

    if form != "zlib":
        writer.SetCompressorTypeToNone()
    if form == "text":
        writer.SetDataModeToAscii()
    assert writer.Write()


def one_form(program: str, form: str) -> Iterator[Result]:
    """Both read the file as VTK writes it."""
    with mock.patch.dict(os.environ, SETTINGS[form]):
        by_calls = figures(program, "write", "ours.vtu", MSH_SIDE)[0]
        written, bare_write, _ = figures(program, "save", "ours.vtu", MSH_SIDE)

    grid = read_by_vtk("ours.vtu")
    theirs = median_seconds(lambda: write_by_vtk(grid, form))
    yield Result(f"VTU {form} write", "s", written, "VTK", theirs)
    yield Result(f"VTU {form} write, by libMeshb's calls", "s", by_calls, "VTK", theirs)

    read, bare_read, _ = figures(program, "read", "theirs.vtu", MSH_SIDE)
    theirs = median_seconds(lambda: read_by_vtk("theirs.vtu"))
    yield Result(f"VTU {form} read", "s", read, "VTK", theirs)

    if form == "raw":
        yield Result("VTU raw write", "s", written, "bare I/O", bare_write)
        yield Result("VTU raw read", "s", read, "bare I/O", bare_read)


def vtk() -> Iterator[Result]:
    program = built("gmf_calls")
    for form in SETTINGS:
        yield from one_form(program, form)

    for form, setting in SETTINGS.items():
        with mock.patch.dict(os.environ, setting):
            memory = figures(program, "write", "ours.vtu", GMF_SIDE)[2]

        size = Path("ours.vtu").stat().st_size / 1e6
        yield Result(f"VTU {form} write, memory", "MB", memory, "the file", size)
