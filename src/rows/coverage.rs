//! Which rows of a table have been written, when ranges come in any order.

use std::collections::BTreeMap;
use std::ops::Range;

/// Disjoint ranges that do not touch, as a map from start to end.
#[derive(Debug, Default)]
pub(crate) struct Coverage(BTreeMap<u64, u64>);

impl Coverage {
    pub(crate) fn add(&mut self, Range { mut start, mut end }: Range<u64>) {
        // The new range swallows each that it touches, from the last backwards.
        while let Some((&other_start, &other_end)) = self.0.range(..=end).next_back()
            && other_end >= start
        {
            start = start.min(other_start);
            end = end.max(other_end);
            self.0.remove(&other_start);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_merge_where_they_touch() {
        let mut written = Coverage::default();
        written.add(6..9);
        written.add(2..4);
        assert_eq!((written.first_gap(), written.end()), (0, 9));

        written.add(0..2);
        assert!(written.ranges().eq([0..4, 6..9]));

        written.add(3..6);
        assert_eq!((written.first_gap(), written.end()), (9, 9));
    }
}
