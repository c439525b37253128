//! Star-TetraHedra (`.sth`) and its successor Star-Mesh (`.smsh`): a header, the coordinates and
//! the cells, each padded to a page so that they can be mapped. Rows and indices count from 0.
//!
//! ```
//! use meshport::sth::{Header, Part, Reader, Writer};
//! use meshport::{Columns, ColumnsMut};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("one.sth");
//! let mut writer = Writer::create(&path, Header::sth(4, 1))?;
//! writer.append(Part::Vertices, Columns::new().with(&[0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1], 3))?;
//! writer.append(Part::Cells, Columns::new().with(&[0, 1, 2, 3], 4))?;
//! writer.finish()?;
//!
//! let mut point = [0.0; 3];
//! Reader::open(&path)?.read(Part::Vertices, 3, ColumnsMut::new().with(&mut point, 3))?;
//! assert_eq!(point, [0.0, 0.0, 1.0]);
//! # Ok::<(), meshport::Error>(())
//! ```
#![deny(unsafe_code)]

mod header;
mod map;
mod reader;
mod writer;

pub use header::{Header, Kind, Part};
pub use map::Map;
pub use reader::Reader;
pub use writer::Writer;
