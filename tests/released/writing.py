"""Writes the files that a release keeps. Each name begins with its format, as reading.py needs."""

import ctypes
from pathlib import Path

import numpy as np
from programs import ROOT, convert
from released.reading import EDGES, EDGES_WRITTEN, START_PARALLEL_WRITE, gmf, open_gmf

from capi import api, library

SAMPLES = ROOT / "tests" / "samples"
WRITE = 2

# The source, the kept file, and the tool's flags.
CONVERSIONS = [
    ("flat.mesh", "gmf-flat.mesh", ""),
    ("plain-1.msh", "msh-flat.msh", "--format-version 4.1"),
    ("rich-2.2.msh", "msh-2.2-text.msh", ""),
    ("rich-2.2.msh", "msh-2.2-binary.msh", "--binary"),
    ("rich-4.1.msh", "msh-4.1-text.msh", ""),
    ("rich-4.1.msh", "msh-4.1-binary.msh", "--binary"),
    ("rich-4.1.msh", "msh-4.1-packed.msh.gz", "--binary"),
    ("project.hmp", "hybmesh-project-text.hmp", ""),
    ("project.hmp", "hybmesh-project-binary.hmp", "--binary"),
    ("project.hmp", "hybmesh-project-packed.hmp.gz", "--binary"),
    ("rich-2.2.msh", "hybmesh-volume-text.hmg", ""),
    ("rich-2.2.msh", "hybmesh-volume-binary.hmg", "--binary"),
    ("rich.mesh", "sth-packed.sth.gz", "--allow-loss"),
]

SQUARE = np.array([[0, 0], [1.5, 0], [1.5, 0.25], [-0.75, 0.25]])
POINTS = np.array([[0, 0, 0], [0.1, 0, 0], [0, 1 / 3, 0], [0, 0, -2e-30], [1e22, 1, np.pi]])


def write_files(folder):
    for version in (1, 2, 3, 4):
        for extension in ("mesh", "meshb"):
            write_gmf(folder / f"gmf-{version}.{extension}", version)
    write_gmf(folder / "gmf-packed.mesh.gz", 2)
    write_gmf(folder / "gmf-packed.meshb.gz", 2)
    for extension in ("sol", "solb"):
        write_short_solution(folder / f"gmf-short.{extension}")
    write_unfinished(folder / "gmf-parallel.meshb")
    write_refused(folder / "gmf-refused.sth")

    for source, name, flags in CONVERSIONS:
        convert(SAMPLES / source, folder / name, *flags.split())

    write_sth(folder / "sth-tetrahedra.sth", POINTS, np.array([[0, 1, 2, 3], [1, 2, 3, 4]]))
    write_sth(folder / "sth-triangles.smsh", SQUARE, np.array([[0, 1, 2], [2, 3, 0]]))
    write_iga(folder / "iga-surfaces.iga")
    write_iga(folder / "iga-packed.iga.gz")
    for is_binary, encoding in enumerate(["text", "binary"]):
        write_contour(folder / f"hybmesh-contour-{encoding}.hmc", is_binary)
        write_surface(folder / f"hybmesh-surface-{encoding}.hmd", is_binary)


def begin(file, keyword, rows, fields=(), degree=0, nodes=0):
    about = (len(fields), np.array(fields, "i4"), degree, nodes)
    assert gmf("GmfSetKwd", file, keyword, ctypes.c_int64(rows), *about)


def put(file, keyword, lines, references=None, **solution):
    begin(file, keyword, len(lines), **solution)
    api.MeshportSetLines(file.value, keyword, 1, len(lines), np.array(lines), references)


def put_string(file, keyword, *words):
    begin(file, keyword, 1)
    line = [word.encode() if isinstance(word, str) else ctypes.c_int64(word) for word in words]
    assert gmf("GmfSetLin", file, keyword, *line)


def write_gmf(path, version):
    file = open_gmf(path, WRITE, version, 3)

    # Version 1 has only floats, and only version 4 has room for the largest reference.
    points = np.arange(15).reshape(5, 3) / 4 - 1 if version == 1 else POINTS
    largest = 2**53 + 1 if version == 4 else 2**31 - 1
    put(file, api.GmfVertices, points, [1, 0, -3, 0, 5])
    put(file, api.GmfCorners, [[4]])
    put(file, api.GmfTriangles, [[1, 3, 2], [1, 2, 4]], [7, 8])
    put(file, api.GmfTetrahedra, [[1, 2, 3, 4], [2, 3, 4, 5]], [5, largest])
    put(file, api.GmfEdgesP2Ordering, [[0], [2], [1]])
    put(file, api.GmfEdgesP2, [[1, 2, 5]], [4])
    put(file, api.GmfBoundaryPolygonHeaders, [[1, 3]])
    put(file, api.GmfBoundaryPolygonVertices, [[2], [3], [5]])

    every_field = [api.GmfSca, api.GmfVec, api.GmfSymMat, api.GmfMat]
    put(file, api.GmfSolAtVertices, points[::-1], fields=[api.GmfVec])
    put(file, api.GmfSolAtTetrahedra, np.arange(38).reshape(2, 19) / 8, fields=every_field)
    put(file, api.GmfHOSolAtEdgesP2, [[0.5, -1.5, 2.5]], fields=[api.GmfSca], degree=2, nodes=3)
    put(file, api.GmfIterations, [[12]])
    put(file, api.GmfTime, [[0.25]])

    put_string(file, api.GmfReferenceStrings, api.GmfTriangles, 7, "côté nord")
    put_string(file, api.GmfComments, "two tetrahedra")
    put_string(file, api.GmfIRefGroups, "inflow", 1, api.GmfTriangles, 2)
    assert gmf("GmfWriteByteFlow", file, b"\x00\x01bytes\xfe\xff", 9)
    assert gmf("GmfCloseMesh", file), library.MeshportLastError()


