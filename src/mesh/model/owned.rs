//! A whole mesh in memory. This file owns `Mesh`, and its ways from and to a `Source`.

use std::path::Path;
use std::sync::Arc;

use super::cell_type::CellType;
use super::field::{FieldKind, FieldSource, Location, Part, StepSource};
use super::group::{Group, Membership};
use super::polytopes::Polytopes;
use super::rows::Rows;
use super::source::{Block, Source};
use crate::Shape;
use crate::error::{Error, Result};
use crate::memory;

/// A mesh of any format. Points and cells count from 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// How many coordinates a point has: 2 or 3.
    pub dimension: usize,
    /// Point after point.
    pub coordinates: Vec<f64>,
    /// One for each point.
    pub point_references: Vec<i64>,
    /// The cells, with at most one entry for each type.
    pub cells: Vec<Cells>,
    /// The names of groups.
    pub groups: Vec<Group>,
    /// The values on the mesh.
    pub fields: Vec<Field>,
    /// Points, each with the point that it is a copy of.
    pub periodic: Vec<[i64; 2]>,
}

/// The cells of one type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cells {
    /// Their type.
    pub cell_type: CellType,
    /// The points of cell after cell; empty for polygons and polyhedra.
    pub nodes: Vec<i64>,
    /// The faces of polygons and polyhedra; else empty.
    pub polytopes: Polytopes,
    /// One for each cell: the number of its first group, or 0.
    pub references: Vec<i64>,
    /// The runs of cells that are in more groups, in ascending order.
    pub further_groups: Vec<Membership>,
}

/// Values on the points or the cells, at one time or more.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// Its name.
    pub name: String,
    /// What it has a row for.
    pub location: Location,
    /// What its components are.
    pub kind: FieldKind,
    /// Its time steps, in ascending order.
    pub steps: Vec<Step>,
}

/// A field at one time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The step's number, from 0.
    pub number: i32,
    /// The time.
    pub time: f64,
    /// One array for the points, or one for each entry of [`Mesh::cells`]. A row that is NaN
    /// throughout has no value, and neither have the cells whose array is empty.
    pub values: Vec<Vec<f64>>,
}

impl Cells {
    /// Cells with the reference 0. Polygons and polyhedra come from [`Cells::of_polytopes`].
    pub fn new(cell_type: CellType, nodes: Vec<i64>) -> Self {
        let count = nodes.len().checked_div(cell_type.nodes()).unwrap_or(0);
        let polytopes = Polytopes::default();

        Self { cell_type, nodes, polytopes, references: vec![0; count], further_groups: Vec::new() }
    }

    /// Polygons or polyhedra with the reference 0.
    pub fn of_polytopes(shape: Shape, polytopes: Polytopes) -> Self {
        let references = vec![0; polytopes.len()];
        Self { polytopes, references, ..Self::new(CellType::linear(shape), Vec::new()) }
    }
}

impl Field {
    /// A field with these steps.
    pub fn new(
        name: impl Into<String>,
        location: Location,
        kind: FieldKind,
        steps: Vec<Step>,
    ) -> Self {
        Self { name: name.into(), location, kind, steps }
    }
}

impl Step {
    /// A step with these values. A field that does not change has the number 0 and the time 0.
    pub fn new(number: i32, time: f64, values: Vec<Vec<f64>>) -> Self {
        Self { number, time, values }
    }
}

impl Mesh {
    /// Points with the reference 0, and nothing else.
    pub fn new(dimension: usize, coordinates: Vec<f64>) -> Self {
        let count = coordinates.len().checked_div(dimension).unwrap_or(0);

        Self {
            dimension,
            coordinates,
            point_references: vec![0; count],
            cells: Vec::new(),
            groups: Vec::new(),
            fields: Vec::new(),
            periodic: Vec::new(),
        }
    }

    /// The cells of a type, if there are any.
    pub fn cells_of(&self, cell_type: CellType) -> Option<&Cells> {
        self.cells.iter().find(|cells| cells.cell_type == cell_type)
    }

    /// Reads all rows of a source.
    pub(crate) fn of_source(source: Source) -> Result<Self> {
        let (coordinates, point_references) = source.points.with_references()?;
        let fields = source.fields.iter().map(|field| load_field(field, &source.blocks));

        Ok(Self {
            dimension: source.dimension(),
            coordinates,
            point_references,
            fields: memory::collect_results(fields)?,
            cells: memory::collect_results(source.blocks.into_iter().map(load_cells))?,
            groups: source.groups,
            periodic: source.periodic,
        })
    }

