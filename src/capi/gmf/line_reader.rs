//! A file open for reading, with the position of its line calls.

use super::file::LineTypes;
use super::window::{Batch, Direction, Line, Shape};
use crate::Encoding;
use crate::error::{Error, Result};
use crate::gmf::{Keyword, Reader, StringRow};
use crate::rows::ColumnsMut;

/// Batches start small, for programs that read a few lines, and grow. A binary one stays in the
/// cache; a text one is large enough for threads.
const FIRST_BATCH: usize = 16 << 10;
const BINARY_BATCH: usize = 256 << 10;
const TEXT_BATCH: usize = 8 << 20;

pub(super) struct LineReader {
    pub(super) reader: Reader,
    position: Option<Position>,
    batch: Batch,
}

struct Position {
    keyword: Keyword,
    /// The next row, not counting those taken from an open window.
    row: u64,
    batch_bytes: usize,
    strings: Option<Vec<StringRow>>,
    /// Kept, since placing an error takes a pass over the file and programs carry on regardless.
    failure: Option<Error>,
}

impl LineReader {
    pub(super) fn new(reader: Reader) -> Self {
        Self { reader, position: None, batch: Batch::default() }
    }

    pub(super) fn go_to(&mut self, keyword: Keyword, row: u64) {
        self.batch.shut();
        self.position =
            Some(Position { keyword, row, batch_bytes: FIRST_BATCH, strings: None, failure: None });
    }

    /// Gives back the staged rows that no call has taken.
    pub(super) fn unstage(&mut self) {
        let taken = self.batch.shut();
        self.position.iter_mut().for_each(|position| position.row += taken as u64);
    }

    /// Stages the next rows, and takes the first.
    pub(super) fn stage(
        &mut self,
        handle: i64,
        keyword: Keyword,
        types: LineTypes,
    ) -> Result<Line> {
        self.unstage();
        let reader = &self.reader;
        let position = position_for(reader, &mut self.position, keyword)?;
        let section = reader.require(position.keyword)?;
        let layout = section.header().layout(reader.dimension(), types.integer, types.real);
        let left = section.stored_rows().saturating_sub(position.row).max(1);
        let mut rows = left.min(layout.rows_in(position.batch_bytes) as u64) as usize;
        // The rows before a bad one are still read, so a batch that fails is tried at half size.
        while let Err(error) = reader.read(
            position.keyword,
            position.row,
            ColumnsMut::packed(&layout, self.batch.bytes(rows * layout.size())),
        ) {
            if rows == 1 {
                return Err(position.failure.insert(error).clone());
            }
            rows /= 2;
        }
        let largest = if reader.encoding() == Encoding::Text { TEXT_BATCH } else { BINARY_BATCH };
        position.batch_bytes = largest.min(4 * rows * layout.size());
        let shape = Shape::new(keyword, &layout, false);
        Ok(self.batch.open(handle, Direction::Read, keyword, shape, rows))
    }

    pub(super) fn next_string(&mut self, keyword: Keyword) -> Result<StringRow> {
        let reader = &self.reader;
        let position = position_for(reader, &mut self.position, keyword)?;
        let strings = match &mut position.strings {
            Some(strings) => strings,
            unread => unread.insert(reader.strings(keyword)?),
        };
        reader
            .check_range(reader.require(keyword)?, position.row, 1)
            .map_err(|error| position.failure.insert(error).clone())?;
        position.row += 1;
        Ok(strings[position.row as usize - 1].clone())
    }
}

/// libMeshb reads on from where it stands, whatever keyword a call names. That works for
/// keywords whose lines are alike, so programs do it.
fn position_for<'a>(
    reader: &Reader,
    position: &'a mut Option<Position>,
    keyword: Keyword,
) -> Result<&'a mut Position> {
    let layout = reader.require(keyword)?.layout();
    let suits = |position: &&mut Position| {
        position.keyword == keyword
            || (!keyword.has_string() && !position.keyword.has_string())
                && reader
                    .section(position.keyword)
                    .is_some_and(|section| section.layout() == layout)
    };
    match position.as_mut().filter(suits) {
        Some(Position { failure: Some(error), .. }) => Err(error.clone()),
        Some(position) => Ok(position),
        None => Err(Error::usage("GmfGotoKwd must come before its lines are read")
            .within(keyword)
            .in_file(reader.path())),
    }
}
