//! A numeric array in memory: its values, and how they fall into rows. This file owns `Array`.
//!
//! Every table and every user field is one. `ascii` and `binary` hold its two forms in the file.

use std::ops::Range;

use super::lists::{Lists, check_offsets};
use super::schema::{Kind, Table};
use super::values::{CHARS, Storage, Values, with_vector};
use crate::error::{Error, Result};
use crate::rows::{ColumnsMut, Number};

/// Rows of numbers, all of one length or each of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    pub(super) storage: Storage,
    pub(super) values: Values,
    pub(super) division: Division,
}

/// How an array's values fall into rows.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Division {
    /// The length of every row, which is not 0.
    Width(usize),
    /// Where each row starts, and where the last ends.
    Offsets(Vec<usize>),
    /// So many rows of the width 0.
    Empty(usize),
}

impl Division {
    pub(super) fn regular(width: usize, rows: usize) -> Self {
        if width == 0 { Self::Empty(rows) } else { Self::Width(width) }
    }
}

/// What is known of an array before its values are read.
#[derive(Clone, Copy)]
pub(super) struct Description {
    pub(super) storage: Storage,
    /// `None` if each row begins with its own length.
    pub(super) width: Option<usize>,
    /// An array does not state this. It follows from the counts of its object.
    pub(super) rows: usize,
}

impl From<Lists> for Array {
    fn from(lists: Lists) -> Self {
        // HybMesh too gives a fixed width to faces that are all alike.
        let width = lists.iter().next().map_or(0, <[_]>::len);
        let is_regular = width > 0 && lists.iter().all(|list| list.len() == width);

        let division =
            if is_regular { Division::Width(width) } else { Division::Offsets(lists.offsets) };
        Self::divided(Values::Integers(lists.values), division)
    }
}

impl Array {
    /// Rows of `width` values.
    pub fn new(values: Values, width: usize) -> Result<Self> {
        let count = values.count();
        if width == 0 || !count.is_multiple_of(width) {
            return Err(Error::usage(format_args!("{count} values are not whole rows of {width}")));
        }

        Ok(Self::divided(values, Division::Width(width)))
    }

    /// Rows of different lengths. `offsets` rise from 0 to the number of values.
    pub fn jagged(values: Values, offsets: Vec<usize>) -> Result<Self> {
        check_offsets(&offsets, values.count())?;
        Ok(Self::divided(values, Division::Offsets(offsets)))
    }

    fn divided(values: Values, division: Division) -> Self {
        Self { storage: values.natural_storage(), values, division }
    }

    /// The same numbers in another type, if they fit.
    pub fn stored_as(self, storage: Storage) -> Result<Self> {
        let values = self.values.converted(storage)?;
        if storage == Storage::Char
            && let Some(value) = values.first_beyond_char()
        {
            return Err(Error::overflow(format_args!("{value} does not fit a char")));
        }

        Ok(Self { storage, values, division: self.division })
    }

    /// Its type in the file.
    pub fn storage(&self) -> Storage {
        self.storage
    }

    /// The numbers, row after row.
    pub fn values(&self) -> &Values {
        &self.values
    }

    /// How many rows it has.
    pub fn rows(&self) -> usize {
        match &self.division {
            Division::Width(width) => self.values.count() / width,
            Division::Offsets(offsets) => offsets.len() - 1,
            Division::Empty(rows) => *rows,
        }
    }

    /// The length of every row, which a file may give as 0; `None` if each has its own.
    pub fn width(&self) -> Option<usize> {
        match self.division {
            Division::Width(width) => Some(width),
            Division::Offsets(_) => None,
            Division::Empty(_) => Some(0),
        }
    }

    /// How many values come before a row, which may be the one after the last.
    pub fn offset(&self, row: usize) -> usize {
        match &self.division {
            Division::Width(width) => row * width,
            Division::Offsets(offsets) => offsets[row],
            Division::Empty(_) => 0,
        }
    }

    /// All numbers, converted.
    pub fn to_vec<T: Number>(&self) -> Result<Vec<T>> {
        self.values.to_vec()
    }

    /// Converts the values from number `first` on into one column.
    pub(crate) fn read(&self, first: usize, mut target: ColumnsMut<'_>) -> Result<()> {
        let end = first + target.rows();
        with_vector!(&self.values, vector => target.fill(&vector[first..end]))
    }

    /// The values of an array that has been fitted to a table of indices.
    pub(super) fn integers(&self) -> &[i32] {
        match &self.values {
            Values::Integers(integers) => integers,
            Values::Floats(_) | Values::Doubles(_) => &[],
        }
    }

    /// Sets some rows of an array of single integers, and tells whether it is one.
    pub(super) fn try_set(&mut self, rows: &[usize], value: i32) -> bool {
        let (Values::Integers(integers), Division::Width(1)) = (&mut self.values, &self.division)
        else {
            return false;
        };

        if !CHARS.contains(&value) {
            self.storage = Storage::Int;
        }
        for &row in rows {
            integers[row] = value;
        }
        true
    }

    /// Where a row lies among the values.
    pub(super) fn range(&self, row: usize) -> Range<usize> {
        self.offset(row)..self.offset(row + 1)
    }

    /// Whether each row has just one value.
    pub(super) fn is_scalar(&self) -> bool {
        match &self.division {
            Division::Width(width) => *width == 1,
            Division::Offsets(offsets) => offsets.iter().copied().eq(0..offsets.len()),
            Division::Empty(rows) => *rows == 0,
        }
    }

    /// The array with a table's width, and as integers if that holds indices. The format allows
    /// any table to be stored in any type, and with a length before each row.
    pub(super) fn fitted(mut self, table: Table, kind: Kind) -> Result<Self> {
        if let Some(width) = table.width(kind)
            && self.width() != Some(width)
        {
            self.check_width(width)?;
            self.division = Division::Width(width);
        }

        let holds_indices = table.target().is_some();
        if holds_indices && !matches!(self.values, Values::Integers(_)) {
            return self.stored_as(Storage::Int);
        }
        Ok(self)
    }

    fn check_width(&self, width: usize) -> Result<()> {
        for row in 0..self.rows() {
            let length = self.range(row).len();
            if length != width {
                let message = format!("row {row} has {length} values, not {width}");
                return Err(Error::damaged(message));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lists_that_are_alike_get_a_width() {
        assert_eq!(Array::from(Lists::from_iter([[0, 1], [2, 3]])).width(), Some(2));
        assert_eq!(Array::from(Lists::from_iter([vec![0], vec![2, 3]])).width(), None);
        assert_eq!(Array::from(Lists::default()).rows(), 0);
    }

    #[test]
    fn indices_may_come_as_reals_in_rows_of_their_own_length() {
        let edges = |offsets| {
            let array = Array::jagged(Values::Floats(vec![0.0, 1.0, 1.0, 2.0]), offsets).unwrap();
            array.fitted(Table::EdgeVertices, Kind::Contour)
        };

        let expected = Array::new(Values::Integers(vec![0, 1, 1, 2]), 2).unwrap();
        assert_eq!(edges(vec![0, 2, 4]).unwrap(), expected);
        assert_eq!(edges(vec![0, 3, 4]).unwrap_err().to_string(), "row 0 has 3 values, not 2");
    }
}
