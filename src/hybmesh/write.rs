//! From the tree to a file: the XML, and then the binary section.
//!
//! `Document` hands in the root. Text arrays are printed where they stand. A binary one gets a
//! `START`, and waits in a list until the XML has ended.

use std::collections::HashMap;

use super::array::Array;
use super::tree::{Content, DEEPEST, EncodedArray, MOST_ATTRIBUTES, Node, Tree};
use super::{ascii, binary};
use crate::error::{Error, Result, quoted};
use crate::io::Output;
use crate::{Encoding, Loss, memory};

/// `type`, `format` and `dim`.
const ARRAY_ATTRIBUTES: usize = 3;

/// Writes all arrays in one encoding, or each in its own for `None`. Returns the texts that XML
/// cannot hold as they are.
pub(super) fn write(
    tree: &Tree,
    output: &mut Output,
    encoding: Option<Encoding>,
) -> Result<Vec<Loss>> {
    let mut writer = Writer {
        output,
        encoding,
        depth: 0,
        deferred: Vec::new(),
        binary_length: 0,
        starts: HashMap::new(),
        losses: Vec::new(),
    };

    writer.put("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n")?;
    writer.remarks(&tree.before)?;

    // A binary section takes the place of what follows the root, so that moves before it.
    if writer.has_binary_section(&tree.root) {
        writer.remarks(&tree.after)?;
        writer.element(&tree.root, Spacing::ROOT)?;
        writer.binary_section()?;
    } else {
        writer.element(&tree.root, Spacing::ROOT)?;
        writer.put("\n")?;
        writer.remarks(&tree.after)?;
    }
    Ok(writer.losses)
}

/// What a reader gets back for this text.
pub(crate) fn stored_text(text: &str) -> String {
    text.replace(is_forbidden, " ")
}

/// Whether XML forbids a character, even as a reference.
fn is_forbidden(letter: char) -> bool {
    matches!(letter, ..' ' | '\u{fffe}' | '\u{ffff}') && !matches!(letter, '\t' | '\n' | '\r')
}

struct Writer<'a> {
    output: &'a mut Output,
    encoding: Option<Encoding>,
    /// How many elements are open.
    depth: usize,
    /// What the binary section will hold, and its length.
    deferred: Vec<Deferred<'a>>,
    binary_length: usize,
    /// Where the bytes of unknown elements go, by their address, since several may share them.
    starts: HashMap<*const u8, usize>,
    losses: Vec<Loss>,
}

/// A part of the binary section.
enum Deferred<'a> {
    Array(&'a Array),
    Bytes(&'a [u8]),
}

/// How the contents of an element are set out.
#[derive(Clone, Copy, PartialEq)]
enum Spacing {
    /// Each on a line of its own, indented to this depth.
    Indented(usize),
    /// As they are, since added blanks would become part of a text.
    Verbatim,
}

impl Spacing {
    const ROOT: Self = Self::Indented(0);

    fn deeper(self) -> Self {
        match self {
            Self::Indented(depth) => Self::Indented(depth + 1),
            Self::Verbatim => Self::Verbatim,
        }
    }
}

/// Where a text stands, which decides what must be escaped in it.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Attribute,
    Element,
}

impl<'a> Writer<'a> {
    fn element(&mut self, node: &'a Node, spacing: Spacing) -> Result<()> {
        self.check_limits(node)?;
        self.put(&format!("<{}", node.name))?;
        self.attributes(node)?;

        // The root needs its closing tag, from which the binary section counts.
        if node.contents.is_empty() && spacing != Spacing::ROOT {
            return self.put("/>");
        }
        self.put(">")?;

        let spacing = if holds_only_elements(node) { spacing } else { Spacing::Verbatim };
        self.depth += 1;
        for content in &node.contents {
            // The new indentation replaces that of the file which was read.
            if spacing != Spacing::Verbatim && is_blank(content) {
                continue;
            }
            self.new_line(spacing.deeper())?;
            self.content(content, spacing.deeper())?;
        }
        self.depth -= 1;

        self.new_line(spacing)?;
        self.put(&format!("</{}>", node.name))
    }

