//! An open GMF file as one of the formats: telling it, finding its solution file, and copying it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::target::{self, Form};
use super::version::{self, Stated};
use super::{native, reorder, source};
use crate::error::{Error, Result};
use crate::gmf::{Keyword, Reader, Writer, is_swapped};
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

        let mut solutions = Vec::new();
        if let Some(method) = job.options.reorder {
            solutions = open_solutions_beside(&whole, job)?;
            whole = reorder::reorder(whole, &mut solutions, method)?;
        }

        let mesh_path = whole.path().to_owned();
        let mut outputs = vec![copy_file(whole, stated, job, output, &mut losses)?];

        let keeps_names = solutions.len() > 1 || is_in_place(&mesh_path, job.path);
        for solution in solutions {
            let path = solution_name(job.path, solution.path(), keeps_names);
            let encoding = Writer::encoding_for(&path).unwrap_or(job.encoding);

            let job = Job { path: &path, encoding, ..*job };
            let stated = Stated::of(&solution);
            outputs.push(copy_file(solution, stated, &job, Output::create(&path)?, &mut losses)?);
        }
        Ok(Written { outputs, losses })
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

    open_for(mesh, &path, request).map(Some)
}

fn open_for(mesh: &Reader, path: &Path, request: &Request<'_>) -> Result<Reader> {
    let solution = Reader::whole(io::Source::open(path)?, Some(mesh))?;

    request.has_opened(path, solution.blemishes())?;
    Ok(solution)
}

/// Each solution file beside a mesh, since one that kept its numbering would no longer suit that.
fn open_solutions_beside(mesh: &Reader, job: &Job<'_>) -> Result<Vec<Reader>> {
    if job.options.solution != Solution::Beside || target::solutions_beside(job.path).is_empty() {
        return Ok(Vec::new());
    }

    let paths = target::solutions_beside(mesh.path()).into_iter().filter(|path| path.exists());
    paths.map(|path| open_for(mesh, &path, &job.request())).collect()
}

fn is_in_place(input: &Path, output: &Path) -> bool {
    input
        .canonicalize()
        .is_ok_and(|input| output.canonicalize().is_ok_and(|output| input == output))
}

/// The name of a solution beside the mesh that is written. It has that mesh's encoding, unless it
/// `keeps_ending` of the one that was read.
fn solution_name(mesh: &Path, read: &Path, keeps_ending: bool) -> PathBuf {
    let ending = |path: &Path| (io::extension(path), path.extension().map(OsStr::to_owned));

    let mut names = target::solutions_beside(mesh);
    let alike = names.iter().position(|name| keeps_ending && ending(name) == ending(read));
    names.swap_remove(alike.unwrap_or(0))
}

fn copy_file(
    reader: Reader,
    stated: Stated,
    job: &Job<'_>,
    output: Output,
    losses: &mut Vec<Loss>,
) -> Result<Output> {
    let reader = native::with_dimension(reader, job.options, losses)?;

    let is_plain = target::is_plain(job);
    let numbers = version::choose(&reader, stated, job, is_plain)?;
    if numbers.loses_digits {
        losses.push(Loss::attributes("the digits beyond 32 bits"));
    }

    target::write_file(&reader, Form { numbers, is_plain }, job, output, losses)
}
