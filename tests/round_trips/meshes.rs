//! Random meshes. Each cell has points of its own, so that none overlaps another, and then some
//! cells are put on the sides of others.

use meshport::Shape::{self, *};
use meshport::mesh::{
    CellType, Cells, Field, FieldKind, Group, Location, Membership, Mesh, Polytopes, Step, Values,
};

#[rustfmt::skip]
const CUBE: [[f64; 3]; 8] = [
    [0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.],
    [0., 0., 1.], [1., 0., 1.], [1., 1., 1.], [0., 1., 1.],
];
const PRISM: [[f64; 3]; 6] =
    [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.], [1., 0., 1.], [0., 1., 1.]];
const PENTAGON: [[f64; 3]; 5] =
    [[0., 0., 0.], [2., 0., 0.], [3., 1., 0.], [1., 2., 0.], [0., 1., 0.]];
const OCTAHEDRON: [[f64; 3]; 6] =
    [[0., 1., 1.], [1., 0., 1.], [2., 1., 1.], [1., 2., 1.], [1., 1., 2.], [1., 1., 0.]];
const OCTAHEDRONS_FACES: [[i64; 3]; 8] =
    [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4], [1, 0, 5], [2, 1, 5], [3, 2, 5], [0, 3, 5]];

const SHAPES: [Shape; 10] = [
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Polygon,
    Tetrahedron,
    Pyramid,
    Prism,
    Hexahedron,
    Polyhedron,
];
const FIELD_NAMES: [&str; 5] = ["heat", "wind <&>", "débit", "two\nlines", "reference"];

/// SplitMix64, so that a seed means the same mesh with any version of any crate.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);

        let mut bits = self.0;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) % bound as u64) as usize
    }

    fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

struct Builder {
    random: Random,
    mesh: Mesh,
    references: &'static [i64],
    /// Added to each x and each value. A tenth does not fit 32 bits.
    fraction: f64,
    is_flat: bool,
}

pub fn random(seed: u64) -> Mesh {
    let mut random = Random(seed);
    let dimension = random.pick(&[2, 3, 3]);

    let mut builder = Builder {
        mesh: Mesh::new(dimension, Vec::new()),
        references: random.pick(&[&[0][..], &[1, 2], &[0, 3, 7], &[-4, 4, 9]]),
        fraction: random.pick(&[0.5, 0.5, 0.1]),
        is_flat: dimension == 2 || random.one_in(3),
        random,
    };

    for _ in 0..1 + builder.random.below(4) {
        builder.add_cells();
    }
    builder.add_sides();
    builder.add_groups();
    builder.add_point_attributes();

    for _ in 0..builder.random.below(4) {
        builder.add_field();
    }
    builder.mesh
}

fn corners(shape: Shape) -> &'static [[f64; 3]] {
    match shape {
        Point => &CUBE[..1],
        Line => &CUBE[..2],
        Triangle => &PRISM[..3],
        Quadrilateral => &CUBE[..4],
        Polygon => &PENTAGON,
        Tetrahedron => &PRISM[..4],
        Pyramid => &CUBE[..5],
        Prism => &PRISM,
        Hexahedron => &CUBE,
        _ => &OCTAHEDRON,
    }
}

impl Builder {
    fn add_point(&mut self, [x, y, z]: [f64; 3]) -> i64 {
        let lift = if self.is_flat { 0.0 } else { 1.0 };
        let point = [x + self.fraction, y, z + lift];

        self.mesh.coordinates.extend(&point[..self.mesh.dimension]);
        self.mesh.point_references.push(0);
        self.mesh.point_references.len() as i64 - 1
    }

    /// The entry of a type, with the reference of one more cell.
    fn start_cell(&mut self, cell_type: CellType) -> &mut Cells {
        let reference = self.random.pick(self.references);
        let all = &mut self.mesh.cells;

        let place = all.iter().position(|cells| cells.cell_type == cell_type).unwrap_or(all.len());
        if place == all.len() {
            all.push(Cells::new(cell_type, Vec::new()));
        }
        all[place].references.push(reference);
        &mut all[place]
    }

    fn add_cells(&mut self) {
        let shapes = if self.is_flat { &SHAPES[..5] } else { &SHAPES };
        let shape = self.random.pick(shapes);

        let order = self.random.pick(&[1, 1, 1, 1, 2, 2, 3, 5]);
        let make =
            self.random.pick(&[CellType::complete, CellType::complete, CellType::incomplete]);
        let cell_type = make(shape, order).unwrap_or(CellType::linear(shape));

        for _ in 0..1 + self.random.below(3) {
            let shift = 4.0 * self.mesh.point_references.len() as f64;
            let mut nodes: Vec<i64> =
                corners(shape).iter().map(|&[x, y, z]| self.add_point([x + shift, y, z])).collect();

            // No format asks where the other nodes lie.
            while nodes.len() < cell_type.nodes() {
                nodes.push(self.add_point([shift, 4.0 + nodes.len() as f64, 0.0]));
            }

            let cells = self.start_cell(cell_type);
            match shape {
                Polygon => cells.polytopes.push([nodes]).unwrap(),
                Polyhedron => add_octahedron(&mut cells.polytopes, nodes[0]),
                _ => cells.nodes.extend(nodes),
            }
        }
    }

