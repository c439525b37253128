//! What any mesh is. Nothing here knows a format.
//!
//! A [`Source`] describes a mesh cheaply and hands out its [`Rows`] by range, so that a conversion
//! streams. A [`Mesh`] holds the same in memory, and is one more source.

mod cell_type;
mod extra;
mod field;
mod fitting;
mod group;
mod loading;
pub(super) mod nodes;
mod owned;
mod polytopes;
mod rows;
mod source;

pub use cell_type::CellType;
pub use field::{FieldKind, Location};
pub use group::{Group, Membership};
pub use owned::{Cells, Field, Mesh, Step, Values};
pub use polytopes::Polytopes;

pub(crate) use extra::{Carrier, Extra, Links};
pub(crate) use field::{FieldSource, Part, StepSource, StepValues, is_gap};
pub(crate) use rows::Rows;
pub(crate) use source::{Block, ForeignCells, Source};
