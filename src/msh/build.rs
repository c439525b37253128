//! Building a mesh from a solver's arrays. Nodes and elements are tagged from 1 in the order
//! given, and each reference becomes an entity and a physical group of that tag.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{
    Data, DataHeader, DataKind, ElementBlock, ElementHeader, ElementType, Elements, Mesh,
    NodeBlock, Reader,
};
use crate::error::{Error, Result};
use crate::io::parallel;
use crate::memory;
use crate::rows::{Columns, ColumnsMut};

/// Elements whose references change more often than this are sorted by reference, since each
/// change starts a block.
const MOST_RUNS: usize = 10_000;

const JOB_ROWS: usize = 1 << 14;

/// What a mesh's blocks add up to. Kept from call to call while blocks are only appended, it
/// spares each call a pass over all tags.
#[derive(Default)]
pub(crate) struct Tally {
    node_blocks: usize,
    element_blocks: usize,
    nodes: usize,
    greatest_node: i64,
    greatest_element: i64,
}

impl Tally {
    fn update(&mut self, mesh: &Mesh) -> Result<&Self> {
        for block in &mesh.nodes[self.node_blocks..] {
            self.nodes += block.tags.len();
            self.greatest_node = block.tags.iter().copied().fold(self.greatest_node, i64::max);
        }
        let tags = mesh.elements[self.element_blocks..].iter().flat_map(|block| &block.tags);
        self.greatest_element = tags.copied().fold(self.greatest_element, i64::max);
        (self.node_blocks, self.element_blocks) = (mesh.nodes.len(), mesh.elements.len());
        match self.greatest_node.max(self.greatest_element) < 1 << 62 {
            true => Ok(self),
            false => Err(Error::overflow("no tags are left after the greatest so far")),
        }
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
        let (rows, width) = (coordinates.rows(), coordinates.layout().width());
        coordinates.check(width.clamp(2, 3))?;
        let first = 1 + tally.update(self)?.greatest_node;
        let mut values = memory::zeroed(3 * rows)?;
        ColumnsMut::new()
            .with(&mut values, 3)
            .copy_from(&coordinates)
            .map_err(|fault| fault.error)?;

        let tags = memory::collect((first..).take(rows))?;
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
        let (rows, width) = (nodes.rows(), kind.fixed_nodes()?);
        nodes.check(width)?;
        if ![0, rows].contains(&references.len()) {
            return Err(Error::usage(format_args!(
                "{rows} elements have {} references",
                references.len()
            )));
        }
        let tally = tally.update(self)?;
        let (known, first_tag) = (tally.nodes, 1 + tally.greatest_element);
        if let Some(reference) = references.iter().find(|&&reference| reference < 0) {
            return Err(Error::usage(format_args!(
                "reference {reference} is negative, and a group's tag cannot be"
            )));
        }

        let runs = references.chunk_by(i32::eq).map(|run| (run[0], run.len()));
        let mut runs = memory::collect(runs.take(MOST_RUNS + 1))?;
        let is_scattered = runs.len() > MOST_RUNS;
        if is_scattered || (references.is_empty() && rows > 0) {
            runs = vec![(0, rows)];
        }

        let mut blocks = Vec::new();
        let mut start = 0;
        for (reference, length) in runs {
            let nodes = node_tags(&nodes, start..start + length, base, known)?;
            let tags = memory::collect((first_tag + start as i64..).take(length))?;
            memory::push(&mut blocks, ElementBlock::new(header(kind, reference), tags, nodes))?;
            start += length;
        }
        if is_scattered {
            blocks = by_reference(&blocks[0], references)?;
        }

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
        for block in self.nodes.iter().filter(|_| kind.is_none()) {
            memory::extend_from_slice(&mut tags, &block.tags)?;
        }
        for block in self.elements.iter().filter(|block| Some(block.header.kind) == kind) {
            memory::extend_from_slice(&mut tags, &block.tags)?;
        }

        tags.sort_unstable();
        Ok(tags)
    }
}