    /// Puts cells on the first side of some tetrahedra and triangles.
    fn add_sides(&mut self) {
        for (shape, side, picked) in
            [(Tetrahedron, Triangle, &[0, 2, 1][..]), (Triangle, Line, &[0, 1])]
        {
            let Some(cells) = self.mesh.cells_of(CellType::linear(shape)).cloned() else {
                continue;
            };

            for nodes in cells.nodes.chunks(cells.cell_type.nodes()) {
                for _ in 0..self.random.pick(&[0, 1, 1, 1, 2]) {
                    let corners = picked.iter().map(|&corner| nodes[corner]);
                    self.start_cell(CellType::linear(side)).nodes.extend(corners);
                }
            }
        }
    }

    fn add_groups(&mut self) {
        for cells in &mut self.mesh.cells {
            let dimension = cells.cell_type.shape().dimension();
            let number = cells.references[0];

            let is_named = |group: &Group| (group.dimension, group.number) == (dimension, number);
            if self.random.one_in(2) && !self.mesh.groups.iter().any(is_named) {
                let name = self.random.pick(&["wall", "far field", "côté \"a\"", "End"]);
                self.mesh.groups.push(Group::new(dimension, number, format!("{name} {dimension}")));
            }

            if number > 0 && self.random.one_in(4) {
                cells.further_groups.push(Membership::new(0..1, vec![20, 21]));
            }
        }

        if self.random.one_in(8) {
            self.mesh.groups.push(Group::new(2, 30, "empty"));
        }
    }

    fn add_point_attributes(&mut self) {
        if self.random.one_in(6) {
            self.add_point([-8.0, 0.0, 0.0]);
        }

        let corners = self.mesh.cells_of(CellType::linear(Point)).cloned();
        if let Some(corners) = corners.filter(|_| !self.random.one_in(4)) {
            for (&point, &reference) in corners.nodes.iter().zip(&corners.references) {
                self.mesh.point_references[point as usize] = reference;
            }
        }

        let last = self.mesh.point_references.len() - 1;
        if self.random.one_in(5) {
            self.mesh.point_references[last] = 12;
        }
        if self.random.one_in(6) {
            self.mesh.periodic.push([last as i64, 0]);
        }
    }

    fn add_field(&mut self) {
        use FieldKind::*;

        let name = self.random.pick(&FIELD_NAMES);
        let location = self.random.pick(&[Location::Points, Location::Cells, Location::CellNodes]);
        let kind =
            self.random.pick(&[Scalar, Scalar, Vector, SymmetricMatrix, Matrix, Components(5)]);

        let times: &[(i32, f64)] =
            self.random.pick(&[&[(0, 0.0)][..], &[(0, 0.0)], &[(3, 0.25)], &[(1, 0.5), (2, 1.5)]]);
        let steps = times
            .iter()
            .map(|&(number, time)| Step::new(number, time, self.arrays(location, kind)));

        let field = Field::new(name, location, kind, steps.collect());
        self.mesh.fields.push(field);
    }

    fn arrays(&mut self, location: Location, kind: FieldKind) -> Vec<Values> {
        let width = kind.width(self.mesh.dimension);
        if location == Location::Points {
            let rows = self.values(self.mesh.point_references.len(), width);
            return vec![Values::on_points(rows)];
        }

        let mut arrays = Vec::new();
        for cells in self.mesh.cells.clone() {
            let nodes = if location == Location::CellNodes { cells.cell_type.nodes() } else { 1 };
            if !self.random.one_in(5) {
                let rows = self.values(cells.len(), nodes * width);
                arrays.push(Values::on_cells(cells.cell_type, rows));
            }
        }
        arrays
    }

    fn values(&mut self, rows: usize, width: usize) -> Vec<f64> {
        let mut values = Vec::new();

        for row in 0..rows {
            let is_gap = row > 0 && self.random.one_in(8);
            for _ in 0..width {
                values.push(if is_gap {
                    f64::NAN
                } else {
                    self.random.below(1000) as f64 + self.fraction
                });
            }
        }
        values
    }
}

fn add_octahedron(polyhedra: &mut Polytopes, first_point: i64) {
    let faces = OCTAHEDRONS_FACES.map(|face| face.map(|corner| first_point + corner));
    polyhedra.push(faces).unwrap();
}
