//! Reading rows into the caller's arrays, and checking them. This file owns `Reader`.
//!
//! Rows have a fixed size, so any range is one positioned read, which `rows::binary` converts to
//! the caller's types. Reading does not look at the values: only the checks here do.

use std::path::Path;

use super::header::{Header, IS_SWAPPED, Offsets, Part};
use crate::error::{Error, Result};
use crate::io::{Output, Source};
use crate::memory;
use crate::rows::{ColumnsMut, Number, binary, gather};

/// How many rows a check holds in memory at a time.
const CHUNK_ROWS: usize = 1 << 16;

/// An open file. Opening reads only the header, and checks it against the file's size.
#[derive(Debug)]
pub struct Reader {
    pub(super) source: Source,
    header: Header,
    offsets: Offsets,
}

impl Reader {
    /// Opens a file of either kind.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let source = Source::open(path.as_ref())?;
        Self::from_source(source)
    }

    pub(crate) fn from_source(source: Source) -> Result<Self> {
        let header = Header::find(&source)?;
        let offsets = header.offsets()?;
        Ok(Self { source, header, offsets })
    }

    /// The name that the file was opened by.
    pub fn path(&self) -> &Path {
        self.source.path()
    }

    /// What the file holds.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Fills the caller's arrays with the rows from `first` on.
    pub fn read(&self, part: Part, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        let layout = self.header.layout(part);
        target.check(layout.width()).map_err(|error| error.within(part).in_file(self.path()))?;

        let count = self.header.rows(part);
        let end = first.saturating_add(target.rows() as u64);
        if end > count {
            let error = Error::usage(format_args!("there are only {count} {part}"));
            return Err(error.in_file(self.path()));
        }

        let table = binary::Stored {
            source: &self.source,
            offset: self.offsets.start(part),
            layout: &layout,
            swapped: IS_SWAPPED,
        };
        let outcome = table.read(first, target);
        outcome.map_err(|fault| self.in_row(part, first + fault.row as u64, fault.error))
    }

    /// Reads the rows that a list names, in its order, merging nearby reads.
    pub fn read_listed(&self, part: Part, rows: &[u64], target: ColumnsMut<'_>) -> Result<()> {
        let outcome = gather(rows, target, |first, run| self.read(part, first, run));
        outcome.map_err(|error| error.in_file(self.path()))
    }

    /// Reads the whole file, and returns the first coordinate that is not finite and the first
    /// index out of range. `progress` gets the fraction that is done.
    pub fn check(&self, progress: &dyn Fn(f64)) -> Vec<Error> {
        let mut faults = Vec::new();
        if let Err(fault) = self.check_table(Part::Vertices, Self::check_vertices, progress) {
            faults.push(fault);
        }
        if let Err(fault) = self.check_table(Part::Cells, Self::check_cells, progress) {
            faults.push(fault);
        }
        faults
    }

    /// Fails unless the coordinates of the vertices from row `first` on are finite.
    fn check_vertices(&self, first: u64, coordinates: &[f64]) -> Result<()> {
        let Some(position) = coordinates.iter().position(|value| !value.is_finite()) else {
            return Ok(());
        };

        let message = format!("{} is not finite", coordinates[position]);
        Err(self.damaged_value(Part::Vertices, first, position, message))
    }

    /// Fails unless the cells from row `first` on name vertices that exist.
    pub(crate) fn check_cells(&self, first: u64, indices: &[i64]) -> Result<()> {
        // The cast turns a negative index into one that is too large.
        let vertices = self.header.vertices;
        let Some(position) = indices.iter().position(|&index| index as u64 >= vertices) else {
            return Ok(());
        };

        let message = format!("index {} is not among the {vertices} vertices", indices[position]);
        Err(self.damaged_value(Part::Cells, first, position, message))
    }

    /// Hands each chunk of a table to `check_chunk`, with the number of its first row.
    fn check_table<T: Number>(
        &self,
        part: Part,
        check_chunk: impl Fn(&Self, u64, &[T]) -> Result<()>,
        progress: &dyn Fn(f64),
    ) -> Result<()> {
        let rows = self.header.rows(part);
        let width = self.header.width(part);

        let mut values = Vec::new();
        for first in (0..rows).step_by(CHUNK_ROWS) {
            let chunk_rows = (rows - first).min(CHUNK_ROWS as u64) as usize;
            memory::resize(&mut values, chunk_rows * width, T::default())
                .map_err(|error| error.in_file(self.path()))?;

            self.read(part, first, ColumnsMut::new().with(&mut values, width))?;
            check_chunk(self, first, &values)?;

            progress(self.row_offset(part, first) as f64 / self.source.len() as f64);
        }
        Ok(())
    }

    /// Whether opening the file read only its header.
    pub(crate) fn opens_quickly(&self) -> bool {
        !self.source.is_copy()
    }

    /// Writes the same bytes, padding included.
    pub(crate) fn copy_to(&self, output: &mut Output) -> Result<()> {
        output.copy(&self.source, 0..self.source.len())
    }

    pub(super) fn row_offset(&self, part: Part, row: u64) -> u64 {
        self.offsets.start(part) + row * self.header.row_size(part)
    }

    /// The error for the value at `position` among those of the rows from `first` on.
    fn damaged_value(&self, part: Part, first: u64, position: usize, message: String) -> Error {
        let row = first + (position / self.header.width(part)) as u64;
        self.in_row(part, row, Error::damaged(message))
    }

    fn in_row(&self, part: Part, row: u64, error: Error) -> Error {
        let error = error.within(format_args!("row {row} of the {part}"));
        self.source.at_byte(self.row_offset(part, row), error)
    }
}
