"""A file in memory gives what the same file on disk gives, in every format."""

import ctypes
from pathlib import Path

import numpy as np
import pytest
from programs import ROOT, convert, program, run

from capi import Failure, api, filled, library

ENDINGS = ["mesh", "meshb", "msh", "msh.gz", "vtu", "sth", "stl", "hmg"]
CUBE = ROOT / "examples" / "cube.mesh"


def in_memory(name, content=None):
    """The handle, and the path."""
    library.MeshportMemoryCreate.restype = ctypes.c_int64
    size = ctypes.c_int64(len(content or b""))

    handle = library.MeshportMemoryCreate(name.encode(), content, size)
    return handle, api.MeshportMemoryGetPath(handle)


def content_of(handle):
    size = ctypes.c_int64()
    assert library.MeshportMemoryRead(ctypes.c_int64(handle), ctypes.byref(size), None, size)

    room = ctypes.create_string_buffer(size.value)
    assert library.MeshportMemoryRead(ctypes.c_int64(handle), None, room, size)
    return room.raw


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_bytes_and_the_mesh_are_those_of_a_file(ending):
    api.MeshportConvert(CUBE, f"cube.{ending}", 0)
    handle, path = in_memory(f"cube.{ending}")

    api.MeshportConvert(CUBE, path, 0)
    assert content_of(handle) == Path(f"cube.{ending}").read_bytes()

    _, copy = in_memory(f"cube.{ending}", content_of(handle))
    assert api.MeshportDiffGetDifference(api.MeshportDiff(copy, f"cube.{ending}", 0)) == ""
    assert [file.name for file in Path().iterdir()] == [f"cube.{ending}"]


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_error_is_that_of_a_file(ending):
    convert(CUBE, f"whole.{ending}")
    content = Path(f"whole.{ending}").read_bytes()
    cut = content[: len(content) * 2 // 5 + 1]
    Path(f"cut.{ending}").write_bytes(cut)

    messages = []
    for path in [f"cut.{ending}", in_memory(f"cut.{ending}", cut)[1]]:
        with pytest.raises(Failure) as failure:
            api.MeshportConvert(path, "out.vtu", 0)
        messages.append(str(failure.value).replace(path, "it"))
    assert messages[0] == messages[1]


def test_each_formats_own_calls_take_it():
    _, path = in_memory("own.msh")
    file = api.MshCreate(path, 41, 1)
    api.MshAddNodes(file, 3, 3, np.eye(3))
    api.MshClose(file)

    file = api.MshAppend(path)
    api.MshPutField(file, "heat", api.MshNodeData, 0, 0, 0, 1, np.arange(3.0))
    api.MshClose(file)
    assert filled(api.MshGetField, api.MshOpen(path), "heat", 0, 0, -1, shape=3).tolist() == [
        0,
        1,
        2,
    ]

    run(program("examples/iga.c"))
    assert api.IgaClose(api.IgaOpen(in_memory("patch.iga", Path("patch.iga").read_bytes())[1]))


def test_a_failed_write_leaves_the_content_and_a_reader_outlives_the_close():
    handle, path = in_memory("cube.mesh", CUBE.read_bytes())
    file = api.MeshportCreate(path, 2, 3)
    assert library.MeshportBeginLines(
        ctypes.c_int64(file), api.GmfEdges, ctypes.c_int64(5), 0, None
    )

    with pytest.raises(Failure):
        api.MeshportClose(file)
    assert content_of(handle) == CUBE.read_bytes()

    reader = api.MeshportOpen(path).result
    api.MeshportMemoryClose(handle)
    assert api.MeshportCountLines(reader, api.GmfTetrahedra) == 6
    with pytest.raises(Failure, match="no such file"):
        api.MeshportOpen(path)


def test_a_second_file_beside_it_is_refused():
    with pytest.raises(Failure, match="has none beside it"):
        api.MeshportConvert(CUBE, in_memory("steps.pvd")[1], 0)
