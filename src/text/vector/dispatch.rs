//! What each loop does, and the choice between its two versions.

#[cfg(target_arch = "x86_64")]
use super::avx2;
use super::portable;
use crate::rows::Scalar;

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
pub(in crate::text) fn count_numbers(text: &[u8]) -> Option<usize> {
    dispatch!(count_numbers(text))
}

/// Notes where each token of `text` starts, and returns their number. `starts` must have room
/// for them and for `STARTS_SLACK` more.
pub(in crate::text) fn token_starts(text: &[u8], starts: &mut [u32]) -> usize {
    dispatch!(token_starts(text, starts))
}

/// Parses tokens into packed integers, up to the first that is not plain or does not fit.
/// Returns how many it took.
pub(in crate::text) fn parse_integers(
    text: &[u8],
    starts: &[u32],
    scalar: Scalar,
    out: &mut [u8],
) -> usize {
    dispatch!(parse_integers(text, starts, scalar, out))
}

/// Spells packed integers: each one's digits, padded with blanks to eight bytes, and how many they
/// are. False if any is negative or has more digits.
pub(in crate::text) fn spell(
    packed: &[u8],
    scalar: Scalar,
    words: &mut [[u8; 8]],
    lengths: &mut [u64],
) -> bool {
    dispatch!(spell(packed, scalar, words, lengths))
}
