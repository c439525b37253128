//! Reading the small fields of a binary file one after another.

use super::source::Source;
use crate::error::Result;

/// How much is read ahead. It starts small after a jump, since headers are short and the bulk
/// between them is not wanted, and grows while the reading goes on in sequence.
const FIRST_READ: u64 = 512;
const LARGEST_READ: u64 = 64 << 10;

/// A position in a binary file of either byte order.
pub(crate) struct Words<'a> {
    source: &'a Source,
    swapped: bool,
    offset: u64,
    buffer: Vec<u8>,
    /// The file offset of the buffer's first byte.
    base: u64,
}

impl<'a> Words<'a> {
    /// `swapped` says that the file's byte order is not this machine's.
    pub(crate) fn new(source: &'a Source, swapped: bool) -> Self {
        Self { source, swapped, offset: 0, buffer: Vec::new(), base: 0 }
    }

    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    pub(crate) fn seek(&mut self, offset: u64) {
        self.offset = offset;
    }

    /// The next bytes, as they are in the file.
    pub(crate) fn bytes<const COUNT: usize>(&mut self) -> Result<[u8; COUNT]> {
        let end = self.offset.saturating_add(COUNT as u64);
        if self.offset < self.base || end > self.base + self.buffer.len() as u64 {
            self.refill(COUNT)?;
        }

        let mut bytes = [0; COUNT];
        bytes.copy_from_slice(&self.buffer[(self.offset - self.base) as usize..][..COUNT]);
        self.offset = end;
        Ok(bytes)
    }

    /// Reads at least `count` bytes from the position on.
    fn refill(&mut self, count: usize) -> Result<()> {
        let last_read = self.buffer.len() as u64;
        let goes_on = (self.base..self.base + last_read + FIRST_READ).contains(&self.offset);
        let ahead =
            if goes_on { (2 * last_read).clamp(FIRST_READ, LARGEST_READ) } else { FIRST_READ };

        let available = self.source.len().saturating_sub(self.offset).min(ahead);
        self.buffer = self.source.part(self.offset, count.max(available as usize))?;
        self.base = self.offset;
        Ok(())
    }

    fn word<const SIZE: usize>(&mut self) -> Result<[u8; SIZE]> {
        let mut bytes = self.bytes()?;
        if self.swapped {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub(crate) fn i32(&mut self) -> Result<i32> {
        self.word().map(i32::from_ne_bytes)
    }

    pub(crate) fn f64(&mut self) -> Result<f64> {
        self.word().map(f64::from_ne_bytes)
    }

    pub(crate) fn i64(&mut self) -> Result<i64> {
        self.word().map(i64::from_ne_bytes)
    }
}
