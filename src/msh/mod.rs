//! Gmsh's MSH format. Versions 1 to 4.1 are read; 2.2 and 4.1 are written.
//!
//! A [`Reader`] knows a file's blocks and sections, and reads their rows on demand. It also gives
//! what a solver wants: coordinates, elements by type or group with dense node indices, and
//! fields. A [`Mesh`] is a whole file in memory, to be changed or written.
//!
//! ```
//! use meshport::msh::{ElementType, Format, Mesh, Reader};
//! use meshport::{Columns, ColumnsMut};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("triangle.msh");
//! let triangle = ElementType::from_code(2).unwrap();
//! let mut mesh = Mesh::default();
//! mesh.add_nodes(Columns::new().with(&[0.0, 0.0, 1.0, 0.0, 0.0, 1.0], 2))?;
//! mesh.add_elements(triangle, 0, Columns::new().with(&[0, 1, 2], 3), &[7])?;
//! mesh.write(&path, Format::default())?;
//!
//! let reader = Reader::open(&path)?;
//! let mut nodes = [0; 3];
//! reader.elements(triangle, Some(7)).read_nodes(0, 1, ColumnsMut::new().with(&mut nodes, 3))?;
//! assert_eq!(nodes, [1, 2, 3]);
//! # Ok::<(), meshport::Error>(())
//! ```
#![forbid(unsafe_code)]

mod append;
mod blocks;
mod borders;
mod build;
mod cached;
mod carriers;
mod check;
mod connect;
mod copies;
mod cursor;
mod data_rows;
mod dialect;
mod element_type;
mod element_values;
mod elements;
mod entities;
mod fields;
mod forgiven;
mod from_zero;
mod index;
mod kept_values;
mod layout;
mod legacy;
mod legacy_loaded;
mod legacy_nodes;
mod legacy_rows;
mod legacy_stream;
mod limits;
mod lines;
mod load;
mod lookup;
mod masters;
mod memo;
mod model;
mod names;
mod nodes;
mod numbering;
mod partition;
mod reader;
mod regroup;
mod renumber;
mod reorder;
mod repeats;
mod sections;
mod sections_by_name;
mod sink;
mod stand_in;
mod stored;
mod table;
mod text_sections;
mod validate;
#[doc(hidden)]
pub mod verbatim;
mod views;
mod write;
mod write_22;
mod write_41;
mod write_data;
mod write_fields;
mod write_others;

pub use element_type::ElementType;
pub use elements::Elements;
pub use fields::Field;
pub use model::{
    Data, DataHeader, DataKind, ElementBlock, ElementHeader, Entity, Format, GhostElement, Id,
    Matrix, Mesh, Model, NodeBlock, NodeHeader, OtherSection, Parametrization, Parent,
    PeriodicLink, Scheme, Version,
};
pub use reader::Reader;

pub(crate) use fields::{Arranged, FieldStep};
pub(crate) use index::{holds_first_section, looks_like_msh};
pub(crate) use layout::Blocks;
pub(crate) use memo::Tally;
pub(crate) use sections_by_name::Carriers;
