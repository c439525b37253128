//! What a `.vtu` file holds. This file owns `Grid`, whose arrays are either read or to be written.

use std::fmt::{self, Display};

use super::array::Array;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Version {
    pub(crate) major: u32,
    pub(crate) minor: u32,
}

impl Display for Version {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}.{}", self.major, self.minor)
    }
}

#[derive(Debug)]
pub(crate) struct Grid<Values> {
    pub(crate) version: Version,
    /// Whether it says how its prisms run, on which VTK's releases disagree.
    pub(crate) has_prism_remark: bool,
    /// The arrays that belong to no point or cell.
    pub(crate) field_data: Vec<Values>,
    pub(crate) pieces: Vec<Piece<Values>>,
}

/// A part of a grid. Each numbers its points from 0.
#[derive(Debug)]
pub(crate) struct Piece<Values> {
    pub(crate) points: u64,
    pub(crate) cells: u64,
    /// A piece without points need not have these.
    pub(crate) coordinates: Option<Values>,
    /// `connectivity`, `offsets`, `types`, and those for the faces of polyhedra.
    pub(crate) topology: Vec<Values>,
    pub(crate) point_data: Data<Values>,
    pub(crate) cell_data: Data<Values>,
}

/// The arrays on the points or on the cells.
#[derive(Debug)]
pub(crate) struct Data<Values> {
    pub(crate) arrays: Vec<Values>,
    /// Roles such as `Scalars`, each with the name of the array that has it.
    pub(crate) roles: Vec<(String, String)>,
}

impl Piece<Array> {
    pub(crate) fn topology(&self, name: &str) -> Option<&Array> {
        self.topology.iter().find(|array| array.name == name)
    }
}
