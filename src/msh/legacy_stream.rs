//! `Stream`: a section read as one long column of integers, through a buffer.
//!
//! `legacy_rows` needs this, since before version 4 only an element's own numbers tell how long
//! its row is. The stream reads beside the `Cursor` that it was made from, and does not move it.

use super::cursor::Cursor;
use super::table::{Storage, Store, Table};
use crate::error::{Error, Result};
use crate::memory;
use crate::rows::{ColumnsMut, Layout, Scalar};

/// Integers read at a time: few at first, since a binary section's end is not known.
const FIRST_READ: usize = 1 << 12;
const LARGEST_READ: usize = 1 << 19;

pub(super) struct Stream<'a> {
    storage: Storage<'a>,
    scalar: Scalar,
    /// All that may belong to the section, as one column.
    column: Table,
    buffer: Vec<i64>,
    /// How many integers of the section come before the buffer.
    base: u64,
    /// The next integer's place in the buffer.
    at: usize,
}

impl<'a> Stream<'a> {
    pub(super) fn new(cursor: &Cursor<'a>) -> Self {
        let scalar = cursor.dialect.size;
        let layout = Layout::of([(scalar, 1)]);
        let column = Table { store: cursor.here(), layout, rows: cursor.room() };
        Self { storage: cursor.storage, scalar, column, buffer: Vec::new(), base: 0, at: 0 }
    }

    /// How many integers have been taken.
    pub(super) fn position(&self) -> u64 {
        self.base + self.at as u64
    }

    /// The integers that have been read ahead, but not taken.
    #[inline]
    pub(super) fn buffered(&self) -> &[i64] {
        &self.buffer[self.at..]
    }

    /// Takes `count` of those.
    #[inline]
    pub(super) fn advance(&mut self, count: usize) {
        self.at += count;
    }

    /// The next `count` integers, which are not taken.
    #[inline]
    pub(super) fn peek(&mut self, count: usize) -> Result<&[i64]> {
        if self.at + count > self.buffer.len() {
            self.refill(count)?;
        }
        Ok(&self.buffered()[..count])
    }

    /// Reads on, so that at least `needed` integers are buffered.
    fn refill(&mut self, needed: usize) -> Result<()> {
        let position = self.position();
        let wanted = (4 * self.buffer.len()).clamp(FIRST_READ, LARGEST_READ).max(needed);
        let length = (self.column.rows - position).min(wanted as u64) as usize;
        if length < needed {
            return Err(Error::damaged("the section ends too early"));
        }

        let kept = self.buffered().len();
        self.buffer.copy_within(self.at.., 0);
        memory::resize(&mut self.buffer, length, 0)?;
        self.base = position;
        self.at = 0;

        let target = ColumnsMut::new().with(&mut self.buffer[kept..], 1);
        self.storage.read([self.column.part(0..1)], position + kept as u64, target, None)
    }

    /// The integers from `position` on, seen as a table.
    pub(super) fn table(&self, position: u64, width: usize, rows: u64) -> Table {
        let store = match self.column.store {
            Store::Text { start, .. } => Store::Text { start, skipped: position },
            Store::Binary { offset } => {
                Store::Binary { offset: offset + position * self.scalar.size() as u64 }
            }
            Store::Loaded(_) => unreachable!("a cursor is in a file"),
        };
        Table { store, layout: Layout::of([(self.scalar, width)]), rows }
    }

    /// Places an error at the next integer, or at the last if all are taken.
    pub(super) fn locate(&self, error: Error) -> Error {
        let last = self.column.rows.saturating_sub(1);
        self.storage.locate(&self.column, self.position().min(last), None, error)
    }
}
