//! The rows of the `ExtraVerticesAt` keywords, as SALOME's fork of libmesh5 has them: an element,
//! a number n, and n vertices.
//!
//! libMeshb declares these rows but handles only their first integer. So to the rest of this
//! module such a keyword has one column, and holds more values than it announces rows.

use super::{Keyword, Reader};
use crate::error::{Error, Result};
use crate::memory;
use crate::rows::ColumnsMut;

/// The nodes of a hexahedron of order 4 beside its corners. Each is an argument of a line call,
/// so a damaged number must not get as far as the caller.
pub(crate) const MOST_EXTRA_VERTICES: i32 = 117;

impl Reader {
    /// Whether each row holds its element alone, as libMeshb's line calls write it.
    pub(crate) fn has_elements_only(&self, keyword: Keyword) -> bool {
        self.section(keyword).is_some_and(|section| section.stored_rows == section.header.rows)
    }

    /// All rows, end to end, each with as many vertices as it says.
    pub(crate) fn extra_vertices(&self, keyword: Keyword) -> Result<Vec<i32>> {
        let section = self.require(keyword)?;
        let header = &section.header;
        let in_file = |error: Error| error.within(keyword).in_file(self.path());

        let mut values = memory::zeroed(section.stored_rows as usize).map_err(in_file)?;
        self.read(keyword, 0, ColumnsMut::new().with(&mut values, 1))?;

        if self.has_elements_only(keyword) {
            let rows = values.iter().flat_map(|&element| [element, 0]);
            return memory::collect(rows).map_err(in_file);
        }

        let mut start = 0;
        for row in 0..header.rows {
            start += mend_row(&mut values[start..]).map_err(|error| {
                let last_value = section.stored_rows.saturating_sub(1);
                self.locate_row(section, last_value.min(start as u64), header.in_row(row, error))
            })?;
        }

        if start < values.len() {
            let surplus = values.len() - start;
            let error = Error::damaged(format_args!("{surplus} values follow its last row"));
            return Err(self.locate_row(section, start as u64, error.within(keyword)));
        }
        Ok(values)
    }
}

/// Checks the row that `values` start with, makes its number an integer, and returns its length.
fn mend_row(values: &mut [i32]) -> Result<usize> {
    let cut_short = || Error::damaged("the keyword's data ends here");
    let [_element, number, vertices @ ..] = values else {
        return Err(cut_short());
    };

    // In binary version 1 the fork stores the number as a float. No such bits are a valid number.
    let as_real = f32::from_bits(*number as u32);
    if as_real >= 1.0 && as_real <= MOST_EXTRA_VERTICES as f32 && as_real.fract() == 0.0 {
        *number = as_real as i32;
    }

    if !(0..=MOST_EXTRA_VERTICES).contains(number) {
        return Err(Error::damaged(format_args!(
            "it has {number} extra vertices, not 0 to {MOST_EXTRA_VERTICES}"
        )));
    }
    if *number as usize > vertices.len() {
        return Err(cut_short());
    }
    Ok(2 + *number as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_ends_after_its_vertices() {
        assert_eq!(mend_row(&mut [7, 2, 30, 31, 8, 1]).unwrap(), 4);
        assert_eq!(mend_row(&mut [7, 0]).unwrap(), 2);
    }

    #[test]
    fn a_number_stored_as_a_float_becomes_an_integer() {
        let mut row = [7, 3.0f32.to_bits() as i32, 30, 31, 32];

        assert_eq!(mend_row(&mut row).unwrap(), 5);
        assert_eq!(row[1], 3);
    }

    #[test]
    fn damaged_rows_are_refused() {
        assert!(mend_row(&mut [7]).is_err());
        assert!(mend_row(&mut [7, 2, 30]).is_err());
        assert!(mend_row(&mut [7, -1, 30]).is_err());
        assert!(mend_row(&mut [7, 1.5f32.to_bits() as i32, 30, 31]).is_err());
    }
}
