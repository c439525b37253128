//! libMeshb's interface.
//!
//! `calls`, `variadic`, `fortran` and `older` are the exports. They work on a `file`, by line or
//! by block.

mod arguments;
mod blocks;
mod calls;
mod checked;
mod constants;
mod file;
mod fortran;
mod groups;
mod helpers;
mod line_reader;
mod line_writer;
mod lines;
mod older;
mod prototypes;
mod transmesh;
mod variadic;
mod window;
