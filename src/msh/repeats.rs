//! Nodes and elements that a file gives twice, as scripts do that join parts.
//!
//! Gmsh forgives that. A row that only repeats an earlier one is dropped when the file is opened,
//! and its block is then held in memory. Rows that share a tag but differ stay a fault: Gmsh takes
//! the last in version 2 and the first in version 4, so nothing tells which is meant.
//!
//! Opening a large file must not read all its tags. They are read only if their count does not suit
//! the first and the last of them. A repeat that slips through is an error when the tags are used.

use super::model::{ElementBlock, NodeBlock, Version};
use super::reader::Reader;
use super::stored::{StoredElements, StoredNodes};
use super::table::Part;
use crate::Blemish;
use crate::error::{Error, ErrorKind, Result};
use crate::memory;

/// So few tags are always read.
const FEW_TAGS: u64 = 1 << 10;

/// Two positions are one if they differ by no more than this part of the largest coordinate.
const ROUNDING: f64 = 1e-14;

/// A row among those of all blocks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    block: usize,
    row: usize,
}

/// A row whose tag an earlier one has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Repeat {
    at: Row,
    original: Row,
    tag: i64,
}

impl Reader {
    pub(super) fn drop_repeated_nodes(&mut self) -> Result<()> {
        if !self.may_repeat_nodes()? {
            return Ok(());
        }

        // Nearly every caller needs the numbering next, so a sound file loses nothing by this.
        match self.numbering() {
            Err(error) if error.kind() == ErrorKind::Damaged => {}
            outcome => return outcome.map(drop),
        }

        let stored = &self.contents.nodes;
        let repeats = self.repeats_among(stored.iter().map(StoredNodes::tags))?;
        let Some(&first) = repeats.first() else {
            return Ok(());
        };
        let blocks = memory::collect_results(stored.iter().map(|block| self.load_nodes(block)))?;

        if let Some(moved) = first_moved(&blocks, &repeats) {
            let fault =
                self.twice("node", stored[moved.at.block].tags(), moved, "at two positions");
            self.numbering.set(Err(fault.within("$Nodes")));
            return Ok(());
        }

        let fault = self.twice("node", stored[first.at.block].tags(), first, "at one position");
        self.contents.blemishes.push(dropped(fault.within("$Nodes"), repeats.len()));
        self.numbering.clear();

        for repeats in repeats.chunk_by(|first, second| first.at.block == second.at.block) {
            let block = repeats[0].at.block;
            let stored = &mut self.contents.nodes[block];
            stored.hold(&blocks[block], rows_without(repeats, blocks[block].tags.len()))?;
        }
        Ok(())
    }

    pub(super) fn drop_repeated_elements(&mut self) -> Result<()> {
        if !self.may_repeat_elements()? {
            return Ok(());
        }
        self.drop_repeated_tags_of_groups()?;

        let stored = &self.contents.elements;
        let mut repeats = self.repeats_among(stored.iter().map(StoredElements::tags))?;
        if repeats.is_empty() {
            return Ok(());
        }

        let blocks = memory::collect_results(stored.iter().map(|block| self.load_elements(block)))?;
        repeats.retain(|repeat| are_one_element(&blocks, repeat));
        let Some(&first) = repeats.first() else {
            return Ok(());
        };

        let fault = self.twice("element", stored[first.at.block].tags(), first, "in equal rows");
        self.contents.blemishes.push(dropped(fault.within("$Elements"), repeats.len()));

        for repeats in repeats.chunk_by(|first, second| first.at.block == second.at.block) {
            let block = repeats[0].at.block;
            let stored = &mut self.contents.elements[block];
            stored.hold(&blocks[block], rows_without(repeats, blocks[block].tags.len()))?;
        }
        Ok(())
    }

    /// Version 2 repeats an element for each of its groups, and some writers keep its tag for that.
    fn drop_repeated_tags_of_groups(&mut self) -> Result<()> {
        let mut first_fault = None;

        for index in 0..self.contents.elements.len() {
            let stored = &self.contents.elements[index];
            if stored.tag_columns.len() == 1 {
                continue;
            }

            let tags = memory::collect_results(stored.all_tags().map(|part| self.column(part)))?;
            if tags.iter().any(|column| *column != tags[0]) {
                continue;
            }

            if first_fault.is_none() {
                let message =
                    format!("element tag {} occurs twice, once for each group", tags[0][0]);
                let fault = Error::damaged(message).within("$Elements");
                first_fault = Some(self.storage().locate(&stored.table, 0, None, fault));
            }
            self.contents.elements[index].tag_columns.truncate(1);
        }

        self.contents.blemishes.extend(first_fault.map(Blemish::forgiving));
        Ok(())
    }

    fn may_repeat_nodes(&self) -> Result<bool> {
        let count = self.node_count();
        if count <= FEW_TAGS {
            return Ok(count > 1);
        }

        let parts = self.contents.nodes.iter().map(StoredNodes::tags);
        Ok(self.span_of_ends(parts)? != i128::from(count))
    }

