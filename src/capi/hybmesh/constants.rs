//! The codes that the calls take, as the header gives them. `codes` turns them into Rust's types.
#![allow(dead_code, reason = "some are only for the header")]

use std::ffi::c_int;

/// The kind of an object: `GRID2D`.
pub const HybGrid2D: c_int = 1;
/// `CONTOUR2D`
pub const HybContour2D: c_int = 2;
/// `GRID3D`
pub const HybGrid3D: c_int = 3;
/// `SURFACE3D`
pub const HybSurface3D: c_int = 4;

/// What the rows of an array belong to: vertices.
pub const HybVertices: c_int = 1;
/// Edges.
pub const HybEdges: c_int = 2;
/// Faces.
pub const HybFaces: c_int = 3;
/// Cells.
pub const HybCells: c_int = 4;

/// An array's type in the file: `char`.
pub const HybChar: c_int = 1;
/// `int`
pub const HybInt: c_int = 2;
/// `float`
pub const HybFloat: c_int = 3;
/// `double`
pub const HybDouble: c_int = 4;

/// An array of an object: each vertex's coordinates.
pub const HybCoordinates: c_int = 1;
/// Each edge's start and end.
pub const HybEdgeVertices: c_int = 2;
/// Each face's edges, in order.
pub const HybFaceEdges: c_int = 3;
/// The cells left and right of each side, which is an edge in 2D and a face in 3D; -1 for none.
pub const HybNeighbours: c_int = 4;
/// Each side's boundary type.
pub const HybBoundaryTypes: c_int = 5;
/// Each face's vertices, counterclockwise as seen from its right side. This and the next three
/// are derived.
pub const HybFaceVertices: c_int = 6;
/// Each cell's vertices: counterclockwise in 2D. In 3D, tetrahedra, pyramids, prisms and
/// hexahedra are numbered as in GMF and Gmsh, and any other cell has none.
pub const HybCellVertices: c_int = 7;
/// Each cell's sides.
pub const HybCellSides: c_int = 8;
/// For each of those, 1 if it runs counterclockwise or faces outwards, else -1.
pub const HybCellSideSigns: c_int = 9;
/// User field n, from 0, is the array `HybFirstField + n`.
pub const HybFirstField: c_int = 100;
