//! Where Gmsh puts an element's nodes: corners, then edges, then faces, then the inside, which is
//! numbered as a smaller element of the same shape.

use super::ElementType;
use crate::Shape::{self, *};

/// A node's place in steps of 1/order along the reference axes. Each layer of a pyramid starts
/// at (0, 0) and is one step narrower than the one below.
pub(crate) type Point = [i32; 3];

#[rustfmt::skip]
fn corners(shape: Shape) -> &'static [Point] {
    const CUBE: [Point; 8] =
        [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
    const PRISM: [Point; 6] = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]];
    let all = if matches!(shape, Triangle | Tetrahedron | Prism) { &PRISM[..] } else { &CUBE };
    &all[..shape.corners()]
}

#[rustfmt::skip]
pub(super) fn edges(shape: Shape) -> &'static [[usize; 2]] {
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
    if order <= 0 {
        return vec![[0; 3]; usize::from(order == 0)];
    }
    let corners = corners(shape);
    // The point `u` steps from corner `from` towards `first`, and `v` towards `second`.
    let step = |from: usize, (first, u): (usize, i32), (second, v): (usize, i32)| {
        let [from, first, second] = [from, first, second].map(|corner| corners[corner]);
        [0, 1, 2].map(|axis| {
            order * from[axis] + u * (first[axis] - from[axis]) + v * (second[axis] - from[axis])
        })
    };
    let mut points: Vec<Point> =
        corners.iter().map(|corner| corner.map(|unit| unit * order)).collect();
    for &[from, to] in edges(shape) {
        points.extend((1..order).map(|along| step(from, (to, along), (from, 0))));
    }
    for face in shape.faces() {
        let inside = inside(if face.len() == 3 { Triangle } else { Quadrilateral }, order);
        points.extend(
            inside.iter().map(|&[u, v, _]| step(face[0], (face[1], u), (face[face.len() - 1], v))),
        );
    }
    points.extend(inside(shape, order));
    points
}

fn inside(shape: Shape, order: i32) -> Vec<Point> {
    let inner = match shape {
        Quadrilateral | Hexahedron => lattice(shape, order - 2),
        Triangle | Pyramid => lattice(shape, order - 3),
        Tetrahedron => lattice(shape, order - 4),
        Prism => {
            let column = |[u, v, _]: Point| {
                lattice(Line, order - 2).into_iter().map(move |[w, ..]| [u, v, w])
            };
            lattice(Triangle, order - 3).into_iter().flat_map(column).collect()
        }
        _ => Vec::new(),
    };
    let height = i32::from(shape.dimension() == 3);
    inner.into_iter().map(|[u, v, w]| [u + 1, v + 1, w + height]).collect()
}

/// For each node of an element turned over, which node of the element it is.
pub(super) fn reversal(kind: ElementType, nodes: usize) -> Vec<usize> {
    let order = kind.order() as i32;
    let points = lattice(kind.shape(), order);
    if points.len() < nodes {
        return (0..nodes).rev().collect();
    }
    let mirrored =
        |&[u, v, w]: &Point| if kind.shape() == Line { [order - u, v, w] } else { [v, u, w] };
    let place = |point| points.iter().position(|other| *other == mirrored(point)).unwrap_or(0);
    points[..nodes].iter().map(place).collect()
}
