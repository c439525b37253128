//! An array that is stored as text. This file owns `TextValues`.
//!
//! Opening it cuts the text into pieces and counts the numbers of each, so that a range costs only
//! the pieces that it touches.

use std::ops::Range;

use super::number_type::NumberType;
use crate::error::{Error, Result};
use crate::io::{Source, parallel};
use crate::memory;
use crate::rows::{Scalar, sized};
use crate::text::{self, is_blank};

/// The nominal length of a piece. It really runs from the first blank in one such length to the
/// first in the next, so that no number is cut.
const PIECE: u64 = 16 << 10;

/// How far past its nominal start a piece's first blank may lie.
const LONGEST_NUMBER: u64 = 1 << 10;

const PIECES_PER_JOB: usize = 32;

#[derive(Debug)]
struct Piece {
    span: Range<u64>,
    /// How many numbers it and all before it hold.
    end: u64,
}

#[derive(Debug)]
pub(super) struct TextValues {
    pieces: Vec<Piece>,
}

/// What a thread reuses from one piece to the next.
#[derive(Default)]
pub(super) struct Parser {
    text: Vec<u8>,
    starts: Vec<u32>,
    parsed: Vec<u8>,
}

impl TextValues {
    pub(super) fn open(source: &Source, text: &[Range<u64>]) -> Result<Self> {
        let mut pieces = Vec::new();

        for span in text {
            let before = pieces.len();
            let starts = span.clone().step_by(PIECE as usize);
            let nominal = starts.map(|start| Piece { span: start..start + PIECE, end: 0 });
            memory::extend(&mut pieces, nominal)?;

            parallel::for_each(pieces[before..].chunks_mut(PIECES_PER_JOB), |buffer, job| {
                job.iter_mut().try_for_each(|piece| survey(source, span, piece, buffer))
            })?;
        }

        let mut total = 0;
        for piece in &mut pieces {
            total += piece.end;
            piece.end = total;
        }
        Ok(Self { pieces })
    }

    pub(super) fn len(&self) -> u64 {
        self.pieces.last().map_or(0, |piece| piece.end)
    }

    /// Fills `packed` with values from `first` on. It needs the standard floating-point mode.
    pub(super) fn read(
        &self,
        source: &Source,
        number_type: NumberType,
        mut first: u64,
        mut packed: &mut [u8],
        parser: &mut Parser,
    ) -> Result<()> {
        let scalar = number_type.scalar().unwrap_or(Scalar::I64);
        let mut place = self.pieces.partition_point(|piece| piece.end <= first);

        while !packed.is_empty() {
            let piece = &self.pieces[place];
            let start = place.checked_sub(1).map_or(0, |before| self.pieces[before].end);
            let parsed = parser.parse(source, piece, piece.end - start, scalar)?;

            let count = ((piece.end - first) as usize).min(packed.len() / number_type.size());
            let parsed = &parsed[(first - start) as usize * scalar.size()..];
            let (wanted, rest) = packed.split_at_mut(count * number_type.size());

            if number_type.scalar().is_some() {
                wanted.copy_from_slice(&parsed[..wanted.len()]);
            } else {
                let integers = parsed.as_chunks().0.iter().copied().map(i64::from_ne_bytes);
                number_type.pack(integers, wanted)?;
            }

            first += count as u64;
            packed = rest;
            place += 1;
        }
        Ok(())
    }
}

impl Parser {
    fn parse(
        &mut self,
        source: &Source,
        piece: &Piece,
        count: u64,
        scalar: Scalar,
    ) -> Result<&[u8]> {
        let text = sized(&mut self.text, (piece.span.end - piece.span.start) as usize)?;
        source.read_at(piece.span.start, text)?;

        // A number and its blank take at least two bytes.
        let parsed = sized(&mut self.parsed, (text.len() / 2 + 1) * scalar.size())?;
        let found = text::parse_packed(text, scalar, &mut self.starts, parsed)
            .map_err(|(offset, error)| source.at_line(piece.span.start + offset as u64, error))?;

        if found as u64 != count {
            return Err(Error::damaged("the file changed while it was open"));
        }
        Ok(parsed)
    }
}

/// Moves the ends of a piece of `whole` to blanks, and leaves its own count in its `end`.
fn survey(
    source: &Source,
    whole: &Range<u64>,
    piece: &mut Piece,
    buffer: &mut Vec<u8>,
) -> Result<()> {
    let base = piece.span.start;
    let last = whole.end.min(piece.span.end + LONGEST_NUMBER);
    let text = sized(buffer, (last - base) as usize)?;
    source.read_at(base, text)?;

    let boundary = |nominal: u64| {
        let reach = whole.end.min(nominal + LONGEST_NUMBER);
        let near = text.get((nominal - base) as usize..(reach - base) as usize).unwrap_or_default();

        match near.iter().position(|&byte| is_blank(byte)) {
            Some(distance) => Ok(nominal + distance as u64),
            None if reach == whole.end => Ok(reach),
            None => Err(source.at_line(nominal, Error::damaged("a word is too long for a number"))),
        }
    };

    let start = if base == whole.start { base } else { boundary(base)? };
    let end = boundary(piece.span.end)?;

    piece.span = start..end;
    piece.end = text::count_tokens(&text[(start - base) as usize..(end - base) as usize]) as u64;
    Ok(())
}
