//! Writing the two tables, by range or as a stream.

use std::path::Path;

use super::{Header, Part};
use crate::error::{Error, Result};
use crate::io::Output;
use crate::memory;
use crate::rows::{Columns, Coverage, binary};

/// A file being written. The previous file of that name stays whole until [`Writer::finish`]
/// succeeds; dropping the writer leaves nothing behind.
#[derive(Debug)]
pub struct Writer {
    output: Output,
    header: Header,
    offsets: [u64; 3],
    /// For each table, the rows written, and the row after those written last.
    written: [(Coverage, u64); 2],
}

impl Writer {
    /// Starts a file with this header, whatever its name.
    pub fn create(path: impl AsRef<Path>, header: Header) -> Result<Self> {
        Self::start(Output::create(path.as_ref())?, header)
    }

    pub(crate) fn start(mut output: Output, header: Header) -> Result<Self> {
        let offsets =
            header.offsets().map_err(|error| Error::usage(error).in_file(output.path()))?;
        if cfg!(target_endian = "big") {
            return Err(Error::unsupported("a big-endian machine cannot write this format")
                .in_file(output.path()));
        }
        output.write(&header.to_bytes())?;
        Ok(Self { output, header, offsets, written: Default::default() })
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
        self.write_at(part, self.written[part as usize].1, rows)
    }

    /// Writes rows of a table from row `first` on. Ranges and tables may come in any order.
    pub fn write_at(&mut self, part: Part, first: u64, rows: Columns<'_>) -> Result<()> {
        let (layout, end) = (self.header.layout(part), first.saturating_add(rows.rows() as u64));
        rows.check(layout.width()).map_err(|error| error.within(part).in_file(self.path()))?;
        if end > self.header.rows(part) {
            return Err(Error::usage(format_args!(
                "there are only {} {part}",
                self.header.rows(part)
            ))
            .in_file(self.path()));
        }
        self.output.seek(self.offsets[part as usize] + first * layout.size() as u64)?;
        let outcome = binary::write(&mut self.output, &layout, &rows);
        self.output.check()?;
        outcome.map_err(|fault| {
            fault
                .error
                .within(format_args!("row {} of the {part}", first + fault.row as u64))
                .in_file(self.path())
        })?;

        // Scattered ranges each take an entry of a tree.
        memory::account(2 * size_of::<[u64; 2]>()).map_err(|error| error.in_file(self.path()))?;
        let (written, next) = &mut self.written[part as usize];
        written.add(first..end);
        *next = end;
        Ok(())
    }

    /// Completes the file and gives it its name. Fails if a row is missing.
    pub fn finish(self) -> Result<()> {
        self.into_output()?.commit()
    }

    pub(crate) fn into_output(mut self) -> Result<Output> {
        self.output.check()?;
        for part in [Part::Vertices, Part::Cells] {
            let gap = self.written[part as usize].0.first_gap();
            if gap < self.header.rows(part) {
                return Err(Error::usage(format_args!(
                    "row {gap} of the {part} was never written"
                ))
                .in_file(self.path()));
            }
        }
        self.output.set_length(self.offsets[2]).map(|()| self.output)
    }
}
