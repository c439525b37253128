//! From located tokens to packed numbers: a fast way for the usual spelling, and one for any.
#![forbid(unsafe_code)]

use super::vector::{self, portable::fill};
use super::{is_blank, parse};
use crate::error::Result;
use crate::rows::Scalar;

#[inline]
pub(super) fn first_token(text: &[u8]) -> &[u8] {
    &text[..text.iter().position(|&byte| is_blank(byte)).unwrap_or(text.len())]
}

/// Parses tokens of the usual spelling, up to the first of another. Returns how many it took.
#[inline(always)]
pub(super) fn parse_plain(text: &[u8], starts: &[u32], scalar: Scalar, out: &mut [u8]) -> usize {
    let from = |start: u32| &text[start as usize..];

    match scalar {
        Scalar::F32 => {
            fill(starts, out, |start| parse::plain_real(from(start)).map(f32::to_ne_bytes))
        }
        Scalar::F64 => {
            fill(starts, out, |start| parse::plain_real(from(start)).map(f64::to_ne_bytes))
        }
        // The vector code takes eight at a time.
        _ if starts.len() < 8 => vector::portable::parse_integers(text, starts, scalar, out),
        _ => vector::parse_integers(text, starts, scalar, out),
    }
}

/// Parses the token that `text` starts with, in any spelling.
#[inline(never)]
pub(super) fn parse_any(text: &[u8], scalar: Scalar, out: &mut [u8]) -> Result<()> {
    scalar.put(parse::value(first_token(text), scalar)?, out)
}
