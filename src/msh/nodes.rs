//! The nodes as a solver wants them: all blocks together, with dense indices in order of tag.
//!
//! The tags are read once into a `Numbering`, which the `Reader` keeps. Coordinates go straight
//! from the file to the caller if it has them in that order, and else through a copy in memory.

use std::collections::BTreeMap;

use super::numbering::Numbering;
use super::reader::Reader;
use super::stored::StoredNodes;
use super::table::Part;
use crate::error::{Error, Result};
use crate::memory;
use crate::rows::{ColumnsMut, Number, gather};

/// Rows converted at a time, on their way from memory to the caller.
const CHUNK_ROWS: usize = 1 << 12;

/// Tags read at a time, to see whether they are consecutive.
const CHUNK_TAGS: usize = 1 << 18;

impl Reader {
    /// How many nodes the file has.
    pub fn node_count(&self) -> u64 {
        self.node_blocks().map(|(_, rows)| rows).sum()
    }

    /// The dense index of the node with this tag, from 0.
    pub fn node_index(&self, tag: i64) -> Result<Option<u64>> {
        let index = self.numbering()?.index(tag);
        Ok(index.map(|index| index as u64))
    }

    /// Reads x, y and z of the nodes from index `first` on.
    pub fn read_coordinates(&self, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        let numbering = self.numbering()?;
        if numbering.is_sorted() {
            return self.read("$Nodes", self.coordinate_parts(), first, target);
        }

        let load = || self.to_vec("$Nodes", self.coordinate_parts(), 0, numbering.len(), 3);
        let (points, _) = self.coordinates.get_or_make(load)?.as_chunks::<3>();

        let filled = self.fill_by_index(first, target, |index| points[numbering.row(index)]);
        filled.map_err(|error| self.in_section("$Nodes", error))
    }

    /// Reads the tags of the nodes from index `first` on.
    pub fn read_sorted_node_tags(&self, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        let numbering = self.numbering()?;

        let filled = self.fill_by_index(first, target, |index| [numbering.tag(index)]);
        filled.map_err(|error| self.in_section("$Nodes", error))
    }

    /// Reads x, y and z of the nodes with these tags. Where each block's tags are consecutive, as
    /// Gmsh writes them, only those nodes and their near neighbours are read.
    pub fn read_listed_nodes(&self, tags: &[i64], target: ColumnsMut<'_>) -> Result<()> {
        self.naming_file(|| {
            let rows = match self.rows_if_consecutive(tags)? {
                Some(rows) => rows,
                None => self.rows_of(tags)?,
            };
            gather(&rows, target, |first, range| {
                self.read("$Nodes", self.coordinate_parts(), first, range)
            })
        })
    }

    pub(super) fn numbering(&self) -> Result<&Numbering> {
        self.numbering.get_or_make(|| self.number_nodes())
    }

    fn tag_parts(&self) -> impl Iterator<Item = Part<'_>> {
        self.contents.nodes.iter().map(StoredNodes::tags)
    }

    fn coordinate_parts(&self) -> impl Iterator<Item = Part<'_>> {
        self.contents.nodes.iter().map(StoredNodes::coordinates)
    }

    fn number_nodes(&self) -> Result<Numbering> {
        let count = self.node_count() as usize;
        if let Some(least) = self.first_of_consecutive_tags()? {
            return Ok(Numbering::consecutive(least, count));
        }

        let tags = self.to_vec("$Nodes", self.tag_parts(), 0, count, 1)?;
        Numbering::new(tags, "node").map_err(|error| self.in_section("$Nodes", error))
    }

    /// The first tag, if each is one more than the last. That is the rule, and needs no memory.
    fn first_of_consecutive_tags(&self) -> Result<Option<i64>> {
        let total = self.node_count();
        let mut least = None;
        let mut tags = Vec::new();

        for first in (0..total).step_by(CHUNK_TAGS) {
            let length = (total - first).min(CHUNK_TAGS as u64) as usize;
            self.naming_file(|| memory::resize(&mut tags, length, 0i64))?;
            self.read("$Nodes", self.tag_parts(), first, ColumnsMut::new().with(&mut tags, 1))?;

            let expected = least.get_or_insert(tags[0]).checked_add(first as i64);
            let follows = |&[before, after]: &[i64; 2]| before.checked_add(1) == Some(after);
            if expected != Some(tags[0]) || !tags.array_windows().all(follows) {
                return Ok(None);
            }
        }
        Ok(least)
    }

    /// Fills `target` with what `row` gives for each index from `first` on.
    pub(super) fn fill_by_index<T: Number, const WIDTH: usize>(
        &self,
        first: u64,
        target: ColumnsMut<'_>,
        row: impl Fn(usize) -> [T; WIDTH],
    ) -> Result<()> {
        target.check(WIDTH)?;
        let count = self.node_count();
        if first.saturating_add(target.rows() as u64) > count {
            return Err(Error::usage(format_args!("there are only {count} nodes")));
        }

        for (start, mut chunk) in target.chunks(CHUNK_ROWS) {
            let indices = (first as usize + start..).take(chunk.rows());
            let rows = memory::collect(indices.map(&row))?;
            chunk.fill(rows.as_flattened())?;
        }
        Ok(())
    }

    /// The rows of these nodes, if they are where consecutive tags in each block would put them.
    fn rows_if_consecutive(&self, tags: &[i64]) -> Result<Option<Vec<u64>>> {
        let starts = self.first_rows_by_tag()?;
        let total = self.node_count();

        let guess = |&tag: &i64| {
            let (&first_tag, &first_row) = starts.range(..=tag).next_back()?;
            let row = tag.abs_diff(first_tag).saturating_add(first_row);
            if row < total { Some(row) } else { None }
        };
        let rows = memory::collect_counted(tags.len(), tags.iter().map_while(guess))?;
        if rows.len() < tags.len() {
            return Ok(None);
        }

        // Only the tags in those rows show whether the guesses were right.
        let mut found = memory::zeroed::<i64>(tags.len())?;
        gather(&rows, ColumnsMut::new().with(&mut found, 1), |first, range| {
            self.read("$Nodes", self.tag_parts(), first, range)
        })?;
        if found != tags {
            return Ok(None);
        }
        Ok(Some(rows))
    }

    /// For the first tag of each block, its row among all nodes.
    fn first_rows_by_tag(&self) -> Result<BTreeMap<i64, u64>> {
        let mut starts = BTreeMap::new();
        let mut row = 0;

        for block in self.contents.nodes.iter().filter(|block| block.table.rows > 0) {
            let tags = self.to_vec::<i64>("$Nodes", [block.tags()], 0, 1, 1)?;
            memory::tree_insert(&mut starts, tags[0], row)?;
            row += block.table.rows;
        }
        Ok(starts)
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
}
