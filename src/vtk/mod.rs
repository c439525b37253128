//! VTK's XML files of unstructured grids: `.vtu`, and the lists of them in `.pvtu` and `.pvd`.
//!
//! A [`Grid`] is a file's arrays as they are, whatever their cells mean. Opening one walks the
//! `markup` and finds each `array`, whose values stay in the file until they are asked for. They are
//! `text_values`, or `encoded` bytes, which may be `compressed`. The `writer` takes a grid whose
//! arrays are `made` on demand.
#![forbid(unsafe_code)]

mod array;
mod compressed;
mod encoded;
mod grid;
mod lists;
mod made;
mod markup;
mod number_type;
mod piece_list;
mod reader;
mod text_values;
mod write_values;
mod writer;

pub(crate) use array::{Array, Scratch};
pub(crate) use grid::{Data, Grid, Piece, Version};
pub use lists::{Collection, Dataset};
pub(crate) use lists::{TimeStep, write_collection};
pub(crate) use made::MadeArray;
pub(crate) use number_type::NumberType;
pub(crate) use piece_list::{piece_names, write_piece_list};
pub(crate) use reader::GridFile;
pub(crate) use writer::{Form, stored_name, write_grid};
