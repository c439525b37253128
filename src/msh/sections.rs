//! Reading the sections that are held in memory: entities, periodic links, ghosts and the like.

use super::cursor::Cursor;
use super::{
    Entity, GhostElement, Id, Matrix, Model, Parametrization, Parent, PeriodicLink, Version,
};
use crate::error::{Error, Result};
use crate::memory;

pub(super) fn entities(
    cursor: &mut Cursor<'_>,
    model: &mut Model,
    are_partitioned: bool,
) -> Result<()> {
    if are_partitioned {
        let partitions = cursor.size()?;
        let is_sound = (0..=i32::MAX.into()).contains(&partitions);
        let unsound = || Error::damaged(format_args!("there cannot be {partitions} partitions"));
        model.partitions = is_sound.then_some(partitions as usize).ok_or_else(unsound)?;

        let ghosts = cursor.list("ghost entities", |cursor| Ok([cursor.int()?, cursor.int()?]))?;
        memory::extend(&mut model.ghost_entities, ghosts)?;
    }

    let counts = cursor.repeat(4, |cursor| cursor.count("entities"))?;
    for (dimension, count) in counts.into_iter().enumerate() {
        for _ in 0..count {
            memory::push(&mut model.entities, entity(cursor, dimension, are_partitioned)?)?;
        }
    }
    Ok(())
}

fn entity(cursor: &mut Cursor<'_>, dimension: usize, is_partitioned: bool) -> Result<Entity> {
    let mut entity = Entity { id: Id { dimension, tag: cursor.int()? }, ..Entity::default() };
    let boundary = |cursor: &mut Cursor<'_>| {
        if dimension > 0 { cursor.list("bounding entities", Cursor::int) } else { Ok(Vec::new()) }
    };
    if cursor.dialect.version < Version::V40 {
        entity.boundary = boundary(cursor)?;
        entity.physicals = cursor.list("physical tags", Cursor::int)?;
        return Ok(entity);
    }
    if is_partitioned {
        entity.parent =
            Some(Parent { id: cursor.id()?, partitions: cursor.list("partitions", Cursor::int)? });
    }
    let given = if dimension == 0 && cursor.dialect.version == Version::V41 { 3 } else { 6 };
    let bounds = cursor.repeat(given, Cursor::real)?;
    entity.bounds = std::array::from_fn(|at| bounds[at % given]);
    entity.physicals = cursor.list("physical tags", Cursor::int)?;
    entity.boundary = boundary(cursor)?;
    Ok(entity)
}

pub(super) fn periodic(cursor: &mut Cursor<'_>, model: &mut Model) -> Result<()> {
    let links = cursor.list("links", |cursor| {
        let (entity, master) = (cursor.id()?, cursor.int()?);
        let values = match cursor.dialect.version {
            Version::V41 => cursor.count("affine values")?,
            _ => 16 * usize::from(cursor.take_word(b"Affine")?),
        };
        if ![0, 16].contains(&values) {
            return Err(Error::damaged(format_args!(
                "an affine transform has 16 values, not {values}"
            )));
        }
        let affine = cursor.repeat(values, Cursor::real)?;
        let nodes = cursor.list("pairs of nodes", |cursor| Ok([cursor.size()?, cursor.size()?]))?;
        Ok(PeriodicLink { entity, master, affine, nodes })
    })?;
    memory::extend(&mut model.periodic, links)
}

pub(super) fn ghosts(cursor: &mut Cursor<'_>, model: &mut Model) -> Result<()> {
    let ghosts = cursor.list("ghost elements", |cursor| {
        Ok(GhostElement {
            tag: cursor.size()?,
            owner: cursor.int()?,
            partitions: cursor.list("partitions", Cursor::int)?,
        })
    })?;
    memory::extend(&mut model.ghost_elements, ghosts)
}

pub(super) fn parametrizations(cursor: &mut Cursor<'_>, model: &mut Model) -> Result<()> {
    for (dimension, count) in [(1, cursor.count("curves")?), (2, cursor.count("surfaces")?)] {
        let all = cursor.repeat(count, |cursor| {
            let mut one = Parametrization {
                entity: Id { dimension, tag: cursor.int()? },
                ..Default::default()
            };
            let nodes = cursor.count("nodes")?;
            let triangles = if dimension == 2 { cursor.count("triangles")? } else { 0 };
            one.values = cursor.repeat(nodes * one.width(), Cursor::real)?;
            one.triangles = cursor.repeat(3 * triangles, Cursor::int)?;
            Ok(one)
        })?;
        memory::extend(&mut model.parametrizations, all)?;
    }
    Ok(())
}

/// The rest of an interpolation scheme, after its name.
pub(super) fn topologies(cursor: &mut Cursor<'_>) -> Result<Vec<(i32, Vec<Matrix>)>> {
    let matrix = |cursor: &mut Cursor<'_>| {
        let (rows, columns) = (cursor.count("rows")?, cursor.count("columns")?);
        Ok(Matrix {
            rows,
            columns,
            values: cursor.repeat(rows.saturating_mul(columns), Cursor::real)?,
        })
    };
    cursor.list("topologies", |cursor| Ok((cursor.int()?, cursor.list("matrices", matrix)?)))
}
