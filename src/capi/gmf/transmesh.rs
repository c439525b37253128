//! What libMeshb offers under `TRANSMESH`: the keyword table, and copying a line.

use std::ffi::{c_char, c_int};
use std::sync::atomic::{AtomicI32, Ordering};

use super::file::File;
use super::irregular_lines::{self, Form};
use super::lines::{self, Row};
use super::window::{self, Call, Direction, Line};
use crate::capi::handles::{self, Opening};
use crate::error::Error;
use crate::gmf::Keyword;
use crate::rows::Value;

/// Each keyword's name, "i" if it has a count, and the letters of its line, all terminated.
static STRINGS: [[[u8; 128]; 3]; Keyword::COUNT_WITH_FORMER] = {
    let mut strings = [[[0; 128]; 3]; Keyword::COUNT_WITH_FORMER];

    let mut index = 0;
    while index < strings.len() {
        let keyword = Keyword::at(index);
        let [name, count, letters] = &mut strings[index];

        name.split_at_mut(keyword.name().len()).0.copy_from_slice(keyword.name().as_bytes());
        count[0] = if keyword.has_count() { b'i' } else { 0 };
        *letters = keyword.letters();
        index += 1;
    }
    strings
};

/// The columns of `STRINGS` in the table before 7.29. That had one for the singular name, which
/// is given the plural here.
pub(super) const OLDER_COLUMNS: [usize; 4] = [0, 0, 1, 2];

/// A keyword's row in a table with these columns of `STRINGS`.
pub(super) const fn row_of<const COLUMNS: usize>(
    keyword: Keyword,
    columns: [usize; COLUMNS],
) -> [*const c_char; COLUMNS] {
    let mut row = [std::ptr::null(); COLUMNS];

    let mut column = 0;
    while column < COLUMNS {
        row[column] = STRINGS[keyword.index()][columns[column]].as_ptr().cast();
        column += 1;
    }
    row
}

#[repr(transparent)]
pub(super) struct Table<const COLUMNS: usize>([[*const c_char; COLUMNS]; Keyword::COUNT]);

// SAFETY: the pointers lead to a `static` that nothing writes.
unsafe impl<const COLUMNS: usize> Sync for Table<COLUMNS> {}

impl<const COLUMNS: usize> Table<COLUMNS> {
    /// A table whose columns are these of `STRINGS`.
    pub(super) const fn of(columns: [usize; COLUMNS]) -> Self {
        let mut table = [[std::ptr::null(); COLUMNS]; Keyword::COUNT];

        let mut code = 0;
        while code < Keyword::COUNT {
            table[code] = row_of(Keyword::at(code), columns);
            code += 1;
        }
        Self(table)
    }
}

#[unsafe(no_mangle)]
static GmfKwdFmt: Table<3> = Table::of([0, 1, 2]);

/// The largest last column that `GmfCpyLin` has seen, by keyword.
#[unsafe(no_mangle)]
static GmfMaxRefTab: [AtomicI32; Keyword::COUNT] = [const { AtomicI32::new(0) }; Keyword::COUNT];

#[unsafe(no_mangle)]
extern "C" fn GmfCpyLin(input: i64, output: i64, keyword: c_int) -> c_int {
    copy_line(input, output, keyword)
}

#[inline(never)]
pub(super) fn copy_line(input: i64, output: i64, code: c_int) -> c_int {
    let reading = Call { handle: input, direction: Direction::Read, code };
    let writing = Call { handle: output, direction: Direction::Write, code };

    let line = match window::take(reading) {
        Some(line) => line,
        None => match Form::of(reading) {
            None => return 0,
            Some(Form::Numbers) => match has_bare_bytes(reading) {
                None => return 0,
                Some(true) => return copy_bare_bytes(input, output),
                Some(false) => stage_input(reading, output),
            },
            Some(form) => return irregular_lines::copy(input, output, code, form),
        },
    };

    // SAFETY: nothing below calls a handle while `source` is in use.
    let Some(source) = (unsafe { Row::of(reading, line) }) else { return 0 };
    let width = source.shape.width();

    match window::take(writing) {
        // SAFETY: the line has just been taken. A window is open in one direction only, so it is
        // not in the batch of `source`.
        Some(line) => unsafe { store(writing, line, width, |column| source.get(column)) },
        None => {
            // Staging may run the program's handler, which may close the input. So its row is
            // copied first.
            let values: Vec<Value> = (0..width).map(|column| source.get(column)).collect();
            stage_and_store(writing, &values)
        }
    }
}

/// Staging may run the program's handler. If that closes the output, there is no line to copy.
#[cold]
fn stage_input(reading: Call, output: i64) -> Line {
    let opening = Opening::of(output);
    let line = lines::next(reading);

    if opening.has_survived("a line call") { line } else { Line::default() }
}

#[cold]
fn stage_and_store(writing: Call, values: &[Value]) -> c_int {
    let line = lines::next(writing);

    // SAFETY: the line has just been taken.
    unsafe { store(writing, line, values.len(), |column| values[column]) }
}

/// Fills the output's row with `width` values.
///
/// # Safety
/// As [`Row::of`].
#[inline]
unsafe fn store(writing: Call, line: Line, width: usize, value: impl Fn(usize) -> Value) -> c_int {
    // SAFETY: the caller's promise is passed on.
    let Some(mut target) = (unsafe { Row::of(writing, line) }) else { return 0 };

    if width != target.shape.width() {
        let message = format!("a line has {} values, not {width}", target.shape.width());
        return target.finish(Err(Error::usage(message)));
    }

    if let Some(last_column) = width.checked_sub(1)
        && let Value::Integer(last) = value(last_column)
        && let Some(largest) = GmfMaxRefTab.get(writing.code as usize)
    {
        largest.fetch_max(last.clamp(0, i32::MAX.into()) as i32, Ordering::Relaxed);
    }

    let copied = (0..width).try_for_each(|column| target.put(column, value(column)));
    target.finish(copied)
}

/// Whether the call is for a `ByteFlow` in refine's form; `None` after a failure, which has been
/// reported.
fn has_bare_bytes(call: Call) -> Option<bool> {
    if call.code != Keyword::ByteFlow as c_int {
        return Some(false);
    }
    handles::call(call.handle, |file: &mut File| Ok(Some(file.reading()?.has_bare_bytes())))
}

/// A converter copies as many lines as the count says, which in refine's form is one for each byte.
fn copy_bare_bytes(input: i64, output: i64) -> c_int {
    handles::guard(output, || {
        let bytes = handles::with(input, |file: &mut File| file.reading()?.next_bare_bytes())?;

        if let Some(bytes) = bytes {
            handles::with(output, |file: &mut File| {
                file.writing()?.begin(|writer| writer.write_bare_bytes(&bytes))
            })?;
        }
        Ok(1)
    })
}
