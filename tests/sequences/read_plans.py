"""Makes the calls of a program that reads a file, with care or without."""

from .choices import Choices
from .files import File
from .keywords import Keyword
from .reading import Reader
from .traits import Trait
from .values import Values
from .write_plans import any_keyword, bad_range
from .writing import Writer

MOST_STEPS = 12
STEPS = [
    *(["lines"] * 6),
    *(["block"] * 7),
    *(["read on"] * 3),
    *("stat", "stat", "go to", "bytes", "precision", "byte flow", "ordering", "bad range", "code"),
]


def plan_reading(choices: Choices, writer: Writer, file: File) -> Reader:
    reader = Reader(writer, file)
    if Trait.PRECISION in writer.traits and not choices.chance("forgets the precision", 0.3):
        reader.ask_precision()

    for index in range(MOST_STEPS):
        own = choices.within("step", index)
        if own.chance("present", 0.8):
            _step(reader, own)

    reader.close()
    return reader


def _keyword(reader: Reader, choices: Choices) -> Keyword:
    if choices.chance("any keyword", 0.08):
        return any_keyword(choices, reader.table)

    # Every file has End, which would crowd out the keywords with lines.
    present = [keyword for keyword in reader.contents if keyword.name != "End"]
    return choices.pick_steadily("keyword", present or reader.contents)


def _step(reader: Reader, choices: Choices) -> None:
    keyword = _keyword(reader, choices)
    count = max(reader.header(keyword).count, 0)
    step = choices.pick("step", STEPS)

    if choices.chance("write", 0.01):
        _write_on_reader(reader, choices, keyword)
    elif step == "lines":
        reader.go_to(keyword)
        lines = choices.pick("lines", [count, 1, count, count // 2, count + 1, count + 4])
        _read_lines(reader, choices, keyword, lines)
    elif step == "read on":
        if reader.position and not choices.chance("other name", 0.4):
            keyword = reader.position.content.header.keyword
        _read_lines(reader, choices, keyword, 1 + choices.below("lines", 2))
    elif step == "block":
        _read_block(reader, choices, keyword, count)
    elif step == "bad range":
        reader.block(keyword, bad_range(choices, count), choices)
    elif step == "stat":
        reader.stat(keyword)
    elif step == "go to":
        reader.go_to(keyword)
    elif step == "bytes":
        reader.count_bytes()
    elif step == "precision":
        reader.ask_precision()
    elif step == "byte flow":
        reader.byte_flow()
    elif step == "ordering":
        reader.order_nodes(keyword, choices)
    else:
        reader.misname(choices, ["GmfStatKwd", "GmfGotoKwd", "GmfGetLin", "GmfGetBlock"])


def _read_lines(reader: Reader, choices: Choices, keyword: Keyword, lines: int) -> None:
    is_fortran = choices.chance("fortran", 0.25) and not keyword.has_string
    interruption = choices.pick("interruption", ["none"] * 10 + ["precision", "byte flow", "stat"])

    for line in range(lines):
        if line == 1 and interruption == "precision":
            reader.ask_precision()
        elif line == 1 and interruption == "byte flow":
            reader.byte_flow()
        elif line == 1 and interruption == "stat":
            reader.stat(keyword)
        reader.line(keyword, is_fortran)


def _read_block(reader: Reader, choices: Choices, keyword: Keyword, count: int) -> None:
    if keyword.node_indices and choices.chance("ordered", 0.25):
        reader.order_nodes(keyword, choices.within("ordering"))

    first = 1
    last = count
    if count > 1 and choices.chance("part", 0.45):
        first = 1 + choices.below("first", count)
        last = first + choices.below("length", count - first + 1)
    reader.block(keyword, range(first, last + 1), choices)


def _write_on_reader(reader: Reader, choices: Choices, keyword: Keyword) -> None:
    kind = choices.pick("call", ["line", "block", "keyword", "precision", "byte flow"])

    if kind == "line":
        reader.set_line_call(keyword, Values(0), is_fortran=False)
    elif kind == "block":
        reader.block_call("GmfSetBlock", keyword, range(1, 2), choices)
    elif kind == "keyword":
        reader.add("GmfSetKwd", "Edges", 1).means(0)
    elif kind == "precision":
        reader.add("GmfSetFloatPrecision", 8 * reader.real.size).means(0)
    else:
        call = reader.add("GmfWriteByteFlow")
        call.arguments += [f"@{call.memory.data(b'data')}", 4]
        call.means(0)

    reader.calls[-1].traits.add(Trait.WRITE_ON_A_READER)
