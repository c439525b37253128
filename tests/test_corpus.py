"""Every corpus mesh in each version and encoding of GMF and MSH, judged by the programs that read
them. The truth is libMeshb's or Gmsh's reading of the original.

Few of the meshes come with values, so each gets a field on its points and one on its cells.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from judges import by_gmsh, by_libmeshb, by_meshio, by_mfem, by_mmg
from judges.seen import KINDS, Seen, in_order, places
from programs import convert, corpus, saved, tables

from capi import api


@dataclass(frozen=True)
class Form:
    version: str
    is_binary: bool

    def __str__(self):
        return f"{self.version}-{'binary' if self.is_binary else 'text'}"

    @property
    def is_msh(self):
        return "." in self.version

    def written(self, source, name, *flags):
        """Converts to `name`, which is given with the extension of GMF text."""
        target = Path(f"{self}-{name}")
        if self.is_msh:
            target = target.with_suffix(".msh")
        elif self.is_binary:
            target = target.with_suffix(f"{target.suffix}b")

        encoding = "--binary" if self.is_binary else "--ascii"
        convert(source, target, "--format-version", self.version, encoding, *flags)
        return target

    def stored(self, reals):
        """The reals as far as the form holds them."""
        if self.version == "1" and reals is not None:
            return reals.astype(np.float32)
        return reals


GMF_FORMS = [Form(version, is_binary) for version in "1234" for is_binary in (False, True)]
MSH_FORMS = [Form(version, is_binary) for version in ("2.2", "4.1") for is_binary in (False, True)]
MESHES = ["gmf/*/*.mesh*", "msh/*/*.msh", "iga/*.iga", "hybmesh/*.hmc"]

# libMeshb cannot read these, so our own reading of the original is the truth.
BEYOND_LIBMESHB = ["square_raf_g.mesh", "1_2_1.mesh"]


def add_fields(truth, path):
    """Gives every point and linear cell a value of its own, in `truth` and in a solution file."""
    truth.values = np.arange(len(truth.points)).reshape(-1, 1) / 3
    fields = {"SolAtVertices": truth.values}

    if truth.is_linear():
        for keyword, cells in truth.cells.items():
            numbers = np.arange(len(cells.nodes)).reshape(-1, 1)
            cells.values = KINDS[keyword].gmsh_type + numbers / 7
            fields[f"SolAt{keyword}"] = cells.values

    lines = ["MeshVersionFormatted 2", f"Dimension {2 if truth.is_declared_plane else 3}"]
    for keyword, values in fields.items():
        lines += [keyword, len(values), "1 1", *values.ravel().tolist()]

    # Mmg refuses an MSH field with a blank in its name, as one without a name would get.
    lines += ["ReferenceStrings", len(fields)]
    for keyword in fields:
        name = "height" if keyword == "SolAtVertices" else "weight"
        lines.append(f"{getattr(api, 'Gmf' + keyword)} 1 {name}")
    return saved(path, "\n".join(map(str, [*lines, "End\n"])))


@dataclass
class Original:
    path: Path
    truth: Seen
    solution: Path | None = None

    def written(self, form):
        """The mesh file, and the file that has its values."""
        if not self.solution:
            mesh = form.written(self.path, "ours.mesh")
            return mesh, mesh.with_suffix(".solb" if form.is_binary else ".sol")
        if form.is_msh:
            mesh = form.written(self.path, "ours.mesh", "--solution", self.solution)
            return mesh, mesh
        return form.written(self.path, "ours.mesh"), form.written(self.solution, "ours.sol")


def original(path):
    if path.suffix == ".msh":
        return Original(path, by_gmsh.read(path))

    # No other program here reads IGA or HybMesh, so the readers are held to each other.
    if path.suffix in (".iga", ".hmc"):
        convert(path, "truth.meshb")
        return Original(path, by_libmeshb.read("truth.meshb"))

    truth = by_libmeshb.read(path, reference=path.name not in BEYOND_LIBMESHB)
    return Original(path, truth, add_fields(truth, "values.sol"))


def references(cells, truth, form):
    """MSH has no group 0, so a tag that the mesh does not use stands in for it."""
    if not form.is_msh:
        return cells.references
    return np.where(np.isin(cells.references, truth.references), cells.references, 0)


def assert_same_points(seen, truth, form, has_values):
    def table(mesh):
        return in_order(form.stored(mesh.points), form.stored(mesh.values) if has_values else None)

    np.testing.assert_array_equal(table(seen), table(truth))


def assert_same_cells(seen, truth, form, has_values):
    def table(mesh, keyword):
        cells = mesh.cells[keyword]
        return in_order(
            places(form.stored(mesh.points), cells.nodes),
            references(cells, truth.cells[keyword], form),
            form.stored(cells.values) if has_values else None,
        )

    assert seen.cells.keys() == truth.cells.keys()
    for keyword in truth.cells:
        np.testing.assert_array_equal(table(seen, keyword), table(truth, keyword), keyword)


def judge_by_libmeshb(source, form, mesh, solution):
    seen = by_libmeshb.read(mesh)
    if solution.exists():
        seen.values = by_libmeshb.read_values(solution)

    assert_same_points(seen, source.truth, form, has_values=True)
    assert_same_cells(seen, source.truth, form, has_values=False)


def judge_by_gmsh(source, form, mesh, _solution):
    seen = by_gmsh.read(mesh)
    assert_same_cells(seen, source.truth, form, has_values=form.is_msh)

    kept = source.truth if by_gmsh.keeps_loose_points(form) else source.truth.points_of_cells()
    assert_same_points(seen, kept, form, has_values=form.is_msh)


def judge_by_meshio(source, form, mesh, _solution):
    has_values = by_meshio.takes_values(form, source.truth)
    if not form.is_msh:
        mesh = form.written(source.path, "plain.mesh", "--plain", "--no-solution")
    elif not has_values:
        mesh = form.written(source.path, "bare.mesh", "--no-solution")

    seen = by_meshio.read(mesh)
    assert_same_points(seen, source.truth, form, has_values)
    assert_same_cells(seen, source.truth, form, has_values)


def judge_by_mmg(source, form, mesh, solution):
    seen = by_mmg.read(mesh, source.truth, solution if solution.exists() else None)
    assert_same_points(seen, source.truth, form, has_values=True)
    assert_same_cells(seen, source.truth, form, has_values=False)


def judge_by_mfem(source, form, mesh, _solution):
    seen = by_mfem.read(mesh)
    kept = by_mfem.kept_of(source.truth)

    # Where the file has no boundary, MFEM makes one.
    seen.cells = {keyword: seen.cells[keyword] for keyword in kept.cells}
    assert_same_cells(seen, kept, form, has_values=False)


JUDGES = {
    by_libmeshb: judge_by_libmeshb,
    by_gmsh: judge_by_gmsh,
    by_meshio: judge_by_meshio,
    by_mmg: judge_by_mmg,
    by_mfem: judge_by_mfem,
}


@pytest.mark.parametrize("form", GMF_FORMS + MSH_FORMS, ids=str)
@pytest.mark.parametrize("path", [path for pattern in MESHES for path in corpus(pattern)])
def test_other_programs_read_the_meshes(path, form):
    source = original(path)
    if form.is_msh and source.truth.has_polyhedra:
        assert "--allow-loss" in convert(path, "ours.msh", status=1)
        return

    files = source.written(form)
    judges = [judge for program, judge in JUDGES.items() if program.takes(form, source.truth)]
    assert judges
    for judge in judges:
        judge(source, form, *files)


@pytest.mark.parametrize("form", GMF_FORMS, ids=str)
@pytest.mark.parametrize("path", corpus("gmf/*/*.sol*"))
def test_libmeshb_reads_the_solutions(path, form):
    truth = tables(path, reference=True)
    seen = tables(form.written(path, "ours.sol"), reference=True)

    assert truth and seen.keys() == truth.keys()
    for keyword, rows in truth.items():
        np.testing.assert_array_equal(
            form.stored(np.array(seen[keyword])), form.stored(np.array(rows))
        )


@pytest.mark.parametrize("form", MSH_FORMS, ids=str)
@pytest.mark.parametrize("path", corpus("gmf/*/naca0012.meshb") + corpus("gmf/*/mesh2d.meshb"))
def test_other_programs_read_a_solvers_own_values(path, form):
    truth = by_libmeshb.read(path)
    truth.values = by_libmeshb.read_values(path.with_suffix(".solb"))

    # MSH has no symmetric matrix, and no matrix of the plane.
    if path.stem == "mesh2d":
        matrices = np.zeros((len(truth.points), 3, 3))
        matrices[:, :2, :2] = truth.values[:, [[0, 1], [1, 2]]]
        truth.values = matrices.reshape(-1, 9)

    mesh = form.written(path, "ours.mesh")
    for program in (by_gmsh, by_meshio):
        assert_same_points(program.read(mesh), truth, form, has_values=True)
