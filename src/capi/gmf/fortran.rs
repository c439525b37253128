//! The entry points for Fortran. None is variadic, and none goes through a variadic call.
//!
//! The `gmf...f77_` ones are libMeshb's, and take everything by address. A string's length comes
//! last; it is read as an `int`, which also suits compilers that pass a `size_t`. The
//! `meshport_fortran_` ones serve the Fortran 90 modules, which know the sizes of their arrays.

use std::ffi::{c_char, c_int, c_void};

use super::blocks::{self, Map, Request};
use super::calls::{GmfCloseMesh, GmfCloseUnfinishedMesh, GmfGotoKwd, GmfSetHONodesOrdering};
use super::constants::GmfRead;
use super::file::{self, File};
use super::groups::Lines;
use super::lines::{self, Arrays};
use super::prototypes::FilStrSiz;
use super::window::Direction;
use crate::Encoding;
use crate::capi::pointers::{self, natural};
use crate::capi::{errors, handles};
use crate::error::{Error, Result};
use crate::gmf::{Keyword, STRING_BYTES, StringRow};
use crate::rows::{Group, Scalar, Value};

/// An argument; 0 for a null one, which is no handle, keyword or version.
///
/// # Safety
/// The address is null or readable.
unsafe fn value<T: Default>(address: *const T) -> T {
    // SAFETY: the address is not null, and the caller vouches for the rest.
    if address.is_null() { T::default() } else { unsafe { address.read_unaligned() } }
}

