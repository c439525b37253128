//! The calls that open and close an IGA file. They make and end the handles of `handle`.

use std::ffi::{c_char, c_int};

use super::handle::{Iga, Writer};
use crate::capi::family::Format;
use crate::capi::pointers;
use crate::iga::Document;
use crate::io::Output;

/// Reads and validates a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaOpen(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    Iga::open(path, |path| Document::open(path))
}

/// Starts a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaCreate(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    Iga::create(path, |path| {
        let output = Output::create(path)?;
        Ok(Writer::new(output, Document::default()))
    })
}

/// Opens a file to add surfaces and blocks after its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaAppend(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    Iga::create(path, |path| {
        let document = Document::open(path)?;
        let output = Output::create(path)?;
        Ok(Writer::new(output, document))
    })
}

/// Closes a file. One being written is validated, and takes its name now.
#[unsafe(no_mangle)]
pub extern "C" fn IgaClose(handle: i64) -> c_int {
    Iga::close(handle)
}
