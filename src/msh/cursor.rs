//! `Cursor`: a place among a section's numbers, whatever the encoding.
//!
//! `index` makes one for each section. The section's reader takes headers from it number by
//! number, and steps over tables, for each of which it gets a `Table` to be read later.

use super::dialect::Dialect;
use super::model::Id;
use super::table::{Storage, Store, Table};
use crate::error::{Error, Result};
use crate::io::Words;
use crate::memory;
use crate::rows::{Layout, Scalar, Value};
use crate::text::{Mark, Scanner, parse};

/// The shortest number in text: a digit and a blank.
const LEAST_TEXT_BYTES: u64 = 2;

/// The shortest binary number.
const LEAST_BINARY_BYTES: u64 = 4;

/// Where the numbers come from.
pub(super) enum Body<'a> {
    Text {
        scanner: &'a mut Scanner,
        /// The index's count of numbers before the next one.
        next: u64,
        /// That count after the section's last number, if they have been counted.
        end: Option<u64>,
    },
    Binary(Words<'a>),
}

pub(super) struct Cursor<'a> {
    pub(super) storage: Storage<'a>,
    pub(super) dialect: Dialect,
    pub(super) body: Body<'a>,
    /// How many lines the numbers so far take as text, if each row has its own. This and the next
    /// member tell surplus rows from rows that do not fit their type.
    pub(super) lines: u64,
    /// The size of a binary row, where more of them could follow without shifting those before.
    pub(super) row_bytes: Option<u64>,
}

