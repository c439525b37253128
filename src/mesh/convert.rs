//! From a file or a [`Mesh`] to a file or a `Mesh`.
//!
//! Within one format its own model is copied. Any other way leads from a source, through the
//! selections and the ledger of losses, to a target.

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use super::capacity::{Capacity, Steps};
use super::formats::{File, Format, GMF};
use super::losses::Ledger;
use super::mapping::{Job, Request, Target, Written};
use super::model::{Mesh, Source};
use super::notice::Notice;
use super::options::{Options, Solution};
use super::{mappings, reorder, select};
use crate::error::{Error, Result};
use crate::io::Output;
use crate::{Blemish, Encoding, Loss, memory};

/// Converts a file to the format of `output`'s extension, and returns what was left out. The
/// encoding and the version are the input's unless `options` say otherwise. `progress` gets the
/// fraction that is done. The previous file stays until the new one is whole.
pub fn convert(
    input: impl AsRef<Path>,
    output: impl AsRef<Path>,
    options: &Options,
    progress: &dyn Fn(f64),
) -> Result<Vec<Loss>> {
    let file = File::open(&input)?;

    let forgiven = Forgiven::of(&file);
    let losses =
        convert_file(file, output.as_ref(), options, progress, &|notice| forgiven.note(notice))?;
    Ok(forgiven.and(losses))
}

/// As [`convert`], for a caller that tells its user of blemishes and of the other files involved.
pub fn convert_file(
    file: File,
    path: &Path,
    options: &Options,
    progress: &dyn Fn(f64),
    notify: &dyn Fn(Notice),
) -> Result<Vec<Loss>> {
    options.forgive(file.blemishes())?;

    let format = Format::for_target(path)?;
    let job = Job { notify, ..format.job(path, options, file.encoding(), progress)? };

    if file.format() == format && file.can_copy(&job) {
        let written = file.copy(&job, Output::create(path)?);
        return commit(written.map_err(|error| error.in_file(path))?, &job);
    }

    let target = format.require_target(path)?;
    let source = file.into_source(&Request::for_steps(target.steps, options, notify))?;

    // A solution in MSH is an input, and so does not say where the fields go.
    let mut options = options.clone();
    if mappings::msh::view_path(&options.solution).is_some() {
        options.solution = Solution::Beside;
    }
    write(source, target, &Job { options: &options, ..job }, Output::create(path)?)
}

/// The blemishes of the files that are read, for a caller who is told of nothing but losses.
struct Forgiven(RefCell<Vec<Blemish>>);

impl Forgiven {
    fn of(file: &File) -> Self {
        Self(RefCell::new(file.blemishes().to_vec()))
    }

    fn note(&self, notice: Notice) {
        if let Notice::Forgiven(blemish) = notice {
            self.0.borrow_mut().push(blemish);
        }
    }

    /// What they leave out, and then the other losses.
    fn and(&self, mut others: Vec<Loss>) -> Vec<Loss> {
        others.splice(..0, Blemish::as_losses(&self.0.borrow()));
        others
    }
}

impl Mesh {
    /// Reads a file of any format, and returns what it holds beyond a `Mesh`. Fails where
    /// `options` do not allow such a loss.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<(Self, Vec<Loss>)> {
        Self::of_file(File::open(path)?, options)
    }

    pub(super) fn of_file(file: File, options: &Options) -> Result<(Self, Vec<Loss>)> {
        let path = &file.path().to_owned();
        options.forgive(file.blemishes())?;

        let forgiven = Forgiven::of(&file);
        let notify = &|notice| forgiven.note(notice);
        let mut source = file.into_source(&Request::for_steps(Steps::All, options, notify))?;

        let load = || {
            let ledger =
                fit(&mut source, Steps::All, options, |source| Ok(Capacity::for_all_of(source)))?;
            let losses = ledger.losses()?;
            options.admit(&losses, path)?;

            Ok((Self::of_source(source)?, forgiven.and(losses)))
        };
        load().map_err(|error: Error| error.in_file(path))
    }

    /// Writes the mesh in the format of the name's extension, and returns what was left out. Fails
    /// where `options` do not allow such a loss. Where there is a choice, the default is text,
    /// but binary for VTK's files.
    pub fn write(&self, path: impl AsRef<Path>, options: &Options) -> Result<Vec<Loss>> {
        let path = path.as_ref();
        write_made(path, options, || self.to_source(path))
    }

    /// As [`Mesh::write`] without a copy, for a mesh whose parts fit together.
    pub(crate) fn write_shared(
        self: &Arc<Self>,
        path: &Path,
        options: &Options,
    ) -> Result<Vec<Loss>> {
        write_made(path, options, || self.shared_source(path))
    }
}

fn write_made(
    path: &Path,
    options: &Options,
    make: impl FnOnce() -> Result<Source>,
) -> Result<Vec<Loss>> {
    let format = Format::for_target(path)?;
    let job = format.job(path, options, Encoding::Text, &|_| {})?;
    let target = format.require_target(path)?;

    let in_file = |error: Error| error.in_file(path);
    let mut source = make().map_err(in_file)?;
    select::step(&mut source.fields, options.step).map_err(in_file)?;

    write(source, target, &job, Output::create(path)?)
}

/// Applies the options to a source, and cuts it down to what a target holds.
pub(super) fn fit(
    source: &mut Source,
    steps: Steps,
    options: &Options,
    capacity_for: impl FnOnce(&mut Source) -> Result<Capacity>,
) -> Result<Ledger> {
    let mut ledger = Ledger::new(source);

    // The steps come first, so that no value of the others is ever read.
    ledger.keep_steps(source, steps)?;
    if options.flat {
        select::flatten(source, &mut ledger)?;
    }

    let capacity = capacity_for(source)?;
    if capacity.fields.marks_symmetry {
        select::find_symmetric_matrices(source)?;
    }

    ledger.fit(source, &capacity)?;
    Ok(ledger)
}

/// Writes a source, and returns what was left out.
pub(super) fn write(
    mut source: Source,
    target: &Target,
    job: &Job<'_>,
    output: Output,
) -> Result<Vec<Loss>> {
    let attempt = || {
        if let Some(method) = job.options.reorder {
            reorder::reorder_source(&mut source, method)?;
        }

        let ledger =
            fit(&mut source, target.steps, job.options, |source| (target.capacity)(source, job))?;

        // Most losses are known by now, and a refusal need not wait for the writing.
        job.options.admit(&ledger.losses()?, job.path)?;
        let written = (target.write)(source, job, output)?;

        let mut losses = ledger.losses()?;
        memory::extend(&mut losses, written.losses)?;
        commit(Written { losses, ..written }, job)
    };
    attempt().map_err(|error| error.in_file(job.path))
}

/// Gives the files their names, once the losses have been accepted.
fn commit(mut written: Written, job: &Job<'_>) -> Result<Vec<Loss>> {
    job.options.admit(&written.losses, job.path)?;

    // A mesh must not be replaced if its solution then fails to be compressed.
    for output in &mut written.outputs {
        output.complete()?;
    }

    for output in written.outputs {
        let path = output.path().to_owned();
        let notice = if path.exists() { Notice::Replaced } else { Notice::Created };
        output.commit()?;

        // The steps of a series are what was asked for, and a solution file may be news.
        if path != job.path && *Format::for_name(&path) == GMF {
            (job.notify)(notice(path));
        }
    }
    Ok(written.losses)
}
