//! The names that have a meaning in a HybMesh object, for both directions.

use crate::hybmesh::{DERIVED, Kind, Object};

/// The user field that holds the references of vertices and of cells.
pub(super) const REFERENCE: &str = "reference";

/// Whether a field has the name of one that HybMesh makes to restate the grid.
pub(super) fn is_derived(name: &str) -> bool {
    DERIVED.iter().any(|&(derived, _)| derived == name)
}

pub(super) fn is_grid(object: &Object) -> bool {
    matches!(object.kind(), Kind::Grid2 | Kind::Grid3)
}