    /// An object that was read within the limits may pass them when it moves into a flow, or when
    /// an array gains its attributes.
    fn check_limits(&self, node: &Node) -> Result<()> {
        let added = if node.array().is_some() { ARRAY_ATTRIBUTES } else { 0 };

        if self.depth == DEEPEST || node.attributes.len() + added > MOST_ATTRIBUTES {
            return Err(Error::limit(format_args!(
                "<{}> would be nested more than {DEEPEST} deep, or have more than \
                 {MOST_ATTRIBUTES} attributes",
                node.name
            )));
        }
        Ok(())
    }

    fn attributes(&mut self, node: &Node) -> Result<()> {
        for (name, value) in &node.attributes {
            self.put(&format!(" {name}=\""))?;
            self.put_escaped(value, Context::Attribute)?;
            self.put("\"")?;
        }

        if let Some(encoded) = node.array() {
            let encoding = self.encoding_of(encoded);
            self.put(&array_attributes(&node.name, &encoded.array, encoding))?;
        }
        Ok(())
    }

    fn content(&mut self, content: &'a Content, spacing: Spacing) -> Result<()> {
        match content {
            Content::Element(child) => self.element(child, spacing),
            Content::Text(text) => self.put_escaped(text, Context::Element),
            Content::Remark(text) => self.put(text),
            Content::Array(encoded) => self.array(encoded),
            Content::Bytes(bytes) => self.start_of_bytes(bytes),
            Content::Span(_) => unreachable!("reading leaves no span"),
        }
    }

    /// A remark needs no escapes, since it can only have been read from a file.
    fn remarks(&mut self, remarks: &[String]) -> Result<()> {
        for remark in remarks {
            self.put(remark)?;
            self.put("\n")?;
        }
        Ok(())
    }

    fn array(&mut self, encoded: &'a EncodedArray) -> Result<()> {
        let array = &encoded.array;
        if self.encoding_of(encoded) == Encoding::Text {
            self.put("\n")?;
            return ascii::write(array, self.output);
        }

        let start = self.defer(Deferred::Array(array), binary::byte_length(array))?;
        self.put(&format!("<START>{start}</START>"))
    }

    /// Writes the number inside an unknown element's `START`.
    fn start_of_bytes(&mut self, bytes: &'a [u8]) -> Result<()> {
        let start = match self.starts.get(&bytes.as_ptr()) {
            Some(&start) => start,
            None => self.defer(Deferred::Bytes(bytes), bytes.len())?,
        };

        memory::entry(&mut self.starts, bytes.as_ptr())?.insert_entry(start);
        self.put(&start.to_string())
    }

    /// Puts something in the binary section, and returns where.
    fn defer(&mut self, part: Deferred<'a>, length: usize) -> Result<usize> {
        memory::push(&mut self.deferred, part)?;

        let start = self.binary_length;
        self.binary_length += length;
        Ok(start)
    }

    fn has_binary_section(&self, node: &Node) -> bool {
        node.contents.iter().any(|content| match content {
            Content::Element(child) => self.has_binary_section(child),
            Content::Array(encoded) => self.encoding_of(encoded) == Encoding::Binary,
            Content::Bytes(_) => true,
            _ => false,
        })
    }

    /// No line end may come first, since it would count as the section's first byte.
    fn binary_section(&mut self) -> Result<()> {
        for part in std::mem::take(&mut self.deferred) {
            match part {
                Deferred::Array(array) => self.output.write(&binary::to_bytes(array)?)?,
                Deferred::Bytes(bytes) => self.output.write(bytes)?,
            }
        }
        Ok(())
    }

