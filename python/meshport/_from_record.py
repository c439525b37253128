"""From the library's records to a Mesh. The arrays are reshaped, and not copied."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ._cell_types import NAMES, NODE_ORDERS, POLYGON, POLYHEDRON, look_up
from ._mesh import Mesh
from ._parts import ATTRIBUTES, REFERENCES, Array, CellBlock, Step
from ._tensors import shown

if TYPE_CHECKING:
    from ._native import CellsRecord, CellType, FieldRecord, MeshRecord, SolutionRecord, StepRecord


class Part(NamedTuple):
    """A block, and which of the library's cells of its type it has."""

    block: CellBlock
    cell_type: CellType
    rows: slice | Array


def mesh_of(record: MeshRecord, format_name: str) -> Mesh:
    parts = [part for cells in record["cells"] for part in _parts_of(cells)]
    mesh = Mesh(
        record["coordinates"].reshape(-1, record["dimension"]), [part.block for part in parts]
    )

    key = REFERENCES[format_name]
    references = {cells["cell_type"]: cells["references"] for cells in record["cells"]}
    mesh.cell_data[key] = [references[part.cell_type][part.rows] for part in parts]
    if format_name == "GMF" or record["references"].any():
        mesh.point_data[key] = record["references"]

    mesh.periodic = record["periodic"].reshape(-1, 2)
    for dimension, number, name in record["groups"]:
        mesh.field_data[_unused(name, mesh.field_data)] = np.array([number, dimension])

    _add_fields(mesh, record["fields"], parts, format_name)
    return mesh


def _parts_of(cells: CellsRecord) -> list[Part]:
    cell_type = cells["cell_type"]
    if cell_type in (POLYGON, POLYHEDRON):
        return _polytopes_of(cells)

    name = NAMES[cell_type]
    nodes = cells["nodes"].reshape(-1, look_up(name).nodes)
    if name in NODE_ORDERS:
        nodes[:] = nodes[:, NODE_ORDERS[name]]

    block = CellBlock(name, nodes)
    block.further_groups = cells["further_groups"]
    return [Part(block, cell_type, slice(None))]


def _polytopes_of(cells: CellsRecord) -> list[Part]:
    """meshio has a block for each number of points."""
    all_faces = cells["faces"]
    is_polygon = cells["cell_type"] == POLYGON
    sizes = np.array(
        [len(faces[0]) if is_polygon else len(set().union(*faces)) for faces in all_faces]
    )

    parts = []
    for size in np.unique(sizes):
        rows = np.flatnonzero(sizes == size)
        if is_polygon:
            block = CellBlock("polygon", [all_faces[row][0] for row in rows])
        else:
            block = CellBlock(
                f"polyhedron{size}", [list(map(np.array, all_faces[row])) for row in rows]
            )

        for start, end, groups in cells["further_groups"]:
            first, last = np.searchsorted(rows, [start, end]).tolist()
            if first < last:
                block.further_groups.append((first, last, groups))
        parts.append(Part(block, cells["cell_type"], rows))
    return parts


def _unused(name: str, taken: dict[str, Any]) -> str:
    """A dictionary has each name once, and a file need not."""
    number = 1
    found = name
    while found in taken:
        number += 1
        found = f"{name} ({number})"
    return found


def _add_fields(mesh: Mesh, fields: list[FieldRecord], parts: list[Part], format_name: str) -> None:
    steps: dict[int, Step] = {}

    for field in fields:
        attribute = ATTRIBUTES[field["location"]]
        latest = getattr(mesh, attribute)
        name = _unused(field["name"], latest)

        for record in field["steps"]:
            if field["location"] == "Points":
                rows = _rows_on(None, record, field, len(mesh.points))
                latest[name] = shown(rows[:, 0], field["kind"], format_name)
            else:
                latest[name] = [_on_cells(part, record, field, format_name) for part in parts]

            step = steps.setdefault(record["number"], Step(record["number"], record["time"]))
            getattr(step, attribute)[name] = latest[name]

    if any(step.number or step.time for step in steps.values()):
        mesh.steps = [steps[number] for number in sorted(steps)]


def _rows_on(
    cell_type: CellType | None, step: StepRecord, field: FieldRecord, count: int, nodes: int = 1
) -> Array:
    """NaN stands where the step has no values."""
    for carrier, values in step["values"]:
        if carrier == cell_type:
            return values.reshape(-1, nodes, field["width"])
    return np.full((count, nodes, field["width"]), np.nan)


def _on_cells(part: Part, step: StepRecord, field: FieldRecord, format_name: str) -> Array:
    is_at_nodes = field["location"] == "CellNodes"
    nodes = max(look_up(part.block.type).nodes, 1) if is_at_nodes else 1

    count = len(part.block) if isinstance(part.rows, slice) else part.rows[-1] + 1
    rows = _rows_on(part.cell_type, step, field, count, nodes)[part.rows]

    if not is_at_nodes:
        rows = rows[:, 0]
    elif part.block.type in NODE_ORDERS:
        rows = rows[:, NODE_ORDERS[part.block.type]]
    return shown(rows, field["kind"], format_name)


def solution_of(dimension: int, records: list[SolutionRecord]) -> Mesh:
    """Its points have no coordinates and its cells no nodes: only their numbers are known."""
    mesh = Mesh(np.empty((0, dimension)), [])
    on_cells = [record for record in records if record["cell_type"]]

    for record in records:
        rows = record["values"].reshape(-1, max(1, sum(width for *_, width in record["fields"])))
        if record["cell_type"]:
            mesh.cells.append(CellBlock(NAMES[record["cell_type"]], np.empty((len(rows), 0), int)))

        start = 0
        for number, (name, kind, width) in enumerate(record["fields"], 1):
            values = shown(rows[:, start : start + width], kind, "GMF")
            start += width

            if record["cell_type"]:
                _put_on_last_block(mesh, name or f"element field {number}", values, len(on_cells))
            else:
                mesh.point_data[_unused(name or f"vertex field {number}", mesh.point_data)] = values

    for arrays in mesh.cell_data.values():
        components = next(rows for rows in arrays if rows.ndim).shape[1:]
        for place, block in enumerate(mesh.cells):
            if not arrays[place].ndim:
                arrays[place] = np.full((len(block), *components), np.nan)
    return mesh


def _put_on_last_block(mesh: Mesh, name: str, values: Array, block_count: int) -> None:
    """An array without an axis holds the place of each block that has no values yet."""
    place = len(mesh.cells) - 1

    known = mesh.cell_data.get(name, [])
    fits = all(rows.ndim == 0 or rows.shape[1:] == values.shape[1:] for rows in known)
    if known and (known[place].ndim or not fits):
        name = _unused(name, mesh.cell_data)

    mesh.cell_data.setdefault(name, [np.array(np.nan)] * block_count)[place] = values
