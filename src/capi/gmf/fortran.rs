//! libMeshb's entry points for Fortran. None is variadic, and none goes through a variadic call.
//!
//! They take everything by address. A string's length comes last; it is read as an `int`, which
//! also suits compilers that pass a `size_t`. `fortran_aliases` gives libMeshb's names to those
//! that start with `meshport_fortran`.

use std::ffi::{c_char, c_int, c_void};

use super::arguments::value_at;
use super::blocks::{self, Passed};
use super::constants::GmfRead;
use super::file::{self, File};
use super::generation::{Dialect, Generation};
use super::groups::Lines;
use super::keywords::{self, Solution};
use super::lines::Arrays;
use super::prototypes::FilStrSiz;
use super::request::{Request, Span};
use super::window::{Call, Direction};
use super::{calls, irregular_lines};
use crate::Encoding;
use crate::capi::handles;
use crate::capi::pointers::{self, natural};
use crate::error::{Error, Result};
use crate::gmf::{Keyword, STRING_BYTES, StringRow, cut};
use crate::rows::{Group, Scalar, Value};

/// The handle for a name that libmesh5 or libmesh6 has too. Their programs keep a handle in 32
/// bits, and ours fit those, so the other half of a variable of 64 is not read.
///
/// # Safety
/// The address is null or that of such a variable.
pub(super) unsafe fn narrow_handle(address: *const i64) -> i64 {
    // SAFETY: the caller vouches for the first 32 bits. A big-endian system has the lower half
    // last, and only programs with 64-bit handles can be served there.
    unsafe {
        if cfg!(target_endian = "big") {
            return value_at(address);
        }
        value_at(address.cast::<i32>()).into()
    }
}

/// # Safety
/// `text` is null or readable for `length` bytes.
unsafe fn string<'a>(text: *const c_char, length: c_int) -> Result<&'a [u8]> {
    let length = natural(length, "a string's length")?;
    // SAFETY: the caller vouches for the length.
    let bytes = unsafe { pointers::slice(text.cast::<u8>(), length, "a string") }?;

    // A program that also calls C may end its string early, with a terminator.
    Ok(bytes.split(|&byte| byte == 0).next().unwrap_or_default())
}

/// Opens a file whose name may be padded with blanks.
///
/// # Safety
/// Each address is null or valid, the name's for `length` bytes.
pub(super) unsafe fn open(
    dialect: Result<Dialect>,
    name: *const c_char,
    mode: *const c_int,
    version: *mut c_int,
    dimension: *mut c_int,
    length: c_int,
) -> i64 {
    // SAFETY: the caller vouches for the addresses.
    unsafe {
        let path = string(name, length).map(|name| pointers::path_of(name.trim_ascii_end()));
        let mode = value_at(mode);
        if mode == GmfRead {
            return file::open(dialect, path, mode, version, dimension);
        }

        // Copies, since a null one must not be read.
        let mut version = value_at(version);
        let mut dimension = value_at(dimension);
        file::open(dialect, path, mode, &mut version, &mut dimension)
    }
}

/// The keyword's count, with a solution's description in `places`.
///
/// # Safety
/// As [`keywords::describe`], for the places that the keyword calls for.
pub(super) unsafe fn describe(handle: i64, keyword: c_int, places: [*mut c_int; 5]) -> c_int {
    let mut places = places.into_iter();

    // SAFETY: the caller's promise is passed on.
    unsafe { keywords::describe_narrowly(handle, keyword, || places.next().unwrap_or_default()) }
}

/// The arguments with which Fortran begins a keyword. Older programs leave out those that the
/// keyword does not call for, so each is read only when it is needed.
pub(super) struct Addresses {
    rows: *const c_int,
    fields: *const c_int,
    types: *const c_int,
    degree: *const c_int,
    nodes: *const c_int,
}

impl Addresses {
    /// # Safety
    /// Each address that the keyword calls for is null or readable, the types for all fields.
    pub(super) unsafe fn new(
        rows: *const c_int,
        fields: *const c_int,
        types: *const c_int,
        degree: *const c_int,
        nodes: *const c_int,
    ) -> Self {
        Self { rows, fields, types, degree, nodes }
    }

