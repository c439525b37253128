//! From the neutral mesh to a `.vtu` file of one piece.
//!
//! The cells come type after type. Each array reads its own columns of the source when its turn
//! comes, so all but polygons and polyhedra stream.

use super::fields::{self, CYCLE, REFERENCE, TIME};
use super::polytopes;
use super::types::Form;
use crate::error::Result;
use crate::io::Output;
use crate::mesh::capacity::{Capacity, FieldCapacity, PointReferences, References, Steps};
use crate::mesh::mapping::{Job, Target, Written};
use crate::mesh::model::{Block, CellType, FieldSource, Location, Rows, Source, StepSource};
use crate::rows::{ColumnsMut, Layout};
use crate::vtk::{self, Data, Grid, MadeArray, NumberType, Piece, Version};
use crate::{Encoding, Shape, memory};

pub(in crate::mesh) const TARGET: Target = Target { steps: Steps::OneTime, capacity, write };

pub(super) fn capacity(source: &mut Source, _job: &Job<'_>) -> Result<Capacity> {
    let cells = source.cell_types(|cell_type| Form::for_writing(cell_type).is_some());
    let is_cut =
        |cell_type| Form::for_writing(cell_type).is_some_and(|form| form.cell_type != cell_type);

    let fields = FieldCapacity {
        on_cells: cells.clone(),
        widths_with_meaning: &[3, 6, 9],
        symmetric_order: Some(fields::IN_SYMMETRIC),
        name: Some(fields::name_in_file),
        ..FieldCapacity::default()
    };

    Ok(Capacity {
        unused_points: true,
        point_references: PointReferences::All,
        cells,
        cells_as_incomplete: source.cell_types(is_cut),
        essential_dimensions: 1..4,
        references: References::All,
        own_references_of_corners: true,
        fields,
        ..Capacity::default()
    })
}

pub(super) fn form_for(job: &Job<'_>) -> vtk::Form {
    match job.encoding {
        Encoding::Text => vtk::Form::Text,
        Encoding::Binary if job.options.compress => vtk::Form::Zlib,
        Encoding::Binary => vtk::Form::Raw,
    }
}

fn write(source: Source, job: &Job<'_>, mut output: Output) -> Result<Written> {
    let values = memory::collect(source.fields.iter().map(|field| (field, &field.steps[0])))?;
    let mut grid = grid(&source, &values)?;

    if let Some((_, step)) = values.first()
        && (step.number != 0 || step.time != 0.0)
    {
        grid.field_data = moment(step.number, step.time);
    }

    vtk::write_grid(&mut output, &grid, form_for(job), job.progress)?;
    Ok(Written::whole(output))
}

/// The field data that gives a file its step.
pub(super) fn moment(number: i32, time: f64) -> Vec<MadeArray<'static>> {
    let mut times = MadeArray::new(TIME, NumberType::Float64, 1);
    times.add_packed(time.to_ne_bytes().to_vec());

    let mut cycles = MadeArray::new(CYCLE, NumberType::Int32, 1);
    cycles.add_integers(vec![number.into()]);
    vec![times, cycles]
}

/// The mesh with one step of some fields.
pub(super) fn grid(
    source: &Source,
    values: &[(&FieldSource, &StepSource)],
) -> Result<Grid<MadeArray<'static>>> {
    let form_of = |block: &Block| Form::for_writing(block.cell_type).expect("the capacity has it");
    let forms: Vec<Form> = source.blocks.iter().map(form_of).collect();

    let dimension = source.dimension();
    let padding = Rows::zeros(source.points.count, 3 - dimension);
    let mut coordinates = MadeArray::new("Points", NumberType::Float64, 3);
    add_rows(&mut coordinates, source.coordinates().beside(padding));

    let mut point_data = references([source.points.columns(dimension..dimension + 1)]);
    let mut cell_data = references(source.blocks.iter().map(Block::references));
    for &(field, step) in values {
        let data =
            if field.location == Location::Points { &mut point_data } else { &mut cell_data };
        memory::push(&mut data.arrays, field_array(source, field, step)?)?;
    }

    let piece = Piece {
        points: source.points.count,
        cells: source.blocks.iter().map(|block| block.count).sum(),
        coordinates: Some(coordinates),
        topology: topology(source, &forms)?,
        point_data,
        cell_data,
    };

    Ok(Grid {
        version: forms.iter().map(Form::version).max().unwrap_or(Version { major: 1, minor: 0 }),
        has_prism_remark: forms.iter().any(Form::may_be_mirrored),
        field_data: Vec::new(),
        pieces: vec![piece],
    })
}

