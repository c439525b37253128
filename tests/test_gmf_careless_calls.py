"""The libMeshb calls in careless hands: random ones, and callbacks that swap a handle's file."""

import ctypes
import random

import pytest
from programs import LIBRARY, REFERENCE, saved
from sequences.keywords import Column, Format, Header, Table
from test_gmf_of_others import HEAD, written

from capi import api

calls = ctypes.CDLL(LIBRARY)
calls.GmfOpenMesh.restype = ctypes.c_int64
Long = ctypes.c_int64


def opened(path):
    version, dimension = ctypes.c_int(), ctypes.c_int()
    places = [ctypes.byref(version), ctypes.byref(dimension)]
    return Long(calls.GmfOpenMesh(str(path).encode(), api.GmfRead, *places))


def created(path, version=2, dimension=3):
    return Long(calls.GmfOpenMesh(path.encode(), api.GmfWrite, version, dimension))


class Scribbler:
    """Makes random calls on a new file, sensible or not, and ignores their results."""

    PECULIAR = (
        "Vertices Triangles Corners Normals Comments ReferenceStrings IRefGroups SolAtVertices "
        "HOSolAtTrianglesP2 TetrahedraP2 PolyhedraHeaders PolyhedraFaces Polyhedra ByteFlow "
        "FloatingPointPrecision ExtraVerticesAtEdges Dimension Time End Reserved"
    )
    STRINGS = (b"", b"End", b"Edges", b"a\nTriangles\n2", b"# 7", b'"', b"1 2 3", b"\xe9" * 300)
    INTEGERS = (0, 1, 2, -1, 32, 54, 64, 2**31 - 1)
    REALS = (0.0, 0.1, -3.0, 1e300, float("inf"), float("nan"))

    def __init__(self, seed, table):
        self.dice = random.Random(seed)
        self.table = table
        self.format = Format(1 + seed % 4, self.dice.choice([2, 3]), is_text=seed % 8 < 4)
        self.path = "case.mesh" if self.format.is_text else "case.meshb"
        self.file = created(self.path, self.format.version, self.format.dimension)

    def has_written(self):
        for _ in range(self.dice.randint(1, 5)):
            step = self.dice.choice([self.precision, self.byte_flow] + [self.keyword] * 10)
            step()
        return calls.GmfCloseMesh(self.file) == 1

    def precision(self):
        calls.GmfSetFloatPrecision(self.file, self.dice.choice([32, 64]))

    def byte_flow(self):
        content = self.dice.choice(self.STRINGS)
        calls.GmfWriteByteFlow(self.file, content, len(content))

    def keyword(self):
        dice = self.dice
        peculiar = self.table.named[dice.choice(self.PECULIAR.split())]
        keyword = dice.choice([peculiar, peculiar, dice.choice(self.table.all)])

        count = dice.randint(0, 3) if keyword.has_count else 1
        fields = tuple(dice.choices([1, 2, 3, 4], k=dice.randint(0, 2)))
        nodes = dice.choice([0, 3, 6]) if keyword.is_high_order else 0
        types = (ctypes.c_int * 2)(*fields)
        calls.GmfSetKwd(self.file, keyword.code, Long(count), len(fields), types, 2, nodes)

        header = Header(keyword, count, fields, 2, nodes)
        if keyword.has_count and not keyword.has_string and dice.random() < 0.4:
            cut = dice.randint(0, count)
            for first, last in dice.sample([(1, cut), (cut + 1, count)], 2):
                self.block(header, first, last)
        else:
            for _ in range(dice.choice([count] * 6 + [0, count + 2])):
                self.line(header)

    def line(self, header):
        if header.keyword.is_solution:
            # Zero bytes are a value in reals of either size.
            values = [(ctypes.c_double * len(self.format.columns(header)))()]
        else:
            values = [self.value(column) for column in self.format.columns(header)]
        calls.GmfSetLin(self.file, header.keyword.code, *values)

    def value(self, column):
        if column == Column.STRING:
            return self.dice.choice(self.STRINGS)
        if column == Column.REAL:
            return ctypes.c_double(self.dice.choice(self.REALS))
        return Long(self.dice.choice(self.INTEGERS))

    def block(self, header, first, last):
        """Each column has one value, for all rows."""
        groups = []
        for column in self.format.block_columns(header):
            place = ctypes.pointer(self.value(column))
            groups += [api.GmfDouble if column == Column.REAL else api.GmfLong, place, place]
        span = [Long(first), Long(last)]
        calls.GmfSetBlock(self.file, header.keyword.code, *span, 0, None, None, *groups)


