//! What a reader works out on first use, and keeps.

use std::sync::{Mutex, OnceLock};

use crate::error::{Error, ErrorKind, Result};
use crate::io::parallel::lock;

/// A value that is made once, or the fault in the file that keeps it from being made.
#[derive(Debug)]
pub(super) struct Cached<T> {
    outcome: OnceLock<Result<T>>,
    /// Keeps threads from each making the value.
    making: Mutex<()>,
}

impl<T> Cached<T> {
    pub(super) fn new() -> Self {
        Self { outcome: OnceLock::new(), making: Mutex::new(()) }
    }

    /// The value. A lack of memory is not kept, since the caller may free some and try again.
    pub(super) fn get_or_make(&self, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        if let Some(outcome) = self.outcome.get() {
            return outcome.as_ref().map_err(Error::clone);
        }

        let _making = lock(&self.making);
        let outcome = match self.outcome.get() {
            Some(outcome) => outcome,
            None => match make() {
                Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
                made => self.outcome.get_or_init(|| made),
            },
        };
        outcome.as_ref().map_err(Error::clone)
    }
}
