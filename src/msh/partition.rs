//! One partition of a partitioned or split file, with Gmsh's ghost cells.
//!
//! A block's first partition owns its elements. Files name ghosts in two ways. A block may be
//! *marked* with the negated partition: version 2 has that among an element's tags, and a split
//! file has entities for ghosts. Or single elements are *listed* in `$GhostElements`.

use std::collections::HashMap;

use super::element_type::ElementType;
use super::elements::Elements;
use super::model::ElementHeader;
use super::reader::Reader;
use crate::error::Result;
use crate::memory;
use crate::rows::{ColumnsMut, gather};

/// The columns of a row that [`Reader::partition`] gives.
const TAG: usize = 0;
const REFERENCE: usize = 1;
const OWNER: usize = 2;
const FIRST_NODE: usize = 3;

impl Reader {
    /// How many partitions the file knows of; 0 if it is not partitioned.
    pub fn partition_count(&self) -> usize {
        let named = self.element_blocks().flat_map(|(header, _)| &header.partitions);
        let numbers = named.map(|partition| partition.unsigned_abs() as usize);
        numbers.fold(self.model().partitions, usize::max)
    }

    /// A row for each element of a type in a partition, and then for each of its ghosts: the
    /// element's tag, its reference, its own partition, and the tags of its nodes.
    pub(crate) fn partition(&self, kind: ElementType, partition: i32) -> Result<Vec<i64>> {
        let width = FIRST_NODE + kind.fixed_nodes()?;
        let listed_owners = self.owners_of_listed_ghosts(partition)?;
        let neighbours = self.neighbours(partition, &listed_owners)?;

        let is_of = |header: &ElementHeader, owner: i32| {
            header.kind == kind && header.partitions.first() == Some(&owner)
        };
        let own = self.try_elements_where(|header| is_of(header, partition))?;
        let mut rows = own.all_rows(width, partition)?;

        for owner in neighbours {
            let marked = self.try_elements_where(|header| {
                is_of(header, owner) && is_marked(header, partition)
            })?;
            memory::extend(&mut rows, marked.all_rows(width, owner.abs())?)?;

            let unmarked = self.try_elements_where(|header| {
                is_of(header, owner) && !is_marked(header, partition)
            })?;
            let listed = unmarked.indices_among(&listed_owners)?;
            memory::extend(&mut rows, unmarked.rows(&listed, width, owner)?)?;
        }

        // A split file's block of ghosts does not say who owns them. Only the list does.
        for ghost in rows.chunks_mut(width).skip(own.count() as usize) {
            if let Some(&owner) = listed_owners.get(&ghost[TAG]) {
                ghost[OWNER] = owner.into();
            }
        }
        Ok(rows)
    }

    /// The owner of each element that `$GhostElements` lists for a partition, by its tag.
    fn owners_of_listed_ghosts(&self, partition: i32) -> Result<HashMap<i64, i32>> {
        let all = self.model().ghost_elements.iter();
        let listed = all.filter(|ghost| ghost.partitions.contains(&partition));
        memory::collect_map(listed.map(|ghost| (ghost.tag, ghost.owner)))
    }

    /// The first partitions of the blocks that may hold a partition's ghosts, in order.
    fn neighbours(&self, partition: i32, listed_owners: &HashMap<i64, i32>) -> Result<Vec<i32>> {
        let mut neighbours = memory::collect(listed_owners.values().copied())?;
        for (header, _) in self.element_blocks() {
            if is_marked(header, partition) {
                memory::push(&mut neighbours, header.partitions[0])?;
            }
        }

        neighbours.sort_unstable();
        neighbours.dedup();
        neighbours.retain(|&neighbour| neighbour != partition);
        Ok(neighbours)
    }
}

/// Whether a block says that all its elements are ghosts in a partition.
fn is_marked(header: &ElementHeader, partition: i32) -> bool {
    header.partitions.contains(&partition.wrapping_neg())
}

impl Elements<'_> {
    /// The indices of the elements whose tags are keys of `wanted`.
    fn indices_among(&self, wanted: &HashMap<i64, i32>) -> Result<Vec<u64>> {
        if wanted.is_empty() {
            return Ok(Vec::new());
        }

        let mut tags = memory::zeroed::<i64>(self.count() as usize)?;
        self.read_tags(0, ColumnsMut::new().with(&mut tags, 1))?;

        let found = (0..).zip(tags).filter(|(_, tag)| wanted.contains_key(tag));
        memory::collect(found.map(|(index, _)| index))
    }

    fn all_rows(&self, width: usize, owner: i32) -> Result<Vec<i64>> {
        let indices = memory::collect(0..self.count())?;
        self.rows(&indices, width, owner)
    }

    /// The elements with these indices, as [`Reader::partition`] gives them.
    fn rows(&self, indices: &[u64], width: usize, owner: i32) -> Result<Vec<i64>> {
        let mut rows = memory::zeroed(indices.len() * width)?;
        gather(indices, ColumnsMut::new().with(&mut rows, width), |first, mut target| {
            self.read_tags(first, target.select(TAG..TAG + 1))?;
            self.read_references(first, target.select(REFERENCE..REFERENCE + 1))?;
            self.read_node_tags(first, target.select(FIRST_NODE..width))
        })?;

        for row in rows.chunks_mut(width) {
            row[OWNER] = owner.into();
        }
        Ok(rows)
    }
}
