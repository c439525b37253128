//! From the neutral mesh to HybMesh: one grid, contour or surface, as the mesh and the name suit.

use std::collections::BTreeMap;
use std::path::Path;

use super::export::Export;
use super::from_hybmesh::{REFERENCE, solution_of};
use crate::error::{Error, Result};
use crate::gmf::Keyword::{self, *};
use crate::hybmesh::{Array, Document, Flow, GridBuilder, Kind, Lists, Object, Support, Values};
use crate::io;
use crate::memory;
use crate::rows::Columns;

/// The keywords of the cells of each dimension, from 1.
const CELLS: [&[Keyword]; 3] = [
    &[Edges],
    &[Triangles, Quadrilaterals, BoundaryPolygonHeaders],
    &[Tetrahedra, Pyramids, Prisms, Hexahedra, PolyhedraHeaders],
];

/// The document, and the dimension of its cells.
pub(super) fn export(export: &mut Export<'_>, path: &Path) -> Result<(Document, usize)> {
    let (vertices, extension) = (export.vertices()?, io::extension(path));
    let width = export.mesh.dimension();
    let is_flat = width == 2 || vertices.values.chunks(3).all(|point| point[2] == 0.0);
    let has = |dimension: usize| {
        CELLS[dimension - 1].iter().any(|&keyword| export.mesh.count(keyword) > 0)
    };
    let (kind, dimension) = match extension.as_str() {
        "hmc" if is_flat && (has(1) || !has(2)) => (Kind::Contour, 1),
        "hmc" => (Kind::Surface, 2),
        _ if has(3) => (Kind::Grid3, 3),
        _ if is_flat && has(2) => (Kind::Grid2, 2),
        "hmg" => {
            let message =
                "a grid needs volumes, or faces whose z is zero; a .hmc file holds the others";
            return Err(Error::unsupported(message).in_file(path));
        }
        _ if is_flat => (Kind::Contour, 1),
        _ => (Kind::Surface, 2),
    };
    let padded = vertices
        .values
        .chunks(width)
        .flat_map(|point| point.iter().copied().chain([0.0]).take(kind.dimension()));
    let padded = memory::collect_counted(vertices.references.len() * kind.dimension(), padded)?;
    let (mut builder, mut references) = (GridBuilder::new(kind, padded), Vec::new());
    for &keyword in CELLS[dimension - 1] {
        let (cells, more) = lists(export, keyword)?;
        let faces = if keyword == PolyhedraHeaders {
            lists(export, InnerPolygonHeaders)?.0
        } else {
            Lists::default()
        };
        let add = |cell: &[i32]| match keyword {
            PolyhedraHeaders => {
                let own = cell.iter().map(|&face| memory::copied(&faces[face as usize]));
                builder.add_polyhedron(&aligned(memory::collect_results(own)?)?)
            }
            _ => builder.add(cell),
        };
        cells.iter().try_for_each(add).map_err(|error| error.in_file(export.mesh.path()))?;
        memory::extend(&mut references, more)?;
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut object = builder.finish(name.split('.').next().unwrap_or_default())?;
    let (top, bounding) = if dimension < kind.dimension() {
        (kind.sides(), dimension)
    } else {
        (Support::Cells, dimension - 1)
    };
    set_references(&mut object, Support::Vertices, &vertices.references)?;
    if top == Support::Cells {
        set_references(&mut object, top, &references)?;
        references = boundary_types(export, &object, CELLS[bounding - 1])?;
    }
    if references.iter().any(|&reference| reference != 0) {
        object.set_boundary_types(Columns::new().with(&references, 1).to_vec()?)?;
    }
    add_fields(export, &mut object, Support::Vertices, &[Vertices])?;
    add_fields(export, &mut object, top, CELLS[dimension - 1])?;
    let mut document = Document::default();
    if extension == "hmp" {
        let names = CELLS[bounding - 1].iter().map(|&keyword| export.names(keyword));
        let names = memory::collect_results(names)?.into_iter().flatten();
        let boundary_names = memory::collect_tree(
            names.filter_map(|(index, name)| Some((index.try_into().ok()?, name))),
        )?;
        document.add_flow(Flow { boundary_names, objects: vec![object], ..Flow::default() })?;
    } else {
        document.add(object)?;
    }
    Ok((document, dimension))
}

/// Each row's vertices, or a polyhedron's faces, from 0; and the references.
fn lists(export: &mut Export<'_>, keyword: Keyword) -> Result<(Lists, Vec<i64>)> {
    let (entries, target) = match keyword {
        BoundaryPolygonHeaders => (BoundaryPolygonVertices, Vertices),
        InnerPolygonHeaders => (InnerPolygonVertices, Vertices),
        PolyhedraHeaders => (PolyhedraFaces, InnerPolygonHeaders),
        _ => {
            let table = export.elements::<i32>(keyword)?;
            let rows = table.values.chunks(table.width.max(1));
            return Ok((
                Lists::try_collect(rows.map(|row| row.iter().map(|vertex| vertex - 1)))?,
                table.references,
            ));
        }
    };
    let (headers, mut values) =
        (export.take::<i64>(keyword)?.values, export.take::<i32>(entries)?.values);
    if keyword == PolyhedraHeaders {
        values.iter_mut().for_each(|face| *face = face.saturating_abs());
    }
    export.check((entries, 0), (&values, 1), target)?;
    let starts = headers.chunks(2).map(|header| header[0].wrapping_sub(1) as usize);
    let lists = Lists::new(
        memory::collect(starts.chain([values.len()]))?,
        memory::collect(values.iter().map(|index| index - 1))?,
    );
    let disorder = |_| {
        Error::damaged(format_args!("{keyword} does not run through {entries} in order"))
            .in_file(export.mesh.path())
    };
    Ok((lists.map_err(disorder)?, memory::collect(headers.chunks(2).map(|header| header[1]))?))
}

/// A polyhedron's faces, turned so that each runs through an edge against its neighbour.
fn aligned(mut faces: Vec<Vec<i32>>) -> Result<Lists> {
    let edges = |face: &[i32]| {
        memory::collect((0..face.len()).map(|at| [face[at], face[(at + 1) % face.len()]]))
    };
    let mut users = BTreeMap::<[i32; 2], Vec<usize>>::new();
    for (index, face) in faces.iter().enumerate() {
        for [from, to] in edges(face)? {
            let users = memory::tree_entry(&mut users, [from.min(to), from.max(to)])?.or_default();
            memory::push(users, index)?;
        }
    }
    let (mut is_settled, mut waiting) =
        (memory::filled(false, faces.len())?, Vec::from_iter((0..faces.len()).take(1)));
    while let Some(index) = waiting.pop() {
        is_settled[index] = true;
        for [from, to] in edges(&faces[index])? {
            for other in users.remove(&[from.min(to), from.max(to)]).unwrap_or_default() {
                if !std::mem::replace(&mut is_settled[other], true) {
                    if edges(&faces[other])?.contains(&[from, to]) {
                        faces[other].reverse();
                    }
                    memory::push(&mut waiting, other)?;
                }
            }
        }
    }
    Lists::try_collect(faces)
}

fn set_references(object: &mut Object, support: Support, references: &[i64]) -> Result<()> {
    if references.iter().all(|&reference| reference == 0) {
        return Ok(());
    }
    let values = Values::Integers(Columns::new().with(references, 1).to_vec()?);
    object.set_field(support, REFERENCE, Array::new(values, 1)?)
}

/// For each side of the grid, the reference of the element that lies on it.
fn boundary_types(
    export: &mut Export<'_>,
    grid: &Object,
    keywords: &[Keyword],
) -> Result<Vec<i64>> {
    let mut types = memory::zeroed(grid.count(grid.kind().sides()))?;
    for &keyword in keywords {
        let ((elements, references), mut strays) = (lists(export, keyword)?, 0);
        let sides = if elements.is_empty() { Vec::new() } else { grid.find_sides(&elements)? };
        for (side, reference) in sides.into_iter().zip(references) {
            match side.filter(|&side| [0, reference].contains(&types[side])) {
                Some(side) => types[side] = reference,
                None => strays += 1,
            }
        }
        export.lose(
            strays > 0,
            &format!("{strays} {keyword} that are no side of a cell, or repeat one"),
        );
    }
    Ok(types)
}

/// A field is NaN on the rows of a keyword whose solution lacks it.
fn add_fields(
    export: &mut Export<'_>,
    object: &mut Object,
    support: Support,
    keywords: &[Keyword],
) -> Result<()> {
    let (mut fields, mut first) = (Vec::<(String, usize, Vec<f64>, usize)>::new(), 0);
    for &keyword in keywords {
        let rows = export.mesh.count(keyword) as usize;
        let solution = solution_of(keyword)
            .filter(|&solution| rows > 0 && export.mesh.count(solution) == rows as u64);
        for (_, field) in solution.map_or(Ok(Vec::new()), |solution| export.fields(solution))? {
            let is_open = |known: &(String, usize, _, usize)| {
                (&known.0, known.1) == (&field.name, field.width) && known.3 <= first
            };
            let place = fields.iter().position(is_open).unwrap_or(fields.len());
            if place == fields.len() {
                let is_taken =
                    fields.iter().any(|known| known.0 == field.name) || field.name == REFERENCE;
                let name = if is_taken {
                    format!("{} {}", field.name, fields.len())
                } else {
                    field.name.clone()
                };
                let values = memory::filled(f64::NAN, object.count(support) * field.width)?;
                memory::push(&mut fields, (name, field.width, values, 0))?;
            }
            fields[place].2[first * field.width..][..field.values.len()]
                .copy_from_slice(&field.values);
            fields[place].3 = first + rows;
        }
        first += rows;
    }
    fields.into_iter().try_for_each(|(name, width, values, _)| {
        object.set_field(support, &name, Array::new(Values::Doubles(values), width)?)
    })
}
