//! Lists of different lengths, stored end to end. This file owns `Lists`.
//!
//! Cells and faces come to `build` in this form, and leave `cells` in it.

use std::ops::Index;

use crate::error::{Error, Result};
use crate::memory;

/// Lists of indices, such as the vertices of each cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lists {
    /// Where each list starts, and then where the last ends.
    pub(super) offsets: Vec<usize>,
    pub(super) values: Vec<i32>,
}

impl Default for Lists {
    fn default() -> Self {
        Self { offsets: vec![0], values: Vec::new() }
    }
}

impl Lists {
    /// Cuts `values` at `offsets`, which rise from 0 to the number of values.
    pub fn new(offsets: Vec<usize>, values: Vec<i32>) -> Result<Self> {
        check_offsets(&offsets, values.len())?;
        Ok(Self { offsets, values })
    }

    /// How many lists there are.
    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Each list in turn.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[i32]> + Clone {
        self.offsets.array_windows().map(|&[start, end]| &self.values[start..end])
    }

    /// All lists, end to end.
    pub fn values(&self) -> &[i32] {
        &self.values
    }

    /// Where each list starts among the values, and then where the last ends.
    pub fn offsets(&self) -> &[usize] {
        &self.offsets
    }

    /// Adds a list.
    pub fn push(&mut self, list: impl IntoIterator<Item = i32>) {
        self.values.extend(list);
        self.offsets.push(self.values.len());
    }

    /// As [`Lists::push`], with an error where that would abort the process.
    pub(crate) fn try_push(&mut self, list: impl IntoIterator<Item = i32>) -> Result<()> {
        memory::extend(&mut self.values, list)?;
        self.end_list()
    }

    /// Makes a list of the values that have been added since the last one ended.
    pub(super) fn end_list(&mut self) -> Result<()> {
        memory::push(&mut self.offsets, self.values.len())
    }

    /// As `collect`, with an error where that would abort the process.
    pub(crate) fn try_collect<List: IntoIterator<Item = i32>>(
        all: impl IntoIterator<Item = List>,
    ) -> Result<Self> {
        let mut lists = Self::default();
        for list in all {
            lists.try_push(list)?;
        }
        Ok(lists)
    }

    /// For each of `count` owners, the entries that name it. `pairs` gives owners and entries.
    pub(super) fn grouped(
        count: usize,
        pairs: impl DoubleEndedIterator<Item = (usize, i32)> + Clone,
    ) -> Result<Self> {
        // Counting, and then summing up, gives where each list ends.
        let mut offsets = memory::zeroed::<usize>(count + 1)?;
        pairs.clone().for_each(|(owner, _)| offsets[owner] += 1);
        for owner in 1..=count {
            offsets[owner] += offsets[owner - 1];
        }

        // Filling each list from its end keeps its order, and moves its offset to its start.
        let mut values = memory::zeroed(offsets[count])?;
        for (owner, entry) in pairs.rev() {
            offsets[owner] -= 1;
            values[offsets[owner]] = entry;
        }
        Ok(Self { offsets, values })
    }
}

pub(super) fn check_offsets(offsets: &[usize], value_count: usize) -> Result<()> {
    let spans_all = offsets.first() == Some(&0) && offsets.last() == Some(&value_count);
    if !spans_all || !offsets.is_sorted() {
        return Err(Error::usage(format_args!(
            "the offsets must rise from 0 to the number of values, {value_count}"
        )));
    }
    Ok(())
}

impl Index<usize> for Lists {
    type Output = [i32];

    fn index(&self, list: usize) -> &[i32] {
        &self.values[self.offsets[list]..self.offsets[list + 1]]
    }
}

impl<List: IntoIterator<Item = i32>> FromIterator<List> for Lists {
    fn from_iter<All: IntoIterator<Item = List>>(all: All) -> Self {
        let mut lists = Self::default();
        for list in all {
            lists.push(list);
        }
        lists
    }
}

#[cfg(test)]
mod tests {
    use super::Lists;

    #[test]
    fn grouping_keeps_the_order_within_an_owner() {
        let pairs = [(2, 10), (0, 11), (2, 12)];
        let lists = Lists::grouped(3, pairs.into_iter()).unwrap();

        assert_eq!(lists, Lists::from_iter([vec![11], vec![], vec![10, 12]]));
    }

    #[test]
    fn offsets_must_rise_over_all_values() {
        assert!(Lists::new(vec![0, 0, 2], vec![7, 8]).is_ok());

        for offsets in [vec![], vec![1, 2], vec![0, 1], vec![0, 3, 2]] {
            assert!(Lists::new(offsets, vec![7, 8]).is_err());
        }
    }
}
