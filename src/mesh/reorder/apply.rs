//! Giving a mesh or a source its new order, with all that names its points and cells.

use std::sync::Arc;

use super::permutation::{Permutation, geometry_of};
use crate::error::{Error, Result};
use crate::memory;
use crate::mesh::model::{Cells, Membership, Mesh, Polytopes, Source, StepSource};
use crate::mesh::options::Reordering;
use crate::order::Order;

impl Mesh {
    /// Renumbers the points, and the cells of each type. References, groups, fields and periodic
    /// pairs follow. After an error, only some of those may have.
    pub fn reorder(&mut self, method: Reordering) -> Result<Permutation> {
        let permutation = self.permutation(method)?;

        reorder_mesh(self, &permutation)?;
        Ok(permutation)
    }
}

fn reorder_mesh(mesh: &mut Mesh, permutation: &Permutation) -> Result<()> {
    if mesh.point_references.is_empty() {
        return Ok(());
    }

    let places = permutation.points.new_places()?;
    let renumbered = |point: i64| places[point as usize] as i64;

    mesh.coordinates = permutation.points.arrange(&mesh.coordinates)?;
    mesh.point_references = permutation.points.arrange(&mesh.point_references)?;
    for point in mesh.periodic.as_flattened_mut() {
        *point = renumbered(*point);
    }

    for (all, (_, order)) in mesh.cells.iter_mut().zip(&permutation.cells) {
        reorder_cells(all, order, renumbered)?;
    }

    let steps = mesh.fields.iter_mut().flat_map(|field| &mut field.steps);
    for values in steps.flat_map(|step| &mut step.values) {
        if let Some(order) = permutation.of(values.cell_type) {
            values.rows = order.arrange(&values.rows)?;
        }
    }
    Ok(())
}

fn reorder_cells(all: &mut Cells, order: &Order, renumbered: impl Fn(i64) -> i64) -> Result<()> {
    all.references = order.arrange(&all.references)?;
    all.further_groups = reordered_memberships(&all.further_groups, order)?;

    all.nodes = order.arrange(&all.nodes)?;
    for node in &mut all.nodes {
        *node = renumbered(*node);
    }

    if all.cell_type.is_polytope() {
        let mut polytopes = Polytopes::default();
        for &cell in &order.0 {
            polytopes.push(
                all.polytopes.faces(cell).map(|face| face.iter().copied().map(&renumbered)),
            )?;
        }
        all.polytopes = polytopes;
    }
    Ok(())
}

fn reordered_memberships(memberships: &[Membership], order: &Order) -> Result<Vec<Membership>> {
    let mut reordered: Vec<Membership> = Vec::new();

    for (place, cell) in order.0.iter().enumerate() {
        let later = &memberships[memberships.partition_point(|one| one.cells.end <= *cell)..];
        let Some(own) = later.first().filter(|one| one.cells.contains(cell)) else { continue };

        match reordered.last_mut() {
            Some(last) if last.cells.end == place && last.groups == own.groups => {
                last.cells.end += 1
            }
            _ => {
                memory::push(&mut reordered, Membership::new(place..place + 1, own.groups.clone()))?
            }
        }
    }
    Ok(reordered)
}

/// The points and cells are in memory from now on. A field follows when it is read.
pub(in crate::mesh) fn reorder_source(source: &mut Source, method: Reordering) -> Result<()> {
    let mut mesh = geometry_of(source)?;
    mesh.periodic = std::mem::take(&mut source.periodic);

    let permutation = Arc::new(mesh.reorder(method)?);
    mesh.move_into(source);

    for step in source.fields.iter_mut().flat_map(|field| &mut field.steps) {
        let original = step.clone();
        let permutation = Arc::clone(&permutation);

        *step = StepSource::on_demand(step.number, step.time, move || {
            let mut values = original.fetch()?;
            for part in &mut values.parts {
                let permutation = Arc::clone(&permutation);
                let cell_type = part.cell_type;
                part.rows = part.rows.clone().loaded(move |values| {
                    let order = permutation.of(cell_type);
                    order
                        .ok_or_else(|| Error::damaged("a field lies on no cells"))?
                        .arrange(&values)
                });
            }
            Ok(values)
        });
    }
    Ok(())
}
