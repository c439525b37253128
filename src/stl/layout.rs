//! Where things lie in a binary file: a title, a count, and that many facets, all little-endian.

use std::ops::Range;

/// The three corners of a triangle, as a facet lists them.
pub(super) type Corners = [[f64; 3]; 3];

/// Free text, which the count follows as 32 bits.
pub(super) const TITLE_BYTES: usize = 80;
pub(super) const HEADER_BYTES: usize = TITLE_BYTES + 4;

/// A facet is a normal and three corners as 32-bit reals, then two bytes that some programs use
/// for a colour.
pub(super) const FACET_BYTES: usize = 50;
pub(super) const NORMAL: Range<usize> = 0..12;
pub(super) const CORNERS: Range<usize> = 12..48;
pub(super) const ATTRIBUTES: Range<usize> = 48..50;

/// The number of facets that the header at the start of `bytes` announces, if it is whole.
pub(super) fn count(bytes: &[u8]) -> Option<u64> {
    let word = bytes.get(TITLE_BYTES..)?.first_chunk()?;
    Some(u32::from_le_bytes(*word).into())
}

/// Whether the header at the start of `bytes` and its facets take exactly `length` bytes.
pub(super) fn fills(bytes: &[u8], length: u64) -> bool {
    count(bytes).is_some_and(|count| HEADER_BYTES as u64 + count * FACET_BYTES as u64 == length)
}
