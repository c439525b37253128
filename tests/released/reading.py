"""values.txt: all that a kept file holds, as the C calls give it.

Each line names one thing and gives its values, with reals in digits that tell any two apart.
"""

import ctypes
import json
import shutil
from pathlib import Path

import numpy as np
from programs import TOOL, run
from released.package import keyword_table

from capi import api, filled, library

READ = 1
START_PARALLEL_WRITE = 16
STOP_PARALLEL_WRITE = 17

# The integers before and after the string, for each keyword that has one.
STRING_KEYWORDS = {"Comments": (0, 0), "IRefGroups": (0, 3), "ReferenceStrings": (2, 0)}

# The edges of an unfinished file. Its writer has left out the last two.
EDGES = np.array([[1, 2], [2, 3], [3, 4], [4, 1]])
EDGES_WRITTEN = 2


def gmf(call, *arguments, result=ctypes.c_int):
    """Makes one of libMeshb's calls, most of which are variadic. NumPy arrays become pointers."""
    function = library[call]
    function.restype = result
    return function(*(getattr(argument, "ctypes", argument) for argument in arguments))


def open_gmf(path, mode, version, dimension):
    handle = gmf("GmfOpenMesh", bytes(path), mode, version, dimension, result=ctypes.c_int64)
    assert handle, library.MeshportLastError()
    return ctypes.c_int64(handle)


def values(path):
    """The lines of a file, whose format is the first word of its name."""
    if path.suffix == ".unfinished":
        path = finished(path)

    readers = {"gmf": of_gmf, "msh": of_msh, "sth": of_sth, "iga": of_iga, "hybmesh": of_hybmesh}
    lines = [f"{name}: {shown(value)}" for name, value in readers[path.name.split("-")[0]](path)]
    run(TOOL, "check", path)
    return lines


def shown(value):
    if isinstance(value, np.ndarray):
        return shown(value.tolist())
    if hasattr(value, "__dict__"):
        return shown(vars(value))
    return json.dumps(value, ensure_ascii=False)


def finished(unfinished):
    """Ends a copy of a parallel job, which needs its ledger to vouch for the first rows."""
    for file in unfinished.parent.glob(f"{unfinished.name}*"):
        shutil.copyfile(file, file.name)
    path = Path(unfinished.stem)

    worker = open_gmf(path, START_PARALLEL_WRITE, 3, 2)
    rest = EDGES[EDGES_WRITTEN:]
    api.MeshportSetLines(worker.value, api.GmfEdges, EDGES_WRITTEN + 1, len(rest), rest, None)
    assert gmf("GmfCloseUnfinishedMesh", worker), library.MeshportLastError()

    leader = open_gmf(path, STOP_PARALLEL_WRITE, 3, 2)
    assert gmf("GmfCloseMesh", leader), library.MeshportLastError()
    return path


def of_gmf(path):
    version = np.zeros(1, "i4")
    dimension = np.zeros(1, "i4")
    file = open_gmf(path, READ, version, dimension)
    yield "version", version
    yield "dimension", dimension

    table = keyword_table(library)
    names = []
    for keyword in range(api.GmfVertices, len(table)):
        name, _, letters = table[keyword]
        fields, reals, degree, nodes = np.zeros((4, 1), "i4")
        types = np.zeros(api.GmfMaxTyp, "i4")
        about = (fields, reals, types, degree, nodes)
        rows = gmf("GmfStatKwd", file, keyword, *about, result=ctypes.c_int64)
        if rows == 0 or name == "End":
            continue

        names.append(name)
        if letters in ("sr", "hr"):
            yield f"{name} fields", types[: fields[0]]
        if letters == "hr":
            yield f"{name} degree and nodes", np.concatenate([degree, nodes])

        if name == "ByteFlow":
            yield name, byte_flow(file)
        elif name in STRING_KEYWORDS:
            yield name, list(strings(file, keyword, rows, *STRING_KEYWORDS[name]))
        else:
            shape = (rows, api.MeshportGetLineWidth(file.value, keyword))
            lines = np.zeros(shape, "f8" if "r" in letters else "i8")
            references = np.zeros(rows, "i8")
            api.MeshportGetLines(file.value, keyword, 1, rows, lines, references)
            yield name, lines
            yield f"{name} references", references

    yield "keywords", names
    yield "precision", gmf("GmfGetFloatPrecision", file)
    assert gmf("GmfCloseMesh", file)


