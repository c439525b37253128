//! Building a `Mesh` from a solver's arrays.
//!
//! Nodes and elements are tagged from 1 in the order given. Each reference becomes an entity and a
//! physical group of that tag, and each run of elements with one reference becomes a block.

use std::collections::BTreeMap;
use std::ops::Range;

use super::element_type::ElementType;
use super::memo::Tally;
use super::model::{Data, DataHeader, DataKind, ElementBlock, ElementHeader, Mesh, NodeBlock};
use super::reader::Reader;
use crate::error::{Error, Result};
use crate::io::parallel;
use crate::memory;
use crate::rows::{Columns, ColumnsMut};

/// Elements whose references change more often than this are sorted by reference, since each
/// change starts a block.
const MOST_RUNS: usize = 10_000;

/// The elements that a thread takes at a time.
const JOB_ROWS: usize = 1 << 14;

/// Below this, no number of new tags can overflow.
const TAG_LIMIT: i64 = 1 << 62;

/// A call looks at all tags again if they are at most so many, and so many for each of its rows.
const RECOUNTED_TAGS: usize = 1024;
const RECOUNTED_TAGS_PER_ROW: usize = 16;

impl Tally {
    /// Counts the blocks that are new since the last call.
    fn update(&mut self, mesh: &Mesh) -> Result<()> {
        for block in &mesh.nodes[self.nodes.blocks..] {
            self.nodes.add(&block.tags, &[]);
        }
        for block in &mesh.elements[self.elements.blocks..] {
            self.elements.add(&block.tags, &block.repeated_tags);
        }

        if self.nodes.greatest_tag.max(self.elements.greatest_tag) >= TAG_LIMIT {
            return Err(Error::overflow("no tags are left after the greatest so far"));
        }
        Ok(())
    }

    /// Whether a call that adds so many rows should go on from this tally.
    fn is_worth_keeping(&self, mesh: &Mesh, rows: usize) -> bool {
        let counted = self.nodes.rows + self.elements.rows;

        counted > RECOUNTED_TAGS + rows.saturating_mul(RECOUNTED_TAGS_PER_ROW)
            && self.nodes.still_ends(|index| Some(&mesh.nodes.get(index)?.tags))
            && self.elements.still_ends(|index| Some(&mesh.elements.get(index)?.tags))
    }
}

impl Mesh {
    /// Adds nodes, each a row of two or three coordinates. Their tags follow the greatest so far.
    ///
    /// Like [`Mesh::add_elements`], it takes time in proportion to the rows that it adds. So a few
    /// rows for a large mesh notice blocks that were pushed or removed since the last call, but
    /// perhaps not tags that were changed in place. [`Mesh::write`] fails if tags then collide.
    pub fn add_nodes(&mut self, coordinates: Columns<'_>) -> Result<()> {
        let rows = coordinates.rows();
        self.with_tally(rows, |mesh, tally| mesh.add_nodes_after(tally, coordinates.clone()))
    }

    /// Adds rows for a caller who can reach the blocks, and so may have outdated the tally.
    fn with_tally(
        &mut self,
        rows: usize,
        add: impl Fn(&mut Self, &mut Tally) -> Result<()>,
    ) -> Result<()> {
        let mut tally = self.memo.tally;

        // A failure leaves the mesh as it was, and counts only if a fresh tally leads to it too.
        if tally.is_worth_keeping(self, rows) && add(self, &mut tally).is_ok() {
            self.memo.has_trusted_tally = true;
        } else {
            tally = Tally::default();
            add(self, &mut tally)?;
        }

        self.memo.tally = tally;
        Ok(())
    }

    pub(crate) fn add_nodes_after(
        &mut self,
        tally: &mut Tally,
        coordinates: Columns<'_>,
    ) -> Result<()> {
        let rows = coordinates.rows();
        let dimension = coordinates.layout().width();
        coordinates.check(dimension.clamp(2, 3))?;
        tally.update(self)?;

        // MSH always has three coordinates. With two given, z stays 0.
        let mut values = memory::zeroed(3 * rows)?;
        let copied = ColumnsMut::new().with(&mut values, 3).copy_from(&coordinates);
        copied.map_err(|fault| fault.error)?;

        let tags = memory::collect((tally.nodes.greatest_tag + 1..).take(rows))?;
        memory::push(&mut self.nodes, NodeBlock { tags, values, ..NodeBlock::default() })
    }

    /// Adds elements of a type. Their nodes count from `base` in the order of
    /// [`Mesh::add_nodes`]. `references` has one for each element, or is empty for all 0; an
    /// element with the reference 0 is in no group. If others are in one, the file has a group
    /// that stands in for none, and reads back as 0.
    pub fn add_elements(
        &mut self,
        kind: ElementType,
        base: i64,
        nodes: Columns<'_>,
        references: &[i32],
    ) -> Result<()> {
        self.with_tally(nodes.rows(), |mesh, tally| {
            mesh.add_elements_after(tally, kind, base, nodes.clone(), references)
        })
    }

