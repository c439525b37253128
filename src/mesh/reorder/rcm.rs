//! The reverse Cuthill-McKee order of points: front after front from a far end of the mesh.
//!
//! Two points are neighbours if a cell has both. No graph of them is built; the search goes from a
//! point to its cells, and takes each cell once.

use crate::error::Result;
use crate::memory;
use crate::mesh::model::Mesh;
use crate::mesh::topology::{Incidence, Numbered};
use crate::order::Order;

/// The search for a far end rarely gains anything after so many tries.
const MOST_TRIES: usize = 4;

pub(super) fn order(mesh: &Mesh) -> Result<Order> {
    let numbered = Numbered::of(mesh, 1..4)?;
    let incidence = Incidence::new(&numbered, |cell, points| {
        memory::extend_from_slice(points, numbered.get(cell).nodes())
    })?;

    let count = mesh.point_references.len();
    let mut search = Search {
        numbered: &numbered,
        incidence: &incidence,
        has_point: memory::filled(false, count)?,
        has_cell: memory::filled(false, numbered.count() as usize)?,
        points: memory::with_capacity(count)?,
    };

    let is_unused = |point: usize| incidence.cells_at(point).is_empty();
    for point in 0..count {
        if !search.has_point[point] && !is_unused(point) {
            search.add_part(point);
        }
    }

    let mut points = search.points;
    points.reverse();
    points.extend((0..count).filter(|&point| is_unused(point)));
    Ok(Order(points))
}

struct Search<'a> {
    numbered: &'a Numbered<'a>,
    incidence: &'a Incidence,
    has_point: Vec<bool>,
    has_cell: Vec<bool>,
    /// Those that have been reached, in order.
    points: Vec<usize>,
}

impl Search<'_> {
    /// Adds all points that are connected with one. It starts again from the last front for as long
    /// as that gives more fronts, and so narrower ones.
    fn add_part(&mut self, mut start: usize) {
        let before = self.points.len();
        let mut most_fronts = 0;

        for tries in 1.. {
            let (fronts, last_front) = self.spread_from(start);
            if fronts <= most_fronts || tries == MOST_TRIES {
                return;
            }
            most_fronts = fronts;

            let farthest = self.points[last_front..].iter().copied();
            start =
                farthest.min_by_key(|&point| self.incidence.cells_at(point).len()).unwrap_or(start);
            self.forget_from(before);
        }
    }

    /// Returns the number of fronts, and where the last starts among the points.
    fn spread_from(&mut self, start: usize) -> (usize, usize) {
        let mut front = self.points.len()..self.points.len() + 1;
        self.has_point[start] = true;
        self.points.push(start);

        let mut fronts = 1;
        loop {
            for place in front.clone() {
                self.add_neighbours(self.points[place]);
            }
            if self.points.len() == front.end {
                return (fronts, front.start);
            }

            front = front.end..self.points.len();
            fronts += 1;
        }
    }

    /// Those with the fewest cells come first.
    fn add_neighbours(&mut self, point: usize) {
        let first = self.points.len();

        for &cell in self.incidence.cells_at(point) {
            if std::mem::replace(&mut self.has_cell[cell as usize], true) {
                continue;
            }
            for &node in self.numbered.get(cell).nodes() {
                if !std::mem::replace(&mut self.has_point[node as usize], true) {
                    self.points.push(node as usize);
                }
            }
        }

        self.points[first..].sort_unstable_by_key(|&new| (self.incidence.cells_at(new).len(), new));
    }

    fn forget_from(&mut self, first: usize) {
        for point in self.points.drain(first..) {
            self.has_point[point] = false;
            for &cell in self.incidence.cells_at(point) {
                self.has_cell[cell as usize] = false;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Shape;
    use crate::mesh::model::{CellType, Cells};

    #[test]
    fn each_chain_is_numbered_from_an_end_and_unused_points_come_last() {
        let mut mesh = Mesh::new(2, vec![0.0; 16]);
        let edges = vec![3, 0, 0, 5, 5, 1, 6, 3, 4, 7];
        mesh.cells.push(Cells::new(CellType::linear(Shape::Line), edges));

        assert_eq!(order(&mesh).unwrap().0, [4, 7, 6, 3, 0, 5, 1, 2]);
    }
}
