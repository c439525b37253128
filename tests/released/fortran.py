"""fortran.txt: what each module and include file offers.

`observe` makes the list from the sources. `source` turns it into a program that compares each
constant, and that holds a call of each procedure by position, by keyword and without its optional
arguments.
"""

import re

# A few names of each intrinsic module, for the modules that pass them on to programs.
INTRINSIC_NAMES = {
    "iso_c_binding": "c_int, c_int64_t, c_double, c_ptr, c_loc, c_funloc, c_null_char",
    "iso_fortran_env": "int32, int64, real32, real64, output_unit, error_unit",
}

PROCEDURE = re.compile(
    r"^(?:(\S+) )?(function|subroutine) (\w+)\((.*?)\)([^\n]*)\n(.*?)^end \2", re.M | re.S
)


def source(context, lines):
    """A program that prints the constants that differ, and compiles only if all else holds."""
    checks = []
    callers = []
    for line in lines:
        kind, name, rest = re.fullmatch(r"(\w+) (\w+) ?(.*)", line).groups()
        if kind == "constant":
            checks.append(f"if (.not. ({name} {rest} .and. kind({name}) == 4)) print *, '{line}'")
        elif kind == "name":
            checks.append(f"block\n{context}, only: {name}\nend block")
        elif kind in ("function", "subroutine"):
            callers.append(caller(f"caller_{len(callers)}", name, rest))
        else:
            raise ValueError(f"fortran.txt has an unknown kind of line: {line}")

    opening = [context, "implicit none"]
    if context.startswith("include"):
        opening.reverse()

    code = ["module callers", *opening, "contains", *callers]
    code += ["subroutine check", *checks, "end subroutine", "end module"]
    code += ["use callers, only: check", "call check", "end"]
    return "\n".join(code) + "\n"


def caller(own_name, name, signature):
    """A subroutine that has the released arguments, and hands them to today's procedure."""
    arguments, result = re.fullmatch(r"\((.*?)\)(?: -> (.*))?", signature).groups()
    declarations = arguments.split("; ") if arguments else []
    names = [re.search(r":: (\w+)", declaration)[1] for declaration in declarations]

    by_keyword = [f"{argument}={argument}" for argument in names]
    pairs = zip(by_keyword, declarations, strict=True)
    required = [argument for argument, declaration in pairs if "optional" not in declaration]

    # A caller's own arguments are all there, and its arrays need not be targets.
    code = [f"subroutine {own_name}({', '.join(names)})"]
    code += [re.sub(r", (optional|target|contiguous)", "", text) for text in declarations]
    for given in (names, by_keyword, required):
        call = f"{name}({', '.join(given)})"
        code.append(f"call take({call})" if result else f"call {call}")

    if result:
        # Unlike an assignment, an argument is never converted.
        code += ["contains", "subroutine take(result)", f"{result} :: result", "end subroutine"]
    return "\n".join([*code, "end subroutine"])


def observe(prefix):
    include = prefix / "include"
    found = {}
    for path in sorted(include.glob("*.ins")):
        found[f"include '{path.name}'"] = observe_include(path)

    modules = {}
    for path in sorted(include.glob("*.f90")):
        code = re.sub(r"&\n *", "", re.sub(r"^ *(!.*)?", "", path.read_text(), flags=re.M))
        modules |= re.findall(r"^module (\w+)\n(.*?)^end module", code, re.M | re.S)

    # Programs do not use this one.
    del modules["libmeshb_bindings"]
    for name in modules:
        found[f"use {name}"] = observe_module(name, modules, include)
    return found


def observe_include(path):
    code = path.read_text()
    lines = []
    for result, name in re.findall(r"^ +(\S+) (\w+)\n +external", code, re.M):
        lines.append(f"function {name}() -> {result}")
    for name, value in re.findall(r"parameter \((\w+)=(-?\d+)\)", code):
        # A new keyword raises the count.
        relation = ">=" if name == "gmfmaxkwd" else "=="
        lines.append(f"constant {name} {relation} {value}")
    return lines


def observe_module(module, modules, include):
    code = modules[module]
    lines = []

    for used in re.findall(r"^use (\w+)$", code, re.M):
        lines += observe_module(used, modules, include)
    for used, only in re.findall(r"^use, intrinsic :: (\w+)(?:, only: (.*))?", code, re.M):
        lines += [f"name {name}" for name in (only or INTRINSIC_NAMES[used]).split(", ")]
    for name in re.findall(r"^include '(.*)'", code, re.M):
        lines += observe_include(include / name)
    for name, value in re.findall(r"parameter :: (\w+) = (-?\d+)", code):
        lines.append(f"constant {name} == {value}")

    private = ", ".join(re.findall(r"^private :: (.*)", code, re.M)).split(", ")
    generic_names = {}
    for generic, specifics in re.findall(r"^interface (\w+)\nmodule procedure (.*)", code, re.M):
        generic_names |= dict.fromkeys(specifics.split(", "), generic)

    for result, kind, name, arguments, suffix, body in PROCEDURE.findall(code):
        public_name = generic_names.get(name, name)
        if public_name in private:
            continue

        declared = declarations(body)
        signature = "; ".join(declared[argument] for argument in re.findall(r"\w+", arguments))
        line = f"{kind} {public_name}({signature})"
        if kind == "function" and not result:
            named = re.search(r"result\((\w+)\)", suffix)
            result = declared[named[1] if named else name].split(" :: ")[0]
            result = result.replace("(:), allocatable", "(*)")
        lines.append(f"{line} -> {result}" if result else line)
    return lines


def declarations(body):
    """Each variable's declaration, on its own."""
    found = {}
    for attributes, variables in re.findall(r"^(.*) :: (.*)", body, re.M):
        for name, shape in re.findall(r"(\w+)(\(.*?\))?", variables):
            found[name] = f"{attributes} :: {name}{shape}"
    return found
