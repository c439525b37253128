//! `Table`: rows of numbers somewhere in a file, and reading some of their columns with threads.
//!
//! A caller names `Part`s of tables and gives its arrays. `Storage` cuts the work into jobs, and
//! each goes to the text or the binary reader, or is copied from memory.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::io::{Source, parallel};
use crate::memory;
use crate::rows::{Columns, ColumnsMut, Fault, Layout, binary};
use crate::text::{self, Mark, TokenIndex};

/// What a thread takes at a time, in packed bytes. Small tables are put together to make it up.
const JOB_BYTES: usize = 512 << 10;

/// Where a table's first number is.
#[derive(Clone, Debug)]
pub(super) enum Store {
    /// After `skipped` numbers from a mark.
    Text {
        start: Mark,
        skipped: u64,
    },
    Binary {
        offset: u64,
    },
    /// Packed rows, for what a file does not store as a regular table.
    Loaded(Vec<u8>),
}

#[derive(Clone, Debug)]
pub(super) struct Table {
    pub(super) store: Store,
    pub(super) layout: Layout,
    pub(super) rows: u64,
}

impl Table {
    /// A table of packed rows in memory.
    pub(super) fn loaded(layout: Layout, bytes: Vec<u8>) -> Self {
        let rows = (bytes.len() / layout.size()) as u64;
        Self { store: Store::Loaded(bytes), layout, rows }
    }

    pub(super) fn part(&self, columns: Range<usize>) -> Part<'_> {
        Part { table: self, columns }
    }
}

/// Some columns of a table.
#[derive(Clone)]
pub(super) struct Part<'a> {
    pub(super) table: &'a Table,
    columns: Range<usize>,
}

impl Part<'_> {
    pub(super) fn width(&self) -> usize {
        self.columns.len()
    }
}

/// Changes integers on their way to the caller. A fault's row is the place of the value.
pub(super) type Mapping<'a> = &'a (dyn Fn(&mut [i64]) -> Result<(), Fault> + Sync);

/// The file that tables are in.
#[derive(Clone, Copy)]
pub(super) struct Storage<'a> {
    pub(super) source: &'a Source,
    pub(super) index: &'a TokenIndex,
    pub(super) swapped: bool,
}

/// Some rows of one part, and the caller's room for them.
struct Piece<'part, 'target> {
    part: Part<'part>,
    first: u64,
    target: ColumnsMut<'target>,
}

/// The buffers that a thread keeps from job to job.
#[derive(Default)]
struct Scratch {
    reading: ReadBuffers,
    /// Integers that wait for a mapping.
    unmapped: Vec<i64>,
}

#[derive(Default)]
struct ReadBuffers {
    text: text::rows::Scratch,
    bytes: Vec<u8>,
}

