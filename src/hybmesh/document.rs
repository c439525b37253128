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
        let mut document = Self { root, path: Some(source.path().into()), names: BTreeSet::new() };
        document.names = document
            .objects_in(&document.root)
            .map(|object| (object.kind, object.name().to_owned()))
            .collect();
        Ok(document)
    }

    /// The name that it was opened by; empty for a new one.
    pub fn path(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new(""))
    }

    fn objects_in<'a>(&'a self, parent: &'a Node) -> impl Iterator<Item = Object> + 'a {
        parent.children().filter_map(|node| {
            Some(Object {
                kind: Kind::from_name(&node.name)?,
                node: node.clone(),
                path: self.path.clone(),
            })
        })
    }

    /// Every object: those outside flows, and then those of each flow.
    pub fn objects(&self) -> Vec<Object> {
        let states = self.root.named("FLOW").flat_map(|flow| flow.named("STATE"));
        [&self.root].into_iter().chain(states).flat_map(|parent| self.objects_in(parent)).collect()
    }

    /// The first object with this name.
    pub fn object_named(&self, name: &str) -> Result<Object> {
        self.objects().into_iter().find(|object| object.name() == name).ok_or_else(|| {
            let error = Error::absent(format_args!("no object is named {name:?}"));
            if let Some(path) = &self.path { error.in_file(path) } else { error }
        })
    }

    /// A project's flows.
    pub fn flows(&self) -> Vec<Flow> {
        let text = |node: &Node, name| node.child(name).map(Node::text).unwrap_or_default();
        let name = |node: &Node| node.attribute("name").unwrap_or_default().to_owned();
        let flow = |flow: &Node| {
            let commands = || flow.named("COMMANDS").flat_map(|all| all.named("COM"));
            let types = flow.named("STATE").flat_map(|state| state.named("BTYPE"));
            Flow {
                name: name(flow),
                commands: commands()
                    .map(|node| Command {
                        name: name(node),
                        line: text(node, "LINE"),
                        comment: text(node, "COMMENT"),
                    })
                    .collect(),
                current: commands().position(|node| node.attribute("current") == Some("1")),
                boundary_names: types
                    .filter_map(|node| Some((node.index().ok()?, text(node, "NAME"))))
                    .collect(),
                objects: flow.named("STATE").flat_map(|state| self.objects_in(state)).collect(),
            }
        };
        self.root.named("FLOW").map(flow).collect()
    }

    /// Adds an object outside any flow. Its name must be new among those of its kind.
    pub fn add(&mut self, object: Object) -> Result<()> {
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
        let state =
            Node::new("STATE").with(flow.objects.into_iter().map(|object| object.node)).with(types);
        let node = if flow.name.is_empty() {
            Node::new("FLOW")
        } else {
            Node::new("FLOW").with_attribute("name", &flow.name)
        };
        self.root
            .contents
            .push(Content::Element(node.with([Node::new("COMMANDS").with(commands), state])));
        Ok(())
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
        write::write(&self.root, output, encoding)
    }
}

fn admit(object: &Object, names: &mut BTreeSet<(Kind, String)>) -> Result<()> {
    object.validate()?;
    let is_new = names.insert((object.kind, object.name().to_owned()));
    is_new.then_some(()).ok_or_else(|| object.about(Error::usage("another has that name")))
}