    /// The mesh as a source, if its parts fit together. Errors name `path`.
    pub(crate) fn to_source(&self, path: &Path) -> Result<Source> {
        self.check()?;

        let coordinates = Rows::of_values(memory::copied(&self.coordinates)?, self.dimension);
        let references = Rows::of_values(memory::copied(&self.point_references)?, 1);
        let mut source = Source::new(path, coordinates.beside(references));

        for cells in &self.cells {
            source.add_block(to_block(cells)?);
        }
        for field in self.fields.iter().filter(|field| !field.steps.is_empty()) {
            memory::push(&mut source.fields, self.to_field_source(field)?)?;
        }

        source.groups = memory::collect(self.groups.iter().cloned())?;
        source.periodic = memory::copied(&self.periodic)?;
        Ok(source)
    }

    fn to_field_source(&self, field: &Field) -> Result<FieldSource> {
        let mut steps = Vec::new();

        for step in &field.steps {
            let mut parts = Vec::new();
            for (values, (cell_type, _)) in step.values.iter().zip(self.carriers(field)) {
                if !values.is_empty() {
                    let width = self.row_width(field, cell_type);
                    parts.push(Part {
                        cell_type,
                        rows: Rows::of_values(memory::copied(values)?, width),
                    });
                }
            }

            parts.sort_by_key(|part| part.cell_type);
            memory::push(&mut steps, StepSource::of_parts(step.number, step.time, parts))?;
        }

        let Field { name, location, kind, .. } = field;
        Ok(FieldSource {
            name: name.clone(),
            location: *location,
            kind: *kind,
            is_kind_guessed: false,
            steps,
        })
    }

    /// What each array of a field's steps is for, and how many of those the mesh has.
    fn carriers(&self, field: &Field) -> Vec<(Option<CellType>, usize)> {
        if field.location == Location::Points {
            return vec![(None, self.point_references.len())];
        }
        self.cells.iter().map(|cells| (Some(cells.cell_type), cells.references.len())).collect()
    }

    fn row_width(&self, field: &Field, cell_type: Option<CellType>) -> usize {
        let width = field.kind.width(self.dimension);

        match cell_type {
            Some(cell_type) if field.location == Location::CellNodes => width * cell_type.nodes(),
            _ => width,
        }
    }

    fn check(&self) -> Result<()> {
        let points = self.point_references.len();
        require(matches!(self.dimension, 2 | 3), "the dimension must be 2 or 3")?;
        require(
            self.coordinates.len() == points * self.dimension,
            "the coordinates and the references are of different numbers of points",
        )?;

        for (index, cells) in self.cells.iter().enumerate() {
            let is_first =
                self.cells[..index].iter().all(|other| other.cell_type != cells.cell_type);
            require(is_first, "there are two entries for this type")
                .and_then(|()| check_cells(cells, points))
                .map_err(|error| error.within(cells.cell_type))?;
        }
        for field in &self.fields {
            self.check_field(field)
                .map_err(|error| error.within(format_args!("field {:?}", field.name)))?;
        }

        require(
            self.groups.iter().all(|group| group.dimension <= 3),
            "a group's dimension is over 3",
        )?;
        check_points(self.periodic.as_flattened(), points)
            .map_err(|error| error.within("a periodic pair"))
    }

    fn check_field(&self, field: &Field) -> Result<()> {
        let are_in_order = field.steps.is_sorted_by(|before, after| before.number < after.number);
        let are_natural = field.steps.iter().all(|step| step.number >= 0);
        require(are_in_order && are_natural, "the numbers of its steps must rise from 0 or more")?;
        require(field.kind.width(self.dimension) > 0, "it has no components")?;

        let carriers = self.carriers(field);
        for step in &field.steps {
            let arrays = step.values.len();
            require(
                arrays == carriers.len(),
                format_args!("it has {arrays} arrays, not {}", carriers.len()),
            )?;

            for (values, &(cell_type, rows)) in step.values.iter().zip(&carriers) {
                let width = self.row_width(field, cell_type);

                // A solution file has values, and not the points that they are for.
                let is_alone =
                    cell_type.is_none() && rows == 0 && values.len().is_multiple_of(width);
                let fits = is_alone || [0, rows * width].contains(&values.len());
                require(
                    fits,
                    format_args!("{} values are not {rows} rows of {width}", values.len()),
                )?;
            }
        }
        Ok(())
    }
}

