//! GMF lines by range and by list, without variadic arguments. These are part of `meshport.h`.

use std::ffi::{c_int, c_void};

use super::file::File;
use crate::capi::buffer::Buffer;
use crate::capi::handles;
use crate::capi::library::MeshportInt64;
use crate::capi::pointers;
use crate::error::{Error, Result};
use crate::gmf::{Header, Keyword};
use crate::memory;
use crate::rows::{Columns, ColumnsMut};

/// The caller's arrays for `count` lines.
struct LineArrays {
    count: i64,
    values: Buffer,
    /// Null to read without references, or to write them as 0.
    references: Buffer,
}

impl LineArrays {
    /// # Safety
    /// As [`Buffer::new`], for `capacity` values and for `count` references.
    unsafe fn new(
        count: i64,
        r#type: c_int,
        values: *const c_void,
        capacity: i64,
        references: *const i64,
    ) -> Self {
        // SAFETY: the caller's promises are passed on.
        unsafe {
            Self {
                count,
                values: Buffer::new(r#type, values, capacity),
                references: Buffer::new(MeshportInt64, references.cast(), count),
            }
        }
    }

    /// Both arrays as one table to read into.
    fn target(&mut self, keyword: Keyword, width: usize) -> Result<ColumnsMut<'_>> {
        let values = self.values.target(self.count, width)?;

        if !keyword.has_reference() {
            return Ok(values);
        }
        if self.references.is_null() {
            return Ok(values.skip(1));
        }
        Ok(values.beside(self.references.target(self.count, 1)?))
    }

    /// Both arrays as one table to write from.
    fn source(&self, keyword: Keyword, width: usize) -> Result<Columns<'_>> {
        let values = self.values.source(self.count, width)?;

        if !keyword.has_reference() {
            return Ok(values);
        }
        if self.references.is_null() {
            return Ok(values.repeating(&[0]));
        }
        Ok(values.beside(self.references.source(self.count, 1)?))
    }
}

/// The values in a line, without its reference.
fn width(header: &Header, dimension: usize) -> usize {
    let columns = header.columns(dimension).count();
    if header.keyword.has_reference() { columns - 1 } else { columns }
}

/// A line's number, as a row's.
fn row(line: i64) -> Result<u64> {
    if line < 1 {
        return Err(Error::usage(format_args!("lines count from 1, not from {line}")));
    }
    Ok(line as u64 - 1)
}

/// Runs `read` on the caller's arrays, as one table.
fn get(
    handle: i64,
    code: c_int,
    mut arrays: LineArrays,
    read: impl FnOnce(&mut File, Keyword, ColumnsMut<'_>) -> Result<()>,
) -> c_int {
    handles::status(handle, |file: &mut File| {
        let keyword = file.keyword(code)?;
        let width = width(file.require(keyword)?, file.dimension);

        let target = arrays.target(keyword, width).map_err(|error| error.in_file(file.path()))?;
        read(file, keyword, target).map_err(|error| error.in_file(file.path()))
    })
}

fn set(file: &mut File, code: c_int, first: i64, arrays: &LineArrays) -> Result<()> {
    let keyword = file.keyword(code)?;
    let dimension = file.dimension;
    let lines = file.writing()?;

    let header = lines.current(keyword)?;
    let rows = arrays.source(keyword, width(&header, dimension))?;
    lines.flushed()?.write_at(row(first)?, rows)
}

/// How many values a line of a keyword has without its reference, in a file that `GmfOpenMesh`
/// has opened. 0 if the keyword is absent.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportGetLineWidth(handle: i64, keyword: c_int) -> c_int {
    handles::call(handle, |file: &mut File| {
        let header = file.require(file.keyword(keyword)?)?;
        Ok(width(header, file.dimension) as c_int)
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
    let arrays = unsafe { LineArrays::new(count, r#type, values, capacity, references) };

    get(handle, keyword, arrays, |file, keyword, target| {
        file.reading()?.reader.read(keyword, row(first)?, target)
    })
}

/// Reads only the references of `count` lines from line `first` on, counted from 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportGetReferences(
    handle: i64,
    keyword: c_int,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes a writable array of that type and capacity.
    let mut references = unsafe { Buffer::new(r#type, values, capacity) };

    handles::status(handle, |file: &mut File| {
        let keyword = file.keyword(keyword)?;
        let before = width(file.require(keyword)?, file.dimension);
        let reader = file.reader()?;

        let mut read = || {
            if !keyword.has_reference() {
                return Err(Error::usage(format_args!("{keyword} have no references")));
            }
            let target = ColumnsMut::new().skip(before).beside(references.target(count, 1)?);
            reader.read(keyword, row(first)?, target)
        };
        read().map_err(|error| error.in_file(reader.path()))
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
    let arrays = unsafe { LineArrays::new(count, r#type, values, capacity, references) };

    get(handle, keyword, arrays, |file, keyword, target| {
        // SAFETY: the caller passes `count` lines.
        let lines = unsafe { pointers::list(lines, count) }?;
        let rows = memory::collect_results(lines.iter().copied().map(row))?;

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
    let arrays = unsafe { LineArrays::new(count, r#type, values, capacity, references) };

    handles::status(handle, |file: &mut File| {
        set(file, keyword, first, &arrays).map_err(|error| file.spoil(error))
    })
}

/// 1 if opening this file reads only its headers, so that many processes may each open it: an
/// uncompressed binary GMF file, or an STH file. 0 if opening takes a pass over all of it.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportOpensQuickly(handle: i64) -> c_int {
    handles::call(handle, |file: &mut File| Ok(file.reading()?.reader.opens_quickly().into()))
}
