//! Writing the two tables, by range or as a stream. This file owns `Writer`.
//!
//! The header fixes every row's place, so rows go straight to the output in any order. A row that
//! is never written would read as zeros, so the writer notes which it has had.

use std::ops::Range;
use std::path::Path;

use super::header::{Header, IS_SWAPPED, Offsets, Part};
use crate::error::{Error, Result};
use crate::io::Output;
use crate::memory;
use crate::rows::{Columns, Coverage, binary};

/// The indices that are checked at a time, so that they stay in the cache.
const CHECKED_BYTES: usize = 32 << 10;

/// A file being written. The previous file of that name stays whole until [`Writer::finish`]
/// succeeds; dropping the writer leaves nothing behind.
#[derive(Debug)]
pub struct Writer {
    output: Output,
    header: Header,
    offsets: Offsets,
    /// For each [`Part`].
    progress: [Progress; 2],
}

/// How far a table has come.
#[derive(Debug, Default)]
struct Progress {
    written: Coverage,
    /// The row after those written last.
    next_row: u64,
}

impl Writer {
    /// Starts a file with this header, whatever its name.
    pub fn create(path: impl AsRef<Path>, header: Header) -> Result<Self> {
        let output = Output::create(path.as_ref())?;
        Self::start(output, header)
    }

    pub(crate) fn start(mut output: Output, header: Header) -> Result<Self> {
        // What would be damage in a file is the caller's mistake here.
        let offsets =
            header.offsets().map_err(|error| Error::usage(error).in_file(output.path()))?;

        // Rows are written in the machine's byte order.
        if IS_SWAPPED {
            let error = Error::unsupported("a big-endian machine cannot write this format");
            return Err(error.in_file(output.path()));
        }

        output.write(&header.to_bytes())?;
        Ok(Self { output, header, offsets, progress: Default::default() })
    }

    /// What the file will hold.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The name that the file will have.
    pub fn path(&self) -> &Path {
        self.output.path()
    }

    /// Writes rows of a table, after those written last.
    pub fn append(&mut self, part: Part, rows: Columns<'_>) -> Result<()> {
        let first = self.progress[part as usize].next_row;
        self.write_at(part, first, rows)
    }

    /// Writes rows of a table from row `first` on. Ranges and tables may come in any order.
    /// A cell may name only vertices that the header counts.
    pub fn write_at(&mut self, part: Part, first: u64, rows: Columns<'_>) -> Result<()> {
        let layout = self.header.layout(part);
        rows.check(layout.width()).map_err(|error| error.within(part).in_file(self.path()))?;

        let count = self.header.rows(part);
        let end = first.saturating_add(rows.rows() as u64);
        if end > count {
            let error = Error::usage(format_args!("there are only {count} {part}"));
            return Err(error.in_file(self.path()));
        }

        if part == Part::Cells {
            self.check_indices(first, &rows)?;
        }

        let offset = self.offsets.start(part) + first * self.header.row_size(part);
        self.output.seek(offset)?;
        let outcome = binary::write(&mut self.output, &layout, &rows);

        // A failure of the output, such as a full disk, is not the fault of any row.
        self.output.check()?;
        if let Err(fault) = outcome {
            return Err(self.in_row(part, first + fault.row as u64, fault.error));
        }

        self.note_written(part, first..end)
    }

    /// Fails unless the cells from row `first` on name vertices that exist.
    fn check_indices(&self, first: u64, cells: &Columns<'_>) -> Result<()> {
        let layout = self.header.layout(Part::Cells);
        let vertices = self.header.vertices;

        let mut buffer = Vec::new();
        for (start, chunk) in cells.chunks(layout.rows_in(CHECKED_BYTES)) {
            let in_row = |row, error| self.in_row(Part::Cells, first + (start + row) as u64, error);

            let packed = chunk.pack(&layout, &mut buffer);
            let (indices, _) = packed.map_err(|fault| in_row(fault.row, fault.error))?.as_chunks();

            // Without its sign, a negative index is too large.
            let is_stray = |&index: &[u8; 8]| u64::from_ne_bytes(index) >= vertices;
            if let Some(position) = indices.iter().position(is_stray) {
                let index = i64::from_ne_bytes(indices[position]);
                let message = format!("index {index} is not among the {vertices} vertices");
                return Err(in_row(position / self.header.cell_size, Error::usage(message)));
            }
        }
        Ok(())
    }

    fn in_row(&self, part: Part, row: u64, error: Error) -> Error {
        error.within(format_args!("row {row} of the {part}")).in_file(self.path())
    }

    fn note_written(&mut self, part: Part, rows: Range<u64>) -> Result<()> {
        // Scattered ranges each take an entry of a tree.
        memory::account(2 * size_of::<[u64; 2]>()).map_err(|error| error.in_file(self.path()))?;

        let progress = &mut self.progress[part as usize];
        progress.next_row = rows.end;
        progress.written.add(rows);
        Ok(())
    }

    /// Completes the file and gives it its name. Fails if a row is missing.
    pub fn finish(self) -> Result<()> {
        self.into_output()?.commit()
    }

    /// Completes the file, and leaves it to the caller to commit it.
    pub(crate) fn into_output(mut self) -> Result<Output> {
        self.output.check()?;

        for part in [Part::Vertices, Part::Cells] {
            let gap = self.progress[part as usize].written.first_gap();
            if gap < self.header.rows(part) {
                let error = Error::usage(format_args!("row {gap} of the {part} was never written"));
                return Err(error.in_file(self.path()));
            }
        }

        // The last table is padded too, and a reader knows the format by the file's exact size.
        self.output.set_length(self.offsets.end)?;
        Ok(self.output)
    }
}
