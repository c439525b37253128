//! The groups that cells are in. A cell's reference is the number of its first group, or 0.

use std::ops::Range;

/// The name of a group. Its number is unique only among the groups of its dimension.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// That of its cells, from 0 to 3.
    pub dimension: usize,
    /// The reference of its cells.
    pub number: i64,
    /// Its name.
    pub name: String,
}

impl Group {
    /// A named group.
    pub fn new(dimension: usize, number: i64, name: impl Into<String>) -> Self {
        Self { dimension, number, name: name.into() }
    }
}

/// Says that a run of cells is in further groups than that of their reference.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Membership {
    /// The cells, counted from 0 among those of their type.
    pub cells: Range<usize>,
    /// The numbers of the further groups.
    pub groups: Vec<i64>,
}

impl Membership {
    /// Puts these cells into these groups.
    pub fn new(cells: Range<usize>, groups: Vec<i64>) -> Self {
        Self { cells, groups }
    }
}
