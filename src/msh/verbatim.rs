//! A file as plain blocks, read and written as they are. MshIO's interface builds on this.
//!
//! That interface has the shape of version 4.1 for every file, and arranges nothing for other
//! programs. What it has no place for is a `Rest`, which goes from a load to a save unseen.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::mem::take;
use std::path::Path;

use super::copies::TryClone;
use super::layout::Blocks;
use super::model::{
    ElementBlock, ElementHeader, Entity, Format, Id, Mesh, Model, NodeBlock, NodeHeader, Version,
};
use super::reader::Reader;
use crate::error::Result;
use crate::io::Output;
use crate::{Encoding, Loss, MemoryFile, memory};

/// A file that has been opened as blocks.
pub struct Opened {
    /// Its blocks, its data, its names and its entities. Those with a parent belong to the rest.
    pub reader: Reader,
    /// That in which it is saved again.
    pub format: Format,
    /// `None` if it has no more.
    pub rest: Option<Rest>,
}

/// Periodic links, partitions, parametrizations, schemes, and the sections of other programs.
pub struct Rest {
    model: Model,
    origin: Format,
}

/// Opens a file of any version.
pub fn open(reader: Reader) -> Result<Opened> {
    let origin = reader.format();
    let format = Format { version: origin.version.writable(), ..origin };

    let rest = reader.naming_file(|| Rest::of(reader.model(), origin))?;
    if origin.version >= Version::V40 {
        return Ok(Opened { reader, format, rest });
    }

    let reader = reader.naming_file(|| in_blocks(&reader))?;
    Ok(Opened { reader, format, rest })
}

/// Writes a mesh as it is, and returns what its version cannot carry.
pub fn write(mesh: Mesh, path: &Path, format: Format) -> Result<Vec<Loss>> {
    finish(mesh, Output::create(path)?, format)
}

pub(crate) fn finish(mut mesh: Mesh, mut output: Output, format: Format) -> Result<Vec<Loss>> {
    let mut losses = Vec::new();
    mesh.inherit_from_entities().map_err(|error| error.in_file(output.path()))?;
    if format.version == Version::V22 {
        keep_first_groups(&mut mesh, &mut losses);
    }

    losses.append(&mut mesh.write_to(&mut output, format, Blocks::Verbatim)?);
    Loss::refuse(&losses, output.path(), |loss| loss.is_cells)?;
    output.commit()?;
    Ok(losses)
}

/// Version 2 would repeat an element for each further group, and so change the elements.
fn keep_first_groups(mesh: &mut Mesh, losses: &mut Vec<Loss>) {
    let mut has_more = false;

    for ElementBlock { header, .. } in &mut mesh.elements {
        header.physicals.retain(|&group| group != 0);
        has_more |= header.physicals.len() > 1;

        // A negative one would turn the element over.
        header.physicals.truncate(1);
        header.physicals.iter_mut().for_each(|group| *group = group.saturating_abs());
    }

    if has_more {
        losses.push(Loss::attributes("the groups of an entity after its first"));
    }
}

impl Rest {
    fn of(model: &Model, origin: Format) -> Result<Option<Self>> {
        let mut model = model.try_clone()?;
        model.names.clear();
        model.entities.retain(|entity| entity.parent.is_some());

        // Version 2 has its partitions only in the elements' rows.
        if model.entities.is_empty() {
            model.partitions = 0;
        }
        Ok((model != Model::default()).then_some(Self { model, origin }))
    }

    /// Adds it to a mesh that has nothing of its kinds.
    pub fn add_to(&self, mesh: &mut Mesh) -> Result<()> {
        let mut model = self.model.try_clone()?;
        model.names = take(&mut mesh.model.names);

        let parts = std::mem::replace(&mut model.entities, take(&mut mesh.model.entities));
        memory::extend(&mut model.entities, parts)?;

        mesh.model = model;
        mesh.origin = Some(self.origin.version);
        mesh.memo.encoding = Some(self.origin.encoding);
        Ok(())
    }
}

