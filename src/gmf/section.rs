//! What opening a file finds out: where each keyword's data is, and how it is stored.

use std::collections::BTreeMap;

use super::{Header, Keyword, StringRow, Version};
use crate::error::{Error, Result};
use crate::rows::{Layout, Scalar};
use crate::text::Mark;

/// One keyword of an open file.
#[derive(Clone, Debug)]
pub struct Section {
    pub(super) header: Header,
    /// A row as the caller sees it, in the file's types.
    pub(super) layout: Layout,
    /// A row as it is stored, where that is different: the types, and each stored column's
    /// place in the caller's row.
    pub(super) irregular: Option<(Layout, Vec<Option<usize>>)>,
    pub(super) start: Mark,
    /// The length of the data: numbers in a text file, bytes in a binary one.
    pub(super) length: u64,
    pub(super) stored_rows: u64,
    /// In a text file, the rows of a keyword with strings.
    pub(super) strings: Vec<StringRow>,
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
        let irregular = (dimension < shown).then(|| {
            // Each vector or matrix of a one-dimensional file is the first part of the shown one.
            let starts = header
                .groups(shown)
                .into_iter()
                .scan(0, |next, (_, width)| Some(Some(std::mem::replace(next, *next + width))));
            (header.layout(dimension, integer, real), starts.collect())
        });
        let layout = header.layout(shown, integer, real);
        Ok(Self {
            header,
            layout,
            irregular,
            start,
            length: 0,
            stored_rows: 0,
            strings: Vec::new(),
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

    pub(super) fn stored_layout(&self) -> &Layout {
        self.irregular.as_ref().map_or(&self.layout, |(layout, _)| layout)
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

    /// Works out the stored rows from the length, given that of one row and of one integer.
    pub(super) fn measure(
        &mut self,
        row_length: usize,
        integer_length: usize,
        unit: &str,
    ) -> Result<()> {
        let Header { keyword, rows, .. } = self.header;
        if self.is_exact(row_length) || (row_length == 0 && !keyword.is_strict()) {
            self.stored_rows = rows;
            return Ok(());
        }
        if keyword.is_strict() {
            let (length, expected) = (self.length, u128::from(rows) * row_length as u128);
            let error = Error::damaged(format_args!(
                "{rows} rows of {row_length} {unit} make {expected}, but the file has {length}"
            ));
            return Err(match self.length_of_each_row() {
                Some(each) => error.noting(format_args!("that is {each} to a row")),
                None => error,
            });
        }
        self.stored_rows = self.length / row_length as u64;
        // Surplus that makes no whole rows, but is the same for each, is a dialect's extra
        // columns. BAMG has one in SubDomainFromGeom, and files up to libMeshb 7.24 a distance.
        let has_distance = keyword.had_distance()
            && rows > 1
            && self.length_of_each_row().is_some_and(|each| each <= 2 * row_length as u64);
        let is_dialect = !self.length.is_multiple_of(row_length as u64)
            || keyword == Keyword::SubDomainFromGeom
            || has_distance;
        let is_plain = keyword.has_count() && !keyword.has_string() && self.irregular.is_none();
        match self.length_of_each_row().filter(|_| is_dialect && is_plain) {
            Some(each) if each < row_length as u64 => self.stored_rows = 0,
            Some(each) => self.widen(each - row_length as u64, integer_length),
            None => {}
        }
        Ok(())
    }

    pub(super) fn length_of_each_row(&self) -> Option<u64> {
        let rows = self.header.rows;
        (rows > 0 && self.length > 0 && self.length.is_multiple_of(rows))
            .then(|| self.length / rows)
    }

    fn widen(&mut self, surplus: u64, integer_length: usize) {
        const MOST_EXTRA_COLUMNS: u64 = 16;
        let extra = surplus / integer_length as u64;
        if extra > MOST_EXTRA_COLUMNS || !surplus.is_multiple_of(integer_length as u64) {
            return;
        }
        let scalar = if integer_length == 8 { Scalar::I64 } else { Scalar::I32 };
        let stored =
            Layout::of(self.layout.runs().iter().copied().chain([(scalar, extra as usize)]));
        let places = (0..stored.width()).map(|at| (at < self.width()).then_some(at)).collect();
        (self.irregular, self.stored_rows) = (Some((stored, places)), self.header.rows);
    }
}

/// Everything that indexing a file yields.
#[derive(Debug)]
pub(super) struct Contents {
    pub(super) version: Version,
    /// As the file has it: 1, 2 or 3.
    pub(super) dimension: usize,
    /// The type that `FloatingPointPrecision` gives the reals, if the file has that keyword.
    pub(super) precision: Option<Scalar>,
    /// In file order, each keyword once.
    pub(super) sections: Vec<Section>,
    /// What the file holds that cannot be read through this interface.
    pub(super) skipped: Vec<String>,
    /// Whether finding all this read only the headers.
    pub(super) opens_quickly: bool,
    /// Keywords that were announced and got no rows, each with its offset and that fault.
    /// Programs may begin a keyword twice, so a later one of the same name clears it.
    pub(super) unkept: BTreeMap<Keyword, (u64, Error)>,
    /// The former keywords of the program that opens the file.
    pub(super) former: &'static [Keyword],
}

impl Contents {
    pub(super) fn new(version: Version) -> Self {
        Self {
            version,
            dimension: 0,
            precision: None,
            sections: Vec::new(),
            skipped: Vec::new(),
            opens_quickly: false,
            unkept: BTreeMap::new(),
            former: &[],
        }
    }

    pub(super) fn set_dimension(&mut self, dimension: i64) -> Result<()> {
        if !(1..=3).contains(&dimension) {
            return Err(Error::unsupported(format_args!("dimension {dimension} is not 1, 2 or 3")));
        }
        self.dimension = dimension as usize;
        Ok(())
    }

    pub(super) fn set_precision(&mut self, bits: i64) {
        self.precision = real_of(bits).or(self.precision);
    }

    /// The type of reals at this point of the file.
    pub(super) fn real(&self) -> Scalar {
        self.precision.unwrap_or(self.version.real())
    }

    pub(super) fn section(&self, header: Header, start: Mark, real: Scalar) -> Result<Section> {
        Section::new(header, start, self.dimension, self.version.integer(), real)
    }

    /// Adds a section, in place of an earlier one with its keyword.
    pub(super) fn add(&mut self, section: Section) {
        let keyword = section.header.keyword;
        self.unkept.remove(&keyword);
        if let Some(at) = self.sections.iter().position(|other| other.header.keyword == keyword)
            && self.sections.remove(at).length > 0
        {
            self.skip(format!("an earlier {keyword}, which a later one replaces"));
        }
        if section.stored_layout().width() > section.width() {
            self.skip(format!("the columns of {keyword} after the first {}", section.width()));
        }
        self.sections.push(section);
    }

    pub(super) fn skip(&mut self, what: String) {
        const MOST_NAMED: usize = 50;
        let what = if self.skipped.len() < MOST_NAMED { what } else { "more".to_owned() };
        if !self.skipped.contains(&what) {
            self.skipped.push(what);
        }
    }
}

/// The type of reals that `FloatingPointPrecision` means by this many bits.
pub(crate) fn real_of(bits: i64) -> Option<Scalar> {
    [Scalar::F32, Scalar::F64].into_iter().find(|real| real.size() as i64 * 8 == bits)
}
