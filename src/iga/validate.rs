//! The rules that a surface's tables must keep. This file owns `Flaw`.
//!
//! They are those that Autodesk's own reader enforces. Tables that pass become a `Surface`, whose
//! methods then follow every index without a further check.

use std::collections::HashSet;
use std::fmt::Display;

use super::tables::{
    COEFFICIENTS, ELEMENTS, ElementRow, INTERVALS, LAYOUTS, Layout, NEIGHBOURS, NO_INDEX, PIECES,
    POINTS, Tables,
};
use crate::error::{Error, Result};
use crate::memory;

/// An error with the name of the block at fault, from which a document finds its place in the file.
#[derive(Debug)]
pub(super) struct Flaw {
    pub(super) block: &'static str,
    pub(super) error: Error,
}

impl Flaw {
    pub(super) fn damaged(block: &'static str, message: impl Display) -> Self {
        Self { block, error: Error::damaged(message) }
    }
}

/// Fails at the first entry that breaks a rule.
pub(super) fn validate(tables: &Tables) -> Result<(), Flaw> {
    check_coefficients(&tables.coefficients)?;
    check_points(&tables.points)?;
    check_pieces(tables)?;
    check_layouts(&tables.layouts)?;
    check_neighbours(tables)?;
    check_intervals(tables)?;
    check_elements(tables)
}

fn check_coefficients(coefficients: &[f64]) -> Result<(), Flaw> {
    if let Some(index) = coefficients.iter().position(|value| !value.is_finite()) {
        return Err(Flaw::damaged(COEFFICIENTS, format_args!("coefficient {index} is not finite")));
    }
    Ok(())
}

/// A weight may be 0, since a point of four zeros marks one that is not used.
fn check_points(points: &[[f64; 4]]) -> Result<(), Flaw> {
    for (index, point) in points.iter().enumerate() {
        if !point.iter().all(|value| value.is_finite()) {
            return Err(Flaw::damaged(POINTS, format_args!("point {index} is not finite")));
        }
    }
    Ok(())
}

fn check_pieces(tables: &Tables) -> Result<(), Flaw> {
    for (index, row) in tables.pieces.iter().enumerate() {
        let flaw = |cause: &str| Flaw::damaged(PIECES, format_args!("piece {index} {cause}"));

        let Some(piece) = tables.piece(row) else {
            return Err(flaw("has coefficients outside VECDICT"));
        };
        if piece.point >= tables.points.len() {
            return Err(flaw("names a control point that does not exist"));
        }
        if piece.coefficients.orders().contains(&0) {
            return Err(flaw("has the order 0"));
        }
    }
    Ok(())
}

fn check_layouts(layouts: &[Layout]) -> Result<(), Flaw> {
    let mut seen = HashSet::new();
    memory::reserve_set(&mut seen, layouts.len())
        .map_err(|error| Flaw { block: LAYOUTS, error })?;

    for (index, &layout) in layouts.iter().enumerate() {
        let flaw = |cause: &str| Flaw::damaged(LAYOUTS, format_args!("layout {index} {cause}"));

        if index == 0 && layout != Layout::PLAIN {
            return Err(flaw("is not the one with an edge on each side"));
        }
        if !layout.has_edges_on_every_side() {
            return Err(flaw("has a side without an edge"));
        }

        let is_new = seen.insert(layout);
        if !is_new {
            return Err(flaw("repeats an earlier one"));
        }
    }
    Ok(())
}

fn check_neighbours(tables: &Tables) -> Result<(), Flaw> {
    for (index, &element) in tables.neighbours.iter().enumerate() {
        if element != NO_INDEX && element as usize >= tables.elements.len() {
            let message = format!("edge {index} names an element that does not exist");
            return Err(Flaw::damaged(NEIGHBOURS, message));
        }
    }
    Ok(())
}

