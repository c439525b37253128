"""Gmsh's reading of MSH and of GMF text."""

import gmsh
import numpy as np
from gmsh_files import session

from .seen import KINDS, Seen

KEYWORDS = {kind.gmsh_type: keyword for keyword, kind in KINDS.items()}
POINT = 15
UNKNOWN_IN_GMF = ["Prisms", "Pyramids", "QuadrilateralsQ2", "QuadrilateralsQ3"]


def takes(form, truth):
    if form.is_msh:
        return True
    knows_cells = truth.cells.keys().isdisjoint(UNKNOWN_IN_GMF) and not truth.has_polyhedra
    return knows_cells and not form.is_binary


def keeps_loose_points(form):
    """Elsewhere a node gets its entity from its elements, and is dropped if it has none."""
    return form.version == "4.1"


def rows_by_tag(data_type):
    """The values of all views of one type, side by side."""
    rows = {}
    for view in gmsh.view.getTags():
        found_type, tags, values, _, _ = gmsh.view.getModelData(view, 0)
        if found_type == data_type:
            for tag, row in zip(tags, values, strict=True):
                rows.setdefault(tag, []).extend(row)
    return rows


def values_of(tags, rows):
    return np.array([rows[tag] for tag in tags]) if rows else None


def read(path):
    with session(path) as model:
        tags, coordinates, _ = model.mesh.getNodes()
        order = np.argsort(tags)
        tags = tags[order]
        seen = Seen(coordinates.reshape(-1, 3)[order], values_of(tags, rows_by_tag("NodeData")))
        seen.has_parameters = any(
            len(model.mesh.getNodes(*entity)[2]) > 0 for entity in model.getEntities()
        )

        cell_rows = rows_by_tag("ElementData")
        has_groups = len(model.getPhysicalGroups()) > 0
        seen.has_entities_as_references = not has_groups

        for dimension, entity in model.getEntities():
            groups = model.getPhysicalGroupsForEntity(dimension, entity)
            reference = [*groups, 0][0] if has_groups else entity

            for kind, own, nodes in zip(*model.mesh.getElements(dimension, entity), strict=True):
                if kind != POINT:
                    rows = np.searchsorted(tags, nodes).reshape(len(own), -1)
                    seen.add(KEYWORDS[kind], rows, reference, values_of(own, cell_rows))
        return seen
