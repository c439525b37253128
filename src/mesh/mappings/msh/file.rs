//! An open MSH file as one of the formats: telling it, and copying it.

use super::{fields, source, target};
use crate::error::{Error, Result};
use crate::io::{self, Output};
use crate::mesh::info::{self, Record};
use crate::mesh::mapping::{Head, Job, Mapping, Request, Sign, Written};
use crate::mesh::model::Source;
use crate::mesh::options::Options;
use crate::mesh::reorder::Permutation;
use crate::mesh::select;
use crate::msh::{Mesh, Reader, holds_first_section, looks_like_msh};
use crate::rows::ColumnsMut;
use crate::{Blemish, Encoding, memory};

/// The longest banner that is seen through in a file whose name does not say that it is MSH.
const BANNER_BYTES: usize = 64 << 10;

pub(in crate::mesh) fn recognise(head: &Head<'_>) -> Result<Sign> {
    if head.text.trim_ascii_start().starts_with(b"$MeshFormat") {
        return Ok(Sign::Certain);
    }

    // A banner may hold any other format's words, so the name settles which it is.
    if has_banner(head)? {
        let is_named_so = io::extension(head.file.path()).starts_with("msh");
        return Ok(if is_named_so { Sign::Certain } else { Sign::Likely });
    }

    // Version 1 has no such section, and other sections may come first.
    Ok(if looks_like_msh(&head.text) { Sign::Likely } else { Sign::None })
}

fn has_banner(head: &Head<'_>) -> Result<bool> {
    // Not even UTF-16 text has so many zeros in a row.
    if head.bytes.array_windows().any(|bytes| *bytes == [0; 3]) {
        return Ok(false);
    }

    let mut text = head.file.head(BANNER_BYTES)?;
    if head.bytes.contains(&0) {
        text.retain(|&byte| byte != 0);
    }
    Ok(holds_first_section(&text))
}

impl Mapping for Reader {
    fn encoding(&self) -> Encoding {
        self.format().encoding
    }

    fn check(&self, progress: &dyn Fn(f64)) -> Vec<Error> {
        self.check(progress)
    }

    fn blemishes(&self) -> &[Blemish] {
        self.blemishes()
    }

    fn into_source(self, request: &Request<'_>) -> Result<Source> {
        source::source(self, request)
    }

    fn copy(self, job: &Job<'_>, output: Output) -> Result<Written> {
        if job.options.flat {
            require_flat(&self)?;
        }

        let mut mesh = self.load()?;
        if let Some(view) = fields::open_view(&self, &job.request())? {
            add_view(&mut mesh, &view)?;
        }
        if let Some(step) = job.options.step {
            keep_step(&mut mesh, step).map_err(|error| error.in_file(self.path()))?;
        }

        let format = target::format_for(job, self.format().version.writable());
        if let Some(method) = job.options.reorder {
            let source = source::source(self, &Request::for_one_file(&Options::default(), &drop))?;
            let places = Permutation::for_source(&source, method)?.points.new_places()?;
            mesh.reorder(&places, format).map_err(|error| error.in_file(&source.path))?;
        }
        (job.progress)(0.5);

        target::write_mesh(mesh, format, output)
    }

    fn describe(&self) -> Result<Record> {
        super::describe::describe(self)
    }
}

/// MSH has three coordinates in any case, but the caller takes the mesh for a plane one.
fn require_flat(reader: &Reader) -> Result<()> {
    for (block, (header, rows)) in reader.node_blocks().enumerate() {
        let mut row = 0;
        let mut first_raised = None;

        info::for_each_row(
            rows,
            3 + header.parameters,
            |first, target| reader.read_node_values(block, first, target),
            |values: &[f64]| {
                if values[2] != 0.0 {
                    first_raised.get_or_insert(row);
                }
                row += 1;
            },
        )?;

        if let Some(row) = first_raised {
            let mut tag = [0_i64];
            reader.read_node_tags(block, row, ColumnsMut::new().with(&mut tag, 1))?;

            let error = select::not_flat().within(format_args!("node {}", tag[0]));
            return Err(error.in_file(reader.path()));
        }
    }
    Ok(())
}

/// Takes a second file's data, and the schemes that it may name. Its own mesh is passed over.
fn add_view(mesh: &mut Mesh, view: &Reader) -> Result<()> {
    for section in 0..view.data_sections().len() {
        memory::push(&mut mesh.data, view.read_data(section, 0, u64::MAX)?)?;
    }

    for scheme in &view.model().schemes {
        if !mesh.model.schemes.contains(scheme) {
            memory::push(&mut mesh.model.schemes, scheme.clone())?;
        }
    }
    Ok(())
}

fn keep_step(mesh: &mut Mesh, step: i32) -> Result<()> {
    let has_data = !mesh.data.is_empty();
    mesh.data.retain(|data| data.header.step == step);

    if has_data && mesh.data.is_empty() { Err(select::missing_step(step)) } else { Ok(()) }
}
