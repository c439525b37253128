//! From the neutral mesh to HybMesh: one grid, contour or surface, as the mesh and the name suit.

use super::names::{REFERENCE, is_derived};
use crate::error::{Error, Result};
use crate::hybmesh::{
    Array, Document, Flow, GridBuilder, Kind, Lists, Object, Support, Values, stored_text,
};
use crate::io::{self, Output};
use crate::mesh::boundary;
use crate::mesh::capacity::{Capacity, FieldCapacity, PointReferences, References, Steps};
use crate::mesh::mapping::{Job, Target, Written};
use crate::mesh::model::{Block, CellType, FieldSource, Location, Source};
use crate::rows::{Columns, ColumnsMut};
use crate::{Shape, memory};

pub(in crate::mesh) const TARGET: Target = Target { steps: Steps::Timeless, capacity, write };

/// The kind of object for a mesh. `.hmg` asks for a grid, and `.hmc` for none.
fn kind_for(source: &Source, job: &Job<'_>) -> Result<Kind> {
    let has = |dimension| source.blocks.iter().any(|block| is_held(block.cell_type, dimension));
    let is_flat = source.dimension() == 2
        || source.points.columns(2..3).position(|z: &[f64]| z[0] != 0.0)?.is_none();

    match io::extension(job.path).as_str() {
        "hmc" if is_flat && (has(1) || !has(2)) => Ok(Kind::Contour),
        "hmc" => Ok(Kind::Surface),
        _ if has(3) => Ok(Kind::Grid3),
        _ if is_flat && has(2) => Ok(Kind::Grid2),
        "hmg" => Err(Error::unsupported(
            "a grid needs volumes, or faces whose z is zero; a .hmc file holds the others",
        )),
        _ if is_flat => Ok(Kind::Contour),
        _ => Ok(Kind::Surface),
    }
}

fn is_held(cell_type: CellType, dimension: usize) -> bool {
    cell_type.order() == 1 && cell_type.dimension() == dimension
}

/// The dimension of the cells that make an object.
fn top_dimension(kind: Kind) -> usize {
    match kind {
        Kind::Contour => 1,
        Kind::Grid2 | Kind::Surface => 2,
        Kind::Grid3 => 3,
    }
}

fn is_project(job: &Job<'_>) -> bool {
    io::extension(job.path) == "hmp"
}

fn capacity(source: &mut Source, job: &Job<'_>) -> Result<Capacity> {
    let kind = kind_for(source, job)?;
    let top = top_dimension(kind);
    let sides = kind.dimension() - 1;

    // Lines in space make no object, but they are all the substance of a mesh that has no more.
    let highest = source.cell_dimension().max(1);

    let cells = source.cell_types(|cell_type| is_held(cell_type, top));
    let fields = FieldCapacity {
        on_cells: cells.clone(),
        kinds_guessed_in: Some(kind.dimension()),
        name: Some(field_name),
        ..FieldCapacity::default()
    };

    Ok(Capacity {
        unused_points: true,
        point_references: PointReferences::All,
        cells,
        cells_as_sides: source.cell_types(|cell_type| sides < top && is_held(cell_type, sides)),
        stores_sides: sides < top,
        essential_dimensions: top.min(highest)..4,
        references: References::All,
        named_dimensions: if is_project(job) { sides..sides + 1 } else { 0..0 },
        empty_groups: true,
        group_name: Some(stored_text),
        fields,
        ..Capacity::default()
    })
}

/// A field must not be taken for the references, or for one of HybMesh's own.
fn field_name(field: &FieldSource) -> String {
    let name = stored_text(&field.name);

    // The cells of a contour or a surface are its sides.
    let is_types = Kind::Contour.is_boundary_types(Support::Edges, &name);
    if name == REFERENCE || is_derived(&name) || is_types { format!("{name} field") } else { name }
}

fn write(source: Source, job: &Job<'_>, mut output: Output) -> Result<Written> {
    let kind = kind_for(&source, job)?;
    let (cells, markers): (Vec<&Block>, Vec<&Block>) =
        source.blocks.iter().partition(|block| block.cell_type.dimension() == top_dimension(kind));

    let (coordinates, point_references) = points(&source, kind.dimension())?;
    let file_name = job.path.file_name().unwrap_or_default().to_string_lossy();
    let name = stored_text(file_name.split('.').next().unwrap_or_default());

    let mut references = Vec::new();
    let built = GridBuilder::build(kind, &name, coordinates, |builder| {
        references.clear();
        cells.iter().try_for_each(|block| add_cells(builder, block, &mut references))
    });
    let mut object = built.map_err(|error| error.in_file(&source.path))?;
    (job.progress)(0.5);

    // Only a grid has cells. What makes a contour or a surface are its sides.
    let top = if kind.supports().contains(&Support::Cells) { Support::Cells } else { kind.sides() };
    set_references(&mut object, Support::Vertices, &point_references)?;
    if top == Support::Cells {
        set_references(&mut object, top, &references)?;
        references = boundary_types(&object, &markers)?;
    }
    if references.iter().any(|&reference| reference != 0) {
        object.set_boundary_types(narrowed(&references)?)?;
    }

    for field in &source.fields {
        let support = if field.location == Location::Points { Support::Vertices } else { top };
        let array = field_array(field, source.dimension(), object.count(support), &cells)?;
        object.set_field(support, &field.name, array)?;
    }

    let losses = document(object, &source, job)?.write_to(&mut output, Some(job.encoding))?;
    Ok(Written { outputs: vec![output], losses })
}