    /// Begins the keyword. Returns the number of its lines, or `None` on failure.
    pub(super) fn begin(mut self, handle: i64, code: c_int) -> Option<i64> {
        handles::call(handle, |file: &mut File| {
            let keyword = file.keyword(code)?;

            // SAFETY: whoever made `self` vouches for the addresses.
            unsafe {
                let rows = if keyword.has_count() { value_at(self.rows).into() } else { 1 };
                keywords::begin_in(file, keyword, rows, &mut self)?;
                Ok(Some(rows))
            }
        })
    }
}

impl Solution for Addresses {
    fn fields(&mut self) -> (c_int, *const c_int) {
        // SAFETY: whoever made `self` vouches for the address.
        (unsafe { value_at(self.fields) }, self.types)
    }

    fn high_order(&mut self) -> (c_int, c_int) {
        // SAFETY: whoever made `self` vouches for the addresses.
        unsafe { (value_at(self.degree), value_at(self.nodes)) }
    }
}

#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn meshport_fortran_open(
    name: *const c_char,
    mode: *const c_int,
    version: *mut c_int,
    dimension: *mut c_int,
    length: c_int,
) -> i64 {
    // SAFETY: Fortran passes each argument's address, and the name's length.
    unsafe { open(Ok(Dialect::TODAY), name, mode, version, dimension, length) }
}

#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn meshport_fortran_close(handle: *const i64) -> c_int {
    // SAFETY: Fortran passes the argument's address.
    calls::close(unsafe { narrow_handle(handle) })
}

#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn meshport_fortran_leave(handle: *const i64) -> c_int {
    // SAFETY: Fortran passes the argument's address.
    calls::leave_unfinished(unsafe { value_at(handle) })
}

#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn meshport_fortran_go_to(
    handle: *const i64,
    keyword: *const c_int,
) -> c_int {
    // SAFETY: Fortran passes each argument's address.
    unsafe { keywords::go_to(narrow_handle(handle), value_at(keyword)) }
}

#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn meshport_fortran_describe(
    handle: *const i64,
    keyword: *const c_int,
    fields: *mut c_int,
    reals: *mut c_int,
    types: *mut c_int,
    degree: *mut c_int,
    nodes: *mut c_int,
) -> c_int {
    let places = [fields, reals, types, degree, nodes];

    // SAFETY: Fortran passes each argument's address, and room for the types.
    unsafe { describe(narrow_handle(handle), value_at(keyword), places) }
}

#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn meshport_fortran_begin(
    handle: *const i64,
    keyword: *const c_int,
    rows: *const c_int,
    fields: *const c_int,
    types: *const c_int,
    degree: *const c_int,
    nodes: *const c_int,
) -> c_int {
    // SAFETY: Fortran passes each argument's address, and as many types as fields.
    unsafe {
        let addresses = Addresses::new(rows, fields, types, degree, nodes);
        addresses.begin(narrow_handle(handle), value_at(keyword)).is_some().into()
    }
}

#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn meshport_fortran_ordering(
    handle: *const i64,
    keyword: *const c_int,
    mine: *mut c_int,
    in_file: *mut c_int,
) -> c_int {
    // SAFETY: Fortran passes each argument's address.
    unsafe { calls::set_ordering(value_at(handle), value_at(keyword), mine, in_file) }
}

/// The line call and the block call of one direction.
macro_rules! transfers {
    ($direction:expr, $line:ident, $block:ident) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $line(
            handle: *const i64,
            keyword: *const c_int,
            integers: *mut c_int,
            reals: *mut f64,
            reference: *mut c_int,
        ) -> c_int {
            let arrays = Arrays::new(integers, reals, reference);

            // SAFETY: Fortran passes each argument's address, and arrays that hold a line.
            unsafe {
                let call = Call {
                    handle: value_at(handle),
                    direction: $direction,
                    code: value_at(keyword),
                };
                arrays.transfer(call)
            }
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $block(
            handle: *const i64,
            keyword: *const c_int,
            first: *const c_int,
            last: *const c_int,
            map_type: *const c_int,
            map: *const c_void,
            first_integers: *mut c_int,
            last_integers: *mut c_int,
            first_reals: *mut f64,
            last_reals: *mut f64,
            first_reference: *mut c_int,
            last_reference: *mut c_int,
        ) -> c_int {
            let first_row = Arrays::new(first_integers, first_reals, first_reference);
            let last_row = Arrays::new(last_integers, last_reals, last_reference);

            // SAFETY: Fortran passes each argument's address, and arrays that hold the range.
            unsafe {
                let span = Span { first: value_at(first).into(), last: value_at(last).into() };
                let whole = whole(value_at(handle), $direction, value_at(keyword));
                let request =
                    Request { span: Some(span), map_type: value_at(map_type), map, ..whole };
                blocks::transfer(request, |lines| groups(lines, first_row, last_row))
            }
        }
    };
}

