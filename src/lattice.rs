//! The order of a cell's nodes in Gmsh and in the neutral mesh: corners, then edges, then faces, then
//! the inside, which is numbered as a smaller element of the same shape.
//!
//! A shape and an order give a list of points. Matching such lists gives the permutation to another
//! format's order of nodes, or to the element turned over.

use crate::Shape::{self, *};

/// A node's place in steps of 1/order along the reference axes. Each layer of a pyramid starts
/// at (0, 0) and is one step narrower than the one below.
pub(crate) type Point = [i32; 3];

#[rustfmt::skip]
fn corners(shape: Shape) -> &'static [Point] {
    const CUBE: [Point; 8] =
        [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
    const PRISM: [Point; 6] = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]];

    // Every other shape has the first corners of one of these two.
    let all = if matches!(shape, Triangle | Tetrahedron | Prism) { &PRISM[..] } else { &CUBE };
    &all[..shape.corners()]
}

/// The edges in Gmsh's order. An edge's nodes run from its first corner to its second.
#[rustfmt::skip]
pub(crate) fn edges(shape: Shape) -> &'static [[usize; 2]] {
    match shape {
        Line => &[[0, 1]],
        Triangle => &[[0, 1], [1, 2], [2, 0]],
        Quadrilateral => &[[0, 1], [1, 2], [2, 3], [3, 0]],
        Tetrahedron => &[[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]],
        Pyramid => &[[0, 1], [0, 3], [0, 4], [1, 2], [1, 4], [2, 3], [2, 4], [3, 4]],
        Prism => &[[0, 1], [0, 2], [0, 3], [1, 2], [1, 4], [2, 5], [3, 4], [3, 5], [4, 5]],
        Hexahedron => &[
            [0, 1], [0, 3], [0, 4], [1, 2], [1, 5], [2, 3],
            [2, 6], [3, 7], [4, 5], [4, 7], [5, 6], [6, 7],
        ],
        _ => &[],
    }
}

/// The nodes of the complete element, in Gmsh's order. None for a negative order.
pub(crate) fn lattice(shape: Shape, order: i32) -> Vec<Point> {
    if order < 0 {
        return Vec::new();
    }
    if order == 0 {
        return vec![[0; 3]];
    }

    let corners = corners(shape);
    let scaled = |corner: usize| corners[corner].map(|unit| unit * order);
    let direction =
        |from: usize, to: usize| [0, 1, 2].map(|axis| corners[to][axis] - corners[from][axis]);
    let mut points: Vec<Point> = (0..corners.len()).map(scaled).collect();

    for &[from, to] in edges(shape) {
        for steps in 1..order {
            points.push(moved(scaled(from), direction(from, to), steps));
        }
    }

    // A face's own axes run from its first corner to the two beside that.
    for face in shape.faces() {
        let face_shape = if face.len() == 3 { Triangle } else { Quadrilateral };
        let u_axis = direction(face[0], face[1]);
        let v_axis = direction(face[0], face[face.len() - 1]);

        for [u, v, _] in inside(face_shape, order) {
            let on_first_edge = moved(scaled(face[0]), u_axis, u);
            points.push(moved(on_first_edge, v_axis, v));
        }
    }

    points.extend(inside(shape, order));
    points
}

fn moved(point: Point, direction: Point, steps: i32) -> Point {
    [0, 1, 2].map(|axis| point[axis] + steps * direction[axis])
}

/// The nodes that lie on no edge of a surface, or on no face of a volume.
fn inside(shape: Shape, order: i32) -> Vec<Point> {
    let inner = match shape {
        Quadrilateral | Hexahedron => lattice(shape, order - 2),
        Triangle | Pyramid => lattice(shape, order - 3),
        Tetrahedron => lattice(shape, order - 4),
        Prism => inner_prism(order),
        _ => Vec::new(),
    };

    // The smaller element starts one step in along each of its axes.
    let inwards = if shape.dimension() == 3 { [1, 1, 1] } else { [1, 1, 0] };
    inner.into_iter().map(|point| moved(point, inwards, 1)).collect()
}

/// A prism's inside is no smaller prism: it has a line of nodes over each node of a triangle.
fn inner_prism(order: i32) -> Vec<Point> {
    let line = lattice(Line, order - 2);

    let mut points = Vec::new();
    for [u, v, _] in lattice(Triangle, order - 3) {
        points.extend(line.iter().map(|&[w, ..]| [u, v, w]));
    }
    points
}

/// For each node of an element turned over, which node of the element it is.
pub(crate) fn reversal(shape: Shape, order: usize, nodes: usize) -> Vec<usize> {
    let order = order as i32;
    let points = lattice(shape, order);

    // A polygon or a polyhedron has no lattice.
    if points.len() < nodes {
        return (0..nodes).rev().collect();
    }

    let mirrored = |[u, v, w]: Point| if shape == Line { [order - u, v, w] } else { [v, u, w] };
    let place_of = |point: Point| points.iter().position(|&other| other == point).unwrap_or(0);

    // An incomplete type has the first nodes of the complete one.
    points[..nodes].iter().map(|&point| place_of(mirrored(point))).collect()
}

