//! A file's two sections: the XML, and the bytes after it. This file owns `Sections`.
//!
//! It lives while a file is opened. `xml` makes a tree of the first section, with places in it
//! where numbers are, and `parse` and `unknown` then fetch the arrays from both.

use std::borrow::Cow;
use std::cell::Cell;

use super::root_end::root_end;
use super::tree::{Content, Node};
use crate::error::{Error, Place, Result};
use crate::text::Charset;
use crate::text::resaved::{Resaving, count_if_all_crlf, is_recoded};
use crate::{Blemish, memory, text};

/// What a file's first bytes have shown of its encoding, which counts for more than its
/// declaration: an editor that saves it anew leaves that as it was.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    None,
    Utf8,
    /// The bytes have been turned into UTF-8.
    Utf16,
}

pub(super) struct Sections<'a> {
    pub(super) xml: Cow<'a, str>,
    pub(super) binary: &'a [u8],
    /// Where the arrays that have been read from `binary` end.
    used: Cell<usize>,
    /// `None` for UTF-8.
    charset: Option<Charset>,
    /// Set if the encoding had to be guessed.
    pub(super) blemish: Option<Blemish>,
}

impl<'a> Sections<'a> {
    pub(super) fn split(bytes: &'a [u8], mark: Mark) -> Result<Self> {
        // Without an end, the XML reader says what is wrong.
        let (xml, binary) = bytes.split_at(root_end(bytes).unwrap_or(bytes.len()));

        let mut charset = None;
        if mark == Mark::None {
            charset = Charset::declared_in(xml).map_err(|error| error.at(Place::Line(1)))?;
        }

        let mut blemish = None;
        let xml = match (std::str::from_utf8(xml), charset) {
            (Ok(xml), _) if charset.is_none() || xml.is_ascii() => Cow::Borrowed(xml),
            (Err(fault), None) => {
                let (before, rest) = xml.split_at(fault.valid_up_to());
                let warning = text::guess_warning(rest[0], "declare the right one");
                blemish = Some(warning.at(line_after(before)));
                Cow::Owned(text::guess(xml)?)
            }
            _ => Cow::Owned(decode(xml, charset)?),
        };
        Ok(Self { xml, binary, used: Cell::new(0), charset, blemish })
    }

    /// Notes that an array reaches this far into the second section.
    pub(super) fn use_up_to(&self, end: usize) {
        let end = end.min(self.binary.len());
        self.used.set(end.max(self.used.get()));
    }

    /// Fails if the arrays read so far bear a sign of having been saved as text, and the bytes left
    /// over suffice to have been added by that.
    pub(super) fn refuse_resaved(&self) -> Result<()> {
        let (used, left_over) = self.binary.split_at(self.used.get());
        if left_over.is_empty() {
            return Ok(());
        }

        // The array may end between the two bytes of a line end.
        let added = count_if_all_crlf(&self.binary[..used.len() + 1]).unwrap_or(0);
        if (1..=left_over.len()).contains(&added) && self.xml.contains("\r\n") {
            return Err(Resaving::LineEnds.error());
        }
        if is_recoded(used) {
            return Err(Resaving::Recoding.error());
        }
        Ok(())
    }

    /// The second section as text, for a file that has no binary array.
    pub(super) fn trailer(&self) -> Result<String> {
        decode(self.binary, self.charset)
    }

    /// Gives an error the line of an offset in the XML, unless it has a place already.
    pub(super) fn at(&self, offset: usize, error: Error) -> Error {
        error.at(self.line(offset))
    }

    pub(super) fn line(&self, offset: usize) -> Place {
        line_after(&self.xml.as_bytes()[..offset.min(self.xml.len())])
    }

    /// Turns a node's own spans into text, which outlives the file's bytes.
    pub(super) fn copy_spans(&self, node: &mut Node) -> Result<()> {
        for content in &mut node.contents {
            if let Content::Span(span) = content {
                let text = with_line_feeds(&self.xml[span.clone()])?;
                *content = Content::Text(text);
            }
        }
        Ok(())
    }
}

fn decode(bytes: &[u8], charset: Option<Charset>) -> Result<String> {
    let Some(charset) = charset else {
        return text::guess(bytes);
    };

    let mut text = String::new();
    match charset.decode(bytes, &mut text) {
        Ok(()) => Ok(text),
        Err(error) => Err(error.at(line_after(text.as_bytes()))),
    }
}

fn line_after(text: &[u8]) -> Place {
    // The larger count is right for lines that end in either of these, or in both.
    let line_feeds = memchr::memchr_iter(b'\n', text).count();
    let returns = memchr::memchr_iter(b'\r', text).count();

    Place::Line(1 + line_feeds.max(returns) as u64)
}

/// A copy of text in which each line ends with a line feed alone, as XML 1.0 has it read.
pub(super) fn with_line_feeds(text: &str) -> Result<String> {
    let mut parts = text.split('\r');
    let mut copy = memory::string(parts.next().unwrap_or_default())?;

    for after_return in parts {
        let rest = after_return.strip_prefix('\n').unwrap_or(after_return);
        memory::push_str(&mut copy, "\n")?;
        memory::push_str(&mut copy, rest)?;
    }
    Ok(copy)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_binary_section_starts_right_after_the_first_closing_tag() {
        let file = b"<HybMeshData></HybMeshData>\n</HybMeshData>";
        let sections = Sections::split(file, Mark::None).unwrap();

        assert_eq!(sections.xml, "<HybMeshData></HybMeshData>");
        assert_eq!(sections.binary, b"\n</HybMeshData>");
    }

    #[test]
    fn each_line_end_becomes_one_line_feed() {
        assert_eq!(with_line_feeds("a\r\nb\rc\n\r\r\n").unwrap(), "a\nb\nc\n\n\n");
    }

    #[test]
    fn lines_may_end_in_any_way() {
        for text in ["a\nb\nc", "a\r\nb\r\nc", "a\rb\rc"] {
            let sections = Sections::split(text.as_bytes(), Mark::None).unwrap();
            let error = sections.at(text.len() - 1, Error::damaged("c"));

            assert_eq!(error.place(), Some(Place::Line(3)));
        }
    }
}
