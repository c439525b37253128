//! One binary file written by many processes or threads, as in libMeshb 8.
//!
//! Until it is finished the file is `NAME.unfinished`. Each writer that leaves it appends the
//! rows it wrote to the ledger `NAME.unfinished.rows`, so that the last can tell whether all came.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::writer::solution_header;
use super::{Keyword, Reader, Version, Writer};
use crate::Encoding;
use crate::error::{Error, Result};
use crate::io::Output;

const UNFINISHED: &str = ".unfinished";
const LEDGER: &str = ".unfinished.rows";

/// A ledger entry is the offset of a keyword's data and a range of its rows, or this.
const FAILURE: [u64; 3] = [0; 3];

/// A writer's part in a file that several write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Writes ranges of the last keyword, at the same time as other workers.
    Worker,
    /// Has the file alone, to begin the next keyword or to finish.
    Leader,
}

impl Writer {
    /// Opens a file that [`Writer::suspend`] has left. The version and the dimension must be its.
    pub fn resume(
        path: impl AsRef<Path>,
        version: Version,
        dimension: usize,
        role: Role,
    ) -> Result<Self> {
        let path = path.as_ref();
        let output = Output::resume(path, UNFINISHED)?;
        let reader = Reader::open(output.name_with(UNFINISHED))?;
        if (reader.encoding(), reader.version(), reader.dimension())
            != (Encoding::Binary, version, dimension)
        {
            let (encoding, version, dimension) =
                (reader.encoding(), reader.version() as i32, reader.dimension());
            let message = format!(
                "the unfinished file is {encoding}, of version {version} and dimension {dimension}"
            );
            return Err(Error::usage(message).in_file(path));
        }
        let mut writer = Self::continuing(output, version, dimension, Encoding::Binary);
        (writer.role, writer.real) = (Some(role), reader.real());
        // Dimension's link follows the byte order, the version and its own code.
        writer.link = Some(12);
        writer.output.seek(reader.source.len())?;
        if let Some(section) = reader.sections().last() {
            let (header, start) = (section.header(), section.start.offset);
            let count = if header.keyword.has_count() { version.integer().size() } else { 0 };
            let after_link = count + 4 * solution_header(header).concat().len();
            writer.link = Some(start - (version.link().size() + after_link) as u64);
            let mut current = writer.keyword_at(header.clone(), start);
            if header.keyword == Keyword::ByteFlow {
                current.header.rows = section.stored_rows();
            }
            writer.current = Some(current);
        }
        if role == Role::Leader {
            writer.read_ledger()?;
        }
        Ok(writer)
    }

    /// Leaves a binary file unfinished, for [`Writer::resume`]. The previous file stays.
    pub fn suspend(mut self) -> Result<()> {
        if self.encoding() == Encoding::Text || !self.output.is_resumable() {
            // Nobody can add to such a file, so it is finished now or never.
            let advice = "parallel writing needs an uncompressed binary file in a writable folder";
            return self.finish().map_err(|error| error.noting(advice));
        }
        let (ledger, path) = (self.ledger(), self.path().to_owned());
        let mut entries = Vec::new();
        let mut outcome = self.failure().map_or(Ok(()), Err);
        if let Some(current) = self.current.take() {
            entries
                .extend(current.written.ranges().map(|rows| [current.start, rows.start, rows.end]));
            if self.role != Some(Role::Worker) {
                let rows = current.header.rows.max(current.written.end());
                outcome =
                    outcome.and(self.output.set_length(current.start + rows * current.row_size));
            }
        }
        if self.role.is_some() {
            outcome = outcome.and(self.output.leave());
        } else {
            // What an earlier, failed job left must not vouch for this file's rows.
            outcome.clone()?;
            let _ = fs::remove_file(&ledger);
            self.output.commit_as(UNFINISHED)?;
        }
        let entries = if outcome.is_ok() { &entries[..] } else { &[FAILURE] };
        outcome.and(
            append(&ledger, entries)
                .map_err(|cause| Error::io(&path, "note the rows written", &cause)),
        )
    }

    /// Throws away what has been written. For a worker that makes the whole file fail.
    pub fn abandon(self) {
        match self.role {
            None => {}
            Some(Role::Worker) => drop(append(&self.ledger(), &[FAILURE])),
            Some(Role::Leader) => remove(self.leftovers()),
        }
    }

    pub(super) fn finish_shared(self, role: Role) -> Result<()> {
        if role == Role::Worker {
            return self.suspend();
        }
        let leftovers = self.leftovers();
        let outcome = self.into_output().and_then(Output::commit);
        remove(leftovers);
        outcome
    }

    fn ledger(&self) -> PathBuf {
        self.output.name_with(LEDGER)
    }

    fn leftovers(&self) -> [PathBuf; 2] {
        [self.output.name_with(UNFINISHED), self.ledger()]
    }

    fn read_ledger(&mut self) -> Result<()> {
        let bytes = fs::read(self.ledger())
            .map_err(|cause| Error::io(self.path(), "read the rows written", &cause))?;
        for entry in bytes.as_chunks::<24>().0 {
            let entry @ [offset, start, end] = bytemuck::cast::<_, [u64; 3]>(*entry);
            if entry == FAILURE {
                self.spoil(Error::usage("one of its parallel writers failed"));
            } else if let Some(current) =
                self.current.as_mut().filter(|current| current.start == offset)
            {
                current.written.add(Range { start, end });
            }
        }
        Ok(())
    }
}

fn append(ledger: &Path, entries: &[[u64; 3]]) -> io::Result<()> {
    let mut file = OpenOptions::new().create(true).append(true).open(ledger)?;
    // NFS needs the lock to append safely. File systems that refuse it append safely without.
    let _ = file.lock();
    file.write_all(bytemuck::cast_slice(entries))
}

fn remove(files: [PathBuf; 2]) {
    files.iter().for_each(|file| drop(fs::remove_file(file)));
}
