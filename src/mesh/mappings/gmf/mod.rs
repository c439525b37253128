//! GMF and the neutral mesh.
//!
//! `source` makes a neutral mesh of a file, and `view` shows one as a `gmf::Reader`. libMeshb's
//! calls read from that view, and `target` copies it to files. From GMF to GMF nothing passes
//! through the neutral mesh: `native` joins, splits and flattens such readers keyword by keyword,
//! and `reorder` renumbers them.

mod cells;
mod describe;
mod file;
mod indices;
mod inventory;
pub(in crate::mesh) mod native;
mod order;
mod plain;
mod polytopes;
mod reorder;
mod solutions;
mod source;
mod target;
mod version;
mod view;

pub(crate) use cells::cells_of_gmf;
pub(in crate::mesh) use file::recognise;
pub(in crate::mesh) use source::source;
pub(in crate::mesh) use target::TARGET;
pub(in crate::mesh) use view::{capacity, view};
