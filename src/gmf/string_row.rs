//! A row of `Comments`, `ReferenceStrings` or `IRefGroups`, and its bytes in either encoding.

use super::Keyword;
use crate::Encoding;
use crate::error::{Error, Result};
use crate::rows::{Scalar, Value};
use crate::text;

/// The room for a string in a binary file, its terminator included.
pub(crate) const STRING_BYTES: usize = 256;

/// In text, Mmg and libMeshb look for keywords in every line, up to a `#`. A conversion puts this
/// before a string in which they would find one, and reading takes it off.
const SHIELD: &[u8] = b"#= ";

/// Mmg and ParMmg take any word that starts so for a keyword.
const MMG_PREFIXES: [&str; 18] = [
    "Corners",
    "Dimension",
    "Edges",
    "End",
    "MeshVersionFormatted",
    "NormalAtVertices",
    "Normals",
    "NumberOfPartitions",
    "Parallel",
    "Pentahedra",
    "Prisms",
    "Quadrilaterals",
    "Required",
    "Ridges",
    "SolAtVertices",
    "Tetrahedra",
    "Triangles",
    "Vertices",
];

/// Mmg reads a longer word as several.
const MMG_WORD_BYTES: usize = 127;

impl Keyword {
    /// What a row's string takes in a binary file; 0 if it has none.
    pub(super) fn string_bytes(self) -> usize {
        if self.has_string() { STRING_BYTES } else { 0 }
    }
}

/// A row of a keyword that has a string.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StringRow {
    /// None in `Comments`; the keyword and the reference in `ReferenceStrings`; the index, the
    /// keyword and the size in `IRefGroups`.
    pub integers: Vec<i64>,
    /// The string as stored. The format names no encoding.
    pub bytes: Vec<u8>,
}

/// How a row with a string is printed.
#[derive(Clone, Copy)]
pub(super) struct LineStyle {
    /// Whether the keyword's count does not cover the row.
    pub(super) is_surplus: bool,
    /// Whether the line before is blank.
    pub(super) follows_blank: bool,
    /// Whether a blank follows every name of a group.
    pub(super) parts_names: bool,
}

impl StringRow {
    /// The string, read as UTF-8 or else as Latin-1.
    pub fn text(&self) -> String {
        text::decode(&self.bytes)
    }

    /// Hides the string from readers of text that would find a keyword in it.
    pub(super) fn shield(&mut self) {
        if needs_shield(&self.bytes) || is_shielded(&self.bytes) {
            self.bytes.splice(0..0, SHIELD.iter().copied());
        }
    }

    /// The inverse of [`StringRow::shield`].
    pub(super) fn unshield(&mut self) {
        if is_shielded(&self.bytes) {
            self.bytes.drain(..SHIELD.len());
        }
    }

    /// Makes the string one that the encoding holds as it is. Returns whether that changed it.
    pub(super) fn fit(&mut self, encoding: Encoding) -> bool {
        let fitting = match encoding {
            Encoding::Text => on_one_line(&self.bytes),
            Encoding::Binary => {
                let before_zero = self.bytes.split(|&byte| byte == 0).next().unwrap_or_default();
                cut(before_zero, STRING_BYTES - 1).to_vec()
            }
        };

        // libMeshb leaves the line's end on a string that it has read from text.
        let is_changed = fitting.trim_ascii_end() != self.bytes.trim_ascii_end();
        self.bytes = fitting;
        is_changed
    }

    /// The row as a line of a text file.
    pub(super) fn to_line(&self, keyword: Keyword, style: LineStyle) -> Vec<u8> {
        let mut string = on_one_line(&self.bytes);

        // A reader takes such a line for prose, in which a keyword would count.
        let is_prose = style.is_surplus && keyword != Keyword::ReferenceStrings;
        if is_prose && string.split(|&byte| text::is_blank(byte) || byte == b'#').any(is_keyword) {
            string.splice(0..0, *b"# ");
        } else if style.follows_blank && is_keyword(string.trim_ascii()) {
            // Comments that are fewer than announced end in just this way.
            string.splice(0..0, SHIELD.iter().copied());
        }

        let integers: String = self.integers.iter().map(|integer| format!("{integer} ")).collect();
        if keyword != Keyword::IRefGroups {
            return [integers.as_bytes(), &string, b"\n"].concat();
        }

        // Today's libMeshb puts nothing between the name and the index. That stays where it reads
        // back.
        let ends_like_number = |last: &u8| last.is_ascii_digit() || b"-+ ".contains(last);
        if style.parts_names || string.last().is_some_and(ends_like_number) {
            string.push(b' ');
        }
        [&string, integers.as_bytes(), b"\n"].concat()
    }

