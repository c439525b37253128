//! The calls on a file's `Model`: its groups, entities and smaller sections.
//!
//! A reader's items are picked by index, and a writer's are added at the end. These calls carry an
//! item's fixed members; its lists of open length go through `lists`.

use std::ffi::{c_char, c_int, c_void};

use super::arguments::{NO_DIMENSION, first_row, id, last, optional_id, place};
use super::file::Msh;
use crate::capi::buffer::{Buffer, pick};
use crate::capi::family::Format;
use crate::capi::pointers::{self, give};
use crate::error::{Error, Result};
use crate::memory;
use crate::msh::{
    Entity, GhostElement, Model, OtherSection, Parametrization, Parent, PeriodicLink, Reader,
    Scheme,
};

/// What `MshCount` counts: blocks of nodes.
pub const MshNodeBlocks: c_int = 1;
/// Blocks of elements.
pub const MshElementBlocks: c_int = 2;
/// Data sections.
pub const MshDataSections: c_int = 3;
/// Physical groups that are named or used.
pub const MshGroups: c_int = 4;
/// Entities, partitioned ones included.
pub const MshEntities: c_int = 5;
/// Partitions.
pub const MshPartitions: c_int = 6;
/// Ghost entities.
pub const MshGhostEntities: c_int = 7;
/// Ghost elements.
pub const MshGhostElements: c_int = 8;
/// Periodic links.
pub const MshPeriodicLinks: c_int = 9;
/// Parametrizations.
pub const MshParametrizations: c_int = 10;
/// Interpolation schemes.
pub const MshSchemes: c_int = 11;
/// Sections that meshport does not interpret.
pub const MshOtherSections: c_int = 12;

/// The body of a call that adds to the model of a new file.
fn add(handle: i64, change: impl FnOnce(&mut Model) -> Result<()>) -> c_int {
    Msh::write(handle, |writer| change(&mut writer.new_mesh()?.model))
}

fn count(reader: &Reader, what: c_int) -> Result<usize> {
    let model = reader.model();

    match what {
        MshNodeBlocks => Ok(reader.node_blocks().len()),
        MshElementBlocks => Ok(reader.element_blocks().len()),
        MshDataSections => Ok(reader.data_sections().len()),
        MshGroups => Ok(reader.group_list()?.len()),
        MshEntities => Ok(model.entities.len()),
        MshPartitions => Ok(reader.partition_count()),
        MshGhostEntities => Ok(model.ghost_entities.len()),
        MshGhostElements => Ok(model.ghost_elements.len()),
        MshPeriodicLinks => Ok(model.periodic.len()),
        MshParametrizations => Ok(model.parametrizations.len()),
        MshSchemes => Ok(model.schemes.len()),
        MshOtherSections => Ok(model.others.len()),
        _ => Err(Error::usage(format_args!("{what} is not the code of something to count"))),
    }
}

/// How many of something the file has. Nothing is loaded for this.
#[unsafe(no_mangle)]
pub extern "C" fn MshCount(handle: i64, what: c_int) -> i64 {
    Msh::ask(handle, |reader| Ok(count(reader, what)? as i64))
}

/// Gives a group's dimension and tag, and returns its name, which may be empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetGroup(
    handle: i64,
    index: i64,
    dimension: *mut c_int,
    tag: *mut c_int,
) -> *const c_char {
    Msh::text(handle, |reader| {
        let group = pick(reader.group_list()?, index, "groups")?;

        // SAFETY: each place is null or writable.
        unsafe {
            give(dimension, group.dimension as c_int);
            give(tag, group.tag);
        }
        Ok(reader.model().names.get(group).cloned().unwrap_or_default())
    })
}

