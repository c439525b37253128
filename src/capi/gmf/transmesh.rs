//! What libMeshb offers under `TRANSMESH`: the keyword table, and copying a line.

use std::ffi::{c_char, c_int};
use std::sync::atomic::{AtomicI32, Ordering};

use super::file::File;
use super::lines;
use super::window::Direction;
use crate::capi::handles;
use crate::error::Error;
use crate::gmf::Keyword;
use crate::rows::Value;

/// Each keyword's name, "i" if it has a count, and the letters of its line, all terminated.
static STRINGS: [[[u8; 128]; 3]; Keyword::COUNT] = {
    let (mut strings, mut code) = ([[[0; 128]; 3]; Keyword::COUNT], 0);
    while let Some(keyword) = Keyword::from_code(code) {
        let [name, count, letters] = &mut strings[code as usize];
        name.split_at_mut(keyword.name().len()).0.copy_from_slice(keyword.name().as_bytes());
        count[0] = if keyword.has_count() { b'i' } else { 0 };
        *letters = keyword.letters();
        code += 1;
    }
    strings
};

#[repr(transparent)]
pub(super) struct Table<const COLUMNS: usize>([[*const c_char; COLUMNS]; Keyword::COUNT]);

// SAFETY: the pointers lead to a `static` that nothing writes.
unsafe impl<const COLUMNS: usize> Sync for Table<COLUMNS> {}

impl<const COLUMNS: usize> Table<COLUMNS> {
    /// A table whose columns are these of `STRINGS`.
    pub(super) const fn of(columns: [usize; COLUMNS]) -> Self {
        let (mut table, mut at) = ([[std::ptr::null(); COLUMNS]; Keyword::COUNT], 0);
        while at < Keyword::COUNT * COLUMNS {
            table[at / COLUMNS][at % COLUMNS] =
                STRINGS[at / COLUMNS][columns[at % COLUMNS]].as_ptr().cast();
            at += 1;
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
pub(super) extern "C" fn GmfCpyLin(input: i64, output: i64, keyword: c_int) -> c_int {
    if lines::has_string(keyword) {
        let row = handles::call(input, |file: &mut File| {
            let keyword = file.keyword(keyword)?;
            file.reading()?.next_string(keyword).map(Some)
        });
        return row.map_or(0, |row| lines::set_string(output, keyword, |_, _, _| Ok(row)));
    }
    // SAFETY: a handle is open for one direction only, so the second call fails before it
    // touches a batch if the two handles are the same.
    let Some((from, source)) = (unsafe { lines::next(input, Direction::Read, keyword).parts() })
    else {
        return 0;
    };
    // SAFETY: as above.
    let Some((to, target)) = (unsafe { lines::next(output, Direction::Write, keyword).parts() })
    else {
        return 0;
    };
    if from.width() != to.width() {
        let error =
            Error::usage(format_args!("a line has {} values, not {}", to.width(), from.width()));
        return lines::fail(output, keyword, error);
    }
    let copied = (0..from.width()).try_for_each(|column| {
        let (scalar, offset) = from.column(column);
        let value = scalar.get(&source[offset..]);
        if let (Value::Integer(last), true) = (value, column + 1 == from.width()) {
            GmfMaxRefTab[keyword as usize]
                .fetch_max(last.clamp(0, i32::MAX.into()) as i32, Ordering::Relaxed);
        }
        lines::put(to, target, column, value)
    });
    copied.map_or_else(|error| lines::fail(output, keyword, error), |()| 1)
}
