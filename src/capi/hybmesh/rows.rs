//! The rows that a call passes, all of one width or cut by offsets. This file owns `Rows`.
//!
//! The calls in `write` wrap their arguments in it, and have it copy them into an `Array` or into
//! `Lists`, in the number type that the file needs.

use std::ffi::c_int;

use crate::capi::buffer::Buffer;
use crate::capi::pointers::{self, natural};
use crate::error::Result;
use crate::hybmesh::{Array, Lists, Storage, Values};
use crate::memory;
use crate::rows::Number;

pub(super) struct Rows<'a> {
    count: i64,
    /// 0 if the offsets say where each row starts.
    width: c_int,
    /// A fault in these matters only if they are used.
    offsets: Result<Option<&'a [i64]>>,
    buffer: Buffer,
}

impl Rows<'_> {
    /// # Safety
    /// `offsets` is null or has `count + 1` values.
    pub(super) unsafe fn new(
        count: i64,
        width: c_int,
        offsets: *const i64,
        buffer: Buffer,
    ) -> Self {
        // SAFETY: the caller's promise is passed on.
        let offsets = unsafe { pointers::optional(offsets, count.saturating_add(1)) };
        Self { count, width, offsets, buffer }
    }

    /// All rows, end to end.
    pub(super) fn values<T: Number>(&self) -> Result<Vec<T>> {
        let width = natural(self.width, "the width")?;
        if width > 0 {
            return self.buffer.to_vec(self.count, width);
        }

        // The last offset is the number of values. Without one, the buffer refuses the count.
        let value_count = self.given_offsets()?.last().copied().unwrap_or(-1);
        self.buffer.to_vec(value_count, 1)
    }

    pub(super) fn lists(&self) -> Result<Lists> {
        let values = self.values()?;

        let offsets = if self.width > 0 {
            memory::collect((0..=values.len()).step_by(self.width as usize))?
        } else {
            self.copied_offsets()?
        };
        Lists::new(offsets, values)
    }

    pub(super) fn array(&self, storage: Storage) -> Result<Array> {
        let values = match storage {
            Storage::Char | Storage::Int => Values::Integers(self.values()?),
            Storage::Float | Storage::Double => Values::Doubles(self.values()?),
        };

        let array = if self.width > 0 {
            Array::new(values, self.width as usize)?
        } else {
            Array::jagged(values, self.copied_offsets()?)?
        };
        array.stored_as(storage)
    }

    fn given_offsets(&self) -> Result<&[i64]> {
        let offsets = self.offsets.clone()?;
        offsets.ok_or_else(|| pointers::null("the array of offsets"))
    }

    /// A negative offset becomes a huge one, which `Lists` and `Array` then refuse.
    fn copied_offsets(&self) -> Result<Vec<usize>> {
        let offsets = self.given_offsets()?;
        memory::collect(offsets.iter().map(|&offset| offset as usize))
    }
}
