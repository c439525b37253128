//! The group that stands in for none.
//!
//! Once a file has groups, Gmsh saves only their elements, and meshio and MFEM refuse others. So
//! `layout` puts the elements of the reference 0 into a group of their own. Its name, which Gmsh
//! keeps, tells `lookup` that it means 0.

use super::model::{Id, Model};
use crate::error::Result;
use crate::memory;

const NAME_START: &str = "meshport:reference_0:";

/// The name holds the group's dimension, since meshio keeps one group for each name. It holds the
/// tag, so that it means nothing on any other group.
pub(super) fn name_for(group: Id) -> String {
    format!("{NAME_START}{}d:{}", group.dimension, group.tag)
}

fn is_name_for(group: Id, name: &str) -> bool {
    name.starts_with(NAME_START) && name == name_for(group)
}

impl Model {
    /// Whether a group only holds the elements that were in no other.
    pub(crate) fn stands_in_for_none(&self, group: Id) -> bool {
        self.names.get(&group).is_some_and(|name| is_name_for(group, name))
    }

    /// All such groups, in order.
    pub(super) fn stand_ins(&self) -> Result<Vec<Id>> {
        memory::collect(self.names.keys().copied().filter(|&group| self.stands_in_for_none(group)))
    }
}
