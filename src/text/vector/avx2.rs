//! The byte loops with AVX2, 32 bytes or eight integers at a time.

use std::arch::x86_64::*;

use bytemuck::{cast, pod_read_unaligned};

use super::blocks::{collect_starts, for_each_block, starts_mask};
use super::portable;
use crate::rows::Scalar;

#[inline]
pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

/// Marks the bytes that are at most `bound`, unsigned.
#[inline]
#[target_feature(enable = "avx2")]
fn at_most(bytes: __m256i, bound: u8) -> __m256i {
    _mm256_cmpeq_epi8(_mm256_min_epu8(bytes, _mm256_set1_epi8(bound as i8)), bytes)
}

/// One bit for each byte of `block` that `test` marks.
#[inline]
#[target_feature(enable = "avx2")]
fn mask_of(block: &[u8; 64], test: impl Fn(__m256i) -> __m256i) -> u64 {
    let [low, high] = cast::<_, [__m256i; 2]>(*block);
    let bits = |half| u64::from(_mm256_movemask_epi8(test(half)) as u32);
    bits(low) | bits(high) << 32
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(super) fn count_numbers(text: &[u8]) -> Option<usize> {
    // A byte may occur in a number if the entries for its two halves share a bit. The bits
    // stand for tabs and line ends (1), space and signs (2), digits (4) and exponents (8).
    const BY_LOW: [u8; 16] = [6, 4, 4, 4, 12, 12, 4, 4, 4, 5, 1, 2, 0, 3, 2, 0];
    const BY_HIGH: [u8; 16] = [1, 0, 2, 4, 8, 0, 8, 0, 0, 0, 0, 0, 0, 0, 0, 0];

    let foreign = |bytes| {
        let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(15));
        let low = _mm256_shuffle_epi8(cast([BY_LOW; 2]), bytes);
        let shared = _mm256_and_si256(low, _mm256_shuffle_epi8(cast([BY_HIGH; 2]), high));
        _mm256_cmpeq_epi8(shared, _mm256_setzero_si256())
    };

    let mut count = 0;
    let mut misfits = 0;
    let mut previous_blanks = u64::MAX;
    for_each_block(text, |block| {
        let blanks = mask_of(block, |bytes| at_most(bytes, b' '));
        let starts = starts_mask(blanks, previous_blanks);

        // Of the bytes that a number may hold, only letters have bit 6. The shift makes it the sign.
        let letters = mask_of(block, |bytes| _mm256_slli_epi16::<1>(bytes));

        misfits |= mask_of(block, foreign) | (starts & letters);
        count += starts.count_ones() as usize;
        previous_blanks = blanks;
    });

    if misfits == 0 { Some(count) } else { None }
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(super) fn token_starts(text: &[u8], starts: &mut [u32]) -> usize {
    collect_starts(text, starts, |block| mask_of(block, |bytes| at_most(bytes, b' ')))
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(super) fn parse_integers(text: &[u8], starts: &[u32], scalar: Scalar, out: &mut [u8]) -> usize {
    let size = scalar.size();
    let mut done = 0;

    for eight in starts.as_chunks::<8>().0 {
        let out = &mut out[done * size..][..8 * size];
        let taken = match eight_integers(text, eight) {
            Some(values) if scalar == Scalar::I32 => {
                out.copy_from_slice(&cast::<_, [u8; 32]>(values));
                8
            }
            Some(values) => {
                let halves = cast::<_, [__m128i; 2]>(values);
                let wide = [_mm256_cvtepu32_epi64(halves[0]), _mm256_cvtepu32_epi64(halves[1])];
                out.copy_from_slice(&cast::<_, [u8; 64]>(wide));
                8
            }
            None if long_integers(text, eight, scalar, out).is_some() => 8,
            None => portable::parse_integers(text, eight, scalar, out),
        };

        done += taken;
        if taken < 8 {
            return done;
        }
    }
    done + portable::parse_integers(text, &starts[done..], scalar, &mut out[done * size..])
}

/// Eight tokens as 32-bit integers, if each is one to seven digits.
#[inline]
#[target_feature(enable = "avx2")]
fn eight_integers(text: &[u8], starts: &[u32; 8]) -> Option<__m256i> {
    // Words in an array may stay in memory, where a wide load would wait for each narrow store.
    let word = |token: usize| word_at(text, starts[token]);

    // Packing works within 128-bit halves; this order makes the result come out in sequence.
    let first = four_integers(_mm256_setr_epi64x(word(0)?, word(1)?, word(4)?, word(5)?));
    let second = four_integers(_mm256_setr_epi64x(word(2)?, word(3)?, word(6)?, word(7)?));

    let faults = _mm256_or_si256(first.faults, second.faults);
    let values = join_fours(first.fours, second.fours);
    if is_zero(faults) { Some(values) } else { None }
}

/// The eight bytes from `start` on, if the text has them.
// As a call, this costs a tenth of all text reading.
#[inline(always)]
fn word_at(text: &[u8], start: u32) -> Option<i64> {
    let start = start as usize;
    let bytes = text.get(start..start + 8)?;

    Some(i64::from_le_bytes(*bytes.first_chunk()?))
}

/// From digits, one to a byte, to numbers of four digits, one to each 32 bits.
#[inline]
#[target_feature(enable = "avx2")]
fn join_digits(digits: __m256i) -> __m256i {
    let pairs = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10));
    _mm256_madd_epi16(pairs, _mm256_set1_epi32(1 << 16 | 100))
}

