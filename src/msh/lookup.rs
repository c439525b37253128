//! `Lookup`: maps that find groups and blocks without a search.
//!
//! A file may have 100,000 of each, and a program may ask for them one by one. The `Reader` makes
//! the maps from its `Contents` at the first such question.

use std::collections::{BTreeMap, HashMap};

use super::element_type::ElementType;
use super::index::Contents;
use super::model::{ElementHeader, Id, Model};
use super::stored::StoredElements;
use crate::error::Result;
use crate::memory;

/// The elements of a type in a group, or for `None` all of that type.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Choice {
    kind: ElementType,
    group: Option<u32>,
}

#[derive(Debug)]
pub(super) struct Lookup {
    /// Every group that is named or used, in order.
    pub(super) groups: Vec<Id>,
    /// The entity that each partitioned one was cut from.
    parents: HashMap<Id, Id>,
    /// The groups that stand in for none, in order.
    stand_ins: Vec<Id>,
    named: HashMap<String, Vec<Id>>,
    blocks: HashMap<Choice, Vec<usize>>,
    /// The elements of each type that are no ghosts.
    counts: HashMap<ElementType, u64>,
}

impl Lookup {
    pub(super) fn new(contents: &Contents) -> Result<Self> {
        Ok(Self {
            groups: memory::collect(groups(contents)?.into_keys())?,
            parents: contents.model.parents()?,
            stand_ins: contents.model.stand_ins()?,
            named: groups_by_name(&contents.model)?,
            blocks: blocks_by_choice(&contents.elements)?,
            counts: counts_by_type(&contents.elements)?,
        })
    }

    /// The groups with this name, in order.
    pub(super) fn groups_named(&self, name: &str) -> &[Id] {
        self.named.get(name).map_or(&[], Vec::as_slice)
    }

    /// The blocks of a type that are no ghosts: those in a group, or all.
    pub(super) fn blocks_of(&self, kind: ElementType, group: Option<i32>) -> &[usize] {
        let choice = Choice { kind, group: group.map(i32::unsigned_abs) };
        self.blocks.get(&choice).map_or(&[], Vec::as_slice)
    }

    pub(super) fn count_of(&self, kind: ElementType) -> u64 {
        self.counts.get(&kind).copied().unwrap_or(0)
    }

    /// A block's first group, or 0 if it has none. In a file without any group, its entity.
    pub(super) fn reference(&self, header: &ElementHeader) -> i32 {
        if self.groups.is_empty() {
            let whole = self.parents.get(&header.entity).unwrap_or(&header.entity);
            return whole.tag;
        }
        let mut groups = header.groups().filter(|id| self.stand_ins.binary_search(id).is_err());
        groups.next().map_or(0, |group| group.tag)
    }
}

/// Every group that is named or used, with its name or "".
pub(super) fn groups(contents: &Contents) -> Result<BTreeMap<Id, &str>> {
    let of_entities = contents.model.entities.iter().flat_map(|entity| entity.groups());
    let of_blocks = contents.elements.iter().flat_map(|block| block.header.groups());
    let used = of_entities.chain(of_blocks).map(|group| (group, ""));

    // The names come last, so that they replace the empty ones.
    let named = contents.model.names.iter().map(|(&group, name)| (group, name.as_str()));
    memory::collect_tree(used.chain(named))
}

fn groups_by_name(model: &Model) -> Result<HashMap<String, Vec<Id>>> {
    let mut named = HashMap::new();
    for (&group, name) in &model.names {
        let groups = memory::entry(&mut named, memory::string(name)?)?.or_default();
        memory::push(groups, group)?;
    }
    Ok(named)
}

fn blocks_by_choice(elements: &[StoredElements]) -> Result<HashMap<Choice, Vec<usize>>> {
    let mut chosen: HashMap<Choice, Vec<usize>> = HashMap::new();

    for (block, StoredElements { header, .. }) in elements.iter().enumerate() {
        if header.is_ghost() {
            continue;
        }

        let groups = header.physicals.iter().map(|tag| Some(tag.unsigned_abs()));
        for group in groups.chain([None]) {
            let choice = Choice { kind: header.kind, group };
            let blocks = memory::entry(&mut chosen, choice)?.or_default();

            // An entity may be in one group both ways round.
            if blocks.last() != Some(&block) {
                memory::push(blocks, block)?;
            }
        }
    }
    Ok(chosen)
}

fn counts_by_type(elements: &[StoredElements]) -> Result<HashMap<ElementType, u64>> {
    let mut counts = HashMap::new();

    for block in elements.iter().filter(|block| !block.header.is_ghost()) {
        *memory::entry(&mut counts, block.header.kind)?.or_default() += block.table.rows;
    }
    Ok(counts)
}
