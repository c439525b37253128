//! From a file's bytes to the tree, with its arrays parsed and its objects validated.
//!
//! Only XML's five own entities and character references are expanded, and nothing is loaded.

use std::borrow::Cow;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::object::{BOUNDARY_TYPES, Support, Table};
use super::tree::{Content, Node};
use super::{Array, Kind, Object, Storage};
use crate::Encoding;
use crate::error::{Error, Place, Result};
use crate::memory;
use crate::text::{self, parse};

pub(super) const ROOT: &str = "HybMeshData";

const DEEPEST: usize = 64;
const MOST_ATTRIBUTES: usize = 256;

pub(super) fn parse(bytes: &[u8]) -> Result<Node> {
    let marker = format!("</{ROOT}>");
    let end =
        memchr::memmem::find(bytes, marker.as_bytes()).map_or(bytes.len(), |at| at + marker.len());
    let (xml, binary) = bytes.split_at(end);
    let xml = match std::str::from_utf8(xml) {
        Ok(xml) => Cow::Borrowed(xml),
        Err(_) => Cow::Owned(text::try_decode(xml)?),
    };
    let file = File { xml: &xml, binary };
    let mut root = file.tree()?;
    let mut starts = BTreeSet::new();
    collect_starts(&root, &mut starts)?;
    for child in root.children_mut() {
        match child.name.as_str() {
            "FLOW" => file.flow(child)?,
            _ => file.object(child)?,
        }
    }
    file.keep_unknown_arrays(&mut root, &starts, &mut BTreeMap::new())?;
    Ok(root)
}

struct File<'a> {
    xml: &'a str,
    binary: &'a [u8],
}

