//! `KeptValues`: fields on all elements of a type, which a reader keeps for those who ask for them
//! group by group. A section may list its rows in any order, so each call would else read it whole.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::element_type::ElementType;
use super::sections_by_name::Sections;
use crate::error::Result;
use crate::io::parallel::lock;
use crate::memory;

/// The older fields are given up beyond this many values (256 MiB), or this many fields.
const MOST_VALUES: usize = 1 << 25;
const MOST_FIELDS: usize = 256;

/// A field's values on all elements of a type.
#[derive(Debug)]
pub(super) struct TypeValues {
    pub(super) sections: Sections,
    pub(super) kind: ElementType,
    pub(super) values: Vec<f64>,
    /// Where each block's values are, by the address of the block in its reader.
    pub(super) blocks: HashMap<usize, Range<usize>>,
}

#[derive(Debug, Default)]
pub(super) struct KeptValues {
    /// The newest first.
    fields: Mutex<VecDeque<Arc<TypeValues>>>,
    /// The rows that calls have read of each field that is not kept, by its first section.
    rows_read: Mutex<HashMap<usize, u64>>,
}

impl KeptValues {
    pub(super) fn find(&self, sections: &Sections, kind: ElementType) -> Option<Arc<TypeValues>> {
        let is_wanted = |kept: &&Arc<TypeValues>| kept.kind == kind && kept.sections == *sections;
        lock(&self.fields).iter().find(is_wanted).cloned()
    }

    /// Notes a call for a field that is not kept. To keep it takes a pass over `elements`, which
    /// pays only once earlier calls have read about as many of its rows. So a field that is asked
    /// for once, or that covers few elements, costs no more than its own rows.
    pub(super) fn is_worth_keeping(&self, sections: &Sections, elements: u64) -> Result<bool> {
        let mut rows_read = lock(&self.rows_read);
        let earlier = memory::entry(&mut rows_read, sections.first())?.or_default();

        let is_worth_it = *earlier >= elements;
        *earlier = if is_worth_it { 0 } else { *earlier + sections.rows };
        Ok(is_worth_it)
    }

    pub(super) fn keep(&self, newest: TypeValues) -> Arc<TypeValues> {
        let newest = Arc::new(newest);
        let mut all = lock(&self.fields);

        let mut total = newest.values.len();
        all.retain(|kept| {
            total += kept.values.len();
            total <= MOST_VALUES
        });

        all.push_front(Arc::clone(&newest));
        all.truncate(MOST_FIELDS);
        newest
    }
}
