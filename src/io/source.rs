//! A file opened for reading at any offset, from any thread. This file owns `Source`.
//!
//! The bytes lie in a `Store`: the file itself, or a copy of a small file, of a pipe, or of what
//! `decode` has made of compressed or UTF-16 content.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::readers::Reading;
use super::store::{Spool, Store};
use super::{decode, descriptor, memory_file, parallel};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::memory;

/// A file up to this size is read whole when it is opened.
const SMALL_FILE: u64 = 64 << 10;

/// How much a stream reads at a time.
const STREAM_BUFFER: u64 = 128 << 10;

/// The content of a file, after gzip and UTF-16 have been undone.
///
/// Reads are positioned: they cannot raise SIGBUS when the file shrinks, as a memory map can.
#[derive(Debug)]
pub(crate) struct Source {
    path: PathBuf,
    store: Store,
    /// The length of a byte-order mark, which offsets do not count.
    skipped: u64,
    /// What reads give in place of the first stored bytes.
    start: Vec<u8>,
    /// Whether the content was expanded or came from a pipe.
    is_copy: bool,
    /// Set where the reads go to the file itself.
    reading: Option<Reading>,
}

impl Source {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let source = Self::as_stored(path)?;
        if !decode::is_gzip(&source.head(2)?) {
            return Ok(source);
        }