def byte_flow(file):
    size = np.zeros(1, "i4")
    address = gmf("GmfReadByteFlow", file, size, result=ctypes.c_void_p)
    assert address, library.MeshportLastError()
    content = ctypes.string_at(address, int(size[0]))
    ctypes.CDLL(None).free(ctypes.c_void_p(address))
    return content.hex()


def strings(file, keyword, rows, before, after):
    assert gmf("GmfGotoKwd", file, keyword)
    for _ in range(rows):
        # Below version 4 the call fills the low half of each, and none is negative.
        integers = np.zeros((before + after, 1), "<i8")
        text = ctypes.create_string_buffer(256)
        assert gmf("GmfGetLin", file, keyword, *integers[:before], text, *integers[before:])
        yield [text.value.decode(), *integers.ravel().tolist()]


def content(call, *arguments):
    """The bytes of a call that gives their number when it has no buffer."""
    size = call(*arguments, None, 0).size
    buffer = np.zeros(size, "u1")
    call(*arguments, buffer, size)
    return buffer.tobytes().hex()


# What an MSH file has many of: the call that describes one, and its lists.
MSH_PARTS = {
    "NodeBlocks": ("MshStatNodeBlock", []),
    "ElementBlocks": ("MshStatElementBlock", ["BlockGroups", "BlockPartitions"]),
    "DataSections": ("MshStatData", ["DataReals", "DataIntegers"]),
    "Groups": ("MshGetGroup", []),
    "Entities": (None, ["EntityGroups", "EntityBoundary", "EntityPartitions"]),
    "Partitions": (None, []),
    "GhostEntities": ("MshGetGhostEntity", []),
    "GhostElements": ("MshGetGhostElement", ["GhostPartitions"]),
    "PeriodicLinks": ("MshGetPeriodicLink", ["LinkAffine", "LinkNodes"]),
    "Parametrizations": (
        "MshGetParametrization",
        ["ParametrizationNodes", "ParametrizationTriangles"],
    ),
    "Schemes": ("MshGetScheme", ["SchemeMatrices"]),
    "OtherSections": (None, []),
}


def of_msh(path):
    file = api.MshOpen(path)
    api.MshValidate(file)
    yield "format", api.MshGetFormat(file)

    for part, (describe, lists) in MSH_PARTS.items():
        count = api.MshCount(file, getattr(api, f"Msh{part}"))
        yield part, count
        for index in range(count):
            if describe:
                yield f"{part} {index}", getattr(api, describe)(file, index)
            for name, value in msh_rows(file, part, index):
                yield f"{part} {index} {name}", value
            for name in lists:
                which = (file, getattr(api, f"Msh{name}"), index)
                length = api.MshGetList(*which, None).count
                yield f"{part} {index} {name}", filled(api.MshGetList, *which, shape=length)
    api.MshClose(file)


def msh_rows(file, part, index):
    def rows(call, count, shape, kind):
        return filled(call, file, index, 0, count, shape=shape, kind=kind)

    if part == "NodeBlocks":
        about = api.MshStatNodeBlock(file, index)
        shape = (about.count, 3 + about.parameter_count)
        yield "tags", rows(api.MshGetNodeBlockTags, about.count, about.count, "i8")
        yield "values", rows(api.MshGetNodeBlockValues, about.count, shape, "f8")
    elif part == "ElementBlocks":
        about = api.MshStatElementBlock(file, index)
        shape = (about.count, about.node_count)
        yield "tags", rows(api.MshGetElementBlockTags, about.count, about.count, "i8")
        yield "nodes", rows(api.MshGetElementBlockNodes, about.count, shape, "i8")
    elif part == "DataSections":
        about = api.MshStatData(file, index)
        node_counts = rows(api.MshGetDataNodeCounts, about.count, about.count, "i8")
        shape = (node_counts.sum(), about.component_count)
        yield "scheme", api.MshGetDataScheme(file, index)
        yield "tags", rows(api.MshGetDataTags, about.count, about.count, "i8")
        yield "node counts", node_counts
        yield "values", rows(api.MshGetDataValues, about.count, shape, "f8")
    elif part == "Entities":
        bounds = np.zeros(6)
        yield "tags", api.MshGetEntity(file, index, bounds)
        yield "bounds", bounds
    elif part == "OtherSections":
        yield "name", api.MshGetOtherSection(file, index, None, 0)
        yield "bytes", content(api.MshGetOtherSection, file, index)


def of_sth(path):
    file = api.SthOpen(path)
    api.SthValidate(file)
    about = api.SthStat(file)
    yield "header", about

    shape = (about.vertex_count, about.dimension)
    yield "vertices", filled(api.SthGetVertices, file, 0, about.vertex_count, shape=shape)
    shape = (about.cell_count, about.cell_size)
    yield "cells", filled(api.SthGetCells, file, 0, about.cell_count, shape=shape, kind="i8")
    api.SthClose(file)


