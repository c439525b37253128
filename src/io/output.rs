//! Buffered writing to a file that takes its name only when all went well. This file owns `Output`.
//!
//! A format's writer hands in bytes, which go to a `Target` in whole blocks. A file that is to be
//! compressed goes to a scratch file first, since writers go back to patch what they wrote.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::delivery::Undelivered;
use super::location::Location;
use super::source::Source;
use super::store::Store;
use super::target::{Destination, Target};
use super::{parallel, platform};
use crate::error::{Error, Result};
use crate::memory;

/// Writes end on multiples of this, which lets the kernel use large pages for its cache.
const BLOCK: u64 = 256 << 10;

/// Reserving disk space costs a file of up to this size more than it saves.
const LARGEST_UNRESERVED: u64 = 4 * BLOCK;

/// How far space is reserved ahead of the writes, within what has been announced.
const MOST_AHEAD: u64 = 8 << 20;

/// A file being written. Dropping it before [`Output::commit`] leaves the previous file alone.
#[derive(Debug)]
pub(crate) struct Output {
    path: PathBuf,
    target: Box<Target>,
    /// Holds the writes until the commit compresses them.
    uncompressed: Option<Box<Target>>,
    pending: Vec<u8>,
    /// The offset of the first pending byte.
    offset: u64,
    /// The end of the furthest write to disk.
    extent: u64,
    /// Whether space is reserved; `None` until the file is large enough to ask.
    reserves: Option<bool>,
    /// The end of the reserved space.
    reserved: u64,
    /// The length that the file is said to reach.
    announced: u64,
    /// The first failed write, which every later call repeats.
    failure: Option<Error>,
}

/// Why a block of [`Output::write_made`] was not written.
enum BlockFault<Fault> {
    Making(Fault),
    Writing(io::Error),
}

