//! VTK's files and the neutral mesh.
//!
//! A file lists cells of any `types` in any order. `runs` finds those of each type, through which
//! `tables` reads the arrays, for `source` and its `fields` and `polytopes`. `target` is the way out,
//! `series` and `series_target` are the two ways for a `.pvd`, `piece` leads to a part of a
//! `.pvtu`, and `native` copies a `.vtu`.

mod fields;
mod file;
mod lagrange;
mod native;
mod piece;
mod polytopes;
mod prisms;
mod reorder;
mod runs;
mod series;
mod series_target;
mod source;
mod tables;
mod target;
mod types;

pub(in crate::mesh) use file::{recognise, recognise_series};
pub(in crate::mesh) use piece::PIECE_TARGET;
pub(in crate::mesh) use series_target::SERIES_TARGET;
pub(in crate::mesh) use target::TARGET;
