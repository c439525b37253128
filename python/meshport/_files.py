"""Reading and writing."""

from __future__ import annotations

import copy
import os
from typing import IO, TYPE_CHECKING, Any, TypeAlias

import numpy as np

from . import _native
from ._cell_types import look_up
from ._errors import Error, ReadError, WriteError, raising, warn
from ._from_record import mesh_of, solution_of
from ._mesh import Mesh
from ._parts import CellBlock
from ._to_record import Recorder

if TYPE_CHECKING:
    from ._native import Choices

Path: TypeAlias = str | os.PathLike[str]

# The extension and the version for each of meshio's names of a format.
FORMATS = {"gmsh": ("msh", "4.1"), "gmsh22": ("msh", "2.2"), "medit": ("mesh", None)}
SOLUTIONS = ("sol", "solb")
GMF = ("mesh", "meshb", *SOLUTIONS)


def read(
    path: Path | IO[bytes],
    file_format: str | None = None,
    *,
    step: int | None = None,
    solution: Path | bool = True,
    object: str | int | None = None,
    allow_loss: bool = False,
    strict: bool = False,
) -> Mesh:
    """Reads a file of any format. What it holds beyond a Mesh is named in a LossWarning.

    path: a name, or a binary stream. A .sol or .solb gives its fields without points or nodes.
    file_format: an extension or one of meshio's names, for a stream whose content does not tell.
    step: the one time step to read, in place of all.
    solution: the file with a GMF mesh's fields; True for the one beside it, and False for none.
    object: the HybMesh object or IGA surface, by name or by number from 0.
    allow_loss: whether cells may be left out.
    strict: whether nothing at all may be.
    """
    source: Path
    if isinstance(path, str | os.PathLike):
        source = path
    else:
        source = _native.Memory(_name_of(path, file_format), path.read())

    choices = _choices(solution, allow_loss, strict)
    choices["step"] = step
    choices["object"] = None if object is None else str(object)

    with raising(ReadError):
        if _extension(source) in SOLUTIONS:
            dimension, records, losses = _native.read_solution(source)
            _admit(source, losses, strict)
            mesh = solution_of(dimension, records)
        else:
            record, format_name, losses = _native.read(source, choices)
            mesh = mesh_of(record, format_name)

    warn(f"{os.fspath(source)}: {loss}" for loss in losses)
    return mesh


def write(
    path: Path | IO[bytes],
    mesh: Any,
    file_format: str | None = None,
    *,
    binary: bool | None = None,
    compress: bool = False,
    version: str | int | None = None,
    solution: Path | bool = True,
    allow_loss: bool = False,
    strict: bool = False,
) -> None:
    """Writes a Mesh, meshport's or meshio's. What the format cannot hold is named in a LossWarning.

    path: a name, whose extension gives the format, or a binary stream. The previous file stays
        until the new one is whole.
    file_format: an extension or one of meshio's names, such as "gmsh22". A stream needs it.
    binary: the encoding. By default it is binary where the format has both, as in meshio.
    compress: whether VTK's files use zlib.
    version: 2.2 or 4.1 for MSH, and 1 to 4 for GMF.
    solution: the file for a GMF mesh's fields; True for one beside it, False for the mesh's own.
    allow_loss: whether cells may be left out.
    strict: whether nothing at all may be.
    """
    target: Path
    memory = None
    if isinstance(path, str | os.PathLike):
        target = path
    else:
        target = memory = _native.Memory(_name_of(path, file_format), None)

    extension = _extension(target)
    wanted, usual_version = FORMATS.get(file_format or "", (file_format, None))
    is_binary_by_default = extension in ("msh", "msh2", "msh4", "stl")

    choices = _choices(solution if memory is None else False, allow_loss, strict)
    choices["binary"] = True if binary is None and is_binary_by_default else binary
    choices["compress"] = compress
    choices["version"] = usual_version if version is None else str(version)

    with raising(WriteError):
        if (
            wanted
            and not extension.startswith(wanted)
            and not (wanted == "mesh" and extension in GMF)
        ):
            raise Error(
                f"{os.fspath(target)}: the format {file_format!r} needs the extension .{wanted}"
            )
        losses = _write(target, mesh, choices)

    if memory is not None and not isinstance(path, str | os.PathLike):
        path.write(memory.content())
    warn(f"{os.fspath(target)}: {loss}" for loss in losses)


def write_points_cells(
    path: Path | IO[bytes],
    points: Any,
    cells: Any,
    point_data: Any = None,
    cell_data: Any = None,
    field_data: Any = None,
    point_sets: Any = None,
    cell_sets: Any = None,
    file_format: str | None = None,
    **options: Any,
) -> None:
    """Makes a Mesh and writes it."""
    mesh = Mesh(points, cells, point_data, cell_data, field_data, point_sets, cell_sets)
    write(path, mesh, file_format, **options)


def _write(target: Path, mesh: Any, choices: Choices) -> list[str]:
    extension = _extension(target)

    try:
        recorder = Recorder(
            _with_carriers(mesh) if extension in SOLUTIONS else mesh, extension in GMF
        )
        record = recorder.record(recorder.fields())
    except Error as error:
        raise Error(f"{os.fspath(target)}: {error}", error.kind) from None

    _admit(target, recorder.losses, choices["strict"])
    return recorder.losses + _native.write(target, record, choices)


def _with_carriers(mesh: Any) -> Any:
    """A solution that was read by itself gets points and nodes to lie on, which are not written."""
    if len(mesh.points):
        return mesh

    whole = copy.copy(mesh)
    count = max(map(len, mesh.point_data.values()), default=1)
    whole.points = np.zeros((count, mesh.points.shape[1]))
    whole.cells = [
        CellBlock(block.type, np.zeros((len(block), look_up(block.type).nodes), np.int64))
        for block in mesh.cells
    ]
    return whole


def _admit(path: Path, losses: list[str], strict: bool) -> None:
    if strict and losses:
        raise Error(f"{os.fspath(path)}: {'; '.join(losses)}", "Loss")


def _choices(solution: Path | bool, allow_loss: bool, strict: bool) -> Choices:
    return {
        "object": None,
        "step": None,
        "allow_loss": allow_loss,
        "strict": strict,
        "binary": None,
        "compress": False,
        "version": None,
        "solution": None if isinstance(solution, bool) else solution,
        "is_one_file": solution is False,
    }


def _name_of(stream: IO[bytes], file_format: str | None) -> str:
    if file_format:
        return f"stream.{FORMATS.get(file_format, (file_format,))[0]}"
    return str(getattr(stream, "name", "stream"))


def _extension(path: Path) -> str:
    name = os.path.basename(os.fspath(path)).lower().removesuffix(".gz")
    return os.path.splitext(name)[1].lstrip(".")
