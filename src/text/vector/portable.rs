//! The byte loops in plain Rust, for any processor.
#![forbid(unsafe_code)]

use super::blocks::collect_starts;
use crate::rows::{Scalar, Value};
use crate::text::{is_blank, parse, print};

pub(in crate::text) fn count_numbers(text: &[u8]) -> Option<usize> {
    let Some(&first) = text.first() else { return Some(0) };
    let mut count = usize::from(starts_token(b' ', first));
    let mut is_plain = suits_numbers(b' ', first);

    // No branch and no early exit, so that the compiler can vectorise the loop.
    for (&before, &byte) in text.iter().zip(&text[1..]) {
        count += usize::from(starts_token(before, byte));
        is_plain &= suits_numbers(before, byte);
    }

    if is_plain { Some(count) } else { None }
}

#[inline(always)]
fn starts_token(before: u8, byte: u8) -> bool {
    is_blank(before) & !is_blank(byte)
}

#[inline(always)]
fn suits_numbers(before: u8, byte: u8) -> bool {
    let is_sign = (byte == b'+') | (byte == b'-') | (byte == b'.');
    let is_space = (byte == b' ') | (byte == b'\t') | (byte == b'\n') | (byte == b'\r');

    // These bits turn `D`, `E` and `d` into `e`, and no other byte.
    let is_exponent = (byte | 0x21 == b'e') & !starts_token(before, byte);
    byte.is_ascii_digit() | is_sign | is_space | is_exponent
}

pub(in crate::text) fn token_starts(text: &[u8], starts: &mut [u32]) -> usize {
    collect_starts(text, starts, |block| {
        let flags = block.map(|byte| u8::from(is_blank(byte)));

        // The product gathers the low bit of each of eight bytes into the top byte.
        let gather = |word: &[u8; 8]| u64::from_le_bytes(*word).wrapping_mul(0x0102_0408_1020_4080);
        flags.as_chunks::<8>().0.iter().rev().fold(0, |mask, word| mask << 8 | gather(word) >> 56)
    })
}

#[inline]
pub(in crate::text) fn parse_integers(
    text: &[u8],
    starts: &[u32],
    scalar: Scalar,
    out: &mut [u8],
) -> usize {
    match scalar {
        Scalar::I32 => fill(
            starts,
            out,
            #[inline(always)]
            |start| {
                let wide = parse::plain_integer(&text[start as usize..])?;
                i32::try_from(wide).ok().map(i32::to_ne_bytes)
            },
        ),
        _ => fill(
            starts,
            out,
            #[inline(always)]
            |start| parse::plain_integer(&text[start as usize..]).map(i64::to_ne_bytes),
        ),
    }
}

pub(in crate::text) fn spell(
    packed: &[u8],
    scalar: Scalar,
    words: &mut [[u8; 8]],
    lengths: &mut [u64],
) -> bool {
    let places = words.iter_mut().zip(lengths);

    for (bytes, (word, length)) in packed.chunks_exact(scalar.size()).zip(places) {
        let Value::Integer(value @ 0..100_000_000) = scalar.get(bytes) else { return false };
        let (digits, count) = print::short_digits(value as u64);

        // Each digit has the bit of a blank already, so this only fills the bytes after them.
        *word = (digits | 0x2020_2020_2020_2020).to_le_bytes();
        *length = count as u64;
    }
    true
}

/// Stores what `parse` makes of each token, until it declines one.
#[inline(always)]
pub(in crate::text) fn fill<const SIZE: usize>(
    starts: &[u32],
    out: &mut [u8],
    parse: impl Fn(u32) -> Option<[u8; SIZE]>,
) -> usize {
    let slots = &mut out.as_chunks_mut::<SIZE>().0[..starts.len()];
    for (index, (slot, &start)) in slots.iter_mut().zip(starts).enumerate() {
        match parse(start) {
            Some(bytes) => *slot = bytes,
            None => return index,
        }
    }
    starts.len()
}
