//! Reading a text file.
//!
//! `pieces` cuts the file before lines that begin with `facet`. Threads parse each piece into a
//! `Batch` of triangles and of the borders between solids. `Assembly` takes the batches in order.

use std::ops::Range;

use super::contents::{Contents, Solid};
use super::layout::Corners;
use super::merge::Merger;
use super::name::{holds_facet, trimmed};
use super::words::{Words, ends_line};
use crate::error::{Error, Place, Result};
use crate::io::{Source, parallel};
use crate::rows::sized;
use crate::text::{self, parse};
use crate::{Blemish, memory};

/// About what a thread takes at a time.
const PIECE_BYTES: usize = 256 << 10;

/// How far the start of a facet is looked for. Where there is none, the piece just grows.
const SEARCH_BYTES: usize = 1 << 10;

/// The longest word, and the longest name.
const LONGEST: usize = 1 << 20;

pub(super) fn read(source: &Source) -> Result<Contents> {
    // Text has no count, and its size says little about it.
    let merger = Merger::expecting(0)?;
    let mut assembly =
        Assembly { merger, solids: Vec::new(), after_end: None, has_colour: false, foreign: None };

    parallel::in_order(
        pieces(source)?.into_iter(),
        |batch: &mut Batch, piece| batch.parse(source, piece),
        |batch| assembly.add(source, batch),
    )?;
    assembly.finish(source)
}

/// A name is on the line of its keyword, so a line that begins with `facet` is never part of one.
fn pieces(source: &Source) -> Result<Vec<Range<u64>>> {
    let mut pieces = Vec::new();
    let mut start = 0;
    let mut window = [0; SEARCH_BYTES];

    let last_offset = source.len().saturating_sub(SEARCH_BYTES as u64);
    for offset in (PIECE_BYTES as u64..last_offset).step_by(PIECE_BYTES) {
        source.read_at(offset, &mut window)?;
        if let Some(within) = first_facet(&window) {
            let end = offset + within as u64;
            memory::push(&mut pieces, start..end)?;
            start = end;
        }
    }

    memory::push(&mut pieces, start..source.len())?;
    Ok(pieces)
}

/// The offset of the first `facet` that is known to be a whole word at the start of a line.
fn first_facet(window: &[u8]) -> Option<usize> {
    let mut words = Words::new(window);
    while words.remaining() > 0 {
        words.take_until(ends_line);
        if words.take(b"facet") && words.remaining() > 0 {
            return Some(window.len() - words.remaining() - b"facet".len());
        }
    }
    None
}

/// What one piece holds.
#[derive(Default)]
struct Batch {
    text: Vec<u8>,
    found: Found,
}

#[derive(Default)]
struct Found {
    triangles: Vec<Corners>,
    /// Each with the number of the piece's triangles before it.
    borders: Vec<(usize, Border)>,
    has_colour: bool,
    foreign: Option<ForeignByte>,
}

/// The first byte of a name that is not UTF-8.
#[derive(Clone, Copy)]
struct ForeignByte {
    byte: u8,
    /// Of the end of its line.
    offset: u64,
}

impl ForeignByte {
    fn warning(self, source: &Source) -> Blemish {
        let blemish = text::guess_warning(self.byte, "save the file as UTF-8");

        // Only an error can be given a line.
        let placed = source.at_line(self.offset, blemish.warning().clone());
        blemish.in_file(source.path()).at(placed.place().unwrap_or(Place::Byte(self.offset)))
    }
}

enum Border {
    /// `solid`, with its name.
    Begin(String),
    /// `endsolid`, with the offset of the word after its line.
    End(u64),
}

impl Batch {
    fn parse(&mut self, source: &Source, piece: Range<u64>) -> Result<()> {
        let length = usize::try_from(piece.end - piece.start).unwrap_or(usize::MAX);
        let text = sized(&mut self.text, length)?;
        source.read_at(piece.start, text)?;

        self.found.triangles.clear();
        self.found.has_colour = false;
        Parser { words: Words::new(text), source, end: piece.end }.parse(&mut self.found)
    }
}