    fn encoding_of(&self, encoded: &EncodedArray) -> Encoding {
        self.encoding.unwrap_or(encoded.encoding)
    }

    fn new_line(&mut self, spacing: Spacing) -> Result<()> {
        if let Spacing::Indented(depth) = spacing {
            self.put("\n")?;
            self.put(&"  ".repeat(depth))?;
        }
        Ok(())
    }

    /// Escapes text piece by piece, since an unknown element may hold a whole array.
    fn put_escaped(&mut self, mut text: &str, context: Context) -> Result<()> {
        const PIECE_BYTES: usize = 1 << 10;

        if text.contains(is_forbidden) {
            let what = format!("the characters that XML forbids in {}", quoted(text.as_bytes()));
            memory::push(&mut self.losses, Loss::attributes(what))?;
        }

        while !text.is_empty() {
            let (piece, rest) = text.split_at(text.ceil_char_boundary(PIECE_BYTES));
            self.put(&escaped(piece, context))?;
            text = rest;
        }
        Ok(())
    }

    fn put(&mut self, text: &str) -> Result<()> {
        self.output.write(text.as_bytes())
    }
}

/// Whether a node has children, and nothing between them but remarks and blanks.
fn holds_only_elements(node: &Node) -> bool {
    let is_structure = |content: &Content| {
        matches!(content, Content::Element(_) | Content::Remark(_)) || is_blank(content)
    };
    node.children().next().is_some() && node.contents.iter().all(is_structure)
}

fn is_blank(content: &Content) -> bool {
    matches!(content, Content::Text(text) if text.trim_ascii().is_empty())
}

/// The attributes that describe an array in an element of this name.
fn array_attributes(element: &str, array: &Array, encoding: Encoding) -> String {
    let storage = array.storage().name();
    let format = if encoding == Encoding::Text { "ascii" } else { "binary" };

    // The width is left out where the format implies it: in a scalar field, and in every table
    // but that of the faces.
    let dimension = match (element, array.width()) {
        (_, None) => " dim=\"variable\"".to_owned(),
        ("FIELD", Some(width @ (0 | 2..))) | ("EDGE_CONNECT", Some(width)) => {
            format!(" dim=\"{width}\"")
        }
        _ => String::new(),
    };
    format!(" type=\"{storage}\" format=\"{format}\"{dimension}")
}

/// Text that reads back the same, as far as XML can hold it.
fn escaped(text: &str, context: Context) -> String {
    let mut escaped = String::new();
    for letter in text.chars() {
        match letter {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '\n' | '\t' | '"' if context == Context::Element => escaped.push(letter),
            // A quote would end an attribute, and a reader would normalise the other three.
            '\n' | '\t' | '"' | '\r' => escaped += &format!("&#{};", letter as u32),
            _ if is_forbidden(letter) => escaped.push(' '),
            _ => escaped.push(letter),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::super::values::Values;
    use super::*;

    #[test]
    fn an_attribute_needs_more_escapes_than_an_element() {
        let text = "<\"é\"&\n\r\u{1}";

        assert_eq!(escaped(text, Context::Element), "&lt;\"é\"&amp;\n&#13; ");
        assert_eq!(escaped(text, Context::Attribute), "&lt;&#34;é&#34;&amp;&#10;&#13; ");
    }

    #[test]
    fn an_implied_width_is_left_out() {
        let attributes = |element, width| {
            let array = Array::new(Values::Integers(Vec::new()), width).unwrap();
            array_attributes(element, &array, Encoding::Text)
        };

        assert_eq!(attributes("VERT_CONNECT", 2), r#" type="int" format="ascii""#);
        assert_eq!(attributes("FIELD", 1), r#" type="int" format="ascii""#);
        assert_eq!(attributes("FIELD", 4), r#" type="int" format="ascii" dim="4""#);
        assert_eq!(attributes("EDGE_CONNECT", 3), r#" type="int" format="ascii" dim="3""#);
    }
}
