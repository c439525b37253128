"""The C calls from Python, as the headers declare them.

A NumPy array stands for a type, its values and its capacity. Results that come through pointers
are left out of a call, and are attributes of what it returns. A failure raises `Failure`.
"""

import ctypes
import os
import re
from types import SimpleNamespace

import numpy as np
from programs import INCLUDE, LIBRARY

SCALARS = {
    "int": ctypes.c_int,
    "int64_t": ctypes.c_int64,
    "uint64_t": ctypes.c_uint64,
    "double": ctypes.c_double,
    "MeshportErrorHandler": ctypes.c_void_p,
}
CODES = {np.dtype(name): 8 + at for at, name in enumerate(["f4", "f8", "i4", "i8"])}
library = ctypes.CDLL(LIBRARY)
library.MeshportSetErrorHandler(None, None)
library.MeshportLastError.restype = ctypes.c_char_p


class Failure(Exception):
    pass


def prototypes(*headers):
    """Each call's name, result and parameters, which are pairs of a C type and a name."""
    for header in headers:
        code = re.sub(r"/\*.*?\*/", "", (INCLUDE / header).read_text(), flags=re.S)
        for result, name, text in re.findall(r"^(\w[\w ]*?[ *])(\w+)\(([^)]*)\);", code, re.M):
            words = [" ".join(part.split()) for part in text.split(",") if part != "void"]
            parameters = [re.fullmatch(r"(.*?) ?(\w+|\.\.\.)", word).groups() for word in words]
            yield name, result.strip(), parameters


def pointer(value, c_type, kept):
    if isinstance(value, (str, os.PathLike)):
        return ctypes.c_char_p(os.fsencode(value))
    if isinstance(value, (list, tuple)):
        value = np.array(value, SCALARS[c_type.removeprefix("const ").removesuffix(" *")])
    kept.append(value)
    return ctypes.c_void_p(value.ctypes.data) if isinstance(value, np.ndarray) else value


def bind(name, result, parameters):
    function = library[name]
    function.restype = SCALARS.get(result, ctypes.c_void_p)

    def call(*given):
        given, arguments, results, kept = list(given), [], {}, []
        for c_type, word in parameters:
            if word == "type":
                array = np.ascontiguousarray(given[0]) if given[0] is not None else None
                size = 0 if array is None else array.size
                given[:1] = [11 if array is None else CODES[array.dtype], array, size]
            if c_type.removesuffix(" *") in SCALARS and "*" in c_type and not word.endswith("s"):
                results[word] = SCALARS[c_type.removesuffix(" *")]()
                arguments.append(ctypes.byref(results[word]))
            elif "*" in c_type:
                arguments.append(pointer(given.pop(0), c_type, kept))
            else:
                arguments.append(SCALARS[c_type](given.pop(0)))
        assert not given
        library.MeshportFail(10, b"", 0)
        value = function(*arguments)
        if message := library.MeshportLastError():
            assert not value
            raise Failure(message.decode(errors="replace"))
        if result == "const char *":
            value = ctypes.string_at(value).decode()
        found = {word: place.value for word, place in results.items()}
        return SimpleNamespace(result=value, **found) if found else value

    return call


HEADERS = [f"meshport{name}.h" for name in ["", "_mesh", "_msh", "_sth", "_iga", "_hybmesh"]]
api = SimpleNamespace(**{call[0]: bind(*call) for call in prototypes(*HEADERS)})
for header in [*HEADERS, "libmeshb8.h"]:
    text = (INCLUDE / header).read_text()
    for name, value in re.findall(r"#define (\w+) (-?\d+)$", text, re.M):
        setattr(api, name, int(value))
    for code, name in enumerate(re.findall(r"^   (Gmf\w+),$", text, re.M)):
        setattr(api, name, code)


def filled(call, *arguments, shape, kind="f8"):
    """The array that a call fills."""
    array = np.full(shape, -7, kind)
    call(*arguments, array)
    return array
