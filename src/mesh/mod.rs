//! Any format as one neutral mesh, and conversion between formats.
//!
//! A [`Mesh`] knows no format. It is read from any, and written to any that can hold it. Both ways
//! name each [`Loss`](crate::Loss), as does [`convert`], which streams from file to file.
//!
//! ```
//! use meshport::Shape;
//! use meshport::mesh::{CellType, Mesh, Options, convert};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("cube.msh");
//! let options = Options::default();
//! for loss in convert("examples/cube.mesh", &path, &options, &|_| {})? {
//!     eprintln!("{loss}");
//! }
//!
//! let (mesh, _losses) = Mesh::open(&path, &options)?;
//! let tetrahedra = mesh.cells_of(CellType::linear(Shape::Tetrahedron)).unwrap();
//! assert_eq!(tetrahedra.nodes.len(), 6 * 4);
//! # Ok::<(), meshport::Error>(())
//! ```
#![forbid(unsafe_code)]

mod as_gmf;
mod boundary;
mod capacity;
mod check;
mod convert;
mod diff;
mod excerpt;
mod formats;
mod geometry;
mod info;
mod losses;
mod mapping;
mod mappings;
mod model;
mod notice;
mod options;
mod pieces;
mod reorder;
mod select;
#[doc(hidden)]
pub mod tool;
mod topology;

pub use check::{CellId, Finding, Flaw, GroupSize, Quality, Report};
pub use convert::convert;
pub use diff::{Comparison, diff};
pub use formats::File;
pub use model::{
    CellType, Cells, Field, FieldKind, Group, Location, Membership, Mesh, Polytopes, Step, Values,
};
pub use options::{Options, Reordering, Solution};
pub use reorder::Permutation;

pub(crate) use as_gmf::{Draft, open_as_gmf};
pub(crate) use mappings::gmf::cells_of_gmf;
pub(crate) use mappings::msh::cell_type_of_msh;
pub(crate) use pieces::Pieces;
