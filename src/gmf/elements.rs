//! The element keywords by shape and order, and the numbering of their nodes.

use super::Keyword::{self, *};
use crate::Shape;
use crate::error::{Error, Result};

/// The keywords that concern one shape. The arrays run from order 1 to 4.
struct Family {
    shape: Shape,
    elements: [Keyword; 4],
    orderings: [Keyword; 4],
    solution: Keyword,
    high_order_solutions: [Keyword; 4],
    /// How many Bézier indices name a node.
    indices: usize,
}

static FAMILIES: [Family; 7] = [
    Family {
        shape: Shape::Line,
        elements: [Edges, EdgesP2, EdgesP3, EdgesP4],
        orderings: [EdgesP1Ordering, EdgesP2Ordering, EdgesP3Ordering, EdgesP4Ordering],
        solution: SolAtEdges,
        high_order_solutions: [HOSolAtEdgesP1, HOSolAtEdgesP2, HOSolAtEdgesP3, HOSolAtEdgesP4],
        indices: 1,
    },
    Family {
        shape: Shape::Triangle,
        elements: [Triangles, TrianglesP2, TrianglesP3, TrianglesP4],
        orderings: [
            TrianglesP1Ordering,
            TrianglesP2Ordering,
            TrianglesP3Ordering,
            TrianglesP4Ordering,
        ],
        solution: SolAtTriangles,
        high_order_solutions: [
            HOSolAtTrianglesP1,
            HOSolAtTrianglesP2,
            HOSolAtTrianglesP3,
            HOSolAtTrianglesP4,
        ],
        indices: 3,
    },
    Family {
        shape: Shape::Quadrilateral,
        elements: [Quadrilaterals, QuadrilateralsQ2, QuadrilateralsQ3, QuadrilateralsQ4],
        orderings: [
            QuadrilateralsQ1Ordering,
            QuadrilateralsQ2Ordering,
            QuadrilateralsQ3Ordering,
            QuadrilateralsQ4Ordering,
        ],
        solution: SolAtQuadrilaterals,
        high_order_solutions: [
            HOSolAtQuadrilateralsQ1,
            HOSolAtQuadrilateralsQ2,
            HOSolAtQuadrilateralsQ3,
            HOSolAtQuadrilateralsQ4,
        ],
        indices: 2,
    },
    Family {
        shape: Shape::Tetrahedron,
        elements: [Tetrahedra, TetrahedraP2, TetrahedraP3, TetrahedraP4],
        orderings: [
            TetrahedraP1Ordering,
            TetrahedraP2Ordering,
            TetrahedraP3Ordering,
            TetrahedraP4Ordering,
        ],
        solution: SolAtTetrahedra,
        high_order_solutions: [
            HOSolAtTetrahedraP1,
            HOSolAtTetrahedraP2,
            HOSolAtTetrahedraP3,
            HOSolAtTetrahedraP4,
        ],
        indices: 4,
    },
    Family {
        shape: Shape::Pyramid,
        elements: [Pyramids, PyramidsP2, PyramidsP3, PyramidsP4],
        orderings: [PyramidsP1Ordering, PyramidsP2Ordering, PyramidsP3Ordering, PyramidsP4Ordering],
        solution: SolAtPyramids,
        high_order_solutions: [
            HOSolAtPyramidsP1,
            HOSolAtPyramidsP2,
            HOSolAtPyramidsP3,
            HOSolAtPyramidsP4,
        ],
        indices: 3,
    },
    Family {
        shape: Shape::Prism,
        elements: [Prisms, PrismsP2, PrismsP3, PrismsP4],
        orderings: [PrismsP1Ordering, PrismsP2Ordering, PrismsP3Ordering, PrismsP4Ordering],
        solution: SolAtPrisms,
        high_order_solutions: [HOSolAtPrismsP1, HOSolAtPrismsP2, HOSolAtPrismsP3, HOSolAtPrismsP4],
        indices: 4,
    },
    Family {
        shape: Shape::Hexahedron,
        elements: [Hexahedra, HexahedraQ2, HexahedraQ3, HexahedraQ4],
        orderings: [
            HexahedraQ1Ordering,
            HexahedraQ2Ordering,
            HexahedraQ3Ordering,
            HexahedraQ4Ordering,
        ],
        solution: SolAtHexahedra,
        high_order_solutions: [
            HOSolAtHexahedraQ1,
            HOSolAtHexahedraQ2,
            HOSolAtHexahedraQ3,
            HOSolAtHexahedraQ4,
        ],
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

    /// The keyword for elements of a shape and an order from 1 to 4.
    pub fn from_element(shape: Shape, order: usize) -> Option<Self> {
        FAMILIES
            .iter()
            .find(|family| family.shape == shape)?
            .elements
            .get(order.checked_sub(1)?)
            .copied()
    }

    /// For an element keyword, the keyword that states the order of its nodes.
    pub fn ordering(self) -> Option<Self> {
        self.family().map(|(family, order)| family.orderings[order - 1])
    }

    /// For an element keyword, its solution with a row for each element, and the one with a row
    /// for each node of each.
    pub(crate) fn solutions(self) -> Option<[Self; 2]> {
        self.family()
            .map(|(family, order)| [family.solution, family.high_order_solutions[order - 1]])
    }

    /// For a high-order solution, the keyword that says where its nodes are.
    pub(crate) fn positions(self) -> Option<Self> {
        Self::from_name(&format!("{self}NodesPositions"))
    }

    /// For a solution, the keyword that has a row for each of its rows.
    pub fn support(self) -> Option<Self> {
        let in_family = |family: &Family| {
            let at = family.high_order_solutions.iter().position(|&solution| solution == self);
            at.or((family.solution == self).then_some(0)).map(|at| family.elements[at])
        };
        match self {
            SolAtVertices => Some(Vertices),
            SolAtBoundaryPolygons => Some(BoundaryPolygonHeaders),
            SolAtPolyhedra => Some(PolyhedraHeaders),
            _ => FAMILIES.iter().find_map(in_family),
        }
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
