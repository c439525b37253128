//! Making blocks of the nodes of a file before version 4.
//!
//! Plain nodes are one table where they lie. Nodes that name their entity differ in length, so
//! they are loaded into memory, with a block for each entity.

use std::collections::HashMap;

use super::cursor::Cursor;
use super::model::{Id, NodeHeader, Version};
use super::stored::{ANY_TAG, StoredNodes};
use super::table::Table;
use crate::error::Result;
use crate::memory;
use crate::rows::{Layout, Scalar};

/// A binary node whose reals are doubles: a tag, x, y and z.
const WIDE_NODE_BYTES: u64 = 4 + 3 * 8;

/// The nodes of one entity, as packed rows of a tag and values.
struct LoadedBlock {
    header: NodeHeader,
    bytes: Vec<u8>,
}

/// Finds `$Nodes`. This may correct the type of reals in the cursor's dialect.
pub(super) fn plain(
    cursor: &mut Cursor<'_>,
    count: u64,
    found: &mut Vec<StoredNodes>,
) -> Result<()> {
    // Version 3 has no plain nodes: each names its entity.
    if cursor.dialect.version == Version::V3 {
        return with_entities(cursor, count, found);
    }
    let count = cursor.checked(count as i64, "nodes")?;

    // Gmsh takes reals for doubles whatever the data size says, so some writers leave it at 4.
    if cursor.dialect.real == Scalar::F32 && ends_after_doubles(cursor, count) {
        cursor.dialect.real = Scalar::F64;
    }

    let layout = Layout::of([(cursor.dialect.size, 1), (cursor.dialect.real, 3)]);
    let table = cursor.table(layout, count, "nodes")?;
    let header = NodeHeader::default();
    memory::push(found, StoredNodes { header, table, tags: None, announced: ANY_TAG })
}

/// Whether a binary section ends where it would if its reals were doubles.
fn ends_after_doubles(cursor: &Cursor<'_>, count: usize) -> bool {
    let end = cursor.offset() + WIDE_NODE_BYTES * count as u64;

    // The line end after a payload is optional.
    let mut following = [0; b"\r\n$End".len()];
    let is_read = cursor.storage.source.read_at(end, &mut following).is_ok();
    is_read && following.trim_ascii_start().starts_with(b"$End")
}

/// Loads `$ParametricNodes`, or the nodes of version 3.
pub(super) fn with_entities(
    cursor: &mut Cursor<'_>,
    count: u64,
    found: &mut Vec<StoredNodes>,
) -> Result<()> {
    cursor.lines = count;
    let count = cursor.checked(count as i64, "nodes")?;

    for LoadedBlock { header, bytes } in load_by_entity(cursor, count)? {
        let layout = Layout::of([(Scalar::I64, 1), (Scalar::F64, header.width())]);
        let table = Table::loaded(layout, bytes);
        memory::push(found, StoredNodes { header, table, tags: None, announced: ANY_TAG })?;
    }
    Ok(())
}

fn load_by_entity(cursor: &mut Cursor<'_>, count: usize) -> Result<Vec<LoadedBlock>> {
    let mut blocks = Vec::new();
    let mut places = HashMap::new();

    for _ in 0..count {
        let tag = cursor.size()?;
        let point = [cursor.real()?, cursor.real()?, cursor.real()?];
        let header = node_header(cursor)?;

        let place = *memory::entry(&mut places, header.entity)?.or_insert(blocks.len());
        if place == blocks.len() {
            memory::push(&mut blocks, LoadedBlock { header, bytes: Vec::new() })?;
        }

        let bytes = &mut blocks[place].bytes;
        memory::reserve(bytes, size_of::<i64>() + header.width() * size_of::<f64>())?;
        bytes.extend_from_slice(&tag.to_ne_bytes());
        bytes.extend_from_slice(bytemuck::bytes_of(&point));
        for _ in 0..header.parameters {
            bytes.extend(cursor.real()?.to_ne_bytes());
        }
    }
    Ok(blocks)
}

/// Reads the entity after a node's position, which tells how many parameters follow.
fn node_header(cursor: &mut Cursor<'_>) -> Result<NodeHeader> {
    if cursor.dialect.version != Version::V3 {
        let entity = cursor.id()?;
        return Ok(NodeHeader::of_version_2(entity));
    }

    // Version 3 puts the tag first. A tag of 0 stands for no entity, and has no dimension.
    let tag = cursor.int()?;
    if tag == 0 {
        return Ok(NodeHeader::default());
    }

    let dimension = cursor.dimension()?;
    Ok(NodeHeader { entity: Some(Id { dimension, tag }), parameters: dimension })
}
