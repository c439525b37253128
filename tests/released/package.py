"""What an installed prefix holds: paths.txt, symbols.txt, keywords.txt and cmake.txt."""

import ctypes
import re

from programs import INCLUDE, ROOT, run

# Files that programs reach only through others, which may therefore be renamed or split.
INNER_FILES = re.compile(
    r"lib/libmeshport\.so\.\d+\..*|lib/cmake/meshport/(mpi|meshportTargets)\.cmake"
    r"|include/libmeshb_bindings\.mod|share/meshport/mpi/.*"
)


def observe_paths(prefix):
    paths = [str(path.relative_to(prefix)) for path in sorted(prefix.rglob("*")) if path.is_file()]
    public = [path for path in paths if not INNER_FILES.fullmatch(path)]
    return {"prefix": [*public, "share/meshport/mpi/*.c"]}


def observe_symbols(prefix):
    found = {}
    for library in [prefix / "lib/libmeshport.so", *sorted(prefix.glob("lib/*.a"))]:
        scope = "--dynamic" if library.suffix == ".so" else "--extern-only"
        table = run("nm", scope, "--defined-only", "--format=posix", library).stdout
        names = re.findall(r"^(\w+) [A-Za-z] ", table, re.M)

        # gfortran makes these for each derived type, and programs use none of those.
        found[library.name] = sorted(name for name in names if "_MOD___" not in name)
    return found


def keyword_table(library, name="GmfKwdFmt", width=3):
    """Each keyword's name, "i" if it has a count, and the letters of its line."""
    last_keyword = re.search(r"gmfmaxkwd=(\d+)", (INCLUDE / "libmeshb8.ins").read_text())
    table = (ctypes.c_char_p * width * (int(last_keyword[1]) + 1)).in_dll(library, name)

    # The older table has one more column for a name, which is the singular in libMeshb.
    return [[text.decode() for text in (row[0], row[-2], row[-1])] for row in table]


def observe_keywords(prefix):
    """Programs index these tables themselves, so their entries count as constants."""
    library = ctypes.CDLL(prefix / "lib/libmeshport.so")
    found = {}
    for name, width in (("GmfKwdFmt", 3), ("GmfOlderKwdFmt", 4)):
        table = keyword_table(library, name, width)
        found[name] = [f"{code}: {row}" for code, row in enumerate(table)]
    return found


def cmake_project(context, lines):
    """A project that runs the command `context`, and fails to configure unless every line holds."""
    # Looking for compilers and for MPI takes seconds, and libMeshb's package needs neither.
    languages = "NONE" if "libMeshb" in context else "C"
    code = ["cmake_minimum_required(VERSION 3.18)", f"project(released {languages})"]
    code += [f'set(source "{ROOT}")', context]

    for line in lines:
        kind, name, value = re.fullmatch(r"(\w+) (\S+) ?(.*)", line).groups()
        condition = {
            "target": f"TARGET {name}",
            "true": name,
            "variable": f'"${{{name}}}" STREQUAL "{value}"',
            "option": f'"$CACHE{{{name}}}" STREQUAL "{value}"',
        }[kind]
        code.append(f"if(NOT ({condition}))\n  message(SEND_ERROR [[{line}]])\nendif()")
    return "\n".join(code) + "\n"
