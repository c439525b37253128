//! One pass over a text file that counts its numbers without parsing them.
//!
//! Threads first survey the file in pieces. The [`Indexer`] then steps over each piece that
//! holds only numbers, and walks through the others to hand their words to the format. It
//! leaves a [`TokenIndex`], from which any number is found without parsing those before it.
#![forbid(unsafe_code)]

use std::collections::VecDeque;

use super::{Scanner, is_blank, vector};
use crate::error::{Error, Result};
use crate::io::{Source, parallel};
use crate::memory;
use crate::rows::sized;

/// The nominal length of a piece. It really runs from the first blank in one such length to the
/// first in the next, so that no number is cut.
const PIECE: usize = 8 << 10;

/// How far past its nominal start a piece's first blank may lie.
const OVERLAP: usize = 64;

const PIECES_PER_READ: usize = 32;
const PIECES_PER_JOB: usize = 128;

/// Pieces surveyed at a time, and marks kept: these bound the memory whatever the file's size.
const PIECES_PER_WAVE: usize = 1 << 15;
const MOST_MARKS: usize = 1 << 18;

/// A place between tokens, and how many numbers come before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mark {
    pub(crate) offset: u64,
    pub(crate) count: u64,
}

/// Marks spread over a text file.
#[derive(Debug, Default)]
pub(crate) struct TokenIndex {
    marks: Vec<Mark>,
    /// The least distance between marks, which grows with the file.
    spacing: u64,
}

impl TokenIndex {
    fn note(&mut self, mark: Mark) -> Result<()> {
        if self.marks.last().is_some_and(|last| mark.offset < last.offset + self.spacing.max(1)) {
            return Ok(());
        }

        if self.marks.len() == MOST_MARKS {
            for kept in 0..MOST_MARKS / 2 {
                self.marks[kept] = self.marks[2 * kept];
            }
            self.marks.truncate(MOST_MARKS / 2);
            self.spacing = mark.offset / self.marks.len() as u64;
        }
        memory::push(&mut self.marks, mark)
    }

    /// Moves `scanner` to just before the number that comes `skipped` numbers after `start`.
    /// Only numbers and comments may lie between the two.
    pub(crate) fn seek(
        &self,
        source: &Source,
        scanner: &mut Scanner,
        start: Mark,
        skipped: u64,
    ) -> Result<()> {
        if skipped == 0 {
            scanner.seek(start.offset);
            return Ok(());
        }

        // An earlier mark may have the same count as `start`, with words between the two.
        let wanted = start.count + skipped;
        let before = &self.marks[..self.marks.partition_point(|mark| mark.count <= wanted)];
        let mark = match before.last() {
            Some(&mark) if mark.offset > start.offset => mark,
            _ => start,
        };

        scanner.seek(mark.offset);
        scanner.skip(source, wanted - mark.count)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Piece {
    start: u64,
    end: u64,
    /// How many numbers it holds; `None` if it holds anything else.
    numbers: Option<u32>,
}

/// Walks a text file from word to word.
pub(crate) struct Indexer<'a> {
    source: &'a Source,
    /// The format may read on with this, to take a word's header or a string.
    pub(crate) scanner: Scanner,
    /// The numbers passed so far.
    pub(crate) count: u64,
    pieces: VecDeque<Piece>,
    index: TokenIndex,
}

impl<'a> Indexer<'a> {
    pub(crate) fn new(source: &'a Source, scanner: Scanner) -> Self {
        Self { source, scanner, count: 0, pieces: VecDeque::new(), index: TokenIndex::default() }
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark { offset: self.scanner.offset(), count: self.count }
    }

    /// The marks so far.
    pub(crate) fn index(&self) -> &TokenIndex {
        &self.index
    }

    pub(crate) fn finish(self) -> TokenIndex {
        self.index
    }

    /// Counts numbers up to the next token that does not look like one, and stops before it.
    /// Returns that token's first byte, or `None` at the end of the file.
    pub(crate) fn next_word(&mut self) -> Result<Option<u8>> {
        while self.scanner.offset() < self.source.len() {
            let piece = self.current_piece()?;

            if let Some(numbers) = piece.numbers
                && piece.start == self.scanner.offset()
            {
                self.count += u64::from(numbers);
                self.scanner.seek(piece.end);
            } else if let Some(byte) = self.walk_to(piece.end)? {
                return Ok(Some(byte));
            }

            self.index.note(self.mark()).map_err(|error| error.in_file(self.source.path()))?;
        }
        Ok(None)
    }

