//! The XML of a file as a tree. This file owns `Markup` and `Element`.
//!
//! An element's text may be gigabytes of values, and raw appended data is not XML at all. So the
//! tags are found here, the text between them is only located, and the walk stops at the appended
//! data. Only XML's own entities and character references are expanded, and nothing is loaded.

use std::ops::Range;

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;

use crate::error::{Error, Result};
use crate::io::Source;
use crate::memory;
use crate::text::{self, Charset, LONGEST_WORD, Scanner, is_blank};

pub(super) const ROOT: &str = "VTKFile";
pub(super) const APPENDED: &str = "AppendedData";

/// The remark by which a file of ours says that its prisms need no mirroring.
pub(super) const PRISM_REMARK: &str = " meshport: prisms run as in Gmsh and VTK 9.7 ";

const DEEPEST: usize = 64;

pub(super) struct Markup {
    pub(super) root: Element,
    /// The offset just after the `_` that starts the appended data.
    pub(super) appended: Option<u64>,
    pub(super) has_prism_remark: bool,
}

#[derive(Debug, Default)]
pub(super) struct Element {
    pub(super) name: String,
    pub(super) attributes: Vec<(String, String)>,
    pub(super) children: Vec<Element>,
    /// Where its own text lies, without the blanks at the ends of each stretch.
    pub(super) text: Vec<Range<u64>>,
    /// That of its `<`.
    pub(super) offset: u64,
}

impl Element {
    pub(super) fn attribute(&self, key: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(known, _)| known == key)?;
        Some(value)
    }

    /// An attribute that is a count or an offset. VTK pads those, and leaves some empty.
    pub(super) fn natural(&self, key: &str) -> Result<Option<u64>> {
        let text = self.attribute(key).unwrap_or_default().trim_ascii();
        if text.is_empty() {
            return Ok(None);
        }

        let integer = text::parse::integer(text.as_bytes()).map_err(|error| error.within(key))?;
        let natural = u64::try_from(integer);
        natural.map(Some).map_err(|_| Error::damaged(format_args!("{key} is negative")))
    }

    pub(super) fn children_named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// A child of which there can be only one.
    pub(super) fn child<'a>(&'a self, name: &'a str) -> Result<Option<&'a Self>> {
        let mut children = self.children_named(name);
        let first = children.next();

        if children.next().is_some() {
            return Err(Error::damaged(format_args!("<{}> has two <{name}>", self.name)));
        }
        Ok(first)
    }

    pub(super) fn required_child<'a>(&'a self, name: &'a str) -> Result<&'a Self> {
        let missing = || Error::damaged(format_args!("<{}> has no <{name}>", self.name));
        self.child(name)?.ok_or_else(missing)
    }
}

impl Markup {
    pub(super) fn read(source: &Source) -> Result<Self> {
        let head = source.head(256)?;
        if !head.trim_ascii_start().starts_with(b"<") {
            let content = text::foreign_content(&head).unwrap_or("not XML");
            let error = Error::unsupported(format_args!("not a VTK XML file: it is {content}"));
            return Err(error.in_file(source.path()));
        }

        let mut walk = Walk {
            source,
            scanner: Scanner::default(),
            charset: Charset::declared_in(&head).map_err(|error| source.at_line(0, error))?,
            open: Vec::new(),
            has_prism_remark: false,
            place: 0,
        };

        loop {
            match walk.advance() {
                Ok(Some(markup)) => return Ok(markup),
                Ok(None) => {}
                Err(error) => return Err(source.at_line(walk.place, error)),
            }
        }
    }
}

struct Walk<'a> {
    source: &'a Source,
    scanner: Scanner,
    charset: Option<Charset>,
    /// The elements that have begun and not ended, from the root inwards.
    open: Vec<Element>,
    has_prism_remark: bool,
    /// The offset that an error names.
    place: u64,
}

