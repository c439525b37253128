"""Makes small GMF meshes whose every vertex and cell a test knows."""

import itertools

import numpy as np
from programs import saved

# The six tetrahedra round a cube's diagonal, by corners that count x first.
KUHN = [[0, 1, 3, 7], [0, 5, 1, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 4, 5, 7], [0, 6, 4, 7]]


def cube(side):
    """The points and the tetrahedra, counted from 0, of a unit cube with `side` cells an edge."""
    number = np.arange((side + 1) ** 3).reshape((side + 1,) * 3)
    points = np.array(list(itertools.product(range(side + 1), repeat=3)))[:, ::-1] / side

    offsets = itertools.product((0, 1), repeat=3)
    corners = [number[z : z + side, y : y + side, x : x + side].ravel() for z, y, x in offsets]
    return points, np.stack(corners, axis=1)[:, KUHN].reshape(-1, 4)


def square(side):
    """The same for the triangles of a unit square."""
    number = np.arange((side + 1) ** 2).reshape((side + 1,) * 2)
    points = np.array(list(itertools.product(range(side + 1), repeat=2)))[:, ::-1] / side

    offsets = itertools.product((0, 1), repeat=2)
    corners = [number[y : y + side, x : x + side].ravel() for y, x in offsets]
    return points, np.stack(corners, axis=1)[:, [[0, 1, 3], [0, 3, 2]]].reshape(-1, 3)


def shuffled(points, cells, seed=1):
    """The same mesh in a random order, and for each new point and cell the old number."""
    random = np.random.default_rng(seed)
    point_order, cell_order = random.permutation(len(points)), random.permutation(len(cells))
    return points[point_order], np.argsort(point_order)[cells][cell_order], point_order, cell_order


def section(keyword, rows, head=""):
    lines = "".join(" ".join(map(repr, row)) + "\n" for row in rows)
    return f"{keyword}\n{len(rows)}\n{head}{lines}"


def gmf_text(*sections, dimension=3):
    return f"MeshVersionFormatted 2\nDimension {dimension}\n{''.join(sections)}End\n"


def gmf(name, points, more="", **cells):
    """Each keyword has its cells from 0, or those and their references."""
    points = np.asarray(points, float)
    sections = [section("Vertices", [[*point, 0] for point in points.tolist()])]

    for keyword, given in cells.items():
        nodes, references = given if isinstance(given, tuple) else (given, 1)
        nodes = np.asarray(nodes) + 1
        references = np.broadcast_to(references, len(nodes))
        sections.append(section(keyword, np.column_stack([nodes, references]).tolist()))
    return saved(name, gmf_text(*sections, more, dimension=points.shape[1]))


def solution(keyword, values, kind=1):
    """A section with one field, of GMF's kind."""
    rows = np.asarray(values, float).reshape(len(values), -1).tolist()
    return section(keyword, rows, f"1 {kind}\n")
