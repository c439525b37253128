//! The elements as a solver wants them: by type or group, and with dense node indices.
//!
//! This file owns `Elements`, a choice of blocks that is read as one table, in the file's order.
//! The `Lookup` finds the blocks, and the `Numbering` of `nodes` turns tags into indices.

use std::collections::{BTreeMap, BTreeSet};

use super::element_type::ElementType;
use super::lookup;
use super::model::{ElementHeader, Id};
use super::reader::Reader;
use super::stored::StoredElements;
use crate::error::{Error, Result};
use crate::memory;
use crate::rows::{Columns, ColumnsMut};

impl Reader {
    /// Every physical group that is named or used, with its name or "".
    pub fn groups(&self) -> BTreeMap<Id, &str> {
        memory::or_panic(lookup::groups(&self.contents))
    }

    /// Those groups, to be found by index.
    pub(crate) fn group_list(&self) -> Result<&[Id]> {
        Ok(&self.lookup()?.groups)
    }

    /// The groups with this name, in order of dimension and tag.
    pub(crate) fn groups_named(&self, name: &str) -> Result<&[Id]> {
        Ok(self.lookup()?.groups_named(name))
    }

    /// The group with this name; of several, the one of the highest dimension.
    pub fn group_named(&self, name: &str) -> Result<Id> {
        let Some(&group) = self.groups_named(name)?.last() else {
            let error = Error::absent(format_args!("no group is named {name:?}"));
            return Err(error.in_file(self.path()));
        };
        Ok(group)
    }

    /// The types of the file's elements.
    pub fn element_types(&self) -> BTreeSet<ElementType> {
        // `collect` would first put every block's type in a vector.
        let mut types = BTreeSet::new();
        for (header, rows) in self.element_blocks() {
            if rows > 0 && !header.is_ghost() {
                types.insert(header.kind);
            }
        }
        types
    }

    /// The elements of a type: all, or those of a group. The group 0 has those whose reference
    /// is 0. A split file's ghosts are left out.
    pub fn elements(&self, kind: ElementType, group: Option<i32>) -> Elements<'_> {
        memory::or_panic(self.try_elements(kind, group))
    }

    pub(crate) fn try_elements(
        &self,
        kind: ElementType,
        group: Option<i32>,
    ) -> Result<Elements<'_>> {
        let lookup = self.lookup()?;
        let blocks_of = |group| {
            lookup.blocks_of(kind, group).iter().map(|&block| &self.contents.elements[block])
        };

        if group != Some(0) {
            return self.choose(blocks_of(group));
        }

        // In version 4 an entity may name the group 0, also after others.
        let is_in_zero = |header| lookup.reference(header) == 0 || header.is_in(0);
        self.choose(blocks_of(None).filter(|block| is_in_zero(&block.header)))
    }

    /// The elements of the blocks that `is_wanted`.
    pub fn elements_where(&self, is_wanted: impl Fn(&ElementHeader) -> bool) -> Elements<'_> {
        memory::or_panic(self.try_elements_where(is_wanted))
    }

    pub(crate) fn try_elements_where(
        &self,
        is_wanted: impl Fn(&ElementHeader) -> bool,
    ) -> Result<Elements<'_>> {
        self.choose(self.contents.elements.iter().filter(|block| is_wanted(&block.header)))
    }

    fn choose<'a>(
        &'a self,
        blocks: impl Iterator<Item = &'a StoredElements>,
    ) -> Result<Elements<'a>> {
        let blocks = self.naming_file(|| memory::collect(blocks))?;
        Ok(Elements { reader: self, blocks })
    }
}

/// Some of a file's elements, in its order.
#[derive(Clone, Debug)]
pub struct Elements<'a> {
    pub(super) reader: &'a Reader,
    pub(super) blocks: Vec<&'a StoredElements>,
}

impl Elements<'_> {
    /// How many they are.
    pub fn count(&self) -> u64 {
        self.blocks.iter().map(|block| block.table.rows).sum()
    }

    /// Reads the nodes of the elements from `first` on, as dense indices counted from `base`.
    pub fn read_nodes(&self, first: u64, base: i64, target: ColumnsMut<'_>) -> Result<()> {
        let numbering = self.reader.numbering()?;
        let to_indices = |tags: &mut [i64]| numbering.map(tags, base);

        let parts = self.blocks.iter().map(|block| block.nodes());
        let outcome = self.reader.storage().read(parts, first, target, Some(&to_indices));
        outcome.map_err(|error| self.in_section(error))
    }

    /// Reads the nodes of the elements from `first` on, as tags.
    pub fn read_node_tags(&self, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        let parts = self.blocks.iter().map(|block| block.nodes());
        self.reader.read("$Elements", parts, first, target)
    }

    /// Reads the tags of the elements from `first` on.
    pub fn read_tags(&self, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        let parts = self.blocks.iter().map(|block| block.tags());
        self.reader.read("$Elements", parts, first, target)
    }

    /// Gives each element from `first` on its reference: its first group, or 0 if it has none.
    /// In a file without any group it is the entity's tag.
    pub fn read_references(&self, mut first: u64, mut target: ColumnsMut<'_>) -> Result<()> {
        target.check(1).map_err(|error| self.in_section(error))?;

        for StoredElements { header, table, .. } in &self.blocks {
            let reference = [self.reader.lookup()?.reference(header)];

            let mut front = target.split_front(table.rows.saturating_sub(first) as usize);
            let constant = Columns::new().repeating(&reference).with_rows(front.rows());
            front.copy_from(&constant).map_err(|fault| self.in_section(fault.error))?;

            first = first.saturating_sub(table.rows);
        }

        if target.rows() > 0 {
            let error = Error::usage(format_args!("there are only {} elements", self.count()));
            return Err(self.in_section(error));
        }
        Ok(())
    }

    fn in_section(&self, error: Error) -> Error {
        self.reader.in_section("$Elements", error)
    }
}
