//! One binary file written by many processes or threads, as in libMeshb 8.
//!
//! Until it is finished the file is `NAME.unfinished`, or `NAME` itself where the folder allows no
//! other. Each writer that leaves it notes its rows in the `ledger`, which the last one checks.
//! Writers that share a job's mark have that in the names too.

use std::fs::File;
use std::io;
use std::path::Path;

use super::ledger::{self, Entry, Sharing};
use super::writer::solution_header;
use super::{Keyword, Reader, Role, Version, Writer};
use crate::Encoding;
use crate::error::{Error, ErrorKind, Result};
use crate::io::{Location, Output};
use crate::memory;

/// Dimension's link follows the byte order, the version and its own code.
const FIRST_LINK: u64 = 12;

impl Writer {
    /// Opens a file that [`Writer::suspend`] has left. The version and the dimension must be its.
    pub fn resume(
        path: impl AsRef<Path>,
        version: Version,
        dimension: usize,
        role: Role,
    ) -> Result<Self> {
        let path = path.as_ref();
        let location = Location::of(path).map_err(|cause| Error::io(path, "open", &cause))?;

        Self::rejoin((path, location), Sharing::default(), version, dimension, role)
    }

    /// As [`Writer::resume`], for a file's name and the place that it stood for.
    pub(crate) fn rejoin(
        (path, location): (&Path, Location),
        sharing: Sharing,
        version: Version,
        dimension: usize,
        role: Role,
    ) -> Result<Self> {
        // This comes first, so that one descriptor is enough.
        let entries_beside = match role {
            Role::Leader => ledger::read_beside(path, &sharing.ledger(&location)),
            Role::Worker => Ok(Vec::new()),
        };

        let output = open_unfinished(path, location, &sharing)?;
        let file = output.on_disk()?;
        let holds_ledger = ledger::is_within(&file)?;

        let entries = if holds_ledger && role == Role::Leader {
            ledger::read_within(&file)?
        } else {
            entries_beside?
        };

        let data = if holds_ledger { ledger::data_of(file)? } else { file };
        let reader = Reader::from_source(data)?;
        check_match(&reader, version, dimension)?;

        let mut writer = Self::after(&reader, output)?;
        writer.role = Some(role);
        writer.sharing = sharing;
        writer.take_in(entries);

        if holds_ledger && role == Role::Leader {
            // The next keyword goes where the ledger is.
            writer.output.set_length(reader.source.len())?;
        }
        Ok(writer)
    }

    /// A writer that goes on with the last keyword of what `reader` has found.
    fn after(reader: &Reader, output: Output) -> Result<Self> {
        let version = reader.version();
        let mut writer = Self::continuing(output, version, reader.dimension(), Encoding::Binary);
        writer.real = reader.real();
        writer.link = Some(FIRST_LINK);
        writer.output.seek(reader.source.len())?;

        // A last close that could not deliver the file has left an End, which is written over.
        let mut sections = reader.sections().iter();
        let Some(section) = sections.rfind(|found| found.header().keyword != Keyword::End) else {
            return Ok(writer);
        };
        let header = section.header();
        let start = section.start.offset;

        let count_size = if header.keyword.has_count() { version.integer().size() } else { 0 };
        let after_link = count_size + 4 * solution_header(header).concat().len();
        writer.link = Some(start - (version.link().size() + after_link) as u64);

        let mut current = writer.keyword_at(header.clone(), start);
        if header.keyword == Keyword::ByteFlow {
            current.header.rows = section.stored_rows();
        }
        writer.current = Some(current);
        Ok(writer)
    }

    fn take_in(&mut self, entries: Vec<Entry>) {
        for entry in entries {
            if entry == Entry::FAILURE {
                self.spoil(Error::usage("one of its parallel writers failed"));
            } else if let Some(current) = &mut self.current
                && current.start == entry.keyword_start
            {
                current.written.add(entry.rows);
            }
        }
    }

    /// Moves a new file to where the writers of a job look for it. Returns false, and stays a file
    /// of one writer, where that would cost the previous file.
    pub(crate) fn share(&mut self, sharing: Sharing) -> Result<bool> {
        let ledger = sharing.ledger(&self.output.location());
        let is_binary = self.encoding() == Encoding::Binary;
        if !is_binary || !self.output.is_resumable() || !ledger::start_beside(&ledger) {
            return Ok(false);
        }

        let shared = self.output.share(&sharing.suffix());
        if matches!(shared, Ok(true)) {
            self.role = Some(Role::Leader);
            self.sharing = sharing;
        } else {
            ledger.remove();
        }
        shared
    }

    /// Leaves a binary file unfinished, for [`Writer::resume`]. The previous file stays, unless its
    /// folder allows no second one.
    pub fn suspend(mut self) -> Result<()> {
        if self.encoding() == Encoding::Text || !self.output.is_resumable() {
            // Nobody can add to such a file, so it is finished now or never.
            let advice = "parallel writing needs an uncompressed binary file, and no pipe";
            return self.finish().map_err(|error| error.noting(advice));
        }

        if self.role.is_none() {
            if let Some(failure) = self.failure() {
                return Err(failure);
            }
            share_by_name(&mut self.output)?;
        }

        match self.settle_rows() {
            Ok(entries) => self.close_noting(&entries),
            Err(error) => {
                let _ = self.close_noting(&[Entry::FAILURE]);
                Err(error)
            }
        }
    }

