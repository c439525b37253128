"""Checking, comparing, drawing and renumbering a mesh, beside Gmsh where it does the same."""

from collections.abc import Iterator

import gmsh
from gmsh_mesh import meshed_cube, session
from report import Result
from timing import TOOL, as_process, built, figures, median_seconds, output, seconds

TETRAHEDRON = 4
# A cube with this many vertices along a side has just over 10 million tetrahedra.
VIEW_SIDE = 120


def check() -> Iterator[Result]:
    path = meshed_cube()

    def by_gmsh() -> None:
        gmsh.clear()
        gmsh.open(str(path))
        tags, _ = gmsh.model.mesh.getElementsByType(TETRAHEDRON)
        gmsh.model.mesh.getElementQualities(tags, "minSICN")

    with session():
        theirs = median_seconds(by_gmsh)
    yield Result("check a Gmsh mesh", "s", as_process(TOOL, "check", path)[0], "Gmsh", theirs)


def diff() -> Iterator[Result]:
    path = meshed_cube()
    output(TOOL, "convert", path, "other.meshb", "--reorder", "hilbert")

    ours = as_process(TOOL, "diff", path, "other.meshb")[0]
    checked = as_process(TOOL, "check", path)[0]
    yield Result("diff a Gmsh mesh and its renumbered copy", "s", ours, "check", checked)


def view() -> Iterator[Result]:
    output(built("gmf_calls"), "write", "large.meshb", VIEW_SIDE)

    ours = as_process(TOOL, "view", "large.meshb", "large.png")[0]
    checked = as_process(TOOL, "check", "large.meshb")[0]
    yield Result("view 10 million tetrahedra", "s", ours, "check", checked)


def renumber_by_gmsh(method: str) -> float:
    """Writes theirs.msh, and returns the seconds from the open on. Gmsh renumbers only nodes."""

    def renumber() -> None:
        gmsh.open(path)
        old_tags, new_tags = gmsh.model.mesh.computeRenumbering(method)
        gmsh.model.mesh.renumberNodes(old_tags, new_tags)
        gmsh.write("theirs.msh")

    path = str(meshed_cube())
    with session():
        return seconds(renumber)


def reorder() -> Iterator[Result]:
    path, program = meshed_cube(), built("assemble")
    [as_meshed] = figures(program, path)

    for method, gmsh_method in [("hilbert", "Hilbert"), ("rcm", "RCMK")]:
        ours = as_process(TOOL, "convert", path, "ours.msh", "--reorder", method)[0]
        yield Result(
            f"convert --reorder {method}", "s", ours, "Gmsh", renumber_by_gmsh(gmsh_method)
        )

        job = f"assembly loop, after {method}"
        [after_ours], [after_theirs] = (
            figures(program, name) for name in ["ours.msh", "theirs.msh"]
        )
        yield Result(job, "s", after_ours, "as meshed", as_meshed)
        yield Result(job, "s", after_ours, f"Gmsh's {gmsh_method}", after_theirs)