impl File<'_> {
    fn at(&self, offset: usize, error: Error) -> Error {
        let before = &self.xml.as_bytes()[..offset.min(self.xml.len())];
        let lines = b"\n\r".map(|end| memchr::memchr_iter(end, before).count());
        error.at(Place::Line(1 + lines[0].max(lines[1]) as u64))
    }

    fn tree(&self) -> Result<Node> {
        let mut reader = quick_xml::Reader::from_str(self.xml);
        reader.config_mut().expand_empty_elements = true;
        let mut open: Vec<Node> = Vec::new();
        loop {
            let offset = reader.buffer_position() as usize;
            let event = reader
                .read_event()
                .map_err(|cause| Error::damaged(format_args!("broken XML: {cause}")));
            let step = event.and_then(|event| {
                take(event, offset..reader.buffer_position() as usize, &mut open)
            });
            let inside = |error: Error| {
                if let Some(node) = open.last() { error.within(&node.name) } else { error }
            };
            if let Some(root) = step.map_err(|error| self.at(offset, inside(error)))? {
                return Ok(root);
            }
        }
    }

    fn flow(&self, flow: &mut Node) -> Result<()> {
        for part in flow.children_mut() {
            let is_state = part.name == "STATE";
            for child in part.children_mut() {
                if child.name == "COM" {
                    // The specification's other spellings.
                    let comments = child
                        .children_mut()
                        .filter(|node| ["COMMENS", "COMMENTS"].contains(&node.name.as_str()));
                    comments.for_each(|node| node.name = "COMMENT".to_owned());
                } else if is_state && child.name == "BTYPE" {
                    child.index().map_err(|error| self.at(child.offset, error.within("BTYPE")))?;
                } else if is_state {
                    self.object(child)?;
                }
            }
        }
        Ok(())
    }

    /// Parses and validates `node`, if it is a grid, a contour or a surface.
    fn object(&self, node: &mut Node) -> Result<()> {
        let Some(kind) = Kind::from_name(&node.name) else { return Ok(()) };
        let (title, offset) = (
            format!("{} {:?}", node.name, node.attribute("name").unwrap_or_default()),
            node.offset,
        );
        self.arrays(node, kind).map_err(|error| self.at(offset, error.within(&title)))?;

        // The node is lent to an object, which spares a copy of it.
        let object = Object { node: std::mem::take(node), kind, path: None };
        let outcome = object.validate();
        *node = object.node;
        outcome.map_err(|error| self.at(offset, error))
    }

    fn arrays(&self, object: &mut Node, kind: Kind) -> Result<()> {
        for &support in kind.supports() {
            let rows = object.count(support)?;
            for node in object
                .children_mut()
                .filter(|group| group.name == support.name())
                .flat_map(Node::children_mut)
            {
                let table = kind
                    .tables()
                    .iter()
                    .find(|table| table.place(kind) == (support, node.name.as_str()));
                if table.is_some() || node.name == "FIELD" {
                    let names = node
                        .attributes
                        .iter_mut()
                        .filter(|(key, name)| key == "name" && name == "__boundary_type__");
                    names.for_each(|(_, name)| *name = BOUNDARY_TYPES.to_owned());
                    let title = format!(
                        "{} {}",
                        support.name(),
                        node.attribute("name").unwrap_or(&node.name)
                    );
                    self.array(node, table.copied(), kind, rows)
                        .map_err(|error| self.at(node.offset, error.within(title)))?;
                }
            }
        }
        Ok(())
    }

    fn array(&self, node: &mut Node, table: Option<Table>, kind: Kind, rows: usize) -> Result<()> {
        let storage = match node.attribute("type") {
            None if rows == 0 => Some(Storage::Int),
            name => Storage::ALL.into_iter().find(|storage| name == Some(storage.name())),
        };
        let storage =
            storage.ok_or_else(|| Error::damaged("its type is not char, int, float or double"))?;
        let width = match node.attribute("dim") {
            None => table.map_or(Some(1), |table| table.width(kind)),
            Some("variable") => None,
            Some(text) => Some(
                natural(text)
                    .ok()
                    .filter(|&width| width > 0)
                    .ok_or_else(|| Error::damaged(format_args!("{text:?} is not a dimension")))?,
            ),
        };
        let (array, encoding) = match (node.child("START"), node.attribute("format")) {
            (Some(start), _) => {
                let bytes = self
                    .binary
                    .get(natural(&start.text()?).map_err(|error| error.within("START"))?..);
                (
                    Array::from_bytes(bytes.unwrap_or_default(), storage, width, rows)?,
                    Encoding::Binary,
                )
            }
            (None, Some("binary")) if rows > 0 => {
                return Err(Error::damaged("it is binary but has no START"));
            }
            (None, _) => {
                let (text, offset) = match node.contents[..] {
                    [Content::Span(ref span)] => {
                        (Cow::Borrowed(&self.xml[span.clone()]), Some(span.start))
                    }
                    _ => (Cow::Owned(self.resolved(node)?.text()?), None),
                };
                let array = Array::from_text(text.as_bytes(), storage, width, rows);
                (
                    array.map_err(|(at, error)| {
                        self.at(offset.map_or(node.offset, |start| start + at), error)
                    })?,
                    Encoding::Text,
                )
            }
        };
        let array = if let Some(table) = table { table.fit(kind, array)? } else { array };
        node.set_array(array, encoding);
        Ok(())
    }

    /// The node with its spans made text.
    fn resolved<'n>(&self, node: &'n mut Node) -> Result<&'n mut Node> {
        for content in &mut node.contents {
            if let Content::Span(span) = content {
                *content = Content::Text(memory::string(&self.xml[span.clone()])?);
            }
        }
        Ok(node)
    }

    /// An unknown element's array has no known length, so it keeps the bytes up to the next one.
    fn keep_unknown_arrays(
        &self,
        node: &mut Node,
        starts: &BTreeSet<usize>,
        kept: &mut BTreeMap<usize, Content>,
    ) -> Result<()> {
        let start = start_of(self.resolved(node)?)?;
        if let Some(start) = start.filter(|&start| start < self.binary.len()) {
            let next = starts.range((Bound::Excluded(start), Bound::Unbounded)).next();
            let end = next.map_or(self.binary.len(), |&next| next.min(self.binary.len()));
            let bytes = match memory::tree_entry(kept, start)? {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => {
                    place.insert(Content::Bytes(memory::copied(&self.binary[start..end])?.into()))
                }
            };
            node.child_mut("START").contents = vec![bytes.clone()];
        }
        node.children_mut().try_for_each(|child| self.keep_unknown_arrays(child, starts, kept))
    }
}

