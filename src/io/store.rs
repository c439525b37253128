//! Bytes that can be read at any offset. This file owns `Store`, which holds them on disk or in
//! memory, and `Spool`, which collects a stream into one.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::ops::Range;
use std::sync::Arc;

use super::{platform, temporary};
use crate::memory;

/// A spool past this size goes to disk.
const SPOOL_IN_MEMORY: usize = 8 << 20;

/// What is copied at a time.
const PIECE: u64 = 256 << 10;

/// Where the bytes are.
#[derive(Debug)]
pub(super) enum Store {
    Disk { file: Arc<File>, length: u64 },
    Memory(Arc<Vec<u8>>),
}

impl Store {
    /// All that the file holds now.
    pub(super) fn of(file: &Arc<File>) -> io::Result<Self> {
        Ok(Self::Disk { file: Arc::clone(file), length: file.metadata()?.len() })
    }

    pub(super) fn len(&self) -> u64 {
        match self {
            Self::Disk { length, .. } => *length,
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }

    /// Fills `bytes` from a range that lies within the length.
    pub(super) fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        match self {
            Self::Disk { file, .. } => platform::read_at(file, offset, bytes),
            Self::Memory(stored) => {
                bytes.copy_from_slice(&stored[offset as usize..][..bytes.len()]);
                Ok(())
            }
        }
    }

    /// Hands a range to `take` in order, each piece with its offset.
    pub(super) fn for_each_piece(
        &self,
        range: Range<u64>,
        mut take: impl FnMut(u64, &[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut buffer = zeroed(range.end.saturating_sub(range.start).min(PIECE))?;

        for offset in range.clone().step_by(PIECE as usize) {
            let piece = &mut buffer[..PIECE.min(range.end - offset) as usize];
            self.read_at(offset, piece)?;
            take(offset, piece)?;
        }
        Ok(())
    }

    /// A copy that needs no descriptor.
    pub(super) fn to_memory(&self) -> io::Result<Self> {
        Ok(Self::Memory(self.to_bytes()?))
    }

    pub(super) fn to_bytes(&self) -> io::Result<Arc<Vec<u8>>> {
        let mut bytes = zeroed(self.len())?;
        self.read_at(0, &mut bytes)?;
        Ok(Arc::new(bytes))
    }
}

fn zeroed(length: u64) -> io::Result<Vec<u8>> {
    let length = usize::try_from(length).map_err(|_| ErrorKind::OutOfMemory)?;
    memory::zeroed(length).map_err(|_| ErrorKind::OutOfMemory.into())
}

/// Collects a stream so that it can be read at any offset.
#[derive(Default)]
pub(super) struct Spool {
    memory: Vec<u8>,
    file: Option<File>,
    length: u64,
    /// How much of the length is zeros that take no room on disk.
    skipped: u64,
}

impl Spool {
    pub(super) fn len(&self) -> u64 {
        self.length
    }

    /// Whether this has taken more of its disk than it leaves free.
    pub(super) fn crowds_its_disk(&self) -> bool {
        let free = self.file.as_ref().and_then(platform::free_space);
        free.is_some_and(|free| self.length - self.skipped > free)
    }

    pub(super) fn into_store(self) -> io::Result<Store> {
        let Some(file) = self.file else {
            return Ok(Store::Memory(Arc::new(self.memory)));
        };

        if self.skipped > 0 {
            file.set_len(self.length)?;
        }
        Ok(Store::Disk { file: Arc::new(file), length: self.length })
    }

    fn has_memory_for(&mut self, count: usize) -> bool {
        self.memory.len() + count <= SPOOL_IN_MEMORY && self.memory.try_reserve(count).is_ok()
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.file.is_none() && !self.has_memory_for(bytes.len()) {
            let file = self.file.insert(temporary::unnamed()?);
            platform::write_at(file, 0, &std::mem::take(&mut self.memory))?;
        }

        match &self.file {
            Some(_) if is_blank(bytes) => self.skipped += bytes.len() as u64,
            Some(file) => platform::write_at(file, self.length, bytes)?,
            None => self.memory.extend_from_slice(bytes),
        }

        self.length += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) fn is_blank(bytes: &[u8]) -> bool {
    const ZEROS: [u8; 1024] = [0; 1024];
    bytes.chunks(ZEROS.len()).all(|chunk| chunk == &ZEROS[..chunk.len()])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_was_really_written_crowds_a_disk() {
        let file = Some(tempfile::tempfile().unwrap());
        let mut spool = Spool { file, length: u64::MAX, ..Spool::default() };
        assert!(spool.crowds_its_disk());

        spool.skipped = spool.length - 1;
        assert!(!spool.crowds_its_disk());
    }
}
