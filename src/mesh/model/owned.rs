//! A whole mesh in memory. This file owns `Mesh` and its parts, which are plain data.

use super::cell_type::CellType;
use super::field::{FieldKind, Location};
use super::group::{Group, Membership};
use super::polytopes::Polytopes;
use crate::error::Result;
use crate::{Shape, memory};

/// A mesh of any format. Points and cells count from 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// How many coordinates a point has: 2 or 3.
    pub dimension: usize,
    /// Point after point.
    pub coordinates: Vec<f64>,
    /// One for each point.
    pub point_references: Vec<i64>,
    /// The cells, with at most one entry for each type.
    pub cells: Vec<Cells>,
    /// The names of groups.
    pub groups: Vec<Group>,
    /// The values on the mesh.
    pub fields: Vec<Field>,
    /// Points, each with the point that it is a copy of.
    pub periodic: Vec<[i64; 2]>,
}

/// The cells of one type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cells {
    /// Their type.
    pub cell_type: CellType,
    /// The points of cell after cell; empty for polygons and polyhedra.
    pub nodes: Vec<i64>,
    /// The faces of polygons and polyhedra; else empty.
    pub polytopes: Polytopes,
    /// One for each cell: the number of its first group, or 0.
    pub references: Vec<i64>,
    /// The runs of cells that are in more groups, in ascending order.
    pub further_groups: Vec<Membership>,
}

/// Values on the points or the cells, at one time or more.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// Its name.
    pub name: String,
    /// What it has a row for.
    pub location: Location,
    /// What its components are.
    pub kind: FieldKind,
    /// Its time steps, in ascending order.
    pub steps: Vec<Step>,
}

/// A field at one time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The step's number, from 0.
    pub number: i32,
    /// The time.
    pub time: f64,
    /// One array for the points, or one for each type of cell that has values.
    pub values: Vec<Values>,
}

/// A step's values on the points, or on the cells of one type.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Values {
    /// `None` for the points.
    pub cell_type: Option<CellType>,
    /// A row for each point or cell. One that is NaN throughout stands for no value.
    pub rows: Vec<f64>,
}

impl Cells {
    /// Cells with the reference 0. Polygons and polyhedra come from [`Cells::of_polytopes`].
    pub fn new(cell_type: CellType, nodes: Vec<i64>) -> Self {
        let count = nodes.len().checked_div(cell_type.nodes()).unwrap_or(0);
        let polytopes = Polytopes::default();

        Self { cell_type, nodes, polytopes, references: vec![0; count], further_groups: Vec::new() }
    }

    /// Polygons or polyhedra with the reference 0.
    pub fn of_polytopes(shape: Shape, polytopes: Polytopes) -> Self {
        let references = vec![0; polytopes.len()];
        Self { polytopes, references, ..Self::new(CellType::linear(shape), Vec::new()) }
    }

    /// How many cells there are.
    pub fn len(&self) -> usize {
        self.references.len()
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.references.is_empty()
    }
}

impl Field {
    /// A field with these steps.
    pub fn new(
        name: impl Into<String>,
        location: Location,
        kind: FieldKind,
        steps: Vec<Step>,
    ) -> Self {
        Self { name: name.into(), location, kind, steps }
    }

    /// How many values each point has, or each cell of a type.
    pub(super) fn row_width(&self, dimension: usize, cell_type: Option<CellType>) -> usize {
        let width = self.kind.width(dimension);

        match cell_type {
            Some(cell_type) if self.location == Location::CellNodes => width * cell_type.nodes(),
            _ => width,
        }
    }
}

impl Step {
    /// A step with these values. A field that does not change has the number 0 and the time 0.
    pub fn new(number: i32, time: f64, values: Vec<Values>) -> Self {
        Self { number, time, values }
    }

    /// The values on the points, if it has any.
    pub fn on_points(&self) -> Option<&[f64]> {
        self.on(None)
    }

    /// The values on the cells of a type, if it has any.
    pub fn on_cells(&self, cell_type: CellType) -> Option<&[f64]> {
        self.on(Some(cell_type))
    }

    fn on(&self, cell_type: Option<CellType>) -> Option<&[f64]> {
        let values = self.values.iter().find(|values| values.cell_type == cell_type)?;
        Some(&values.rows)
    }
}

impl Values {
    /// A row for each point.
    pub fn on_points(rows: Vec<f64>) -> Self {
        Self { cell_type: None, rows }
    }

    /// A row for each cell of a type.
    pub fn on_cells(cell_type: CellType, rows: Vec<f64>) -> Self {
        Self { cell_type: Some(cell_type), rows }
    }
}

impl Mesh {
    /// Points with the reference 0, and nothing else.
    pub fn new(dimension: usize, coordinates: Vec<f64>) -> Self {
        let count = coordinates.len().checked_div(dimension).unwrap_or(0);

        Self {
            dimension,
            coordinates,
            point_references: vec![0; count],
            cells: Vec::new(),
            groups: Vec::new(),
            fields: Vec::new(),
            periodic: Vec::new(),
        }
    }

    /// The cells of a type, if there are any.
    pub fn cells_of(&self, cell_type: CellType) -> Option<&Cells> {
        self.cells.iter().find(|cells| cells.cell_type == cell_type)
    }

    /// The highest dimension of any cell; 0 if there is none.
    pub fn cell_dimension(&self) -> usize {
        let filled = self.cells.iter().filter(|cells| !cells.is_empty());
        filled.map(|cells| cells.cell_type.dimension()).max().unwrap_or(0)
    }

    /// The x, y and z of a point. In two dimensions z is 0.
    ///
    /// # Panics
    /// If there is no such point.
    #[inline]
    pub fn point(&self, index: i64) -> [f64; 3] {
        let own = &self.coordinates[index as usize * self.dimension..][..self.dimension];
        [own[0], own[1], own.get(2).copied().unwrap_or(0.0)]
    }

    /// Each point, as [`Mesh::point`] gives it.
    pub fn points(&self) -> impl ExactSizeIterator<Item = [f64; 3]> + Clone {
        (0..self.point_references.len()).map(|index| self.point(index as i64))
    }

    /// Each point's number after the bits of its coordinates, so sorted that equal ones are together.
    pub(crate) fn points_by_position(&self) -> Result<Vec<([u64; 3], usize)>> {
        // Adding 0 takes the sign from a zero.
        let positions = self.points().map(|point| point.map(|value| (value + 0.0).to_bits()));

        let mut sorted = memory::collect(positions.zip(0..))?;
        sorted.sort_unstable();
        Ok(sorted)
    }
}
