//! Lists of different lengths, stored end to end.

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
        check_offsets(&offsets, values.len()).map(|()| Self { offsets, values })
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
        let mut offsets = memory::zeroed::<usize>(count + 1)?;
        pairs.clone().for_each(|(owner, _)| offsets[owner] += 1);
        (1..=count).for_each(|owner| offsets[owner] += offsets[owner - 1]);

        let mut values = memory::zeroed(offsets[count])?;
        for (owner, entry) in pairs.rev() {
            offsets[owner] -= 1;
            values[offsets[owner]] = entry;
        }
        Ok(Self { offsets, values })
    }
}

pub(super) fn check_offsets(offsets: &[usize], values: usize) -> Result<()> {
    match offsets.first() == Some(&0) && offsets.last() == Some(&values) && offsets.is_sorted() {
        true => Ok(()),
        false => Err(Error::usage(format_args!(
            "the offsets must rise from 0 to the number of values, {values}"
        ))),
    }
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
        all.into_iter().for_each(|list| lists.push(list));
        lists
    }
}
