"""Input past each documented limit is refused cheaply, and awkward shapes below them are read."""

import gzip
import resource
import signal
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from programs import ROOT, TOOL, convert, program, run, saved, tables
from test_iga import block, document, surface

from capi import Failure, api, filled

GMF = b"MeshVersionFormatted 2 Dimension 3 "
MSH = b"$MeshFormat 2.2 0 8 $EndMeshFormat "
XML = b"<HybMeshData>"
MANY = 100_000


def high_order():
    pieces = np.array([[33 | 2 << 16, 0, 0, 0]] * 6, "<u4")
    return document(surface(VECDICT=np.ones(33), **{"2DPIECE": pieces}))


PAST_LIMITS = {
    "word.mesh": (lambda: GMF + b"Vertices 1 " + b"7" * 300_000_000, "longer than 1048576"),
    "name.msh": (lambda: MSH + b'$PhysicalNames 1 2 1 "' + b"a " * 2**21, "longer than 1048576"),
    "fields.mesh": (lambda: GMF + b"SolAtVertices 1 1001", "limit of 1000"),
    "reals.mesh": (lambda: GMF + b"HOSolAtEdgesP1 1 1 4 1 20000", "limits of 1000 and 100000"),
    "strings.mesh": (lambda: GMF + b"Comments 1048577" + b"\na" * 2**21, "limit of 1048576"),
    "count.mesh": (lambda: GMF + b"Vertices 1000000000000 0 0 0 0", "but the file has 4"),
    "count.msh": (lambda: MSH + b"$Nodes 1000000000000 1 0 0 0 $EndNodes", "cannot hold"),
    "components.msh": (lambda: MSH + b"$NodeData 0 0 3 0 100001 0", "not 1 to 100000"),
    "tags.msh": (lambda: MSH + b"$Elements 1 1 2 65537 $EndElements", "65537 tags"),
    "row.msh": (
        lambda: MSH + b"$ElementNodeData 0 0 3 0 100000 1 1 11" + b" 0" * 11,
        "not 1 to 1048576",
    ),
    "bomb.mesh.gz": (lambda: gzip.compress(b" " * 10**7) * 1000, "expands more than 200"),
    "page.sth": (lambda: struct.pack("<3Q", 2**31, 1, 1), "up to 2^30"),
    "columns.smsh": (lambda: struct.pack("<3Q2I", 32, 1, 1, 65, 2), "65 coordinates"),
    "count.sth": (lambda: struct.pack("<4Q", 32, 2**40, 1, 0), "cut short"),
    "bomb.iga": (
        lambda: document(surface(), block("TSMZ", zlib.compress(bytes(300_000_000)))),
        "too many",
    ),
    "order.iga": (high_order, "order over 32"),
    "nesting.hmg": (lambda: XML + b"<a>" * 10**6, "more than 64 deep"),
    "attributes.hmg": (
        lambda: XML + b"<a " + b" ".join(b'a%d="1"' % at for at in range(MANY)) + b"/>",
        "more than 256 attributes",
    ),
    "entity.hmg": (
        lambda: b'<!DOCTYPE a [<!ENTITY b SYSTEM "other.txt">]>' + XML + b"&b;</HybMeshData>",
        "not one of XML's own",
    ),
    "count.hmg": (
        lambda: XML + b"<GRID2D><N_VERTICES>2147483648</N_VERTICES></GRID2D></HybMeshData>",
        "32 bits",
    ),
}


def frugal():
    """The system ends a process that passes 256 MB, or a second of processor time."""
    resource.setrlimit(resource.RLIMIT_AS, (256_000_000, 256_000_000))
    resource.setrlimit(resource.RLIMIT_CPU, (1, 1))


@pytest.mark.parametrize("name", PAST_LIMITS)
def test_input_past_a_limit(name):
    make, words = PAST_LIMITS[name]
    path = saved(name, make())
    command = ["convert", path, "out.mesh"] if name == "order.iga" else ["check", path]
    message = run(TOOL, *command, status=1, preexec_fn=frugal, env={"MESHPORT_THREADS": 2}).stderr
    path.unlink()
    assert message.startswith(f"meshport: {name}") and words in message


