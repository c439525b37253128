//! The cells of any types under one numbering. This file owns `Numbered` and `Cell`.

use std::ops::Range;

use crate::Shape;
use crate::error::{Error, Result};
use crate::mesh::model::{CellType, Cells, Mesh};

/// One cell of a mesh whose parts fit together.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    all: &'a Cells,
    /// Its number among the cells of its type, from 0.
    pub row: usize,
    /// How many nodes a cell of its type has.
    width: usize,
}

impl<'a> Cell<'a> {
    /// Some of the cells of one type.
    pub fn among(all: &'a Cells, rows: Range<usize>) -> impl ExactSizeIterator<Item = Self> {
        let width = all.cell_type.nodes();
        rows.map(move |row| Self { all, row, width })
    }

    /// Its type.
    pub fn cell_type(self) -> CellType {
        self.all.cell_type
    }

    /// Its reference.
    pub fn reference(self) -> i64 {
        self.all.references[self.row]
    }

    /// The groups that it is in besides that of its reference.
    pub(in crate::mesh) fn further_groups(self) -> &'a [i64] {
        let all = &self.all.further_groups;
        let later = &all[all.partition_point(|membership| membership.cells.end <= self.row)..];

        match later.first() {
            Some(membership) if membership.cells.contains(&self.row) => &membership.groups,
            _ => &[],
        }
    }

    /// Its reference and its further groups, in ascending order.
    pub(in crate::mesh) fn groups(self) -> Vec<i64> {
        let mut groups = self.further_groups().to_vec();
        groups.push(self.reference());

        groups.sort_unstable();
        groups
    }

    /// Its points. A polyhedron has those of face after face, and so each several times.
    #[inline]
    pub fn nodes(self) -> &'a [i64] {
        if self.width == 0 {
            return self.all.polytopes.points_of(self.row);
        }
        &self.all.nodes[self.row * self.width..][..self.width]
    }

    /// As [`Cell::nodes`], without those that only make it curved.
    #[inline]
    pub fn corners(self) -> &'a [i64] {
        let nodes = self.nodes();
        if self.width == 0 { nodes } else { &nodes[..self.cell_type().shape().corners()] }
    }

    /// Those of a polygon or a polyhedron.
    pub fn faces(self) -> impl ExactSizeIterator<Item = &'a [i64]> + Clone {
        self.all.polytopes.faces(self.row)
    }

    /// Visits the number and the corners of each face of a volume, or of each edge of a face.
    #[inline]
    pub(in crate::mesh) fn for_each_side(self, mut visit: impl FnMut(usize, &[i64])) {
        let shape = self.cell_type().shape();
        let corners = self.corners();

        if shape == Shape::Polyhedron {
            for (side, face) in self.faces().enumerate() {
                visit(side, face);
            }
        } else if shape.dimension() == 2 {
            for (side, &corner) in corners.iter().enumerate() {
                visit(side, &[corner, corners[(side + 1) % corners.len()]]);
            }
        }

        for (side, face) in shape.faces().iter().enumerate() {
            match **face {
                [a, b, c] => visit(side, &[corners[a], corners[b], corners[c]]),
                [a, b, c, d] => visit(side, &[corners[a], corners[b], corners[c], corners[d]]),
                _ => {}
            }
        }
    }
}

/// The cells of a mesh, numbered from 0 through type after type.
pub struct Numbered<'a> {
    /// The number of each type's first cell, and that cell.
    firsts: Vec<(u32, Cell<'a>)>,
    count: u32,
    pub(super) points: usize,
}

impl<'a> Numbered<'a> {
    /// Those whose dimension is in a range.
    pub fn of(mesh: &'a Mesh, dimensions: Range<usize>) -> Result<Self> {
        let mut firsts = Vec::new();
        let mut count = 0_u32;

        for all in mesh.cells.iter().filter(|all| dimensions.contains(&all.cell_type.dimension())) {
            firsts.extend(Cell::among(all, 0..all.len().min(1)).map(|first| (count, first)));

            let more = u32::try_from(all.len()).ok().and_then(|more| count.checked_add(more));
            count = more
                .ok_or_else(|| Error::limit(format_args!("there are over {} cells", u32::MAX)))?;
        }
        Ok(Self { firsts, count, points: mesh.point_references.len() })
    }

    /// How many there are.
    pub fn count(&self) -> u32 {
        self.count
    }

    /// The cell with a number.
    #[inline]
    pub fn get(&self, number: u32) -> Cell<'a> {
        // The last type has the highest dimension, and so most cells.
        let found = self.firsts.iter().rfind(|&&(first, _)| first <= number);
        let &(first, cell) = found.expect("the first cell has the number 0");

        Cell { row: (number - first) as usize, ..cell }
    }

    /// Brings cells into the cache. In a mesh without locality each is a miss, and the processor
    /// overlaps those only in a loop that does nothing else.
    pub(in crate::mesh) fn preload(&self, numbers: &[u32]) {
        let ends = |&number: &u32| {
            let nodes = self.get(number).nodes();
            nodes.first().unwrap_or(&0) ^ nodes.last().unwrap_or(&0)
        };
        std::hint::black_box(numbers.iter().map(ends).fold(0, i64::wrapping_add));
    }
}
