//! MSH's data sections as fields of the neutral mesh. A step is read when it is asked for.
//!
//! The sections are those of the mesh's own file, and of a second file that holds a view of it.

use std::path::Path;
use std::sync::Arc;

use super::types;
use crate::error::{Error, ErrorKind, Result};
use crate::mesh::mapping::Request;
use crate::mesh::model::{
    FieldKind, FieldSource, Location, Part, Rows, Source, StepSource, StepValues,
};
use crate::mesh::options::Solution;
use crate::mesh::select;
use crate::msh::{Arranged, DataHeader, DataKind, Field, FieldStep, Reader};
use crate::{io, memory};

/// A file with data, and the file of the mesh that its tags name. They are usually the same.
#[derive(Clone)]
struct Files {
    mesh: Arc<Reader>,
    data: Arc<Reader>,
}

/// The second MSH file that the options name as the solution.
pub(in crate::mesh) fn view_path(solution: &Solution) -> Option<&Path> {
    match solution {
        Solution::Named(path) if io::extension(path).starts_with("msh") => Some(path),
        Solution::Named(_) | Solution::Beside | Solution::Inside => None,
    }
}

/// Opens that file, whose tags must all be the mesh's.
pub(super) fn open_view(mesh: &Reader, request: &Request<'_>) -> Result<Option<Reader>> {
    let Some(path) = view_path(&request.options.solution) else { return Ok(None) };

    let view = Reader::open(path)?;
    request.has_opened(path, view.blemishes())?;
    if view.data_sections().len() == 0 {
        return Err(Error::absent("it has no data section to take as a solution").in_file(path));
    }

    view.check_data_against(mesh)?;
    Ok(Some(view))
}

pub(super) fn add_fields(
    reader: &Arc<Reader>,
    request: &Request<'_>,
    source: &mut Source,
) -> Result<()> {
    let step = request.options.step;
    let view = open_view(reader, request)?.map(Arc::new);
    let mut has_data = false;

    for data in [Arc::clone(reader)].into_iter().chain(view) {
        has_data |= data.data_sections().len() > 0;
        add_fields_of(&Files { mesh: Arc::clone(reader), data }, step, source)?;
    }

    match step {
        Some(step) if has_data && source.fields.is_empty() => Err(select::missing_step(step)),
        _ => Ok(()),
    }
}

fn add_fields_of(files: &Files, step: Option<i32>, source: &mut Source) -> Result<()> {
    let data = &files.data;
    let mut has_further_tags = false;

    for steps in data.fields_with_steps(step)? {
        has_further_tags |= steps.iter().any(|step| data.headers_of(step).any(has_unusual_tags));

        let times_differ = steps.iter().any(|step| has_several_times(data, step));
        let field = field(files, steps)?;
        if times_differ {
            let name = &field.name;
            source.leave_out(format_args!("the times of the later parts of field {name:?}"))?;
        }
        memory::push(&mut source.fields, field)?;
    }

    if has_further_tags {
        source.leave_out("the further tags of data sections")?;
    }

    // Without nodes, only the order of the rows will say what they are for.
    if files.mesh.node_count() == 0 && !data.data_counts_nodes_from_1()? {
        source.leave_out("the tags of the nodes that have values, which do not count from 1")?;
    }
    Ok(())
}

/// The usual ones are the name, a scheme's name, the time, and a partition.
fn has_unusual_tags(header: &DataHeader) -> bool {
    header.strings.len() > 2 || header.reals.len() > 1 || header.other_integers.len() > 1
}

fn has_several_times(data: &Reader, step: &FieldStep) -> bool {
    let time = first_header(data, step).time();
    data.headers_of(step).any(|header| header.time().total_cmp(&time).is_ne())
}

fn first_header<'a>(data: &'a Reader, step: &'a FieldStep) -> &'a DataHeader {
    data.headers_of(step).next().expect("a step has a section")
}

fn field(files: &Files, steps: Vec<FieldStep>) -> Result<FieldSource> {
    let header = first_header(&files.data, &steps[0]);
    let name = memory::string(header.name())?;
    let kind = FieldKind::for_width(header.components, 3);
    let location = match header.kind {
        DataKind::Node => Location::Points,
        DataKind::Element => Location::Cells,
        DataKind::ElementNode => Location::CellNodes,
    };

    let steps = steps.into_iter().map(|step| {
        let header = first_header(&files.data, &step);
        let number = header.step;
        let time = header.time();

        let files = files.clone();
        StepSource::on_demand(number, time, move || values(&files, &files.data.field_at(&step)?))
    });

    Ok(FieldSource { name, location, kind, is_kind_guessed: true, steps: memory::collect(steps)? })
}

fn values(Files { mesh, data }: &Files, field: &Field) -> Result<StepValues> {
    let components = field.header.components;

    if field.header.kind == DataKind::Node {
        let Arranged { values, placed } = mesh.arrange_on_nodes(data, field)?;
        let parts = vec![Part { cell_type: None, rows: Rows::of_values(values, components) }];
        return Ok(StepValues { parts, strays: field.rows().saturating_sub(placed) });
    }

    let mut parts = Vec::new();
    let mut strays = field.rows();

    for kind in mesh.element_types() {
        let Some(cell_type) = types::cell_type(kind) else { continue };

        // Values at other nodes than the element's own belong to an interpolation scheme.
        let Arranged { values, placed } = match mesh.try_elements(kind, None)?.arrange(data, field)
        {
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
