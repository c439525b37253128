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

    /// A copy of the mesh as a source, if its parts fit together. Errors name `path`.
    pub(crate) fn to_source(&self, path: &Path) -> Result<Source> {
        self.validate()?;

        let copy = Self {
            dimension: self.dimension,
            coordinates: memory::copied(&self.coordinates)?,
            point_references: memory::copied(&self.point_references)?,
            cells: memory::collect_results(self.cells.iter().map(copy_of_cells))?,
            groups: memory::collect(self.groups.iter().cloned())?,
            fields: memory::collect_results(self.fields.iter().map(copy_of_field))?,
            periodic: memory::copied(&self.periodic)?,
        };
        Arc::new(copy).shared_source(path)
    }

    /// A source that reads from the mesh itself, whose parts must fit together.
    pub(crate) fn shared_source(self: &Arc<Self>, path: &Path) -> Result<Source> {
        let coordinates = Rows::within(self, self.dimension, |mesh| &mesh.coordinates);
        let references = Rows::within(self, 1, |mesh| &mesh.point_references);
        let mut source = Source::new(path, coordinates.beside(references));

        for place in 0..self.cells.len() {
            source.add_block(self.shared_block(place)?);
        }

        for (place, field) in self.fields.iter().enumerate() {
            if field.steps.is_empty() {
                source.leave_out(format_args!("the field {:?}, which has no step", field.name))?;
            } else {
                memory::push(&mut source.fields, self.shared_field(place)?)?;
            }
        }

        source.groups = memory::collect(self.groups.iter().cloned())?;
        source.periodic = memory::copied(&self.periodic)?;
        Ok(source)
    }

    fn shared_block(self: &Arc<Self>, place: usize) -> Result<Block> {
        let cells = &self.cells[place];
        if cells.cell_type.is_polytope() {
            return Ok(into_block(copy_of_cells(cells)?));
        }

        let nodes =
            Rows::within(self, cells.cell_type.nodes(), move |mesh| &mesh.cells[place].nodes);
        let references = Rows::within(self, 1, move |mesh| &mesh.cells[place].references);

        let mut block = Block::of_sound_rows(cells.cell_type, nodes.beside(references));
        block.further_groups = memory::collect(cells.further_groups.iter().cloned())?;
        Ok(block)
    }

    fn shared_field(self: &Arc<Self>, place: usize) -> Result<FieldSource> {
        let field = &self.fields[place];
        let mut steps = Vec::new();

        for (step_place, step) in field.steps.iter().enumerate() {
            let mut parts = Vec::new();
            for (array, &Values { cell_type, .. }) in step.values.iter().enumerate() {
                let rows =
                    Rows::within(self, field.row_width(self.dimension, cell_type), move |mesh| {
                        &mesh.fields[place].steps[step_place].values[array].rows
                    });
                if rows.count > 0 {
                    parts.push(Part { cell_type, rows });
                }
            }

            parts.sort_by_key(|part| part.cell_type);
            memory::push(&mut steps, StepSource::of_parts(step.number, step.time, parts))?;
        }

        // No format tells the two apart.
        let kind =
            if field.kind == FieldKind::Components(1) { FieldKind::Scalar } else { field.kind };

        let name = field.name.clone();
        Ok(FieldSource { name, location: field.location, kind, is_kind_guessed: false, steps })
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

fn copy_of_cells(cells: &Cells) -> Result<Cells> {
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

fn copy_of_field(field: &Field) -> Result<Field> {
    let mut steps = Vec::new();

    for step in &field.steps {
        let mut values = Vec::new();
        for &Values { cell_type, ref rows } in &step.values {
            values.push(Values { cell_type, rows: memory::copied(rows)? });
        }
        memory::push(&mut steps, Step::new(step.number, step.time, values))?;
    }
    Ok(Field::new(&field.name, field.location, field.kind, steps))
}
