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

/// An element keyword's place among the families.
struct Member {
    family: &'static Family,
    /// The order less 1, by which the family's arrays are indexed.
    index: usize,
}

impl Keyword {
    fn member(self) -> Option<Member> {
        FAMILIES.iter().find_map(|family| {
            let index = family.elements.iter().position(|&element| element == self)?;
            Some(Member { family, index })
        })
    }

    /// The shape and the order, for an element keyword.
    pub fn element(self) -> Option<(Shape, usize)> {
        let Member { family, index } = self.member()?;
        Some((family.shape, index + 1))
    }

    /// Whether each row is a cell, of any kind.
    pub(crate) fn holds_cells(self) -> bool {
        let is_polytope =
            matches!(self, Polygons | Polyhedra | BoundaryPolygonHeaders | PolyhedraHeaders);
        let is_transition = matches!(self, Prisms9 | Hexahedra12 | Quadrilaterals6);

        self.element().is_some() || is_polytope || is_transition
    }

    /// The keyword for elements of a shape and an order from 1 to 4.
    pub fn from_element(shape: Shape, order: usize) -> Option<Self> {
        let family = FAMILIES.iter().find(|family| family.shape == shape)?;
        let index = order.checked_sub(1)?;
        family.elements.get(index).copied()
    }

    /// For an element keyword, the keyword that states the order of its nodes.
    pub fn ordering(self) -> Option<Self> {
        let Member { family, index } = self.member()?;
        Some(family.orderings[index])
    }

    /// For an element keyword, its solution with a row for each element, and the one with a row
    /// for each node of each.
    pub(crate) fn solutions(self) -> Option<[Self; 2]> {
        let Member { family, index } = self.member()?;
        Some([family.solution, family.high_order_solutions[index]])
    }

    /// For a high-order solution, the keyword that says where its nodes are.
    pub(crate) fn positions(self) -> Option<Self> {
        Self::from_name(&format!("{self}NodesPositions"))
    }

    /// For a solution, the keyword that has a row for each of its rows.
    pub fn support(self) -> Option<Self> {
        let in_family = |family: &Family| {
            if family.solution == self {
                return Some(family.elements[0]);
            }
            let index = family.high_order_solutions.iter().position(|&other| other == self)?;
            Some(family.elements[index])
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
        let family = self.member()?.family;
        let columns = self.letters().iter().take_while(|&&letter| letter != 0).count();

        // The last column is the reference.
        Some((columns - 1, family.indices))
    }
}

/// For each node of `theirs`, its place in `mine`. Both list `indices` Bézier indices per node.
pub(crate) fn node_order(mine: &[i32], theirs: &[i32], indices: usize) -> Result<Vec<usize>> {
    let mut order = Vec::new();

    for node in theirs.chunks(indices) {
        let Some(place) = mine.chunks(indices).position(|candidate| candidate == node) else {
            return Err(Error::usage(format_args!("only one ordering has node {node:?}")));
        };
        if order.contains(&place) {
            return Err(Error::usage(format_args!("the ordering names node {node:?} twice")));
        }
        order.push(place);
    }
    Ok(order)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_family_names_keywords_of_its_own_shape_and_order() {
        for family in &FAMILIES {
            for (order, element) in (1..).zip(family.elements) {
                let [_, high_order] = element.solutions().unwrap();

                assert_eq!(Keyword::from_element(family.shape, order), Some(element));
                assert_eq!(high_order.support(), Some(element));
                assert!(element.ordering().unwrap().name().starts_with(element.name()));
                assert!(high_order.name().contains(element.name()));
            }
        }
    }

    #[test]
    fn complete_elements_have_all_their_nodes() {
        assert_eq!(TrianglesP3.node_table_size(), Some((10, 3)));
        assert_eq!(TetrahedraP2.node_table_size(), Some((10, 4)));
        assert_eq!(HexahedraQ2.node_table_size(), Some((27, 3)));
        assert_eq!(Vertices.node_table_size(), None);
    }

    #[test]
    fn two_orderings_give_a_permutation_or_an_error() {
        let mine = [0, 0, 1, 0, 0, 1];

        assert_eq!(node_order(&mine, &[1, 0, 0, 1, 0, 0], 2).unwrap(), [1, 2, 0]);
        assert!(node_order(&mine, &[1, 0, 1, 0, 0, 0], 2).is_err());
        assert!(node_order(&mine, &[1, 0, 1, 1, 0, 0], 2).is_err());
    }
}
