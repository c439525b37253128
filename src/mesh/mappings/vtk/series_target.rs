//! From the neutral mesh to a `.pvd` file, with a `.vtu` file beside it for each time step.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::target;
use crate::error::Result;
use crate::io::Output;
use crate::mesh::capacity::Steps;
use crate::mesh::mapping::{Job, Target, Written};
use crate::mesh::model::{FieldSource, Source, StepSource};
use crate::vtk::{self, TimeStep};
use crate::{Loss, memory};

pub(in crate::mesh) const SERIES_TARGET: Target =
    Target { steps: Steps::All, capacity: target::capacity, write };

/// A file keeps its descriptor until it takes its name. So in a longer series, the earlier steps
/// take theirs before the whole is written.
const MOST_WAITING_FILES: usize = 128;

/// The fields that have a step, by its number.
type Values<'a> = BTreeMap<i32, Vec<(&'a FieldSource, &'a StepSource)>>;

fn write(source: Source, job: &Job<'_>, mut list: Output) -> Result<Written> {
    let mut values = Values::new();
    for field in &source.fields {
        for step in &field.steps {
            memory::push(
                memory::tree_entry(&mut values, step.number)?.or_default(),
                (field, step),
            )?;
        }
    }
    if values.is_empty() {
        values.insert(0, Vec::new());
    }

    let (steps, losses) = time_steps(&values, job.path)?;
    job.options.admit(&losses, job.path)?;
    vtk::write_collection(&mut list, &steps)?;

    let mut outputs: Vec<Output> = Vec::new();
    for (done, (step, values)) in steps.iter().zip(values.values()).enumerate() {
        if outputs.len() == MOST_WAITING_FILES {
            outputs.drain(..).try_for_each(Output::commit)?;
        }

        let mut grid = target::grid(&source, values)?;
        grid.field_data = target::moment(step.number, step.time);

        let mut output = Output::create(&job.path.with_file_name(&step.files[0]))?;
        let progress =
            |fraction: f64| (job.progress)((done as f64 + fraction) / steps.len() as f64);
        vtk::write_grid(&mut output, &grid, target::form_for(job), &progress)?;
        outputs.push(output);
    }

    // The list comes last, so that it never names a file that is not there yet.
    outputs.push(list);
    Ok(Written { outputs, losses })
}

fn time_steps(values: &Values<'_>, path: &Path) -> Result<(Vec<TimeStep>, Vec<Loss>)> {
    let mut steps = Vec::new();
    let mut retimed = BTreeSet::new();

    for (&number, fields) in values {
        let time = fields.first().map_or(0.0, |(_, step)| step.time);
        for (field, _) in fields.iter().filter(|(_, step)| step.time.total_cmp(&time).is_ne()) {
            memory::tree_add(&mut retimed, &field.name)?;
        }

        memory::push(&mut steps, TimeStep { number, time, files: vec![step_name(path, number)] })?;
    }

    // ParaView takes files of one time for the parts of one mesh.
    let are_finite = steps.iter().all(|step| step.time.is_finite());
    if !are_finite || !steps.is_sorted_by(|before, after| before.time < after.time) {
        for step in &mut steps {
            step.time = step.number.into();
            retimed.extend(values[&step.number].iter().map(|(field, _)| &field.name));
        }
    }

    let losses = retimed.into_iter().map(|name| {
        Loss::attributes(format_args!(
            "the time of field {name:?}, since each step of a series has one time, and these must rise"
        ))
    });
    Ok((steps, memory::collect(losses)?))
}

/// `wing.pvd` has `wing_0.vtu` and so on, which ParaView also takes for a series by themselves.
fn step_name(list: &Path, number: i32) -> PathBuf {
    let is_compressed = list.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let plain = if is_compressed { list.with_extension("") } else { list.to_owned() };

    let mut name = plain.file_stem().unwrap_or_default().to_owned();
    name.push(format!("_{number}.vtu"));
    name.into()
}
