"""Keywords and their headers. The table is read from libMeshb's library, not from meshport."""

import ctypes
import re
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from pathlib import Path

from .values import Scalar

LAST_CODE = 240
ELEMENT = re.compile(
    r"(Edges|Triangles|Quadrilaterals|Tetrahedra|Pyramids|Prisms|Hexahedra)([PQ][234])?"
)
# How many Bezier indices an ordering gives each node.
NODE_INDICES = {"Edges": 1, "Quadrilaterals": 2, "Tetrahedra": 4, "Prisms": 4}


class Column(Enum):
    INTEGER = "i"
    REAL = "r"
    STRING = "c"


@dataclass(frozen=True)
class Keyword:
    code: int
    name: str
    has_count: bool
    letters: str

    @property
    def word(self) -> str:
        """The keyword in a script."""
        return str(self.code) if self.name == "Reserved" else self.name

    @property
    def is_solution(self) -> bool:
        return self.letters in ("sr", "hr")

    @property
    def is_high_order(self) -> bool:
        return self.letters == "hr"

    @property
    def is_open_ended(self) -> bool:
        return self.letters == "in"

    @property
    def has_string(self) -> bool:
        return "c" in self.letters

    @cached_property
    def node_indices(self) -> int:
        """The Bezier indices of a node, or 0 if the keyword takes no ordering."""
        element = ELEMENT.fullmatch(self.name)
        return NODE_INDICES.get(element[1], 3) if element else 0

    @property
    def has_reference(self) -> bool:
        """Whether the Fortran form passes the last column apart."""
        return self.node_indices > 0 or self.name in ("Vertices", "Polyhedra", "Polygons")

    @property
    def is_auxiliary(self) -> bool:
        """Whether it is anything but vertices, elements or a solution."""
        is_transition = self.name in ("Prisms9", "Hexahedra12", "Quadrilaterals6")
        is_mesh = self.has_count and (self.has_reference or is_transition)
        return not is_mesh and not self.is_solution


class Table:
    """The keywords with the codes 1 to 240."""

    def __init__(self, libmeshb: Path) -> None:
        library = ctypes.CDLL(str(libmeshb))
        rows = (ctypes.c_char_p * 3 * (LAST_CODE + 1)).in_dll(library, "GmfKwdFmt")

        self.all: list[Keyword] = []
        for code in range(1, LAST_CODE + 1):
            name, count, letters = [(text or b"").decode() for text in rows[code]]
            self.all.append(Keyword(code, name, has_count=count == "i", letters=letters))

        # The reserved codes share a name, which stands for the first of them.
        self.named = {keyword.name: keyword for keyword in reversed(self.all)}


@dataclass(frozen=True)
class Header:
    keyword: Keyword
    count: int = 1
    fields: tuple[int, ...] = ()
    degree: int = 0
    nodes: int = 0


@dataclass(frozen=True)
class Format:
    version: int
    dimension: int
    is_text: bool

    @property
    def integer(self) -> Scalar:
        return Scalar.I64 if self.version == 4 else Scalar.I32

    @property
    def real(self) -> Scalar:
        return Scalar.F32 if self.version == 1 else Scalar.F64

    def field_width(self, field: int) -> int:
        """A type below 1 has no values. One above 4 is written as a scalar."""
        side = self.dimension
        return {2: side, 3: side * (side + 1) // 2, 4: side * side}.get(field, int(field > 0))

    def columns(self, header: Header) -> list[Column]:
        """The values of a line call."""
        if header.keyword.is_solution:
            width = sum(self.field_width(field) for field in header.fields)
            return [Column.REAL] * width * max(header.nodes, 1)

        letters = header.keyword.letters.replace("dr", "r" * self.dimension).removesuffix("n")
        return [Column(letter) for letter in letters]

    def block_columns(self, header: Header) -> list[Column]:
        """The values of a row in a block call, which gives the open end one integer."""
        if header.keyword.is_open_ended:
            return [Column.INTEGER] * 2
        return self.columns(header)
