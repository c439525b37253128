"""meshio's reading of MSH and of plain GMF. It goes by the order of rows, and ignores tags."""

import meshio
import numpy as np

from .seen import KINDS, Seen

KEYWORDS = {kind.meshio_name: keyword for keyword, kind in KINDS.items()}


def takes(form, truth):
    return form.is_msh or all(KINDS[keyword].order == 1 for keyword in truth.cells)


def side_by_side(arrays):
    """The arrays of the file's fields, without those that meshio makes of tags."""
    fields = [array for name, array in arrays.items() if not name.startswith(("gmsh:", "medit:"))]
    return np.column_stack(fields) if fields else None


def read(path):
    mesh = meshio.read(path, "gmsh" if path.suffix == ".msh" else "medit")
    seen = Seen(mesh.points.astype(float), side_by_side(mesh.point_data))

    for number, block in enumerate(mesh.cells):
        if block.type != "vertex":
            arrays = {name: blocks[number] for name, blocks in mesh.cell_data.items()}
            references = arrays.get("medit:ref", arrays.get("gmsh:physical", 0))
            seen.add(KEYWORDS[block.type], block.data, references, side_by_side(arrays))
    return seen
