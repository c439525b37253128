"""Every C function survives wrong handles, null pointers, and numbers out of range."""

import ctypes
import random
from ctypes import byref, c_double, c_int, c_int64

import numpy as np
import pytest
from programs import ROOT, convert, program, run

from capi import HEADERS, SCALARS, api, library, prototypes

SAMPLES = ROOT / "tests" / "samples"
CALLS = [
    call
    for call in prototypes(*HEADERS, "libmeshb8.h")
    if call[2][:1] == [("int64_t", "handle")] and call[2][-1][1] != "..."
]
NUMBERS = {
    "int": [-(2**31), -2, -1, 0, 0, 1, 1, 2, 3, 4, 6, 100, 241, 2**31 - 1],
    "int64_t": [-(2**63), -1, 0, 0, 0, 1, 1, 2, 3, 1000, 2**63 - 1],
    "uint64_t": [0, 2**64 - 1],
    "double": [0, 0.5, -1e308, float("nan")],
}
ROOM = 1 << 14
library.GmfOpenMesh.restype = c_int64


def open_gmf(path, *mode):
    return library.GmfOpenMesh(str(path).encode(), *mode)


def opener(family, writes):
    """A function that gives a fresh handle."""
    if (family, writes) == ("Sth", False):
        convert(SAMPLES / "rich.mesh", "case.sth", "--allow-loss")
    if (family, writes) == ("Iga", False):
        run(program("examples/iga.c"))
    return {
        "Gmf": [lambda: open_gmf(SAMPLES / "rich.mesh", 1, None, None), start_gmf],
        "Msh": [lambda: api.MshOpen(SAMPLES / "rich-4.1.msh"), start_msh],
        "Sth": [lambda: api.SthOpen("case.sth"), lambda: api.SthCreate("out.sth", 3, 2, 3, 4, 0)],
        "Iga": [lambda: api.IgaOpen("patch.iga"), start_iga],
        "Hyb": [lambda: api.HybOpen(SAMPLES / "project.hmp"), start_hybmesh],
        "Mesh": [lambda: api.MeshportMeshOpen(SAMPLES / "rich.mesh"), start_mesh],
        "Diff": [lambda: api.MeshportDiff(SAMPLES / "rich.mesh", SAMPLES / "rich-4.1.msh", 0)] * 2,
    }[family][writes]


def start_gmf():
    file = open_gmf("out.meshb", 2, 2, 3)
    assert library.GmfSetKwd(c_int64(file), api.GmfVertices, c_int64(3))
    return file


def start_msh():
    file = api.MshCreate("out.msh", 41, 0)
    api.MshAddNodes(file, 3, 3, np.eye(3))
    api.MshAddElements(file, api.MshTriangle, 0, 1, np.arange(3), None)
    return file


def start_iga():
    file = api.IgaCreate("out.iga")
    api.IgaAddSurface(file, "tspline-g0", 4, np.ones(16))
    return file


def start_hybmesh():
    file = api.HybCreate("out.hmp", 0)
    api.HybAddFlow(file, "")
    api.HybAddObject(file, api.HybGrid2D, "grid")
    api.HybSetArray(file, api.HybCoordinates, 3, 2, None, np.eye(3, 2))
    return file


def start_mesh():
    return api.MeshportMeshCreate(3, 4, np.eye(4, 3))


def argument(c_type, word, choices):
    """Any value, except for a capacity or a size that claims more memory than there is."""
    if word in ("capacity", "size") and "*" not in c_type:
        return SCALARS[c_type](choices.choice([-1, 0, 1, ROOM, ROOM]))
    if word == "type":
        return choices.choice([-1, 0, 8, 9, 10, 11, 11, 12])
    if "*" not in c_type:
        return SCALARS[c_type](choices.choice(NUMBERS[c_type]))
    if choices.random() < 0.2:
        return None
    if c_type == "const char *":
        return choices.choice([b"", b"heat", b"flux", b"TSM", b"\xff\n$<"])
    return np.resize(choices.choices([0, 0, 1, 2, 3, -1], k=5), ROOM).astype("i8").ctypes


def outcome(function, *arguments):
    """The result and the kind of error, which must be the caller's fault."""
    library.MeshportFail(api.MeshportErrorAbsent, b"", 0)
    result = function(*arguments)
    assert library.MeshportLastErrorKind() != api.MeshportErrorInternal, library.MeshportLastError()
    return result, library.MeshportLastError().decode(errors="replace")


def call(prototype, handle, choices):
    name, result, parameters = prototype
    function = library[name]
    function.restype = None if result == "void" else SCALARS.get(result, ctypes.c_void_p)
    others = [argument(*parameter, choices) for parameter in parameters[1:]]
    return outcome(function, c_int64(handle), *others)


