//! Line calls on rows that cannot be staged, since they are not all of one size: those with a
//! string, and libmesh5's rows of extra vertices. Each such call goes to the handle's file.

use std::ffi::{c_char, c_int};
use std::slice::from_raw_parts_mut;

use super::arguments::Arguments;
use super::file::{self, File};
use super::generation::Generation;
use super::prototypes::FilStrSiz;
use super::window::{Call, Direction};
use crate::Encoding;
use crate::capi::{handles, pointers};
use crate::error::{Error, Result};
use crate::gmf::{
    Column, Header, Keyword, MOST_EXTRA_VERTICES, STRING_BYTES, StringRow, Writer, cut,
};
use crate::rows::{Scalar, Value};

/// What a keyword's lines hold, for the program that names it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Numbers,
    WithString,
    ExtraVertices,
}

impl Form {
    /// The form of a call's lines; `None` after a failure, which has been reported.
    pub(super) fn of(call: Call) -> Option<Self> {
        handles::call(call.handle, |file: &mut File| {
            let keyword = file.keyword(call.code)?;

            Ok(Some(if keyword.has_string() {
                Self::WithString
            } else if keyword.is_open_ended() && file.dialect.generation.is_libmesh5() {
                Self::ExtraVertices
            } else {
                Self::Numbers
            }))
        })
    }
}

/// Carries out a line call whose form is not [`Form::Numbers`].
///
/// # Safety
/// The arguments are a place or a value for each column. A string to be written is terminated,
/// and one to be read has the room that [`string_room`] gives.
pub(super) unsafe fn transfer(call: Call, arguments: &mut Arguments) -> c_int {
    file::call(call.handle, |file| {
        let keyword = file.keyword(call.code)?;

        // SAFETY: the caller's promises are passed on.
        unsafe {
            match call.direction {
                Direction::Read if keyword.has_string() => get_string(file, keyword, arguments)?,
                Direction::Read => get_extra_vertices(file, keyword, arguments)?,
                Direction::Write if keyword.has_string() => {
                    let integer = file.types.integer;
                    set_string(file, keyword, |_| string_row(keyword, integer, arguments))?;
                }
                Direction::Write => set_extra_vertices(file, keyword, arguments)?,
            }
        }
        Ok(1)
    })
}

/// Copies a line whose form is not [`Form::Numbers`] from one handle to another.
pub(super) fn copy(input: i64, output: i64, code: c_int, form: Form) -> c_int {
    enum Copied {
        String(StringRow),
        ExtraVertices(Vec<i32>),
    }

    let copied = handles::call(input, |file: &mut File| {
        let keyword = file.keyword(code)?;
        let lines = file.reading()?;

        Ok(Some(if form == Form::WithString {
            Copied::String(lines.next_string(keyword)?)
        } else {
            Copied::ExtraVertices(lines.next_extra_vertices(keyword)?)
        }))
    });
    let Some(copied) = copied else { return 0 };

    file::call(output, |file| {
        let keyword = file.keyword(code)?;
        match copied {
            Copied::String(row) => set_string(file, keyword, |_| Ok(row))?,
            Copied::ExtraVertices(row) => append_extra_vertices(file, keyword, &row)?,
        }
        Ok(1)
    })
}

/// The bytes that a program has for a string, its terminator included.
fn string_room(file: &mut File) -> Result<usize> {
    if file.dialect.generation < Generation::Today {
        return Ok(STRING_BYTES);
    }

    // libMeshb goes by the name, so a program sizes its buffer by that, whatever the content is.
    let reader = &file.reading()?.reader;
    let is_binary = reader.encoding() == Encoding::Binary;
    let has_binary_name = Writer::encoding_for(reader.path()) == Some(Encoding::Binary);
    Ok(if is_binary && has_binary_name { STRING_BYTES } else { FilStrSiz as usize })
}

/// # Safety
/// As [`transfer`]. The same holds for the next two.
unsafe fn get_string(file: &mut File, keyword: Keyword, arguments: &mut Arguments) -> Result<()> {
    let room = string_room(file)?;
    let integer = file.types.integer;
    let row = file.reading()?.next_string(keyword)?;

    let mut integers = row.integers.iter();
    let outcome = Header::new(keyword, 1).columns(2).try_for_each(|column| {
        let place = next_place::<u8>(arguments)?;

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

unsafe fn string_row(
    keyword: Keyword,
    integer: Scalar,
    arguments: &mut Arguments,
) -> Result<StringRow> {
    let mut row = StringRow::default();

    for column in Header::new(keyword, 1).columns(2) {
        if column == Column::String {
            // SAFETY: the caller vouches for the string.
            let bytes = unsafe { pointers::bytes(arguments.pointer::<c_char>(), "the string") }?;
            row.bytes = bytes.to_vec();
        } else if integer == Scalar::I64 {
            row.integers.push(arguments.int64());
        } else {
            row.integers.push(arguments.int().into());
        }
    }
    Ok(row)
}

unsafe fn get_extra_vertices(
    file: &mut File,
    keyword: Keyword,
    arguments: &mut Arguments,
) -> Result<()> {
    let lines = file.reading()?;
    let row = lines.next_extra_vertices(keyword)?;
    if lines.reader.has_elements_only(keyword) {
        file.warn(keyword, "the file holds only the first integer of each row, and no vertices");
    }

    for value in row {
        let place = next_place(arguments).map_err(|error| file.spoil(error.within(keyword)))?;
        // SAFETY: the caller vouches for a place for each value.
        unsafe { pointers::give::<c_int>(place, value) };
    }
    Ok(())
}

fn next_place<T>(arguments: &mut Arguments) -> Result<*mut T> {
    let place = arguments.pointer::<T>();
    if place.is_null() {
        return Err(pointers::null("an argument"));
    }
    Ok(place)
}

/// Writes the line with a string that `row` makes for the file's encoding. A string that is too
/// long for a binary file is cut: a long comment must not cost the program its checkpoint.
pub(super) fn set_string(
    file: &mut File,
    keyword: Keyword,
    row: impl FnOnce(Encoding) -> Result<StringRow>,
) -> Result<()> {
    let lines = file.writing()?;
    lines.current(keyword)?;

    let encoding = lines.writer().encoding();
    let mut row = row(encoding).map_err(|error| lines.spoil(error.within(keyword)))?;

    let length = row.bytes.len();
    if encoding == Encoding::Binary && length >= STRING_BYTES {
        row.bytes.truncate(cut(&row.bytes, STRING_BYTES - 1).len());
        file.warn(keyword, format_args!("a string of {length} bytes is cut to fit 255"));
    }

    file.writing()?.flushed()?.append_string(&row)
}

fn set_extra_vertices(file: &mut File, keyword: Keyword, arguments: &mut Arguments) -> Result<()> {
    let element = arguments.int();
    let vertices = arguments.int();
    if !(0..=MOST_EXTRA_VERTICES).contains(&vertices) {
        let error = Error::usage(format_args!(
            "a row has 0 to {MOST_EXTRA_VERTICES} extra vertices, not {vertices}"
        ));
        return Err(file.spoil(error.within(keyword)));
    }

    let mut row = vec![element, vertices];
    row.extend((0..vertices).map(|_| arguments.int()));
    append_extra_vertices(file, keyword, &row)
}

fn append_extra_vertices(file: &mut File, keyword: Keyword, row: &[i32]) -> Result<()> {
    let lines = file.writing()?;
    lines.current(keyword)?;

    lines.flushed()?.append_extra_vertices(row)
}
