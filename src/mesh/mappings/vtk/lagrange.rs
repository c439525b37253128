//! The order of the nodes in VTK's Lagrange cells: corners, edges, faces, and then the inside.
//!
//! Triangles and tetrahedra go on inwards as smaller cells. The other shapes go row by row, and run
//! along the axes on every edge and face that lies along them.

use crate::Shape::{self, *};
use crate::lattice::{Point, lattice};

/// The nodes of a complete cell, on the lattice of the neutral mesh. None for a pyramid.
pub(super) fn nodes(shape: Shape, order: i32) -> Vec<Point> {
    match shape {
        Line | Triangle => lattice(shape, order),
        Quadrilateral => quadrilateral(order),
        Tetrahedron => tetrahedron(order),
        Hexahedron => hexahedron(order),
        Prism => prism(order),
        _ => Vec::new(),
    }
}

/// A cell's nodes while they are listed.
struct Listing {
    order: i32,
    /// One step from the origin, where those in `nodes` are `order` steps from it.
    corners: Vec<Point>,
    nodes: Vec<Point>,
}

impl Listing {
    fn of_corners(shape: Shape, order: i32) -> Self {
        let corners = lattice(shape, 1);
        let nodes = corners.iter().map(|corner| corner.map(|unit| unit * order)).collect();

        Self { order, corners, nodes }
    }

    /// The node that is so many steps from a corner towards each of some others.
    fn add(&mut self, origin: usize, moves: &[(usize, i32)]) {
        let start = self.corners[origin];
        let mut node = start.map(|unit| unit * self.order);

        for &(towards, steps) in moves {
            for axis in 0..3 {
                node[axis] += steps * (self.corners[towards][axis] - start[axis]);
            }
        }
        self.nodes.push(node);
    }

    fn add_edges(&mut self, edges: &[[usize; 2]]) {
        for &[from, to] in edges {
            for steps in 1..self.order {
                self.add(from, &[(to, steps)]);
            }
        }
    }

    /// Each face is given by a corner, and those along its rows and across them.
    fn add_quadrilaterals(&mut self, faces: &[[usize; 3]]) {
        for &[origin, along, across] in faces {
            for row in 1..self.order {
                for column in 1..self.order {
                    self.add(origin, &[(along, column), (across, row)]);
                }
            }
        }
    }

    /// The inside of a prism's cross-section, row by row.
    fn add_triangle_at(&mut self, height: i32) {
        for row in 1..self.order {
            self.nodes.extend((1..self.order - row).map(|column| [column, row, height]));
        }
    }
}

fn quadrilateral(order: i32) -> Vec<Point> {
    let mut listing = Listing::of_corners(Quadrilateral, order);

    listing.add_edges(&[[0, 1], [1, 2], [3, 2], [0, 3]]);
    listing.add_quadrilaterals(&[[0, 1, 3]]);
    listing.nodes
}

fn tetrahedron(order: i32) -> Vec<Point> {
    if order <= 0 {
        return lattice(Tetrahedron, order);
    }

    let mut listing = Listing::of_corners(Tetrahedron, order);
    listing.add_edges(&[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]]);

    for [origin, second, third] in [[0, 1, 3], [2, 3, 1], [0, 3, 2], [0, 2, 1]] {
        for [u, v, _] in lattice(Triangle, order - 3) {
            listing.add(origin, &[(second, u + 1), (third, v + 1)]);
        }
    }

    let inside = tetrahedron(order - 4).into_iter().map(|node| node.map(|steps| steps + 1));
    listing.nodes.extend(inside);
    listing.nodes
}

fn hexahedron(order: i32) -> Vec<Point> {
    let mut listing = Listing::of_corners(Hexahedron, order);

    listing.add_edges(&[[0, 1], [1, 2], [3, 2], [0, 3], [4, 5], [5, 6], [7, 6], [4, 7]]);
    listing.add_edges(&[[0, 4], [1, 5], [2, 6], [3, 7]]);
    listing.add_quadrilaterals(&[[0, 3, 4], [1, 2, 5], [0, 1, 4], [3, 2, 7], [0, 1, 3], [4, 5, 7]]);

    for height in 1..order {
        for row in 1..order {
            listing.nodes.extend((1..order).map(|column| [column, row, height]));
        }
    }
    listing.nodes
}

/// Before version 2.1, a hexahedron's last two upright edges came the other way round.
pub(super) fn swap_last_upright_edges(hexahedron: &mut [Point], order: usize) {
    let on_edge = order - 1;
    let start = Hexahedron.corners() + 10 * on_edge;

    hexahedron[start..][..2 * on_edge].rotate_left(on_edge);
}

fn prism(order: i32) -> Vec<Point> {
    let mut listing = Listing::of_corners(Prism, order);
    listing.add_edges(&[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]]);

    listing.add_triangle_at(0);
    listing.add_triangle_at(order);
    listing.add_quadrilaterals(&[[0, 1, 3], [1, 2, 4], [2, 0, 5]]);

    for height in 1..order {
        listing.add_triangle_at(height);
    }
    listing.nodes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_node_is_listed_once() {
        for shape in [Line, Triangle, Quadrilateral, Tetrahedron, Prism, Hexahedron] {
            for order in 1..=10 {
                let mut ours = lattice(shape, order);
                let mut theirs = nodes(shape, order);

                ours.sort_unstable();
                theirs.sort_unstable();
                assert_eq!(ours, theirs, "{shape:?} {order}");
            }
        }
    }
}
