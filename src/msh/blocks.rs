//! Finding the tables of version 4's nodes and elements, and of data in any version.
//!
//! `index` hands in a `Cursor` at the start of a section's numbers. Only the headers are read:
//! each table is stepped over, and its place is kept in a type of `stored`.

use std::ops::RangeInclusive;

use super::cursor::Cursor;
use super::element_type::ElementType;
use super::model::{DataHeader, DataKind, ElementHeader, Id, NodeHeader, Version};
use super::stored::{ANY_TAG, DataRun, StoredData, StoredElements, StoredNodes};
use super::table::Table;
use crate::error::{Error, Result};
use crate::memory;
use crate::rows::{Layout, Scalar};

/// The most values in one row of `$ElementNodeData`.
pub(super) const MOST_VALUES: usize = 1 << 20;

/// What precedes the rows of a block.
struct BlockHead {
    entity: Id,
    /// For elements their type. For nodes, 0 unless they have parametric coordinates.
    code: i32,
    rows: usize,
    /// The range of tags that the section's header gives.
    announced: RangeInclusive<i64>,
}

pub(super) fn nodes(cursor: &mut Cursor<'_>, found: &mut Vec<StoredNodes>) -> Result<()> {
    each_block(cursor, "nodes", |cursor, head| memory::push(found, node_block(cursor, head)?))
}

pub(super) fn elements(cursor: &mut Cursor<'_>, found: &mut Vec<StoredElements>) -> Result<()> {
    each_block(cursor, "elements", |cursor, head| memory::push(found, element_block(cursor, head)?))
}

/// Reads a section's header and the head of each block. `step_over` must pass the block's rows.
fn each_block(
    cursor: &mut Cursor<'_>,
    what: &str,
    mut step_over: impl FnMut(&mut Cursor<'_>, BlockHead) -> Result<()>,
) -> Result<()> {
    let blocks = cursor.count("blocks")?;
    let total = cursor.count(what)?;

    // The least and the greatest tag came with version 4.1.
    let has_range = cursor.dialect.version != Version::V40;
    let announced = if has_range { cursor.size()?..=cursor.size()? } else { ANY_TAG };

    let mut found = 0;
    for number in 1..=blocks {
        let in_block = |error: Error| error.within(format_args!("block {number} of {blocks}"));
        let head = block_head(cursor, what, announced.clone()).map_err(in_block)?;
        found += head.rows;
        step_over(cursor, head).map_err(in_block)?;
    }

    if found != total {
        let message = format!("the blocks hold {found} {what}, but the header says {total}");
        return Err(Error::damaged(message));
    }

    cursor.lines += 1 + blocks as u64;
    if has_further_block(cursor) {
        cursor.row_bytes = Some(1);
    }
    Ok(())
}

/// Whether a payload goes on with a block that its header has not counted.
fn has_further_block(cursor: &mut Cursor<'_>) -> bool {
    let offset = cursor.offset();
    let is_block = cursor.take_binary(|cursor| Ok(block_head(cursor, "rows", ANY_TAG)?.rows > 0));

    cursor.seek_binary(offset);
    is_block
}

fn block_head(
    cursor: &mut Cursor<'_>,
    what: &str,
    announced: RangeInclusive<i64>,
) -> Result<BlockHead> {
    // Version 4.0 puts the tag before the dimension.
    let entity = if cursor.dialect.version == Version::V40 {
        let tag = cursor.int()?;
        let dimension = cursor.dimension()?;
        Id { dimension, tag }
    } else {
        cursor.id()?
    };

    let code = cursor.int()?;
    let rows = cursor.count(what)?;
    Ok(BlockHead { entity, code, rows, announced })
}

fn node_block(cursor: &mut Cursor<'_>, head: BlockHead) -> Result<StoredNodes> {
    let BlockHead { entity, code, rows, announced } = head;

    // The releases that wrote version 4.0 flag a volume's nodes too, but give them no parameters.
    let is_old_volume = cursor.dialect.version == Version::V40 && entity.dimension == 3;
    let parameters = if code == 0 || is_old_volume { 0 } else { entity.dimension };
    let header = NodeHeader { entity: Some(entity), parameters };

    let tag = (cursor.dialect.size, 1);
    let values = (Scalar::F64, header.width());

    // Version 4.1 has all of a block's tags before its coordinates. In 4.0 a node is one row.
    if cursor.dialect.version == Version::V41 {
        let tags = cursor.table(Layout::of([tag]), rows, "nodes")?;
        let table = cursor.table(Layout::of([values]), rows, "nodes")?;

        // One more node would have its tag where the first coordinate is read.
        cursor.row_bytes = None;
        Ok(StoredNodes { header, table, tags: Some(tags), announced })
    } else {
        let table = cursor.table(Layout::of([tag, values]), rows, "nodes")?;
        Ok(StoredNodes { header, table, tags: None, announced })
    }
}

fn element_block(cursor: &mut Cursor<'_>, head: BlockHead) -> Result<StoredElements> {
    let BlockHead { entity, code, rows, announced } = head;
    let kind = ElementType::require(code.into())?;
    let header = ElementHeader { entity, ..ElementHeader::new(kind, entity.tag) };

    let layout = Layout::of([(cursor.dialect.size, 1 + kind.fixed_nodes()?)]);
    let table = cursor.table(layout, rows, "elements")?;
    Ok(StoredElements { header, table, tag_columns: vec![0], node_column: 1, announced })
}

pub(super) fn data(cursor: &mut Cursor<'_>, header: DataHeader, rows: i64) -> Result<StoredData> {
    let rows = cursor.checked(rows, "rows")?;

    // The tags of data have 32 bits in every binary file, even where those of nodes have 64.
    cursor.dialect.size = if cursor.dialect.is_binary { Scalar::I32 } else { Scalar::I64 };
    cursor.dialect.count = cursor.dialect.size;

    if header.kind == DataKind::ElementNode {
        let runs = element_node_runs(cursor, rows, header.components)?;
        return Ok(StoredData { header, runs });
    }

    let layout = Layout::of([(cursor.dialect.size, 1), (cursor.dialect.real, header.components)]);
    let table = cursor.table(layout, rows, "rows")?;
    Ok(StoredData { header, runs: vec![DataRun { nodes: 1, table }] })
}

/// Each row of `$ElementNodeData` gives its own length, so all must be visited.
fn element_node_runs(
    cursor: &mut Cursor<'_>,
    rows: usize,
    components: usize,
) -> Result<Vec<DataRun>> {
    let mut runs: Vec<DataRun> = Vec::new();
    for _ in 0..rows {
        let store = cursor.here();
        let _tag = cursor.size()?;
        let nodes = cursor.count("nodes")?;

        let values = nodes.saturating_mul(components);
        if !(1..=MOST_VALUES).contains(&values) {
            let message = format!("a row has {values} values, not 1 to {MOST_VALUES}");
            return Err(Error::limit(message));
        }
        cursor.skip_reals(values)?;

        match runs.last_mut() {
            Some(run) if run.nodes == nodes => run.table.rows += 1,
            _ => {
                let layout = Layout::of([(cursor.dialect.size, 2), (cursor.dialect.real, values)]);
                let table = Table { store, layout, rows: 1 };
                memory::push(&mut runs, DataRun { nodes, table })?;
            }
        }
    }

    cursor.lines = rows as u64;
    cursor.row_bytes = runs.last().map(|run| run.table.layout.size() as u64);
    Ok(runs)
}
