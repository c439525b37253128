//! A surface: its tables as the file has them, their validation, and access by element.

use std::collections::HashSet;
use std::ops::Range;

use super::{Block, Tag};
use crate::error::{Error, Result};
use crate::memory;

/// In place of a neighbour, or of a piece's second vector.
pub(super) const NONE: u32 = u32::MAX;

pub(super) const PLAIN_LAYOUT: [u32; 5] = [0, 1, 2, 3, 4];

const BLOCKS: [&str; 8] =
    ["SRFTYPE", "VECDICT", "PT3DW", "2DPIECE", "LAYOUT", "EDGES", "KNOTINT", "SHAPE"];

/// The block at fault, and the cause.
pub(super) type Flaw = (&'static str, Error);

/// A valid surface.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Surface {
    pub(super) kind: String,
    pub(super) coefficients: Vec<f64>,
    pub(super) points: Vec<[f64; 4]>,
    /// Both orders, the starts of the two vectors, and the control point.
    pub(super) pieces: Vec<[u32; 4]>,
    pub(super) layouts: Vec<[u32; 5]>,
    pub(super) neighbours: Vec<u32>,
    pub(super) intervals: Vec<f64>,
    /// The end of its pieces, its layout, and the end of its edges.
    pub(super) elements: Vec<[u32; 3]>,
}

/// The Bernstein coefficients of one control point's influence over one element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coefficients<'a> {
    /// The product of a vector along s and one along t.
    Product(&'a [f64], &'a [f64]),
    /// The order in s, and a whole grid in which s runs fastest.
    Explicit(usize, &'a [f64]),
}

impl Coefficients<'_> {
    /// How many coefficients there are along s and along t: each degree plus one.
    pub fn orders(&self) -> [usize; 2] {
        match *self {
            Self::Product(along_s, along_t) => [along_s.len(), along_t.len()],
            Self::Explicit(order, grid) => [order, grid.len().checked_div(order).unwrap_or(0)],
        }
    }

    /// The whole grid, with s running fastest.
    pub fn grid(&self) -> Vec<f64> {
        match *self {
            Self::Product(along_s, along_t) => {
                along_t.iter().flat_map(|t| along_s.iter().map(move |s| s * t)).collect()
            }
            Self::Explicit(_, grid) => grid.to_vec(),
        }
    }
}

/// One control point's influence over one element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece<'a> {
    /// The control point.
    pub point: usize,
    /// Its polynomial.
    pub coefficients: Coefficients<'a>,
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
    pub(super) surface: &'a Surface,
    pub(super) index: usize,
}

impl Surface {
    /// Such as "tspline-g0".
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// The control points as x, y and z times the weight, and the weight. All zero means unused.
    pub fn points(&self) -> &[[f64; 4]] {
        &self.points
    }

