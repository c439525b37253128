//! `Cached`: what a reader works out on first use and keeps, for any number of threads.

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
        let outcome = match self.outcome.get() {
            Some(outcome) => outcome,
            None => self.make_once(make)?,
        };
        outcome.as_ref().map_err(Error::clone)
    }

    /// Has the value made anew when it is next asked for.
    pub(super) fn clear(&mut self) {
        self.outcome = OnceLock::new();
    }

    pub(super) fn set(&mut self, outcome: Result<T>) {
        self.outcome = OnceLock::from(outcome);
    }

    /// The outcome that is kept, or the error that is not.
    fn make_once(&self, make: impl FnOnce() -> Result<T>) -> Result<&Result<T>> {
        let _making = lock(&self.making);

        // Another thread may have made it while this one waited.
        if let Some(outcome) = self.outcome.get() {
            return Ok(outcome);
        }

        match make() {
            Err(error) if error.kind() == ErrorKind::Limit => Err(error),
            made => Ok(self.outcome.get_or_init(|| made)),
        }
    }
}
