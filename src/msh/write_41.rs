//! Writing the sections of version 4.1, and making the entities that a mesh lacks.

use std::collections::{BTreeMap, HashMap};

use super::copies::TryClone;
use super::sink::Sink;
use super::{ElementBlock, Entity, Id, Mesh, Model};
use crate::Loss;
use crate::error::Result;
use crate::memory;
use crate::rows::{Columns, Scalar};

pub(super) fn write(mesh: &Mesh, sink: &mut Sink<'_>, losses: &mut Vec<Loss>) -> Result<()> {
    let has_fixed_size = |block: &&ElementBlock| block.header.kind.nodes().is_some();
    let blocks = memory::collect(mesh.elements.iter().filter(has_fixed_size))?;
    if blocks.len() < mesh.elements.len() {
        let open = mesh.elements.iter().filter(|block| !has_fixed_size(block));
        let count: usize = open.map(|block| block.tags.len()).sum();
        losses.push(Loss::cells(format_args!("{count} polygons and polyhedra")));
    }
    let is_partitioned = mesh.model.entities.iter().any(|entity| entity.parent.is_some());
    if !is_partitioned && blocks.iter().any(|block| !block.header.partitions.is_empty()) {
        losses.push(Loss::attributes("the partitions of elements"));
    }
    if blocks.iter().any(|block| block.header.other_tags.iter().any(|&tag| tag != 0)) {
        losses.push(Loss::attributes("the elements' tags after their partitions"));
    }
    if mesh.nodes.is_empty() && blocks.is_empty() && mesh.model.entities.is_empty() {
        return Ok(());
    }

    let mut entities = Entities::new(mesh)?;
    let homes = memory::collect_results(blocks.iter().map(|block| entities.home(block)))?;
    // Nodes that name no entity go to one of the highest dimension.
    let fallback = homes
        .iter()
        .copied()
        .rev()
        .max_by_key(|id| id.dimension)
        .unwrap_or(Id { dimension: 3, tag: 1 });
    let node_homes = mesh.nodes.iter().map(|block| block.header.entity.unwrap_or(fallback));
    let node_homes = memory::collect(node_homes)?;
    let linked = mesh
        .model
        .periodic
        .iter()
        .flat_map(|link| [link.entity, Id { tag: link.master, ..link.entity }]);
    node_homes.iter().copied().chain(linked).try_for_each(|id| entities.declare(id))?;
    entities.place_points(&blocks, &homes)?;
    entities.write(sink)?;

    sink.section("Nodes", |sink| {
        section_header(sink, mesh.nodes.iter().map(|block| &block.tags[..]))?;
        mesh.nodes.iter().zip(node_homes).try_for_each(|(block, home)| {
            let (width, is_parametric) = (3 + block.header.parameters, block.header.parameters > 0);
            sink.ints(&[home.dimension as i32, home.tag, is_parametric.into()])?
                .count(block.tags.len())?;
            sink.rows(&[(Scalar::I64, 1)], &Columns::new().with(&block.tags, 1))?;
            sink.rows(&[(Scalar::F64, width)], &Columns::new().with(&block.values, width))
        })
    })?;
    sink.section("Elements", |sink| {
        section_header(sink, blocks.iter().map(|block| &block.tags[..]))?;
        blocks.iter().zip(homes).try_for_each(|(ElementBlock { header, tags, nodes, .. }, home)| {
            sink.ints(&[home.dimension as i32, home.tag, header.kind.code()])?.count(tags.len())?;
            sink.rows(
                &[(Scalar::I64, 1 + header.nodes)],
                &Columns::new().with(tags, 1).with(nodes, header.nodes),
            )
        })
    })
}

/// The number of blocks, the number of tags, and the least and the greatest.
fn section_header<'a>(
    sink: &mut Sink<'_>,
    blocks: impl ExactSizeIterator<Item = &'a [i64]> + Clone,
) -> Result<()> {
    let total = blocks.clone().map(<[_]>::len).sum();
    let range = blocks
        .clone()
        .flatten()
        .fold([i64::MAX, 0], |[low, high], &tag| [low.min(tag), high.max(tag)]);
    sink.payload()?;
    sink.count(blocks.len())?.count(total)?.sizes(&[range[0].min(range[1]), range[1]])?.end_line()
}

