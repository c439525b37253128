//! The constants of `meshport_mesh.h`.

use std::ffi::c_int;

/// The kinds of rows that a mesh has: its vertices, and then its linear cells of each shape.
/// `MeshportCurvedKind` gives those of curved cells.
pub const MeshportVertices: c_int = 1;
/// Cells that are one vertex.
pub const MeshportCorners: c_int = 2;
pub const MeshportEdges: c_int = 3;
pub const MeshportTriangles: c_int = 4;
pub const MeshportQuadrilaterals: c_int = 5;
pub const MeshportPolygons: c_int = 6;
pub const MeshportTetrahedra: c_int = 7;
pub const MeshportPyramids: c_int = 8;
pub const MeshportPrisms: c_int = 9;
pub const MeshportHexahedra: c_int = 10;
pub const MeshportPolyhedra: c_int = 11;

/// The flaws. This and the next three are faults: cells that are inside out at a node.
pub const MeshportFlawInverted: c_int = 1;
/// Cells that have no thickness at a node, for their own size.
pub const MeshportFlawFlat: c_int = 2;
/// Cells with the vertices of an earlier one, in any order.
pub const MeshportFlawDuplicate: c_int = 3;
/// Faces, or in a plane edges, that are shared by more than two cells.
pub const MeshportFlawOvershared: c_int = 4;
/// Boundary faces or edges that belong to no cell.
pub const MeshportFlawStray: c_int = 5;
/// Cells in a plane that run the other way round than most.
pub const MeshportFlawReversed: c_int = 6;
/// Vertices that no cell has.
pub const MeshportFlawUnused: c_int = 7;
/// Vertices with the coordinates of an earlier one.
pub const MeshportFlawCoincident: c_int = 8;

/// The orders of vertices and cells: the one that they have.
pub const MeshportOrderKept: c_int = 0;
/// Along Hilbert's curve through space, which is best for the cache.
pub const MeshportOrderHilbert: c_int = 1;
/// Reverse Cuthill-McKee, which gives a matrix a narrow band.
pub const MeshportOrderRcm: c_int = 2;