impl Cursor<'_> {
    pub(super) fn offset(&self) -> u64 {
        match &self.body {
            Body::Text { scanner, .. } => scanner.offset(),
            Body::Binary(words) => words.offset(),
        }
    }

    /// Takes the next token if it is `word`.
    pub(super) fn take_word(&mut self, word: &[u8]) -> Result<bool> {
        let Body::Text { scanner, .. } = &mut self.body else {
            return Ok(false);
        };

        let offset = scanner.offset();
        let is_word = scanner.token(self.storage.source)? == word;
        if !is_word {
            scanner.seek(offset);
        }
        Ok(is_word)
    }

    /// Whether what follows in a payload can be `read` and is then found right. It is taken only if
    /// so.
    pub(super) fn take_binary(&mut self, read: impl FnOnce(&mut Self) -> Result<bool>) -> bool {
        let offset = self.offset();
        let is_taken = matches!(self.body, Body::Binary(_)) && read(self).unwrap_or(false);

        if !is_taken {
            self.seek_binary(offset);
        }
        is_taken
    }

    pub(super) fn seek_binary(&mut self, offset: u64) {
        if let Body::Binary(words) = &mut self.body {
            words.seek(offset);
        }
    }

    /// The next number, from its token or from its bytes.
    fn next<T>(
        &mut self,
        from_text: fn(&[u8]) -> Result<T>,
        from_binary: impl FnOnce(&mut Words<'_>) -> Result<T>,
    ) -> Result<T> {
        match &mut self.body {
            Body::Binary(words) => from_binary(words),
            Body::Text { scanner, next, .. } => {
                let token = scanner.token(self.storage.source)?;
                if matches!(token, [] | [b'$', ..]) {
                    return Err(Error::damaged("the section ends too early"));
                }

                *next += 1;
                from_text(token)
            }
        }
    }

    /// What the format calls an `int`, which has 32 bits in every file.
    pub(super) fn int(&mut self) -> Result<i32> {
        let value = self.next(parse::integer, |words| words.i32().map(i64::from))?;
        narrow(value)
    }

    /// A node or element tag, or a count of the same type.
    pub(super) fn size(&mut self) -> Result<i64> {
        self.integer(self.dialect.size)
    }

    fn integer(&mut self, scalar: Scalar) -> Result<i64> {
        if scalar == Scalar::I64 {
            self.next(parse::integer, |words| words.i64())
        } else {
            self.next(parse::integer, |words| words.i32().map(i64::from))
        }
    }

    pub(super) fn real(&mut self) -> Result<f64> {
        if self.dialect.real == Scalar::F64 {
            return self.next(parse::real, |words| words.f64());
        }

        let widen = |bits: i32| f64::from(f32::from_bits(bits as u32));
        self.next(parse::real, |words| words.i32().map(widen))
    }

    pub(super) fn dimension(&mut self) -> Result<usize> {
        match self.int()? {
            dimension @ 0..=3 => Ok(dimension as usize),
            other => Err(Error::damaged(format_args!("dimension {other} is not 0 to 3"))),
        }
    }

    /// A dimension and then a tag.
    pub(super) fn id(&mut self) -> Result<Id> {
        let dimension = self.dimension()?;
        let tag = self.int()?;
        Ok(Id { dimension, tag })
    }

    /// At most how many numbers the section still holds.
    pub(super) fn room(&self) -> u64 {
        let bytes = self.storage.source.len().saturating_sub(self.offset());
        match self.body {
            Body::Text { next, end: Some(end), .. } => end.saturating_sub(next),
            Body::Text { end: None, .. } => bytes / LEAST_TEXT_BYTES,
            Body::Binary(_) => bytes / LEAST_BINARY_BYTES,
        }
    }

    /// A count of things that each take at least one number.
    pub(super) fn count(&mut self, what: &str) -> Result<usize> {
        let count = self.integer(self.dialect.count)?;
        self.checked(count, what)
    }

    /// As [`Cursor::count`], for a count that has been read already.
    pub(super) fn checked(&self, count: i64, what: &str) -> Result<usize> {
        if count < 0 || count as u64 > self.room() {
            return Err(Error::damaged(format_args!("the section cannot hold {count} {what}")));
        }
        Ok(count as usize)
    }

    /// `count` things. Memory grows only as they are really read.
    pub(super) fn repeat<T>(
        &mut self,
        count: usize,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        memory::collect_results((0..count).map(|_| read(self)))
    }

    /// A count, and that many things.
    pub(super) fn list<T>(
        &mut self,
        what: &str,
        read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let count = self.count(what)?;
        self.repeat(count, read)
    }

    /// As [`Cursor::list`], where the count has the type of a tag.
    pub(super) fn short_list<T>(
        &mut self,
        what: &str,
        read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let count = self.size()?;
        let count = self.checked(count, what)?;
        self.repeat(count, read)
    }

    /// Steps over a few reals.
    pub(super) fn skip_reals(&mut self, count: usize) -> Result<()> {
        self.checked(count as i64, "values")?;

        match &mut self.body {
            Body::Binary(words) => {
                let bytes = count * self.dialect.real.size();
                words.seek(words.offset() + bytes as u64);
            }
            Body::Text { scanner, next, .. } => {
                for _ in 0..count {
                    scanner.token(self.storage.source)?;
                }
                *next += count as u64;
            }
        }
        Ok(())
    }

    /// Where the next number is.
    pub(super) fn here(&self) -> Store {
        let offset = self.offset();
        match self.body {
            Body::Text { next, .. } => {
                Store::Text { start: Mark { offset, count: next }, skipped: 0 }
            }
            Body::Binary(_) => Store::Binary { offset },
        }
    }

    /// Steps over a table, and returns where it is.
    pub(super) fn table(&mut self, layout: Layout, rows: usize, what: &str) -> Result<Table> {
        let source = self.storage.source;
        let offset = self.offset();
        let room = self.room();

        let table = Table { store: self.here(), layout, rows: rows as u64 };
        self.lines += table.rows;
        self.row_bytes = Some(table.layout.size() as u64);

        let too_many = || Error::damaged(format_args!("the section cannot hold {rows} {what}"));

        match &mut self.body {
            Body::Binary(words) => {
                let bytes = table.rows.saturating_mul(table.layout.size() as u64);
                let end = offset.saturating_add(bytes);
                if end > source.len() {
                    return Err(too_many());
                }
                words.seek(end);
            }
            Body::Text { scanner, next, .. } => {
                let values = table.rows.saturating_mul(table.layout.width() as u64);
                if values > room {
                    return Err(too_many());
                }

                if values > 0 {
                    // A mark after the table's last number may lie in a later section, so the
                    // seek stops one number short.
                    let start = Mark { offset, count: *next };
                    self.storage.index.seek(source, scanner, start, values - 1)?;
                    scanner.token(source)?;
                }
                *next += values;
            }
        }
        Ok(table)
    }
}

/// An entity, physical or partition tag, which has 32 bits.
pub(super) fn narrow(value: i64) -> Result<i32> {
    i32::try_from(value).map_err(|_| Value::Integer(value).misfit(Scalar::I32))
}
