//! MSH's data sections as fields of the neutral mesh. A step is read when it is asked for.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::types;
use crate::error::{Error, ErrorKind, Result};
use crate::memory;
use crate::mesh::model::{
    FieldKind, FieldSource, Location, Part, Rows, Source, StepSource, StepValues,
};
use crate::mesh::options::Options;
use crate::msh::{Arranged, DataHeader, DataKind, Field, Reader};

/// What the sections of one field share.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Identity {
    name: String,
    kind: DataKind,
    components: usize,
}

impl Identity {
    fn of(header: &DataHeader) -> Self {
        Self { name: header.name().to_owned(), kind: header.kind, components: header.components }
    }
}

pub(super) fn add_fields(
    reader: &Arc<Reader>,
    options: &Options,
    source: &mut Source,
) -> Result<()> {
    // Each field's place in order of appearance, and its time at each step.
    let mut found = BTreeMap::<Identity, (usize, BTreeMap<i32, f64>)>::new();

    for (place, (header, _)) in reader.data_sections().enumerate() {
        if options.step.is_none_or(|step| step == header.step) {
            let entry = memory::tree_entry(&mut found, Identity::of(header))?;
            let (_, times) = entry.or_insert((place, BTreeMap::new()));
            memory::tree_entry(times, header.step)?.or_insert(header.time());
        }
    }

    if let Some(step) = options.step
        && found.is_empty()
        && reader.data_sections().len() > 0
    {
        return Err(Error::usage(format_args!("no field has the time step {step}")));
    }

    let mut found = memory::collect(found)?;
    found.sort_unstable_by_key(|(_, (place, _))| *place);

    for (identity, (_, times)) in found {
        memory::push(&mut source.fields, field(reader, identity, times)?)?;
    }
    Ok(())
}

fn field(
    reader: &Arc<Reader>,
    identity: Identity,
    times: BTreeMap<i32, f64>,
) -> Result<FieldSource> {
    let identity = Arc::new(identity);

    let steps = times.into_iter().map(|(number, time)| {
        let reader = Arc::clone(reader);
        let identity = Arc::clone(&identity);
        StepSource::on_demand(number, time, move || {
            values(&reader, &find(&reader, &identity, number)?)
        })
    });

    Ok(FieldSource {
        name: identity.name.clone(),
        location: match identity.kind {
            DataKind::Node => Location::Points,
            DataKind::Element => Location::Cells,
            DataKind::ElementNode => Location::CellNodes,
        },
        kind: FieldKind::for_width(identity.components, 3),
        is_kind_guessed: true,
        steps: memory::collect(steps)?,
    })
}

fn find(reader: &Reader, identity: &Identity, step: i32) -> Result<Field> {
    let is_wanted = |field: &Field| Identity::of(&field.header) == *identity;

    let first_of_name = reader.field(&identity.name, Some(step))?;
    if is_wanted(&first_of_name) {
        return Ok(first_of_name);
    }

    // Only a name that several fields share needs a search through all sections.
    let found = reader.try_fields(Some(step))?.into_iter().find(is_wanted);
    Ok(found.expect("the step was listed from this field's sections"))
}

fn values(reader: &Reader, field: &Field) -> Result<StepValues> {
    let components = field.header.components;

    if field.header.kind == DataKind::Node {
        let Arranged { values, placed } = reader.arrange_on_nodes(field)?;
        let parts = vec![Part { cell_type: None, rows: Rows::of_values(values, components) }];
        return Ok(StepValues { parts, strays: field.rows().saturating_sub(placed) });
    }

    let mut parts = Vec::new();
    let mut strays = field.rows();

    for kind in reader.element_types() {
        let Some(cell_type) = types::cell_type(kind) else { continue };

        // Values at other nodes than the element's own belong to an interpolation scheme.
        let Arranged { values, placed } = match reader.try_elements(kind, None)?.arrange(field) {
            Err(error) if error.kind() == ErrorKind::Unsupported => continue,
            outcome => outcome?,
        };
        if placed == 0 {
            continue;
        }

        let nodes = if field.header.kind == DataKind::ElementNode { cell_type.nodes() } else { 1 };
        parts.push(Part {
            cell_type: Some(cell_type),
            rows: Rows::of_values(values, nodes * components),
        });
        strays = strays.saturating_sub(placed);
    }

    parts.sort_by_key(|part| part.cell_type);
    Ok(StepValues { parts, strays })
}
