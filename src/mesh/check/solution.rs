//! Whether a solution file has a value for each point or cell of a mesh.

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use crate::Shape;
use crate::error::{Error, Result};
use crate::gmf::{Keyword, Reader};
use crate::mesh::formats::File;
use crate::mesh::mapping::Request;
use crate::mesh::model::{CellType, FieldSource, Location, Mesh, StepValues};
use crate::mesh::options::Options;

impl Mesh {
    /// Fails unless each field in a file of any format has as many rows as this mesh has points, or
    /// cells of its kind. The error gives both counts.
    pub fn check_solution(&self, path: impl AsRef<Path>) -> Result<()> {
        self.check_open_solution(File::open(path)?)
    }

    pub(in crate::mesh) fn check_open_solution(&self, file: File) -> Result<()> {
        let path = file.path().to_owned();

        let fields = match file {
            File::Gmf(reader) => self.compare_keywords(&reader),
            other => self.compare_fields(other),
        };

        match fields.map_err(|error| error.in_file(&path))? {
            0 => Err(Error::absent("it holds no field to compare with the mesh").in_file(&path)),
            _ => Ok(()),
        }
    }

    /// A GMF solution has no cells, so only its keywords say what its rows are for. Returns how
    /// many it has.
    fn compare_keywords(&self, reader: &Reader) -> Result<usize> {
        let mut solutions = 0;

        for header in reader.sections().iter().map(|section| section.header()) {
            let Some(support) = header.keyword.support() else { continue };
            solutions += 1;

            let shape = match support {
                Keyword::BoundaryPolygonHeaders => Some(Shape::Polygon),
                Keyword::PolyhedraHeaders => Some(Shape::Polyhedron),
                _ => support.element().map(|(shape, _)| shape),
            };
            let Some(shape) = shape else {
                self.require_points(header.keyword.name(), header.rows)?;
                continue;
            };

            // One value for each element serves the elements of any order.
            let alike = || self.cells.iter().filter(|all| all.cell_type.shape() == shape);
            if !alike().any(|all| all.len() as u64 == header.rows) {
                let count = alike().map(|all| all.len()).sum();
                require(header.keyword.name(), header.rows, count, CellType::linear(shape))?;
            }
        }
        Ok(solutions)
    }

    fn compare_fields(&self, file: File) -> Result<usize> {
        let options = Options::default();
        let source = file.into_source(&Request::for_one_file(&options, &drop))?;

        for field in &source.fields {
            for step in &field.steps {
                self.compare_step(field, &step.fetch()?)?;
            }
        }
        Ok(source.fields.len())
    }

    fn compare_step(&self, field: &FieldSource, values: &StepValues) -> Result<()> {
        let name = format!("field {:?}", field.name);

        for part in &values.parts {
            let Some(cell_type) = part.cell_type else {
                return self.require_points(&name, part.rows.count);
            };
            let count = self.cells_of(cell_type).map_or(0, |all| all.len());
            require(&name, part.rows.count, count, cell_type)?;
        }
        if !values.parts.is_empty() || field.location == Location::Points {
            return Ok(());
        }

        // A file without cells does not say which it means: all, or those of one dimension.
        let count_in = |dimensions: Range<usize>| -> usize {
            let own =
                self.cells.iter().filter(|all| dimensions.contains(&all.cell_type.dimension()));
            own.map(|all| all.len()).sum()
        };
        if (0..4).any(|dimension| count_in(dimension..dimension + 1) as u64 == values.strays) {
            return Ok(());
        }
        require(&name, values.strays, count_in(0..4), "cells")
    }

    fn require_points(&self, name: &str, rows: u64) -> Result<()> {
        require(name, rows, self.point_references.len(), "Vertices")
    }
}

fn require(name: &str, rows: u64, count: usize, things: impl Display) -> Result<()> {
    if rows == count as u64 {
        return Ok(());
    }
    Err(Error::usage(format_args!("{name} has {rows} rows, and the mesh has {count} {things}")))
}
