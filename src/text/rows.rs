//! Moving rows between a text file and the caller's arrays, in parallel.
#![forbid(unsafe_code)]

use super::{Mark, Scanner, TokenIndex, print};
use crate::io::{Output, Source, parallel};
use crate::rows::{Columns, ColumnsMut, Fault, Layout, Scalar, sized};

/// What a thread reads at a time, and what it parses before handing it on, in packed bytes.
const READ_JOB_BYTES: usize = 512 << 10;
const PARSE_BYTES: usize = 32 << 10;

/// What a thread prints at a time, in packed bytes.
const WRITE_JOB_BYTES: usize = 256 << 10;

/// Rows of numbers at a known place in an indexed file.
#[derive(Clone, Copy)]
pub(crate) struct Stored<'a> {
    pub(crate) source: &'a Source,
    pub(crate) index: &'a TokenIndex,
    pub(crate) start: Mark,
    /// Whether `#` starts a comment.
    pub(crate) comments: bool,
}

impl Stored<'_> {
    /// Fills `target` with the rows from `first` on. Each number is parsed as its column's type.
    pub(crate) fn read(&self, first: u64, target: ColumnsMut<'_>) -> Result<(), Fault> {
        let layout = target.layout();
        let jobs = target.chunks(layout.rows_in(READ_JOB_BYTES));
        parallel::for_each(jobs, |(scanner, buffer): &mut (Scanner, Vec<u8>), (start, job)| {
            scanner.comments = self.comments;
            let skipped = (first + start as u64) * layout.width() as u64;
            self.index
                .seek(self.source, scanner, self.start, skipped)
                .map_err(|error| Fault::new(start, error))?;
            read_next(self.source, scanner, job, buffer).map_err(|fault| fault.after(start))
        })
    }
}

/// Fills `target` with the rows that `scanner` stands before, on this thread.
pub(crate) fn read_next(
    source: &Source,
    scanner: &mut Scanner,
    target: ColumnsMut<'_>,
    buffer: &mut Vec<u8>,
) -> Result<(), Fault> {
    let layout = target.layout();
    target.chunks(layout.rows_in(PARSE_BYTES)).try_for_each(|(start, mut chunk)| {
        let parse = |bytes: &mut [u8]| scanner.parse_rows(source, &layout, bytes);
        chunk.fill_packed(&layout, buffer, parse).map_err(|fault| fault.after(start))
    })
}

/// How rows are printed. A 32-bit real always gets 9 digits, which read back as the same value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Style {
    /// A blank after the last value of each row too.
    pub(crate) trailing_blank: bool,
    /// 9 digits for 64-bit reals, where 17 are the rule.
    pub(crate) short_reals: bool,
}

impl Style {
    /// As libMeshb's line calls print.
    pub(crate) const LINES: Self = Self { trailing_blank: true, short_reals: false };
}

/// Writes one row to a line. Each value is first converted to its type in `layout`.
pub(crate) fn write(
    output: &mut Output,
    layout: &Layout,
    style: Style,
    rows: &Columns<'_>,
) -> Result<(), Fault> {
    #[derive(Default)]
    struct Scratch {
        packed: Vec<u8>,
        text: Vec<u8>,
        length: usize,
    }
    parallel::in_order(
        rows.chunks(layout.rows_in(WRITE_JOB_BYTES)),
        |scratch: &mut Scratch, (start, chunk)| {
            let packed =
                chunk.pack(layout, &mut scratch.packed).map_err(|fault| fault.after(start))?;
            let room = chunk.rows() * (layout.width() * print::LONGEST + 1) + print::ROOM;
            scratch.length = print_rows(packed, layout, style, sized(&mut scratch.text, room));
            Ok(())
        },
        |scratch| Ok(output.write(&scratch.text[..scratch.length])?),
    )
}

fn print_rows(packed: &[u8], layout: &Layout, style: Style, text: &mut [u8]) -> usize {
    let mut length = 0;
    for mut row in packed.chunks_exact(layout.size().max(1)) {
        for &(scalar, count) in layout.runs() {
            let run;
            (run, row) = row.split_at(count * scalar.size());
            let text = &mut text[length..];
            length += match scalar {
                Scalar::I32 => {
                    print_run(run, text, |out, value: i32| print::integer(out, value.into()))
                }
                Scalar::I64 => print_run(run, text, print::integer),
                Scalar::F32 => {
                    print_run(run, text, |out, value: f32| print::real::<9>(out, value.into()))
                }
                Scalar::F64 if style.short_reals => print_run(run, text, print::real::<9>),
                Scalar::F64 => print_run(run, text, print::real::<17>),
            };
        }
        length += usize::from(style.trailing_blank);
        text[length - 1] = b'\n';
    }
    length
}

/// Prints each value with a blank after it.
#[inline(always)]
fn print_run<T: bytemuck::Pod>(
    run: &[u8],
    text: &mut [u8],
    print: impl Fn(&mut [u8], T) -> usize,
) -> usize {
    let mut length = 0;
    for bytes in run.chunks_exact(size_of::<T>()) {
        let out = &mut text[length..length + print::ROOM];
        let printed = print(out, bytemuck::pod_read_unaligned(bytes));
        out[printed] = b' ';
        length += printed + 1;
    }
    length
}
