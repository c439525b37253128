//! Refusing a binary file that has been saved as text. Its facets are shifted, and what sticks out
//! at its end would pass for trailing bytes.

use super::layout::{self, FACET_BYTES, HEADER_BYTES};
use crate::error::Result;
use crate::io::Source;
use crate::text::resaved::{Resaving, count_if_all_crlf, is_recoded};

/// How much is looked at in one go.
const WINDOW_BYTES: usize = 16 << 10;

pub(super) fn refuse_resaved(source: &Source) -> Result<()> {
    let head = source.head(WINDOW_BYTES)?;
    if layout::fills(&head, source.len()) {
        return Ok(());
    }

    if has_longer_line_ends(source, &head)? {
        return Err(Resaving::LineEnds.error().in_file(source.path()));
    }
    if has_recoded_facets(&head) {
        return Err(Resaving::Recoding.error().in_file(source.path()));
    }
    Ok(())
}

/// Whether the size would be right if each CRLF were a line feed.
fn has_longer_line_ends(source: &Source, head: &[u8]) -> Result<bool> {
    let Some(added) = added_returns(source)? else {
        return Ok(false);
    };

    // The title and the count may have grown too.
    let kept = head.array_windows().filter(|&pair| pair != b"\r\n");
    let header: Vec<u8> = kept.map(|&[byte, _]| byte).take(HEADER_BYTES).collect();
    Ok(layout::fills(&header, source.len() - added))
}

/// The number of line feeds, if each follows a carriage return. One at the very end is left out,
/// since many a whole file has had a line end added there.
fn added_returns(source: &Source) -> Result<Option<u64>> {
    let end = source.len().saturating_sub(1);
    let mut buffer = [0; WINDOW_BYTES];
    let mut total = 0;

    // The windows overlap by a byte, so that each pair is whole in one.
    for start in (0..end).step_by(WINDOW_BYTES - 1) {
        let length = (end - start).min(WINDOW_BYTES as u64);
        let window = &mut buffer[..length as usize];
        source.read_at(start, window)?;

        let Some(count) = count_if_all_crlf(window) else {
            return Ok(None);
        };
        total += count as u64;
    }
    Ok(Some(total))
}

/// Only the counted facets are looked at, since the title and trailing bytes may well be UTF-8.
fn has_recoded_facets(head: &[u8]) -> bool {
    let Some(count) = layout::count(head) else {
        return false;
    };

    let end = HEADER_BYTES as u64 + count * FACET_BYTES as u64;
    let end = end.min(head.len() as u64) as usize;
    is_recoded(&head[HEADER_BYTES..end])
}
