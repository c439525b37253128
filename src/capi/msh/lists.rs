//! The lists of open length that entities, blocks and sections have.

use std::ffi::{c_int, c_void};

use super::Msh;
use crate::capi::buffer::{Buffer, pick};
use crate::capi::family::Format;
use crate::capi::pointers::{give, natural};
use crate::error::{Error, Result};
use crate::memory;
use crate::msh::{Matrix, Mesh, Reader, Scheme};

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

fn get(reader: &Reader, list: c_int, index: i64, buffer: &mut Buffer) -> Result<i64> {
    let model = reader.model();
    let entity = || pick(&model.entities, index, "entities");
    let block = || reader.element_block(natural(index, "the index")?).map(|(header, _)| header);
    let link = || pick(&model.periodic, index, "periodic links");
    let parametrization = || pick(&model.parametrizations, index, "parametrizations");
    let data = || reader.data_section(natural(index, "the index")?).map(|(header, _)| header);
    match list {
        MshEntityGroups => buffer.offer(&entity()?.physicals),
        MshEntityBoundary => buffer.offer(&entity()?.boundary),
        MshEntityPartitions => {
            buffer.offer(entity()?.parent.as_ref().map_or(&[], |parent| &parent.partitions[..]))
        }
        MshBlockGroups => buffer.offer(&block()?.physicals),
        MshBlockPartitions => buffer.offer(&block()?.partitions),
        MshGhostPartitions => {
            buffer.offer(&pick(&model.ghost_elements, index, "ghost elements")?.partitions)
        }
        MshLinkAffine => buffer.offer(&link()?.affine),
        MshLinkNodes => buffer.offer(link()?.nodes.as_flattened()),
        MshParametrizationNodes => buffer.offer(&parametrization()?.values),
        MshParametrizationTriangles => buffer.offer(&parametrization()?.triangles),
        MshSchemeMatrices => buffer.offer(&flattened(pick(&model.schemes, index, "schemes")?)?),
        MshDataReals => buffer.offer(&data()?.reals),
        MshDataIntegers => buffer.offer(&data()?.other_integers),
        MshElementTypes => {
            buffer.offer(&Vec::from_iter(reader.element_types().iter().map(|kind| kind.code())))
        }
        _ => Err(unknown(list)),
    }
}

pub(super) fn last<'a, T>(all: &'a mut [T], what: &str) -> Result<&'a mut T> {
    all.last_mut().ok_or_else(|| Error::usage(format_args!("no {what} has been added")))
}

fn set(mesh: &mut Mesh, list: c_int, count: i64, buffer: &Buffer) -> Result<()> {
    let (model, integers, reals) =
        (&mut mesh.model, || buffer.to_vec::<i32>(count, 1), || buffer.to_vec::<f64>(count, 1));
    match list {
        MshEntityGroups => last(&mut model.entities, "entity")?.physicals = integers()?,
        MshEntityBoundary => last(&mut model.entities, "entity")?.boundary = integers()?,
        MshEntityPartitions => match &mut last(&mut model.entities, "entity")?.parent {
            Some(parent) => parent.partitions = integers()?,
            None if count == 0 => {}
            None => return Err(Error::usage("only an entity with a parent has partitions")),
        },
        MshBlockGroups => last(&mut mesh.elements, "element block")?.header.physicals = integers()?,
        MshBlockPartitions => {
            last(&mut mesh.elements, "element block")?.header.partitions = integers()?
        }
        MshGhostPartitions => {
            last(&mut model.ghost_elements, "ghost element")?.partitions = integers()?
        }
        MshLinkAffine => last(&mut model.periodic, "periodic link")?.affine = reals()?,
        MshLinkNodes if count % 2 != 0 => return Err(Error::usage("a link's nodes come in pairs")),
        MshLinkNodes => {
            let link = last(&mut model.periodic, "periodic link")?;
            link.nodes = memory::copied(buffer.to_vec::<i64>(count, 1)?.as_chunks().0)?;
        }
        MshParametrizationNodes => {
            last(&mut model.parametrizations, "parametrization")?.values = reals()?
        }
        MshParametrizationTriangles => {
            last(&mut model.parametrizations, "parametrization")?.triangles = integers()?
        }
        MshSchemeMatrices => {
            last(&mut model.schemes, "scheme")?.topologies = topologies(&reals()?)?
        }
        MshDataReals => last(&mut mesh.data, "data section")?.header.reals = reals()?,
        MshDataIntegers => {
            last(&mut mesh.data, "data section")?.header.other_integers = integers()?
        }
        _ => return Err(unknown(list)),
    }
    Ok(())
}

fn flattened(scheme: &Scheme) -> Result<Vec<f64>> {
    let mut all = Vec::new();
    for (topology, matrices) in &scheme.topologies {
        for Matrix { rows, columns, values } in matrices {
            memory::extend(&mut all, [f64::from(*topology), *rows as f64, *columns as f64])?;
            memory::extend_from_slice(&mut all, values)?;
        }
    }
    Ok(all)
}

fn topologies(mut all: &[f64]) -> Result<Vec<(i32, Vec<Matrix>)>> {
    let (mut topologies, short) =
        (Vec::<(i32, Vec<Matrix>)>::new(), || Error::usage("the last matrix is cut short"));
    while !all.is_empty() {
        let head = all.split_off(..3).ok_or_else(short)?;
        let (topology, rows, columns) = (head[0] as i32, head[1] as usize, head[2] as usize);
        let values = all.split_off(..rows.saturating_mul(columns)).ok_or_else(short)?;
        let matrix = Matrix { rows, columns, values: memory::copied(values)? };

        match topologies.last_mut() {
            Some((last, matrices)) if *last == topology => memory::push(matrices, matrix)?,
            _ => memory::push(&mut topologies, (topology, vec![matrix]))?,
        }
    }
    Ok(topologies)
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
    // SAFETY: the caller vouches for the array.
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
    // SAFETY: the caller vouches for the array.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };
    Msh::write(handle, |writer| set(&mut writer.mesh, list, count, &buffer))
}
