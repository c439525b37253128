"""Fast mesh input and output, with meshio's mesh: GMF, Gmsh MSH, VTK, STL, STH, IGA and HybMesh.

>>> mesh = meshport.read("wing.msh")
>>> mesh.cells_dict["tetra"]
>>> meshport.write("wing.vtu", mesh)
"""

from . import _native
from ._errors import Error, LossWarning, NotFoundError, ReadError, WriteError
from ._files import read, write, write_points_cells
from ._mesh import Mesh
from ._parts import CellBlock, Step
from ._tools import Picture, Report, check, picture, reorder

__version__ = _native.VERSION
__all__ = [
    "CellBlock",
    "Error",
    "LossWarning",
    "Mesh",
    "NotFoundError",
    "Picture",
    "ReadError",
    "Report",
    "Step",
    "WriteError",
    "check",
    "picture",
    "read",
    "reorder",
    "write",
    "write_points_cells",
]
