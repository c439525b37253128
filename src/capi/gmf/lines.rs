//! Line calls on rows of numbers: finding the staged row, and the forms of the call that the C
//! shim does not unpack itself. Those are Fortran's, which pass addresses in both directions.

use std::ffi::c_int;
use std::slice::{from_raw_parts, from_raw_parts_mut};

use super::arguments::Arguments;
use super::file::{self, File, Mode};
use super::shape::Shape;
use super::window::{self, Call, Direction, Line};
use crate::capi::handles::{self, Opening};
use crate::capi::pointers;
use crate::error::{Error, Result};
use crate::gmf::{Keyword, overflowing};
use crate::rows::{Convert, Scalar, Value};

/// The staged row for a call; null after a failure, which has been reported.
#[inline(always)]
pub(super) fn next(call: Call) -> Line {
    window::take(call).unwrap_or_else(|| stage(call))
}

#[cold]
#[inline(never)]
fn stage(call: Call) -> Line {
    // The program's handler may close the file, so it must not run once a row has been taken.
    if Keyword::from_code(call.code).is_some_and(Keyword::is_open_ended) {
        let opening = Opening::of(call.handle);
        warn_of_cut_rows(call);

        if !opening.has_survived("a line call") {
            return Line::default();
        }
    }

    handles::call(call.handle, |file: &mut File| {
        let keyword = file.keyword(call.code)?;
        let types = file.types;

        match call.direction {
            Direction::Read => {
                file.find(keyword)?;
                file.reading()?.stage(call, keyword, types)
            }
            Direction::Write => file.writing()?.stage(call, keyword, types),
        }
    })
}

/// libMeshb's line calls pass one integer of an `ExtraVerticesAt` row, whatever else it holds.
fn warn_of_cut_rows(call: Call) {
    file::call(call.handle, |file| {
        let keyword = file.keyword(call.code)?;
        let cuts_rows = match (&file.mode, call.direction) {
            (Mode::Read(lines), Direction::Read) => {
                file.header(keyword).is_some() && !lines.reader.has_elements_only(keyword)
            }
            (Mode::Write(lines), Direction::Write) => lines.header(keyword).is_some(),
            // The call is about to fail.
            _ => false,
        };

        // libmesh 5.3 means other keywords by two of these codes.
        if cuts_rows && keyword.is_open_ended() {
            let message = "each line call passes one integer only, as in libMeshb; whole rows \
                           need libmesh5.h, or share/meshport/vendored/libmesh5.c";
            file.warn(keyword, message);
        }
        Ok(())
    });
}

/// Reports a failure in a line that has been taken, and returns 0.
#[cold]
pub(super) fn fail(call: Call, error: Error) -> c_int {
    handles::status(call.handle, |file: &mut File| {
        let keyword = file.keyword(call.code)?;
        Err(file.spoil(error.within(keyword)))
    })
}

/// A staged row, while a call moves its values.
pub(super) struct Row<'a> {
    call: Call,
    pub(super) shape: &'a Shape,
    bytes: &'a mut [u8],
    /// A real that was stored as infinity.
    too_large: Option<Value>,
}