    /// The elements.
    pub fn elements(&self) -> impl ExactSizeIterator<Item = Element<'_>> {
        (0..self.elements.len()).map(|index| Element { surface: self, index })
    }

    /// One element.
    pub fn element(&self, index: usize) -> Result<Element<'_>> {
        let missing = || {
            Error::usage(format_args!(
                "there are {} elements, so none has the index {index}",
                self.elements.len()
            ))
        };
        (index < self.elements.len())
            .then_some(Element { surface: self, index })
            .ok_or_else(missing)
    }

    pub(super) fn has_block(tag: Tag) -> bool {
        BLOCKS.iter().any(|name| name.as_bytes() == tag.name())
    }

    /// The surface of the blocks from one `SRFTYPE` up to the next.
    pub(super) fn from_blocks(blocks: &[Block]) -> Result<Self, Flaw> {
        let find = |name: &'static str| {
            let mut found = blocks.iter().filter(|block| block.tag.name() == name.as_bytes());
            match (found.next(), found.next()) {
                (Some(block), None) => Ok((name, &block.bytes[..])),
                (Some(_), Some(_)) => Err((name, Error::damaged("the surface has it twice"))),
                (None, _) if ["LAYOUT", "KNOTINT"].contains(&name) => Ok((name, &[][..])),
                (None, _) => {
                    Err((name, Error::damaged("the surface lacks it; the file may be cut short")))
                }
            }
        };
        let kind = find("SRFTYPE")?.1.split(|&byte| byte == 0).next().unwrap_or_default();
        let surface = Self {
            kind: crate::text::try_decode(kind).map_err(|error| ("SRFTYPE", error))?,
            coefficients: rows::<_, 8, 1>(find("VECDICT")?, f64::from_le_bytes)?.into_flattened(),
            points: rows(find("PT3DW")?, f64::from_le_bytes)?,
            pieces: rows(find("2DPIECE")?, u32::from_le_bytes)?,
            layouts: rows(find("LAYOUT")?, u32::from_le_bytes)?,
            neighbours: rows::<_, 4, 1>(find("EDGES")?, u32::from_le_bytes)?.into_flattened(),
            intervals: rows::<_, 8, 1>(find("KNOTINT")?, f64::from_le_bytes)?.into_flattened(),
            elements: rows(find("SHAPE")?, u32::from_le_bytes)?,
        };
        surface.validate().map(|()| surface)
    }

    pub(super) fn to_blocks(&self) -> Result<Vec<Block>> {
        let reals = |values: &[f64]| packed(values, f64::to_le_bytes);
        let integers = |values: &[u32]| packed(values, u32::to_le_bytes);
        let contents = [
            // Autodesk's files have no terminator, and their reader would take one for a letter.
            memory::copied(self.kind.as_bytes())?,
            reals(&self.coefficients)?,
            reals(self.points.as_flattened())?,
            integers(self.pieces.as_flattened())?,
            integers(self.layouts.as_flattened())?,
            integers(&self.neighbours)?,
            reals(&self.intervals)?,
            integers(self.elements.as_flattened())?,
        ];

        let block = |(name, bytes): (&str, Vec<u8>)| {
            Ok(Block { tag: Tag::new(name.as_bytes())?, id: 0, bytes })
        };
        BLOCKS.into_iter().zip(contents).map(block).collect()
    }

    pub(super) fn validate(&self) -> Result<(), Flaw> {
        each("VECDICT", "coefficient", &self.coefficients, |value| {
            (!value.is_finite()).then_some("is not finite")
        })?;
        each("PT3DW", "point", &self.points, |point| {
            (!point.iter().all(|value| value.is_finite())).then_some("is not finite")
        })?;
        each("2DPIECE", "piece", &self.pieces, |piece| match self.piece(piece) {
            None => Some("has coefficients outside VECDICT"),
            Some(piece) if piece.point >= self.points.len() => {
                Some("names a control point that does not exist")
            }
            Some(piece) => piece.coefficients.orders().contains(&0).then_some("has the order 0"),
        })?;
        let mut seen = HashSet::new();
        memory::reserve_set(&mut seen, self.layouts.len()).map_err(|error| ("LAYOUT", error))?;
        each("LAYOUT", "layout", &self.layouts, |layout| match layout {
            _ if seen.is_empty() && *layout != PLAIN_LAYOUT => {
                Some("is not the one with an edge on each side")
            }
            _ if layout[0] != 0 || !layout.is_sorted_by(|first, second| first < second) => {
                Some("has a side without an edge")
            }
            _ => (!seen.insert(*layout)).then_some("repeats an earlier one"),
        })?;
        let is_known = |element: u32| element == NONE || (element as usize) < self.elements.len();
        each("EDGES", "edge", &self.neighbours, |&element| {
            (!is_known(element)).then_some("names an element that does not exist")
        })?;
        each("KNOTINT", "interval", &self.intervals, |value| {
            (!(0.0..f64::INFINITY).contains(value)).then_some("is negative or not finite")
        })?;
        if self.intervals.len() != self.neighbours.len()
            && (!self.intervals.is_empty() || self.layouts.len() > 1)
        {
            return Err((
                "KNOTINT",
                Error::damaged(format_args!(
                    "it has {} intervals for {} edges",
                    self.intervals.len(),
                    self.neighbours.len()
                )),
            ));
        }
        let mut ends = [0, 0];
        each("SHAPE", "element", &self.elements, |&[pieces, layout, edges]| {
            let [first_piece, first_edge] = std::mem::replace(&mut ends, [pieces, edges]);
            match self.layout(layout) {
                _ if pieces < first_piece || pieces as usize > self.pieces.len() => {
                    Some("has its pieces out of order or outside 2DPIECE")
                }
                _ if edges < first_edge || edges as usize > self.neighbours.len() => {
                    Some("has its edges out of order or outside EDGES")
                }
                None => Some("names a layout that does not exist"),
                Some(layout) => (layout[4] != edges - first_edge)
                    .then_some("does not have as many edges as its layout"),
            }
        })?;
        match ends.map(|end| end as usize) == [self.pieces.len(), self.neighbours.len()] {
            true => Ok(()),
            false => Err(("SHAPE", Error::damaged("its elements do not use all pieces and edges"))),
        }
    }

    fn layout(&self, index: u32) -> Option<[u32; 5]> {
        if index == 0 { Some(PLAIN_LAYOUT) } else { self.layouts.get(index as usize).copied() }
    }

    fn piece(&self, &[orders, along_s, along_t, point]: &[u32; 4]) -> Option<Piece<'_>> {
        let vector =
            |start: u32, length: usize| self.coefficients.get(start as usize..)?.get(..length);
        let (in_s, in_t) = ((orders & 0xffff) as usize, (orders >> 16) as usize);
        let coefficients = match along_t {
            NONE => Coefficients::Explicit(in_s, vector(along_s, in_s * in_t)?),
            _ => Coefficients::Product(vector(along_s, in_s)?, vector(along_t, in_t)?),
        };
        Some(Piece { point: point as usize, coefficients })
    }
}

