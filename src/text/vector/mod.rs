//! The loops that look at every byte of a text file. Vector code is chosen at run time; the
//! portable code gives the same results.

#[cfg(target_arch = "x86_64")]
mod avx2;
pub(super) mod portable;

use crate::rows::Scalar;

/// Entries past the last token that [`token_starts`] may overwrite.
pub(super) const STARTS_SLACK: usize = 36;

/// Calls the vector version of a function where the processor has it.
macro_rules! dispatch {
    ($function:ident($($argument:expr),*)) => {{
        #[cfg(target_arch = "x86_64")]
        if avx2::is_available() {
            // SAFETY: the processor has the features that the function is compiled for.
            return unsafe { avx2::$function($($argument),*) };
        }
        portable::$function($($argument),*)
    }};
}

/// Counts the tokens of `text`, if all look like numbers: they hold only digits, signs, points
/// and exponent letters, and do not start with a letter.
pub(super) fn count_numbers(text: &[u8]) -> Option<usize> {
    dispatch!(count_numbers(text))
}

/// Notes where each token of `text` starts, and returns their number. `starts` must have room
/// for them and for [`STARTS_SLACK`] more.
pub(super) fn token_starts(text: &[u8], starts: &mut [u32]) -> usize {
    dispatch!(token_starts(text, starts))
}

/// Parses tokens into packed integers, up to the first that is not plain or does not fit.
/// Returns how many it took.
pub(super) fn parse_integers(text: &[u8], starts: &[u32], scalar: Scalar, out: &mut [u8]) -> usize {
    dispatch!(parse_integers(text, starts, scalar, out))
}

/// Spells packed integers: each one's digits, padded with blanks to eight bytes, and how many they
/// are. False if any is negative or has more digits.
pub(super) fn spell(
    packed: &[u8],
    scalar: Scalar,
    words: &mut [[u8; 8]],
    lengths: &mut [u64],
) -> bool {
    dispatch!(spell(packed, scalar, words, lengths))
}

/// Bit `i` is set where a token starts, given the blanks of 64 bytes and of the 64 before.
#[inline(always)]
fn starts_mask(blanks: u64, previous_blanks: u64) -> u64 {
    !blanks & (blanks << 1 | previous_blanks >> 63)
}

/// Calls `visit` on each 64 bytes of `text`, the last padded with blanks.
#[inline(always)]
fn for_each_block(text: &[u8], mut visit: impl FnMut(&[u8; 64])) {
    let (blocks, tail) = text.as_chunks::<64>();
    let mut last = [b' '; 64];
    last[..tail.len()].copy_from_slice(tail);
    for index in 0..text.len().div_ceil(64) {
        visit(blocks.get(index).unwrap_or(&last));
    }
}

/// The places of each byte's first four bits. No more tokens than that start in eight bytes.
static PLACES: [[u32; 4]; 256] = {
    let (mut table, mut byte) = ([[0; 4]; 256], 0);
    while byte < 256 {
        let (mut bits, mut found) = (byte, 0);
        while bits != 0 && found < 4 {
            table[byte][found] = bits.trailing_zeros();
            (bits, found) = (bits & (bits - 1), found + 1);
        }
        byte += 1;
    }
    table
};

/// [`token_starts`], given a way to find a block's blanks.
#[inline(always)]
fn collect_starts(text: &[u8], starts: &mut [u32], blanks_of: impl Fn(&[u8; 64]) -> u64) -> usize {
    let (mut count, mut base, mut previous) = (0, 0, u64::MAX);
    for_each_block(
        text,
        #[inline(always)]
        |block| {
            let blanks = blanks_of(block);
            let (room, mut found) = (&mut starts[count..][..STARTS_SLACK], 0);
            // Writing four at a time, needed or not, avoids a mispredicted branch. `found` stays
            // below 32, and the remainder tells the compiler so.
            for bits in starts_mask(blanks, previous).to_le_bytes() {
                let places = PLACES[usize::from(bits)].map(|place| base + place);
                room[found % 32..][..4].copy_from_slice(&places);
                (found, base) = (found + bits.count_ones() as usize, base + 8);
            }
            (count, previous) = (count + found, blanks);
        },
    );
    count
}
