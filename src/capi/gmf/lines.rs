//! Line calls: finding the staged row, and the forms that the C shim does not unpack itself.

use std::ffi::{c_char, c_int};
use std::slice::{from_raw_parts, from_raw_parts_mut};

use super::arguments::Arguments;
use super::file::File;
use super::prototypes::FilStrSiz;
use super::window::{self, Direction, Line, Shape};
use crate::Encoding;
use crate::capi::{errors, handles, pointers};
use crate::error::{Error, ErrorKind, Result};
use crate::gmf::{Column, Header, Keyword, STRING_BYTES, StringRow, Writer};
use crate::rows::{Convert, Scalar, Value};

/// The staged row for a call; null after a failure, which has been reported.
#[inline(always)]
pub(super) fn next(handle: i64, direction: Direction, keyword: c_int) -> Line {
    window::take(handle, direction, keyword).unwrap_or_else(|| stage(handle, direction, keyword))
}

#[cold]
#[inline(never)]
fn stage(handle: i64, direction: Direction, code: c_int) -> Line {
    handles::call(handle, |file: &mut File| {
        let (keyword, types) = (file.keyword(code)?, file.types);
        match direction {
            Direction::Read => file.reading()?.stage(handle, keyword, types),
            Direction::Write => file.writing()?.stage(handle, keyword, types),
        }
    })
}

pub(super) fn has_string(code: c_int) -> bool {
    Keyword::from_code(code).is_some_and(Keyword::has_string)
}

/// Reports a failure in a line that has been taken, and returns 0.
#[cold]
pub(super) fn fail(handle: i64, code: c_int, error: Error) -> c_int {
    handles::status(handle, |file: &mut File| {
        let keyword = file.keyword(code)?;
        Err(file.spoil(error.within(keyword)))
    })
}

impl Line {
    /// # Safety
    /// No call on the line's handle may come between [`next`] and the end of `'a`.
    #[inline(always)]
    pub(super) unsafe fn parts<'a>(self) -> Option<(&'a Shape, &'a mut [u8])> {
        // SAFETY: a line that is not null is a row of its shape's size in the handle's batch.
        unsafe {
            let shape = self.shape.as_ref()?;
            Some((shape, from_raw_parts_mut(self.bytes, shape.size as usize)))
        }
    }
}

/// Stores a value in a staged row. A real is first rounded as the file will round it.
#[inline]
pub(super) fn put(shape: &Shape, row: &mut [u8], column: usize, mut value: Value) -> Result<()> {
    let (scalar, offset) = shape.column(column);
    if scalar.is_real() && shape.is_short {
        value = f32::from_value(value).ok_or_else(|| value.misfit(Scalar::F32))?.to_value();
    }
    scalar.put(value, &mut row[offset..])
}

/// A line in Fortran's form: column `i` is `integers[i]` or `reals[i]`, except for a reference.
#[derive(Clone, Copy)]
pub(super) struct Arrays {
    pub(super) integers: *mut c_int,
    pub(super) reals: *mut f64,
    pub(super) reference: *mut c_int,
    /// How many columns the two arrays hold, where that is known.
    pub(super) columns: usize,
}

impl Arrays {
    pub(super) fn new(integers: *mut c_int, reals: *mut f64, reference: *mut c_int) -> Self {
        Self { integers, reals, reference, columns: usize::MAX }
    }

    /// Where the caller keeps a column of this type.
    #[inline]
    pub(super) fn place(
        &self,
        column: usize,
        scalar: Scalar,
        is_reference: bool,
    ) -> Result<*mut u8> {
        let (first, offset): (*mut u8, _) = match scalar.is_real() {
            true => (self.reals.cast(), 8 * column),
            false if is_reference => (self.reference.cast(), 0),
            false => (self.integers.cast(), 4 * column),
        };
        if first.is_null() || (column >= self.columns && !is_reference) {
            let class = if scalar.is_real() { "real" } else { "integer" };
            return Err(Error::usage(format_args!(
                "no {class} array has a place for column {}",
                column + 1
            )));
        }
        Ok(first.wrapping_add(offset))
    }

