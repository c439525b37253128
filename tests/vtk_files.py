"""Has VTK make and read files, and gives a grid as plain lists."""

import contextlib
from types import SimpleNamespace

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkIdList, vtkOutputWindow, vtkPoints, vtkStringOutputWindow
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import (
    vtkXMLPUnstructuredGridReader,
    vtkXMLUnstructuredGridReader,
    vtkXMLUnstructuredGridWriter,
)

POLYHEDRON = 42


@contextlib.contextmanager
def without_complaints():
    """VTK reports a fault only by printing it."""
    window = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(window)
    yield
    assert window.GetOutput() == ""


def reader_of(path):
    is_list = str(path).endswith(".pvtu")
    reader = vtkXMLPUnstructuredGridReader() if is_list else vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    with without_complaints():
        reader.Update()
    return reader


def read(path):
    return reader_of(path).GetOutput()


def write(grid, path, mode="Appended", compressor="None", **settings):
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(str(path))
    getattr(writer, f"SetDataModeTo{mode}")()
    getattr(writer, f"SetCompressorTypeTo{compressor}")()
    for name, value in settings.items():
        getattr(writer, f"Set{name}")(value)

    with without_complaints():
        assert writer.Write()
    return path


def add_arrays(data, arrays):
    for name, values in arrays.items():
        array = numpy_to_vtk(np.asarray(values), deep=True)
        array.SetName(name)
        data.AddArray(array)


def grid_of(points, cells, point_data=None, cell_data=None, real="f8"):
    """A cell is its type and its points, or for a polyhedron its faces."""
    grid = vtkUnstructuredGrid()
    grid.SetPoints(vtkPoints())
    grid.GetPoints().SetData(numpy_to_vtk(np.array(points, real), deep=True))

    for code, nodes in cells:
        if code == POLYHEDRON:
            nodes = [len(nodes), *(value for face in nodes for value in [len(face), *face])]
        ids = vtkIdList()
        for node in nodes:
            ids.InsertNextId(int(node))
        grid.InsertNextCell(code, ids)

    add_arrays(grid.GetPointData(), point_data or {})
    add_arrays(grid.GetCellData(), cell_data or {})
    return grid


def arrays_in(data):
    arrays = (data.GetArray(index) for index in range(data.GetNumberOfArrays()))
    return {array.GetName(): vtk_to_numpy(array) for array in arrays if array}


def nodes_of(cell):
    return [cell.GetPointId(node) for node in range(cell.GetNumberOfPoints())]


def seen(grid):
    cells = []
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        if cell.GetCellType() == POLYHEDRON:
            faces = [nodes_of(cell.GetFace(face)) for face in range(cell.GetNumberOfFaces())]
            cells.append((POLYHEDRON, faces))
        else:
            cells.append((cell.GetCellType(), nodes_of(cell)))

    return SimpleNamespace(
        points=vtk_to_numpy(grid.GetPoints().GetData()).tolist(),
        cells=cells,
        point_data=arrays_in(grid.GetPointData()),
        cell_data=arrays_in(grid.GetCellData()),
        field_data=arrays_in(grid.GetFieldData()),
    )


def volumes(grid):
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    return vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray("Volume")).copy()


def reference_points(code, count):
    """Where VTK has the nodes of a cell, in its own parameters."""
    grid = grid_of(np.zeros((count, 3)), [(code, range(count))])
    cell = grid.GetCell(0)
    cell.Initialize()
    return np.reshape(cell.GetParametricCoords(), (count, 3))
