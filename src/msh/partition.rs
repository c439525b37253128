//! One partition of a partitioned or split file, with Gmsh's ghost cells.

use super::{ElementType, Elements, Reader};
use crate::error::Result;
use crate::memory;
use crate::rows::{ColumnsMut, gather};

impl Reader {
    /// How many partitions the file knows of; 0 if it is not partitioned.
    pub fn partition_count(&self) -> usize {
        let named = self.element_blocks().flat_map(|(header, _)| &header.partitions);
        named
            .map(|partition| partition.unsigned_abs() as usize)
            .fold(self.model().partitions, usize::max)
    }

    /// A row for each element of a type in a partition, and then for each of its ghosts: the
    /// element's tag, its reference, its own partition, and the tags of its nodes.
    pub(crate) fn partition(&self, kind: ElementType, partition: i32) -> Result<Vec<i64>> {
        let width = 3 + kind.fixed_nodes()?;
        let ghosts = self
            .model()
            .ghost_elements
            .iter()
            .filter(|ghost| ghost.partitions.contains(&partition));
        let owners = memory::collect_map(ghosts.map(|ghost| (ghost.tag, ghost.owner)))?;
        let mut neighbours = memory::collect(owners.values().copied())?;
        // Version 2 marks ghosts among an element's tags, and a split file keeps them apart.
        let is_marked = |partitions: &[i32]| partitions.contains(&partition.wrapping_neg());
        let marked = self.element_blocks().filter(|(header, _)| is_marked(&header.partitions));
        memory::extend(&mut neighbours, marked.map(|(header, _)| header.partitions[0]))?;
        neighbours.sort_unstable();
        neighbours.dedup();
        let of = |owner: i32, must_be_marked: bool| {
            self.try_elements_where(|header| {
                let is_wanted =
                    owner == partition || is_marked(&header.partitions) == must_be_marked;
                header.kind == kind && header.partitions.first() == Some(&owner) && is_wanted
            })
        };
        let every = |elements: &Elements<'_>| memory::collect(0..elements.count());
        let own = of(partition, false)?;
        let mut rows = own.rows(&every(&own)?, width, partition)?;

        for owner in neighbours.into_iter().filter(|&owner| owner != partition) {
            let marked = of(owner, true)?;
            memory::extend(&mut rows, marked.rows(&every(&marked)?, width, owner.abs())?)?;

            let others = of(owner, false)?;
            let mut tags =
                memory::zeroed::<i64>(if owners.is_empty() { 0 } else { others.count() as usize })?;
            others.read_tags(0, ColumnsMut::new().with(&mut tags, 1))?;
            let listed = (0..).zip(tags).filter(|(_, tag)| owners.contains_key(tag));
            let listed = memory::collect(listed.map(|(row, _)| row))?;
            memory::extend(&mut rows, others.rows(&listed, width, owner)?)?;
        }
        for row in rows.chunks_mut(width).skip(own.count() as usize) {
            row[2] = owners.get(&row[0]).map_or(row[2], |&owner| owner.into());
        }
        Ok(rows)
    }
}

impl Elements<'_> {
    /// The listed elements, as [`Reader::partition`] gives them.
    fn rows(&self, listed: &[u64], width: usize, owner: i32) -> Result<Vec<i64>> {
        let mut rows = memory::zeroed(listed.len() * width)?;
        gather(listed, ColumnsMut::new().with(&mut rows, width), |first, mut target| {
            self.read_tags(first, target.select(0..1))?;
            self.read_references(first, target.select(1..2))?;
            self.read_node_tags(first, target.select(3..width))
        })?;
        rows.chunks_mut(width).for_each(|row| row[2] = owner.into());
        Ok(rows)
    }
}
