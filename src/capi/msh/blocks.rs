//! The calls on a file as it is: its blocks of nodes and elements, and its data sections.
//!
//! Unlike those of `solver` and `build`, they deal in the file's own tags and order, so that a
//! program can copy a file without loss.

use std::ffi::{c_char, c_int, c_void};

use super::arguments::{NO_DIMENSION, data_kind, element_kind, first_row, optional_id, place};
use super::file::Msh;
use crate::capi::buffer::{Buffer, range};
use crate::capi::family::Format;
use crate::capi::pointers::{self, give, natural};
use crate::error::Result;
use crate::memory;
use crate::msh::{Data, DataHeader, ElementBlock, ElementHeader, NodeBlock, NodeHeader, Reader};

/// The values of a data section that are read at a time.
const CHUNK_VALUES: usize = 1 << 17;

/// Describes a block of nodes. Before version 4 it may name no entity; the dimension is then -1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshStatNodeBlock(
    handle: i64,
    block: i64,
    dimension: *mut c_int,
    entity: *mut c_int,
    parameter_count: *mut c_int,
    count: *mut i64,
) -> c_int {
    Msh::read(handle, |reader| {
        let (header, rows) = reader.node_block(place(block)?)?;

        // SAFETY: each place is null or writable.
        unsafe {
            give(dimension, header.entity.map_or(NO_DIMENSION, |id| id.dimension as c_int));
            give(entity, header.entity.map_or(0, |id| id.tag));
            give(parameter_count, header.parameters as c_int);
            give(count, rows as i64);
        }
        Ok(())
    })
}

/// Reads the tags of `count` of its nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetNodeBlockTags(
    handle: i64,
    block: i64,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let block = place(block)?;
        let first = first_row(first)?;
        let target = buffer.target(count, 1)?;
        reader.read_node_tags(block, first, target)
    })
}

/// Reads x, y, z and the parametric coordinates of `count` of its nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetNodeBlockValues(
    handle: i64,
    block: i64,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let block = place(block)?;
        let (header, _) = reader.node_block(block)?;

        let target = buffer.target(count, 3 + header.parameters)?;
        reader.read_node_values(block, first_row(first)?, target)
    })
}

/// Adds a block of `count` nodes with the caller's tags. The dimension -1 names no entity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAddNodeBlock(
    handle: i64,
    dimension: c_int,
    entity: c_int,
    parameter_count: c_int,
    count: i64,
    tags: *const i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null or `capacity` values, which are only read.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::write(handle, |writer| {
        let entity = optional_id(dimension, entity)?;
        let parameters = natural(parameter_count, "the number of parameters")?;
        let header = NodeHeader { entity, parameters };

        let values = buffer.to_vec(count, 3 + parameters)?;
        // SAFETY: the caller passes one tag for each node.
        let tags = unsafe { pointers::list(tags, count) }?;
        let tags = memory::copied(tags)?;

        writer.has_own_tags = true;
        memory::push(&mut writer.new_mesh()?.nodes, NodeBlock { header, tags, values })
    })
}

/// Describes a block of elements. Before version 4 a block is a run of like elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshStatElementBlock(
    handle: i64,
    block: i64,
    dimension: *mut c_int,
    entity: *mut c_int,
    element_type: *mut c_int,
    node_count: *mut c_int,
    count: *mut i64,
) -> c_int {
    Msh::read(handle, |reader| {
        let (header, rows) = reader.element_block(place(block)?)?;

        // SAFETY: each place is null or writable.
        unsafe {
            give(dimension, header.entity.dimension as c_int);
            give(entity, header.entity.tag);
            give(element_type, header.kind.code());
            give(node_count, header.nodes as c_int);
            give(count, rows as i64);
        }
        Ok(())
    })
}

/// Reads the tags of `count` of its elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetElementBlockTags(
    handle: i64,
    block: i64,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let block = place(block)?;
        let first = first_row(first)?;
        let target = buffer.target(count, 1)?;
        reader.read_element_tags(block, first, target)
    })
}

/// Reads the node tags of `count` of its elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetElementBlockNodes(
    handle: i64,
    block: i64,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let block = place(block)?;
        let (header, _) = reader.element_block(block)?;

        let target = buffer.target(count, header.nodes)?;
        reader.read_element_nodes(block, first_row(first)?, target)
    })
}

