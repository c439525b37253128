//! A `Mesh` as dictionaries and flat arrays, in both directions. `_native.pyi` describes them.

use std::convert::Infallible;

use meshport::Shape::{self, *};
use meshport::mesh::{
    CellType, Cells, Field, FieldKind, Group, Location, Membership, Mesh, Polytopes, Step, Values,
};
use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::failure::{misuse, raised};

/// A flat array. Python gets the memory itself, and gives a copy.
pub struct Array<T>(pub Vec<T>);

impl<'py, T: Element> IntoPyObject<'py> for Array<T> {
    type Target = PyArray1<T>;
    type Output = Bound<'py, PyArray1<T>>;
    type Error = Infallible;

    fn into_pyobject(self, python: Python<'py>) -> Result<Self::Output, Infallible> {
        Ok(PyArray1::from_vec(python, self.0))
    }
}

impl<'py, T: Element + Copy> FromPyObject<'_, 'py> for Array<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let array: PyReadonlyArray1<'py, T> = object.extract()?;
        Ok(Self(array.to_vec()?))
    }
}

/// The name of the shape, the order, and whether the cell is complete.
pub type TypeRecord = (String, usize, bool);

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct MeshRecord {
    dimension: usize,
    coordinates: Array<f64>,
    references: Array<i64>,
    cells: Vec<CellsRecord>,
    groups: Vec<(usize, i64, String)>,
    fields: Vec<FieldRecord>,
    periodic: Array<i64>,
}

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct CellsRecord {
    cell_type: TypeRecord,
    nodes: Array<i64>,
    /// Those of each polygon or polyhedron.
    faces: Vec<Vec<Vec<i64>>>,
    references: Array<i64>,
    further_groups: Vec<(usize, usize, Vec<i64>)>,
}

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct FieldRecord {
    name: String,
    location: String,
    kind: String,
    width: usize,
    steps: Vec<StepRecord>,
}

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct StepRecord {
    number: i32,
    time: f64,
    values: Vec<(Option<TypeRecord>, Array<f64>)>,
}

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
const LOCATIONS: [Location; 3] = [Location::Points, Location::Cells, Location::CellNodes];
const KINDS: [FieldKind; 4] =
    [FieldKind::Scalar, FieldKind::Vector, FieldKind::SymmetricMatrix, FieldKind::Matrix];

/// Python knows a variant by its name.
fn named<T: Copy + std::fmt::Debug>(all: &[T], name: &str) -> Option<T> {
    all.iter().copied().find(|one| format!("{one:?}") == name)
}

pub fn record_of(cell_type: CellType) -> TypeRecord {
    (format!("{:?}", cell_type.shape()), cell_type.order(), cell_type.is_complete())
}

fn cell_type_of((name, order, is_complete): TypeRecord) -> PyResult<CellType> {
    let make = if is_complete { CellType::complete } else { CellType::incomplete };

    let found = named(&SHAPES, &name).and_then(|shape| make(shape, order));
    found.ok_or_else(|| misuse(format!("there is no {name} of order {order}")))
}

impl From<Mesh> for MeshRecord {
    fn from(mesh: Mesh) -> Self {
        let dimension = mesh.dimension;
        let groups =
            mesh.groups.into_iter().map(|group| (group.dimension, group.number, group.name));

        Self {
            dimension,
            coordinates: Array(mesh.coordinates),
            references: Array(mesh.point_references),
            cells: mesh.cells.into_iter().map(CellsRecord::of).collect(),
            groups: groups.collect(),
            fields: mesh
                .fields
                .into_iter()
                .map(|field| FieldRecord::of(field, dimension))
                .collect(),
            periodic: Array(mesh.periodic.into_flattened()),
        }
    }
}

impl MeshRecord {
    pub fn into_mesh(self) -> PyResult<Mesh> {
        let mut mesh = Mesh::new(self.dimension, self.coordinates.0);
        mesh.point_references = self.references.0;
        mesh.periodic = self.periodic.0.as_chunks().0.to_vec();

        for (dimension, number, name) in self.groups {
            mesh.groups.push(Group::new(dimension, number, name));
        }
        for cells in self.cells {
            mesh.cells.push(cells.into_cells()?);
        }
        for field in self.fields {
            mesh.fields.push(field.into_field()?);
        }

        mesh.cells.sort_by_key(|cells| cells.cell_type);
        Ok(mesh)
    }
}

impl CellsRecord {
    fn of(cells: Cells) -> Self {
        let faces_of = |cell| cells.polytopes.faces(cell).map(<[i64]>::to_vec).collect();
        let memberships = cells.further_groups.into_iter();

        Self {
            cell_type: record_of(cells.cell_type),
            faces: (0..cells.polytopes.len()).map(faces_of).collect(),
            nodes: Array(cells.nodes),
            references: Array(cells.references),
            further_groups: memberships
                .map(|run| (run.cells.start, run.cells.end, run.groups))
                .collect(),
        }
    }

    fn into_cells(self) -> PyResult<Cells> {
        let mut cells = Cells::new(cell_type_of(self.cell_type)?, self.nodes.0);
        cells.references = self.references.0;

        cells.polytopes = Polytopes::default();
        for faces in self.faces {
            cells.polytopes.push(faces).map_err(raised)?;
        }
        for (start, end, groups) in self.further_groups {
            cells.further_groups.push(Membership::new(start..end, groups));
        }
        Ok(cells)
    }
}

impl FieldRecord {
    fn of(field: Field, dimension: usize) -> Self {
        let array_of = |values: Values| (values.cell_type.map(record_of), Array(values.rows));
        let steps = field.steps.into_iter().map(|step| StepRecord {
            number: step.number,
            time: step.time,
            values: step.values.into_iter().map(array_of).collect(),
        });

        Self {
            name: field.name,
            location: format!("{:?}", field.location),
            kind: format!("{:?}", field.kind),
            width: field.kind.width(dimension),
            steps: steps.collect(),
        }
    }

    fn into_field(self) -> PyResult<Field> {
        let location =
            named(&LOCATIONS, &self.location).ok_or_else(|| misuse("no such location"))?;
        let kind = named(&KINDS, &self.kind).unwrap_or(FieldKind::Components(self.width));

        let mut steps = Vec::new();
        for step in self.steps {
            let mut values = Vec::new();
            for (cell_type, rows) in step.values {
                values.push(match cell_type {
                    Some(cell_type) => Values::on_cells(cell_type_of(cell_type)?, rows.0),
                    None => Values::on_points(rows.0),
                });
            }
            steps.push(Step::new(step.number, step.time, values));
        }
        Ok(Field::new(self.name, location, kind, steps))
    }
}
