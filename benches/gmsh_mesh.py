"""A mesh straight from Gmsh, whose numbering has no locality."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import gmsh
from timing import ROOT

# A unit cube with cells of this size has about 2.5 million tetrahedra.
CELL_SIZE = 0.0121


@contextlib.contextmanager
def session() -> Iterator[None]:
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.Binary", 1)
    try:
        yield
    finally:
        gmsh.finalize()


def meshed_cube() -> Path:
    """Its binary MSH file. Meshing takes a minute or two, so the file is kept for later runs."""
    path = ROOT / "target" / f"gmsh-cube-{CELL_SIZE}.msh"
    if path.exists():
        return path

    with session():
        gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
        gmsh.model.occ.synchronize()
        gmsh.model.mesh.setSize(gmsh.model.getEntities(0), CELL_SIZE)
        gmsh.model.mesh.generate(3)
        gmsh.write("meshed.msh")
    return Path("meshed.msh").rename(path)
