//! Buffered writing to a file that takes its name only when all went well.

use std::fs::File;
use std::io::{self, Seek};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::source::Store;
use super::target::Target;
use super::{Source, parallel, platform};
use crate::error::{Error, Result};

/// Writes end on multiples of this, which lets the kernel use large pages for its cache.
const BLOCK: u64 = 256 << 10;

/// Disk space is reserved ahead by the size so far, up to this much at a time.
const MOST_RESERVED: u64 = 64 << 20;

/// A file being written. Dropping it before [`Output::commit`] leaves the previous file alone.
#[derive(Debug)]
pub(crate) struct Output {
    path: PathBuf,
    target: Target,
    /// Holds the writes until the commit, when the target needs them in order or compressed.
    spool: Option<File>,
    pending: Vec<u8>,
    /// The offset of the first pending byte.
    offset: u64,
    /// The end of the furthest write to disk.
    extent: u64,
    /// The end of the space reserved on disk; `None` once the file system has declined.
    reserved: Option<u64>,
    has_reserved: bool,
    /// The first failed write, which every later call repeats.
    failure: Option<Error>,
    /// Whether the commit compresses the spool.
    compressed: bool,
}

impl Output {
    /// Starts a file, which is compressed if its name ends in `.gz`.
    pub(crate) fn create(path: &Path) -> Result<Self> {
        let failed = |cause| Error::io(path, "create", &cause);
        let target = Target::create(path).map_err(failed)?;
        let compressed = path.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
        let spool = (compressed || !target.regular).then(|| target.scratch_file());
        Ok(Self {
            spool: spool.transpose().map_err(failed)?,
            compressed,
            ..Self::new(path, target)
        })
    }

    /// Opens what [`Output::commit_as`] kept under `suffix`, to write more of it. Others may do
    /// so too, so dropping the result leaves the file alone.
    pub(crate) fn resume(path: &Path, suffix: &str) -> Result<Self> {
        let target = Target::resume(path, suffix).map_err(|cause| {
            Error::io(path, &format!("open {}{suffix}", path.display()), &cause)
        })?;
        Ok(Self { reserved: None, ..Self::new(path, target) })
    }

    /// A file without a name, in which to draft what this one will hold.
    pub(crate) fn draft(&self) -> Result<Self> {
        let file =
            self.target.scratch_file().map_err(|cause| Error::io(&self.path, "create", &cause))?;
        Ok(Self::new(&self.path, Target::unnamed(file)))
    }

    /// What has been written to a draft.
    pub(crate) fn into_source(mut self) -> Result<Source> {
        self.complete()?;
        let file =
            self.target.file.try_clone().map_err(|cause| Error::io(&self.path, "write", &cause))?;
        Ok(Source::new(&self.path, Store::Disk { file, length: self.extent }))
    }

    fn new(path: &Path, target: Target) -> Self {
        Self {
            path: path.to_owned(),
            target,
            spool: None,
            pending: Vec::new(),
            offset: 0,
            extent: 0,
            reserved: Some(0),
            has_reserved: false,
            failure: None,
            compressed: false,
        }
    }

    /// Whether the file can be kept under another name and resumed.
    pub(crate) fn is_resumable(&self) -> bool {
        self.spool.is_none() && self.target.is_beside()
    }

    /// The absolute name of the file, with links followed, plus `suffix`.
    pub(crate) fn name_with(&self, suffix: &str) -> PathBuf {
        self.target.name_with(suffix)
    }

    /// Sets the file's length, leaving a hole for what is not written yet.
    pub(crate) fn set_length(&mut self, length: u64) -> Result<()> {
        self.flush()?;
        self.extent = length;
        self.file().set_len(length).map_err(|cause| Error::io(&self.path, "write", &cause))
    }

