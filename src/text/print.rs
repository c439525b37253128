//! Numbers to text, byte for byte as C's `%d` and `%.17g` in the "C" locale.
//!
//! Each function writes at the start of `out`, may scribble on all [`ROOM`] bytes of it, and
//! returns the length of the text.
#![forbid(unsafe_code)]

use std::hint::black_box;

use crate::io::float_mode;

/// The space that printing one number needs.
pub(crate) const ROOM: usize = 48;

/// The longest text of one number, with a separator.
pub(crate) const LONGEST: usize = 25;

const SIGN_BIT: u64 = 1 << 63;
const INFINITY_BITS: u64 = f64::INFINITY.to_bits();

const ZEROS: u64 = 0x3030_3030_3030_3030;
const HUNDRED_MILLION: u64 = 100_000_000;

/// The eight decimal digits of a number below 10^8, one to a byte, the first in the lowest.
#[inline(always)]
fn eight_digits(value: u64) -> u64 {
    // Each step halves every lane with one multiplication by a scaled reciprocal.
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let high = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let pairs = high | (fours - high * 100) << 16;
    let high = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
    high | (pairs - high * 10) << 8
}

#[inline(always)]
fn put(out: &mut [u8], digits: u64) {
    out[..8].copy_from_slice(&(digits | ZEROS).to_le_bytes());
}

/// The text of a number below 10^8, with its first digit in the lowest byte, and its length.
#[inline(always)]
pub(super) fn short_digits(value: u64) -> (u64, usize) {
    let digits = eight_digits(value);
    let leading_zeros = (digits | 1 << 56).trailing_zeros() / 8;
    ((digits | ZEROS) >> (8 * leading_zeros), 8 - leading_zeros as usize)
}

#[inline(always)]
fn short_integer(out: &mut [u8], value: u64) -> usize {
    let (digits, length) = short_digits(value);
    out[..8].copy_from_slice(&digits.to_le_bytes());
    length
}

#[inline(always)]
pub(crate) fn integer(out: &mut [u8], value: i64) -> usize {
    match value as u64 {
        short @ ..HUNDRED_MILLION => short_integer(out, short),
        _ => {
            out[0] = b'-';
            let sign = usize::from(value < 0);
            sign + magnitude(&mut out[sign..], value.unsigned_abs())
        }
    }
}

fn magnitude(out: &mut [u8], value: u64) -> usize {
    if value < HUNDRED_MILLION {
        return short_integer(out, value);
    }
    let length = magnitude(out, value / HUNDRED_MILLION);
    put(&mut out[length..], eight_digits(value % HUNDRED_MILLION));
    length + 8
}

/// As `%.{PRECISION}g`, for a precision of 1 to 17.
///
/// This works on the value's bits, so the floating-point mode does not matter.
#[inline(always)]
pub(crate) fn real<const PRECISION: u32>(out: &mut [u8], value: f64) -> usize {
    out[0] = b'-';
    let sign = usize::from(value.is_sign_negative());
    let out = &mut out[sign..];

    let bits = value.to_bits() & !SIGN_BIT;
    if !(1..INFINITY_BITS).contains(&bits) {
        return sign + without_digits(out, bits);
    }

    let (digits, exponent) =
        round_quickly::<PRECISION>(bits).unwrap_or_else(|| round_exactly(bits, PRECISION));
    let digits = digits * 10u64.pow(17 - PRECISION);
    sign + lay_out(out, digits, exponent, PRECISION as i32)
}

/// Zero, infinity or NaN.
#[inline(always)]
fn without_digits(out: &mut [u8], bits: u64) -> usize {
    // The compiler would otherwise see through the bits, and compare the value as a real.
    let text: &[u8] = match black_box(bits) {
        0 => b"0",
        INFINITY_BITS => b"inf",
        _ => b"nan",
    };
    out[..text.len()].copy_from_slice(text);
    text.len()
}

/// Writes 17 digits, the first of which has the weight 10^`exponent`, without trailing zeros.
#[inline(always)]
fn lay_out(out: &mut [u8], digits: u64, exponent: i32, precision: i32) -> usize {
    let first = b'0' + (digits / HUNDRED_MILLION.pow(2)) as u8;
    let middle = eight_digits(digits / HUNDRED_MILLION % HUNDRED_MILLION);
    let rest = u128::from(eight_digits(digits % HUNDRED_MILLION)) << 64 | u128::from(middle);
    let count = 17 - rest.leading_zeros() as usize / 8;
    let rest = rest | u128::from(ZEROS) << 64 | u128::from(ZEROS);

    // As in `%g`, a small value is written with up to three zeros after the point.
    if (-4..0).contains(&exponent) {
        let start = (1 - exponent) as usize;
        out[..5].copy_from_slice(b"0.000");
        out[start] = first;
        out[start + 1..][..16].copy_from_slice(&rest.to_le_bytes());
        return start + count;
    }

    // The digits are written once, and those after the point again, one place further on.
    let is_fixed = (0..precision).contains(&exponent);
    let whole = if is_fixed { exponent as usize + 1 } else { 1 };
    out[0] = first;
    out[1..17].copy_from_slice(&rest.to_le_bytes());
    out[whole] = b'.';
    let fraction = rest.unbounded_shr(8 * (whole as u32 - 1));
    out[whole + 1..][..16].copy_from_slice(&fraction.to_le_bytes());

    let length = if count > whole { count + 1 } else { whole };
    if is_fixed {
        return length;
    }

    // An exponent has at least two digits.
    out[length..][..3].copy_from_slice(if exponent < 0 { b"e-0" } else { b"e+0" });
    let start = length + if exponent.abs() < 10 { 3 } else { 2 };
    start + short_integer(&mut out[start..], exponent.unsigned_abs().into())
}