    /// Brings this writer's rows to the file, and lists them.
    fn settle_rows(&mut self) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();

        if let Some(current) = self.current.take() {
            let keyword_start = current.start;
            let written = current.written.ranges().map(|rows| Entry { keyword_start, rows });
            entries = memory::collect(written).map_err(|error| error.in_file(self.path()))?;

            if self.role != Some(Role::Worker) {
                let rows = current.header.rows.max(current.written.end());
                self.output.set_length(keyword_start + rows * current.row_size)?;
            }
        }

        let settled = self.output.settle();
        match self.failure() {
            Some(failure) => Err(failure),
            None => settled.map(|()| entries),
        }
    }

    fn close_noting(self, entries: &[Entry]) -> Result<()> {
        match self.role {
            Some(Role::Worker) => ledger::close_among_others(self.output, &self.sharing, entries),
            Some(Role::Leader) | None => ledger::close_alone(self.output, &self.sharing, entries),
        }
    }

    /// Throws away what has been written. For a worker that makes the whole file fail.
    pub fn abandon(mut self) {
        match self.role {
            None => {}
            Some(Role::Worker) => drop(self.close_noting(&[Entry::FAILURE])),
            Some(Role::Leader) if self.output.is_in_place() => drop(self.output.set_length(0)),
            Some(Role::Leader) => {
                let location = self.output.location();
                self.sharing.unfinished(&location).remove();
                self.sharing.ledger(&location).remove();
            }
        }
    }

    pub(super) fn finish_shared(mut self, role: Role) -> Result<()> {
        if role == Role::Worker {
            return self.suspend();
        }

        let location = self.output.location();
        let unfinished = self.sharing.unfinished(&location);
        let ledger = self.sharing.ledger(&location);
        let outcome = self.commit_shared(&unfinished);

        // A file that could not be delivered keeps its ledger, so that the close can be repeated.
        if outcome.is_ok() || !unfinished.exists() {
            ledger.remove();
        }
        outcome
    }

    fn commit_shared(mut self, kept: &Location) -> Result<()> {
        // Under its last name, the file keeps its mark until it is known to be whole.
        let is_in_place = self.output.is_in_place();
        if !is_in_place && ledger::is_within(&self.output.on_disk()?)? {
            ledger::unmark(&mut self.output)?;
        }

        let note_kept = |error: Error| {
            if error.kind() == ErrorKind::Io && kept.exists() {
                return error
                    .noting(format_args!("the rows are kept in {}", kept.shown().display()));
            }
            error
        };
        let mut output = self.into_output().map_err(note_kept)?;
        output.settle().map_err(note_kept)?;

        if is_in_place {
            ledger::unmark(&mut output)?;
        }
        output.commit()
    }
}

/// Puts a new file where the other writers will look for it, with an empty ledger.
fn share_by_name(output: &mut Output) -> Result<()> {
    let sharing = Sharing::default();
    let location = output.location();

    if !ledger::start_beside(&sharing.ledger(&location)) {
        ledger::mark(output)?;
    }

    let shared = output.share(&sharing.suffix());
    if matches!(shared, Ok(true)) {
        return Ok(());
    }
    sharing.ledger(&location).remove();
    shared?;

    // The other writers would take an earlier job's file for this one.
    let stale = sharing.unfinished(&location);
    let opened = stale.open(File::options().read(true).write(true));
    let is_closed = opened.is_err_and(|cause| cause.kind() == io::ErrorKind::PermissionDenied);
    if stale.exists() && !is_closed {
        let action = format!("replace {}", stale.shown().display());
        return Err(Error::io(output.path(), &action, &io::ErrorKind::PermissionDenied.into()));
    }

    ledger::mark(output)?;
    output.share_in_place()
}

fn open_unfinished(path: &Path, location: Location, sharing: &Sharing) -> Result<Output> {
    let error = match Output::resume(path, location.clone(), Some(&sharing.suffix())) {
        Ok(output) => return Ok(output),
        Err(error) => error,
    };

    if !sharing.is_of_job()
        && let Ok(output) = Output::resume(path, location, None)
        && ledger::is_within(&output.on_disk()?)?
    {
        return Ok(output);
    }
    Err(error)
}

fn check_match(reader: &Reader, version: Version, dimension: usize) -> Result<()> {
    if reader.encoding() == Encoding::Binary
        && reader.version() == version
        && reader.dimension() == dimension
    {
        return Ok(());
    }

    let message = format!(
        "the unfinished file is {}, of version {} and dimension {}",
        reader.encoding(),
        reader.version() as i32,
        reader.dimension()
    );
    Err(Error::usage(message).in_file(reader.path()))
}
