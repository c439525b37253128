//! Reading rows into the caller's arrays, and checking them.

use std::path::Path;

use super::{Header, Part};
use crate::error::{Error, Result};
use crate::io::{Output, Source};
use crate::memory;
use crate::rows::{ColumnsMut, Number, binary, gather};

const CHUNK_ROWS: usize = 1 << 16;

/// An open file. Opening reads only the header, and checks it against the file's size.
#[derive(Debug)]
pub struct Reader {
    pub(super) source: Source,
    header: Header,
    pub(super) offsets: [u64; 3],
}

impl Reader {
    /// Opens a file of either kind.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(Source::open(path.as_ref())?)
    }

    pub(crate) fn from_source(source: Source) -> Result<Self> {
        let header = Header::find(&source)?;
        Ok(Self { offsets: header.offsets()?, source, header })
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
        let (rows, layout) = (self.header.rows(part), self.header.layout(part));
        target.check(layout.width()).map_err(|error| error.within(part).in_file(self.path()))?;
        if first.saturating_add(target.rows() as u64) > rows {
            return Err(
                Error::usage(format_args!("there are only {rows} {part}")).in_file(self.path())
            );
        }
        let (offset, swapped) = (self.offsets[part as usize], cfg!(target_endian = "big"));
        let read = binary::Stored { source: &self.source, offset, layout: &layout, swapped }
            .read(first, target);
        read.map_err(|fault| self.in_row(part, first + fault.row as u64, fault.error))
    }

    /// Reads the rows that a list names, in its order, merging nearby reads.
    pub fn read_listed(&self, part: Part, rows: &[u64], target: ColumnsMut<'_>) -> Result<()> {
        gather(rows, target, |first, some| self.read(part, first, some))
            .map_err(|error| error.in_file(self.path()))
    }

    /// Reads the whole file, and returns the first coordinate that is not finite and the first
    /// index out of range. `progress` gets the fraction that is done.
    pub fn check(&self, progress: &dyn Fn(f64)) -> Vec<Error> {
        let finite =
            |first, values: &[f64]| match values.iter().position(|value| !value.is_finite()) {
                Some(at) => Err(self.at_value(
                    Part::Vertices,
                    first,
                    at,
                    format!("{} is not finite", values[at]),
                )),
                None => Ok(()),
            };
        let known = |first, indices: &[i64]| self.check_cells(first, indices);
        [
            self.for_each_chunk(Part::Vertices, finite, progress),
            self.for_each_chunk(Part::Cells, known, progress),
        ]
        .into_iter()
        .filter_map(Result::err)
        .collect()
    }

    /// Fails unless the cells from row `first` on name vertices that exist.
    pub(crate) fn check_cells(&self, first: u64, indices: &[i64]) -> Result<()> {
        let vertices = self.header.vertices;
        let Some(at) = indices.iter().position(|&index| index as u64 >= vertices) else {
            return Ok(());
        };
        let message = format!("index {} is not among the {vertices} vertices", indices[at]);
        Err(self.at_value(Part::Cells, first, at, message))
    }

    fn for_each_chunk<T: Number>(
        &self,
        part: Part,
        visit: impl Fn(u64, &[T]) -> Result<()>,
        progress: &dyn Fn(f64),
    ) -> Result<()> {
        let rows = self.header.rows(part);
        let width = self.header.width(part);

        let mut values = Vec::new();
        for first in (0..rows).step_by(CHUNK_ROWS) {
            let length = (rows - first).min(CHUNK_ROWS as u64) as usize * width;
            memory::resize(&mut values, length, T::default())
                .map_err(|error| error.in_file(self.path()))?;
            self.read(part, first, ColumnsMut::new().with(&mut values, width))?;
            visit(first, &values)?;
            progress(self.offset(part, first) as f64 / self.source.len() as f64);
        }
        Ok(())
    }

    fn at_value(&self, part: Part, first: u64, at: usize, message: String) -> Error {
        self.in_row(part, first + (at / self.header.width(part)) as u64, Error::damaged(message))
    }

    /// Whether opening the file read only its header.
    pub(crate) fn opens_quickly(&self) -> bool {
        !self.source.is_copy()
    }

    /// Writes the same bytes, padding included.
    pub(crate) fn copy_to(&self, output: &mut Output) -> Result<()> {
        output.copy(&self.source, 0..self.source.len())
    }

    fn offset(&self, part: Part, row: u64) -> u64 {
        self.offsets[part as usize] + row * 8 * self.header.width(part) as u64
    }

    fn in_row(&self, part: Part, row: u64, error: Error) -> Error {
        self.source
            .at_byte(self.offset(part, row), error.within(format_args!("row {row} of the {part}")))
    }
}
