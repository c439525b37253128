//! What both versions share: text as blocks of 64 bytes, with one bit of a mask for each byte.
#![forbid(unsafe_code)]

/// Entries past the last token that [`collect_starts`] may overwrite.
pub(in crate::text) const STARTS_SLACK: usize = 36;

/// Bit `i` is set where a token starts, given the blanks of 64 bytes and of the 64 before.
#[inline(always)]
pub(super) fn starts_mask(blanks: u64, previous_blanks: u64) -> u64 {
    !blanks & (blanks << 1 | previous_blanks >> 63)
}

/// Calls `visit` on each 64 bytes of `text`, the last padded with blanks.
#[inline(always)]
pub(super) fn for_each_block(text: &[u8], mut visit: impl FnMut(&[u8; 64])) {
    let (blocks, tail) = text.as_chunks::<64>();
    let mut last = [b' '; 64];
    last[..tail.len()].copy_from_slice(tail);

    for index in 0..text.len().div_ceil(64) {
        visit(blocks.get(index).unwrap_or(&last));
    }
}

/// The places of each byte's first four bits. No more tokens than that start in eight bytes.
static PLACES: [[u32; 4]; 256] = {
    let mut table = [[0; 4]; 256];

    let mut byte = 0;
    while byte < 256 {
        let mut bits = byte;
        let mut found = 0;
        while bits != 0 && found < 4 {
            table[byte][found] = bits.trailing_zeros();
            bits &= bits - 1;
            found += 1;
        }
        byte += 1;
    }
    table
};

/// Notes where each token starts and returns their number, given a way to find a block's blanks.
#[inline(always)]
pub(super) fn collect_starts(
    text: &[u8],
    starts: &mut [u32],
    blanks_of: impl Fn(&[u8; 64]) -> u64,
) -> usize {
    let mut count = 0;
    let mut base = 0;
    // The text is taken to follow a blank.
    let mut previous_blanks = u64::MAX;

    for_each_block(
        text,
        #[inline(always)]
        |block| {
            let blanks = blanks_of(block);
            let room = &mut starts[count..][..STARTS_SLACK];

            // Writing four at a time, needed or not, avoids a mispredicted branch. `found` stays
            // below 32, and the remainder tells the compiler so.
            let mut found = 0;
            for bits in starts_mask(blanks, previous_blanks).to_le_bytes() {
                let places = PLACES[usize::from(bits)].map(|place| base + place);
                room[found % 32..][..4].copy_from_slice(&places);
                found += bits.count_ones() as usize;
                base += 8;
            }

            count += found;
            previous_blanks = blanks;
        },
    );
    count
}
