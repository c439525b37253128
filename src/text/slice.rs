//! Parsing a stretch of text in memory that holds only numbers, with threads.
//!
//! The text is cut into jobs. A first pass counts each job's tokens, which gives it its own part of
//! the result for the second to fill.

use super::is_blank;
use super::tokens::{parse_any, parse_plain};
use super::vector::{self, STARTS_SLACK};
use crate::error::Error;
use crate::io::parallel;
use crate::memory;
use crate::rows::{Number, Scalar};

/// What a thread takes at a time, and the part of that whose tokens are located at once.
const JOB_BYTES: usize = 256 << 10;
const WINDOW_BYTES: usize = 8 << 10;

/// A part of a text that cuts no token.
#[derive(Clone, Copy)]
struct Piece<'a> {
    /// Where it starts in the whole text.
    offset: usize,
    bytes: &'a [u8],
}

/// Every number of `text`. A failure comes with the offset of its token.
pub(crate) fn numbers<T: Number>(text: &[u8]) -> Result<Vec<T>, (usize, Error)> {
    let at_start = |error| (0, error);

    let whole = Piece { offset: 0, bytes: text };
    let jobs = memory::collect(whole.split(JOB_BYTES)).map_err(at_start)?;

    let mut counts = memory::zeroed::<usize>(jobs.len()).map_err(at_start)?;
    parallel::for_each(jobs.iter().zip(&mut counts), |(): &mut (), (job, count)| {
        *count = count_tokens(job.bytes);
        Ok::<(), (usize, Error)>(())
    })?;

    let mut values: Vec<T> = memory::zeroed(counts.iter().sum()).map_err(at_start)?;
    let mut rest = &mut values[..];
    let targets = counts.iter().map(|&count| rest.split_off_mut(..count).unwrap_or_default());
    let targets = memory::collect(targets).map_err(at_start)?;

    parallel::for_each(jobs.into_iter().zip(targets), |starts: &mut Vec<u32>, (job, target)| {
        parse_job(text, job, T::SCALAR, starts, bytemuck::cast_slice_mut(target)).map(drop)
    })?;
    Ok(values)
}

/// As [`numbers`], on this thread, which has the standard floating-point mode. `out` has room for
/// all of them, and `starts` is a buffer to reuse. Returns how many they are.
pub(crate) fn parse_packed(
    text: &[u8],
    scalar: Scalar,
    starts: &mut Vec<u32>,
    out: &mut [u8],
) -> Result<usize, (usize, Error)> {
    parse_job(text, Piece { offset: 0, bytes: text }, scalar, starts, out)
}

pub(crate) fn count_tokens(text: &[u8]) -> usize {
    if let Some(count) = vector::count_numbers(text) {
        return count;
    }
    text.split(|&byte| is_blank(byte)).filter(|token| !token.is_empty()).count()
}

/// Fills `out` with the numbers of a piece of `text`, and counts them.
fn parse_job(
    text: &[u8],
    job: Piece<'_>,
    scalar: Scalar,
    starts: &mut Vec<u32>,
    mut out: &mut [u8],
) -> Result<usize, (usize, Error)> {
    // A token and its blank take at least two bytes.
    memory::resize(starts, WINDOW_BYTES / 2 + 2 + STARTS_SLACK, 0).map_err(|error| (0, error))?;
    let mut count = 0;

    for window in job.split(WINDOW_BYTES) {
        let found = vector::token_starts(window.bytes, starts);
        let mut left = &starts[..found];

        // The fast parsers look some bytes past a token, so they get what follows the window too.
        let text = &text[window.offset..];

        while let [start, ..] = *left {
            let mut taken = parse_plain(text, left, scalar, out);
            if taken == 0 {
                let start = start as usize;
                let parsed = parse_any(&text[start..], scalar, out);
                parsed.map_err(|error| (window.offset + start, error))?;
                taken = 1;
            }

            left = &left[taken..];
            out = &mut out[taken * scalar.size()..];
        }
        count += found;
    }
    Ok(count)
}

impl Piece<'_> {
    /// Parts of about `length` bytes that end at blanks.
    fn split(mut self, length: usize) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            if self.bytes.is_empty() {
                return None;
            }

            let more = self.bytes.iter().skip(length).position(|&byte| is_blank(byte));
            let end = more.map_or(self.bytes.len(), |more| length + more);
            let part = Self { offset: self.offset, bytes: &self.bytes[..end] };

            self.offset += end;
            self.bytes = &self.bytes[end..];
            Some(part)
        })
    }
}
