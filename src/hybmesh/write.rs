//! From the tree to a file: the XML, and then the binary section.

use std::collections::HashMap;

use super::Array;
use super::tree::{Content, Node};
use crate::Encoding;
use crate::error::Result;
use crate::io::Output;
use crate::memory;

pub(super) fn write(root: &Node, output: &mut Output, encoding: Option<Encoding>) -> Result<()> {
    let mut writer =
        Writer { output, encoding, binary: Vec::new(), binary_length: 0, starts: HashMap::new() };
    writer.put("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n")?;
    writer.element(root, Some(0))?;
    if writer.binary.is_empty() {
        return writer.put("\n");
    }
    writer.binary.iter().try_for_each(|content| match content {
        Content::Array(array, _) => writer.output.write(&array.to_bytes()?),
        Content::Bytes(bytes) => writer.output.write(bytes),
        _ => Ok(()),
    })
}

struct Writer<'a> {
    output: &'a mut Output,
    encoding: Option<Encoding>,
    /// What the binary section will hold, and its length.
    binary: Vec<&'a Content>,
    binary_length: usize,
    /// Where the bytes of unknown elements go, by their address, since several may share them.
    starts: HashMap<*const u8, usize>,
}

impl<'a> Writer<'a> {
    fn put(&mut self, text: &str) -> Result<()> {
        self.output.write(text.as_bytes())
    }

    /// Escapes text piece by piece, since an unknown element may hold a whole array.
    fn put_escaped(&mut self, mut text: &str, is_attribute: bool) -> Result<()> {
        const PIECE_BYTES: usize = 1 << 10;
        while !text.is_empty() {
            let ends = (PIECE_BYTES..text.len()).find(|&end| text.is_char_boundary(end));
            let (piece, rest) = text.split_at(ends.unwrap_or(text.len()));
            self.put(&escaped(piece, is_attribute))?;
            text = rest;
        }
        Ok(())
    }

    /// `depth` is `None` inside text, where indenting would change the content.
    fn element(&mut self, node: &'a Node, depth: Option<usize>) -> Result<()> {
        self.put(&format!("<{}", node.name))?;
        for (name, value) in &node.attributes {
            self.put(&format!(" {name}=\""))?;
            self.put_escaped(value, true)?;
            self.put("\"")?;
        }
        if let Some((array, encoding)) = node.array() {
            self.put(&description(node, array, self.encoding.unwrap_or(encoding)))?;
        }
        // The root needs its closing tag, from which the binary section counts.
        if node.contents.is_empty() && depth != Some(0) {
            return self.put("/>");
        }
        self.put(">")?;
        let is_blank = |content: &Content| match content {
            Content::Text(text) => text.trim_ascii().is_empty(),
            _ => false,
        };
        let is_structure = |content: &Content| {
            matches!(content, Content::Element(_) | Content::Comment(_)) || is_blank(content)
        };
        let depth = depth
            .filter(|_| node.children().next().is_some() && node.contents.iter().all(is_structure));
        let indent = |extra: usize| {
            depth.map_or(String::new(), |depth| format!("\n{}", "  ".repeat(depth + extra)))
        };
        for content in node.contents.iter().filter(|content| depth.is_none() || !is_blank(content))
        {
            self.put(&indent(1))?;
            self.content(content, depth.map(|depth| depth + 1))?;
        }
        self.put(&format!("{}</{}>", indent(0), node.name))
    }

    fn content(&mut self, content: &'a Content, depth: Option<usize>) -> Result<()> {
        match content {
            Content::Element(child) => self.element(child, depth),
            Content::Text(text) => self.put_escaped(text, false),
            Content::Comment(text) => {
                ["<!--", text, "-->"].iter().try_for_each(|part| self.put(part))
            }
            Content::Array(array, own) if self.encoding.unwrap_or(*own) == Encoding::Text => {
                self.put("\n").and_then(|()| array.write_text(self.output))
            }
            Content::Array(array, _) => {
                let start = self.defer(content, array.byte_length())?;
                self.put(&format!("<START>{start}</START>"))
            }
            Content::Bytes(bytes) => {
                let start = match self.starts.get(&bytes.as_ptr()) {
                    Some(&start) => start,
                    None => self.defer(content, bytes.len())?,
                };
                memory::entry(&mut self.starts, bytes.as_ptr())?.insert_entry(start);
                self.put(&start.to_string())
            }
            Content::Span(_) => unreachable!("reading leaves no span"),
        }
    }

    /// Puts something in the binary section, and returns where.
    fn defer(&mut self, content: &'a Content, length: usize) -> Result<usize> {
        memory::push(&mut self.binary, content)?;
        self.binary_length += length;
        Ok(self.binary_length - length)
    }
}

/// An array's attributes. The dimension is left out where the format implies it.
fn description(node: &Node, array: &Array, encoding: Encoding) -> String {
    let dimension = match (node.name.as_str(), array.width()) {
        (_, None) => " dim=\"variable\"".to_owned(),
        ("FIELD", Some(width @ 2..)) | ("EDGE_CONNECT", Some(width)) => format!(" dim=\"{width}\""),
        _ => String::new(),
    };
    let format = if encoding == Encoding::Text { "ascii" } else { "binary" };
    format!(" type=\"{}\" format=\"{format}\"{dimension}", array.storage().name())
}

/// Text that reads back the same. XML cannot hold most control characters, which become blanks.
fn escaped(text: &str, is_attribute: bool) -> String {
    let mut escaped = String::new();
    for letter in text.chars() {
        match letter {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '\n' | '\t' | '"' if !is_attribute => escaped.push(letter),
            '\n' | '\t' | '"' | '\r' => escaped += &format!("&#{};", letter as u32),
            ..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(' '),
            _ => escaped.push(letter),
        }
    }
    escaped
}
