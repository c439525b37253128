//! Between STH or Star-Mesh and the neutral mesh. Both directions stream.

use std::sync::Arc;

use super::export::Export;
use super::import::{Import, Imported, without_references};
use crate::error::{Error, Result};
use crate::gmf::{self, Keyword};
use crate::io::Output;
use crate::memory;
use crate::rows::{Columns, ColumnsMut};
use crate::sth::{Header, Kind, Part, Reader, Writer};

const CHUNK_ROWS: usize = 1 << 15;

pub(super) fn import(reader: Reader) -> Result<Imported> {
    let Header { vertices, cells, dimension, cell_size, .. } = *reader.header();
    let keyword = match (dimension, cell_size) {
        (2 | 3, 2) => Keyword::Edges,
        (2 | 3, 3) => Keyword::Triangles,
        (2, 4) => Keyword::Quadrilaterals,
        (3, 4) => Keyword::Tetrahedra,
        _ => {
            let message = format!("no shape has {cell_size} vertices of {dimension} coordinates");
            return Err(Error::unsupported(message).in_file(reader.path()));
        }
    };
    let mut import = Import::new(reader.path(), dimension);
    import.mesh.opens_quickly = reader.opens_quickly();
    let reader = Arc::new(reader);
    let same = Arc::clone(&reader);
    import.mesh.add(gmf::Header::new(Keyword::Vertices, vertices), move |first, mut target| {
        same.read(Part::Vertices, first, without_references(&mut target))
    });
    import.mesh.add(gmf::Header::new(keyword, cells), move |first, mut target| {
        let mut indices = Vec::new();
        without_references(&mut target).chunks(CHUNK_ROWS).try_for_each(|(start, mut chunk)| {
            let first = first + start as u64;
            memory::resize(&mut indices, chunk.rows() * cell_size, 0i64)
                .map_err(|error| error.in_file(reader.path()))?;
            reader.read(Part::Cells, first, ColumnsMut::new().with(&mut indices, cell_size))?;
            reader.check_cells(first, &indices)?;
            indices.iter_mut().for_each(|index| *index += 1);
            chunk.fill(&indices).map_err(|error| error.within(keyword).in_file(reader.path()))
        })
    });
    import.finish()
}

/// Writes the simplices of the highest dimension, and returns that dimension.
pub(super) fn export(
    export: &mut Export<'_>,
    output: Output,
    page_size: u64,
) -> Result<(Output, usize)> {
    let (mesh, kind) = (export.mesh, Kind::for_name(output.path()).unwrap_or(Kind::Sth));
    let top = export.cell_dimension();
    let cell_size = if kind == Kind::Sth { 4 } else { top.max(1) + 1 };
    let keyword = [Keyword::Edges, Keyword::Triangles, Keyword::Tetrahedra][cell_size - 2];
    let (vertices, cells, dimension) =
        (mesh.count(Keyword::Vertices), mesh.count(keyword), mesh.dimension());
    let stored = if kind == Kind::Sth { 3 } else { dimension };
    let header = Header { kind, page_size, ..Header::smsh(vertices, cells, stored, cell_size) };
    let (mut writer, mut has_references) = (Writer::start(output, header)?, false);
    if export.mark(Keyword::Vertices) {
        mesh.for_each_chunk(Keyword::Vertices, |_, rows: &[f64]| {
            has_references |= rows.chunks(dimension + 1).any(|row| row[dimension] != 0.0);
            let points = Columns::new().with(rows, dimension + 1).select(0..dimension);
            writer.append(Part::Vertices, points.repeating(&[0.0][..stored - dimension]))
        })?;
    }
    if export.mark(keyword) {
        let (order, mut indices) = (export.node_order(keyword)?, Vec::new());
        mesh.for_each_chunk(keyword, |first, rows: &[i64]| {
            has_references |= rows.chunks(cell_size + 1).any(|row| row[cell_size] != 0);
            indices.clear();
            memory::reserve(&mut indices, rows.len())?;
            indices.extend(
                rows.chunks(cell_size + 1).flat_map(|row| order.iter().map(|&node| row[node])),
            );
            export.check((keyword, first), (&indices, cell_size), Keyword::Vertices)?;
            indices.iter_mut().for_each(|index| *index -= 1);
            writer.append(Part::Cells, Columns::new().with(&indices, cell_size))
        })?;
    }
    export.lose(has_references, "the references");
    Ok((writer.into_output()?, top))
}
