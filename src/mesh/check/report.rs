//! What a check has found. This file owns `Report` and its parts, which are plain data.

use std::fmt::{self, Display};

use crate::error::Result;
use crate::memory;
use crate::mesh::model::CellType;
use crate::mesh::topology::Cell;

/// A message names this many cells or points.
const MOST_NAMED: usize = 5;

/// Something that is wrong with a mesh, or that may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Flaw {
    /// Cells that are inside out at a node. In a plane, also those folded over a neighbour.
    Inverted,
    /// Cells that have no thickness at a node, for their own size.
    Flat,
    /// Cells with the points of an earlier one, in any order.
    Duplicate,
    /// Faces of more than two volumes, or in a plane, edges of more than two cells.
    Overshared,
    /// Faces that no volume has, or in a mesh without volumes, edges that no face has.
    Stray,
    /// Cells in a plane that run the other way round than most.
    Reversed,
    /// Points that no cell has.
    Unused,
    /// Points with the coordinates of an earlier one.
    Coincident,
}

impl Flaw {
    /// Whether it fails a strict check. Sound meshes have the others too.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Inverted | Self::Flat | Self::Duplicate | Self::Overshared)
    }
}

/// A cell of a mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct CellId {
    /// Its type.
    pub cell_type: CellType,
    /// Its number among the cells of that type, from 0.
    pub index: usize,
}

impl From<Cell<'_>> for CellId {
    fn from(cell: Cell<'_>) -> Self {
        Self { cell_type: cell.cell_type(), index: cell.row }
    }
}

/// All cases of one flaw. It displays as one line, whose numbers count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What is wrong.
    pub flaw: Flaw,
    /// How many cells, faces or points have it.
    pub count: usize,
    /// Those cells, or all that have those faces, in ascending order.
    pub cells: Vec<CellId>,
    /// Those points, from 0 and in ascending order.
    pub points: Vec<usize>,
}

/// The cells of one dimension that are in a group, or have the reference 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GroupSize {
    /// That of the cells, from 1 to 3.
    pub dimension: usize,
    /// The group's number.
    pub number: i64,
    /// Its name; empty if it has none.
    pub name: String,
    /// How many cells it has.
    pub cells: usize,
    /// Their length, area or volume.
    pub size: f64,
}

/// The quality of the cells of the highest dimension, apart from polygons and polyhedra.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// That of the worst cell.
    pub least: f64,
    /// The first cell that has it.
    pub worst: CellId,
    /// The mean of all.
    pub mean: f64,
    /// How many cells are below 0, and then in each tenth from 0 to 1.
    pub histogram: [usize; 11],
}

impl Quality {
    /// The measure, as Gmsh names it: the least signed inverse condition number at a cell's nodes.
    /// It is 1 for a cell whose edges and angles are all equal, and 0 for a flat one.
    pub const MEASURE: &str = "minSICN";
}

/// What [`Mesh::check`](crate::mesh::Mesh::check) has found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// One for each flaw that the mesh has, the gravest first.
    pub findings: Vec<Finding>,
    /// The least x, y and z, and the greatest; `None` without points.
    pub bounding_box: Option<[[f64; 3]; 2]>,
    /// From the highest dimension down, and then by number.
    pub groups: Vec<GroupSize>,
    /// `None` if no cell has one.
    pub quality: Option<Quality>,
}

impl Report {
    pub(super) fn new(bounding_box: Option<[[f64; 3]; 2]>) -> Self {
        Self { findings: Vec::new(), bounding_box, groups: Vec::new(), quality: None }
    }

    /// Whether no flaw is a [fault](Flaw::is_fault).
    pub fn is_sound(&self) -> bool {
        !self.findings.iter().any(|finding| finding.flaw.is_fault())
    }

    /// The cases of a flaw, if there are any.
    pub fn finding(&self, flaw: Flaw) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.flaw == flaw)
    }

    /// Counts one more case of a flaw, whose cells or point the caller adds.
    pub(super) fn note(&mut self, flaw: Flaw) -> &mut Finding {
        let place = self.findings.partition_point(|finding| finding.flaw < flaw);
        if self.finding(flaw).is_none() {
            let finding = Finding { flaw, count: 0, cells: Vec::new(), points: Vec::new() };
            self.findings.insert(place, finding);
        }

        self.findings[place].count += 1;
        &mut self.findings[place]
    }

    pub(super) fn note_cell(&mut self, flaw: Flaw, cell: impl Into<CellId>) -> Result<()> {
        memory::push(&mut self.note(flaw).cells, cell.into())
    }

    /// Sorts each list, and counts a cell once however often it was found.
    pub(super) fn put_in_order(&mut self) {
        for finding in &mut self.findings {
            finding.points.sort_unstable();
            finding.cells.sort_unstable();
            finding.cells.dedup();

            if finding.flaw == Flaw::Inverted {
                finding.count = finding.cells.len();
            }
        }
    }
}

impl Finding {
    fn words(&self) -> String {
        let one_or_more = |one, more| if self.count == 1 { one } else { more };
        let cells = one_or_more("cell", "cells");
        let vertices = one_or_more("vertex", "vertices");

        let dimension = self.cells.first().map_or(0, |cell| cell.cell_type.dimension());
        let sides = |of_dimension| match of_dimension {
            2 => one_or_more("face", "faces"),
            _ => one_or_more("edge", "edges"),
        };

        match self.flaw {
            Flaw::Inverted => format!("inverted {cells}"),
            Flaw::Flat => format!("flat {cells}"),
            Flaw::Duplicate => format!("duplicate {cells}"),
            Flaw::Overshared => format!("{} shared by more than two cells", sides(dimension - 1)),
            Flaw::Stray => {
                let belong = one_or_more("belongs", "belong");
                format!("boundary {} that {belong} to no cell", sides(dimension))
            }
            Flaw::Reversed => format!("{cells} running the other way round than most"),
            Flaw::Unused => format!("unused {vertices}"),
            Flaw::Coincident => format!("coincident {vertices}"),
        }
    }
}

impl Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}: ", self.count, self.words())?;

        let cells = self.cells.iter().map(|cell| (cell.cell_type.to_string(), cell.index));
        let points = self.points.iter().map(|&point| ("Vertices".to_owned(), point));

        let mut previous = None;
        for (table, index) in cells.chain(points).take(MOST_NAMED) {
            match &previous {
                None => write!(formatter, "{table} ")?,
                Some(previous) if *previous == table => formatter.write_str(", ")?,
                Some(_) => write!(formatter, "; {table} ")?,
            }

            write!(formatter, "{}", index + 1)?;
            previous = Some(table);
        }

        match (self.cells.len() + self.points.len()).saturating_sub(MOST_NAMED) {
            0 => Ok(()),
            more => write!(formatter, " and {more} more"),
        }
    }
}
