"""The generic Fortran procedures, with gfortran and Flang, and with default integers of 8 bytes."""

import gmsh
import numpy as np
import pytest
import vtk_files
from gmsh_files import save, session
from grids import cube, gmf
from mpi_programs import OPEN_MPI, layer, mpirun
from programs import INCLUDE, LINK, ROOT, WARNINGS, convert, made, run, saved, tables

GFORTRAN = ["gfortran", "-std=f2018", "-fcheck=all,no-array-temps", *WARNINGS]
GFORTRAN += ["-Wno-unused-parameter", "-Wno-compare-reals"]
FLANG = ["flang-new-19", "-Werror"]
LONG = ["-fdefault-integer-8"]
# gfortran warns of any plain `use iso_fortran_env` under that flag, with a warning without a name.
STORAGE = ["-Wno-error"]

# How the modules are compiled, and how the program. An installed module has no flag of the user's.
COMPILERS = {
    "gfortran": (GFORTRAN, GFORTRAN),
    "long-program": (GFORTRAN, GFORTRAN + LONG),
    "all-long": (GFORTRAN + LONG + STORAGE, GFORTRAN + LONG),
    "flang": (FLANG, FLANG),
}
MODULES = [
    "libmeshb7_mod",
    "libmeshb8_mod",
    "meshport",
    "meshport_mpi",
    "meshport_arrays",
    "meshport_arrays_mpi",
]
each_compiler = pytest.mark.parametrize("compiler", COMPILERS)


def modules(compiler):
    command = COMPILERS[compiler][0]

    def make(folder):
        folder.mkdir()
        for name in MODULES:
            run(*command, f"-I{INCLUDE}", "-c", INCLUDE / f"{name}.f90", cwd=folder)
        run("ar", "rcs", "libmodules.a", *folder.glob("*.o"), cwd=folder)

    return made(f"arrays{''.join(command)}", make)


def built(compiler, source, *more, **options):
    folder = modules(compiler)
    libraries = [folder / "libmodules.a", *more, *LINK[:-1]]
    return run(*COMPILERS[compiler][1], f"-I{folder}", ROOT / source, *libraries, **options)


def small_cube():
    points, tetrahedra = cube(2)
    return (
        gmf("cube.mesh", points, Tetrahedra=(tetrahedra, 1 + np.arange(48) // 24)),
        points,
        tetrahedra,
    )


@each_compiler
def test_arrays_of_every_kind_and_sections(compiler):
    convert(small_cube()[0], "plain.msh")
    with session("plain.msh") as model:
        tags, coordinates, _ = model.mesh.getNodes()
        save("named.msh")
        for name, values in [("height", coordinates[2::3]), ("place", coordinates)]:
            view = gmsh.view.add(name)
            gmsh.view.addHomogeneousModelData(view, 0, "", "NodeData", tags, values)
            gmsh.option.setNumber("PostProcessing.SaveMesh", 0)
            gmsh.view.write(view, "named.msh", append=True)

    built(compiler, "capi-tests/typed.f90")
    result = run("./a.out", status=None)
    assert result.returncode and "absent.mesh: no such file" in result.stderr

    written = tables("typed.meshb", reference=True)
    assert written["Vertices"] == [[1, 3, 7], [11, 13, 8], [21, 23, 9], [31, 33, 10]]
    assert written["Triangles"] == [[1, 2, 4, 0], [2, 3, 4, 0]]


@each_compiler
def test_the_example_serves_every_format(compiler):
    path, points, tetrahedra = small_cube()
    built(compiler, "examples/arrays.f90")

    for ending in ["mesh", "msh", "sth", "vtu"]:
        convert(path, f"in.{ending}")
        run("./a.out", f"in.{ending}", "out.vtu")

        heights = vtk_files.seen(vtk_files.read("out.vtu")).cell_data["element field 1"]
        assert heights == pytest.approx(points[tetrahedra, 2].mean(axis=1))


@pytest.mark.parametrize("compiler", ["gfortran", "flang"])
@pytest.mark.parametrize(
    "right, wrong",
    [
        ("integer, allocatable :: tetrahedra", "integer(c_int16_t), allocatable :: tetrahedra"),
        ("call meshport_read_points(file, points)", "call meshport_read_points(file, tetrahedra)"),
        ("call meshport_read_points(file, points)", "call meshport_read_points(file, heights)"),
        ("GmfTetrahedra, tetrahedra, references)", "GmfTetrahedra, tetrahedra, heights)"),
    ],
)
def test_a_wrong_kind_or_rank_does_not_compile(compiler, right, wrong):
    source = saved("wrong.f90", (ROOT / "examples/arrays.f90").read_text().replace(right, wrong))
    assert "o specific subroutine" in built(compiler, source.resolve(), status=1).stderr


@each_compiler
def test_under_mpi(compiler):
    path, points, _ = small_cube()
    run("mpicc.openmpi", *WARNINGS, "-c", ROOT / "capi-tests/start_mpi.c")

    libraries = run("mpicc.openmpi", "--showme:link").stdout.split()
    built(
        compiler,
        "capi-tests/typed_mpi.f90",
        "start_mpi.o",
        *layer(OPEN_MPI),
        *OPEN_MPI.libraries,
        *libraries,
    )
    mpirun(3, "./a.out", path)

    assert tables("places.solb", reference=True) == {"SolAtVertices": points.tolist()}
    seen = vtk_files.seen(vtk_files.read("places.pvtu"))
    assert seen.point_data["place"].tolist() == seen.points
