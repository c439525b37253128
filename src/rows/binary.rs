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
        target.chunks(self.layout.rows_in(READ_BYTES)).try_for_each(|(row, mut chunk)| {
            let offset = self.offset + (first + row as u64) * size;
            let outcome = chunk.fill_packed(self.layout, buffer, |bytes| {
                self.source.read_at(offset, bytes)?;
                if self.swapped {
                    self.layout.swap_bytes(bytes);
                }
                Ok(())
            });
            outcome.map_err(|fault| {
                Fault { offset: Some(offset + fault.row as u64 * size), ..fault }.after(row)
            })
        })
    }
}

/// Writes `rows` packed as `layout` says, in this machine's byte order.
pub(crate) fn write(output: &mut Output, layout: &Layout, rows: &Columns<'_>) -> Result<(), Fault> {
    if let Some(bytes) = rows.as_packed(layout) {
        return Ok(bytes.chunks(JOB_BYTES).try_for_each(|chunk| output.write(chunk))?);
    }
    let size = layout.size();
    if rows.rows() * size > JOB_BYTES {
        return output.write_made(rows.rows() * size, |range, buffer| {
            let (first, end) = (range.start / size, range.end.div_ceil(size));
            let packed = rows.range(first..end).pack_into(layout, buffer);
            let bytes = packed.map_err(|fault| fault.after(first))?;
            Ok(&bytes[range.start % size..][..range.len()])
        });
    }
    let mut buffer = Vec::new();
    rows.chunks(layout.rows_in(PACK_BYTES)).try_for_each(|(start, chunk)| {
        Ok(output.write(chunk.pack(layout, &mut buffer).map_err(|fault| fault.after(start))?)?)
    })
}