/// The entities that the file declares.
struct Entities<'a> {
    mesh: &'a Mesh,
    all: Vec<Entity>,
    places: HashMap<Id, usize>,
    /// The new tag of each part of an entity whose blocks differ in their groups.
    parts: BTreeMap<(Id, &'a [i32]), Id>,
    greatest_tags: [i32; 4],
    /// The whole mesh's, which serves for every entity made here.
    bounds: Option<[f64; 6]>,
}

impl<'a> Entities<'a> {
    fn new(mesh: &'a Mesh) -> Result<Self> {
        let all = mesh.model.entities.try_clone()?;
        let places = memory::collect_map(all.iter().map(|entity| entity.id).zip(0..))?;

        let mut greatest_tags = [0; 4];
        let of_nodes = mesh.nodes.iter().filter_map(|block| block.header.entity);
        let used = mesh.elements.iter().map(|block| block.header.entity).chain(of_nodes);
        for id in all.iter().map(|entity| entity.id).chain(used) {
            greatest_tags[id.dimension] = greatest_tags[id.dimension].max(id.tag);
        }
        Ok(Self { mesh, all, places, parts: BTreeMap::new(), greatest_tags, bounds: None })
    }

    fn is_ghost(&self, id: Id) -> bool {
        !self.places.contains_key(&id)
            && self.mesh.model.ghost_entities.iter().any(|ghost| ghost[0] == id.tag)
    }

    fn declare(&mut self, id: Id) -> Result<()> {
        if !self.places.contains_key(&id) && !self.is_ghost(id) {
            self.add(id, &[])?;
        }
        Ok(())
    }

    fn add(&mut self, id: Id, physicals: &[i32]) -> Result<()> {
        let bounds = *self.bounds.get_or_insert_with(|| bounds(self.mesh));
        let physicals = memory::copied(physicals)?;

        memory::entry(&mut self.places, id)?.insert_entry(self.all.len());
        memory::push(&mut self.all, Entity { id, bounds, physicals, ..Entity::default() })
    }

    /// The entity that a block is written under. Groups belong to entities in this version.
    fn home(&mut self, block: &'a ElementBlock) -> Result<Id> {
        let (mut id, physicals) = (block.header.entity, &block.header.physicals[..]);
        match self.places.get(&id) {
            None if self.is_ghost(id) => return Ok(id),
            None => {}
            Some(&place) if self.all[place].physicals == physicals => return Ok(id),
            Some(_) if self.parts.contains_key(&(id, physicals)) => {
                return Ok(self.parts[&(id, physicals)]);
            }
            Some(_) => {
                let greatest = &mut self.greatest_tags[id.dimension];
                *greatest = greatest.wrapping_add(1);
                id.tag = *greatest;
                memory::tree_insert(&mut self.parts, (block.header.entity, physicals), id)?;
            }
        }
        self.add(id, physicals)?;
        Ok(id)
    }

    /// Puts each point that was made here where its node is.
    fn place_points(&mut self, blocks: &[&ElementBlock], homes: &[Id]) -> Result<()> {
        let made = |id: &Id| {
            self.places
                .get(id)
                .copied()
                .filter(|&place| id.dimension == 0 && place >= self.mesh.model.entities.len())
        };
        let wanted = blocks
            .iter()
            .zip(homes)
            .filter_map(|(block, home)| Some((*block.nodes.first()?, made(home)?)));
        let wanted = memory::collect_map(wanted)?;
        for block in self.mesh.nodes.iter().filter(|_| !wanted.is_empty()) {
            for (tag, values) in
                block.tags.iter().zip(block.values.chunks(3 + block.header.parameters))
            {
                if let Some(&place) = wanted.get(tag) {
                    self.all[place].bounds = std::array::from_fn(|at| values[at % 3]);
                }
            }
        }
        Ok(())
    }

