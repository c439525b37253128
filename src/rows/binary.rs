//! Moving rows between a binary file and the caller's arrays, in cache-sized chunks.

use super::{Columns, ColumnsMut, Fault, Layout};
use crate::io::{Output, Source, parallel};

/// One read: small enough for the second-level cache, large enough to hide the system call.
const READ_BYTES: usize = 256 << 10;

/// What is packed at a time, on its way into the output's own buffer.
const PACK_BYTES: usize = 32 << 10;

/// What a thread takes at a time.
const JOB_BYTES: usize = 1 << 20;

/// Packed rows at a known place in a file.
#[derive(Clone, Copy)]
pub(crate) struct Stored<'a> {
    pub(crate) source: &'a Source,
    pub(crate) offset: u64,
    pub(crate) layout: &'a Layout,
    /// Whether the file's byte order is not this machine's.
    pub(crate) swapped: bool,
}

impl Stored<'_> {
    /// Fills `target` with the rows from `first` on.
    pub(crate) fn read(&self, first: u64, target: ColumnsMut<'_>) -> Result<(), Fault> {
        let jobs = target.chunks(self.layout.rows_in(JOB_BYTES));
        parallel::for_each(jobs, |buffer, (start, job)| {
            self.read_here(first + start as u64, job, buffer).map_err(|fault| fault.after(start))
        })
    }

    /// As [`Stored::read`], on this thread.
    pub(crate) fn read_here(
        &self,
        first: u64,
        target: ColumnsMut<'_>,
        buffer: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        let size = self.layout.size() as u64;

        for (start, mut chunk) in target.chunks(self.layout.rows_in(READ_BYTES)) {
            let offset = self.offset + (first + start as u64) * size;

            let fill = |bytes: &mut [u8]| self.read_packed(offset, bytes);
            if let Err(mut fault) = chunk.fill_packed(self.layout, buffer, fill) {
                fault.offset = Some(offset + fault.row as u64 * size);
                return Err(fault.after(start));
            }
        }
        Ok(())
    }

    fn read_packed(&self, offset: u64, bytes: &mut [u8]) -> Result<(), Fault> {
        self.source.read_at(offset, bytes)?;
        if self.swapped {
            self.layout.swap_bytes(bytes);
        }
        Ok(())
    }
}

/// Writes `rows` packed as `layout` says, in this machine's byte order.
pub(crate) fn write(output: &mut Output, layout: &Layout, rows: &Columns<'_>) -> Result<(), Fault> {
    if let Some(bytes) = rows.as_packed(layout) {
        for chunk in bytes.chunks(JOB_BYTES) {
            output.write(chunk)?;
        }
        return Ok(());
    }

    if rows.rows() * layout.size() > JOB_BYTES {
        return write_with_threads(output, layout, rows);
    }

    let mut buffer = Vec::new();
    for (start, chunk) in rows.chunks(layout.rows_in(PACK_BYTES)) {
        let bytes = chunk.pack(layout, &mut buffer).map_err(|fault| fault.after(start))?;
        output.write(bytes)?;
    }
    Ok(())
}

fn write_with_threads(
    output: &mut Output,
    layout: &Layout,
    rows: &Columns<'_>,
) -> Result<(), Fault> {
    let size = layout.size();

    // The output asks for ranges of bytes, which may start and end within a row.
    output.write_made(rows.rows() * size, |range, buffer| {
        let first = range.start / size;
        let end = range.end.div_ceil(size);

        let packed = rows.range(first..end).pack_into(layout, buffer);
        let bytes = packed.map_err(|fault| fault.after(first))?;
        Ok(&bytes[range.start % size..][..range.len()])
    })
}