impl Storage<'_> {
    /// Fills `target` with the rows from `first` on of the parts, taken end to end.
    pub(super) fn read<'a>(
        &self,
        parts: impl IntoIterator<Item = Part<'a>>,
        first: u64,
        target: ColumnsMut<'_>,
        mapping: Option<Mapping<'_>>,
    ) -> Result<()> {
        let jobs = cut_into_jobs(parts, first, target)?;

        parallel::for_each(jobs.into_iter(), |scratch: &mut Scratch, job| {
            for piece in job {
                self.read_piece(piece, mapping, scratch)?;
            }
            Ok(())
        })
    }

    fn read_piece(
        &self,
        piece: Piece<'_, '_>,
        mapping: Option<Mapping<'_>>,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let table = piece.part.table;
        let first = piece.first;

        let outcome = match mapping {
            None => self.read_plain(piece, &mut scratch.reading),
            Some(mapping) => self.read_mapped(piece, mapping, scratch),
        };
        outcome.map_err(|fault| {
            let row = first + fault.row as u64;
            self.locate(table, row, fault.offset, fault.error)
        })
    }

    /// The integers are mapped at full width, since a tag need not fit the caller's type.
    fn read_mapped(
        &self,
        piece: Piece<'_, '_>,
        mapping: Mapping<'_>,
        scratch: &mut Scratch,
    ) -> Result<(), Fault> {
        let Piece { part, first, mut target } = piece;
        let width = part.width();
        let values = &mut scratch.unmapped;

        memory::resize(values, target.rows() * width, 0)?;
        let unmapped = Piece { part, first, target: ColumnsMut::new().with(values, width) };
        self.read_plain(unmapped, &mut scratch.reading)?;

        mapping(values).map_err(|fault| Fault { row: fault.row / width, ..fault })?;
        target.copy_from(&Columns::new().with(values, width))
    }

    fn read_plain(&self, piece: Piece<'_, '_>, buffers: &mut ReadBuffers) -> Result<(), Fault> {
        let Piece { part, first, target } = piece;
        let layout = &part.table.layout;

        // Whole rows are read, and the columns outside the part are discarded.
        let mut target = target.padded(part.columns.start, layout.width() - part.columns.end);

        match part.table.store {
            Store::Text { start, skipped } => {
                self.text(start, skipped).read_here(first, target, &mut buffers.text)
            }
            Store::Binary { offset } => {
                let Self { source, swapped, .. } = *self;
                let stored = binary::Stored { source, offset, layout, swapped };
                stored.read_here(first, target, &mut buffers.bytes)
            }
            Store::Loaded(ref bytes) => {
                let rest = &bytes[first as usize * layout.size()..];
                target.copy_from(&Columns::packed(layout, rest))
            }
        }
    }

    fn text(&self, start: Mark, skipped: u64) -> text::rows::Stored<'_> {
        let Self { source, index, .. } = *self;
        text::rows::Stored { source, index, start, skipped, comments: false }
    }

    /// Places `error` at `offset` if that is known, and else at a row.
    pub(super) fn locate(
        &self,
        table: &Table,
        row: u64,
        offset: Option<u64>,
        error: Error,
    ) -> Error {
        match table.store {
            Store::Text { start, skipped } => {
                let offset = offset.unwrap_or_else(|| {
                    let value = row * table.layout.width() as u64;
                    self.text(start, skipped).end_of_value(value).unwrap_or(start.offset)
                });
                self.source.at_line(offset, error)
            }
            Store::Binary { offset } => {
                self.source.at_byte(offset + row * table.layout.size() as u64, error)
            }
            Store::Loaded(_) => error.in_file(self.source.path()),
        }
    }
}

/// Deals the target's rows out as pieces, and groups those into jobs of about equal size.
fn cut_into_jobs<'part, 'target>(
    parts: impl IntoIterator<Item = Part<'part>>,
    mut first: u64,
    mut target: ColumnsMut<'target>,
) -> Result<Vec<Vec<Piece<'part, 'target>>>> {
    let end = first + target.rows() as u64;
    let mut jobs = Vec::new();
    let mut last_job_bytes = 0;

    for part in parts {
        let Table { layout, rows, .. } = part.table;

        while first < *rows && target.rows() > 0 {
            target.check(part.width())?;
            let most = (rows - first).min(layout.rows_in(JOB_BYTES) as u64);
            let front = target.split_front(most as usize);
            let count = front.rows();

            if jobs.is_empty() || last_job_bytes >= JOB_BYTES / 2 {
                memory::push(&mut jobs, Vec::new())?;
                last_job_bytes = 0;
            }
            let job = jobs.last_mut().expect("a job has been started");
            memory::push(job, Piece { part: part.clone(), first, target: front })?;

            last_job_bytes += count * layout.size();
            first += count as u64;
        }

        if target.rows() == 0 {
            break;
        }
        // From here on, `first` counts from the next part's start.
        first -= rows;
    }

    if target.rows() > 0 {
        return Err(Error::usage(format_args!("there are fewer than {end} rows")));
    }
    Ok(jobs)
}
