"""MFEM's reading of MSH 2.2. It keeps only the corners of cells, and those of their sides."""

import mfem.ser as mfem
import numpy as np

from .seen import KINDS, Seen

SHAPES = {(kind.dimension, kind.corners): name for name, kind in KINDS.items() if kind.order == 1}


def takes(form, truth):
    return form.version == "2.2"


def read(path):
    generate_edges = refine = 0
    fix_orientation = False
    mesh = mfem.Mesh(str(path), generate_edges, refine, fix_orientation)
    seen = Seen(np.array(mesh.GetVertexArray()))

    dimension = mesh.Dimension()
    cells = [(dimension, mesh.GetElement(number)) for number in range(mesh.GetNE())]
    if dimension > 1:
        cells += [(dimension - 1, mesh.GetBdrElement(number)) for number in range(mesh.GetNBE())]

    rows = {}
    for own_dimension, cell in cells:
        corners = cell.GetVerticesArray()
        keyword = SHAPES[own_dimension, len(corners)]
        rows.setdefault(keyword, []).append([*corners, cell.GetAttribute()])

    for keyword, table in rows.items():
        seen.add(keyword, np.array(table)[:, :-1], np.array(table)[:, -1])
    return seen