    /// The row as a binary file stores it.
    pub(super) fn to_packed(&self, keyword: Keyword, integer: Scalar) -> Result<Vec<u8>> {
        let length = self.bytes.len();
        let longest = STRING_BYTES - 1;
        if length > longest {
            return Err(Error::overflow(format_args!(
                "a string of {length} bytes is longer than {longest}"
            )));
        }

        let mut integers = vec![0; self.integers.len() * integer.size()];
        for (bytes, &value) in integers.chunks_mut(integer.size()).zip(&self.integers) {
            integer.put(Value::Integer(value), bytes)?;
        }

        let mut string = self.bytes.clone();
        string.resize(STRING_BYTES, 0);

        let parts =
            if keyword == Keyword::IRefGroups { [string, integers] } else { [integers, string] };
        Ok(parts.concat())
    }
}

/// Other strings may start in the same way, and keep that start.
fn is_shielded(string: &[u8]) -> bool {
    let Some(rest) = string.strip_prefix(SHIELD) else { return false };
    needs_shield(rest) || rest.split(|&byte| text::is_blank(byte)).any(is_keyword)
}

fn needs_shield(string: &[u8]) -> bool {
    let is_taken_for_keyword = |word: &[u8]| {
        let known = keyword_named(word).or_else(|| Keyword::foreign_named(word));
        known.is_some_and(|keyword| keyword.name().as_bytes() == word)
            || MMG_PREFIXES.iter().any(|prefix| word.starts_with(prefix.as_bytes()))
    };

    let words = string.split(|&byte| text::is_blank(byte));
    words.flat_map(|word| word.chunks(MMG_WORD_BYTES)).any(is_taken_for_keyword)
}

/// At most `room` bytes of a string, without half a UTF-8 character.
pub(crate) fn cut(bytes: &[u8], room: usize) -> &[u8] {
    let mut length = room.min(bytes.len());

    if let Ok(text) = std::str::from_utf8(bytes) {
        while !text.is_char_boundary(length) {
            length -= 1;
        }
    }
    &bytes[..length]
}

/// Drops the line ends after a string, and turns those within it into blanks.
fn on_one_line(string: &[u8]) -> Vec<u8> {
    let is_line_end = |byte: &u8| b"\r\n".contains(byte);
    let trailing = string.iter().rev().take_while(|byte| is_line_end(byte)).count();

    let kept = &string[..string.len() - trailing];
    kept.iter().map(|byte| if is_line_end(byte) { b' ' } else { *byte }).collect()
}

pub(super) fn keyword_named(word: &[u8]) -> Option<Keyword> {
    std::str::from_utf8(word).ok().and_then(Keyword::from_name)
}

pub(super) fn is_keyword(word: &[u8]) -> bool {
    keyword_named(word).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(keyword: Keyword, integers: &[i64], string: &str, is_surplus: bool) -> Vec<u8> {
        let row = StringRow { integers: integers.to_vec(), bytes: string.into() };
        row.to_line(keyword, LineStyle { is_surplus, follows_blank: false, parts_names: false })
    }

    #[test]
    fn a_string_cannot_change_the_structure() {
        assert_eq!(line(Keyword::Comments, &[], "a\nEnd\r\n", false), b"a End\n");
        assert_eq!(line(Keyword::Comments, &[], "the End", true), b"# the End\n");
    }

    #[test]
    fn a_shield_comes_off_as_it_went_on() {
        let long = format!("{}Edges", "x".repeat(MMG_WORD_BYTES));
        let shielded = ["a Triangles", "Endwall", "Time", "#= Edges", "#= edges", &long];

        for string in shielded.into_iter().chain(["triangles", "Timely", "#= wall"]) {
            let mut row = StringRow { integers: Vec::new(), bytes: string.into() };
            row.shield();
            assert_eq!(row.text() != string, shielded.contains(&string), "{string}");

            row.unshield();
            assert_eq!(row.text(), string);
        }
    }

    #[test]
    fn a_name_is_parted_from_its_index_only_where_they_would_merge() {
        assert_eq!(line(Keyword::IRefGroups, &[1, 6, 2], "wing", false), b"wing1 6 2 \n");
        assert_eq!(line(Keyword::IRefGroups, &[1, 6, 2], "wing7", false), b"wing7 1 6 2 \n");
    }
}
