//! The entry points of the Fortran 90 modules, which know the sizes of their arrays.
//!
//! A module describes its array as an [`Array`]. Each row of that becomes the `Arrays` of a
//! Fortran 77 call, with a bound, so that a line that is too wide is an error.

use std::ffi::c_int;

use super::groups::Lines;
use super::lines::Arrays;
use super::request::{Request, Span};
use super::window::{Call, Direction};
use super::{blocks, fortran};
use crate::capi::errors;
use crate::error::Error;

/// An array of integers or of reals. The other address is null.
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
    /// The places of a row. `spare_reference` stands in if there are no references.
    fn row(&self, row: usize, spare_reference: *mut c_int) -> Arrays {
        let stride = self.stride.max(0) as usize;
        let offset = row.saturating_mul(stride);
        let values_left = (self.length.max(0) as usize).saturating_sub(offset);

        let reference = if self.references.is_null() {
            spare_reference
        } else {
            self.references.wrapping_add(row)
        };

        Arrays {
            integers: advanced(self.integers, offset),
            reals: advanced(self.reals, offset),
            reference,
            columns: values_left.min(stride),
        }
    }

    /// Whether there are references, but not one for each of so many lines.
    fn lacks_references_for(&self, lines: i64) -> bool {
        !self.references.is_null() && self.reference_count < lines
    }
}

/// A later place in an array. Null stays null.
fn advanced<T>(first: *mut T, offset: usize) -> *mut T {
    if first.is_null() { first } else { first.wrapping_add(offset) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_fortran_line(
    handle: i64,
    mode: c_int,
    keyword: c_int,
    array: &Array,
) -> c_int {
    let call = Call { handle, direction: Direction::of_mode(mode), code: keyword };
    let mut spare_reference = 0;
    let arrays = array.row(0, &raw mut spare_reference);

    // SAFETY: the module gives the array's true length, which `place` checks.
    unsafe { arrays.transfer(call) }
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
    let direction = Direction::of_mode(mode);
    let span = Span { first: first.into(), last: last.into() };

    // libMeshb's own example passes too short a section of a longer array, and is copied.
    let rows = span.last - span.first + 1;
    if direction == Direction::Write && array.lacks_references_for(rows) {
        let message = format!(
            "Ref has {} values for {rows} lines; reading on, as libMeshb does",
            array.reference_count
        );
        errors::warn(&Error::usage(message));
    }

    let mut spare = 0;
    let spare_reference = &raw mut spare;
    let describe = |lines: &Lines| {
        let stores_references = direction == Direction::Read && lines.keyword.has_reference();
        if stores_references && array.lacks_references_for(lines.rows as i64) {
            return Err(Error::usage(format_args!(
                "{} references are too few for {} lines",
                array.reference_count, lines.rows
            )));
        }

        let first_row = array.row(0, spare_reference);
        let last_row = array.row(lines.rows - 1, spare_reference);
        fortran::groups(lines, first_row, last_row)
    };

    let request = Request { span: Some(span), ..fortran::whole(handle, direction, keyword) };
    // SAFETY: the module gives the arrays' true lengths, against which the last row is checked.
    // Only references to be written are taken on trust, as in the Fortran 77 calls.
    unsafe { blocks::transfer(request, describe) }
}
