//! STL: a surface as a list of separate triangles, in text or binary. Reading joins them by their
//! equal corners. Vertices and triangles are numbered from 0.
//!
//! ```
//! use meshport::Encoding;
//! use meshport::stl::{Surface, Writer};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("square.stl");
//! let [a, b, c, d] = [[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.]];
//! let mut writer = Writer::create(&path, Encoding::Text)?;
//! writer.begin_solid("floor")?;
//! writer.append(&[[a, b, c], [a, c, d]])?;
//! writer.finish()?;
//!
//! let surface = Surface::open(&path)?;
//! assert_eq!(surface.vertices(), [a, b, c, d]);
//! assert_eq!(surface.triangles(), [[0, 1, 2], [0, 2, 3]]);
//! assert_eq!(surface.solids()[0].name, "floor");
//! # Ok::<(), meshport::Error>(())
//! ```
#![forbid(unsafe_code)]

mod contents;
mod detect;
mod layout;
mod merge;
mod name;
mod read_binary;
mod read_text;
mod resaved;
mod surface;
mod words;
mod writer;

#[cfg(test)]
mod tests;

pub use contents::Solid;
pub use surface::Surface;
pub use writer::Writer;

pub(crate) use detect::looks_like_stl;
pub(crate) use name::stored_name;
