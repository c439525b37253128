"""What the models of a writer and of a reader share: the calls that both kinds of handle answer."""

from collections.abc import Sequence
from random import Random

from .blocks import Arrays, Place, add_arrays
from .choices import Choices
from .keywords import Column, Format, Header, Keyword, Table
from .script import Call, Outcome
from .traits import Trait
from .values import Scalar, Values, spelled

FIELD_TABLE_LENGTH = 64


def line_form(keyword: Keyword, is_fortran: bool) -> str:
    return f"-{keyword.word}" if is_fortran else keyword.word


class Model:
    """Records calls on one handle, each with what it should give."""

    def __init__(self, table: Table, form: Format) -> None:
        self.table = table
        self.format = form
        self.calls: list[Call] = []
        # The last header of each keyword that the handle knows.
        self.headers: dict[Keyword, Header] = {}
        # The type in which line calls pass reals.
        self.real = form.real
        # For each keyword with an ordering, the caller's column for each node of the file.
        self.orderings: dict[Keyword, list[int]] = {}

    @property
    def traits(self) -> set[Trait]:
        return {trait for call in self.calls for trait in call.traits}

    def add(self, function: str, *arguments: str | int) -> Call:
        call = Call(function, list(arguments))
        self.calls.append(call)
        return call

    def header(self, keyword: Keyword) -> Header:
        """The keyword's header, or a likely one without lines if the handle has none."""
        return self.headers.get(keyword) or Header(keyword, 0, (1,) * keyword.is_solution)

    def close(self) -> Call:
        call = self.add("GmfCloseMesh")
        call.means(1)
        return call

    def count_bytes(self) -> None:
        self.add("GmfGetBytesCount")

    def stat(self, keyword: Keyword) -> None:
        call = self.add("GmfStatKwd", keyword.word)
        header = self.header(keyword)

        answers: list[Sequence[int]] = []
        if keyword.is_solution:
            answers += [[len(header.fields)], [len(self.format.columns(header))], header.fields]
        if keyword.is_high_order:
            answers += [[header.degree], [header.nodes]]
        places = [call.memory.output(4 * FIELD_TABLE_LENGTH) for _ in answers]
        call.arguments += [f"@{place}" for place in places]

        after = bytearray(call.memory.image)
        if header.count:
            for place, numbers in zip(places, answers, strict=True):
                for at, number in enumerate(numbers):
                    Scalar.I32.codec.pack_into(after, place + 4 * at, number)

        # A type above 4 is written as 1, and a writer may report either.
        if all(field <= 4 for field in header.fields):
            call.meant = Outcome(header.count, bytes(after))

    def misname(self, choices: Choices, functions: Sequence[str]) -> None:
        """A call with a code that is no keyword."""
        function = choices.pick("function", functions)
        # To a line call, a negative code is the Fortran form of a keyword.
        codes = [0, 241] if function.endswith("Lin") else [0, 241, 9999, -4]

        call = self.add(function, choices.pick("code", codes))
        if function == "GmfSetKwd" or function.endswith("Block"):
            call.arguments += [1, 1]
        call.traits.add(Trait.NO_SUCH_KEYWORD)
        call.means(0)

    def order_nodes(self, keyword: Keyword, choices: Choices) -> None:
        call = self.add("GmfSetHONodesOrdering", keyword.word)
        nodes = len(keyword.letters) - 1 if keyword.node_indices else 2
        order = Random(choices.below("seed", 1000)).sample(range(nodes), nodes)

        is_valid = keyword.node_indices > 0
        if choices.chance("unknown node", 0.15):
            order[0] = nodes
            is_valid = False

        for listed in (range(nodes), order):
            indices = [node for node in listed for _ in range(keyword.node_indices or 1)]
            call.arguments.append(f"@{call.memory.array(Scalar.I32, indices)}")

        self.orderings.pop(keyword, None)
        if is_valid:
            self.orderings[keyword] = order
        call.traits.add(Trait.ORDERING if is_valid else Trait.REFUSED_ORDERING)
        call.means(int(is_valid))

    def block_call(
        self, function: str, keyword: Keyword, lines: range, choices: Choices
    ) -> tuple[Call, Arrays]:
        """A block call from `lines.start` to `lines.stop - 1`, so far taken to be refused."""
        call = self.add(function, keyword.word, lines.start, lines.stop - 1)
        header = self.header(keyword)

        is_all = (lines.start, lines.stop) == (0, 1)
        length = max(header.count if is_all else len(lines), 1)
        arrays = add_arrays(call, choices, self.format, self.format.block_columns(header), length)
        call.means(0)
        return call, arrays

    def block_refusal(self, keyword: Keyword, lines: range) -> Trait | None:
        """Why a block call has no meaning, if it has none."""
        count = self.header(keyword).count
        if keyword not in self.headers:
            return Trait.ABSENT_KEYWORD
        if count == 0:
            return Trait.BLOCK_WITHOUT_LINES
        if not keyword.has_count or keyword.has_string:
            return Trait.BLOCK_OF_A_LINE_KEYWORD
        if not 1 <= lines.start < lines.stop <= count + 1:
            return Trait.REFUSED_RANGE
        return None

    def set_line_call(
        self, keyword: Keyword, values: Values, is_fortran: bool
    ) -> tuple[Call, list[int | float | bytes]]:
        """A GmfSetLin and the row that it passes, so far taken to be refused."""
        call = self.add("GmfSetLin", line_form(keyword, is_fortran))
        columns = self.format.columns(self.header(keyword))
        row: list[int | float | bytes] = []

        if is_fortran or keyword.is_solution:
            for place in self._array_places(call, keyword, is_fortran):
                number = values.number(place.scalar)
                call.memory.put(place.offset, place.scalar, [number])
                row.append(number)
        else:
            for column in columns:
                if column is Column.STRING:
                    string = values.string()
                    call.arguments.append(f"@{call.memory.data(string + bytes(1))}")
                    row.append(string)
                elif column is Column.REAL:
                    number = values.number(Scalar.F64)
                    call.arguments.append(f"r:{spelled(number)}")
                    row.append(number)
                else:
                    number = values.number(self.format.integer)
                    call.arguments.append(int(number))
                    row.append(number)

        call.means(0)
        return call, row

    def get_line_call(self, keyword: Keyword, is_fortran: bool) -> tuple[Call, list[Place]]:
        """A GmfGetLin and the place of each column, so far taken to be refused."""
        call = self.add("GmfGetLin", line_form(keyword, is_fortran))

        if is_fortran or keyword.is_solution:
            places = self._array_places(call, keyword, is_fortran)
        else:
            places = []
            for column in self.format.columns(self.header(keyword)):
                scalar = self.real if column is Column.REAL else self.format.integer
                size = self.string_room if column is Column.STRING else scalar.size
                places.append(Place(call.memory.output(size), scalar))
            call.arguments += [f"@{place.offset}" for place in places]

        call.means(0)
        return call, places

    @property
    def string_room(self) -> int:
        return 64 if self.format.is_text else 256

    def _array_places(self, call: Call, keyword: Keyword, is_fortran: bool) -> list[Place]:
        """Adds the arrays of a solution line or of the Fortran form to a call."""
        columns = self.format.columns(self.header(keyword))
        if not is_fortran:
            start = call.memory.output(self.real.size * len(columns))
            call.arguments.append(f"@{start}")
            return [Place(start + self.real.size * at, self.real) for at in range(len(columns))]

        call.traits.add(Trait.FORTRAN_FORM)
        integers = call.memory.output(4 * len(columns))
        reals = call.memory.output(8 * len(columns))
        reference = call.memory.output(4)
        call.arguments += [f"@{integers}", f"@{reals}", f"@{reference}"]

        places = []
        for at, column in enumerate(columns):
            if column is Column.REAL:
                places.append(Place(reals + 8 * at, Scalar.F64))
            else:
                places.append(Place(integers + 4 * at, Scalar.I32))
        if keyword.has_reference:
            places[-1] = Place(reference, Scalar.I32)
        return places
