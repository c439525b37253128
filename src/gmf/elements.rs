//! The element keywords by shape and order, and the numbering of their nodes.

use super::Keyword::{self, *};
use crate::Shape;
use crate::error::{Error, Result};

/// The keywords that concern one shape. The arrays run from order 1 to 4.
struct Family {
    shape: Shape,
    elements: [Keyword; 4],
    /// How many Bézier indices name a node.
    indices: usize,
}

static FAMILIES: [Family; 7] = [
    Family { shape: Shape::Line, elements: [Edges, EdgesP2, EdgesP3, EdgesP4], indices: 1 },
    Family {
        shape: Shape::Triangle,
        elements: [Triangles, TrianglesP2, TrianglesP3, TrianglesP4],
        indices: 3,
    },
    Family {
        shape: Shape::Quadrilateral,
        elements: [Quadrilaterals, QuadrilateralsQ2, QuadrilateralsQ3, QuadrilateralsQ4],
        indices: 2,
    },
    Family {
        shape: Shape::Tetrahedron,
        elements: [Tetrahedra, TetrahedraP2, TetrahedraP3, TetrahedraP4],
        indices: 4,
    },
    Family {
        shape: Shape::Pyramid,
        elements: [Pyramids, PyramidsP2, PyramidsP3, PyramidsP4],
        indices: 3,
    },
    Family { shape: Shape::Prism, elements: [Prisms, PrismsP2, PrismsP3, PrismsP4], indices: 4 },
    Family {
        shape: Shape::Hexahedron,
        elements: [Hexahedra, HexahedraQ2, HexahedraQ3, HexahedraQ4],
        indices: 3,
    },
];

impl Keyword {
    fn family(self) -> Option<(&'static Family, usize)> {
        FAMILIES.iter().find_map(|family| {
            Some((family, 1 + family.elements.iter().position(|&element| element == self)?))
        })
    }

    /// The shape and the order, for an element keyword.
    pub fn element(self) -> Option<(Shape, usize)> {
        self.family().map(|(family, order)| (family.shape, order))
    }

    /// For an element keyword, how many nodes it has and how many Bézier indices name each.
    pub(crate) fn node_table_size(self) -> Option<(usize, usize)> {
        let columns = self.letters().iter().take_while(|&&letter| letter != 0).count();
        self.family().map(|(family, _)| (columns - 1, family.indices))
    }
}

/// For each node of `theirs`, its place in `mine`. Both list `indices` Bézier indices per node.
pub(crate) fn node_order(mine: &[i32], theirs: &[i32], indices: usize) -> Result<Vec<usize>> {
    let mut order = Vec::new();
    for node in theirs.chunks(indices) {
        match mine.chunks(indices).position(|candidate| candidate == node) {
            Some(place) if !order.contains(&place) => order.push(place),
            Some(_) => {
                return Err(Error::usage(format_args!("the ordering names node {node:?} twice")));
            }
            None => return Err(Error::usage(format_args!("only one ordering has node {node:?}"))),
        }
    }
    Ok(order)
}
