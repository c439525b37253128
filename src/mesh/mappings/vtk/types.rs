//! Between VTK's cell types and the model's. This file owns `Form`.

use super::lagrange;
use crate::Shape::{self, *};
use crate::mesh::model::{CellType, nodes};
use crate::vtk::Version;

pub(super) const EMPTY: i64 = 0;
const POLYGON: i64 = 7;
const POLYHEDRON: i64 = 42;
const LAGRANGE_HEXAHEDRON: i64 = 72;

/// From this version on, a Lagrange hexahedron has today's order of nodes.
const FIRST_WITH_NEW_HEXAHEDRA: Version = Version { major: 2, minor: 1 };

/// A node that the model's cell lacks.
const CENTRE: usize = usize::MAX;

/// A type with a fixed number of nodes: its code, its shape and order, and the model's node at each
/// of its places. Of two for one cell type, the earlier is written.
type Fixed = (i64, Shape, usize, &'static [usize]);

#[rustfmt::skip]
const FIXED: [Fixed; 26] = [
    (1, Point, 1, &[0]),
    (3, Line, 1, &[0, 1]),
    (5, Triangle, 1, &[0, 1, 2]),
    (9, Quadrilateral, 1, &[0, 1, 2, 3]),
    (10, Tetrahedron, 1, &[0, 1, 2, 3]),
    (12, Hexahedron, 1, &[0, 1, 2, 3, 4, 5, 6, 7]),
    (13, Prism, 1, &[0, 1, 2, 3, 4, 5]),
    (14, Pyramid, 1, &[0, 1, 2, 3, 4]),
    (21, Line, 2, &[0, 1, 2]),
    (22, Triangle, 2, &[0, 1, 2, 3, 4, 5]),
    (23, Quadrilateral, 2, &[0, 1, 2, 3, 4, 5, 6, 7]),
    (28, Quadrilateral, 2, &[0, 1, 2, 3, 4, 5, 6, 7, 8]),
    (24, Tetrahedron, 2, &[0, 1, 2, 3, 4, 5, 6, 7, 9, 8]),
    (25, Hexahedron, 2, &[0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]),
    (29, Hexahedron, 2, &[
        0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15,
        22, 23, 21, 24, 20, 25, 26,
    ]),
    (26, Prism, 2, &[0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11]),
    (32, Prism, 2, &[0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16]),
    (27, Pyramid, 2, &[0, 1, 2, 3, 4, 5, 8, 10, 6, 7, 9, 11, 12]),
    // A list of points or lines that has just one, a pixel, and a voxel.
    (2, Point, 1, &[0]),
    (4, Line, 1, &[0, 1]),
    (8, Quadrilateral, 1, &[0, 1, 3, 2]),
    (11, Hexahedron, 1, &[0, 1, 3, 2, 4, 5, 7, 6]),
    // Order 2 with further nodes at the centres of triangles and of the body.
    (34, Triangle, 2, &[0, 1, 2, 3, 4, 5, CENTRE]),
    (69, Triangle, 2, &[0, 1, 2, 3, 4, 5, CENTRE]),
    (71, Tetrahedron, 2, &[0, 1, 2, 3, 4, 5, 6, 7, 9, 8, CENTRE, CENTRE, CENTRE, CENTRE, CENTRE]),
    (73, Prism, 2, &[
        0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11, CENTRE, CENTRE, 15, 17, 16, CENTRE,
    ]),
];

/// The types whose number of nodes gives their order. The last is the cubic line.
const LAGRANGE: [(i64, Shape); 7] = [
    (68, Line),
    (69, Triangle),
    (70, Quadrilateral),
    (71, Tetrahedron),
    (LAGRANGE_HEXAHEDRON, Hexahedron),
    (73, Prism),
    (35, Line),
];

/// How a file holds the cells of one type.
#[derive(Clone, Debug)]
pub(super) struct Form {
    pub(super) code: i64,
    pub(super) cell_type: CellType,
    /// For each node in the file, its place in the model's order, if it has one.
    pub(super) places: Vec<Option<usize>>,
}

impl Form {
    fn fixed(&(code, shape, order, places): &Fixed) -> Self {
        let places: Vec<_> =
            places.iter().map(|&place| Some(place).filter(|&place| place != CENTRE)).collect();
        let nodes = places.iter().flatten().count();

        let candidates = [CellType::complete(shape, order), CellType::incomplete(shape, order)];
        let cell_type = candidates.into_iter().flatten().find(|one| one.nodes() == nodes);
        Self { code, cell_type: cell_type.expect("the table has only such cells"), places }
    }

    fn lagrange(code: i64, cell_type: CellType, version: Version) -> Self {
        let mut theirs = lagrange::nodes(cell_type.shape(), cell_type.order() as i32);
        if code == LAGRANGE_HEXAHEDRON && version < FIRST_WITH_NEW_HEXAHEDRA {
            lagrange::swap_last_upright_edges(&mut theirs, cell_type.order());
        }

        let places = nodes::places(&theirs, &cell_type.lattice());
        Self { code, cell_type, places: places.into_iter().map(Some).collect() }
    }

    fn polytope(code: i64, shape: Shape) -> Self {
        Self { code, cell_type: CellType::linear(shape), places: Vec::new() }
    }

    /// That of a cell with so many nodes; `None` if the model has no such cell.
    pub(super) fn of_file(code: i64, nodes: u64, version: Version) -> Option<Self> {
        match code {
            POLYGON if nodes > 0 => return Some(Self::polytope(code, Polygon)),
            POLYHEDRON => return Some(Self::polytope(code, Polyhedron)),
            _ => {}
        }

        let fits = |&&(known, .., places): &&Fixed| known == code && places.len() as u64 == nodes;
        if let Some(fixed) = FIXED.iter().find(fits) {
            return Some(Self::fixed(fixed));
        }

        let &(_, shape) = LAGRANGE.iter().find(|&&(known, _)| known == code)?;
        let mut orders = (1..).map_while(|order| CellType::complete(shape, order));
        let cell_type = orders.find(|cell_type| cell_type.nodes() as u64 == nodes)?;
        Some(Self::lagrange(code, cell_type, version))
    }

    /// That in which such cells are written; `None` if VTK has none. VTK has no pyramid of 14
    /// nodes, so that gets the form of 13.
    pub(super) fn for_writing(cell_type: CellType) -> Option<Self> {
        let shape = cell_type.shape();

        let held = match shape {
            Polygon => return Some(Self::polytope(POLYGON, shape)),
            Polyhedron => return Some(Self::polytope(POLYHEDRON, shape)),
            Pyramid => CellType::incomplete(shape, cell_type.order())?,
            _ => cell_type,
        };
        if held.order() <= 2 {
            return FIXED.iter().map(Self::fixed).find(|form| form.cell_type == held);
        }

        let &(code, _) = LAGRANGE.iter().find(|&&(_, known)| known == shape)?;
        if held.is_complete() {
            Some(Self::lagrange(code, held, FIRST_WITH_NEW_HEXAHEDRA))
        } else {
            None
        }
    }

    /// The oldest version of a file that has it as it is written. meshio reads only 1.0.
    pub(super) fn version(&self) -> Version {
        if self.code == LAGRANGE_HEXAHEDRON {
            Version { major: 2, minor: 2 }
        } else {
            Version { major: 1, minor: 0 }
        }
    }

    pub(super) fn has_centres(&self) -> bool {
        self.places.contains(&None)
    }

    /// Whether it is a prism that VTK 9.2 and meshio hold mirrored, and VTK 9.7 does not.
    pub(super) fn may_be_mirrored(&self) -> bool {
        self.cell_type.shape() == Prism && !is_lagrange(self.code)
    }
}

fn is_lagrange(code: i64) -> bool {
    (68..=73).contains(&code)
}

/// Whether it is a Lagrange quadrilateral, hexahedron or prism.
pub(super) fn has_order_for_each_axis(code: i64) -> bool {
    matches!(code, 70 | LAGRANGE_HEXAHEDRON | 73)
}

/// How many nodes a cell of this type must have, if that is fixed.
pub(super) fn required_nodes(code: i64) -> Option<u64> {
    let is_open = is_lagrange(code) || matches!(code, 2 | 4);
    let &(.., places) = FIXED.iter().find(|&&(known, ..)| known == code && !is_open)?;

    Some(places.len() as u64)
}

/// That of any of VTK's types. An unknown one counts as a volume, whose loss is never slight.
pub(super) fn dimension_of(code: i64) -> usize {
    match code {
        EMPTY..=2 => 0,
        3 | 4 | 21 | 35 | 68 | 75 => 1,
        5..=9 | 22 | 23 | 28 | 30 | 34 | 36 | 69 | 70 | 76 | 77 => 2,
        _ => 3,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fixed_type_has_each_node_once() {
        for form in FIXED.iter().map(Form::fixed) {
            let mut places: Vec<usize> = form.places.iter().flatten().copied().collect();
            places.sort_unstable();

            assert!(places.into_iter().eq(0..form.cell_type.nodes()), "type {}", form.code);
        }
    }

    #[test]
    fn a_quadratic_lagrange_cell_has_the_order_of_the_fixed_type() {
        let version = FIRST_WITH_NEW_HEXAHEDRA;
        let places = |code, nodes| Form::of_file(code, nodes, version).unwrap().places;

        for (lagrange, fixed, nodes) in
            [(69, 22, 6), (70, 28, 9), (71, 24, 10), (72, 29, 27), (73, 32, 18)]
        {
            assert_eq!(places(lagrange, nodes), places(fixed, nodes));
        }
    }
}
