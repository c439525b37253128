"""The Python package's `read`, beside meshio's."""

import importlib
import sys
import warnings
from collections.abc import Iterator
from functools import partial

import gmsh
import meshio
from gmsh_mesh import meshed_cube, session
from report import Result
from timing import ROOT, TOOL, median_seconds, output


def save_each_form() -> dict[str, str]:
    """The cube's file in each form."""
    files = {}
    cube = meshed_cube()
    with session():
        gmsh.open(str(cube))
        for binary, encoding in enumerate(["text", "binary"]):
            files[f"MSH 4.1 {encoding}"] = f"{encoding}.msh"
            gmsh.option.setNumber("Mesh.Binary", binary)
            gmsh.write(f"{encoding}.msh")

    for encoding, name in [("text", "cube.mesh"), ("binary", "cube.meshb")]:
        files[f"GMF {encoding}"] = name
        output(TOOL, "convert", cube, name)
    return files


def python() -> Iterator[Result]:
    output(sys.executable, "-m", "pip", "install", "--no-deps", "--target", "package", ROOT)
    sys.path.insert(0, "package")
    meshport = importlib.import_module("meshport")
    warnings.simplefilter("ignore", meshport.LossWarning)

    for form, name in save_each_form().items():
        # meshio would first try a .msh file as one of Ansys.
        peer_format = "gmsh" if name.endswith(".msh") else "medit"

        ours = median_seconds(partial(meshport.read, name), rounds=5)
        theirs = median_seconds(partial(meshio.read, name, peer_format), rounds=5)
        yield Result(f"Python, {form} read", "s", ours, "meshio", theirs)
