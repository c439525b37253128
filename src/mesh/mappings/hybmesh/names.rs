//! The names that have a meaning in a HybMesh object, for both directions.

use crate::hybmesh::{Kind, Object};

/// The user field that holds the references of vertices and of cells.
pub(super) const REFERENCE: &str = "reference";

/// Whether a field is one of HybMesh's own, such as `__cell_vertices__`, which restate the grid.
pub(super) fn is_derived(name: &str) -> bool {
    name.starts_with("__") && name.ends_with("__")
}

pub(super) fn is_grid(object: &Object) -> bool {
    matches!(object.kind(), Kind::Grid2 | Kind::Grid3)
}
