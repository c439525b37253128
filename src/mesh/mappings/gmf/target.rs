//! Writing GMF files from a `gmf::Reader`, which is a view of the neutral mesh or a file's own.

use std::path::{Path, PathBuf};

use super::version::{self, Choice};
use super::{native, plain, view};
use crate::Loss;
use crate::error::{Error, Result};
use crate::gmf::{Keyword, Reader, Version, Writer};
use crate::io::{self, Output};
use crate::mesh::capacity::{Capacity, Steps};
use crate::mesh::mapping::{Job, Target, Written};
use crate::mesh::model::Source;
use crate::mesh::options::Solution;

pub(in crate::mesh) const TARGET: Target = Target { steps: Steps::OneTime, capacity, write };

fn capacity(source: &mut Source, job: &Job<'_>) -> Result<Capacity> {
    let holds = if is_plain(job) { plain::holds } else { |_| true };

    Ok(Capacity {
        has_only_fields: is_solution_file(job.path),
        has_short_reals: version::asked(job) == Some(Version::V1),
        ..view::capacity_among(source, holds)
    })
}

/// How one file is written.
#[derive(Clone, Copy)]
pub(super) struct Form {
    pub(super) numbers: Choice,
    pub(super) is_plain: bool,
}

/// meshio reads no solution file, so the option leaves those alone.
pub(super) fn is_plain(job: &Job<'_>) -> bool {
    job.options.plain && !is_solution_file(job.path)
}

fn is_solution_file(path: &Path) -> bool {
    io::extension(path).starts_with("sol")
}

/// The fields go to a file of their own unless the options say otherwise, as programs expect.
fn write(source: Source, job: &Job<'_>, output: Output) -> Result<Written> {
    let whole = view::view(&source)?;
    let mut written = Written { outputs: Vec::new(), losses: Vec::new() };

    let mut add = |reader: &Reader, output: Output| {
        let numbers = Choice::of(version::asked(job).unwrap_or(reader.version()));
        let form = Form { numbers, is_plain: is_plain(job) && output.path() == job.path };

        let output = write_file(reader, form, job, output, &mut written.losses)?;
        written.outputs.push(output);
        Ok::<_, Error>(())
    };

    let solution_path = match &job.options.solution {
        _ if source.fields.is_empty() => None,
        Solution::Named(path) => Some(path.clone()),
        Solution::Beside => solutions_beside(job.path).into_iter().next(),
        Solution::Inside => None,
    };

    if is_solution_file(job.path) {
        add(&native::split(whole)?.solution, output)?;
    } else if let Some(path) = solution_path {
        let parts = native::split(whole)?;
        add(&parts.mesh, output)?;
        add(&parts.solution, Output::create(&path)?)?;
    } else {
        add(&whole, output)?;
    }
    Ok(written)
}

/// Copies every keyword, in the encoding of the output's name.
pub(super) fn write_file(
    reader: &Reader,
    form: Form,
    job: &Job<'_>,
    output: Output,
    losses: &mut Vec<Loss>,
) -> Result<Output> {
    let Some(encoding) = Writer::encoding_for(output.path()) else {
        return Err(Error::usage("the name must end in .mesh, .meshb, .sol or .solb")
            .in_file(output.path()));
    };

    let mut omitted = Vec::new();
    if job.options.omit_names {
        omitted.push(Keyword::ReferenceStrings);
    }
    if !form.numbers.keeps_precision {
        omitted.push(Keyword::FloatingPointPrecision);
    }
    if form.is_plain {
        plain::omit(reader, &mut omitted, losses);
    }

    let version = form.numbers.version;
    let mut writer = Writer::start_conversion(output, version, reader.dimension(), encoding)?;
    losses.append(&mut writer.copy_all(reader, &omitted, job.progress)?);
    writer.into_output()
}

/// The names that a mesh's solution file may have, the one of its own encoding first.
pub(super) fn solutions_beside(mesh: &Path) -> Vec<PathBuf> {
    let extensions = match io::extension(mesh).as_str() {
        "mesh" => ["sol", "solb"],
        "meshb" => ["solb", "sol"],
        _ => return Vec::new(),
    };

    let is_compressed = mesh.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let plain = if is_compressed { mesh.with_extension("") } else { mesh.to_owned() };
    let suffixes = if is_compressed { [".gz", ""] } else { ["", ".gz"] };

    let mut names = Vec::new();
    for suffix in suffixes {
        for extension in extensions {
            names.push(plain.with_extension(format!("{extension}{suffix}")));
        }
    }
    names
}
