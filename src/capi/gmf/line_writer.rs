//! A file open for writing, with the lines that are staged for it.

use super::file::LineTypes;
use super::window::{Batch, Direction, Line, Shape};
use crate::Encoding;
use crate::error::{Error, Result};
use crate::gmf::{Header, Keyword, Writer};
use crate::rows::{Columns, Layout, Scalar};
use crate::text::rows::Style;

/// A binary batch stays in the cache; a text one is large enough for threads.
const BINARY_BATCH: usize = 512 << 10;
const TEXT_BATCH: usize = 8 << 20;

/// Rows staged at a time once a keyword has had all that it announced.
const SURPLUS_ROWS: u64 = 256;

pub(super) struct LineWriter {
    writer: Writer,
    /// The last header of each keyword begun.
    headers: Vec<Header>,
    batch: Batch,
    /// How the rows in the batch are staged, and how they will be printed.
    staged: (Layout, Style),
}

impl LineWriter {
    pub(super) fn new(writer: Writer) -> Self {
        let headers = writer.current_header().cloned().into_iter().collect();
        Self { writer, headers, batch: Batch::default(), staged: Default::default() }
    }

    /// The writer, for questions only: it may be yet to receive some lines.
    pub(super) fn writer(&self) -> &Writer {
        &self.writer
    }

    /// The writer, once it has received every line.
    pub(super) fn flushed(&mut self) -> Result<&mut Writer> {
        let (rows, (layout, style)) = (self.batch.shut(), &self.staged);
        if rows > 0 {
            let bytes = self.batch.bytes(rows * layout.size());
            self.writer.append_styled(&Columns::packed(layout, bytes), *style)?;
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
        let is_alike = |current: &&Header| {
            current.keyword == keyword
                || self
                    .header(keyword)
                    .is_some_and(|named| named.columns(dimension).eq(current.columns(dimension)))
        };
        let current = self.writer.current_header().filter(is_alike).cloned();
        current.ok_or_else(|| {
            self.spoil(
                Error::usage("GmfSetKwd must come before its lines are written").within(keyword),
            )
        })
    }

    /// Makes room for the next rows, and takes the first.
    pub(super) fn stage(
        &mut self,
        handle: i64,
        keyword: Keyword,
        types: LineTypes,
    ) -> Result<Line> {
        self.flushed()?.check()?;
        let (header, writer) = (self.current(keyword)?, &self.writer);
        // C passes a single real as a double, and libMeshb prints that one without rounding it.
        let real = if keyword.is_solution() { writer.real() } else { Scalar::F64 };
        let layout = header.layout(writer.dimension(), types.integer, real);
        let is_short = writer.real() == Scalar::F32;
        let bytes = if writer.encoding() == Encoding::Text { TEXT_BATCH } else { BINARY_BATCH };
        let left = header.rows.checked_sub(writer.next_row()).filter(|&left| left > 0);
        let rows = left.unwrap_or(SURPLUS_ROWS).min(layout.rows_in(bytes) as u64) as usize;
        let shape = Shape::new(keyword, &layout, is_short);
        self.staged = (layout, Style { short_reals: is_short, ..Style::LINES });
        Ok(self.batch.open(handle, Direction::Write, keyword, shape, rows))
    }
}