impl Output {
    /// Starts a file, which is compressed if its name ends in `.gz`.
    pub(crate) fn create(path: &Path) -> Result<Self> {
        let failed = |cause| Error::io(path, "create", &cause);
        let mut output = Self::new(path, Target::create(path).map_err(failed)?);

        if path.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz")) {
            output.uncompressed = Some(Box::new(output.target.scratch().map_err(failed)?));
        }
        Ok(output)
    }

    /// A file without a name, in which to draft what this one will hold. It may be gone once
    /// [`Output::commit`] has met a full disk.
    pub(crate) fn draft(&self) -> Result<Self> {
        let scratch = self.target.scratch();
        let scratch = scratch.map_err(|cause| Error::io(&self.path, "create", &cause))?;
        Ok(Self::new(&self.path, scratch))
    }

    fn new(path: &Path, target: Target) -> Self {
        Self {
            path: path.to_owned(),
            target: Box::new(target),
            uncompressed: None,
            pending: Vec::new(),
            offset: 0,
            extent: 0,
            reserves: None,
            reserved: 0,
            announced: 0,
            failure: None,
        }
    }

    /// What has been written to a draft.
    pub(crate) fn into_source(mut self) -> Result<Source> {
        self.flush()?;
        self.on_disk()
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The name of the file, with links followed, plus `suffix`.
    pub(crate) fn name_with(&self, suffix: &str) -> PathBuf {
        self.target.location.with_suffix(suffix).shown()
    }

    /// The offset at which the next write lands.
    pub(crate) fn position(&self) -> u64 {
        self.offset + self.pending.len() as u64
    }

    /// Fails if any write has.
    pub(crate) fn check(&self) -> Result<()> {
        match &self.failure {
            Some(failure) => Err(failure.clone()),
            None => Ok(()),
        }
    }

    /// Says that the file will reach `length`, so that its space can be reserved in few steps.
    pub(crate) fn announce(&mut self, length: u64) {
        self.announced = length;
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let room = (self.position().next_multiple_of(BLOCK) - self.position()) as usize;
        if bytes.len() < room {
            return self.hold(bytes);
        }

        // The head completes the pending block, and whole blocks go out without being copied.
        let (head, rest) = bytes.split_at(room);
        let (blocks, tail) = rest.split_at(rest.len() - rest.len() % BLOCK as usize);
        self.hold(head)?;
        self.reserve(self.offset..self.position() + blocks.len() as u64);

        self.flush()?;
        self.write_through(self.offset, blocks)?;
        self.offset += blocks.len() as u64;

        self.hold(tail)
    }

    /// Writes `length` bytes, of which `make` gives any range. The kernel takes a file's writes
    /// one at a time, so one thread makes its next block while another writes its own.
    pub(crate) fn write_made<Fault: From<Error> + Send>(
        &mut self,
        length: usize,
        make: impl Fn(Range<usize>, &mut Vec<u8>) -> Result<&[u8], Fault> + Sync,
    ) -> Result<(), Fault> {
        self.flush()?;

        let start = self.offset;
        let end = start + length as u64;
        self.reserve(start..end);
        self.offset = end;
        self.extent = self.extent.max(end);

        let blocks = (start / BLOCK) as usize..end.div_ceil(BLOCK) as usize;
        let outcome = self.receiver().write(end, |file| {
            let written = parallel::for_each(blocks.clone(), |buffer, block| {
                let from = start.max(block as u64 * BLOCK);
                let to = end.min((block as u64 + 1) * BLOCK);
                let range = (from - start) as usize..(to - start) as usize;

                let bytes = make(range, buffer).map_err(BlockFault::Making)?;
                platform::write_at(file, from, bytes).map_err(BlockFault::Writing)
            });

            match written {
                Ok(()) => Ok(Ok(())),
                Err(BlockFault::Making(fault)) => Ok(Err(fault)),
                Err(BlockFault::Writing(cause)) => Err(cause),
            }
        });

        let made = self.note(outcome)?;
        if made.is_err() && self.reserves == Some(true) {
            // No reserved space stays hidden past the end of a file that may yet be kept.
            self.set_length(self.extent)?;
        }
        made
    }

    /// Writes a part of another file.
    pub(crate) fn copy(&mut self, source: &Source, range: Range<u64>) -> Result<()> {
        let buffer = memory::zeroed(BLOCK.min(range.end - range.start) as usize);
        let mut buffer = buffer.map_err(|error| error.in_file(&self.path))?;

        for offset in range.clone().step_by(BLOCK as usize) {
            let bytes = &mut buffer[..BLOCK.min(range.end - offset) as usize];
            source.read_at(offset, bytes)?;
            self.write(bytes)?;
        }
        Ok(())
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
        let end = offset + bytes.len() as u64;

        if offset >= self.offset && end <= self.position() {
            self.pending[(offset - self.offset) as usize..][..bytes.len()].copy_from_slice(bytes);
            return Ok(());
        }

        if end > self.offset {
            self.flush()?;
        }
        self.write_through(offset, bytes)
    }

    /// Sets the file's length, leaving a hole for what is not written yet.
    pub(crate) fn set_length(&mut self, length: u64) -> Result<()> {
        self.flush()?;
        self.extent = length;
        self.reserved = self.reserved.min(length);

        let outcome = self.receiver().write(length, |file| file.set_len(length));
        self.note(outcome)
    }

    /// Replaces the previous file with what was written. If that cannot be done, the error says
    /// where the data is kept.
    pub(crate) fn commit(mut self) -> Result<()> {
        self.complete()?;
        self.target.commit().map_err(|failure| undelivered(&self.path, failure))
    }

    /// Keeps what was written beside the previous file, under its name plus `suffix`. Returns false
    /// where the file was written in place. If it is kept under any other name, the error gives that.
    pub(crate) fn commit_as(mut self, suffix: &str) -> Result<bool> {
        self.complete()?;

        let mut expected = self.location().shown();
        expected.as_mut_os_string().push(suffix);

        let kept = self.target.keep_as(suffix);
        let Some(kept) = kept.map_err(|failure| undelivered(&self.path, failure))? else {
            return Ok(false);
        };

        if kept == expected {
            return Ok(true);
        }

        let error = Error::usage("the file is incomplete").in_file(&self.path);
        Err(error.noting(format_args!("what was written is kept as {}", kept.display())))
    }

    /// The file that takes the writes.
    fn receiver(&mut self) -> &mut Target {
        self.uncompressed.as_deref_mut().unwrap_or(&mut self.target)
    }

    /// Remembers a failed write.
    fn note<T>(&mut self, outcome: io::Result<T>) -> Result<T> {
        outcome.map_err(|cause| {
            self.failure.get_or_insert_with(|| Error::io(&self.path, "write", &cause)).clone()
        })
    }

    /// Adds to the pending bytes.
    fn hold(&mut self, bytes: &[u8]) -> Result<()> {
        if let Err(error) = memory::extend_from_slice(&mut self.pending, bytes) {
            self.failure.get_or_insert(error.in_file(&self.path));
        }
        self.check()
    }

    fn flush(&mut self) -> Result<()> {
        let mut pending = std::mem::take(&mut self.pending);
        let outcome = self.write_through(self.offset, &pending);
        self.offset += pending.len() as u64;

        pending.clear();
        self.pending = pending;
        outcome
    }

    fn write_through(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        if self.failure.is_some() || bytes.is_empty() {
            return self.check();
        }

        let end = offset + bytes.len() as u64;
        self.extent = self.extent.max(end);

        let outcome = self.receiver().write(end, |file| platform::write_at(file, offset, bytes));
        self.note(outcome)
    }

    /// Reserves the space for a write that continues a large file, and none that it will not need.
    fn reserve(&mut self, range: Range<u64>) {
        let continues = range.start <= self.extent && range.end > self.extent;
        let is_needed = range.end > self.reserved.max(LARGEST_UNRESERVED);
        if !continues || !is_needed || self.failure.is_some() {
            return;
        }

        let file = &self.uncompressed.as_deref().unwrap_or(&self.target).file;
        if *self.reserves.get_or_insert_with(|| platform::gains_by_reserving(file)) {
            let start = self.extent.max(self.reserved);
            self.reserved = self.announced.clamp(range.end, range.end + MOST_AHEAD);

            let outcome = platform::reserve(file, start, self.reserved - start);
            self.reserves = Some(outcome.is_ok());
        }
    }

    /// Brings all that was written into the target.
    pub(crate) fn complete(&mut self) -> Result<()> {
        self.flush()?;

        if self.reserved > self.extent {
            // Less came than was announced, and the rest would stay hidden past the end.
            self.set_length(self.extent)?;
        }

        let Some(uncompressed) = self.uncompressed.take() else {
            return Ok(());
        };
        let outcome = compress(&uncompressed, &mut self.target);
        self.note(outcome)
    }
}

