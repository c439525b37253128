//! The calls for a file as plain blocks, on which the header for MshIO's users builds.

use std::convert::Infallible;
use std::ffi::{c_char, c_int, c_void};

use super::arguments::{data_kind, element_kind, first_row, place};
use super::file::{Msh, Writer};
use super::open::writable_format;
use crate::capi::buffer::Buffer;
use crate::capi::errors;
use crate::capi::family::Format;
use crate::capi::pointers::{self, give, natural};
use crate::error::{Error, Result};
use crate::io::Output;
use crate::msh::verbatim::{self, Opened, Rest};
use crate::msh::{Data, DataHeader, DataKind, ElementBlock, ElementHeader};
use crate::{Encoding, Loss, memory};

impl Format for Rest {
    const NAME: &str = "MSH";
    const DESCRIPTION: &str = "the rest of an MSH file";
    type Reader = Self;
    type Writer = Infallible;

    fn finish(writer: Infallible) -> Result<Vec<Loss>> {
        match writer {}
    }
}

/// As `MshOpen`, but a file before version 4 gets the blocks and entities that MshIO gives it.
/// `version` becomes 22 or 41. `rest`, unless it is NULL, gets a handle for all that is no name,
/// whole entity, block or data, or 0 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshOpenVerbatim(
    path: *const c_char,
    version: *mut c_int,
    is_binary: *mut c_int,
    rest: *mut i64,
) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    Msh::open(path, |path| {
        let Opened { reader, format, rest: found } = verbatim::open(path)?;
        errors::warn_of(reader.blemishes());

        let mut kept = 0;
        if let Some(found) = found.filter(|_| !rest.is_null()) {
            kept = Rest::open(Ok(path.to_owned()), |_| Ok(found));
            if kept == 0 {
                return Err(Error::limit("there is no handle left for its other sections"));
            }
        }

        // SAFETY: each place is null or writable.
        unsafe {
            give(version, format.version as c_int);
            give(is_binary, (format.encoding == Encoding::Binary).into());
            give(rest, kept);
        }
        Ok(reader)
    })
}

/// As `MshCreate`, but entities, blocks and data are written as they are given, and their tags are not
/// checked. In 2.2 an element has only its entity's first group.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshCreateVerbatim(
    path: *const c_char,
    version: c_int,
    is_binary: c_int,
) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    Msh::create(path, |path| {
        let format = writable_format(version, is_binary)?;

        let mut writer = Writer::new(Output::create(path)?, format, None);
        writer.is_verbatim = true;
        Ok(writer)
    })
}

/// Adds the rest of a file that `MshOpenVerbatim` has read.
#[unsafe(no_mangle)]
pub extern "C" fn MshAddRest(handle: i64, rest: i64) -> c_int {
    Msh::write(handle, |writer| Rest::with(rest, |rest| rest.add_to(writer.new_mesh()?)))
}

/// Frees such a rest.
#[unsafe(no_mangle)]
pub extern "C" fn MshFreeRest(rest: i64) -> c_int {
    Rest::close(rest)
}

/// Reads `count` of a block's elements, each as its tag and then those of its nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetElementBlockRows(
    handle: i64,
    block: i64,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes a writable array of that type and capacity.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let block = place(block)?;
        let (header, _) = reader.element_block(block)?;

        let target = buffer.target(count, 1 + header.nodes)?;
        reader.read_element_rows(block, first_row(first)?, target)
    })
}

/// As `MshAddElementBlock`, from such rows. The entity has the dimension given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAddElementBlockRows(
    handle: i64,
    dimension: c_int,
    entity: c_int,
    element_type: c_int,
    count: i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes an array of that type and capacity.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::write(handle, |writer| {
        let kind = element_kind(element_type)?;
        let width = 1 + kind.fixed_nodes()?;
        let rows = buffer.source(count, width)?;

        let mut header = ElementHeader::new(kind, entity);
        header.entity.dimension = natural(dimension, "the dimension")?;
        let tags = rows.select(0..1).to_vec()?;
        let nodes = rows.select(1..width).to_vec()?;

        writer.has_own_tags = true;
        memory::push(&mut writer.new_mesh()?.elements, ElementBlock::new(header, tags, nodes))
    })
}

/// Gives how many strings a data section has, and returns one of them, or "" past the last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetDataString(
    handle: i64,
    section: i64,
    index: i64,
    count: *mut i64,
) -> *const c_char {
    Msh::text(handle, |reader| {
        let (header, _) = reader.data_section(place(section)?)?;

        // SAFETY: the place is null or writable.
        unsafe { give(count, header.strings.len() as i64) };
        Ok(header.strings.get(place(index)?).cloned().unwrap_or_default())
    })
}

/// As `MshAddData`, for a section that has no strings and no reals yet. `node_counts` has one for each
/// row of `MshElementNodeData`, and is NULL otherwise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAddDataRows(
    handle: i64,
    field_kind: c_int,
    step: c_int,
    component_count: c_int,
    count: i64,
    tags: *const i64,
    node_counts: *const c_int,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes an array of that type and capacity.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::write(handle, |writer| {
        let kind = data_kind(field_kind)?;
        let components = natural(component_count, "the number of components")?;
        let header = DataHeader { kind, step, components, ..DataHeader::default() };

        // SAFETY: the caller passes `count` tags.
        let tags = memory::copied(unsafe { pointers::list(tags, count) }?)?;
        let mut data = Data { header, tags, ..Data::default() };

        let mut places = count;
        if kind == DataKind::ElementNode {
            // SAFETY: the caller passes as many counts.
            data.node_counts = memory::copied(unsafe { pointers::list(node_counts, count) }?)?;
            places = data.node_counts.iter().copied().map(i64::from).sum();
        }

        data.values = buffer.to_vec(places, components)?;
        memory::push(&mut writer.mesh.data, data)
    })
}

/// Adds a string to the last data section. The first is its name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAddDataString(handle: i64, text: *const c_char) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let text = unsafe { pointers::text(text, "the string") };

    Msh::write(handle, |writer| {
        let data = writer.mesh.data.last_mut();
        let data = data.ok_or_else(|| Error::usage("no data section has been added"))?;
        memory::push(&mut data.header.strings, text?)
    })
}
