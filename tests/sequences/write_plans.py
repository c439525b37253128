"""Makes the calls of a program that writes a file, with care or without."""

from functools import cache
from random import Random

from .choices import Choices
from .keywords import Format, Header, Keyword, Table
from .traits import Trait
from .values import Values
from .writing import Writer

MOST_KEYWORDS = 6
# Keywords whose lines are alike are near each other, so that one is often named for another.
COMMON = [
    *("Vertices", "Edges", "Tetrahedra", "Quadrilaterals", "Triangles", "TrianglesP2"),
    *("Corners", "Ridges", "PrivateTable", "Normals", "Tangents", "SolAtVertices", "SolAtEdges"),
]
BY_HAND = ["End", "Dimension", "MeshVersionFormatted", "FloatingPointPrecision", "ByteFlow"]
ODD_NAMES = {
    **dict.fromkeys(
        [".mesh", "a b.meshb", "é.sol", "a.meshb.12", "a.mesh~", "a.solution", "a.sol.mesh"],
        Trait.ODD_NAME,
    ),
    **dict.fromkeys(["a.sol.meshb", "x" * 249 + ".meshb", "sub/../a.mesh"], Trait.ODD_NAME),
    **dict.fromkeys(
        ["a.mesh.solb", "a.meshb.sol", "a.solb.sol", "a.meshb.mesh"],
        Trait.NAME_WITH_TWO_ENCODINGS,
    ),
    **dict.fromkeys(["d.meshb/a.mesh", "d.mesh/a.solb"], Trait.EXTENSION_IN_THE_FOLDER),
    "d.mesh/a": Trait.EXTENSION_IN_THE_FOLDER,
    "a.mesh.msh": Trait.NAME_OF_ANOTHER_FORMAT,
    "a.mesh.gz": Trait.NAME_OF_AN_ARCHIVE,
}
FOLDERS = ["sub", "d.mesh", "d.meshb"]


def plan_writing(choices: Choices, table: Table) -> Writer:
    writer = _open(choices.within("open"), table)
    if Trait.REFUSED_OPEN in writer.traits:
        return writer

    if choices.chance("precision first", 0.1):
        writer.set_precision(choices.pick("bits", [32, 64]))

    for index in range(MOST_KEYWORDS):
        own = choices.within("keyword", index)
        if own.chance("present", 0.42):
            _write_keyword(writer, own)
        _maybe_stray(writer, own.within("after"))

    writer.close()
    return writer


def any_keyword(choices: Choices, table: Table) -> Keyword:
    return choices.pick("name", choices.pick("kind", _kinds(table)))


@cache
def _kinds(table: Table) -> list[list[Keyword]]:
    """Sets of keywords, each as often as it should be drawn."""
    return [
        *([[table.named[name] for name in COMMON]] * 8),
        *([table.all] * 2),
        [keyword for keyword in table.all if keyword.node_indices],
        [keyword for keyword in table.all if not keyword.has_count and keyword.letters],
        [keyword for keyword in table.all if keyword.letters == "sr"],
        [keyword for keyword in table.all if keyword.is_high_order],
        [keyword for keyword in table.all if keyword.has_string],
        [keyword for keyword in table.all if keyword.is_open_ended or keyword.name == "Reserved"],
        [table.named[name] for name in BY_HAND],
    ]


def bad_range(choices: Choices, count: int) -> range:
    """The lines of a block call that libMeshb 8.05 refuses."""
    first, last = choices.pick(
        "range",
        [(1, 0), (1, count + 1), (count + 1, count), (count + 1, count + 1), (2, 1), (-1, 1)]
        + [(0, 0), (0, count - 1), (0, count)],
    )
    return range(first, last + 1)


def _is_text(path: str) -> bool:
    """libMeshb looks for each extension in turn, anywhere in the path."""
    found = next(part for part in (".meshb", ".mesh", ".solb", ".sol", "") if part in path)
    return not found.endswith("b")


