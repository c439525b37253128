"""What a mesh is made of."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._cell_types import look_up

Array: TypeAlias = NDArray[Any]


class CellBlock:
    """Cells of one type. `data` has a row of points for each, counted from 0.

    For polyhedra it is a list with each one's faces. `further_groups` has the groups that cells
    are in besides that of their reference: the first row, the row after the last, and the numbers.
    """

    def __init__(self, cell_type: str, data: Any, tags: list[str] | None = None) -> None:
        self.type = cell_type
        self.dim = look_up(cell_type).dimension
        self.data: Any = data if cell_type.startswith("polyhedron") else np.asarray(data)
        self.tags = tags or []
        self.further_groups: list[tuple[int, int, list[int]]] = []

    def __len__(self) -> int:
        return len(self.data)

    def __repr__(self) -> str:
        return f"<meshport CellBlock of {len(self)} {self.type}>"


@dataclass
class Step:
    """The fields at one time. Those on cells have an array for each block."""

    number: int = 0
    time: float = 0.0
    point_data: dict[str, Array] = field(default_factory=dict)
    cell_data: dict[str, list[Array]] = field(default_factory=dict)
    cell_node_data: dict[str, list[Array]] = field(default_factory=dict)


# The attribute of a mesh or a step that has the fields of each of the library's locations.
ATTRIBUTES = {"Points": "point_data", "Cells": "cell_data", "CellNodes": "cell_node_data"}

# The name that meshio gives the references of each format. The first that a mesh has is written.
REFERENCES = {"MSH": "gmsh:physical", "GMF": "medit:ref", "VTK": "reference", "other": "reference"}


def joined(arrays: list[Array]) -> Array:
    """One array is not copied."""
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
