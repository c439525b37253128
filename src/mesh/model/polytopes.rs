//! Polygons and polyhedra, whose cells differ in size. This file owns `Polytopes`.

use std::collections::BTreeMap;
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

    /// Adds a polyhedron whose faces may run either way, as those that two cells share do.
    pub(crate) fn push_aligned(&mut self, faces: Vec<Vec<i64>>) -> Result<()> {
        self.push(aligned(faces)?)
    }

    pub(crate) fn clear(&mut self) {
        self.points.clear();
        self.face_ends.clear();
        self.cell_ends.clear();
    }

    /// The points of a cell's faces, end to end.
    pub(crate) fn points_of(&self, cell: usize) -> &[i64] {
        let faces = span(&self.cell_ends, cell);
        let start_of = |face: usize| face.checked_sub(1).map_or(0, |before| self.face_ends[before]);

        &self.points[start_of(faces.start)..start_of(faces.end)]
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

/// A polyhedron's faces, turned so that each runs through an edge against its neighbour.
fn aligned(mut faces: Vec<Vec<i64>>) -> Result<Vec<Vec<i64>>> {
    let undirected = |[from, to]: [i64; 2]| [from.min(to), from.max(to)];

    let mut users = BTreeMap::<[i64; 2], Vec<usize>>::new();
    for (index, face) in faces.iter().enumerate() {
        for edge in edges(face) {
            memory::push(memory::tree_entry(&mut users, undirected(edge))?.or_default(), index)?;
        }
    }

    // The first face sets the direction, which spreads from neighbour to neighbour.
    let mut is_settled = memory::filled(false, faces.len())?;
    let mut waiting = if faces.is_empty() { Vec::new() } else { vec![0] };

    while let Some(index) = waiting.pop() {
        is_settled[index] = true;

        for edge in memory::collect(edges(&faces[index]))? {
            for neighbour in users.remove(&undirected(edge)).unwrap_or_default() {
                if is_settled[neighbour] {
                    continue;
                }

                if edges(&faces[neighbour]).any(|other| other == edge) {
                    faces[neighbour].reverse();
                }
                is_settled[neighbour] = true;
                memory::push(&mut waiting, neighbour)?;
            }
        }
    }
    Ok(faces)
}

fn edges(face: &[i64]) -> impl Iterator<Item = [i64; 2]> {
    (0..face.len()).map(|at| [face[at], face[(at + 1) % face.len()]])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_faces_of_a_tetrahedron_are_turned_like_the_first() {
        let given = vec![vec![0, 2, 1], vec![3, 1, 0], vec![0, 3, 2], vec![2, 1, 3]];
        assert_eq!(aligned(given).unwrap(), [[0, 2, 1], [0, 1, 3], [0, 3, 2], [3, 1, 2]]);
    }
}
