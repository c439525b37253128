//! An open MSH file as one of the formats: telling it, and copying it.

use super::source;
use crate::error::{Error, Result};
use crate::io::Output;
use crate::mesh::info::Record;
use crate::mesh::mapping::{Head, Job, Mapping, Request, Sign, Written};
use crate::mesh::model::Source;
use crate::msh::{Reader, looks_like_msh};
use crate::{Blemish, Encoding};

pub(in crate::mesh) fn recognise(head: &Head<'_>) -> Result<Sign> {
    if head.text.trim_ascii_start().starts_with(b"$MeshFormat") {
        return Ok(Sign::Certain);
    }

    // Version 1 has no such section, and other sections may come first.
    Ok(if looks_like_msh(&head.text) { Sign::Likely } else { Sign::None })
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
        source::source(self, request.options)
    }

    fn copy(self, job: &Job<'_>, mut output: Output) -> Result<Written> {
        let mut mesh = self.load()?;
        if let Some(step) = job.options.step {
            mesh.data.retain(|data| data.header.step == step);
        }
        (job.progress)(0.5);

        let format = super::target::format_for(job, self.format().version.writable());
        let losses = mesh.write_to(&mut output, format)?;
        Ok(Written { outputs: vec![output], losses })
    }

    fn describe(&self) -> Result<Record> {
        super::describe::describe(self)
    }
}
