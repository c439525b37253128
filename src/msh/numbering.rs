//! `Numbering`: from tags to dense indices, in order of tag.
//!
//! Tags may be sparse, unordered or huge, so memory follows their number and not their size. A list
//! of tags goes in. Afterwards a tag gives its index, and an index its tag and its row in the list.

use crate::error::{Error, Result};
use crate::memory;
use crate::rows::Fault;

/// Marks an index whose tag has not been seen yet.
const NO_ROW: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(super) struct Numbering {
    least: i64,
    count: usize,
    /// Set if the tags have gaps.
    sparse: Option<Sparse>,
    /// Where each index's tag stood in the list; empty if the list was in order.
    rows: Vec<u32>,
}

/// The sorted tags, cut by their leading bits into about twice as many buckets.
#[derive(Debug)]
struct Sparse {
    /// Followed by two entries of padding, so that any bucket's first two can be loaded.
    tags: Vec<i64>,
    /// Where each bucket starts among the tags, and where the last ends.
    starts: Vec<u32>,
    shift: u32,
}

/// The rule that puts a tag in a bucket.
#[derive(Clone, Copy)]
struct Buckets {
    least: i64,
    shift: u32,
    count: usize,
}

impl Numbering {
    pub(super) fn consecutive(least: i64, count: usize) -> Self {
        Self { least, count, sparse: None, rows: Vec::new() }
    }

    /// Fails if a tag occurs twice. `what` is "node" or "element".
    pub(super) fn new(mut tags: Vec<i64>, what: &str) -> Result<Self> {
        let mut least = i64::MAX;
        let mut greatest = i64::MIN;
        for &tag in &tags {
            least = least.min(tag);
            greatest = greatest.max(tag);
        }

        let count = tags.len();
        let span = greatest.abs_diff(least);
        let is_sorted = tags.is_sorted_by(|first, second| first < second);
        let is_dense = count == 0 || span < count as u64;
        if is_sorted && is_dense {
            return Ok(Self::consecutive(least, count));
        }

        if count >= NO_ROW as usize {
            return Err(Error::limit(format_args!("over 2^32 {what}s must have consecutive tags")));
        }
        if is_dense {
            let rows = rows_of_dense(&tags, least, what)?;
            return Ok(Self { least, count, sparse: None, rows });
        }

        let buckets = Buckets::new(least, span, count);
        let mut starts = buckets.ends(&tags)?;
        let mut rows = Vec::new();
        if is_sorted {
            // Each bucket starts where the one before it ends.
            starts.rotate_right(1);
            starts[0] = 0;
        } else {
            rows = buckets.sort(&mut tags, &mut starts, what)?;
        }

        memory::extend(&mut tags, [i64::MAX; 2])?;
        let sparse = Sparse { tags, starts, shift: buckets.shift };
        Ok(Self { least, count, sparse: Some(sparse), rows })
    }

    pub(super) fn len(&self) -> usize {
        self.count
    }

    /// Whether the list was in order of tag.
    pub(super) fn is_sorted(&self) -> bool {
        self.rows.is_empty()
    }

    /// Where the tag with this index stood in the list.
    pub(super) fn row(&self, index: usize) -> usize {
        self.rows.get(index).map_or(index, |&row| row as usize)
    }

    pub(super) fn tag(&self, index: usize) -> i64 {
        match &self.sparse {
            None => self.least.wrapping_add(index as i64),
            Some(sparse) => sparse.tags[index],
        }
    }

    #[inline(always)]
    pub(super) fn index(&self, tag: i64) -> Option<usize> {
        // A tag below the least wraps round to a distance beyond all others.
        let distance = tag.wrapping_sub(self.least) as u64;
        let found = match &self.sparse {
            None => usize::try_from(distance).ok()?,
            Some(sparse) => sparse.place(tag, distance)?,
        };
        if found < self.count { Some(found) } else { None }
    }

    /// Replaces node tags by indices counted from `base`.
    pub(super) fn map(&self, tags: &mut [i64], base: i64) -> Result<(), Fault> {
        // Neither of these two passes can end early, so both are vectorised.
        let is_known = |tag: &i64| (tag.wrapping_sub(self.least) as u64) < self.count as u64;
        if self.sparse.is_none() && tags.iter().fold(true, |all, tag| all & is_known(tag)) {
            for tag in tags {
                *tag = *tag - self.least + base;
            }
            return Ok(());
        }

        for (place, tag) in tags.iter_mut().enumerate() {
            let Some(index) = self.index(*tag) else {
                return Err(missing(place, *tag));
            };
            *tag = index as i64 + base;
        }
        Ok(())
    }
}

/// The row of each index, for tags that leave no gap.
fn rows_of_dense(tags: &[i64], least: i64, what: &str) -> Result<Vec<u32>> {
    let mut rows = memory::filled(NO_ROW, tags.len())?;

    for (row, &tag) in tags.iter().enumerate() {
        let known = &mut rows[tag.abs_diff(least) as usize];
        if *known != NO_ROW {
            return Err(twice(tag, what));
        }
        *known = row as u32;
    }
    Ok(rows)
}

impl Buckets {
    /// For `tags` tags, of which the greatest is `span` above the least.
    fn new(least: i64, span: u64, tags: usize) -> Self {
        let width = span / (2 * tags as u64);
        let shift = width.checked_ilog2().map_or(0, |bits| bits + 1);
        Self { least, shift, count: (span >> shift) as usize + 1 }
    }

