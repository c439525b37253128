//! Reading a text file in order, by token, by line or by whole rows of numbers. This file owns
//! `Scanner`.
//!
//! It keeps a stretch of the file in its buffer. For rows, `vector` locates all tokens of a window
//! at once, and `tokens` parses them run by run.

use super::is_blank;
use super::tokens::{first_token, parse_any, parse_plain};
use super::vector::{self, STARTS_SLACK};
use crate::error::{Error, Result};
use crate::io::Source;
use crate::memory;
use crate::rows::{Fault, Layout};

/// The longest token, and the longest line that is read as a string.
pub(crate) const LONGEST_WORD: usize = 1 << 20;

/// Reads start at the first size after a jump, and double up to the second.
const FIRST_READ: usize = 4 << 10;
const LARGEST_READ: usize = 128 << 10;

/// The most text whose tokens are located at once; it stays in the first-level cache.
const WINDOW: usize = 8 << 10;

/// A generous guess at a number's length with its blank, to locate few more than are wanted.
const TOKEN_BYTES: usize = 12;

/// The tokens whose starts a scanner has just noted.
struct Located {
    count: usize,
    /// Of the text that holds them whole.
    length: usize,
}

/// A position in a text file, with a buffer. It holds no borrow of its [`Source`], so that one
/// scanner can serve a thread for many jobs.
#[derive(Debug, Default)]
pub(crate) struct Scanner {
    buffer: Vec<u8>,
    /// The file offset of the buffer's first byte.
    base: u64,
    position: usize,
    filled: usize,
    /// The end of the last token that the buffer is known to hold whole.
    whole: usize,
    read_size: usize,
    starts: Vec<u32>,
    /// Whether `#` starts a comment that runs to the end of the line.
    pub(crate) comments: bool,
}

impl Scanner {
    pub(crate) fn offset(&self) -> u64 {
        self.base + self.position as u64
    }

    pub(crate) fn seek(&mut self, offset: u64) {
        if let Some(position) = offset.checked_sub(self.base)
            && position <= self.filled as u64
        {
            self.position = position as usize;
            return;
        }

        self.base = offset;
        self.position = 0;
        self.filled = 0;
        self.whole = 0;
        self.read_size = 0;
    }

    fn unread(&self) -> &[u8] {
        &self.buffer[self.position..self.filled]
    }

    /// Reads on, keeping what is unread. False at the end of the file.
    fn refill(&mut self, source: &Source) -> Result<bool> {
        let next = self.base + self.filled as u64;
        let remaining = source.len().saturating_sub(next);
        if remaining == 0 {
            self.whole = self.filled;
            return Ok(false);
        }

        let kept = self.filled - self.position;
        if kept > LONGEST_WORD {
            let error =
                Error::limit(format_args!("a word or name is longer than {LONGEST_WORD} bytes"));
            return Err(source.at_line(self.offset(), error));
        }

        self.read_size = (2 * self.read_size).clamp(FIRST_READ, LARGEST_READ);
        let count = remaining.min(self.read_size as u64) as usize;
        if self.buffer.len() < kept + count {
            let grown = memory::resize(&mut self.buffer, kept + count, 0);
            grown.map_err(|error| error.in_file(source.path()))?;
        }

        self.buffer.copy_within(self.position..self.filled, 0);
        self.base = self.offset();
        self.position = 0;
        self.filled = kept;
        self.whole = 0;

        source.read_at(next, &mut self.buffer[kept..kept + count])?;
        self.filled += count;
        self.whole = self.unread().iter().rposition(|&byte| is_blank(byte)).unwrap_or(0);
        Ok(true)
    }

    /// The number of bytes before the first that `stops`, or before the end of the file.
    fn length_until(&mut self, source: &Source, stops: impl Fn(u8) -> bool) -> Result<usize> {
        let mut seen = 0;
        loop {
            if let Some(more) = self.unread()[seen..].iter().position(|&byte| stops(byte)) {
                return Ok(seen + more);
            }

            seen = self.unread().len();
            if !self.refill(source)? {
                return Ok(seen);
            }
        }
    }

