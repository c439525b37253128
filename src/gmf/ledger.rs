//! Which rows the writers of an unfinished file have written, so that the last can tell whether
//! all came. This file owns the two forms of that ledger.
//!
//! It is normally the file `NAME.unfinished.rows`. Where the folder allows no such file, it follows
//! the data in the unfinished file itself. That file then starts with `MARK` in place of its byte
//! order, so that no reader takes it for a mesh.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use crate::error::{Error, Result};
use crate::io::{Location, Output, Source, append_shared};
use crate::memory;

const MARK: [u8; 4] = *b"UNFI";
const BYTE_ORDER: [u8; 4] = 1_i32.to_ne_bytes();

/// An entry within the file also gives the length of the data. Such entries start on multiples of
/// their size, so a page never ends inside one, and the last is whole while others are added.
const INNER_ENTRY: u64 = 32;

/// The names that a file and its ledger have until it is finished.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sharing {
    /// Comes after the file's own name. It is empty in libMeshb's protocol, whose writers know no more
    /// than that name.
    job: String,
}

impl Sharing {
    pub(crate) fn of_job(mark: &str) -> Self {
        Self { job: format!(".{mark}") }
    }

    pub(super) fn is_of_job(&self) -> bool {
        !self.job.is_empty()
    }

    pub(super) fn suffix(&self) -> String {
        format!("{}.unfinished", self.job)
    }

    pub(super) fn unfinished(&self, file: &Location) -> Location {
        file.with_suffix(&self.suffix())
    }

    pub(super) fn ledger(&self, file: &Location) -> Location {
        file.with_suffix(&format!("{}.rows", self.suffix()))
    }
}

/// Rows that a writer has written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    /// The offset of their keyword's data.
    pub(super) keyword_start: u64,
    pub(super) rows: Range<u64>,
}

impl Entry {
    /// Says that a writer has failed.
    pub(super) const FAILURE: Self = Self { keyword_start: 0, rows: 0..0 };

    /// Says nothing, since no keyword starts there.
    const BLANK: Self = Self { keyword_start: 1, rows: 0..0 };

    fn from_words([keyword_start, start, end]: [u64; 3]) -> Self {
        Self { keyword_start, rows: start..end }
    }

    fn words(&self) -> [u64; 3] {
        [self.keyword_start, self.rows.start, self.rows.end]
    }
}

/// Starts an empty ledger beside the file, and says whether it could. What an earlier, failed job
/// left must not vouch for this file's rows.
pub(super) fn start_beside(ledger: &Location) -> bool {
    ledger.remove();
    ledger.create().is_ok()
}

/// The entries beside the file that the caller named `path`.
pub(super) fn read_beside(path: &Path, ledger: &Location) -> Result<Vec<Entry>> {
    let failed = |cause| Error::io(path, "read the rows written", &cause);
    let mut ledger = ledger.open(File::options().read(true)).map_err(failed)?;

    let mut bytes = Vec::new();
    ledger.read_to_end(&mut bytes).map_err(failed)?;

    let entries = bytes.as_chunks::<24>().0.iter();
    let entries = entries.map(|&entry| Entry::from_words(bytemuck::cast(entry)));
    memory::collect(entries).map_err(|error| error.in_file(path))
}

/// Says in the file that its ledger is within it.
pub(super) fn mark(output: &mut Output) -> Result<()> {
    output.patch(0, &MARK)
}

pub(super) fn unmark(output: &mut Output) -> Result<()> {
    output.patch(0, &BYTE_ORDER)
}

pub(super) fn is_within(file: &Source) -> Result<bool> {
    Ok(file.head(MARK.len())? == MARK)
}

/// The mesh in a file that holds its ledger.
pub(super) fn data_of(file: Source) -> Result<Source> {
    let length = data_length(&file)?;
    Ok(file.amended(&BYTE_ORDER, length))
}

pub(super) fn read_within(file: &Source) -> Result<Vec<Entry>> {
    let length = data_length(file)?;
    let mut stream = file.stream(length.next_multiple_of(INNER_ENTRY));
    let mut entries = Vec::new();

    for _ in length.div_ceil(INNER_ENTRY)..file.len() / INNER_ENTRY {
        let mut words = [0_u64; 4];
        let read = stream.read_exact(bytemuck::cast_slice_mut(&mut words));
        read.map_err(|cause| Error::io(file.path(), "read the rows written", &cause))?;

        let [entry @ .., stated_length] = words;
        if stated_length != length {
            return Err(overwritten(file));
        }
        memory::push(&mut entries, Entry::from_words(entry))
            .map_err(|error| error.in_file(file.path()))?;
    }
    Ok(entries)
}

fn data_length(file: &Source) -> Result<u64> {
    if file.len() < INNER_ENTRY || !file.len().is_multiple_of(INNER_ENTRY) {
        return Err(overwritten(file));
    }

    let mut word = [0; 8];
    file.read_at(file.len() - 8, &mut word)?;

    let length = u64::from_ne_bytes(word);
    if length == 0 || length > file.len() - INNER_ENTRY {
        return Err(overwritten(file));
    }
    Ok(length)
}

fn overwritten(file: &Source) -> Error {
    Error::damaged("the list of rows written is damaged: a parallel writer died or wrote too many")
        .in_file(file.path())
}

/// Closes a file that this writer has had alone, and notes the entries.
pub(super) fn close_alone(mut output: Output, sharing: &Sharing, entries: &[Entry]) -> Result<()> {
    let file = output.on_disk()?;
    if !is_within(&file)? {
        drop(file);
        return close_beside(output, sharing, entries);
    }

    // The ledger was cut off when this writer came, so it starts anew after the data.
    output.set_length(file.len().next_multiple_of(INNER_ENTRY))?;
    close_within(output, [Entry::BLANK].iter().chain(entries), file.len())
}

/// Closes a file that others are writing too, and notes the entries.
pub(super) fn close_among_others(
    output: Output,
    sharing: &Sharing,
    entries: &[Entry],
) -> Result<()> {
    let file = output.on_disk()?;
    if !is_within(&file)? {
        drop(file);
        return close_beside(output, sharing, entries);
    }

    close_within(output, entries.iter(), data_length(&file)?)
}

fn close_beside(mut output: Output, sharing: &Sharing, entries: &[Entry]) -> Result<()> {
    let path = output.path().to_owned();
    let ledger = sharing.ledger(&output.location());

    // The process may have no descriptor for the ledger but this one.
    drop(output);

    let words = memory::collect(entries.iter().map(Entry::words));
    let words = words.map_err(|error| error.in_file(&path))?;

    let opened = ledger.open(File::options().append(true));
    let added = opened.and_then(|file| append_shared(&file, bytemuck::cast_slice(&words)));
    added.map_err(|cause| Error::io(&path, "note the rows written", &cause))
}

fn close_within<'a>(
    output: Output,
    entries: impl Iterator<Item = &'a Entry>,
    data_length: u64,
) -> Result<()> {
    let path = output.path().to_owned();

    let words = memory::collect(entries.map(|entry| {
        let [keyword_start, start, end] = entry.words();
        [keyword_start, start, end, data_length]
    }));
    let words = words.map_err(|error| error.in_file(&path))?;

    let added = output.close_with(bytemuck::cast_slice(&words));
    added.map_err(|cause| Error::io(&path, "note the rows written", &cause))
}