/// # Safety
/// `text` is null or readable for `length` bytes.
unsafe fn string<'a>(text: *const c_char, length: c_int) -> Result<&'a [u8]> {
    // SAFETY: the caller vouches for the length.
    let bytes = unsafe {
        pointers::slice(text.cast::<u8>(), natural(length, "a string's length")?, "a string")
    }?;
    Ok(bytes.split(|&byte| byte == 0).next().unwrap_or_default())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfopenmeshf77_(
    name: *const c_char,
    mode: *const c_int,
    version: *mut c_int,
    dimension: *mut c_int,
    length: c_int,
) -> i64 {
    // SAFETY: Fortran passes each argument's address, and the name's length.
    unsafe {
        let path = string(name, length).map(|name| pointers::path_of(name.trim_ascii_end()));
        match value(mode) {
            GmfRead => file::open(path, GmfRead, version, dimension),
            mode => file::open(path, mode, &mut value(version), &mut value(dimension)),
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfclosemeshf77_(handle: *const i64) -> c_int {
    // SAFETY: Fortran passes the argument's address.
    GmfCloseMesh(unsafe { value(handle) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfcloseunfinishedmeshf77_(handle: *const i64) -> c_int {
    // SAFETY: Fortran passes the argument's address.
    GmfCloseUnfinishedMesh(unsafe { value(handle) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfgotokwdf77_(handle: *const i64, keyword: *const c_int) -> c_int {
    // SAFETY: Fortran passes each argument's address.
    unsafe { GmfGotoKwd(value(handle), value(keyword)) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfstatkwdf77_(
    handle: *const i64,
    keyword: *const c_int,
    fields: *mut c_int,
    reals: *mut c_int,
    types: *mut c_int,
    degree: *mut c_int,
    nodes: *mut c_int,
) -> c_int {
    let mut places = [fields, reals, types, degree, nodes].into_iter();
    // SAFETY: Fortran passes each argument's address, and room for the types.
    unsafe {
        let (handle, keyword) = (value(handle), value(keyword));
        let describe =
            |file: &mut File| file.describe(keyword, || places.next().unwrap_or_default());
        file::narrow_count(handle, keyword, handles::call(handle, describe))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfsetkwdf77_(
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
        handles::status(value(handle), |file: &mut File| {
            let high_order = |(): &mut ()| (value(degree), value(nodes));
            file.begin(
                value(keyword),
                value(rows).into(),
                &mut (),
                |()| (value(fields), types),
                high_order,
            )
        })
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfsethonodesorderingf77_(
    handle: *const i64,
    keyword: *const c_int,
    mine: *mut c_int,
    in_file: *mut c_int,
) -> c_int {
    // SAFETY: Fortran passes each argument's address.
    unsafe { GmfSetHONodesOrdering(value(handle), value(keyword), mine, in_file) }
}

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
            unsafe { arrays.transfer(value(handle), $direction, value(keyword)) }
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
                let (first, last) = (value(first).into(), value(last).into());
                let request = Request::new(value(handle), $direction, value(keyword), first, last);
                let request = Request { map: Map::new(value(map_type), map), ..request };
                blocks::transfer(request, |lines| groups(lines, first_row, last_row))
            }
        }
    };
}

transfers!(Direction::Read, gmfgetlinef77_, gmfgetblockf77_);
transfers!(Direction::Write, gmfsetlinef77_, gmfsetblockf77_);

/// One group for each run of columns, between the first row and the last.
fn groups(lines: &Lines, first: Arrays, last: Arrays) -> Result<Vec<Group>> {
    let mut groups: Vec<Group> = Vec::new();
    for (column, stored) in lines.layout.columns().enumerate() {
        let is_reference = lines.keyword.has_reference() && column + 1 == lines.layout.width();
        let scalar = if stored.is_real() { Scalar::F64 } else { Scalar::I32 };
        let [first, last] = [first, last].map(|row| row.place(column, scalar, is_reference));
        let group = lines.between(scalar, 1, first?, last?)?;
        match groups.last_mut() {
            Some(run) if run.scalar == scalar && !is_reference => run.width += 1,
            _ => groups.push(group),
        }
    }
    Ok(groups)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfgetreferencestringf77_(
    handle: *const i64,
    keyword: *mut c_int,
    reference: *mut c_int,
    text: *mut c_char,
    length: c_int,
) -> c_int {
    // SAFETY: Fortran passes each argument's address, and the string's length.
    unsafe {
        handles::status(value(handle), |file: &mut File| {
            let row = file.reading()?.next_string(Keyword::ReferenceStrings)?;
            let give = || {
                for (&integer, place) in row.integers.iter().zip([keyword, reference]) {
                    let misfit = |_| Value::Integer(integer).misfit(Scalar::I32);
                    pointers::give(place, integer.try_into().map_err(misfit)?);
                }
                let text = pointers::slice_mut(
                    text.cast::<u8>(),
                    natural(length, "the length")?,
                    "the string",
                )?;
                let kept = lines::cut(&row.bytes, text.len());
                text.fill(b' ');
                text[..kept.len()].copy_from_slice(kept);
                Ok(())
            };
            give().map_err(|error: Error| file.spoil(error.within(Keyword::ReferenceStrings)))
        })
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfsetreferencestringf77_(
    handle: *const i64,
    keyword: *const c_int,
    reference: *const c_int,
    text: *const c_char,
    length: c_int,
) -> c_int {
    // SAFETY: Fortran passes each argument's address, and the string's length.
    unsafe {
        lines::set_string(value(handle), Keyword::ReferenceStrings as c_int, |_, _, encoding| {
            // libMeshb writes Fortran's padding too, as far as it has room.
            let room =
                if encoding == Encoding::Text { FilStrSiz as usize } else { STRING_BYTES - 1 };
            let text = string(text, length)?;
            let bytes = text[..text.trim_ascii_end().len().max(text.len().min(room))].to_vec();
            Ok(StringRow { integers: vec![value(keyword).into(), value(reference).into()], bytes })
        })
    }
}

/// An array of integers or of reals, as the Fortran 90 modules describe it.
#[repr(C)]
struct Array {
    integers: *mut c_int,
    reals: *mut f64,
    /// Values from one row to the next.
    stride: i64,
    length: i64,
    /// Null to read without references, or to write them as 0.
    references: *mut c_int,
    reference_count: i64,
}

impl Array {
    fn row(&self, row: usize, no_reference: *mut c_int) -> Arrays {
        fn at<T>(first: *mut T, offset: usize) -> *mut T {
            if first.is_null() { first } else { first.wrapping_add(offset) }
        }
        let offset = row.saturating_mul(self.stride.max(0) as usize);
        Arrays {
            integers: at(self.integers, offset),
            reals: at(self.reals, offset),
            reference: if self.references.is_null() {
                no_reference
            } else {
                self.references.wrapping_add(row)
            },
            columns: (self.length.max(0) as usize)
                .saturating_sub(offset)
                .min(self.stride.max(0) as usize),
        }
    }
}

fn direction(mode: c_int) -> Direction {
    if mode == GmfRead { Direction::Read } else { Direction::Write }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_fortran_line(
    handle: i64,
    mode: c_int,
    keyword: c_int,
    array: &Array,
) -> c_int {
    // SAFETY: the module gives the array's true length, which `place` checks.
    unsafe { array.row(0, &mut 0).transfer(handle, direction(mode), keyword) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_fortran_block(
    handle: i64,
    mode: c_int,
    keyword: c_int,
    first: c_int,
    last: c_int,
    array: &Array,
) -> c_int {
    let mut no_reference = 0;
    let no_reference = &raw mut no_reference;
    let (rows, has_references) =
        (i64::from(last) - i64::from(first) + 1, !array.references.is_null());
    if mode != GmfRead && has_references && array.reference_count < rows {
        // libMeshb's own example passes too short a section of a longer array, and is copied.
        let message = format!(
            "Ref has {} values for {rows} lines; reading on, as libMeshb does",
            array.reference_count
        );
        errors::warn(&Error::usage(message));
    }
    let describe = |lines: &Lines| {
        if mode == GmfRead
            && lines.keyword.has_reference()
            && has_references
            && array.reference_count < lines.rows as i64
        {
            return Err(Error::usage(format_args!(
                "{} references are too few for {} lines",
                array.reference_count, lines.rows
            )));
        }
        groups(lines, array.row(0, no_reference), array.row(lines.rows - 1, no_reference))
    };
    // SAFETY: the module gives the arrays' true lengths, against which the last row is checked.
    // Only references to be written are taken on trust, as in the Fortran 77 calls.
    unsafe {
        blocks::transfer(
            Request::new(handle, direction(mode), keyword, first.into(), last.into()),
            describe,
        )
    }
}
