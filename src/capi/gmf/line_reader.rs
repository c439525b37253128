//! A file open for reading, with the position of its line calls.

use super::shape::{LineTypes, Shape};
use super::window::{Batch, Call, Direction, Line};
use crate::error::{Error, Result};
use crate::gmf::{Keyword, Reader, StringRow};
use crate::rows::ColumnsMut;

/// Batches start small, for programs that read a few lines, and grow by this factor.
const FIRST_BATCH: usize = 16 << 10;
const GROWTH: usize = 4;

pub(super) struct LineReader {
    pub(super) reader: Reader,
    position: Option<Position>,
    batch: Batch,
}

struct Position {
    keyword: Keyword,
    /// The next row, not counting those taken from an open window.
    row: u64,
    /// All rows of a keyword with strings, once one has been asked for.
    strings: Option<Vec<StringRow>>,
    /// The rows of extra vertices that are left, once one has been asked for.
    extra_vertices: Option<std::vec::IntoIter<i32>>,
    /// Kept, since placing an error takes a pass over the file and programs carry on regardless.
    failure: Option<Error>,
}

impl Position {
    fn fail(&mut self, error: Error) -> Error {
        self.failure.insert(error).clone()
    }
}

impl LineReader {
    pub(super) fn new(reader: Reader) -> Self {
        let batch = Batch::new(reader.encoding());
        Self { reader, position: None, batch }
    }

    pub(super) fn go_to(&mut self, keyword: Keyword, row: u64) {
        self.batch.shut();

        self.position =
            Some(Position { keyword, row, strings: None, extra_vertices: None, failure: None });
    }

    /// Gives back the staged rows that no call has taken, and returns how many were taken.
    pub(super) fn unstage(&mut self) -> usize {
        let taken = self.batch.shut();
        if let Some(position) = &mut self.position {
            position.row += taken as u64;
        }
        taken
    }

    /// Stages the next rows, and takes the first.
    pub(super) fn stage(&mut self, call: Call, keyword: Keyword, types: LineTypes) -> Result<Line> {
        let taken = self.unstage();

        let reader = &self.reader;
        let position = position_for(reader, &mut self.position, keyword)?;
        let section = reader.require(position.keyword)?;
        let layout = section.header().layout(reader.dimension(), types.integer, types.real);

        // A batch grows only by what was used of the last, since a program that takes turns
        // between two keywords' names would otherwise read megabytes for each line.
        let wanted = FIRST_BATCH.max(GROWTH * taken * layout.size());
        let bytes = wanted.min(self.batch.largest(Direction::Read));
        let left = section.stored_rows().saturating_sub(position.row).max(1);
        let mut rows = left.min(layout.rows_in(bytes) as u64) as usize;

        let prepared = self.batch.prepare(Direction::Read, rows * layout.size());
        prepared.map_err(|error| error.within(keyword).in_file(reader.path()))?;

        // The rows before a bad one are still read, so a batch that fails is tried at half size.
        loop {
            let target = ColumnsMut::packed(&layout, self.batch.bytes(rows * layout.size()));
            match reader.read(position.keyword, position.row, target) {
                Ok(()) => break,
                Err(error) if rows == 1 => return Err(position.fail(error)),
                Err(_) => rows /= 2,
            }
        }

        Ok(self.batch.open(call, Shape::new(keyword, &layout), rows))
    }

    pub(super) fn next_string(&mut self, keyword: Keyword) -> Result<StringRow> {
        let reader = &self.reader;
        let position = position_for(reader, &mut self.position, keyword)?;

        let row = position.row;
        reader
            .check_range(reader.require(keyword)?, row, 1)
            .map_err(|error| position.fail(error))?;
        let strings = match &mut position.strings {
            Some(strings) => strings,
            unread => unread.insert(reader.strings(keyword)?),
        };

        position.row += 1;
        Ok(strings[row as usize].clone())
    }

    /// Whether the file has a `ByteFlow` in refine's form, which counts bytes and has no rows.
    pub(super) fn has_bare_bytes(&self) -> bool {
        let section = self.reader.section(Keyword::ByteFlow);
        section.is_some_and(|section| self.reader.has_bare_bytes(section))
    }

    /// Takes one line of such a keyword. The first stands for all its bytes, the others for none.
    pub(super) fn next_bare_bytes(&mut self) -> Result<Option<Vec<u8>>> {
        let position = position_for(&self.reader, &mut self.position, Keyword::ByteFlow)?;
        position.row += 1;

        if position.row > 1 {
            return Ok(None);
        }
        self.reader.byte_flow().map(Some)
    }

    /// The next whole row of an `ExtraVerticesAt` keyword: an element, n, and n vertices.
    pub(super) fn next_extra_vertices(&mut self, keyword: Keyword) -> Result<Vec<i32>> {
        let reader = &self.reader;
        let position = position_for(reader, &mut self.position, keyword)?;

        let left = match &mut position.extra_vertices {
            Some(left) => left,
            None => {
                let all = reader.extra_vertices(position.keyword);
                let all = all.map_err(|error| position.fail(error))?;
                position.extra_vertices.insert(all.into_iter())
            }
        };

        let Some(&vertices) = left.as_slice().get(1) else {
            let header = reader.require(keyword)?.header();
            let error = header.in_row(header.rows, Error::usage("there is no such row"));
            return Err(error.in_file(reader.path()));
        };
        Ok(left.take(2 + vertices as usize).collect())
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
    let is_alike = |other: Keyword| {
        let has_strings = keyword.has_string() || other.has_string();
        !has_strings && reader.section(other).is_some_and(|section| section.layout() == layout)
    };

    let position = match position {
        Some(position) if position.keyword == keyword || is_alike(position.keyword) => position,
        _ => {
            let error = Error::usage("GmfGotoKwd must come before its lines are read");
            return Err(error.within(keyword).in_file(reader.path()));
        }
    };

    match &position.failure {
        Some(error) => Err(error.clone()),
        None => Ok(position),
    }
}
