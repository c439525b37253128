//! The calls of `meshport_hybmesh.h`. The comments on the exports become those of the header.

mod codes;
mod constants;
mod flows;
mod handle;
mod open;
mod read;
mod reader;
mod rows;
mod write;
