//! GMF lines by range and by list, without variadic arguments. These are part of `meshport.h`.

use std::ffi::{c_int, c_void};

use super::file::File;
use crate::capi::buffer::Buffer;
use crate::capi::handles;
use crate::capi::library::MeshportInt64;
use crate::capi::pointers::{self, natural};
use crate::error::{Error, Result};
use crate::gmf::{Header, Keyword};
use crate::rows::ColumnsMut;

/// The values in a line, without its reference.
fn width(header: &Header, dimension: usize) -> usize {
    header.columns(dimension).count() - usize::from(header.keyword.has_reference())
}

/// A line's number, as a row's.
fn row(line: i64) -> Result<u64> {
    natural(line.wrapping_sub(1), "a line")
        .map_err(|_| Error::usage(format_args!("lines count from 1, not from {line}")))
}

/// Runs `read` on the caller's arrays, as one table.
fn get(
    handle: i64,
    keyword: c_int,
    count: i64,
    mut buffers: [Buffer; 2],
    read: impl FnOnce(&mut File, Keyword, ColumnsMut<'_>) -> Result<()>,
) -> c_int {
    handles::status(handle, |file: &mut File| {
        let ([values, references], header) = (&mut buffers, file.require(file.keyword(keyword)?)?);
        let (keyword, width) = (header.keyword, width(header, file.dimension));
        let outcome =
            values.target(count, width).and_then(|target| match keyword.has_reference() {
                true if !references.is_null() => {
                    read(file, keyword, target.beside(references.target(count, 1)?))
                }
                is_skipped => read(file, keyword, target.skip(is_skipped.into())),
            });
        outcome.map_err(|error| error.in_file(file.path()))
    })
}

/// How many values a line of a keyword has without its reference, in a file that `GmfOpenMesh`
/// has opened. 0 if the keyword is absent.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportGetLineWidth(handle: i64, keyword: c_int) -> c_int {
    handles::call(handle, |file: &mut File| {
        Ok(width(file.require(file.keyword(keyword)?)?, file.dimension) as c_int)
    })
}

/// Reads `count` lines of a keyword from line `first` on, counted from 1. `references` is NULL or
/// has room for one to each line; a keyword without references leaves it alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportGetLines(
    handle: i64,
    keyword: c_int,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
    references: *mut i64,
) -> c_int {
    // SAFETY: the caller vouches for both arrays.
    let buffers = unsafe {
        [
            Buffer::new(r#type, values, capacity),
            Buffer::new(MeshportInt64, references.cast(), count),
        ]
    };
    get(handle, keyword, count, buffers, |file, keyword, target| {
        file.reading()?.reader.read(keyword, row(first)?, target)
    })
}

/// As `MeshportGetLines`, for the `count` lines that `lines` names, in that order. Nearby reads
/// are merged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportGetListedLines(
    handle: i64,
    keyword: c_int,
    lines: *const i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
    references: *mut i64,
) -> c_int {
    // SAFETY: the caller vouches for both arrays.
    let buffers = unsafe {
        [
            Buffer::new(r#type, values, capacity),
            Buffer::new(MeshportInt64, references.cast(), count),
        ]
    };
    get(handle, keyword, count, buffers, |file, keyword, target| {
        // SAFETY: the caller passes `count` lines.
        let rows = unsafe { pointers::list(lines, count) }?
            .iter()
            .copied()
            .map(row)
            .collect::<Result<Vec<_>>>()?;
        file.reading()?.reader.read_listed(keyword, &rows, target)
    })
}

/// Writes `count` lines of the keyword that `GmfSetKwd` began last. NULL references are all 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportSetLines(
    handle: i64,
    keyword: c_int,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
    references: *const i64,
) -> c_int {
    // SAFETY: the caller vouches for both arrays.
    let (values, references) = unsafe {
        (
            Buffer::new(r#type, values, capacity),
            Buffer::new(MeshportInt64, references.cast(), count),
        )
    };
    handles::status(handle, |file: &mut File| {
        let mut write = || {
            let (keyword, dimension) = (file.keyword(keyword)?, file.dimension);
            let lines = file.writing()?;
            let rows = values.source(count, width(&lines.current(keyword)?, dimension))?;
            let rows = match keyword.has_reference() {
                true if references.is_null() => rows.repeating(&[0]),
                true => rows.beside(references.source(count, 1)?),
                false => rows,
            };
            lines.flushed()?.write_at(row(first)?, rows)
        };
        write().map_err(|error| file.spoil(error))
    })
}

/// 1 if opening this file reads only its headers, so that many processes may each open it: an
/// uncompressed binary GMF file, or an STH file. 0 if opening takes a pass over all of it.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportOpensQuickly(handle: i64) -> c_int {
    handles::call(handle, |file: &mut File| Ok(file.reading()?.reader.opens_quickly().into()))
}
