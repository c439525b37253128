//! Opening a binary file: following the chain of keywords, and noting each in the `Contents`.
//!
//! A file starts with a 1 and its version. Each keyword then has its code, a link to the next
//! keyword, its header and its rows. No rows are read here, since the links give their length.

use super::contents::{Contents, Reading, Unkept};
use super::header::HeaderNumber;
use super::header_bytes::CODE_BYTES;
use super::section::{Section, Unit};
use super::{Header, Keyword, Version, line_feeds};
use crate::error::{Error, Result};
use crate::io::{Source, Words};
use crate::rows::Scalar;
use crate::text::Mark;

const VERSION_OFFSET: u64 = 4;
const FIRST_KEYWORD_OFFSET: u64 = 8;

/// Whether a file that starts so is binary, and if so whether its bytes need swapping.
pub(crate) fn is_swapped(head: &[u8]) -> Option<bool> {
    match u32::from_ne_bytes(*head.first_chunk()?) {
        1 => Some(false),
        0x0100_0000 => Some(true),
        _ => None,
    }
}

pub(super) fn index(source: &Source, swapped: bool, reading: Reading) -> Result<Contents> {
    let mut words = Words::new(source, swapped);
    words.seek(VERSION_OFFSET);

    let number = words.i32()?.into();
    let version =
        Version::from_file(number).map_err(|error| source.at_byte(VERSION_OFFSET, error))?;
    if let Some(contents) = line_feeds::index(source, &mut words, version, reading) {
        return Ok(contents);
    }

    let mut chain = Chain { words, contents: Contents::new(version, reading), size: source.len() };
    let mut next = Some(FIRST_KEYWORD_OFFSET);
    while let Some(offset) = next {
        next = chain.follow(offset).map_err(|error| source.at_byte(offset, error))?;
    }

    if let Some((_, Unkept { offset, error })) = chain.contents.unkept.pop_first() {
        return Err(source.at_byte(offset, error));
    }
    Ok(chain.contents)
}

struct Chain<'a> {
    words: Words<'a>,
    contents: Contents,
    size: u64,
}

