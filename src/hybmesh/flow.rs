//! A project's flows. This file owns `Flow` and `Command`.
//!
//! A `FLOW` element has `COMMANDS`, and a `STATE` with objects and the names of boundary types.
//! `Document` has a flow copied out of such an element, or has one made from a flow.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::object::Object;
use super::scalars;
use super::tree::Node;
use crate::error::{Error, Result};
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

impl Command {
    fn from_node(node: &Node) -> Result<Self> {
        Ok(Self {
            name: memory::string(node.label())?,
            line: child_text(node, "LINE")?,
            comment: child_text(node, "COMMENT")?,
        })
    }
}

impl Flow {
    /// `path` is the file that its objects will name in their errors.
    pub(super) fn from_node(flow: &Node, path: Option<&Arc<Path>>) -> Result<Self> {
        let boundary_names = boundary_names(flow)?;
        let name = memory::string(flow.label())?;

        let command_nodes = || flow.nested("COMMANDS", "COM");
        let commands = memory::collect_results(command_nodes().map(Command::from_node))?;
        let current = command_nodes().position(|node| node.attribute("current") == Some("1"));

        let objects = flow.named("STATE").flat_map(|state| Object::all_in(state, path));
        let objects = memory::collect_results(objects)?;

        Ok(Self { name, commands, current, boundary_names, objects })
    }

    pub(super) fn into_node(self) -> Result<Node> {
        if self.current.is_some_and(|current| current >= self.commands.len()) {
            return Err(Error::usage("the current command is not one of the flow's"));
        }

        let commands = (0..self.commands.len()).map(|index| self.command_node(index));
        let commands = Node::new("COMMANDS").try_with(commands)?;

        let objects = self.objects.into_iter().map(|object| object.node);
        let types = self.boundary_names.iter().map(|(&index, name)| boundary_node(index, name));
        let state = Node::new("STATE").try_with(objects.chain(types))?;

        let mut flow = Node::new("FLOW");
        if !self.name.is_empty() {
            flow = flow.with_attribute("name", &self.name);
        }
        Ok(flow.with([commands, state]))
    }

    fn command_node(&self, index: usize) -> Node {
        let Command { name, line, comment } = &self.commands[index];

        let mut node = Node::new("COM");
        if self.current == Some(index) {
            node = node.with_attribute("current", 1);
        }
        node = node.with_attribute("name", name);

        node = node.with([Node::new("LINE").with_text(line)]);
        if !comment.is_empty() {
            node = node.with([Node::new("COMMENT").with_text(comment)]);
        }
        node
    }
}

fn boundary_names(flow: &Node) -> Result<BTreeMap<i32, String>> {
    let mut names = BTreeMap::new();
    for node in flow.nested("STATE", "BTYPE") {
        // Opening has refused any index that is not a number.
        if let Ok(index) = scalars::boundary_type(node) {
            memory::tree_insert(&mut names, index, child_text(node, "NAME")?)?;
        }
    }
    Ok(names)
}

fn boundary_node(index: i32, name: &str) -> Node {
    let name = Node::new("NAME").with_text(name);
    Node::new("BTYPE").with_attribute("index", index).with([name])
}

/// Empty if there is no such child.
fn child_text(node: &Node, name: &str) -> Result<String> {
    match node.child(name) {
        Some(child) => child.text(),
        None => Ok(String::new()),
    }
}
