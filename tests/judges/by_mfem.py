"""MFEM's reading of MSH 2.2. It keeps only the corners of cells, and those of their sides."""

import mfem.ser as mfem
import numpy as np

from .seen import KINDS, Seen

SHAPES = {(kind.dimension, kind.corners): name for name, kind in KINDS.items() if kind.order == 1}


def takes(form, truth):
    """It takes any mesh that is flat along an axis for one in the plane of x and y."""
    extents = np.ptp(truth.points, axis=0)
    is_flat = extents <= 1e-14 * extents.max()
    return form.version == "2.2" and not (is_flat[1] and not is_flat[2])


def kept_of(truth):
    """The corners of the cells and of their sides. A flat surface loses its third coordinate."""
    kept = Seen(truth.points)
    if truth.dimension() < 3 and np.ptp(truth.points[:, 2]) == 0:
        kept = Seen(truth.points[:, :2])

    is_marked = any(cells.references.any() for cells in truth.cells.values())
    has_groups = is_marked and not truth.has_entities_as_references

    for keyword, cells in truth.cells.items():
        kind = KINDS[keyword]
        if kind.dimension >= truth.dimension() - 1:
            shape = SHAPES[kind.dimension, kind.corners]
            kept.add(shape, cells.nodes[:, : kind.corners], cells.references if has_groups else 1)
    return kept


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
