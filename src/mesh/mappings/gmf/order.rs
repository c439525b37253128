//! GMF's order of an element's nodes, and the Bézier indices by which a file states another.

use crate::Shape::{self, *};
use crate::gmf::{Keyword, node_order};
use crate::lattice::Point;
use crate::mesh::model::{CellType, nodes};

/// The middles of a second-order volume's edges, then of its square faces, in GMF's order. Each is
/// given by two corners that it lies halfway between.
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

pub(super) fn cell_type(keyword: Keyword) -> Option<CellType> {
    let (shape, order) = keyword.element()?;
    CellType::complete(shape, order)
}

/// The keyword of elements that have a fixed number of nodes.
pub(super) fn element_keyword(cell_type: CellType) -> Option<Keyword> {
    if !cell_type.is_complete() {
        return None;
    }
    Keyword::from_element(cell_type.shape(), cell_type.order())
}

/// An element's nodes in GMF's order. Above order 2 GMF has no custom, and the model's is taken.
pub(super) fn in_gmf(cell_type: CellType) -> Vec<Point> {
    let mut points = cell_type.lattice();
    if cell_type.order() != 2 {
        return points;
    }

    let shape = cell_type.shape();
    for (place, ends) in middles(shape).iter().enumerate() {
        let [first, second] = ends.map(|corner| points[corner]);
        points[shape.corners() + place] = [0, 1, 2].map(|axis| (first[axis] + second[axis]) / 2);
    }
    points
}

/// For each of the model's nodes, its place in GMF's order.
pub(super) fn places_in_gmf(cell_type: CellType) -> Vec<usize> {
    nodes::places(&cell_type.lattice(), &in_gmf(cell_type))
}

/// For each node in GMF's order, its place in the model's.
pub(super) fn places_in_model(cell_type: CellType) -> Vec<usize> {
    nodes::places(&in_gmf(cell_type), &cell_type.lattice())
}

/// For each node of a list of Bézier indices, its place in the model's order. `None` unless the
/// list has each node once.
pub(super) fn places_of_stated(cell_type: CellType, stated: &[i32]) -> Option<Vec<usize>> {
    let own = indices(cell_type, &cell_type.lattice());
    if stated.len() != own.len() {
        return None;
    }
    node_order(&own, stated, own.len() / cell_type.nodes()).ok()
}

/// The nodes' Bézier indices, as an `...Ordering` keyword lists them.
pub(super) fn indices(cell_type: CellType, points: &[Point]) -> Vec<i32> {
    let order = cell_type.order() as i32;

    let of_point = |&[u, v, w]: &Point| match cell_type.shape() {
        Line => vec![u],
        Triangle => vec![order - u - v, u, v],
        Quadrilateral => vec![u, v],
        Tetrahedron => vec![order - u - v - w, u, v, w],
        Prism => vec![order - u - v, u, v, w],
        _ => vec![u, v, w],
    };
    points.iter().flat_map(of_point).collect()
}

/// The rows of a `...NodesPositions` keyword for the nodes in GMF's order. They are the indices
/// over the order, but an edge's node has two barycentric coordinates and only one index.
pub(super) fn positions(cell_type: CellType) -> Vec<f64> {
    let order = cell_type.order() as i32;

    let mut steps = indices(cell_type, &in_gmf(cell_type));
    if cell_type.shape() == Line {
        steps = steps.iter().flat_map(|&step| [order - step, step]).collect();
    }
    steps.iter().map(|&step| f64::from(step) / f64::from(order)).collect()
}

/// As [`places_of_stated`], for the rows of such a keyword.
pub(super) fn places_of_positions(cell_type: CellType, positions: &[f64]) -> Option<Vec<usize>> {
    /// Text files give a third with a few digits only.
    const TOLERANCE: f64 = 1e-4;

    let index = |position: &f64| {
        let steps = position * cell_type.order() as f64;
        if (steps - steps.round()).abs() < TOLERANCE { Some(steps.round() as i32) } else { None }
    };

    let stated: Option<Vec<i32>> = if cell_type.shape() == Line {
        positions.iter().skip(1).step_by(2).map(index).collect()
    } else {
        positions.iter().map(index).collect()
    };
    places_of_stated(cell_type, &stated?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn all_types() -> impl Iterator<Item = CellType> {
        Keyword::all().filter_map(cell_type)
    }

    #[test]
    fn gmf_and_gmsh_swap_the_last_two_nodes_of_a_quadratic_tetrahedron() {
        let tetrahedron = CellType::complete(Tetrahedron, 2).unwrap();
        assert_eq!(places_in_gmf(tetrahedron), [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]);
    }

    #[test]
    fn the_two_permutations_undo_each_other() {
        for cell_type in all_types() {
            let back = places_in_model(cell_type);
            let round_trip = places_in_gmf(cell_type).into_iter().map(|place| back[place]);

            assert!(round_trip.eq(0..cell_type.nodes()), "{cell_type}");
        }
    }

    #[test]
    fn what_is_stated_of_gmfs_order_is_read_as_that() {
        for cell_type in all_types() {
            let stated = indices(cell_type, &in_gmf(cell_type));
            let expected = Some(places_in_model(cell_type));

            assert_eq!(places_of_stated(cell_type, &stated), expected);
            assert_eq!(places_of_positions(cell_type, &positions(cell_type)), expected);
        }
    }

    #[test]
    fn an_ordering_must_list_each_node_once() {
        let edge = CellType::complete(Line, 2).unwrap();

        assert_eq!(places_of_stated(edge, &[0, 1, 2]), Some(vec![0, 2, 1]));
        assert_eq!(places_of_stated(edge, &[0, 1, 1]), None);
        assert_eq!(places_of_stated(edge, &[0, 2]), None);
    }
}
