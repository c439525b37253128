//! The two calls for the lists of open length that entities, blocks and sections have.
//!
//! A code says which list. `MshGetList` takes it from the reader's item of an index, and
//! `MshSetList` gives it to the writer's item that was added last.

use std::ffi::{c_int, c_void};

use super::arguments::{last, place};
use super::file::Msh;
use super::schemes::{flattened, topologies};
use crate::capi::buffer::{Buffer, pick};
use crate::capi::family::Format;
use crate::capi::pointers::give;
use crate::error::{Error, Result};
use crate::memory;
use crate::msh::{
    Data, ElementBlock, Entity, GhostElement, Mesh, Parametrization, PeriodicLink, Reader, Scheme,
};

/// A list: an entity's groups. A negative tag means reversed.
pub const MshEntityGroups: c_int = 1;
/// The entities that bound an entity, signed by orientation.
pub const MshEntityBoundary: c_int = 2;
/// A partitioned entity's partitions.
pub const MshEntityPartitions: c_int = 3;
/// An element block's groups, in any version.
pub const MshBlockGroups: c_int = 4;
/// An element block's partitions, and negated those in which it is a ghost.
pub const MshBlockPartitions: c_int = 5;
/// The partitions in which a ghost element is a ghost.
pub const MshGhostPartitions: c_int = 6;
/// A periodic link's 4 by 4 matrix, by rows; it may be empty.
pub const MshLinkAffine: c_int = 7;
/// A periodic link's nodes: each one's tag, and its master's.
pub const MshLinkNodes: c_int = 8;
/// A parametrization's nodes: 4 values each on a curve, and 11 on a surface.
pub const MshParametrizationNodes: c_int = 9;
/// A parametrization's triangles, as indices of those nodes.
pub const MshParametrizationTriangles: c_int = 10;
/// A scheme's matrices. Each is its topology, its numbers of rows and columns, and its values.
pub const MshSchemeMatrices: c_int = 11;
/// A data section's reals, of which the first is the time.
pub const MshDataReals: c_int = 12;
/// A data section's integers after its count, of which the first is a partition.
pub const MshDataIntegers: c_int = 13;
/// The types of the file's elements. It has no index, and cannot be set.
pub const MshElementTypes: c_int = 14;

fn unknown(list: c_int) -> Error {
    Error::usage(format_args!("{list} is not the code of a list that this call takes"))
}

/// Offers a list to the caller's array, and returns its length.
fn get(reader: &Reader, list: c_int, index: i64, buffer: &mut Buffer) -> Result<i64> {
    let model = reader.model();
    let entity = || pick(&model.entities, index, "entities");
    let ghost = || pick(&model.ghost_elements, index, "ghost elements");
    let link = || pick(&model.periodic, index, "periodic links");
    let parametrization = || pick(&model.parametrizations, index, "parametrizations");
    let scheme = || pick(&model.schemes, index, "schemes");
    let block = || reader.element_block(place(index)?).map(|(header, _)| header);
    let data = || reader.data_section(place(index)?).map(|(header, _)| header);

    match list {
        MshEntityGroups => buffer.offer(&entity()?.physicals),
        MshEntityBoundary => buffer.offer(&entity()?.boundary),
        MshEntityPartitions => buffer.offer(partitions(entity()?)),
        MshBlockGroups => buffer.offer(&block()?.physicals),
        MshBlockPartitions => buffer.offer(&block()?.partitions),
        MshGhostPartitions => buffer.offer(&ghost()?.partitions),
        MshLinkAffine => buffer.offer(&link()?.affine),
        MshLinkNodes => buffer.offer(link()?.nodes.as_flattened()),
        MshParametrizationNodes => buffer.offer(&parametrization()?.values),
        MshParametrizationTriangles => buffer.offer(&parametrization()?.triangles),
        MshSchemeMatrices => buffer.offer(&flattened(scheme()?)?),
        MshDataReals => buffer.offer(&data()?.reals),
        MshDataIntegers => buffer.offer(&data()?.other_integers),
        MshElementTypes => {
            let codes: Vec<i32> = reader.element_types().iter().map(|kind| kind.code()).collect();
            buffer.offer(&codes)
        }
        _ => Err(unknown(list)),
    }
}

