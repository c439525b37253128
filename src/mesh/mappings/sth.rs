//! Between STH or Star-Mesh and the neutral mesh. Both directions stream.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::io::Output;
use crate::mesh::capacity::{Capacity, Steps};
use crate::mesh::info::{self, Bounds, Record};
use crate::mesh::mapping::{Head, Job, Mapping, Request, Sign, Target, Written};
use crate::mesh::model::{Block, CellType, Rows, Source};
use crate::mesh::reorder;
use crate::rows::Columns;
use crate::sth::{Header, Kind, Part, Reader, Writer};
use crate::{Encoding, Shape};

pub(in crate::mesh) const TARGET: Target = Target { steps: Steps::NoFields, capacity, write };

/// There is no magic number, but a header must agree with the file's size.
pub(in crate::mesh) fn recognise(head: &Head<'_>) -> Result<Sign> {
    Ok(Sign::certain_if(head.starts_with_power_of_two() && Header::find(head.file).is_ok()))
}

impl Mapping for Reader {
    fn encoding(&self) -> Encoding {
        Encoding::Binary
    }

    fn check(&self, progress: &dyn Fn(f64)) -> Vec<Error> {
        self.check(progress)
    }

    fn is_plane(&self) -> bool {
        self.header().dimension == 2
    }

    fn into_source(self, _request: &Request<'_>) -> Result<Source> {
        let cell_type = CellType::linear(shape_of(self.header())?);
        let reader = Arc::new(self);

        let mut source = Source::new(reader.path(), with_references(&reader, Part::Vertices));
        source.opens_quickly = reader.opens_quickly();

        let cells = with_references(&reader, Part::Cells);
        let check = move |first, nodes: &[i64]| reader.check_cells(first, nodes);
        source.add_block(Block::of_rows(cell_type, cells, 0, check));
        Ok(source)
    }

    /// Star-Mesh holds any table, and STH only tetrahedra.
    fn can_copy(&self, job: &Job<'_>) -> bool {
        let Header { dimension, cell_size, .. } = *self.header();
        !job.options.flat && (kind_for(job) == Kind::Smsh || (dimension, cell_size) == (3, 4))
    }

    fn copy(self, job: &Job<'_>, mut output: Output) -> Result<Written> {
        let header = Header { kind: kind_for(job), ..*self.header() };
        if let Some(method) = job.options.reorder {
            let mut source = self.into_source(&job.request())?;
            reorder::reorder_source(&mut source, method)?;
            return write_tables(&source, source.blocks.first(), header, job, output);
        }
        if header == *self.header() {
            self.copy_to(&mut output)?;
            return Ok(Written::whole(output));
        }

        let reader = Arc::new(self);
        let mut writer = Writer::start(output, header)?;

        rows_of(&reader, Part::Vertices).for_each_chunk(|_, points: &[f64]| {
            writer.append(Part::Vertices, Columns::new().with(points, header.dimension))
        })?;
        rows_of(&reader, Part::Cells).for_each_chunk(|first, nodes: &[i64]| {
            reader.check_cells(first, nodes)?;
            writer.append(Part::Cells, Columns::new().with(nodes, header.cell_size))
        })?;
        Ok(Written::whole(writer.into_output()?))
    }

    fn describe(&self) -> Result<Record> {
        let header = self.header();

        let mut bounds = Bounds::default();
        info::for_each_row(
            header.vertices,
            header.dimension,
            |first, target| self.read(Part::Vertices, first, target),
            |point| bounds.add(point),
        )?;

        Ok(Record::default()
            .with("format", if header.kind == Kind::Sth { "STH" } else { "Star-Mesh" })
            .with("page_size", header.page_size)
            .with("dimension", header.dimension)
            .with("bounding_box", bounds)
            .with("vertices", header.vertices)
            .with("cells", header.cells)
            .with("cell_size", header.cell_size))
    }
}

/// A file gives only the size of its cells, so four vertices are what fills its dimension.
fn shape_of(header: &Header) -> Result<Shape> {
    match (header.dimension, header.cell_size) {
        (2 | 3, 2) => Ok(Shape::Line),
        (2 | 3, 3) => Ok(Shape::Triangle),
        (2, 4) => Ok(Shape::Quadrilateral),
        (3, 4) => Ok(Shape::Tetrahedron),
        (dimension, size) => Err(Error::unsupported(format_args!(
            "no shape has {size} vertices of {dimension} coordinates"
        ))),
    }
}

fn rows_of(reader: &Arc<Reader>, part: Part) -> Rows {
    let header = *reader.header();
    let reader = Arc::clone(reader);

    Rows::new(header.rows(part), header.width(part), move |first, target| {
        reader.read(part, first, target)
    })
}

/// The format has no references, so they are all 0.
fn with_references(reader: &Arc<Reader>, part: Part) -> Rows {
    let rows = rows_of(reader, part);
    let references = Rows::zeros(rows.count, 1);
    rows.beside(references)
}

fn kind_for(job: &Job<'_>) -> Kind {
    Kind::for_name(job.path).unwrap_or(Kind::Sth)
}

/// STH holds tetrahedra, and Star-Mesh the simplices of the mesh's highest dimension.
fn simplex_for(source: &Source, job: &Job<'_>) -> CellType {
    CellType::linear(match (kind_for(job), source.cell_dimension()) {
        (Kind::Smsh, 0 | 1) => Shape::Line,
        (Kind::Smsh, 2) => Shape::Triangle,
        _ => Shape::Tetrahedron,
    })
}

fn capacity(source: &mut Source, job: &Job<'_>) -> Result<Capacity> {
    Ok(Capacity {
        unused_points: true,
        cells: vec![simplex_for(source, job)],
        essential_dimensions: source.cell_dimension().max(1)..4,
        ..Capacity::default()
    })
}

fn write(source: Source, job: &Job<'_>, output: Output) -> Result<Written> {
    let simplex = simplex_for(&source, job);
    let block = source.block(simplex);
    let cells = block.map_or(0, |block| block.count);

    // Four vertices in two dimensions would be read as a quadrilateral.
    let dimension = source.dimension().max(simplex.dimension());

    let header = Header::smsh(source.points.count, cells, dimension, simplex.nodes());
    write_tables(&source, block, Header { kind: kind_for(job), ..header }, job, output)
}

fn write_tables(
    source: &Source,
    cells: Option<&Block>,
    header: Header,
    job: &Job<'_>,
    output: Output,
) -> Result<Written> {
    let given = source.dimension();
    let padding = vec![0.0; header.dimension - given];
    let mut writer = Writer::start(output, header)?;

    source.coordinates().for_each_chunk(|_, points: &[f64]| {
        writer.append(Part::Vertices, Columns::new().with(points, given).repeating(&padding))
    })?;

    if let Some(block) = cells {
        block.nodes().for_each_chunk(|first, nodes: &[i64]| {
            (job.progress)(first as f64 / block.count as f64);
            writer.append(Part::Cells, Columns::new().with(nodes, header.cell_size))
        })?;
    }
    Ok(Written::whole(writer.into_output()?))
}
