//! Renumbering points and cells, so that those near each other in space are so in memory.
//!
//! A method puts the points in order: along a `hilbert` curve, or by `rcm`. The cells of each type
//! then follow their least point. `apply` does that to a mesh or a source. Within one format, each
//! mapping does it to the format's own model.

mod apply;
mod hilbert;
mod permutation;
mod rcm;

pub(super) use apply::reorder_source;
pub use permutation::Permutation;
