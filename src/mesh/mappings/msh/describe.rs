//! What `meshport info` says of an MSH file.

use crate::error::Result;
use crate::memory;
use crate::mesh::info::{self, Bounds, Record};
use crate::msh::{ElementType, Reader};

pub(super) fn describe(reader: &Reader) -> Result<Record> {
    let model = reader.model();

    let elements = reader.element_types().into_iter().map(|kind| describe_elements(reader, kind));
    let groups = reader
        .groups()
        .into_iter()
        .map(|(id, name)| Record::named(name).with("dimension", id.dimension).with("tag", id.tag));
    let data = reader.data_sections().map(|(header, rows)| {
        Record::named(header.name())
            .with("kind", header.kind.name())
            .with("step", header.step)
            .with("time", header.time())
            .with("components", header.components)
            .with("count", rows)
    });

    Ok(Record::default()
        .with("version", reader.format().version.to_string())
        .with("bounding_box", bounds(reader)?)
        .with("nodes", reader.node_count())
        .with_list("elements", memory::collect_results(elements)?)
        .with_list("groups", groups)
        .with_list("data", data)
        .with("entities", model.entities.len())
        .with("partitions", reader.partition_count())
        .with("periodic_links", model.periodic.len())
        .with_list("other_sections", model.others.iter().map(|other| other.name.as_str())))
}

fn bounds(reader: &Reader) -> Result<Bounds> {
    let mut bounds = Bounds::default();

    for (block, (header, rows)) in reader.node_blocks().enumerate() {
        info::for_each_row(
            rows,
            3 + header.parameters,
            |first, target| reader.read_node_values(block, first, target),
            |row: &[f64]| bounds.add(&row[..3]),
        )?;
    }
    Ok(bounds)
}

fn describe_elements(reader: &Reader, kind: ElementType) -> Result<Record> {
    let all = reader.try_elements(kind, None)?;
    let references =
        info::references(all.count(), 1, |first, target| all.read_references(first, target))?;

    Ok(Record::named(format!("{:?}", kind.shape()))
        .with("type", kind.code())
        .with("order", kind.order())
        .with("count", all.count())
        .with_list("references", references))
}
