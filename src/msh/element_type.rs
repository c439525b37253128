//! Gmsh's element types.

use std::fmt::{self, Display};

use crate::Shape;
use crate::error::{Error, Result};

/// For each shape: the codes of the complete types from order 0, and those of the types that
/// have nodes only on their edges, from order 2. 0 stands for none.
const FAMILIES: [(Shape, &[u8], &[u8]); 8] = [
    (Shape::Point, &[15], &[]),
    (Shape::Line, &[84, 1, 8, 26, 27, 28, 62, 63, 64, 65, 66], &[]),
    (
        Shape::Triangle,
        &[85, 2, 9, 21, 23, 25, 42, 43, 44, 45, 46],
        &[0, 20, 22, 24, 52, 53, 54, 55, 56],
    ),
    (
        Shape::Quadrilateral,
        &[86, 3, 10, 36, 37, 38, 47, 48, 49, 50, 51],
        &[16, 39, 40, 41, 57, 58, 59, 60, 61],
    ),
    (
        Shape::Tetrahedron,
        &[87, 4, 11, 29, 30, 31, 71, 72, 73, 74, 75],
        &[0, 137, 32, 33, 79, 80, 81, 82, 83],
    ),
    (
        Shape::Hexahedron,
        &[88, 5, 12, 92, 93, 94, 95, 96, 97, 98],
        &[17, 99, 100, 101, 102, 103, 104, 105],
    ),
    (
        Shape::Prism,
        &[89, 6, 13, 90, 91, 106, 107, 108, 109, 110],
        &[18, 111, 112, 113, 114, 115, 116, 117],
    ),
    (
        Shape::Pyramid,
        &[132, 7, 14, 118, 119, 120, 121, 122, 123, 124],
        &[19, 125, 126, 127, 128, 129, 130, 131],
    ),
];

/// Polygons, polyhedra, the pieces of cut elements, and the trihedron: code, shape and nodes.
const SPECIAL: [(u8, Shape, u16); 11] = [
    (34, Shape::Polygon, 0),
    (35, Shape::Polyhedron, 0),
    (67, Shape::Line, 2),
    (68, Shape::Triangle, 3),
    (69, Shape::Polygon, 0),
    (70, Shape::Line, 2),
    (133, Shape::Point, 1),
    (134, Shape::Line, 2),
    (135, Shape::Triangle, 3),
    (136, Shape::Tetrahedron, 4),
    (140, Shape::Polyhedron, 4),
];

/// A kind of element: its shape, its order and its nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ElementType {
    code: u8,
    shape: Shape,
    order: u8,
    nodes: u16,
}

impl ElementType {
    /// The type that has this number in files.
    pub fn from_code(code: i32) -> Option<Self> {
        let code = u8::try_from(code).ok().filter(|&code| code > 0)?;
        let made = |shape, order: usize, nodes: usize| Self {
            code,
            shape,
            order: order as u8,
            nodes: nodes as u16,
        };
        let place = |codes: &[u8]| codes.iter().position(|&other| other == code);
        let regular = FAMILIES.iter().find_map(|&(shape, complete, on_edges)| {
            let (corners, edges) = (shape.corners(), super::lattice::edges(shape).len());
            let on_edges =
                || place(on_edges).map(|at| made(shape, at + 2, corners + edges * (at + 1)));
            place(complete)
                .map(|order| made(shape, order, complete_nodes(shape, order)))
                .or_else(on_edges)
        });
        let special = || SPECIAL.iter().find(|special| special.0 == code);
        regular.or_else(|| special().map(|&(_, shape, nodes)| made(shape, 1, nodes.into())))
    }

    pub(crate) fn require(code: i64) -> Result<Self> {
        let known = i32::try_from(code).ok().and_then(Self::from_code);
        known.ok_or_else(|| Error::unsupported(format_args!("{code} is not an element type")))
    }

    /// The type of a shape that has all the nodes of an order.
    pub fn complete(shape: Shape, order: usize) -> Option<Self> {
        Self::from_code((*FAMILIES.iter().find(|family| family.0 == shape)?.1.get(order)?).into())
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
        (self.nodes > 0).then_some(self.nodes.into())
    }

    pub(crate) fn fixed_nodes(self) -> Result<usize> {
        self.nodes().ok_or_else(|| {
            Error::unsupported(format_args!("type {} has no fixed number of nodes", self.code))
        })
    }
}

fn complete_nodes(shape: Shape, order: usize) -> usize {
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