    pub(crate) fn add_elements_after(
        &mut self,
        tally: &mut Tally,
        kind: ElementType,
        base: i64,
        nodes: Columns<'_>,
        references: &[i32],
    ) -> Result<()> {
        let rows = nodes.rows();
        nodes.check(kind.fixed_nodes()?)?;
        if !references.is_empty() && references.len() != rows {
            let given = references.len();
            return Err(Error::usage(format_args!("{rows} elements have {given} references")));
        }

        tally.update(self)?;
        if let Some(reference) = references.iter().find(|&&reference| reference < 0) {
            let message = format!("reference {reference} is negative, and a group's tag cannot be");
            return Err(Error::usage(message));
        }

        let first_tag = tally.elements.greatest_tag + 1;
        let elements = NewElements { kind, nodes, base, known_nodes: tally.nodes.rows, first_tag };
        let mut blocks = elements.blocks(references)?;

        // With the room taken first, a failure leaves the mesh as it was.
        memory::reserve(&mut self.elements, blocks.len())?;
        self.elements.append(&mut blocks);
        Ok(())
    }

    /// The tags that a solver's field has a row for: all nodes, or the elements of a type. They
    /// ascend, which is the order in which [`Mesh::add_elements`] got them.
    pub fn tags_of(&self, kind: Option<ElementType>) -> Vec<i64> {
        memory::or_panic(self.try_tags_of(kind))
    }

    pub(crate) fn try_tags_of(&self, kind: Option<ElementType>) -> Result<Vec<i64>> {
        let mut tags = Vec::new();
        if let Some(kind) = kind {
            for block in self.elements.iter().filter(|block| block.header.kind == kind) {
                memory::extend_from_slice(&mut tags, &block.tags)?;
            }
        } else {
            for block in &self.nodes {
                memory::extend_from_slice(&mut tags, &block.tags)?;
            }
        }

        tags.sort_unstable();
        Ok(tags)
    }
}

impl Reader {
    /// As [`Mesh::tags_of`], for appending a field to this file. Values in the order in which
    /// elements are read need the tags of [`Elements::read_tags`](super::Elements::read_tags).
    pub fn tags_of(&self, kind: Option<ElementType>) -> Result<Vec<i64>> {
        let mut tags = self.tags_as_read(kind)?;
        tags.sort_unstable();
        Ok(tags)
    }

    /// The tags of all nodes, or of the elements of a type, in the order in which a solver gets them.
    pub(crate) fn tags_as_read(&self, kind: Option<ElementType>) -> Result<Vec<i64>> {
        let Some(kind) = kind else {
            let mut tags = self.naming_file(|| memory::zeroed(self.node_count() as usize))?;
            self.read_sorted_node_tags(0, ColumnsMut::new().with(&mut tags, 1))?;
            return Ok(tags);
        };

        let elements = self.try_elements(kind, None)?;
        let mut tags = self.naming_file(|| memory::zeroed(elements.count() as usize))?;
        elements.read_tags(0, ColumnsMut::new().with(&mut tags, 1))?;
        Ok(tags)
    }
}

impl Data {
    /// A section with a row for each tag. The rows of [`DataKind::ElementNode`] all cover the
    /// same number of nodes.
    pub fn new(header: DataHeader, tags: Vec<i64>, values: Vec<f64>) -> Result<Self> {
        let rows = tags.len();
        let given = values.len();
        let components = header.components;

        // Only the number of values tells how many nodes a row covers.
        let counts_nodes = header.kind == DataKind::ElementNode;
        let mut nodes = 1;
        if counts_nodes {
            nodes = given.checked_div(rows * components).unwrap_or(1).max(1);
        }

        if components == 0 || given != rows * nodes * components {
            let name = header.name();
            return Err(Error::usage(format_args!(
                "field {name:?} has {given} values for {rows} rows of {components} components"
            )));
        }

        let node_counts =
            if counts_nodes { memory::filled(nodes as i32, rows)? } else { Vec::new() };
        Ok(Self { header, tags, node_counts, values })
    }

    /// Keeps the rows for which `keep` holds. It gets each one's tag, to change, and its values.
    pub(crate) fn retain_rows(&mut self, mut keep: impl FnMut(&mut i64, &[f64]) -> bool) {
        let mut start = 0;
        let mut kept_rows = 0;
        let mut kept_values = 0;

        for row in 0..self.tags.len() {
            let nodes = self.node_counts.get(row).copied();
            let width = nodes.unwrap_or(1) as usize * self.header.components;
            let values = start..start + width;
            start += width;

            if !keep(&mut self.tags[row], &self.values[values.clone()]) {
                continue;
            }
            if kept_rows < row {
                self.tags[kept_rows] = self.tags[row];
                self.values.copy_within(values, kept_values);
                if let Some(nodes) = nodes {
                    self.node_counts[kept_rows] = nodes;
                }
            }
            kept_rows += 1;
            kept_values += width;
        }

        self.tags.truncate(kept_rows);
        self.node_counts.truncate(kept_rows);
        self.values.truncate(kept_values);
    }
}

