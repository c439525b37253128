//! Gives a file before version 4 the blocks and entities that MshIO gives it.
//!
//! Most element blocks of a binary file only get a new header, and their rows stay in the file.
//! All else is held in memory.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;

use super::model::{ElementHeader, Entity, Id, Model, NodeHeader};
use super::reader::Reader;
use super::stored::{ANY_TAG, StoredElements, StoredNodes};
use super::table::Table;
use crate::error::{ErrorKind, Result};
use crate::lattice::reversal;
use crate::memory;
use crate::rows::{ColumnsMut, Layout, Scalar};

/// Enough for all threads to have work, and few enough to stay in the cache.
const BATCH_VALUES: usize = 1 << 19;

impl Reader {
    /// The model keeps only its names.
    pub(super) fn regroup(&mut self) -> Result<()> {
        if !self.dialect.is_binary {
            for block in 0..self.contents.elements.len() {
                self.parse_once(block)?;
            }
        }

        let entities = entities_of(&self.contents.elements)?;
        let nodes = self.runs_of_nodes()?;
        let blocks = take(&mut self.contents.elements);

        self.contents.elements = self.runs_of_elements(blocks)?;
        self.contents.nodes = nodes;

        let names = take(&mut self.contents.model.names);
        self.contents.model = Model { names, entities, ..Model::default() };
        self.forget_lookup();
        Ok(())
    }