impl Row<'_> {
    /// The call's row; `None` after a failure, which has been reported.
    ///
    /// # Safety
    /// No other call on the handle may come before [`Row::finish`].
    #[inline(always)]
    pub(super) unsafe fn next(call: Call) -> Option<Self> {
        // SAFETY: the caller's promise is passed on.
        unsafe { Self::of(call, next(call)) }
    }

    /// # Safety
    /// As [`Row::next`], and the line is the one that was just taken for the call.
    #[inline(always)]
    pub(super) unsafe fn of(call: Call, line: Line) -> Option<Self> {
        // SAFETY: a line that is not null is a row of its shape's size in the handle's batch.
        unsafe {
            let shape = line.shape.as_ref()?;
            let bytes = from_raw_parts_mut(line.bytes, shape.size as usize);
            Some(Self { call, shape, bytes, too_large: None })
        }
    }

    #[inline]
    pub(super) fn get(&self, column: usize) -> Value {
        let (scalar, offset) = self.shape.column(column);
        scalar.get(&self.bytes[offset..])
    }

    /// Stores a value. A real is first rounded as the file will round it.
    #[inline]
    pub(super) fn put(&mut self, column: usize, mut value: Value) -> Result<()> {
        let (scalar, offset) = self.shape.column(column);

        if scalar.is_real() && self.shape.is_short {
            if let Some(infinity) = overflowing(value) {
                self.too_large = Some(value);
                value = infinity;
            }
            value = f32::from_value(value).map_or(value, f32::to_value);
        }
        scalar.put(value, &mut self.bytes[offset..])
    }

    /// Moves a column's value to or from the caller's place, which has the type `given`.
    ///
    /// # Safety
    /// The place is valid for one such value, and writable in a read.
    #[inline]
    unsafe fn transfer(&mut self, column: usize, given: Scalar, place: *mut u8) -> Result<()> {
        // SAFETY: the caller vouches for the place.
        unsafe {
            match self.call.direction {
                Direction::Read => {
                    given.put(self.get(column), from_raw_parts_mut(place, given.size()))
                }
                Direction::Write => {
                    self.put(column, given.get(from_raw_parts(place, given.size())))
                }
            }
        }
    }

    /// Ends the call, and returns its result.
    #[inline]
    pub(super) fn finish(self, outcome: Result<()>) -> c_int {
        if let Some(value) = self.too_large {
            note_infinity(self.call, value);
        }

        match outcome {
            Ok(()) => 1,
            Err(error) => fail(self.call, error),
        }
    }

    /// Moves the row through one address for each column, or one for all of a solution. The
    /// reals there are of the type `real`, or else of the file's.
    ///
    /// # Safety
    /// Each address is null or valid for its values.
    pub(super) unsafe fn transfer_by_address(
        &mut self,
        arguments: &mut Arguments,
        real: Option<Scalar>,
    ) -> Result<()> {
        let shape = self.shape;
        let mut place = std::ptr::null_mut::<u8>();

        for column in 0..shape.width() {
            let given = match shape.column(column) {
                (staged, _) if !staged.is_real() => staged,
                _ if shape.is_short => real.unwrap_or(Scalar::F32),
                (staged, _) => real.unwrap_or(staged),
            };

            let goes_on_in_array = shape.is_array && column > 0;
            place = if goes_on_in_array {
                place.wrapping_add(given.size())
            } else {
                arguments.pointer()
            };
            if place.is_null() {
                return Err(pointers::null("an argument"));
            }

            // SAFETY: the place is not null, and the caller vouches for the rest.
            unsafe { self.transfer(column, given, place) }?;
        }
        Ok(())
    }
}

#[cold]
fn note_infinity(call: Call, value: Value) {
    handles::call(call.handle, |file: &mut File| {
        let cause = value.misfit(Scalar::F32).within(file.keyword(call.code)?);
        file.writing()?.note_infinity(&cause);
        Ok(())
    });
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

    /// The type in which these arrays hold a column of the type `stored`.
    #[inline]
    pub(super) fn type_for(stored: Scalar) -> Scalar {
        if stored.is_real() { Scalar::F64 } else { Scalar::I32 }
    }

    /// Where the caller keeps a column of this type.
    #[inline]
    pub(super) fn place(
        &self,
        column: usize,
        scalar: Scalar,
        is_reference: bool,
    ) -> Result<*mut u8> {
        let (first, offset): (*mut u8, _) = if scalar.is_real() {
            (self.reals.cast(), size_of::<f64>() * column)
        } else if is_reference {
            (self.reference.cast(), 0)
        } else {
            (self.integers.cast(), size_of::<c_int>() * column)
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
    pub(super) unsafe fn transfer(self, call: Call) -> c_int {
        // SAFETY: nothing below calls the handle while the row is in use.
        let Some(mut row) = (unsafe { Row::next(call) }) else { return 0 };
        let shape = row.shape;

        let outcome = (0..shape.width()).try_for_each(|column| {
            let (stored, _) = shape.column(column);
            let is_reference = shape.has_reference && column + 1 == shape.width();
            let place = self.place(column, stored, is_reference)?;

            // SAFETY: the place is not null, and the caller vouches for one value there.
            unsafe { row.transfer(column, Self::type_for(stored), place) }
        });
        row.finish(outcome)
    }
}
