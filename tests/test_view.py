"""`meshport view` draws what a mesh holds. Pillow reads the pictures."""

from pathlib import Path

import numpy as np
import pytest
from grids import cube, gmf, gmf_text, section, solution, square
from PIL import Image
from programs import LIBRARY, RELEASE, ROOT, TOOL, convert, run, saved

WHITE = [255, 255, 255]
# The ends and the middle of viridis.
LOW, MIDDLE, HIGH = [68, 1, 84], [33, 145, 140], [253, 231, 37]

# The rows and columns of a picture of 1200 by 900 that have no title, axes or legend.
MESH_AREA = np.s_[50:845, 20:1000]
LEGEND_AREA = np.s_[50:, 1000:]


def picture(path, *flags):
    result = run(TOOL, "view", path, "out.png", *flags, env={"DISPLAY": ""})
    assert result.stdout == ""
    return np.asarray(Image.open("out.png")).astype(int)


def drawn(path, *flags):
    """The smallest box that holds the mesh, drawn without edges."""
    pixels = picture(path, "--no-edges", *flags)[MESH_AREA]

    # What is left of the axes is black or grey.
    rows, columns = np.nonzero(np.ptp(pixels, axis=2) > 20)
    return pixels[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]


def at(pixels, x, y):
    """The colour at shares of the width and the height, from the lower left corner."""
    return pixels[round((1 - y) * (len(pixels) - 1)), round(x * (pixels.shape[1] - 1))]


def count(pixels, colour):
    return np.count_nonzero((pixels == colour).all(axis=2))


def covered(pixels):
    return 1 - count(pixels, WHITE) / pixels[..., 0].size


def with_field(name, keyword, values, kind=1):
    saved(Path(name).with_suffix(".sol"), gmf_text(solution(keyword, values, kind), dimension=2))
    return name


def test_each_reference_has_its_colour_on_the_mesh_and_in_the_legend():
    points, triangles = square(4)
    references = 1 + (points[triangles].mean(axis=1)[:, 0] > 0.25)
    path = gmf("two.mesh", points, Triangles=(triangles, references))

    pixels = drawn(path)
    left, right = at(pixels, 0.1, 0.5), at(pixels, 0.6, 0.5)
    assert pixels.shape[0] == pytest.approx(pixels.shape[1], abs=2)
    assert count(pixels, right) / count(pixels, left) == pytest.approx(3, rel=0.02)

    legend = picture(path)[LEGEND_AREA]
    assert count(legend, left) == count(legend, right) > 100


def test_edges_are_drawn_where_cells_meet():
    points, triangles = square(5)
    path = gmf("grid.mesh", points, Triangles=triangles)

    # A row of pixels crosses six upright edges and five diagonals.
    is_dark = picture(path)[MESH_AREA][325].sum(axis=1) < at(drawn(path), 0.5, 0.5).sum() - 60
    assert np.count_nonzero(np.diff(is_dark.astype(int)) == 1) == 11


def test_a_field_on_vertices_runs_through_the_ramp():
    points, triangles = square(3)
    gmf("field.mesh", points, Triangles=triangles)
    pixels = drawn(with_field("field.mesh", "SolAtVertices", points[:, 1] * 7 - 2), "--field", 1)

    for y, colour in [(0.005, LOW), (0.5, MIDDLE), (0.995, HIGH)]:
        assert at(pixels, 0.3, y) == pytest.approx(colour, abs=5)


def test_a_field_on_cells_fills_them():
    points, triangles = square(1)
    gmf("cells.mesh", points, Triangles=triangles)
    pixels = drawn(with_field("cells.mesh", "SolAtTriangles", [5, -5]), "--field", 1)

    assert at(pixels, 0.8, 0.2).tolist() == HIGH
    assert at(pixels, 0.2, 0.8).tolist() == LOW


def test_a_vector_shows_its_magnitude_or_a_component():
    points, triangles = square(1)
    gmf("flow.mesh", points, Triangles=triangles)
    path = with_field("flow.mesh", "SolAtTriangles", [[1, 0], [0, -9]], kind=2)

    assert at(drawn(path, "--field", 1), 0.8, 0.2).tolist() == LOW
    assert at(drawn(path, "--field", 1, "--component", 0), 0.8, 0.2).tolist() == HIGH


@pytest.mark.parametrize(
    "view, ratio",
    [
        ("front", 1 / 4),
        ("back", 1 / 4),
        ("left", 2 / 4),
        ("right", 2 / 4),
        ("top", 1 / 2),
        ("bottom", 1 / 2),
    ],
)
def test_a_named_view_looks_along_its_axis(view, ratio):
    points, tetrahedra = cube(2)
    pixels = drawn(gmf("box.mesh", points * [1, 2, 4], Tetrahedra=tetrahedra), "--view", view)

    assert pixels.shape[1] / pixels.shape[0] == pytest.approx(ratio, abs=0.01)
    assert covered(pixels) > 0.99


