//! The byte loops in plain Rust, for any processor.
#![forbid(unsafe_code)]

use crate::rows::{Scalar, Value};
use crate::text::{is_blank, parse, print};

pub(in crate::text) fn count_numbers(text: &[u8]) -> Option<usize> {
    let classify = |before: u8, byte: u8| {
        let starts = is_blank(before) & !is_blank(byte);
        let is_sign = (byte == b'+') | (byte == b'-') | (byte == b'.');
        let is_space = (byte == b' ') | (byte == b'\t') | (byte == b'\n') | (byte == b'\r');
        let is_exponent = (byte | 0x21 == b'e') & !starts;
        (usize::from(starts), byte.is_ascii_digit() | is_sign | is_space | is_exponent)
    };
    let Some(&first) = text.first() else { return Some(0) };
    // No early exit, so that the compiler can vectorise the loop.
    let classes = text.iter().zip(&text[1..]).map(|(&before, &byte)| classify(before, byte));
    let (count, plain) =
        classes.fold(classify(b' ', first), |sum, next| (sum.0 + next.0, sum.1 & next.1));
    plain.then_some(count)
}

pub(in crate::text) fn token_starts(text: &[u8], starts: &mut [u32]) -> usize {
    super::collect_starts(text, starts, |block| {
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
                Some(
                    i32::try_from(parse::plain_integer(&text[start as usize..])?)
                        .ok()?
                        .to_ne_bytes(),
                )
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
    packed.chunks_exact(scalar.size()).zip(places).all(|(bytes, (word, length))| {
        let Value::Integer(value @ 0..100_000_000) = scalar.get(bytes) else { return false };
        let (digits, count) = print::short_digits(value as u64);
        (*word, *length) = ((digits | 0x2020_2020_2020_2020).to_le_bytes(), count as u64);
        true
    })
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