/// Each way to number an element's nodes that keeps its orientation, as [`reversal`] gives one.
pub(crate) fn rotations(shape: Shape, order: usize, nodes: usize) -> Vec<Vec<usize>> {
    let order = order as i32;
    let points = lattice(shape, order);
    let corners = corners(shape);

    // A rotation takes the first corner to any, and each axis to an edge of that one.
    let mut found = Vec::new();
    for (start, origin) in corners.iter().enumerate() {
        let neighbours = edges(shape).iter().filter(|edge| edge.contains(&start));
        let steps: Vec<Point> = neighbours
            .map(|&[from, to]| corners[from + to - start])
            .map(|end| [0, 1, 2].map(|axis| end[axis] - origin[axis]))
            .collect();

        for axes in right_handed_axes(&steps, shape.dimension()) {
            let place_of = |point: &Point| {
                let first = origin.map(|unit| unit * order);
                let turned = (0..3).fold(first, |sum, axis| moved(sum, axes[axis], point[axis]));
                points.iter().position(|&other| other == turned)
            };

            let places: Option<Vec<usize>> = points[..nodes].iter().map(place_of).collect();
            found.extend(places);
        }
    }
    found
}

/// Each choice of `steps` for the first `dimension` axes whose determinant is 1.
fn right_handed_axes(steps: &[Point], dimension: usize) -> Vec<[Point; 3]> {
    const UNIT: [Point; 3] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
    let choices = |axis: usize| if axis < dimension { steps } else { &UNIT[axis..=axis] };

    let mut found = Vec::new();
    for &u in choices(0) {
        for &v in choices(1) {
            for &w in choices(2) {
                let term = |axis: usize| {
                    let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
                    u[axis] * (v[next] * w[last] - v[last] * w[next])
                };

                if term(0) + term(1) + term(2) == 1 {
                    found.push([u, v, w]);
                }
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::{lattice, reversal, rotations};
    use crate::Shape::*;

    #[test]
    fn each_shape_has_the_rotations_of_its_regular_solid() {
        let flat = [(Point, 1), (Line, 1), (Triangle, 3), (Quadrilateral, 4)];
        let solid = [(Tetrahedron, 12), (Pyramid, 4), (Prism, 6), (Hexahedron, 24)];

        for (shape, count) in flat.into_iter().chain(solid) {
            for order in 1..=3 {
                let nodes = lattice(shape, order).len();
                assert_eq!(rotations(shape, order as usize, nodes).len(), count, "{shape:?}");
            }
        }
    }

    #[test]
    fn a_cubic_triangle_has_corners_then_edges_then_its_middle() {
        let nodes =
            [[0, 0], [3, 0], [0, 3], [1, 0], [2, 0], [2, 1], [1, 2], [0, 2], [0, 1], [1, 1]];
        assert_eq!(lattice(Triangle, 3), nodes.map(|[u, v]| [u, v, 0]));
    }

    #[test]
    fn a_quadratic_tetrahedron_ends_with_the_edge_from_corner_3_to_1() {
        let on_edges = [[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [0, 1, 1], [1, 0, 1]];
        assert_eq!(lattice(Tetrahedron, 2)[4..], on_edges);
    }

    #[test]
    fn a_quadratic_hexahedron_ends_with_its_faces_and_its_middle() {
        let middles = [[1, 1, 0], [1, 0, 1], [0, 1, 1], [2, 1, 1], [1, 2, 1], [1, 1, 2], [1, 1, 1]];
        assert_eq!(lattice(Hexahedron, 2)[20..], middles);
    }

    #[test]
    fn quartic_volumes_have_each_node_once() {
        for (shape, nodes) in [(Tetrahedron, 35), (Pyramid, 55), (Prism, 75), (Hexahedron, 125)] {
            let mut points = lattice(shape, 4);
            assert_eq!(points.len(), nodes);

            points.sort_unstable();
            points.dedup();
            assert_eq!(points.len(), nodes);
        }
    }

    #[test]
    fn turning_over_mirrors_corners_and_edges() {
        assert_eq!(reversal(Line, 3, 4), [1, 0, 3, 2]);
        assert_eq!(reversal(Triangle, 2, 6), [0, 2, 1, 5, 4, 3]);
        assert_eq!(reversal(Quadrilateral, 2, 8), [0, 3, 2, 1, 7, 6, 5, 4]);
        assert_eq!(reversal(Polygon, 1, 5), [4, 3, 2, 1, 0]);
    }
}
