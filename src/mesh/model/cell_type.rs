//! The kinds of cells. This file owns `CellType`; `crate::lattice` has the order of a cell's nodes.

use std::fmt::{self, Display};

use crate::Shape;
use crate::lattice::{Point, edges, lattice};

/// No format has cells of a higher order.
const HIGHEST_ORDER: usize = 10;

/// A shape, an order, and whether a cell has all nodes of that order.
///
/// A cell lists its corners, then the nodes on its edges, on its faces and inside, as Gmsh does.
/// An incomplete one ends after those on its edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellType {
    shape: Shape,
    order: u8,
    is_incomplete: bool,
}

impl CellType {
    /// A cell that has its corners only.
    pub const fn linear(shape: Shape) -> Self {
        Self { shape, order: 1, is_incomplete: false }
    }

    /// A cell with all nodes of an order from 1 to 10. Points, polygons and polyhedra have order 1.
    pub fn complete(shape: Shape, order: usize) -> Option<Self> {
        let highest = if shape.corners() > 1 { HIGHEST_ORDER } else { 1 };
        if !(1..=highest).contains(&order) {
            return None;
        }
        Some(Self { shape, order: order as u8, is_incomplete: false })
    }

    /// A cell with nodes on its edges only. Where that leaves none out, it is the complete one.
    pub fn incomplete(shape: Shape, order: usize) -> Option<Self> {
        let complete = Self::complete(shape, order)?;
        let on_edges = Self { is_incomplete: true, ..complete };

        Some(if on_edges.nodes() == complete.nodes() { complete } else { on_edges })
    }

    /// The shape.
    pub const fn shape(self) -> Shape {
        self.shape
    }

    /// The degree of the polynomials.
    pub const fn order(self) -> usize {
        self.order as usize
    }

    /// Whether it has the nodes on its faces and inside too.
    pub const fn is_complete(self) -> bool {
        !self.is_incomplete
    }

    /// How many nodes a cell has; 0 for polygons and polyhedra, where each has its own number.
    pub fn nodes(self) -> usize {
        let order = self.order();
        if order == 1 || self.is_incomplete {
            return self.shape.corners() + edges(self.shape).len() * (order - 1);
        }

        let side = order + 1;
        match self.shape {
            Shape::Triangle => side * (side + 1) / 2,
            Shape::Tetrahedron => side * (side + 1) * (side + 2) / 6,
            Shape::Prism => side * side * (side + 1) / 2,
            Shape::Pyramid => side * (side + 1) * (2 * side + 1) / 6,
            shape => side.pow(shape.dimension() as u32),
        }
    }

    /// That of its shape, from 0 to 3.
    pub const fn dimension(self) -> usize {
        self.shape.dimension()
    }

    pub(crate) const fn is_polytope(self) -> bool {
        matches!(self.shape, Shape::Polygon | Shape::Polyhedron)
    }

    /// Where each node lies in the cell.
    pub(crate) fn lattice(self) -> Vec<Point> {
        let mut points = lattice(self.shape, self.order.into());
        points.truncate(self.nodes());
        points
    }
}

/// In the plural, as messages count cells.
impl Display for CellType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self.shape {
            Shape::Point => "Corners",
            Shape::Line => "Edges",
            Shape::Triangle => "Triangles",
            Shape::Quadrilateral => "Quadrilaterals",
            Shape::Polygon => "Polygons",
            Shape::Tetrahedron => "Tetrahedra",
            Shape::Pyramid => "Pyramids",
            Shape::Prism => "Prisms",
            Shape::Hexahedron => "Hexahedra",
            Shape::Polyhedron => "Polyhedra",
        })?;

        if self.order > 1 {
            write!(formatter, " of order {} with {} nodes", self.order, self.nodes())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Shape::*;

    #[test]
    fn cells_of_order_2_have_the_usual_nodes() {
        let expected = [
            (Line, 3, 3),
            (Triangle, 6, 6),
            (Quadrilateral, 9, 8),
            (Tetrahedron, 10, 10),
            (Pyramid, 14, 13),
            (Prism, 18, 15),
            (Hexahedron, 27, 20),
        ];

        for (shape, all, on_edges) in expected {
            let incomplete = CellType::incomplete(shape, 2).unwrap();
            assert_eq!(CellType::complete(shape, 2).unwrap().nodes(), all);
            assert_eq!(incomplete.nodes(), on_edges);
            assert_eq!(incomplete.is_complete(), all == on_edges);
        }
    }

    #[test]
    fn the_count_of_nodes_agrees_with_their_places() {
        for shape in [Line, Triangle, Quadrilateral, Tetrahedron, Pyramid, Prism, Hexahedron] {
            for order in 1..=HIGHEST_ORDER {
                let places = lattice(shape, order as i32).len();
                assert_eq!(CellType::complete(shape, order).unwrap().nodes(), places);
            }
        }
    }

    #[test]
    fn only_cells_with_edges_of_their_own_have_an_order() {
        assert_eq!(CellType::linear(Point).nodes(), 1);
        assert_eq!(CellType::linear(Polyhedron).nodes(), 0);
        assert_eq!(CellType::complete(Polygon, 2), None);
        assert_eq!(CellType::complete(Triangle, 0), None);
    }
}
