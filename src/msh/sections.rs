//! Reading the sections of numbers that are held in memory: entities, periodic links, ghosts,
//! parametrizations and schemes. `index` hands in a `Cursor`, and what is read joins the `Model`.

use super::cursor::Cursor;
use super::model::{
    AFFINE_VALUES, Entity, GhostElement, Id, Matrix, Model, Parametrization, Parent, PeriodicLink,
    Version,
};
use crate::error::{Error, Result};
use crate::memory;

/// Which section an entity stands in.
#[derive(Clone, Copy, PartialEq)]
enum EntityKind {
    Whole,
    Partitioned,
}

pub(super) fn entities(cursor: &mut Cursor<'_>, model: &mut Model) -> Result<()> {
    entities_by_dimension(cursor, model, EntityKind::Whole)
}

pub(super) fn partitioned_entities(cursor: &mut Cursor<'_>, model: &mut Model) -> Result<()> {
    // A split file holds only one of the partitions, so its size sets no bound on their number.
    let partitions = cursor.size()?;
    if !(0..=i32::MAX.into()).contains(&partitions) {
        return Err(Error::damaged(format_args!("there cannot be {partitions} partitions")));
    }
    model.partitions = partitions as usize;

    let ghosts =
        cursor.short_list("ghost entities", |cursor| Ok([cursor.int()?, cursor.int()?]))?;
    cursor.lines += 2 + ghosts.len() as u64;
    memory::extend(&mut model.ghost_entities, ghosts)?;

    entities_by_dimension(cursor, model, EntityKind::Partitioned)
}

/// The counts of points, curves, surfaces and volumes, and then those entities.
fn entities_by_dimension(
    cursor: &mut Cursor<'_>,
    model: &mut Model,
    kind: EntityKind,
) -> Result<()> {
    let counts = cursor.repeat(4, |cursor| cursor.count("entities"))?;
    cursor.lines += 1 + counts.iter().sum::<usize>() as u64;

    for (dimension, count) in counts.into_iter().enumerate() {
        for _ in 0..count {
            let entity = entity(cursor, dimension, kind)?;
            memory::push(&mut model.entities, entity)?;
        }
    }
    Ok(())
}

fn entity(cursor: &mut Cursor<'_>, dimension: usize, kind: EntityKind) -> Result<Entity> {
    let id = Id { dimension, tag: cursor.int()? };
    let mut entity = Entity { id, ..Entity::default() };

    // Version 3 has no boxes, and puts the boundary before the groups.
    if cursor.dialect.version < Version::V40 {
        entity.boundary = boundary(cursor, dimension)?;
        entity.physicals = cursor.list("physical tags", Cursor::int)?;
        return Ok(entity);
    }

    if kind == EntityKind::Partitioned {
        let id = cursor.id()?;
        let partitions = cursor.short_list("partitions", Cursor::int)?;
        entity.parent = Some(Parent { id, partitions });
    }

    entity.bounds = bounds(cursor, dimension)?;
    entity.physicals = cursor.list("physical tags", Cursor::int)?;
    entity.boundary = boundary(cursor, dimension)?;
    Ok(entity)
}

fn bounds(cursor: &mut Cursor<'_>, dimension: usize) -> Result<[f64; 6]> {
    // Version 4.1 gives a point only its position, which is both corners of its box.
    let is_position = dimension == 0 && cursor.dialect.version == Version::V41;
    let given = if is_position { 3 } else { 6 };

    let values = cursor.repeat(given, Cursor::real)?;
    Ok(std::array::from_fn(|at| values[at % given]))
}

fn boundary(cursor: &mut Cursor<'_>, dimension: usize) -> Result<Vec<i32>> {
    // Nothing bounds a point, and the file has no count for it.
    if dimension == 0 {
        return Ok(Vec::new());
    }
    cursor.list("bounding entities", Cursor::int)
}

pub(super) fn periodic(cursor: &mut Cursor<'_>, model: &mut Model) -> Result<()> {
    let links = cursor.short_list("links", periodic_link)?;
    cursor.lines += 1;
    memory::extend(&mut model.periodic, links)
}

