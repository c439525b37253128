//! From the neutral mesh to MSH, which is built in memory.
//!
//! Nodes and elements are tagged from 1 in the source's order. Each reference becomes an entity
//! and a physical group of that tag.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::types;
use crate::error::{Error, Result};
use crate::io::{self, Output};
use crate::memory;
use crate::mesh::capacity::{Capacity, FieldCapacity, PointReferences, References, Steps};
use crate::mesh::mapping::{Job, Target, Written};
use crate::mesh::model::{Block, FieldSource, Location, Part, Source, StepSource, is_gap};
use crate::msh::{Blocks, Data, DataHeader, DataKind, Format, Id, Mesh, Tally, Version};
use crate::rows::Columns;

pub(in crate::mesh) const TARGET: Target = Target { steps: Steps::All, capacity, write };

/// The version that a file's name asks for, as Gmsh understands it.
pub(in crate::mesh) fn version_for(path: &Path) -> Option<Version> {
    match io::extension(path).as_str() {
        "msh2" => Some(Version::V22),
        "msh4" => Some(Version::V41),
        _ => None,
    }
}

/// It has the `usual` version unless the job asks for another.
pub(super) fn format_for(job: &Job<'_>, usual: Version) -> Format {
    let version = match job.options.version.as_deref() {
        None => version_for(job.path).unwrap_or(usual),
        Some("2.2") => Version::V22,
        Some(_) => Version::V41,
    };
    Format { version, encoding: job.encoding }
}

pub(super) fn write_mesh(mut mesh: Mesh, format: Format, mut output: Output) -> Result<Written> {
    let mut losses = mesh.renumber_for(format)?;
    memory::extend(&mut losses, mesh.write_to(&mut output, format, Blocks::Free)?)?;
    Ok(Written { outputs: vec![output], losses })
}

fn capacity(source: &mut Source, _job: &Job<'_>) -> Result<Capacity> {
    name_the_nameless(source)?;

    // The writer changes the names that MSH cannot hold, and names each as a loss. Only it sees
    // them all at once, and so can keep two long ones apart.
    let cells = source.cell_types(|cell_type| types::element_type(cell_type).is_some());
    let fields = FieldCapacity {
        without_points: true,
        on_cells: cells.clone(),
        on_cell_nodes: cells.clone(),
        ..FieldCapacity::default()
    };

    // A periodic link is between entities of the geometry, which pairs of points do not give.
    Ok(Capacity {
        unused_points: true,
        point_references: PointReferences::OfCorners,
        cells,
        essential_dimensions: 1..4,
        references: References::Unsigned,
        own_references_of_corners: true,
        further_groups: true,
        named_dimensions: 0..4,
        empty_groups: true,
        fields,
        ..Capacity::default()
    })
}

/// Readers tell views apart by their names, so each field needs one.
fn name_the_nameless(source: &mut Source) -> Result<()> {
    if source.fields.iter().all(|field| !field.name.is_empty()) {
        return Ok(());
    }

    let mut taken = BTreeSet::new();
    for field in &source.fields {
        memory::tree_add(&mut taken, memory::string(&field.name)?)?;
    }

    let mut counts = BTreeMap::new();
    for field in &mut source.fields {
        let carrier = match field.location {
            Location::Points => "vertex",
            Location::Cells => "element",
            Location::CellNodes => "element node",
        };
        let count: &mut usize = counts.entry(carrier).or_default();
        *count += 1;

        let mut number = *count;
        while field.name.is_empty() {
            let name = format!("{carrier} field {number}");
            if memory::tree_add(&mut taken, name.clone())? {
                field.name = name;
            }
            number += 1;
        }
    }
    Ok(())
}

fn write(source: Source, job: &Job<'_>, output: Output) -> Result<Written> {
    let mut mesh = Mesh::default();
    let mut tally = Tally::default();

    if source.points.count > 0 {
        let coordinates = source.coordinates().to_vec::<f64>()?;
        mesh.add_nodes_after(&mut tally, Columns::new().with(&coordinates, source.dimension()))?;
    }

    let mut entities = Entities::default();
    for (index, block) in source.blocks.iter().enumerate() {
        (job.progress)(0.5 * index as f64 / source.blocks.len() as f64);
        entities.reserve_tags(&source, block)?;
        add_elements(&mut mesh, &mut tally, &mut entities, block)
            .map_err(|error| error.in_file(&source.path))?;
    }

    for group in &source.groups {
        let id = Id { dimension: group.dimension, tag: group_tag(group.number)? };
        memory::tree_insert(&mut mesh.model.names, id, group.name.clone())?;
    }

    for field in &source.fields {
        for step in &field.steps {
            memory::push(&mut mesh.data, data(&source, field, step)?)?;
        }
    }

    (job.progress)(0.5);
    write_mesh(mesh, format_for(job, Version::V41), output)
}

