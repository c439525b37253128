//! Where a document's objects are in its tree, by their names. This file owns `Directory`.
//!
//! The format wants names to differ only among the objects of one kind, in one flow or outside all.
//! A file that has a name twice is still read, and the first object counts.

use std::collections::BTreeMap;

use super::schema::Kind;
use super::tree::{Content, Node};
use crate::error::Result;
use crate::memory;

#[derive(Clone, Debug, Default)]
pub(super) struct Directory(BTreeMap<(String, Kind), Address>);

/// Places among the contents of nodes. The order is that of `Document::objects`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Address {
    Outside { object: usize },
    InFlow { flow: usize, state: usize, object: usize },
}

impl Directory {
    pub(super) fn of(root: &Node) -> Result<Self> {
        let mut directory = Self::default();
        for (place, child) in placed_children(root) {
            directory.note(place, child)?;
        }
        Ok(directory)
    }

    /// Notes the object or the flow that is at this place of the root.
    pub(super) fn note(&mut self, place: usize, child: &Node) -> Result<()> {
        if child.name != "FLOW" {
            return self.note_object(Address::Outside { object: place }, child);
        }

        for (state, part) in placed_children(child).filter(|(_, part)| part.name == "STATE") {
            for (object, node) in placed_children(part) {
                self.note_object(Address::InFlow { flow: place, state, object }, node)?;
            }
        }
        Ok(())
    }

    fn note_object(&mut self, address: Address, node: &Node) -> Result<()> {
        if let Some(kind) = Kind::from_name(&node.name) {
            let key = (memory::string(node.label())?, kind);
            let first = memory::tree_entry(&mut self.0, key)?.or_insert(address);
            *first = address.min(*first);
        }
        Ok(())
    }

    /// Takes back what was noted of the flow at this place.
    pub(super) fn forget(&mut self, place: usize) {
        self.0.retain(|_, first| !matches!(*first, Address::InFlow { flow, .. } if flow == place));
    }

    /// Whether an object outside the flows has this name and kind.
    pub(super) fn is_taken(&self, name: &str, kind: Kind) -> bool {
        matches!(self.0.get(&(name.to_owned(), kind)), Some(Address::Outside { .. }))
    }

    /// The first object of this name.
    pub(super) fn find<'a>(&self, root: &'a Node, name: &str) -> Option<(Kind, &'a Node)> {
        let address_of = |kind| Some((*self.0.get(&(name.to_owned(), kind))?, kind));
        let (address, kind) = Kind::ALL.into_iter().filter_map(address_of).min()?;

        let node = match address {
            Address::Outside { object } => child_at(root, object)?,
            Address::InFlow { flow, state, object } => {
                child_at(child_at(child_at(root, flow)?, state)?, object)?
            }
        };
        Some((kind, node))
    }
}

fn placed_children(parent: &Node) -> impl Iterator<Item = (usize, &Node)> {
    (0..parent.contents.len()).filter_map(|place| Some((place, child_at(parent, place)?)))
}

fn child_at(parent: &Node, place: usize) -> Option<&Node> {
    match parent.contents.get(place)? {
        Content::Element(child) => Some(child),
        _ => None,
    }
}