fn periodic_link(cursor: &mut Cursor<'_>) -> Result<PeriodicLink> {
    let entity = cursor.id()?;
    let master = cursor.int()?;

    // The transform is optional. Version 4.1 counts its values; before, a word announces them.
    let values = if cursor.dialect.version == Version::V41 {
        cursor.count("affine values")?
    } else if announces_transform(cursor)? {
        AFFINE_VALUES
    } else {
        0
    };
    if values != 0 && values != AFFINE_VALUES {
        let message = format!("an affine transform has {AFFINE_VALUES} values, not {values}");
        return Err(Error::damaged(message));
    }
    let affine = cursor.repeat(values, Cursor::real)?;

    let nodes = cursor.list("pairs of nodes", |cursor| Ok([cursor.size()?, cursor.size()?]))?;

    let has_transform_line = values > 0 || cursor.dialect.version == Version::V41;
    cursor.lines += 2 + u64::from(has_transform_line) + nodes.len() as u64;
    Ok(PeriodicLink { entity, master, affine, nodes })
}

/// Takes the word `Affine`, or the -1 that stands for it in binary 4.0 and in meshio's text.
fn announces_transform(cursor: &mut Cursor<'_>) -> Result<bool> {
    let is_minus_one = |cursor: &mut Cursor<'_>| Ok(cursor.int()? == -1);
    if !cursor.take_binary(is_minus_one) {
        return Ok(cursor.take_word(b"Affine")? || cursor.take_word(b"-1")?);
    }

    // It is a `long`, which may have a second half.
    cursor.take_binary(is_minus_one);
    Ok(true)
}

pub(super) fn ghosts(cursor: &mut Cursor<'_>, model: &mut Model) -> Result<()> {
    let ghosts = cursor.short_list("ghost elements", ghost)?;
    cursor.lines += 1 + ghosts.len() as u64;
    memory::extend(&mut model.ghost_elements, ghosts)
}

fn ghost(cursor: &mut Cursor<'_>) -> Result<GhostElement> {
    let tag = cursor.size()?;
    let owner = cursor.int()?;
    let partitions = cursor.short_list("partitions", Cursor::int)?;
    Ok(GhostElement { tag, owner, partitions })
}

pub(super) fn parametrizations(cursor: &mut Cursor<'_>, model: &mut Model) -> Result<()> {
    let curve_count = cursor.count("curves")?;
    let surface_count = cursor.count("surfaces")?;

    let curves = cursor.repeat(curve_count, |cursor| parametrization(cursor, 1))?;
    memory::extend(&mut model.parametrizations, curves)?;

    let surfaces = cursor.repeat(surface_count, |cursor| parametrization(cursor, 2))?;
    memory::extend(&mut model.parametrizations, surfaces)
}

fn parametrization(cursor: &mut Cursor<'_>, dimension: usize) -> Result<Parametrization> {
    let entity = Id { dimension, tag: cursor.int()? };
    let nodes = cursor.count("nodes")?;
    let triangles = if dimension == 2 { cursor.count("triangles")? } else { 0 };

    let mut parametrization = Parametrization { entity, ..Parametrization::default() };
    parametrization.values = cursor.repeat(nodes * parametrization.width(), Cursor::real)?;
    parametrization.triangles = cursor.repeat(3 * triangles, Cursor::int)?;
    Ok(parametrization)
}

/// The rest of an interpolation scheme, after its name.
pub(super) fn topologies(cursor: &mut Cursor<'_>) -> Result<Vec<(i32, Vec<Matrix>)>> {
    cursor.list("topologies", |cursor| {
        let topology = cursor.int()?;
        let matrices = cursor.list("matrices", matrix)?;
        Ok((topology, matrices))
    })
}

fn matrix(cursor: &mut Cursor<'_>) -> Result<Matrix> {
    let rows = cursor.count("rows")?;
    let columns = cursor.count("columns")?;
    let values = cursor.repeat(rows.saturating_mul(columns), Cursor::real)?;
    Ok(Matrix { rows, columns, values })
}
