//! Making a surface element by element.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::surface::{NONE, PLAIN_LAYOUT};
use super::{Coefficients, Edge, Piece, Surface};
use crate::error::{Error, ErrorKind, Result};
use crate::memory;

/// A surface being made. Equal coefficient vectors and equal layouts are stored once.
#[derive(Debug)]
pub struct Builder {
    surface: Surface,
    /// Where each vector starts, by its bits.
    vectors: HashMap<Vec<u64>, u32>,
    layouts: HashMap<[u32; 5], u32>,
}

impl Builder {
    /// Starts a surface of a kind, such as "tspline-g0", with its homogeneous control points.
    pub fn new(kind: &str, points: Vec<[f64; 4]>) -> Self {
        let surface = Surface {
            kind: kind.replace('\0', " "),
            points,
            layouts: vec![PLAIN_LAYOUT],
            ..Surface::default()
        };
        Self { surface, vectors: HashMap::new(), layouts: HashMap::from([(PLAIN_LAYOUT, 0)]) }
    }

    /// Adds a piece to the element being made.
    pub fn add_piece(&mut self, Piece { point, coefficients }: Piece<'_>) -> Result<()> {
        let [in_s, in_t] = coefficients.orders();
        let is_whole =
            !matches!(coefficients, Coefficients::Explicit(_, grid) if grid.len() != in_s * in_t);
        if !is_whole || [in_s, in_t].iter().any(|order| !(1..=0xffff).contains(order)) {
            return Err(Error::usage("a piece needs a whole grid, with orders from 1 to 65535"));
        }
        let (along_s, along_t) = match coefficients {
            Coefficients::Product(along_s, along_t) => {
                (self.vector(along_s)?, self.vector(along_t)?)
            }
            Coefficients::Explicit(_, grid) => (self.vector(grid)?, NONE),
        };
        let piece = [(in_s | in_t << 16) as u32, along_s, along_t, index(point)?];
        memory::push(&mut self.surface.pieces, piece)
    }

    /// Ends an element, given the edges of its bottom, right, top and left sides.
    pub fn end_element(&mut self, sides: [&[Edge]; 4]) -> Result<()> {
        // With the room taken first, a lack of memory leaves no half of an element.
        let surface = &mut self.surface;
        let edge_count = sides.iter().map(|edges| edges.len()).sum();
        memory::reserve(&mut surface.neighbours, edge_count)?;
        memory::reserve(&mut surface.intervals, edge_count)?;
        memory::reserve(&mut surface.layouts, 1)?;
        memory::reserve(&mut surface.elements, 1)?;
        memory::reserve_map(&mut self.layouts, 1)?;

        let mut layout = [0; 5];
        for (side, edges) in sides.iter().enumerate() {
            layout[side + 1] = index(layout[side] as usize + edges.len())?;
            for edge in *edges {
                surface.neighbours.push(edge.neighbour.map_or(Ok(NONE), index)?);
                surface.intervals.push(edge.interval);
            }
        }
        let number = *self.layouts.entry(layout).or_insert(surface.layouts.len() as u32);
        surface.layouts.extend((number as usize == surface.layouts.len()).then_some(layout));
        surface.elements.push([
            index(surface.pieces.len())?,
            number,
            index(surface.neighbours.len())?,
        ]);
        Ok(())
    }

    /// Validates the surface.
    pub fn finish(self) -> Result<Surface> {
        self.surface.validate().map_err(|(_, error)| match error.kind() {
            ErrorKind::Limit => error,
            _ => Error::usage(error),
        })?;
        Ok(self.surface)
    }

    fn vector(&mut self, values: &[f64]) -> Result<u32> {
        let end = index(self.surface.coefficients.len())?;
        let bits = memory::collect(values.iter().map(|value| value.to_bits()))?;

        match memory::entry(&mut self.vectors, bits)? {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(place) => {
                memory::extend_from_slice(&mut self.surface.coefficients, values)?;
                Ok(*place.insert(end))
            }
        }
    }
}

fn index(value: usize) -> Result<u32> {
    let fits = u32::try_from(value).ok().filter(|&index| index != NONE);
    fits.ok_or_else(|| {
        Error::overflow(format_args!("{value} does not fit the format's 32-bit indices"))
    })
}
