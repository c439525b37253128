//! `Lines`: the pieces that are text in every file, binary ones too.
//!
//! These are quoted strings and the numbers of headers; `borders` adds the words that open and end
//! sections. `index` lends its scanner for them. The numbers of a section's body go through `cursor`.

use super::forgiven::{Flaw, Forgiven};
use crate::error::{Error, Result, quoted};
use crate::io::Source;
use crate::memory;
use crate::text::{self, Scanner, parse};

pub(super) struct Lines<'a> {
    pub(super) source: &'a Source,
    pub(super) scanner: &'a mut Scanner,
    pub(super) forgiven: &'a mut Forgiven,
}

impl Lines<'_> {
    /// The next word; empty at the end of the file.
    pub(super) fn token(&mut self) -> Result<&[u8]> {
        self.scanner.token(self.source)
    }

    /// Moves over blanks, and returns the byte after them unless the line ends first.
    pub(super) fn next_in_line(&mut self) -> Result<Option<u8>> {
        let is_space = |byte| text::is_blank(byte) && !matches!(byte, b'\r' | b'\n');
        let next = self.scanner.skip_while(self.source, is_space)?;
        Ok(next.filter(|&byte| !text::is_blank(byte)))
    }

    pub(super) fn integer(&mut self) -> Result<i64> {
        parse::integer(self.token()?)
    }

    pub(super) fn real(&mut self) -> Result<f64> {
        parse::real(self.token()?)
    }

    /// A count of things that each take at least a byte.
    pub(super) fn count(&mut self) -> Result<u64> {
        let count = self.integer()?;
        if count < 0 || count as u64 > self.source.len() {
            return Err(Error::damaged(format_args!("the file cannot hold {count} entries")));
        }
        Ok(count as u64)
    }

    /// A count, and that many things.
    pub(super) fn list<T>(&mut self, read: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.count()?;
        memory::collect_results((0..count).map(|_| read(self)))
    }

    /// A string in quotes, which may be followed by more; or a whole line without them.
    pub(super) fn string(&mut self) -> Result<String> {
        self.scanner.next_byte(self.source)?;
        match self.quoted_string()? {
            Some(string) => Ok(string),
            None => self.string_of_line(),
        }
    }

    /// Takes a string in quotes, if one starts here and nothing but the file's next items follow.
    pub(super) fn quoted_string(&mut self) -> Result<Option<String>> {
        let start = self.scanner.offset();
        let line = self.scanner.line(self.source)?.unwrap_or_default().trim_ascii_end();

        let Some(end) = closing_quote(line) else {
            self.scanner.seek(start);
            return Ok(None);
        };

        let string = text::try_decode(&line[1..end])?;
        self.scanner.seek(start + end as u64 + 1);
        Ok(Some(string))
    }

    /// Takes the rest of the line, and returns what stands between its first and its last quote.
    pub(super) fn string_of_line(&mut self) -> Result<String> {
        let start = self.scanner.offset();
        let Some(line) = self.scanner.line(self.source)? else {
            return Err(Error::damaged("the file ends here"));
        };

        let line = line.trim_ascii();
        let first = memchr::memchr(b'"', line);
        let last = memchr::memrchr(b'"', line);

        match first.zip(last) {
            Some((first, last)) if first < last => {
                let beside = if first > 0 { &line[..first] } else { &line[last + 1..] };
                if !beside.is_empty() {
                    let message =
                        format!("{} beside a name is ignored", quoted(beside.trim_ascii()));
                    self.forgiven.note(Flaw::TextBesideName, start, message);
                }
                text::try_decode(&line[first + 1..last])
            }
            Some((0, _)) => {
                self.forgiven.note(Flaw::IncompleteName, start, "a name lacks its closing quote");
                text::try_decode(&line[1..])
            }
            // Writers other than Gmsh leave the quotes out.
            _ => text::try_decode(line),
        }
    }
}

pub(super) fn unended_section() -> Error {
    Error::damaged("the file ends before the section does")
}

/// Where the string that starts a trimmed line ends, if it is in quotes.
fn closing_quote(line: &[u8]) -> Option<usize> {
    if !line.starts_with(b"\"") {
        return None;
    }
    if line.len() > 1 && line.ends_with(b"\"") {
        return Some(line.len() - 1);
    }

    // Gmsh does not escape quotes, so only what follows one tells whether it ends the string.
    (1..line.len()).find(|&at| line[at] == b'"' && may_follow_string(&line[at + 1..]))
}

/// Whether the rest of a line is empty, or goes on with a blank and a number or a section's end.
fn may_follow_string(rest: &[u8]) -> bool {
    let mut words = rest.split(|&byte| text::is_blank(byte));
    let Some(word) = words.find(|word| !word.is_empty()) else {
        return true;
    };
    text::is_blank(rest[0]) && (parse::is_number(word) || word.starts_with(b"$End"))
}

#[cfg(test)]
mod tests {
    use super::closing_quote;

    fn string_in(line: &str) -> Option<&str> {
        closing_quote(line.as_bytes()).map(|end| &line[1..end])
    }

    #[test]
    fn a_string_may_hold_quotes() {
        assert_eq!(string_in(r#""inlet""#), Some("inlet"));
        assert_eq!(string_in(r#""""#), Some(""));
        assert_eq!(string_in(r#""a 5" 2 mm pipe""#), Some(r#"a 5" 2 mm pipe"#));
    }

    #[test]
    fn a_number_or_an_end_may_follow_on_the_line() {
        assert_eq!(string_in(r#""speed" 1 0.5"#), Some("speed"));
        assert_eq!(string_in(r#""the "hot" side" $EndPhysicalNames"#), Some(r#"the "hot" side"#));
    }

    #[test]
    fn other_lines_are_not_in_quotes() {
        for line in ["inlet", "\"", "\"open", "a \"b\"", "\"a\"1", "\"a\" b"] {
            assert_eq!(string_in(line), None, "{line}");
        }
    }
}