def test_the_nearest_face_is_seen_and_slanted_ones_are_shaded():
    points, tetrahedra = cube(2)
    references = 1 + (points[tetrahedra].mean(axis=1)[:, 2] > 0.5)
    path = gmf("layers.mesh", points, Tetrahedra=(tetrahedra, references))

    front = drawn(path, "--view", "front")
    assert at(drawn(path, "--view", "top"), 0.5, 0.5).tolist() == at(front, 0.5, 0.75).tolist()
    assert at(drawn(path, "--view", "bottom"), 0.5, 0.5).tolist() == at(front, 0.5, 0.25).tolist()

    slanted = drawn(path)
    assert len({at(slanted, x, y).sum() for x, y in [(0.5, 0.85), (0.2, 0.6), (0.85, 0.6)]}) == 3


def test_a_cut_shows_the_inside():
    points, tetrahedra = cube(3)
    is_inner = np.abs(points[tetrahedra].mean(axis=1) - 0.5).max(axis=1) < 1 / 6
    path = gmf("core.mesh", points, Tetrahedra=(tetrahedra, 1 + is_inner))

    def core_share(*flags):
        pixels = drawn(path, "--view", "top", *flags)
        return 1 - count(pixels, at(pixels, 0.1, 0.1)) / pixels[..., 0].size

    assert core_share() < 0.01
    assert core_share("--cut", "z=0.667") == pytest.approx(1 / 9, abs=0.01)
    assert core_share("--cut", "z=0.333") < 0.01


def test_faulty_cells_show_through_the_others():
    points, tetrahedra = cube(3)
    sound = gmf("sound.mesh", points, Tetrahedra=tetrahedra)

    innermost = len(tetrahedra) // 2
    tetrahedra[innermost] = tetrahedra[innermost, [1, 0, 2, 3]]
    faulty = gmf("faulty.mesh", points, Tetrahedra=tetrahedra)

    def red(path):
        pixels = picture(path, "--faults", "--view", "top")[MESH_AREA]
        return np.count_nonzero(pixels[..., 0] > 2 * pixels[..., 1:].max(axis=2))

    assert red(sound) == 0
    assert red(faulty) == pytest.approx((780 / 3) ** 2 / 2, rel=0.1)


def test_a_curved_cell_is_drawn_curved():
    """Its lower side is a parabola, which adds two thirds of the box round it."""
    nodes = [[0, 0], [1, 0], [0, 0.75], [0.5, -0.25], [0.5, 0.375], [0, 0.375]]
    path = gmf("bent.mesh", nodes, TrianglesP2=[range(6)])

    assert covered(drawn(path)) == pytest.approx(0.75 / 2 + 0.25 * 2 / 3, abs=0.01)


def test_a_polygon_keeps_its_notch():
    corners = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]
    polygon = section("BoundaryPolygonHeaders", [[1, 1]])
    polygon += section("BoundaryPolygonVertices", [[vertex] for vertex in range(1, 7)])

    pixels = drawn(gmf("notched.mesh", corners, polygon))
    assert covered(pixels) == pytest.approx(3 / 4, abs=0.01)
    assert at(pixels, 0.75, 0.75).tolist() == WHITE


@pytest.mark.parametrize("ending", ["meshb", "msh", "vtu", "mesh.gz"])
def test_every_format_gives_the_same_picture(ending):
    points, tetrahedra = cube(2)
    convert(gmf("box.mesh", points, Tetrahedra=tetrahedra), f"box.{ending}")

    assert np.array_equal(picture("box.mesh")[MESH_AREA], picture(f"box.{ending}")[MESH_AREA])


@pytest.mark.parametrize("size", [(200, 200), (200, 3000), (1600, 200)])
@pytest.mark.parametrize("flags", [[], ["--faults"], ["--field", 1]])
def test_any_size_holds_any_legend(size, flags):
    points, triangles = square(12)
    gmf("many.mesh", points, Triangles=(triangles, np.arange(len(triangles))))
    path = with_field("many.mesh", "SolAtVertices", points[:, 0] * 1e-300)

    pixels = picture(path, "--size", "{}x{}".format(*size), *flags)
    assert pixels.shape == (*size[::-1], 3) and covered(pixels) > 0.01


@pytest.mark.parametrize(
    "points", [[[1, 2, 3]], [[0, 0, 0], [1e308, -1e308, 1]], [[0, 0], [1e-320, 0]]]
)
def test_points_alone_are_drawn_at_any_scale(points):
    assert picture(gmf("cloud.mesh", points)).shape == (900, 1200, 3)


@pytest.mark.parametrize(
    "words, cause",
    [
        (["cube.mesh", "other.mesh"], "other.mesh: the name must end in .png"),
        (["absent.mesh", "out.png"], "absent.mesh"),
        (["cube.mesh", "out.png", "--field", "speed"], "speed"),
        (["cube.mesh", "out.png", "--cut", "w"], "give x, y or z"),
        (["cube.mesh", "out.png", "--size", "5x5"], "from 200 to 8000"),
        (["cube.mesh", "absent/out.png"], "absent/out.png"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(words, cause):
    saved("cube.mesh", (ROOT / "examples/cube.mesh").read_bytes())
    result = run(TOOL, "view", *words, status=None)

    assert result.returncode in (1, 2) and cause in result.stderr
    assert [path.name for path in Path().iterdir()] == ["cube.mesh"]


def test_the_c_libraries_have_no_code_for_pictures():
    def has_png(path):
        return b"IHDR" in path.read_bytes() and b"png" in run("nm", "-C", path).stdout.encode()

    assert has_png(TOOL)
    assert not has_png(LIBRARY) and not has_png(RELEASE / "libmeshport.a")
