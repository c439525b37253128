//! Which versions can hold a file's data.

use super::header::Column;
use super::{Header, Reader, Section, Version};
use crate::error::Result;
use crate::rows::Scalar;
use crate::text::{parse, print};

/// More than any keyword's header takes in a binary file.
const HEADER_BYTES: f64 = 4096.0;

/// The lowest version from 2 on that has room for these keywords. Programs write what they read
/// in the version that they were told.
pub(super) fn lowest_version<'a>(
    headers: impl Iterator<Item = &'a Header>,
    dimension: usize,
) -> Version {
    let mut file_size = 0.0;

    for header in headers {
        if header.rows > i32::MAX as u64 {
            return Version::V4;
        }

        let layout = header.layout(dimension, Scalar::I32, Scalar::F64);
        let row_size = layout.size() + header.keyword.string_bytes();
        file_size += header.rows.saturating_mul(row_size as u64) as f64 + HEADER_BYTES;
    }

    if file_size > i32::MAX.into() { Version::V3 } else { Version::V2 }
}

impl Reader {
    /// The lowest version from 2 on whose binary files have room for all rows.
    pub(crate) fn lowest_version(&self) -> Version {
        lowest_version(self.sections().iter().map(Section::header), self.dimension())
    }

    /// Whether the file says that all its reals have 32 bits.
    pub(crate) fn has_only_short_reals(&self) -> bool {
        let pieces = self.sections().iter().flat_map(Section::pieces);
        let mut runs = pieces.flat_map(|piece| piece.layout().runs());

        runs.all(|&(scalar, _)| scalar != Scalar::F64)
    }

    /// Whether any integer needs more than 32 bits.
    pub(crate) fn has_long_integers(&self) -> Result<bool> {
        let is_long = |value: f64| !(i32::MIN.into()..=i32::MAX.into()).contains(&value);

        for section in self.sections().iter().filter(|section| section.header.keyword.has_string())
        {
            let rows = self.strings(section.header.keyword)?;
            if rows.iter().flat_map(|row| &row.integers).any(|&value| is_long(value as f64)) {
                return Ok(true);
            }
        }
        self.has_value(Column::Integer, is_long)
    }

    /// Whether 32 bits would lose a digit of any real. Where the reals come from text, the nine
    /// digits with which a short real is printed stand for that real.
    pub(crate) fn has_long_reals(&self, are_printed: bool) -> Result<bool> {
        self.has_value(Column::Real, |value| {
            let short = f64::from(value as f32);
            let is_kept =
                short == value || value.is_nan() || (are_printed && printed(short) == value);
            !is_kept
        })
    }

    /// Whether `is_wanted` holds for a value in any column of a kind.
    fn has_value(&self, kind: Column, is_wanted: impl Fn(f64) -> bool) -> Result<bool> {
        for section in self.sections() {
            let header = &section.header;
            let columns: Vec<Column> = header.columns(self.dimension()).collect();

            // A copy leaves out a keyword that lacks rows.
            let is_whole = section.stored_rows >= header.rows;
            if header.keyword.has_string() || !is_whole || !columns.contains(&kind) {
                continue;
            }

            let found = self.until_chunk(header.keyword, |_, values: &[f64]| {
                let mut values = values.iter().zip(columns.iter().cycle());
                Ok(values.any(|(&value, &column)| column == kind && is_wanted(value)))
            })?;
            if found {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// What the nine digits of a short real say.
fn printed(short: f64) -> f64 {
    let mut digits = [0; 2 * print::LONGEST];
    let length = print::real::<9>(&mut digits, short);

    parse::real(&digits[..length]).unwrap_or(short)
}
