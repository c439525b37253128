//! Making the edges and faces of an object that is given by the vertices of its cells. This file
//! owns `GridBuilder`.
//!
//! The file stores each side once, with the cells on its left and on its right. So the builder
//! turns each cell counterclockwise, looks up its sides by their vertices, and adds those that are
//! new. `cells` goes the other way.
//!
//! A cell that a moving mesh has turned inside out then overlaps its neighbours. Only the numbering
//! of its corners still tells on which side of them it lies, so the builder starts anew by that.

use std::collections::HashMap;
use std::fmt::Display;

use super::array::Array;
use super::lists::Lists;
use super::object::Object;
use super::schema::{Kind, NO_CELL, Table};
use super::sides::ring;
use super::values::Values;
use crate::Shape;
use crate::error::{Error, Result};
use crate::memory;

impl Object {
    /// A grid from its cells' vertices, in either orientation. In two dimensions a cell is a
    /// polygon. In three it is a tetrahedron, a pyramid, a prism or a hexahedron, numbered as in
    /// GMF and Gmsh. Cells may be inside out among their neighbours if all are numbered alike.
    pub fn grid(
        name: &str,
        dimension: usize,
        coordinates: Vec<f64>,
        cells: &Lists,
    ) -> Result<Self> {
        let kind = match dimension {
            2 => Kind::Grid2,
            3 => Kind::Grid3,
            _ => return Err(Error::usage("a grid has the dimension 2 or 3")),
        };
        Self::built(kind, name, coordinates, cells)
    }

    /// A surface from its faces' vertices.
    pub fn surface(name: &str, coordinates: Vec<f64>, faces: &Lists) -> Result<Self> {
        Self::built(Kind::Surface, name, coordinates, faces)
    }

    fn built(kind: Kind, name: &str, coordinates: Vec<f64>, cells: &Lists) -> Result<Self> {
        GridBuilder::build(kind, name, coordinates, |builder| {
            cells.iter().try_for_each(|vertices| builder.add(vertices))
        })
    }
}

/// A side's vertices in a form that is the same from both of its cells.
fn sorted(vertices: &[i32]) -> Result<Vec<i32>> {
    let mut sorted = memory::copied(vertices)?;
    sorted.sort_unstable();
    Ok(sorted)
}

/// Where a cell lies from one of its sides, as a column of the table of neighbours.
#[derive(Clone, Copy)]
enum Hand {
    Left = 0,
    Right = 1,
}

/// What tells the inside of a cell from its outside.
#[derive(Clone, Copy, PartialEq)]
enum Orientation {
    /// The sign of its area or volume.
    Measured,
    /// The order of its corners.
    Numbered,
}

#[derive(Clone, Copy)]
struct KnownFace {
    number: i32,
    /// Of its first cell, as [`direction`] gives it.
    direction: i32,
}

/// The vertex after a face's least, which differs between the two ways round it.
fn direction(face: &[i32], is_reversed: bool) -> i32 {
    let steps = ring(face).map(|[from, to]| if is_reversed { [to, from] } else { [from, to] });
    let [_, next] = steps.min().expect("a face has vertices");
    next
}

/// An object being made cell by cell; or face by face, or edge by edge, if it has no cells.
pub(crate) struct GridBuilder {
    kind: Kind,
    coordinates: Vec<f64>,
    edges: Vec<[i32; 2]>,
    /// By their two vertices, the lower first.
    edge_numbers: HashMap<[i32; 2], usize>,
    /// The edges of each face.
    faces: Lists,
    /// By their sorted vertices.
    face_numbers: HashMap<Vec<i32>, KnownFace>,
    /// The cells left and right of each side.
    neighbours: Vec<[i32; 2]>,
    /// How many cells are complete, which is the index of the one being added.
    added: usize,
    orientation: Orientation,
    /// The sum of their signed areas or volumes.
    measure: f64,
    has_overlap: bool,
}