impl Walk<'_> {
    /// Takes in some text and one piece of markup. Returns the whole once that is complete.
    fn advance(&mut self) -> Result<Option<Markup>> {
        self.take_text("<")?;
        self.place = self.scanner.offset() - 1;

        if self.takes("!--")? {
            self.has_prism_remark |= self.takes(PRISM_REMARK)?;
            self.pass("-->", |_| {})?;
        } else if self.takes("![CDATA[")? {
            self.take_text("]]>")?;
        } else if self.takes("?")? {
            self.pass("?>", |_| {})?;
        } else if self.takes("!")? {
            // A declaration is passed over, so an entity that it defines stays unknown.
            self.pass_declaration()?;
        } else if self.takes("/")? {
            let name = self.rest_of_tag()?;
            return self.end(name.trim_ascii());
        } else {
            let tag = self.rest_of_tag()?;
            return self.begin(&tag);
        }
        Ok(None)
    }

    /// Moves over `word` if that comes next.
    fn takes(&mut self, word: &str) -> Result<bool> {
        let start = self.scanner.offset();

        for byte in word.bytes() {
            if self.scanner.peek(self.source)? != Some(byte) {
                self.scanner.seek(start);
                return Ok(false);
            }
            self.scanner.advance();
        }
        Ok(true)
    }

    /// Moves past the next `end`, and shows `visit` what comes before that.
    fn pass(&mut self, end: &str, mut visit: impl FnMut(&[u8])) -> Result<()> {
        let is_found = self.scanner.pass_until(self.source, end.as_bytes(), |bytes| {
            visit(bytes);
            Ok(())
        })?;
        if !is_found {
            return Err(self.early_end());
        }

        self.scanner.seek(self.scanner.offset() + end.len() as u64);
        Ok(())
    }

    /// Notes where the text before `end` lies.
    fn take_text(&mut self, end: &str) -> Result<()> {
        let mut offset = self.scanner.offset();
        let mut filled: Option<Range<u64>> = None;

        self.pass(end, |bytes| {
            let first = bytes.iter().position(|&byte| !is_blank(byte));
            let last = bytes.iter().rposition(|&byte| !is_blank(byte));

            if let Some((first, last)) = first.zip(last) {
                let start = filled.as_ref().map_or(offset + first as u64, |known| known.start);
                filled = Some(start..offset + last as u64 + 1);
            }
            offset += bytes.len() as u64;
        })?;

        match (self.open.last_mut(), filled) {
            (Some(element), Some(filled)) => memory::push(&mut element.text, filled),
            _ => Ok(()),
        }
    }

    /// What a document type holds in brackets is then met as markup of its own.
    fn pass_declaration(&mut self) -> Result<()> {
        self.bytes_until(|byte| byte == b'>' || byte == b'[').map(drop)
    }

    fn rest_of_tag(&mut self) -> Result<String> {
        let bytes = self.bytes_until(|byte| byte == b'>')?;
        let Some(charset) = self.charset else { return text::try_decode(&bytes) };

        let mut tag = String::new();
        charset.decode(&bytes, &mut tag)?;
        Ok(tag)
    }

    /// The bytes before the first that `ends` them outside of quotes. That one is passed too.
    fn bytes_until(&mut self, ends: impl Fn(u8) -> bool) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut open_quote = None;

        while let Some(byte) = self.scanner.peek(self.source)? {
            self.scanner.advance();

            match open_quote {
                None if ends(byte) => return Ok(bytes),
                None if byte == b'"' || byte == b'\'' => open_quote = Some(byte),
                Some(quote) if byte == quote => open_quote = None,
                _ => {}
            }

            if bytes.len() == LONGEST_WORD {
                return Err(Error::limit(format_args!("a tag is over {LONGEST_WORD} bytes long")));
            }
            memory::push(&mut bytes, byte)?;
        }
        Err(self.early_end())
    }

    fn begin(&mut self, tag: &str) -> Result<Option<Markup>> {
        let without_slash = tag.strip_suffix('/');
        let element = element(without_slash.unwrap_or(tag), self.place)?;
        let name = element.name.clone();

        if self.open.is_empty() && name != ROOT {
            return Err(Error::unsupported(format_args!("not a VTK file: its root is <{name}>")));
        }
        if self.open.len() == DEEPEST {
            return Err(Error::limit(format_args!("elements are nested more than {DEEPEST} deep")));
        }
        self.open.push(element);

        if without_slash.is_some() {
            return self.end(&name);
        }
        if name == APPENDED && self.open.len() == 2 {
            return self.stop_at_appended_data();
        }
        Ok(None)
    }

    fn end(&mut self, name: &str) -> Result<Option<Markup>> {
        let Some(element) = self.open.pop() else {
            return Err(Error::damaged(format_args!("broken XML: </{name}> ends nothing")));
        };
        if element.name != name {
            let message = format!("broken XML: <{}> is ended by </{name}>", element.name);
            return Err(Error::damaged(message));
        }

        let Some(parent) = self.open.last_mut() else {
            let has_prism_remark = self.has_prism_remark;
            return Ok(Some(Markup { root: element, appended: None, has_prism_remark }));
        };
        memory::push(&mut parent.children, element)?;
        Ok(None)
    }

    fn stop_at_appended_data(&mut self) -> Result<Option<Markup>> {
        let mut appended = None;
        if self.scanner.skip_while(self.source, is_blank)? == Some(b'_') {
            appended = Some(self.scanner.offset() + 1);
        }

        self.end(APPENDED)?;
        Ok(self.end(ROOT)?.map(|markup| Markup { appended, ..markup }))
    }

    fn early_end(&mut self) -> Error {
        self.place = self.source.len();

        match self.open.last() {
            Some(element) => Error::damaged(format_args!("the file ends in <{}>", element.name)),
            None => Error::damaged(format_args!("the file ends before <{ROOT}>")),
        }
    }
}

