//! The calls that write what a solver has: nodes, elements with references, names and fields.
//!
//! Each copies the caller's array into the `Writer`'s mesh, which chooses the tags.

use std::ffi::{c_char, c_int, c_void};

use super::arguments::{data_kind, element_kind, id};
use super::file::{Msh, Writer};
use crate::capi::buffer::Buffer;
use crate::capi::family::Format;
use crate::capi::pointers::{self, natural};
use crate::error::{Error, Result};
use crate::memory;
use crate::msh::{Data, DataHeader, DataKind, ElementType};

/// The tags that a field has a row for: all nodes, or the elements of a type.
fn field_tags(writer: &Writer, elements: Option<ElementType>) -> Result<Vec<i64>> {
    let tags = match &writer.base {
        Some(base) => base.tags_of(elements)?,
        None => writer.mesh.try_tags_of(elements)?,
    };

    if tags.is_empty() {
        return Err(Error::usage("the field's nodes or elements must come before it"));
    }
    Ok(tags)
}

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
    // SAFETY: the caller passes null or `capacity` values, which are only read.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::write(handle, |writer| {
        writer.require_new_file()?;

        let dimension = natural(dimension, "the dimension")?;
        let coordinates = buffer.source(count, dimension)?;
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
    // SAFETY: the caller passes null or `capacity` values, which are only read.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::write(handle, |writer| {
        let kind = element_kind(element_type)?;
        let nodes = buffer.source(count, kind.fixed_nodes()?)?;
        // SAFETY: the caller passes null or one reference for each element.
        let references = unsafe { pointers::optional(references, count) }?;
        let references = references.unwrap_or_default();

        writer.require_new_file()?;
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
        let model = &mut writer.new_mesh()?.model;
        let group = id(dimension, tag)?;
        memory::tree_insert(&mut model.names, group, name?)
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
    // SAFETY: the caller passes null or `capacity` values, which are only read.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::write(handle, |writer| {
        let field_kind = data_kind(field_kind)?;
        let components: usize = natural(component_count, "the number of components")?;

        let elements = match field_kind {
            DataKind::Node => None,
            DataKind::Element | DataKind::ElementNode => Some(element_kind(element_type)?),
        };
        let nodes_in_row = match elements {
            Some(kind) if field_kind == DataKind::ElementNode => kind.fixed_nodes()?,
            _ => 1,
        };

        let tags = field_tags(writer, elements)?;
        let values = buffer.to_vec(tags.len() as i64, nodes_in_row * components)?;

        let header = DataHeader::new(field_kind, &name?, components, step, time);
        memory::push(&mut writer.mesh.data, Data::new(header, tags, values)?)
    })
}
