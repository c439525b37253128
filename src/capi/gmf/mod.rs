//! libMeshb's interface, in all its generations.
//!
//! The exports are in `calls` and `variadic` for today's C programs, `older` for our headers of
//! earlier generations, `vendored` for the file that replaces a project's copy of libMeshb, and
//! `fortran`, `fortran_modules` and `older_fortran`. They work on a `file`: by line through `lines`,
//! and by block through `request`, `groups` and `blocks`. `generation` has the facts by which they
//! differ.
//!
//! No export calls another. A vendored file defines the usual names itself, and the linker would
//! send such a call back to it.

mod arguments;
mod blocks;
mod calls;
mod checked;
mod constants;
mod file;
mod fortran;
mod fortran_aliases;
mod fortran_modules;
mod generation;
mod groups;
mod helpers;
mod irregular_lines;
mod keywords;
mod line_reader;
mod line_writer;
mod lines;
mod numbering;
mod older;
mod older_fortran;
mod plain;
mod prototypes;
mod request;
mod shape;
mod signs;
mod transmesh;
mod variadic;
mod vendored;
mod window;

pub(super) use file::File;
