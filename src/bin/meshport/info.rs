//! What a file holds, in its own format's terms.

use std::collections::BTreeSet;

use meshport::gmf::Keyword;
use meshport::mesh::File;
use meshport::{ColumnsMut, Number, Result, gmf, hybmesh, iga, msh, sth};
use serde_json::{Value, json};

const CHUNK_ROWS: u64 = 1 << 16;

pub fn describe(file: &File) -> Result<Value> {
    let (format, details) = match file {
        File::Gmf(reader) => ("GMF", of_gmf(reader)?),
        File::Msh(reader) => ("MSH", of_msh(reader)?),
        File::Sth(reader) if reader.header().kind == sth::Kind::Sth => ("STH", of_sth(reader)?),
        File::Sth(reader) => ("Star-Mesh", of_sth(reader)?),
        File::Iga(document) => ("IGA", of_iga(document)),
        File::HybMesh(document) => ("HybMesh", of_hybmesh(document)?),
        _ => ("unknown", json!({})),
    };
    let head = [("format", json!(format)), ("encoding", json!(file.encoding().to_string()))];
    let details =
        details.as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value.clone()));
    Ok(head.into_iter().chain(details).collect())
}

/// The least and the greatest of each coordinate.
#[derive(Default)]
struct Bounds(Vec<[f64; 2]>);

impl Bounds {
    fn add(&mut self, point: &[f64]) {
        self.0.resize(point.len(), [f64::INFINITY, f64::NEG_INFINITY]);
        for ([least, greatest], &value) in self.0.iter_mut().zip(point) {
            (*least, *greatest) = (least.min(value), greatest.max(value));
        }
    }

    fn to_json(&self) -> Value {
        let [least, greatest] =
            [0, 1].map(|end| self.0.iter().map(|axis| axis[end]).collect::<Vec<_>>());
        if self.0.is_empty() { Value::Null } else { json!({"min": least, "max": greatest}) }
    }
}