fn load_cells(block: Block) -> Result<Cells> {
    let (nodes, references) = block.rows(0).with_references()?;
    let Block { cell_type, polytopes, further_groups, .. } = block;

    Ok(Cells {
        cell_type,
        nodes,
        polytopes: Arc::unwrap_or_clone(polytopes),
        references,
        further_groups,
    })
}

fn load_field(field: &FieldSource, blocks: &[Block]) -> Result<Field> {
    let carriers = match field.location {
        Location::Points => vec![None],
        Location::Cells | Location::CellNodes => {
            blocks.iter().map(|block| Some(block.cell_type)).collect()
        }
    };

    let mut steps = Vec::new();
    for step in &field.steps {
        let parts = step.parts()?;
        let values_on = |&carrier: &Option<CellType>| {
            let part = parts.iter().find(|part| part.cell_type == carrier);
            part.map_or(Ok(Vec::new()), |part| part.rows.to_vec())
        };

        let values = memory::collect_results(carriers.iter().map(values_on))?;
        memory::push(&mut steps, Step::new(step.number, step.time, values))?;
    }
    Ok(Field::new(&field.name, field.location, field.kind, steps))
}

fn to_block(cells: &Cells) -> Result<Block> {
    let references = memory::copied(&cells.references)?;

    let mut block = if cells.cell_type.is_polytope() {
        Block::of_polytopes(cells.cell_type, cells.polytopes.clone(), references)
    } else {
        Block::of_values(cells.cell_type, memory::copied(&cells.nodes)?, references)
    };
    block.further_groups = memory::collect(cells.further_groups.iter().cloned())?;
    Ok(block)
}

fn check_cells(cells: &Cells, points: usize) -> Result<()> {
    let Cells { cell_type, nodes, polytopes, references, further_groups } = cells;
    let count = references.len();

    let expected_polytopes = if cell_type.is_polytope() { count } else { 0 };
    let fits = nodes.len() == count * cell_type.nodes() && polytopes.len() == expected_polytopes;
    require(fits, format_args!("the nodes or faces are not those of {count} cells"))?;

    if cell_type.shape() == Shape::Polygon {
        let are_single = (0..count).all(|cell| polytopes.faces(cell).len() == 1);
        require(are_single, "a polygon must have one face")?;
    }

    let mut next = 0;
    for Membership { cells, .. } in further_groups {
        let is_in_order =
            next <= cells.start && cells.start <= cells.end && cells.end <= count as u64;
        require(is_in_order, "the runs in further groups must rise through the cells")?;
        next = cells.end;
    }

    check_points(nodes, points)?;
    check_points(polytopes.points(), points)
}

fn check_points(indices: &[i64], points: usize) -> Result<()> {
    match indices.iter().find(|&&index| index as u64 >= points as u64) {
        None => Ok(()),
        Some(index) => {
            Err(Error::usage(format_args!("index {index} is not among the {points} points")))
        }
    }
}

fn require(holds: bool, otherwise: impl std::fmt::Display) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::usage(otherwise)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(change: impl FnOnce(&mut Mesh)) -> String {
        let mut mesh = Mesh::new(2, vec![0., 0., 1., 0.]);
        mesh.cells.push(Cells::new(CellType::linear(Shape::Line), vec![0, 1]));
        mesh.check().unwrap();

        change(&mut mesh);
        mesh.check().unwrap_err().to_string()
    }

    #[test]
    fn parts_that_do_not_fit_together_are_refused() {
        let short = Field::new(
            "p",
            Location::Points,
            FieldKind::Vector,
            vec![Step::new(0, 0.0, vec![vec![1.0; 3]])],
        );

        assert_eq!(
            refusal(|mesh| mesh.cells[0].nodes[1] = 2),
            "Edges: index 2 is not among the 2 points"
        );
        assert_eq!(
            refusal(|mesh| mesh.fields.push(short)),
            "field \"p\": 3 values are not 2 rows of 2"
        );
        assert!(refusal(|mesh| mesh.cells.push(mesh.cells[0].clone())).contains("two entries"));
        assert!(refusal(|mesh| mesh.coordinates.push(0.0)).contains("different numbers"));
        assert!(refusal(|mesh| mesh.periodic.push([0, -1])).contains("index -1"));
    }
}
