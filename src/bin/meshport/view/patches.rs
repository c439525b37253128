//! Cutting a face into triangles, and an edge into segments. This file owns `Patch` and `Stencils`.
//!
//! A linear face keeps its corners. A curved one is sampled on a grid, whose places are mixed from
//! the cell's nodes by weights that all cells of a type share.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use meshport::mesh::CellType;
use meshport::mesh::tool::vector::{cross, dot, doubled_area, minus, plus, scaled};
use meshport::mesh::tool::{Basis, Cell, Vector, faces_of};
use meshport::{Result, Shape};

use super::raster::Vertex;

/// A triangle between vertices of a patch.
pub struct Triangle {
    pub vertices: [usize; 3],
    /// Whether the side opposite each lies on an edge of the cell.
    pub are_edges: [bool; 3],
}

/// One face as triangles, or one edge as a chain of vertices.
#[derive(Default)]
pub struct Patch {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<Triangle>,
    outline: Vec<Vector>,
    /// The vertices that are yet to be cut off.
    open: Vec<usize>,
}

/// For each place of a grid, the nodes that count there and their weights.
type Stencil = Vec<Vec<(usize, f64)>>;

pub struct Stencils {
    /// How many steps a curved edge takes at most.
    most_steps: usize,
    known: BTreeMap<(CellType, Option<u32>), Stencil>,
}

impl Stencils {
    /// The more faces there are, the smaller each is in the picture.
    pub fn for_faces(count: usize) -> Self {
        const PLACES: usize = 1 << 20;
        Self { most_steps: (PLACES / count.max(1)).isqrt().max(1), known: BTreeMap::new() }
    }

    fn steps(&self, cell_type: CellType) -> usize {
        (6 * cell_type.order()).min(self.most_steps)
    }

    fn get(&mut self, cell_type: CellType, place: Option<u32>) -> Result<&Stencil> {
        let steps = self.steps(cell_type);

        Ok(match self.known.entry((cell_type, place)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(stencil(cell_type, place, steps)?),
        })
    }
}

/// The grid lies between four corners. A triangle has its last one twice.
fn stencil(cell_type: CellType, place: Option<u32>, steps: usize) -> Result<Stencil> {
    let basis = Basis::of(cell_type)?;
    let nodes = basis.nodes();

    let corners: &[usize] = match (cell_type.shape(), place) {
        (shape, Some(place)) => faces_of(shape)[place as usize],
        (Shape::Line, None) => &[0, 1],
        (Shape::Triangle, None) => &[0, 1, 2],
        (_, None) => &[0, 1, 2, 3],
    };
    let [a, b, c, d] = [0, 1, 2, 3].map(|corner| nodes[corners[corner.min(corners.len() - 1)]]);

    let between = |from: Vector, to: Vector, step: usize| {
        plus(from, scaled(minus(to, from), step as f64 / steps as f64))
    };
    let rows = if corners.len() == 2 { 0 } else { steps };

    let mut stencil = Vec::new();
    for row in 0..=rows {
        for column in 0..=steps {
            let place = between(between(a, b, column), between(d, c, column), row);
            let weights = basis.weights(place).into_iter().enumerate();
            stencil.push(weights.filter(|(_, weight)| weight.abs() > 1e-9).collect());
        }
    }
    Ok(stencil)
}

impl Patch {
    /// Makes it that of a cell's face, or of the whole cell. `vertex_at` gives each of its nodes.
    pub fn make(
        &mut self,
        cell: Cell<'_>,
        place: Option<u32>,
        stencils: &mut Stencils,
        vertex_at: impl Fn(usize) -> Vertex,
    ) -> Result<()> {
        let cell_type = cell.cell_type();
        self.vertices.clear();
        self.triangles.clear();

        if cell_type.order() > 1 {
            for weights in stencils.get(cell_type, place)? {
                let terms = weights.iter().map(|&(node, weight)| (vertex_at(node), weight));
                self.vertices.push(Vertex::weighted_sum(terms));
            }
            if cell_type.dimension() > 1 {
                self.cut_grid(stencils.steps(cell_type));
            }
            return Ok(());
        }

        match place.map(|place| place as usize) {
            None => self.vertices.extend((0..cell.nodes().len()).map(vertex_at)),
            Some(place) if cell_type.shape() == Shape::Polyhedron => {
                let start: usize = cell.faces().take(place).map(<[i64]>::len).sum();
                let length = cell.faces().nth(place).map_or(0, <[i64]>::len);
                self.vertices.extend((start..start + length).map(vertex_at));
            }
            Some(place) => {
                let corners = faces_of(cell_type.shape())[place].iter().copied();
                self.vertices.extend(corners.map(vertex_at));
            }
        }

        if cell_type.dimension() > 1 {
            self.cut_outline();
        }
        Ok(())
    }

    fn cut_grid(&mut self, steps: usize) {
        for row in 0..steps {
            for column in 0..steps {
                let a = row * (steps + 1) + column;
                let [b, c, d] = [a + 1, a + steps + 2, a + steps + 1];

                let are_edges = [column + 1 == steps, false, row == 0];
                self.triangles.push(Triangle { vertices: [a, b, c], are_edges });

                let are_edges = [row + 1 == steps, column == 0, false];
                self.triangles.push(Triangle { vertices: [a, c, d], are_edges });
            }
        }
    }

    /// Cuts off corner after corner. A fan would reach outside a concave face.
    fn cut_outline(&mut self) {
        let count = self.vertices.len();
        self.outline.clear();
        self.outline.extend(self.vertices.iter().map(|vertex| vertex.position));
        self.open.clear();
        self.open.extend(0..count);

        let normal = doubled_area(&self.outline);
        let mut place = 0;

        while self.open.len() >= 3 {
            // A face that crosses itself may have no such corner, and any will do.
            let mut places = (0..self.open.len()).map(|step| (place + step) % self.open.len());
            place = places.find(|&place| self.is_ear(place, normal)).unwrap_or(0);

            let [a, b, c] = self.corner(place);
            let are_edges = [[b, c], [c, a], [a, b]].map(|[from, to]| (from + 1) % count == to);
            self.triangles.push(Triangle { vertices: [a, b, c], are_edges });
            self.open.remove(place);
        }
    }

    fn corner(&self, place: usize) -> [usize; 3] {
        let count = self.open.len();
        [place + count - 1, place, place + 1].map(|place| self.open[place % count])
    }

    /// Whether a corner is convex, and holds no other vertex.
    fn is_ear(&self, place: usize, normal: Vector) -> bool {
        if self.open.len() == 3 {
            return true;
        }

        let [a, b, c] = self.corner(place).map(|vertex| self.outline[vertex]);
        let is_left =
            |from, to, point| dot(cross(minus(to, from), minus(point, from)), normal) > 0.0;
        let is_inside =
            |point| is_left(a, b, point) && is_left(b, c, point) && !is_left(a, c, point);

        let corner = self.corner(place);
        let mut others = self.open.iter().filter(|vertex| !corner.contains(vertex));
        is_left(a, b, c) && !others.any(|&vertex| is_inside(self.outline[vertex]))
    }
}
