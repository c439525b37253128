//! From the neutral mesh to one piece of a `.pvtu` file, with its ghosts marked.

use super::runs::GHOSTS;
use super::{fields, target};
use crate::error::Result;
use crate::io::Output;
use crate::memory;
use crate::mesh::capacity::{Capacity, Steps};
use crate::mesh::mapping::{Job, Target, Written};
use crate::mesh::model::{FieldSource, Location, Part, Rows, Source};
use crate::vtk::{self, MadeArray, NumberType};

pub(in crate::mesh) const PIECE_TARGET: Target = Target { steps: Steps::OneTime, capacity, write };

fn capacity(source: &mut Source, job: &Job<'_>) -> Result<Capacity> {
    keep_fields_without_values(source)?;

    let mut capacity = target::capacity(source, job)?;
    capacity.fields.name = Some(name_in_piece);
    Ok(capacity)
}

/// VTK shows garbage for an array that a piece lacks, so one on cells of other pieces gets NaN.
fn keep_fields_without_values(source: &mut Source) -> Result<()> {
    let dimension = source.dimension();
    let Some(block) = source.blocks.last() else {
        // An empty piece is the only one, and loses nothing with its fields.
        source.fields.retain(|field| field.location == Location::Points && source.points.count > 0);
        return Ok(());
    };

    for field in &mut source.fields {
        let step = &mut field.steps[0];
        if step.parts()?.is_empty() {
            let width = field.kind.width(dimension);
            let gaps = memory::filled(f64::NAN, block.count as usize * width)?;

            let rows = Rows::of_values(gaps, width);
            step.set_parts(vec![Part { cell_type: Some(block.cell_type), rows }]);
        }
    }
    Ok(())
}

fn name_in_piece(field: &FieldSource) -> String {
    if field.name == GHOSTS { field.name.clone() } else { fields::name_in_file(field) }
}

fn write(source: Source, job: &Job<'_>, mut output: Output) -> Result<Written> {
    let others = source.fields.iter().filter(|field| field.name != GHOSTS);
    let values = memory::collect(others.map(|field| (field, &field.steps[0])))?;
    let mut grid = target::grid(&source, &values)?;

    let piece = &mut grid.pieces[0];
    for field in source.fields.iter().filter(|field| field.name == GHOSTS) {
        let is_on_points = field.location == Location::Points;
        let data = if is_on_points { &mut piece.point_data } else { &mut piece.cell_data };
        data.arrays.push(ghost_marks(&source, field)?);
    }

    vtk::write_grid(&mut output, &grid, target::form_for(job), job.progress)?;
    Ok(Written::whole(output))
}

/// VTK ignores marks of any type but `UInt8`.
fn ghost_marks(source: &Source, field: &FieldSource) -> Result<MadeArray<'static>> {
    let mut marks = MadeArray::new(GHOSTS, NumberType::UInt8, 1);
    let parts = field.steps[0].parts()?;

    for (cell_type, count) in target::carriers(source, field) {
        let part = parts.iter().find(|part| part.cell_type == cell_type);
        let values: Vec<f64> = part.map_or(Ok(Vec::new()), |part| part.rows.to_vec())?;

        marks.add_each(count, move |row| (values.get(row as usize) == Some(&1.0)).into());
    }
    Ok(marks)
}