/// For a file that several writers open in turn, or at once.
impl Output {
    /// Opens what [`Output::share`] left under `suffix`, or without one what
    /// [`Output::share_in_place`] left. Dropping the result leaves the file alone.
    pub(crate) fn resume(path: &Path, location: Location, suffix: Option<&str>) -> Result<Self> {
        let target = Target::resume(location, suffix).map_err(|cause| {
            let action = format!("open {}{}", path.display(), suffix.unwrap_or_default());
            Error::io(path, &action, &cause)
        })?;
        Ok(Self { reserves: Some(false), ..Self::new(path, target) })
    }

    /// Whether others could open the file to write more of it.
    pub(crate) fn is_resumable(&self) -> bool {
        self.uncompressed.is_none() && matches!(self.target.destination, Destination::Entry { .. })
    }

    pub(crate) fn is_in_place(&self) -> bool {
        self.target.is_in_place()
    }

    /// Where the file belongs, also if its folder has been renamed since it was opened.
    pub(crate) fn location(&mut self) -> Location {
        self.target.follow();
        self.target.location.clone()
    }

    /// Moves the file to its name plus `suffix`. Returns false if the folder allows no such file,
    /// and fails if the disk is to blame.
    pub(crate) fn share(&mut self, suffix: &str) -> Result<bool> {
        self.flush()?;

        let was_beside = self.target.follow().is_some();
        let Err(cause) = self.target.share(suffix) else {
            return Ok(true);
        };

        let is_refused = cause.kind() == io::ErrorKind::PermissionDenied;
        if is_refused || !(was_beside || self.target.is_disk_full) {
            return Ok(false);
        }
        self.note(Err(cause))
    }

    /// Gives up the previous file, and moves this one into its place.
    pub(crate) fn share_in_place(&mut self) -> Result<()> {
        self.flush()?;

        let outcome = self.target.share_in_place();
        self.note(outcome)
    }

    /// All that has reached the file, whoever wrote it.
    pub(crate) fn on_disk(&self) -> Result<Source> {
        let store = Store::of(&self.target.file);
        Ok(Source::new(&self.path, store.map_err(|cause| Error::io(&self.path, "read", &cause))?))
    }

    /// Makes sure that every write so far has reached the file.
    pub(crate) fn settle(&mut self) -> Result<()> {
        self.flush()?;

        let outcome = self.target.settle();
        self.note(outcome)
    }

    /// Adds bytes at the file's end, while others may do so too, and closes it.
    pub(crate) fn close_with(self, bytes: &[u8]) -> io::Result<()> {
        append_shared(&self.target.file, bytes)?;
        self.target.settle()
    }
}

/// Adds bytes at the end of a file that others may be adding to.
pub(crate) fn append_shared(file: &File, bytes: &[u8]) -> io::Result<()> {
    // NFS needs the lock to append safely. File systems that refuse it append safely without.
    let _ = platform::retrying(|| file.lock());
    let outcome = platform::append(file, bytes);

    let _ = file.unlock();
    outcome
}

fn undelivered(path: &Path, failure: Undelivered) -> Error {
    let error = Error::io(path, "write", &failure.cause);

    match failure.kept {
        Some(kept) => error.noting(format_args!("the new data is kept as {}", kept.display())),
        None => error,
    }
}

fn compress(uncompressed: &Target, target: &mut Target) -> io::Result<()> {
    let content = Store::of(&uncompressed.file)?;

    // Higher levels take several times as long on numbers, for a few percent.
    let mut encoder = GzEncoder::new(InOrder { target, offset: 0 }, Compression::new(3));
    content.for_each_piece(0..content.len(), |_, piece| encoder.write_all(piece))?;
    encoder.try_finish()
}

/// Fills a target from its start.
struct InOrder<'a> {
    target: &'a mut Target,
    offset: u64,
}

impl Write for InOrder<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let end = self.offset + bytes.len() as u64;
        self.target.write(end, |file| platform::write_at(file, self.offset, bytes))?;

        self.offset = end;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
