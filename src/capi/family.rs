//! What all handles but libMeshb's share: a file is open for reading or for
//! writing, every error names it, and a failed write makes the close fail.

use std::any::Any;
use std::collections::HashSet;
use std::ffi::{CString, c_char, c_int};
use std::path::{Path, PathBuf};

use super::handles::{self, Handle};
use crate::Loss;
use crate::error::{Error, Result};

pub(super) trait Format: Sized + 'static {
    const NAME: &str;
    /// Completes "handle 3 is not ...".
    const DESCRIPTION: &str;
    type Reader: Send;
    type Writer: Send;

    /// Completes a file, and returns the attributes that it could not carry.
    fn finish(writer: Self::Writer) -> Result<Vec<Loss>>;

    fn open(path: Result<PathBuf>, open: impl FnOnce(&Path) -> Result<Self::Reader>) -> i64 {
        File::<Self>::open(path, |path| open(path).map(Mode::Read))
    }

    fn create(path: Result<PathBuf>, create: impl FnOnce(&Path) -> Result<Self::Writer>) -> i64 {
        File::<Self>::open(path, |path| {
            let writer = create(path)?;
            Ok(Mode::Write { writer, first_failure: None })
        })
    }

    fn close(handle: i64) -> c_int {
        handles::close(handle, Self::NAME, <dyn Any>::is::<File<Self>>)
    }

    /// The body of an export that asks for a number. A failure gives zero or null.
    fn ask<T: Default>(handle: i64, body: impl FnOnce(&mut Self::Reader) -> Result<T>) -> T {
        handles::call(handle, |file: &mut File<Self>| file.read(body))
    }

    /// As [`Format::ask`], within an export that is about another handle.
    fn with<T>(handle: i64, body: impl FnOnce(&mut Self::Reader) -> Result<T>) -> Result<T> {
        handles::with(handle, |file: &mut File<Self>| file.read(body))
    }

    /// The body of an export that reads, and returns 1 on success.
    fn read(handle: i64, body: impl FnOnce(&mut Self::Reader) -> Result<()>) -> c_int {
        Self::ask(handle, |reader| body(reader).map(|()| 1))
    }

    /// The body of an export that returns a text, which lives until the close.
    fn text(handle: i64, body: impl FnOnce(&mut Self::Reader) -> Result<String>) -> *const c_char {
        handles::call(handle, |file: &mut File<Self>| {
            let text = file.read(body)?.replace('\0', " ");
            let text = CString::new(text).unwrap_or_default();

            if !file.texts.contains(&text) {
                file.texts.insert(text.clone());
            }
            let kept = file.texts.get(&text);
            Ok(kept.map_or(std::ptr::null(), |kept| kept.as_ptr()))
        })
    }

    /// The body of an export that writes, and returns 1 on success.
    fn write(handle: i64, body: impl FnOnce(&mut Self::Writer) -> Result<()>) -> c_int {
        handles::status(handle, |file: &mut File<Self>| file.write(body))
    }
}

enum Mode<F: Format> {
    Read(F::Reader),
    Write { writer: F::Writer, first_failure: Option<Error> },
}

struct File<F: Format> {
    path: PathBuf,
    mode: Mode<F>,
    /// What calls have returned, which must live until the close.
    texts: HashSet<CString>,
}

impl<F: Format> File<F> {
    fn open(path: Result<PathBuf>, open: impl FnOnce(&Path) -> Result<Mode<F>>) -> i64 {
        handles::open(|| {
            let path = path?;
            let mode = open(&path).map_err(|error| error.in_file(&path))?;
            Ok(Self { path, mode, texts: HashSet::new() })
        })
    }

    fn read<T>(&mut self, body: impl FnOnce(&mut F::Reader) -> Result<T>) -> Result<T> {
        let outcome = match &mut self.mode {
            Mode::Read(reader) => body(reader),
            Mode::Write { .. } => Err(Error::usage("the file is open for writing")),
        };
        outcome.map_err(|error| error.in_file(&self.path))
    }

    fn write(&mut self, body: impl FnOnce(&mut F::Writer) -> Result<()>) -> Result<()> {
        let Mode::Write { writer, first_failure } = &mut self.mode else {
            return Err(Error::usage("the file is open for reading").in_file(&self.path));
        };

        let outcome = body(writer).map_err(|error| error.in_file(&self.path));
        if let Err(error) = &outcome {
            first_failure.get_or_insert_with(|| error.clone());
        }
        outcome
    }
}

impl<F: Format> Handle for File<F> {
    fn description() -> &'static str {
        F::DESCRIPTION
    }

    fn is_writing(&self) -> bool {
        matches!(self.mode, Mode::Write { .. })
    }

    fn close(self: Box<Self>) -> Result<Vec<Error>> {
        let Mode::Write { writer, first_failure } = self.mode else {
            return Ok(Vec::new());
        };
        if let Some(error) = first_failure {
            return Err(error);
        }

        let losses = F::finish(writer).map_err(|error| error.in_file(&self.path))?;
        Ok(Loss::as_warnings(&losses, &self.path))
    }

    fn give_up(self: Box<Self>, cause: Error) -> Error {
        cause.noting("what was written is thrown away").in_file(&self.path)
    }
}

/// Fails with the first of a check's faults.
pub(super) fn first_fault(faults: Vec<Error>) -> Result<()> {
    faults.into_iter().next().map_or(Ok(()), Err)
}
