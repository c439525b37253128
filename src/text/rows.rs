//! Moving rows between a text file and the caller's arrays, in parallel.
//!
//! In a read, each thread finds its first number through the index and parses on from there. In a
//! write, threads print chunks into buffers of their own, which go to the output in order.

use super::{Mark, Scanner, TokenIndex, print, vector};
use crate::error::Result;
use crate::io::{Output, Source, parallel};
use crate::rows::{Columns, ColumnsMut, Fault, Layout, Scalar, sized};

/// What a thread reads at a time, and what it parses before handing it on, in packed bytes.
const READ_JOB_BYTES: usize = 512 << 10;
const PARSE_BYTES: usize = 32 << 10;

/// What a thread prints at a time, in packed bytes.
const WRITE_JOB_BYTES: usize = 256 << 10;

/// How many integers are spelled at once.
const STRIP_VALUES: usize = 512;

/// Rows of numbers at a known place in an indexed file.
#[derive(Clone, Copy)]
pub(crate) struct Stored<'a> {
    pub(crate) source: &'a Source,
    pub(crate) index: &'a TokenIndex,
    pub(crate) start: Mark,
    /// How many numbers lie between `start` and the first row.
    pub(crate) skipped: u64,
    /// Whether `#` starts a comment.
    pub(crate) comments: bool,
}

/// What a thread reuses from one read to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    scanner: Scanner,
    buffer: Vec<u8>,
}

impl Stored<'_> {
    /// Fills `target` with the rows from `first` on. Each number is parsed as its column's type,
    /// and those of discarded columns not at all.
    pub(crate) fn read(&self, first: u64, target: ColumnsMut<'_>) -> Result<(), Fault> {
        let rows = target.layout().rows_in(READ_JOB_BYTES);
        parallel::for_each(target.chunks(rows), |scratch, (start, job)| {
            self.read_here(first + start as u64, job, scratch).map_err(|fault| fault.after(start))
        })
    }

    /// As [`Stored::read`], on this thread.
    pub(crate) fn read_here(
        &self,
        first: u64,
        target: ColumnsMut<'_>,
        scratch: &mut Scratch,
    ) -> Result<(), Fault> {
        let Scratch { scanner, buffer } = scratch;
        let width = target.layout().width();

        let skipped = self.skipped + first * width as u64;
        scanner.comments = self.comments;
        self.index.seek(self.source, scanner, self.start, skipped)?;

        let (target, kept) = target.without_discarded()?;
        let layout = target.layout();

        for (start, mut chunk) in target.chunks(layout.rows_in(PARSE_BYTES)) {
            let parse =
                |bytes: &mut [u8]| scanner.parse_rows(self.source, width, &kept, &layout, bytes);
            chunk.fill_packed(&layout, buffer, parse).map_err(|fault| fault.after(start))?;
        }
        Ok(())
    }

    /// The offset just after the number that comes `skipped` numbers after the first.
    pub(crate) fn end_of_value(&self, skipped: u64) -> Result<u64> {
        let mut scanner = Scanner::default();
        scanner.comments = self.comments;

        self.index.seek(self.source, &mut scanner, self.start, self.skipped + skipped)?;
        scanner.token(self.source)?;
        Ok(scanner.offset())
    }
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
    parallel::in_order(
        rows.chunks(layout.rows_in(WRITE_JOB_BYTES)),
        |printed: &mut Printed, (start, chunk)| printed.fill(layout, style, start, &chunk),
        |printed| Ok(output.write(&printed.text[..printed.length])?),
    )
}

/// A chunk as text, in buffers that a thread reuses.
#[derive(Default)]
struct Printed {
    packed: Vec<u8>,
    text: Vec<u8>,
    length: usize,
}

impl Printed {
    /// Prints a chunk that has `start` rows before it.
    fn fill(
        &mut self,
        layout: &Layout,
        style: Style,
        start: usize,
        chunk: &Columns<'_>,
    ) -> Result<(), Fault> {
        let packed = chunk.pack(layout, &mut self.packed).map_err(|fault| fault.after(start))?;

        let longest_row = layout.width() * print::LONGEST + 1;
        let text = sized(&mut self.text, chunk.rows() * longest_row + print::ROOM)?;

        let print = match *layout.runs() {
            [(Scalar::I32 | Scalar::I64, ..=STRIP_VALUES)] => print_integer_rows,
            _ => print_rows,
        };
        self.length = print(packed, layout, style, text);
        Ok(())
    }
}

/// Elements are most of a mesh, so rows of nothing but integers are spelled with vector code.
fn print_integer_rows(packed: &[u8], layout: &Layout, style: Style, text: &mut [u8]) -> usize {
    let (scalar, width) = layout.runs()[0];
    let mut words = [[0; 8]; STRIP_VALUES];
    let mut lengths = [0; STRIP_VALUES];
    let mut length = 0;

    for strip in packed.chunks(STRIP_VALUES / width * layout.size()) {
        if !vector::spell(strip, scalar, &mut words, &mut lengths) {
            length += print_rows(strip, layout, style, &mut text[length..]);
            continue;
        }

        let rows = words.chunks_exact(width).zip(lengths.chunks_exact(width));
        for (words, lengths) in rows.take(strip.len() / layout.size()) {
            for (word, &digits) in words.iter().zip(lengths) {
                let out = &mut text[length..length + 9];
                out[..8].copy_from_slice(word);
                out[8] = b' ';
                length += digits as usize + 1;
            }
            length = end_line(text, length, style);
        }
    }
    length
}

fn print_rows(packed: &[u8], layout: &Layout, style: Style, text: &mut [u8]) -> usize {
    let mut length = 0;
    for mut row in packed.chunks_exact(layout.size().max(1)) {
        for &(scalar, count) in layout.runs() {
            let (run, rest) = row.split_at(count * scalar.size());
            row = rest;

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
        length = end_line(text, length, style);
    }
    length
}

/// Ends the line after the blank that follows its last value, or in place of that blank. Returns
/// the text's new length.
#[inline(always)]
fn end_line(text: &mut [u8], length: usize, style: Style) -> usize {
    let length = if style.trailing_blank { length + 1 } else { length };
    text[length - 1] = b'\n';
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
