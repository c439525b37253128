"""libMeshb's reading of a GMF file, which is the truth that the others are held to."""

import numpy as np
from programs import tables

from .seen import KINDS, Seen


def takes(form, truth):
    return not form.is_msh


def read(path, reference=True):
    found = tables(path, reference=reference)
    seen = Seen(np.array(found["Vertices"])[:, :-1])
    seen.has_corners = bool(found.get("Corners"))
    seen.has_polyhedra = "PolyhedraHeaders" in found

    for keyword in KINDS.keys() & found.keys():
        rows = np.array(found[keyword], int)
        seen.add(keyword, rows[:, :-1] - 1, rows[:, -1])
    return seen


def read_values(path):
    return np.array(tables(path, reference=True)["SolAtVertices"])
