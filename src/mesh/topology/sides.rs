//! Finding the cells that have a side in common.
//!
//! Each side is filed under its least corner. Those of one point are few, so they are matched by a
//! small sort, and the points are shared between threads.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::cells::{Cell, Numbered};
use super::incidence::Incidence;
use crate::error::Result;
use crate::io::parallel;
use crate::memory;

/// The points that a thread takes at a time. Their cells fit its cache.
const JOB_POINTS: usize = 1 << 8;

/// A face of a volume or an edge of a face, or else a cell that lies where such a side would.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Side {
    /// The number of the cell.
    pub cell: u32,
    /// Its place among that cell's sides; `None` if it is the whole cell.
    pub place: Option<u32>,
}

/// What a thread reuses from one job to the next.
struct Scratch<T> {
    keyed: Vec<(u128, Side)>,
    meeting: Vec<Side>,
    found: Vec<T>,
}

impl<T> Default for Scratch<T> {
    fn default() -> Self {
        Self { keyed: Vec::new(), meeting: Vec::new(), found: Vec::new() }
    }
}

/// Shows `judge` each set of sides that have the same corners, and returns what it has noted. The
/// cells of `dimension` give their sides, and the others themselves.
pub fn for_each_meeting<T: Send>(
    numbered: &Numbered<'_>,
    dimension: usize,
    judge: impl Fn(&[Side]) -> Option<T> + Sync,
) -> Result<Vec<T>> {
    let incidence = Incidence::new(numbered, |number, points| {
        least_corners(numbered.get(number), dimension, points)
    })?;
    let mut all = Vec::new();

    parallel::in_order(
        (0..numbered.points).step_by(JOB_POINTS),
        |scratch: &mut Scratch<T>, first| {
            let points = first..numbered.points.min(first + JOB_POINTS);
            numbered.preload(incidence.cells_within(points.clone()));

            for point in points {
                scratch.file_sides(numbered, dimension, point, incidence.cells_at(point))?;
                scratch.judge_each(&judge)?;
            }
            Ok(())
        },
        |scratch| memory::extend(&mut all, scratch.found.drain(..)),
    )?;
    Ok(all)
}

#[inline]
fn for_each_side(cell: Cell<'_>, dimension: usize, mut visit: impl FnMut(Option<u32>, &[i64])) {
    if cell.cell_type().dimension() == dimension {
        cell.for_each_side(|place, corners| visit(Some(place as u32), corners));
    } else {
        visit(None, cell.corners());
    }
}

/// No cell has more sides than this and than it has corners.
const MOST_FACES: usize = 6;

fn least_corners(cell: Cell<'_>, dimension: usize, points: &mut Vec<i64>) -> Result<()> {
    memory::reserve(points, cell.corners().len().max(MOST_FACES))?;
    for_each_side(cell, dimension, |_, corners| points.extend(corners.iter().copied().min()));

    points.sort_unstable();
    points.dedup();
    Ok(())
}

/// Tells apart the sides that have the same least corner, whatever the order of their corners.
#[inline]
fn key_of(corners: &[i64]) -> u128 {
    // No mesh in memory has more points than these bits count.
    const BITS: u32 = 42;
    let ordered = |one: i64, other: i64| (one.min(other), one.max(other));

    let others = match *corners {
        [a, b] => [-1, -1, a.max(b)],
        [a, b, c] => {
            let (low, high) = ordered(a, b);
            let (second, third) = ordered(high, c.max(low));
            [-1, second, third]
        }
        [a, b, c, d] => {
            let mut sorted = [a, b, c, d];
            sorted.sort_unstable();
            [sorted[1], sorted[2], sorted[3]]
        }
        _ => return key_of_polygon(corners),
    };
    others.into_iter().fold(0, |key, corner| key << BITS | (corner + 1) as u128)
}

/// A hash, whose highest bit keeps it apart from the other keys.
fn key_of_polygon(corners: &[i64]) -> u128 {
    let hash_of = |corner: &i64| {
        let mut hasher = DefaultHasher::new();
        corner.hash(&mut hasher);
        u128::from(hasher.finish())
    };
    corners.iter().map(hash_of).sum::<u128>() | 1 << 127
}

impl<T> Scratch<T> {
    fn file_sides(
        &mut self,
        numbered: &Numbered<'_>,
        dimension: usize,
        point: usize,
        cells: &[u32],
    ) -> Result<()> {
        self.keyed.clear();

        for &number in cells {
            let cell = numbered.get(number);
            memory::reserve(&mut self.keyed, cell.corners().len().max(MOST_FACES))?;

            for_each_side(cell, dimension, |place, corners| {
                if corners.iter().copied().min() == Some(point as i64) {
                    self.keyed.push((key_of(corners), Side { cell: number, place }));
                }
            });
        }

        self.keyed.sort_unstable_by_key(|&(key, _)| key);
        Ok(())
    }

    fn judge_each(&mut self, judge: impl Fn(&[Side]) -> Option<T>) -> Result<()> {
        for alike in self.keyed.chunk_by(|one, other| one.0 == other.0) {
            self.meeting.clear();
            memory::extend(&mut self.meeting, alike.iter().map(|&(_, side)| side))?;
            self.meeting.sort_unstable();

            if let Some(verdict) = judge(&self.meeting) {
                memory::push(&mut self.found, verdict)?;
            }
        }
        Ok(())
    }
}
