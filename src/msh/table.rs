//! Tables of numbers somewhere in a file, and reading some of their columns with threads.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::io::{Source, parallel};
use crate::memory;
use crate::rows::{Columns, ColumnsMut, Fault, Layout, binary};
use crate::text::{self, Mark, TokenIndex};

/// What a thread takes at a time, in packed bytes. Small tables are put together to make it up.
const JOB_BYTES: usize = 512 << 10;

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

#[derive(Default)]
struct Scratch {
    text: text::rows::Scratch,
    bytes: Vec<u8>,
}

impl Storage<'_> {
    /// Fills `target` with the rows from `first` on of the parts, taken end to end.
    pub(super) fn read<'a>(
        &self,
        parts: impl IntoIterator<Item = Part<'a>>,
        mut first: u64,
        mut target: ColumnsMut<'_>,
        mapping: Option<Mapping<'_>>,
    ) -> Result<()> {
        let (mut jobs, mut last_bytes, end) =
            (Vec::<Vec<_>>::new(), JOB_BYTES, first + target.rows() as u64);
        for part in parts {
            let (layout, rows) = (&part.table.layout, part.table.rows);
            while first < rows && target.rows() > 0 {
                target.check(part.columns.len())?;
                let piece = target
                    .split_front((rows - first).min(layout.rows_in(JOB_BYTES) as u64) as usize);
                if last_bytes >= JOB_BYTES / 2 {
                    memory::push(&mut jobs, Vec::new())?;
                    last_bytes = 0;
                }
                last_bytes += piece.rows() * layout.size();
                let start = first;
                first += piece.rows() as u64;
                let job = jobs.last_mut().expect("a job has been started");
                memory::push(job, (part.clone(), start, piece))?;
            }
            if target.rows() == 0 {
                break;
            }
            first -= rows;
        }
        if target.rows() > 0 {
            return Err(Error::usage(format_args!("there are fewer than {end} rows")));
        }
        parallel::for_each(jobs.into_iter(), |(scratch, values): &mut (Scratch, Vec<i64>), job| {
            job.into_iter().try_for_each(|(part, first, mut piece)| {
                let outcome = match mapping {
                    None => self.read_here(&part, first, piece, scratch),
                    Some(mapping) => (|| {
                        let width = part.columns.len();
                        memory::resize(values, piece.rows() * width, 0)?;
                        self.read_here(
                            &part,
                            first,
                            ColumnsMut::new().with(values, width),
                            scratch,
                        )?;
                        mapping(values)
                            .map_err(|fault| Fault { row: fault.row / width, ..fault })?;
                        piece.copy_from(&Columns::new().with(values, width))
                    })(),
                };
                outcome.map_err(|fault| {
                    self.locate(part.table, first + fault.row as u64, fault.offset, fault.error)
                })
            })
        })
    }

    fn read_here(
        &self,
        part: &Part<'_>,
        first: u64,
        target: ColumnsMut<'_>,
        scratch: &mut Scratch,
    ) -> Result<(), Fault> {
        let layout = &part.table.layout;
        let mut target = target.padded(part.columns.start, layout.width() - part.columns.end);
        match part.table.store {
            Store::Text { start, skipped } => {
                self.text(start, skipped).read_here(first, target, &mut scratch.text)
            }
            Store::Binary { offset } => {
                let stored =
                    binary::Stored { source: self.source, offset, layout, swapped: self.swapped };
                stored.read_here(first, target, &mut scratch.bytes)
            }
            Store::Loaded(ref bytes) => {
                target.copy_from(&Columns::packed(layout, &bytes[first as usize * layout.size()..]))
            }
        }
    }

    fn text(&self, start: Mark, skipped: u64) -> text::rows::Stored<'_> {
        text::rows::Stored {
            source: self.source,
            index: self.index,
            start,
            skipped,
            comments: false,
        }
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
                let at_row = || {
                    self.text(start, skipped).end_of_value(row * table.layout.width() as u64).ok()
                };
                self.source.at_line(offset.or_else(at_row).unwrap_or(start.offset), error)
            }
            Store::Binary { offset } => {
                self.source.at_byte(offset + row * table.layout.size() as u64, error)
            }
            Store::Loaded(_) => error.in_file(self.source.path()),
        }
    }
}
