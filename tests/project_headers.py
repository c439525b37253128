"""Headers as projects of each libMeshb generation keep them, cut down to what the tests use.

A generation is 100 times a release's version. The names, values and types are those releases'.
"""

from pathlib import Path

KEYWORDS = {
    "Vertices": 4,
    "Edges": 5,
    "Triangles": 6,
    "Corners": 13,
    "ExtraVerticesAtTriangles": 35,
    "SolAtVertices": 62,
    "Time": 78,
}


def family(generation):
    """The stem of the header and of the C file."""
    stems = {5: "libmesh5", 6: "libmesh6", 7: "libmeshb7", 8: "libmeshb8"}
    return stems[generation // 100]


def header_name(generation):
    return "libmesh7.h" if generation == 700 else f"{family(generation)}.h"


def type_codes(generation):
    if generation < 600:
        return {"Float": 1, "Double": 2}

    first = 8 if generation >= 766 else 1
    plain = ["Float", "Double", "Int", "Long"]
    codes = {name: first + index for index, name in enumerate(plain)}

    if 712 <= generation <= 728:
        codes |= {"DoubleTable": 5, "FloatTable": 6}
    elif 730 <= generation < 750:
        codes |= {"IntTab": 5, "LongTab": 6}
    elif generation >= 750:
        codes |= {f"{name}Vec": codes[name] + 4 for name in plain}
        codes |= {"IntTab": codes["IntVec"], "LongTab": codes["LongVec"], "ArgTab": 100}
    return codes


def macros(generation):
    values = {"Read": 1, "Write": 2, "Sca": 1, "Vec": 2, "SymMat": 3, "Mat": 4}
    values["MaxTyp"] = 20 if generation == 503 else 1000
    values["MaxKwd"] = {503: 79, 546: 81}.get(generation, "GmfLastKeyword - 1")

    named = {f"Gmf{name}": value for name, value in (values | type_codes(generation)).items()}
    if generation >= 781:
        named["FilStrSiz"] = 64
    return named


def keywords(generation):
    codes = dict(KEYWORDS)
    if generation == 503:
        codes["TrianglesP3"] = 25
    if generation == 546:
        codes["Body"] = 51
        codes["Fault_MultipleEdge"] = 81

    if generation < 726:
        codes["LastKeyword"] = 96
    elif generation < 728:
        codes["LastKeyword"] = 104
    else:
        codes["LastKeyword"] = 125
    return {f"Gmf{name}": code for name, code in codes.items()}


def prototypes(generation):
    wide = "long long" if generation == 700 else "int64_t"
    handle = "int" if generation < 700 else wide
    count = "long" if generation == 605 else handle
    path = "char *" if generation <= 700 else "const char *"

    begun = "long" if generation == 605 else "int"
    lines = f"{handle}, " if generation >= 727 else ""
    got = "void" if generation < 600 else "int"
    put = "void" if generation < 700 else "int"

    calls = [
        f"{handle} GmfOpenMesh({path}, int, ...)",
        f"int GmfCloseMesh({handle})",
        f"{count} GmfStatKwd({handle}, int, ...)",
        f"int GmfGotoKwd({handle}, int)",
        f"{begun} GmfSetKwd({handle}, int, {lines}...)",
        f"{got} GmfGetLin({handle}, int, ...)",
        f"{put} GmfSetLin({handle}, int, ...)",
    ]
    if generation < 600:
        return calls

    for name, range_from, map_from in (("Get", 721, 727), ("Set", 726, 726)):
        head = "int64_t, int64_t, " if generation >= range_from else ""
        head += "int, void *, " if generation >= map_from else ""
        head += "void *, " if generation >= 700 else ""
        calls.append(f"int Gmf{name}Block({handle}, int, {head}...)")
    return calls


def header_text(generation):
    lines = ["#include <stdint.h>"]
    lines += [f"#define {name} {value}" for name, value in macros(generation).items()]

    enumerators = (f"{name} = {code}" for name, code in keywords(generation).items())
    lines.append(f"enum GmfKwdCod {{ {', '.join(enumerators)} }};")

    # The first releases have no such guard, so C++ projects compile the library as C++ too.
    declarations = [f"extern {call};" for call in prototypes(generation)]
    if generation > 700:
        declarations = ["#ifdef __cplusplus", 'extern "C" {', "#endif", *declarations]
        declarations += ["#ifdef __cplusplus", "}", "#endif"]

    return "\n".join([*lines, *declarations, ""])


def write_header(generation, folder="."):
    path = Path(folder) / header_name(generation)
    path.write_text(header_text(generation))
    return path