fn group_tag(number: i64) -> Result<i32> {
    i32::try_from(number)
        .map_err(|_| Error::overflow(format_args!("reference {number} does not fit a group's tag")))
}

/// Groups hold whole entities. So the cells that are in several groups need an entity for each
/// combination, whose tag no reference has.
#[derive(Default)]
struct Entities {
    /// The tags that references take; empty until a combination needs one.
    taken: BTreeSet<i64>,
    tags: BTreeMap<Vec<i32>, i32>,
    /// The groups of each of those tags.
    groups: BTreeMap<i32, Vec<i32>>,
    last_tag: i32,
}

impl Entities {
    fn reserve_tags(&mut self, source: &Source, block: &Block) -> Result<()> {
        if self.taken.is_empty() && !block.further_groups.is_empty() {
            self.taken = source.group_numbers()?;
        }
        Ok(())
    }

    fn tag_for(&mut self, groups: Vec<i32>) -> Result<i32> {
        if let Some(&tag) = self.tags.get(&groups) {
            return Ok(tag);
        }

        self.last_tag += 1;
        while self.taken.contains(&self.last_tag.into()) {
            self.last_tag += 1;
        }

        memory::tree_insert(&mut self.groups, self.last_tag, groups.clone())?;
        memory::tree_insert(&mut self.tags, groups, self.last_tag)?;
        Ok(self.last_tag)
    }
}

fn add_elements(
    mesh: &mut Mesh,
    tally: &mut Tally,
    entities: &mut Entities,
    block: &Block,
) -> Result<()> {
    let kind = types::element_type(block.cell_type).expect("the capacity has only such types");
    let in_block = |error: Error| error.within(block.cell_type);

    let (nodes, references) = block.rows(1).with_references::<i64>()?;
    let mut tags =
        memory::collect_results(references.into_iter().map(group_tag)).map_err(in_block)?;

    for membership in &block.further_groups {
        let further = memory::collect_results(membership.groups.iter().copied().map(group_tag));
        let further = further.map_err(in_block)?;

        let cells = &mut tags[membership.cells.clone()];
        for run in cells.chunk_by_mut(i32::eq) {
            // The reference 0 is no group, and a group that is listed twice is still one.
            let mut seen = BTreeSet::from([0]);
            let listed = [run[0]].into_iter().chain(further.iter().copied());
            let groups: Vec<i32> = listed.filter(|&tag| seen.insert(tag)).collect();

            let tag = match groups[..] {
                [] => 0,
                [reference] if reference == run[0] => reference,
                _ => entities.tag_for(groups)?,
            };
            run.fill(tag);
        }
    }

    let first_block = mesh.elements.len();
    let nodes = Columns::new().with(&nodes, block.cell_type.nodes());
    mesh.add_elements_after(tally, kind, 1, nodes, &tags)?;

    for added in &mut mesh.elements[first_block..] {
        if let Some(groups) = entities.groups.get(&added.header.entity.tag) {
            added.header.physicals.clone_from(groups);
        }
    }
    Ok(())
}

/// One section for a step, whatever the types of its elements, so that Gmsh makes one view of it.
fn data(source: &Source, field: &FieldSource, step: &StepSource) -> Result<Data> {
    let kind = match field.location {
        Location::Points => DataKind::Node,
        Location::Cells => DataKind::Element,
        Location::CellNodes => DataKind::ElementNode,
    };
    let width = field.kind.width(source.dimension());
    let origins = field.kind.origins_in_space(source.dimension());

    let header = DataHeader::new(kind, &field.name, origins.len(), step.number, step.time);
    let mut data = Data { header, ..Data::default() };

    // In a file without nodes, the rows are all that says how many there are.
    let omits_gaps = source.points.count > 0;

    for part in step.parts()? {
        let values_in_row = part.rows.width / width;
        let first_tag = first_tag(source, &part);
        memory::reserve(&mut data.tags, part.rows.count as usize)?;
        memory::reserve(
            &mut data.values,
            part.rows.count as usize * values_in_row * origins.len(),
        )?;

        part.rows.for_each_chunk(|first, rows: &[f64]| {
            for (tag, row) in (first_tag + first as i64..).zip(rows.chunks(part.rows.width)) {
                if omits_gaps && is_gap(row) {
                    continue;
                }

                data.tags.push(tag);
                for value in row.chunks(width) {
                    data.values
                        .extend(origins.iter().map(|origin| origin.map_or(0.0, |at| value[at])));
                }
            }
            Ok(())
        })?;

        if kind == DataKind::ElementNode {
            memory::resize(&mut data.node_counts, data.tags.len(), values_in_row as i32)?;
        }
    }
    Ok(data)
}

fn first_tag(source: &Source, part: &Part) -> i64 {
    let Some(cell_type) = part.cell_type else { return 1 };

    let earlier = source.blocks.iter().take_while(|block| block.cell_type != cell_type);
    1 + earlier.map(|block| block.count as i64).sum::<i64>()
}