    fn take(&mut self, length: usize) -> &[u8] {
        self.position += length;
        &self.buffer[self.position - length..self.position]
    }

    /// The next byte, which stays unread.
    #[inline]
    pub(crate) fn peek(&mut self, source: &Source) -> Result<Option<u8>> {
        if self.position == self.filled {
            self.refill(source)?;
        }
        Ok(self.unread().first().copied())
    }

    /// Moves over the byte that [`Scanner::peek`] has just returned.
    #[inline]
    pub(crate) fn advance(&mut self) {
        self.position += 1;
    }

    /// Moves over the bytes that `skips`, however many, and returns the one after them.
    pub(crate) fn skip_while(
        &mut self,
        source: &Source,
        skips: impl Fn(u8) -> bool,
    ) -> Result<Option<u8>> {
        loop {
            match self.peek(source)? {
                Some(byte) if skips(byte) => self.advance(),
                other => return Ok(other),
            }
        }
    }

    /// Moves to the end of this line.
    pub(crate) fn skip_line(&mut self, source: &Source) -> Result<()> {
        self.skip_while(source, |byte| !ends_line(byte)).map(drop)
    }

    /// Moves to the next token, and returns its first byte.
    pub(crate) fn next_byte(&mut self, source: &Source) -> Result<Option<u8>> {
        loop {
            match self.skip_while(source, is_blank)? {
                Some(b'#') if self.comments => self.skip_line(source)?,
                other => return Ok(other),
            }
        }
    }

    /// The next token; empty at the end of the file.
    pub(crate) fn token(&mut self, source: &Source) -> Result<&[u8]> {
        self.next_byte(source)?;

        let comments = self.comments;
        let length =
            self.length_until(source, |byte| is_blank(byte) || (comments && byte == b'#'))?;
        Ok(self.take(length))
    }

    /// The rest of this line, moving over its end; `None` at the end of the file.
    pub(crate) fn line(&mut self, source: &Source) -> Result<Option<&[u8]>> {
        if self.peek(source)?.is_none() {
            return Ok(None);
        }

        let length = self.length_until(source, ends_line)?;

        // Both bytes of a CRLF must be in the buffer.
        if self.unread().len() < length + 2 {
            self.refill(source)?;
        }
        let ending = match self.unread()[length..] {
            [b'\r', b'\n', ..] => 2,
            [_, ..] => 1,
            [] => 0,
        };
        Ok(Some(&self.take(length + ending)[..length]))
    }