def family_of(name):
    if name.startswith(("MeshportMesh", "MeshportDiff")):
        return name.removeprefix("Meshport")[:4]
    return name[:3].replace("Mes", "Gmf")


FAMILIES = ["Gmf", "Msh", "Sth", "Iga", "Hyb", "Mesh", "Diff"]


def test_wrong_handles():
    handles = {family: opener(family, False)() for family in FAMILIES}
    api.MeshportAbandon(closed := start_msh())
    choices, calls = random.Random(1), [one for one in CALLS if one[0] != "MeshportAbandon"]
    for prototype in calls:
        others = [handles[family] for family in FAMILIES if family != family_of(prototype[0])]
        for handle in [0, -1, closed, 2**40, -(2**63), *others]:
            result, message = call(prototype, handle, choices)
            assert not result and f"handle {handle} is not" in message, prototype[0]
    assert len(calls) > 120 and all(map(api.MeshportAbandon, handles.values()))


@pytest.mark.parametrize("writes", [False, True], ids=["reading", "writing"])
@pytest.mark.parametrize("family", FAMILIES)
def test_wrong_arguments(family, writes):
    start, choices, successes = opener(family, writes), random.Random(2), 0
    own = [one for one in CALLS if family_of(one[0]) == family and "Abandon" not in one[0]]
    close = next(one for one in own if "Close" in one[0])
    for prototype in [one for one in own if "Close" not in one[0]] * 60:
        handle = start()
        result, message = call(prototype, handle, choices)
        successes += bool(result)
        assert not (result and message)
        call(close, handle, choices)
    assert successes > 0


def test_null_names():
    choices = random.Random(3)
    for name, _, parameters in prototypes(*HEADERS):
        if parameters[:1] == [("const char *", "path")]:
            others = [argument(*parameter, choices) for parameter in parameters[1:]]
            assert outcome(library[name], None, *others) == (0, "the file name is a null pointer")
    assert "null" in outcome(library.GmfOpenMesh, None, 1, None, None)[1]
    assert "null" in outcome(library.MeshportSetOption, None, None)[1]


@pytest.mark.parametrize("writes", [False, True], ids=["reading", "writing"])
def test_variadic_and_fortran_calls(writes):
    file, nulls = opener("Gmf", writes)(), [None] * 12
    way, place = "Set" if writes else "Get", (c_double * 64)()
    line, block = library[f"Gmf{way}Lin"], library[f"Gmf{way}Block"]

    def by_block(handle, keyword, first, last, *groups):
        ends = c_int64(first), c_int64(last)
        return outcome(block, c_int64(handle), keyword, *ends, 0, None, None, *groups)

    def fails(found, words):
        assert not found[0] and words in found[1], found

    row = [api.GmfDoubleVec, 4, place, byref(place, 32)]
    for handle, keyword, words in [
        *[(handle, 4, "is not") for handle in (0, -1, 9999, start_msh())],
        *[(file, keyword, "is not a keyword") for keyword in (0, 241, 2**31 - 1, -(2**31))],
    ]:
        for function in (line, library.GmfStatKwd):
            fails(outcome(function, c_int64(handle), keyword, *nulls), words)
        fails(by_block(handle, keyword, 1, 2, *row), words)
        fails(outcome(library.GmfSetKwd, c_int64(handle), keyword, c_int64(1), *nulls), words)
        for name in ["gotokwd", "statkwd", "setkwd", "getline", "setline", "getblock", "setblock"]:
            addresses = byref(c_int64(handle)), byref(c_int(keyword))
            fails(outcome(library[f"gmf{name}f77_"], *addresses, *nulls), words)
            fails(outcome(library[f"gmf{name}f77_"], *nulls), "handle 0")
    for first, last in [(0, 1), (2, 1), (1, 99), (-(2**63), 2**63 - 1)]:
        fails(by_block(file, 4, first, last, *row), "are not among")
    fails(by_block(file, 4, 1, 2, api.GmfDoubleVec, 4, None, place), "null")
    fails(by_block(file, 4, 1, 2, api.GmfDoubleVec, 4, place, None), "null")
    fails(by_block(file, 4, 1, 2, api.GmfDoubleVec, -4, place, place), "width")
    fails(by_block(file, 4, 1, 2, api.GmfArgTab, *nulls), "null")
    fails(by_block(file, 4, 1, 2, 77, place, place), "not the code")
    if writes:
        solution = [c_int64(file), api.GmfSolAtVertices, c_int64(1), 1]
        fails(outcome(library.GmfSetKwd, *solution, None), "null")
        assert library.GmfSetKwd(*solution, byref(c_int(1)))
    else:
        assert library.GmfGotoKwd(c_int64(file), api.GmfSolAtVertices)
    fails(outcome(line, c_int64(file), api.GmfSolAtVertices, None), "null")
    assert library.GmfCloseMesh(c_int64(file)) == (not writes)
