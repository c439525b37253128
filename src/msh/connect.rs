//! What can be settled only when all of a file's sections have been read.
//!
//! Versions differ in where they keep groups and partitions. `index` calls this last, and from
//! then on each element block has its own, and each name has a dimension, whatever the version.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::Hash;

use super::model::{Entity, Id, Model, Version};
use super::stored::StoredElements;
use super::text_sections::BareName;
use crate::error::Result;
use crate::memory;

pub(super) fn connect(
    model: &mut Model,
    elements: &mut [StoredElements],
    bare_names: Vec<BareName>,
    version: Version,
) -> Result<()> {
    if version >= Version::V3 {
        inherit_from_entities(model, elements)?;
    }

    // Only `$PartitionedEntities`, of version 4, states how many partitions there are.
    if version < Version::V40 {
        model.partitions = greatest_partition(elements);
    }

    if !bare_names.is_empty() {
        name_groups(model, elements, bare_names)?;
    }
    Ok(())
}

/// Makes one entity of those that are declared again, and returns the first such. As in Gmsh, it
/// has the groups of all its declarations.
pub(super) fn join_repeated_entities(model: &mut Model) -> Result<Option<Id>> {
    if model.entities.is_sorted_by(|first, second| first.id < second.id) {
        return Ok(None);
    }

    let mut entities: Vec<Entity> = memory::with_capacity(model.entities.len())?;
    let mut places = HashMap::new();
    let mut repeated = Vec::new();

    for entity in std::mem::take(&mut model.entities) {
        let place = *memory::entry(&mut places, entity.id)?.or_insert(entities.len());

        // Parts of different wholes are not one entity, and `check` names them.
        match entities.get_mut(place) {
            Some(first) if first.parent == entity.parent => {
                memory::extend_from_slice(&mut first.physicals, &entity.physicals)?;
                memory::push(&mut repeated, place)?;
            }
            _ => entities.push(entity),
        }
    }

    let first = repeated.first().map(|&place| entities[place].id);
    repeated.sort_unstable();
    repeated.dedup();
    for place in repeated {
        keep_first_of_each(&mut entities[place].physicals)?;
    }
    if first.is_some() {
        keep_first_of_each(&mut model.ghost_entities)?;
    }

    model.entities = entities;
    Ok(first)
}

fn keep_first_of_each<T: Copy + Eq + Hash>(values: &mut Vec<T>) -> Result<()> {
    let mut seen = HashSet::new();
    memory::reserve_set(&mut seen, values.len())?;
    values.retain(|&value| seen.insert(value));
    Ok(())
}

/// Gives blocks the groups and partitions of their entities.
fn inherit_from_entities(model: &Model, elements: &mut [StoredElements]) -> Result<()> {
    let entities = memory::collect_map(model.entities.iter().map(|entity| (entity.id, entity)))?;
    let ghosts = model.ghost_entities.iter().map(|&[tag, partition]| (tag, partition));
    let ghosts = memory::collect_map(ghosts)?;

    for StoredElements { header, .. } in elements {
        if let Some(entity) = entities.get(&header.entity) {
            header.physicals = memory::copied(&entity.physicals)?;
            if let Some(parent) = &entity.parent {
                memory::extend_from_slice(&mut header.partitions, &parent.partitions)?;
            }
        } else if let Some(partition) = ghosts.get(&header.entity.tag) {
            // A negative partition marks ghosts, as in version 2.2.
            header.partitions = memory::copied(&[partition.saturating_neg()])?;
        }
    }
    Ok(())
}

fn greatest_partition(elements: &[StoredElements]) -> usize {
    let partitions = elements.iter().flat_map(|block| &block.header.partitions);
    partitions.map(|partition| partition.unsigned_abs() as usize).max().unwrap_or(0)
}

/// Gives each name to the groups of its tag, in every dimension where elements use that tag.
fn name_groups(
    model: &mut Model,
    elements: &[StoredElements],
    bare_names: Vec<BareName>,
) -> Result<()> {
    let mut used = BTreeSet::new();
    for group in elements.iter().flat_map(|block| block.header.groups()) {
        memory::tree_add(&mut used, group)?;
    }

    for BareName { tag, name } in bare_names {
        let candidates = (0..=3).map(|dimension| Id { dimension, tag });
        let mut groups: Vec<Id> = candidates.filter(|group| used.contains(group)).collect();

        // A name that nothing uses is still kept.
        if groups.is_empty() {
            groups.push(Id { dimension: 0, tag });
        }

        for group in groups {
            memory::tree_insert(&mut model.names, group, memory::string(&name)?)?;
        }
    }
    Ok(())
}
