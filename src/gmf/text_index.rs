//! Opening a text file: finding the keywords, and counting the values after each.
//!
//! The `Indexer` skips over numbers and stops at each word. A word closes the section before it,
//! whose values are then checked against its header, and opens the next if it is a keyword. The
//! sections go into the `Contents`, and the `TokenIndex` lets `Reader` find any row later.

use super::contents::{Contents, Reading, Unkept};
use super::section::{Section, Unit};
use super::{Header, Keyword, Version, strings};
use crate::error::{Error, Result};
use crate::io::Source;
use crate::rows::Scalar;
use crate::text::{self, Indexer, Mark, Scanner, TokenIndex, parse};

/// How much may come before `MeshVersionFormatted`.
const LONGEST_PREAMBLE: u64 = 1 << 20;

pub(super) fn index(source: &Source, reading: Reading) -> Result<(Contents, TokenIndex)> {
    let mut scanner = Scanner::default();
    scanner.comments = true;
    let version = read_version(source, &mut scanner)?;

    let indexer = Indexer::new(source, scanner);
    let mut walk = Walk {
        source,
        indexer,
        contents: Contents::new(version, reading),
        open: Open::Nothing,
        ended: false,
    };

    while let Some(word) = walk.next_word()? {
        walk.close(Some(&word))?;
        walk.begin(word)?;
    }
    walk.close(None)?;

    if let Some((_, Unkept { offset, error })) = walk.contents.unkept.pop_first() {
        return Err(source.at_line(offset, error));
    }
    if walk.contents.dimension == 0 {
        return Err(source.at_line(source.len(), Error::damaged("the file has no Dimension")));
    }
    Ok((walk.contents, walk.indexer.finish()))
}

fn read_version(source: &Source, scanner: &mut Scanner) -> Result<Version> {
    let name = Keyword::VersionFormatted.name();

    while scanner.offset() < LONGEST_PREAMBLE {
        let token = match scanner.token(source) {
            Ok([]) | Err(_) => break,
            Ok(token) => token,
        };

        if token.eq_ignore_ascii_case(name.as_bytes()) {
            let version = parse::integer(scanner.token(source)?).and_then(Version::from_file);
            return version.map_err(|error| source.at_line(scanner.offset(), error.within(name)));
        }
    }

    let error = match text::foreign_content(&source.head(256)?) {
        Some(content) => Error::unsupported(format_args!("not a GMF file: it is {content}")),
        None => Error::unsupported(format_args!("not a GMF file: it does not start with {name}")),
    };
    Err(error.in_file(source.path()))
}

/// A token that is not a number.
struct Word {
    text: Vec<u8>,
    at: Mark,
    keyword: Option<Keyword>,
}

/// What the numbers being counted belong to.
enum Open {
    Nothing,
    Section(Section),
    /// Another program's keyword, which is as good as unknown unless its rows come out even.
    Foreign(Word, Section),
    Unknown(Word),
}

struct Walk<'a> {
    source: &'a Source,
    indexer: Indexer<'a>,
    contents: Contents,
    open: Open,
    /// After `End` anything may follow, so a keyword counts only if all of it is well formed.
    ended: bool,
}

