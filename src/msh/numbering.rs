//! From tags to dense indices, in order of tag. Memory follows the number of tags, not their size.

use crate::error::{Error, Result};
use crate::memory;
use crate::rows::Fault;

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
    /// Followed by two entries of padding.
    tags: Vec<i64>,
    starts: Vec<u32>,
    shift: u32,
}

impl Numbering {
    pub(super) fn consecutive(least: i64, count: usize) -> Self {
        Self { least, count, sparse: None, rows: Vec::new() }
    }

    /// Fails if a tag occurs twice. `what` is "node" or "element".
    pub(super) fn new(mut tags: Vec<i64>, what: &str) -> Result<Self> {
        let (least, greatest) = tags
            .iter()
            .fold((i64::MAX, i64::MIN), |(low, high), &tag| (low.min(tag), high.max(tag)));
        let (count, span) = (tags.len(), greatest.abs_diff(least));
        let (is_sorted, is_dense) =
            (tags.is_sorted_by(|first, second| first < second), count == 0 || span < count as u64);
        let mut numbering = Self::consecutive(least, count);
        if is_sorted && is_dense {
            return Ok(numbering);
        }
        if count >= u32::MAX as usize {
            return Err(Error::limit(format_args!("over 2^32 {what}s must have consecutive tags")));
        }
        let twice = |tag| Error::damaged(format_args!("{what} tag {tag} occurs twice"));
        if is_dense {
            numbering.rows = memory::filled(u32::MAX, count)?;
            for (row, &tag) in tags.iter().enumerate() {
                if std::mem::replace(&mut numbering.rows[tag.abs_diff(least) as usize], row as u32)
                    != u32::MAX
                {
                    return Err(twice(tag));
                }
            }
            return Ok(numbering);
        }
        let shift = (span / (2 * count as u64)).checked_ilog2().map_or(0, |bits| bits + 1);
        let bucket = |tag: i64| (tag.abs_diff(least) >> shift) as usize;
        let mut starts = memory::zeroed::<u32>(bucket(greatest) + 2)?;
        tags.iter().for_each(|&tag| starts[bucket(tag)] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        // Dealing the tags out from each bucket's end leaves `starts` at the buckets' starts.
        let mut sorted = memory::zeroed::<(i64, u32)>(if is_sorted { 0 } else { count })?;
        for (row, &tag) in tags.iter().enumerate() {
            starts[bucket(tag)] -= 1;
            sorted
                .get_mut(starts[bucket(tag)] as usize)
                .into_iter()
                .for_each(|place| *place = (tag, row as u32));
        }
        if !is_sorted {
            sorted
                .chunk_by_mut(|first, second| bucket(first.0) == bucket(second.0))
                .for_each(<[_]>::sort_unstable);
            if let Some([(tag, _), _]) =
                sorted.array_windows().find(|[first, second]| first.0 == second.0)
            {
                return Err(twice(*tag));
            }
            tags.iter_mut().zip(&sorted).for_each(|(tag, sorted)| *tag = sorted.0);
            numbering.rows = memory::collect(sorted.iter().map(|&(_, row)| row))?;
        }
        memory::extend(&mut tags, [i64::MAX; 2])?;
        Ok(Self { sparse: Some(Sparse { tags, starts, shift }), ..numbering })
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
        self.sparse
            .as_ref()
            .map_or(self.least.wrapping_add(index as i64), |sparse| sparse.tags[index])
    }

    #[inline(always)]
    pub(super) fn index(&self, tag: i64) -> Option<usize> {
        let distance = tag.wrapping_sub(self.least) as u64;
        let found = match &self.sparse {
            None => usize::try_from(distance).ok()?,
            Some(sparse) => sparse.place(tag, distance)?,
        };
        (found < self.count).then_some(found)
    }

    /// Replaces node tags by indices counted from `base`.
    pub(super) fn map(&self, tags: &mut [i64], base: i64) -> Result<(), Fault> {
        let is_known = |tag: &i64| (tag.wrapping_sub(self.least) as u64) < self.count as u64;
        if self.sparse.is_none() && tags.iter().fold(true, |all, tag| all & is_known(tag)) {
            tags.iter_mut().for_each(|tag| *tag = *tag - self.least + base);
            return Ok(());
        }
        for (place, tag) in tags.iter_mut().enumerate() {
            let Some(index) = self.index(*tag) else { return Err(missing(place, *tag)) };
            *tag = index as i64 + base;
        }
        Ok(())
    }
}

impl Sparse {
    /// Where a tag is, given its distance from the least.
    #[inline(always)]
    fn place(&self, tag: i64, distance: u64) -> Option<usize> {
        let bucket = usize::try_from(distance >> self.shift).ok()?;
        let start = *self.starts.get(bucket)? as usize;
        // Evenly spread tags are nearly always one of their bucket's first two.
        let [first, second] = *self.tags.get(start..)?.first_chunk()?;
        let is_second = second == tag;
        match (first == tag) | is_second {
            true => Some(start + usize::from(is_second & (first != tag))),
            false => self.search(tag, bucket),
        }
    }

    /// Tags that crowd into one bucket are most often consecutive.
    #[inline(never)]
    fn search(&self, tag: i64, bucket: usize) -> Option<usize> {
        let start = self.starts[bucket] as usize;
        let crowd = &self.tags[start..*self.starts.get(bucket + 1)? as usize];
        let guess = tag.wrapping_sub(*crowd.first()?) as usize;
        let found =
            if crowd.get(guess) == Some(&tag) { Ok(guess) } else { crowd.binary_search(&tag) };
        found.ok().map(|at| start + at)
    }
}

#[cold]
fn missing(place: usize, tag: i64) -> Fault {
    Fault::new(place, Error::damaged(format_args!("node {tag} does not exist")))
}