    /// Moves to just before the next `needle`, and hands the bytes before it to `passed`. False
    /// if there is none.
    pub(crate) fn pass_until(
        &mut self,
        source: &Source,
        needle: &[u8],
        mut passed: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<bool> {
        loop {
            let found = memchr::memmem::find(self.unread(), needle);

            // The end of the buffer may hold the start of the needle.
            let length = found.unwrap_or(self.unread().len().saturating_sub(needle.len()));
            passed(self.take(length))?;

            if found.is_some() || !self.refill(source)? {
                return Ok(found.is_some());
            }
        }
    }

    /// Moves over `count` tokens.
    pub(crate) fn skip(&mut self, source: &Source, mut count: u64) -> Result<()> {
        while count > 0 {
            let located = self.locate(source, count.min(WINDOW as u64) as usize)?;
            let taken = count.min(located.count as u64) as usize;

            self.position +=
                if taken < located.count { self.starts[taken] as usize } else { located.length };
            count -= taken as u64;
        }
        Ok(())
    }

    /// Parses the `kept` columns of whole rows of `width` numbers into `out`, packed as `layout`
    /// says.
    pub(crate) fn parse_rows(
        &mut self,
        source: &Source,
        width: usize,
        kept: &[usize],
        layout: &Layout,
        out: &mut [u8],
    ) -> Result<(), Fault> {
        let rows = out.len() / layout.size().max(1);

        // Rows of one type are one long run, whatever their width.
        let single_run;
        let mut runs = layout.runs();
        if let [(scalar, _)] = *runs {
            single_run = [(scalar, rows * layout.width())];
            runs = &single_run;
        }
        let mut run = 0;
        let mut left_in_run = runs.first().map_or(0, |&(_, count)| count);

        // The first two count all columns, and the others only the kept ones.
        let mut tokens_left = rows * width;
        let mut column = 0;
        let mut values_done = 0;
        let mut bytes_written = 0;

        let fault = |value: usize, offset, error| Fault {
            row: value / layout.width(),
            offset: Some(offset),
            error,
        };

        while tokens_left > 0 {
            let Located { count, length } = self
                .locate(source, tokens_left)
                .map_err(|error| fault(values_done, self.offset(), error))?;
            let text = &self.buffer[self.position..self.filled];

            let mut end = count.min(tokens_left);
            let last_start = self.starts[end - 1] as usize;
            tokens_left -= end;
            if kept.len() < width {
                end = keep(&mut self.starts[..end], width, kept, &mut column);
            }

            let mut at = 0;
            while at < end {
                let (scalar, _) = runs[run];
                let starts = &self.starts[at..end.min(at + left_in_run)];

                let mut taken = parse_plain(text, starts, scalar, &mut out[bytes_written..]);
                if taken == 0 {
                    let start = starts[0] as usize;
                    let parsed = parse_any(&text[start..length], scalar, &mut out[bytes_written..]);
                    parsed.map_err(|error| {
                        fault(values_done + at, self.offset() + start as u64, error)
                    })?;
                    taken = 1;
                }

                at += taken;
                bytes_written += taken * scalar.size();
                left_in_run -= taken;
                if left_in_run == 0 {
                    run = if run + 1 == runs.len() { 0 } else { run + 1 };
                    left_in_run = runs[run].1;
                }
            }

            // Stopping right after the last token leaves its line end to the caller.
            self.position += last_start + first_token(&text[last_start..length]).len();
            values_done += end;
        }
        Ok(())
    }

    /// Finds the starts of at least one token and perhaps `wanted`.
    fn locate(&mut self, source: &Source, wanted: usize) -> Result<Located> {
        if self.next_byte(source)?.is_none() {
            return Err(Error::damaged("the file ends here"));
        }
        while self.whole <= self.position && self.refill(source)? {}

        // The window ends with a whole token, and before any comment.
        let text = &self.buffer[self.position..self.whole];
        let aim = text.len().min(WINDOW).min(wanted.saturating_mul(TOKEN_BYTES));
        let mut length = aim + first_token(&text[aim..]).len();
        if self.comments {
            length = memchr::memchr(b'#', &text[..length]).unwrap_or(length);
        }

        // A token and its blank take at least two bytes.
        let room = aim / 2 + 2 + STARTS_SLACK;
        if self.starts.len() < room {
            memory::resize(&mut self.starts, room, 0)?;
        }

        let count = vector::token_starts(&text[..length], &mut self.starts);
        Ok(Located { count, length })
    }
}

/// Moves the starts of the kept columns to the front, and counts them. `column` is that of the
/// first start, and becomes that of the one after the last.
fn keep(starts: &mut [u32], width: usize, kept: &[usize], column: &mut usize) -> usize {
    let first = *column;
    *column = (first + starts.len()) % width;

    // The first row may have begun in the window before.
    let mut wanted = &kept[kept.partition_point(|&place| place < first)..];
    let mut count = 0;

    for row in (0..first + starts.len()).step_by(width) {
        for place in wanted {
            let Some(&start) = starts.get(row + place - first) else { return count };
            starts[count] = start;
            count += 1;
        }
        wanted = kept;
    }
    count
}

fn ends_line(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kept_columns_are_followed_from_one_window_to_the_next() {
        let mut column = 0;

        let mut starts = [10, 11, 12, 20];
        assert_eq!(keep(&mut starts, 3, &[0, 2], &mut column), 3);
        assert_eq!(starts[..3], [10, 12, 20]);

        let mut starts = [21, 22, 30, 31];
        assert_eq!(keep(&mut starts, 3, &[0, 2], &mut column), 2);
        assert_eq!(starts[..2], [22, 30]);
        assert_eq!(column, 2);
    }
}