/// A reader of the same mesh in version 4.1.
fn in_blocks(reader: &Reader) -> Result<Reader> {
    let mut old = reader.load()?;

    let mut mesh = Mesh { data: take(&mut old.data), ..Mesh::default() };
    mesh.model.names = take(&mut old.model.names);
    mesh.model.entities = entities_of(&old.elements)?;
    mesh.elements = runs_of_elements(old.elements)?;
    mesh.nodes = runs_of_nodes(&old.nodes, &mesh.elements)?;

    let copy = MemoryFile::new(reader.path());
    let mut output = Output::create_plain(copy.as_ref())?;
    let format = Format { version: Version::V41, encoding: Encoding::Binary };

    mesh.write_to(&mut output, format, Blocks::Verbatim)?;
    output.commit()?;
    Reader::open(&copy)
}

/// An element with one label has that as its entity, and one with none has 1.
fn entity_of(header: &ElementHeader) -> Id {
    let tag = match header.missing_labels {
        0 => header.entity.tag,
        1 => header.physicals.first().copied().unwrap_or(0),
        _ => 1,
    };
    Id { tag, ..header.entity }
}

/// Each has the groups of all its elements, with 0 for those that have none.
fn entities_of(blocks: &[ElementBlock]) -> Result<Vec<Entity>> {
    let mut groups: BTreeMap<Id, BTreeSet<i32>> = BTreeMap::new();

    for ElementBlock { header, .. } in blocks.iter().filter(|all| all.header.missing_labels == 0) {
        let own = memory::tree_entry(&mut groups, header.entity)?.or_default();
        for &group in if header.physicals.is_empty() { &[0][..] } else { &header.physicals } {
            memory::tree_add(own, group)?;
        }
    }

    memory::collect_results(groups.into_iter().map(|(id, groups)| {
        Ok(Entity { id, physicals: memory::collect(groups)?, ..Entity::default() })
    }))
}

/// Joins neighbours of one entity and type. An element comes as often as the file has it.
fn runs_of_elements(blocks: Vec<ElementBlock>) -> Result<Vec<ElementBlock>> {
    let mut runs: Vec<ElementBlock> = Vec::new();

    for block in blocks {
        let header = ElementHeader::new(block.header.kind, entity_of(&block.header).tag);
        header.kind.fixed_nodes()?;
        let (tags, nodes) = with_repeats(block)?;

        match runs.last_mut() {
            Some(run) if run.header == header => {
                memory::extend_from_slice(&mut run.tags, &tags)?;
                memory::extend_from_slice(&mut run.nodes, &nodes)?;
            }
            _ => memory::push(&mut runs, ElementBlock::new(header, tags, nodes))?,
        }
    }
    Ok(runs)
}

fn with_repeats(block: ElementBlock) -> Result<(Vec<i64>, Vec<i64>)> {
    if block.repeated_tags.is_empty() {
        return Ok((block.tags, block.nodes));
    }

    let mut tags = Vec::new();
    let mut nodes = Vec::new();
    let repeats = block.repeated_tags.chunks(block.repeated_tags.len() / block.tags.len());

    for (row, (first, others)) in block.tags.iter().zip(repeats).enumerate() {
        for &tag in [first].into_iter().chain(others) {
            memory::push(&mut tags, tag)?;
            memory::extend_from_slice(&mut nodes, block.nodes_of(row))?;
        }
    }
    Ok((tags, nodes))
}

/// A node has the entity of the last element on it. Neighbours of one entity make a block.
fn runs_of_nodes(blocks: &[NodeBlock], elements: &[ElementBlock]) -> Result<Vec<NodeBlock>> {
    let mut entities: HashMap<i64, Id, foldhash::fast::RandomState> = HashMap::default();
    for block in elements {
        for &node in &block.nodes {
            memory::reserve_map(&mut entities, 1)?;
            entities.insert(node, block.header.entity);
        }
    }

    let mut runs: Vec<NodeBlock> = Vec::new();
    for block in blocks {
        for (&tag, values) in block.tags.iter().zip(block.values.chunks(block.header.width())) {
            let entity = Some(entities.get(&tag).copied().unwrap_or_default());

            if runs.last().is_none_or(|run| run.header.entity != entity) {
                let header = NodeHeader { entity, parameters: 0 };
                memory::push(&mut runs, NodeBlock { header, ..NodeBlock::default() })?;
            }

            let run = runs.last_mut().expect("there is one by now");
            memory::push(&mut run.tags, tag)?;
            memory::extend_from_slice(&mut run.values, &values[..3])?;
        }
    }
    Ok(runs)
}
