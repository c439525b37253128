//! VTK's open files as formats: telling them, checking them and describing them.

use std::path::Path;

use super::{native, series, source};
use crate::Encoding;
use crate::error::{Error, ErrorKind, Result};
use crate::io::Output;
use crate::mesh::info::{Bounds, Record};
use crate::mesh::mapping::{Head, Job, Mapping, Request, Sign, Written};
use crate::mesh::model::{Rows, Source, is_gap};
use crate::vtk::{Collection, Dataset};

pub(in crate::mesh) fn recognise(head: &Head<'_>) -> Result<Sign> {
    Ok(Sign::certain_if(head.is_markup_with("<VTKFile")?))
}

pub(in crate::mesh) fn recognise_series(head: &Head<'_>) -> Result<Sign> {
    Ok(Sign::certain_if(head.is_markup_with("<VTKFile")? && head.is_markup_with("<Collection")?))
}

impl Mapping for Dataset {
    fn encoding(&self) -> Encoding {
        self.encoding()
    }

    fn check(&self, progress: &dyn Fn(f64)) -> Vec<Error> {
        faults(source::source(self), progress)
    }

    fn into_source(self, _request: &Request<'_>) -> Result<Source> {
        source::source(&self)
    }

    fn can_copy(&self, job: &Job<'_>) -> bool {
        native::can_copy(self, job)
    }

    fn copy(self, job: &Job<'_>, output: Output) -> Result<Written> {
        native::copy(&self, job, output)
    }

    fn describe(&self) -> Result<Record> {
        let first = self.files.first();
        let pieces: usize = self.files.iter().map(|file| file.grid.pieces.len()).sum();

        let record = Record::default()
            .with("version", first.map(|file| file.grid.version.to_string()))
            .with("compressor", first.and_then(|file| file.compressor))
            .with("pieces", pieces);
        with_mesh(record, &source::source(self)?)
    }
}

impl Mapping for Collection {
    /// That of the last step. A fault in that shows when it is read.
    fn encoding(&self) -> Encoding {
        self.open_step(self.steps.len() - 1).map_or(Encoding::Binary, |last| last.encoding())
    }

    fn check(&self, progress: &dyn Fn(f64)) -> Vec<Error> {
        let steps = self.steps.len();

        let of_step = |place: usize| {
            let progress = |fraction: f64| progress((place as f64 + fraction) / steps as f64);
            faults(self.open_step(place).and_then(|step| source::source(&step)), &progress)
        };
        (0..steps).map(of_step).find(|faults| !faults.is_empty()).unwrap_or_default()
    }

    fn into_source(self, request: &Request<'_>) -> Result<Source> {
        series::source(self, request)
    }

    fn can_copy(&self, _job: &Job<'_>) -> bool {
        false
    }

    fn copy(self, _job: &Job<'_>, _output: Output) -> Result<Written> {
        Err(Error::new(ErrorKind::Internal, "a series is converted, and not copied"))
    }

    fn describe(&self) -> Result<Record> {
        let steps = self.steps.iter().map(|step| {
            let files = step.files.iter().map(|path| path.display().to_string());
            Record::named(step.number).with("time", step.time).with_list("files", files)
        });

        let record = Record::default().with_list("steps", steps);
        with_mesh(record, &series::open_step(self, self.steps.len() - 1)?)
    }
}

fn with_mesh(record: Record, source: &Source) -> Result<Record> {
    let mut bounds = Bounds::default();
    source.coordinates().for_each_chunk(|_, points: &[f64]| {
        points.chunks(3).for_each(|point| bounds.add(point));
        Ok(())
    })?;

    let mut cells = Vec::new();
    for block in &source.blocks {
        let own = Record::named(block.cell_type.to_string()).with("count", block.count);
        cells.push(own.with_list("references", block.group_numbers()?));
    }

    let fields = source.fields.iter().map(|field| {
        Record::named(field.name.as_str())
            .with("on", format!("{:?}", field.location).to_lowercase())
            .with("kind", field.kind.to_string())
            .with("time", field.steps[0].time)
    });

    Ok(record
        .with("bounding_box", bounds)
        .with("points", source.points.count)
        .with_list("cells", cells)
        .with_list("other_cells", source.foreign_cells.iter().map(|cells| cells.what.as_str()))
        .with_list("fields", fields))
}

/// Reads all of a mesh, and returns the first fault of each table.
fn faults(source: Result<Source>, progress: &dyn Fn(f64)) -> Vec<Error> {
    let source = match source {
        Ok(source) => source,
        Err(fault) => return vec![fault],
    };
    let path = &source.path;

    let is_finite = |row: &[f64]| row.iter().all(|value| value.is_finite());
    let mut outcomes = vec![require_all(&source.points, is_finite, "Points", path)];

    for (done, block) in source.blocks.iter().enumerate() {
        progress(done as f64 / source.blocks.len() as f64);
        outcomes.push(block.rows(0).for_each_chunk(|_, _: &[i64]| Ok(())));
    }

    // An array cannot leave a tuple out, so one of NaN stands for no value.
    let is_value = |row: &[f64]| is_finite(row) || is_gap(row);
    for field in &source.fields {
        let check = || {
            for part in field.steps[0].parts()? {
                let on = part.cell_type.map_or("Points".to_owned(), |on| on.to_string());
                require_all(
                    &part.rows,
                    is_value,
                    &format!("array {:?} on {on}", field.name),
                    path,
                )?;
            }
            Ok(())
        };
        outcomes.push(check());
    }
    outcomes.into_iter().filter_map(Result::err).map(|fault| fault.in_file(path)).collect()
}

fn require_all(
    rows: &Rows,
    is_sound: impl Fn(&[f64]) -> bool,
    table: &str,
    path: &Path,
) -> Result<()> {
    let Some(row) = rows.position(|row| !is_sound(row))? else { return Ok(()) };

    let message = format!("{table} row {} of {}: a value is not finite", row + 1, rows.count);
    Err(Error::damaged(message).in_file(path))
}
