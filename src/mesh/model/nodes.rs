//! Permutations between the model's order of nodes and a format's own, and Bézier control points.

use crate::Shape::{self, *};
use crate::bernstein;
use crate::lattice::Point;

/// For each of `wanted`, its place in `given`, which holds the same points.
pub(crate) fn places(wanted: &[Point], given: &[Point]) -> Vec<usize> {
    wanted.iter().filter_map(|point| given.iter().position(|other| other == point)).collect()
}

/// The weight of the Bézier control point at `control` in the position of the node at `node`.
pub(crate) fn bezier_weight(shape: Shape, order: usize, control: Point, node: Point) -> f64 {
    let order = order as i32;
    let [i, j, k] = control;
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
            // Each layer is a quadrilateral of a lower degree, which shrinks to the apex.
            let width = if w < 1.0 { 1.0 - w } else { 1.0 };
            line(order - k, i, u / width) * line(order - k, j, v / width) * line(order, k, w)
        }
        Hexahedron => line(order, i, u) * line(order, j, v) * line(order, k, w),
        Point | Polygon | Polyhedron => 1.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::lattice;

    #[test]
    fn places_lead_from_one_order_to_the_other() {
        let [a, b, c] = [[0, 0, 0], [1, 0, 0], [0, 1, 0]];
        assert_eq!(places(&[a, b, c], &[c, a, b]), [1, 2, 0]);
    }

    #[test]
    fn the_weights_of_a_node_add_up_to_1() {
        for shape in [Line, Triangle, Quadrilateral, Tetrahedron, Pyramid, Prism, Hexahedron] {
            let points = lattice(shape, 3);

            for &node in &points {
                let weights = points.iter().map(|&control| bezier_weight(shape, 3, control, node));
                assert!((weights.sum::<f64>() - 1.0).abs() < 1e-12, "{shape:?} {node:?}");
            }
        }
    }
}
