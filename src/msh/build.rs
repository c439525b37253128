//! Building a `Mesh` from a solver's arrays.
//!
//! Nodes and elements are tagged from 1 in the order given. Each reference becomes an entity and a
//! physical group of that tag, and each run of elements with one reference becomes a block.

use std::collections::BTreeMap;
use std::ops::Range;

use super::element_type::ElementType;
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

/// What a mesh's blocks add up to. Kept from call to call while blocks are only appended, it
/// spares each call a pass over all tags.
#[derive(Default)]
pub(crate) struct Tally {
    /// How many blocks have been counted.
    node_blocks: usize,
    element_blocks: usize,
    nodes: usize,
    greatest_node: i64,
    greatest_element: i64,
}

impl Tally {
    /// Counts the blocks that are new since the last call.
    fn update(&mut self, mesh: &Mesh) -> Result<()> {
        for block in &mesh.nodes[self.node_blocks..] {
            self.nodes += block.tags.len();
            self.greatest_node = block.tags.iter().copied().fold(self.greatest_node, i64::max);
        }
        self.node_blocks = mesh.nodes.len();

        for block in &mesh.elements[self.element_blocks..] {
            self.greatest_element = block.all_tags().fold(self.greatest_element, i64::max);
        }
        self.element_blocks = mesh.elements.len();

        if self.greatest_node.max(self.greatest_element) >= TAG_LIMIT {
            return Err(Error::overflow("no tags are left after the greatest so far"));
        }
        Ok(())
    }
}

impl Mesh {
    /// Adds nodes, each a row of two or three coordinates. Like [`Mesh::add_elements`], it looks
    /// at all tags so far, so it suits many rows at a time.
    pub fn add_nodes(&mut self, coordinates: Columns<'_>) -> Result<()> {
        self.add_nodes_after(&mut Tally::default(), coordinates)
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

        let tags = memory::collect((tally.greatest_node + 1..).take(rows))?;
        memory::push(&mut self.nodes, NodeBlock { tags, values, ..NodeBlock::default() })
    }

    /// Adds elements of a type. Their nodes count from `base` in the order of
    /// [`Mesh::add_nodes`]. `references` has one for each element, or is empty for all 0; an
    /// element with the reference 0 is in no group.
    pub fn add_elements(
        &mut self,
        kind: ElementType,
        base: i64,
        nodes: Columns<'_>,
        references: &[i32],
    ) -> Result<()> {
        self.add_elements_after(&mut Tally::default(), kind, base, nodes, references)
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

        let first_tag = tally.greatest_element + 1;
        let elements = NewElements { kind, nodes, base, known_nodes: tally.nodes, first_tag };
        let mut blocks = elements.blocks(references)?;

        // With the room taken first, a failure leaves the mesh as it was.
        memory::reserve(&mut self.elements, blocks.len())?;
        self.elements.append(&mut blocks);
        Ok(())
    }

    /// The tags that a solver's field has a row for: all nodes, or the elements of a type.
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
    /// As [`Mesh::tags_of`], for appending a field to this file.
    pub fn tags_of(&self, kind: Option<ElementType>) -> Result<Vec<i64>> {
        let Some(kind) = kind else {
            let mut tags = self.naming_file(|| memory::zeroed(self.node_count() as usize))?;
            self.read_sorted_node_tags(0, ColumnsMut::new().with(&mut tags, 1))?;
            return Ok(tags);
        };

        let elements = self.try_elements(kind, None)?;
        let mut tags = self.naming_file(|| memory::zeroed(elements.count() as usize))?;
        elements.read_tags(0, ColumnsMut::new().with(&mut tags, 1))?;

        tags.sort_unstable();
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
