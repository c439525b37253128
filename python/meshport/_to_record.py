"""From a Mesh, meshport's or meshio's, to the library's records."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._cell_types import NODE_ORDERS, POLYGON, POLYHEDRON, look_up
from ._errors import Error
from ._parts import ATTRIBUTES, REFERENCES, Array, Step, joined
from ._tensors import stored

if TYPE_CHECKING:
    from ._native import CellsRecord, CellType, FieldRecord, MeshRecord, StepRecord

# meshio's notes on Gmsh's entities. Without groups, the first gives the references.
ENTITIES = "gmsh:geometrical"
NO_FIELDS = {ENTITIES, "gmsh:dim_tags", "gmsh:bounding_entities"}


class Recorder:
    """The library has one list of cells for each type, so the blocks of a type are joined."""

    def __init__(self, mesh: Any, finds_symmetry: bool = False) -> None:
        self.mesh = mesh
        self.finds_symmetry = finds_symmetry
        self.losses: list[str] = []

        self.points = np.asarray(mesh.points, np.float64)
        if self.points.ndim != 2 or self.points.shape[1] not in (2, 3):
            raise Error(f"the points have the shape {self.points.shape}, not (n, 2) or (n, 3)")

        self.places: dict[CellType, list[int]] = {}
        for place, block in enumerate(mesh.cells):
            if len(block):
                self.places.setdefault(look_up(block.type).cell_type, []).append(place)

        self.point_key = _first_of(mesh.point_data, [*REFERENCES.values()])
        self.cell_key = _first_of(mesh.cell_data, [*REFERENCES.values(), ENTITIES])

    def record(self, fields: list[FieldRecord]) -> MeshRecord:
        mesh = self.mesh
        references = np.zeros(len(self.points), np.int64)
        if self.point_key:
            references = _integers(mesh.point_data[self.point_key], self.point_key)

        groups = self.groups()
        cells = [self.cells_of(cell_type) for cell_type in self.places]
        self.add_sets(cells, groups)

        if mesh.point_sets:
            self.losses.append("left out: the point sets")
        if getattr(mesh, "gmsh_periodic", None):
            pairs = np.concatenate([np.reshape(link[3], (-1, 2)) for link in mesh.gmsh_periodic])
        else:
            pairs = getattr(mesh, "periodic", np.empty((0, 2), int))

        return {
            "dimension": self.points.shape[1],
            "coordinates": self.points.ravel(),
            "references": references,
            "cells": cells,
            "groups": groups,
            "fields": fields,
            "periodic": _integers(pairs, "the periodic pairs"),
        }

    def groups(self) -> list[tuple[int, int, str]]:
        groups = []
        for name, value in self.mesh.field_data.items():
            numbers = np.ravel(value)

            if len(numbers) == 2 and numbers.dtype.kind in "iu" and 0 <= numbers[1] <= 3:
                groups.append((int(numbers[1]), int(numbers[0]), name))
            else:
                self.losses.append(f"left out: the field data {name!r}, which names no group")
        return groups

    def cells_of(self, cell_type: CellType) -> CellsRecord:
        blocks = [self.mesh.cells[place] for place in self.places[cell_type]]
        cells: CellsRecord = {
            "cell_type": cell_type,
            "nodes": np.empty(0, np.int64),
            "faces": [],
            "references": np.zeros(sum(map(len, blocks)), np.int64),
            "further_groups": [],
        }

        if cell_type == POLYGON:
            cells["faces"] = [[_listed(row)] for block in blocks for row in block.data]
        elif cell_type == POLYHEDRON:
            cells["faces"] = [list(map(_listed, faces)) for block in blocks for faces in block.data]
        else:
            cells["nodes"] = joined([_nodes_of(block) for block in blocks])

        if self.cell_key:
            arrays = self.by_block(self.mesh.cell_data[self.cell_key], self.cell_key, cell_type)
            cells["references"] = joined([_integers(rows, self.cell_key) for rows in arrays])

        before = 0
        for block in blocks:
            for start, end, groups in getattr(block, "further_groups", []):
                cells["further_groups"].append((before + start, before + end, groups))
            before += len(block)
        return cells

    def sets(self) -> dict[str, list[Any]]:
        """Those that do not just follow from the references."""
        sets = self.mesh.given_sets if hasattr(self.mesh, "given_sets") else self.mesh.cell_sets
        return {name: members for name, members in sets.items() if name not in NO_FIELDS}

    def add_sets(self, all_cells: list[CellsRecord], groups: list[tuple[int, int, str]]) -> None:
        """Each set is a group. A cell that has a reference already gets a further one."""
        sets = self.sets()
        if not sets:
            return

        numbers = {name: number for _, number, name in groups}
        used = [*numbers.values(), *(int(cells["references"].max()) for cells in all_cells)]
        unnumbered = [name for name in sets if name not in numbers]
        numbers |= {
            name: number for number, name in enumerate(unnumbered, max(used, default=0) + 1)
        }

        for cells in all_cells:
            places = self.places[cells["cell_type"]]
            dimension = look_up(self.mesh.cells[places[0]].type).dimension
            references = cells["references"] = cells["references"].copy()
            further = {
                row: [*own]
                for start, end, own in cells["further_groups"]
                for row in range(start, end)
            }

            for name, members in sets.items():
                rows = self.rows_of(members, places)
                if len(rows) and (dimension, numbers[name], name) not in groups:
                    groups.append((dimension, numbers[name], name))

                references[rows[references[rows] == 0]] = numbers[name]
                for row in rows[references[rows] != numbers[name]].tolist():
                    further[row] = sorted({*further.get(row, []), numbers[name]})

            cells["further_groups"] = [(row, row + 1, further[row]) for row in sorted(further)]

    def rows_of(self, members: list[Any], places: list[int]) -> Array:
        """A set's rows among the cells of some blocks."""
        starts = np.cumsum([0, *(len(self.mesh.cells[place]) for place in places)])
        own: list[Any] = [[] if members[place] is None else members[place] for place in places]

        pairs = zip(own, starts[:-1], strict=True)
        return np.concatenate([np.asarray(rows, np.int64) + start for rows, start in pairs])

    def by_block(self, arrays: list[Any], name: str, cell_type: CellType) -> list[Array]:
        if len(arrays) != len(self.mesh.cells):
            raise Error(f"{name!r} has {len(arrays)} arrays, for {len(self.mesh.cells)} blocks")

        for place in self.places[cell_type]:
            _require_rows(arrays[place], len(self.mesh.cells[place]), name)
        return [np.asarray(arrays[place]) for place in self.places[cell_type]]

    def fields(self) -> list[FieldRecord]:
        found = []
        for location, attribute in ATTRIBUTES.items():
            key = {"Points": self.point_key, "Cells": self.cell_key}.get(location)
            names = getattr(self.mesh, attribute, {})
            found += [self.field(location, name) for name in names if name not in {key, *NO_FIELDS}]
        return [field for field in found if field["width"]]

    def field(self, location: str, name: str) -> FieldRecord:
        """The mesh's own array stands for the field's last step."""
        attribute = ATTRIBUTES[location]
        all_steps = getattr(self.mesh, "steps", None) or [Step()]
        steps = [step for step in all_steps if name in getattr(step, attribute)] or all_steps[-1:]

        holders = [*steps[:-1], self.mesh]
        carriers: list[CellType | None] = [None] if location == "Points" else [*self.places]
        arrays = [
            self.rows_on(carrier, getattr(holder, attribute)[name], location, name)
            for holder in holders
            for carrier in carriers
        ]

        if len({rows.shape[-1] for rows in arrays}) > 1:
            raise Error(f"the arrays of {name!r} differ in their number of components")
        kind, arrays = (
            stored(arrays, self.points.shape[1], self.finds_symmetry) if arrays else ("", [])
        )

        records: list[StepRecord] = []
        for place, step in enumerate(steps):
            own = zip(carriers, arrays[place * len(carriers) :], strict=False)
            values = [
                (carrier, rows.ravel()) for carrier, rows in own if not _is_absent(carrier, rows)
            ]
            records.append({"number": step.number, "time": step.time, "values": values})

        width = arrays[0].shape[-1] if arrays else 0
        return {"name": name, "location": location, "kind": kind, "width": width, "steps": records}

    def rows_on(self, carrier: CellType | None, data: Any, location: str, name: str) -> Array:
        """Its axes are the rows, the nodes of a cell or just one, and the components."""
        if carrier is None:
            _require_rows(data, len(self.points), name)
            rows = np.asarray(data)
        else:
            rows = joined(self.by_block(data, name, carrier))

        if rows.dtype.kind not in "biuf":
            raise Error(f"{name!r} holds {rows.dtype}, and a field holds real numbers")
        if rows.dtype.kind in "iu" and rows.size and max(int(rows.max()), -int(rows.min())) > 2**53:
            self.losses.append(f"left out: the digits beyond 53 bits of {name!r}")

        rows = rows.astype(np.float64, copy=False)
        if location != "CellNodes" or carrier is None:
            return rows.reshape(len(rows), 1, int(np.prod(rows.shape[1:])))

        rows = rows.reshape(*rows.shape[:2], -1)
        order = NODE_ORDERS.get(self.mesh.cells[self.places[carrier][0]].type)
        return rows[:, np.argsort(order)] if order else rows


