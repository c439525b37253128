//! Reading a section's numbers one by one, whatever the encoding, and stepping over its tables.

use super::table::{Storage, Store, Table};
use super::{Id, Version};
use crate::error::{Error, Result};
use crate::io::Words;
use crate::memory;
use crate::rows::{Layout, Scalar};
use crate::text::{Mark, Scanner, parse};

/// What a file's header says about its numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub(super) version: Version,
    pub(super) is_binary: bool,
    pub(super) swapped: bool,
    /// The type of counts and of node and element tags.
    pub(super) size: Scalar,
    pub(super) real: Scalar,
}

pub(super) enum Body<'a> {
    /// `next` is the place before the next number. Where the section's numbers have been
    /// counted, `end` is the count after its last.
    Text {
        scanner: &'a mut Scanner,
        next: u64,
        end: Option<u64>,
    },
    Binary(Words<'a>),
}

pub(super) struct Cursor<'a> {
    pub(super) storage: Storage<'a>,
    pub(super) dialect: Dialect,
    pub(super) body: Body<'a>,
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
        let Body::Text { scanner, .. } = &mut self.body else { return Ok(false) };
        let offset = scanner.offset();
        let is_word = scanner.token(self.storage.source)? == word;
        if !is_word {
            scanner.seek(offset);
        }
        Ok(is_word)
    }

    /// The next number, from its token or from its bytes.
    fn next<T>(
        &mut self,
        text: fn(&[u8]) -> Result<T>,
        binary: impl FnOnce(&mut Words<'_>) -> Result<T>,
    ) -> Result<T> {
        match &mut self.body {
            Body::Binary(words) => binary(words),
            Body::Text { scanner, next, .. } => match scanner.token(self.storage.source)? {
                [] | [b'$', ..] => Err(Error::damaged("the section ends too early")),
                token => {
                    *next += 1;
                    text(token)
                }
            },
        }
    }

    pub(super) fn int(&mut self) -> Result<i32> {
        narrow(self.next(parse::integer, |words| words.i32().map(i64::from))?)
    }

    /// A count, or a node or element tag.
    pub(super) fn size(&mut self) -> Result<i64> {
        let is_wide = self.dialect.size == Scalar::I64;
        self.next(
            parse::integer,
            |words| if is_wide { words.i64() } else { words.i32().map(i64::from) },
        )
    }

    pub(super) fn real(&mut self) -> Result<f64> {
        let is_wide = self.dialect.real == Scalar::F64;
        let short = |bits: i32| f32::from_bits(bits as u32).into();
        self.next(parse::real, |words| if is_wide { words.f64() } else { words.i32().map(short) })
    }

    pub(super) fn dimension(&mut self) -> Result<usize> {
        match self.int()? {
            dimension @ 0..=3 => Ok(dimension as usize),
            other => Err(Error::damaged(format_args!("dimension {other} is not 0 to 3"))),
        }
    }

    /// A dimension and then a tag.
    pub(super) fn id(&mut self) -> Result<Id> {
        Ok(Id { dimension: self.dimension()?, tag: self.int()? })
    }

    /// At most how many numbers the section still holds.
    pub(super) fn room(&self) -> u64 {
        let bytes = self.storage.source.len().saturating_sub(self.offset());
        match self.body {
            Body::Text { next, end, .. } => end.map_or(bytes / 2, |end| end.saturating_sub(next)),
            Body::Binary(_) => bytes / 4,
        }
    }

    /// A count of things that each take at least one number.
    pub(super) fn count(&mut self, what: &str) -> Result<usize> {
        let count = self.size()?;
        self.checked(count, what)
    }

    pub(super) fn checked(&self, count: i64, what: &str) -> Result<usize> {
        let fits = u64::try_from(count).is_ok_and(|count| count <= self.room());
        fits.then_some(count as usize)
            .ok_or_else(|| Error::damaged(format_args!("the section cannot hold {count} {what}")))
    }

    /// `count` things. Memory grows only as they are really read.
    pub(super) fn repeat<T>(
        &mut self,
        count: usize,
        mut one: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        memory::collect_results((0..count).map(|_| one(self)))
    }

    /// A count, and that many things.
    pub(super) fn list<T>(
        &mut self,
        what: &str,
        one: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let count = self.count(what)?;
        self.repeat(count, one)
    }

    /// Steps over a few reals.
    pub(super) fn skip_reals(&mut self, count: usize) -> Result<()> {
        self.checked(count as i64, "values")?;
        match &mut self.body {
            Body::Binary(words) => {
                words.seek(words.offset() + (count * self.dialect.real.size()) as u64)
            }
            Body::Text { scanner, next, .. } => {
                (0..count).try_for_each(|_| scanner.token(self.storage.source).map(drop))?;
                *next += count as u64;
            }
        }
        Ok(())
    }

    /// Where the next number is.
    pub(super) fn here(&self) -> Store {
        match self.body {
            Body::Text { next, .. } => {
                Store::Text { start: Mark { offset: self.offset(), count: next }, skipped: 0 }
            }
            Body::Binary(_) => Store::Binary { offset: self.offset() },
        }
    }

    /// Steps over a table, and returns where it is.
    pub(super) fn table(&mut self, layout: Layout, rows: usize, what: &str) -> Result<Table> {
        let (source, offset, rows) = (self.storage.source, self.offset(), rows as u64);
        let (table, room) = (Table { store: self.here(), layout, rows }, self.room());
        let too_many = || Error::damaged(format_args!("the section cannot hold {rows} {what}"));
        match &mut self.body {
            Body::Binary(words) => {
                let end = rows.saturating_mul(table.layout.size() as u64).saturating_add(offset);
                words.seek(Some(end).filter(|&end| end <= source.len()).ok_or_else(too_many)?);
            }
            Body::Text { scanner, next, .. } => {
                let values = Some(rows.saturating_mul(table.layout.width() as u64))
                    .filter(|&values| values <= room);
                let values = values.ok_or_else(too_many)?;
                if values > 0 {
                    // A mark after the table's last number may lie in a later section.
                    self.storage.index.seek(
                        source,
                        scanner,
                        Mark { offset, count: *next },
                        values - 1,
                    )?;
                    scanner.token(source)?;
                }
                *next += values;
            }
        }
        Ok(table)
    }
}

/// An entity, physical or partition tag.
pub(super) fn narrow(value: i64) -> Result<i32> {
    i32::try_from(value).map_err(|_| crate::rows::Value::Integer(value).misfit(Scalar::I32))
}
