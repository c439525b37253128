//! What a solver wants: all coordinates, and elements by type or group with dense node indices.
//!
//! Nodes are numbered in order of tag. Elements keep the file's order.

use std::collections::{BTreeMap, BTreeSet};

use super::blocks::{StoredElements, StoredNodes};
use super::numbering::Numbering;
use super::{ElementHeader, ElementType, Id, Reader};
use crate::error::{Error, Result};
use crate::memory;
use crate::rows::{Columns, ColumnsMut, gather};

/// Rows converted at a time, on their way from memory to the caller.
const CHUNK: usize = 1 << 12;
const TAGS_AT_ONCE: usize = 1 << 18;

impl Reader {
    /// How many nodes the file has.
    pub fn node_count(&self) -> u64 {
        self.node_blocks().map(|(_, rows)| rows).sum()
    }

    pub(super) fn numbering(&self) -> Result<&Numbering> {
        let number = || {
            if let Some(least) = self.first_of_consecutive_tags()? {
                return Ok(Numbering::consecutive(least, self.node_count() as usize));
            }
            let tags = self.to_vec(
                "$Nodes",
                self.contents.nodes.iter().map(StoredNodes::tags),
                0,
                self.node_count() as usize,
                1,
            )?;
            Numbering::new(tags, "node")
                .map_err(|error| error.within("$Nodes").in_file(self.path()))
        };
        self.numbering.get_or_make(number)
    }

    /// The first tag, if each is one more than the last. That is the rule, and needs no memory.
    fn first_of_consecutive_tags(&self) -> Result<Option<i64>> {
        let (total, mut least, mut tags) = (self.node_count(), None, Vec::new());
        for first in (0..total).step_by(TAGS_AT_ONCE) {
            let length = (total - first).min(TAGS_AT_ONCE as u64) as usize;
            self.naming_file(|| memory::resize(&mut tags, length, 0i64))?;
            let parts = self.contents.nodes.iter().map(StoredNodes::tags);
            self.read("$Nodes", parts, first, ColumnsMut::new().with(&mut tags, 1), None)?;
            let start = least.get_or_insert(tags[0]).checked_add(first as i64);
            let follows = |&[before, after]: &[i64; 2]| before.checked_add(1) == Some(after);
            if start != Some(tags[0]) || !tags.array_windows().all(follows) {
                return Ok(None);
            }
        }
        Ok(least)
    }

    /// The dense index of the node with this tag, from 0.
    pub fn node_index(&self, tag: i64) -> Result<Option<u64>> {
        Ok(self.numbering()?.index(tag).map(|index| index as u64))
    }

    /// Reads x, y and z of the nodes from index `first` on.
    pub fn read_coordinates(&self, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        let (numbering, parts) =
            (self.numbering()?, self.contents.nodes.iter().map(|block| block.values(3)));
        if numbering.is_sorted() {
            return self.read("$Nodes", parts, first, target, None);
        }

        let load = || self.to_vec("$Nodes", parts, 0, numbering.len(), 3);
        let points = self.coordinates.get_or_make(load)?.as_chunks::<3>().0;
        self.by_node(first, target, |index| points[numbering.row(index)])
    }

    /// Reads the tags of the nodes from index `first` on.
    pub fn read_sorted_node_tags(&self, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        let numbering = self.numbering()?;
        self.by_node(first, target, |index| [numbering.tag(index)])
    }

    fn by_node<T: crate::Number, const WIDTH: usize>(
        &self,
        first: u64,
        target: ColumnsMut<'_>,
        row: impl Fn(usize) -> [T; WIDTH],
    ) -> Result<()> {
        let fill = || {
            target.check(WIDTH)?;
            if first.saturating_add(target.rows() as u64) > self.node_count() {
                return Err(Error::usage(format_args!(
                    "there are only {} nodes",
                    self.node_count()
                )));
            }
            target.chunks(CHUNK).try_for_each(|(start, mut chunk)| {
                let indices = (first as usize + start..).take(chunk.rows());
                let rows = memory::collect(indices.map(&row))?;
                chunk.fill(rows.as_flattened())
            })
        };
        fill().map_err(|error| error.within("$Nodes").in_file(self.path()))
    }

