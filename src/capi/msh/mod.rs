//! `meshport_msh.h`: the calls for MSH.
//!
//! `file` has what stands behind a handle, and `arguments` the checks that all calls share.
//! `open` opens and closes. `solver` and `build` read and write a solver's arrays. `blocks`,
//! `model` and `lists` show the file as it is, and `verbatim` as MshIO does.
//! The header is generated from the exports and their
//! doc comments.

mod arguments;
mod blocks;
mod build;
mod constants;
mod file;
mod lists;
mod model;
mod open;
mod schemes;
mod solver;
mod verbatim;