/// The first `PRECISION` digits of the positive value with these bits, and the first one's power
/// of ten. `None` when the value lies too near a tie for 128 bits to decide.
#[inline(always)]
fn round_quickly<const PRECISION: u32>(bits: u64) -> Option<(u64, i32)> {
    if bits >> 52 == 0 {
        return None;
    }

    // The value is `mantissa` / 2^63 × 2^`binary`.
    let mantissa = u128::from(bits << 11 | 1 << 63);
    let binary = (bits >> 52) as i32 - 1023;

    let scaled = |exponent: i32| {
        let power = PRECISION as i32 - 1 - exponent;
        let factor = POWERS_OF_TEN[(power - LOWEST_POWER) as usize];
        let product = mantissa * (factor >> 64) + ((mantissa * u128::from(factor as u64)) >> 64);

        // 1741647 / 2^19 is log2(10). What remains has 64 bits after the binary point.
        let fixed = product >> (62 - binary - ((power * 1_741_647) >> 19));
        let near_tie = (fixed as u64).wrapping_sub((1 << 63) - 16) < 32;
        if near_tie { None } else { Some(((fixed + (1 << 63)) >> 64) as u64) }
    };

    // 315653 / 2^20 is log10(2); the estimate is right or one too low.
    let exponent = (binary * 315_653) >> 20;
    match scaled(exponent)? {
        digits if digits < 10u64.pow(PRECISION) => Some((digits, exponent)),
        _ => Some((scaled(exponent + 1)?, exponent + 1)),
    }
}

#[cold]
fn round_exactly(bits: u64, precision: u32) -> (u64, i32) {
    let value = f64::from_bits(bits);
    let text = float_mode::standard(|| format!("{value:.*e}", precision as usize - 1));
    let (mantissa, exponent) = text.split_once('e').expect("the format has an exponent");

    let digits = mantissa.bytes().filter(u8::is_ascii_digit);
    let digits = digits.fold(0, |sum, digit| sum * 10 + u64::from(digit - b'0'));
    (digits, exponent.parse().expect("the exponent is an integer"))
}

const LOWEST_POWER: i32 = -310;
const HIGHEST_POWER: i32 = 325;
const POWER_COUNT: usize = (HIGHEST_POWER - LOWEST_POWER + 1) as usize;

/// The leading 128 bits of each power of ten.
static POWERS_OF_TEN: [u128; POWER_COUNT] = {
    // Five limbs, the most significant first, with room above to multiply by ten.
    const ONE: [u64; 5] = [1, 0, 0, 0, 0];

    const fn times(mut limbs: [u64; 5], factor: u64) -> [u64; 5] {
        let mut at = 5;
        let mut carry = 0;
        while at > 0 {
            at -= 1;
            let product = limbs[at] as u128 * factor as u128 + carry;
            limbs[at] = product as u64;
            carry = product >> 64;
        }
        limbs
    }

    const fn over(mut limbs: [u64; 5], divisor: u64) -> [u64; 5] {
        let mut at = 0;
        let mut remainder = 0;
        while at < 5 {
            let dividend = remainder << 64 | limbs[at] as u128;
            limbs[at] = (dividend / divisor as u128) as u64;
            remainder = dividend % divisor as u128;
            at += 1;
        }
        limbs
    }

    /// Scales by a power of two into [1, 2).
    const fn normal(limbs: [u64; 5]) -> [u64; 5] {
        over(limbs, 1 << limbs[0].ilog2())
    }

    const fn leading(limbs: [u64; 5]) -> u128 {
        1 << 127 | (limbs[1] as u128) << 63 | limbs[2] as u128 >> 1
    }

    let mut table = [0; POWER_COUNT];
    let mut up = ONE;
    let mut down = ONE;
    let mut power = 0;
    while power <= HIGHEST_POWER {
        table[(power - LOWEST_POWER) as usize] = leading(up);
        if -power >= LOWEST_POWER {
            table[(-power - LOWEST_POWER) as usize] = leading(down);
        }

        up = normal(times(up, 10));
        down = normal(over(times(down, 16), 10));
        power += 1;
    }
    table
};
