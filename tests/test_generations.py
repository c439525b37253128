"""Programs of each libMeshb generation: with the vendored file, and only relinked."""

import struct
from pathlib import Path

import pytest
from programs import (
    INCLUDE,
    LIBRARY,
    LINK,
    ROOT,
    TOOL,
    WARNINGS,
    cases,
    made,
    program,
    run,
    saved,
    tables,
)
from project_headers import family, header_name, header_text, write_header
from test_packaging import packages

SOURCES = ROOT / "capi-tests" / "generations"
GENERATIONS = [503, 546, 550, 605, 700, 715, 724, 726, 727, 728, 729, 740, 762, 784, 800]
COMPILERS = {
    "C": ["cc", "-std=c99", "-pedantic", *WARNINGS],
    "C++": ["c++", "-xc++", "-std=c++11", "-pedantic", *WARNINGS],
}
FORTRAN = ["gfortran", *WARNINGS, "-Wno-unused-parameter", "-Wno-compare-reals"]
EXTENSIONS = ["mesh", "meshb"]
REFUSED = 3


def prefix():
    return packages() / "archive"


def vendored(generation):
    return prefix() / "share/meshport/vendored" / f"{family(generation)}.c"


def forms(generation):
    return [f"-DGENERATION={generation}", f'-DHEADER="{header_name(generation)}"', "-I."]


def libmeshbs_file(extension):
    """What libMeshb 8.05 writes for solver.c's mesh."""

    def make(path):
        solver = program("capi-tests/generations/solver.c", *forms(805)[:2], reference=True)
        run(solver, "write", "by_lines", path)

    return made(f"solver.{extension}", make)


def switched(generation, source="solver.c", language="C", link=LINK):
    write_header(generation)
    sources = [SOURCES / source, vendored(generation)]
    run(*COMPILERS[language], *forms(generation), *sources, "-xnone", *link, "-o", "program")
    return Path("program").resolve()


def check_way(solver, way):
    for extension in EXTENSIONS:
        theirs = libmeshbs_file(extension)
        ours = Path(f"{way}.{extension}")
        assert run(solver, "read", way, theirs).stderr == ""
        assert run(solver, "write", way, ours).stderr == ""

        # libMeshb's line calls end a row of text with a blank, and its block calls do not.
        if extension == "mesh":
            assert ours.read_text().split() == theirs.read_text().split()
        else:
            assert ours.read_bytes() == theirs.read_bytes()


def check_refusal(solver, way):
    for extension in EXTENSIONS:
        previous = saved(f"previous.{extension}", "previous")
        for direction, path in (("read", libmeshbs_file(extension)), ("write", previous)):
            message = run(solver, direction, way, path, status=REFUSED).stderr
            assert "was compiled for" in message and "vendored/libmeshb7.c" in message
        assert previous.read_text() == "previous"


@pytest.mark.parametrize("language", COMPILERS)
@pytest.mark.parametrize("generation", GENERATIONS)
def test_the_vendored_file_switches_a_project(generation, language):
    solver = switched(generation, language=language)
    for way in run(solver).stdout.split():
        check_way(solver, way)


@pytest.mark.parametrize("generation", [550, 724, 784])
def test_the_vendored_file_links_with_the_archive(generation):
    solver = switched(generation, link=[prefix() / "lib/libmeshport.a", "-lm", "-pthread", "-ldl"])
    for way in run(solver).stdout.split():
        check_way(solver, way)


def test_the_library_never_calls_a_name_that_a_vendored_file_defines():
    for library in (LIBRARY, prefix() / "lib/libmeshport.so"):
        relocations = run("objdump", "--dynamic-reloc", library).stdout.lower()
        assert "memcpy" in relocations

        # A program that is linked with the shared library holds its own copy of these tables.
        names = {word.split("@")[0] for word in relocations.split() if word.startswith("gmf")}
        assert names <= {"gmfmaxreftab"}


