//! A whole file: its objects, and a project's flows. This file owns `Document`.
//!
//! `parse` turns the file into a tree, and `write` turns that back. Objects and flows are copied
//! out of the tree when they are asked for, sharing its arrays, and are added to it as elements.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use super::directory::Directory;
use super::flow::Flow;
use super::object::Object;
use super::schema::{Kind, ROOT};
use super::sections::Mark;
use super::tree::{Content, Node, Tree};
use super::{parse, write};
use crate::error::{Error, Result};
use crate::io::{Output, Source};
use crate::order::Order;
use crate::{Blemish, Encoding, Loss, memory, text};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// A whole file in memory.
#[derive(Clone, Debug)]
pub struct Document {
    tree: Tree,
    path: Option<Arc<Path>>,
    directory: Directory,
    blemishes: Vec<Blemish>,
}

impl Default for Document {
    fn default() -> Self {
        let tree = Tree { root: Node::new(ROOT), ..Tree::default() };
        Self { tree, path: None, directory: Directory::default(), blemishes: Vec::new() }
    }
}

impl Document {
    /// Reads a file, and checks its counts and indices.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let source = Source::open(path.as_ref())?;
        Self::from_source(source)
    }

    pub(crate) fn from_source(source: Source) -> Result<Self> {
        let stored_head = source.head(4)?;
        let source = source.into_text()?;
        let bytes = source.to_vec()?;

        let mark = if bytes.starts_with(&stored_head) {
            Mark::None
        } else if stored_head.starts_with(BYTE_ORDER_MARK) {
            Mark::Utf8
        } else {
            Mark::Utf16
        };

        let path = source.path();
        Self::from_bytes(&bytes, mark, path).map_err(|error| error.in_file(path))
    }

    fn from_bytes(mut bytes: &[u8], mark: Mark, path: &Path) -> Result<Self> {
        // The XML reader would pass over a further mark without counting its bytes.
        while let Some(rest) = bytes.strip_prefix(BYTE_ORDER_MARK) {
            bytes = rest;
        }

        // Any XML goes on to the parser, which can name its root.
        let is_xml = bytes.trim_ascii_start().starts_with(b"<");
        if !is_xml && let Some(what) = text::foreign_content(bytes) {
            return Err(Error::unsupported(format_args!("not a HybMesh file: it is {what}")));
        }

        let (tree, blemishes) = parse::parse(bytes, mark)?;
        let blemishes = blemishes.into_iter().map(|blemish| blemish.in_file(path)).collect();
        let directory = Directory::of(&tree.root)?;
        Ok(Self { tree, path: Some(path.into()), directory, blemishes })
    }

    /// The faults that opening the file has forgiven.
    pub fn blemishes(&self) -> &[Blemish] {
        &self.blemishes
    }

    /// The document without its objects and flows: its remarks, and what is unknown beside those.
    pub(crate) fn emptied(mut self) -> Self {
        let is_known = |node: &Node| node.name == "FLOW" || Kind::from_name(&node.name).is_some();

        let contents = &mut self.tree.root.contents;
        contents.retain(|content| !matches!(content, Content::Element(node) if is_known(node)));
        Self { tree: self.tree, ..Self::default() }
    }

    /// The name that it was opened by; empty for a new one.
    pub fn path(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new(""))
    }

    /// Names the file in an error, if there is one.
    fn in_file(&self, error: Error) -> Error {
        match &self.path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }

    /// Every object: those outside flows, and then those of each flow.
    pub fn objects(&self) -> Vec<Object> {
        memory::or_panic(self.try_objects())
    }

    pub(crate) fn try_objects(&self) -> Result<Vec<Object>> {
        let states = self.tree.root.nested("FLOW", "STATE");
        let parents = std::iter::once(&self.tree.root).chain(states);

        let objects = parents.flat_map(|parent| Object::all_in(parent, self.path.as_ref()));
        memory::collect_results(objects).map_err(|error| self.in_file(error))
    }

    /// The first object with this name.
    pub fn object_named(&self, name: &str) -> Result<Object> {
        let Some((kind, node)) = self.directory.find(&self.tree.root, name) else {
            return Err(self.in_file(Error::absent(format_args!("no object is named {name:?}"))));
        };

        let node = node.try_clone().map_err(|error| self.in_file(error))?;
        Ok(Object::of_node(node, kind, self.path.as_ref()))
    }

    /// Renumbers each object, for whose vertices `order_of` gives the new order.
    pub(crate) fn reorder(&mut self, order_of: impl Fn(&Object) -> Result<Order>) -> Result<()> {
        let path = self.path.clone();
        let reorder_in = |parent: &mut Node| {
            for node in parent.children_mut() {
                let Some(kind) = Kind::from_name(&node.name) else { continue };

                let mut object = Object::of_node(node.try_clone()?, kind, path.as_ref());
                object.reorder(order_of(&object)?)?;
                *node = object.node;
            }
            Ok(())
        };

        reorder_in(&mut self.tree.root)?;
        let flows = self.tree.root.children_mut().filter(|node| node.name == "FLOW");
        flows
            .flat_map(Node::children_mut)
            .filter(|node| node.name == "STATE")
            .try_for_each(reorder_in)
    }

    /// A project's flows.
    pub fn flows(&self) -> Vec<Flow> {
        memory::or_panic(self.try_flows())
    }

    pub(crate) fn try_flows(&self) -> Result<Vec<Flow>> {
        let flows =
            self.tree.root.named("FLOW").map(|node| Flow::from_node(node, self.path.as_ref()));
        memory::collect_results(flows).map_err(|error| self.in_file(error))
    }

    /// Adds an object outside any flow. Its name must be new among those of its kind, and its
    /// faces and cells must be closed.
    pub fn add(&mut self, object: Object) -> Result<()> {
        object.check_structure()?;
        if self.directory.is_taken(object.name(), object.kind()) {
            return Err(name_is_taken(&object));
        }

        self.push(object.node)
    }

    /// Adds a flow.
    pub fn add_flow(&mut self, flow: Flow) -> Result<()> {
        // Each flow has a state of its own, so its names may recur elsewhere.
        let mut names = BTreeSet::new();
        for object in &flow.objects {
            object.check_structure()?;
            if !memory::tree_add(&mut names, (object.kind(), object.name()))? {
                return Err(name_is_taken(object));
            }
        }

        self.push(flow.into_node()?)
    }

    fn push(&mut self, child: Node) -> Result<()> {
        let contents = &mut self.tree.root.contents;
        memory::reserve(contents, 1)?;

        // A flow of which only a part was noted must not leave its place to another.
        let outcome = self.directory.note(contents.len(), &child);
        match outcome {
            Ok(()) => contents.push(Content::Element(child)),
            Err(_) => self.directory.forget(contents.len()),
        }
        outcome
    }

    /// Binary if any array is.
    pub fn encoding(&self) -> Encoding {
        if has_binary_array(&self.tree.root) { Encoding::Binary } else { Encoding::Text }
    }

    /// Writes the file, with all arrays in one encoding, or with each in its own for `None`. The
    /// previous file stays until this one is whole. A character that XML forbids, such as a control
    /// character other than a tab or a line end, becomes a blank.
    pub fn write(&self, path: impl AsRef<Path>, encoding: Option<Encoding>) -> Result<()> {
        self.write_with_losses(path, encoding).map(drop)
    }

    /// As [`Document::write`], and returns a loss for each text that had such a character.
    pub fn write_with_losses(
        &self,
        path: impl AsRef<Path>,
        encoding: Option<Encoding>,
    ) -> Result<Vec<Loss>> {
        let mut output = Output::create(path.as_ref())?;
        let losses = self.write_to(&mut output, encoding)?;

        output.commit()?;
        Ok(losses)
    }

    /// Writes blanks for the characters that XML forbids, and returns the texts that had any.
    pub(crate) fn write_to(
        &self,
        output: &mut Output,
        encoding: Option<Encoding>,
    ) -> Result<Vec<Loss>> {
        write::write(&self.tree, output, encoding).map_err(|error| error.in_file(output.path()))
    }
}

fn name_is_taken(object: &Object) -> Error {
    object.about(Error::usage("another has that name"))
}

fn has_binary_array(node: &Node) -> bool {
    let is_binary = node.array().is_some_and(|encoded| encoded.encoding == Encoding::Binary);
    is_binary || node.children().any(has_binary_array)
}
