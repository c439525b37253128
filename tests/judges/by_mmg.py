"""Mmg's reading of GMF and MSH 2.2, through the calls of the libraries that mmgpy brings."""

import ctypes
import importlib.util
from ctypes import byref, c_int, c_void_p
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .seen import KINDS, Seen

LIBRARIES = Path(importlib.util.find_spec("mmgpy").origin).parent / "lib"

# From libmmgtypes.h and libmmg3d.h.
ARGUMENTS_START, MESH_FOLLOWS, METRIC_FOLLOWS, SOLUTIONS_FOLLOW, ARGUMENTS_END = 1, 2, 4, 6, 10
VERBOSITY, MEGABYTES = 0, 1
SCALAR, VECTOR, TENSOR = 1, 2, 3
MOST_SOLUTIONS = 100


@dataclass(frozen=True)
class Program:
    prefix: str
    dimension: int
    keywords: tuple[str, ...]  # In the order of Get_meshSize, which starts with the vertices.


VOLUMES = Program("MMG3D", 3, ("Tetrahedra", "Prisms", "Triangles", "Quadrilaterals", "Edges"))
SURFACES = Program("MMGS", 3, ("Triangles", "Edges"))
PLANES = Program("MMG2D", 2, ("Triangles", "Quadrilaterals", "Edges"))


def program_for(truth):
    """The one of the three that a user would run, if any."""
    if "Tetrahedra" in truth.cells:
        program = VOLUMES
    elif "Triangles" not in truth.cells:
        return None
    elif truth.is_declared_plane:
        program = PLANES
    else:
        program = SURFACES
    return program if truth.cells.keys() <= set(program.keywords) else None


def takes(form, truth):
    return form.version in ("1", "2", "2.2") and program_for(truth) is not None


class Loaded:
    def __init__(self, program):
        self.program = program
        self.library = ctypes.CDLL(LIBRARIES / f"lib{program.prefix.lower()}.so.5")
        self.mesh = c_void_p()
        self.metric = c_void_p()
        self.solutions = c_void_p()

        self.parts = [MESH_FOLLOWS, byref(self.mesh), METRIC_FOLLOWS, byref(self.metric)]
        self.call("Init_mesh", ARGUMENTS_START, *self.parts, ARGUMENTS_END)
        self.call("Set_iparameter", self.mesh, None, VERBOSITY, -1)
        # Without a limit, each load prepares room for a million vertices.
        self.call("Set_iparameter", self.mesh, None, MEGABYTES, 50)

    def call(self, name, *arguments):
        def for_c(value):
            if isinstance(value, Path):
                return bytes(value)
            return value.ctypes if isinstance(value, np.ndarray) else value

        function = getattr(self.library, f"{self.program.prefix}_{name}")
        assert function(*map(for_c, arguments)) == 1, f"{self.program.prefix}_{name} failed"

    def free(self):
        owned = [*self.parts, SOLUTIONS_FOLLOW, byref(self.solutions)]
        self.call("Free_all", ARGUMENTS_START, *owned, ARGUMENTS_END)

    def seen(self):
        counts = [c_int() for _ in range(1 + len(self.program.keywords))]
        self.call("Get_meshSize", self.mesh, *map(byref, counts))
        vertex_count, *cell_counts = [count.value for count in counts]

        points = np.zeros((vertex_count, self.program.dimension))
        self.call("Get_vertices", self.mesh, points, None, None, None)
        seen = Seen(points, self.values())

        for keyword, count in zip(self.program.keywords, cell_counts, strict=True):
            nodes = np.zeros((count, KINDS[keyword].corners), np.int32)
            references = np.zeros(count, np.int32)
            if count > 0:
                self.call(f"Get_{keyword.lower()}", self.mesh, nodes, references, None, None)
            seen.add(keyword, nodes - 1, references)
        return seen

    def values(self):
        if not self.solutions:
            return None

        field_count, rows = c_int(), c_int()
        types = np.zeros(MOST_SOLUTIONS, np.int32)
        sizes = [byref(field_count), byref(rows), types]
        self.call("Get_solsAtVerticesSize", self.mesh, byref(self.solutions), *sizes)

        dimension = self.program.dimension
        widths = {SCALAR: 1, VECTOR: dimension, TENSOR: dimension * (dimension + 1) // 2}
        fields = [np.zeros((rows.value, widths[kind])) for kind in types[: field_count.value]]
        for number, values in enumerate(fields, start=1):
            self.call("Get_ithSols_inSolsAtVertices", self.solutions, number, values)
        return np.column_stack(fields)


def read(path, truth, solution):
    loaded = Loaded(program_for(truth))
    if path.suffix == ".msh" and truth.values is None:
        # The call for all data writes past its array if there are none.
        loaded.call("loadMshMesh", loaded.mesh, loaded.metric, path)
    elif path.suffix == ".msh":
        loaded.call("loadMshMesh_and_allData", loaded.mesh, byref(loaded.solutions), path)
    else:
        loaded.call("loadMesh", loaded.mesh, path)
        if solution:
            loaded.call("loadAllSols", loaded.mesh, byref(loaded.solutions), solution)

    seen = loaded.seen()
    loaded.free()
    return seen
