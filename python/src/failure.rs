//! The library's errors as one exception, which the package sorts by its kind.

use pyo3::create_exception;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

create_exception!(_native, Failure, PyException, "Its arguments are the kind and the message.");

pub fn raised(error: meshport::Error) -> PyErr {
    Failure::new_err((format!("{:?}", error.kind()), error.to_string()))
}

pub fn misuse(message: impl Into<String>) -> PyErr {
    Failure::new_err(("Usage", message.into()))
}

/// Runs the library's work while other Python threads run too.
pub fn detached<T: Send>(
    python: Python<'_>,
    work: impl FnOnce() -> meshport::Result<T> + Send,
) -> PyResult<T> {
    python.detach(work).map_err(raised)
}
