//! A table that is read by range. This file owns `Rows`.
//!
//! The table may lie in a file, in memory, or be made from another. Its reader fills the arrays of
//! whoever asks, in their types, so a conversion needs no copy in between.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::error::{Error, Result};
use crate::memory;
use crate::rows::{Columns, ColumnsMut, Number};

/// The values in one part of a table that is gone through in parts.
const CHUNK_VALUES: usize = 1 << 19;

type Read = dyn Fn(u64, ColumnsMut<'_>) -> Result<()> + Send + Sync;

#[derive(Clone)]
pub(crate) struct Rows {
    pub(crate) count: u64,
    pub(crate) width: usize,
    read: Arc<Read>,
}

impl Rows {
    /// `read` fills arrays with the rows from a number on. It is asked only for rows that exist.
    pub(crate) fn new(
        count: u64,
        width: usize,
        read: impl Fn(u64, ColumnsMut<'_>) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        Self { count, width, read: Arc::new(read) }
    }

    /// Rows in memory, one after the other.
    pub(crate) fn of_values<T: Number>(values: Vec<T>, width: usize) -> Self {
        Self::within(&Arc::new(values), width, |values| values)
    }

    /// The same for an array that is a part of something else.
    pub(crate) fn within<Owner: Send + Sync + 'static, T: Number>(
        owner: &Arc<Owner>,
        width: usize,
        values_of: impl Fn(&Owner) -> &Vec<T> + Send + Sync + 'static,
    ) -> Self {
        let owner = Arc::clone(owner);
        let count = values_of(&owner).len().checked_div(width).unwrap_or(0);

        Self::new(count as u64, width, move |first, mut target| {
            let rows = Columns::new().with(&values_of(&owner)[first as usize * width..], width);
            target.copy_from(&rows).map_err(|fault| {
                fault.error.within(format_args!("row {}", first + fault.row as u64 + 1))
            })
        })
    }

    /// These rows as `change` leaves them, kept in memory from their first use on.
    pub(crate) fn loaded(
        self,
        change: impl Fn(Vec<f64>) -> Result<Vec<f64>> + Send + Sync + 'static,
    ) -> Self {
        let kept = OnceLock::new();

        Self::new(self.count, self.width, move |first, target| {
            let load = || Ok(Self::of_values(change(self.to_vec()?)?, self.width));
            kept.get_or_init(load).as_ref().map_err(Error::clone)?.read(first, target)
        })
    }

    pub(crate) fn zeros(count: u64, width: usize) -> Self {
        Self::new(count, width, |_, mut target| {
            target.clear();
            Ok(())
        })
    }

    /// Fills `target` with the rows from `first` on, counted from 0.
    pub(crate) fn read(&self, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        (self.read)(first, target)
    }

    /// Some of the columns.
    pub(crate) fn columns(&self, columns: Range<usize>) -> Self {
        let all = self.clone();

        Self::new(self.count, columns.len(), move |first, target| {
            let before = ColumnsMut::new().skip(columns.start);
            all.read(first, before.beside(target).skip(all.width - columns.end))
        })
    }

    /// The same rows with their columns moved: column `i` goes to `places[i]`, or nowhere.
    pub(crate) fn rearranged(&self, places: Vec<Option<usize>>) -> Self {
        let original = self.clone();
        let width = places.iter().flatten().count();

        Self::new(self.count, width, move |first, mut target| {
            original.read(first, target.reordered(&places))
        })
    }

    /// These columns, and then those of `right`.
    pub(crate) fn beside(self, right: Self) -> Self {
        let width = self.width + right.width;

        Self::new(self.count, width, move |first, mut target| {
            self.read(first, target.select(0..self.width))?;
            right.read(first, target.select(self.width..width))
        })
    }

    pub(crate) fn to_vec<T: Number>(&self) -> Result<Vec<T>> {
        self.range_to_vec(0, self.count as usize)
    }

    /// The values of `count` rows from `first` on.
    pub(crate) fn range_to_vec<T: Number>(&self, first: u64, count: usize) -> Result<Vec<T>> {
        let mut values = memory::zeroed(count.saturating_mul(self.width))?;

        if !values.is_empty() {
            self.read(first, ColumnsMut::new().with(&mut values, self.width))?;
        }
        Ok(values)
    }

    /// The values without the last column, and that column, which holds references.
    pub(crate) fn with_references<T: Number>(&self) -> Result<(Vec<T>, Vec<i64>)> {
        let width = self.width - 1;
        let mut values = memory::zeroed((self.count as usize).saturating_mul(width))?;
        let mut references = memory::zeroed(self.count as usize)?;

        if self.count > 0 {
            let target = ColumnsMut::new();
            let target = if width > 0 { target.with(&mut values, width) } else { target };
            self.read(0, target.with(&mut references, 1))?;
        }
        Ok((values, references))
    }

    /// Whether both have the same values.
    pub(crate) fn equals<T: Number>(&self, other: &Self) -> Result<bool> {
        let mut is_equal = self.count == other.count && self.width == other.width;
        let mut others = Vec::new();

        if is_equal {
            self.until(|first, values: &[T]| {
                memory::resize(&mut others, values.len(), T::default())?;
                other.read(first, ColumnsMut::new().with(&mut others, self.width))?;

                is_equal = values == others;
                Ok(!is_equal)
            })?;
        }
        Ok(is_equal)
    }

    /// Goes through the rows in parts of bounded size. `visit` gets the number of a part's first
    /// row, and its values.
    pub(crate) fn for_each_chunk<T: Number>(
        &self,
        mut visit: impl FnMut(u64, &[T]) -> Result<()>,
    ) -> Result<()> {
        self.until(|first, values| visit(first, values).map(|()| false))?;
        Ok(())
    }

    /// The number of the first row for which `is_wanted` holds.
    pub(crate) fn position<T: Number>(
        &self,
        mut is_wanted: impl FnMut(&[T]) -> bool,
    ) -> Result<Option<u64>> {
        let mut found = None;

        self.until(|first, values: &[T]| {
            let place = values.chunks(self.width).position(&mut is_wanted);
            found = place.map(|place| first + place as u64);
            Ok(found.is_some())
        })?;
        Ok(found)
    }

    /// As [`Rows::for_each_chunk`], until `visit` returns true.
    fn until<T: Number>(&self, mut visit: impl FnMut(u64, &[T]) -> Result<bool>) -> Result<()> {
        if self.width == 0 {
            return Ok(());
        }

        let step = (CHUNK_VALUES / self.width).max(1);
        let mut values = Vec::new();

        for first in (0..self.count).step_by(step) {
            let rows = (self.count - first).min(step as u64) as usize;
            memory::resize(&mut values, rows * self.width, T::default())?;
            self.read(first, ColumnsMut::new().with(&mut values, self.width))?;

            if visit(first, &values)? {
                break;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table() -> Rows {
        Rows::of_values(vec![1, 2, 3, 4, 5, 6], 3)
    }

    #[test]
    fn views_pick_move_and_join_columns() {
        let moved = table().rearranged(vec![Some(1), None, Some(0)]);
        let joined = table().columns(1..2).beside(Rows::zeros(2, 1));

        assert_eq!(moved.to_vec::<i32>().unwrap(), [3, 1, 6, 4]);
        assert_eq!(joined.to_vec::<f64>().unwrap(), [2.0, 0.0, 5.0, 0.0]);
    }

    #[test]
    fn a_row_is_found_beyond_the_first_chunk() {
        let mut values = vec![0; CHUNK_VALUES + 9];
        values[CHUNK_VALUES + 4] = 1;
        let rows = Rows::of_values(values, 1);

        assert_eq!(
            rows.position(|row: &[i32]| row[0] == 1).unwrap(),
            Some(CHUNK_VALUES as u64 + 4)
        );
        assert_eq!(rows.position(|row: &[i32]| row[0] == 2).unwrap(), None);
    }
}
