//! Finding groups, blocks and fields without a search, since a file may have 100,000 of each and a
//! program may ask for them one by one.

use std::collections::{BTreeMap, HashMap};

use super::{ElementHeader, ElementType, Id, Reader};
use crate::error::Result;
use crate::memory;

#[derive(Debug, Default)]
pub(super) struct Lookup {
    /// Every group that is named or used, in order.
    pub(super) groups: Vec<Id>,
    /// The groups of each name, in order.
    pub(super) named: HashMap<String, Vec<Id>>,
    /// The blocks of a type that are no ghosts: those in a group, and for `None` all.
    pub(super) blocks: HashMap<(ElementType, Option<u32>), Vec<usize>>,
    /// The data sections of each name, by time step.
    pub(super) sections: HashMap<String, BTreeMap<i32, Vec<usize>>>,
    /// The entity that each partitioned one was cut from.
    parents: HashMap<Id, Id>,
}

impl Lookup {
    fn new(reader: &Reader) -> Result<Self> {
        let model = reader.model();
        let groups = memory::collect(reader.try_groups()?.into_keys())?;
        let mut lookup = Self { groups, parents: model.parents()?, ..Self::default() };

        for (&id, name) in &model.names {
            let groups = memory::entry(&mut lookup.named, memory::string(name)?)?.or_default();
            memory::push(groups, id)?;
        }

        for (block, (header, _)) in reader.element_blocks().enumerate() {
            let groups = header.physicals.iter().map(|tag| Some(tag.unsigned_abs()));
            for group in groups.chain([None]).filter(|_| !header.is_ghost()) {
                let blocks = memory::entry(&mut lookup.blocks, (header.kind, group))?.or_default();
                if blocks.last() != Some(&block) {
                    memory::push(blocks, block)?;
                }
            }
        }

        for (section, (header, _)) in reader.data_sections().enumerate() {
            let name = memory::string(header.name())?;
            let steps = memory::entry(&mut lookup.sections, name)?.or_default();
            let sections = memory::tree_entry(steps, header.step)?.or_default();
            memory::push(sections, section)?;
        }
        Ok(lookup)
    }

    /// A block's first group, or 0 if it has none. In a file without any group, its entity.
    pub(super) fn reference(&self, header: &ElementHeader) -> i32 {
        match self.groups.is_empty() {
            true => self.parents.get(&header.entity).unwrap_or(&header.entity).tag,
            false => header.groups().next().map_or(0, |group| group.tag),
        }
    }
}

impl Reader {
    pub(super) fn lookup(&self) -> Result<&Lookup> {
        self.naming_file(|| self.lookup.get_or_make(|| Lookup::new(self)))
    }
}
