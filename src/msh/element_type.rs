//! `ElementType`, and the tables of Gmsh's numbers for the types.
//!
//! Gmsh numbered its types as they were added, so the codes follow no rule. The tables give a
//! code's shape and order, and the count of nodes follows from those.

use std::fmt::{self, Display};

use crate::Shape;
use crate::error::{Error, Result};
use crate::lattice::edges;

/// The codes of one shape. 0 stands for none.
struct Family {
    shape: Shape,
    /// The types that have all their nodes, from order 0.
    complete: &'static [u8],
    /// The types that have nodes only on their edges, from order 2.
    on_edges: &'static [u8],
}

const FAMILIES: [Family; 8] = [
    Family { shape: Shape::Point, complete: &[15], on_edges: &[] },
    Family {
        shape: Shape::Line,
        complete: &[84, 1, 8, 26, 27, 28, 62, 63, 64, 65, 66],
        on_edges: &[],
    },
    Family {
        shape: Shape::Triangle,
        complete: &[85, 2, 9, 21, 23, 25, 42, 43, 44, 45, 46],
        on_edges: &[0, 20, 22, 24, 52, 53, 54, 55, 56],
    },
    Family {
        shape: Shape::Quadrilateral,
        complete: &[86, 3, 10, 36, 37, 38, 47, 48, 49, 50, 51],
        on_edges: &[16, 39, 40, 41, 57, 58, 59, 60, 61],
    },
    Family {
        shape: Shape::Tetrahedron,
        complete: &[87, 4, 11, 29, 30, 31, 71, 72, 73, 74, 75],
        on_edges: &[0, 137, 32, 33, 79, 80, 81, 82, 83],
    },
    Family {
        shape: Shape::Hexahedron,
        complete: &[88, 5, 12, 92, 93, 94, 95, 96, 97, 98],
        on_edges: &[17, 99, 100, 101, 102, 103, 104, 105],
    },
    Family {
        shape: Shape::Prism,
        complete: &[89, 6, 13, 90, 91, 106, 107, 108, 109, 110],
        on_edges: &[18, 111, 112, 113, 114, 115, 116, 117],
    },
    Family {
        shape: Shape::Pyramid,
        complete: &[132, 7, 14, 118, 119, 120, 121, 122, 123, 124],
        on_edges: &[19, 125, 126, 127, 128, 129, 130, 131],
    },
];

/// Polygons, polyhedra, the pieces of cut elements, and the trihedron.
const SPECIAL: [ElementType; 11] = [
    ElementType { code: 34, shape: Shape::Polygon, order: 1, nodes: 0 },
    ElementType { code: 35, shape: Shape::Polyhedron, order: 1, nodes: 0 },
    ElementType { code: 67, shape: Shape::Line, order: 1, nodes: 2 },
    ElementType { code: 68, shape: Shape::Triangle, order: 1, nodes: 3 },
    ElementType { code: 69, shape: Shape::Polygon, order: 1, nodes: 0 },
    ElementType { code: 70, shape: Shape::Line, order: 1, nodes: 2 },
    ElementType { code: 133, shape: Shape::Point, order: 1, nodes: 1 },
    ElementType { code: 134, shape: Shape::Line, order: 1, nodes: 2 },
    ElementType { code: 135, shape: Shape::Triangle, order: 1, nodes: 3 },
    ElementType { code: 136, shape: Shape::Tetrahedron, order: 1, nodes: 4 },
    ElementType { code: 140, shape: Shape::Polyhedron, order: 1, nodes: 4 },
];

impl Family {
    fn find(&self, code: u8) -> Option<ElementType> {
        let shape = self.shape;
        let place_in = |codes: &[u8]| codes.iter().position(|&other| other == code);

        if let Some(order) = place_in(self.complete) {
            let nodes = complete_nodes(shape, order);
            return Some(ElementType { code, shape, order: order as u8, nodes: nodes as u16 });
        }

        let order = 2 + place_in(self.on_edges)?;
        let nodes = shape.corners() + edges(shape).len() * (order - 1);
        Some(ElementType { code, shape, order: order as u8, nodes: nodes as u16 })
    }
}

