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
use super::sections::{Sections, with_line_feeds};
use super::tree::{Content, DEEPEST, MOST_ATTRIBUTES, Node, Tree};
use crate::error::{Error, Result};
use crate::{memory, text};

/// The root element with all that it holds, and the remarks before it.
pub(super) fn read_tree(sections: &Sections<'_>) -> Result<Tree> {
    let mut reader = Reader::from_str(&sections.xml);
    reader.config_mut().expand_empty_elements = true;

    let mut open = OpenElements::default();
    loop {
        let offset = reader.buffer_position() as usize;
        match open.advance(&mut reader) {
            Ok(Some(root)) => return Ok(Tree { before: open.before, root, after: Vec::new() }),
            Ok(None) => {}
            Err(error) => return Err(sections.at(offset, open.name_innermost(error))),
        }
    }
}

/// Adds the remarks that follow the root to `remarks`, and tells whether nothing else does.
pub(super) fn read_trailer(trailer: &str, remarks: &mut Vec<String>) -> Result<bool> {
    let mut reader = Reader::from_str(trailer);

    while let Ok(event) = reader.read_event() {
        if let Some(remark) = remark(&event)? {
            memory::push(remarks, remark)?;
            continue;
        }

        match event {
            Event::Eof => return Ok(true),
            Event::Text(text) if text.bytes().all(text::is_blank) => {}
            _ => break,
        }
    }
    Ok(false)
}

/// The text of what says nothing of the mesh, but must survive a rewrite.
fn remark(event: &Event<'_>) -> Result<Option<String>> {
    let parts: [&str; 3] = match event {
        Event::Comment(text) => ["<!--", text, "-->"],
        Event::PI(text) => ["<?", text, "?>"],
        Event::DocType(text) => ["<!DOCTYPE ", text, ">"],
        _ => return Ok(None),
    };

    let mut whole = String::new();
    for part in parts {
        memory::push_str(&mut whole, &with_line_feeds(part)?)?;
    }
    Ok(Some(whole))
}

#[derive(Default)]
struct OpenElements {
    /// Those that have begun and not ended, from the root inwards.
    nodes: Vec<Node>,
    /// The remarks before the root.
    before: Vec<String>,
}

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
            Event::GeneralRef(name) => self.add(Content::Text(expand_reference(&name)?))?,
            Event::Eof => return Err(self.early_end()),
            other => self.add_remark(&other)?,
        }
        Ok(None)
    }

    fn begin(&mut self, tag: &BytesStart<'_>, offset: usize) -> Result<()> {
        let name = tag.name().0;
        if self.nodes.is_empty() && name != ROOT {
            let message = format!("not a HybMesh file: its root is <{name}>");
            return Err(Error::unsupported(message));
        }
        if self.nodes.len() == DEEPEST {
            return Err(Error::limit(format_args!("elements are nested more than {DEEPEST} deep")));
        }

        self.nodes.push(element(tag, offset)?);
        Ok(())
    }

    /// Closes the innermost element, and returns it if it is the root.
    fn end(&mut self) -> Result<Option<Node>> {
        // The XML reader has matched the tag with its start.
        let Some(node) = self.nodes.pop() else {
            return Ok(None);
        };
        if self.nodes.is_empty() {
            return Ok(Some(node));
        }

        self.add(Content::Element(node))?;
        Ok(None)
    }

    fn add_text(&mut self, text: &str, span: Range<usize>) -> Result<()> {
        if self.nodes.last().is_some_and(Node::has_type) {
            return self.add(Content::Span(span));
        }
        self.add(Content::Text(with_line_feeds(text)?))
    }

    fn add_remark(&mut self, event: &Event<'_>) -> Result<()> {
        // The XML declaration is none, since the writer makes its own.
        let Some(remark) = remark(event)? else {
            return Ok(());
        };

        if self.nodes.is_empty() {
            return memory::push(&mut self.before, remark);
        }
        self.add(Content::Remark(remark))
    }

    /// Adds to the innermost element. Text before the root is dropped.
    fn add(&mut self, content: Content) -> Result<()> {
        if let Some(node) = self.nodes.last_mut() {
            memory::push(&mut node.contents, content)?;
        }
        Ok(())
    }

    fn early_end(&self) -> Error {
        if self.nodes.is_empty() {
            return Error::unsupported(format_args!("not a HybMesh file: it has no <{ROOT}>"));
        }
        Error::damaged("the file ends inside it")
    }

    fn name_innermost(&self, error: Error) -> Error {
        match self.nodes.last() {
            Some(node) => error.within(&node.name),
            None => error,
        }
    }
}

/// The element that a tag begins, as yet without contents.
fn element(tag: &BytesStart<'_>, offset: usize) -> Result<Node> {
    // The name and the attributes are copied, by the XML reader too, in ways that cannot fail.
    memory::account(4 * tag.len())?;
    check_name(tag, tag.name().0)?;

    let mut node = Node { offset, ..Node::new(tag.name().0) };
    for attribute in tag.attributes() {
        if node.attributes.len() == MOST_ATTRIBUTES {
            let message = format!("an element has more than {MOST_ATTRIBUTES} attributes");
            return Err(Error::limit(message));
        }

        let attribute = attribute.map_err(|cause| broken(tag, cause))?;
        check_name(tag, attribute.key.0)?;

        let value = attribute
            .normalized_value(XmlVersion::Implicit1_0)
            .map_err(|cause| broken(tag, cause))?;
        node = node.with_attribute(attribute.key.0, value);
    }

    Ok(node)
}

fn broken(tag: &BytesStart<'_>, cause: impl Display) -> Error {
    Error::damaged(format_args!("broken XML in <{}>: {cause}", tag.name().0))
}

/// Names are written back as they are, so they must not be able to change the structure.
fn check_name(tag: &BytesStart<'_>, name: &str) -> Result<()> {
    // XML allows nearly all of Unicode. But a no-break space in a tag was meant to end the name.
    let is_allowed = |letter: char| match letter {
        ..='\x7f' => letter.is_ascii_alphanumeric() || "_-.:".contains(letter),
        _ => !letter.is_whitespace() && !letter.is_control(),
    };

    if name.is_empty() || !name.chars().all(is_allowed) {
        let cause = format!("the name {name:?} has a character that XML does not allow");
        return Err(broken(tag, cause));
    }
    Ok(())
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_references_of_xml_itself_are_expanded() {
        assert_eq!(expand_reference("lt").unwrap(), "<");
        assert_eq!(expand_reference("#233").unwrap(), "é");

        let error = expand_reference("nbsp").unwrap_err();
        assert_eq!(error.to_string(), "the entity &nbsp; is not one of XML's own");
    }
}