fn check_intervals(tables: &Tables) -> Result<(), Flaw> {
    for (index, &interval) in tables.intervals.iter().enumerate() {
        if interval < 0.0 || !interval.is_finite() {
            let message = format!("interval {index} is negative or not finite");
            return Err(Flaw::damaged(INTERVALS, message));
        }
    }

    // Intervals that are left out are all 1. That is not assumed where there are T-junctions,
    // since the intervals then say where along a side its edges meet.
    let has_junctions = tables.layouts.len() > 1;
    if tables.intervals.is_empty() && !has_junctions {
        return Ok(());
    }

    let intervals = tables.intervals.len();
    let edges = tables.neighbours.len();
    if intervals != edges {
        let message = format!("it has {intervals} intervals for {edges} edges");
        return Err(Flaw::damaged(INTERVALS, message));
    }
    Ok(())
}

fn check_elements(tables: &Tables) -> Result<(), Flaw> {
    let piece_count = tables.pieces.len();
    let edge_count = tables.neighbours.len();

    let mut previous = ElementRow::default();
    for (index, &row) in tables.elements.iter().enumerate() {
        let flaw = |cause: &str| Flaw::damaged(ELEMENTS, format_args!("element {index} {cause}"));

        if row.pieces_end < previous.pieces_end || row.pieces_end as usize > piece_count {
            return Err(flaw("has its pieces out of order or outside 2DPIECE"));
        }
        if row.edges_end < previous.edges_end || row.edges_end as usize > edge_count {
            return Err(flaw("has its edges out of order or outside EDGES"));
        }

        let Some(layout) = tables.layout(row.layout) else {
            return Err(flaw("names a layout that does not exist"));
        };
        if layout.edge_count() != row.edges_end - previous.edges_end {
            return Err(flaw("does not have as many edges as its layout"));
        }

        previous = row;
    }

    if previous.pieces_end as usize != piece_count || previous.edges_end as usize != edge_count {
        return Err(Flaw::damaged(ELEMENTS, "its elements do not use all pieces and edges"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::super::tables::PieceRow;
    use super::*;

    /// One element of one constant piece, without the two optional tables.
    fn smallest() -> Tables {
        Tables {
            coefficients: vec![1.0],
            points: vec![[0.0, 0.0, 0.0, 1.0]],
            pieces: vec![PieceRow { s_order: 1, t_order: 1, s_start: 0, t_start: 0, point: 0 }],
            neighbours: vec![NO_INDEX; 4],
            elements: vec![ElementRow { pieces_end: 1, layout: 0, edges_end: 4 }],
            ..Tables::default()
        }
    }

    fn refusal(damage: impl FnOnce(&mut Tables)) -> String {
        let mut tables = smallest();
        damage(&mut tables);

        let flaw = validate(&tables).unwrap_err();
        format!("{}: {}", flaw.block, flaw.error)
    }

    #[test]
    fn layouts_and_intervals_may_be_left_out() {
        assert!(validate(&smallest()).is_ok());
    }

    #[test]
    fn a_junction_needs_intervals() {
        let layouts = vec![Layout::PLAIN, Layout([0, 2, 3, 4, 5])];

        let message = refusal(|tables| tables.layouts = layouts);
        assert_eq!(message, "KNOTINT: it has 0 intervals for 4 edges");
    }

    #[test]
    fn each_index_must_name_an_entry() {
        let point = refusal(|tables| tables.pieces[0].point = 1);
        assert_eq!(point, "2DPIECE: piece 0 names a control point that does not exist");

        let neighbour = refusal(|tables| tables.neighbours[2] = 1);
        assert_eq!(neighbour, "EDGES: edge 2 names an element that does not exist");

        let layout = refusal(|tables| tables.elements[0].layout = 1);
        assert_eq!(layout, "SHAPE: element 0 names a layout that does not exist");
    }

    #[test]
    fn no_piece_may_be_left_over() {
        let message = refusal(|tables| tables.elements[0].pieces_end = 0);
        assert_eq!(message, "SHAPE: its elements do not use all pieces and edges");
    }
}
