//! For each point, the cells that are listed under it. This file owns `Incidence`.

use std::ops::Range;

use super::cells::Numbered;
use crate::error::Result;
use crate::memory;

pub(in crate::mesh) struct Incidence {
    /// Where each point's cells start, and where the last one's end.
    starts: Vec<usize>,
    cells: Vec<u32>,
}

impl Incidence {
    /// `points_of` adds the points under which the cell of a number is to be listed.
    pub(in crate::mesh) fn new(
        numbered: &Numbered<'_>,
        points_of: impl Fn(u32, &mut Vec<i64>) -> Result<()>,
    ) -> Result<Self> {
        let mut starts = memory::zeroed::<usize>(numbered.points + 1)?;
        let mut points = Vec::new();

        for cell in 0..numbered.count() {
            points.clear();
            points_of(cell, &mut points)?;
            points.iter().for_each(|&point| starts[point as usize] += 1);
        }

        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }

        // Each list is filled from its end, which leaves its start behind.
        let mut cells = memory::zeroed(total)?;
        for cell in (0..numbered.count()).rev() {
            points.clear();
            points_of(cell, &mut points)?;

            for &point in &points {
                starts[point as usize] -= 1;
                cells[starts[point as usize]] = cell;
            }
        }
        Ok(Self { starts, cells })
    }

    /// In ascending order.
    pub(in crate::mesh) fn cells_at(&self, point: usize) -> &[u32] {
        self.cells_within(point..point + 1)
    }

    /// Those of one point after another.
    pub(in crate::mesh) fn cells_within(&self, points: Range<usize>) -> &[u32] {
        &self.cells[self.starts[points.start]..self.starts[points.end]]
    }
}
