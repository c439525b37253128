"""A strict parser of GMF files, in the one layout that libMeshb writes for each encoding."""

import re
import struct
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from itertools import cycle

from .keywords import LAST_CODE, Column, Format, Header, Keyword, Table
from .values import Scalar, Value

STRING_BYTES = 256
TEXT_START = re.compile(rb"MeshVersionFormatted ([1-4])\n\nDimension\n([23])\n")
TEXT_NAME = re.compile(rb"(?<=\n)\n([A-Z]\w*)\n")
INTEGER = re.compile(rb"-?\d+")
REAL = re.compile(rb"-?(\d+(\.\d+)?(e[-+]\d+)?|inf|nan)")
STRING_LINES = {
    "c": re.compile(rb"(.*)", re.S),
    "iic": re.compile(rb"(-?\d+) (-?\d+) (.*)", re.S),
    "ciii": re.compile(rb"(.*?)(-?\d+) (-?\d+) (-?\d+) ", re.S),
}


class Malformed(Exception):
    pass


@dataclass(frozen=True)
class Stored:
    """A keyword as a file has it."""

    header: Header
    body: bytes


@dataclass(frozen=True)
class File:
    format: Format
    # Everything between the first Dimension and the last End.
    keywords: list[Stored]

    def values(self, stored: Stored, real: Scalar) -> list[Value]:
        """All values in order. The file does not say which keywords a precision applies to."""
        columns = self.format.columns(stored.header)
        if not columns:
            if stored.body.strip(b"\n") if self.format.is_text else stored.body:
                raise Malformed("values in a keyword without columns")
            return []

        if not self.format.is_text:
            return _binary_values(stored.body, columns, self.format.integer, real)
        if stored.header.keyword.has_string:
            return _string_values(stored, columns)
        words = stored.body.split()
        return [_number(word, column) for word, column in zip(words, cycle(columns))]


def parse(content: bytes, table: Table) -> File:
    try:
        if start := TEXT_START.match(content):
            form = Format(int(start[1]), int(start[2]), is_text=True)
            keywords = _text_keywords(content, table)
        else:
            form, keywords = _binary_keywords(content, table)
    except (struct.error, StopIteration, ValueError) as error:
        raise Malformed("a header is cut or garbled") from error

    if not keywords or keywords[-1] != Stored(Header(table.named["End"]), b""):
        raise Malformed("the file does not end with End")
    return File(form, keywords[:-1])


def _header(keyword: Keyword, count: int, next_integer: Callable[[], int]) -> Header:
    if not keyword.is_solution:
        return Header(keyword, count)

    fields = tuple([next_integer() for _ in range(next_integer())])
    if not keyword.is_high_order:
        return Header(keyword, count, fields)
    return Header(keyword, count, fields, degree=next_integer(), nodes=next_integer())


def _text_keywords(content: bytes, table: Table) -> list[Stored]:
    names = [name for name in TEXT_NAME.finditer(content) if name[1].decode() in table.named]
    ends = [name.start() for name in names[1:]] + [len(content)]

    keywords = [
        _text_keyword(table.named[name[1].decode()], content[name.end() : end])
        for name, end in zip(names, ends, strict=True)
    ]
    if len(keywords[0].body.split()) != 1:
        raise Malformed("values follow the dimension")
    return keywords[1:]


def _text_keyword(keyword: Keyword, text: bytes) -> Stored:
    header_lines = keyword.has_count + keyword.is_solution + keyword.is_high_order
    *lines, body = text.split(b"\n", header_lines)

    numbers = map(int, b" ".join(lines).split())
    count = next(numbers) if keyword.has_count else 1
    return Stored(_header(keyword, count, lambda: next(numbers)), body)


def _number(word: bytes, column: Column) -> Decimal:
    if not (REAL if column is Column.REAL else INTEGER).fullmatch(word):
        raise Malformed(f"{word!r} is no {column.name.lower()}")
    return Decimal(word.decode())


def _string_values(stored: Stored, columns: list[Column]) -> list[Value]:
    values: list[Value] = []
    for line in stored.body.split(b"\n")[:-1]:
        parts = STRING_LINES[stored.header.keyword.letters].fullmatch(line)
        if not parts:
            raise Malformed(f"{line!r} is no row with a string")
        for word, column in zip(parts.groups(), columns, strict=True):
            values.append(word if column is Column.STRING else _number(word, column))
    return values


class _Bytes:
    def __init__(self, content: bytes) -> None:
        self.content = content
        self.offset = 0

    def integer(self, scalar: Scalar = Scalar.I32) -> int:
        self.offset += scalar.size
        return int(scalar.unpack(self.content, self.offset - scalar.size))


def _binary_keywords(content: bytes, table: Table) -> tuple[Format, list[Stored]]:
    source = _Bytes(content)
    mark = source.integer()
    version = source.integer()
    if mark != 1 or not 1 <= version <= 4:
        raise Malformed("no GMF file")
    link = Scalar.I64 if version >= 3 else Scalar.I32
    counter = Scalar.I64 if version == 4 else Scalar.I32

    keywords = []
    while True:
        code = source.integer()
        following = source.integer(link)
        if not 1 <= code <= LAST_CODE:
            raise Malformed(f"{code} is no keyword")

        keyword = table.all[code - 1]
        count = source.integer(counter) if keyword.has_count else 1
        header = _header(keyword, count, source.integer)
        end = following or len(content)
        if not source.offset <= end <= len(content):
            raise Malformed("a link leads astray")

        keywords.append(Stored(header, content[source.offset : end]))
        if not following:
            break
        source.offset = following

    first = keywords.pop(0)
    if first.header.keyword.name != "Dimension" or len(first.body) != Scalar.I32.size:
        raise Malformed("the file does not begin with its dimension")
    return Format(version, _Bytes(first.body).integer(), is_text=False), keywords


def _binary_values(
    body: bytes, columns: list[Column], integer: Scalar, real: Scalar
) -> list[Value]:
    values: list[Value] = []
    offset = 0
    while offset < len(body):
        column = columns[len(values) % len(columns)]
        scalar = real if column is Column.REAL else integer
        size = STRING_BYTES if column is Column.STRING else scalar.size
        if offset + size > len(body):
            raise Malformed("a value is cut")

        if column is not Column.STRING:
            values.append(scalar.unpack(body, offset))
        elif body[offset + size - 1] == 0:
            values.append(body[offset : body.index(0, offset)])
        else:
            raise Malformed("a string has no terminator")
        offset += size
    return values