def test_every_file_that_the_libmeshb_calls_finish_opens():
    table = Table(REFERENCE)
    finished = 0

    for seed in range(2000):
        scribbler = Scribbler(seed, table)
        if not scribbler.has_written():
            continue

        finished += 1
        file = opened(scribbler.path)
        assert file.value, f"seed {seed}: {last_error()}"
        calls.GmfCloseMesh(file)
    assert finished > 700


@pytest.fixture
def swap():
    """Has the error handler's next call close a file and make another, which gets its number."""
    waiting = []

    @ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.c_char_p, ctypes.c_void_p)
    def handler(kind, message, user):
        if waiting:
            file, make_another = waiting.pop()
            calls.MeshportAbandon(file)
            make_another()

    calls.MeshportSetErrorHandler(handler, None)
    yield lambda file, make_another: waiting.append((file, make_another))
    calls.MeshportSetErrorHandler(None, None)


def last_error():
    calls.MeshportLastError.restype = ctypes.c_char_p
    return calls.MeshportLastError().decode()


def begun(path, keyword):
    file = created(path)
    assert calls.GmfSetKwd(file, keyword, Long(1))
    return file


def test_a_read_callback_cannot_bring_in_the_rows_of_another_file():
    # A callback runs after each four mebibytes.
    count = 600_000
    for name, index in [("first.mesh", 1), ("second.mesh", 2)]:
        saved(name, f"{HEAD}Corners {count}\n" + f"{index}\n" * count)
    file = opened("first.mesh")

    @ctypes.CFUNCTYPE(None, Long, Long, ctypes.c_void_p)
    def callback(first, last, user):
        calls.GmfCloseMesh(file)
        opened("second.mesh")

    rows = (Long * count)()
    group = [api.GmfLong, rows, ctypes.byref(rows, 8 * (count - 1))]
    span = [Long(1), Long(count)]
    assert not calls.GmfGetBlock(file, api.GmfCorners, *span, 0, None, callback, None, *group)

    assert "closed during a block call" in last_error() and set(rows) == {0, 1}
    assert calls.GmfCloseMesh(file)


def test_an_error_handler_cannot_send_a_line_to_another_file(swap):
    keyword = api.GmfExtraVerticesAtEdges
    file = begun("first.mesh", keyword)

    # The first line of this keyword brings a warning.
    swap(file, lambda: begun("second.mesh", keyword))
    assert not calls.GmfSetLin(file, keyword, 7)

    assert "closed during a line call" in last_error()
    assert not calls.GmfCloseMesh(file) and "never written" in last_error()


def test_an_error_handler_cannot_send_a_copied_line_to_another_file(swap):
    keyword = api.GmfExtraVerticesAtEdges
    source = opened(written("in.mesh", [("ExtraVerticesAtEdges", [[1, 1, 5]])]))
    assert calls.GmfGotoKwd(source, keyword)
    target = begun("first.mesh", keyword)

    swap(target, lambda: begun("second.mesh", keyword))
    assert not calls.GmfCpyLin(source, target, keyword)

    assert not calls.GmfCloseMesh(target) and "never written" in last_error()
    assert calls.GmfCloseMesh(source)
