//! An open GMF file as one of the formats: telling it, finding its solution file, and copying it.

use std::sync::Arc;

use super::target::{self, Form};
use super::version::{self, Stated};
use super::{native, source};
use crate::error::{Error, Result};
use crate::gmf::{Keyword, Reader, is_swapped};
use crate::io::{self, Output};
use crate::mesh::info::Record;
use crate::mesh::mapping::{Head, Job, Mapping, Request, Sign, Written};
use crate::mesh::model::Source;
use crate::mesh::options::Solution;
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
        let whole = match open_solution(&self, request)? {
            Some(solution) => native::join(self, solution, &mut losses)?,
            None => self,
        };

        let mut source = source::source(&Arc::new(whole))?;
        source.beyond_model.append(&mut losses);
        Ok(source)
    }

    fn copy(self, job: &Job<'_>, output: Output) -> Result<Written> {
        let mut losses = Vec::new();
        let mut stated = Stated::of(&self);
        let mut whole = self;

        if let Some(solution) = open_solution(&whole, &job.request())? {
            stated = stated.and(&solution);
            whole = native::join(whole, solution, &mut losses)?;
        }
        let whole = native::with_dimension(whole, job.options, &mut losses)?;

        let is_plain = target::is_plain(job);
        let numbers = version::choose(&whole, stated, job, is_plain)?;
        if numbers.loses_digits {
            losses.push(Loss::attributes("the digits beyond 32 bits"));
        }

        let form = Form { numbers, is_plain };
        let output = target::write_file(&whole, form, job, output, &mut losses)?;
        Ok(Written { outputs: vec![output], losses })
    }

    fn describe(&self) -> Result<Record> {
        super::describe::describe(self)
    }
}

/// The solution file that the request names, or that lies beside the mesh.
fn open_solution(mesh: &Reader, request: &Request<'_>) -> Result<Option<Reader>> {
    let path = match &request.options.solution {
        Solution::Named(path) => Some(path.clone()),
        Solution::Beside if request.wants_fields => {
            target::solutions_beside(mesh.path()).into_iter().find(|path| path.exists())
        }
        Solution::Beside | Solution::Inside => None,
    };
    let Some(path) = path else { return Ok(None) };

    let solution = Reader::whole(io::Source::open(&path)?, Some(mesh))?;
    request.has_opened(&path, solution.blemishes())?;
    Ok(Some(solution))
}
