//! An open GMF file as one of the formats: telling it, finding its solution file, and copying it.

use std::sync::Arc;

use super::{native, source, target};
use crate::error::{Error, Result};
use crate::gmf::{Keyword, Reader, Version, is_swapped};
use crate::io::Output;
use crate::mesh::info::Record;
use crate::mesh::mapping::{Head, Job, Mapping, Request, Sign, Written};
use crate::mesh::model::Source;
use crate::mesh::options::Solution;
use crate::rows::Scalar;
use crate::{Blemish, Encoding, Loss};

pub(in crate::mesh) fn recognise(head: &Head<'_>) -> Result<Sign> {
    let first_keyword = Keyword::VersionFormatted.name();

    // A binary file starts with the integer 1, as does an STH file whose pages are one byte.
    let is_binary = is_swapped(&head.bytes).is_some() && !head.starts_with_power_of_two();
    if is_binary || head.text.trim_ascii_start().starts_with(first_keyword.as_bytes()) {
        return Ok(Sign::Certain);
    }
    Ok(if head.holds(first_keyword) { Sign::Likely } else { Sign::None })
}

impl Mapping for Reader {
    fn encoding(&self) -> Encoding {
        self.encoding()
    }

    fn check(&self, progress: &dyn Fn(f64)) -> Vec<Error> {
        self.check(progress)
    }

    fn blemishes(&self) -> &[Blemish] {
        self.blemishes()
    }

    fn is_plane(&self) -> bool {
        self.dimension() == 2
    }

    fn into_source(self, request: &Request<'_>) -> Result<Source> {
        let mut losses = Vec::new();
        let whole = with_solution(self, request, &mut losses)?;

        let mut source = source::source(&Arc::new(whole))?;
        source.beyond_model.append(&mut losses);
        Ok(source)
    }

    fn copy(self, job: &Job<'_>, output: Output) -> Result<Written> {
        let version = target::asked_version(job).unwrap_or(self.version());
        let mut losses = Vec::new();

        let whole = with_solution(self, &job.request(), &mut losses)?;
        let whole = native::with_dimension(whole, job.options, &mut losses)?;

        // Text often says version 1 and holds more digits all the same.
        let was_short = whole.real() == Scalar::F32 && whole.encoding() == Encoding::Binary;
        if version == Version::V1 && whole.precision().is_none() && !was_short {
            losses.push(Loss::attributes("any digits beyond 32 bits, which version 2 would keep"));
        }

        let output = target::write_file(&whole, version, job, output, &mut losses)?;
        Ok(Written { outputs: vec![output], losses })
    }

    fn describe(&self) -> Result<Record> {
        super::describe::describe(self)
    }
}

/// The mesh together with the solution file that the request names or that lies beside it.
fn with_solution(mesh: Reader, request: &Request<'_>, losses: &mut Vec<Loss>) -> Result<Reader> {
    let path = match &request.options.solution {
        Solution::Named(path) => Some(path.clone()),
        Solution::Beside if request.wants_fields => {
            target::solutions_beside(mesh.path()).into_iter().find(|path| path.exists())
        }
        Solution::Beside | Solution::Inside => None,
    };
    let Some(path) = path else { return Ok(mesh) };

    let solution = Reader::open(&path)?;
    request.has_opened(&path, solution.blemishes())?;
    native::join(mesh, solution, losses)
}
