//! What `meshport info` says of a GMF file.

use std::collections::BTreeSet;

use crate::error::Result;
use crate::gmf::{Keyword, Reader, Section, StringRow};
use crate::mesh::info::{self, Bounds, Record};

pub(super) fn describe(reader: &Reader) -> Result<Record> {
    let mut bounds = Bounds::default();

    let mut keywords = Vec::new();
    for section in reader.sections() {
        if section.header().keyword != Keyword::End {
            keywords.push(describe_keyword(reader, section, &mut bounds)?);
        }
    }

    let names = match reader.section(Keyword::ReferenceStrings) {
        Some(_) => reader.strings(Keyword::ReferenceStrings)?,
        None => Vec::new(),
    };

    Ok(Record::default()
        .with("version", (reader.version() as i32).to_string())
        .with("dimension", reader.dimension())
        .with("bounding_box", bounds)
        .with_list("keywords", keywords)
        .with_list("names", names.iter().map(describe_name))
        .with_list("skipped", reader.skipped().iter().map(String::as_str)))
}

/// The vertices go into `bounds` on the way, so that they are read once.
fn describe_keyword(reader: &Reader, section: &Section, bounds: &mut Bounds) -> Result<Record> {
    let header = section.header();
    let keyword = header.keyword;
    let mut record = Record::named(keyword.name()).with("count", header.rows);

    if keyword == Keyword::Vertices {
        record = record.with_list("references", scan_vertices(reader, bounds)?);
    } else if keyword.has_reference() && section.stored_rows() > 0 {
        let references = info::references(header.rows, section.width(), |first, target| {
            reader.read(keyword, first, target)
        })?;
        record = record.with_list("references", references);
    } else if keyword.is_solution() {
        record = record.with_list("fields", header.fields.iter().map(|field| format!("{field:?}")));
    }

    if keyword.is_high_order_solution() {
        record = record
            .with("degree", i64::from(header.high_order.degree))
            .with("nodes", i64::from(header.high_order.nodes));
    }
    Ok(record)
}

/// Adds the vertices to `bounds`, and returns their references.
fn scan_vertices(reader: &Reader, bounds: &mut Bounds) -> Result<BTreeSet<i64>> {
    let dimension = reader.dimension();
    let mut references = BTreeSet::new();

    info::for_each_row(
        reader.count(Keyword::Vertices),
        dimension + 1,
        |first, target| reader.read(Keyword::Vertices, first, target),
        |row: &[f64]| {
            bounds.add(&row[..dimension]);
            references.insert(row[dimension] as i64);
        },
    )?;
    Ok(references)
}

fn describe_name(row: &StringRow) -> Record {
    let keyword = i32::try_from(row.integers[0]).ok().and_then(Keyword::from_code);

    Record::named(row.text())
        .with("keyword", keyword.map(Keyword::name))
        .with("reference", row.integers[1])
}
