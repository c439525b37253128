//! The calls of `meshport_iga.h`. The comments on the exports become those of the header.

mod handle;
mod open;
mod read;
mod write;