transfers!(Direction::Read, gmfgetlinef77_, gmfgetblockf77_);
transfers!(Direction::Write, gmfsetlinef77_, gmfsetblockf77_);

pub(super) fn whole(handle: i64, direction: Direction, keyword: c_int) -> Request {
    Request::whole(Generation::Today, handle, direction, keyword)
}

/// One group for each run of columns, between the first row and the last.
pub(super) fn groups(lines: &Lines, first_row: Arrays, last_row: Arrays) -> Result<Passed> {
    let mut groups: Vec<Group> = Vec::new();

    for (column, stored) in lines.layout.columns().enumerate() {
        let is_reference = lines.keyword.has_reference() && column + 1 == lines.layout.width();
        let scalar = Arrays::type_for(stored);
        let first = first_row.place(column, scalar, is_reference)?;
        let last = last_row.place(column, scalar, is_reference)?;

        match groups.last_mut() {
            Some(run) if run.scalar == scalar && !is_reference => run.width += 1,
            _ => groups.push(lines.between(scalar, 1, first, last)?),
        }
    }
    Ok(Passed { callback: None, groups })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfgetreferencestringf77_(
    handle: *const i64,
    keyword: *mut c_int,
    reference: *mut c_int,
    text: *mut c_char,
    length: c_int,
) -> c_int {
    let give = |row: StringRow| {
        for (&integer, place) in row.integers.iter().zip([keyword, reference]) {
            let misfit = |_| Value::Integer(integer).misfit(Scalar::I32);
            // SAFETY: Fortran passes each argument's address.
            unsafe { pointers::give(place, integer.try_into().map_err(misfit)?) };
        }

        let length = natural(length, "the length")?;
        // SAFETY: Fortran passes the string's address and its length.
        let text = unsafe { pointers::slice_mut(text.cast::<u8>(), length, "the string") }?;

        // Fortran pads a string with blanks, and has no terminator.
        let kept = cut(&row.bytes, text.len());
        text.fill(b' ');
        text[..kept.len()].copy_from_slice(kept);
        Ok(())
    };

    // SAFETY: Fortran passes the handle's address.
    handles::status(unsafe { value_at(handle) }, |file: &mut File| {
        let row = file.reading()?.next_string(Keyword::ReferenceStrings)?;
        give(row).map_err(|error: Error| file.spoil(error.within(Keyword::ReferenceStrings)))
    })
}

#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn meshport_fortran_string(
    handle: *const i64,
    keyword: *const c_int,
    reference: *const c_int,
    text: *const c_char,
    length: c_int,
) -> c_int {
    let row = |encoding| {
        // SAFETY: Fortran passes each argument's address, and the string's length.
        let text = unsafe { string(text, length) }?;
        // SAFETY: as above.
        let integers = unsafe { vec![value_at(keyword).into(), value_at(reference).into()] };

        // libMeshb writes Fortran's padding too, as far as it has room.
        let room = if encoding == Encoding::Text { FilStrSiz as usize } else { STRING_BYTES - 1 };
        let kept = text.trim_ascii_end().len().max(text.len().min(room));

        Ok(StringRow { integers, bytes: text[..kept].to_vec() })
    };

    // SAFETY: Fortran passes the handle's address.
    file::call(unsafe { value_at(handle) }, |file| {
        irregular_lines::set_string(file, Keyword::ReferenceStrings, row)?;
        Ok(1)
    })
}
