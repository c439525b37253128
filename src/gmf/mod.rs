//! The Gamma Mesh Format of libMeshb: `.mesh`, `.meshb`, `.sol` and `.solb`.
//!
//! A file is a list of [`Keyword`]s, each with a table of rows. Vertices are numbered from 1 in
//! the data, as the format has it; the rows of a table are counted from 0 in this interface.
//!
//! ```
//! use meshport::gmf::{Keyword, Reader, Version, Writer};
//! use meshport::{Columns, ColumnsMut};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("triangle.meshb");
//! let coordinates = [0.0, 0.0, 1.0, 0.0, 0.0, 1.0];
//! let mut writer = Writer::create(&path, Version::V3, 2)?;
//! writer.write(Keyword::Vertices, Columns::new().with(&coordinates, 2).with(&[0; 3], 1))?;
//! writer.write(Keyword::Triangles, Columns::new().with(&[1, 2, 3], 3).with(&[7], 1))?;
//! writer.finish()?;
//!
//! let reader = Reader::open(&path)?;
//! let triangles = reader.table::<i32>(Keyword::Triangles)?;
//! assert_eq!((triangles.values, triangles.references), (vec![1, 2, 3], vec![7]));
//!
//! let mut last = [0.0f32; 2];
//! reader.read(Keyword::Vertices, 2, ColumnsMut::new().with(&mut last, 2).skip(1))?;
//! assert_eq!(last, [0.0, 1.0]);
//! # Ok::<(), meshport::Error>(())
//! ```
#![forbid(unsafe_code)]

mod binary_index;
mod byte_flow;
mod check;
mod contents;
mod copy;
mod elements;
mod extra_vertices;
mod fillers;
mod fitting;
mod former;
mod header;
mod header_bytes;
mod infinity;
mod keyword;
mod ledger;
mod line_feeds;
mod look_alikes;
mod parallel;
mod provided;
mod reader;
mod repeats;
mod section;
#[cfg(test)]
mod sequences;
mod string_row;
mod strings;
mod table;
mod text_index;
mod write_rows;
mod writer;

pub use header::{Field, Header, HighOrder, Version};
pub use reader::{Reader, Table};
pub use section::Section;
pub use string_row::StringRow;
pub use table::Keyword;
pub use writer::{Role, Writer};

pub(crate) use binary_index::is_swapped;
pub(crate) use check::index_targets;
pub(crate) use elements::node_order;
pub(crate) use extra_vertices::MOST_EXTRA_VERTICES;
pub(crate) use header::{Column, MOST_FIELDS};
pub(crate) use infinity::overflowing;
pub(crate) use ledger::Sharing;
pub(crate) use provided::Provider;
pub(crate) use string_row::{STRING_BYTES, cut};