    /// Completes the writes to a resumed file, and leaves it under its temporary name.
    pub(crate) fn leave(mut self) -> Result<()> {
        self.complete()?;
        self.target.settle().map_err(|cause| Error::io(&self.path, "write", &cause))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The offset at which the next write lands.
    pub(crate) fn position(&self) -> u64 {
        self.offset + self.pending.len() as u64
    }

    /// Fails if any write has.
    pub(crate) fn check(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    pub(crate) fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        let room = (self.position().next_multiple_of(BLOCK) - self.position()) as usize;
        if bytes.len() >= room {
            let (head, rest) = bytes.split_at(room);
            self.pending.extend_from_slice(head);
            self.flush()?;
            let (blocks, tail) = rest.split_at(rest.len() - rest.len() % BLOCK as usize);
            self.write_through(self.offset, blocks)?;
            self.offset += blocks.len() as u64;
            bytes = tail;
        }
        self.pending.extend_from_slice(bytes);
        self.check()
    }

    /// Writes `length` bytes, of which `make` gives any range. The kernel takes a file's writes
    /// one at a time, so one thread makes its next block while another writes its own.
    pub(crate) fn write_made<Fault: From<Error> + Send>(
        &mut self,
        length: usize,
        make: impl Fn(Range<usize>, &mut Vec<u8>) -> Result<&[u8], Fault> + Sync,
    ) -> Result<(), Fault> {
        self.flush()?;
        let (start, end) = (self.offset, self.offset + length as u64);
        self.reserve(start, end);
        (self.offset, self.extent) = (end, self.extent.max(end));
        let (file, failure) = (self.file(), OnceLock::new());
        let blocks = (start / BLOCK) as usize..end.div_ceil(BLOCK) as usize;
        let outcome = parallel::for_each(blocks, |buffer, block| {
            let [from, to] = [block, block + 1].map(|at| (at as u64 * BLOCK).clamp(start, end));
            let bytes = make((from - start) as usize..(to - start) as usize, buffer)?;
            platform::write_at(file, from, bytes).map_err(|cause| {
                failure.get_or_init(|| Error::io(&self.path, "write", &cause)).clone().into()
            })
        });
        self.failure = failure.into_inner();
        outcome
    }

    /// Writes a part of another file.
    pub(crate) fn copy(&mut self, source: &Source, range: Range<u64>) -> Result<()> {
        let mut buffer = vec![0; BLOCK.min(range.end - range.start) as usize];
        range.clone().step_by(BLOCK as usize).try_for_each(|offset| {
            let bytes = &mut buffer[..BLOCK.min(range.end - offset) as usize];
            source.read_at(offset, bytes)?;
            self.write(bytes)
        })
    }

    /// Moves the position, also past the end.
    pub(crate) fn seek(&mut self, position: u64) -> Result<()> {
        if position != self.position() {
            self.flush()?;
            self.offset = position;
        }
        Ok(())
    }

    /// Overwrites bytes written earlier, and leaves the position alone.
    pub(crate) fn patch(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        if offset >= self.offset && offset + bytes.len() as u64 <= self.position() {
            self.pending[(offset - self.offset) as usize..][..bytes.len()].copy_from_slice(bytes);
            return Ok(());
        }
        if offset + bytes.len() as u64 > self.offset {
            self.flush()?;
        }
        self.write_through(offset, bytes)
    }

    /// Replaces the previous file with what was written.
    pub(crate) fn commit(self) -> Result<()> {
        self.commit_as("").map(drop)
    }

    /// Keeps what was written beside the previous file, under its name plus `suffix`.
    /// Returns false where the file was written in place.
    pub(crate) fn commit_as(mut self, suffix: &str) -> Result<bool> {
        self.complete()?;
        self.target.commit_as(suffix).map_err(|cause| Error::io(&self.path, "write", &cause))
    }

    fn file(&self) -> &File {
        self.spool.as_ref().unwrap_or(&self.target.file)
    }

    fn flush(&mut self) -> Result<()> {
        let pending = std::mem::take(&mut self.pending);
        let outcome = self.write_through(self.offset, &pending);
        self.offset += pending.len() as u64;
        self.pending = pending;
        self.pending.clear();
        outcome
    }

    fn write_through(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        if self.failure.is_none() && !bytes.is_empty() {
            let end = offset + bytes.len() as u64;
            self.reserve(offset, end);
            self.extent = self.extent.max(end);
            let outcome = platform::write_at(self.file(), offset, bytes);
            self.failure = outcome.err().map(|cause| Error::io(&self.path, "write", &cause));
        }
        self.check()
    }

    /// Reserves space ahead of a write that continues a large file.
    fn reserve(&mut self, offset: u64, end: u64) {
        let Some(reserved) = self.reserved else { return };
        if offset == self.extent && end > reserved && end > 4 * BLOCK {
            let length = end - offset + end.min(MOST_RESERVED);
            let granted = platform::reserve(self.file(), offset, length);
            (self.reserved, self.has_reserved) = (granted.then_some(offset + length), true);
        }
    }

    fn complete(&mut self) -> Result<()> {
        self.flush()?;
        self.deliver().map_err(|cause| Error::io(&self.path, "write", &cause))
    }

    fn deliver(&mut self) -> io::Result<()> {
        if self.has_reserved {
            // Gives back the reserved space that was not used.
            self.file().set_len(self.extent)?;
        }
        let Some(spool) = &mut self.spool else { return Ok(()) };
        spool.rewind()?;
        if !self.compressed {
            return io::copy(spool, &mut self.target.file).map(drop);
        }
        // Higher levels take several times as long on numbers, for a few percent.
        let mut encoder = GzEncoder::new(&self.target.file, Compression::new(3));
        io::copy(&mut io::BufReader::with_capacity(BLOCK as usize, spool), &mut encoder)?;
        encoder.finish().map(drop)
    }
}
