//! Reading what a solver wants.

use std::ffi::{c_char, c_int, c_void};

use super::{Msh, id, kind};
use crate::capi::buffer::Buffer;
use crate::capi::family::Format;
use crate::capi::pointers::{self, give, natural};
use crate::error::{Error, Result};
use crate::msh::{DataKind, Elements, Reader};

/// In place of a group's tag: the elements of every group, and of none.
pub const MshAllGroups: c_int = -1;
/// In place of a time step: the field's last.
pub const MshLastStep: c_int = -1;

fn select(reader: &Reader, element_type: c_int, group: c_int) -> Result<Elements<'_>> {
    match group {
        MshAllGroups => reader.try_elements(kind(element_type)?, None),
        1.. => reader.try_elements(kind(element_type)?, Some(group)),
        _ => Err(Error::usage(format_args!("{group} is not a group's tag, nor MshAllGroups"))),
    }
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
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };
    Msh::read(handle, |reader| {
        reader.read_coordinates(natural(first, "the first row")?, buffer.target(count, 3)?)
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
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };
    Msh::read(handle, |reader| {
        reader.read_sorted_node_tags(natural(first, "the first row")?, buffer.target(count, 1)?)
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
    // SAFETY: the caller vouches for both arrays.
    let (tags, mut buffer) =
        unsafe { (pointers::list(tags, count), Buffer::new(r#type, values, capacity)) };
    Msh::read(handle, |reader| reader.read_listed_nodes(tags?, buffer.target(count, 3)?))
}

/// The tag of the physical group with this dimension and name; 0 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshFindGroup(handle: i64, dimension: c_int, name: *const c_char) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };
    Msh::ask(handle, |reader| {
        let (name, wanted) = (name?, id(dimension, 0)?.dimension);
        let found = reader.groups_named(&name)?.iter().find(|group| group.dimension == wanted);
        let missing =
            || Error::absent(format_args!("no group of dimension {dimension} is named {name:?}"));
        found.map(|group| group.tag).ok_or_else(missing)
    })
}

/// How many elements of a type are in a group, or in `MshAllGroups`. They keep the file's order.
/// A split file's ghosts are left out.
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
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };
    Msh::read(handle, |reader| {
        let target = buffer.target(count, kind(element_type)?.fixed_nodes()?)?;
        select(reader, element_type, group)?.read_nodes(
            natural(first, "the first row")?,
            base.into(),
            target,
        )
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
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };
    Msh::read(handle, |reader| {
        select(reader, element_type, group)?
            .read_tags(natural(first, "the first row")?, buffer.target(count, 1)?)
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
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };
    Msh::read(handle, |reader| {
        select(reader, element_type, group)?
            .read_references(natural(first, "the first row")?, buffer.target(count, 1)?)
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
        let header = reader.field(&name?, (step != MshLastStep).then_some(step))?.header;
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
/// those. A node field ignores the type and the group. What the field does not cover gets NaN.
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
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };
    Msh::read(handle, |reader| {
        let field = reader.field(&name?, (step != MshLastStep).then_some(step))?;
        buffer.fill(&match field.header.kind {
            DataKind::Node => reader.node_values(&field)?,
            _ => select(reader, element_type, group)?.values(&field)?,
        })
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
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };
    Msh::read(handle, |reader| {
        let kind = kind(element_type)?;
        let length = buffer.offer(&reader.partition(kind, partition)?)?;
        let rows = length / (3 + kind.fixed_nodes()? as i64);
        // SAFETY: the place is null or writable.
        unsafe { give(count, rows) };
        Ok(())
    })
}