        let expanded = decode::gunzip(path, source.stream(0), source.len())?;
        Ok(Self::new(path, expanded))
    }

    fn as_stored(path: &Path) -> Result<Self> {
        let missing = || Error::new(ErrorKind::NotFound, "no such file").in_file(path);
        if memory_file::is_in_memory(path) {
            let content = memory_file::content(path).ok_or_else(missing)?;
            return Ok(Self::new(path, Store::Memory(content)));
        }

        let opened = descriptor::open(path, File::options().read(true));
        let file = opened.map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => missing(),
            _ => Error::io(path, "open", &cause),
        })?;
        Self::load(path, file)
    }

    /// No content, under a name for messages.
    pub(crate) fn empty(path: &Path) -> Self {
        Self::of_bytes(path, Vec::new())
    }

    /// Content in memory, under a name for messages.
    pub(crate) fn of_bytes(path: &Path, bytes: Vec<u8>) -> Self {
        Self::new(path, Store::Memory(Arc::new(bytes)))
    }

    pub(super) fn new(path: &Path, store: Store) -> Self {
        let path = path.to_owned();
        Self { path, store, skipped: 0, start: Vec::new(), is_copy: true, reading: None }
    }

    fn load(path: &Path, mut file: File) -> Result<Self> {
        let failed = |cause| Error::io(path, "read", &cause);
        let metadata = file.metadata().map_err(failed)?;
        let length = metadata.len();

        if !metadata.is_file() {
            // A pipe cannot be read twice, nor at an offset.
            let mut spool = Spool::default();
            io::copy(&mut file, &mut spool).map_err(failed)?;
            return Ok(Self::new(path, spool.into_store().map_err(failed)?));
        }

        if length <= SMALL_FILE {
            let mut bytes = memory::zeroed(length as usize).map_err(|error| error.in_file(path))?;
            file.read_exact(&mut bytes).map_err(failed)?;
            return Ok(Self { is_copy: false, ..Self::new(path, Store::Memory(Arc::new(bytes))) });
        }

        let store = Store::Disk { file: Arc::new(file), length };
        let reading = Reading::new(&metadata);
        Ok(Self { is_copy: false, reading: Some(reading), ..Self::new(path, store) })
    }

    /// Treats the content as text: drops a byte-order mark and turns UTF-16 into UTF-8.
    pub(crate) fn into_text(mut self) -> Result<Self> {
        let head = self.head(4)?;
        if let [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] = head[..] {
            let error = Error::unsupported("the text is UTF-32; save the file as UTF-8");
            return Err(error.in_file(&self.path));
        }

        if let Some(order) = decode::utf16_order(&head) {
            let text = decode::from_utf16(&self.path, self.stream(0), self.len(), order)?;
            self = Self::new(&self.path, text);
        }

        if self.head(3)? == "\u{feff}".as_bytes() {
            self.skipped += 3;
        }
        Ok(self)
    }

    /// The first `length` bytes only, which read as if they began with `start`.
    pub(crate) fn amended(mut self, start: &[u8], length: u64) -> Self {
        match &mut self.store {
            Store::Disk { length: stored, .. } => *stored = length.min(*stored),
            Store::Memory(bytes) => Arc::make_mut(bytes).truncate(length as usize),
        }

        self.start = start.to_vec();
        self
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn is_copy(&self) -> bool {
        self.is_copy
    }

    pub(crate) fn len(&self) -> u64 {
        self.store.len() - self.skipped
    }

    /// The file that holds the content, unless that is in memory.
    pub(crate) fn file(&self) -> Option<&File> {
        match &self.store {
            Store::Disk { file, .. } => Some(file),
            Store::Memory(_) => None,
        }
    }

    /// The whole content. Threads share the cost of mapping its fresh pages.
    pub(crate) fn to_vec(&self) -> Result<Vec<u8>> {
        const JOB_BYTES: usize = 2 << 20;

        let refused = || Error::limit("there is not enough memory to load it").in_file(&self.path);
        let length = usize::try_from(self.len()).map_err(|_| refused())?;
        let mut bytes = memory::zeroed(length).map_err(|_| refused())?;

        let jobs = bytes.chunks_mut(JOB_BYTES).enumerate();
        parallel::for_each(jobs, |(): &mut (), (job, part)| {
            self.read_at((job * JOB_BYTES) as u64, part)
        })?;
        Ok(bytes)
    }

    /// Up to `count` bytes from the start.
    pub(crate) fn head(&self, count: usize) -> Result<Vec<u8>> {
        self.part(0, self.len().min(count as u64) as usize)
    }

    /// Exactly `count` bytes from `offset` on.
    pub(super) fn part(&self, offset: u64, count: usize) -> Result<Vec<u8>> {
        let mut bytes = memory::zeroed(count).map_err(|error| error.in_file(&self.path))?;
        self.read_at(offset, &mut bytes)?;
        Ok(bytes)
    }

    pub(crate) fn read_at(&self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        if offset.saturating_add(bytes.len() as u64) > self.len() {
            return Err(self.at_byte(self.len(), Error::damaged("the file is cut short")));
        }

        let outcome = self.store.read_at(offset + self.skipped, bytes);

        // This comes after the read, since another thread may begin the rewrite during it.
        if self.reading.as_ref().is_some_and(Reading::is_outdated) {
            let message = "the file was rewritten while it was open; open it again";
            return Err(Error::usage(message).in_file(&self.path));
        }

        outcome.map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => {
                self.at_byte(offset, Error::damaged("the file shrank while it was open"))
            }
            _ => Error::io(&self.path, "read", &cause),
        })?;

        if offset < self.start.len() as u64 {
            let start = &self.start[offset as usize..];
            let count = start.len().min(bytes.len());
            bytes[..count].copy_from_slice(&start[..count]);
        }
        Ok(())
    }

    /// The content from `offset` on, as a stream. A failed read carries an [`Error`].
    pub(crate) fn stream(&self, offset: u64) -> impl BufRead + '_ {
        Stream { source: self, offset, buffer: Vec::new(), consumed: 0 }
    }

    /// Places `error` at an offset of this binary file.
    pub(crate) fn at_byte(&self, offset: u64, error: Error) -> Error {
        error.in_file(&self.path).at(Place::Byte(offset))
    }

    /// Places `error` on the line that holds an offset of this text file. Lines are counted
    /// only here, so that reading a sound file never pays for them.
    pub(crate) fn at_line(&self, offset: u64, error: Error) -> Error {
        if error.place().is_some() {
            return error;
        }

        match self.line_of(offset) {
            Ok(line) => error.in_file(&self.path).at(Place::Line(line)),
            Err(_) => self.at_byte(offset, error),
        }
    }

    fn line_of(&self, offset: u64) -> io::Result<u64> {
        let mut stream = self.stream(0).take(offset);
        let mut feeds = 0;
        let mut returns = 0;

        loop {
            let bytes = stream.fill_buf()?;
            if bytes.is_empty() {
                // Whichever of LF, CRLF and CR ends the lines, the commoner byte counts them.
                return Ok(1 + feeds.max(returns) as u64);
            }

            feeds += memchr::memchr_iter(b'\n', bytes).count();
            returns += memchr::memchr_iter(b'\r', bytes).count();

            let length = bytes.len();
            stream.consume(length);
        }
    }
}

/// As a `BufReader`, which would abort the process if its buffer were refused.
struct Stream<'a> {
    source: &'a Source,
    /// The offset of the first byte after the buffer.
    offset: u64,
    buffer: Vec<u8>,
    consumed: usize,
}

impl BufRead for Stream<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.buffer.len() {
            let count = self.source.len().saturating_sub(self.offset).min(STREAM_BUFFER);
            if count == 0 {
                return Ok(&[]);
            }

            let part = self.source.part(self.offset, count as usize);
            self.buffer = part.map_err(io::Error::other)?;
            self.consumed = 0;
            self.offset += count;
        }
        Ok(&self.buffer[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}

impl Read for Stream<'_> {
    #[inline]
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(bytes)?;
        self.consume(count);
        Ok(count)
    }
}
