//! What `meshport info` says of an MSH file.

use std::collections::HashMap;
use std::rc::Rc;

use crate::error::Result;
use crate::memory;
use crate::mesh::info::{self, Bounds, Entry, Record};
use crate::msh::{DataKind, ElementType, Reader};

pub(super) fn describe(reader: &Reader) -> Result<Record> {
    let model = reader.model();

    let elements = reader.element_types().into_iter().map(|kind| describe_elements(reader, kind));
    let groups = reader
        .groups()
        .into_iter()
        .map(|(id, name)| Record::named(name).with("dimension", id.dimension).with("tag", id.tag));

    Ok(Record::default()
        .with("version", reader.format().version.to_string())
        .with("bounding_box", bounds(reader)?)
        .with("nodes", reader.node_count())
        .with_list("elements", memory::collect_results(elements)?)
        .with_list("groups", groups)
        .with("data", describe_data(reader)?)
        .with("entities", model.entities.len())
        .with("partitions", reader.partition_count())
        .with("periodic_links", model.periodic.len())
        .with_list("other_sections", model.others.iter().map(|other| other.name.as_str())))
}

/// What is shown of a data section. A solver that appends each step makes very many.
struct DataSection {
    name: Rc<str>,
    kind: DataKind,
    step: i32,
    time: f64,
    components: usize,
    rows: u64,
}

fn describe_data(reader: &Reader) -> Result<Entry> {
    let mut names = HashMap::<&str, Rc<str>>::new();
    let mut sections = memory::with_capacity(reader.data_sections().len())?;

    for (header, rows) in reader.data_sections() {
        let name =
            memory::entry(&mut names, header.name())?.or_insert_with(|| header.name().into());
        sections.push(DataSection {
            name: Rc::clone(name),
            kind: header.kind,
            step: header.step,
            time: header.time(),
            components: header.components,
            rows,
        });
    }

    let entries = sections.into_iter().map(|section| {
        Record::named(&*section.name)
            .with("kind", section.kind.name())
            .with("step", section.step)
            .with("time", section.time)
            .with("components", section.components)
            .with("count", section.rows)
            .into()
    });
    Ok(Entry::List(Box::new(entries)))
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
