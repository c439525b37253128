"""c.txt: what each header declares under each setting of its macros.

`observe` makes the list from the preprocessor's output. `source` turns it into static assertions
that are both C and C++, so only the compiler decides whether a header still keeps to it.
"""

import itertools
import re

from programs import run, saved

SWITCHES = {
    "libmesh5.h": ["TRANSMESH", "F77_NO_UNDER_SCORE"],
    "libmesh6.h": ["TRANSMESH"],
    "libmeshb7.h": ["TRANSMESH", "GMF_API_2016"],
    "libmeshb8.h": ["TRANSMESH"],
    "libmeshb7_helpers.h": ["INT64", "REAL32"],
    "libmeshb8_helpers.h": ["INT64", "REAL32"],
}

# These count the keywords, so a new keyword raises them.
MAY_GROW = ["GmfMaxKwd", "GmfLastKeyword"]

PRELUDE = """\
#include <stddef.h>
#ifdef __cplusplus
template <class A, class B> struct same { enum { value = 0 }; };
template <class A> struct same<A, A> { enum { value = 1 }; };
#define SAME(a, b) (same<__typeof__(a), __typeof__(b)>::value)
#else
#define SAME(a, b) __builtin_types_compatible_p(__typeof__(a), __typeof__(b))
#define static_assert _Static_assert
#endif
int main(void) { return 0; }
"""


def source(header, lines):
    """A program that compiles and links only if every line holds."""
    code = [f"#include <{header}>", PRELUDE]
    for line in lines:
        kind, name, rest = re.fullmatch(r"(\w+) ([^ :]+):? ?(.*)", line).groups()
        conditions = []

        if kind == "macro":
            code.append(f"#ifndef {name}\n#error {line}\n#endif")
        if kind in ("macro", "enumerator"):
            if rest:
                # The size matters where a constant is a variadic argument.
                conditions = [f"(long long)({name}) {rest}", f"sizeof({name}) == sizeof(int)"]
        elif kind == "symbol":
            conditions = [f"SAME({name}, {rest})"]
            code.append(f"__typeof__({name}) *address_of_{name} = &{name};")
        elif kind == "type":
            conditions = [f"SAME({name}, {rest})"]
        elif kind == "enum":
            conditions = [f"sizeof(enum {name}) == sizeof(int)"]
        elif kind == "struct":
            code.append(f"typedef struct {{ {rest} }} released_{name};")
            conditions = same_fields(name, rest)
        elif kind == "expansion":
            code.append(f"enum {{ {rest} = 1 }};")
            conditions = [f"{name} == 1"]
        else:
            raise ValueError(f"c.txt has an unknown kind of line: {line}")

        code += [f'static_assert({condition}, "{line}");' for condition in conditions]
    return "\n".join(code) + "\n"


def same_fields(name, body):
    conditions = []
    for field in re.findall(r"(\w+)\)?(?:\[\d+\])*[,;]", body):
        conditions.append(f"offsetof({name}, {field}) == offsetof(released_{name}, {field})")
        conditions.append(f"SAME((({name} *)0)->{field}, ((released_{name} *)0)->{field})")
    return conditions


def observe(prefix):
    found = {}
    for header in sorted((prefix / "include").glob("*.h")):
        switches = [f"-D{switch}" for switch in SWITCHES.get(header.name, [])]
        for count in range(len(switches) + 1):
            for flags in itertools.combinations(switches, count):
                found[" ".join([header.name, *flags])] = observe_header(header, flags)
    return found


def observe_header(header, flags):
    macros, code = preprocessed(header, flags)
    lines = []

    enumerators = []
    for name, body in re.findall(r"enum (\w+) ?\{(.*?)\};", code):
        lines.append(f"enum {name}")
        enumerators += re.findall(r"(?:^|,) ?(\w+)", body)
    for body, name in re.findall(r"typedef struct \{ (.*?) \} (\w+);", code):
        lines.append(f"struct {name}: {body}")

    # Programs know a call by the name of its macro, whichever symbol that leads to.
    renamed = {body: name for name, body in macros.items()}
    for declaration in re.sub(r"(enum|typedef struct)[^{;]*\{.*?\}[^;]*;", "", code).split(";")[
        :-1
    ]:
        kind = "type" if "typedef " in declaration else "symbol"
        declaration = re.sub(r"\b(extern|typedef) ", "", declaration).strip()
        before, name, after = re.fullmatch(r"(.*?)(\w+)([)(\[].*)", declaration).groups()
        public_name = renamed.get(name, name)
        macros.pop(public_name, None)
        lines.append(f"{kind} {public_name}: {before}{after}")

    constants = dict.fromkeys(enumerators, "enumerator")
    for name, body in macros.items():
        if name == "call(name)":
            expansion = re.sub(r" ?## ?", "", body.replace("name", "solve"))
            lines.append(f"expansion call(solve): {expansion}")
        elif re.fullmatch(r"float|double|int\d+_t", body):
            lines.append(f"type {name}: {body}")
        elif body:
            constants[name] = "macro"
        else:
            lines.append(f"macro {name}")

    for name, value in zip(constants, values(header, flags, constants), strict=True):
        relation = ">=" if name in MAY_GROW else "=="
        lines.append(f"{constants[name]} {name} {relation} {value}")
    return lines


def preprocessed(header, flags):
    """The macros and the code that come from meshport's own headers."""
    macros = {}
    code = []
    is_ours = False
    for line in run("mpicc", "-E", "-dD", *flags, header).stdout.splitlines():
        if line.startswith("# "):
            is_ours = str(header.parent) in line
        elif is_ours and line.startswith("#define "):
            name, _, body = line.removeprefix("#define ").partition(" ")
            macros[name] = body.strip()
        elif is_ours and not line.startswith("#"):
            code += line.split()
    return macros, " ".join(code)


def values(header, flags, names):
    prints = "".join(f'printf("%d\\n", {name});\n' for name in names)
    code = f'#include <stdio.h>\n#include "{header}"\nint main(void) {{\n{prints}}}\n'
    run("mpicc", *flags, saved("values.c", code), "-o", "values")
    return run("./values").stdout.split()
