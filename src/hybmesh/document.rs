//! A whole file: its objects, and a project's flows.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use super::parse::{self, ROOT};
use super::tree::{Content, Node};
use super::{Kind, Object, write};
use crate::Encoding;
use crate::error::{Error, Result};
use crate::io::{Output, Source};
use crate::memory;

/// One command of a flow.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Command {
    /// HybMesh's name for it.
    pub name: String,
    /// Its options.
    pub line: String,
    /// The user's comment; empty if there is none.
    pub comment: String,
}

/// One flow of a project. Build it from `Default`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Flow {
    /// Its name; empty if it has none.
    pub name: String,
    /// Its commands, in order.
    pub commands: Vec<Command>,
    /// The command after which the state was saved.
    pub current: Option<usize>,
    /// The name of each boundary type.
    pub boundary_names: BTreeMap<i32, String>,
    /// The geometry of its state.
    pub objects: Vec<Object>,
}

/// A whole file in memory.
#[derive(Clone, Debug)]
pub struct Document {
    root: Node,
    path: Option<Arc<Path>>,
    /// Of the objects outside flows.
    names: BTreeSet<(Kind, String)>,
}

impl Default for Document {
    fn default() -> Self {
        Self { root: Node::new(ROOT), path: None, names: BTreeSet::new() }
    }
}

