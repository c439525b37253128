//! The header, and where it puts the two tables. This file owns `Header` and `Offsets`.
//!
//! The file has no table of contents: every place follows from the counts and the page size.
//! `Reader` gets a header from [`Header::find`], and `Writer` from its caller.

use std::fmt::{self, Display};
use std::path::Path;

use crate::error::{Error, Result};
use crate::io::{self, Source, Words};
use crate::rows::{Layout, Scalar};
use crate::text;

const LARGEST_PAGE: u64 = 1 << 30;

/// The most coordinates of a vertex, and the most vertices of a cell.
const MOST_COLUMNS: usize = 64;

/// The bytes of a coordinate, and of an index.
const VALUE_SIZE: u64 = 8;

/// Whether this machine's byte order differs from the file's, which is always little-endian.
pub(super) const IS_SWAPPED: bool = cfg!(target_endian = "big");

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
        match io::extension(path).as_str() {
            "sth" => Some(Self::Sth),
            "smsh" => Some(Self::Smsh),
            _ => None,
        }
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
        formatter.write_str(match self {
            Self::Vertices => "vertices",
            Self::Cells => "cells",
        })
    }
}

/// Where the tables start and the file ends. Each is a multiple of the page size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Offsets {
    vertices: u64,
    cells: u64,
    pub(super) end: u64,
}

impl Offsets {
    pub(super) fn start(&self, part: Part) -> u64 {
        match part {
            Part::Vertices => self.vertices,
            Part::Cells => self.cells,
        }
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
        match part {
            Part::Vertices => self.vertices,
            Part::Cells => self.cells,
        }
    }

    /// A table's number of columns.
    pub fn width(&self, part: Part) -> usize {
        match part {
            Part::Vertices => self.dimension,
            Part::Cells => self.cell_size,
        }
    }

    /// The bytes of one row of a table.
    pub(super) fn row_size(&self, part: Part) -> u64 {
        VALUE_SIZE * self.width(part) as u64
    }

    pub(super) fn layout(&self, part: Part) -> Layout {
        // Star-Mesh's indices are unsigned, which makes no difference to one that is in range.
        let scalar = match part {
            Part::Vertices => Scalar::F64,
            Part::Cells => Scalar::I64,
        };
        Layout::of([(scalar, self.width(part))])
    }

    /// Fails unless a file can have this header.
    pub(super) fn offsets(&self) -> Result<Offsets> {
        self.check_page_size()?;
        self.check_widths()?;

        // A page may be smaller than the header, which then takes several.
        let header_size = self.to_bytes().len() as u64;
        let vertices = header_size.next_multiple_of(self.page_size);
        let cells = self.padded_end(Part::Vertices, vertices).ok_or_else(|| self.too_large())?;
        let end = self.padded_end(Part::Cells, cells).ok_or_else(|| self.too_large())?;
        Ok(Offsets { vertices, cells, end })
    }

    /// The page is the file's own, and need not be that of the machine.
    fn check_page_size(&self) -> Result<()> {
        let size = self.page_size;
        if !size.is_power_of_two() || size > LARGEST_PAGE {
            let message = format!("the page size {size} is not a power of two up to 2^30");
            return Err(Error::damaged(message));
        }
        Ok(())
    }

    fn check_widths(&self) -> Result<()> {
        let Self { dimension, cell_size, .. } = *self;
        let allowed = 1..=MOST_COLUMNS;

        let is_possible = match self.kind {
            Kind::Sth => dimension == 3 && cell_size == 4,
            Kind::Smsh => allowed.contains(&dimension) && allowed.contains(&cell_size),
        };
        if !is_possible {
            return Err(Error::damaged(format_args!(
                "the format cannot have {dimension} coordinates and cells of {cell_size}"
            )));
        }
        Ok(())
    }

    /// The first page boundary after a table; `None` if no file can be that long.
    fn padded_end(&self, part: Part, start: u64) -> Option<u64> {
        let size = self.rows(part).checked_mul(self.row_size(part))?;
        let end = start.checked_add(size)?;
        let padded = end.checked_next_multiple_of(self.page_size)?;

        // The system's file offsets are signed.
        if padded > i64::MAX as u64 {
            return None;
        }
        Some(padded)
    }

    fn too_large(&self) -> Error {
        // STH's counts are signed, so a negative one is shown as such.
        let vertices = self.vertices as i64;
        let cells = self.cells as i64;
        Error::damaged(format_args!("no file can hold {vertices} vertices and {cells} cells"))
    }

