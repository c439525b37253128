from os import PathLike
from typing import TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

Path: TypeAlias = str | PathLike[str]
Reals: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
# The shape's name, the order, and whether the cell is complete.
CellType: TypeAlias = tuple[str, int, bool]
# A dimension and a tag.
Id: TypeAlias = tuple[int, int]

VERSION: str

class Failure(Exception): ...
class Rest: ...

class Memory:
    def __init__(self, name: str, content: bytes | None) -> None: ...
    def __fspath__(self) -> str: ...
    def content(self) -> bytes: ...

class CellsRecord(TypedDict):
    cell_type: CellType
    nodes: Integers
    faces: list[list[list[int]]]
    references: Integers
    further_groups: list[tuple[int, int, list[int]]]

class StepRecord(TypedDict):
    number: int
    time: float
    values: list[tuple[CellType | None, Reals]]

class FieldRecord(TypedDict):
    name: str
    location: str
    kind: str
    width: int
    steps: list[StepRecord]

class MeshRecord(TypedDict):
    dimension: int
    coordinates: Reals
    references: Integers
    cells: list[CellsRecord]
    groups: list[tuple[int, int, str]]
    fields: list[FieldRecord]
    periodic: Integers

class SolutionRecord(TypedDict):
    cell_type: CellType | None
    fields: list[tuple[str | None, str, int]]
    values: Reals

class Choices(TypedDict):
    object: str | None
    step: int | None
    allow_loss: bool
    strict: bool
    binary: bool | None
    compress: bool
    version: str | None
    solution: Path | None
    is_one_file: bool

class DataRecord(TypedDict):
    kind: int
    strings: list[str]
    reals: list[float]
    step: int
    components: int
    other_integers: list[int]
    tags: Integers
    node_counts: list[int]
    values: Reals

class FileRecord(TypedDict):
    version: int
    is_binary: bool
    names: list[tuple[Id, str]]
    entities: list[tuple[Id, list[float], list[int], list[int]]]
    nodes: list[tuple[Id, int, Integers, Reals]]
    elements: list[tuple[Id, int, Integers, Integers]]
    data: list[DataRecord]
    rest: Rest | None

def read(path: Path, choices: Choices) -> tuple[MeshRecord, str, list[str]]: ...
def read_solution(path: Path) -> tuple[int, list[SolutionRecord], list[str]]: ...
def write(path: Path, mesh: MeshRecord, choices: Choices) -> list[str]: ...
def check(mesh: MeshRecord) -> tuple[str, str]: ...
def permutation(
    mesh: MeshRecord, method: str
) -> tuple[NDArray[np.uintp], list[tuple[CellType, NDArray[np.uintp]]]]: ...
def picture(mesh: MeshRecord, flags: list[str]) -> bytes: ...
def run_tool(words: list[str]) -> int: ...
def element_type(code: int) -> tuple[int, int] | None: ...
def load_blocks(path: Path) -> tuple[FileRecord, list[str]]: ...
def save_blocks(path: Path, file: FileRecord) -> list[str]: ...
