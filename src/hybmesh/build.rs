//! Making the edges and faces of an object that is given by the vertices of its cells.

use std::collections::HashMap;

use super::{Array, Kind, Lists, Object, Support, Table, Values};
use crate::Shape;
use crate::error::{Error, Result};
use crate::memory;

impl Object {
    /// A grid from its cells' vertices, in either orientation. In two dimensions a cell is a
    /// polygon. In three it is a tetrahedron, a pyramid, a prism or a hexahedron, numbered as in
    /// GMF and Gmsh.
    pub fn grid(
        name: &str,
        dimension: usize,
        coordinates: Vec<f64>,
        cells: &Lists,
    ) -> Result<Self> {
        let kind =
            [Kind::Grid2, Kind::Grid3].into_iter().find(|kind| kind.dimension() == dimension);
        let mut builder = GridBuilder::new(
            kind.ok_or_else(|| Error::usage("a grid has the dimension 2 or 3"))?,
            coordinates,
        );
        cells.iter().try_for_each(|cell| builder.add(cell))?;
        builder.finish(name)
    }

    /// A surface from its faces' vertices.
    pub fn surface(name: &str, coordinates: Vec<f64>, faces: &Lists) -> Result<Self> {
        let mut builder = GridBuilder::new(Kind::Surface, coordinates);
        faces.iter().try_for_each(|face| builder.add(face))?;
        builder.finish(name)
    }

    /// For each list of vertices, in any order, the edge (in two dimensions) or the face (in
    /// three) that has them.
    pub fn find_sides(&self, wanted: &Lists) -> Result<Vec<Option<usize>>> {
        self.naming_file(|| {
            let mut found = HashMap::new();
            memory::reserve_map(&mut found, wanted.len())?;
            for side in wanted.iter() {
                found.insert(sorted(side)?, None);
            }

            let note = |(index, side): (usize, &[i32])| {
                if let Some(place) = found.get_mut(&sorted(side)?) {
                    *place = Some(index);
                }
                Ok(())
            };
            if self.kind.sides() == Support::Edges {
                let edges = self.table(Table::EdgeVertices)?.integers().chunks(2);
                edges.enumerate().try_for_each(note)?;
            } else {
                self.face_vertices()?.iter().enumerate().try_for_each(note)?;
            }

            memory::collect_results(wanted.iter().map(|side| Ok(found[&sorted(side)?])))
        })
    }
}

fn sorted(vertices: &[i32]) -> Result<Vec<i32>> {
    let mut sorted = memory::copied(vertices)?;
    sorted.sort_unstable();
    Ok(sorted)
}

/// An object being made cell by cell; or face by face, or edge by edge, if it has no cells.
pub(crate) struct GridBuilder {
    kind: Kind,
    coordinates: Vec<f64>,
    edges: Vec<[i32; 2]>,
    edge_numbers: HashMap<[i32; 2], usize>,
    faces: Lists,
    face_numbers: HashMap<Vec<i32>, usize>,
    /// The cells left and right of each side.
    neighbours: Vec<[i32; 2]>,
    added: usize,
}

impl GridBuilder {
    pub(crate) fn new(kind: Kind, coordinates: Vec<f64>) -> Self {
        let (edges, faces, neighbours) = Default::default();
        Self {
            kind,
            coordinates,
            edges,
            edge_numbers: HashMap::new(),
            faces,
            face_numbers: HashMap::new(),
            neighbours,
            added: 0,
        }
    }

    /// Adds a cell, a surface's face or a contour's edge, by its vertices.
    pub(crate) fn add(&mut self, vertices: &[i32]) -> Result<()> {
        self.check(vertices, if self.kind == Kind::Contour { 2 } else { 3 })?;
        match self.kind {
            Kind::Contour => memory::push(&mut self.edges, [vertices[0], vertices[1]])?,
            Kind::Surface => self.push_face(vertices)?,
            Kind::Grid2 => {
                let (origin, ring) = (self.point(vertices[0]), ring(vertices));
                let area: f64 = ring
                    .clone()
                    .map(|ends| cross(ends.map(|end| minus(self.point(end), origin)))[2])
                    .sum();
                for [from, to] in
                    ring.map(|[from, to]| if area < 0.0 { [to, from] } else { [from, to] })
                {
                    let edge = self.edge([from, to])?;
                    self.attach(edge, usize::from(self.edges[edge][0] != from))?;
                }
            }
            Kind::Grid3 => {
                let shapes = [Shape::Tetrahedron, Shape::Pyramid, Shape::Prism, Shape::Hexahedron];
                let shape = shapes.into_iter().find(|shape| shape.corners() == vertices.len());
                let shape =
                    shape.ok_or_else(|| self.flaw("does not have 4, 5, 6 or 8 vertices"))?;
                return self.add_polyhedron(
                    &shape
                        .faces()
                        .iter()
                        .map(|face| face.iter().map(|&corner| vertices[corner]))
                        .collect(),
                );
            }
        }
        self.added += 1;
        Ok(())
    }

