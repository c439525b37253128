"""A mesh as one program has read it, and a way to compare two that ignores all numbering."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Kind:
    gmsh_type: int
    meshio_name: str
    dimension: int
    corners: int
    order: int = 1


KINDS = {
    "Edges": Kind(1, "line", 1, 2),
    "Triangles": Kind(2, "triangle", 2, 3),
    "Quadrilaterals": Kind(3, "quad", 2, 4),
    "Tetrahedra": Kind(4, "tetra", 3, 4),
    "Hexahedra": Kind(5, "hexahedron", 3, 8),
    "Prisms": Kind(6, "wedge", 3, 6),
    "Pyramids": Kind(7, "pyramid", 3, 5),
    "TrianglesP2": Kind(9, "triangle6", 2, 3, order=2),
    "QuadrilateralsQ2": Kind(10, "quad9", 2, 4, order=2),
    "QuadrilateralsQ3": Kind(36, "quad16", 2, 4, order=3),
}


@dataclass
class Cells:
    nodes: np.ndarray  # A row of point numbers for each cell, from 0.
    references: np.ndarray
    values: np.ndarray | None = None


@dataclass
class Seen:
    points: np.ndarray
    values: np.ndarray | None = None  # A row for each point, with all fields side by side.
    cells: dict[str, Cells] = field(default_factory=dict)
    has_corners: bool = False
    has_polyhedra: bool = False
    has_parameters: bool = False
    has_entities_as_references: bool = False

    def __post_init__(self):
        self.is_declared_plane = self.points.shape[1] == 2
        self.points = np.pad(self.points, [(0, 0), (0, 3 - self.points.shape[1])])

    def add(self, keyword, nodes, references, values=None):
        """Takes one more block of cells."""
        if len(nodes) == 0:
            return

        block = Cells(np.array(nodes, int), np.broadcast_to(references, len(nodes)), values)
        if earlier := self.cells.get(keyword):
            block.nodes = np.concatenate([earlier.nodes, block.nodes])
            block.references = np.concatenate([earlier.references, block.references])
            if values is not None:
                block.values = np.concatenate([earlier.values, values])
        self.cells[keyword] = block

    def points_of_cells(self):
        used = np.unique(np.concatenate([cells.nodes.ravel() for cells in self.cells.values()]))
        return Seen(self.points[used], None if self.values is None else self.values[used])

    def is_linear(self):
        return all(KINDS[keyword].order == 1 for keyword in self.cells)

    def dimension(self):
        return max(KINDS[keyword].dimension for keyword in self.cells)


def in_order(*columns):
    """The columns side by side, with their rows sorted."""
    table = np.column_stack([column for column in columns if column is not None])
    return table[np.lexsort(table.T)]


def places(points, nodes):
    """The coordinates of each cell's nodes. They are sorted, since readers turn cells over."""
    distinct, ranks = np.unique(points, axis=0, return_inverse=True)
    return distinct[np.sort(ranks[nodes], axis=1)].reshape(len(nodes), -1)