impl<'a> Element<'a> {
    /// From the end of the previous element's to the end of this one's, in a column of `SHAPE`.
    fn range(&self, column: usize) -> Range<usize> {
        let end = |index: usize| self.surface.elements[index][column] as usize;
        self.index.checked_sub(1).map_or(0, end)..end(self.index)
    }

    /// The pieces, one for each control point that bears on the element.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = Piece<'a>> + Clone + use<'a> {
        let surface = self.surface;
        surface.pieces[self.range(0)]
            .iter()
            .map(|piece| surface.piece(piece).expect("the surface is valid"))
    }

    /// One piece.
    pub fn piece(&self, index: usize) -> Option<Piece<'a>> {
        self.surface.piece(self.surface.pieces[self.range(0)].get(index)?)
    }

    /// The edges of the bottom, right, top and left sides.
    pub fn sides(&self) -> [Vec<Edge>; 4] {
        let mut edges = self.edges();
        self.edge_counts().map(|count| edges.by_ref().take(count).collect())
    }

    /// How many edges each of those sides has.
    pub(crate) fn edge_counts(&self) -> [usize; 4] {
        let layout = self.surface.layout(self.surface.elements[self.index][1]);
        let layout = layout.expect("the surface is valid");
        [0, 1, 2, 3].map(|side| (layout[side + 1] - layout[side]) as usize)
    }

    /// The edges, side after side.
    pub(crate) fn edges(&self) -> impl ExactSizeIterator<Item = Edge> + use<'a> {
        let surface = self.surface;
        self.range(2).map(|at| {
            let across = surface.neighbours[at];
            let neighbour = if across == NONE { None } else { Some(across as usize) };
            Edge { neighbour, interval: surface.intervals.get(at).copied().unwrap_or(1.0) }
        })
    }
}

/// A block's rows. Nothing in the file is aligned, so they are copied out.
fn rows<T, const SIZE: usize, const WIDTH: usize>(
    (name, bytes): (&'static str, &[u8]),
    value: fn([u8; SIZE]) -> T,
) -> Result<Vec<[T; WIDTH]>, Flaw> {
    if !bytes.len().is_multiple_of(SIZE * WIDTH) {
        return Err((
            name,
            Error::damaged(format_args!(
                "its {} bytes are not whole entries of {}",
                bytes.len(),
                SIZE * WIDTH
            )),
        ));
    }

    let rows = bytes.as_chunks::<SIZE>().0.as_chunks::<WIDTH>().0;
    memory::collect(rows.iter().map(|row| row.map(value))).map_err(|error| (name, error))
}

/// The bytes of a block that holds these values.
fn packed<T: Copy, const SIZE: usize>(
    values: &[T],
    bytes: impl Fn(T) -> [u8; SIZE],
) -> Result<Vec<u8>> {
    memory::collect(values.iter().map(|&value| bytes(value))).map(Vec::into_flattened)
}

/// Fails at the first entry of which `flaw` has something to say.
fn each<T>(
    block: &'static str,
    what: &str,
    entries: &[T],
    mut flaw: impl FnMut(&T) -> Option<&'static str>,
) -> Result<(), Flaw> {
    let found = entries.iter().enumerate().find_map(|(index, entry)| Some((index, flaw(entry)?)));
    found.map_or(Ok(()), |(index, flaw)| {
        Err((block, Error::damaged(format_args!("{what} {index} {flaw}"))))
    })
}