fn add_rows(array: &mut MadeArray<'_>, rows: Rows) {
    let scalar = array.number_type().scalar().expect("a table has one of the library's types");
    let layout = Layout::of([(scalar, rows.width)]);

    array.add(rows.count, rows.width, move |first, packed| {
        rows.read(first, ColumnsMut::packed(&layout, packed))
    });
}

fn references(tables: impl IntoIterator<Item = Rows>) -> Data<MadeArray<'static>> {
    let mut array = MadeArray::new(REFERENCE, NumberType::Int64, 1);
    for rows in tables {
        add_rows(&mut array, rows);
    }

    Data { arrays: vec![array], roles: Vec::new() }
}

/// What a field's array has tuples for, in order: the points or each type of cell, with its count.
pub(super) fn carriers(source: &Source, field: &FieldSource) -> Vec<(Option<CellType>, u64)> {
    if field.location == Location::Points {
        return vec![(None, source.points.count)];
    }
    source.blocks.iter().map(|block| (Some(block.cell_type), block.count)).collect()
}

fn field_array(
    source: &Source,
    field: &FieldSource,
    step: &StepSource,
) -> Result<MadeArray<'static>> {
    let origins = fields::origins(field.kind, source.dimension());
    let mut array = MadeArray::new(&field.name, NumberType::Float64, origins.len());
    let parts = step.parts()?;

    for (cell_type, count) in carriers(source, field) {
        match parts.iter().find(|part| part.cell_type == cell_type) {
            Some(part) => add_rows(&mut array, fields::in_file(part.rows.clone(), &origins)),
            None => array.add(count, origins.len(), |_, packed| {
                packed.as_chunks_mut().0.fill(f64::NAN.to_ne_bytes());
                Ok(())
            }),
        }
    }
    Ok(array)
}

/// Indices have 32 bits where they can, which halves most of the file.
fn integers_up_to(name: &str, greatest: u64) -> MadeArray<'static> {
    let is_short = i32::try_from(greatest).is_ok();
    MadeArray::new(name, if is_short { NumberType::Int32 } else { NumberType::Int64 }, 1)
}

fn topology(source: &Source, forms: &[Form]) -> Result<Vec<MadeArray<'static>>> {
    let most_nodes = |block: &Block| {
        block.count * block.cell_type.nodes() as u64 + block.polytopes.points().len() as u64
    };

    let mut connectivity = integers_up_to("connectivity", source.points.count);
    let mut offsets = integers_up_to("offsets", source.blocks.iter().map(most_nodes).sum());
    let mut types = MadeArray::new("types", NumberType::UInt8, 1);
    let mut start = 0;

    for (block, form) in source.blocks.iter().zip(forms) {
        let code = form.code;
        types.add_each(block.count, move |_| code);

        if block.cell_type.is_polytope() {
            let lists = polytopes::nodes(&block.polytopes, block.cell_type.shape())?;
            offsets.add_each(block.count, move |cell| start + lists.ends[cell as usize]);

            start += lists.values.len() as i64;
            connectivity.add_integers(lists.values);
        } else {
            let width = form.places.len() as i64;
            offsets.add_each(block.count, move |cell| start + (cell as i64 + 1) * width);

            start += block.count as i64 * width;
            add_rows(&mut connectivity, nodes_in_file(block, form));
        }
    }

    let mut arrays = vec![connectivity, offsets, types];
    arrays.extend(face_arrays(source)?);
    Ok(arrays)
}

fn nodes_in_file(block: &Block, form: &Form) -> Rows {
    let place_of = |node: usize| form.places.iter().position(|&place| place == Some(node));
    block.nodes().rearranged((0..block.cell_type.nodes()).map(place_of).collect())
}

/// They are in the older layout, which every release of VTK reads.
fn face_arrays(source: &Source) -> Result<Vec<MadeArray<'static>>> {
    let Some((last, others)) = source.blocks.split_last() else { return Ok(Vec::new()) };
    if last.cell_type.shape() != Shape::Polyhedron {
        return Ok(Vec::new());
    }
    let lists = polytopes::faces(&last.polytopes, &source.points_in_space()?)?;

    let mut faces = MadeArray::new("faces", NumberType::Int64, 1);
    faces.add_integers(lists.values);

    let mut ends = MadeArray::new("faceoffsets", NumberType::Int64, 1);
    ends.add_each(others.iter().map(|block| block.count).sum(), |_| -1);
    ends.add_integers(lists.ends);
    Ok(vec![faces, ends])
}
