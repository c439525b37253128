//! Writing what a solver has.

use std::ffi::{c_char, c_int, c_void};

use super::{Msh, data_kind, id, kind};
use crate::capi::buffer::Buffer;
use crate::capi::family::Format;
use crate::capi::pointers::{self, natural};
use crate::memory;
use crate::msh::{Data, DataHeader, DataKind};

/// Adds `count` nodes of `dimension` coordinates, 2 or 3. Nodes are tagged from 1 in order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAddNodes(
    handle: i64,
    dimension: c_int,
    count: i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };
    Msh::write(handle, |writer| {
        writer.mesh()?;
        let coordinates = buffer.source(count, natural(dimension, "the dimension")?)?;
        writer.mesh.add_nodes_after(&mut writer.tally, coordinates)
    })
}

/// Adds `count` elements, whose nodes are indices counted from `base`. Each has a reference,
/// which becomes its entity and its group; 0 is no group. NULL stands for all 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAddElements(
    handle: i64,
    element_type: c_int,
    base: c_int,
    count: i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
    references: *const c_int,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };
    Msh::write(handle, |writer| {
        let kind = kind(element_type)?;
        let nodes = buffer.source(count, kind.fixed_nodes()?)?;
        // SAFETY: the caller passes null or one reference for each element.
        let references = unsafe { pointers::optional(references, count) }?.unwrap_or_default();
        writer.mesh()?;
        writer.mesh.add_elements_after(&mut writer.tally, kind, base.into(), nodes, references)
    })
}

/// Names a physical group.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAddGroupName(
    handle: i64,
    dimension: c_int,
    tag: c_int,
    name: *const c_char,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };
    Msh::write(handle, |writer| {
        memory::tree_insert(&mut writer.mesh()?.model.names, id(dimension, tag)?, name?)
    })
}

/// Adds a time step of a field: on all nodes, or on all elements of a type in order of tag, or on
/// each node of those. `MshNodeData` ignores the type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAddField(
    handle: i64,
    name: *const c_char,
    field_kind: c_int,
    element_type: c_int,
    step: c_int,
    time: f64,
    component_count: c_int,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };
    // SAFETY: the caller vouches for the array.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };
    Msh::write(handle, |writer| {
        let (field_kind, components) = (
            data_kind(field_kind)?,
            natural::<usize>(component_count, "the number of components")?,
        );
        let elements = (field_kind != DataKind::Node).then(|| kind(element_type)).transpose()?;
        let nodes = elements
            .filter(|_| field_kind == DataKind::ElementNode)
            .map_or(Ok(1), |kind| kind.fixed_nodes())?;

        let tags = match &writer.base {
            Some(base) => base.tags_of(elements)?,
            None => writer.mesh.try_tags_of(elements)?,
        };
        if tags.is_empty() {
            return Err(crate::Error::usage("the field's nodes or elements must come before it"));
        }
        let values = buffer.to_vec(tags.len() as i64, nodes * components)?;
        let header = DataHeader::new(field_kind, &name?, components, step, time);
        memory::push(&mut writer.mesh.data, Data::new(header, tags, values)?)
    })
}
