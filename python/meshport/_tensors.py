"""Matrices as meshio has them, and as the library does.

The library's symmetric matrix is xx, xy, yy, and in space then xz, yz, zz. In Python it is a full
matrix, unless it comes from VTK's six components, which it then keeps.
"""

import numpy as np

from ._parts import Array

# For each component of a full matrix and of VTK's, the library's.
IN_FULL = {3: [0, 1, 1, 2], 6: [0, 1, 3, 1, 2, 4, 3, 4, 5]}
IN_VTK = [0, 2, 5, 1, 4, 3]


def shown(rows: Array, kind: str, format_name: str) -> Array:
    """The last axis has the components. A scalar loses it."""
    width = rows.shape[-1]

    if kind == "SymmetricMatrix":
        return rows[..., IN_VTK if format_name == "VTK" and width == 6 else IN_FULL[width]]
    return rows[..., 0] if width == 1 else rows


def stored(arrays: list[Array], dimension: int, finds_symmetry: bool) -> tuple[str, list[Array]]:
    """The kind of a field whose arrays have their components last, and the arrays for that."""
    width = arrays[0].shape[-1]

    if width == 6 and dimension == 3:
        return "SymmetricMatrix", [rows[..., np.argsort(IN_VTK)] for rows in arrays]

    if width == dimension**2 and finds_symmetry:
        places = IN_FULL[dimension * (dimension + 1) // 2]
        halves = [rows[..., np.unique(places, return_index=True)[1]] for rows in arrays]

        pairs = zip(halves, arrays, strict=True)
        if all(np.array_equal(half[..., places], rows, equal_nan=True) for half, rows in pairs):
            return "SymmetricMatrix", halves

    return {1: "Scalar", dimension: "Vector", dimension**2: "Matrix"}.get(
        width, "Components"
    ), arrays