/// The coordinates in the object's dimension, and the references.
fn points(source: &Source, dimension: usize) -> Result<(Vec<f64>, Vec<i64>)> {
    let (coordinates, references) = source.points.with_references::<f64>()?;
    if dimension == source.dimension() {
        return Ok((coordinates, references));
    }

    let points = coordinates.chunks(source.dimension());
    let fitted = points.flat_map(|point| point.iter().copied().chain([0.0]).take(dimension));
    Ok((memory::collect_counted(references.len() * dimension, fitted)?, references))
}

fn add_cells(
    builder: &mut GridBuilder,
    block: &Block,
    all_references: &mut Vec<i64>,
) -> Result<()> {
    let (nodes, references) = block.rows(0).with_references::<i32>()?;
    memory::extend_from_slice(all_references, &references)?;

    if !block.cell_type.is_polytope() {
        return nodes.chunks(block.cell_type.nodes()).try_for_each(|cell| builder.add(cell));
    }

    for cell in 0..block.polytopes.len() {
        let mut faces = Lists::default();
        for face in block.polytopes.faces(cell) {
            faces.try_push(narrowed(face)?)?;
        }

        if block.cell_type.shape() == Shape::Polygon {
            builder.add(faces.values())?;
        } else {
            builder.add_polyhedron(&faces)?;
        }
    }
    Ok(())
}

/// HybMesh's integers have 32 bits.
fn narrowed(values: &[i64]) -> Result<Vec<i32>> {
    Columns::new().with(values, 1).to_vec()
}

fn set_references(object: &mut Object, support: Support, references: &[i64]) -> Result<()> {
    if references.iter().all(|&reference| reference == 0) {
        return Ok(());
    }

    let values = Values::Integers(narrowed(references)?);
    object.set_field(support, REFERENCE, Array::new(values, 1)?)
}

/// For each side of the grid, the first reference other than 0 of a cell that lies on it.
fn boundary_types(grid: &Object, markers: &[&Block]) -> Result<Vec<i64>> {
    let mut outlines = Lists::default();
    let mut references = Vec::new();
    for block in markers {
        boundary::for_each_outline(block, |outline, reference| {
            outlines.try_push(narrowed(outline)?)?;
            memory::push(&mut references, reference)
        })?;
    }

    let mut types = memory::zeroed(grid.count(grid.kind().sides()))?;
    if outlines.is_empty() {
        return Ok(types);
    }

    for (side, reference) in grid.find_sides(&outlines)?.into_iter().zip(references) {
        if let Some(side) = side
            && types[side] == 0
        {
            types[side] = reference;
        }
    }
    Ok(types)
}

/// A field's values on all `rows` vertices or cells; NaN on the cells that it does not cover.
fn field_array(
    field: &FieldSource,
    dimension: usize,
    rows: usize,
    cells: &[&Block],
) -> Result<Array> {
    let width = field.kind.width(dimension);
    let mut values = memory::filled(f64::NAN, rows * width)?;

    for part in field.steps[0].parts()? {
        let earlier = cells.iter().filter(|block| Some(block.cell_type) < part.cell_type);
        let start: usize = earlier.map(|block| block.count as usize).sum();

        let own = &mut values[start * width..][..part.rows.count as usize * width];
        part.rows.read(0, ColumnsMut::new().with(own, width))?;
    }
    Array::new(Values::Doubles(values), width)
}

fn document(object: Object, source: &Source, job: &Job<'_>) -> Result<Document> {
    let mut document = Document::default();
    if !is_project(job) {
        document.add(object)?;
        return Ok(document);
    }

    let mut flow = Flow { objects: vec![object], ..Flow::default() };
    for group in &source.groups {
        let number = narrowed(&[group.number]).map_err(|error| error.within(&group.name))?[0];
        memory::tree_insert(&mut flow.boundary_names, number, group.name.clone())?;
    }

    document.add_flow(flow)?;
    Ok(document)
}