def write_short_solution(path):
    """Reals of 32 bits, in a version that otherwise has 64."""
    file = open_gmf(path, WRITE, 3, 2)
    gmf("GmfSetFloatPrecision", file, 32)
    put(file, api.GmfSolAtVertices, SQUARE, fields=[api.GmfVec])
    assert gmf("GmfCloseMesh", file)


def write_unfinished(path):
    leader = open_gmf(path, WRITE, 3, 2)
    put(leader, api.GmfVertices, SQUARE, [1, 2, 3, 4])
    begin(leader, api.GmfEdges, len(EDGES))
    assert gmf("GmfCloseUnfinishedMesh", leader)

    worker = open_gmf(path, START_PARALLEL_WRITE, 3, 2)
    api.MeshportSetLines(worker.value, api.GmfEdges, 1, EDGES_WRITTEN, EDGES, [8, 9])
    assert gmf("GmfCloseUnfinishedMesh", worker)


def write_refused(path):
    """STH has no quadrilaterals, so the mesh is kept in GMF."""
    file = open_gmf(path, WRITE, 2, 2)
    put(file, api.GmfVertices, SQUARE, [1, 2, 3, 4])
    put(file, api.GmfQuadrilaterals, [[1, 2, 3, 4]], [6])
    assert not gmf("GmfCloseMesh", file)
    assert Path(f"{path}.partial").exists()


def write_sth(path, points, cells):
    page_size = 64
    file = api.SthCreate(path, len(points), len(cells), points.shape[1], cells.shape[1], page_size)
    api.SthSetVertices(file, 0, len(points), points)
    api.SthSetCells(file, 0, len(cells), cells)
    api.SthClose(file)


def write_iga(path):
    """Both kinds of piece, a T-junction, both forms of the T-spline, and a block of the user's."""
    file = api.IgaCreate(path)
    points = np.array([[index // 2, index % 2, 0.1 * index, 1 + index / 8] for index in range(6)])
    ends = np.eye(2)

    for is_compressed, element_count in enumerate([2, 1]):
        api.IgaAddSurface(file, "tspline-g0", len(points), points)
        for element in range(element_count):
            api.IgaAddPiece(file, 2 * element, 2, 2, 1, np.array([1.0, 0, 0, 0]))
            for corner in (1, 2, 3):
                vectors = np.concatenate([ends[corner // 2], ends[corner % 2]])
                api.IgaAddPiece(file, 2 * element + corner, 2, 2, 0, vectors)

            if element_count == 1:
                api.IgaEndElement(file, None, None, None, 0)
            elif element == 0:
                api.IgaEndElement(file, [1, 2, 1, 1], [-1, 1, 1, -1, -1], [1, 0.25, 0.75, 1, 1], 5)
            else:
                api.IgaEndElement(file, None, [-1, -1, -1, 0], [2, 1, 2, 1], 4)
        api.IgaAddTsm(file, is_compressed, b"a T-spline", 10)

    api.IgaAddBlock(file, "NOTES", 7, b"\x00own\xff", 5)
    api.IgaClose(file)


def write_contour(path, is_binary):
    file = api.HybCreate(path, is_binary)
    api.HybAddObject(file, api.HybContour2D, "<wall>")
    api.HybSetArray(file, api.HybCoordinates, 4, 2, None, SQUARE)
    api.HybSetArray(file, api.HybEdgeVertices, 4, 2, None, EDGES - 1)
    api.HybSetBoundary(file, 300, 1, 2, None, np.array([1, 2]))
    api.HybClose(file)


def write_surface(path, is_binary):
    file = api.HybCreate(path, is_binary)
    api.HybAddObject(file, api.HybSurface3D, "shell")
    api.HybSetArray(file, api.HybCoordinates, 5, 3, None, POINTS)
    api.HybSetArray(file, api.HybFaceVertices, 2, 0, [0, 4, 7], np.array([0, 1, 2, 3, 1, 4, 2]))
    api.HybSetField(file, api.HybVertices, "heat", api.HybDouble, 5, 1, None, POINTS[:, 2])
    api.HybClose(file)