def _open(choices: Choices, table: Table) -> Writer:
    version = choices.pick("version", [2, 1, 3, 4])
    dimension = choices.pick("dimension", [2, 3])
    path = choices.pick("path", ["a.mesh", "a.meshb", "a.sol", "a.solb"])
    trait = None

    if choices.chance("odd name", 0.1):
        path = choices.pick("name", list(ODD_NAMES))
        trait = ODD_NAMES[path]
    elif choices.chance("refused", 0.015):
        trait = Trait.REFUSED_OPEN
        fault = choices.pick("fault", ["version", "dimension", "name"])
        if fault == "version":
            version = choices.pick("bad version", [0, 5, -1])
        elif fault == "dimension":
            dimension = choices.pick("bad dimension", [0, 1, 4])
        else:
            path = choices.pick("bad name", ["a.txt", "mesh", "missing/a.mesh", "d.mesh"])

    writer = Writer(table, Format(version, dimension, _is_text(path)), path)
    if trait:
        writer.calls[0].traits.add(trait)
    if trait is Trait.REFUSED_OPEN:
        writer.calls[0].means(0)
    return writer


def _header(choices: Choices, keyword: Keyword) -> Header:
    count = 1 + choices.below("count", 5)
    if choices.chance("odd count", 0.08):
        count = choices.pick("which count", [0, 0, 0, 0, -1])
    elif len(keyword.letters) < 6 and not keyword.is_solution and choices.chance("many", 0.015):
        count = choices.pick("how many", [257, 900])
    if not keyword.is_solution:
        return Header(keyword, count)

    length = 1 + choices.below("fields", 3)
    fields = [1 + choices.within("field", at).below("type", 4) for at in range(length)]
    if choices.chance("odd fields", 0.12):
        odd = [[], [0], [1, -1], [5], [8], [2, 9], [1, 13], [4] * 30]
        fields = choices.pick("which fields", odd)
    if not keyword.is_high_order:
        return Header(keyword, count, tuple(fields))

    degree = 1 + choices.below("degree", 3)
    nodes = 1 + choices.below("nodes", 3)
    if choices.chance("odd order", 0.25):
        degree, nodes = choices.pick("which order", [(0, 0), (2, 0), (0, 1), (-1, 2), (1, -1)])
    return Header(keyword, count, tuple(fields), degree, nodes)


def _write_keyword(writer: Writer, choices: Choices) -> None:
    special = choices.pick("special", ["none"] * 28 + ["byte flow", "byte flow", "precision"])
    if special == "byte flow":
        random = Random(choices.below("seed", 1000))
        limit = choices.pick("limit", [128, 256])
        writer.byte_flow(bytes(random.randrange(limit) for _ in range(choices.below("size", 14))))
        return
    if special == "precision":
        writer.set_precision(choices.pick("bits", [32, 64]))
        return

    keyword = any_keyword(choices, writer.table)
    if choices.chance("false start", 0.03):
        writer.begin(_header(choices.within("first header"), keyword))
    writer.begin(_header(choices.within("header"), keyword))

    count = max(writer.header(keyword).count, 0)
    if choices.chance("wrong count", 0.12 if keyword.is_auxiliary else 0.02):
        count = choices.pick("lines", [0, count + 1, max(count - 1, 0), count + 3])
        if count > 1 and choices.chance("far too many", 0.05):
            count += 300
    if not keyword.has_count and choices.chance("bare", 0.1):
        count = 0

    truths = {
        "Dimension": [writer.format.dimension, 5 - writer.format.dimension],
        "MeshVersionFormatted": [writer.format.version, 5 - writer.format.version],
        "FloatingPointPrecision": [8 * writer.real.size, 96 - 8 * writer.real.size, 16],
    }
    if keyword.name in truths:
        for _ in range(min(count, 2)):
            writer.constant_line(keyword, choices.pick("value", truths[keyword.name]))
    elif keyword.letters or choices.chance("lines without columns", 0.2):
        _write_rows(writer, choices.within("rows"), keyword, count)


