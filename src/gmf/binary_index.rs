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

pub(super) fn index(source: &Source, swapped: bool) -> Result<Contents> {
    let mut words = Words::new(source, swapped);
    words.seek(4);
    let version =
        Version::from_file(words.i32()?.into()).map_err(|error| source.at_byte(4, error))?;
    let mut chain = Chain { words, contents: Contents::new(version), size: source.len() };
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
        let length = section.length;
        if keyword == Keyword::ByteFlow {
            section.stored_rows = length / integer.size() as u64;
        } else {
            match section.measure(row_size(&section), integer.size(), "bytes") {
                Err(error) if length == 0 => {
                    self.contents.unkept.insert(keyword, (start.offset, error.within(keyword)));
                    return Ok(());
                }
                measured => measured?,
            }
        }
        let is_short = section.stored_rows < header.rows && keyword != Keyword::ByteFlow;
        if (header.rows > length && row_size(&section) > 0) || (is_short && next.is_none()) {
            return Err(Error::damaged(format_args!(
                "{length} bytes cannot hold {} rows",
                header.rows
            )));
        }
        if keyword == Keyword::FloatingPointPrecision && !is_short {
            self.words.seek(start.offset);
            let bits = self.integer(integer)?;
            self.contents.set_precision(bits);
        }
        self.contents.add(section);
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
