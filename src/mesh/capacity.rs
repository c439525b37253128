//! How a target declares what it can hold. `losses` compares that with a source.
//!
//! The default holds nothing but coordinates. So what a mapping does not think of, or what the
//! model gains later, is named as lost and never dropped in silence.

use std::ops::Range;

use super::model::{CellType, FieldSource, Source};

/// The time steps that a target holds of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Steps {
    NoFields,
    /// One step, without its number and its time.
    Timeless,
    /// One step, whose number and time all fields share.
    OneTime,
    All,
}

/// What a target holds of one particular mesh.
#[derive(Clone, Default)]
pub(super) struct Capacity {
    /// Whether it is a solution file, which leaves the points and the cells to another.
    pub(super) has_only_fields: bool,
    /// Whether its reals have 32 bits.
    pub(super) has_short_reals: bool,

    pub(super) unused_points: bool,
    pub(super) point_references: PointReferences,
    pub(super) periodic_pairs: bool,

    /// The types whose cells it holds as they are.
    pub(super) cells: Vec<CellType>,
    /// Those that it holds as flat triangles between their corners.
    pub(super) cells_as_triangles: Vec<CellType>,
    /// Those of `cells` that it holds without the nodes on their faces.
    pub(super) cells_as_incomplete: Vec<CellType>,
    /// Those that it holds only as the references of the sides of `cells`.
    pub(super) cells_as_sides: Vec<CellType>,
    /// Whether it stores a cell by its sides, and so without its first corner and its orientation.
    pub(super) stores_sides: bool,
    /// The dimensions of the cells that the file is about. To leave out others is no graver than
    /// to leave out an attribute.
    pub(super) essential_dimensions: Range<usize>,

    pub(super) references: References,
    /// Whether a cell that is one point can have another reference than that point.
    pub(super) own_references_of_corners: bool,
    pub(super) further_groups: bool,
    /// The dimensions of the groups that keep their names.
    pub(super) named_dimensions: Range<usize>,
    /// Whether a group without cells keeps its name too.
    pub(super) empty_groups: bool,
    /// What becomes of a group's name; nothing for `None`.
    pub(super) group_name: Option<fn(&str) -> String>,

    pub(super) fields: FieldCapacity,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum PointReferences {
    #[default]
    None,
    /// Those that a cell of that one point has too.
    OfCorners,
    All,
}

/// What a target holds of the cells' references.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum References {
    #[default]
    None,
    /// Which cells share one. The groups count from 1 when they are read.
    Ordinal,
    /// All but their signs. Only a number from 1 to 2³¹ − 1 can have a name.
    Unsigned,
    All,
}

#[derive(Clone, Default)]
pub(super) struct FieldCapacity {
    /// Whether it holds values on points that it does not have.
    pub(super) without_points: bool,
    pub(super) on_cells: Vec<CellType>,
    pub(super) on_cell_nodes: Vec<CellType>,
    /// If it stores only a field's width: the dimension by which a reader then guesses the kind.
    pub(super) kinds_guessed_in: Option<usize>,
    /// The numbers of plain components that a reader takes for a vector or a matrix.
    pub(super) widths_with_meaning: &'static [usize],
    /// If six are taken for a symmetric matrix, their places in the model's.
    pub(super) symmetric_order: Option<[usize; 6]>,
    /// Whether its readers must be told which matrices are symmetric, as remeshers must of metrics.
    pub(super) marks_symmetry: bool,
    /// Whether it has a row for each point or cell, and so writes NaN where there is no value.
    pub(super) fills_gaps: bool,
    /// Whether two fields at one location can have the same name.
    pub(super) equal_names: bool,
    /// What becomes of a field's name; nothing for `None`.
    pub(super) name: Option<fn(&FieldSource) -> String>,
}

impl Capacity {
    /// That of the model itself.
    pub(super) fn for_all_of(source: &Source) -> Self {
        let cells = source.cell_types(|_| true);
        let fields = FieldCapacity {
            without_points: true,
            on_cells: cells.clone(),
            on_cell_nodes: cells.clone(),
            equal_names: true,
            ..FieldCapacity::default()
        };

        Self {
            unused_points: true,
            point_references: PointReferences::All,
            periodic_pairs: true,
            cells,
            essential_dimensions: 1..4,
            references: References::All,
            own_references_of_corners: true,
            further_groups: true,
            named_dimensions: 0..4,
            empty_groups: true,
            fields,
            ..Self::default()
        }
    }
}
