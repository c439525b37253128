//! The calls that open, close and describe a file.

use std::ffi::{c_char, c_int};
use std::path::Path;

use super::arguments::element_kind;
use super::file::{Msh, Writer};
use crate::Encoding;
use crate::capi::errors;
use crate::capi::family::{Format, first_fault};
use crate::capi::pointers::{self, give};
use crate::error::{Error, Result};
use crate::io::Output;
use crate::msh::{self, Reader, Version};

pub(super) fn writable_format(tenths: c_int, is_binary: c_int) -> Result<msh::Format> {
    let encoding = if is_binary == 0 { Encoding::Text } else { Encoding::Binary };

    match Version::from_tenths(tenths) {
        Some(version) if version == version.writable() => Ok(msh::Format { version, encoding }),
        _ => Err(Error::usage(format_args!("the version must be 22 or 41, not {tenths}"))),
    }
}

fn open_reader(path: &Path) -> Result<Reader> {
    let reader = Reader::open(path)?;

    errors::warn_of(reader.blemishes());
    Ok(reader)
}

/// Opens a file of any version and encoding. Its rows are read on demand.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshOpen(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    Msh::open(path, open_reader)
}

/// Starts a file of the version 22 or 41, which stand for 2.2 and 4.1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshCreate(path: *const c_char, version: c_int, is_binary: c_int) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    Msh::create(path, |path| {
        let format = writable_format(version, is_binary)?;
        Ok(Writer::new(Output::create(path)?, format, None))
    })
}

/// Opens a file to add fields or time steps, with `MshPutField` and `MshAddData`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAppend(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    Msh::create(path, |path| {
        let base = open_reader(path)?;
        let output = Output::create(path)?;
        Ok(Writer::new(output, base.format(), Some(base)))
    })
}

/// Closes a file. One being written takes its name now. What its version cannot carry goes to
/// the error handler as a warning.
#[unsafe(no_mangle)]
pub extern "C" fn MshClose(handle: i64) -> c_int {
    Msh::close(handle)
}

/// Gives the version in tenths, such as 41, and whether the file is binary.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetFormat(
    handle: i64,
    version: *mut c_int,
    is_binary: *mut c_int,
) -> c_int {
    Msh::read(handle, |reader| {
        let format = reader.format();

        // SAFETY: each place is null or writable.
        unsafe {
            give(version, format.version as c_int);
            give(is_binary, (format.encoding == Encoding::Binary).into());
        }
        Ok(())
    })
}

/// Reads the whole file. Fails if a tag is repeated or outside its section's range, if a node or
/// an element is named but missing, or if a value is not finite.
#[unsafe(no_mangle)]
pub extern "C" fn MshValidate(handle: i64) -> c_int {
    Msh::read(handle, |reader| first_fault(reader.check(&|_| {})))
}

/// Describes an element type. Polygons and polyhedra have the node count 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshStatElementType(
    element_type: c_int,
    dimension: *mut c_int,
    order: *mut c_int,
    node_count: *mut c_int,
) -> c_int {
    errors::guard(|| {
        let kind = element_kind(element_type)?;

        // SAFETY: each place is null or writable.
        unsafe {
            give(dimension, kind.shape().dimension() as c_int);
            give(order, kind.order() as c_int);
            give(node_count, kind.nodes().unwrap_or(0) as c_int);
        }
        Ok(1)
    })
}
