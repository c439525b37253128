//! `SectionsByName`: finds the data sections of a name and a time step without a search.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::model::DataKind;
use super::stored::StoredData;
use crate::error::Result;
use crate::memory;

/// The data sections that make up one time step of a field, in the file's order. Never empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Sections {
    /// Shared, since a program may ask for a field of many sections again and again.
    pub(super) indices: Arc<Vec<usize>>,
    pub(super) rows: u64,
}

impl Sections {
    pub(super) fn add(&mut self, index: usize, data: &StoredData) -> Result<()> {
        self.rows += data.rows();
        memory::push(Arc::make_mut(&mut self.indices), index)
    }

    pub(super) fn first(&self) -> usize {
        self.indices[0]
    }
}

/// What a field's rows are for. A quantity is often saved for both under one name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Carriers {
    Nodes,
    Elements,
}

impl Carriers {
    fn of(kind: DataKind) -> Self {
        if kind == DataKind::Node { Self::Nodes } else { Self::Elements }
    }
}

type Steps = BTreeMap<i32, Sections>;

/// Each name's steps, for each of the `Carriers`.
#[derive(Debug)]
pub(super) struct SectionsByName(HashMap<String, [Steps; 2]>);

impl SectionsByName {
    pub(super) fn new(all: &[StoredData]) -> Result<Self> {
        let mut named = HashMap::<String, [Steps; 2]>::new();

        for (index, data) in all.iter().enumerate() {
            let header = &data.header;
            let both = memory::entry(&mut named, memory::string(header.name())?)?.or_default();
            let steps = &mut both[Carriers::of(header.kind) as usize];
            let sections = memory::tree_entry(steps, header.step)?.or_default();

            // Sections of another kind or width are another field, and the name finds the first.
            let first = sections.indices.first().map_or(header, |&first| &all[first].header);
            if first.kind == header.kind && first.components == header.components {
                sections.add(index, data)?;
            }
        }
        Ok(Self(named))
    }

    /// The sections of a name at a time step, or at its last, with that step.
    pub(super) fn find(
        &self,
        name: &str,
        step: Option<i32>,
        carriers: Carriers,
    ) -> Option<(i32, &Sections)> {
        let steps = &self.0.get(name)?[carriers as usize];

        let (&step, sections) = match step {
            Some(step) => steps.get_key_value(&step)?,
            None => steps.last_key_value()?,
        };
        Some((step, sections))
    }
}
