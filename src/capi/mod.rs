//! The C interface. Each export checks and converts its arguments, calls the safe core, and maps
//! the result; `include/` is generated from these files.
//!
//! # Safety
//! The rules for pointers hold for every export, and are not repeated on each. A pointer is null
//! or valid for the length that the call implies or is given; a string is terminated; memory that
//! a call writes is used by nothing else meanwhile. One handle serves one thread at a time.
#![allow(non_snake_case, non_upper_case_globals, reason = "the names are those of the C headers")]
#![allow(clippy::missing_safety_doc, reason = "the rules above hold for all")]

mod buffer;
mod cancellation;
mod constants;
mod errors;
mod exit;
mod family;
mod gmf;
mod handles;
mod hybmesh;
mod iga;
mod job;
mod library;
mod memory_file;
mod mesh;
mod msh;
mod pointers;
mod sth;
