//! Keeping the arrays of elements that the format does not define, so that a rewrite has them.
//!
//! An array does not say how long it is, and only a known element has a count to tell from. So an
//! unknown binary one keeps all bytes from its `START` up to the next array's. `parse` has every
//! start noted first, since reading a known array removes its own.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;
use std::sync::Arc;

use super::scalars;
use super::sections::Sections;
use super::tree::{Content, Node};
use crate::error::Result;
use crate::memory;

pub(super) struct UnknownArrays<'a> {
    sections: &'a Sections<'a>,
    /// Where each array starts in the binary section, known or not.
    starts: BTreeSet<usize>,
    /// The bytes copied so far, by their start. Many elements may point to the same.
    kept: BTreeMap<usize, Arc<Vec<u8>>>,
}

impl<'a> UnknownArrays<'a> {
    /// Notes the starts in a tree whose arrays have not been read yet.
    pub(super) fn survey(sections: &'a Sections<'a>, root: &Node) -> Result<Self> {
        let mut starts = BTreeSet::new();
        collect_starts(root, &mut starts)?;
        Ok(Self { sections, starts, kept: BTreeMap::new() })
    }

    /// Whether any array, known or not, is in the binary section.
    pub(super) fn has_starts(&self) -> bool {
        !self.starts.is_empty()
    }

    /// Copies whatever `node` and those below it still refer to in the file.
    pub(super) fn keep(&mut self, node: &mut Node) -> Result<()> {
        self.sections.copy_spans(node)?;

        if let Some(start) = start_of(node)?
            && start < self.sections.binary.len()
        {
            let bytes = self.bytes_from(start)?;
            node.child_mut("START").contents = vec![Content::Bytes(bytes)];
        }

        for child in node.children_mut() {
            self.keep(child)?;
        }
        Ok(())
    }

    fn bytes_from(&mut self, start: usize) -> Result<Arc<Vec<u8>>> {
        let binary = self.sections.binary;
        let mut later = self.starts.range((Bound::Excluded(start), Bound::Unbounded));
        let end = later.next().map_or(binary.len(), |&next| next.min(binary.len()));

        let bytes = match memory::tree_entry(&mut self.kept, start)? {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(Arc::new(memory::copied(&binary[start..end])?)),
        };
        Ok(Arc::clone(bytes))
    }
}

fn collect_starts(node: &Node, starts: &mut BTreeSet<usize>) -> Result<()> {
    if let Some(start) = start_of(node)? {
        memory::tree_add(starts, start)?;
    }
    for child in node.children() {
        collect_starts(child, starts)?;
    }
    Ok(())
}

/// Where an element's array starts in the binary section, if it has one there.
fn start_of(node: &Node) -> Result<Option<usize>> {
    let Some(start) = node.child("START") else {
        return Ok(None);
    };
    if !node.has_type() {
        return Ok(None);
    }

    // In an unknown element, a `START` that is no number may mean something else.
    Ok(scalars::natural(&start.text()?).ok())
}
