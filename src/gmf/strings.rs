//! Reading the keywords whose rows hold a string: `Comments`, `ReferenceStrings` and `IRefGroups`.
//!
//! A binary file's rows have one size, and are read on demand. In text a string can look like
//! anything, so `text_index` has them scanned when it meets their header, to learn where they end.

use super::string_row::{is_keyword, keyword_named};
use super::{Header, Keyword, STRING_BYTES, Section, StringRow};
use crate::error::{Error, Result};
use crate::io::{Source, Words};
use crate::memory;
use crate::rows::{Layout, Scalar};
use crate::text::{self, Scanner, parse};

/// These rows are held in memory, so their number is bounded.
const MOST_ROWS: u64 = 1 << 20;

pub(super) fn check_count(rows: u64) -> Result<()> {
    if rows > MOST_ROWS {
        return Err(Error::limit(format_args!("{rows} strings are over the limit of {MOST_ROWS}")));
    }
    Ok(())
}

/// Fails on a line that is too long to be read back.
pub(super) fn check_line(line: &[u8]) -> Result<()> {
    const LONGEST: usize = 1 << 20;

    let length = line.len();
    if length > LONGEST {
        return Err(Error::limit(format_args!("{length} bytes are over the limit of {LONGEST}")));
    }
    Ok(())
}

pub(super) fn read_binary(
    source: &Source,
    swapped: bool,
    section: &Section,
) -> Result<Vec<StringRow>> {
    check_count(section.stored_rows)?;

    let mut words = Words::new(source, swapped);
    words.seek(section.start.offset);

    let rows = (0..section.stored_rows).map(|_| binary_row(&mut words, section));
    memory::collect_results(rows)
}

fn binary_row(words: &mut Words<'_>, section: &Section) -> Result<StringRow> {
    // Only a group has its string before its integers.
    if section.header.keyword == Keyword::IRefGroups {
        let bytes = binary_string(words)?;
        let integers = binary_integers(words, &section.layout)?;
        return Ok(StringRow { integers, bytes });
    }

    let integers = binary_integers(words, &section.layout)?;
    let bytes = binary_string(words)?;
    Ok(StringRow { integers, bytes })
}

fn binary_string(words: &mut Words<'_>) -> Result<Vec<u8>> {
    let padded = words.bytes::<STRING_BYTES>()?;
    Ok(padded.into_iter().take_while(|&byte| byte != 0).collect())
}

fn binary_integers(words: &mut Words<'_>, layout: &Layout) -> Result<Vec<i64>> {
    let mut integers = Vec::new();
    for scalar in layout.columns() {
        let integer = if scalar == Scalar::I64 { words.i64()? } else { words.i32()?.into() };
        integers.push(integer);
    }
    Ok(integers)
}

/// Reads the rows that follow a header in a text file, and leaves `scanner` after them.
pub(super) fn scan(
    source: &Source,
    scanner: &mut Scanner,
    header: &Header,
) -> Result<Vec<StringRow>> {
    check_count(header.rows)?;

    let count = header.rows as usize;
    let mut rows = match header.keyword {
        Keyword::Comments => scan_comments(source, scanner, count),
        Keyword::IRefGroups => scan_groups(source, scanner, count),
        // Only a row that starts with numbers can be told from what follows the announced rows.
        _ => scan_rows(source, scanner, MOST_ROWS as usize, reference_string),
    }?;

    rows.iter_mut().for_each(StringRow::unshield);
    Ok(rows)
}

/// The name that follows one of BAMG's keywords, with its quotes. An empty one says that a whole
/// geometry follows within the file, which is no name.
pub(super) fn scan_quoted(source: &Source, scanner: &mut Scanner) -> Option<StringRow> {
    scanner.next_byte(source).ok()?;
    let line = scanner.line(source).ok()??.trim_ascii_end();

    let name = line.strip_prefix(b"\"")?.strip_suffix(b"\"")?;
    if name.is_empty() || name.contains(&b'"') {
        return None;
    }
    Some(comment(line))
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
    // The string may hold blanks and digits, so the integers are taken from the end.
    let mut integers = vec![0; 3];
    for integer in integers.iter_mut().rev() {
        line = line.trim_ascii_end();

        let digits = line.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
        let mut start = line.len() - digits;
        if line[..start].ends_with(b"-") {
            start -= 1;
        }

        *integer = parse::integer(&line[start..]).ok()?;
        line = &line[..start];
    }

    let string = line.strip_suffix(b" ").unwrap_or(line);
    Some(StringRow { integers, bytes: string.to_vec() })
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

#[cfg(test)]
mod tests {
    use super::*;

    fn row(integers: &[i64], string: &str) -> Option<StringRow> {
        Some(StringRow { integers: integers.to_vec(), bytes: string.into() })
    }

    #[test]
    fn a_group_ends_in_three_integers() {
        assert_eq!(group(b"left wing1 6 20 "), row(&[1, 6, 20], "left wing"));
        assert_eq!(group(b"wing 2 -1 6 20"), row(&[-1, 6, 20], "wing 2"));
        assert_eq!(group(b"wing 6 20"), None);
    }

    #[test]
    fn a_reference_string_starts_with_two_integers() {
        assert_eq!(reference_string(b" 6 3 far field"), row(&[6, 3], "far field"));
        assert_eq!(reference_string(b"Triangles"), None);
    }
}
