//! `Entities`: those that a file of version 4.1 must declare for a mesh, and each block's home.
//!
//! In that version groups belong to entities, and Gmsh wants every entity declared that a block or
//! a link names. A mesh from version 2 or from a solver has none, so the missing ones are made
//! here. `write_41` writes the result.

use std::collections::{BTreeMap, HashMap};

use super::copies::TryClone;
use super::layout::Piece;
use super::model::{Entity, Id, Mesh};
use crate::error::Result;
use crate::memory;

/// The home of nodes that name no entity, in a mesh without elements.
const FIRST_VOLUME: Id = Id { dimension: 3, tag: 1 };

pub(super) struct Entities {
    /// The model's entities, and then those that were made.
    pub(super) all: Vec<Entity>,
    /// The entity that each block of nodes, and each piece, is written under.
    pub(super) node_homes: Vec<Id>,
    pub(super) element_homes: Vec<Id>,
}

impl Entities {
    pub(super) fn new(mesh: &Mesh, pieces: &[Piece<'_>]) -> Result<Self> {
        let mut maker = Maker::new(mesh)?;
        let element_homes = memory::collect_results(pieces.iter().map(|piece| maker.home(piece)))?;

        // Nodes that name no entity go to the first of the highest dimension.
        let highest = element_homes.iter().copied().rev().max_by_key(|home| home.dimension);
        let fallback = highest.unwrap_or(FIRST_VOLUME);
        let node_homes = mesh.nodes.iter().map(|block| block.header.entity.unwrap_or(fallback));
        let node_homes = memory::collect(node_homes)?;

        for &home in &node_homes {
            maker.declare(home)?;
        }
        for link in &mesh.model.periodic {
            maker.declare(link.entity)?;
            maker.declare(Id { tag: link.master, ..link.entity })?;
        }

        maker.place_points(pieces, &element_homes)?;
        Ok(Self { all: maker.all, node_homes, element_homes })
    }
}

struct Maker<'a> {
    mesh: &'a Mesh,
    all: Vec<Entity>,
    /// Where each entity is in `all`.
    places: HashMap<Id, usize>,
    /// The new entity for each further list of groups that an entity's blocks have.
    parts: BTreeMap<(Id, &'a [i32]), Id>,
    /// By dimension.
    greatest_tags: [i32; 4],
    /// The whole mesh's, which serves for every entity made here.
    bounds: Option<[f64; 6]>,
}

impl<'a> Maker<'a> {
    fn new(mesh: &'a Mesh) -> Result<Self> {
        let all = mesh.model.entities.try_clone()?;
        let declared = || all.iter().map(|entity| entity.id);
        let places = memory::collect_map(declared().zip(0..))?;

        let of_elements = mesh.elements.iter().map(|block| block.header.entity);
        let of_nodes = mesh.nodes.iter().filter_map(|block| block.header.entity);
        let mut greatest_tags = [0; 4];
        for Id { dimension, tag } in declared().chain(of_elements).chain(of_nodes) {
            greatest_tags[dimension] = greatest_tags[dimension].max(tag);
        }

        Ok(Self { mesh, all, places, parts: BTreeMap::new(), greatest_tags, bounds: None })
    }

    /// Ghost entities are declared by their tags alone, in a list of their own.
    fn is_ghost(&self, id: Id) -> bool {
        self.mesh.model.ghost_entities.iter().any(|&[tag, _]| tag == id.tag)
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

    /// The entity that a piece is written under, which has exactly the piece's groups.
    fn home(&mut self, piece: &'a Piece<'_>) -> Result<Id> {
        let id = piece.block.header.entity;
        let physicals = piece.physicals();

        let Some(&place) = self.places.get(&id) else {
            if !self.is_ghost(id) {
                self.add(id, physicals)?;
            }
            return Ok(id);
        };
        if self.all[place].physicals == physicals {
            return Ok(id);
        }

        // Version 2 lets one entity's elements differ in their groups. Here that splits it.
        if let Some(&part) = self.parts.get(&(id, physicals)) {
            return Ok(part);
        }
        let part = self.unused_id(id.dimension);
        memory::tree_insert(&mut self.parts, (id, physicals), part)?;
        self.add(part, physicals)?;
        Ok(part)
    }

    fn unused_id(&mut self, dimension: usize) -> Id {
        // Past the greatest tag of all, the search goes on among those that the mesh has left free.
        loop {
            let tag = self.greatest_tags[dimension].checked_add(1).unwrap_or(1);
            self.greatest_tags[dimension] = tag;

            let id = Id { dimension, tag };
            if !self.places.contains_key(&id) && !self.is_ghost(id) {
                return id;
            }
        }
    }

    /// Puts each point that was made here where its node is.
    fn place_points(&mut self, pieces: &[Piece<'_>], homes: &[Id]) -> Result<()> {
        let first_made = self.mesh.model.entities.len();

        let mut places_by_node = HashMap::new();
        for (piece, home) in pieces.iter().zip(homes) {
            if home.dimension == 0
                && let Some(&place) = self.places.get(home)
                && place >= first_made
                && let Some(&node) = piece.nodes().first()
            {
                memory::entry(&mut places_by_node, node)?.insert_entry(place);
            }
        }
        if places_by_node.is_empty() {
            return Ok(());
        }

        for block in &self.mesh.nodes {
            for (tag, point) in block.tags.iter().zip(block.values.chunks(block.header.width())) {
                if let Some(&place) = places_by_node.get(tag) {
                    self.all[place].bounds = box_of(point);
                }
            }
        }
        Ok(())
    }
}

/// The box that holds just one point.
fn box_of(point: &[f64]) -> [f64; 6] {
    std::array::from_fn(|at| point[at % 3])
}

fn bounds(mesh: &Mesh) -> [f64; 6] {
    let mut points = mesh.nodes.iter().flat_map(|block| block.values.chunks(block.header.width()));
    let Some(first) = points.next() else {
        return [0.0; 6];
    };

    let mut bounds = box_of(first);
    for point in points {
        for (axis, &coordinate) in point[..3].iter().enumerate() {
            bounds[axis] = bounds[axis].min(coordinate);
            bounds[3 + axis] = bounds[3 + axis].max(coordinate);
        }
    }
    bounds
}