impl GridBuilder {
    /// The object of the cells that `add_cells` adds. That may be called a second time.
    pub(crate) fn build(
        kind: Kind,
        name: &str,
        coordinates: Vec<f64>,
        mut add_cells: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<Object> {
        let mut builder = Self::new(kind, coordinates, Orientation::Measured);
        let overlap = match add_cells(&mut builder) {
            Ok(()) => return builder.finish(name),
            Err(error) if builder.has_overlap => error,
            Err(error) => return Err(error),
        };

        builder = Self::new(kind, builder.coordinates, Orientation::Numbered);
        match add_cells(&mut builder) {
            Ok(()) => builder.finish(name),
            // Where the numbering is mixed, only the first overlap is a true one.
            Err(_) if builder.has_overlap => Err(overlap),
            Err(error) => Err(error),
        }
    }

    fn new(kind: Kind, coordinates: Vec<f64>, orientation: Orientation) -> Self {
        Self {
            kind,
            coordinates,
            edges: Vec::new(),
            edge_numbers: HashMap::new(),
            faces: Lists::default(),
            face_numbers: HashMap::new(),
            neighbours: Vec::new(),
            added: 0,
            orientation,
            measure: 0.0,
            has_overlap: false,
        }
    }

    /// Adds a cell, a surface's face or a contour's edge, by its vertices.
    pub(crate) fn add(&mut self, vertices: &[i32]) -> Result<()> {
        let fewest = if self.kind == Kind::Contour { 2 } else { 3 };
        self.check(vertices, fewest)?;

        match self.kind {
            Kind::Contour => memory::push(&mut self.edges, [vertices[0], vertices[1]])?,
            Kind::Surface => self.push_face(vertices)?,
            Kind::Grid2 => self.attach_polygon(vertices)?,
            Kind::Grid3 => {
                let faces = self.faces_of_volume(vertices)?;
                self.attach_polyhedron(&faces)?;
            }
        }

        self.added += 1;
        Ok(())
    }

    /// Adds a cell by its faces, which all run the same way round it.
    pub(crate) fn add_polyhedron(&mut self, faces: &Lists) -> Result<()> {
        self.attach_polyhedron(faces)?;
        self.added += 1;
        Ok(())
    }

    fn finish(mut self, name: &str) -> Result<Object> {
        // The cells were all numbered the other way round.
        if self.orientation == Orientation::Numbered && self.measure < 0.0 {
            for cells in &mut self.neighbours {
                cells.reverse();
            }
        }

        let kind = self.kind;
        let coordinates = Array::new(Values::Doubles(self.coordinates), kind.dimension())?;

        let mut object = Object::new(kind, name);
        object.set_table(Table::Coordinates, coordinates)?;
        object.set_table(Table::EdgeVertices, array_of_pairs(self.edges)?)?;
        if kind.tables().contains(&Table::FaceEdges) {
            object.set_table(Table::FaceEdges, self.faces.into())?;
        }
        if kind.tables().contains(&Table::Neighbours) {
            object.set_table(Table::Neighbours, array_of_pairs(self.neighbours)?)?;
        }

        object.validate()?;
        Ok(object)
    }

    /// Notes a cell's signed area or volume, and tells whether to take it the other way round.
    fn must_turn(&mut self, measure: f64) -> bool {
        self.measure += measure;
        self.orientation == Orientation::Measured && measure < 0.0
    }

    fn attach_polygon(&mut self, vertices: &[i32]) -> Result<()> {
        let is_clockwise = self.must_turn(self.signed_area(vertices));

        for [first, second] in ring(vertices) {
            // Walking counterclockwise round a cell keeps it on the left.
            let [from, to] = if is_clockwise { [second, first] } else { [first, second] };

            let edge = self.edge_number([from, to])?;
            let hand = if self.edges[edge][0] == from { Hand::Left } else { Hand::Right };
            self.attach(edge, hand)?;
        }
        Ok(())
    }

    fn faces_of_volume(&self, vertices: &[i32]) -> Result<Lists> {
        let shape = match vertices.len() {
            4 => Shape::Tetrahedron,
            5 => Shape::Pyramid,
            6 => Shape::Prism,
            8 => Shape::Hexahedron,
            _ => return Err(self.flaw("does not have 4, 5, 6 or 8 vertices")),
        };

        let mut faces = Lists::default();
        for corners in shape.faces() {
            faces.push(corners.iter().map(|&corner| vertices[corner]));
        }
        Ok(faces)
    }

    fn attach_polyhedron(&mut self, faces: &Lists) -> Result<()> {
        for face in faces.iter() {
            self.check(face, 3)?;
        }
        if faces.is_empty() {
            return Err(self.flaw("has no face"));
        }

        let is_inside_out = self.must_turn(self.signed_volume(faces));
        for face in faces.iter() {
            let direction = direction(face, is_inside_out);
            let new = KnownFace { number: self.faces.len() as i32, direction };
            let known = *memory::entry(&mut self.face_numbers, sorted(face)?)?.or_insert(new);

            let number = known.number as usize;
            if known.number != new.number {
                let hand = if known.direction == direction { Hand::Left } else { Hand::Right };
                self.attach(number, hand)?;
                continue;
            }

            // A face is stored as its first cell sees it from outside, which puts that on its left.
            if is_inside_out {
                let reversed = memory::collect(face.iter().rev().copied())?;
                self.push_face(&reversed)?;
            } else {
                self.push_face(face)?;
            }
            self.attach(number, Hand::Left)?;
        }
        Ok(())
    }

    /// The index of the edge between two vertices. A new one gets this direction.
    fn edge_number(&mut self, [from, to]: [i32; 2]) -> Result<usize> {
        let new_number = self.edges.len();
        let entry = memory::entry(&mut self.edge_numbers, [from.min(to), from.max(to)])?;
        let number = *entry.or_insert(new_number);

        if number == new_number {
            memory::push(&mut self.edges, [from, to])?;
        }
        Ok(number)
    }

    fn push_face(&mut self, vertices: &[i32]) -> Result<()> {
        for ends in ring(vertices) {
            let edge = self.edge_number(ends)?;
            memory::push(&mut self.faces.values, edge as i32)?;
        }
        self.faces.end_list()
    }

    /// Puts the cell being added beside a side.
    fn attach(&mut self, side: usize, hand: Hand) -> Result<()> {
        if side >= self.neighbours.len() {
            memory::resize(&mut self.neighbours, side + 1, [NO_CELL; 2])?;
        }

        let place = &mut self.neighbours[side][hand as usize];
        let other = std::mem::replace(place, self.added as i32);
        if other != NO_CELL {
            self.has_overlap = true;
            return Err(self.flaw(format_args!("overlaps cell {other}")));
        }
        Ok(())
    }

    /// Fails unless the vertices exist, are enough, and each differs from the next.
    fn check(&self, vertices: &[i32], fewest: usize) -> Result<()> {
        // The cast turns a negative index into one that is too large.
        let count = self.coordinates.len() / self.kind.dimension();
        if let Some(vertex) = vertices.iter().find(|&&vertex| vertex as usize >= count) {
            return Err(self.flaw(format_args!("names vertex {vertex}, of {count}")));
        }

        if vertices.len() < fewest || ring(vertices).any(|[from, to]| from == to) {
            return Err(self.flaw("has too few distinct vertices"));
        }
        Ok(())
    }

    fn flaw(&self, what: impl Display) -> Error {
        Error::usage(format_args!("cell {} {what}", self.added))
    }

    /// Twice a polygon's area, which is negative if it runs clockwise.
    fn signed_area(&self, vertices: &[i32]) -> f64 {
        // Measuring from a corner keeps the digits of a small cell that lies far out.
        let origin = self.point(vertices[0]);

        let mut area = 0.0;
        for ends in ring(vertices) {
            let [from, to] = ends.map(|vertex| minus(self.point(vertex), origin));
            area += cross(from, to)[2];
        }
        area
    }

    /// Six times a cell's volume, which is negative if its faces run clockwise from outside.
    fn signed_volume(&self, faces: &Lists) -> f64 {
        let origin = self.point(faces[0][0]);
        let from_origin = |vertex: i32| minus(self.point(vertex), origin);

        // Each face is the base of a cone to the origin, which is cut into tetrahedra.
        let mut volume = 0.0;
        for face in faces.iter() {
            let hub = from_origin(face[0]);
            let tetrahedron =
                |[from, to]: [i32; 2]| dot(hub, cross(from_origin(from), from_origin(to)));
            volume += ring(face).map(tetrahedron).sum::<f64>();
        }
        volume
    }

    /// A vertex in space. Those of the plane lie at z = 0.
    fn point(&self, vertex: i32) -> [f64; 3] {
        let dimension = self.kind.dimension();
        let start = vertex as usize * dimension;
        let point = &self.coordinates[start..start + dimension];

        [point[0], point[1], point.get(2).copied().unwrap_or(0.0)]
    }
}

fn array_of_pairs(pairs: Vec<[i32; 2]>) -> Result<Array> {
    Array::new(Values::Integers(pairs.into_flattened()), 2)
}

fn minus(left: [f64; 3], right: [f64; 3]) -> [f64; 3] {
    [left[0] - right[0], left[1] - right[1], left[2] - right[2]]
}

fn dot(left: [f64; 3], right: [f64; 3]) -> f64 {
    left[0] * right[0] + left[1] * right[1] + left[2] * right[2]
}

fn cross(left: [f64; 3], right: [f64; 3]) -> [f64; 3] {
    [
        left[1] * right[2] - left[2] * right[1],
        left[2] * right[0] - left[0] * right[2],
        left[0] * right[1] - left[1] * right[0],
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square(cells: [[i32; 3]; 2]) -> Result<Object> {
        let coordinates = vec![0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0, 1.0];
        Object::grid("square", 2, coordinates, &Lists::from_iter(cells))
    }

    #[test]
    fn a_clockwise_polygon_is_turned() {
        let grid = square([[0, 1, 2], [0, 3, 2]]).unwrap();

        let edges = [[0, 1], [1, 2], [2, 0], [3, 0], [2, 3]];
        assert_eq!(grid.pairs(Table::EdgeVertices).unwrap(), edges);

        let neighbours = [[0, -1], [0, -1], [0, 1], [1, -1], [1, -1]];
        assert_eq!(grid.pairs(Table::Neighbours).unwrap(), neighbours);
    }

    #[test]
    fn two_cells_cannot_lie_on_one_hand_of_an_edge() {
        let error = square([[0, 1, 2], [0, 1, 3]]).unwrap_err();

        assert_eq!(error.to_string(), "cell 1 overlaps cell 0");
    }

    #[test]
    fn a_triangle_that_is_inside_out_stays_beside_its_neighbour() {
        let grid = square([[0, 1, 2], [1, 0, 3]]).unwrap();

        assert_eq!(grid.cell_vertices().unwrap(), Lists::from_iter([[0, 1, 2], [0, 3, 1]]));
    }

    #[test]
    fn a_volume_that_is_inside_out_is_turned() {
        let coordinates = vec![0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
        let grid = Object::grid("one", 3, coordinates, &Lists::from_iter([[0, 2, 1, 3]])).unwrap();

        // The base is counterclockwise again, from another corner.
        assert_eq!(grid.cell_vertices().unwrap()[0], [2, 0, 1, 3]);
    }
}