    /// Reads or writes the next line.
    ///
    /// # Safety
    /// Each array that the keyword uses is null or has room for its columns.
    #[inline]
    pub(super) unsafe fn transfer(self, handle: i64, direction: Direction, code: c_int) -> c_int {
        // SAFETY: nothing below calls the handle while the row is in use.
        let Some((shape, row)) = (unsafe { next(handle, direction, code).parts() }) else {
            return 0;
        };
        let outcome = (0..shape.width()).try_for_each(|column| {
            let (scalar, offset) = shape.column(column);
            let place =
                self.place(column, scalar, shape.has_reference && column + 1 == shape.width())?;
            let given = if scalar.is_real() { Scalar::F64 } else { Scalar::I32 };
            // SAFETY: the place is not null, and the caller vouches for one value there, which is
            // writable in a read.
            unsafe {
                match direction {
                    Direction::Read => given
                        .put(scalar.get(&row[offset..]), from_raw_parts_mut(place, given.size())),
                    Direction::Write => {
                        put(shape, row, column, given.get(from_raw_parts(place, given.size())))
                    }
                }
            }
        });
        outcome.map_or_else(|error| fail(handle, code, error), |()| 1)
    }
}

/// Reads a line with a string into the places that `arguments` give.
///
/// # Safety
/// Each place is null or writable; the string's for 256 bytes if the file has a binary name, and
/// else for 64.
pub(super) unsafe fn get_string(
    file: &mut File,
    keyword: Keyword,
    arguments: &mut Arguments,
) -> Result<()> {
    let (integer, lines) = (file.types.integer, file.reading()?);
    // libMeshb goes by the name, so a program sizes its buffer by that, whatever the content is.
    let encodings = [Writer::encoding_for(lines.reader.path()), Some(lines.reader.encoding())];
    let is_binary = encodings == [Some(Encoding::Binary); 2];
    let room = if is_binary { STRING_BYTES } else { FilStrSiz as usize };
    let row = lines.next_string(keyword)?;
    let mut integers = row.integers.iter();
    let outcome = Header::new(keyword, 1).columns(2).try_for_each(|column| {
        let place = Some(arguments.pointer::<u8>()).filter(|place| !place.is_null());
        let place = place.ok_or_else(|| pointers::null("an argument"))?;
        // SAFETY: the place is not null, and the caller vouches for its size.
        unsafe {
            if column == Column::String {
                pointers::give_terminated(place.cast(), cut(&row.bytes, room - 1));
                return Ok(());
            }
            let value = Value::Integer(integers.next().copied().unwrap_or(0));
            integer.put(value, from_raw_parts_mut(place, integer.size()))
        }
    });
    outcome.map_err(|error| file.spoil(error.within(keyword)))
}

/// The line with a string that `arguments` give.
///
/// # Safety
/// The string is null or terminated.
pub(super) unsafe fn string_row(
    keyword: Keyword,
    integer: Scalar,
    arguments: &mut Arguments,
) -> Result<StringRow> {
    let mut row = StringRow::default();
    for column in Header::new(keyword, 1).columns(2) {
        match (column, integer) {
            (Column::String, _) => {
                // SAFETY: the caller vouches for the string.
                row.bytes = unsafe { pointers::bytes(arguments.pointer::<c_char>(), "the string") }?
                    .to_vec()
            }
            (_, Scalar::I64) => row.integers.push(arguments.int64()),
            _ => row.integers.push(arguments.int().into()),
        }
    }
    Ok(row)
}

/// Writes a line with a string. One that is too long for a binary file is cut, with a warning:
/// a long comment must not cost the program its checkpoint.
pub(super) fn set_string(
    handle: i64,
    code: c_int,
    row: impl FnOnce(Keyword, Scalar, Encoding) -> Result<StringRow>,
) -> c_int {
    let warning = handles::call(handle, |file: &mut File| {
        let (keyword, integer, lines) = (file.keyword(code)?, file.types.integer, file.writing()?);
        lines.current(keyword)?;
        let mut row = row(keyword, integer, lines.writer().encoding())
            .map_err(|error| lines.spoil(error.within(keyword)))?;
        let (writer, mut warning) = (lines.flushed()?, None);
        if writer.encoding() == Encoding::Binary && row.bytes.len() >= STRING_BYTES {
            let message =
                format!("{keyword}: a string of {} bytes is cut to fit 255", row.bytes.len());
            warning = Some(Error::new(ErrorKind::Loss, message).in_file(writer.path()));
            row.bytes.truncate(cut(&row.bytes, STRING_BYTES - 1).len());
        }
        writer.append_string(&row).map(|()| Some(warning))
    });
    warning.iter().flatten().for_each(errors::warn);
    warning.is_some().into()
}

/// At most `room` bytes of a string, without half a UTF-8 character.
pub(super) fn cut(bytes: &[u8], room: usize) -> &[u8] {
    let length = std::str::from_utf8(bytes).map_or(room, |text| text.floor_char_boundary(room));
    &bytes[..length.min(bytes.len())]
}
