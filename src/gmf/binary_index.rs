//! Opening a binary file: following the chain of keywords.

use super::section::{Contents, Section};
use super::{Header, Keyword, STRING_BYTES, Version};
use crate::error::{Error, Result};
use crate::io::{Source, Words};
use crate::rows::Scalar;
use crate::text::Mark;

/// Whether a file that starts so is binary, and if so whether its bytes need swapping.
pub(crate) fn is_swapped(head: &[u8]) -> Option<bool> {
    match u32::from_ne_bytes(*head.first_chunk()?) {
        1 => Some(false),
        0x0100_0000 => Some(true),
        _ => None,
    }
}

pub(super) fn index(
    source: &Source,
    swapped: bool,
    former: &'static [Keyword],
) -> Result<Contents> {
    let mut words = Words::new(source, swapped);
    words.seek(4);
    let version =
        Version::from_file(words.i32()?.into()).map_err(|error| source.at_byte(4, error))?;
    let contents = Contents { former, ..Contents::new(version) };

    let mut chain = Chain { words, contents, size: source.len() };
    let mut next = Some(8);
    while let Some(offset) = next {
        next = chain.follow(offset).map_err(|error| source.at_byte(offset, error))?;
    }
    match chain.contents.unkept.pop_first() {
        Some((_, (offset, error))) => Err(source.at_byte(offset, error)),
        None => Ok(chain.contents),
    }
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
            let mut end = self.contents.section(
                Header::new(Keyword::End, 1),
                Mark::default(),
                Scalar::F64,
            )?;
            end.stored_rows = 1;
            self.contents.add(end);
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

    fn link(&mut self) -> Result<Option<u64>> {
        let link = self.integer(self.contents.version.link())?;
        if link == 0 {
            return Ok(None);
        }
        match u64::try_from(link) {
            Ok(next) if next >= self.size => Err(Error::damaged(format_args!(
                "the file is cut short: the next keyword is at byte {next}, \
                 but the file has {} bytes",
                self.size
            ))),
            Ok(next) if next >= self.words.offset() => Ok(Some(next)),
            _ => Err(Error::damaged(format_args!(
                "the offset of the next keyword, {link}, leads backwards"
            ))),
        }
    }

    /// Takes in the keyword as a former one of its code, if it has exactly that one's size.
    fn take_as_former(&mut self, code: i32, next: Option<u64>) -> Result<bool> {
        let known = self.contents.former.iter().copied().find(|former| former.code() == code);
        // SALOME's fork gives the code of Comments to a list of integers. No program may be handed
        // those as strings, so this one is looked for even if the program does not know it.
        let of_salome = Some(Keyword::Fault_MultipleEdge).filter(|former| former.code() == code);
        let Some(keyword) = known.or(of_salome) else { return Ok(false) };

        let after_link = self.words.offset();
        let Some(section) = self.exact_section(keyword, next)? else {
            self.words.seek(after_link);
            return Ok(false);
        };

        if known.is_some() {
            self.contents.add(section);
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
        let end = next.map_or_else(|| self.end_of_data(), Ok)?;
        let mut section = self.contents.section(header, start, self.contents.real())?;
        section.length = end.saturating_sub(start.offset);
        section.stored_rows = section.header.rows;

        let fits = section.length > 0 && section.is_exact(section.stored_layout().size());
        Ok(fits.then_some(section))
    }

    fn section(&mut self, keyword: Keyword, next: Option<u64>) -> Result<()> {
        let integer = self.contents.version.integer();
        let header = Header::parse(keyword, |is_count| {
            self.integer(if is_count { integer } else { Scalar::I32 })
        })?;
        let start = Mark { offset: self.words.offset(), count: 0 };
        let ends = [next.map_or_else(|| self.end_of_data(), Ok)?, next.unwrap_or(self.size)];
        if ends[0] < start.offset {
            return Err(Error::damaged("the next keyword starts in the header"));
        }
        let row_size = |section: &Section| {
            section.stored_layout().size() + usize::from(keyword.has_string()) * STRING_BYTES
        };
        let stored_as = |real, end: u64| {
            let section = self.contents.section(header.clone(), start, real)?;
            Ok::<_, Error>(Section { length: end - start.offset, ..section })
        };
        // A program can write FloatingPointPrecision as plain data, which changes no real; and
        // the last row of a file without End can look like End. The reading that fits counts.
        let reals = [self.contents.real(), self.contents.version.real()];
        let mut section = stored_as(reals[0], ends[0])?;
        for (real, end) in [(reals[0], ends[1]), (reals[1], ends[1]), (reals[1], ends[0])] {
            if !section.is_exact(row_size(&section)) {
                section = stored_as(real, end)?;
            }
        }

        let row_size = row_size(&section);
        match self.measure(&mut section, row_size, next.is_none()) {
            Err(error) if section.length == 0 => {
                self.contents.unkept.insert(keyword, (start.offset, error.within(keyword)));
                return Ok(());
            }
            measured => measured?,
        }

        if keyword == Keyword::FloatingPointPrecision && section.stored_rows > 0 {
            self.words.seek(start.offset);
            let bits = self.integer(integer)?;
            self.contents.set_precision(bits);
        }
        self.contents.add(section);
        Ok(())
    }

    /// Works out the rows that a section holds, and checks its count against them.
    fn measure(&self, section: &mut Section, row_size: usize, is_last: bool) -> Result<()> {
        let Header { keyword, rows, .. } = section.header;
        let integer_size = self.contents.version.integer().size();

        if keyword == Keyword::ByteFlow {
            section.stored_rows = section.length / integer_size as u64;
        } else {
            section.measure(row_size, integer_size, "bytes")?;
        }

        // An auxiliary keyword may be short. But a program allocates by its count, and a last one
        // that is short may have been cut.
        let is_overstated = row_size > 0 && rows > self.size - section.start.offset;
        let is_short = section.stored_rows < rows && keyword != Keyword::ByteFlow;
        if is_overstated || (is_short && is_last) {
            let length = section.length;
            return Err(Error::damaged(format_args!("{length} bytes cannot hold {rows} rows")));
        }
        Ok(())
    }

    /// Where the last keyword's data ends when no offset says: before `End`, if the file has one.
    fn end_of_data(&mut self) -> Result<u64> {
        let link = self.contents.version.link();
        let Some(end) =
            self.size.checked_sub(4 + link.size() as u64).filter(|&end| end >= self.words.offset())
        else {
            return Ok(self.size);
        };
        self.words.seek(end);
        let has_end = self.words.i32()? == Keyword::End as i32 && self.integer(link)? == 0;
        Ok(if has_end { end } else { self.size })
    }
}
