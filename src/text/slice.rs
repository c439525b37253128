//! Parsing a stretch of text in memory that holds only numbers, with threads.
#![forbid(unsafe_code)]

use super::is_blank;
use super::scanner::{parse_any, parse_plain};
use super::vector::{self, STARTS_SLACK};
use crate::error::Error;
use crate::io::parallel;
use crate::memory;
use crate::rows::Number;

/// What a thread takes at a time, and the part of that whose tokens are located at once.
const JOB_BYTES: usize = 256 << 10;
const WINDOW_BYTES: usize = 8 << 10;

/// Every number of `text`. A failure comes with the offset of its token.
pub(crate) fn numbers<T: Number>(text: &[u8]) -> Result<Vec<T>, (usize, Error)> {
    let at_start = |error| (0, error);

    let jobs = memory::collect(pieces(text, JOB_BYTES)).map_err(at_start)?;
    let mut counts = memory::zeroed::<usize>(jobs.len()).map_err(at_start)?;
    parallel::for_each(jobs.iter().zip(&mut counts), |(): &mut (), ((_, job), count)| {
        *count = vector::count_numbers(job).unwrap_or_else(|| {
            job.split(|&byte| is_blank(byte)).filter(|token| !token.is_empty()).count()
        });
        Ok::<(), (usize, Error)>(())
    })?;

    let mut values: Vec<T> = memory::zeroed(counts.iter().sum()).map_err(at_start)?;
    let mut rest = &mut values[..];
    let targets = counts.iter().map(|&count| rest.split_off_mut(..count).unwrap_or_default());
    let targets = memory::collect(targets).map_err(at_start)?;
    parallel::for_each(
        jobs.into_iter().zip(targets),
        |starts: &mut Vec<u32>, ((offset, job), target)| {
            let mut out: &mut [u8] = bytemuck::cast_slice_mut(target);
            memory::resize(starts, WINDOW_BYTES / 2 + 2 + STARTS_SLACK, 0).map_err(at_start)?;
            for (within, window) in pieces(job, WINDOW_BYTES) {
                let (found, text) =
                    (vector::token_starts(window, starts), &text[offset + within..]);
                let mut left = &starts[..found];
                while let [start, ..] = *left {
                    let mut taken = parse_plain(text, left, T::SCALAR, out);
                    if taken == 0 {
                        parse_any(&text[start as usize..], T::SCALAR, out)
                            .map_err(|error| (offset + within + start as usize, error))?;
                        taken = 1;
                    }
                    (left, out) = (&left[taken..], &mut out[taken * size_of::<T>()..]);
                }
            }
            Ok(())
        },
    )?;
    Ok(values)
}

/// Parts of about `length` bytes that end at blanks, each with its offset.
fn pieces(text: &[u8], length: usize) -> impl Iterator<Item = (usize, &[u8])> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = text.get(start..).filter(|rest| !rest.is_empty())?;
        let end = rest
            .iter()
            .skip(length)
            .position(|&byte| is_blank(byte))
            .map_or(rest.len(), |more| length + more);
        start += end;
        Some((start - end, &rest[..end]))
    })
}
