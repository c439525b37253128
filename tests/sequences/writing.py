"""The model of a handle that writes: its calls, and what they mean the file to hold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from .choices import Choices
from .files import File, Malformed, Stored
from .keywords import Column, Format, Header, Keyword, Table
from .model import Model
from .script import Call
from .traits import Trait
from .values import Scalar, Value, Values, ends_like_a_number, has_keyword, overflows_float

Row = Sequence[int | float | bytes]

BY_HAND = {
    "Reserved": Trait.RESERVED,
    "End": Trait.END_BY_HAND,
    "Dimension": Trait.DIMENSION_BY_HAND,
    "MeshVersionFormatted": Trait.VERSION_BY_HAND,
    "FloatingPointPrecision": Trait.PRECISION_BY_HAND,
    "ByteFlow": Trait.BYTE_FLOW_BY_HAND,
}


@dataclass
class Rows:
    """Rows by their index from 0. There may be gaps."""

    known: dict[int, Row] = field(default_factory=dict)
    following: int = 0

    def put(self, index: int, rows: Sequence[Row]) -> None:
        self.known.update(enumerate(rows, index))
        self.following = index + len(rows)

    def is_in_sequence(self) -> bool:
        return sorted(self.known) == list(range(self.following))

    def has_room(self, lines: int, count: int) -> bool:
        """Whether so many lines can follow the last ones, in a keyword that announces `count`."""
        return self.is_in_sequence() and self.following + lines <= count

    def values(self) -> list[int | float | bytes] | None:
        if any(index not in self.known for index in range(len(self.known))):
            return None
        return [value for index in range(len(self.known)) for value in self.known[index]]


@dataclass
class Section:
    """A keyword as the calls meant it."""

    header: Header
    real: Scalar
    traits: set[Trait] = field(default_factory=set)
    rows: Rows = field(default_factory=Rows)
    # The other reading of a block from line 1 that no longer fits: it replaces those lines.
    rewritten: Rows = field(default_factory=Rows)
    # The bytes of GmfWriteByteFlow.
    flow: bytes | None = None
    functions: set[str] = field(default_factory=set)

    def append(self, rows: Sequence[Row]) -> None:
        self.rows.put(self.rows.following, rows)
        self.rewritten.put(self.rewritten.following, rows)

    def is_held(self, file: File, stored: Stored, rows: Rows) -> bool:
        """Whether a file's keyword has this header and these rows."""
        fields = tuple(1 if field > 4 else field for field in self.header.fields)
        header = replace(self.header, fields=fields)
        if header.keyword.name == "Reserved" and file.format.is_text:
            header = replace(header, keyword=replace(header.keyword, code=2))
        if stored.header != header:
            return False

        try:
            found = file.values(stored, self.real)
        except Malformed:
            return False
        if self.flow is not None:
            return flow_of(header, found) == self.flow

        meant = rows.values()
        if meant is None or len(meant) != len(found):
            return False
        columns = file.format.columns(header)
        return all(
            self._is_kept(value, found[at], columns[at % len(columns)], file.format)
            for at, value in enumerate(meant)
        )

    def _is_kept(self, meant: Value, found: Value, column: Column, form: Format) -> bool:
        if isinstance(meant, bytes) or isinstance(found, bytes):
            return meant == found
        if column is Column.INTEGER:
            return meant == found
        if not form.is_text:
            return self.real.pack(meant) == self.real.pack(found)

        # Text has the digits of the narrower type: the file's, or the one that the caller passed.
        is_single = self.real is Scalar.F32 or Scalar.F32.convert(meant) == meant
        if is_single and Scalar.F32.pack(meant) == Scalar.F32.pack(found):
            return True
        # A line call prints nine digits of its double, which may lie nearer to another float.
        if self.real is Scalar.F32 and Decimal(f"{meant:.9g}") == found:
            return True
        return Scalar.F64.pack(meant) == Scalar.F64.pack(found)


def flow_of(header: Header, values: Sequence[Value]) -> bytes | None:
    """The bytes that the values of a ByteFlow stand for, if they are a size and its words."""
    numbers = [int(value) for value in values]
    if not numbers or len(numbers) != header.count + 1:
        return None
    if numbers[0] < 0 or (numbers[0] + 3) // 4 != header.count:
        return None

    words = [(number % 2**32).to_bytes(4, "little") for number in numbers[1:]]
    return b"".join(words)[: numbers[0]]