    /// Holds a block whose tags have 32 bits, since its rows are needed twice.
    fn parse_once(&mut self, block: usize) -> Result<()> {
        let stored = &self.contents.elements[block];
        if stored.tag_columns.len() > 1 {
            return Ok(());
        }

        let layout = Layout::of([(Scalar::I32, 1 + stored.header.nodes)]);
        let mut bytes = memory::zeroed(stored.table.rows as usize * layout.size())?;

        match self.read_element_rows(block, 0, ColumnsMut::packed(&layout, &mut bytes)) {
            Ok(()) => self.contents.elements[block].hold_rows(Table::loaded(layout, bytes)),
            Err(error) if error.kind() == ErrorKind::Overflow => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Joins neighbours of one entity and type.
    fn runs_of_elements(&self, blocks: Vec<StoredElements>) -> Result<Vec<StoredElements>> {
        let header_of = |block: &StoredElements| {
            ElementHeader::new(block.header.kind, entity_of(&block.header).tag)
        };
        let mut runs = Vec::new();
        let mut blocks = blocks.into_iter().peekable();

        while let Some(mut run) = blocks.next() {
            let header = header_of(&run);
            header.kind.fixed_nodes()?;

            let is_alike = |block: &StoredElements| header_of(block) == header;
            if run.tag_columns.len() > 1 || blocks.peek().is_some_and(is_alike) {
                let mut bytes = Vec::new();
                self.add_rows(&run, &mut bytes)?;
                while let Some(block) = blocks.next_if(is_alike) {
                    self.add_rows(&block, &mut bytes)?;
                }

                run.hold_rows(Table::loaded(Layout::of([(Scalar::I64, 1 + header.nodes)]), bytes));
            }

            run.header = header;
            memory::push(&mut runs, run)?;
        }
        Ok(runs)
    }

    /// An element comes as often as the file has it, and turned over where the file has it so.
    fn add_rows(&self, stored: &StoredElements, bytes: &mut Vec<u8>) -> Result<()> {
        let block = self.load_elements(stored)?;
        let header = &block.header;
        let reversed = reversal(header.kind.shape(), header.kind.order(), header.nodes);
        let mut add = |value: i64| memory::extend_from_slice(bytes, &value.to_ne_bytes());

        for (row, &first_tag) in block.tags.iter().enumerate() {
            let nodes = block.nodes_of(row);
            let tags = [&first_tag].into_iter().chain(block.repeated_tags_of(row));

            for (repeat, &tag) in tags.enumerate() {
                let is_reversed = repeat > 0 && group_of(stored, repeat) < 0;

                add(tag)?;
                for place in 0..nodes.len() {
                    add(nodes[if is_reversed { reversed[place] } else { place }])?;
                }
            }
        }
        Ok(())
    }

    /// For each node, in order of tag, the entity of the last element on it.
    fn entities_of_nodes(&self) -> Result<Vec<Id>> {
        let numbering = self.numbering()?;
        let mut entities = memory::collect((0..numbering.len()).map(|_| Id::default()))?;
        let mut batch: Vec<i64> = Vec::new();

        for block in &self.contents.elements {
            let entity = entity_of(&block.header);
            let width = block.header.nodes.max(1);
            let step = 1 + BATCH_VALUES / width;

            for first in (0..block.table.rows).step_by(step) {
                let values = step.min((block.table.rows - first) as usize) * width;
                if batch.len() < values {
                    batch = memory::zeroed(values)?;
                }

                let tags = &mut batch[..values];
                self.read(
                    "$Elements",
                    [block.nodes()],
                    first,
                    ColumnsMut::new().with(tags, width),
                )?;
                for index in tags.iter().filter_map(|&tag| numbering.index(tag)) {
                    entities[index] = entity;
                }
            }
        }
        Ok(entities)
    }

    /// Neighbours of one entity make a block.
    fn runs_of_nodes(&self) -> Result<Vec<StoredNodes>> {
        let entities = self.entities_of_nodes()?;
        let numbering = self.numbering()?;
        let mut runs: Vec<(Option<Id>, Vec<u8>)> = Vec::new();

        for stored in &self.contents.nodes {
            let block = self.load_nodes(stored)?;

            for (&tag, values) in block.tags.iter().zip(block.values.chunks(block.header.width())) {
                let entity = numbering.index(tag).map(|index| entities[index]);
                if runs.last().is_none_or(|run| run.0 != entity) {
                    memory::push(&mut runs, (entity, Vec::new()))?;
                }

                let (_, bytes) = runs.last_mut().expect("there is one by now");
                memory::extend_from_slice(bytes, &tag.to_ne_bytes())?;
                memory::extend_from_slice(bytes, bytemuck::cast_slice(&values[..3]))?;
            }
        }

        memory::collect(runs.into_iter().map(|(entity, bytes)| StoredNodes {
            header: NodeHeader { entity, parameters: 0 },
            table: Table::loaded(Layout::of([(Scalar::I64, 1), (Scalar::F64, 3)]), bytes),
            tags: None,
            announced: ANY_TAG,
        }))
    }
}

impl StoredElements {
    /// Takes a table with a tag and the nodes in each row.
    fn hold_rows(&mut self, table: Table) {
        self.table = table;
        self.tag_columns.truncate(1);
        self.tag_columns[0] = 0;
        self.node_column = 1;
    }
}

/// An element with one label has that as its entity, and one with none has 1.
fn entity_of(header: &ElementHeader) -> Id {
    let tag = match header.missing_labels {
        0 => header.entity.tag,
        1 => header.physicals.first().copied().unwrap_or(0),
        _ => 1,
    };
    Id { tag, ..header.entity }
}

/// The group under which a block's elements come for the first time, or again. Only the first time
/// can be without one, so the header's groups are those of the last times.
fn group_of(block: &StoredElements, repeat: usize) -> i32 {
    let later_times = block.tag_columns.len() - 1 - repeat;
    block.header.physicals.iter().rev().nth(later_times).copied().unwrap_or(0)
}

/// Each has the groups of all its elements, with 0 for those that have none.
fn entities_of(blocks: &[StoredElements]) -> Result<Vec<Entity>> {
    let mut groups: BTreeMap<Id, BTreeSet<i32>> = BTreeMap::new();

    for block in blocks.iter().filter(|block| block.header.missing_labels == 0) {
        let own = memory::tree_entry(&mut groups, block.header.entity)?.or_default();
        memory::tree_add(own, group_of(block, 0))?;

        // The sign of a repeat only says that its nodes are turned over.
        for repeat in 1..block.tag_columns.len() {
            memory::tree_add(own, group_of(block, repeat).saturating_abs())?;
        }
    }

    memory::collect_results(groups.into_iter().map(|(id, groups)| {
        Ok(Entity { id, physicals: memory::collect(groups)?, ..Entity::default() })
    }))
}
