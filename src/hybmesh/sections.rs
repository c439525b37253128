//! A file's two sections: the XML, and the bytes after it. This file owns `Sections`.
//!
//! It lives while a file is opened. `xml` makes a tree of the first section, with places in it
//! where numbers are, and `parse` and `unknown` then fetch the arrays from both.

use std::borrow::Cow;

use super::schema::ROOT;
use super::tree::{Content, Node};
use crate::error::{Error, Place, Result};
use crate::{memory, text};

pub(super) struct Sections<'a> {
    pub(super) xml: Cow<'a, str>,
    pub(super) binary: &'a [u8],
}

impl<'a> Sections<'a> {
    pub(super) fn split(bytes: &'a [u8]) -> Result<Self> {
        // The binary section starts at the very next byte, and may itself hold the tag's letters,
        // so the first tag counts. Without one, the XML reader says what is wrong.
        let closing_tag = format!("</{ROOT}>");
        let end = match memchr::memmem::find(bytes, closing_tag.as_bytes()) {
            Some(start) => start + closing_tag.len(),
            None => bytes.len(),
        };
        let (xml, binary) = bytes.split_at(end);

        // Names may be in Latin-1, whatever the declaration says.
        let xml = match std::str::from_utf8(xml) {
            Ok(xml) => Cow::Borrowed(xml),
            Err(_) => Cow::Owned(text::try_decode(xml)?),
        };
        Ok(Self { xml, binary })
    }

    /// Gives an error the line of an offset in the XML, unless it has a place already.
    pub(super) fn at(&self, offset: usize, error: Error) -> Error {
        let before = &self.xml.as_bytes()[..offset.min(self.xml.len())];

        // The larger count is right for lines that end in either of these, or in both.
        let line_feeds = memchr::memchr_iter(b'\n', before).count();
        let returns = memchr::memchr_iter(b'\r', before).count();
        let line = 1 + line_feeds.max(returns);

        error.at(Place::Line(line as u64))
    }

    /// Turns a node's own spans into text, which outlives the file's bytes.
    pub(super) fn copy_spans(&self, node: &mut Node) -> Result<()> {
        for content in &mut node.contents {
            if let Content::Span(span) = content {
                let text = memory::string(&self.xml[span.clone()])?;
                *content = Content::Text(text);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_binary_section_starts_right_after_the_first_closing_tag() {
        let sections = Sections::split(b"<HybMeshData></HybMeshData>\n</HybMeshData>").unwrap();

        assert_eq!(sections.xml, "<HybMeshData></HybMeshData>");
        assert_eq!(sections.binary, b"\n</HybMeshData>");
    }

    #[test]
    fn lines_may_end_in_any_way() {
        for text in ["a\nb\nc", "a\r\nb\r\nc", "a\rb\rc"] {
            let sections = Sections::split(text.as_bytes()).unwrap();
            let error = sections.at(text.len() - 1, Error::damaged("c"));

            assert_eq!(error.place(), Some(Place::Line(3)));
        }
    }
}