    /// Adds a cell by its faces, which all run the same way round it.
    pub(crate) fn add_polyhedron(&mut self, faces: &Lists) -> Result<()> {
        faces.iter().try_for_each(|face| self.check(face, 3))?;
        let origin = faces
            .values()
            .first()
            .map(|&vertex| self.point(vertex))
            .ok_or_else(|| self.flaw("has no face"))?;
        let from_origin = |vertex: i32| minus(self.point(vertex), origin);
        let cone = |face: &[i32]| {
            ring(face)
                .map(|ends| dot(from_origin(face[0]), cross(ends.map(from_origin))))
                .sum::<f64>()
        };
        let is_inside_out = faces.iter().map(cone).sum::<f64>() < 0.0;
        for face in faces.iter() {
            let number =
                *memory::entry(&mut self.face_numbers, sorted(face)?)?.or_insert(self.faces.len());
            // A face is stored as its first cell sees it from outside, which puts that on its left.
            let is_new = number == self.faces.len();
            match (is_new, is_inside_out) {
                (true, true) => self.push_face(&memory::collect(face.iter().rev().copied())?)?,
                (true, false) => self.push_face(face)?,
                (false, _) => {}
            }
            self.attach(number, usize::from(!is_new))?;
        }
        self.added += 1;
        Ok(())
    }

    pub(crate) fn finish(self, name: &str) -> Result<Object> {
        let (mut object, kind) = (Object::new(self.kind, name), self.kind);
        let pairs = |pairs: Vec<[i32; 2]>| Array::new(Values::Integers(pairs.into_flattened()), 2);
        let arrays = [
            (Table::Coordinates, Array::new(Values::Doubles(self.coordinates), kind.dimension())?),
            (Table::EdgeVertices, pairs(self.edges)?),
            (Table::FaceEdges, self.faces.into()),
            (Table::Neighbours, pairs(self.neighbours)?),
        ];
        arrays
            .into_iter()
            .filter(|(table, _)| kind.tables().contains(table))
            .try_for_each(|(table, array)| object.set_table(table, array))?;
        object.validate().map(|()| object)
    }

    fn flaw(&self, what: &str) -> Error {
        Error::usage(format_args!("cell {} {what}", self.added))
    }

    fn check(&self, vertices: &[i32], least: usize) -> Result<()> {
        let count = self.coordinates.len() / self.kind.dimension();
        match vertices.iter().find(|&&vertex| vertex as usize >= count) {
            Some(vertex) => Err(self.flaw(&format!("names vertex {vertex}, of {count}"))),
            None if vertices.len() < least || ring(vertices).any(|[from, to]| from == to) => {
                Err(self.flaw("has too few distinct vertices"))
            }
            None => Ok(()),
        }
    }

    fn point(&self, vertex: i32) -> [f64; 3] {
        let point =
            &self.coordinates[vertex as usize * self.kind.dimension()..][..self.kind.dimension()];
        [point[0], point[1], point.get(2).copied().unwrap_or(0.0)]
    }

    fn edge(&mut self, [from, to]: [i32; 2]) -> Result<usize> {
        let known = memory::entry(&mut self.edge_numbers, [from.min(to), from.max(to)])?;
        let number = *known.or_insert(self.edges.len());
        if number == self.edges.len() {
            memory::push(&mut self.edges, [from, to])?;
        }
        Ok(number)
    }

    fn push_face(&mut self, vertices: &[i32]) -> Result<()> {
        for ends in ring(vertices) {
            let edge = self.edge(ends)?;
            memory::push(&mut self.faces.values, edge as i32)?;
        }
        // This ends the list of the values above.
        self.faces.try_push([])
    }

    /// Puts the cell being added on the left (0) or the right (1) of a side.
    fn attach(&mut self, side: usize, hand: usize) -> Result<()> {
        if side >= self.neighbours.len() {
            memory::resize(&mut self.neighbours, side + 1, [-1; 2])?;
        }
        match std::mem::replace(&mut self.neighbours[side][hand], self.added as i32) {
            -1 => Ok(()),
            other => Err(self.flaw(&format!("overlaps cell {other}"))),
        }
    }
}

/// Each vertex with the next, and the last with the first.
fn ring(vertices: &[i32]) -> impl Iterator<Item = [i32; 2]> + Clone {
    (0..vertices.len()).map(|at| [vertices[at], vertices[(at + 1) % vertices.len()]])
}

fn minus(left: [f64; 3], right: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|axis| left[axis] - right[axis])
}

fn dot(left: [f64; 3], right: [f64; 3]) -> f64 {
    (0..3).map(|axis| left[axis] * right[axis]).sum()
}

fn cross([left, right]: [[f64; 3]; 2]) -> [f64; 3] {
    [(1, 2), (2, 0), (0, 1)]
        .map(|(first, second)| left[first] * right[second] - left[second] * right[first])
}