/// A solver's elements, on their way into blocks.
struct NewElements<'a> {
    kind: ElementType,
    /// Their nodes, as indices counted from `base`.
    nodes: Columns<'a>,
    base: i64,
    /// How many nodes the mesh has.
    known_nodes: usize,
    first_tag: i64,
}

impl NewElements<'_> {
    fn blocks(&self, references: &[i32]) -> Result<Vec<ElementBlock>> {
        let rows = self.nodes.rows();
        let mut blocks = Vec::new();
        if references.is_empty() && rows > 0 {
            memory::push(&mut blocks, self.block(0..rows, 0)?)?;
            return Ok(blocks);
        }

        let runs = memory::collect(references.chunk_by(i32::eq).take(MOST_RUNS + 1))?;
        if runs.len() > MOST_RUNS {
            let all = self.block(0..rows, 0)?;
            return split_by_reference(&all, references);
        }

        let mut start = 0;
        for run in runs {
            let block = self.block(start..start + run.len(), run[0])?;
            memory::push(&mut blocks, block)?;
            start += run.len();
        }
        Ok(blocks)
    }

    fn block(&self, rows: Range<usize>, reference: i32) -> Result<ElementBlock> {
        // Threads share the cost of mapping the fresh pages.
        let width = self.nodes.layout().width();
        let mut nodes = memory::zeroed::<i64>(rows.len() * width)?;
        let jobs = nodes.chunks_mut(JOB_ROWS * width).enumerate();
        parallel::for_each(jobs, |(): &mut (), (job, target)| {
            self.fill_node_tags(rows.start + job * JOB_ROWS, target)
        })?;

        let first_tag = self.first_tag + rows.start as i64;
        let tags = memory::collect((first_tag..).take(rows.len()))?;
        Ok(ElementBlock::new(header(self.kind, reference), tags, nodes))
    }

    /// Fills `target` with the tags of the nodes of the elements from `first` on.
    fn fill_node_tags(&self, first: usize, target: &mut [i64]) -> Result<()> {
        let Self { base, known_nodes, .. } = *self;
        let width = self.nodes.layout().width();

        let source = self.nodes.range(first..first + target.len() / width);
        let copied = ColumnsMut::new().with(target, width).copy_from(&source);
        copied
            .map_err(|fault| fault.error.within(format_args!("element {}", first + fault.row)))?;

        let is_unknown = |node: &i64| node.wrapping_sub(base) as u64 >= known_nodes as u64;
        if let Some(at) = target.iter().position(is_unknown) {
            let element = first + at / width;
            let node = target[at];
            return Err(Error::usage(format_args!(
                "element {element} names node {node}, of {known_nodes} counted from {base}"
            )));
        }

        for node in target {
            *node = node.wrapping_sub(base) + 1;
        }
        Ok(())
    }
}

fn header(kind: ElementType, reference: i32) -> ElementHeader {
    let mut header = ElementHeader::new(kind, reference);
    if reference != 0 {
        header.physicals = vec![reference];
    }
    header
}

/// A block for each reference. The elements keep their tags, which preserve the caller's order.
fn split_by_reference(all: &ElementBlock, references: &[i32]) -> Result<Vec<ElementBlock>> {
    let kind = all.header.kind;
    let elements = all.tags.iter().zip(all.nodes.chunks(all.header.nodes));

    let mut blocks = BTreeMap::new();
    for ((&tag, nodes), &reference) in elements.zip(references) {
        let empty = || ElementBlock::new(header(kind, reference), Vec::new(), Vec::new());
        let block = memory::tree_entry(&mut blocks, reference)?.or_insert_with(empty);

        memory::push(&mut block.tags, tag)?;
        memory::extend_from_slice(&mut block.nodes, nodes)?;
    }
    memory::collect(blocks.into_values())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn new_elements_are_tagged_after_the_repeats_of_old_ones() {
        let line = ElementType::from_code(1).unwrap();
        let mut mesh = Mesh::default();
        mesh.add_nodes(Columns::new().with(&[0.0, 0.0, 1.0, 0.0, 2.0, 0.0], 2)).unwrap();

        // As it is loaded from version 2.2, where a line of two groups has the tags 1 and 2.
        let header = ElementHeader { physicals: vec![7, 8], ..ElementHeader::new(line, 1) };
        let block = ElementBlock::new(header, vec![1], vec![1, 2]);
        mesh.elements.push(ElementBlock { repeated_tags: vec![2], ..block });

        mesh.add_elements(line, 0, Columns::new().with(&[1, 2], 2), &[9]).unwrap();
        mesh.check_tags().unwrap();
        assert_eq!(mesh.elements[1].tags, [3]);
    }
}
