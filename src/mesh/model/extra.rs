//! A table of a file that the model has no place for. This file owns `Extra` and its `Links`.
//!
//! A conversion leaves such a table out. But two files of one format can be compared on it, if it
//! is known how it names the points and cells.

use std::fmt::{self, Display};

use super::cell_type::CellType;
use super::rows::Rows;

/// What a row can be about, and what an index can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Carrier {
    Points,
    Cells(CellType),
}

impl Carrier {
    pub(crate) fn cell_type(self) -> Option<CellType> {
        match self {
            Self::Points => None,
            Self::Cells(cell_type) => Some(cell_type),
        }
    }
}

/// In the plural, as messages count them.
impl Display for Carrier {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Points => formatter.write_str("Vertices"),
            Self::Cells(cell_type) => cell_type.fmt(formatter),
        }
    }
}

/// How a table depends on the numbering of a mesh.
#[derive(Clone, Debug, Default)]
pub(crate) struct Links {
    /// What it has one row for each of.
    pub(crate) rows: Option<Carrier>,
    /// What each of its first columns names, counted from 1.
    pub(crate) columns: Vec<Option<Carrier>>,
}

pub(crate) struct Extra {
    pub(crate) name: &'static str,
    pub(crate) rows: Rows,
    /// `None` if they are not known.
    pub(crate) links: Option<Links>,
    /// Whether a binary file of its format has no place for it.
    pub(crate) is_only_for_text: bool,
    /// The words in which the source names it as left out.
    pub(crate) what: String,
}
