//! The calls that concern a whole HybMesh file. They make and end the handles of `handle`.

use std::ffi::{c_char, c_int};
use std::path::Path;

use super::handle::{Hyb, Writer};
use super::reader::Reader;
use crate::Encoding;
use crate::capi::family::{Format, first_fault};
use crate::capi::{errors, pointers};
use crate::error::Result;
use crate::hybmesh::Document;
use crate::io::Output;

fn read(path: &Path) -> Result<Document> {
    let document = Document::open(path)?;
    errors::warn_of(document.blemishes());
    Ok(document)
}

/// Reads a file, and checks its counts and indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybOpen(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    Hyb::open(path, |path| {
        let document = read(path)?;
        Reader::new(&document)
    })
}

/// Starts a file, with text or with binary arrays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybCreate(path: *const c_char, is_binary: c_int) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };
    let encoding = if is_binary == 0 { Encoding::Text } else { Encoding::Binary };

    Hyb::create(path, |path| {
        let output = Output::create(path)?;
        Ok(Writer::new(output, Some(encoding), Document::default()))
    })
}

/// Opens a file to add objects and flows after its own. All that it holds stays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybAppend(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    Hyb::create(path, |path| {
        let document = read(path)?;
        let output = Output::create(path)?;
        Ok(Writer::new(output, None, document))
    })
}

/// Closes a file. One being written is validated, and takes its name now. A character that XML
/// forbids becomes a blank, and the error handler gets a warning.
#[unsafe(no_mangle)]
pub extern "C" fn HybClose(handle: i64) -> c_int {
    Hyb::close(handle)
}

/// Fails if a coordinate is not finite, or a face or a cell is not closed.
#[unsafe(no_mangle)]
pub extern "C" fn HybValidate(handle: i64) -> c_int {
    Hyb::read(handle, |reader| {
        for object in &reader.objects {
            first_fault(object.check())?;
        }
        Ok(())
    })
}
