//! HybMesh's native files: `.hmg`, `.hmc`, `.hmd` and `.hmp`. Everything is numbered from 0.
//!
//! A [`Document`] is the file's XML tree, so what meshport does not know survives a rewrite. The
//! format stores edges and faces; an [`Object`] derives its cells from them, or the reverse.
//!
//! ```
//! use meshport::hybmesh::{Document, Lists, Object};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("square.hmg");
//! let coordinates = vec![0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0, 1.0];
//! let cells = Lists::from_iter([[0, 1, 2], [0, 2, 3]]);
//! let mut document = Document::default();
//! document.add(Object::grid("square", 2, coordinates, &cells)?)?;
//! document.write(&path, None)?;
//!
//! let grid = Document::open(&path)?.object_named("square")?;
//! assert_eq!(grid.cell_vertices()?, cells);
//! # Ok::<(), meshport::Error>(())
//! ```
#![forbid(unsafe_code)]

mod array;
mod ascii;
mod binary;
mod boundary;
mod build;
mod cells;
mod check;
mod digits;
mod directory;
mod document;
mod flow;
mod lists;
mod lookups;
mod object;
mod parse;
mod reorder;
mod root_end;
mod scalars;
mod schema;
mod sections;
mod side_index;
mod sides;
mod tree;
mod unknown;
mod values;
mod volumes;
mod write;
mod xml;

pub use array::Array;
pub use document::Document;
pub use flow::{Command, Flow};
pub use lists::Lists;
pub use object::Object;
pub use schema::{Kind, Support, Table};
pub use values::{Storage, Values};

pub(crate) use build::GridBuilder;
pub(crate) use reorder::DERIVED;
pub(crate) use sides::Side;
pub(crate) use volumes::recognise;
pub(crate) use write::stored_text;
