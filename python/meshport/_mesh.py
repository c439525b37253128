"""The mesh, with the attributes of meshio's."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._cell_types import look_up
from ._parts import REFERENCES, Array, CellBlock, Step, joined

MOST_CELLS_DRAWN_UNASKED = 1_000_000


class Mesh:
    """A mesh of any format.

    points: a row of 2 or 3 coordinates for each.
    cells: a list of CellBlock, with meshio's names of types and its order of nodes.
    point_data, cell_data: the fields and references. Those on cells have an array to a block.
    cell_node_data: the same for fields that have a value at each node of each cell.
    field_data: for each named group, its number and its dimension.
    steps: the fields at each time, if the file has times. The three above have each field's last.
    periodic: rows of a point and the one that it is a copy of.
    """

    def __init__(
        self,
        points: ArrayLike,
        cells: Mapping[str, Any] | Iterable[CellBlock | tuple[str, Any]],
        point_data: Mapping[str, ArrayLike] | None = None,
        cell_data: Mapping[str, Iterable[ArrayLike]] | None = None,
        field_data: Mapping[str, Any] | None = None,
        point_sets: Mapping[str, Any] | None = None,
        cell_sets: Mapping[str, list[Any]] | None = None,
    ) -> None:
        blocks = cells.items() if isinstance(cells, Mapping) else cells

        self.points: Array = np.asarray(points)
        self.cells = [CellBlock(*block) if isinstance(block, tuple) else block for block in blocks]
        self.point_data = {name: np.asarray(rows) for name, rows in (point_data or {}).items()}
        self.cell_data = {
            name: [np.asarray(rows) for rows in arrays]
            for name, arrays in (cell_data or {}).items()
        }
        self.cell_node_data: dict[str, list[Array]] = {}

        self.field_data = dict(field_data or {})
        self.point_sets = dict(point_sets or {})
        self.given_sets = dict(cell_sets or {})
        self.steps: list[Step] = []
        self.periodic: Array = np.empty((0, 2), np.int64)

    @property
    def cells_dict(self) -> dict[str, Array]:
        """The cells by the name of their type."""
        return {block.type: self.get_cells_type(block.type) for block in self.cells}

    @property
    def cell_data_dict(self) -> dict[str, dict[str, Array]]:
        """Each field by the name of the cells' type."""
        return {
            name: {block.type: self.get_cell_data(name, block.type) for block in self.cells}
            for name in self.cell_data
        }

    @property
    def cell_sets(self) -> dict[str, list[Array]]:
        """The rows of each block in each named group. It is made from the references."""
        key = next((key for key in REFERENCES.values() if key in self.cell_data), None)
        if key is None:
            return self.given_sets

        blocks = list(zip(self.cells, self.cell_data[key], strict=True))
        named = {
            name: [_members(block, references, number, dimension) for block, references in blocks]
            for name, (number, dimension) in self.field_data.items()
        }
        return named | self.given_sets

    @property
    def cell_sets_dict(self) -> dict[str, dict[str, Array]]:
        """The same, as rows of `cells_dict`."""
        found: dict[str, dict[str, Array]] = {}

        for name, members in self.cell_sets.items():
            rows: dict[str, list[Array]] = {}
            before: dict[str, int] = {}
            for block, own in zip(self.cells, members, strict=True):
                start = before.get(block.type, 0)
                before[block.type] = start + len(block)
                if own is not None and len(own):
                    rows.setdefault(block.type, []).append(np.asarray(own) + start)

            found[name] = {cell_type: joined(arrays) for cell_type, arrays in rows.items()}
        return found

    def get_cells_type(self, cell_type: str) -> Array:
        """All cells of a type; none if the mesh lacks it."""
        arrays = [block.data for block in self.cells if block.type == cell_type]
        return joined(arrays or [np.empty((0, look_up(cell_type).nodes), np.int64)])

    def get_cell_data(self, name: str, cell_type: str) -> Array:
        """A field on all cells of a type."""
        pairs = zip(self.cells, self.cell_data[name], strict=True)
        return joined([rows for block, rows in pairs if block.type == cell_type])

    def copy(self) -> Mesh:
        """A copy that shares no array."""
        return copy.deepcopy(self)

    def write(self, path: Any, file_format: str | None = None, **options: Any) -> None:
        """As `meshport.write`."""
        from ._files import write

        write(path, self, file_format, **options)

    def __repr__(self) -> str:
        lines = [f"<meshport Mesh of {len(self.points)} points>"]
        lines += [f"  {block.type}: {len(block)}" for block in self.cells]

        for attribute in ["point_data", "cell_data", "cell_node_data", "field_data"]:
            if names := getattr(self, attribute):
                lines.append(f"  {attribute}: {', '.join(names)}")
        if self.steps:
            lines.append(f"  steps: {len(self.steps)}")
        return "\n".join(lines)

    def _repr_png_(self) -> bytes | None:
        """A notebook shows this."""
        from ._tools import picture

        is_drawn = self.points.size and sum(map(len, self.cells)) <= MOST_CELLS_DRAWN_UNASKED
        return picture(self, size=(800, 600)).png if is_drawn else None


def _members(block: CellBlock, references: Array, number: int, dimension: int) -> Array:
    is_member = np.asarray(references) == number
    for start, end, groups in block.further_groups:
        is_member[start:end] |= number in groups

    return np.flatnonzero(is_member & (block.dim == dimension))
