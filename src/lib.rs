//! Fast mesh input and output, and a drop-in replacement for libMeshb.
//!
//! Each format has a module with a reader and a writer. Bulk data moves straight between the
//! file and the caller's arrays, which [`Columns`] and [`ColumnsMut`] describe. The same
//! library is offered to C, C++ and Fortran through the headers in `include/`.

mod bernstein;
mod blemish;
mod capi;
mod encoding;
mod error;
pub mod gmf;
pub mod hybmesh;
pub mod iga;
mod io;
mod lattice;
mod loss;
mod memory;
pub mod mesh;
pub mod msh;
mod order;
mod rows;
mod shape;
pub mod sth;
pub mod stl;
mod text;
mod vtk;

pub use blemish::Blemish;
pub use encoding::Encoding;
pub use error::{Error, ErrorKind, Place, Result};
pub use io::MemoryFile;
pub use io::parallel::{set_threads, threads};
pub use loss::Loss;
pub use rows::{Columns, ColumnsMut, Number};
pub use shape::Shape;
