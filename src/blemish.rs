//! A fault in a file that its format's own program forgives, and so does meshport.

use std::fmt::{self, Display};
use std::path::Path;

use crate::Loss;
use crate::error::{Error, ErrorKind, Place, Result};

/// A fault that did not stop a file from opening. It displays as one line, with the file, the place
/// and the cause.
#[derive(Clone, Debug)]
pub struct Blemish {
    warning: Error,
    leaves_data_out: bool,
}

impl Blemish {
    /// One that changes nothing of what the file means.
    pub(crate) fn harmless(message: impl Display) -> Self {
        // Error handlers tell a warning from a failure by this kind.
        Self { warning: Error::new(ErrorKind::Loss, message), leaves_data_out: false }
    }

    /// One that is forgiven by passing over some of the file's data.
    pub(crate) fn leaving_out(message: impl Display) -> Self {
        Self { leaves_data_out: true, ..Self::harmless(message) }
    }

    /// A harmless one, with the file, the place and the words of the error that it would be.
    pub(crate) fn forgiving(fault: Error) -> Self {
        Self { warning: fault.into_warning(), leaves_data_out: false }
    }

    pub(crate) fn with_data_left_out(self) -> Self {
        Self { leaves_data_out: true, ..self }
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { warning: self.warning.in_file(path), ..self }
    }

    pub(crate) fn at(self, place: Place) -> Self {
        Self { warning: self.warning.at(place), ..self }
    }

    /// The file, the place and the cause.
    pub fn warning(&self) -> &Error {
        &self.warning
    }

    /// Whether some of the file's data was passed over. A strict conversion then fails.
    pub fn leaves_data_out(&self) -> bool {
        self.leaves_data_out
    }

    /// Those that leave data out, for a caller who is told of nothing but losses.
    pub(crate) fn as_losses(blemishes: &[Self]) -> Vec<Loss> {
        let lossy = blemishes.iter().filter(|blemish| blemish.leaves_data_out);
        lossy.map(|blemish| Loss::attributes(format_args!("part of {blemish}"))).collect()
    }

    /// Fails on the first of these that leaves data out.
    pub(crate) fn refuse_losses(blemishes: &[Self]) -> Result<()> {
        match blemishes.iter().find(|blemish| blemish.leaves_data_out) {
            Some(blemish) => Err(blemish.warning.clone().noting("strict mode refuses that")),
            None => Ok(()),
        }
    }
}

impl Display for Blemish {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.warning.fmt(formatter)
    }
}
