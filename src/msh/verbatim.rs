//! A file as plain blocks, read and written as they are. MshIO's interface builds on this.
//!
//! That interface has the shape of version 4.1 for every file, and arranges nothing for other
//! programs. What it has no place for is a `Rest`, which goes from a load to a save unseen.

use std::mem::take;
use std::path::Path;

use super::copies::TryClone;
use super::layout::Blocks;
use super::legacy::Order;
use super::model::{ElementBlock, Format, Mesh, Model, Version};
use super::reader::Reader;
use crate::error::Result;
use crate::io::{Output, Source};
use crate::{Loss, memory};

/// A file that has been opened as blocks.
pub struct Opened {
    /// Its blocks, its data, its names and its entities. Those with a parent belong to the rest.
    pub reader: Reader,
    /// That in which it is saved again.
    pub format: Format,
    /// `None` if it has no more.
    pub rest: Option<Rest>,
}

/// Periodic links, partitions, parametrizations, schemes, and the sections of other programs.
pub struct Rest {
    model: Model,
    origin: Format,
}

/// Opens a file of any version.
pub fn open(path: &Path) -> Result<Opened> {
    let mut reader = Reader::in_order(Source::open(path)?, Order::OfFile)?;
    let origin = reader.format();
    let format = Format { version: origin.version.writable(), ..origin };

    let rest = reader.naming_file(|| Rest::of(reader.model(), origin))?;
    if origin.version < Version::V40 {
        reader.regroup().map_err(|error| error.in_file(reader.path()))?;
    }
    Ok(Opened { reader, format, rest })
}

/// Writes a mesh as it is, and returns what its version cannot carry.
pub fn write(mesh: Mesh, path: &Path, format: Format) -> Result<Vec<Loss>> {
    finish(mesh, Output::create(path)?, format)
}

pub(crate) fn finish(mut mesh: Mesh, mut output: Output, format: Format) -> Result<Vec<Loss>> {
    let mut losses = Vec::new();
    mesh.inherit_from_entities().map_err(|error| error.in_file(output.path()))?;
    if format.version == Version::V22 {
        keep_first_groups(&mut mesh, &mut losses);
    }

    losses.append(&mut mesh.write_to(&mut output, format, Blocks::Verbatim)?);
    Loss::refuse(&losses, output.path(), |loss| loss.is_cells)?;
    output.commit()?;
    Ok(losses)
}

/// Version 2 would repeat an element for each further group, and so change the elements.
fn keep_first_groups(mesh: &mut Mesh, losses: &mut Vec<Loss>) {
    let mut has_more = false;

    for ElementBlock { header, .. } in &mut mesh.elements {
        header.physicals.retain(|&group| group != 0);
        has_more |= header.physicals.len() > 1;

        // A negative one would turn the element over.
        header.physicals.truncate(1);
        header.physicals.iter_mut().for_each(|group| *group = group.saturating_abs());
    }

    if has_more {
        losses.push(Loss::attributes("the groups of an entity after its first"));
    }
}

impl Rest {
    fn of(model: &Model, origin: Format) -> Result<Option<Self>> {
        let mut model = model.try_clone()?;
        model.names.clear();
        model.entities.retain(|entity| entity.parent.is_some());

        // Version 2 has its partitions only in the elements' rows.
        if model.entities.is_empty() {
            model.partitions = 0;
        }
        Ok((model != Model::default()).then_some(Self { model, origin }))
    }

    /// Adds it to a mesh that has nothing of its kinds.
    pub fn add_to(&self, mesh: &mut Mesh) -> Result<()> {
        let mut model = self.model.try_clone()?;
        model.names = take(&mut mesh.model.names);

        let parts = std::mem::replace(&mut model.entities, take(&mut mesh.model.entities));
        memory::extend(&mut model.entities, parts)?;

        mesh.model = model;
        mesh.origin = Some(self.origin.version);
        mesh.memo.encoding = Some(self.origin.encoding);
        Ok(())
    }
}