def _write_rows(writer: Writer, choices: Choices, keyword: Keyword, count: int) -> None:
    """Writes so many rows in up to three pieces, each by lines or as a block."""
    has_extremes = choices.chance("extremes", 0.5 if keyword.has_string else 0.2)
    values = Values(choices.below("seed", 1000), has_extremes)
    takes_blocks = keyword.has_count and not keyword.has_string

    if choices.chance("other name", 0.06):
        columns = writer.format.columns(writer.header(keyword))
        known = writer.headers.items()
        alike = [other for other, header in known if writer.format.columns(header) == columns]
        keyword = choices.pick_steadily("name", alike)

    cuts = {0, count}
    if count > 1 and choices.chance("pieces", 0.3):
        cuts |= {1 + choices.within("cut", at).below("row", count - 1) for at in range(2)}
    edges = sorted(cuts)
    pieces = [range(low + 1, high + 1) for low, high in zip(edges, edges[1:], strict=False)]

    in_order = ["in order"] * (5 if len(pieces) > 1 else 25)
    order = choices.pick("order", [*in_order, "reversed", "repeated", "overlapping"])
    if order == "reversed":
        pieces.reverse()
    elif order == "repeated":
        pieces += pieces[:1]
    elif order == "overlapping":
        pieces = [range(max(piece.start - 1, 1), piece.stop) for piece in pieces]

    if count == 0 and takes_blocks and choices.chance("empty block", 0.5):
        writer.block(keyword, range(1, 1), values, choices.within("empty block"))

    for index, piece in enumerate(pieces):
        own = choices.within("piece", index)
        way = own.pick(
            "way", ["lines", "block from 1", "block", "fortran", "lines", "block from 1"]
        )

        if takes_blocks and (way.startswith("block") or order == "reversed"):
            has_own_range = way == "block" or order != "in order"
            lines = piece if has_own_range else range(1, len(piece) + 1)
            if len(pieces) == 1 and own.chance("from 0", 0.04):
                lines = range(0, own.pick("end", [1, count]))
            writer.block(keyword, lines, values, own)
        else:
            for _ in piece:
                writer.line(keyword, values, way == "fortran" and not keyword.has_string)
        _maybe_stray(writer, own.within("after"))


def _maybe_stray(writer: Writer, choices: Choices) -> None:
    """A call that is beside the point of the file."""
    if not choices.chance("stray", 0.09):
        return

    keyword = any_keyword(choices, writer.table)
    if writer.sections and not choices.chance("any keyword", 0.3):
        keyword = writer.sections[-1].header.keyword
        if choices.chance("earlier keyword", 0.5):
            keyword = choices.pick_steadily("begun", writer.headers)
    count = writer.header(keyword).count
    kinds = ["stat", "bytes", "range", "code", "ordering", "precision", "line", "block", "read"]
    kind = choices.pick("call", kinds + ["stat", "bytes", "range", "read"])

    if kind == "stat":
        writer.stat(keyword)
    elif kind == "bytes":
        writer.count_bytes()
    elif kind == "range":
        writer.block(keyword, bad_range(choices, count), Values(0), choices)
    elif kind == "code":
        writer.misname(choices, ["GmfSetKwd", "GmfSetLin", "GmfSetBlock", "GmfStatKwd"])
    elif kind == "ordering":
        writer.order_nodes(keyword, choices)
    elif kind == "precision":
        writer.set_precision(choices.pick("bits", [16, 0, 8]))
    elif kind == "line":
        writer.line(keyword, Values(0), is_fortran=False)
    elif kind == "block":
        writer.block(keyword, range(1, 2), Values(0), choices)
    else:
        _read_on_writer(writer, choices, keyword)


def _read_on_writer(writer: Writer, choices: Choices, keyword: Keyword) -> None:
    kind = choices.pick("read", ["precision", "go to", "line", "block", "byte flow"])

    if kind == "precision":
        writer.add("GmfGetFloatPrecision").means(8 * writer.real.size)
    elif kind == "go to":
        writer.add("GmfGotoKwd", keyword.word).means(0)
    elif kind == "line":
        writer.get_line_call(keyword, is_fortran=False)
    elif kind == "block":
        writer.block_call("GmfGetBlock", keyword, range(1, 2), choices)
    else:
        call = writer.add("GmfReadByteFlow")
        call.arguments.append(f"@{call.memory.output(4)}")
        call.means(0)

    writer.calls[-1].traits.add(Trait.READ_ON_A_WRITER)