class Writer(Model):
    def __init__(self, table: Table, form: Format, path: str) -> None:
        super().__init__(table, form)
        self.path = path
        self.sections: list[Section] = []
        # Whether a call gave values that no file can have where a reader would look for them.
        self.loses_data = False
        # Whether the calls leave it open what the file should hold.
        self.is_ambiguous = False

        self.add("GmfOpenMesh", "GmfWrite", form.version, form.dimension, path).means(1)

    def begin(self, header: Header) -> Call:
        """GmfSetKwd. The count of a keyword without one is ignored."""
        keyword = header.keyword
        call = self.add("GmfSetKwd", keyword.word, header.count)
        if keyword.is_solution:
            fields = call.memory.array(Scalar.I32, header.fields)
            call.arguments += [len(header.fields), f"@{fields}"]
        if keyword.is_high_order:
            call.arguments += [header.degree, header.nodes]
        call.means(1)

        if keyword.name in BY_HAND:
            call.traits.add(BY_HAND[keyword.name])
        self._start(call, header if keyword.has_count else Header(keyword))
        return call

    def line(self, keyword: Keyword, values: Values, is_fortran: bool) -> None:
        call, row = self.set_line_call(keyword, values, is_fortran)
        if keyword not in self.headers:
            call.traits.add(Trait.ABSENT_KEYWORD)
            self.loses_data = True
        elif section := self._receiver(call, keyword):
            section.append([row])
            self._accept(call, section, [row])

    def constant_line(self, keyword: Keyword, number: int) -> None:
        """The line of a keyword whose one integer says something about the file."""
        call = self.add("GmfSetLin", keyword.word, number)
        self.sections[-1].append([[number]])
        self._accept(call, self.sections[-1], [[number]])

    def block(self, keyword: Keyword, lines: range, values: Values, choices: Choices) -> None:
        call, arrays = self.block_call("GmfSetBlock", keyword, lines, choices)
        header = self.header(keyword)
        arrays.fill(call, self.format.block_columns(header), values)
        call.means(0)

        # libMeshb 7 ignored the range, so its users ask for all lines in these ways too.
        asks_for_all = lines.start == 0 and lines.stop in (1, header.count)
        is_current = bool(self.sections) and self.sections[-1].header is header
        if asks_for_all and is_current and not self.sections[-1].rows.known:
            call.traits.add(Trait.RANGE_FROM_0)
            lines = range(1, header.count + 1)
        elif asks_for_all:
            call.traits.add(Trait.LATE_RANGE_FROM_0)

            # Lines without columns hold no value, so meshport may not see that any came before.
            if is_current and not self.format.block_columns(header):
                call.meant = None

        if refusal := self.block_refusal(keyword, lines):
            call.traits.add(refusal)
            if keyword in self.headers and not is_current:
                call.traits.add(Trait.REFUSED_UNDER_ANOTHER_NAME)

            # libMeshb takes a string for an integer, and a negative count for a huge one.
            self.loses_data |= keyword.has_string or header.count < 0
            return

        section = self._receiver(call, keyword)
        if not section:
            return
        rows = [
            [place.scalar.unpack(call.memory.image, place.offset) for place in arrays.places(line)]
            for line in range(len(lines))
        ]
        self._place(call, section, lines, rows)
        self._accept(call, section, rows)

    def byte_flow(self, content: bytes) -> None:
        call = self.add("GmfWriteByteFlow")
        call.arguments += [f"@{call.memory.data(content)}", len(content)]
        call.traits.add(Trait.BYTE_FLOW)
        if any(byte > 127 for byte in content[len(content) // 4 * 4 :]):
            call.traits.add(Trait.HIGH_BYTE_IN_LAST_WORD)
        call.means(1)

        self._start(call, Header(self.table.named["ByteFlow"], (len(content) + 3) // 4))
        self.sections[-1].flow = content

    def set_precision(self, bits: int) -> None:
        call = self.add("GmfSetFloatPrecision", bits)
        call.means(0)
        if bits not in (32, 64):
            call.traits.add(Trait.ODD_PRECISION)
            return

        self.real = Scalar.F32 if bits == 32 else Scalar.F64
        call.traits.add(Trait.PRECISION)
        for section in self.sections:
            if section.real is not self.real and Column.REAL in self.format.columns(section.header):
                call.traits.add(Trait.PRECISION_AFTER_REALS)

        self._start(call, Header(self.table.named["FloatingPointPrecision"]))
        self.sections[-1].append([[bits]])

    def close(self) -> Call:
        call = super().close()
        for index, section in enumerate(self.sections):
            later = [other.header.keyword for other in self.sections[index + 1 :]]
            section.traits |= self._count_traits(section, section.header.keyword in later)
            call.traits |= section.traits
        return call

    def is_held(self, file: File) -> bool:
        """Whether the file holds all that the calls gave, and nothing else."""
        if self.loses_data or self.is_ambiguous:
            return False
        if file.format != self.format or len(file.keywords) != len(self.sections):
            return False

        pairs = zip(self.sections, file.keywords, strict=True)
        return all(section.is_held(file, stored, section.rows) for section, stored in pairs)

    def _start(self, call: Call, header: Header) -> None:
        keyword = header.keyword
        found = {
            Trait.BEGUN_TWICE: keyword in self.headers,
            Trait.AFTER_END: self.table.named["End"] in self.headers and keyword.name != "End",
            Trait.WITHOUT_COUNT: not keyword.has_count,
            Trait.SOLUTION: keyword.is_solution,
            Trait.HIGH_ORDER: keyword.is_high_order,
            Trait.STRING: keyword.has_string,
            Trait.OPEN_ENDED: keyword.is_open_ended,
            Trait.ZERO_COUNT: header.count == 0,
            Trait.NEGATIVE_COUNT: header.count < 0,
            Trait.MANY_LINES: header.count > 100,
            Trait.NO_FIELDS: keyword.is_solution and not header.fields,
            Trait.FIELD_TYPE_BELOW_1: any(field < 1 for field in header.fields),
            Trait.FIELD_TYPE_ABOVE_4: any(field > 4 for field in header.fields),
            Trait.NO_NODES: keyword.is_high_order and header.nodes == 0,
            Trait.NEGATIVE_DEGREE_OR_NODES: min(header.degree, header.nodes) < 0,
        }
        call.traits |= {trait for trait, holds in found.items() if holds}

        # meshport may report a fault in the last lines only when the next keyword begins.
        if self.sections:
            call.context = self.sections[-1].traits

        self.headers[keyword] = header
        self.sections.append(Section(header, self.real, set(call.traits)))

    def _receiver(self, call: Call, keyword: Keyword) -> Section | None:
        """Lines go to the keyword begun last, whichever a call names."""
        section = self.sections[-1]
        current = section.header.keyword
        if self.format.columns(self.header(keyword)) != self.format.columns(section.header):
            call.traits.add(Trait.UNDER_AN_UNLIKE_NAME)
            self.loses_data = True
            return None

        # An open-ended row has one value by line and two by block, so only one way may write it.
        is_mixed = current != keyword or bool(section.functions - {call.function})
        if section.flow is not None or (
            is_mixed and (current.is_open_ended or keyword.is_open_ended)
        ):
            call.meant = None
            self.is_ambiguous = True
            return None

        if current != keyword:
            call.traits.add(Trait.UNDER_A_LIKE_NAME)
        return section

    def _place(self, call: Call, section: Section, lines: range, rows: Sequence[Row]) -> None:
        known = section.rows.known
        first = lines.start - 1
        if len(lines) < section.header.count:
            call.traits.add(Trait.PARTIAL_RANGE)

        if first == 0 and 0 in known:
            # A range from 1 goes on from where the last call ended, if no line lies beyond that.
            is_in_sequence = section.rows.is_in_sequence()
            fits = section.rows.has_room(len(rows), section.header.count)
            call.traits.add(Trait.CHUNK_FROM_1 if fits else Trait.REPEATED_BLOCK)
            section.rows.put(section.rows.following if is_in_sequence else 0, rows)

            # After a block that replaced its lines, the two readings stand at different rows.
            goes_on = section.rewritten.has_room(len(rows), section.header.count)
            section.rewritten.put(section.rewritten.following if goes_on else 0, rows)
            return

        if any(line - 1 in known for line in lines):
            call.traits.add(Trait.OVERLAPPING_BLOCK)
        elif first != section.rows.following:
            call.traits.add(Trait.BLOCK_OUT_OF_ORDER)
        section.rows.put(first, rows)
        section.rewritten.put(first, rows)

    def _accept(self, call: Call, section: Section, rows: Sequence[Row]) -> None:
        call.means(1)
        call.context = section.traits

        section.functions.add(call.function)
        if len(section.functions) > 1:
            call.traits.add(Trait.LINES_AND_BLOCKS)

        columns = self.format.block_columns(section.header)
        if not columns:
            call.traits.add(Trait.LINE_WITHOUT_COLUMNS)
        for row in rows:
            for value, column in zip(row, columns, strict=False):
                call.traits |= self._value_traits(value, column)
        section.traits |= call.traits

    def _value_traits(self, value: int | float | bytes, column: Column) -> set[Trait]:
        if isinstance(value, bytes):
            found = {
                Trait.LINE_END_IN_STRING: b"\n" in value,
                Trait.BLANK_EDGE_OF_STRING: value != value.strip() or not value,
                Trait.KEYWORD_IN_STRING: has_keyword(value),
                Trait.STRING_ENDS_LIKE_A_NUMBER: ends_like_a_number(value),
                Trait.HASH_IN_STRING: b"#" in value,
                Trait.LONG_STRING: len(value) >= self.string_room,
            }
            return {trait for trait, holds in found.items() if holds}

        if not math.isfinite(value):
            return {Trait.NOT_FINITE}
        if column is Column.REAL and self.real is Scalar.F32 and overflows_float(value):
            return {Trait.TOO_LARGE_FOR_FLOAT}
        if column is Column.INTEGER and self.format.integer.convert(int(value)) is None:
            return {Trait.TOO_LARGE_FOR_INT}
        return set()

    def _count_traits(self, section: Section, is_replaced: bool) -> set[Trait]:
        header = section.header
        written = len(section.rows.known)
        if section.flow is not None or not self.format.columns(header):
            return set()

        if written == 0 and not header.keyword.has_count:
            return {Trait.BARE_KEYWORD}
        if written == 0 and header.count > 0 and is_replaced:
            return {Trait.BEGUN_AGAIN_WITHOUT_LINES}

        is_auxiliary = header.keyword.is_auxiliary
        if written < header.count:
            return {Trait.MISSING_AUXILIARY_ROWS if is_auxiliary else Trait.MISSING_MESH_ROWS}
        if written > max(header.count, 0):
            return {Trait.SURPLUS_AUXILIARY_ROWS if is_auxiliary else Trait.SURPLUS_MESH_ROWS}
        return set()
