//! The header, and where it puts the two tables.

use std::fmt::{self, Display};
use std::path::Path;

use crate::error::{Error, Result};
use crate::io::{self, Source, Words};
use crate::rows::{Layout, Scalar};

const LARGEST_PAGE: u64 = 1 << 30;

/// The most coordinates of a vertex, and the most vertices of a cell.
const MOST_COLUMNS: usize = 64;

/// Which of the two formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Tetrahedra in three dimensions.
    Sth,
    /// Cells of any one size, in any dimension.
    Smsh,
}

impl Kind {
    /// The kind that a name's extension stands for.
    pub fn for_name(path: &Path) -> Option<Self> {
        [("sth", Self::Sth), ("smsh", Self::Smsh)]
            .into_iter()
            .find(|known| known.0 == io::extension(path))
            .map(|known| known.1)
    }
}

/// One of a file's two tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The coordinates.
    Vertices = 0,
    /// The indices of each cell's vertices.
    Cells = 1,
}

impl Display for Part {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(["vertices", "cells"][*self as usize])
    }
}

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The format.
    pub kind: Kind,
    /// The power of two that the tables are aligned to.
    pub page_size: u64,
    /// How many vertices there are.
    pub vertices: u64,
    /// How many cells there are.
    pub cells: u64,
    /// How many coordinates a vertex has.
    pub dimension: usize,
    /// How many vertices a cell has.
    pub cell_size: usize,
}

impl Header {
    /// An STH file with pages of 4096 bytes.
    pub fn sth(vertices: u64, cells: u64) -> Self {
        Self { kind: Kind::Sth, ..Self::smsh(vertices, cells, 3, 4) }
    }

    /// A Star-Mesh file with pages of 4096 bytes.
    pub fn smsh(vertices: u64, cells: u64, dimension: usize, cell_size: usize) -> Self {
        Self { kind: Kind::Smsh, page_size: 4096, vertices, cells, dimension, cell_size }
    }

    /// A table's number of rows.
    pub fn rows(&self, part: Part) -> u64 {
        [self.vertices, self.cells][part as usize]
    }

    /// A table's number of columns.
    pub fn width(&self, part: Part) -> usize {
        [self.dimension, self.cell_size][part as usize]
    }

    pub(super) fn layout(&self, part: Part) -> Layout {
        Layout::of([([Scalar::F64, Scalar::I64][part as usize], self.width(part))])
    }

    /// The offsets of the vertices, of the cells and of the file's end.
    pub(super) fn offsets(&self) -> Result<[u64; 3]> {
        if !self.page_size.is_power_of_two() || self.page_size > LARGEST_PAGE {
            return Err(Error::damaged(format_args!(
                "the page size {} is not a power of two up to 2^30",
                self.page_size
            )));
        }
        let widths = [self.dimension, self.cell_size];
        if widths.iter().any(|width| !(1..=MOST_COLUMNS).contains(width))
            || (self.kind == Kind::Sth && widths != [3, 4])
        {
            return Err(Error::damaged(format_args!(
                "the format cannot have {} coordinates and cells of {}",
                widths[0], widths[1]
            )));
        }
        let after = |start: u64, part| {
            let end =
                self.rows(part).checked_mul(8 * self.width(part) as u64)?.checked_add(start)?;
            end.checked_next_multiple_of(self.page_size).filter(|&end| end <= i64::MAX as u64)
        };
        let vertices = (self.to_bytes().len() as u64).next_multiple_of(self.page_size);
        let offsets = after(vertices, Part::Vertices)
            .and_then(|cells| Some([vertices, cells, after(cells, Part::Cells)?]));
        offsets.ok_or_else(|| {
            Error::damaged(format_args!(
                "no file can hold {} vertices and {} cells",
                self.vertices as i64, self.cells as i64
            ))
        })
    }

    pub(super) fn to_bytes(self) -> Vec<u8> {
        let widths = [self.dimension, self.cell_size].map(|width| (width as u32).to_le_bytes());
        let widths = if self.kind == Kind::Smsh { widths.as_flattened() } else { &[] };
        [[self.page_size, self.vertices, self.cells].map(u64::to_le_bytes).as_flattened(), widths]
            .concat()
    }

    /// The header that agrees with the file's size. There is no magic number, so the kind that
    /// the name suggests is tried first.
    pub(crate) fn find(source: &Source) -> Result<Self> {
        let kinds = match Kind::for_name(source.path()) {
            Some(Kind::Smsh) => [Kind::Smsh, Kind::Sth],
            _ => [Kind::Sth, Kind::Smsh],
        };
        Self::read(source, kinds[0]).or_else(|error| {
            let foreign = crate::text::foreign_content(&source.head(64)?)
                .filter(|what| *what != "empty" || source.len() == 0);
            let error = foreign.map_or(error, |what| {
                Error::unsupported(format_args!("not an STH file: it is {what}"))
            });
            Self::read(source, kinds[1]).map_err(|_| source.at_byte(0, error))
        })
    }

    fn read(source: &Source, kind: Kind) -> Result<Self> {
        let mut words = Words::new(source, cfg!(target_endian = "big"));
        let mut read = || {
            let mut header = Self {
                kind,
                page_size: words.i64()? as u64,
                ..Self::sth(words.i64()? as u64, words.i64()? as u64)
            };
            if kind == Kind::Smsh {
                (header.dimension, header.cell_size) =
                    (words.i32()? as u32 as usize, words.i32()? as u32 as usize);
            }
            Ok((header, header.offsets()?[2]))
        };
        let (header, size) = read().map_err(|error: Error| error.within("the header"))?;
        let Self { vertices, cells, .. } = header;
        let cause = if size > source.len() { "is cut short" } else { "is too long" };
        let disagrees = || {
            Error::damaged(format_args!(
                "the file {cause}: the header's {vertices} vertices and {cells} cells \
                 make {size} bytes, not {}",
                source.len()
            ))
        };
        (size == source.len()).then_some(header).ok_or_else(disagrees)
    }
}