    /// Few callers need the tags of elements, so gaps among them raise no suspicion.
    fn may_repeat_elements(&self) -> Result<bool> {
        let blocks = &self.contents.elements;
        let count: u64 = blocks.iter().flat_map(StoredElements::all_tags).map(rows_of).sum();
        if count <= FEW_TAGS {
            return Ok(count > 1);
        }

        if self.dialect.version == Version::V41 {
            let least = blocks.iter().map(|block| *block.announced.start()).min();
            let greatest = blocks.iter().map(|block| *block.announced.end()).max();
            return Ok(span(least.unwrap_or(0), greatest.unwrap_or(0)) < count.into());
        }

        let parts = blocks.iter().flat_map(StoredElements::all_tags);
        Ok(self.span_of_ends(parts)? < count.into())
    }

    /// How many tags there are from that of the first row to that of the last.
    fn span_of_ends<'a>(&self, parts: impl Iterator<Item = Part<'a>>) -> Result<i128> {
        let mut filled = parts.filter(|part| part.table.rows > 0);
        let Some(first) = filled.next() else {
            return Ok(0);
        };
        let last = filled.last().unwrap_or_else(|| first.clone());
        let last_row = last.table.rows - 1;

        let first = self.to_vec("the tags", [first], 0, 1, 1)?;
        let last = self.to_vec("the tags", [last], last_row, 1, 1)?;
        Ok(span(first[0], last[0]))
    }

    fn column(&self, part: Part<'_>) -> Result<Vec<i64>> {
        let rows = part.table.rows as usize;
        self.to_vec("the tags", [part], 0, rows, 1)
    }

    /// The rows whose tag an earlier one has, in the file's order. Each part is a block's tags.
    fn repeats_among<'a>(
        &self,
        parts: impl Iterator<Item = Part<'a>> + Clone,
    ) -> Result<Vec<Repeat>> {
        let count: u64 = parts.clone().map(rows_of).sum();
        let mut tags = self.to_vec::<i64>("the tags", parts.clone(), 0, count as usize, 1)?;
        tags.sort_unstable();
        if tags.is_sorted_by(|first, second| first < second) {
            return Ok(Vec::new());
        }

        let mut rows = memory::with_capacity(tags.len())?;
        for (block, part) in parts.enumerate() {
            let tags = self.column(part)?.into_iter().enumerate();
            rows.extend(tags.map(|(row, tag)| (tag, Row { block, row })));
        }
        rows.sort_unstable();

        let mut repeats = Vec::new();
        for of_one_tag in rows.chunk_by(|first, second| first.0 == second.0) {
            let (tag, original) = of_one_tag[0];
            let later = of_one_tag[1..].iter().map(|&(_, at)| Repeat { at, original, tag });
            memory::extend(&mut repeats, later)?;
        }
        repeats.sort_unstable();
        Ok(repeats)
    }

    /// Names a repeat, at its place in `tags`.
    fn twice(&self, what: &str, tags: Part<'_>, repeat: Repeat, how: &str) -> Error {
        let error = Error::damaged(format_args!("{what} tag {} occurs twice, {how}", repeat.tag));
        self.storage().locate(tags.table, repeat.at.row as u64, None, error)
    }
}

fn rows_of(part: Part<'_>) -> u64 {
    part.table.rows
}

fn span(first: i64, last: i64) -> i128 {
    i128::from(last) - i128::from(first) + 1
}

fn dropped(fault: Error, count: usize) -> Blemish {
    let note = match count {
        1 => "it is read once".to_owned(),
        _ => format!("{count} such repeats are dropped"),
    };
    Blemish::forgiving(fault.noting(note))
}

/// The rows of a block of `count` that are not among its repeats.
fn rows_without(repeats: &[Repeat], count: usize) -> impl Iterator<Item = usize> {
    (0..count).filter(|row| repeats.binary_search_by_key(row, |repeat| repeat.at.row).is_err())
}

/// The first repeat that is not where its original is.
fn first_moved(blocks: &[NodeBlock], repeats: &[Repeat]) -> Option<Repeat> {
    let position =
        |Row { block, row }| &blocks[block].values[row * blocks[block].header.width()..][..3];

    let points = blocks.iter().flat_map(|block| block.values.chunks(block.header.width()));
    let largest =
        points.flat_map(|point| &point[..3]).fold(0.0, |most, value| value.abs().max(most));

    let is_in_place = |repeat: &Repeat| {
        let mut pairs = position(repeat.at).iter().zip(position(repeat.original));
        pairs.all(|(value, original)| (value - original).abs() <= ROUNDING * largest)
    };
    repeats.iter().copied().find(|repeat| !is_in_place(repeat))
}

fn are_one_element(blocks: &[ElementBlock], repeat: &Repeat) -> bool {
    let Repeat { at, original, .. } = *repeat;
    let block = &blocks[at.block];
    let earlier = &blocks[original.block];

    block.header == earlier.header
        && block.nodes_of(at.row) == earlier.nodes_of(original.row)
        && block.repeated_tags_of(at.row) == earlier.repeated_tags_of(original.row)
}
