//! `KeptValues`: fields on all elements of a type, which a reader keeps for those who ask for them
//! group by group. A section may list its rows in any order, so each call would else read it whole.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::element_type::ElementType;
use super::sections_by_name::Sections;
use crate::io::parallel::lock;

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

/// The newest first.
#[derive(Debug, Default)]
pub(super) struct KeptValues(Mutex<VecDeque<Arc<TypeValues>>>);

impl KeptValues {
    pub(super) fn find(&self, sections: &Sections, kind: ElementType) -> Option<Arc<TypeValues>> {
        let is_wanted = |kept: &&Arc<TypeValues>| kept.kind == kind && kept.sections == *sections;
        lock(&self.0).iter().find(is_wanted).cloned()
    }

    pub(super) fn keep(&self, newest: TypeValues) -> Arc<TypeValues> {
        let newest = Arc::new(newest);
        let mut all = lock(&self.0);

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