impl Document {
    /// Reads a file, and checks its counts and indices.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(Source::open(path.as_ref())?)
    }

    pub(crate) fn from_source(source: Source) -> Result<Self> {
        let source = source.into_text()?;
        let bytes = source.to_vec()?;
        if let Some(what) = crate::text::foreign_content(&bytes)
            .filter(|_| !bytes.trim_ascii_start().starts_with(b"<"))
        {
            return Err(Error::unsupported(format_args!("not a HybMesh file: it is {what}"))
                .in_file(source.path()));
        }
        let root = parse::parse(&bytes).map_err(|error| error.in_file(source.path()))?;

        let names = object_names(&root).map_err(|error| error.in_file(source.path()))?;
        Ok(Self { root, path: Some(source.path().into()), names })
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

    fn objects_in<'a>(&'a self, parent: &'a Node) -> impl Iterator<Item = Result<Object>> + 'a {
        parent.children().filter_map(|node| {
            let kind = Kind::from_name(&node.name)?;
            Some(node.try_clone().map(|node| Object { kind, node, path: self.path.clone() }))
        })
    }

    /// Every object: those outside flows, and then those of each flow.
    pub fn objects(&self) -> Vec<Object> {
        memory::or_panic(self.try_objects())
    }

    pub(crate) fn try_objects(&self) -> Result<Vec<Object>> {
        let states = self.root.named("FLOW").flat_map(|flow| flow.named("STATE"));
        let parents = [&self.root].into_iter().chain(states);
        let objects = parents.flat_map(|parent| self.objects_in(parent));
        memory::collect_results(objects).map_err(|error| self.in_file(error))
    }

    /// The first object with this name.
    pub fn object_named(&self, name: &str) -> Result<Object> {
        let found = self.try_objects()?.into_iter().find(|object| object.name() == name);
        found
            .ok_or_else(|| self.in_file(Error::absent(format_args!("no object is named {name:?}"))))
    }

    /// A project's flows.
    pub fn flows(&self) -> Vec<Flow> {
        memory::or_panic(self.try_flows())
    }

    pub(crate) fn try_flows(&self) -> Result<Vec<Flow>> {
        let flows = self.root.named("FLOW").map(|flow| self.flow(flow));
        memory::collect_results(flows).map_err(|error| self.in_file(error))
    }

    fn flow(&self, flow: &Node) -> Result<Flow> {
        let text = |node: &Node, name| node.child(name).map_or(Ok(String::new()), Node::text);
        let name = |node: &Node| memory::string(node.attribute("name").unwrap_or_default());

        let commands = || flow.named("COMMANDS").flat_map(|all| all.named("COM"));
        let command = |node: &Node| {
            Ok(Command {
                name: name(node)?,
                line: text(node, "LINE")?,
                comment: text(node, "COMMENT")?,
            })
        };

        let mut boundary_names = BTreeMap::new();
        for node in flow.named("STATE").flat_map(|state| state.named("BTYPE")) {
            if let Ok(index) = node.index() {
                memory::tree_insert(&mut boundary_names, index, text(node, "NAME")?)?;
            }
        }

        let objects = flow.named("STATE").flat_map(|state| self.objects_in(state));
        Ok(Flow {
            name: name(flow)?,
            commands: memory::collect_results(commands().map(command))?,
            current: commands().position(|node| node.attribute("current") == Some("1")),
            boundary_names,
            objects: memory::collect_results(objects)?,
        })
    }

    /// Adds an object outside any flow. Its name must be new among those of its kind.
    pub fn add(&mut self, object: Object) -> Result<()> {
        // With the room taken first, a failure leaves the name free.
        memory::reserve(&mut self.root.contents, 1)?;
        admit(&object, &mut self.names)?;
        self.root.contents.push(Content::Element(object.node));
        Ok(())
    }

    /// Adds a flow.
    pub fn add_flow(&mut self, flow: Flow) -> Result<()> {
        let mut names = BTreeSet::new();
        flow.objects.iter().try_for_each(|object| admit(object, &mut names))?;
        if flow.current.is_some_and(|current| current >= flow.commands.len()) {
            return Err(Error::usage("the current command is not one of the flow's"));
        }
        let commands =
            flow.commands.iter().enumerate().map(|(index, Command { name, line, comment })| {
                let node = if flow.current == Some(index) {
                    Node::new("COM").with_attribute("current", 1)
                } else {
                    Node::new("COM")
                };
                let comment =
                    (!comment.is_empty()).then(|| Node::new("COMMENT").with_text(comment));
                node.with_attribute("name", name)
                    .with([Node::new("LINE").with_text(line)])
                    .with(comment)
            });
        let types = flow.boundary_names.iter().map(|(index, name)| {
            Node::new("BTYPE")
                .with_attribute("index", index)
                .with([Node::new("NAME").with_text(name)])
        });
        let objects = flow.objects.into_iter().map(|object| object.node);
        let state = Node::new("STATE").try_with(objects.chain(types))?;
        let commands = Node::new("COMMANDS").try_with(commands)?;
        let node = if flow.name.is_empty() {
            Node::new("FLOW")
        } else {
            Node::new("FLOW").with_attribute("name", &flow.name)
        };
        memory::push(&mut self.root.contents, Content::Element(node.with([commands, state])))
    }

    /// Binary if any array is.
    pub fn encoding(&self) -> Encoding {
        fn has_binary(node: &Node) -> bool {
            node.array().is_some_and(|(_, encoding)| encoding == Encoding::Binary)
                || node.children().any(has_binary)
        }
        if has_binary(&self.root) { Encoding::Binary } else { Encoding::Text }
    }

    /// Writes the file, with all arrays in one encoding, or with each in its own for `None`. The
    /// previous file stays until this one is whole.
    pub fn write(&self, path: impl AsRef<Path>, encoding: Option<Encoding>) -> Result<()> {
        let mut output = Output::create(path.as_ref())?;
        self.write_to(&mut output, encoding).and_then(|()| output.commit())
    }

    pub(crate) fn write_to(&self, output: &mut Output, encoding: Option<Encoding>) -> Result<()> {
        write::write(&self.root, output, encoding).map_err(|error| error.in_file(output.path()))
    }
}

/// The kind and the name of each object outside flows.
fn object_names(root: &Node) -> Result<BTreeSet<(Kind, String)>> {
    let mut names = BTreeSet::new();
    for node in root.children() {
        if let Some(kind) = Kind::from_name(&node.name) {
            let name = memory::string(node.attribute("name").unwrap_or_default())?;
            memory::tree_add(&mut names, (kind, name))?;
        }
    }
    Ok(names)
}

fn admit(object: &Object, names: &mut BTreeSet<(Kind, String)>) -> Result<()> {
    object.validate()?;
    let is_new = memory::tree_add(names, (object.kind, memory::string(object.name())?))?;
    is_new.then_some(()).ok_or_else(|| object.about(Error::usage("another has that name")))
}
