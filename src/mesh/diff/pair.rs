//! The two meshes that are compared, and the rules for that. This file owns `Pair`.
//!
//! Whatever exists for both meshes is an array of two, in the order of the files.

use std::fmt::Display;

use crate::error::Error;
use crate::mesh::check::CellId;
use crate::mesh::model::{CellType, Extra, Mesh};
use crate::mesh::topology::Cell;

/// Why a comparison ends early.
pub(super) enum Stop {
    Differs(String),
    Failed(Error),
}

pub(super) type Outcome<T> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// One file's side of the comparison.
pub(super) struct Subject {
    /// The file's, as messages give it.
    pub(super) name: String,
    pub(super) mesh: Mesh,
    /// If its faces have been cut into triangles, the face that each comes from. Else empty.
    pub(super) origins: Vec<CellId>,
    /// The cells that do not count, in ascending order.
    pub(super) ignored_cells: Vec<CellId>,
    /// What its format holds beyond the mesh, if the other file has that format too.
    pub(super) tables: Vec<Extra>,
    /// The same for cells, in words.
    pub(super) foreign_cells: Vec<String>,
}

/// What the two formats leave open.
#[derive(Default)]
pub(super) struct Rules {
    pub(super) tolerance: f64,
    /// Whether each file could hold all of the other, so that nothing is left open.
    pub(super) is_one_format: bool,
    /// Whether a point is nothing but a position that a cell has.
    pub(super) merges_points: bool,
    /// Whether a cell is nothing but its sides, and so has no orientation.
    pub(super) cells_are_sides: bool,
    /// The types whose nodes count only on corners and edges.
    pub(super) as_incomplete: Vec<CellType>,
    /// If six plain components are read as a symmetric matrix, their places in that.
    pub(super) symmetric_order: Option<[usize; 6]>,
}

pub(super) struct Pair {
    pub(super) subjects: [Subject; 2],
    pub(super) rules: Rules,
}

impl Subject {
    pub(super) fn new(name: String, mesh: Mesh) -> Self {
        Self {
            name,
            mesh,
            origins: Vec::new(),
            ignored_cells: Vec::new(),
            tables: Vec::new(),
            foreign_cells: Vec::new(),
        }
    }

    pub(super) fn counts(&self, cell: Cell<'_>) -> bool {
        self.ignored_cells.binary_search(&cell.into()).is_err()
    }

    pub(super) fn name_of_point(&self, point: usize) -> String {
        format!("vertex {} of {}", point + 1, self.name)
    }

    pub(super) fn name_of_cell(&self, cell: Cell<'_>) -> String {
        let CellId { cell_type, index } =
            self.origins.get(cell.row).copied().unwrap_or(cell.into());
        format!("cell {} of the {cell_type} of {}", index + 1, self.name)
    }

    pub(super) fn position_of(&self, point: usize) -> String {
        in_brackets(&self.mesh.point(point as i64)[..self.mesh.dimension])
    }
}

impl Pair {
    pub(super) fn meshes(&self) -> [&Mesh; 2] {
        self.subjects.each_ref().map(|subject| &subject.mesh)
    }

    /// NaN equals NaN, since it stands for no value.
    pub(super) fn are_equal(&self, one: &[f64], other: &[f64]) -> bool {
        let is_near = |(one, other): (&f64, &f64)| {
            one == other
                || (one - other).abs() <= self.rules.tolerance
                || (one.is_nan() && other.is_nan())
        };
        one.len() == other.len() && one.iter().zip(other).all(is_near)
    }

    /// Says that a property has a value in each file.
    pub(super) fn differs_in(&self, what: impl Display, [one, other]: [impl Display; 2]) -> Stop {
        let [first, second] = &self.subjects;
        Stop::Differs(format!("{what} is {one} in {}, and {other} in {}", first.name, second.name))
    }

    /// Says that something is in the file of `side` alone.
    pub(super) fn only_in(&self, side: usize, what: impl Display) -> Stop {
        let [own, other] = [side, 1 - side].map(|side| &self.subjects[side].name);
        Stop::Differs(format!("{what} is in {own}, and not in {other}"))
    }
}

/// With all digits, and without brackets if there is only one.
pub(super) fn in_brackets(values: &[f64]) -> String {
    let written = |value: &f64| {
        let text = format!("{value:?}");
        text.strip_suffix(".0").map_or(text.clone(), str::to_owned)
    };

    let joined = values.iter().map(written).collect::<Vec<_>>().join(", ");
    if values.len() == 1 { joined } else { format!("({joined})") }
}