/// From two vectors of numbers of four digits to one of numbers of eight.
#[inline]
#[target_feature(enable = "avx2")]
fn join_fours(first: __m256i, second: __m256i) -> __m256i {
    _mm256_madd_epi16(_mm256_packus_epi32(first, second), _mm256_set1_epi32(1 << 16 | 10_000))
}

#[inline]
#[target_feature(enable = "avx2")]
fn is_zero(bits: __m256i) -> bool {
    _mm256_testz_si256(bits, bits) == 1
}

/// Stores eight tokens, if each is one to fifteen digits and fits.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn long_integers(text: &[u8], starts: &[u32; 8], scalar: Scalar, out: &mut [u8]) -> Option<()> {
    for (four, out) in starts.as_chunks::<4>().0.iter().zip(out.chunks_exact_mut(4 * scalar.size()))
    {
        let even = two_long_integers(text, four[0], four[2])?;
        let odd = two_long_integers(text, four[1], four[3])?;

        // Each 64-bit lane holds the upper eight digits, and then the lower eight.
        let halves = join_fours(even, odd);
        let high = _mm256_mul_epu32(halves, _mm256_set1_epi64x(100_000_000));
        let values = _mm256_add_epi64(high, _mm256_srli_epi64::<32>(halves));

        if scalar == Scalar::I64 {
            out.copy_from_slice(&cast::<_, [u8; 32]>(values));
        } else if _mm256_testz_si256(values, _mm256_set1_epi64x(!i64::from(i32::MAX))) == 1 {
            let narrow = _mm256_permutevar8x32_epi32(values, cast([0, 2, 4, 6, 0, 0, 0, 0]));
            out.copy_from_slice(&cast::<_, [u8; 32]>(narrow)[..16]);
        } else {
            return None;
        }
    }
    Some(())
}

/// Two tokens, each as four numbers of four digits in a 128-bit half.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn two_long_integers(text: &[u8], first: u32, second: u32) -> Option<__m256i> {
    // Sixteen of these, from a token's length on, move its digits to the end and clear the rest.
    static MOVES: [u8; 32] = *b"\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\
                               \x00\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b\x0c\x0d\x0e\x0f";
    let load = |bytes: &[u8], at: u32| {
        Some(cast::<[u8; 16], __m128i>(*bytes.get(at as usize..)?.first_chunk()?))
    };

    let bytes = _mm256_setr_m128i(load(text, first)?, load(text, second)?);
    let blanks = _mm256_movemask_epi8(at_most(bytes, b' ')) as u32;
    let lengths = [blanks & 0xffff, blanks >> 16].map(u32::trailing_zeros);

    let moves = _mm256_setr_m128i(load(&MOVES, lengths[0])?, load(&MOVES, lengths[1])?);
    let digits = _mm256_shuffle_epi8(_mm256_xor_si256(bytes, _mm256_set1_epi8(0x30)), moves);

    let faults = _mm256_subs_epu8(digits, _mm256_set1_epi8(9));
    let fours = join_digits(digits);
    if is_zero(faults) { Some(fours) } else { None }
}

struct ShortTokens {
    /// Each token as two numbers of four digits.
    fours: __m256i,
    /// Not zero if a token fills its lane or holds anything but digits.
    faults: __m256i,
}

