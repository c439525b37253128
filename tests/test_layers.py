"""Imports point down the layers, and the files of a folder form no circle. Nothing is compiled."""

import graphlib
import re
from collections import defaultdict
from pathlib import Path

import pytest
from programs import ROOT, saved

# From the bottom up. Any other folder of src is a format, and a format imports no other.
LAYERS = ["io", "rows", "text", "a format", "mesh", "capi", "bin"]

COMMENT_OR_LITERAL = re.compile(
    r"""//.*|/\*[\s\S]*?\*/|\bb?r(\#*)"[\s\S]*?"\1|"(?:\\[\s\S]|[^"\\])*"|'(?:\\.|[^'\\])'"""
)
UNIT_TESTS = re.compile(r"^#\[cfg\(test\)\]\nmod \w+ \{.*?^\}", re.M | re.S)
INNER_MODULE = re.compile(r"^(?:pub )?mod \w+ \{.*?^\}", re.M | re.S)
VISIBILITY = re.compile(r"\bpub\([^)]*\)")
USE = re.compile(r"\buse\s+([\w{][^;]*);")
ROOT_FILES = ("mod.rs", "lib.rs", "main.rs")


def code_of(file):
    return COMMENT_OR_LITERAL.sub(" ", file.read_text())


def flatten(tree):
    """The paths of a `use`, each without braces."""
    # Groups are opened from the inside, so each holds plain paths by the time it is reached.
    while group := re.search(r"((?:\w+::)*)\{([^{}]*)\}", tree):
        paths = [group[1] + path.strip() for path in group[2].split(",") if path.strip()]
        tree = tree[: group.start()] + ",".join(paths) + tree[group.end() :]
    return [path.strip().removesuffix("::self") for path in tree.split(",")]


class RustFile:
    """The paths that a file names, apart from those in its unit tests."""

    def __init__(self, file):
        code = UNIT_TESTS.sub("", code_of(file))
        code = VISIBILITY.sub("pub", code)

        # Within a module inside the file, the first `super` is the file itself.
        self.code = INNER_MODULE.sub(
            lambda module: re.sub(r"(?<!::)\bsuper::", "self::", module[0]), code
        )

        self.paths = []
        self.path_of_name = {}
        for tree in USE.findall(self.code):
            for item in flatten(tree):
                path, _, alias = item.partition(" as ")
                steps = path.split("::")
                self.paths.append(steps)
                self.path_of_name[alias or steps[-1]] = steps

        written_out = re.findall(r"\b\w+(?:::\w+)+", USE.sub("", self.code))
        self.paths += [path.split("::") for path in written_out]


class RustTree:
    """Which file imports from which, where a name that is re-exported counts at its origin."""

    def __init__(self, source):
        self.source = source
        files = [file for file in sorted(source.rglob("*.rs")) if file.name != "tests.rs"]
        self.files = {file: RustFile(file) for file in files}

    def imports(self):
        for file, content in self.files.items():
            origins = {self.origin(file, steps) for steps in content.paths}
            for origin in sorted(origins - {None, file}):
                yield file.relative_to(self.source), origin.relative_to(self.source)

    def origin(self, file, steps):
        """The file that defines what `file` names by a path; None for another crate."""
        first = steps[0]
        if first == "crate":
            return self.follow(self.crate_root(file), steps[1:])
        if first in ("self", "super") or self.child(file, first):
            return self.follow(file, steps)
        return None

    def follow(self, module, steps):
        if not steps:
            return module
        name, *rest = steps

        if name == "self":
            return self.follow(module, rest)
        if name == "super":
            return self.follow(self.parent(module), rest)
        if child := self.child(module, name):
            return self.follow(child, rest)

        if module.name in ROOT_FILES and name != "*":
            content = self.files[module]
            if name in content.path_of_name:
                return self.origin(module, content.path_of_name[name] + rest)

            for glob in (path for path in content.paths if path[-1] == "*"):
                origin = self.origin(module, glob)
                if origin and re.search(rf"\bpub [\w ]*\b{name}\b", self.files[origin].code):
                    return origin
        return module

    def first_known(self, *candidates):
        return next((file for file in candidates if file in self.files), None)

    def child(self, module, name):
        folder = module.parent if module.name in ROOT_FILES else module.with_suffix("")
        return self.first_known(folder / f"{name}.rs", folder / name / "mod.rs")

    def parent(self, module):
        folder = module.parent.parent if module.name in ROOT_FILES else module.parent
        return self.first_known(*(folder / name for name in ROOT_FILES), folder.with_suffix(".rs"))

    def crate_root(self, file):
        while parent := self.parent(file):
            file = parent
        return file