/// A kind of element: its shape, its order and its nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ElementType {
    code: u8,
    shape: Shape,
    order: u8,
    /// 0 where each element says.
    nodes: u16,
}

impl ElementType {
    /// The type that has this number in files.
    pub fn from_code(code: i32) -> Option<Self> {
        let code = u8::try_from(code).ok()?;
        if code == 0 {
            return None;
        }

        let regular = FAMILIES.iter().find_map(|family| family.find(code));
        regular.or_else(|| SPECIAL.into_iter().find(|special| special.code == code))
    }

    pub(crate) fn require(code: i64) -> Result<Self> {
        let known = i32::try_from(code).ok().and_then(Self::from_code);
        known.ok_or_else(|| Error::unsupported(format_args!("{code} is not an element type")))
    }

    /// The type of a shape that has all the nodes of an order.
    pub fn complete(shape: Shape, order: usize) -> Option<Self> {
        let family = FAMILIES.iter().find(|family| family.shape == shape)?;
        let code = *family.complete.get(order)?;
        Self::from_code(code.into())
    }

    /// The type's number in files.
    pub fn code(self) -> i32 {
        self.code.into()
    }

    /// The shape.
    pub fn shape(self) -> Shape {
        self.shape
    }

    /// The degree of its polynomials.
    pub fn order(self) -> usize {
        self.order.into()
    }

    /// How many nodes it has; `None` for polygons and polyhedra, where each element says.
    pub fn nodes(self) -> Option<usize> {
        if self.nodes > 0 { Some(self.nodes.into()) } else { None }
    }

    pub(crate) fn fixed_nodes(self) -> Result<usize> {
        self.nodes().ok_or_else(|| {
            Error::unsupported(format_args!("type {} has no fixed number of nodes", self.code))
        })
    }
}

fn complete_nodes(shape: Shape, order: usize) -> usize {
    // The nodes along one edge.
    let side = order + 1;
    match shape {
        Shape::Triangle => side * (side + 1) / 2,
        Shape::Tetrahedron => side * (side + 1) * (side + 2) / 6,
        Shape::Prism => side * side * (side + 1) / 2,
        Shape::Pyramid => side * (side + 1) * (2 * side + 1) / 6,
        _ => side.pow(shape.dimension() as u32),
    }
}

impl Display for ElementType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.nodes() {
            Some(nodes) => write!(formatter, "{:?} {nodes} (type {})", self.shape, self.code),
            None => write!(formatter, "{:?} (type {})", self.shape, self.code),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_have_gmshs_shapes_orders_and_nodes() {
        let types = [
            (15, Shape::Point, 0, 1),
            (28, Shape::Line, 5, 6),
            (23, Shape::Triangle, 4, 15),
            (24, Shape::Triangle, 5, 15),
            (16, Shape::Quadrilateral, 2, 8),
            (29, Shape::Tetrahedron, 3, 20),
            (12, Shape::Hexahedron, 2, 27),
            (17, Shape::Hexahedron, 2, 20),
            (13, Shape::Prism, 2, 18),
            (18, Shape::Prism, 2, 15),
            (14, Shape::Pyramid, 2, 14),
            (19, Shape::Pyramid, 2, 13),
        ];

        for (code, shape, order, nodes) in types {
            let kind = ElementType::from_code(code).unwrap();
            assert_eq!((kind.shape(), kind.order(), kind.nodes()), (shape, order, Some(nodes)));
        }
        assert_eq!(ElementType::from_code(34).unwrap().nodes(), None);
    }

    #[test]
    fn other_numbers_are_no_types() {
        for code in [-1, 0, 141, 256 + 2] {
            assert_eq!(ElementType::from_code(code), None);
        }
        assert_eq!(ElementType::complete(Shape::Hexahedron, 10), None);
    }

    #[test]
    fn no_code_is_listed_twice() {
        let regular = FAMILIES.iter().flat_map(|family| [family.complete, family.on_edges]);
        let all = regular.flatten().copied().chain(SPECIAL.map(|special| special.code));

        let mut seen = std::collections::HashSet::new();
        for code in all.filter(|&code| code != 0) {
            assert!(seen.insert(code), "{code}");
        }
    }
}