/// Describes an entity. The six `bounds` are the least x, y and z, then the greatest. The parent's
/// dimension is -1 unless the entity is a partitioned one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetEntity(
    handle: i64,
    index: i64,
    dimension: *mut c_int,
    tag: *mut c_int,
    bounds: *mut f64,
    parent_dimension: *mut c_int,
    parent_tag: *mut c_int,
) -> c_int {
    Msh::read(handle, |reader| {
        let entity = pick(&reader.model().entities, index, "entities")?;
        let parent = entity.parent.as_ref().map(|parent| parent.id);

        // SAFETY: each place is null or writable, and `bounds` has room for six values.
        unsafe {
            give(dimension, entity.id.dimension as c_int);
            give(tag, entity.id.tag);
            give(bounds.cast(), entity.bounds);
            give(parent_dimension, parent.map_or(NO_DIMENSION, |id| id.dimension as c_int));
            give(parent_tag, parent.map_or(0, |id| id.tag));
        }
        Ok(())
    })
}

/// Adds an entity. NULL bounds are all zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAddEntity(
    handle: i64,
    dimension: c_int,
    tag: c_int,
    bounds: *const f64,
    parent_dimension: c_int,
    parent_tag: c_int,
) -> c_int {
    // SAFETY: the caller passes null or six values.
    let bounds = unsafe { pointers::optional(bounds, 6) };

    add(handle, |model| {
        let bounds = match bounds? {
            Some(given) => std::array::from_fn(|at| given[at]),
            None => [0.0; 6],
        };
        let parent = optional_id(parent_dimension, parent_tag)?;
        let parent = parent.map(|id| Parent { id, partitions: Vec::new() });

        let entity = Entity { id: id(dimension, tag)?, bounds, parent, ..Entity::default() };
        memory::push(&mut model.entities, entity)
    })
}

/// Gives a ghost entity's tag and partition.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetGhostEntity(
    handle: i64,
    index: i64,
    tag: *mut c_int,
    partition: *mut c_int,
) -> c_int {
    Msh::read(handle, |reader| {
        let &[ghost_tag, ghost_partition] =
            pick(&reader.model().ghost_entities, index, "ghost entities")?;

        // SAFETY: each place is null or writable.
        unsafe {
            give(tag, ghost_tag);
            give(partition, ghost_partition);
        }
        Ok(())
    })
}

/// Adds a ghost entity.
#[unsafe(no_mangle)]
pub extern "C" fn MshAddGhostEntity(handle: i64, tag: c_int, partition: c_int) -> c_int {
    add(handle, |model| memory::push(&mut model.ghost_entities, [tag, partition]))
}

/// Gives a ghost element's tag and its own partition.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetGhostElement(
    handle: i64,
    index: i64,
    tag: *mut i64,
    owner: *mut c_int,
) -> c_int {
    Msh::read(handle, |reader| {
        let ghost = pick(&reader.model().ghost_elements, index, "ghost elements")?;

        // SAFETY: each place is null or writable.
        unsafe {
            give(tag, ghost.tag);
            give(owner, ghost.owner);
        }
        Ok(())
    })
}

/// Adds a ghost element.
#[unsafe(no_mangle)]
pub extern "C" fn MshAddGhostElement(handle: i64, tag: i64, owner: c_int) -> c_int {
    add(handle, |model| {
        let ghost = GhostElement { tag, owner, partitions: Vec::new() };
        memory::push(&mut model.ghost_elements, ghost)
    })
}

/// Gives the entity of a periodic link, and the tag of the one that it is a copy of.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetPeriodicLink(
    handle: i64,
    index: i64,
    dimension: *mut c_int,
    tag: *mut c_int,
    master: *mut c_int,
) -> c_int {
    Msh::read(handle, |reader| {
        let link = pick(&reader.model().periodic, index, "periodic links")?;

        // SAFETY: each place is null or writable.
        unsafe {
            give(dimension, link.entity.dimension as c_int);
            give(tag, link.entity.tag);
            give(master, link.master);
        }
        Ok(())
    })
}

/// Reads the last periodic master of `count` nodes, as indices counted from `base`. A node that is
/// not periodic is its own. All nodes that pairs join get the same master: the one that is no copy,
/// and among several such, or none, the one with the least tag.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetLastMasters(
    handle: i64,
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
        let first = first_row(first)?;
        let target = buffer.target(count, 1)?;
        reader.read_last_masters(first, base.into(), target)
    })
}

