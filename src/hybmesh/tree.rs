//! The XML tree. This file owns `Tree`, `Node` and `Content`.
//!
//! `xml` builds it, `parse` puts arrays in place of their text, and `write` prints it. Documents
//! and objects are only views of it, so elements that they do not know survive a rewrite. Arrays
//! are shared, so that cloning a part of the tree is cheap.

use std::ops::Range;
use std::sync::Arc;

use super::array::Array;
use crate::Encoding;
use crate::error::Result;
use crate::memory;

/// The tree is walked by recursion, so this bounds the stack.
pub(super) const DEEPEST: usize = 64;

/// Attributes are searched one by one, so this bounds the time.
pub(super) const MOST_ATTRIBUTES: usize = 256;

/// The root element, and the remarks around it.
#[derive(Clone, Debug, Default)]
pub(super) struct Tree {
    pub(super) before: Vec<String>,
    pub(super) root: Node,
    pub(super) after: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Content {
    Element(Node),
    Text(String),
    /// A comment, a processing instruction or the document type, with its brackets.
    Remark(String),
    /// The numbers of an array, by their place in the XML, until they are parsed.
    Span(Range<usize>),
    Array(EncodedArray),
    /// In a `START` of an unknown element, the part of the binary section that it points to.
    Bytes(Arc<Vec<u8>>),
}

/// An array, and the form that it has in its file.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct EncodedArray {
    pub(super) array: Arc<Array>,
    pub(super) encoding: Encoding,
}

/// An element.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Node {
    pub(super) name: String,
    pub(super) attributes: Vec<(String, String)>,
    pub(super) contents: Vec<Content>,
    /// Where it starts in the XML that it was read from.
    pub(super) offset: usize,
}

impl Node {
    pub(super) fn new(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    pub(super) fn with_attribute(mut self, name: &str, value: impl ToString) -> Self {
        self.attributes.push((name.to_owned(), value.to_string()));
        self
    }

    pub(super) fn with_text(mut self, text: impl ToString) -> Self {
        self.contents.push(Content::Text(text.to_string()));
        self
    }

    pub(super) fn with(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.contents.extend(children.into_iter().map(Content::Element));
        self
    }

    /// As [`Node::with`], for any number of children.
    pub(super) fn try_with(mut self, children: impl IntoIterator<Item = Self>) -> Result<Self> {
        for child in children {
            memory::account(child.contents.capacity() * size_of::<Content>())?;
            memory::push(&mut self.contents, Content::Element(child))?;
        }
        Ok(self)
    }

    /// As `clone`, with an error where that would abort the process.
    pub(super) fn try_clone(&self) -> Result<Self> {
        let mut attributes = memory::with_capacity(self.attributes.len())?;
        for (name, value) in &self.attributes {
            attributes.push((memory::string(name)?, memory::string(value)?));
        }

        let mut contents = memory::with_capacity(self.contents.len())?;
        for content in &self.contents {
            contents.push(match content {
                Content::Element(child) => Content::Element(child.try_clone()?),
                Content::Text(text) => Content::Text(memory::string(text)?),
                Content::Remark(text) => Content::Remark(memory::string(text)?),
                Content::Span(_) | Content::Array(_) | Content::Bytes(_) => content.clone(),
            });
        }

        Ok(Self { name: memory::string(&self.name)?, attributes, contents, offset: self.offset })
    }

    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(key, _)| key == name)?;
        Some(value)
    }

    /// Its `name` attribute, which objects, fields, flows and commands have; empty without one.
    pub(super) fn label(&self) -> &str {
        self.attribute("name").unwrap_or_default()
    }

    /// Whether it looks like an array's element, be it one that the format knows or not.
    pub(super) fn has_type(&self) -> bool {
        self.attribute("type").is_some()
    }

    pub(super) fn children(&self) -> impl Iterator<Item = &Self> {
        self.contents.iter().filter_map(|content| match content {
            Content::Element(node) => Some(node),
            _ => None,
        })
    }

    pub(super) fn children_mut(&mut self) -> impl Iterator<Item = &mut Self> {
        self.contents.iter_mut().filter_map(|content| match content {
            Content::Element(node) => Some(node),
            _ => None,
        })
    }

    /// Its children of this name.
    pub(super) fn named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children().filter(move |child| child.name == name)
    }

    /// The children called `inner` of its children called `outer`.
    pub(super) fn nested<'a>(
        &'a self,
        outer: &'a str,
        inner: &'a str,
    ) -> impl Iterator<Item = &'a Self> {
        self.named(outer).flat_map(move |child| child.named(inner))
    }

    pub(super) fn child(&self, name: &str) -> Option<&Self> {
        self.children().find(|child| child.name == name)
    }

    /// The child of this name, added if there is none.
    pub(super) fn child_mut(&mut self, name: &str) -> &mut Self {
        if self.child(name).is_none() {
            self.contents.push(Content::Element(Self::new(name)));
        }
        self.children_mut().find(|child| child.name == name).expect("there is one now")
    }

    /// The pieces of its own text, which comments and references may divide.
    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        self.contents.iter().filter_map(|content| match content {
            Content::Text(text) => Some(text.as_str()),
            _ => None,
        })
    }

    pub(super) fn text(&self) -> Result<String> {
        let mut all = String::new();
        for text in self.texts() {
            memory::push_str(&mut all, text)?;
        }
        Ok(all)
    }

    pub(super) fn array(&self) -> Option<&EncodedArray> {
        self.contents.iter().find_map(|content| match content {
            Content::Array(encoded) => Some(encoded),
            _ => None,
        })
    }

    /// Its array, unless a clone shares that.
    pub(super) fn own_array(&mut self) -> Option<&mut Array> {
        self.contents.iter_mut().find_map(|content| match content {
            Content::Array(encoded) => Arc::get_mut(&mut encoded.array),
            _ => None,
        })
    }

    /// Makes this an array's element. Remarks, and attributes and children of other meanings, stay.
    pub(super) fn set_array(&mut self, array: Array, encoding: Encoding) {
        // The writer makes these anew, since the encoding and the place may change.
        self.attributes.retain(|(name, _)| !matches!(name.as_str(), "type" | "format" | "dim"));
        self.contents.retain(|content| match content {
            Content::Element(child) => child.name != "START",
            Content::Remark(_) => true,
            _ => false,
        });

        let encoded = EncodedArray { array: Arc::new(array), encoding };
        self.contents.insert(0, Content::Array(encoded));
    }
}
