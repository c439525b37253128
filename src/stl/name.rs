//! The names of solids. A name is the rest of a line, and the format has no way to quote it.

use std::borrow::Cow;

use super::words::Words;
use crate::text::is_blank;

/// Gmsh reads a line into 256 bytes, and would take what is left over for the next line.
const LONGEST_NAME: usize = 240;

/// What a reader gets back for a solid of this name.
pub(crate) fn stored_name(name: &str) -> Cow<'_, str> {
    let is_space = |character: char| character == ' ' || character.is_control();

    let name = name.trim_start_matches(is_space);
    let name = &name[..name.floor_char_boundary(LONGEST_NAME)];
    let mut name = Cow::Borrowed(name.trim_end_matches(is_space));

    if name.contains(char::is_control) {
        name = Cow::Owned(name.replace(char::is_control, " "));
    }
    if holds_facet(name.as_bytes()) {
        name = Cow::Owned(name.replace(' ', "_"));
    }
    name
}

/// Whether a line holds the end of a facet. Taking such a line for a name would lose a triangle.
pub(super) fn holds_facet(line: &[u8]) -> bool {
    let mut words = Words::new(line);
    while words.remaining() > 0 {
        if words.next_word().eq_ignore_ascii_case(b"endloop") && words.take(b"endfacet") {
            return true;
        }
    }
    false
}

/// `text` without the blanks at its ends, among which is the NUL that some programs write.
pub(super) fn trimmed(text: &[u8]) -> &[u8] {
    let end = text.iter().rposition(|&byte| !is_blank(byte)).map_or(0, |last| last + 1);
    let start = text[..end].iter().position(|&byte| !is_blank(byte)).unwrap_or(0);
    &text[start..end]
}
