//! One token to one number, whatever the process's locale and floating-point mode.
#![forbid(unsafe_code)]

use fast_float2::FastFloat;

use super::is_blank;
use crate::error::{Error, Result, quoted};
use crate::io::float_mode;
use crate::rows::{Convert, Number, Scalar, Value};

/// Any whole number: `7`, `+7`, `7.0` or `7e0`.
pub(crate) fn integer(token: &[u8]) -> Result<i64> {
    let digits = token.strip_prefix(b"-").or(token.strip_prefix(b"+")).unwrap_or(token);
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        let whole = float_mode::standard(|| whole_real(token));
        return whole.ok_or_else(|| unexpected("an integer", token));
    }

    // Each digit takes the sign, since the lowest integer has no positive twin.
    let sign = if token[0] == b'-' { -1 } else { 1 };
    let append = |sum: i64, digit: &u8| {
        let digit = sign * i64::from(digit - b'0');
        sum.checked_mul(10)?.checked_add(digit)
    };
    digits.iter().try_fold(0, append).ok_or_else(|| too_large(token, Scalar::I64))
}

fn whole_real(token: &[u8]) -> Option<i64> {
    // From 2^53 on, a real no longer tells whole numbers apart.
    const EXACT: f64 = (1u64 << 53) as f64;

    let real = any_real::<f64>(token)?;
    if real.fract() == 0.0 && real.abs() < EXACT { Some(real as i64) } else { None }
}

/// A real as C or Fortran writes it, rounded as `strtod` or `strtof` would.
pub(crate) fn real<T: FastFloat + Number + Into<f64>>(token: &[u8]) -> Result<T> {
    float_mode::standard(|| real_in_standard_mode(token))
}

fn real_in_standard_mode<T: FastFloat + Number + Into<f64>>(token: &[u8]) -> Result<T> {
    let value: T = any_real(token).ok_or_else(|| unexpected("a real", token))?;

    // A token that means infinity spells it in letters.
    if value.into().is_infinite() && token.iter().any(u8::is_ascii_digit) {
        return Err(too_large(token, T::SCALAR));
    }
    Ok(value)
}

fn too_large(token: &[u8], scalar: Scalar) -> Error {
    Error::overflow(format_args!("{} does not fit {scalar}", quoted(token)))
}

/// The token as a number of the given type.
pub(crate) fn value(token: &[u8], scalar: Scalar) -> Result<Value> {
    match scalar {
        Scalar::I32 | Scalar::I64 => integer(token).map(Value::Integer),
        Scalar::F32 => real::<f32>(token).map(Convert::to_value),
        Scalar::F64 => real(token).map(Value::Real),
    }
}

/// Whether the token is a number of any kind.
pub(crate) fn is_number(token: &[u8]) -> bool {
    float_mode::standard(|| any_real::<f64>(token).is_some())
}

/// The error for a token that is not `expected`.
pub(crate) fn unexpected(expected: &str, token: &[u8]) -> Error {
    let error = Error::damaged(format_args!("expected {expected}, found {}", quoted(token)));

    let with_point: Vec<u8> =
        token.iter().map(|&byte| if byte == b',' { b'.' } else { byte }).collect();
    if token.contains(&b',') && is_number(&with_point) {
        let rule = "numbers take a decimal point, not a comma, and only blanks between them";
        return error.noting(rule);
    }
    error
}

fn any_real<T: FastFloat>(token: &[u8]) -> Option<T> {
    let (value, length) = fast_float2::parse_partial::<T, _>(token).ok()?;
    let (mantissa, rest) = token.split_at(length);

    let is_finite = mantissa.last().is_some_and(|last| !last.is_ascii_alphabetic());
    let exponent = match rest {
        [] => return Some(value),
        // C allows a payload after NaN, which Windows prints: `-nan(ind)`.
        [b'(', .., b')'] if mantissa.to_ascii_lowercase().ends_with(b"nan") => return Some(value),
        [b'd' | b'D' | b'q' | b'Q', exponent @ ..] if is_finite => exponent,
        // Fortran drops the letter before an exponent of three digits. With fewer, this is
        // more likely two numbers run together.
        [b'+' | b'-', _, _, _] if is_finite && mantissa.contains(&b'.') => rest,
        _ => return None,
    };

    // The parser knows only the letter `e`.
    let mut respelled = [b'e'; 128];
    respelled.get_mut(..length)?.copy_from_slice(mantissa);
    let end = length + 1 + exponent.len();
    respelled.get_mut(length + 1..end)?.copy_from_slice(exponent);
    fast_float2::parse(&respelled[..end]).ok()
}

/// The common case of [`integer`]: at most 15 digits at the start of `text`, then a blank.
#[inline(always)]
pub(super) fn plain_integer(text: &[u8]) -> Option<i64> {
    let negative = *text.first()? == b'-';
    let (words, _) = text[usize::from(negative)..].first_chunk::<16>()?.as_chunks::<8>();

    let (mut value, mut length) = leading_digits(words[0]);
    if length == 8 {
        const POWERS: [u64; 8] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000];
        let (low, more) = leading_digits(words[1]);
        value = value * POWERS.get(more)? + low;
        length += more;
    }

    let value = if negative { -(value as i64) } else { value as i64 };
    if length > 0 && is_blank(words.as_flattened()[length]) { Some(value) } else { None }
}

/// The value and the number of the digits that `bytes` starts with.
#[inline(always)]
fn leading_digits(bytes: [u8; 8]) -> (u64, usize) {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let digits = u64::from_le_bytes(bytes) ^ (EACH * 0x30);
    let others = (digits.wrapping_add(EACH * 0x76) | digits) & (EACH * 0x80);
    let length = others.trailing_zeros() / 8;

    // Shifting drops what follows the digits; each product then joins neighbouring pairs.
    let digits = digits.unbounded_shl(64 - 8 * length);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32, length as usize)
}

/// The common case of [`real`]: a finite real in C's spelling at the start of `text`, then a blank.
/// It needs the standard floating-point mode, which the jobs of `io::parallel` have.
#[inline(always)]
pub(super) fn plain_real<T: FastFloat + Into<f64>>(text: &[u8]) -> Option<T> {
    plain_real_and_length(text).map(|(value, _)| value)
}

/// As [`plain_real`], for a caller that has not located the tokens beforehand.
#[inline(always)]
pub(crate) fn plain_real_and_length<T: FastFloat + Into<f64>>(text: &[u8]) -> Option<(T, usize)> {
    let (value, length) = fast_float2::parse_partial::<T, _>(text).ok()?;
    let is_whole_token = is_blank(*text.get(length)?);

    if is_whole_token && value.into().is_finite() { Some((value, length)) } else { None }
}
