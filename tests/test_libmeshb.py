"""The same C programs against meshport and against libMeshb 8.05."""

import itertools
from pathlib import Path

import pytest
from programs import INCLUDE, WARNINGS, cases, corpus, dump, program, run, tables


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("way", ["line", "fortran", "block", "narrow"])
@pytest.mark.parametrize("version", [1, 2, 3, 4])
@pytest.mark.parametrize("extension", ["mesh", "meshb"])
def test_every_keyword_gives_the_same_bytes_and_values(extension, version, way):
    for dimension in (2, 3):
        ours, theirs = Path(f"ours.{extension}"), Path(f"theirs.{extension}")
        run(program("every_keyword.c"), ours, version, dimension, way)
        run(program("every_keyword.c", reference=True), theirs, version, dimension, way)
        assert ours.read_bytes() == theirs.read_bytes()
        by_block = way in ("block", "narrow")
        # Only the call that wrote them knows how many columns these have.
        shapes = ["Edges", "Triangles", "Quadrilaterals", "Tetrahedra", "Prisms", "Hexahedra"]
        open_ended = [f"ExtraVerticesAt{shape}" for shape in shapes]
        for reading in ("line", "block"):
            skipped = open_ended if by_block != (reading == "block") else []
            expected = dump(ours, reading, *skipped, reference=True)
            assert dump(theirs, reading, *skipped) == expected
            assert expected.count("\n") > 800


def cases_of(*sources):
    return [(source, case) for source in sources for case in cases(source)]


@pytest.mark.parametrize("source,case", cases_of("keep.c", "habits.c"))
def test_kept_behaviour(source, case):
    results = []
    for reference in (False, True):
        folder = Path(str(reference))
        folder.mkdir()
        printed = run(program(source, reference=reference), case, cwd=folder).stdout
        results.append((printed, files_in(folder)))
    assert results[0] == results[1]


@pytest.mark.parametrize("source,case", cases_of("mend.c", "process.c", "batches.c"))
def test_mended_behaviour(source, case):
    assert run(program(source), case).stdout == ""
    assert not list(Path().glob("*.tmp"))


@pytest.mark.parametrize("path", corpus("gmf/*/*.mesh*") + corpus("gmf/*/*.sol*"))
def test_real_files_give_libmeshbs_values(path):
    if path.name == "square_raf_g.mesh":
        found = tables(path)
        assert found["Vertices"][1] == [1, -1, 2] and found["RequiredVertices"] == [[5]]
    elif path.name == "1_2_1.mesh":
        assert [row[1] for row in tables(path)["Vertices"]] == [0, 0]
    else:
        for way in ("line", "block"):
            assert dump(path, way) == dump(path, way, reference=True)


@pytest.mark.parametrize(
    "compiler", [["cc", "-xc", "-std=c99"], ["c++", "-xc++", "-std=c++11"]], ids=["C", "C++"]
)
def test_headers_compile_alone(compiler):
    headers = [header for header in INCLUDE.glob("*.h") if "mpi" not in header.name]
    assert len(headers) >= 5
    for header, flags in itertools.product(headers, [[], ["-DGMF_API_2016", "-DTRANSMESH"]]):
        text = f"#include <{header.name}>\n" * 2 + "int main(void) { return 0; }\n"
        options = [*WARNINGS, "-pedantic", "-fsyntax-only", f"-I{INCLUDE}", *flags]
        run(*compiler, *options, "-", input=text)


def test_demo():
    mesh = INCLUDE.parent / "examples" / "cube.mesh"
    assert "6 tetrahedra" in run(program("examples/demo.c"), mesh, "out.solb").stdout
    assert tables("out.solb", reference=True)["SolAtVertices"][7] == [pytest.approx(3**0.5)]