impl Reader {
    /// As [`Mesh::tags_of`], for appending a field to this file.
    pub fn tags_of(&self, kind: Option<ElementType>) -> Result<Vec<i64>> {
        let elements = kind.map(|kind| self.try_elements(kind, None)).transpose()?;
        let count = elements.as_ref().map_or(self.node_count(), Elements::count);
        let mut tags = self.naming_file(|| memory::zeroed(count as usize))?;
        let target = ColumnsMut::new().with(&mut tags, 1);
        match elements {
            None => self.read_sorted_node_tags(0, target)?,
            Some(elements) => elements.read_tags(0, target)?,
        }
        tags.sort_unstable();
        Ok(tags)
    }
}

impl Data {
    /// A section with a row for each tag. The rows of [`DataKind::ElementNode`] all cover the
    /// same number of nodes.
    pub fn new(header: DataHeader, tags: Vec<i64>, values: Vec<f64>) -> Result<Self> {
        let per_row = values.len().checked_div(tags.len() * header.components).unwrap_or(1);
        let nodes = if header.kind == DataKind::ElementNode { per_row.max(1) } else { 1 };
        if header.components == 0 || values.len() != tags.len() * nodes * header.components {
            let (given, rows, components) = (values.len(), tags.len(), header.components);
            return Err(Error::usage(format_args!(
                "field {:?} has {given} values for {rows} rows of {components} components",
                header.name()
            )));
        }

        let counted_rows = if header.kind == DataKind::ElementNode { tags.len() } else { 0 };
        let node_counts = memory::filled(nodes as i32, counted_rows)?;
        Ok(Self { header, tags, node_counts, values })
    }
}

/// The tags of some elements' nodes. Threads share the cost of mapping their fresh pages.
fn node_tags(nodes: &Columns<'_>, rows: Range<usize>, base: i64, known: usize) -> Result<Vec<i64>> {
    let width = nodes.layout().width();
    let mut all = memory::zeroed::<i64>(rows.len() * width)?;
    parallel::for_each(
        all.chunks_mut(JOB_ROWS * width).enumerate(),
        |(): &mut (), (job, tags)| {
            let first = rows.start + job * JOB_ROWS;
            let source = nodes.range(first..first + tags.len() / width);
            let copied = ColumnsMut::new().with(tags, width).copy_from(&source);
            copied.map_err(|fault| {
                fault.error.within(format_args!("element {}", first + fault.row))
            })?;
            if let Some(at) =
                tags.iter().position(|node| node.wrapping_sub(base) as u64 >= known as u64)
            {
                return Err(Error::usage(format_args!(
                    "element {} names node {}, of {known} counted from {base}",
                    first + at / width,
                    tags[at]
                )));
            }
            tags.iter_mut().for_each(|node| *node = node.wrapping_sub(base) + 1);
            Ok(())
        },
    )?;
    Ok(all)
}

fn header(kind: ElementType, reference: i32) -> ElementHeader {
    ElementHeader {
        physicals: (reference != 0).then_some(reference).into_iter().collect(),
        ..ElementHeader::new(kind, reference)
    }
}

fn by_reference(all: &ElementBlock, references: &[i32]) -> Result<Vec<ElementBlock>> {
    let mut blocks = BTreeMap::new();
    for ((&tag, nodes), &reference) in
        all.tags.iter().zip(all.nodes.chunks(all.header.nodes)).zip(references)
    {
        let block = memory::tree_entry(&mut blocks, reference)?.or_insert_with(|| {
            ElementBlock::new(header(all.header.kind, reference), Vec::new(), Vec::new())
        });
        memory::push(&mut block.tags, tag)?;
        memory::extend_from_slice(&mut block.nodes, nodes)?;
    }
    memory::collect(blocks.into_values())
}
