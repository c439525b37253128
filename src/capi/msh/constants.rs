//! The codes of element types and of kinds of field. They become the header's first constants.
#![allow(dead_code, reason = "some are only for the header")]

use std::ffi::c_int;

/// The commonest element types. Any of Gmsh's numbers will do.
pub const MshLine: c_int = 1;
/// 3 nodes.
pub const MshTriangle: c_int = 2;
/// 4 nodes.
pub const MshQuadrangle: c_int = 3;
/// 4 nodes.
pub const MshTetrahedron: c_int = 4;
/// 8 nodes.
pub const MshHexahedron: c_int = 5;
/// 6 nodes.
pub const MshPrism: c_int = 6;
/// 5 nodes.
pub const MshPyramid: c_int = 7;
/// 1 node.
pub const MshPoint: c_int = 15;

/// The kind of a field: `$NodeData`.
pub const MshNodeData: c_int = 1;
/// `$ElementData`
pub const MshElementData: c_int = 2;
/// `$ElementNodeData`
pub const MshElementNodeData: c_int = 3;
