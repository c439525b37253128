//! From a [`Source`] to a [`Mesh`] in memory, and back.

use std::path::Path;
use std::sync::Arc;

use super::field::{FieldKind, FieldSource, Part, StepSource};
use super::owned::{Cells, Field, Mesh, Step, Values};
use super::rows::Rows;
use super::source::{Block, Source};
use crate::error::Result;
use crate::memory;

impl Mesh {
    /// Reads all rows of a source.
    pub(crate) fn of_source(source: Source) -> Result<Self> {
        let (coordinates, point_references) = source.points.with_references()?;

        Ok(Self {
            dimension: source.dimension(),
            coordinates,
            point_references,
            fields: memory::collect_results(source.fields.iter().map(load_field))?,
            cells: memory::collect_results(source.blocks.into_iter().map(load_cells))?,
            groups: source.groups,
            periodic: source.periodic,
        })
    }

    /// Reads the points, the cells and the names of a source, and leaves that as it is.
    pub(crate) fn without_fields(source: &Source) -> Result<Self> {
        let mut bare = Source::new(&source.path, source.points.clone());
        bare.blocks.clone_from(&source.blocks);
        bare.groups = memory::collect(source.groups.iter().cloned())?;

        Self::of_source(bare).map_err(|error| error.in_file(&source.path))
    }

    /// Gives a source these points, cells and periodic pairs in place of its own.
    pub(crate) fn move_into(self, source: &mut Source) {
        let coordinates = Rows::of_values(self.coordinates, self.dimension);
        source.points = coordinates.beside(Rows::of_values(self.point_references, 1));
        source.periodic = self.periodic;

        source.blocks.clear();
        for cells in self.cells {
            source.add_block(into_block(cells));
        }
    }

    /// The mesh as a source, if its parts fit together. Errors name `path`.
    pub(crate) fn to_source(&self, path: &Path) -> Result<Source> {
        self.validate()?;

        let coordinates = Rows::of_values(memory::copied(&self.coordinates)?, self.dimension);
        let references = Rows::of_values(memory::copied(&self.point_references)?, 1);
        let mut source = Source::new(path, coordinates.beside(references));

        for cells in &self.cells {
            source.add_block(into_block(copy_of(cells)?));
        }

        for field in &self.fields {
            if field.steps.is_empty() {
                source.leave_out(format_args!("the field {:?}, which has no step", field.name))?;
            } else {
                memory::push(&mut source.fields, to_field_source(field, self.dimension)?)?;
            }
        }

        source.groups = memory::collect(self.groups.iter().cloned())?;
        source.periodic = memory::copied(&self.periodic)?;
        Ok(source)
    }
}

fn load_cells(block: Block) -> Result<Cells> {
    let (nodes, references) = block.rows(0).with_references()?;
    let Block { cell_type, polytopes, further_groups, .. } = block;
    let polytopes = Arc::unwrap_or_clone(polytopes);

    Ok(Cells { cell_type, nodes, polytopes, references, further_groups })
}

fn load_field(field: &FieldSource) -> Result<Field> {
    let mut steps = Vec::new();

    for step in &field.steps {
        let mut values = Vec::new();
        for Part { cell_type, rows } in step.parts()? {
            values.push(Values { cell_type, rows: rows.to_vec()? });
        }
        memory::push(&mut steps, Step::new(step.number, step.time, values))?;
    }
    Ok(Field::new(&field.name, field.location, field.kind, steps))
}

fn copy_of(cells: &Cells) -> Result<Cells> {
    Ok(Cells {
        cell_type: cells.cell_type,
        nodes: memory::copied(&cells.nodes)?,
        polytopes: cells.polytopes.clone(),
        references: memory::copied(&cells.references)?,
        further_groups: memory::collect(cells.further_groups.iter().cloned())?,
    })
}

fn into_block(cells: Cells) -> Block {
    let Cells { cell_type, nodes, polytopes, references, further_groups } = cells;

    let mut block = if cell_type.is_polytope() {
        Block::of_polytopes(cell_type, polytopes, references)
    } else {
        Block::of_values(cell_type, nodes, references)
    };
    block.further_groups = further_groups;
    block
}

fn to_field_source(field: &Field, dimension: usize) -> Result<FieldSource> {
    let mut steps = Vec::new();

    for step in &field.steps {
        let mut parts = Vec::new();
        for &Values { cell_type, ref rows } in &step.values {
            if !rows.is_empty() {
                let width = field.row_width(dimension, cell_type);
                parts.push(Part { cell_type, rows: Rows::of_values(memory::copied(rows)?, width) });
            }
        }

        parts.sort_by_key(|part| part.cell_type);
        memory::push(&mut steps, StepSource::of_parts(step.number, step.time, parts))?;
    }

    // No format tells the two apart.
    let kind = if field.kind == FieldKind::Components(1) { FieldKind::Scalar } else { field.kind };

    let name = field.name.clone();
    Ok(FieldSource { name, location: field.location, kind, is_kind_guessed: false, steps })
}