    #[inline]
    fn of(self, tag: i64) -> usize {
        (tag.abs_diff(self.least) >> self.shift) as usize
    }

    /// Where each bucket ends among the sorted tags, with an empty bucket after the last.
    fn ends(self, tags: &[i64]) -> Result<Vec<u32>> {
        let mut ends = memory::zeroed::<u32>(self.count + 1)?;
        for &tag in tags {
            ends[self.of(tag)] += 1;
        }

        for bucket in 1..ends.len() {
            ends[bucket] += ends[bucket - 1];
        }
        Ok(ends)
    }

    /// Sorts the tags, and returns the row that each had. `limits` are the buckets' ends, and
    /// become their starts, since each bucket is filled from its end.
    fn sort(self, tags: &mut [i64], limits: &mut [u32], what: &str) -> Result<Vec<u32>> {
        let mut sorted = memory::zeroed::<(i64, u32)>(tags.len())?;
        for (row, &tag) in tags.iter().enumerate() {
            let limit = &mut limits[self.of(tag)];
            *limit -= 1;
            sorted[*limit as usize] = (tag, row as u32);
        }

        let buckets = sorted.chunk_by_mut(|first, second| self.of(first.0) == self.of(second.0));
        for bucket in buckets {
            bucket.sort_unstable();
        }
        for &[(first, _), (second, _)] in sorted.array_windows() {
            if first == second {
                return Err(twice(first, what));
            }
        }

        for (tag, &(sorted_tag, _)) in tags.iter_mut().zip(&sorted) {
            *tag = sorted_tag;
        }
        memory::collect(sorted.iter().map(|&(_, row)| row))
    }
}

impl Sparse {
    /// Where a tag is, given its distance from the least.
    #[inline(always)]
    fn place(&self, tag: i64, distance: u64) -> Option<usize> {
        let bucket = usize::try_from(distance >> self.shift).ok()?;
        let start = *self.starts.get(bucket)? as usize;

        // Evenly spread tags are nearly always one of their bucket's first two. Which of them
        // cannot be predicted, so it is worked out without a branch.
        let [first, second] = *self.tags.get(start..)?.first_chunk()?;
        let is_first = first == tag;
        let is_second = second == tag;
        if is_first | is_second {
            Some(start + usize::from(is_second & !is_first))
        } else {
            self.search(tag, bucket)
        }
    }

    #[inline(never)]
    fn search(&self, tag: i64, bucket: usize) -> Option<usize> {
        let start = self.starts[bucket] as usize;
        let end = *self.starts.get(bucket + 1)? as usize;
        let crowd = &self.tags[start..end];

        // Tags that crowd into one bucket are most often consecutive.
        let guess = tag.wrapping_sub(*crowd.first()?) as usize;
        if crowd.get(guess) == Some(&tag) {
            return Some(start + guess);
        }

        let found = crowd.binary_search(&tag).ok()?;
        Some(start + found)
    }
}

#[cold]
fn twice(tag: i64, what: &str) -> Error {
    Error::damaged(format_args!("{what} tag {tag} occurs twice"))
}

#[cold]
fn missing(place: usize, tag: i64) -> Fault {
    Fault::new(place, Error::damaged(format_args!("node {tag} does not exist")))
}

#[cfg(test)]
mod tests {
    use super::Numbering;

    #[test]
    fn indices_follow_the_order_of_tags() {
        let lists: [&[i64]; 7] = [
            &[],
            &[0, 1, 2],
            &[3, 1, 4, 2],
            &[10, 20, 30, 45],
            &[1 << 40, 7, 1 << 33, 8],
            &[1, 2, 3, 5, 8, 9, 1 << 50],
            &[i64::MAX, i64::MIN, 0],
        ];

        for list in lists {
            let numbering = Numbering::new(list.to_vec(), "node").unwrap();
            let mut sorted = list.to_vec();
            sorted.sort_unstable();
            assert_eq!(numbering.is_sorted(), sorted == list);

            for (index, &tag) in sorted.iter().enumerate() {
                assert_eq!(numbering.tag(index), tag);
                assert_eq!(list[numbering.row(index)], tag);
            }

            let near = list.iter().flat_map(|&tag| [-1, 0, 1].map(|step| tag.wrapping_add(step)));
            for tag in near.chain([0, i64::MIN, i64::MAX]) {
                assert_eq!(numbering.index(tag), sorted.binary_search(&tag).ok(), "{list:?}");
            }
        }
    }

    #[test]
    fn a_repeated_tag_is_named() {
        for list in [vec![1, 2, 2], vec![2, 900, 2]] {
            let error = Numbering::new(list, "element").unwrap_err();
            assert_eq!(error.to_string(), "element tag 2 occurs twice");
        }
    }

    #[test]
    fn mapping_counts_from_the_base_and_places_an_unknown_tag() {
        for list in [vec![5, 6, 7], vec![5, 60, 700]] {
            let numbering = Numbering::new(list.clone(), "node").unwrap();

            let mut tags = [list[2], list[0]];
            numbering.map(&mut tags, 1).unwrap();
            assert_eq!(tags, [3, 1]);

            assert_eq!(numbering.map(&mut [5, 4], 1).unwrap_err().row, 1);
        }
    }
}
