//! An open HybMesh file as one of the formats: telling it, copying it and describing it.

use std::collections::BTreeSet;

use super::names::is_grid;
use super::source;
use crate::error::{Error, Result};
use crate::hybmesh::{Document, Flow, Object, Table};
use crate::io::{self, Output};
use crate::mesh::info::{Bounds, Record};
use crate::mesh::mapping::{Head, Job, Mapping, Request, Sign, Written};
use crate::mesh::model::Source;
use crate::mesh::reorder::Permutation;
use crate::{Blemish, Encoding, Loss, memory};

pub(in crate::mesh) fn recognise(head: &Head<'_>) -> Result<Sign> {
    const ROOT_TAG: &str = "<HybMeshData";

    let is_markup = head.text.trim_ascii_start().starts_with(b"<");
    if !is_markup {
        return Ok(if head.holds(ROOT_TAG) { Sign::Likely } else { Sign::None });
    }
    Ok(Sign::certain_if(head.is_markup_with(ROOT_TAG)?))
}

impl Mapping for Document {
    fn encoding(&self) -> Encoding {
        self.encoding()
    }

    fn check(&self, _progress: &dyn Fn(f64)) -> Vec<Error> {
        let faults = || memory::collect(self.try_objects()?.iter().flat_map(Object::check));
        faults().unwrap_or_else(|error| vec![error.in_file(self.path())])
    }

    fn blemishes(&self) -> &[Blemish] {
        self.blemishes()
    }

    fn is_plane(&self) -> bool {
        let is_plane = |object: &Object| object.kind().dimension() == 2;
        self.try_objects().is_ok_and(|objects| objects.iter().all(is_plane))
    }

    fn into_source(self, request: &Request<'_>) -> Result<Source> {
        source::source(&self, request.options)
    }

    /// Under another extension, the objects that suit it are copied.
    fn copy(mut self, job: &Job<'_>, mut output: Output) -> Result<Written> {
        if let Some(method) = job.options.reorder {
            let path = self.path().to_owned();
            self.reorder(|object| {
                Ok(Permutation::for_source(&source::of_object(object, &path)?, method)?.points)
            })?;
        }

        let extension = io::extension(job.path);
        let is_project = extension == "hmp";
        let suits = |object: &Object| extension != if is_grid(object) { "hmc" } else { "hmg" };

        let mut objects = self.try_objects()?;
        let chosen = source::chosen(&self, &objects, job.options)?;
        let has_flows = !self.try_flows()?.is_empty();

        if chosen.is_none() && objects.iter().all(suits) && has_flows == is_project {
            let losses = self.write_to(&mut output, job.options.encoding)?;
            return Ok(Written { outputs: vec![output], losses });
        }
        if let Some(chosen) = chosen {
            objects = vec![objects.swap_remove(chosen)];
        }

        let unsuited = objects.iter().filter(|object| !suits(object));
        let mut losses = memory::collect(unsuited.map(|object| {
            Loss::cells(format_args!("{} {:?}", object.kind().name(), object.name()))
        }))?;
        if has_flows {
            losses.push(Loss::attributes("the commands and the boundary names"));
        }
        objects.retain(suits);

        let mut copy = self.emptied();
        if is_project {
            copy.add_flow(Flow { objects, ..Flow::default() })?;
        } else {
            for object in objects {
                copy.add(object)?;
            }
        }

        memory::extend(&mut losses, copy.write_to(&mut output, job.options.encoding)?)?;
        Ok(Written { outputs: vec![output], losses })
    }

    fn describe(&self) -> Result<Record> {
        let objects = memory::collect_results(self.try_objects()?.iter().map(describe_object))?;
        let flows = self.try_flows()?.into_iter().map(|flow| {
            Record::named(flow.name)
                .with("commands", flow.commands.len())
                .with("current", flow.current)
                .with("objects", flow.objects.len())
        });

        Ok(Record::default().with_list("objects", objects).with_list("flows", flows))
    }
}

fn describe_object(object: &Object) -> Result<Record> {
    let kind = object.kind();

    let mut bounds = Bounds::default();
    for point in object.table(Table::Coordinates)?.to_vec()?.chunks(kind.dimension()) {
        bounds.add(point);
    }

    let mut record = Record::named(object.name()).with("kind", kind.name());
    for &support in kind.supports() {
        record = record.with(&support.name().to_lowercase(), object.count(support));
    }

    Ok(record
        .with("bounding_box", bounds)
        .with_list("boundary_types", BTreeSet::from_iter(object.boundary_types()?))
        .with_list("fields", object.fields().map(|(_, name, _)| name)))
}
