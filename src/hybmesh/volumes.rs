//! What the faces of a three-dimensional cell make up: a closed body, and perhaps a usual shape.
//!
//! The file knows only polyhedra. HybMesh can add a field of each cell's vertices, but that may
//! repeat some, so the corners are always found from the faces. Callers pass one list of
//! `Object::cell_sides`, and all of `Object::face_vertices`.

use super::lists::Lists;
use super::sides::{Side, ring};
use crate::Shape;
use crate::error::Result;
use crate::memory;

/// The shape of a cell and its corners, if it is one of the four usual volumes.
pub(crate) fn recognise(sides: &[i32], faces: &Lists) -> Option<(Shape, Vec<i32>)> {
    let cell = Cell { sides, faces };
    let shape = cell.likely_shape()?;
    let corners = cell.corners(shape)?;

    // Other polyhedra have as many faces of each size, so the guess must be confirmed.
    if !are_distinct(&corners) || !cell.has_faces_of(shape, &corners) {
        return None;
    }
    Some((shape, corners))
}

/// Whether each edge is run through as often in one direction as in the other.
pub(super) fn is_closed(sides: &[i32], faces: &Lists) -> Result<bool> {
    let mut forward = memory::collect(Cell { sides, faces }.steps())?;
    let mut backward = memory::collect(forward.iter().map(|&[from, to]| [to, from]))?;
    forward.sort_unstable();
    backward.sort_unstable();

    // Fewer flat faces enclose nothing.
    Ok(sides.len() >= 4 && forward == backward)
}

#[derive(Clone, Copy)]
struct Cell<'a> {
    sides: &'a [i32],
    /// The vertices of all faces of the grid.
    faces: &'a Lists,
}

impl<'a> Cell<'a> {
    fn face(self, side: i32) -> &'a [i32] {
        &self.faces[Side(side).index()]
    }

    /// The directed edges of its faces, each face taken counterclockwise from outside.
    fn steps(self) -> impl Iterator<Item = [i32; 2]> + 'a {
        self.sides
            .iter()
            .flat_map(move |&side| ring(self.face(side)).map(move |edge| Side(side).orient(edge)))
    }

    /// The shape that has as many triangles and quadrilaterals.
    fn likely_shape(self) -> Option<Shape> {
        let count = |size| self.sides.iter().filter(|&&side| self.face(side).len() == size).count();
        let triangles = count(3);
        let quadrilaterals = count(4);
        if triangles + quadrilaterals != self.sides.len() {
            return None;
        }

        match (triangles, quadrilaterals) {
            (4, 0) => Some(Shape::Tetrahedron),
            (4, 1) => Some(Shape::Pyramid),
            (2, 3) => Some(Shape::Prism),
            (0, 6) => Some(Shape::Hexahedron),
            _ => None,
        }
    }

    /// Its corners in the order of GMF and Gmsh: a base, and then those above it.
    fn corners(self, shape: Shape) -> Option<Vec<i32>> {
        let base_size = if matches!(shape, Shape::Tetrahedron | Shape::Prism) { 3 } else { 4 };
        let base = *self.sides.iter().find(|&&side| self.face(side).len() == base_size)?;

        // The base must run counterclockwise as seen from inside, as a reversed side already does.
        let mut corners = self.face(base).to_vec();
        if !Side(base).is_reversed() {
            corners[1..].reverse();
        }

        // From each corner of the base, one edge leaves it. An apex is reached from the first.
        for below in 0..shape.corners() - base_size {
            let base = &corners[..base_size];
            let leads_up = |&[from, to]: &[i32; 2]| from == base[below] && !base.contains(&to);

            let [_, above] = self.steps().find(leads_up)?;
            corners.push(above);
        }
        Some(corners)
    }

    /// Whether it has every face that the shape would have on these corners.
    fn has_faces_of(self, shape: Shape, corners: &[i32]) -> bool {
        for expected in shape.faces() {
            let is_match = |&side: &i32| {
                let face = self.face(side);
                expected.iter().all(|&corner| face.contains(&corners[corner]))
            };
            if !self.sides.iter().any(is_match) {
                return false;
            }
        }
        true
    }
}

fn are_distinct(corners: &[i32]) -> bool {
    (1..corners.len()).all(|index| !corners[..index].contains(&corners[index]))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The faces of a shape whose corners are the vertices from 0, each seen from outside.
    fn faces_of(shape: Shape) -> Lists {
        shape.faces().iter().map(|face| face.iter().map(|&corner| corner as i32)).collect()
    }

    #[test]
    fn each_usual_volume_gets_its_own_corners_back() {
        for shape in [Shape::Tetrahedron, Shape::Pyramid, Shape::Prism, Shape::Hexahedron] {
            let faces = faces_of(shape);
            let sides: Vec<i32> = (0..faces.len() as i32).collect();
            let corners = (0..shape.corners() as i32).collect();

            assert_eq!(recognise(&sides, &faces), Some((shape, corners)));
            assert!(is_closed(&sides, &faces).unwrap());
        }
    }

    #[test]
    fn a_cell_on_the_right_of_its_faces_is_the_mirror_image() {
        let found = recognise(&[!0, !1, !2, !3], &faces_of(Shape::Tetrahedron));

        assert_eq!(found, Some((Shape::Tetrahedron, vec![0, 2, 1, 3])));
    }

    #[test]
    fn a_missing_or_turned_face_leaves_a_cell_open() {
        let faces = faces_of(Shape::Hexahedron);

        assert_eq!(recognise(&[0, 1, 2, 3, 4], &faces), None);
        assert!(!is_closed(&[0, 1, 2, 3, 4], &faces).unwrap());
        assert!(!is_closed(&[0, 1, 2, 3, 4, !5], &faces).unwrap());
    }
}
