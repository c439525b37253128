//! Deriving what solvers want from edges and faces: the vertices of cells and faces, and the
//! sides of cells.
//!
//! The file lists nothing for a cell. Turning round the table of neighbours gives each cell's
//! sides. In the plane those are chained into a ring here. In space, `volumes` finds the corners.

use super::lists::Lists;
use super::object::Object;
use super::schema::{Kind, Support, Table};
use super::sides::Side;
use super::volumes::recognise;
use crate::error::{Error, Result};
use crate::memory;

impl Object {
    /// Each cell's edges in two dimensions, and its faces in three. A side that has the cell on
    /// its right is given as `!index`: it runs clockwise, or its normal points into the cell.
    pub fn cell_sides(&self) -> Result<Lists> {
        self.validate()?;
        let neighbours = self.pairs(Table::Neighbours)?;

        let both_hands = neighbours.iter().enumerate().flat_map(|(side, &[left, right])| {
            let side = side as i32;
            [(left, side), (right, !side)]
        });

        // Beyond a boundary, the index of the cell is negative.
        let owned = both_hands.filter_map(|(cell, side)| Some((usize::try_from(cell).ok()?, side)));
        Lists::grouped(self.count(Support::Cells), owned).map_err(|error| self.in_file(error))
    }

    /// Each face's vertices, counterclockwise as seen from its right side.
    pub fn face_vertices(&self) -> Result<Lists> {
        self.validate()?;
        self.face_rings().map_err(|error| self.in_file(error))
    }

    fn face_rings(&self) -> Result<Lists> {
        let edges = self.pairs(Table::EdgeVertices)?;
        let faces = self.table(Table::FaceEdges)?;

        // A face has a vertex for each of its edges.
        let mut rings = Lists::default();
        memory::reserve(&mut rings.values, faces.integers().len())?;
        memory::reserve(&mut rings.offsets, faces.rows())?;

        for face in 0..faces.rows() {
            let face_edges = &faces.integers()[faces.range(face)];
            let is_ring = follow_listed_edges(face_edges, edges, &mut rings.values);
            if !is_ring {
                let message = format!("the edges of face {face} do not form a ring");
                return Err(self.about(Error::damaged(message)));
            }
            rings.end_list()?;
        }
        Ok(rings)
    }

    /// Each cell's vertices. In two dimensions they run counterclockwise. In three, tetrahedra,
    /// pyramids, prisms and hexahedra are numbered as in GMF and Gmsh, and any other cell has an
    /// empty list; [`Object::cell_sides`] describes it.
    pub fn cell_vertices(&self) -> Result<Lists> {
        let cells = self.cell_sides()?;

        let vertices = if self.kind == Kind::Grid3 {
            self.volume_corners(&cells)
        } else {
            self.polygon_corners(&cells)
        };
        vertices.map_err(|error| self.in_file(error))
    }

    fn volume_corners(&self, cells: &Lists) -> Result<Lists> {
        let faces = self.face_vertices()?;

        let corners_of = |sides| match recognise(sides, &faces) {
            Some((_, corners)) => corners,
            None => Vec::new(),
        };
        Lists::try_collect(cells.iter().map(corners_of))
    }

    fn polygon_corners(&self, cells: &Lists) -> Result<Lists> {
        let edges = self.pairs(Table::EdgeVertices)?;
        let step_along = |&side: &i32| Side(side).orient(edges[Side(side).index()]);

        let mut rings = Lists::default();
        let mut steps = Vec::new();
        for (cell, sides) in cells.iter().enumerate() {
            steps.clear();
            memory::reserve(&mut steps, sides.len())?;
            steps.extend(sides.iter().map(step_along));

            memory::reserve(&mut rings.values, sides.len())?;
            let is_ring = chain_steps(&mut steps, &mut rings.values);
            if !is_ring {
                let message = format!("the edges of cell {cell} do not form one ring");
                return Err(self.about(Error::damaged(message)));
            }
            rings.end_list()?;
        }
        Ok(rings)
    }
}

/// Adds the vertices of a face to `vertices`, which has room, and tells whether they form a ring.
/// A face's edges come in order, but each may point either way, since other faces share it.
fn follow_listed_edges(face: &[i32], edges: &[[i32; 2]], vertices: &mut Vec<i32>) -> bool {
    if face.len() < 3 {
        return false;
    }

    // The walk starts at that end of the first edge from which it leads to the second.
    let [from, to] = edges[face[0] as usize];
    let second = edges[face[1] as usize];
    let start = if second.contains(&to) { from } else { to };

    let mut vertex = start;
    for &edge in face {
        vertices.push(vertex);

        let [from, to] = edges[edge as usize];
        if vertex == from {
            vertex = to;
        } else if vertex == to {
            vertex = from;
        } else {
            return false;
        }
    }
    vertex == start
}

/// As [`follow_listed_edges`], for a polygon, whose edges point the right way but are in no order.
fn chain_steps(steps: &mut [[i32; 2]], vertices: &mut Vec<i32>) -> bool {
    if steps.len() < 3 {
        return false;
    }

    // Sorting spares a large polygon a search through all its edges at each vertex.
    steps.sort_unstable();
    let [start, _] = steps[0];

    let mut vertex = start;
    for taken in 1..=steps.len() {
        vertices.push(vertex);

        let Ok(found) = steps.binary_search_by_key(&vertex, |&[from, _]| from) else {
            return false;
        };
        [_, vertex] = steps[found];

        // An early return to the start leaves edges over, as those of a hole.
        if vertex == start {
            return taken == steps.len();
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Those of the surface in the specification's example.
    const EDGES: [[i32; 2]; 8] = [[0, 1], [0, 3], [2, 3], [1, 2], [0, 4], [1, 4], [2, 5], [4, 5]];

    #[test]
    fn the_edges_of_a_face_may_point_either_way() {
        let mut vertices = Vec::new();

        assert!(follow_listed_edges(&[0, 5, 4], &EDGES, &mut vertices));
        assert!(follow_listed_edges(&[0, 1, 2, 3], &EDGES, &mut vertices));
        assert_eq!(vertices, [0, 1, 4, 1, 0, 3, 2]);
    }

    #[test]
    fn a_face_must_be_unbroken_and_closed() {
        for face in [&[0, 0][..], &[0, 2, 1, 3], &[0, 1, 2]] {
            assert!(!follow_listed_edges(face, &EDGES, &mut Vec::new()));
        }
    }

    #[test]
    fn a_polygon_starts_at_its_lowest_vertex() {
        let mut vertices = Vec::new();

        assert!(chain_steps(&mut [[4, 5], [1, 4], [5, 0], [0, 1]], &mut vertices));
        assert_eq!(vertices, [0, 1, 4, 5]);
    }

    #[test]
    fn a_polygon_with_a_hole_is_not_one_ring() {
        let mut steps = [[0, 1], [1, 2], [2, 0], [3, 5], [5, 4], [4, 3]];

        assert!(!chain_steps(&mut steps, &mut Vec::new()));
    }
}