def test_a_bomb_of_one_member_is_stopped_by_the_temporary_folder():
    compressor = zlib.compressobj(wbits=31)
    start, more = (
        compressor.compress(b" " * 10**7) + compressor.flush(zlib.Z_FULL_FLUSH) for _ in range(2)
    )
    command = [TOOL, "check", saved("bomb.mesh.gz", start + more * 1000)]
    temporary = Path("tmp")
    temporary.mkdir()

    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000_000, 20_000_000))

    message = run(*command, status=1, env={"TMPDIR": temporary}, preexec_fn=limit).stderr
    assert "cannot decode into the temporary folder" in message and not list(temporary.iterdir())


def test_gzip_that_we_wrote_is_read_however_dense():
    rows = 15_000_000
    points = np.zeros((rows, 3))
    points[rows // 2] = 7

    file = api.SthCreate("zeros.sth.gz", rows, 0, 3, 4, 0)
    api.SthSetVertices(file, 0, rows, points)
    api.SthClose(file)
    assert points.nbytes > 2**28 + 200 * Path("zeros.sth.gz").stat().st_size

    file = api.SthOpen("zeros.sth.gz")
    assert filled(api.SthGetVertices, file, rows // 2, 2, shape=6).tolist() == [7, 7, 7, 0, 0, 0]
    assert not filled(api.SthGetVertices, file, rows - 1, 1, shape=3).any()
    api.SthClose(file)


def test_a_spline_that_we_compressed_is_read_however_dense():
    spline = bytes(30_000_000)
    file = api.IgaCreate("dense.iga")
    api.IgaAddSurface(file, "tspline-g0", 1, np.ones(4))
    api.IgaAddTsm(file, 1, spline, len(spline))
    api.IgaClose(file)
    assert Path("dense.iga").stat().st_size < len(spline) / 50

    file = api.IgaOpen("dense.iga")
    assert api.IgaGetTsm(file, 0, None, 0).size == len(spline)
    api.IgaClose(file)


def test_too_many_handles():
    handles = []
    with pytest.raises(Failure, match="16384 files are open already"):
        for _ in range(16385):
            handles.append(api.MshOpen(ROOT / "tests/samples/plain-1.msh"))
    assert all(map(api.MshClose, handles))


@pytest.mark.parametrize("version,binary", [(41, 0), (41, 1), (22, 0), (22, 1)])
def test_many_blocks_entities_and_groups(version, binary):
    run(program("many_groups.c"), "many.msh", MANY, version, binary)
    convert("many.msh", "many.meshb")
    assert tables("many.meshb", reference=True)["Edges"][-1] == [MANY, MANY + 1, MANY]
    convert("many.meshb", "back.msh")
    file = api.MshOpen("back.msh")
    assert api.MshFindGroup(file, 1, f"edge {MANY}") == api.MshCount(file, api.MshEntities) == MANY


def test_many_objects_and_surfaces():
    project = (ROOT / "tests/samples/project.hmp").read_text()
    contour = project[project.index("<CONTOUR2D") : project.index("<BTYPE")]
    contours = "".join(contour.replace("wall", str(number)) for number in range(MANY))
    file = api.HybOpen(saved("many.hmc", f"<HybMeshData>{contours}</HybMeshData>"))
    assert api.HybFindObject(file, str(MANY - 1), 0).object == MANY - 1 and api.HybClose(file)
    assert "no fault" in run(TOOL, "check", saved("many.iga", document(surface() * MANY))).stdout


@pytest.mark.parametrize("name", ["case.mesh", "case.msh", "case.hmc"])
def test_a_whole_file_on_one_line(name):
    points = np.random.default_rng(1).random((MANY, 2))
    file = api.MshCreate("source.msh", 41, 1)
    api.MshAddNodes(file, 2, MANY, points)
    api.MshAddElements(file, api.MshLine, 0, MANY // 2, np.arange(MANY), None)
    api.MshClose(file)
    convert("source.msh", name, "--ascii")
    clean = tables(name)
    assert tables(saved(name, Path(name).read_text().replace("\n", " "))) == clean
    assert (np.array(clean["Vertices"])[:, :2] == points).all()