@pytest.mark.parametrize("generation", GENERATIONS)
def test_a_relinked_object_is_right_or_refused(generation):
    write_header(generation)
    run(*COMPILERS["C"], *forms(generation), SOURCES / "solver.c", *LINK, "-o", "solver")

    for way in run("./solver").stdout.split():
        if way == "by_lines" or generation >= 766:
            check_way("./solver", way)
        else:
            check_refusal("./solver", way)


@pytest.mark.parametrize("case", cases("capi-tests/generations/signs.c"))
def test_each_sign_of_older_type_codes(case):
    run(program("capi-tests/generations/signs.c"), case)


@pytest.mark.parametrize("language", COMPILERS)
@pytest.mark.parametrize(
    "generation,old,new,words",
    [
        (762, "GmfFloat 1", "GmfFloat 5", "GmfFloat is 1 up to libMeshb 7.64"),
        (729, "#define GmfFloat 1", "", "it does not define GmfFloat"),
        (740, "GmfIntTab 5", "GmfIntTab 9", "GmfIntTab is 5 or 7"),
        (715, "GmfGetBlock(int64_t, int, void *,", "GmfGetBlock(int64_t, int,", "its prototypes"),
        (550, "#define GmfFloat", "#define GmfInt 3\n#define GmfFloat", "use libmesh6.c"),
    ],
)
def test_a_header_that_cannot_be_placed(generation, old, new, words, language):
    assert old in header_text(generation)
    saved(header_name(generation), header_text(generation).replace(old, new))

    errors = run(*COMPILERS[language], "-I.", "-c", vendored(generation), status=1).stderr
    assert "meshport: " in errors and words in errors


@pytest.mark.parametrize("language", COMPILERS)
@pytest.mark.parametrize("generation", [550, 605, 740, 762, 784])
def test_a_trimmed_and_renamed_header(generation, language):
    signs = ("GmfFloat ", "GmfIntTab ", "GmfArgTab ")
    lines = header_text(generation).splitlines()
    saved("own.h", "".join(f"{line}\n" for line in lines if any(sign in line for sign in signs)))

    header = '-DMESHPORT_GMF_HEADER="own.h"'
    usual_flags = ["-DF77API", "-DRELEASE", "-DFORTRAN"]
    run(*COMPILERS[language], "-I.", header, *usual_flags, "-c", vendored(generation), "-o", "a.o")
    assert "GmfGetLin" in run("nm", "--defined-only", "a.o").stdout


@pytest.mark.parametrize("generation", [550, 605, 784, 800])
def test_the_vendored_file_beside_our_header(generation):
    sources = [SOURCES / "solver.c", vendored(generation)]
    run(*COMPILERS["C"], *forms(generation), f"-I{INCLUDE}", *sources, *LINK, "-o", "solver")

    for way in run("./solver").stdout.split():
        check_way("./solver", way)


def fortran_solver(generation, *link):
    run(*FORTRAN, f"-DGENERATION={generation}", SOURCES / "solver.F90", *link, "-o", "solver")
    return Path("solver").resolve()


def vendored_for_fortran(generation):
    write_header(generation)
    run(*COMPILERS["C"], "-I.", "-DF77API", "-c", vendored(generation), "-o", "vendored.o")
    return ["vendored.o", *LINK]


@pytest.mark.parametrize("generation", [605, 700, 715, 727, 740, 762, 766])
def test_fortran_with_the_vendored_file(generation):
    solver = fortran_solver(generation, *vendored_for_fortran(generation))
    check_way(solver, "by_lines")
    check_way(solver, "by_blocks")


@pytest.mark.parametrize("generation", [605, 715, 762])
def test_fortran_only_relinked(generation):
    solver = fortran_solver(generation, f"-L{prefix()}/lib", "-lMeshbf.7", "-pthread", "-ldl")
    check_way(solver, "by_lines")

    if generation >= 750:
        check_way(solver, "by_blocks")
    else:
        check_refusal(solver, "by_blocks")


def test_fortran_of_libmesh5():
    run(*FORTRAN, SOURCES / "libmesh5.f90", *vendored_for_fortran(550), "-o", "copy")
    original = saved("in.meshb", libmeshbs_file("meshb").read_bytes())

    assert run("./copy").stderr == ""
    assert Path("out.meshb").read_bytes() == original.read_bytes()


