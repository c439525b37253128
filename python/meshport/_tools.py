"""Checking, renumbering and drawing a mesh, meshport's or meshio's."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from . import _native
from ._errors import Error, raising
from ._mesh import Mesh
from ._parts import ATTRIBUTES, Array, CellBlock, Step
from ._to_record import Recorder


@dataclass(frozen=True, repr=False)
class Report:
    """What `meshport check --strict` finds. It is true if the mesh has no fault.

    The parts are those of `--json`. A cell's number counts from 1 among all cells of its type.
    """

    faults: list[str]
    findings: list[dict[str, Any]]
    groups: list[dict[str, Any]]
    quality: dict[str, Any] | None
    bounding_box: dict[str, list[float]] | None
    text: str

    def __bool__(self) -> bool:
        return not self.faults

    def __repr__(self) -> str:
        return self.text.rstrip()


def check(mesh: Any) -> Report:
    """Finds the cells that would stop a solver, and measures the mesh."""
    with raising(Error):
        text, record = _native.check(Recorder(mesh).record([]))

    found = json.loads(record)
    parts = (found[key] for key in ["errors", "findings", "groups", "quality", "bounding_box"])
    faults, findings, groups, quality, bounding_box = parts
    return Report(faults, findings, groups, quality, bounding_box, text)


@dataclass(frozen=True, repr=False)
class Picture:
    """A notebook shows it."""

    png: bytes

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as a PNG file."""
        Path(path).write_bytes(self.png)

    def _repr_png_(self) -> bytes:
        return self.png


def picture(
    mesh: Any,
    field: str | None = None,
    *,
    component: int | None = None,
    view: str | None = None,
    cut: str | None = None,
    faults: bool = False,
    edges: bool = True,
    size: tuple[int, int] = (1200, 900),
) -> Picture:
    """Draws a mesh by its references or by a field. The options are those of `meshport view`."""
    given = {"field": field, "component": component, "view": view, "cut": cut}
    flags = [f"--{name}={value}" for name, value in given.items() if value is not None]
    flags += ["--size={}x{}".format(*size), *["--faults"] * faults, *["--no-edges"] * (not edges)]

    with raising(Error):
        recorder = Recorder(mesh)
        fields = []
        if field is not None:
            places = [key for key, name in ATTRIBUTES.items() if field in getattr(mesh, name, {})]
            if not places:
                raise Error(f"the mesh has no field {field!r}", "Absent")

            fields = [recorder.field(places[0], field)]
            del fields[0]["steps"][:-1]
        return Picture(_native.picture(recorder.record(fields), flags))


def reorder(mesh: Any, method: Literal["hilbert", "rcm"] = "hilbert") -> Mesh:
    """A copy whose points and cells are numbered for locality. All that refers to them follows.

    "hilbert" is best for the cache, and "rcm" gives a matrix a narrow band. The blocks stay.
    """
    with raising(Error):
        recorder = Recorder(mesh)
        record = recorder.record([])
        old_points, of_types = _native.permutation(record, method)

    # Each block takes its own rows, in the order that they have among all of their type.
    orders = [np.arange(len(block)) for block in mesh.cells]
    for cell_type, old_cells in of_types:
        start = 0
        for place in recorder.places[cell_type]:
            end = start + len(mesh.cells[place])
            orders[place] = old_cells[(old_cells >= start) & (old_cells < end)].astype(int) - start
            start = end

    new_points = np.argsort(old_points)
    blocks = [
        _moved(block, rows, new_points) for block, rows in zip(mesh.cells, orders, strict=True)
    ]
    result = Mesh(np.asarray(mesh.points)[old_points], blocks, field_data=mesh.field_data)

    _move_fields(mesh, result, old_points, orders)
    for step in getattr(mesh, "steps", []):
        result.steps.append(Step(step.number, step.time))
        _move_fields(step, result.steps[-1], old_points, orders)

    result.periodic = new_points[record["periodic"]].reshape(-1, 2)
    result.point_sets = {name: new_points[rows] for name, rows in mesh.point_sets.items()}
    for name, members in recorder.sets().items():
        pairs = zip(members, orders, strict=True)
        result.given_sets[name] = [
            np.argsort(order)[[] if rows is None else rows] for rows, order in pairs
        ]
    return result


def _moved(block: Any, rows: Array, new_points: Array) -> CellBlock:
    if block.type.startswith("polyhedron"):
        moved = CellBlock(
            block.type, [[new_points[face] for face in block.data[row]] for row in rows]
        )
    else:
        moved = CellBlock(block.type, new_points[np.asarray(block.data)[rows]])

    new_rows = np.argsort(rows)
    for start, end, groups in getattr(block, "further_groups", []):
        moved.further_groups += [(row, row + 1, groups) for row in new_rows[start:end].tolist()]
    moved.further_groups.sort()
    return moved


def _move_fields(source: Any, target: Any, old_points: Array, orders: list[Array]) -> None:
    target.point_data = {
        name: np.asarray(rows)[old_points] for name, rows in source.point_data.items()
    }

    for attribute in ["cell_data", "cell_node_data"]:
        for name, arrays in getattr(source, attribute, {}).items():
            pairs = zip(arrays, orders, strict=True)
            getattr(target, attribute)[name] = [np.asarray(rows)[order] for rows, order in pairs]
