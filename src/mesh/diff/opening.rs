//! Reading two files, and leaving of each what the other's format can hold too.
//! The ledger of losses makes those cuts, as in a conversion.

use std::cell::Cell;
use std::path::PathBuf;

use super::leeway;
use super::pair::{Pair, Rules, Subject};
use crate::error::{Error, Result};
use crate::mesh::capacity::{Capacity, Steps};
use crate::mesh::convert::fit;
use crate::mesh::formats::{File, Format};
use crate::mesh::mapping::{Job, Request};
use crate::mesh::model::{Mesh, Source};
use crate::mesh::notice::{Notice, Notify};
use crate::mesh::options::{Options, Solution};
use crate::{Encoding, memory};

/// What decides how much a file can hold.
struct Holder {
    format: &'static Format,
    path: PathBuf,
    encoding: Encoding,
    has_periodic_pairs: bool,
}

impl Holder {
    fn of(file: &File) -> Self {
        let path = file.path().to_owned();
        Self { format: file.format(), path, encoding: file.encoding(), has_periodic_pairs: false }
    }

    fn job<'a>(&'a self, options: &'a Options) -> Job<'a> {
        let Self { path, encoding, .. } = self;
        Job { path, options, encoding: *encoding, progress: &|_| {}, notify: &drop }
    }

    /// A mesh that the format refuses is compared whole.
    fn capacity_for(&self, source: &mut Source, options: &Options) -> Option<Capacity> {
        let target = self.format.target.as_ref()?;
        let mut capacity = (target.capacity)(source, &self.job(options)).ok()?;

        // Rounding is for the tolerance to allow.
        capacity.has_short_reals = false;

        // Other programs may write what meshport does not.
        capacity.periodic_pairs |= self.has_periodic_pairs;
        Some(capacity)
    }
}

/// Returns the pair, and in words what has been left out of it.
pub(super) fn open(
    files: [File; 2],
    options: &Options,
    tolerance: f64,
    notify: Notify<'_>,
) -> Result<(Pair, Vec<String>)> {
    let mut holders = files.each_ref().map(Holder::of);
    let is_one_format = holders[0].format == holders[1].format
        && (0..2).all(|side| files[side].can_copy(&holders[1 - side].job(options)));

    let mut ignored = Vec::new();
    let sources = open_sources(files, is_one_format, options, notify, &mut ignored)?;
    for (holder, source) in holders.iter_mut().zip(&sources) {
        holder.has_periodic_pairs = !source.periodic.is_empty();
    }

    let is_binary = holders.iter().any(|holder| holder.encoding == Encoding::Binary);
    let mut load_side = |side: usize, mut source: Source| {
        source.extras.retain(|table| !(is_binary && table.is_only_for_text));

        let other = if is_one_format { None } else { Some(&holders[1 - side]) };
        let loaded = load(source, other, options, &mut ignored);
        loaded.map_err(|error: Error| error.in_file(&holders[side].path))
    };

    let [first, second] = sources;
    let (first, first_capacity) = load_side(0, first)?;
    let (second, second_capacity) = load_side(1, second)?;

    let rules = Rules { tolerance, is_one_format, ..Rules::default() };
    let mut pair = Pair { subjects: [first, second], rules };

    leeway::allow_for(&first_capacity, &mut pair)?;
    leeway::allow_for(&second_capacity, &mut pair)?;
    Ok((pair, ignored))
}

fn open_sources(
    files: [File; 2],
    is_one_format: bool,
    options: &Options,
    notify: Notify<'_>,
    ignored: &mut Vec<String>,
) -> Result<[Source; 2]> {
    let open = |file: File, options: &Options| -> Result<(Source, Option<PathBuf>)> {
        let solution = Cell::new(None);
        let watch = |notice| {
            if let Notice::Read(path) = &notice {
                solution.set(Some(path.clone()));
            }
            notify(notice);
        };

        let source = file.into_source(&Request::for_steps(Steps::All, options, &watch))?;
        Ok((source, solution.take()))
    };

    let [first, second] = files;
    let mut opened = [open(first, options)?, open(second, options)?];

    // A solution beside a mesh is a file of its own, which a copy of that mesh need not have.
    for side in 0..2 {
        let [(own, solution), (other, other_solution)] = [&opened[side], &opened[1 - side]];
        let is_lone = is_one_format && other_solution.is_none() && other.fields.is_empty();

        if is_lone && let Some(solution) = solution {
            let other = other.path.display();
            ignored.push(format!("{}, since {other} has no solution", solution.display()));

            let options = Options { solution: Solution::Inside, ..options.clone() };
            opened[side] = open(File::open(&own.path)?, &options)?;
        }
    }
    Ok(opened.map(|(source, _)| source))
}

/// Reads as much of a source as the `other` file could hold, and returns that capacity too.
fn load(
    mut source: Source,
    other: Option<&Holder>,
    options: &Options,
    ignored: &mut Vec<String>,
) -> Result<(Subject, Capacity)> {
    let name = source.path.display().to_string();

    let mut tables = Vec::new();
    let mut foreign_cells = Vec::new();
    if other.is_none() {
        tables = std::mem::take(&mut source.extras);
        foreign_cells.extend(source.foreign_cells.iter().map(|cells| cells.what.clone()));
    }

    let target = other.and_then(|other| other.format.target.as_ref());
    let steps = target.map_or(Steps::All, |target| target.steps);

    let mut capacity = Capacity::default();
    let ledger = fit(&mut source, steps, options, |source| {
        let held = other.and_then(|other| other.capacity_for(source, options));
        capacity = held.unwrap_or_else(|| Capacity::for_all_of(source));
        Ok(capacity.clone())
    })?;

    // Some losses show only when the rows are read.
    let mesh = Mesh::of_source(source)?;
    for loss in ledger.losses()? {
        if tables.iter().all(|table| table.what != loss.what) {
            memory::push(ignored, format!("{name}: {}", loss.what))?;
        }
    }

    let subject = Subject { tables, foreign_cells, ..Subject::new(name, mesh) };
    Ok((subject, capacity))
}