/// The grammar. Line ends matter only after a name.
struct Parser<'a> {
    words: Words<'a>,
    source: &'a Source,
    /// The offset of the piece's end.
    end: u64,
}

impl<'a> Parser<'a> {
    fn parse(&mut self, found: &mut Found) -> Result<()> {
        loop {
            let before = found.triangles.len();

            if self.words.take(b"facet") {
                memory::push(&mut found.triangles, self.facet()?)?;
            } else if self.words.take(b"solid") {
                let name = self.name(&mut found.foreign)?;
                memory::push(&mut found.borders, (before, Border::Begin(name)))?;
            } else if self.words.take(b"endsolid") {
                // The name here is often missing, or another than the solid's.
                self.rest_of_line()?;
                self.words.take_until(|byte| !text::is_blank(byte));
                memory::push(&mut found.borders, (before, Border::End(self.offset())))?;
            } else if self.words.take(b"color") {
                // Not part of the format, but some programs write it and VTK passes over it.
                self.rest_of_line()?;
                found.has_colour = true;
            } else if self.words.remaining() == 0 {
                return Ok(());
            } else {
                return Err(self.unexpected("\"facet\", \"endsolid\" or \"solid\""));
            }
        }
    }

    /// What follows the word `facet`.
    #[inline(always)]
    fn facet(&mut self) -> Result<Corners> {
        self.skip_normal()?;
        self.expect(b"loop")?;

        let mut corners = Corners::default();
        for (count, corner) in corners.iter_mut().enumerate() {
            if !self.words.take(b"vertex") {
                return Err(self.missing_vertex(count));
            }
            *corner = [self.real()?, self.real()?, self.real()?];
        }

        if !self.words.take(b"endloop") {
            return Err(self.missing_endloop());
        }
        self.expect(b"endfacet")?;
        Ok(corners)
    }

    /// Moves over the normal and the word `outer`. The winding says the same as the normal, which
    /// programs leave out, or spell as `-1.#IND` for a triangle without area. So it is not parsed.
    #[inline(always)]
    fn skip_normal(&mut self) -> Result<()> {
        if self.words.take(b"normal") {
            for _ in 0..3 {
                if self.words.take(b"outer") {
                    return Ok(());
                }
                self.words.next_word();
            }
        }
        self.expect(b"outer")
    }

    #[inline(always)]
    fn expect<const LENGTH: usize>(&mut self, keyword: &[u8; LENGTH]) -> Result<()> {
        if self.words.take(keyword) {
            return Ok(());
        }
        Err(self.unexpected_in_facet(&format!("\"{}\"", keyword.escape_ascii())))
    }

    #[inline(always)]
    fn real(&mut self) -> Result<f64> {
        match self.words.plain_real() {
            Some(value) => Ok(value),
            None => self.unusual_real(),
        }
    }

    #[inline(never)]
    fn unusual_real(&mut self) -> Result<f64> {
        if self.words.remaining() == 0 {
            return Err(self.unexpected_in_facet("a real"));
        }

        let word = self.words.next_word();
        self.check_length(word)?;
        parse::real(word).map_err(|error| self.here(error))
    }

    fn name(&mut self, foreign: &mut Option<ForeignByte>) -> Result<String> {
        let name = self.rest_of_line()?;

        if let Err(fault) = std::str::from_utf8(name) {
            let byte = name[fault.valid_up_to()];
            foreign.get_or_insert(ForeignByte { byte, offset: self.offset() });
        }
        text::guess(name)
    }

    fn rest_of_line(&mut self) -> Result<&'a [u8]> {
        let line = trimmed(self.words.take_until(ends_line));
        self.check_length(line)?;

