//! Tables of numbers: the caller's arrays, packed rows, and moving values between them.
//!
//! Every format passes its bulk data through here. A [`Layout`] describes rows packed without
//! padding, as binary files store them and as the text code produces and consumes them.

pub(crate) mod binary;
mod columns;
mod coverage;
mod gather;
mod kernels;
mod layout;

pub(crate) use columns::Group;
pub use columns::{Columns, ColumnsMut};
pub(crate) use coverage::Coverage;
pub(crate) use gather::gather;
pub use layout::Number;
pub(crate) use layout::{Convert, Layout, Scalar, Value};

use crate::error::{Error, Result};
use crate::memory;

/// A failure in one row, which the format then names in its own terms.
#[derive(Debug)]
pub(crate) struct Fault {
    /// Counted from 0 within the call.
    pub(crate) row: usize,
    /// Where in the file, if known.
    pub(crate) offset: Option<u64>,
    pub(crate) error: Error,
}

impl Fault {
    pub(crate) fn new(row: usize, error: Error) -> Self {
        Self { row, offset: None, error }
    }

    /// Recounts the row for a call that had `rows` rows before this part.
    pub(crate) fn after(mut self, rows: usize) -> Self {
        self.row += rows;
        self
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::new(0, error)
    }
}

/// Makes `buffer` at least `length` long, and returns that much of it.
#[inline]
pub(crate) fn sized(buffer: &mut Vec<u8>, length: usize) -> Result<&mut [u8]> {
    if buffer.len() < length {
        // A fresh zeroed allocation costs nothing for the pages that are never touched.
        *buffer = memory::zeroed(length)?;
    }
    Ok(&mut buffer[..length])
}
