"""meshio's reading of MSH and of plain GMF. It goes by the order of rows, and ignores tags."""

import meshio
import numpy as np

from .seen import KINDS, Seen

KEYWORDS = {kind.meshio_name: keyword for keyword, kind in KINDS.items()}


def takes(form, truth):
    if form.is_msh:
        return not (form.version == "4.1" and truth.has_parameters)

    is_known_version = form.is_binary or form.version in ("1", "2")
    return is_known_version and truth.is_linear() and not truth.has_polyhedra


def takes_values(form, truth):
    """It needs a value for every element, points too, and in 2.2 also a single type of them."""
    if not form.is_msh:
        return False
    if all(cells.values is None for cells in truth.cells.values()):
        return True
    return not truth.has_corners and (form.version == "4.1" or len(truth.cells) == 1)


def side_by_side(arrays):
    """The arrays of the file's fields, without those that meshio makes of tags."""
    fields = [array for name, array in arrays.items() if not name.startswith(("gmsh:", "medit:"))]
    return np.column_stack(fields) if fields else None


def name_of_references(mesh):
    """In an MSH file without groups the entities are the references."""
    if "medit:ref" in mesh.cell_data:
        return "medit:ref"

    has_groups = any(map(np.any, mesh.cell_data.get("gmsh:physical", [])))
    return "gmsh:physical" if has_groups else "gmsh:geometrical"


def read(path):
    mesh = meshio.read(path, "gmsh" if path.suffix == ".msh" else "medit")
    seen = Seen(mesh.points.astype(float), side_by_side(mesh.point_data))

    for number, block in enumerate(mesh.cells):
        if block.type != "vertex":
            arrays = {name: blocks[number] for name, blocks in mesh.cell_data.items()}
            references = arrays[name_of_references(mesh)]
            seen.add(KEYWORDS[block.type], block.data, references, side_by_side(arrays))
    return seen
