//! The names that have a meaning in a HybMesh object, for both directions.

use crate::hybmesh::{Kind, Object};

/// The user field that holds the references of vertices and of cells.
pub(super) const REFERENCE: &str = "reference";

/// Whether a field has the name of one that HybMesh makes to restate the grid.
pub(super) fn is_derived(name: &str) -> bool {
    const DERIVED: [&str; 5] = [
        "__cell_vertices__",
        "__cell_edges__",
        "__cell_faces__",
        "__face_vertices__",
        "__linfem__",
    ];
    DERIVED.contains(&name)
}

pub(super) fn is_grid(object: &Object) -> bool {
    matches!(object.kind(), Kind::Grid2 | Kind::Grid3)
}
