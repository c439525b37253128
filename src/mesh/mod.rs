//! Any format as one neutral mesh, and conversion between formats.
//!
//! The neutral mesh is GMF's model, so it is read through a [`gmf::Reader`](crate::gmf::Reader).
//! Each other format has one mapping to it and one from it, which name what they leave out.
//!
//! ```
//! use meshport::gmf::Keyword;
//! use meshport::mesh::{File, Options, convert};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("cube.msh");
//! let options = Options::default();
//! for loss in convert("examples/cube.mesh", &path, &options, &|_| {})? {
//!     eprintln!("{loss}");
//! }
//! let (mesh, _losses) = File::open(&path)?.into_mesh(&options)?;
//! assert_eq!(mesh.count(Keyword::Vertices), 8);
//! # Ok::<(), meshport::Error>(())
//! ```
#![forbid(unsafe_code)]

mod convert;
mod export;
mod file;
mod from_hybmesh;
mod from_iga;
mod from_msh;
mod import;
mod options;
mod order;
mod sth;
mod to_hybmesh;
mod to_msh;
mod views;

pub use convert::convert;
pub use file::File;
pub use options::{Options, Solution};

pub(crate) use convert::Draft;
pub(crate) use file::Format;