/// Visits each row of a table, which `read` gives by range.
fn each_row<T: Number>(
    (rows, width): (u64, usize),
    read: impl Fn(u64, ColumnsMut<'_>) -> Result<()>,
    mut visit: impl FnMut(&[T]),
) -> Result<()> {
    let mut values = Vec::new();
    (0..rows).step_by(CHUNK_ROWS as usize).try_for_each(|first| {
        values.resize((rows - first).min(CHUNK_ROWS) as usize * width, T::default());
        read(first, ColumnsMut::new().with(&mut values, width))?;
        values.chunks(width).for_each(&mut visit);
        Ok(())
    })
}

/// The distinct values of a column.
fn distinct(
    rows: u64,
    read: impl Fn(u64, ColumnsMut<'_>) -> Result<()>,
    width: usize,
) -> Result<BTreeSet<i64>> {
    let (mut all, mut last) = (BTreeSet::new(), None);
    each_row((rows, width), read, |row: &[i64]| {
        if last.replace(row[width - 1]) != Some(row[width - 1]) {
            all.insert(row[width - 1]);
        }
    })?;
    Ok(all)
}

fn of_gmf(reader: &gmf::Reader) -> Result<Value> {
    let (mut bounds, mut keywords, dimension) = (Bounds::default(), Vec::new(), reader.dimension());
    for section in
        reader.sections().iter().filter(|section| section.header().keyword != Keyword::End)
    {
        let (header, keyword) = (section.header(), section.header().keyword);
        let read = |first, target: ColumnsMut<'_>| reader.read(keyword, first, target);
        let mut entry = json!({"name": keyword.name(), "count": header.rows});
        if keyword == Keyword::Vertices {
            let mut references = BTreeSet::new();
            each_row((header.rows, dimension + 1), read, |row: &[f64]| {
                bounds.add(&row[..dimension]);
                references.insert(row[dimension] as i64);
            })?;
            entry["references"] = json!(references);
        } else if keyword.has_reference() && section.stored_rows() > 0 {
            entry["references"] = json!(distinct(header.rows, read, section.width())?);
        } else if keyword.is_solution() {
            entry["fields"] = header.fields.iter().map(|field| format!("{field:?}")).collect();
        }
        if keyword.is_high_order_solution() {
            (entry["degree"], entry["nodes"]) =
                (header.high_order.degree.into(), header.high_order.nodes.into());
        }
        keywords.push(entry);
    }
    let named = reader
        .section(Keyword::ReferenceStrings)
        .map(|_| reader.strings(Keyword::ReferenceStrings));
    let name = |row: &gmf::StringRow| {
        let keyword =
            i32::try_from(row.integers[0]).ok().and_then(Keyword::from_code).map(Keyword::name);
        json!({"name": row.text(), "keyword": keyword, "reference": row.integers[1]})
    };
    Ok(json!({
        "version": (reader.version() as i32).to_string(),
        "dimension": dimension,
        "bounding_box": bounds.to_json(),
        "keywords": keywords,
        "names": named.transpose()?.unwrap_or_default().iter().map(name).collect::<Value>(),
        "skipped": reader.skipped(),
    }))
}

fn of_msh(reader: &msh::Reader) -> Result<Value> {
    let (mut bounds, mut elements, model) = (Bounds::default(), Vec::new(), reader.model());
    for (block, (header, rows)) in reader.node_blocks().enumerate() {
        let read = |first, target: ColumnsMut<'_>| reader.read_node_values(block, first, target);
        each_row((rows, 3 + header.parameters), read, |row: &[f64]| bounds.add(&row[..3]))?;
    }
    for kind in reader.element_types() {
        let all = reader.elements(kind, None);
        let references =
            distinct(all.count(), |first, target| all.read_references(first, target), 1)?;
        elements.push(json!({
            "name": format!("{:?}", kind.shape()),
            "type": kind.code(),
            "order": kind.order(),
            "count": all.count(),
            "references": references,
        }));
    }
    let group = |(id, name): (msh::Id, &str)| {
        json!({
            "name": name,
            "dimension": id.dimension,
            "tag": id.tag,
        })
    };
    let data = |(header, rows): (&msh::DataHeader, u64)| {
        json!({
            "name": header.name(),
            "kind": header.kind.name(),
            "step": header.step,
            "time": header.time(),
            "components": header.components,
            "count": rows,
        })
    };
    Ok(json!({
        "version": reader.format().version.to_string(),
        "bounding_box": bounds.to_json(),
        "nodes": reader.node_count(),
        "elements": elements,
        "groups": reader.groups().into_iter().map(group).collect::<Value>(),
        "data": reader.data_sections().map(data).collect::<Value>(),
        "entities": model.entities.len(),
        "partitions": reader.partition_count(),
        "periodic_links": model.periodic.len(),
        "other_sections": model.others.iter().map(|other| other.name.as_str()).collect::<Value>(),
    }))
}

fn of_sth(reader: &sth::Reader) -> Result<Value> {
    let (header, mut bounds) = (reader.header(), Bounds::default());
    let read = |first, target: ColumnsMut<'_>| reader.read(sth::Part::Vertices, first, target);
    each_row((header.vertices, header.dimension), read, |point: &[f64]| bounds.add(point))?;
    Ok(json!({
        "page_size": header.page_size,
        "dimension": header.dimension,
        "bounding_box": bounds.to_json(),
        "vertices": header.vertices,
        "cells": header.cells,
        "cell_size": header.cell_size,
    }))
}

/// The box is that of the control points.
fn of_iga(document: &iga::Document) -> Value {
    let mut bounds = Bounds::default();
    let points =
        document.surfaces().iter().flat_map(iga::Surface::points).filter(|point| point[3] != 0.0);
    points.for_each(|point| bounds.add(&[0, 1, 2].map(|axis| point[axis] / point[3])));
    let surface = |surface: &iga::Surface| {
        json!({
            "name": surface.kind(),
            "control_points": surface.points().len(),
            "elements": surface.elements().len(),
        })
    };
    let block = |block: &iga::Block| {
        json!({
            "name": block.tag.to_string(),
            "id": block.id,
            "bytes": block.bytes.len(),
        })
    };
    json!({
        "bounding_box": bounds.to_json(),
        "surfaces": document.surfaces().iter().map(surface).collect::<Value>(),
        "blocks": document.blocks().iter().map(block).collect::<Value>(),
    })
}

fn of_hybmesh(document: &hybmesh::Document) -> Result<Value> {
    let object = |object: &hybmesh::Object| {
        let (kind, mut bounds) = (object.kind(), Bounds::default());
        let coordinates = object.table(hybmesh::Table::Coordinates)?.to_vec::<f64>()?;
        coordinates.chunks(kind.dimension()).for_each(|point| bounds.add(point));
        let mut entry = json!({"name": object.name(), "kind": kind.name()});
        kind.supports().iter().for_each(|&support| {
            entry[support.name().to_lowercase()] = object.count(support).into()
        });
        entry["bounding_box"] = bounds.to_json();
        entry["boundary_types"] = json!(BTreeSet::from_iter(object.boundary_types()?));
        entry["fields"] = object.fields().map(|(_, name, _)| name).collect();
        Ok(entry)
    };
    let flow = |flow: &hybmesh::Flow| {
        json!({
            "name": flow.name,
            "commands": flow.commands.len(),
            "current": flow.current,
            "objects": flow.objects.len(),
        })
    };
    Ok(json!({
        "objects": document.objects().iter().map(object).collect::<Result<Value>>()?,
        "flows": document.flows().iter().map(flow).collect::<Value>(),
    }))
}