        if holds_facet(line) {
            return Err(self.here(Error::damaged("a facet is on the line of a solid's name")));
        }
        Ok(line)
    }

    fn check_length(&self, text: &[u8]) -> Result<()> {
        if text.len() <= LONGEST {
            return Ok(());
        }
        Err(self.here(Error::limit(format_args!("a word or name is longer than {LONGEST} bytes"))))
    }

    #[cold]
    fn missing_vertex(&mut self, count: usize) -> Error {
        if self.words.take(b"endloop") {
            let message = format!("a loop must have 3 vertices, and this one has {count}");
            return self.here(Error::damaged(message));
        }
        self.unexpected_in_facet("\"vertex\"")
    }

    #[cold]
    fn missing_endloop(&mut self) -> Error {
        if self.words.take(b"vertex") {
            return self.here(Error::damaged("a loop must have 3 vertices, and this one has more"));
        }
        self.unexpected_in_facet("\"endloop\"")
    }

    #[cold]
    fn unexpected_in_facet(&mut self, expected: &str) -> Error {
        let is_last_word = {
            let mut ahead = self.words.clone();
            ahead.next_word();
            ahead.remaining() == 0
        };

        if is_last_word && self.end == self.source.len() {
            let message = format!("the file is cut short inside a facet: expected {expected}");
            return self.here(Error::damaged(message));
        }
        self.unexpected(expected)
    }

    #[cold]
    fn unexpected(&mut self, expected: &str) -> Error {
        let word = match self.words.next_word() {
            // The next piece begins with this word.
            [] => b"facet",
            word => word,
        };

        match self.check_length(word) {
            Ok(()) => self.here(parse::unexpected(expected, word)),
            Err(error) => error,
        }
    }

    fn offset(&self) -> u64 {
        self.end - self.words.remaining() as u64
    }

    fn here(&self, error: Error) -> Error {
        self.source.at_line(self.offset(), error)
    }
}

/// The file so far.
struct Assembly {
    merger: Merger,
    solids: Vec<Solid>,
    /// Where the text goes on after `endsolid`, until another solid begins.
    after_end: Option<u64>,
    has_colour: bool,
    foreign: Option<ForeignByte>,
}

impl Assembly {
    fn add(&mut self, source: &Source, batch: &mut Batch) -> Result<()> {
        let found = &mut batch.found;
        self.has_colour |= found.has_colour;
        self.foreign = self.foreign.or(found.foreign.take());

        let mut taken = 0;
        for (before, border) in found.borders.drain(..) {
            self.add_triangles(source, &found.triangles[taken..before])?;
            taken = before;

            match border {
                Border::Begin(name) => self.begin_solid(name)?,
                Border::End(offset) => self.after_end = Some(offset),
            }
        }
        self.add_triangles(source, &found.triangles[taken..])
    }

    /// This also ends a solid whose `endsolid` is missing.
    fn begin_solid(&mut self, name: String) -> Result<()> {
        let first = self.merger.triangles.len();
        self.after_end = None;
        memory::push(&mut self.solids, Solid { name, triangles: first..first })
    }

    fn add_triangles(&mut self, source: &Source, triangles: &[Corners]) -> Result<()> {
        if triangles.is_empty() {
            return Ok(());
        }

        let (Some(solid), None) = (self.solids.last_mut(), self.after_end) else {
            let error = Error::damaged("a facet is outside any solid");
            return Err(source.at_line(self.after_end.unwrap_or(0), error));
        };
        solid.triangles.end += triangles.len();
        self.merger.add(triangles)
    }

    fn finish(self, source: &Source) -> Result<Contents> {
        // This is also all that is left of a binary file that was cut inside a title of `solid`.
        if self.merger.triangles.is_empty() && self.after_end.is_none() {
            let error = Error::damaged("the file is cut short before its first facet");
            return Err(source.at_line(source.len(), error));
        }

        Ok(Contents {
            vertices: self.merger.vertices,
            triangles: self.merger.triangles,
            solids: self.solids,
            title: String::new(),
            has_attributes: self.has_colour,
            blemish: self.foreign.map(|foreign| foreign.warning(source)),
        })
    }
}
