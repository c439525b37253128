//! What a target file cannot hold.

use std::fmt::{self, Display};
use std::path::Path;

use crate::error::{Error, ErrorKind, Result};

/// A part of a mesh that was left out of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// What was left out, in words.
    pub what: String,
    /// Whether it is cells, and not only their attributes.
    pub is_cells: bool,
}

impl Loss {
    pub(crate) fn attributes(what: impl Display) -> Self {
        Self { what: what.to_string(), is_cells: false }
    }

    pub(crate) fn cells(what: impl Display) -> Self {
        Self { what: what.to_string(), is_cells: true }
    }

    /// The losses as warnings about a file.
    pub(crate) fn as_warnings(losses: &[Self], path: &Path) -> Vec<Error> {
        losses.iter().map(|loss| Error::new(ErrorKind::Loss, loss).in_file(path)).collect()
    }

    /// Fails if any of `losses` is one that `is_refused`, and names all of those.
    pub(crate) fn refuse(
        losses: &[Self],
        path: &Path,
        is_refused: impl Fn(&Self) -> bool,
    ) -> Result<()> {
        let refused: Vec<&str> =
            losses.iter().filter(|loss| is_refused(loss)).map(|loss| &*loss.what).collect();
        if refused.is_empty() {
            return Ok(());
        }

        let message = format!("this would leave out {}", refused.join("; "));
        Err(Error::new(ErrorKind::Loss, message).in_file(path))
    }
}

impl Display for Loss {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "left out {}", self.what)
    }
}
