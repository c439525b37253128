//! What opening a file finds out. This file owns `Contents`.
//!
//! `binary_index` and `text_index` add a section for each keyword. `Reader` then only looks
//! things up.

use std::collections::BTreeMap;

use super::{Header, Keyword, Section, Version};
use crate::error::{Error, Result};
use crate::rows::Scalar;
use crate::text::Mark;
use crate::{Blemish, Loss, memory};

/// For whom a file is opened.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reading {
    /// A program that sees it as libMeshb does, with these keywords of an earlier generation.
    AsLibMeshb { former: &'static [Keyword] },
    /// A check or a conversion, which sees repeated keywords and those of other programs too.
    Whole,
}

/// The fault of a keyword that was announced and got no rows.
#[derive(Debug)]
pub(super) struct Unkept {
    pub(super) offset: u64,
    pub(super) error: Error,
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
    /// The sections with data whose keyword comes again, until `repeats` has dealt with them.
    pub(super) earlier: Vec<Section>,
    /// What the file holds that cannot be read through this interface.
    pub(super) skipped: Vec<String>,
    /// Those of `skipped` that are cells.
    pub(super) skipped_cells: Vec<String>,
    pub(super) blemishes: Vec<Blemish>,
    /// Whether finding all this read only the headers.
    pub(super) opens_quickly: bool,
    /// Keywords that were announced and got no rows. Programs may begin a keyword twice, so a
    /// later one of the same name clears the fault.
    pub(super) unkept: BTreeMap<Keyword, Unkept>,
    pub(super) reading: Reading,
}

impl Contents {
    pub(super) fn new(version: Version, reading: Reading) -> Self {
        Self {
            version,
            dimension: 0,
            precision: None,
            sections: Vec::new(),
            earlier: Vec::new(),
            skipped: Vec::new(),
            skipped_cells: Vec::new(),
            blemishes: Vec::new(),
            opens_quickly: false,
            unkept: BTreeMap::new(),
            reading,
        }
    }

    pub(super) fn is_whole(&self) -> bool {
        matches!(self.reading, Reading::Whole)
    }

    /// The keywords that a section is read as if it fits them exactly.
    pub(super) fn former(&self) -> &'static [Keyword] {
        match self.reading {
            Reading::AsLibMeshb { former } => former,
            Reading::Whole => Keyword::OF_OTHER_PROGRAMS,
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
    pub(super) fn add(&mut self, section: Section) -> Result<()> {
        let keyword = section.header.keyword;
        self.unkept.remove(&keyword);

        if let Some(at) = self.sections.iter().position(|other| other.header.keyword == keyword) {
            let earlier = self.sections.remove(at);
            if earlier.length > 0 {
                memory::push(&mut self.earlier, earlier)?;
            }
        }

        if section.hides_columns() {
            self.skip(format!("the columns of {keyword} after the first {}", section.width()));
        }
        self.sections.push(section);
        Ok(())
    }

    /// All that cannot be read.
    pub(super) fn losses(&self) -> Vec<Loss> {
        let attributes = self.skipped.iter().filter(|what| !self.skipped_cells.contains(what));
        let cells = self.skipped_cells.iter().map(Loss::cells);

        cells.chain(attributes.map(Loss::attributes)).collect()
    }

    /// Notes something that cannot be read. A file of junk must not make the list long.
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
    match bits {
        32 => Some(Scalar::F32),
        64 => Some(Scalar::F64),
        _ => None,
    }
}