impl Chain<'_> {
    fn integer(&mut self, scalar: Scalar) -> Result<i64> {
        if scalar == Scalar::I64 { self.words.i64() } else { self.words.i32().map(i64::from) }
    }

    /// Takes in the keyword at `offset`, and returns the offset of the next.
    fn follow(&mut self, offset: u64) -> Result<Option<u64>> {
        self.words.seek(offset);
        let code = self.words.i32()?;
        let keyword = Keyword::from_code(code).filter(|keyword| !keyword.is_reserved());

        if self.contents.dimension == 0 && keyword != Some(Keyword::Dimension) {
            return Err(Error::damaged(format_args!(
                "expected Dimension first, found keyword {code}"
            )));
        }
        if keyword == Some(Keyword::End) {
            let header = Header::new(Keyword::End, 1);
            let mut end = self.contents.section(header, Mark::default(), Scalar::F64)?;
            end.stored_rows = 1;
            self.contents.add(end)?;
            return Ok(None);
        }

        let name = || keyword.map_or(format!("keyword {code}"), |keyword| keyword.to_string());
        let next = self.link().map_err(|error| error.within(name()))?;
        if self.take_as_former(code, next)? {
            return Ok(next);
        }

        match keyword {
            Some(Keyword::Dimension) if self.contents.dimension == 0 => {
                let dimension = self.words.i32()?;
                self.contents.set_dimension(dimension.into())?;
            }
            Some(keyword) => self.section(keyword, next).map_err(|error| error.within(keyword))?,
            None => self.contents.skip(format!("the unknown {}", name())),
        }

        if next.is_none() && self.contents.sections.is_empty() && self.words.offset() < self.size {
            return Err(Error::damaged("the chain of keywords ends before the data does"));
        }
        Ok(next)
    }

    /// Reads the offset of the next keyword. The last has none.
    fn link(&mut self) -> Result<Option<u64>> {
        let link = self.integer(self.contents.version.link())?;
        if link == 0 {
            return Ok(None);
        }

        let next = link as u64;
        if link > 0 && next >= self.size {
            return Err(Error::damaged(format_args!(
                "the file is cut short: the next keyword is at byte {next}, \
                 but the file has {} bytes",
                self.size
            )));
        }

        // A chain that only leads forwards cannot be a circle.
        if link < 0 || next < self.words.offset() {
            return Err(Error::damaged(format_args!(
                "the offset of the next keyword, {link}, leads backwards"
            )));
        }
        Ok(Some(next))
    }

    /// Takes in the keyword as a former one of its code, if it has exactly that one's size.
    fn take_as_former(&mut self, code: i32, next: Option<u64>) -> Result<bool> {
        let known = self.contents.former().iter().copied().find(|former| former.code() == code);

        // SALOME's fork gives the code of Comments to a list of integers. No program may be handed
        // those as strings, so this one is looked for even if the program does not know it.
        let keyword = match known {
            Some(keyword) => keyword,
            None if code == Keyword::Fault_MultipleEdge.code() => Keyword::Fault_MultipleEdge,
            None => return Ok(false),
        };

        let after_link = self.words.offset();
        let Some(section) = self.exact_section(keyword, next)? else {
            self.words.seek(after_link);
            return Ok(false);
        };

        if known.is_some() {
            self.contents.add(section)?;
        } else {
            self.contents.skip(format!("SALOME's {keyword}"));
        }
        Ok(true)
    }

    /// The section of a keyword that is no solution, if it has rows and they fill it exactly.
    fn exact_section(&mut self, keyword: Keyword, next: Option<u64>) -> Result<Option<Section>> {
        let integer = self.contents.version.integer();
        let Ok(header) = Header::parse(keyword, |_| self.integer(integer)) else {
            return Ok(None);
        };

        let start = Mark { offset: self.words.offset(), count: 0 };
        let end = self.end_of_data(next)?;
        let mut section = self.contents.section(header, start, self.contents.real())?;
        section.length = end.saturating_sub(start.offset);
        section.stored_rows = section.header.rows;

        if section.length == 0 || !section.is_exact(section.stored_layout().size()) {
            return Ok(None);
        }
        Ok(Some(section))
    }

    /// Takes in the keyword whose header comes next.
    fn section(&mut self, keyword: Keyword, next: Option<u64>) -> Result<()> {
        let integer = self.contents.version.integer();
        let header = Header::parse(keyword, |number| match number {
            HeaderNumber::Count => self.integer(integer),
            // These have 32 bits even in version 4.
            HeaderNumber::OfSolution => self.integer(Scalar::I32),
        })?;

        let start = Mark { offset: self.words.offset(), count: 0 };
        let mut section = self.best_reading(&header, start, next)?;

        match self.measure(&mut section, next) {
            Err(error) if section.length == 0 => {
                let unkept = Unkept { offset: start.offset, error: error.within(keyword) };
                self.contents.unkept.insert(keyword, unkept);
                return Ok(());
            }
            measured => measured?,
        }

        if keyword == Keyword::FloatingPointPrecision && section.stored_rows > 0 {
            self.words.seek(start.offset);
            let bits = self.integer(integer)?;
            self.contents.set_precision(bits);
        }
        self.contents.add(section)
    }

    /// The section in the first reading that its rows fill exactly, or else in the likeliest.
    fn best_reading(&mut self, header: &Header, start: Mark, next: Option<u64>) -> Result<Section> {
        let data_end = self.end_of_data(next)?;
        if data_end < start.offset {
            return Err(Error::damaged("the next keyword starts in the header"));
        }

        let read_as = |real: Scalar, end: u64| -> Result<Section> {
            let mut section = self.contents.section(header.clone(), start, real)?;
            section.length = end - start.offset;
            Ok(section)
        };

        // The last row of a file without End can look like End. And a program can write
        // FloatingPointPrecision as plain data, which changes no real.
        let farthest_end = next.unwrap_or(self.size);
        let stated_real = self.contents.real();
        let usual_real = self.contents.version.real();

        let mut readings =
            vec![(stated_real, data_end), (stated_real, farthest_end), (usual_real, farthest_end)];
        if self.contents.precision.is_some() {
            readings.extend([(Scalar::F32, data_end), (Scalar::F64, data_end)]);
        }
        for (real, end) in readings {
            let section = read_as(real, end)?;
            if section.is_exact(row_size(&section)) {
                return Ok(section);
            }
        }

        // An auxiliary keyword may have more rows than it announces.
        let stated = read_as(stated_real, data_end)?;
        let size = row_size(&stated) as u64;
        if stated.length.is_multiple_of(size) && stated.length / size.max(1) > header.rows {
            return Ok(stated);
        }
        read_as(usual_real, data_end)
    }

    /// Works out the rows that a section holds, and checks its count against them.
    fn measure(&self, section: &mut Section, next: Option<u64>) -> Result<()> {
        let Header { keyword, rows, .. } = section.header;
        let integer = self.contents.version.integer();
        let real = self.contents.version.real();
        let row_size = row_size(section);

        if keyword == Keyword::ByteFlow {
            // Its count is of words or of bytes, by the program that wrote it.
            section.stored_rows = section.length / integer.size() as u64;
        } else {
            section.measure(row_size, Unit::Bytes { integer, real })?;
        }

        // An auxiliary keyword may be short. But a program allocates by its count, and a last one
        // that is short may have been cut.
        let is_overstated = row_size > 0 && rows > self.size - section.start.offset;
        let is_short = section.stored_rows < rows && keyword != Keyword::ByteFlow;
        if is_overstated || (is_short && next.is_none()) {
            let length = section.length;
            return Err(Error::damaged(format_args!("{length} bytes cannot hold {rows} rows")));
        }
        Ok(())
    }

    /// Where a keyword's data ends: at the next one, or else before `End`, if the file has one.
    fn end_of_data(&mut self, next: Option<u64>) -> Result<u64> {
        if let Some(next) = next {
            return Ok(next);
        }

        let link = self.contents.version.link();
        let end_size = (CODE_BYTES + link.size()) as u64;
        if self.words.offset() + end_size > self.size {
            return Ok(self.size);
        }

        let end = self.size - end_size;
        self.words.seek(end);
        let has_end = self.words.i32()? == Keyword::End as i32 && self.integer(link)? == 0;
        Ok(if has_end { end } else { self.size })
    }
}

fn row_size(section: &Section) -> usize {
    section.stored_layout().size() + section.header.keyword.string_bytes()
}
