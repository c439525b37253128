//! Where a keyword's data is, and how it is stored. This file owns `Section`.
//!
//! `binary_index` and `text_index` make a section for each header, give it its length, and have it
//! work out how many rows that holds.

use super::{Header, Keyword, StringRow};
use crate::error::{Error, Result};
use crate::rows::{Layout, Scalar};
use crate::text::Mark;

/// One keyword of an open file.
#[derive(Clone, Debug)]
pub struct Section {
    pub(super) header: Header,
    /// A row as the caller sees it, in the file's types.
    pub(super) layout: Layout,
    /// A row as it is stored, where that is different.
    pub(super) irregular: Option<Irregular>,
    pub(super) start: Mark,
    /// The length of the data: numbers in a text file, bytes in a binary one.
    pub(super) length: u64,
    pub(super) stored_rows: u64,
    /// In a text file, the rows of a keyword with strings.
    pub(super) strings: Vec<StringRow>,
    pub(super) placement: Placement,
    /// Whether rows of 0 have been found in this list of indices, and forgiven.
    pub(super) has_fillers: bool,
}

/// Where a section's rows are.
#[derive(Clone, Debug)]
pub(super) enum Placement {
    /// One after the other, from its start on.
    Packed,
    /// The same, with a line feed after each. Mmg writes a binary solution so.
    WithLineFeeds,
    /// In several sections of the file, each of which has some of the rows.
    Chained(Vec<Link>),
    /// In several sections of the file, each of which has some of a solution's fields.
    SideBySide(Vec<Section>),
}

#[derive(Clone, Debug)]
pub(super) struct Link {
    /// How many rows the sections before it have.
    pub(super) first_row: u64,
    pub(super) section: Section,
}

/// A stored row with fewer or more columns than the caller sees.
#[derive(Clone, Debug)]
pub(super) struct Irregular {
    layout: Layout,
    /// Each stored column's place in the caller's row, if it has one.
    pub(super) places: Vec<Option<usize>>,
}

/// What the lengths of a section and of its rows count.
#[derive(Clone, Copy)]
pub(super) enum Unit {
    /// The numbers of a text file.
    Values,
    /// The bytes of a binary file that has such numbers.
    Bytes { integer: Scalar, real: Scalar },
}

impl Unit {
    fn name(self) -> &'static str {
        match self {
            Self::Values => "values",
            Self::Bytes { .. } => "bytes",
        }
    }

    fn length_of_a_real(self) -> u64 {
        match self {
            Self::Values => 1,
            Self::Bytes { real, .. } => real.size() as u64,
        }
    }
}

impl Section {
    /// A section whose length is not known yet. `dimension` is the file's, which may be 1.
    pub(super) fn new(
        header: Header,
        start: Mark,
        dimension: usize,
        integer: Scalar,
        real: Scalar,
    ) -> Result<Self> {
        let shown = dimension.max(2);
        header.check(shown)?;

        let mut irregular = None;
        if dimension < shown {
            // Each vector or matrix of a one-dimensional file is the first part of the shown one.
            let mut places = Vec::new();
            let mut place = 0;
            for (_, width) in header.groups(shown) {
                places.push(Some(place));
                place += width;
            }
            irregular = Some(Irregular { layout: header.layout(dimension, integer, real), places });
        }

        let layout = header.layout(shown, integer, real);
        Ok(Self {
            header,
            layout,
            irregular,
            start,
            length: 0,
            stored_rows: 0,
            strings: Vec::new(),
            placement: Placement::Packed,
            has_fillers: false,
        })
    }

    /// The keyword, its count and, for a solution, its fields.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The numbers in one row, its reference included.
    pub fn width(&self) -> usize {
        self.layout.width()
    }

    /// The rows that the file really holds. Only an auxiliary keyword can differ from its count.
    pub fn stored_rows(&self) -> u64 {
        self.stored_rows
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Whether a blemish has told of rows of 0 in this list of indices.
    pub(crate) fn has_fillers(&self) -> bool {
        self.has_fillers
    }

    /// The sections of the file that make up this one.
    pub(super) fn pieces(&self) -> Box<dyn Iterator<Item = &Self> + '_> {
        match &self.placement {
            Placement::Packed | Placement::WithLineFeeds => Box::new([self].into_iter()),
            Placement::Chained(links) => Box::new(links.iter().map(|link| &link.section)),
            Placement::SideBySide(sections) => Box::new(sections.iter()),
        }
    }

    pub(super) fn stored_layout(&self) -> &Layout {
        self.irregular.as_ref().map_or(&self.layout, |irregular| &irregular.layout)
    }

    /// Whether this is a keyword without a count that was written without its row. Metris says
    /// which basis it uses by the mere presence of `BezierBasis`.
    pub(crate) fn is_bare(&self) -> bool {
        !self.header.keyword.has_count() && self.length == 0 && self.stored_rows == 0
    }

    /// Whether `length` is just the announced rows of `row_length` each.
    pub(super) fn is_exact(&self, row_length: usize) -> bool {
        self.header.rows.checked_mul(row_length as u64) == Some(self.length)
    }

    /// Whether the file has more columns than the caller sees.
    pub(super) fn hides_columns(&self) -> bool {
        self.stored_layout().width() > self.width()
    }

