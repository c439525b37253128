"""The model of a handle that reads a sound file: its calls, and the values that each means."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from .blocks import Place
from .choices import Choices
from .files import File
from .keywords import Column, Header, Keyword
from .model import Model
from .script import Call, Cursor, Outcome
from .traits import Trait
from .values import Scalar, Value, overflows_float
from .writing import Writer, flow_of


@dataclass(frozen=True)
class Content:
    """The keyword that a reader sees under a name: the last one."""

    header: Header
    values: list[Value]
    real: Scalar
    # What was notable about writing it.
    traits: set[Trait]


@dataclass
class Position:
    content: Content
    # The index of the next value.
    value: int = 0
    # What has happened since the last line was read.
    events: set[Trait] = field(default_factory=set)


class Reader(Model):
    def __init__(self, writer: Writer, file: File) -> None:
        super().__init__(writer.table, file.format)
        self.contents: dict[Keyword, Content] = {}
        self.position: Position | None = None
        # After a read that failed halfway, nothing says where the next line comes from.
        self.is_lost = False

        end = self.table.named["End"]
        for section, stored in zip(writer.sections, file.keywords, strict=True):
            values = file.values(stored, section.real)
            content = Content(stored.header, values, section.real, section.traits)
            self.contents[stored.header.keyword] = content
            if stored.header.keyword == end and not file.format.is_text:
                break
        self.contents[end] = Content(Header(end), [], self.real, set())
        self.headers = {keyword: content.header for keyword, content in self.contents.items()}

        self._open(writer)

    def go_to(self, keyword: Keyword) -> None:
        call = self.add("GmfGotoKwd", keyword.word)
        if self.header(keyword).count == 0:
            call.traits.add(Trait.ABSENT_KEYWORD)
            call.means(0)
            return

        call.means(1)
        self._move(call, Position(self.contents[keyword]))

    def line(self, keyword: Keyword, is_fortran: bool) -> None:
        call, places = self.get_line_call(keyword, is_fortran)
        position = self.position
        if keyword not in self.contents:
            call.traits.add(Trait.ABSENT_KEYWORD)
            return

        call.cursor = Cursor.ADVANCES
        if self.is_lost:
            call.meant = None
            return
        if position is None:
            call.traits.add(Trait.READ_WITHOUT_GOTO)
            return

        content = position.content
        call.traits |= position.events
        position.events = set()
        if content.header.keyword != keyword:
            if self.format.columns(content.header) != self.format.columns(self.header(keyword)):
                call.traits.add(Trait.UNDER_AN_UNLIKE_NAME)
                self.is_lost = True
                return
            call.traits.add(Trait.UNDER_A_LIKE_NAME)

        values = content.values[position.value : position.value + len(places)]
        if len(values) < len(places):
            call.traits.add(Trait.READ_PAST_THE_DATA)
            return
        position.value += len(places)
        if position.value > content.header.count * len(places):
            call.traits.add(Trait.READ_PAST_THE_COUNT)

        if is_fortran:
            values = self._as_line_reals(call, content, values)
        self._deliver(call, content, places, values)

    def block(self, keyword: Keyword, lines: range, choices: Choices) -> None:
        call, arrays = self.block_call("GmfGetBlock", keyword, lines, choices)
        if refusal := self.block_refusal(keyword, lines):
            call.traits.add(refusal)
            # libMeshb takes a string for an integer, and a negative count for a huge one.
            self.is_lost |= keyword.has_string or self.header(keyword).count < 0
            return

        content = self.contents[keyword]
        width = len(self.format.block_columns(content.header))
        end = (lines.stop - 1) * width
        self._move(call, Position(content, end, {Trait.LINE_AFTER_BLOCK_READ}))
        if len(lines) < content.header.count:
            call.traits.add(Trait.PARTIAL_RANGE)
        if end > len(content.values):
            call.traits.add(Trait.READ_PAST_THE_DATA)
            self.is_lost = True
            return

        order = self.orderings.get(keyword, [])
        if order:
            call.traits.add(Trait.ORDERING)
        places = []
        for line in range(len(lines)):
            own = arrays.places(line)
            places += [own[column] for column in order] + own[len(order) :]

        self._deliver(call, content, places, content.values[(lines.start - 1) * width : end])

    def ask_precision(self) -> None:
        call = self.add("GmfGetFloatPrecision")
        content = self.contents.get(self.table.named["FloatingPointPrecision"])
        if content:
            call.context = content.traits
            if content.values[:1] in ([32], [64]):
                self.real = Scalar.F32 if content.values[0] == 32 else Scalar.F64
        call.means(8 * self.real.size)

        if self.position:
            self.position.events.add(Trait.LINE_AFTER_PRECISION)

    def byte_flow(self) -> None:
        call = self.add("GmfReadByteFlow")
        size = call.memory.output(4)
        call.arguments.append(f"@{size}")
        if self.position:
            self.position.events.add(Trait.LINE_AFTER_BYTE_FLOW)

        content = self.contents.get(self.table.named["ByteFlow"])
        if not content or content.header.count == 0:
            call.means(0)
            return

        call.context = content.traits
        flow = flow_of(content.header, content.values)
        if flow is not None:
            after = bytearray(call.memory.image)
            Scalar.I32.codec.pack_into(after, size, len(flow))
            call.meant = Outcome(1, bytes(after), flow)

    def _open(self, writer: Writer) -> None:
        call = self.add("GmfOpenMesh", "GmfRead")
        version = call.memory.output(4)
        dimension = call.memory.output(4)
        call.arguments += [f"@{version}", f"@{dimension}", writer.path]

        after = bytearray(call.memory.image)
        Scalar.I32.codec.pack_into(after, version, self.format.version)
        Scalar.I32.codec.pack_into(after, dimension, self.format.dimension)
        call.meant = Outcome(1, bytes(after))

    def _move(self, call: Call, position: Position) -> None:
        call.cursor = Cursor.SETS
        self.position = position
        self.is_lost = False

    def _as_line_reals(self, call: Call, content: Content, values: list[Value]) -> list[Value]:
        """The Fortran form returns doubles, but takes them through the type of line calls."""
        rounded: list[Value] = []
        for value, column in zip(values, self.format.columns(content.header), strict=True):
            if column is not Column.REAL or isinstance(value, bytes):
                rounded.append(value)
                continue
            if self.real is Scalar.F32 and overflows_float(value):
                call.traits.add(Trait.TOO_LARGE_FOR_FLOAT)
            rounded.append(self.real.unpack(self.real.pack(value) or b"", 0))
        return rounded

    def _deliver(
        self, call: Call, content: Content, places: Sequence[Place], values: Sequence[Value]
    ) -> None:
        """The call should store these values, or fail if one does not fit its place."""
        call.context = content.traits
        if content.real is not self.real and Column.REAL in self.format.columns(content.header):
            call.traits.add(Trait.PRECISION_NOT_ASKED)

        after = bytearray(call.memory.image)
        for index, (place, value) in enumerate(zip(places, values, strict=True)):
            if isinstance(value, bytes):
                data = value[: self.string_room - 1] + bytes(1)
                call.traits.add(Trait.STRING)
                call.slack.append(range(place.offset + len(data), place.offset + self.string_room))
            elif packed := place.scalar.pack(value):
                data = packed
                if place.scalar is Scalar.F32 and overflows_float(value):
                    call.traits.add(Trait.TOO_LARGE_FOR_FLOAT)
            else:
                call.traits.add(Trait.TOO_LARGE_FOR_INT)
                self.is_lost = True
                # With a stride of 0 a later line replaces the value, so a success is right too.
                if place in places[index + 1 :]:
                    call.meant = None
                return
            after[place.offset : place.offset + len(data)] = data

        call.meant = Outcome(1, bytes(after))