def _first_of(data: dict[str, Any], keys: list[str]) -> str | None:
    return next((key for key in keys if key in data), None)


def _is_absent(carrier: CellType | None, rows: Array) -> bool:
    return carrier is not None and bool(np.isnan(rows.flat[0]) and np.isnan(rows).all())


def _require_rows(rows: Any, count: int, name: str) -> None:
    if len(rows) != count:
        raise Error(f"{name!r} has {len(rows)} rows, where {count} are needed")


def _integers(values: Any, what: str) -> Array:
    """A flat array. A real would be cut without a word."""
    given = np.asarray(values)
    if given.dtype == np.int64:
        return given.ravel()

    with np.errstate(invalid="ignore"):
        integers = given.astype(np.int64)
    if not np.array_equal(integers, given):
        raise Error(f"{what} must hold integers")
    return integers.ravel()


def _listed(points: Any) -> list[int]:
    return list(map(int, _integers(points, "a face")))


def _nodes_of(block: Any) -> Array:
    nodes = np.asarray(block.data)
    width = look_up(block.type).nodes
    if nodes.shape[1:] != (width,):
        raise Error(f"the {block.type} cells have the shape {nodes.shape}, not (n, {width})")

    if block.type in NODE_ORDERS:
        nodes = nodes[:, np.argsort(NODE_ORDERS[block.type])]
    return _integers(nodes, f"the {block.type} cells")
