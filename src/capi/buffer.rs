//! A caller's array with its type and its capacity, as the calls outside libMeshb's pass it.

use std::ffi::{c_int, c_void};

use super::pointers::{self, natural};
use crate::error::{Error, Result};
use crate::rows::{Columns, ColumnsMut, Group, Number};

const WIDEST: usize = 1 << 24;

/// Making one is the only unsafe step; its methods check the type, the room and null.
pub(super) struct Buffer {
    code: c_int,
    first: *mut u8,
    capacity: i64,
}

impl Buffer {
    /// # Safety
    /// `first` is null or valid for `capacity` values of that type while the buffer lives. If any
    /// method but [`Buffer::source`] and [`Buffer::to_vec`] is used, it is writable, and nothing
    /// else uses that memory meanwhile.
    pub(super) unsafe fn new(code: c_int, first: *const c_void, capacity: i64) -> Self {
        Self { code, first: first.cast_mut().cast(), capacity }
    }

    pub(super) fn is_null(&self) -> bool {
        self.first.is_null()
    }

    /// Fails unless the array has room for `needed` values of `size` bytes. `None` is too many to
    /// count.
    fn check(&self, needed: Option<usize>, size: usize) -> Result<()> {
        let capacity: usize = natural(self.capacity, "the capacity")?;
        if needed == Some(0) {
            return Ok(());
        }
        if self.is_null() {
            return Err(pointers::null("the array"));
        }

        let needed = match needed {
            Some(needed) if needed <= isize::MAX as usize / size => needed,
            _ => return Err(Error::usage("no array can hold that many values")),
        };
        if needed > capacity {
            return Err(Error::usage(format_args!(
                "the array holds {capacity} values, and {needed} are needed"
            )));
        }
        Ok(())
    }

    /// The array as rows of `width` values, if it has room for `count` of them.
    fn group(&self, count: i64, width: usize) -> Result<Group> {
        let scalar = pointers::scalar(self.code)?;
        let rows: usize = natural(count, "the count")?;
        if width > WIDEST {
            return Err(Error::limit(format_args!(
                "a row of {width} values is wider than {WIDEST}"
            )));
        }

        self.check(rows.checked_mul(width), scalar.size())?;
        Ok(Group::dense(self.first, scalar, width))
    }

    /// Room for `count` rows of `width` values.
    pub(super) fn target(&mut self, count: i64, width: usize) -> Result<ColumnsMut<'_>> {
        let group = self.group(count, width)?;

        // SAFETY: the rows are dense and within the capacity, and `self` is borrowed exclusively.
        Ok(unsafe { ColumnsMut::from_raw([group], count as usize) })
    }

    /// The first `count` rows of `width` values.
    pub(super) fn source(&self, count: i64, width: usize) -> Result<Columns<'_>> {
        let group = self.group(count, width)?;

        // SAFETY: the rows are within the capacity.
        Ok(unsafe { Columns::from_raw([group], count as usize) })
    }

    pub(super) fn to_vec<T: Number>(&self, count: i64, width: usize) -> Result<Vec<T>> {
        self.source(count, width)?.to_vec()
    }

    pub(super) fn fill<T: Number>(&mut self, values: &[T]) -> Result<()> {
        self.target(values.len() as i64, 1)?.fill(values)
    }

    /// Fills it, unless the caller passed null to learn only how many values there are.
    pub(super) fn offer<T: Number>(&mut self, values: &[T]) -> Result<i64> {
        if !self.is_null() {
            self.fill(values)?;
        }
        Ok(values.len() as i64)
    }

    /// As [`Buffer::offer`], for bytes. The type is not used.
    pub(super) fn offer_bytes(&mut self, bytes: &[u8]) -> Result<i64> {
        if !self.is_null() {
            self.check(Some(bytes.len()), 1)?;

            // SAFETY: the capacity holds that many bytes, and `bytes` is the library's own memory.
            unsafe { self.first.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        }
        Ok(bytes.len() as i64)
    }
}

/// The entry of a list that a caller's index names.
pub(super) fn pick<'a, T>(all: &'a [T], index: impl Into<i64>, what: &str) -> Result<&'a T> {
    let index = index.into();
    let count = all.len();

    let found = usize::try_from(index).ok().and_then(|index| all.get(index));
    found.ok_or_else(|| {
        Error::usage(format_args!("there are {count} {what}, so none has the index {index}"))
    })
}

/// The rows that a caller's range names, in a table of `rows`.
pub(super) fn range(first: i64, count: i64, rows: usize) -> Result<std::ops::Range<usize>> {
    let first: usize = natural(first, "the first row")?;
    let count: usize = natural(count, "the count")?;

    match first.checked_add(count) {
        Some(end) if end <= rows => Ok(first..end),
        _ => Err(Error::usage(format_args!("there are only {rows} rows"))),
    }
}
