//! Polygons and polyhedra, whose cells differ in size. This file owns `Polytopes`.

use std::ops::Range;

use crate::error::Result;
use crate::memory;

/// Cells that are given by their faces, and each face by its points, counted from 0.
///
/// A polygon is one face. The faces of a polyhedron all run the same way round it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polytopes {
    points: Vec<i64>,
    /// Where each face ends among the points.
    face_ends: Vec<usize>,
    /// Where each cell ends among the faces.
    cell_ends: Vec<usize>,
}

impl Polytopes {
    /// How many cells there are.
    pub fn len(&self) -> usize {
        self.cell_ends.len()
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.cell_ends.is_empty()
    }

    /// The faces of a cell.
    ///
    /// # Panics
    /// If there is no such cell.
    pub fn faces(&self, cell: usize) -> impl ExactSizeIterator<Item = &[i64]> + Clone {
        span(&self.cell_ends, cell).map(|face| &self.points[span(&self.face_ends, face)])
    }

    /// Adds a cell with these faces.
    pub fn push<Face: IntoIterator<Item = i64>>(
        &mut self,
        faces: impl IntoIterator<Item = Face>,
    ) -> Result<()> {
        for face in faces {
            memory::extend(&mut self.points, face)?;
            memory::push(&mut self.face_ends, self.points.len())?;
        }
        memory::push(&mut self.cell_ends, self.face_ends.len())
    }

    pub(crate) fn clear(&mut self) {
        self.points.clear();
        self.face_ends.clear();
        self.cell_ends.clear();
    }

    /// The points of all faces, end to end.
    pub(crate) fn points(&self) -> &[i64] {
        &self.points
    }
}

fn span(ends: &[usize], index: usize) -> Range<usize> {
    let start = index.checked_sub(1).map_or(0, |before| ends[before]);
    start..ends[index]
}
