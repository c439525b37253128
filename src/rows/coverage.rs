//! Which rows of a table have been written, when ranges come in any order.

use std::collections::BTreeMap;
use std::ops::Range;

/// Disjoint ranges that do not touch, as a map from start to end.
#[derive(Debug, Default)]
pub(crate) struct Coverage(BTreeMap<u64, u64>);

impl Coverage {
    pub(crate) fn add(&mut self, Range { mut start, mut end }: Range<u64>) {
        while let Some((&from, &to)) =
            self.0.range(..=end).next_back().filter(|(_, to)| **to >= start)
        {
            (start, end) = (start.min(from), end.max(to));
            self.0.remove(&from);
        }
        self.0.insert(start, end);
    }

    pub(crate) fn ranges(&self) -> impl Iterator<Item = Range<u64>> {
        self.0.iter().map(|(&start, &end)| start..end)
    }

    /// The first row that has not been written.
    pub(crate) fn first_gap(&self) -> u64 {
        self.0.get(&0).copied().unwrap_or(0)
    }

    /// The row after the last that has been written.
    pub(crate) fn end(&self) -> u64 {
        self.0.last_key_value().map_or(0, |(_, &end)| end)
    }
}
