"""libMeshb's reading of a GMF file, which is the truth that the others are held to."""

import numpy as np
from programs import tables

from .seen import KINDS, Seen


def read(path):
    found = tables(path, reference=True)
    seen = Seen(np.array(found["Vertices"])[:, :-1])

    for keyword in KINDS.keys() & found.keys():
        rows = np.array(found[keyword], int)
        seen.add(keyword, rows[:, :-1] - 1, rows[:, -1])
    return seen


def read_values(path):
    return np.array(tables(path, reference=True)["SolAtVertices"])
