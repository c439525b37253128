"""Runs the benchmarks and prints each result beside its peer's, from the same run.

With no argument it runs them all and updates the docs. An argument picks one of `PARTS`.
"""

import importlib.util
import os
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import gmsh
import numpy as np
from mesh_tools import check, diff, reorder, view
from partitions import mpi
from python_reads import python
from report import Result, draw, heading, line
from timing import GMF_SIDE, MSH_SIDE, RELEASE, ROOT, as_process, built, figures, output, seconds
from vtkmodules.vtkFiltersSources import vtkSphereSource
from vtkmodules.vtkIOGeometry import vtkSTLReader, vtkSTLWriter
from vtu import vtk

FORMATS = [("4.1", 0), ("4.1", 1), ("2.2", 0), ("2.2", 1)]
# A sphere with this many rings has about a million triangles.
STL_SIDE = 710


def gmf() -> Iterator[Result]:
    package = importlib.util.find_spec("pyLibMeshb")
    assert package and package.origin
    libraries = RELEASE / "libmeshport.so", Path(package.origin).parent / "_libmeshb.so"
    for row in output(built("gmf"), *libraries, GMF_SIDE).splitlines():
        job, unit, ours, peer, theirs = row.split("\t")
        yield Result(job, unit, float(ours), peer, float(theirs))


def time_gmsh(version: str, binary: int) -> tuple[float, float]:
    """Gmsh's seconds to read ours.msh, and to write it as theirs.msh."""
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.MshFileVersion", float(version))
    gmsh.option.setNumber("Mesh.Binary", binary)
    reads, writes = [], []
    for source in ["ours.msh", "theirs.msh", "theirs.msh", "theirs.msh"]:
        gmsh.clear()
        reads.append(seconds(lambda source=source: gmsh.open(source)))  # type: ignore[misc]
        Path("theirs.msh").unlink(missing_ok=True)
        writes.append(seconds(lambda: gmsh.write("theirs.msh")))
    gmsh.finalize()
    return statistics.median(reads[1:]), statistics.median(writes[1:])


def msh() -> Iterator[Result]:
    """Both read the file as Gmsh writes it."""
    program = built("formats")
    for version, binary in FORMATS:
        name = f"MSH {version} {'binary' if binary else 'text'}"
        form = [MSH_SIDE, version.replace(".", ""), binary]
        [written] = figures(program, "write", "ours.msh", *form)
        theirs = time_gmsh(version, binary)
        [read] = figures(program, "read", "theirs.msh", MSH_SIDE)
        yield Result(f"{name} read", "s", read, "Gmsh", theirs[0])
        yield Result(f"{name} write", "s", written, "Gmsh", theirs[1])
        [memory] = figures(program, "memory", "theirs.msh", MSH_SIDE)
        size = Path("theirs.msh").stat().st_size / 1e6
        yield Result(f"{name} read by range, memory", "MB", memory, "the file", size)


def tags() -> Iterator[Result]:
    program = built("formats")
    for binary in (0, 1):
        job = [program, "tags", "tags.msh", MSH_SIDE, 41, binary]
        [dense] = figures(*job, 1, 0)
        for kind, gap, is_shuffled in [("sparse", 1000, 0), ("shuffled", 1, 1)]:
            name = f"MSH 4.1 {'binary' if binary else 'text'} read, {kind} tags"
            yield Result(name, "s", figures(*job, gap, is_shuffled)[0], "dense tags", dense)


def sth() -> Iterator[Result]:
    ours, bare = figures(built("formats"), "sth", "cube.sth", GMF_SIDE)
    yield Result("STH read", "s", ours, "bare I/O", bare)


def hybmesh() -> Iterator[Result]:
    def with_element_tree() -> list[object]:
        arrays = ElementTree.parse("square.hmg").iterfind(".//*[@type]")
        kinds = {"double": np.float64, "int": np.int32}
        return [np.fromstring(one.text or "", kinds[one.attrib["type"]], sep=" ") for one in arrays]

    [ours] = figures(built("formats"), "grid", "square.hmg", GMF_SIDE)
    theirs = statistics.median(seconds(with_element_tree) for _ in range(5))
    yield Result("HybMesh text read", "s", ours, "ElementTree", theirs)


def convert() -> Iterator[Result]:
    output(built("formats"), "write", "cube.msh", MSH_SIDE, 41, 0)
    # meshio's writer fails on the nodes' entities, which its own reader adds.
    script = "import meshio; mesh = meshio.read('cube.msh', 'gmsh'); mesh.point_data = {}; "
    script += "mesh.write('cube.meshb')"
    theirs = as_process(sys.executable, "-c", script)
    ours = as_process(RELEASE / "meshport", "convert", "cube.msh", "cube.meshb")
    size = Path("cube.meshb").stat().st_size / 1e6
    yield Result("convert MSH text to .meshb", "s", ours[0], "meshio", theirs[0])
    yield Result("convert MSH text to .meshb, memory", "MB", ours[1], "the .meshb", size)


