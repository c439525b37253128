//! A file opened for reading at any offset, from any thread.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::{decode, parallel, platform};
use crate::error::{Error, ErrorKind, Place, Result};

/// A file up to this size is read whole when it is opened.
const SMALL_FILE: u64 = 64 << 10;

/// Where the bytes are.
#[derive(Debug)]
pub(super) enum Store {
    Disk { file: File, length: u64 },
    Memory(Vec<u8>),
}

/// The content of a file, after gzip and UTF-16 have been undone.
///
/// Reads are positioned: they cannot raise SIGBUS when the file shrinks, as a memory map can.
#[derive(Debug)]
pub(crate) struct Source {
    path: PathBuf,
    store: Store,
    /// The length of a byte-order mark, which offsets do not count.
    skipped: u64,
    /// Whether the content was expanded or came from a pipe.
    is_copy: bool,
}

impl Source {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => {
                Error::new(ErrorKind::NotFound, "no such file").in_file(path)
            }
            _ => Error::io(path, "open", &cause),
        })?;
        let source = Self::load(path, file).map_err(|cause| Error::io(path, "read", &cause))?;
        if !source.head(2)?.starts_with(&[0x1f, 0x8b]) {
            return Ok(source);
        }
        Ok(Self::new(path, decode::gunzip(&source)?))
    }

    /// No content, under a name for messages.
    pub(crate) fn empty(path: &Path) -> Self {
        Self::new(path, Store::Memory(Vec::new()))
    }

    pub(super) fn new(path: &Path, store: Store) -> Self {
        Self { path: path.to_owned(), store, skipped: 0, is_copy: true }
    }

    fn load(path: &Path, mut file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        let length = metadata.len();
        if !metadata.is_file() {
            // A pipe cannot be read twice, nor at an offset.
            let mut spool = decode::Spool::default();
            io::copy(&mut file, &mut spool)?;
            return Ok(Self::new(path, spool.into_store()));
        }
        let plain = |store| Ok(Self { is_copy: false, ..Self::new(path, store) });
        if length > SMALL_FILE {
            return plain(Store::Disk { file, length });
        }
        let mut bytes = vec![0; length as usize];
        file.read_exact(&mut bytes)?;
        plain(Store::Memory(bytes))
    }

    /// Treats the content as text: drops a byte-order mark and turns UTF-16 into UTF-8.
    pub(crate) fn into_text(mut self) -> Result<Self> {
        if let Some(order) = decode::utf16_order(&self.head(4)?) {
            self = Self::new(&self.path, decode::from_utf16(&self, order)?);
        }
        if self.head(3)? == "\u{feff}".as_bytes() {
            self.skipped += 3;
        }
        Ok(self)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn is_copy(&self) -> bool {
        self.is_copy
    }

    pub(crate) fn len(&self) -> u64 {
        let stored = match &self.store {
            Store::Disk { length, .. } => *length,
            Store::Memory(bytes) => bytes.len() as u64,
        };
        stored - self.skipped
    }

    /// The file that holds the content, unless that is in memory.
    pub(crate) fn file(&self) -> Option<&File> {
        if let Store::Disk { file, .. } = &self.store { Some(file) } else { None }
    }

    /// The whole content. Threads share the cost of mapping its fresh pages.
    pub(crate) fn to_vec(&self) -> Result<Vec<u8>> {
        const JOB_BYTES: usize = 2 << 20;
        let refused = || Error::limit("there is not enough memory to load it").in_file(&self.path);
        let bytes = usize::try_from(self.len())
            .ok()
            .and_then(|length| bytemuck::try_zeroed_vec(length).ok());
        let mut bytes = bytes.ok_or_else(refused)?;
        let read = |(): &mut (), (job, part): (usize, &mut [u8])| {
            self.read_at((job * JOB_BYTES) as u64, part)
        };
        parallel::for_each(bytes.chunks_mut(JOB_BYTES).enumerate(), read).map(|()| bytes)
    }

    /// Up to `count` bytes from the start.
    pub(crate) fn head(&self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.len().min(count as u64) as usize];
        self.read_at(0, &mut bytes)?;
        Ok(bytes)
    }

    pub(crate) fn read_at(&self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        if offset.saturating_add(bytes.len() as u64) > self.len() {
            return Err(self.at_byte(self.len(), Error::damaged("the file is cut short")));
        }
        let start = offset + self.skipped;
        match &self.store {
            Store::Memory(stored) => {
                bytes.copy_from_slice(&stored[start as usize..][..bytes.len()]);
                Ok(())
            }
            Store::Disk { file, .. } => {
                platform::read_at(file, start, bytes).map_err(|cause| match cause.kind() {
                    io::ErrorKind::UnexpectedEof => {
                        self.at_byte(offset, Error::damaged("the file shrank while it was open"))
                    }
                    _ => Error::io(&self.path, "read", &cause),
                })
            }
        }
    }

    /// The content from `offset` on, as a stream.
    pub(crate) fn stream(&self, offset: u64) -> impl io::BufRead + '_ {
        let capacity = self.len().saturating_sub(offset).clamp(1, 128 << 10);
        io::BufReader::with_capacity(capacity as usize, Stream { source: self, offset })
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
        let (mut feeds, mut returns) = (0, 0);
        loop {
            let bytes = io::BufRead::fill_buf(&mut stream)?;
            if bytes.is_empty() {
                // Whichever of LF, CRLF and CR ends the lines, the commoner byte counts them.
                return Ok(1 + feeds.max(returns) as u64);
            }
            feeds += memchr::memchr_iter(b'\n', bytes).count();
            returns += memchr::memchr_iter(b'\r', bytes).count();
            let length = bytes.len();
            io::BufRead::consume(&mut stream, length);
        }
    }
}

struct Stream<'a> {
    source: &'a Source,
    offset: u64,
}

impl Read for Stream<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.source.len().saturating_sub(self.offset).min(bytes.len() as u64);
        if count > 0 {
            let bytes = &mut bytes[..count as usize];
            self.source.read_at(self.offset, bytes).map_err(io::Error::other)?;
            self.offset += count;
        }
        Ok(count as usize)
    }
}