def of_iga(path):
    file = api.IgaOpen(path)
    yield "surfaces", api.IgaCountSurfaces(file)
    for surface in range(api.IgaCountSurfaces(file)):
        about = api.IgaStatSurface(file, surface)
        count = about.point_count
        points = filled(api.IgaGetPoints, file, surface, 0, count, shape=(count, 4))
        yield f"surface {surface}", about
        yield f"surface {surface} points", points
        yield f"surface {surface} T-spline", content(api.IgaGetTsm, file, surface)
        for element in range(about.element_count):
            for name, value in iga_element(file, surface, element):
                yield f"surface {surface} element {element} {name}", value

    yield "blocks", api.IgaCountBlocks(file)
    for block in range(api.IgaCountBlocks(file)):
        yield f"block {block}", api.IgaGetBlock(file, block, None, 0)
        yield f"block {block} bytes", content(api.IgaGetBlock, file, block)
    api.IgaClose(file)


def iga_element(*element):
    edge_counts = np.zeros(4, "i4")
    about = api.IgaStatElement(*element, edge_counts)
    yield "sizes", about
    yield "edges", edge_counts
    yield "neighbours", filled(api.IgaGetNeighbours, *element, shape=edge_counts.sum(), kind="i8")
    yield "intervals", filled(api.IgaGetIntervals, *element, shape=edge_counts.sum())

    for index in range(about.piece_count):
        piece = api.IgaStatPiece(*element, index)
        orders = [piece.s_order, piece.t_order]
        length = np.prod(orders) if piece.is_explicit else sum(orders)
        yield f"piece {index}", piece
        yield f"piece {index} values", filled(api.IgaGetPiece, *element, index, shape=length)


# The arrays that each kind of object stores, by the kind's code.
HYBMESH_ARRAYS = {
    1: ["Coordinates", "EdgeVertices", "BoundaryTypes", "Neighbours"],
    2: ["Coordinates", "EdgeVertices", "BoundaryTypes"],
    3: ["Coordinates", "EdgeVertices", "BoundaryTypes", "FaceEdges", "Neighbours"],
    4: ["Coordinates", "EdgeVertices", "BoundaryTypes", "FaceEdges"],
}


def of_hybmesh(path):
    file = api.HybOpen(path)
    api.HybValidate(file)

    yield "objects", api.HybCountObjects(file)
    for index in range(api.HybCountObjects(file)):
        about = api.HybStatObject(file, index)
        yield f"object {index}", about
        arrays = {name: getattr(api, f"Hyb{name}") for name in HYBMESH_ARRAYS[about.kind]}
        for field in range(about.field_count):
            array = api.HybFirstField + field
            arrays[f"field {field}"] = array
            yield f"object {index} field {field}", api.HybStatField(file, index, array)
        for name, array in arrays.items():
            yield f"object {index} {name} sizes", api.HybStatArray(file, index, array)
            yield f"object {index} {name} rows", hybmesh_rows(file, index, array)

    yield "flows", api.HybCountFlows(file)
    for flow in range(api.HybCountFlows(file)):
        about = api.HybStatFlow(file, flow)
        yield f"flow {flow}", about
        for command in range(about.command_count):
            parts = (api.HybCommandName, api.HybCommandLine, api.HybCommandComment)
            texts = [api.HybGetCommand(file, flow, command, part) for part in parts]
            yield f"flow {flow} command {command}", texts
        for index in range(about.name_count):
            yield f"flow {flow} name {index}", api.HybGetBoundaryName(file, flow, index)
    api.HybClose(file)


def hybmesh_rows(*array):
    about = api.HybStatArray(*array)
    whole = (*array, 0, about.row_count)
    flat = filled(api.HybGetArray, *whole, shape=about.value_count)
    offsets = filled(api.HybGetOffsets, *whole, shape=about.row_count + 1, kind="i8")
    return [row.tolist() for row in np.split(flat, offsets[1:-1])]


def summary(path):
    """The values that `meshport info --json` gives, each with the keys that lead to it."""

    def leaves(place, value):
        if isinstance(value, dict):
            for key, part in value.items():
                yield from leaves(f"{place}.{key}", part)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            for index, part in enumerate(value):
                yield from leaves(f"{place}[{index}]", part)
        else:
            yield f"{place}: {shown(value)}"

    return list(leaves("info", json.loads(run(TOOL, "info", "--json", path).stdout)))
