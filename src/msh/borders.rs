//! Where sections start and end, and what may stand between their rows and the next section.
//!
//! Gmsh reads as many rows as a count says, and then passes over lines until it meets a section.
//! So does this file, with one difference. Rows that are longer than their type says leave a
//! surplus too, and would be read shifted. A surplus is therefore forgiven only if it is whole rows.

use super::forgiven::Flaw;
use super::lines::{Lines, unended_section};
use crate::error::{Error, Result, quoted};
use crate::text::{self, parse};

/// What a section's counts have covered, by which a surplus after it is judged.
#[derive(Clone, Copy)]
pub(super) enum Counted {
    /// Nothing that more rows could follow.
    Header,
    /// Rows that were read line by line.
    Names,
    /// Numbers from the offset `start` on, which take so many lines if each row has its own.
    Text { start: u64, lines: u64 },
    /// A payload. `row_bytes` is set if further rows could follow it without shifting it.
    Binary { row_bytes: Option<u64> },
}

/// Lines that are passed over.
struct Stray {
    offset: u64,
    /// The first word, as a message shows it.
    word: String,
    /// Whether a line holds only numbers.
    has_rows: bool,
}

impl Lines<'_> {
    /// Moves over a banner, to the first line that starts an MSH file. False if there is none.
    pub(super) fn pass_banner(&mut self) -> Result<bool> {
        while let Some(first) = self.scanner.skip_while(self.source, is_white_space)? {
            let offset = self.scanner.offset();
            if first == b'$' && is_first_section(self.token()?) {
                self.scanner.seek(offset);
                self.forgiven.note(Flaw::Prose, 0, "the text before the first section is ignored");
                return Ok(true);
            }

            // An archive that holds an MSH file is no banner.
            let in_line = |byte| !matches!(byte, 0 | b'\r' | b'\n');
            if self.scanner.skip_while(self.source, in_line)? == Some(0) {
                break;
            }
        }
        Ok(false)
    }

    /// The name of the next section, without its `$`; `None` at the end of the file.
    pub(super) fn section_start(&mut self) -> Result<Option<String>> {
        loop {
            let stray = self.pass_stray_lines(is_comment)?;
            let offset = self.scanner.offset();
            let token = self.token()?;

            if !starts_with_end(token) {
                let name = token.get(1..).map(text::try_decode).transpose()?;
                if let Some(stray) = stray {
                    self.forgive_stray(&stray, "between sections");
                }
                return Ok(name);
            }

            // Text and then an end are a section whose first line is damaged.
            let marker = quoted(token);
            if let Some(Stray { offset, word, .. }) = stray {
                self.scanner.seek(offset);
                let message = format!("expected a section, found {word}, and later {marker}");
                return Err(Error::damaged(message));
            }
            self.forgiven.note(Flaw::EndMarker, offset, format_args!("{marker} ends no section"));
            self.forgiven.mend(offset..self.scanner.offset(), "")?;
        }
    }

    /// Moves from the last of a section's counted rows to after its end.
    pub(super) fn section_end(&mut self, name: &str, counted: Counted) -> Result<()> {
        let end_of_rows = self.scanner.offset();

        if let Counted::Binary { row_bytes } = counted {
            if !self.is_at_section_word()? {
                self.pass_binary_surplus(name, end_of_rows, row_bytes)?;
            }
        } else if let Some(stray) = self.pass_stray_lines(|_| false)? {
            self.pass_text_surplus(name, end_of_rows, stray, counted)?;
        }
        self.end_marker(name)
    }

    /// Whether only line ends lie between a payload and a word such as `$EndNodes`.
    pub(super) fn is_at_section_word(&mut self) -> Result<bool> {
        let start = self.scanner.offset();
        self.scanner.skip_while(self.source, is_white_space)?;

        // One `$` alone may be the first byte of a number.
        let mut word = [0; 4];
        let mut length = 0;
        while length < word.len()
            && let Some(byte) = self.scanner.peek(self.source)?
        {
            word[length] = byte;
            length += 1;
            self.scanner.advance();
        }

        self.scanner.seek(start);
        Ok(word[0] == b'$' && word[1..].iter().all(u8::is_ascii_alphabetic))
    }

    /// Moves to the end marker of a section that is left out. A cut, or a word among its numbers,
    /// is still damage.
    pub(super) fn pass_section(&mut self, name: &str, is_text: bool) -> Result<()> {
        if !is_text {
            let marker = format!("$End{name}");
            let has_end = self.scanner.pass_until(self.source, marker.as_bytes(), |_| Ok(()))?;
            return if has_end { Ok(()) } else { Err(unended_section()) };
        }

        while self.scanner.next_byte(self.source)?.ok_or_else(unended_section)? != b'$' {
            let token = self.token()?;
            if !parse::is_number(token) && token != b"Affine" {
                return Err(parse::unexpected("a number", token));
            }
        }
        Ok(())
    }

    /// Fails if the next token is a word that neither starts nor ends a section.
    pub(super) fn refuse_word(&mut self) -> Result<()> {
        match self.token()? {
            [] | [b'$', ..] => Ok(()),
            word => Err(parse::unexpected("a number", word)),
        }
    }

    /// Moves to the next line that starts with a `$` or is an end marker without one.
    fn pass_stray_lines(&mut self, is_ignored: fn(u8) -> bool) -> Result<Option<Stray>> {
        let mut stray = None;

        while let Some(first) = self.scanner.next_byte(self.source)?
            && first != b'$'
        {
            if is_ignored(first) {
                self.scanner.skip_line(self.source)?;
                continue;
            }

            let offset = self.scanner.offset();
            let word = self.scanner.token(self.source)?;
            if is_marker_without_dollar(word, &self.forgiven.section) {
                self.scanner.seek(offset);
                break;
            }

            let is_number = parse::is_number(word);
            let stray =
                stray.get_or_insert_with(|| Stray { offset, word: quoted(word), has_rows: false });
            stray.has_rows |= is_number && !self.word_follows()?;
            self.scanner.skip_line(self.source)?;
        }
        Ok(stray)
    }

    /// Whether this line goes on with a letter, as prose does that starts with a number.
    fn word_follows(&mut self) -> Result<bool> {
        let is_word = self.next_in_line()?.is_some_and(|byte| byte.is_ascii_alphabetic());
        Ok(is_word && !parse::is_number(self.token()?))
    }

    fn forgive_stray(&mut self, stray: &Stray, place: &str) {
        let Stray { offset, word, has_rows } = stray;
        if *has_rows {
            let message = format_args!("the rows {place} are left out, from {word} on");
            self.forgiven.note(Flaw::Surplus, *offset, message);
        } else {
            let message = format_args!("the text {place} is ignored, from {word} on");
            self.forgiven.note(Flaw::Prose, *offset, message);
        }
    }

    #[cold]
    fn pass_text_surplus(
        &mut self,
        name: &str,
        end_of_rows: u64,
        mut stray: Stray,
        counted: Counted,
    ) -> Result<()> {
        let marker = self.scanner.offset();
        if self.token()?.is_empty() {
            return Err(unended_section());
        }

        let mut fits = true;
        match counted {
            Counted::Header => stray.has_rows = false,
            Counted::Text { start, lines }
                if self.is_number_at(stray.offset)? || stray.has_rows =>
            {
                stray.has_rows = true;
                fits = self.count_whole_lines(start, end_of_rows)? == Some(lines);
            }
            _ => {}
        }

        // Under another section's marker, the surplus is a section that has lost its first line.
        self.scanner.seek(marker);
        if !fits || !is_akin(self.token()?, name) {
            self.scanner.seek(stray.offset);
            let message = format!("expected the section's end, found {}", stray.word);
            let error = Error::damaged(message);
            return Err(if fits {
                error
            } else {
                error.noting("the rows do not fit their counts")
            });
        }

        self.scanner.seek(marker);
        self.forgive_stray(&stray, "beyond the count");
        Ok(())
    }

    fn is_number_at(&mut self, offset: u64) -> Result<bool> {
        self.scanner.seek(offset);
        Ok(parse::is_number(self.token()?))
    }

    /// How many lines between two offsets are not blank; `None` if the last goes on after `end`.
    fn count_whole_lines(&mut self, start: u64, end: u64) -> Result<Option<u64>> {
        self.scanner.seek(end);
        if self.next_in_line()?.is_some() {
            return Ok(None);
        }

        let mut count = 0;
        self.scanner.seek(start);
        while self.scanner.next_byte(self.source)?.is_some() && self.scanner.offset() < end {
            self.scanner.skip_line(self.source)?;
            count += 1;
        }
        Ok(Some(count))
    }

    #[cold]
    fn pass_binary_surplus(
        &mut self,
        name: &str,
        start: u64,
        row_bytes: Option<u64>,
    ) -> Result<()> {
        let has_end = self.scanner.pass_until(self.source, b"$End", |_| Ok(()))?;
        let marker = self.scanner.offset();
        let length = marker - start;

        // A line end may follow the rows.
        let is_whole_rows = row_bytes.is_some_and(|row| length >= row.max(2) && length % row <= 1);
        if has_end && is_whole_rows && is_akin(self.token()?, name) {
            self.scanner.seek(marker);
            self.forgiven.note(Flaw::Surplus, start, "the rows beyond the count are left out");
            return Ok(());
        }

        // Some writers pad a payload with zeros.
        self.scanner.seek(start);
        let token = self.token()?;
        if !token.is_empty() && !is_marker(token, name) && (has_end || token[0] != b'$') {
            let message = format!("expected the section's end, found {}", quoted(token));
            return Err(Error::damaged(message));
        }
        self.scanner.seek(start);
        Ok(())
    }

    /// Takes the word that ends the section `name`, or stops before the next section.
    fn end_marker(&mut self, name: &str) -> Result<()> {
        self.scanner.next_byte(self.source)?;
        let offset = self.scanner.offset();
        let bytes_left = self.source.len().saturating_sub(offset);

        let marker = format!("$End{name}");
        let token = self.token()?;
        if token == marker.as_bytes() {
            return Ok(());
        }
        if is_marker(token, name) {
            return self.forgiven.mend(offset..self.scanner.offset(), &marker);
        }
        if token.len() as u64 == bytes_left && is_cut(token, &marker) {
            return Err(unended_section());
        }

        let found = quoted(token);
        if !starts_with_end(token) && !is_akin(token, name) {
            self.scanner.seek(offset);
            let message = format_args!("{marker} is missing before {found}");
            self.forgiven.note(Flaw::EndMarker, offset, message);
            return self.forgiven.mend(offset..offset, &format!("{marker}\n"));
        }

        // The marker may be two words, as in `$End Nodes`.
        let mut end = self.scanner.offset();
        if self.next_in_line()?.is_some_and(|byte| byte != b'$') {
            self.scanner.skip_line(self.source)?;
            end = self.scanner.offset();
        }
        self.forgiven.note(Flaw::EndMarker, offset, format_args!("{found} is taken for {marker}"));
        self.forgiven.mend(offset..end, &marker)
    }
}