impl Walk<'_> {
    fn next_word(&mut self) -> Result<Option<Word>> {
        while self.indexer.next_word()?.is_some() {
            let at = self.indexer.mark();
            let token = self.indexer.scanner.token(self.source)?;

            // Such as "nan", which starts like a word.
            if parse::is_number(token) {
                self.indexer.count += 1;
                continue;
            }

            let text = token.to_vec();
            let quotes = text.iter().filter(|&&byte| byte == b'"').count();
            if quotes % 2 == 1 {
                self.skip_quoted()?;
            }

            let keyword = self.keyword_named(&text);
            return Ok(Some(Word { text, at, keyword }));
        }
        Ok(None)
    }

    /// Moves past the closing quote or the line's end. No keyword counts within a quoted name.
    fn skip_quoted(&mut self) -> Result<()> {
        let scanner = &mut self.indexer.scanner;

        let closing = scanner.skip_while(self.source, |byte| !b"\"\r\n".contains(&byte))?;
        if closing.is_some() {
            scanner.advance();
        }
        Ok(())
    }

    fn keyword_named(&self, word: &[u8]) -> Option<Keyword> {
        let name = std::str::from_utf8(word).ok()?;
        let is_named = |former: &Keyword| former.name().eq_ignore_ascii_case(name);

        let former = self.contents.former().iter().copied();
        let mut former = former.filter(|keyword| !keyword.is_foreign());
        Keyword::from_name(name).or_else(|| former.find(is_named))
    }

    /// The section as the former keyword of the same name, if its values fill that one's rows.
    fn as_former(&self, section: &Section) -> Result<Option<Section>> {
        let keyword = section.header.keyword;
        let mut candidates = self.contents.former().iter().copied();
        let Some(former) = candidates.find(|former| former.successor() == Some(keyword)) else {
            return Ok(None);
        };

        let header = Header::new(former, section.header.rows);
        let mut candidate = self.contents.section(header, section.start, self.contents.real())?;
        candidate.length = section.length;

        if !candidate.is_exact(candidate.stored_layout().width()) {
            return Ok(None);
        }
        Ok(Some(candidate))
    }

    /// Whether the text at `offset` is the first on its line, or follows `End`.
    fn starts_line(&self, offset: u64) -> Result<bool> {
        const LONGEST_INDENT: u64 = 256;

        let mut before = vec![0; offset.min(LONGEST_INDENT) as usize];
        self.source.read_at(offset - before.len() as u64, &mut before)?;

        let kept = before.iter().rposition(|byte| !b" \t".contains(byte)).map_or(0, |at| at + 1);
        Ok(matches!(before[..kept], [] | [.., b'\n' | b'\r'] | [.., b'E', b'n', b'd']))
    }

    fn integer(&mut self) -> Result<i64> {
        match self.indexer.scanner.token(self.source)? {
            [] => Err(Error::damaged("the file ends here")),
            token => parse::integer(token),
        }
    }

    /// Opens what a word starts.
    fn begin(&mut self, word: Word) -> Result<()> {
        let Some(keyword) = word.keyword else {
            self.begin_other(word);
            return Ok(());
        };
        if self.is_prose(&word, keyword)? {
            return Ok(());
        }

        let after_word = self.indexer.scanner.offset();
        if let Err(error) = self.begin_keyword(keyword) {
            if !self.ended {
                return Err(self.source.at_line(word.at.offset, error.within(keyword)));
            }
            self.indexer.scanner.seek(after_word);
        }
        Ok(())
    }

    /// Opens what a word starts that is none of libMeshb's keywords.
    fn begin_other(&mut self, word: Word) {
        let after_word = self.indexer.scanner.offset();

        self.open = match self.foreign_section(&word) {
            Some(section) => Open::Foreign(word, section),
            None => {
                self.indexer.scanner.seek(after_word);
                Open::Unknown(word)
            }
        };
    }

    /// The section that a word begins, if it is another program's keyword with a header.
    fn foreign_section(&mut self, word: &Word) -> Option<Section> {
        if !self.contents.is_whole() || self.contents.dimension == 0 {
            return None;
        }

        let keyword = Keyword::foreign_named(&word.text)?;
        let header = Header::parse(keyword, |_| self.integer()).ok()?;

        // None of these has a column for each dimension.
        let integer = self.contents.version.integer();
        let start = self.indexer.mark();
        let mut section = Section::new(header, start, 3, integer, self.contents.real()).ok()?;

        if keyword.has_string() {
            section.strings = vec![strings::scan_quoted(self.source, &mut self.indexer.scanner)?];
        }
        Some(section)
    }

    /// Whether a word only happens to be a keyword's name. A title such as "a mesh of triangles"
    /// has the name, but neither the case nor a count.
    fn is_prose(&mut self, word: &Word, keyword: Keyword) -> Result<bool> {
        let has_right_case = word.text == keyword.name().as_bytes();
        if has_right_case && !self.ended {
            return Ok(false);
        }
        if self.ended || keyword == Keyword::End {
            return Ok(!self.starts_line(word.at.offset)?);
        }

        let scanner = &mut self.indexer.scanner;
        let after_word = scanner.offset();
        let has_number = parse::is_number(scanner.token(self.source)?);
        scanner.seek(after_word);
        Ok(!has_number)
    }

    fn begin_keyword(&mut self, keyword: Keyword) -> Result<()> {
        if self.contents.dimension == 0 {
            if keyword == Keyword::Dimension {
                let dimension = self.integer()?;
                return self.contents.set_dimension(dimension);
            }
            if keyword.is_strict() || keyword.letters().contains(&b'd') {
                return Err(Error::damaged("Dimension must come first"));
            }
        }

        let header = Header::parse(keyword, |_| self.integer())?;
        let start = self.indexer.mark();

        // What may come before Dimension does not depend on it.
        let dimension = if self.contents.dimension == 0 { 3 } else { self.contents.dimension };
        let integer = self.contents.version.integer();
        let mut section = Section::new(header, start, dimension, integer, self.contents.real())?;

        if keyword.has_string() {
            section.strings =
                strings::scan(self.source, &mut self.indexer.scanner, &section.header)?;
            section.stored_rows = section.strings.len() as u64;
            section.length = section.stored_rows;
        } else if keyword == Keyword::FloatingPointPrecision {
            // The keyword may be bare, and a value that is no integer fails when it is read.
            if let Ok(bits) = self.integer() {
                self.contents.set_precision(bits);
            }
            self.indexer.scanner.seek(start.offset);
        }

        self.open = Open::Section(section);
        Ok(())
    }

    /// Ends what is open at the next word, or at the end of the file.
    fn close(&mut self, next: Option<&Word>) -> Result<()> {
        let end = next.map_or(self.indexer.mark(), |word| word.at);

        match std::mem::replace(&mut self.open, Open::Nothing) {
            Open::Section(section) => self.close_section(section, end, next)?,
            Open::Foreign(word, section) => self.close_foreign(&word, section, end)?,
            Open::Unknown(word) => self.close_unknown(&word, end, next),
            Open::Nothing => {}
        }
        Ok(())
    }

    fn close_foreign(&mut self, word: &Word, mut section: Section, end: Mark) -> Result<()> {
        let keyword = section.header.keyword;
        let row_length = section.width().max(1);

        section.length = end.count - section.start.count + section.strings.len() as u64;
        if keyword.has_implied_count() {
            section.header.rows = section.length / row_length as u64;
        }

        // In prose the name comes without values.
        let has_count = keyword.has_count() && !keyword.has_implied_count();
        if section.length == 0 && !has_count {
            return Ok(());
        }

        if section.is_exact(row_length) {
            section.stored_rows = section.header.rows;
            return self.contents.add(section);
        }
        if !self.ended {
            let name = text::decode(&word.text);
            self.contents.skip(format!("{name}, whose {} values fit no rows", section.length));
        }
        Ok(())
    }

    /// Notes a word as an unknown keyword if it has data: numbers, or a quoted name.
    fn close_unknown(&mut self, word: &Word, end: Mark, next: Option<&Word>) {
        if self.ended || !word.text[0].is_ascii_alphabetic() {
            return;
        }

        let has_numbers = end.count > word.at.count;
        let has_name = next.is_some_and(|next| next.text[0] == b'"');
        if has_numbers || has_name {
            self.contents.skip(format!("the unknown keyword {}", text::decode(&word.text)));
        }
    }

    fn close_section(
        &mut self,
        mut section: Section,
        end: Mark,
        next: Option<&Word>,
    ) -> Result<()> {
        if !section.header.keyword.has_string() {
            section.length = end.count - section.start.count;
        }
        if let Some(former) = self.as_former(&section)? {
            section = former;
        }

        let Header { keyword, rows, .. } = section.header;
        if self.ended && !self.is_well_formed(&section, next)? {
            return Ok(());
        }
        if !keyword.has_string() {
            self.check_for_junk(&section, next)?;
        }

        let offset = section.start.offset;
        match self.measure(&mut section).map_err(|error| error.within(keyword)) {
            Err(error) if section.length == 0 => {
                self.contents.unkept.insert(keyword, Unkept { offset, error });
                return Ok(());
            }
            measured => measured.map_err(|error| self.source.at_line(offset, error))?,
        }

        // A short keyword at the very end has been cut, unless all its rows are equally short.
        let is_dialect = section.length_of_each_row().is_some() && rows > 1;
        if next.is_none() && section.stored_rows < rows && !is_dialect {
            let error =
                section.header.in_row(section.stored_rows, Error::damaged("the file ends here"));
            return Err(self.source.at_line(end.offset, error));
        }

        if keyword == Keyword::End {
            self.ended = true;
        }
        self.contents.add(section)
    }

    /// Whether a section has just its announced rows, and no prose follows on its last line.
    fn is_well_formed(&self, section: &Section, next: Option<&Word>) -> Result<bool> {
        if let Some(word) = next
            && word.keyword.is_none()
            && !self.starts_line(word.at.offset)?
        {
            return Ok(false);
        }

        let Header { keyword, rows, .. } = section.header;
        let row_length = if keyword.has_string() { 1 } else { section.stored_layout().width() };

        // ByteFlow's count leaves out the size that comes before its words.
        let uncounted = if keyword == Keyword::ByteFlow { 1 } else { 0 };
        Ok(rows.checked_mul(row_length as u64) == section.length.checked_sub(uncounted))
    }

    /// Works out the rows that a section holds, and checks its count against them.
    fn measure(&self, section: &mut Section) -> Result<()> {
        let Header { keyword, rows, .. } = section.header;
        if !keyword.has_string() {
            section.measure(section.stored_layout().width(), Unit::Values)?;
        }

        // An auxiliary keyword may be short, but a program allocates by its count.
        let is_auxiliary = !keyword.is_strict() && keyword.has_count();
        if is_auxiliary && rows > self.source.len() - section.start.offset {
            return Err(Error::damaged(format_args!(
                "the rest of the file cannot hold {rows} rows"
            )));
        }
        Ok(())
    }

    /// Fails if a stray word, and not a keyword, cuts the section's data short.
    fn check_for_junk(&self, section: &Section, next: Option<&Word>) -> Result<()> {
        let header = &section.header;
        let layout = section.stored_layout();
        let width = layout.width() as u64;

        let Some(word) = next else { return Ok(()) };
        if word.keyword.is_some() || width == 0 {
            return Ok(());
        }

        let row = section.length / width;
        let may_be_keyword = word.text[0].is_ascii_alphabetic() && !header.keyword.is_strict();
        if row >= header.rows || may_be_keyword {
            return Ok(());
        }

        let column = (section.length % width) as usize;
        let is_real = layout.columns().nth(column).is_some_and(Scalar::is_real);
        let expected = if is_real { "a real" } else { "an integer" };
        let error = parse::unexpected(expected, &word.text);
        Err(self.source.at_line(word.at.offset, header.in_row(row, error)))
    }
}
