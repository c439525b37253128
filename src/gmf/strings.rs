//! The keywords whose rows hold a string: `Comments`, `ReferenceStrings` and `IRefGroups`.

use super::{Header, Keyword, Section};
use crate::error::{Error, Result};
use crate::io::{Source, Words};
use crate::memory;
use crate::rows::{Scalar, Value};
use crate::text::{self, Scanner, parse};

/// The room for a string in a binary file, its terminator included.
pub(crate) const STRING_BYTES: usize = 256;

/// These rows are held in memory, so their number is bounded.
const MOST_ROWS: u64 = 1 << 20;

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
    /// Whether a blank follows every name of a group.
    pub(super) parts_names: bool,
}

impl StringRow {
    /// The string, read as UTF-8 or else as Latin-1.
    pub fn text(&self) -> String {
        text::decode(&self.bytes)
    }

    /// The row as a line of a text file.
    pub(super) fn to_line(&self, keyword: Keyword, style: LineStyle) -> Vec<u8> {
        let is_line_end = |byte: &u8| b"\r\n".contains(byte);
        let length = self.bytes.iter().rposition(|byte| !is_line_end(byte)).map_or(0, |at| at + 1);
        let flat = |byte: &u8| if is_line_end(byte) { b' ' } else { *byte };
        let mut string: Vec<u8> = self.bytes[..length].iter().map(flat).collect();
        // A reader takes such a line for prose, in which a keyword would count.
        let is_prose = style.is_surplus && keyword != Keyword::ReferenceStrings;
        if is_prose && string.split(|&byte| text::is_blank(byte) || byte == b'#').any(is_keyword) {
            string.splice(0..0, *b"# ");
        }
        let integers: String = self.integers.iter().map(|integer| format!("{integer} ")).collect();
        if keyword != Keyword::IRefGroups {
            return [integers.as_bytes(), &string, b"\n"].concat();
        }

        // Today's libMeshb puts nothing between the name and the index. That stays where it reads back.
        let ends_like_number = |last: &u8| last.is_ascii_digit() || b"-+ ".contains(last);
        if style.parts_names || string.last().is_some_and(ends_like_number) {
            string.push(b' ');
        }
        [&string, integers.as_bytes(), b"\n"].concat()
    }

    /// The row as a binary file stores it.
    pub(super) fn to_packed(&self, keyword: Keyword, integer: Scalar) -> Result<Vec<u8>> {
        if self.bytes.len() >= STRING_BYTES {
            let (length, most) = (self.bytes.len(), STRING_BYTES - 1);
            return Err(Error::overflow(format_args!(
                "a string of {length} bytes is longer than {most}"
            )));
        }
        let mut integers = vec![0; self.integers.len() * integer.size()];
        for (bytes, &value) in integers.chunks_mut(integer.size()).zip(&self.integers) {
            integer.put(Value::Integer(value), bytes)?;
        }
        let mut string = self.bytes.clone();
        string.resize(STRING_BYTES, 0);
        Ok(if keyword == Keyword::IRefGroups { [string, integers] } else { [integers, string] }
            .concat())
    }
}

fn keyword_named(word: &[u8]) -> Option<Keyword> {
    std::str::from_utf8(word).ok().and_then(Keyword::from_name)
}

fn is_keyword(word: &[u8]) -> bool {
    keyword_named(word).is_some()
}

fn check_count(rows: u64) -> Result<()> {
    match rows {
        ..=MOST_ROWS => Ok(()),
        _ => Err(Error::limit(format_args!("{rows} strings are over the limit of {MOST_ROWS}"))),
    }
}

pub(super) fn read_binary(
    source: &Source,
    swapped: bool,
    section: &Section,
) -> Result<Vec<StringRow>> {
    check_count(section.stored_rows)?;
    let mut words = Words::new(source, swapped);
    words.seek(section.start.offset);
    let string = |words: &mut Words<'_>| {
        Ok::<_, Error>(
            words.bytes::<STRING_BYTES>()?.into_iter().take_while(|&byte| byte != 0).collect(),
        )
    };
    let integers = |words: &mut Words<'_>| {
        let read =
            |scalar| if scalar == Scalar::I64 { words.i64() } else { words.i32().map(i64::from) };
        section.layout.columns().map(read).collect::<Result<_>>()
    };
    let row = |_| match section.header.keyword {
        Keyword::IRefGroups => {
            Ok(StringRow { bytes: string(&mut words)?, integers: integers(&mut words)? })
        }
        _ => Ok(StringRow { integers: integers(&mut words)?, bytes: string(&mut words)? }),
    };
    memory::collect_results((0..section.stored_rows).map(row))
}

/// Reads the rows that follow a header in a text file, and leaves `scanner` after them.
pub(super) fn scan(
    source: &Source,
    scanner: &mut Scanner,
    header: &Header,
) -> Result<Vec<StringRow>> {
    check_count(header.rows)?;

    let count = header.rows as usize;
    match header.keyword {
        Keyword::Comments => scan_comments(source, scanner, count),
        Keyword::IRefGroups => scan_groups(source, scanner, count),
        // Only a row that starts with numbers can be told from what follows the announced rows.
        _ => scan_rows(source, scanner, MOST_ROWS as usize, reference_string),
    }
}

/// Reads at most `most` lines, as long as `parse` takes them.
fn scan_rows(
    source: &Source,
    scanner: &mut Scanner,
    most: usize,
    parse: fn(&[u8]) -> Option<StringRow>,
) -> Result<Vec<StringRow>> {
    let mut rows = Vec::new();

    while rows.len() < most && scanner.next_byte(source)?.is_some() {
        let start = scanner.offset();
        let line = scanner.line(source)?.unwrap_or_default();
        let Some(row) = parse(line) else {
            scanner.seek(start);
            break;
        };
        memory::push(&mut rows, row)?;
    }
    Ok(rows)
}

