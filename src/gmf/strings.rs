//! The keywords whose rows hold a string: `Comments`, `ReferenceStrings` and `IRefGroups`.

use super::{Header, Keyword, Section};
use crate::error::{Error, Result};
use crate::io::{Source, Words};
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

impl StringRow {
    /// The string, read as UTF-8 or else as Latin-1.
    pub fn text(&self) -> String {
        text::decode(&self.bytes)
    }

    /// The row as a line of a text file. `is_surplus` says that the count does not cover it.
    pub(super) fn to_line(&self, keyword: Keyword, is_surplus: bool) -> Vec<u8> {
        let is_line_end = |byte: &u8| b"\r\n".contains(byte);
        let length = self.bytes.iter().rposition(|byte| !is_line_end(byte)).map_or(0, |at| at + 1);
        let flat = |byte: &u8| if is_line_end(byte) { b' ' } else { *byte };
        let mut string: Vec<u8> = self.bytes[..length].iter().map(flat).collect();
        // A reader takes such a line for prose, in which a keyword would count.
        let is_prose = is_surplus && keyword != Keyword::ReferenceStrings;
        if is_prose && string.split(|&byte| text::is_blank(byte) || byte == b'#').any(is_keyword) {
            string.splice(0..0, *b"# ");
        }
        let integers: String = self.integers.iter().map(|integer| format!("{integer} ")).collect();
        if keyword != Keyword::IRefGroups {
            return [integers.as_bytes(), &string, b"\n"].concat();
        }
        // libMeshb puts nothing between the name and the index. That stays where it reads back.
        if string.last().is_some_and(|last| last.is_ascii_digit() || b"-+ ".contains(last)) {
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

fn is_keyword(word: &[u8]) -> bool {
    std::str::from_utf8(word).ok().and_then(Keyword::from_name).is_some()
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
    (0..section.stored_rows).map(row).collect()
}

/// Reads the rows that follow a header in a text file, and leaves `scanner` after them.
pub(super) fn scan(
    source: &Source,
    scanner: &mut Scanner,
    header: &Header,
) -> Result<Vec<StringRow>> {
    check_count(header.rows)?;
    if header.keyword == Keyword::Comments {
        return scan_comments(source, scanner, header.rows as usize);
    }
    let mut rows = Vec::new();
    // Only a row that starts with numbers can be told from what follows the announced rows.
    let most = if header.keyword == Keyword::IRefGroups { header.rows } else { MOST_ROWS };
    while (rows.len() as u64) < most && scanner.next_byte(source)?.is_some() {
        let start = scanner.offset();
        let line = scanner.line(source)?.unwrap_or_default();
        let row = if header.keyword == Keyword::IRefGroups {
            group(line)
        } else {
            reference_string(line)
        };
        let Some(row) = row else {
            scanner.seek(start);
            break;
        };
        rows.push(row);
    }
    Ok(rows)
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

/// A comment is a whole line. A blank line is an empty comment only where the count needs it:
/// where skipping it would swallow a keyword or run off the file.
fn scan_comments(source: &Source, scanner: &mut Scanner, count: usize) -> Result<Vec<StringRow>> {
    let row = |line: &[u8]| StringRow { integers: Vec::new(), bytes: line.to_vec() };
    let (mut literal, mut filled) = (Vec::new(), Vec::new());
    if count > 0
        && scanner
            .skip_while(source, |byte| byte == b' ' || byte == b'\t')?
            .is_some_and(|byte| b"\r\n#".contains(&byte))
    {
        scanner.line(source)?;
    }
    let mut literal_end = scanner.offset();
    while filled.len() < count {
        let Some(line) = scanner.line(source)? else { break };
        let first =
            line.trim_ascii().split(|&byte| text::is_blank(byte)).next().unwrap_or_default();
        if literal.len() == count && is_keyword(first) {
            break;
        }
        filled.extend((!first.is_empty()).then(|| row(line)));
        if literal.len() < count {
            literal.push(row(line));
            literal_end = scanner.offset();
        }
    }
    if filled.len() == count {
        return Ok(filled);
    }
    scanner.seek(literal_end);
    Ok(literal)
}
