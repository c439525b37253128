//! The calls that read what a solver wants: nodes, elements by type and group, fields, partitions.
//!
//! Each checks its arguments, and has the `Reader` fill the caller's array.

use std::ffi::{c_char, c_int, c_void};

use super::arguments::{element_kind, first_row, id};
use super::file::Msh;
use crate::capi::buffer::Buffer;
use crate::capi::family::Format;
use crate::capi::pointers::{self, give};
use crate::error::{Error, Result};
use crate::msh::{Carriers, DataKind, Elements, Field, Reader};

/// In place of a group's tag: the elements of every group, and of none.
pub const MshAllGroups: c_int = -1;
/// In place of a time step: the field's last.
pub const MshLastStep: c_int = -1;

/// What precedes the nodes in a row of `MshGetPartition`: the tag, the reference and the owner.
const PARTITION_ROW_HEAD: usize = 3;

fn select(reader: &Reader, element_type: c_int, group: c_int) -> Result<Elements<'_>> {
    let group = match group {
        MshAllGroups => None,
        0.. => Some(group),
        _ => {
            let message = format!("{group} is not a group's tag, nor MshAllGroups");
            return Err(Error::usage(message));
        }
    };
    reader.try_elements(element_kind(element_type)?, group)
}

fn find_field(
    reader: &Reader,
    name: &str,
    step: c_int,
    preferred: Option<Carriers>,
) -> Result<Field> {
    let step = if step == MshLastStep { None } else { Some(step) };
    reader.field_preferring(name, step, preferred)
}

/// How many nodes the file has. They are indexed in order of tag.
#[unsafe(no_mangle)]
pub extern "C" fn MshCountNodes(handle: i64) -> i64 {
    Msh::ask(handle, |reader| Ok(reader.node_count() as i64))
}

/// Reads x, y and z of `count` nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetNodes(
    handle: i64,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let first = first_row(first)?;
        let target = buffer.target(count, 3)?;
        reader.read_coordinates(first, target)
    })
}

/// Reads the tags of `count` nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetNodeTags(
    handle: i64,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let first = first_row(first)?;
        let target = buffer.target(count, 1)?;
        reader.read_sorted_node_tags(first, target)
    })
}

/// Reads x, y and z of the `count` nodes that `tags` names. Where each block's tags are
/// consecutive, as Gmsh writes them, only those nodes and their near neighbours are read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetListedNodes(
    handle: i64,
    tags: *const i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes `count` tags.
    let tags = unsafe { pointers::list(tags, count) };
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let tags = tags?;
        let target = buffer.target(count, 3)?;
        reader.read_listed_nodes(tags, target)
    })
}

/// The tag of the physical group with this dimension and name; 0 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshFindGroup(handle: i64, dimension: c_int, name: *const c_char) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };

    Msh::ask(handle, |reader| {
        let name = name?;
        let dimension = id(dimension, 0)?.dimension;

        let groups = reader.groups_named(&name)?;
        let Some(group) = groups.iter().find(|group| group.dimension == dimension) else {
            let message = format!("no group of dimension {dimension} is named {name:?}");
            return Err(Error::absent(message));
        };
        Ok(group.tag)
    })
}

/// How many elements of a type are in a group, or in `MshAllGroups`. They keep the file's order.
/// The group 0 has those whose reference is 0. A split file's ghosts are left out.
#[unsafe(no_mangle)]
pub extern "C" fn MshCountElements(handle: i64, element_type: c_int, group: c_int) -> i64 {
    Msh::ask(handle, |reader| Ok(select(reader, element_type, group)?.count() as i64))
}

/// Reads the nodes of `count` of those elements, as indices counted from `base`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetElements(
    handle: i64,
    element_type: c_int,
    group: c_int,
    base: c_int,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let width = element_kind(element_type)?.fixed_nodes()?;
        let target = buffer.target(count, width)?;

        let elements = select(reader, element_type, group)?;
        elements.read_nodes(first_row(first)?, base.into(), target)
    })
}

/// Reads their tags.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetElementTags(
    handle: i64,
    element_type: c_int,
    group: c_int,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let elements = select(reader, element_type, group)?;
        let first = first_row(first)?;
        let target = buffer.target(count, 1)?;
        elements.read_tags(first, target)
    })
}

/// Reads their references: each one's first group, or 0 if it has none. In a file without any
/// group it is the entity's tag.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetReferences(
    handle: i64,
    element_type: c_int,
    group: c_int,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let elements = select(reader, element_type, group)?;
        let first = first_row(first)?;
        let target = buffer.target(count, 1)?;
        elements.read_references(first, target)
    })
}

/// Describes a field at a time step, or at `MshLastStep`. Returns 0 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshStatField(
    handle: i64,
    name: *const c_char,
    step: c_int,
    field_kind: *mut c_int,
    component_count: *mut c_int,
    found_step: *mut c_int,
    time: *mut f64,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };

    Msh::read(handle, |reader| {
        let header = find_field(reader, &name?, step, None)?.header;

        // SAFETY: each place is null or writable.
        unsafe {
            give(field_kind, header.kind as c_int);
            give(component_count, header.components as c_int);
            give(found_step, header.step);
            give(time, header.time());
        }
        Ok(())
    })
}

/// Reads a field: on all nodes, or on the elements of a type and a group, or on each node of
/// those. What the field does not cover gets NaN. A node field ignores the type and the group. If
/// the name is that of a field on elements too, the type 0 asks for the one on nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetField(
    handle: i64,
    name: *const c_char,
    step: c_int,
    element_type: c_int,
    group: c_int,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let preferred = if element_type == 0 { Carriers::Nodes } else { Carriers::Elements };
        let field = find_field(reader, &name?, step, Some(preferred))?;

        let field_values = if field.header.kind == DataKind::Node {
            reader.node_values(&field)?
        } else {
            select(reader, element_type, group)?.values(&field)?
        };
        buffer.fill(&field_values)
    })
}

/// Gives how many elements of a type one partition has, counted from 1, with its ghosts. Unless
/// `values` is NULL it gets a row for each, the ghosts last: the element's tag, its reference,
/// its own partition, and the tags of its nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetPartition(
    handle: i64,
    element_type: c_int,
    partition: c_int,
    count: *mut i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let kind = element_kind(element_type)?;
        let width = PARTITION_ROW_HEAD + kind.fixed_nodes()?;

        let rows = reader.partition(kind, partition)?;
        let length = buffer.offer(&rows)?;

        // SAFETY: the place is null or writable.
        unsafe { give(count, length / width as i64) };
        Ok(())
    })
}
