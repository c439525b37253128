//! A cell as a list of numbers that an equal cell has too. This file owns `Keys`.
//!
//! A key is made of the labels of the cell's points. Of all ways to list them that give the same
//! cell, it is the least.

use std::collections::BTreeMap;

use super::pair::{Pair, Rules};
use crate::Shape;
use crate::lattice::rotations;
use crate::mesh::model::CellType;
use crate::mesh::topology::Cell;

pub(super) struct Keys<'a> {
    rules: &'a Rules,
    /// For each type of either mesh that is no polytope, the type that it counts as, and the orders
    /// in which its nodes can be listed.
    rotations: BTreeMap<CellType, (CellType, Vec<Vec<usize>>)>,
}

impl<'a> Keys<'a> {
    pub(super) fn new(pair: &'a Pair) -> Self {
        let rules = &pair.rules;
        let types = pair.meshes().into_iter().flat_map(|mesh| &mesh.cells).map(|all| all.cell_type);

        let entries = types.filter(|own| !own.is_polytope()).map(|own| {
            let mut kept = own;
            if rules.as_incomplete.contains(&own) {
                kept = CellType::incomplete(own.shape(), own.order()).unwrap_or(own);
            }
            (own, (kept, rotations(kept.shape(), kept.order(), kept.nodes())))
        });
        Self { rules, rotations: entries.collect() }
    }

    /// Puts the key into `key`. Returns the order of the nodes in that, if the key lists them.
    pub(super) fn make(&self, cell: Cell<'_>, labels: &[i64], key: &mut Vec<i64>) -> &[usize] {
        let cell_type = cell.cell_type();
        let label = |point: &i64| labels[*point as usize];

        key.clear();
        key.push(cell_type.dimension() as i64);

        if self.rules.cells_are_sides && cell_type.dimension() > 1 {
            add_sides(cell, labels, key);
            return &[];
        }
        if self.rules.cells_are_sides {
            key.extend(cell.corners().iter().map(label));
            key[1..].sort_unstable();
            return &[];
        }

        // In another format a polygon of three corners may come back as a triangle.
        let kept = self.rotations.get(&cell_type);
        if self.rules.is_one_format || cell_type.dimension() != 2 || cell_type.order() > 1 {
            let kept = kept.map_or(cell_type, |&(kept, _)| kept);
            key.extend([kept.shape() as i64, kept.order() as i64]);
        }

        match kept {
            Some((_, rotations)) => {
                let nodes = cell.nodes();
                let least = rotations.iter().min_by(|one, other| {
                    let in_order = |&node: &usize| label(&nodes[node]);
                    one.iter().map(in_order).cmp(other.iter().map(in_order))
                });

                let least = least.map_or(&[][..], Vec::as_slice);
                key.extend(least.iter().map(|&node| label(&nodes[node])));
                return least;
            }
            None if cell_type.shape() == Shape::Polygon => {
                key.extend(least_turn(cell.corners().iter().map(label).collect()));
            }
            // Formats differ on which way round a polyhedron's faces run.
            None => add_sides(cell, labels, key),
        }
        &[]
    }
}

/// Adds the length and the corners of each side, whichever way round that runs.
fn add_sides(cell: Cell<'_>, labels: &[i64], key: &mut Vec<i64>) {
    let mut sides = Vec::new();

    cell.for_each_side(|_, corners| {
        let forwards: Vec<i64> = corners.iter().map(|&point| labels[point as usize]).collect();
        let backwards = forwards.iter().rev().copied().collect();
        sides.push(least_turn(forwards).min(least_turn(backwards)));
    });
    sides.sort_unstable();

    for side in sides {
        key.push(side.len() as i64);
        key.extend(side);
    }
}

/// An outline from the corner that makes it least.
fn least_turn(mut outline: Vec<i64>) -> Vec<i64> {
    let from = |start: &usize| outline[*start..].iter().chain(&outline[..*start]);
    let start = (0..outline.len()).min_by(|one, other| from(one).cmp(from(other)));

    outline.rotate_left(start.unwrap_or(0));
    outline
}

pub(super) fn hash(key: &[i64]) -> u64 {
    const ODD_FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;

    key.iter().fold(0, |hash: u64, &number| {
        let mixed = (hash ^ number as u64).wrapping_add(1).wrapping_mul(ODD_FACTOR);
        mixed ^ (mixed >> 32)
    })
}