/// Whether a word opens a section that only MSH has, and that can be a file's first.
pub(super) fn is_first_section(word: &[u8]) -> bool {
    matches!(word, b"$MeshFormat" | b"$Comments" | b"$NOD" | b"$NOE")
}

/// Unlike a blank, this is no zero byte.
fn is_white_space(byte: u8) -> bool {
    byte.is_ascii_whitespace()
}

/// Lines that start so need no warning between sections.
fn is_comment(first: u8) -> bool {
    matches!(first, b'#' | b'/' | b'%' | b'!')
}

/// Version 1 writes its markers in capitals, as `$ENDNOD`.
fn is_marker(word: &[u8], name: &str) -> bool {
    starts_with_end(word) && word[b"$End".len()..].eq_ignore_ascii_case(name.as_bytes())
}

fn starts_with_end(word: &[u8]) -> bool {
    word.first_chunk::<4>().is_some_and(|start| start.eq_ignore_ascii_case(b"$End"))
}

fn is_marker_without_dollar(word: &[u8], name: &str) -> bool {
    !name.is_empty() && word.eq_ignore_ascii_case(format!("End{name}").as_bytes())
}

/// Whether the file's last word is what a cut leaves of a marker. One that lacks only its last
/// letter is more likely a writer's singular, as in `$EndElement`.
fn is_cut(word: &[u8], marker: &str) -> bool {
    let lacks_letters = word.len() < marker.trim_end_matches('s').len();
    lacks_letters && word.eq_ignore_ascii_case(&marker.as_bytes()[..word.len()])
}

/// Whether a word is a misspelling of this section's marker, and not another's.
pub(super) fn is_akin(word: &[u8], name: &str) -> bool {
    let mut letters = word.to_ascii_lowercase();
    letters.retain(u8::is_ascii_alphanumeric);
    let mut name = name.as_bytes().to_ascii_lowercase();
    name.retain(u8::is_ascii_alphanumeric);

    match letters.strip_prefix(b"end") {
        Some(rest) => rest.starts_with(&name) || name.starts_with(rest),
        None => letters.strip_suffix(b"end") == Some(&name),
    }
}
