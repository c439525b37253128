//! Finding the new order of a mesh. This file owns `Permutation`.

use super::{hilbert, rcm};
use crate::Shape;
use crate::error::{Error, Result};
use crate::io::float_mode;
use crate::mesh::model::{CellType, Cells, Mesh, Source};
use crate::mesh::options::Reordering;
use crate::mesh::topology::Cell;
use crate::order::{Order, span_of};

/// A new order of a mesh's points and cells. Each list has, for each new place, the old number from
/// 0, so that `new[place] = old[list[place]]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Permutation {
    pub(in crate::mesh) points: Order,
    pub(in crate::mesh) cells: Vec<(CellType, Order)>,
}

impl Permutation {
    /// The list for the points.
    pub fn points(&self) -> &[usize] {
        &self.points.0
    }

    /// That for the cells of a type, if the mesh has any.
    pub fn cells(&self, cell_type: CellType) -> Option<&[usize]> {
        self.of(Some(cell_type)).map(|order| &order.0[..])
    }

    /// That of the cells of a type, or for `None` of the points.
    pub(in crate::mesh) fn of(&self, cell_type: Option<CellType>) -> Option<&Order> {
        let Some(cell_type) = cell_type else { return Some(&self.points) };
        self.cells.iter().find(|(known, _)| *known == cell_type).map(|(_, order)| order)
    }

    pub(in crate::mesh) fn for_source(source: &Source, method: Reordering) -> Result<Self> {
        geometry_of(source)?.permutation(method).map_err(|error| error.in_file(&source.path))
    }
}

pub(super) fn geometry_of(source: &Source) -> Result<Mesh> {
    if source.points.count == 0 && (!source.fields.is_empty() || !source.beyond_model.is_empty()) {
        let error = Error::usage("it has no vertices; a solution is renumbered with its mesh");
        return Err(error.in_file(&source.path));
    }
    Mesh::without_fields(source)
}

impl Mesh {
    /// The order that [`Mesh::reorder`] would give the mesh.
    pub fn permutation(&self, method: Reordering) -> Result<Permutation> {
        self.validate()?;

        let points = match method {
            Reordering::Hilbert => float_mode::standard(|| hilbert::order(self))?,
            Reordering::Rcm => rcm::order(self)?,
        };

        let places = points.new_places()?;
        let mut cells = Vec::new();
        for all in &self.cells {
            cells.push((all.cell_type, order_of_cells(all, &places)?));
        }
        Ok(Permutation { points, cells })
    }
}

fn order_of_cells(all: &Cells, places: &[usize]) -> Result<Order> {
    // These only mark points.
    if all.cell_type.shape() == Shape::Point {
        return Order::unchanged(all.len());
    }

    let span = |cell: Cell<'_>| span_of(cell.nodes().iter().map(|&point| places[point as usize]));
    Order::by_keys(Cell::among(all, 0..all.len()).map(span))
}
