"""meshio's names and node orders for the library's types of cell."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from ._errors import Error

if TYPE_CHECKING:
    from ._native import CellType


class Shape(NamedTuple):
    name: str
    dimension: int
    edges: int
    # How many nodes a complete cell has, with so many along an edge.
    nodes: Callable[[int], int]


SHAPES = {
    "Line": Shape("line", 1, 1, lambda side: side),
    "Triangle": Shape("triangle", 2, 3, lambda side: side * (side + 1) // 2),
    "Quadrilateral": Shape("quad", 2, 4, lambda side: side**2),
    "Tetrahedron": Shape("tetra", 3, 6, lambda side: side * (side + 1) * (side + 2) // 6),
    "Pyramid": Shape("pyramid", 3, 8, lambda side: side * (side + 1) * (2 * side + 1) // 6),
    "Prism": Shape("wedge", 3, 9, lambda side: side**2 * (side + 1) // 2),
    "Hexahedron": Shape("hexahedron", 3, 12, lambda side: side**3),
}
HIGHEST_ORDER = 10

POLYGON: CellType = ("Polygon", 1, True)
POLYHEDRON: CellType = ("Polyhedron", 1, True)

# meshio has VTK's order for these, and Gmsh's for the others. Each lists Gmsh's places.
_HEXAHEDRON_EDGES = [*range(8), 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]
NODE_ORDERS = {
    "tetra10": [*range(8), 9, 8],
    "pyramid13": [*range(5), 5, 8, 10, 6, 7, 9, 11, 12],
    "wedge15": [*range(6), 6, 9, 7, 12, 14, 13, 8, 10, 11],
    "hexahedron20": _HEXAHEDRON_EDGES,
    "hexahedron27": [*_HEXAHEDRON_EDGES, 22, 23, 21, 24, 20, 25, 26],
}


class Known(NamedTuple):
    cell_type: CellType
    dimension: int
    # 0 where that varies.
    nodes: int


def _list_types() -> dict[str, Known]:
    known = {
        "vertex": Known(("Point", 1, True), 0, 1),
        "polygon": Known(POLYGON, 2, 0),
        "polyhedron": Known(POLYHEDRON, 3, 0),
    }

    for key, shape in SHAPES.items():
        corners = shape.nodes(2)
        known[shape.name] = Known((key, 1, True), shape.dimension, corners)

        for order in range(2, HIGHEST_ORDER + 1):
            nodes = shape.nodes(order + 1)
            known[f"{shape.name}{nodes}"] = Known((key, order, True), shape.dimension, nodes)

            # Above order 2, an incomplete cell may have as many nodes as a complete one.
            on_edges = corners + shape.edges * (order - 1)
            name = f"{shape.name}{on_edges}" + ("_incomplete" if order > 2 else "")
            if on_edges < nodes:
                known[name] = Known((key, order, False), shape.dimension, on_edges)
    return known


_BY_NAME = _list_types()
NAMES = {known.cell_type: name for name, known in _BY_NAME.items()}


def look_up(name: str) -> Known:
    """meshio adds a polyhedron's number of points to its name."""
    for stem in ("polygon", "polyhedron"):
        if name.startswith(stem):
            return _BY_NAME[stem]

    if name not in _BY_NAME:
        raise Error(f"{name!r} is no type of cell that meshport knows", "Unsupported")
    return _BY_NAME[name]