@pytest.mark.parametrize("version,printed", [(1, "4 0.5\n"), (2, "8 0.5\n")])
def test_cpp_compares_a_version_with_a_type(version, printed):
    path = saved("a.sol", f"MeshVersionFormatted {version}\nDimension 3\nTime\n0.5\n")
    assert run(program("capi-tests/generations/versions.cpp"), path).stdout == printed


def run_case(forks, case, path, version=2):
    return run(forks, case, env={"FILE_NAME": path, "FILE_VERSION": version}).stderr


def salomes_binary(version, number):
    """Its file of extra vertices and faulty edges. `number` packs how many vertices a row has."""
    rows = b"".join(
        struct.pack(f"=i{number}{len(vertices)}i", element, len(vertices), *vertices)
        for element, vertices in ((1, [11, 12, 13]), (2, [21, 22, 23, 24]))
    )
    start = struct.pack("=8i", 1, version, 3, 20, 3, 35, 32 + len(rows), 2)
    return start + rows + struct.pack("=7i", 81, 52 + len(rows), 2, 7, 8, 54, 0)


@pytest.mark.parametrize("header", ["its own", "ours"])
def test_salomes_rows_are_whole(header):
    if header == "ours":
        forks = program("capi-tests/generations/forks.c", *forms(546)[:2])
    else:
        forks = switched(546, "forks.c")

    for path in ("a.mesh", "a.meshb"):
        assert run_case(forks, "write_extra_vertices", path) == ""
        assert run_case(forks, "read_extra_vertices", path) == ""

    text = "ExtraVerticesAtTriangles 2 1 3 11 12 13 2 4 21 22 23 24 Fault_MultipleEdge 2 7 8 End"
    assert Path("a.mesh").read_text().split()[4:] == text.split()
    assert Path("a.meshb").read_bytes() == salomes_binary(2, "i")

    assert run_case(forks, "read_extra_vertices", saved("b.meshb", salomes_binary(1, "f"))) == ""


def test_a_withdrawn_keyword_keeps_its_rows():
    ours = program("capi-tests/generations/forks.c", *forms(546)[:2])

    for forks in (ours, switched(546, "forks.c")):
        for path in ("a.mesh", "a.meshb"):
            assert run_case(forks, "write_and_read_a_body", path) == ""


def test_salomes_rows_are_never_cut_silently():
    path = saved("a.meshb", salomes_binary(2, "i"))

    warnings = run(program("dump.c"), path, "line").stderr
    assert "one integer only" in warnings and "SALOME's Fault_MultipleEdge" in warnings
    assert "Comments" not in tables(path, "line")
    assert "Fault_MultipleEdge" in run(TOOL, "convert", path, "b.mesh").stderr


def test_a_table_of_20_types_is_not_overrun():
    text = f"MeshVersionFormatted 2 Dimension 3 SolAtVertices 1 25 {'1 ' * 25} {'0.5 ' * 25}"
    warning = run_case(switched(503, "forks.c"), "describe_25_fields", saved("a.sol", text))
    assert "the types of 20 of its 25 fields" in warning


def test_a_code_that_has_changed_its_meaning():
    forks = switched(503, "forks.c")
    for path in ("a.mesh", "a.meshb"):
        assert run_case(forks, "write_a_cubic_triangle", path) == ""
        assert run_case(forks, "read_a_cubic_triangle", path) == ""

    saved("edges.mesh", "MeshVersionFormatted 2 Dimension 3 EdgesP2 1 1 2 3 0 End")
    run(TOOL, "convert", "edges.mesh", "edges.meshb")
    run_case(forks, "find_no_cubic_triangle", "edges.meshb")


def test_the_name_of_7_31_for_the_bezier_basis():
    path = saved("a.mesh", "MeshVersionFormatted 2 Dimension 3 BezierMode 1 End")
    assert tables(path, "line") == {"BezierBasis": [[1]]}
