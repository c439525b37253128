//! Making a surface element by element. This file owns `Builder`.
//!
//! Pieces and edges go straight into the tables that the file will have. Their indices are checked
//! only at the end, since an edge may name an element that is still to come.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::piece::{Coefficients, Piece};
use super::surface::{Edge, Surface};
use super::tables::{ElementRow, Layout, NO_INDEX, PieceRow, Tables};
use crate::error::{Error, ErrorKind, Result};
use crate::memory;

/// A surface being made. Equal coefficient vectors and equal layouts are stored once.
#[derive(Debug)]
pub struct Builder {
    tables: Tables,
    /// Where each vector starts, by its bits, since reals cannot be hashed.
    vector_starts: HashMap<Vec<u64>, u32>,
    layout_indices: HashMap<Layout, u32>,
}

impl Builder {
    /// Starts a surface of a kind, such as "tspline-g0", with its homogeneous control points.
    pub fn new(kind: &str, points: Vec<[f64; 4]>) -> Self {
        // A reader would take a zero for the end of the text.
        let kind = kind.replace('\0', " ");

        // The format has the plain layout first, whether or not an element uses it.
        let layouts = vec![Layout::PLAIN];
        let layout_indices = HashMap::from([(Layout::PLAIN, 0)]);

        let tables = Tables { kind, points, layouts, ..Tables::default() };
        Self { tables, vector_starts: HashMap::new(), layout_indices }
    }

    /// Adds a piece to the element being made.
    pub fn add_piece(&mut self, Piece { point, coefficients }: Piece<'_>) -> Result<()> {
        let Some([s_order, t_order]) = storable_orders(coefficients) else {
            return Err(Error::usage("a piece needs a whole grid, with orders from 1 to 65535"));
        };

        let [s_start, t_start] = match coefficients {
            Coefficients::Product(along_s, along_t) => {
                [self.store_vector(along_s)?, self.store_vector(along_t)?]
            }
            Coefficients::Explicit(_, grid) => [self.store_vector(grid)?, NO_INDEX],
        };

        let row = PieceRow { s_order, t_order, s_start, t_start, point: to_index(point)? };
        memory::push(&mut self.tables.pieces, row)
    }

    /// Ends an element, given the edges of its bottom, right, top and left sides.
    pub fn end_element(&mut self, sides: [&[Edge]; 4]) -> Result<()> {
        let edge_count = sides.iter().map(|edges| edges.len()).sum();
        self.reserve_element(edge_count)?;

        let mut side_starts = [0; 5];
        for (side, edges) in sides.into_iter().enumerate() {
            side_starts[side + 1] = to_index(side_starts[side] as usize + edges.len())?;
            for edge in edges {
                self.store_edge(edge)?;
            }
        }

        let layout = self.store_layout(Layout(side_starts));
        let pieces_end = to_index(self.tables.pieces.len())?;
        let edges_end = to_index(self.tables.neighbours.len())?;
        self.tables.elements.push(ElementRow { pieces_end, layout, edges_end });
        Ok(())
    }

    /// Validates the surface.
    pub fn finish(self) -> Result<Surface> {
        match Surface::from_tables(self.tables) {
            Ok(surface) => Ok(surface),
            Err(flaw) if flaw.error.kind() == ErrorKind::Limit => Err(flaw.error),
            // What would be damage in a file is the caller's mistake here.
            Err(flaw) => Err(Error::usage(flaw.error)),
        }
    }

    /// With the room taken first, a lack of memory leaves no half of an element.
    fn reserve_element(&mut self, edge_count: usize) -> Result<()> {
        memory::reserve(&mut self.tables.neighbours, edge_count)?;
        memory::reserve(&mut self.tables.intervals, edge_count)?;
        memory::reserve(&mut self.tables.layouts, 1)?;
        memory::reserve(&mut self.tables.elements, 1)?;
        memory::reserve_map(&mut self.layout_indices, 1)
    }

    fn store_edge(&mut self, edge: &Edge) -> Result<()> {
        let neighbour = match edge.neighbour {
            Some(element) => to_index(element)?,
            None => NO_INDEX,
        };

        self.tables.neighbours.push(neighbour);
        self.tables.intervals.push(edge.interval);
        Ok(())
    }

    /// Adds a layout unless it is known, and returns its index.
    fn store_layout(&mut self, layout: Layout) -> u32 {
        match self.layout_indices.entry(layout) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(place) => {
                let index = self.tables.layouts.len() as u32;
                self.tables.layouts.push(layout);
                *place.insert(index)
            }
        }
    }

    /// Adds a vector unless it is known, and returns where it starts.
    fn store_vector(&mut self, values: &[f64]) -> Result<u32> {
        let start = to_index(self.tables.coefficients.len())?;
        let bits = memory::collect(values.iter().map(|value| value.to_bits()))?;

        match memory::entry(&mut self.vector_starts, bits)? {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(place) => {
                memory::extend_from_slice(&mut self.tables.coefficients, values)?;
                Ok(*place.insert(start))
            }
        }
    }
}

/// The orders in s and t, if the coefficients fill a grid and each order fits the file's 16 bits.
fn storable_orders(coefficients: Coefficients<'_>) -> Option<[u16; 2]> {
    let [s_order, t_order] = coefficients.orders();
    if s_order == 0 || t_order == 0 {
        return None;
    }
    if let Coefficients::Explicit(_, grid) = coefficients
        && grid.len() != s_order * t_order
    {
        return None;
    }

    Some([u16::try_from(s_order).ok()?, u16::try_from(t_order).ok()?])
}

/// An index as the file has it, where the largest value stands for none.
fn to_index(value: usize) -> Result<u32> {
    if value >= NO_INDEX as usize {
        let message = format!("{value} does not fit the format's 32-bit indices");
        return Err(Error::overflow(message));
    }
    Ok(value as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_vectors_and_layouts_are_stored_once() {
        let piece = Piece { point: 0, coefficients: Coefficients::Product(&[1.0], &[1.0]) };
        let one: &[Edge] = &[Edge::OPEN];
        let two: &[Edge] = &[Edge::OPEN; 2];

        let mut builder = Builder::new("tspline-g0", vec![[0.0, 0.0, 0.0, 1.0]]);
        for _ in 0..2 {
            builder.add_piece(piece).unwrap();
            builder.end_element([one, two, one, one]).unwrap();
        }
        let surface = builder.finish().unwrap();

        assert_eq!(surface.tables().coefficients, [1.0]);
        assert_eq!(surface.tables().layouts, [Layout::PLAIN, Layout([0, 1, 3, 4, 5])]);
        assert_eq!(surface.element(1).unwrap().sides(), [one, two, one, one]);
    }

    #[test]
    fn only_a_whole_grid_can_be_stored() {
        assert_eq!(storable_orders(Coefficients::Explicit(2, &[0.0; 6])), Some([2, 3]));
        assert_eq!(storable_orders(Coefficients::Explicit(2, &[0.0; 5])), None);
        assert_eq!(storable_orders(Coefficients::Product(&[], &[1.0])), None);
    }
}
