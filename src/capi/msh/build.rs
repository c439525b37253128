//! The calls that write what a solver has: nodes, elements with references, names and fields.
//!
//! Each copies the caller's array into the `Writer`'s mesh, which chooses the tags.

use std::ffi::{c_char, c_int, c_void};

use super::arguments::{data_kind, element_kind, id};
use super::file::{Msh, Writer};
use crate::capi::buffer::Buffer;
use crate::capi::errors;
use crate::capi::family::Format;
use crate::capi::pointers::{self, natural};
use crate::error::{Error, ErrorKind, Result};
use crate::memory;
use crate::msh::{Data, DataHeader, DataKind, ElementBlock, ElementType};

/// The order of a field's values on elements.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    OfTags,
    /// That in which the caller has read or added the elements.
    OfElements,
}

/// The arguments of a call that adds a field.
struct NewField {
    name: Result<String>,
    field_kind: c_int,
    element_type: c_int,
    step: c_int,
    time: f64,
    component_count: c_int,
    buffer: Buffer,
}

impl NewField {
    fn add(self, handle: i64, order: Order) -> c_int {
        let mut warning = None;
        let status = Msh::write(handle, |writer| {
            warning = self.add_to(writer, order)?;
            Ok(())
        });

        // The handler may use the handle, so it hears of this only once the call has let go of it.
        if let Some(warning) = warning {
            errors::warn(&warning);
        }
        status
    }

    /// Returns a warning if the values may be meant in another order.
    fn add_to(self, writer: &mut Writer, order: Order) -> Result<Option<Error>> {
        let field_kind = data_kind(self.field_kind)?;
        let components: usize = natural(self.component_count, "the number of components")?;

        let elements = match field_kind {
            DataKind::Node => None,
            DataKind::Element | DataKind::ElementNode => Some(element_kind(self.element_type)?),
        };
        let nodes_in_row = match elements {
            Some(kind) if field_kind == DataKind::ElementNode => kind.fixed_nodes()?,
            _ => 1,
        };

        let mut tags = field_tags(writer, elements)?;
        let changes_order = order == Order::OfTags && !tags.is_sorted();
        if changes_order {
            tags.sort_unstable();
        }

        let values = self.buffer.to_vec(tags.len() as i64, nodes_in_row * components)?;
        let header = DataHeader::new(field_kind, &self.name?, components, self.step, self.time);
        let mut data = Data::new(header, tags, values)?;

        // Reading gives NaN where there is no value, but Gmsh would take it for one.
        data.retain_rows(|_, values| !values.iter().all(|value| value.is_nan()));

        let mut warning = None;
        if changes_order && !writer.knows_of_order {
            writer.knows_of_order = true;
            warning = Some(order_warning(data.header.name()).in_file(writer.path()));
        }

        memory::push(&mut writer.mesh.data, data)?;
        Ok(warning)
    }
}

fn order_warning(name: &str) -> Error {
    let message = format!(
        "MshAddField takes the values of {name:?} in order of tag, which is not the order of the \
         file's elements; MshPutField takes that of MshGetElements"
    );

    // Error handlers tell a warning from a failure by this kind.
    Error::new(ErrorKind::Loss, message)
}

/// The tags that a field has a row for: all nodes in order of tag, or the elements of a type in
/// the order in which they are read or were added.
fn field_tags(writer: &Writer, elements: Option<ElementType>) -> Result<Vec<i64>> {
    let tags = match (&writer.base, elements) {
        (Some(base), _) => base.tags_as_read(elements)?,
        (None, Some(kind)) => tags_as_added(writer, kind)?,
        (None, None) => writer.mesh.try_tags_of(None)?,
    };

    if tags.is_empty() {
        return Err(Error::usage("the field's nodes or elements must come before it"));
    }
    Ok(tags)
}

fn tags_as_added(writer: &Writer, kind: ElementType) -> Result<Vec<i64>> {
    let blocks = &writer.mesh.elements;
    let list = |tags: &mut Vec<i64>, blocks: &[ElementBlock]| {
        let mut of_kind = blocks.iter().filter(|block| block.header.kind == kind);
        of_kind.try_for_each(|block| memory::extend_from_slice(tags, &block.tags))
    };

    let mut tags = Vec::new();
    let mut next_block = 0;
    for call in &writer.split_calls {
        list(&mut tags, &blocks[next_block..call.start])?;
        next_block = call.end;

        // The call may have sorted its elements by reference, but tagged them in the order given.
        let start = tags.len();
        list(&mut tags, &blocks[call.clone()])?;
        tags[start..].sort_unstable();
    }

    list(&mut tags, &blocks[next_block..])?;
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
/// which becomes its entity and its group; 0 is no group. NULL stands for all 0. If only some are
/// 0, the file has a group that stands in for none, and reads back as 0. Elements are tagged in the
/// order given, but the file may list them by reference.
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
        let first_block = writer.mesh.elements.len();
        writer.mesh.add_elements_after(&mut writer.tally, kind, base.into(), nodes, references)?;

        let blocks = first_block..writer.mesh.elements.len();
        if blocks.len() > 1 {
            memory::push(&mut writer.split_calls, blocks)?;
        }
        Ok(())
    })
}

/// Names a physical group. A name that other programs would misread, such as one with a quote or
/// of over 252 bytes, is changed at the close, with a warning. So is a field's.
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
/// each node of those. `MshNodeData` ignores the type. It suits a mesh that you have written, whose
/// tags have the order given, and warns if the file lists the elements in another order.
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

    let field = NewField { name, field_kind, element_type, step, time, component_count, buffer };
    field.add(handle, Order::OfTags)
}

/// As `MshAddField`, but in the order of `MshGetElements` with `MshAllGroups`, so it suits a mesh
/// that you have read. In a new file that is the order in which the elements were added. With both
/// calls, a row that is NaN throughout has no value, and the types of one step make one section.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshPutField(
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

    let field = NewField { name, field_kind, element_type, step, time, component_count, buffer };
    field.add(handle, Order::OfElements)
}