    /// Reads x, y and z of the nodes with these tags. Where each block's tags are consecutive, as
    /// Gmsh writes them, only those nodes and their near neighbours are read.
    pub fn read_listed_nodes(&self, tags: &[i64], target: ColumnsMut<'_>) -> Result<()> {
        let read = |first, part: ColumnsMut<'_>| {
            let parts = self.contents.nodes.iter().map(|block| block.values(3));
            self.read("$Nodes", parts, first, part, None)
        };
        self.naming_file(|| {
            let rows = match self.rows_if_consecutive(tags)? {
                Some(rows) => rows,
                None => self.rows_of(tags)?,
            };
            gather(&rows, target, read)
        })
    }

    /// The rows of these nodes, if they are where consecutive tags in each block would put them.
    fn rows_if_consecutive(&self, tags: &[i64]) -> Result<Option<Vec<u64>>> {
        let blocks = || self.contents.nodes.iter();
        let mut starts = BTreeMap::new();
        let mut total = 0;
        for block in blocks().filter(|block| block.table.rows > 0) {
            let first = self.to_vec::<i64>("$Nodes", [block.tags()], 0, 1, 1)?[0];
            memory::tree_insert(&mut starts, first, total)?;
            total += block.table.rows;
        }

        let guess = |&tag: &i64| {
            let (&first, start) = starts.range(..=tag).next_back()?;
            Some(tag.abs_diff(first).saturating_add(*start)).filter(|&guessed| guessed < total)
        };
        let rows = memory::collect_counted(tags.len(), tags.iter().map_while(guess))?;
        if rows.len() < tags.len() {
            return Ok(None);
        }

        let mut found = memory::zeroed::<i64>(tags.len())?;
        let read = |first, part: ColumnsMut<'_>| {
            self.read("$Nodes", blocks().map(StoredNodes::tags), first, part, None)
        };
        gather(&rows, ColumnsMut::new().with(&mut found, 1), read)?;
        Ok((found == tags).then_some(rows))
    }

    fn rows_of(&self, tags: &[i64]) -> Result<Vec<u64>> {
        let numbering = self.numbering()?;
        let mut rows = memory::with_capacity(tags.len())?;
        for &tag in tags {
            let Some(index) = numbering.index(tag) else {
                return Err(Error::absent(format_args!("node {tag} does not exist")));
            };
            rows.push(numbering.row(index) as u64);
        }
        Ok(rows)
    }

    /// Every physical group that is named or used, with its name or "".
    pub fn groups(&self) -> BTreeMap<Id, &str> {
        memory::or_panic(self.try_groups())
    }

    pub(super) fn try_groups(&self) -> Result<BTreeMap<Id, &str>> {
        let of_entities = self.model().entities.iter().flat_map(|entity| {
            entity
                .physicals
                .iter()
                .map(|tag| Id { dimension: entity.id.dimension, tag: tag.saturating_abs() })
        });
        let used = of_entities.chain(self.element_blocks().flat_map(|(header, _)| header.groups()));
        let named = self.model().names.iter().map(|(&id, name)| (id, name.as_str()));
        memory::collect_tree(used.map(|id| (id, "")).chain(named))
    }

    /// Those groups, to be found by index.
    pub(crate) fn group_list(&self) -> Result<&[Id]> {
        Ok(&self.lookup()?.groups)
    }

    /// The groups with this name, in order of dimension and tag.
    pub(crate) fn groups_named(&self, name: &str) -> Result<&[Id]> {
        Ok(self.lookup()?.named.get(name).map_or(&[], Vec::as_slice))
    }

    /// The group with this name; of several, the one of the highest dimension.
    pub fn group_named(&self, name: &str) -> Result<Id> {
        self.groups_named(name)?.last().copied().ok_or_else(|| {
            Error::absent(format_args!("no group is named {name:?}")).in_file(self.path())
        })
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

    /// The elements of a type: all, or those of a group. A split file's ghosts are left out.
    pub fn elements(&self, kind: ElementType, group: Option<i32>) -> Elements<'_> {
        memory::or_panic(self.try_elements(kind, group))
    }

    pub(crate) fn try_elements(
        &self,
        kind: ElementType,
        group: Option<i32>,
    ) -> Result<Elements<'_>> {
        let blocks = self.lookup()?.blocks.get(&(kind, group.map(i32::unsigned_abs)));
        let blocks = blocks.into_iter().flatten().map(|&block| &self.contents.elements[block]);
        Ok(Elements { reader: self, blocks: self.naming_file(|| memory::collect(blocks))? })
    }

    /// The elements of the blocks that `is_wanted`.
    pub fn elements_where(&self, is_wanted: impl Fn(&ElementHeader) -> bool) -> Elements<'_> {
        memory::or_panic(self.try_elements_where(is_wanted))
    }

    pub(crate) fn try_elements_where(
        &self,
        is_wanted: impl Fn(&ElementHeader) -> bool,
    ) -> Result<Elements<'_>> {
        let blocks = self.contents.elements.iter().filter(|block| is_wanted(&block.header));
        Ok(Elements { reader: self, blocks: self.naming_file(|| memory::collect(blocks))? })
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
        let parts = self.blocks.iter().map(|block| block.nodes());
        self.reader.read("$Elements", parts, first, target, Some(&|tags| numbering.map(tags, base)))
    }

    /// Reads the nodes of the elements from `first` on, as tags.
    pub fn read_node_tags(&self, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        self.reader.read(
            "$Elements",
            self.blocks.iter().map(|block| block.nodes()),
            first,
            target,
            None,
        )
    }

    /// Reads the tags of the elements from `first` on.
    pub fn read_tags(&self, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        self.reader.read(
            "$Elements",
            self.blocks.iter().map(|block| block.tags(0)),
            first,
            target,
            None,
        )
    }

    /// Gives each element from `first` on its reference: its first group, or 0 if it has none.
    /// In a file without any group it is the entity's tag.
    pub fn read_references(&self, mut first: u64, mut target: ColumnsMut<'_>) -> Result<()> {
        let misuse = |error: Error| error.within("$Elements").in_file(self.reader.path());
        target.check(1).map_err(misuse)?;
        for StoredElements { header, table, .. } in &self.blocks {
            let reference = [self.reader.lookup()?.reference(header)];
            let mut part = target.split_front(table.rows.saturating_sub(first) as usize);
            let constant = Columns::new().repeating(&reference).with_rows(part.rows());
            part.copy_from(&constant).map_err(|fault| misuse(fault.error))?;
            first = first.saturating_sub(table.rows);
        }
        match target.rows() {
            0 => Ok(()),
            _ => {
                Err(misuse(Error::usage(format_args!("there are only {} elements", self.count()))))
            }
        }
    }
}
