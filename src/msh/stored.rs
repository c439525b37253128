//! Blocks and data sections as they lie in a file: a header, and the tables of the rows.
//!
//! `blocks` and the `legacy` files make these while a file is opened. `Reader` then asks them
//! which columns hold tags, nodes or values, and need not know the version.

use std::ops::RangeInclusive;

use super::model::{DataHeader, ElementBlock, ElementHeader, NodeBlock, NodeHeader};
use super::table::{Part, Table};
use crate::error::Result;
use crate::memory;
use crate::rows::{Layout, Scalar};

/// The range of tags of a section whose header announces none.
pub(super) const ANY_TAG: RangeInclusive<i64> = 0..=i64::MAX;

#[derive(Debug)]
pub(super) struct StoredNodes {
    pub(super) header: NodeHeader,
    /// Each node's values, after its tag unless the tags have a table of their own.
    pub(super) table: Table,
    pub(super) tags: Option<Table>,
    /// The range of tags that the section's header gives.
    pub(super) announced: RangeInclusive<i64>,
}

impl StoredNodes {
    pub(super) fn tags(&self) -> Part<'_> {
        self.tags.as_ref().unwrap_or(&self.table).part(0..1)
    }

    /// x, y and z.
    pub(super) fn coordinates(&self) -> Part<'_> {
        self.first_values(3)
    }

    /// x, y, z and the parametric coordinates.
    pub(super) fn values(&self) -> Part<'_> {
        self.first_values(self.header.width())
    }

    /// Puts some rows of a loaded block in place of those in the file.
    pub(super) fn hold(
        &mut self,
        block: &NodeBlock,
        rows: impl Iterator<Item = usize>,
    ) -> Result<()> {
        let width = self.header.width();

        let mut bytes = Vec::new();
        for row in rows {
            let values = &block.values[row * width..][..width];
            memory::extend_from_slice(&mut bytes, &block.tags[row].to_ne_bytes())?;
            memory::extend_from_slice(&mut bytes, bytemuck::cast_slice(values))?;
        }

        self.table = Table::loaded(Layout::of([(Scalar::I64, 1), (Scalar::F64, width)]), bytes);
        self.tags = None;
        Ok(())
    }

    fn first_values(&self, count: usize) -> Part<'_> {
        let first = if self.tags.is_some() { 0 } else { 1 };
        self.table.part(first..first + count)
    }
}

#[derive(Debug)]
pub(super) struct StoredElements {
    pub(super) header: ElementHeader,
    pub(super) table: Table,
    /// The column of the tag, then those of the tags under which an element is repeated.
    pub(super) tag_columns: Vec<usize>,
    /// The column of the first node.
    pub(super) node_column: usize,
    /// The range of tags that the section's header gives.
    pub(super) announced: RangeInclusive<i64>,
}

impl StoredElements {
    /// The tags under which the elements first appear.
    pub(super) fn tags(&self) -> Part<'_> {
        let column = self.tag_columns[0];
        self.table.part(column..column + 1)
    }

    /// Those tags, and then the tags of each repeat.
    pub(super) fn all_tags(&self) -> impl Iterator<Item = Part<'_>> {
        self.tag_columns.iter().map(|&column| self.table.part(column..column + 1))
    }

    pub(super) fn nodes(&self) -> Part<'_> {
        self.table.part(self.node_column..self.node_column + self.header.nodes)
    }

    /// Both, and the number of labels that stand between them before version 4.
    pub(super) fn tags_to_nodes(&self) -> (Part<'_>, usize) {
        let column = self.tag_columns[0];
        let part = self.table.part(column..self.node_column + self.header.nodes);
        (part, self.node_column - column - 1)
    }

    /// Puts some rows of a loaded block in place of those in the file.
    pub(super) fn hold(
        &mut self,
        block: &ElementBlock,
        rows: impl Iterator<Item = usize>,
    ) -> Result<()> {
        let mut bytes = Vec::new();
        for row in rows {
            for values in [&[block.tags[row]], block.nodes_of(row), block.repeated_tags_of(row)] {
                memory::extend_from_slice(&mut bytes, bytemuck::cast_slice(values))?;
            }
        }

        let after_nodes = 1 + self.header.nodes;
        let width = self.header.nodes + self.tag_columns.len();
        self.table = Table::loaded(Layout::of([(Scalar::I64, width)]), bytes);
        self.tag_columns = memory::collect([0].into_iter().chain(after_nodes..width))?;
        self.node_column = 1;
        Ok(())
    }
}

#[derive(Debug)]
pub(super) struct StoredData {
    pub(super) header: DataHeader,
    pub(super) runs: Vec<DataRun>,
}

/// Rows of data that cover equally many nodes.
#[derive(Debug)]
pub(super) struct DataRun {
    /// 1, except in `$ElementNodeData`.
    pub(super) nodes: usize,
    /// A tag, the count of nodes if it is stored, and the values.
    pub(super) table: Table,
}

impl DataRun {
    pub(super) fn tags(&self) -> Part<'_> {
        self.table.part(0..1)
    }
}

impl StoredData {
    pub(super) fn rows(&self) -> u64 {
        self.runs.iter().map(|run| run.table.rows).sum()
    }

    pub(super) fn values<'a>(&self, run: &'a DataRun) -> Part<'a> {
        let width = run.table.layout.width();
        let values = run.nodes * self.header.components;
        run.table.part(width - values..width)
    }
}