    pub(super) fn to_bytes(self) -> Vec<u8> {
        let mut bytes = Vec::new();
        bytes.extend(self.page_size.to_le_bytes());
        bytes.extend(self.vertices.to_le_bytes());
        bytes.extend(self.cells.to_le_bytes());

        // STH has only tetrahedra in space, so it does not store the widths.
        if self.kind == Kind::Smsh {
            bytes.extend((self.dimension as u32).to_le_bytes());
            bytes.extend((self.cell_size as u32).to_le_bytes());
        }
        bytes
    }

    /// The header that agrees with the file's size. There is no magic number, and padding lets
    /// many a Star-Mesh file agree as STH too, so the bytes after the counts decide the kind.
    pub(crate) fn find(source: &Source) -> Result<Self> {
        // A file that is too short for Star-Mesh's fields can only be STH.
        let fields = Self::read_fields(source, Kind::Smsh).unwrap_or(Self::smsh(0, 0, 0, 0));
        let has_widths = fields.check_widths().is_ok();

        let named = Kind::for_name(source.path()).unwrap_or(Kind::Sth);
        let kind = if has_widths { Kind::Smsh } else { named };
        let refusal = match Self::read(source, kind) {
            Ok(header) => return Ok(header),
            Err(error) => error,
        };

        // In place of the widths, STH has padding, or its first coordinate if its pages are tiny.
        let is_padding = fields.dimension == 0 && fields.cell_size == 0;
        let may_be_sth = is_padding || fields.page_size <= VALUE_SIZE;
        if may_be_sth && let Ok(header) = Self::read(source, Kind::Sth) {
            return Ok(header);
        }

        let refusal = foreign_refusal(source)?.unwrap_or(refusal);
        Err(source.at_byte(0, refusal))
    }

    fn read(source: &Source, kind: Kind) -> Result<Self> {
        let in_header = |error: Error| error.within("the header");
        let header = Self::read_fields(source, kind).map_err(in_header)?;
        let expected = header.offsets().map_err(in_header)?.end;

        let actual = source.len();
        if expected != actual {
            let cause = if expected > actual { "is cut short" } else { "is too long" };
            return Err(Error::damaged(format_args!(
                "the file {cause}: the header's {} vertices and {} cells \
                 make {expected} bytes, not {actual}",
                header.vertices, header.cells
            )));
        }
        Ok(header)
    }

    fn read_fields(source: &Source, kind: Kind) -> Result<Self> {
        let mut words = Words::new(source, IS_SWAPPED);
        let page_size = words.i64()? as u64;
        let vertices = words.i64()? as u64;
        let cells = words.i64()? as u64;

        let mut header = Self { kind, page_size, ..Self::sth(vertices, cells) };
        if kind == Kind::Smsh {
            header.dimension = words.i32()? as u32 as usize;
            header.cell_size = words.i32()? as u32 as usize;
        }
        Ok(header)
    }
}

/// The error for a file whose first bytes show it to be something else.
fn foreign_refusal(source: &Source) -> Result<Option<Error>> {
    let Some(what) = text::foreign_content(&source.head(64)?) else {
        return Ok(None);
    };

    // A start of nothing but blanks is called empty, which would mislead about a binary file.
    if what == "empty" && source.len() > 0 {
        return Ok(None);
    }
    Ok(Some(Error::unsupported(format_args!("not an STH file: it is {what}"))))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(header: Header) -> String {
        header.offsets().unwrap_err().to_string()
    }

    #[test]
    fn each_part_is_padded_to_a_page() {
        // 171 vertices take 8 bytes more than a page, and 128 tetrahedra take just one.
        let offsets = Header::sth(171, 128).offsets().unwrap();

        assert_eq!(offsets, Offsets { vertices: 4096, cells: 3 * 4096, end: 4 * 4096 });
    }

    #[test]
    fn star_mesh_has_two_more_fields() {
        let sth = Header { page_size: 8, ..Header::sth(4, 1) };
        let smsh = Header { page_size: 8, ..Header::smsh(3, 1, 2, 3) };

        assert_eq!(sth.offsets().unwrap(), Offsets { vertices: 24, cells: 120, end: 152 });
        assert_eq!(smsh.offsets().unwrap(), Offsets { vertices: 32, cells: 80, end: 104 });
        assert_eq!(smsh.to_bytes()[24..], [2, 0, 0, 0, 3, 0, 0, 0]);
    }

    #[test]
    fn an_impossible_header_is_refused() {
        let odd_page = Header { page_size: 1000, ..Header::sth(4, 1) };
        assert_eq!(refusal(odd_page), "the page size 1000 is not a power of two up to 2^30");

        let triangles = Header { cell_size: 3, ..Header::sth(4, 1) };
        assert_eq!(refusal(triangles), "the format cannot have 3 coordinates and cells of 3");

        let negative = Header::sth(u64::MAX, 1);
        assert_eq!(refusal(negative), "no file can hold -1 vertices and 1 cells");
    }
}
