//! A file open for writing, with the lines that are staged for it.

use std::ops::Range;

use super::shape::{LineTypes, Shape};
use super::window::{Batch, Call, Direction, Line};
use crate::error::{Error, Result};
use crate::gmf::{Header, Keyword, Writer};
use crate::rows::{Columns, Layout, Scalar};
use crate::text::rows::Style;

/// Rows staged at a time once a keyword has had all that it announced.
const SURPLUS_ROWS: u64 = 256;

pub(super) struct LineWriter {
    writer: Writer,
    /// The last header of each keyword begun.
    headers: Vec<Header>,
    batch: Batch,
    /// How the rows in the batch are staged.
    layout: Layout,
    /// How they will be printed.
    style: Style,
}

impl LineWriter {
    pub(super) fn new(writer: Writer) -> Self {
        // A parallel writer finds a keyword begun.
        let headers = writer.current_header().cloned().into_iter().collect();
        let batch = Batch::new(writer.encoding());

        Self { writer, headers, batch, layout: Layout::default(), style: Style::default() }
    }

    /// The writer, for questions only: it may be yet to receive some lines.
    pub(super) fn writer(&self) -> &Writer {
        &self.writer
    }

    /// The writer, once it has received every line.
    pub(super) fn flushed(&mut self) -> Result<&mut Writer> {
        let rows = self.batch.shut();
        if rows > 0 {
            let bytes = self.batch.bytes(rows * self.layout.size());
            self.writer.append_styled(&Columns::packed(&self.layout, bytes), self.style)?;
        }
        Ok(&mut self.writer)
    }

    /// The writer with every line. It remembers a failure to write them.
    pub(super) fn into_writer(mut self) -> Writer {
        let _ = self.flushed();
        self.writer
    }

    /// Makes the close fail, since the file is not what the caller meant.
    pub(super) fn spoil(&mut self, error: Error) -> Error {
        self.writer.spoil(error)
    }

    /// Has the close warn that a real was too large for the file.
    pub(super) fn note_infinity(&mut self, cause: &Error) {
        self.writer.note_infinity(cause);
    }

    pub(super) fn header(&self, keyword: Keyword) -> Option<&Header> {
        self.headers.iter().find(|header| header.keyword == keyword)
    }

    /// Runs `write`, which begins a keyword.
    pub(super) fn begin(&mut self, write: impl FnOnce(&mut Writer) -> Result<()>) -> Result<()> {
        let flushed = self.flushed().map(drop);
        write(&mut self.writer)?;

        if let Some(begun) = self.writer.current_header() {
            self.headers.retain(|header| header.keyword != begun.keyword);
            self.headers.push(begun.clone());
        }
        flushed
    }

    /// The header of the keyword being written, if rows of `keyword` may go there. libMeshb
    /// writes on whatever keyword a call names, which works for keywords whose lines are alike.
    pub(super) fn current(&mut self, keyword: Keyword) -> Result<Header> {
        let dimension = self.writer.dimension();
        let is_alike = |current: &Header| {
            let named = self.header(keyword);
            named.is_some_and(|named| named.columns(dimension).eq(current.columns(dimension)))
        };

        match self.writer.current_header() {
            Some(current) if current.keyword == keyword || is_alike(current) => Ok(current.clone()),
            _ => {
                let error = Error::usage("GmfSetKwd must come before its lines are written");
                Err(self.spoil(error.within(keyword)))
            }
        }
    }

    /// Whether the keyword is the one being written, and has had no row yet.
    pub(super) fn is_untouched(&mut self, keyword: Keyword) -> Result<bool> {
        let writer = self.flushed()?;
        let is_current = writer.current_header().is_some_and(|header| header.keyword == keyword);

        Ok(is_current && writer.next_row() == 0)
    }

    /// The row at which a block call with this range starts.
    ///
    /// libMeshb 8 counts a range from where the file stands. So programs write a keyword in chunks
    /// that each start at 1, and such a chunk follows the one before as long as it has room.
    pub(super) fn first_row_for(&mut self, range: Range<u64>) -> Result<u64> {
        let writer = self.flushed()?;
        let count = writer.current_header().map_or(0, |header| header.rows);
        let next = writer.next_row();

        let is_next_chunk =
            range.start == 0 && writer.is_in_sequence() && next + range.end <= count;
        Ok(if is_next_chunk { next } else { range.start })
    }

    /// Makes room for the next rows, and takes the first.
    pub(super) fn stage(&mut self, call: Call, keyword: Keyword, types: LineTypes) -> Result<Line> {
        self.flushed()?.check()?;
        let header = self.current(keyword)?;

        // C passes a single real as a double, and libMeshb prints that one without rounding it.
        let real = if keyword.is_solution() { self.writer.real() } else { Scalar::F64 };
        let is_short = self.writer.real() == Scalar::F32;
        self.layout = header.layout(self.writer.dimension(), types.integer, real);
        self.style = Style { short_reals: is_short, ..Style::LINES };

        let left = match header.rows.saturating_sub(self.writer.next_row()) {
            0 => SURPLUS_ROWS,
            left => left,
        };
        let room = self.layout.rows_in(self.batch.largest(Direction::Write));
        let rows = left.min(room as u64) as usize;

        let prepared = self.batch.prepare(Direction::Write, rows * self.layout.size());
        prepared.map_err(|error| self.spoil(error.within(keyword)))?;

        let mut shape = Shape::new(keyword, &self.layout);
        shape.is_short = is_short;
        Ok(self.batch.open(call, shape, rows))
    }
}
