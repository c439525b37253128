//! Finding the cells that have a side in common.
//!
//! Each side is filed under its least corner. Those of one point are few, so they are matched by a
//! small sort, and the points are shared between threads.

use super::cells::{Cell, Numbered};
use super::incidence::Incidence;
use crate::error::Result;
use crate::io::parallel;
use crate::memory;
use crate::mesh::boundary::SideKey;

/// The points that a thread takes at a time.
const JOB_POINTS: usize = 1 << 12;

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
    keyed: Vec<(SideKey, Side)>,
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
            for point in first..numbered.points.min(first + JOB_POINTS) {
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
                    self.keyed.push((SideKey::of(corners), Side { cell: number, place }));
                }
            });
        }

        self.keyed.sort_unstable();
        Ok(())
    }

    fn judge_each(&mut self, judge: impl Fn(&[Side]) -> Option<T>) -> Result<()> {
        for alike in self.keyed.chunk_by(|one, other| one.0 == other.0) {
            self.meeting.clear();
            memory::extend(&mut self.meeting, alike.iter().map(|&(_, side)| side))?;

            if let Some(verdict) = judge(&self.meeting) {
                memory::push(&mut self.found, verdict)?;
            }
        }
        Ok(())
    }
}
