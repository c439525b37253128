"""Released names keep their meaning, and released files their values. See released/README.md."""

import json
import os
import shutil
from pathlib import Path

import pytest
from programs import ROOT, made, run, saved
from released import c_headers, fortran, lists, package, reading
from test_packaging import packages

PROBE_SOURCE = lists.HERE / "probe.c"
SYSTEM_LIBRARIES = ["-lm", "-lpthread", "-ldl"]

SHELL_FUNCTIONS = r"""
has() {
    test -e "${2:-.}" || return 2
    cat $2 | tr -s ' \n' '  ' | grep --text --fixed-strings --word-regexp -e "$1" >/dev/null
}
fails() {
    status=0
    "$@" || status=$?
    test $status = 1
}
"""


@pytest.fixture
def prefix():
    return packages() / "archive"


def each_context(name):
    """Runs a test for each context of a list, with the lines of all releases."""
    found = lists.promised(name)
    assert found, f"no release has {name}"
    return pytest.mark.parametrize("context,lines", found.items(), ids=list(found))


def each_context_by_release(name):
    """Runs a test for each context of a list that concerns one release's own files."""
    cases = [
        pytest.param(release / "files", context, lines, id=f"{release.name}-{context}")
        for release in lists.RELEASES
        if (release / name).exists()
        for context, lines in lists.read(release / name).items()
    ]
    assert cases, f"no release has {name}"
    return pytest.mark.parametrize("files,context,lines", cases)


def assert_all_among(lines, found):
    """Each line is a name, a colon and a value. `found` may have further names."""
    expected = dict(line.split(": ", 1) for line in lines)
    actual = dict(line.split(": ", 1) for line in found)
    assert {name: actual.get(name) for name in expected} == expected


def shared_library(prefix):
    return [f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib", "-lmeshport"]


def mpi_layer(prefix):
    """The objects of the MPI layer, compiled as a user's project does."""

    def make(folder):
        folder.mkdir()
        run(
            "mpicc", f"-I{prefix}/include", "-c", *prefix.glob("share/meshport/mpi/*.c"), cwd=folder
        )

    return sorted(made("released-mpi", make).glob("*.o"))


@each_context_by_release("values.txt")
def test_file_reads_as_it_did(files, context, lines):
    assert_all_among(lines, reading.values(files / context))


@pytest.mark.parametrize("release", lists.RELEASES, ids=lambda release: release.name)
def test_every_kept_file_has_its_values(release):
    names = {path.name.removesuffix(".rows") for path in (release / "files").iterdir()}
    assert names == set(lists.read(release / "values.txt"))


@each_context_by_release("info.txt")
def test_json_for_scripts(files, context, lines):
    assert_all_among(lines, reading.summary(files / context))


@each_context("paths.txt")
def test_installed_paths(prefix, context, lines):
    assert [line for line in lines if not any(map(Path.is_file, prefix.glob(line)))] == []


@each_context("symbols.txt")
def test_symbols(prefix, context, lines):
    """The linker is asked, since a library's name may stand for a script that names others."""
    code = [f"extern char {name}[];\nchar *address_of_{name} = {name};" for name in lines]
    source = saved("symbols.c", "\n".join([*code, "int main(void) { return 0; }\n"]))

    # The modules' own archive calls the shared library.
    others = shared_library(prefix) if context == "libmeshport_fortran.a" else []
    run("gfortran", source, f"-L{prefix}/lib", f"-l:{context}", *others, *SYSTEM_LIBRARIES)


@each_context("keywords.txt")
def test_table_of_keywords(prefix, context, lines):
    assert_all_among(lines, package.observe_keywords(prefix)[context])


@each_context("c.txt")
def test_header(prefix, context, lines):
    header, *flags = context.split()
    source = saved("names.c", c_headers.source(header, lines))

    compiler = "cc"
    libraries = shared_library(prefix)
    if "mpi" in header:
        compiler = "mpicc"
        flags += ["-DOMPI_SKIP_MPICXX", "-DMPICH_SKIP_MPICXX"]
        libraries = [*mpi_layer(prefix), *libraries]

    for language, standard in (("c", "c11"), ("c++", "c++11")):
        compiling = [f"-std={standard}", f"-I{prefix}/include", *flags, "-x", language, source]
        run(compiler, *compiling, "-x", "none", *libraries)


@each_context("fortran.txt")
def test_fortran(prefix, context, lines):
    sources = [saved("names.f90", fortran.source(context, lines))]

    compiler = "gfortran"
    if "mpi" in context:
        compiler = "mpifort"
        sources = [prefix / "include/meshport_mpi.f90", *sources, *mpi_layer(prefix)]

    libraries = [prefix / "lib/libmeshport_fortran.a", *shared_library(prefix)]
    run(compiler, "-ffree-line-length-none", f"-I{prefix}/include", *sources, *libraries)
    assert run("./a.out").stdout == ""


@each_context("cmake.txt")
def test_cmake(prefix, context, lines):
    saved("CMakeLists.txt", package.cmake_project(context, lines))
    run("cmake", "-S", ".", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}")


@each_context("features.txt")
def test_cargo_features(context, lines):
    metadata = run("cargo", "metadata", "--no-deps", "--format-version=1", cwd=ROOT).stdout
    crates = {crate["name"]: crate for crate in json.loads(metadata)["packages"]}
    features = crates["meshport"]["features"]

    found = features if context == "features" else features[context]
    assert [line for line in lines if line not in found] == []


@each_context_by_release("commands.txt")
def test_commands(prefix, files, context, lines):
    def make_probe(folder):
        folder.mkdir()
        flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", f"-I{prefix}/include"]
        run("cc", *flags, PROBE_SOURCE, "-o", folder / "probe", *shared_library(prefix))

    environment = {
        "PATH": f"{prefix}/bin:{made('released-probe', make_probe)}:{os.environ['PATH']}",
        "PKG_CONFIG_PATH": prefix / "lib/pkgconfig",
        "PROBE_SOURCE": PROBE_SOURCE,
    }
    for number, line in enumerate(lines):
        folder = shutil.copytree(files, str(number))
        run("sh", "-exc", SHELL_FUNCTIONS + line, env=environment, cwd=folder)