def stl() -> Iterator[Result]:
    sphere = vtkSphereSource()
    sphere.SetThetaResolution(STL_SIDE)
    sphere.SetPhiResolution(STL_SIDE)

    def read_by_vtk() -> None:
        reader = vtkSTLReader()
        reader.SetFileName("sphere.stl")
        reader.Update()

    writer = vtkSTLWriter()
    writer.SetInputConnection(sphere.GetOutputPort())
    writer.SetFileName("sphere.stl")

    for encoding, choose in [
        ("text", writer.SetFileTypeToASCII),
        ("binary", writer.SetFileTypeToBinary),
    ]:
        choose()
        writer.Write()

        ours = as_process(RELEASE / "meshport", "check", "--quick", "sphere.stl")[0]
        theirs = statistics.median(seconds(read_by_vtk) for _ in range(3))
        yield Result(f"STL {encoding} read", "s", ours, "VTK", theirs)


def scale() -> Iterator[Result]:
    """Ten times the size of the MSH cube, for every streaming path."""
    program, tool, sizes = built("formats"), RELEASE / "meshport", []
    for side in (MSH_SIDE, round(10 ** (1 / 3) * (MSH_SIDE - 1)) + 1):
        output(program, "write", "cube.msh", side, 41, 1)
        sizes.append([as_process(tool, "convert", "cube.msh", "cube.mesh")])
        Path("cube.msh").unlink()
        sizes[-1].append(as_process(tool, "convert", "cube.mesh", "cube.meshb"))
    for name, small, large in zip(["MSH binary to .mesh", ".mesh to .meshb"], *sizes, strict=True):
        yield Result(f"convert {name}, 10 times the size", "s", large[0], "1 time", small[0])
        yield Result(f"convert {name}, 10 times the size", "MB", large[1], "1 time", small[1])


def shapes() -> Iterator[Result]:
    """Files of an awkward shape, against a tenth of their size or against the usual shape."""
    program, tool = built("many_groups", folder="capi-tests"), RELEASE / "meshport"
    sizes = []
    for groups in (10_000, 100_000):
        sizes.append([as_process(program, "many.msh", groups, 41, 0)])
        sizes[-1].append(as_process(tool, "convert", "many.msh", "cube.meshb"))
    for name, small, large in zip(["write and read", "convert"], *sizes, strict=True):
        yield Result(f"{name} 100,000 MSH groups", "s", large[0], "10,000", small[0])
    output(built("formats"), "write", "cube.msh", MSH_SIDE, 41, 0)
    Path("line.msh").write_bytes(Path("cube.msh").read_bytes().replace(b"\n", b" "))
    quick = [tool, "check", "--quick"]
    joined, usual = (as_process(*quick, name)[0] for name in ["line.msh", "cube.msh"])
    yield Result("check MSH text on one line", "s", joined, "a row to a line", usual)


def calls() -> Iterator[Result]:
    """One call for each part of a file, against a tenth of the parts or against one for all."""
    program = built("scaling")

    def timed(job: str, size: int) -> float:
        return figures(program, job, size, "parts")[0]

    for job in output(program).split():
        if job != "MshAllGroups":
            small, large = timed(job, 2_000), timed(job, 20_000)
            yield Result(f"20,000 calls of {job}", "s", large, "2,000", small)

    by_group, at_once = timed("MshGetField", 2_000), timed("MshAllGroups", 2_000)
    yield Result("MshGetField for each of 2,000 groups", "s", by_group, "one call", at_once)

    # Rust's calls that add to a mesh, each with one triangle.
    command = ["cargo", "bench", "--locked", "--manifest-path", ROOT / "Cargo.toml"]
    few, small, many, large = figures(*command, "--bench", "msh_calls")
    yield Result(f"add {many:,.0f} MSH triangles one by one", "s", large, f"{few:,.0f}", small)


PARTS = [
    *[gmf, msh, tags, sth, hybmesh, stl, vtk, convert],
    *[check, diff, view, reorder],
    *[mpi, python, scale, shapes, calls],
]


def main() -> None:
    results = []
    print(heading())
    named = {part.__name__: part for part in PARTS}
    for name in sys.argv[1:] or named:
        with tempfile.TemporaryDirectory(dir=ROOT / "target") as folder:
            os.chdir(folder)
            for result in named[name]():
                print(line(result), flush=True)
                results.append(result)
    if not sys.argv[1:]:
        (ROOT / "docs" / "performance.svg").write_text(draw(results))
        page = ROOT / "docs" / "performance.md"
        method = page.read_text().partition(heading())[0]
        page.write_text(method + "\n".join([heading(), *map(line, results)]) + "\n")


if __name__ == "__main__":
    main()
