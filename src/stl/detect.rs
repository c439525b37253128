//! Telling STL from other formats, and its text from its binary.
//!
//! Binary STL has no magic number, and its title may begin with `solid` as a text file does. So
//! the size decides first, and what follows the first line next.

use super::layout;
use super::words::{Words, ends_line};
use crate::Encoding;
use crate::error::{Error, Result};
use crate::io::Source;
use crate::text::{self, parse};

/// How much of a file is looked at.
const HEAD_BYTES: usize = 4 << 10;

/// Whether the content alone shows a file to be STL.
pub(crate) fn looks_like_stl(source: &Source) -> Result<bool> {
    let head = source.head(HEAD_BYTES)?;
    if layout::fills(&head, source.len()) {
        return Ok(!is_text(&head) && !has_other_signature(&head));
    }

    Ok(begins_with_solid(&letters(&head)) && goes_on_as_stl(&head))
}

/// The encoding of a file that is to be read as STL, even if it is damaged.
pub(super) fn encoding(source: &Source) -> Result<Encoding> {
    let head = source.head(HEAD_BYTES)?;
    if layout::fills(&head, source.len()) {
        return Ok(Encoding::Binary);
    }

    let letters = letters(&head);
    let is_text = is_text(&head);
    if begins_with_solid(&letters) && (is_text || goes_on_as_stl(&head)) {
        return Ok(Encoding::Text);
    }
    if !is_text {
        return Ok(Encoding::Binary);
    }

    if let Some(what) = text::foreign_content(&letters) {
        let error = Error::unsupported(format_args!("not an STL file: it is {what}"));
        return Err(error.in_file(source.path()));
    }

    // A no-break space is a likely cause, so the word keeps all its letters if those are UTF-8.
    let shown = head.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let shown = if shown.is_empty() || head.contains(&0) { &letters } else { shown.as_bytes() };
    let error = parse::unexpected("\"solid\"", Words::new(shown).next_word());
    Err(source.at_line(0, error))
}

/// The ASCII characters of `head`. This sees through a byte-order mark and UTF-16.
fn letters(head: &[u8]) -> Vec<u8> {
    head.iter().copied().filter(|&byte| byte != 0 && byte.is_ascii()).collect()
}

/// A binary file fails this by its count and its attribute bytes. A single NUL may be UTF-16.
fn is_text(head: &[u8]) -> bool {
    if head.starts_with(b"\xff\xfe") || head.starts_with(b"\xfe\xff") {
        return true;
    }

    let has_control = head.iter().any(|byte| (1..b'\t').contains(byte));
    !has_control && memchr::memmem::find(head, b"\0\0").is_none()
}

fn begins_with_solid(letters: &[u8]) -> bool {
    Words::new(letters).take(b"solid")
}

/// Whether the line after the first begins with a word that may follow `solid`.
fn goes_on_as_stl(head: &[u8]) -> bool {
    let letters = letters(head);
    let mut words = Words::new(&letters);
    words.next_word();
    words.take_until(ends_line);

    if words.take(b"facet") {
        return true;
    }

    // A binary file that begins with `solid` may have `endsolid` after its facets.
    is_text(head) && (words.take(b"endsolid") || words.take(b"solid") || words.take(b"color"))
}

/// Whether `head` begins as another mesh format does. A small file of such a format may have, by
/// chance, a number after its 80th byte that matches its size.
fn has_other_signature(head: &[u8]) -> bool {
    // GMF in either byte order, MSH, and IGA.
    const SIGNATURES: [&[u8]; 4] = [b"\x01\0\0\0", b"\0\0\0\x01", b"$MeshFormat", b"#TSS"];

    // STH and Star-Mesh begin with their page size.
    let first_word = head.first_chunk().map_or(0, |&bytes| u64::from_le_bytes(bytes));

    first_word.is_power_of_two() || SIGNATURES.iter().any(|signature| head.starts_with(signature))
}
