//! The calls of `meshport_mesh.h`, which work on the neutral mesh and so on every format.
//!
//! `open` makes a `handle` of a file or of the caller's arrays, `fill` adds to that and writes it,
//! and `check` examines it. `files` converts and compares whole files. The comments on the exports become those of the header.

mod check;
mod codes;
mod constants;
mod files;
mod fill;
mod handle;
mod kinds;
mod open;

pub(super) use handle::shared;