    /// As [`Indexer::next_word`], token by token, and only as far as `end`.
    fn walk_to(&mut self, end: u64) -> Result<Option<u8>> {
        let source = self.source;
        let scanner = &mut self.scanner;

        while scanner.offset() < end {
            match scanner.peek(source)? {
                None => break,
                // A crash leaves runs of zeros where the data never reached the disk.
                Some(0) if scanner.skip_while(source, is_blank)?.is_some() => {
                    let error = Error::damaged("zero bytes interrupt the text");
                    return Err(source.at_line(scanner.offset(), error));
                }
                Some(0) => {}
                Some(byte) if is_blank(byte) => scanner.advance(),
                Some(b'#') if scanner.comments => scanner.skip_line(source)?,
                Some(byte) => {
                    let token = scanner.token(source)?;
                    let length = token.len() as u64;
                    if !looks_like_number(token) {
                        scanner.seek(scanner.offset() - length);
                        return Ok(Some(byte));
                    }
                    self.count += 1;
                }
            }
        }
        Ok(None)
    }

    fn current_piece(&mut self) -> Result<Piece> {
        let offset = self.scanner.offset();
        loop {
            match self.pieces.front() {
                Some(piece) if piece.end > offset => return Ok(*piece),
                Some(_) => drop(self.pieces.pop_front()),
                None => {
                    let wave = survey(self.source, offset / PIECE as u64);
                    self.pieces = wave.map_err(|error| error.in_file(self.source.path()))?.into();
                }
            }
        }
    }
}

fn looks_like_number(token: &[u8]) -> bool {
    let is_numeric = |byte: &u8| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.');

    // These bits turn `D`, `E` and `d` into `e`, and no other byte.
    let is_exponent = |byte: &u8| byte | 0x21 == b'e';
    is_numeric(&token[0]) && token.iter().all(|byte| is_numeric(byte) || is_exponent(byte))
}

/// Surveys a wave of pieces from number `first` on.
fn survey(source: &Source, first: u64) -> Result<Vec<Piece>> {
    let count = (source.len().div_ceil(PIECE as u64) - first).min(PIECES_PER_WAVE as u64);
    let mut pieces = memory::filled(Piece::default(), count as usize)?;

    let jobs = pieces.chunks_mut(PIECES_PER_JOB).enumerate();
    parallel::for_each(jobs, |buffer: &mut Vec<u8>, (job, pieces)| {
        for (read, pieces) in pieces.chunks_mut(PIECES_PER_READ).enumerate() {
            let number = first + (job * PIECES_PER_JOB + read * PIECES_PER_READ) as u64;
            survey_read(source, number * PIECE as u64, pieces, buffer)?;
        }
        Ok::<(), Error>(())
    })?;
    Ok(pieces)
}

/// Surveys the pieces from `offset` on with one read.
fn survey_read(
    source: &Source,
    offset: u64,
    pieces: &mut [Piece],
    buffer: &mut Vec<u8>,
) -> Result<()> {
    let length = (source.len() - offset).min((pieces.len() * PIECE + OVERLAP) as u64);
    let text = sized(buffer, length as usize)?;
    source.read_at(offset, text)?;

    for (index, piece) in pieces.iter_mut().enumerate() {
        let start = index * PIECE;
        *piece = survey_piece(&text[start..], offset + start as u64);
    }
    Ok(())
}

fn survey_piece(text: &[u8], offset: u64) -> Piece {
    let start = boundary(text, 0);
    let end = boundary(text, PIECE);

    // Without both boundaries a token is cut, so the piece is left to be walked through.
    let mut numbers = None;
    if let (Some(start), Some(end)) = (start, end) {
        numbers = vector::count_numbers(&text[start..end]);
    }

    Piece {
        start: offset + start.unwrap_or(0) as u64,
        end: offset + end.unwrap_or(PIECE) as u64,
        numbers: numbers.map(|count| count as u32),
    }
}

/// The first blank soon after `nominal`, or the end of a text that is shorter than that.
fn boundary(text: &[u8], nominal: usize) -> Option<usize> {
    let Some(rest) = text.get(nominal..) else {
        return Some(text.len());
    };

    let distance = rest.iter().take(OVERLAP).position(|&byte| is_blank(byte))?;
    Some(nominal + distance)
}
