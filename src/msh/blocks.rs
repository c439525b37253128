//! Finding the tables of nodes, elements and data, without reading them. Before version 4, nodes
//! and elements are not in blocks; `legacy` finds those.

use std::ops::RangeInclusive;

use super::cursor::Cursor;
use super::table::{Part, Table};
use super::{DataHeader, DataKind, ElementHeader, ElementType, Id, NodeHeader, Version};
use crate::error::{Error, Result};
use crate::memory;
use crate::rows::{Layout, Scalar};

/// The most values in one row of `$ElementNodeData`.
const MOST_VALUES: usize = 1 << 20;

/// The tags that a section's header announces, or all where it announces none.
pub(super) const ANY_TAG: RangeInclusive<i64> = 0..=i64::MAX;

#[derive(Debug)]
pub(super) struct StoredNodes {
    pub(super) header: NodeHeader,
    /// Each node's values, after its tag unless the tags have a table of their own.
    pub(super) table: Table,
    pub(super) tags: Option<Table>,
    pub(super) announced: RangeInclusive<i64>,
}

impl StoredNodes {
    pub(super) fn tags(&self) -> Part<'_> {
        self.tags.as_ref().unwrap_or(&self.table).part(0..1)
    }

    /// The first `count` of x, y, z and the parametric coordinates.
    pub(super) fn values(&self, count: usize) -> Part<'_> {
        let first = usize::from(self.tags.is_none());
        self.table.part(first..first + count)
    }
}

#[derive(Debug)]
pub(super) struct StoredElements {
    pub(super) header: ElementHeader,
    pub(super) table: Table,
    /// The column of the tag, then those of the tags under which an element is repeated.
    pub(super) tag_columns: Vec<usize>,
    pub(super) node_column: usize,
    pub(super) announced: RangeInclusive<i64>,
}

impl StoredElements {
    pub(super) fn tags(&self, repeat: usize) -> Part<'_> {
        self.table.part(self.tag_columns[repeat]..self.tag_columns[repeat] + 1)
    }

    pub(super) fn nodes(&self) -> Part<'_> {
        self.table.part(self.node_column..self.node_column + self.header.nodes)
    }
}

#[derive(Debug)]
pub(super) struct StoredData {
    pub(super) header: DataHeader,
    /// Runs of rows that cover equally many nodes: a tag, that count if it is stored, and values.
    pub(super) runs: Vec<(usize, Table)>,
}

impl StoredData {
    pub(super) fn rows(&self) -> u64 {
        self.runs.iter().map(|(_, table)| table.rows).sum()
    }

    pub(super) fn values<'a>(&self, (nodes, table): &'a (usize, Table)) -> Part<'a> {
        table.part(table.layout.width() - nodes * self.header.components..table.layout.width())
    }
}

/// Reads a section's header and blocks. `block` gets what a block's header holds: an entity, an
/// integer and a count; and the range of tags.
fn each_block(
    cursor: &mut Cursor<'_>,
    what: &str,
    mut block: impl FnMut(&mut Cursor<'_>, Id, i32, usize, RangeInclusive<i64>) -> Result<()>,
) -> Result<()> {
    let (blocks, total) = (cursor.count("blocks")?, cursor.count(what)?);
    let is_old = cursor.dialect.version == Version::V40;
    let announced = if is_old { ANY_TAG } else { cursor.size()?..=cursor.size()? };
    let mut found = 0;
    for number in 1..=blocks {
        let mut read = || {
            let entity = if is_old {
                Id { tag: cursor.int()?, dimension: cursor.dimension()? }
            } else {
                cursor.id()?
            };
            let (integer, rows) = (cursor.int()?, cursor.count(what)?);
            found += rows;
            block(cursor, entity, integer, rows, announced.clone())
        };
        read().map_err(|error| error.within(format_args!("block {number} of {blocks}")))?;
    }
    match found == total {
        true => Ok(()),
        false => Err(Error::damaged(format_args!(
            "the blocks hold {found} {what}, but the header says {total}"
        ))),
    }
}

pub(super) fn nodes(cursor: &mut Cursor<'_>, found: &mut Vec<StoredNodes>) -> Result<()> {
    each_block(cursor, "nodes", |cursor, entity, parametric, rows, announced| {
        let header = NodeHeader {
            entity: Some(entity),
            parameters: if parametric == 0 { 0 } else { entity.dimension },
        };
        let (size, are_apart) = (cursor.dialect.size, cursor.dialect.version == Version::V41);
        let tags =
            are_apart.then(|| cursor.table(Layout::of([(size, 1)]), rows, "nodes")).transpose()?;
        let layout =
            Layout::of([(size, usize::from(!are_apart)), (Scalar::F64, 3 + header.parameters)]);
        let table = cursor.table(layout, rows, "nodes")?;
        memory::push(found, StoredNodes { header, table, tags, announced })
    })
}

pub(super) fn elements(cursor: &mut Cursor<'_>, found: &mut Vec<StoredElements>) -> Result<()> {
    each_block(cursor, "elements", |cursor, entity, code, rows, announced| {
        let kind = ElementType::require(code.into())?;
        let table = cursor.table(
            Layout::of([(cursor.dialect.size, 1 + kind.fixed_nodes()?)]),
            rows,
            "elements",
        )?;
        let header = ElementHeader { entity, ..ElementHeader::new(kind, entity.tag) };
        let block =
            StoredElements { header, table, tag_columns: vec![0], node_column: 1, announced };
        memory::push(found, block)
    })
}

pub(super) fn data(cursor: &mut Cursor<'_>, header: DataHeader, rows: i64) -> Result<StoredData> {
    let (rows, real) = (cursor.checked(rows, "rows")?, cursor.dialect.real);
    // The tags of data have 32 bits in every binary file.
    let tag = if cursor.dialect.is_binary { Scalar::I32 } else { Scalar::I64 };
    if header.kind != DataKind::ElementNode {
        let table =
            cursor.table(Layout::of([(tag, 1), (real, header.components)]), rows, "rows")?;
        return Ok(StoredData { header, runs: vec![(1, table)] });
    }
    cursor.dialect.size = tag;
    let mut runs: Vec<(usize, Table)> = Vec::new();
    for _ in 0..rows {
        let (store, _, nodes) = (cursor.here(), cursor.size()?, cursor.count("nodes")?);
        let values = nodes.saturating_mul(header.components);
        if !(1..=MOST_VALUES).contains(&values) {
            return Err(Error::limit(format_args!(
                "a row has {values} values, not 1 to {MOST_VALUES}"
            )));
        }
        cursor.skip_reals(values)?;
        match runs.last_mut() {
            Some((last, table)) if *last == nodes => table.rows += 1,
            _ => {
                let layout = Layout::of([(tag, 2), (real, values)]);
                memory::push(&mut runs, (nodes, Table { store, layout, rows: 1 }))?;
            }
        }
    }
    Ok(StoredData { header, runs })
}