fn partitions(entity: &Entity) -> &[i32] {
    match &entity.parent {
        Some(parent) => &parent.partitions,
        None => &[],
    }
}

fn set(mesh: &mut Mesh, list: c_int, count: i64, buffer: &Buffer) -> Result<()> {
    let integers = || buffer.to_vec::<i32>(count, 1);
    let reals = || buffer.to_vec::<f64>(count, 1);

    match list {
        MshEntityGroups => last_entity(mesh)?.physicals = integers()?,
        MshEntityBoundary => last_entity(mesh)?.boundary = integers()?,
        MshEntityPartitions => match &mut last_entity(mesh)?.parent {
            Some(parent) => parent.partitions = integers()?,
            // A program that copies a file sets every list, the empty ones too.
            None if count == 0 => {}
            None => return Err(Error::usage("only an entity with a parent has partitions")),
        },
        MshBlockGroups => last_block(mesh)?.header.physicals = integers()?,
        MshBlockPartitions => last_block(mesh)?.header.partitions = integers()?,
        MshGhostPartitions => last_ghost(mesh)?.partitions = integers()?,
        MshLinkAffine => last_link(mesh)?.affine = reals()?,
        MshLinkNodes if count % 2 != 0 => return Err(Error::usage("a link's nodes come in pairs")),
        MshLinkNodes => {
            let link = last_link(mesh)?;
            let tags = buffer.to_vec::<i64>(count, 1)?;
            let (pairs, _) = tags.as_chunks();
            link.nodes = memory::copied(pairs)?;
        }
        MshParametrizationNodes => last_parametrization(mesh)?.values = reals()?,
        MshParametrizationTriangles => last_parametrization(mesh)?.triangles = integers()?,
        MshSchemeMatrices => last_scheme(mesh)?.topologies = topologies(&reals()?)?,
        MshDataReals => last_section(mesh)?.header.reals = reals()?,
        MshDataIntegers => last_section(mesh)?.header.other_integers = integers()?,
        _ => return Err(unknown(list)),
    }
    Ok(())
}

fn last_entity(mesh: &mut Mesh) -> Result<&mut Entity> {
    last(&mut mesh.model.entities, "entity")
}

fn last_ghost(mesh: &mut Mesh) -> Result<&mut GhostElement> {
    last(&mut mesh.model.ghost_elements, "ghost element")
}

fn last_link(mesh: &mut Mesh) -> Result<&mut PeriodicLink> {
    last(&mut mesh.model.periodic, "periodic link")
}

fn last_parametrization(mesh: &mut Mesh) -> Result<&mut Parametrization> {
    last(&mut mesh.model.parametrizations, "parametrization")
}

fn last_scheme(mesh: &mut Mesh) -> Result<&mut Scheme> {
    last(&mut mesh.model.schemes, "scheme")
}

fn last_block(mesh: &mut Mesh) -> Result<&mut ElementBlock> {
    last(&mut mesh.elements, "element block")
}

fn last_section(mesh: &mut Mesh) -> Result<&mut Data> {
    last(&mut mesh.data, "data section")
}

/// Gives the length of a list of the entity, block or section with this index, and its values
/// unless those are NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetList(
    handle: i64,
    list: c_int,
    index: i64,
    count: *mut i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null, or room for `capacity` values that only this call uses.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::read(handle, |reader| {
        let length = get(reader, list, index, &mut buffer)?;

        // SAFETY: the place is null or writable.
        unsafe { give(count, length) };
        Ok(())
    })
}

/// Sets a list of the entity, block or section that was added last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshSetList(
    handle: i64,
    list: c_int,
    count: i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null or `capacity` values, which are only read.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Msh::write(handle, |writer| set(&mut writer.mesh, list, count, &buffer))
}
