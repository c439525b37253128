//! Allowing for what a format changes in a mesh without losing it, such as a cell's first corner.

use std::collections::BTreeSet;

use super::pair::{Pair, Subject};
use crate::error::Result;
use crate::mesh::boundary::triangles_of;
use crate::mesh::capacity::{Capacity, PointReferences, References};
use crate::mesh::check::CellId;
use crate::mesh::model::{CellType, Cells, Mesh};
use crate::mesh::topology::{Cell, Numbered, for_each_meeting};
use crate::{Shape, memory};

/// Changes both meshes, or the rules, so that no difference stays that a file of this capacity makes.
pub(super) fn allow_for(capacity: &Capacity, pair: &mut Pair) -> Result<()> {
    let rules = &mut pair.rules;
    rules.merges_points |= !capacity.unused_points;
    rules.cells_are_sides |= capacity.stores_sides;
    rules.as_incomplete.extend(&capacity.cells_as_incomplete);
    rules.symmetric_order = rules.symmetric_order.or(capacity.fields.symmetric_order);

    for subject in &mut pair.subjects {
        if !capacity.cells_as_triangles.is_empty() {
            cut_into_triangles(subject)?;
        }
        if capacity.stores_sides {
            subject.ignored_cells = unmarked_sides(&subject.mesh)?;
        }
        if capacity.references == References::Ordinal {
            number_groups_from_1(&mut subject.mesh)?;
        }
        share_references_with_corners(capacity, &mut subject.mesh);
    }
    Ok(())
}

fn cut_into_triangles(subject: &mut Subject) -> Result<()> {
    let mesh = &subject.mesh;
    let mut triangles = Cells::new(CellType::linear(Shape::Triangle), Vec::new());
    let mut origins = Vec::new();

    for cell in mesh.cells.iter().flat_map(|all| Cell::among(all, 0..all.len())) {
        for triangle in triangles_of(cell.corners(), |point| mesh.point(point)) {
            memory::extend(&mut triangles.nodes, triangle)?;
            memory::push(&mut triangles.references, cell.reference())?;
            memory::push(&mut origins, cell.into())?;
        }
    }

    subject.mesh.cells = vec![triangles];
    subject.origins = origins;
    Ok(())
}

/// The cells that give no side of another cell a reference, in ascending order.
fn unmarked_sides(mesh: &Mesh) -> Result<Vec<CellId>> {
    let top = mesh.cell_dimension().max(1);
    let numbered = Numbered::of(mesh, top - 1..top + 1)?;

    let found = for_each_meeting(&numbered, top, |meeting| {
        let is_side = meeting.iter().any(|side| side.place.is_some());
        let cells = meeting.iter().filter(|side| side.place.is_none());

        // A side has room for one reference, and a later one replaces an earlier one.
        let mut idle: Vec<Cell<'_>> = cells.map(|side| numbered.get(side.cell)).collect();
        if is_side && idle.last().is_some_and(|last| last.reference() != 0) {
            idle.pop();
        }

        if idle.is_empty() { None } else { Some(idle) }
    })?;

    let mut cells = memory::collect(found.into_iter().flatten().map(CellId::from))?;
    cells.sort_unstable();
    Ok(cells)
}

fn number_groups_from_1(mesh: &mut Mesh) -> Result<()> {
    let mut numbers = BTreeSet::new();
    for &reference in mesh.cells.iter().flat_map(|all| &all.references) {
        memory::tree_add(&mut numbers, reference)?;
    }

    let numbers = memory::collect(numbers)?;
    let rank = |number: i64| 1 + numbers.partition_point(|&other| other < number) as i64;

    for reference in mesh.cells.iter_mut().flat_map(|all| &mut all.references) {
        *reference = rank(*reference);
    }

    mesh.groups.retain(|group| numbers.binary_search(&group.number).is_ok());
    for group in &mut mesh.groups {
        group.number = rank(group.number);
    }
    Ok(())
}

/// Some formats have one reference for a point and for the cell that is only that point.
fn share_references_with_corners(capacity: &Capacity, mesh: &mut Mesh) {
    let is_of_corners = capacity.point_references == PointReferences::OfCorners;
    if is_of_corners {
        mesh.point_references.fill(0);
    }

    let is_corners = |all: &&mut Cells| all.cell_type.shape() == Shape::Point;
    let Some(corners) = mesh.cells.iter_mut().find(is_corners) else { return };

    for (&point, own) in corners.nodes.iter().zip(&mut corners.references) {
        let of_point = &mut mesh.point_references[point as usize];

        if is_of_corners {
            *of_point = *own;
        } else if !capacity.own_references_of_corners {
            *own = *of_point;
        }
    }
}
