//! The order of a high-order element's nodes, and moving Bézier control points onto the element.

use crate::Shape::{self, *};
use crate::bernstein;
use crate::msh::{Point, lattice};

/// The middles of a second-order volume's edges, then of its square faces, in GMF's order.
#[rustfmt::skip]
fn middles(shape: Shape) -> &'static [[usize; 2]] {
    match shape {
        Tetrahedron => &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
        Pyramid => &[[0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 4], [2, 4], [3, 4], [0, 2]],
        Prism => &[
            [0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5],
            [0, 4], [1, 5], [2, 3],
        ],
        Hexahedron => &[
            [0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4],
            [0, 4], [1, 5], [2, 6], [3, 7],
            [0, 2], [4, 6], [0, 5], [1, 6], [2, 7], [3, 4], [0, 6],
        ],
        _ => &[],
    }
}

/// An element's nodes in GMF's order. Above order 2 GMF has no custom, and Gmsh's is taken.
pub(super) fn in_gmf(shape: Shape, order: usize) -> Vec<Point> {
    let mut points = lattice(shape, order as i32);
    for (place, ends) in middles(shape).iter().enumerate().filter(|_| order == 2) {
        let [first, second] = ends.map(|corner| points[corner]);
        points[shape.corners() + place] = [0, 1, 2].map(|axis| (first[axis] + second[axis]) / 2);
    }
    points
}

/// The nodes' Bézier indices, as an `...Ordering` keyword lists them.
pub(super) fn indices(shape: Shape, order: usize, points: &[Point]) -> Vec<i32> {
    let order = order as i32;
    let of_point = |&[u, v, w]: &Point| match shape {
        Line => vec![u],
        Triangle => vec![order - u - v, u, v],
        Quadrilateral => vec![u, v],
        Tetrahedron => vec![order - u - v - w, u, v, w],
        Prism => vec![order - u - v, u, v, w],
        _ => vec![u, v, w],
    };
    points.iter().flat_map(of_point).collect()
}

/// For each of `wanted`, its place in `given`, which holds the same points.
pub(super) fn places(wanted: &[Point], given: &[Point]) -> Vec<usize> {
    wanted.iter().filter_map(|point| given.iter().position(|other| other == point)).collect()
}

/// The weight of the control point at `control` in the position of the node at `node`.
pub(super) fn bezier_weight(shape: Shape, order: usize, control: Point, node: Point) -> f64 {
    let (order, [i, j, k]) = (order as i32, control);
    let [u, v, w] = node.map(|steps| f64::from(steps) / f64::from(order));
    let line = |degree: i32, index: i32, at: f64| {
        bernstein::value(&[degree - index, index], &[1.0 - at, at])
    };
    let triangle = || bernstein::value(&[order - i - j, i, j], &[1.0 - u - v, u, v]);
    match shape {
        Line => line(order, i, u),
        Triangle => triangle(),
        Quadrilateral => line(order, i, u) * line(order, j, v),
        Tetrahedron => bernstein::value(&[order - i - j - k, i, j, k], &[1.0 - u - v - w, u, v, w]),
        Prism => triangle() * line(order, k, w),
        Pyramid => {
            let width = if w < 1.0 { 1.0 - w } else { 1.0 };
            line(order - k, i, u / width) * line(order - k, j, v / width) * line(order, k, w)
        }
        _ => line(order, i, u) * line(order, j, v) * line(order, k, w),
    }
}