/// The element that a tag begins, as yet without contents.
fn element(tag: &str, offset: u64) -> Result<Element> {
    // The attributes are copied, by the XML reader too, in ways that cannot fail.
    memory::account(4 * tag.len())?;

    let name = tag.split(|letter: char| letter.is_ascii_whitespace()).next().unwrap_or_default();
    let broken = |cause: &dyn std::fmt::Display| {
        Error::damaged(format_args!("broken XML in <{}>: {cause}", name.escape_debug()))
    };
    let mut element = Element { name: name.to_owned(), offset, ..Element::default() };

    // Looking for a repeated key would take a time that grows with the square of their number.
    for attribute in BytesStart::from_content(tag, name.len()).attributes().with_checks(false) {
        let attribute = attribute.map_err(|cause| broken(&cause))?;

        // VTK writes an array's name as it is, with any `&` in it.
        let value = match attribute.normalized_value(XmlVersion::Implicit1_0) {
            Ok(value) => value.into_owned(),
            Err(_) if !attribute.value.contains(';') => attribute.value.to_string(),
            Err(cause) => return Err(broken(&cause)),
        };
        memory::push(&mut element.attributes, (attribute.key.0.to_owned(), value))?;
    }
    Ok(element)
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    fn read(xml: &str) -> Result<Markup> {
        Markup::read(&Source::of_bytes(Path::new("a.vtu"), xml.into()))
    }

    #[test]
    fn text_is_located_around_remarks_and_children() {
        let xml = "<VTKFile> 1 2 <!-- > 9 --> 3<key a='>'>8</key>\n<![CDATA[4]]></VTKFile>";
        let root = read(xml).unwrap().root;

        let text = root.text.iter().map(|span| &xml[span.start as usize..span.end as usize]);
        assert_eq!(text.collect::<Vec<_>>(), ["1 2", "3", "4"]);
        assert_eq!(root.children[0].attribute("a"), Some(">"));
    }

    #[test]
    fn the_walk_stops_at_raw_data() {
        let xml = "<VTKFile><AppendedData encoding='raw'>\n _<<\"\0";
        assert_eq!(read(xml).unwrap().appended, Some(41));
    }

    #[test]
    fn an_entity_that_the_file_defines_is_refused() {
        let xml = "<!DOCTYPE a [<!ENTITY big '<&big;>'>]>\n<VTKFile type='&big;'/>";
        let error = read(xml).err().unwrap().to_string();

        assert!(error.starts_with("a.vtu:2: broken XML in <VTKFile>") && error.contains("big"));
    }
}
