//! A new order for the rows of a table. This file owns `Order`, which every format's own model takes.

use crate::error::Result;
use crate::memory;

/// For each new place, the row that comes there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Order(pub(crate) Vec<usize>);

/// The least and the greatest new number of a cell's points, by which cells are put in order.
pub(crate) type Span = [usize; 2];

/// That of a cell without points, which comes last.
pub(crate) const NO_SPAN: Span = [usize::MAX, 0];

pub(crate) fn span_of(points: impl IntoIterator<Item = usize>) -> Span {
    points
        .into_iter()
        .fold(NO_SPAN, |[least, greatest], point| [least.min(point), greatest.max(point)])
}

impl Order {
    pub(crate) fn unchanged(count: usize) -> Result<Self> {
        memory::collect(0..count).map(Self)
    }

    /// That of ascending keys. Rows with equal keys keep their order.
    pub(crate) fn by_keys<Key: Ord>(keys: impl IntoIterator<Item = Key>) -> Result<Self> {
        let mut keyed = memory::collect(keys.into_iter().zip(0_usize..))?;
        keyed.sort_unstable();

        memory::collect(keyed.iter().map(|&(_, row)| row)).map(Self)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// For each row, its new place.
    pub(crate) fn new_places(&self) -> Result<Vec<usize>> {
        let mut places = memory::zeroed(self.len())?;
        for (place, &row) in self.0.iter().enumerate() {
            places[row] = place;
        }
        Ok(places)
    }

    /// A table in this order, whose rows are all equally long.
    pub(crate) fn arrange<T: Copy>(&self, values: &[T]) -> Result<Vec<T>> {
        let width = values.len().checked_div(self.len()).unwrap_or(0);
        let mut arranged = memory::with_capacity(values.len())?;

        for &row in &self.0 {
            arranged.extend_from_slice(&values[row * width..][..width]);
        }
        Ok(arranged)
    }

    /// Lists in this order. `starts` has where each starts among the values, and where the last
    /// ends, and so has the result.
    pub(crate) fn arrange_lists<T: Copy>(
        &self,
        values: &[T],
        starts: &[usize],
    ) -> Result<(Vec<T>, Vec<usize>)> {
        let mut arranged = memory::with_capacity(values.len())?;
        let mut new_starts = memory::with_capacity(starts.len())?;
        new_starts.push(0);

        for &row in &self.0 {
            arranged.extend_from_slice(&values[starts[row]..starts[row + 1]]);
            new_starts.push(arranged.len());
        }
        Ok((arranged, new_starts))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_and_lists_follow_their_keys() {
        let order = Order::by_keys(["b", "a", "b", "a"]).unwrap();
        assert_eq!(order.0, [1, 3, 0, 2]);
        assert_eq!(order.new_places().unwrap(), [2, 0, 3, 1]);
        assert_eq!(order.arrange(b"aabbccdd").unwrap(), b"bbddaacc");

        let lists = order.arrange_lists(b"abbddd", &[0, 1, 3, 3, 6]).unwrap();
        assert_eq!(lists, (b"bbddda".to_vec(), vec![0, 2, 5, 6, 6]));
    }
}