/// Adds a block of `count` elements with the caller's tags. `values` are the tags of their
/// nodes. The block has its entity's groups, unless `MshSetList` gives it others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAddElementBlock(
    handle: i64,
    entity: c_int,
    element_type: c_int,
    count: i64,
    tags: *const i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null or `capacity` values, which are only read.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::write(handle, |writer| {
        let kind = element_kind(element_type)?;
        let nodes = buffer.to_vec(count, kind.fixed_nodes()?)?;
        // SAFETY: the caller passes one tag for each element.
        let tags = unsafe { pointers::list(tags, count) }?;
        let tags = memory::copied(tags)?;

        writer.has_own_tags = true;
        let block = ElementBlock::new(ElementHeader::new(kind, entity), tags, nodes);
        memory::push(&mut writer.new_mesh()?.elements, block)
    })
}

/// Describes a data section, and returns its field's name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshStatData(
    handle: i64,
    section: i64,
    field_kind: *mut c_int,
    step: *mut c_int,
    time: *mut f64,
    component_count: *mut c_int,
    count: *mut i64,
) -> *const c_char {
    Msh::text(handle, |reader| {
        let (header, rows) = reader.data_section(place(section)?)?;

        // SAFETY: each place is null or writable.
        unsafe {
            give(field_kind, header.kind as c_int);
            give(step, header.step);
            give(time, header.time());
            give(component_count, header.components as c_int);
            give(count, rows as i64);
        }
        Ok(header.name().to_owned())
    })
}

/// Visits a range of a data section in chunks of bounded size.
fn each_chunk(
    reader: &Reader,
    section: i64,
    first: i64,
    count: i64,
    mut visit: impl FnMut(Data) -> Result<()>,
) -> Result<()> {
    let section = place(section)?;
    let (header, rows) = reader.data_section(section)?;
    let wanted = range(first, count, rows as usize)?;
    let chunk_rows = (CHUNK_VALUES / header.components.max(1)).max(1);

    for start in wanted.clone().step_by(chunk_rows) {
        let length = chunk_rows.min(wanted.end - start);
        let chunk = reader.read_data(section, start as u64, length as u64)?;
        visit(chunk)?;
    }
    Ok(())
}

/// Reads the node or element tags of `count` of its rows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetDataTags(
    handle: i64,
    section: i64,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let mut target = buffer.target(count, 1)?;
        each_chunk(reader, section, first, count, |data| {
            target.split_front(data.tags.len()).fill(&data.tags)
        })
    })
}

/// Reads how many nodes each of `count` rows has values for: 1, except in `MshElementNodeData`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetDataNodeCounts(
    handle: i64,
    section: i64,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let mut target = buffer.target(count, 1)?;
        each_chunk(reader, section, first, count, |mut data| {
            // The other kinds store no counts.
            memory::resize(&mut data.node_counts, data.tags.len(), 1)?;
            target.split_front(data.tags.len()).fill(&data.node_counts)
        })
    })
}

/// Reads the values of `count` rows, end to end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetDataValues(
    handle: i64,
    section: i64,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        // Rows may differ in length, so the room is checked only as their values come.
        let mut done = 0;
        each_chunk(reader, section, first, count, |data| {
            let end = done + data.values.len();
            let mut target = buffer.target(end as i64, 1)?;
            target.split_front(done);

            done = end;
            target.fill(&data.values)
        })
    })
}

/// Adds a data section of `count` rows with the caller's tags. Each row has values for
/// `node_count` nodes, which is 1 except in `MshElementNodeData`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAddData(
    handle: i64,
    name: *const c_char,
    field_kind: c_int,
    step: c_int,
    time: f64,
    component_count: c_int,
    node_count: c_int,
    count: i64,
    tags: *const i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };
    // SAFETY: the caller passes null or `capacity` values, which are only read.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::write(handle, |writer| {
        let components: usize = natural(component_count, "the number of components")?;
        let nodes: usize = natural(node_count, "the number of nodes")?;

        let values = buffer.to_vec(count, components * nodes)?;
        // SAFETY: the caller passes one tag for each row.
        let tags = unsafe { pointers::list(tags, count) }?;
        let tags = memory::copied(tags)?;

        let header = DataHeader::new(data_kind(field_kind)?, &name?, components, step, time);
        memory::push(&mut writer.mesh.data, Data::new(header, tags, values)?)
    })
}
