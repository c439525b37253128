//! A surface's tables as the file has them, one for each block. This file owns `Tables`.
//!
//! `packing` fills them from a file's blocks, and `Builder` from a program's calls. Their indices
//! cannot be trusted until `validate` has seen them, so the look-ups here may find nothing.

use super::piece::{Coefficients, Piece};

// The name of the block that holds each table.
pub(super) const KIND: &str = "SRFTYPE";
pub(super) const COEFFICIENTS: &str = "VECDICT";
pub(super) const POINTS: &str = "PT3DW";
pub(super) const PIECES: &str = "2DPIECE";
pub(super) const LAYOUTS: &str = "LAYOUT";
pub(super) const NEIGHBOURS: &str = "EDGES";
pub(super) const INTERVALS: &str = "KNOTINT";
pub(super) const ELEMENTS: &str = "SHAPE";

/// In place of a neighbour, or of a piece's second vector.
pub(super) const NO_INDEX: u32 = u32::MAX;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Tables {
    pub(super) kind: String,
    /// Vectors and grids, end to end. Only the pieces say where each starts and how long it is.
    pub(super) coefficients: Vec<f64>,
    pub(super) points: Vec<[f64; 4]>,
    pub(super) pieces: Vec<PieceRow>,
    /// May be empty, if every element has the plain layout.
    pub(super) layouts: Vec<Layout>,
    /// The element across each edge.
    pub(super) neighbours: Vec<u32>,
    /// The knot interval of each edge. May be empty, which makes each of them 1.
    pub(super) intervals: Vec<f64>,
    pub(super) elements: Vec<ElementRow>,
}

/// An entry of `2DPIECE`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct PieceRow {
    pub(super) s_order: u16,
    pub(super) t_order: u16,
    /// Where the vector along s, or the whole grid, starts among the coefficients.
    pub(super) s_start: u32,
    /// Where the vector along t starts; [`NO_INDEX`] marks a whole grid.
    pub(super) t_start: u32,
    pub(super) point: u32,
}

/// An entry of `SHAPE`. An element's pieces and edges start where those of the one before end.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct ElementRow {
    pub(super) pieces_end: u32,
    pub(super) layout: u32,
    pub(super) edges_end: u32,
}

/// An entry of `LAYOUT`: where the bottom, right, top and left sides start among an element's
/// edges, and where the last ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Layout(pub(super) [u32; 5]);

impl Layout {
    /// One edge on each side, as wherever there is no T-junction.
    pub(super) const PLAIN: Self = Self([0, 1, 2, 3, 4]);

    pub(super) fn edge_count(self) -> u32 {
        self.0[4]
    }

    pub(super) fn has_edges_on_every_side(self) -> bool {
        self.0[0] == 0 && self.0.is_sorted_by(|start, end| start < end)
    }

    pub(super) fn edges_by_side(self) -> [usize; 4] {
        [0, 1, 2, 3].map(|side| (self.0[side + 1] - self.0[side]) as usize)
    }
}

impl Tables {
    pub(super) fn layout(&self, index: u32) -> Option<Layout> {
        // The format fixes the first layout, so it is known even without a `LAYOUT` block.
        if index == 0 {
            return Some(Layout::PLAIN);
        }
        self.layouts.get(index as usize).copied()
    }

    /// The piece that a row describes, unless its coefficients lie outside their table.
    pub(super) fn piece(&self, row: &PieceRow) -> Option<Piece<'_>> {
        let s_order = usize::from(row.s_order);
        let t_order = usize::from(row.t_order);

        let coefficients = if row.t_start == NO_INDEX {
            let grid = self.vector(row.s_start, s_order * t_order)?;
            Coefficients::Explicit(s_order, grid)
        } else {
            let along_s = self.vector(row.s_start, s_order)?;
            let along_t = self.vector(row.t_start, t_order)?;
            Coefficients::Product(along_s, along_t)
        };
        Some(Piece { point: row.point as usize, coefficients })
    }

    fn vector(&self, start: u32, length: usize) -> Option<&[f64]> {
        let rest = self.coefficients.get(start as usize..)?;
        rest.get(..length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_layout_counts_the_edges_of_each_side() {
        let junction_on_the_right = Layout([0, 1, 3, 4, 5]);

        assert_eq!(junction_on_the_right.edges_by_side(), [1, 2, 1, 1]);
        assert_eq!(junction_on_the_right.edge_count(), 5);
    }

    #[test]
    fn a_piece_without_a_second_vector_is_a_grid() {
        let tables = Tables { coefficients: vec![0.0, 1.0, 2.0, 3.0, 4.0], ..Tables::default() };
        let product = PieceRow { s_order: 2, t_order: 2, s_start: 1, t_start: 0, point: 0 };
        let grid = PieceRow { t_start: NO_INDEX, ..product };
        let past_the_end = PieceRow { s_start: 2, ..grid };

        let coefficients = |row| tables.piece(&row).map(|piece| piece.coefficients);
        assert_eq!(coefficients(product), Some(Coefficients::Product(&[1.0, 2.0], &[0.0, 1.0])));
        assert_eq!(coefficients(grid), Some(Coefficients::Explicit(2, &[1.0, 2.0, 3.0, 4.0])));
        assert_eq!(coefficients(past_the_end), None);
    }
}