/// A line that starts with `#` is a group only where the count needs it, and else a comment.
fn scan_groups(source: &Source, scanner: &mut Scanner, count: usize) -> Result<Vec<StringRow>> {
    let start = scanner.offset();
    let plain = scan_rows(source, scanner, count, group)?;
    if plain.len() == count {
        return Ok(plain);
    }

    let plain_end = scanner.offset();
    scanner.seek(start);
    scanner.comments = false;
    let with_hashes = scan_rows(source, scanner, count, group);
    scanner.comments = true;

    let with_hashes = with_hashes?;
    if with_hashes.len() > plain.len() {
        return Ok(with_hashes);
    }
    scanner.seek(plain_end);
    Ok(plain)
}

/// `keyword reference string`
fn reference_string(mut line: &[u8]) -> Option<StringRow> {
    let mut integers = Vec::new();
    for _ in 0..2 {
        let mut parts = line.trim_ascii_start().splitn(2, |&byte| text::is_blank(byte));
        integers.push(parse::integer(parts.next()?).ok()?);
        line = parts.next().unwrap_or_default();
    }
    Some(StringRow { integers, bytes: line.to_vec() })
}

/// `string index keyword size`, perhaps without a blank after the string.
fn group(mut line: &[u8]) -> Option<StringRow> {
    let mut integers = vec![0; 3];
    for integer in integers.iter_mut().rev() {
        line = line.trim_ascii_end();
        let digits = line.iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |at| at + 1);
        let number;
        (line, number) = line.split_at(digits - usize::from(line[..digits].ends_with(b"-")));
        *integer = parse::integer(number).ok()?;
    }
    Some(StringRow { integers, bytes: line.strip_suffix(b" ").unwrap_or(line).to_vec() })
}

/// A comment is a whole line, whatever it says. But a count that is too high must not swallow the
/// keywords that follow, so the comments end at a keyword if they do not add up otherwise.
fn scan_comments(source: &Source, scanner: &mut Scanner, count: usize) -> Result<Vec<StringRow>> {
    if count == 0 {
        return Ok(Vec::new());
    }

    // The first comment may stand on the line of the count.
    let after_count = scanner.skip_while(source, |byte| byte == b' ' || byte == b'\t')?;
    if after_count.is_some_and(|byte| b"\r\n#".contains(&byte)) {
        scanner.line(source)?;
    }

    let start = scanner.offset();
    let comments = comment_lines(source, scanner, count)?;
    let end = scanner.offset();

    scanner.seek(start);
    if let Some(before) = lines_before_keyword(source, scanner, end)? {
        let keyword_start = scanner.offset();

        scanner.seek(start);
        if !is_followed_by_keyword(source, scanner, count)? {
            scanner.seek(keyword_start);
            return Ok(before);
        }
    }

    scanner.seek(end);
    Ok(comments)
}

/// Whether a blank line and a keyword follow so many lines, as they do when the count is right.
fn is_followed_by_keyword(source: &Source, scanner: &mut Scanner, lines: usize) -> Result<bool> {
    for _ in 0..lines {
        scanner.line(source)?;
    }

    let is_blank = scanner.line(source)?.is_some_and(|line| line.trim_ascii().is_empty());
    Ok(is_blank && scanner.token(source).is_ok_and(is_keyword))
}

/// Reads `count` lines. A blank line is an empty comment only where the count needs it: where
/// skipping it would swallow a keyword or run off the file.
fn comment_lines(source: &Source, scanner: &mut Scanner, count: usize) -> Result<Vec<StringRow>> {
    let mut literal = Vec::new();
    let mut literal_end = scanner.offset();
    let mut filled = Vec::new();

    while filled.len() < count {
        let Some(line) = scanner.line(source)? else { break };
        let mut words = line.trim_ascii().split(|&byte| text::is_blank(byte));
        let first_word = words.next().unwrap_or_default();
        if literal.len() == count && is_keyword(first_word) {
            break;
        }

        if !first_word.is_empty() {
            memory::push(&mut filled, comment(line))?;
        }
        if literal.len() < count {
            memory::push(&mut literal, comment(line))?;
            literal_end = scanner.offset();
        }
    }

    if filled.len() == count {
        return Ok(filled);
    }
    scanner.seek(literal_end);
    Ok(literal)
}

/// The lines up to a keyword that starts before `end` and stands as libMeshb writes one: alone,
/// after a blank line, and before its count. `scanner` is left at that keyword.
fn lines_before_keyword(
    source: &Source,
    scanner: &mut Scanner,
    end: u64,
) -> Result<Option<Vec<StringRow>>> {
    let mut lines: Vec<StringRow> = Vec::new();

    while scanner.offset() < end {
        let start = scanner.offset();
        let Some(line) = scanner.line(source)? else { break };
        let row = comment(line);

        let follows_blank = lines.last().is_some_and(|last| last.bytes.trim_ascii().is_empty());
        if follows_blank && let Some(keyword) = keyword_named(row.bytes.trim_ascii()) {
            let after = scanner.offset();
            if !keyword.has_count() || scanner.token(source).is_ok_and(parse::is_number) {
                scanner.seek(start);
                lines.pop();
                return Ok(Some(lines));
            }
            scanner.seek(after);
        }
        memory::push(&mut lines, row)?;
    }
    Ok(None)
}

fn comment(line: &[u8]) -> StringRow {
    StringRow { integers: Vec::new(), bytes: line.to_vec() }
}