/// Takes in one event, and returns the root once that is closed.
fn take(
    event: Event<'_>,
    span: std::ops::Range<usize>,
    open: &mut Vec<Node>,
) -> Result<Option<Node>> {
    let content = match event {
        Event::Start(start) if open.is_empty() && start.name().0 != ROOT => {
            return Err(Error::unsupported(format_args!(
                "not a HybMesh file: its root is <{}>",
                start.name().0
            )));
        }
        Event::Start(_) if open.len() == DEEPEST => {
            return Err(Error::limit(format_args!("elements are nested more than {DEEPEST} deep")));
        }
        Event::Start(start) => {
            return element(&start, span.start).map(|node| open.push(node)).map(|()| None);
        }
        Event::End(_) if open.len() == 1 => return Ok(open.pop()),
        Event::End(_) => Content::Element(open.pop().unwrap_or_default()),
        Event::Eof if open.is_empty() => {
            return Err(Error::unsupported(format_args!("not a HybMesh file: it has no <{ROOT}>")));
        }
        Event::Eof => return Err(Error::damaged("the file ends inside it")),
        Event::Text(_) if open.last().is_some_and(|node| node.attribute("type").is_some()) => {
            Content::Span(span)
        }
        Event::Text(text) => Content::Text(with_line_feeds(&text)?),
        Event::CData(text) => Content::Text(with_line_feeds(&text)?),
        Event::Comment(text) => Content::Comment(memory::string(&text)?),
        Event::GeneralRef(name) => {
            let unknown = |_| {
                Error::unsupported(format_args!("the entity &{}; is not one of XML's own", &*name))
            };
            Content::Text(
                quick_xml::escape::unescape(&format!("&{};", &*name))
                    .map_err(unknown)?
                    .into_owned(),
            )
        }
        _ => return Ok(None),
    };

    if let Some(node) = open.last_mut() {
        memory::push(&mut node.contents, content)?;
    }
    Ok(None)
}

/// A copy of text in which each line ends with a line feed alone, as XML 1.0 has it read.
fn with_line_feeds(text: &str) -> Result<String> {
    let mut lines = text.split('\r');
    let mut copy = memory::string(lines.next().unwrap_or_default())?;
    for line in lines {
        memory::push_str(&mut copy, "\n")?;
        memory::push_str(&mut copy, line.strip_prefix('\n').unwrap_or(line))?;
    }
    Ok(copy)
}

fn element(start: &BytesStart<'_>, offset: usize) -> Result<Node> {
    let broken = |cause: &dyn std::fmt::Display| {
        Error::damaged(format_args!("broken XML in <{}>: {cause}", start.name().0))
    };

    // The name and the attributes are copied, by the XML reader too, in ways that cannot fail.
    memory::account(4 * start.len())?;

    let mut node = Node { offset, ..Node::new(start.name().0) };
    for attribute in start.attributes() {
        if node.attributes.len() == MOST_ATTRIBUTES {
            return Err(Error::limit(format_args!(
                "an element has more than {MOST_ATTRIBUTES} attributes"
            )));
        }
        let attribute = attribute.map_err(|cause| broken(&cause))?;
        let value =
            attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|cause| broken(&cause))?;
        node = node.with_attribute(attribute.key.0, value);
    }
    // These are written back as they are, so they must not be able to change the structure.
    let is_name = |name: &String| {
        !name.is_empty()
            && name.chars().all(|letter| letter.is_alphanumeric() || "_-.:".contains(letter))
    };
    let is_sound = is_name(&node.name) && node.attributes.iter().all(|(name, _)| is_name(name));
    match is_sound {
        true => Ok(node),
        false => Err(broken(&"a name has a character that XML does not allow")),
    }
}

fn natural(text: &str) -> Result<usize> {
    let value = parse::integer(text.trim().as_bytes())?;
    usize::try_from(value).map_err(|_| Error::damaged(format_args!("{value} is negative")))
}

fn start_of(node: &Node) -> Result<Option<usize>> {
    match node.child("START") {
        Some(start) if node.attribute("type").is_some() => Ok(natural(&start.text()?).ok()),
        _ => Ok(None),
    }
}

fn collect_starts(node: &Node, starts: &mut BTreeSet<usize>) -> Result<()> {
    if let Some(start) = start_of(node)? {
        memory::tree_add(starts, start)?;
    }
    node.children().try_for_each(|child| collect_starts(child, starts))
}

impl Node {
    /// An object's `N_VERTICES` or the like.
    pub(super) fn count(&self, support: Support) -> Result<usize> {
        let name = format!("N_{}", support.name());
        let child = self.child(&name);
        let child = child.ok_or_else(|| Error::damaged(format_args!("it has no {name}")))?;

        // `Object::count` has no way to report a lack of memory, so these few digits are not counted.
        let text: String = child.texts().collect();
        let too_many = || Error::limit("the format's indices have 32 bits");
        natural(&text)
            .and_then(|count| i32::try_from(count).map(|_| count).map_err(|_| too_many()))
            .map_err(|error| error.within(name))
    }

    /// A `BTYPE`'s index.
    pub(super) fn index(&self) -> Result<i32> {
        let index = parse::integer(self.attribute("index").unwrap_or_default().trim().as_bytes())?;
        i32::try_from(index)
            .map_err(|_| Error::overflow(format_args!("the index {index} does not fit an int")))
    }
}
