//! From a `.pvd` file to the neutral mesh.
//!
//! The mesh is that of the last step, or of the chosen one. Each other step that has the same mesh
//! adds its fields. There may be thousands, so only the files of one are open at a time.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::source;
use crate::error::{Error, Result};
use crate::io::parallel::lock;
use crate::memory;
use crate::mesh::mapping::Request;
use crate::mesh::model::{FieldSource, Part, Rows, Source, StepSource};
use crate::mesh::select;
use crate::vtk::Collection;

struct Series {
    collection: Collection,
    /// The step that was read last, by its place.
    latest: Mutex<Option<(usize, Arc<Source>)>>,
}

impl Series {
    fn step(&self, place: usize) -> Result<Arc<Source>> {
        let mut latest = lock(&self.latest);
        if let Some((_, source)) = latest.as_ref().filter(|(known, _)| *known == place) {
            return Ok(Arc::clone(source));
        }

        *latest = None;
        let source = Arc::new(open_step(&self.collection, place)?);
        *latest = Some((place, Arc::clone(&source)));
        Ok(source)
    }
}

/// A step as a mesh of its own. Its number and its time are those that the list gives it.
pub(super) fn open_step(collection: &Collection, place: usize) -> Result<Source> {
    let mut source = source::source(&collection.open_step(place)?)?;

    for step in source.fields.iter_mut().flat_map(|field| &mut field.steps) {
        step.number = collection.steps[place].number;
        step.time = collection.steps[place].time;
    }
    Ok(source)
}

pub(super) fn source(collection: Collection, request: &Request<'_>) -> Result<Source> {
    if let Some(number) = request.options.step {
        let place = collection.steps.iter().position(|step| step.number == number);
        return open_step(&collection, place.ok_or_else(|| select::missing_step(number))?);
    }

    let last = collection.steps.len() - 1;
    let mut source = open_step(&collection, last)?;

    if last > 0 && request.wants_all_steps {
        add_all_steps(&Arc::new(Series { collection, latest: Mutex::default() }), &mut source)?;
    } else if last > 0 {
        source.leave_out("the time steps before the last")?;
    }
    Ok(source)
}

fn add_all_steps(series: &Arc<Series>, source: &mut Source) -> Result<()> {
    let steps = series.collection.steps.len();
    let mut fields: Vec<FieldSource> = Vec::new();
    let mut known = BTreeMap::new();
    let mut with_other_mesh = 0;

    for place in 0..steps {
        let step = series.step(place)?;
        if place + 1 < steps && !has_same_mesh(&step, source)? {
            with_other_mesh += 1;
            continue;
        }

        let mut repeats = BTreeMap::new();
        for (index, field) in step.fields.iter().enumerate() {
            // Two arrays of one name in one step are two fields.
            let key = (field.name.clone(), field.location, field.kind);
            let repeat: &mut usize = memory::tree_entry(&mut repeats, key.clone())?.or_default();
            *repeat += 1;

            let own = *memory::tree_entry(&mut known, (key, *repeat))?.or_insert(fields.len());
            if own == fields.len() {
                memory::push(&mut fields, FieldSource { steps: Vec::new(), ..field.clone() })?;
            }
            memory::push(
                &mut fields[own].steps,
                reopening(series, place, index, &field.steps[0])?,
            )?;
        }

        for loss in &step.beyond_model {
            if !source.beyond_model.contains(loss) {
                memory::push(&mut source.beyond_model, loss.clone())?;
            }
        }
    }

    source.fields = fields;
    if with_other_mesh > 0 {
        source.leave_out(format_args!(
            "{with_other_mesh} time steps whose mesh is not the last one's, which MESHPORT_STEP or \
             --step can choose"
        ))?;
    }
    Ok(())
}

fn has_same_mesh(one: &Source, other: &Source) -> Result<bool> {
    if one.blocks.len() != other.blocks.len() || !one.points.equals::<f64>(&other.points)? {
        return Ok(false);
    }

    for (block, twin) in one.blocks.iter().zip(&other.blocks) {
        let is_alike = block.cell_type == twin.cell_type && block.polytopes == twin.polytopes;
        if !is_alike || !block.rows(0).equals::<i64>(&twin.rows(0))? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The same values, whose files are opened again when they are read.
fn reopening(
    series: &Arc<Series>,
    place: usize,
    field: usize,
    step: &StepSource,
) -> Result<StepSource> {
    let mut parts = step.parts()?;

    for (index, Part { rows, .. }) in parts.iter_mut().enumerate() {
        let series = Arc::clone(series);
        let shape = (rows.count, rows.width);

        *rows = Rows::new(rows.count, rows.width, move |first, target| {
            let step = series.step(place)?;
            let parts = step.fields.get(field).map(|field| field.steps[0].parts()).transpose()?;

            match parts.as_ref().and_then(|parts| parts.get(index)) {
                Some(Part { rows, .. }) if (rows.count, rows.width) == shape => {
                    rows.read(first, target)
                }
                _ => Err(Error::damaged("a step changed while it was open").in_file(&step.path)),
            }
        });
    }
    Ok(StepSource::of_parts(step.number, step.time, parts))
}
