//! From the XML section to the tree.
//!
//! The XML reader hands out events, and a stack of open elements takes them in. The text of an
//! array is not copied: a span notes its place for `parse`. Only XML's five own entities and
//! character references are expanded, and nothing is loaded.

use std::fmt::Display;
use std::ops::Range;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::schema::ROOT;
use super::sections::Sections;
use super::tree::{Content, Node};
use crate::error::{Error, Result};
use crate::memory;

/// The tree is walked by recursion, so this bounds the stack.
const DEEPEST: usize = 64;

/// Attributes are searched one by one, so this bounds the time.
const MOST_ATTRIBUTES: usize = 256;

/// The root element, with all that it holds.
pub(super) fn read_tree(sections: &Sections<'_>) -> Result<Node> {
    let mut reader = Reader::from_str(&sections.xml);
    reader.config_mut().expand_empty_elements = true;

    let mut open = OpenElements::default();
    loop {
        let offset = reader.buffer_position() as usize;
        match open.advance(&mut reader) {
            Ok(Some(root)) => return Ok(root),
            Ok(None) => {}
            Err(error) => return Err(sections.at(offset, open.name_innermost(error))),
        }
    }
}

/// The elements that have begun and not ended, from the root inwards.
#[derive(Default)]
struct OpenElements(Vec<Node>);

impl OpenElements {
    /// Takes in one event, and returns the root once that is closed.
    fn advance(&mut self, reader: &mut Reader<&[u8]>) -> Result<Option<Node>> {
        let start = reader.buffer_position() as usize;
        let event = reader
            .read_event()
            .map_err(|cause| Error::damaged(format_args!("broken XML: {cause}")))?;
        let end = reader.buffer_position() as usize;

        match event {
            Event::Start(tag) => self.begin(&tag, start)?,
            Event::End(_) => return self.end(),
            Event::Text(text) => self.add_text(&text, start..end)?,
            Event::CData(text) => self.add(Content::Text(with_line_feeds(&text)?))?,
            Event::Comment(text) => self.add(Content::Comment(memory::string(&text)?))?,
            Event::GeneralRef(name) => self.add(Content::Text(expand_reference(&name)?))?,
            Event::Eof => return Err(self.early_end()),
            // Declarations and processing instructions say nothing of the mesh.
            _ => {}
        }
        Ok(None)
    }

    fn begin(&mut self, tag: &BytesStart<'_>, offset: usize) -> Result<()> {
        let name = tag.name().0;
        if self.0.is_empty() && name != ROOT {
            let message = format!("not a HybMesh file: its root is <{name}>");
            return Err(Error::unsupported(message));
        }
        if self.0.len() == DEEPEST {
            return Err(Error::limit(format_args!("elements are nested more than {DEEPEST} deep")));
        }

        self.0.push(element(tag, offset)?);
        Ok(())
    }

    /// Closes the innermost element, and returns it if it is the root.
    fn end(&mut self) -> Result<Option<Node>> {
        // The XML reader has matched the tag with its start.
        let Some(node) = self.0.pop() else {
            return Ok(None);
        };
        if self.0.is_empty() {
            return Ok(Some(node));
        }

        self.add(Content::Element(node))?;
        Ok(None)
    }

    fn add_text(&mut self, text: &str, span: Range<usize>) -> Result<()> {
        if self.0.last().is_some_and(Node::has_type) {
            return self.add(Content::Span(span));
        }
        self.add(Content::Text(with_line_feeds(text)?))
    }

    /// Adds to the innermost element. What comes before the root is dropped.
    fn add(&mut self, content: Content) -> Result<()> {
        if let Some(node) = self.0.last_mut() {
            memory::push(&mut node.contents, content)?;
        }
        Ok(())
    }

    fn early_end(&self) -> Error {
        if self.0.is_empty() {
            return Error::unsupported(format_args!("not a HybMesh file: it has no <{ROOT}>"));
        }
        Error::damaged("the file ends inside it")
    }

    fn name_innermost(&self, error: Error) -> Error {
        match self.0.last() {
            Some(node) => error.within(&node.name),
            None => error,
        }
    }
}

/// The element that a tag begins, as yet without contents.
fn element(tag: &BytesStart<'_>, offset: usize) -> Result<Node> {
    // The name and the attributes are copied, by the XML reader too, in ways that cannot fail.
    memory::account(4 * tag.len())?;

    let mut node = Node { offset, ..Node::new(tag.name().0) };
    for attribute in tag.attributes() {
        if node.attributes.len() == MOST_ATTRIBUTES {
            let message = format!("an element has more than {MOST_ATTRIBUTES} attributes");
            return Err(Error::limit(message));
        }

        let attribute = attribute.map_err(|cause| broken(tag, cause))?;
        let value = attribute
            .normalized_value(XmlVersion::Implicit1_0)
            .map_err(|cause| broken(tag, cause))?;
        node = node.with_attribute(attribute.key.0, value);
    }

    // Names are written back as they are, so they must not be able to change the structure.
    if !is_name(&node.name) || !node.attributes.iter().all(|(name, _)| is_name(name)) {
        return Err(broken(tag, "a name has a character that XML does not allow"));
    }
    Ok(node)
}

fn broken(tag: &BytesStart<'_>, cause: impl Display) -> Error {
    Error::damaged(format_args!("broken XML in <{}>: {cause}", tag.name().0))
}

fn is_name(name: &str) -> bool {
    let is_allowed = |letter: char| letter.is_alphanumeric() || "_-.:".contains(letter);
    !name.is_empty() && name.chars().all(is_allowed)
}

/// What `&name;` stands for.
fn expand_reference(name: &str) -> Result<String> {
    let reference = format!("&{name};");
    let Ok(text) = quick_xml::escape::unescape(&reference) else {
        let message = format!("the entity {reference} is not one of XML's own");
        return Err(Error::unsupported(message));
    };
    Ok(text.into_owned())
}

/// A copy of text in which each line ends with a line feed alone, as XML 1.0 has it read.
fn with_line_feeds(text: &str) -> Result<String> {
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
    fn each_line_end_becomes_one_line_feed() {
        assert_eq!(with_line_feeds("a\r\nb\rc\n\r\r\n").unwrap(), "a\nb\nc\n\n\n");
    }

    #[test]
    fn only_the_references_of_xml_itself_are_expanded() {
        assert_eq!(expand_reference("lt").unwrap(), "<");
        assert_eq!(expand_reference("#233").unwrap(), "é");

        let error = expand_reference("nbsp").unwrap_err();
        assert_eq!(error.to_string(), "the entity &nbsp; is not one of XML's own");
    }
}