def imports_by_folder(source):
    """For each folder, which of its entries import which. A folder within it is one entry."""
    graphs = defaultdict(lambda: defaultdict(set))

    for file, origin in RustTree(source).imports():
        folder = next(folder for folder in file.parents if folder in origin.parents)
        user, used = (path.relative_to(folder).parts[0] for path in (file, origin))
        graphs[folder.as_posix()][user].add(used)
    return graphs


def calls_between(files):
    """Which C files name a function that which others define."""
    definition = re.compile(r"^(?!static)\w[\w *]*?(\w+)\([^;{]*\{", re.M)
    codes = {file.name: code_of(file) for file in files}
    homes = {name: file for file, code in codes.items() for name in definition.findall(code)}

    return {
        file: {homes[word] for word in re.findall(r"\w+", code) if word in homes} - {file}
        for file, code in codes.items()
    }


def circle_in(graph):
    """The files of one circle, each of which uses the next; empty if there is none."""
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1][::-1]
    return []


def imports_that_do_not_point_down(source):
    def height(folder):
        return LAYERS.index(folder if folder in LAYERS else "a format")

    # The files directly in src, such as the error type, are in no layer.
    return [
        f"{user} imports {used}"
        for user, imported in imports_by_folder(source)["."].items()
        for used in imported
        if (source / user).is_dir() and (source / used).is_dir() and height(used) >= height(user)
    ]


def test_imports_point_down():
    assert imports_that_do_not_point_down(ROOT / "src") == []


def test_the_files_of_a_folder_form_no_circle():
    graphs = imports_by_folder(ROOT / "src")
    assert "reader.rs" in graphs["gmf"]["provided.rs"]

    circles = {folder: circle_in(graph) for folder, graph in graphs.items()}
    assert {folder: circle for folder, circle in circles.items() if circle} == {}


def test_the_files_of_the_mpi_layer_form_no_circle():
    calls = calls_between(ROOT.glob("mpi/*.c"))

    assert "team.c" in calls["mesh.c"]
    assert circle_in(calls) == []


def crate(files):
    for name, code in {"lib.rs": "", **files}.items():
        Path("src", name).parent.mkdir(parents=True, exist_ok=True)
        saved(f"src/{name}", code)
    return Path("src").resolve()


@pytest.mark.parametrize(
    "code,is_circle",
    [
        ("use super::one::First;", True),
        ("use super::{two::Second, First};", True),
        ("use super::Renamed;", True),
        ("use crate::{io::Source, new::{one::{self}}};", True),
        ("fn make() { crate::new::First::new(); }", True),
        ('// super::First\nconst NAME: &str = "super::First";', False),
        ("#[cfg(test)]\nmod tests {\n    use crate::new::First;\n}", False),
        ("mod inner {\n    use super::First;\n}", False),
    ],
)
def test_a_circle_is_found_however_it_is_spelled(code, is_circle):
    source = crate(
        {
            "new/mod.rs": "pub use one::{First, Other as Renamed};\npub use two::Second;",
            "new/one.rs": "use super::Second;",
            "new/two.rs": code,
        }
    )
    circle = circle_in(imports_by_folder(source)["new"])
    assert set(circle) == ({"one.rs", "two.rs"} if is_circle else set())


def test_a_new_folder_counts_as_a_format():
    source = crate(
        {
            "gmf/mod.rs": "",
            "text/mod.rs": "",
            "mesh/mod.rs": "use crate::new::Reader;",
            "new/mod.rs": "use crate::{gmf::Keyword, text::Scanner};",
        }
    )
    assert imports_that_do_not_point_down(source) == ["new imports gmf"]


def test_a_circle_of_calls_is_found():
    files = [
        saved("one.c", "void *first(void) {\n    return second(1);\n}"),
        saved("two.c", "void *second(int\n    count) {\n    return first();\n}"),
    ]
    assert set(circle_in(calls_between(files))) == {"one.c", "two.c"}
