//! Making a surface element by element.

use std::collections::HashMap;

use super::surface::{NONE, PLAIN_LAYOUT};
use super::{Coefficients, Edge, Piece, Surface};
use crate::error::{Error, Result};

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
        self.surface.pieces.push([(in_s | in_t << 16) as u32, along_s, along_t, index(point)?]);
        Ok(())
    }

    /// Ends an element, given the edges of its bottom, right, top and left sides.
    pub fn end_element(&mut self, sides: [&[Edge]; 4]) -> Result<()> {
        let (surface, mut layout) = (&mut self.surface, [0; 5]);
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
        self.surface.validate().map_err(|(_, error)| Error::usage(error))?;
        Ok(self.surface)
    }

    fn vector(&mut self, values: &[f64]) -> Result<u32> {
        let end = index(self.surface.coefficients.len())?;
        Ok(*self
            .vectors
            .entry(values.iter().map(|value| value.to_bits()).collect())
            .or_insert_with(|| {
                self.surface.coefficients.extend(values);
                end
            }))
    }
}

fn index(value: usize) -> Result<u32> {
    let fits = u32::try_from(value).ok().filter(|&index| index != NONE);
    fits.ok_or_else(|| {
        Error::overflow(format_args!("{value} does not fit the format's 32-bit indices"))
    })
}
