//! A valid surface, and access to it by element. This file owns `Surface`, `Element` and `Edge`.
//!
//! `Document` and `Builder` hand in tables, which become a surface only if they pass `validate`.
//! An element is a view that looks up its pieces and edges there. `bezier` computes with it.

use std::ops::Range;

use super::piece::Piece;
use super::tables::{ElementRow, NO_INDEX, PieceRow, Tables};
use super::validate::{Flaw, validate};
use crate::error::{Error, Result};

/// A valid surface.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Surface {
    tables: Tables,
}

impl Surface {
    pub(super) fn from_tables(tables: Tables) -> Result<Self, Flaw> {
        validate(&tables)?;
        Ok(Self { tables })
    }

    pub(super) fn tables(&self) -> &Tables {
        &self.tables
    }

    /// Such as "tspline-g0".
    pub fn kind(&self) -> &str {
        &self.tables.kind
    }

    /// The control points as x, y and z times the weight, and the weight. All zero means unused.
    pub fn points(&self) -> &[[f64; 4]] {
        &self.tables.points
    }

    /// The elements.
    pub fn elements(&self) -> impl ExactSizeIterator<Item = Element<'_>> {
        let tables = &self.tables;
        (0..tables.elements.len()).map(move |index| Element { tables, index })
    }

    /// One element.
    pub fn element(&self, index: usize) -> Result<Element<'_>> {
        let count = self.tables.elements.len();
        if index >= count {
            let message = format!("there are {count} elements, so none has the index {index}");
            return Err(Error::usage(message));
        }

        Ok(Element { tables: &self.tables, index })
    }
}

/// A part of an element's side. A side has several where T-junctions meet it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    /// The element across it; `None` on the surface's border.
    pub neighbour: Option<usize>,
    /// Its knot interval.
    pub interval: f64,
}

impl Edge {
    /// On the border, with the interval 1.
    pub const OPEN: Self = Self { neighbour: None, interval: 1.0 };
}

/// One element of a surface.
#[derive(Clone, Copy, Debug)]
pub struct Element<'a> {
    pub(super) tables: &'a Tables,
    pub(super) index: usize,
}

impl<'a> Element<'a> {
    /// The pieces, one for each control point that bears on the element.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = Piece<'a>> + Clone + use<'a> {
        let tables = self.tables;
        self.piece_rows().iter().map(|row| tables.piece(row).expect("the surface is valid"))
    }

    /// One piece.
    pub fn piece(&self, index: usize) -> Option<Piece<'a>> {
        let row = self.piece_rows().get(index)?;
        self.tables.piece(row)
    }

    /// The edges of the bottom, right, top and left sides.
    pub fn sides(&self) -> [Vec<Edge>; 4] {
        let mut edges = self.edges();
        self.edge_counts().map(|count| edges.by_ref().take(count).collect())
    }

    /// How many edges each of those sides has.
    pub(crate) fn edge_counts(&self) -> [usize; 4] {
        let layout = self.tables.layout(self.row().layout).expect("the surface is valid");
        layout.edges_by_side()
    }

    /// The edges, side after side.
    pub(crate) fn edges(&self) -> impl ExactSizeIterator<Item = Edge> + use<'a> {
        let tables = self.tables;
        self.edge_range().map(|index| edge(tables, index))
    }

    fn row(&self) -> ElementRow {
        self.tables.elements[self.index]
    }

    /// The file gives only where an element's pieces and edges end. This row has their starts.
    fn previous_row(&self) -> ElementRow {
        if self.index == 0 {
            return ElementRow::default();
        }
        self.tables.elements[self.index - 1]
    }

    fn piece_rows(&self) -> &'a [PieceRow] {
        let start = self.previous_row().pieces_end as usize;
        let end = self.row().pieces_end as usize;
        &self.tables.pieces[start..end]
    }

    fn edge_range(&self) -> Range<usize> {
        let start = self.previous_row().edges_end as usize;
        let end = self.row().edges_end as usize;
        start..end
    }
}

fn edge(tables: &Tables, index: usize) -> Edge {
    let across = tables.neighbours[index];
    let neighbour = if across == NO_INDEX { None } else { Some(across as usize) };

    // Without a `KNOTINT` block, every interval is 1.
    let interval = tables.intervals.get(index).copied().unwrap_or(1.0);

    Edge { neighbour, interval }
}
