//! An error that knows its row.

use crate::error::Error;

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