    /// Works out the stored rows from the length, given that of one row.
    pub(super) fn measure(&mut self, row_length: usize, unit: Unit) -> Result<()> {
        let Header { keyword, rows, .. } = self.header;
        if self.is_exact(row_length) || (row_length == 0 && !keyword.is_strict()) {
            self.stored_rows = rows;
            return Ok(());
        }
        if keyword.is_strict() {
            return Err(self.wrong_length(row_length, unit));
        }

        let row_length = row_length as u64;
        self.stored_rows = self.length / row_length;

        if let Some(each) = self.length_of_each_row()
            && self.is_dialect(each, row_length, unit)
        {
            if each < row_length {
                self.stored_rows = 0;
            } else {
                self.widen(each - row_length, unit);
            }
        }
        Ok(())
    }

    fn wrong_length(&self, row_length: usize, unit: Unit) -> Error {
        let rows = self.header.rows;
        let expected = u128::from(rows) * row_length as u128;
        let error = Error::damaged(format_args!(
            "{rows} rows of {row_length} {} make {expected}, but the file has {}",
            unit.name(),
            self.length
        ));

        match self.length_of_each_row() {
            Some(each) => error.noting(format_args!("that is {each} to a row")),
            None => error,
        }
    }

    /// Whether the announced rows have the length `each`, in place of the usual `row_length`.
    fn is_dialect(&self, each: u64, row_length: u64, unit: Unit) -> bool {
        let Header { keyword, rows, .. } = self.header;
        if !keyword.has_count() || keyword.has_string() || self.irregular.is_some() {
            return false;
        }

        // Surplus that makes no whole rows, but is the same for each, is a dialect's extra
        // columns. BAMG has one in SubDomainFromGeom, and files up to libMeshb 7.24 a distance.
        let has_one_more_real = each == row_length + unit.length_of_a_real();
        let has_distance = keyword.had_distance() && rows > 1 && has_one_more_real;
        !self.length.is_multiple_of(row_length)
            || keyword == Keyword::SubDomainFromGeom
            || has_distance
    }

    /// The length of a row, if the announced rows share the section's evenly.
    pub(super) fn length_of_each_row(&self) -> Option<u64> {
        let rows = self.header.rows;
        if rows == 0 || self.length == 0 || !self.length.is_multiple_of(rows) {
            return None;
        }
        Some(self.length / rows)
    }

    /// Takes each row's surplus for integer columns that the caller does not see, if it can be.
    fn widen(&mut self, surplus: u64, unit: Unit) {
        const MOST_EXTRA_COLUMNS: u64 = 16;

        let (integer, integer_length) = match unit {
            Unit::Values => (Scalar::I32, 1),
            Unit::Bytes { integer, .. } => (integer, integer.size() as u64),
        };
        let extra = surplus / integer_length;
        if extra > MOST_EXTRA_COLUMNS || !surplus.is_multiple_of(integer_length) {
            return;
        }

        let runs = self.layout.runs().iter().copied();
        let layout = Layout::of(runs.chain([(integer, extra as usize)]));
        let mut places: Vec<_> = (0..self.width()).map(Some).collect();
        places.resize(layout.width(), None);

        self.irregular = Some(Irregular { layout, places });
        self.stored_rows = self.header.rows;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A section of a text file with so many values.
    fn measured(keyword: Keyword, rows: u64, values: u64) -> Result<Section> {
        let header = Header::new(keyword, rows);
        let mut section = Section::new(header, Mark::default(), 3, Scalar::I32, Scalar::F64)?;
        section.length = values;

        section.measure(section.width(), Unit::Values)?;
        Ok(section)
    }

    #[test]
    fn only_an_auxiliary_keyword_may_differ_from_its_count() {
        assert_eq!(measured(Keyword::Triangles, 3, 12).unwrap().stored_rows, 3);
        assert!(measured(Keyword::Triangles, 3, 8).is_err());
        assert_eq!(measured(Keyword::Corners, 3, 2).unwrap().stored_rows, 2);
    }

    #[test]
    fn an_even_surplus_is_an_extra_column() {
        let section = measured(Keyword::NormalAtVertices, 3, 9).unwrap();

        assert_eq!(section.stored_rows, 3);
        assert_eq!(section.irregular.unwrap().places, [Some(0), Some(1), None]);
    }

    #[test]
    fn only_one_more_value_to_a_row_is_a_former_distance() {
        let edges = |values| measured(Keyword::EdgesOnGeometricEdges, 2, values).unwrap();

        assert!(edges(6).hides_columns());
        assert_eq!(edges(6).stored_rows, 2);

        assert!(!edges(8).hides_columns());
        assert_eq!(edges(8).stored_rows, 4);
        assert_eq!(edges(2).stored_rows, 1);
    }

    #[test]
    fn a_former_distance_has_the_size_of_the_files_reals() {
        let hides_columns = |real, bytes| {
            let integer = Scalar::I32;
            let header = Header::new(Keyword::EdgesOnGeometricEdges, 2);
            let mut section = Section::new(header, Mark::default(), 3, integer, real).unwrap();
            section.length = bytes;

            section.measure(8, Unit::Bytes { integer, real }).unwrap();
            section.hides_columns()
        };

        assert!(hides_columns(Scalar::F32, 24));
        assert!(hides_columns(Scalar::F64, 32));
        assert!(!hides_columns(Scalar::F32, 32));
        assert!(!hides_columns(Scalar::F64, 24));
    }
}
