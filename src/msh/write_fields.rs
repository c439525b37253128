//! Writing the fields of a new file or an old one, so that each is one view in the mesh's order.
//!
//! Sections that are parts of one time step are joined, `carriers` puts their rows in order, and
//! `write_data` writes them under the names that `names` has chosen.

use std::collections::HashMap;

use super::carriers::{Carriers, Surplus};
use super::copies::TryClone;
use super::model::{Data, DataHeader, DataKind};
use super::names::Renamed;
use super::sink::Sink;
use super::write_data::write_data;
use crate::Loss;
use crate::error::Result;
use crate::memory;

/// The nodes and elements of the file that the fields go to.
pub(super) trait Host {
    /// Whether these are known to be the tags of its rows, which spares listing those.
    fn has_rows(&self, kind: DataKind, tags: &[i64]) -> bool;

    fn nodes(&self) -> Result<Carriers>;

    fn elements(&self) -> Result<Carriers>;
}

pub(super) struct Fields<'a> {
    pub(super) sections: &'a [Data],
    pub(super) renamed: &'a Renamed<'a>,
    pub(super) surplus: Surplus,
}

impl Fields<'_> {
    pub(super) fn write(
        &self,
        sink: &mut Sink<'_>,
        host: &dyn Host,
        losses: &mut Vec<Loss>,
    ) -> Result<()> {
        let mut nodes = None;
        let mut elements = None;

        for parts in steps(self.sections)? {
            let joined = if parts.len() > 1 { Some(join(&parts)?) } else { None };
            let data = joined.as_ref().unwrap_or(parts[0]);
            let header = self.renamed.header(&data.header)?;

            let may_lose_gaps =
                !self.surplus.keeps_gaps && data.values.iter().any(|value| value.is_nan());
            if !may_lose_gaps && host.has_rows(header.kind, &data.tags) {
                write_data(sink, &header, data)?;
                continue;
            }

            let carriers = match (header.kind, &mut nodes, &mut elements) {
                (DataKind::Node, Some(known), _) => known,
                (DataKind::Node, none, _) => none.insert(host.nodes()?),
                (_, _, Some(known)) => known,
                (_, _, none) => none.insert(host.elements()?),
            };
            let Some(followed) = carriers.follow(data, self.surplus)? else {
                write_data(sink, &header, data)?;
                continue;
            };

            write_data(sink, &header, &followed.data)?;
            if followed.strays > 0 {
                memory::push(losses, loss_of_strays(&data.header, followed.strays))?;
            }
        }
        Ok(())
    }
}

pub(super) fn loss_of_strays(header: &DataHeader, count: usize) -> Loss {
    let name = header.name();
    let step = header.step;
    let carriers = if header.kind == DataKind::Node { "nodes" } else { "elements" };

    Loss::attributes(format_args!(
        "the values of field {name:?} at step {step} on {count} {carriers} that are not in the file"
    ))
}

/// The sections that are written as one, in order of appearance. Gmsh makes a second view of a
/// second section for one step, and meshio refuses a section that covers only one type.
fn steps(sections: &[Data]) -> Result<Vec<Vec<&Data>>> {
    let mut alike: HashMap<_, Vec<usize>> = HashMap::new();
    for (index, Data { header, .. }) in sections.iter().enumerate() {
        let reals = memory::collect(header.reals.iter().map(|real| real.to_bits()))?;
        let numbers = (header.kind as u8, header.step, header.components);

        let key = (&header.strings, numbers, reals, &header.other_integers);
        memory::push(memory::entry(&mut alike, key)?.or_default(), index)?;
    }

    let mut steps = memory::filled(Vec::new(), sections.len())?;
    for indices in alike.into_values() {
        let parts = memory::collect(indices.iter().map(|&index| &sections[index]))?;

        if parts.len() == 1 || !overlap(&parts)? {
            steps[indices[0]] = parts;
            continue;
        }

        // Sections with values for the same node or element are different views.
        for index in indices {
            memory::push(&mut steps[index], &sections[index])?;
        }
    }

    steps.retain(|parts| !parts.is_empty());
    Ok(steps)
}

fn overlap(parts: &[&Data]) -> Result<bool> {
    let mut tags = memory::collect(parts.iter().flat_map(|part| &part.tags).copied())?;
    tags.sort_unstable();

    Ok(tags.array_windows().any(|[first, second]| first == second))
}

fn join(parts: &[&Data]) -> Result<Data> {
    let mut joined = Data { header: parts[0].header.try_clone()?, ..Data::default() };

    for part in parts {
        memory::extend_from_slice(&mut joined.tags, &part.tags)?;
        memory::extend_from_slice(&mut joined.node_counts, &part.node_counts)?;
        memory::extend_from_slice(&mut joined.values, &part.values)?;
    }
    Ok(joined)
}