/// Adds a periodic link.
#[unsafe(no_mangle)]
pub extern "C" fn MshAddPeriodicLink(
    handle: i64,
    dimension: c_int,
    tag: c_int,
    master: c_int,
) -> c_int {
    add(handle, |model| {
        let link = PeriodicLink { entity: id(dimension, tag)?, master, ..PeriodicLink::default() };
        memory::push(&mut model.periodic, link)
    })
}

/// Gives the curve or surface of a parametrization.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetParametrization(
    handle: i64,
    index: i64,
    dimension: *mut c_int,
    tag: *mut c_int,
) -> c_int {
    Msh::read(handle, |reader| {
        let entity = pick(&reader.model().parametrizations, index, "parametrizations")?.entity;

        // SAFETY: each place is null or writable.
        unsafe {
            give(dimension, entity.dimension as c_int);
            give(tag, entity.tag);
        }
        Ok(())
    })
}

/// Adds a parametrization.
#[unsafe(no_mangle)]
pub extern "C" fn MshAddParametrization(handle: i64, dimension: c_int, tag: c_int) -> c_int {
    add(handle, |model| {
        let entity = id(dimension, tag)?;
        let parametrization = Parametrization { entity, ..Parametrization::default() };
        memory::push(&mut model.parametrizations, parametrization)
    })
}

/// Returns the name of an interpolation scheme.
#[unsafe(no_mangle)]
pub extern "C" fn MshGetScheme(handle: i64, index: i64) -> *const c_char {
    Msh::text(handle, |reader| {
        let scheme = pick(&reader.model().schemes, index, "schemes")?;
        Ok(scheme.name.clone())
    })
}

/// Adds an interpolation scheme.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAddScheme(handle: i64, name: *const c_char) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };

    add(handle, |model| {
        memory::push(&mut model.schemes, Scheme { name: name?, topologies: Vec::new() })
    })
}

/// Returns the name of the scheme that a data section uses; empty if it names none.
#[unsafe(no_mangle)]
pub extern "C" fn MshGetDataScheme(handle: i64, section: i64) -> *const c_char {
    Msh::text(handle, |reader| {
        let (header, _) = reader.data_section(place(section)?)?;
        Ok(header.strings.get(1).cloned().unwrap_or_default())
    })
}

/// Makes the last data section use a scheme.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshSetDataScheme(handle: i64, name: *const c_char) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };

    Msh::write(handle, |writer| {
        let data = last(&mut writer.mesh.data, "data section")?;
        let name = name?;

        // A section's first string is the field's name, and its second the scheme's.
        data.header.strings.truncate(1);
        data.header.strings.push(name);
        Ok(())
    })
}

/// Gives the size of a section that meshport does not interpret, and its bytes unless those are
/// NULL. Returns its name, without the `$`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshGetOtherSection(
    handle: i64,
    index: i64,
    size: *mut i64,
    bytes: *mut c_void,
    capacity: i64,
) -> *const c_char {
    // Bytes have no number type, so the code 0 is never looked at.
    // SAFETY: the caller passes null, or room for `capacity` bytes.
    let mut buffer = unsafe { Buffer::new(0, bytes, capacity) };

    Msh::text(handle, |reader| {
        let section = pick(&reader.model().others, index, "other sections")?;
        let length = buffer.offer_bytes(&section.bytes)?;

        // SAFETY: the place is null or writable.
        unsafe { give(size, length) };
        Ok(section.name.clone())
    })
}

/// Adds a section of the caller's own, such as "Comments".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MshAddOtherSection(
    handle: i64,
    name: *const c_char,
    bytes: *const c_void,
    size: i64,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };
    // SAFETY: the caller passes `size` bytes.
    let bytes = unsafe { pointers::list(bytes.cast::<u8>(), size) };

    add(handle, |model| {
        let section = OtherSection { name: name?, bytes: memory::copied(bytes?)? };
        memory::push(&mut model.others, section)
    })
}
