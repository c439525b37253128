//! Values on a mesh: where they lie, what kind they are, and how a source hands them out.

use std::fmt::{self, Display};
use std::sync::Arc;

use super::cell_type::CellType;
use super::rows::Rows;
use crate::error::Result;

/// What a field has a row of values for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Location {
    /// Each point.
    Points,
    /// Each cell.
    Cells,
    /// Each cell, with the components at one of its nodes after another.
    CellNodes,
}

/// What the components of a field are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FieldKind {
    /// One value.
    Scalar,
    /// One for each dimension of the mesh.
    Vector,
    /// xx, xy and yy, and in three dimensions then xz, yz and zz.
    SymmetricMatrix,
    /// A full matrix, row after row.
    Matrix,
    /// So many values that have no meaning in space.
    Components(usize),
}

impl FieldKind {
    /// How many components it has in a mesh of this dimension.
    pub const fn width(self, dimension: usize) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Vector => dimension,
            Self::SymmetricMatrix => dimension * (dimension + 1) / 2,
            Self::Matrix => dimension * dimension,
            Self::Components(count) => count,
        }
    }

    /// The kind that is taken for a field of which only the width is known.
    pub(crate) fn for_width(width: usize, dimension: usize) -> Self {
        let usual = [Self::Scalar, Self::Vector, Self::Matrix];
        let fitting = usual.into_iter().find(|kind| kind.width(dimension) == width);

        fitting.unwrap_or(Self::Components(width))
    }

    /// In space a vector has three components, and a matrix nine. For each of those, this gives the
    /// field's own component, or `None` for a zero.
    pub(crate) fn origins_in_space(self, dimension: usize) -> Vec<Option<usize>> {
        const ZERO: usize = usize::MAX;

        let origins: &[usize] = match (self, dimension) {
            (Self::Vector, 2) => &[0, 1, ZERO],
            (Self::SymmetricMatrix, 2) => &[0, 1, ZERO, 1, 2, ZERO, ZERO, ZERO, ZERO],
            (Self::SymmetricMatrix, _) => &[0, 1, 3, 1, 2, 4, 3, 4, 5],
            (Self::Matrix, 2) => &[0, 1, ZERO, 2, 3, ZERO, ZERO, ZERO, ZERO],
            _ => return (0..self.width(dimension)).map(Some).collect(),
        };
        origins.iter().map(|&origin| if origin == ZERO { None } else { Some(origin) }).collect()
    }
}

impl Display for FieldKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scalar => formatter.write_str("scalar"),
            Self::Vector => formatter.write_str("vector"),
            Self::SymmetricMatrix => formatter.write_str("symmetric matrix"),
            Self::Matrix => formatter.write_str("matrix"),
            Self::Components(count) => write!(formatter, "list of {count} components"),
        }
    }
}

/// Whether a row stands for no value.
pub(crate) fn is_gap(row: &[f64]) -> bool {
    row.iter().all(|value| value.is_nan())
}

/// A field as a source describes it.
#[derive(Clone)]
pub(crate) struct FieldSource {
    pub(crate) name: String,
    pub(crate) location: Location,
    pub(crate) kind: FieldKind,
    /// Whether the kind was taken from the width, so that a full matrix may be a symmetric one.
    pub(crate) is_kind_guessed: bool,
    /// In ascending order; never empty.
    pub(crate) steps: Vec<StepSource>,
}

/// One time step of a field. A file may have thousands, so its values are fetched on demand.
#[derive(Clone)]
pub(crate) struct StepSource {
    pub(crate) number: i32,
    pub(crate) time: f64,
    fetch: Arc<dyn Fn() -> Result<StepValues> + Send + Sync>,
}

impl StepSource {
    pub(crate) fn on_demand(
        number: i32,
        time: f64,
        fetch: impl Fn() -> Result<StepValues> + Send + Sync + 'static,
    ) -> Self {
        Self { number, time, fetch: Arc::new(fetch) }
    }

    pub(crate) fn of_parts(number: i32, time: f64, parts: Vec<Part>) -> Self {
        Self::on_demand(number, time, move || Ok(StepValues { parts: parts.clone(), strays: 0 }))
    }

    pub(crate) fn fetch(&self) -> Result<StepValues> {
        (self.fetch)()
    }

    pub(crate) fn parts(&self) -> Result<Vec<Part>> {
        Ok(self.fetch()?.parts)
    }

    pub(crate) fn set_parts(&mut self, parts: Vec<Part>) {
        *self = Self::of_parts(self.number, self.time, parts);
    }
}

pub(crate) struct StepValues {
    /// Cells of a type that has no part have no value.
    pub(crate) parts: Vec<Part>,
    /// How many rows the file has beyond those, which belong to no point or cell of the mesh.
    pub(crate) strays: u64,
}

/// A step's values on the points, or on the cells of one type.
#[derive(Clone)]
pub(crate) struct Part {
    /// `None` for the points.
    pub(crate) cell_type: Option<CellType>,
    /// A row for each point or cell, which [`is_gap`] where that has no value.
    pub(crate) rows: Rows,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_width_means_a_kind_only_in_its_dimension() {
        assert_eq!(FieldKind::for_width(3, 3), FieldKind::Vector);
        assert_eq!(FieldKind::for_width(3, 2), FieldKind::Components(3));
        assert_eq!(FieldKind::for_width(4, 2), FieldKind::Matrix);
        assert_eq!(FieldKind::for_width(6, 3), FieldKind::Components(6));
    }
}
