"""Each form in which people and their programs save a file gives the clean file's mesh."""

import gzip
import re
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest
from gmsh_files import seen_by_gmsh, seen_by_us
from programs import ROOT, TOOL, convert, dump, made, program, refusal, run, saved, tables

from capi import api, filled

SAMPLES = ROOT / "tests" / "samples"
CUBE = ROOT / "examples" / "cube.mesh"
TEXTS = ["rich.mesh", "rich-2.2.msh", "rich-4.1.msh", "project.hmp"]


def spelled(old, new):
    """Respells a number wherever it stands alone."""
    return lambda text: re.sub(rf"(?<=\s){re.escape(old)}(?=\s)", new, text).encode()


FORMS = {
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 big-endian": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "tabs": lambda text: re.sub(r"(?<=\d) ", "\t", text).encode(),
    "blank lines": lambda text: (
        "\n" * ("?xml" not in text) + text.replace("\n", "\n \n")
    ).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "plus": spelled("1", "+1"),
    "bare point": spelled("1", "1."),
    "no leading zero": spelled("1.5", ".15e1"),
    "Fortran's D": spelled("1.5", "1500.0D-03"),
    "Fortran's bare exponent": spelled("1.5", "15" + "0" * 102 + ".-103"),
    "whole as real": spelled("2", "2.0"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip padded with zeros": lambda text: gzip.compress(text.encode()) + bytes(512),
    "gzip in two members": lambda text: b"".join(
        gzip.compress(part.encode()) for part in (text[:50], text[50:])
    ),
    "gzip of UTF-16": lambda text: gzip.compress(text.encode("utf-16")),
}


def through_its_own_calls(path, extension):
    if extension == ".msh":
        return seen_by_us(path)
    if extension != ".hmp":
        return dump(path, "line")
    file = api.HybOpen(path)
    points = filled(api.HybGetArray, file, 0, api.HybCoordinates, 0, 4, shape=8)
    return points.tolist(), api.HybStatFlow(file, 0), api.HybGetBoundaryName(file, 0, 0)


def seen(path, extension):
    """What its own calls, the libMeshb calls and the tool make of a file."""
    convert(path, "seen.msh", "--allow-loss")
    mesh = re.sub(r"\$Comments.*", "", Path("seen.msh").read_text(errors="replace"), flags=re.S)
    return through_its_own_calls(path, extension), dump(path), mesh


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", TEXTS)
def test_forms_of_text(name, form):
    clean = SAMPLES / name
    path = saved(name, FORMS[form](clean.read_text()))
    assert path.read_bytes() != clean.read_bytes()
    assert seen(path, clean.suffix) == seen(clean, clean.suffix)


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("word", ["NaN", "Infinity", "-inf"])
def test_values_that_are_not_finite_are_read_and_reported(name, word):
    first = re.compile(r"((Vertices|\$Nodes|<COORDS).*?\s)1\.5", re.S)
    text = first.sub(rf"\g<1>{word}", (SAMPLES / name).read_text(), count=1)
    assert str(tables(saved(name, text))["Vertices"][1][0]) == str(float(word))
    assert "not finite" in run(TOOL, "check", name, status=1).stderr


@pytest.mark.parametrize("name", TEXTS)
def test_decimal_commas_are_refused(name):
    path = saved(name, spelled("1.5", "1,5")((SAMPLES / name).read_text()))
    assert re.search(r":\d+: .*decimal point", refusal(path))


@pytest.mark.parametrize("extension", ["mesh", "meshb", "msh", "sth", "smsh", "iga", "hmg"])
def test_names_and_compression(extension):
    clean = Path(f"clean.{extension}")
    if extension == "iga":
        run(program("examples/iga.c"))
        Path("patch.iga").rename(clean)
    else:
        convert(CUBE, clean)
    Path("été 网格.msh").mkdir()
    for path in [
        saved(f"UPPER.{extension.upper()}", clean.read_bytes()),
        saved(f"été 网格.msh/ü.v2.{extension}", clean.read_bytes()),
        saved(f"packed.{extension}.gz", gzip.compress(clean.read_bytes())),
        saved("nameless", clean.read_bytes()),
    ]:
        assert dump(path) == dump(clean)
        convert(path, f"COPY.{extension.upper()}")
        assert dump(f"COPY.{extension.upper()}") == dump(clean)
    pointer = saved(clean, "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n")
    assert "git lfs pull" in refusal(pointer)


@pytest.mark.parametrize("rest", [b"more", bytes(200_000) + b"more"], ids=["at once", "padded"])
def test_other_bytes_after_gzip_are_refused(rest):
    packed = gzip.compress(CUBE.read_bytes())
    assert "broken gzip data" in refusal(saved("case.mesh.gz", packed + rest))


def test_a_fluent_mesh_is_named():
    assert "Fluent" in refusal(saved("case.msh", '(0 "Grid")\n(2 3)\n'))


@pytest.mark.parametrize("extension", ["mesh", "msh", "hmg"])
def test_a_decimal_comma_locale(extension):
    def make(folder):
        folder.mkdir()
        run("localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder / "de_DE")

    locale = {"LOCPATH": made("locales", make), "LC_ALL": "de_DE"}
    assert run(program("locale.c"), f"out.{extension}", env=locale).stdout == "1,5\n"
    assert "1.5" in Path(f"out.{extension}").read_text()


def volume(points, cells):
    corners = np.array(points)[np.array(cells, int)]
    return np.linalg.det(corners[:, 1:] - corners[:, :1]).sum() / 6


@pytest.mark.parametrize("extension", ["mesh", "meshb", "msh"])
def test_mmg_reads_ours_and_we_read_its(extension):
    ours, theirs = f"ours.{extension}", f"theirs.{extension}"
    convert(CUBE, ours, *["--format-version", "2.2"] * (extension == "msh"))
    metric = "MeshVersionFormatted 2 Dimension 3 SolAtVertices 8 1 1" + " 0.25" * 8
    size = "size.solb" if extension == "meshb" else "size.sol"
    convert(saved("metric.sol", metric), size)
    mmg = Path(sys.executable).parent / "mmg3d_O3"
    printed = run(mmg, "-in", ours, "-out", theirs, *["-met", size] * (extension != "msh")).stdout
    counts = dict(re.findall(r"NUMBER OF (VERTICES|TETRAHEDRA) +(\d+)", printed))
    mesh = tables(theirs)
    points, cells = (np.array(mesh[name])[:, :-1] for name in ["Vertices", "Tetrahedra"])
    assert counts == {"VERTICES": str(len(points)), "TETRAHEDRA": str(len(cells))}
    assert volume(points, cells - 1) == pytest.approx(1)
    assert {1, 2} <= {row[3] for row in mesh["Triangles"]}
    if extension != "msh":
        [solution] = Path().glob("theirs.sol*")
        assert len(cells) > 100 and len(tables(solution)["SolAtVertices"]) == len(points)


@pytest.mark.parametrize(
    "name,options",
    [("case.mesh", {}), ("case.meshb", {})]
    + [
        ("case.msh", {"file_format": kind, "binary": binary})
        for kind in ("gmsh", "gmsh22")
        for binary in (False, True)
    ],
)
def test_we_read_what_meshio_writes(name, options):
    cube = tables(CUBE)
    points = np.array(cube["Vertices"])[:, :3] / 3
    cells = np.array(cube["Tetrahedra"], np.int32)[:, :4]
    meshio.Mesh(points, [("tetra", cells - 1)]).write(name, **options)
    mesh = tables(name)
    assert (np.array(mesh["Vertices"])[:, :3] == points).all()
    assert (np.array(mesh["Tetrahedra"])[:, :4] == cells).all()
    convert(name, "ours.msh")
    assert len(seen_by_gmsh("ours.msh")[1][4, 0]) == 6