    fn write(&self, sink: &mut Sink<'_>) -> Result<()> {
        let model = &self.mesh.model;
        let parts = memory::collect(self.all.iter().filter(|entity| entity.parent.is_some()))?;
        let wholes = memory::collect(self.all.iter().filter(|entity| entity.parent.is_none()))?;
        sink.section("Entities", |sink| {
            sink.payload().and_then(|()| write_entities(sink, &wholes))
        })?;
        if parts.is_empty() {
            return Ok(());
        }
        let greatest =
            parts.iter().flat_map(|part| &part.parent).flat_map(|parent| &parent.partitions).max();
        sink.section("PartitionedEntities", |sink| {
            sink.payload()?;
            sink.count(model.partitions.max(greatest.map_or(0, |&tag| tag.max(0) as usize)))?
                .end_line()?;
            sink.count(model.ghost_entities.len())?.rows(
                &[(Scalar::I32, 2)],
                &Columns::new().with(model.ghost_entities.as_flattened(), 2),
            )?;
            write_entities(sink, &parts)
        })
    }
}

fn bounds(mesh: &Mesh) -> [f64; 6] {
    let mut points =
        mesh.nodes.iter().flat_map(|block| block.values.chunks(3 + block.header.parameters));
    let first = points.next().unwrap_or(&[0.0; 3]);
    points.fold(std::array::from_fn(|at| first[at % 3]), |bounds, point| {
        std::array::from_fn(|at| {
            if at < 3 { bounds[at].min(point[at]) } else { bounds[at].max(point[at - 3]) }
        })
    })
}

fn write_entities(sink: &mut Sink<'_>, entities: &[&Entity]) -> Result<()> {
    let of = |dimension| entities.iter().filter(move |entity| entity.id.dimension == dimension);
    sink.sizes(&[0, 1, 2, 3].map(|dimension| of(dimension).count() as i64))?.end_line()?;
    for entity in (0..4).flat_map(of) {
        sink.ints(&[entity.id.tag])?;
        if let Some(parent) = &entity.parent {
            sink.ints(&[parent.id.dimension as i32, parent.id.tag])?.list(&parent.partitions)?;
        }
        match entity.id.dimension {
            0 => sink.reals(&entity.bounds[..3])?.list(&entity.physicals)?.end_line()?,
            _ => sink
                .reals(&entity.bounds)?
                .list(&entity.physicals)?
                .list(&entity.boundary)?
                .end_line()?,
        }
    }
    Ok(())
}

/// The sections that Gmsh puts after `$Periodic`.
pub(super) fn after_links(model: &Model, sink: &mut Sink<'_>) -> Result<()> {
    if !model.ghost_elements.is_empty() {
        sink.section("GhostElements", |sink| {
            sink.payload()?;
            sink.count(model.ghost_elements.len())?.end_line()?;
            model.ghost_elements.iter().try_for_each(|ghost| {
                sink.sizes(&[ghost.tag])?.ints(&[ghost.owner])?.list(&ghost.partitions)?.end_line()
            })
        })?;
    }
    if model.parametrizations.is_empty() {
        return Ok(());
    }
    sink.section("Parametrizations", |sink| {
        let of = |dimension| {
            model.parametrizations.iter().filter(move |one| one.entity.dimension == dimension)
        };
        sink.payload()?;
        sink.count(of(1).count())?.count(of(2).count())?.end_line()?;
        of(1).chain(of(2)).try_for_each(|one| {
            sink.ints(&[one.entity.tag])?.end_line()?;
            sink.count(one.values.len() / one.width())?;
            if one.entity.dimension == 2 {
                sink.count(one.triangles.len() / 3)?;
            }
            sink.rows(
                &[(Scalar::F64, one.width())],
                &Columns::new().with(&one.values, one.width()),
            )?;
            sink.rows(&[(Scalar::I32, 3)], &Columns::new().with(&one.triangles, 3))
        })
    })
}