/// Parses the token at the start of each 64-bit lane.
#[inline]
#[target_feature(enable = "avx2")]
fn four_integers(words: __m256i) -> ShortTokens {
    let zero = _mm256_setzero_si256();
    let blanks = at_most(words, b' ');

    // Subtracting one sets the bytes before the first blank. The shift drops all the others.
    let in_token = _mm256_andnot_si256(blanks, _mm256_add_epi64(blanks, _mm256_set1_epi64x(-1)));
    let spare_bits = _mm256_sad_epu8(_mm256_andnot_si256(in_token, _mm256_set1_epi8(8)), zero);
    let digits = _mm256_sllv_epi64(_mm256_xor_si256(words, _mm256_set1_epi8(0x30)), spare_bits);

    let too_long = _mm256_cmpeq_epi64(blanks, zero);
    let faults = _mm256_or_si256(too_long, _mm256_subs_epu8(digits, _mm256_set1_epi8(9)));
    ShortTokens { fours: join_digits(digits), faults }
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(super) fn spell(
    packed: &[u8],
    scalar: Scalar,
    words: &mut [[u8; 8]],
    lengths: &mut [u64],
) -> bool {
    let mut faults = _mm256_setzero_si256();
    let mut done = 0;

    let places = words.as_chunks_mut::<4>().0.iter_mut().zip(lengths.as_chunks_mut::<4>().0);
    for (four, (words, lengths)) in packed.chunks_exact(4 * scalar.size()).zip(places) {
        let values = match scalar {
            Scalar::I32 => _mm256_cvtepi32_epi64(pod_read_unaligned(four)),
            _ => pod_read_unaligned(four),
        };

        // A value out of range sets the sign bit of one of the two.
        let margins = _mm256_sub_epi64(_mm256_set1_epi64x(99_999_999), values);
        faults = _mm256_or_si256(faults, _mm256_or_si256(values, margins));

        // The last digit never counts as a leading zero, so that 0 is spelled too.
        let digits = eight_digits(values);
        let last = _mm256_set1_epi64x(1 << 56);
        let zeros = _mm256_cmpeq_epi8(_mm256_or_si256(digits, last), _mm256_setzero_si256());

        // Adding one carries through the leading zeros, and through no others.
        let leading = _mm256_andnot_si256(_mm256_add_epi64(zeros, _mm256_set1_epi64x(1)), zeros);
        let spare =
            _mm256_sad_epu8(_mm256_and_si256(leading, _mm256_set1_epi8(1)), _mm256_setzero_si256());

        // The digits become characters and move to the front, and blanks fill the rest.
        let text = _mm256_or_si256(digits, _mm256_set1_epi8(0x30));
        let text = _mm256_srlv_epi64(text, _mm256_slli_epi64::<3>(spare));
        *words = cast(_mm256_or_si256(text, _mm256_set1_epi8(0x20)));
        *lengths = cast(_mm256_sub_epi64(_mm256_set1_epi64x(8), spare));
        done += 4;
    }

    let rest = &packed[done * scalar.size()..];
    _mm256_movemask_pd(cast(faults)) == 0
        && portable::spell(rest, scalar, &mut words[done..], &mut lengths[done..])
}

/// The digits of each 64-bit lane, one to a byte. Each step halves the lanes, dividing by way of a
/// scaled reciprocal.
#[inline]
#[target_feature(enable = "avx2")]
fn eight_digits(values: __m256i) -> __m256i {
    let high = _mm256_srli_epi64::<40>(_mm256_mul_epu32(values, _mm256_set1_epi64x(109_951_163)));
    let low = _mm256_sub_epi64(values, _mm256_mul_epu32(high, _mm256_set1_epi64x(10_000)));
    let fours = _mm256_or_si256(high, _mm256_slli_epi64::<32>(low));

    let high = _mm256_srli_epi16::<3>(_mm256_mulhi_epu16(fours, _mm256_set1_epi16(5243)));
    let low = _mm256_sub_epi16(fours, _mm256_mullo_epi16(high, _mm256_set1_epi16(100)));
    let pairs = _mm256_or_si256(high, _mm256_slli_epi32::<16>(low));

    let high = _mm256_mulhi_epu16(pairs, _mm256_set1_epi16(6554));
    let low = _mm256_sub_epi16(pairs, _mm256_mullo_epi16(high, _mm256_set1_epi16(10)));
    _mm256_or_si256(high, _mm256_slli_epi16::<8>(low))
}
