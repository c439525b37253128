//! Autodesk's IGA format: spline surfaces as Bézier elements, inside a file of tagged blocks.
//! Elements, control points and pieces are numbered from 0.
//!
//! ```
//! use meshport::iga::{Builder, Coefficients, Document, Edge, Piece};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("square.iga");
//! let points = vec![[0., 0., 0., 1.], [2., 0., 0., 1.], [0., 2., 0., 1.], [2., 2., 0., 1.]];
//! let mut builder = Builder::new("tspline-g0", points);
//! let ends: [&[f64]; 2] = [&[1.0, 0.0], &[0.0, 1.0]];
//! for point in 0..4 {
//!     let coefficients = Coefficients::Product(ends[point % 2], ends[point / 2]);
//!     builder.add_piece(Piece { point, coefficients })?;
//! }
//! builder.end_element([&[Edge::OPEN]; 4])?;
//! let mut document = Document::default();
//! document.add_surface(builder.finish()?);
//! document.write(&path)?;
//!
//! let document = Document::open(&path)?;
//! let middle = document.surfaces()[0].element(0)?.evaluate(0.5, 0.5)?;
//! assert_eq!(middle.point, [1.0, 1.0, 0.0]);
//! # Ok::<(), meshport::Error>(())
//! ```
#![forbid(unsafe_code)]

mod bezier;
mod block;
mod builder;
mod document;
mod packing;
mod piece;
mod surface;
mod tables;
mod validate;

pub use bezier::{Evaluation, Extraction};
pub use block::{Block, Tag};
pub use builder::Builder;
pub use document::Document;
pub use piece::{Coefficients, Piece};
pub use surface::{Edge, Element, Surface};

pub(crate) use document::MAGIC;
