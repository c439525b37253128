//! What an object remembers so that a call need not search all of it. This file owns `Lookups`.
//!
//! Each part is made on first use. None of it is part of the object's value: a clone starts without
//! it, and a comparison passes over it.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};
use std::sync::OnceLock;

use super::schema::Support;
use super::side_index::SideIndex;
use super::tree::{Content, Node};
use crate::error::Result;
use crate::memory;

#[derive(Default)]
pub(super) struct Lookups {
    pub(super) sides: OnceLock<Box<SideIndex>>,
    /// For each support, the places of its fields among the contents of its group.
    fields: Vec<(Support, FieldPlaces)>,
}

type FieldPlaces = BTreeMap<String, usize>;

impl Lookups {
    /// The first field of this name in a support's group, which is added if there is none.
    pub(super) fn field<'a>(
        &mut self,
        support: Support,
        group: &'a mut Node,
        name: &str,
    ) -> Result<&'a mut Node> {
        let places = self.field_places(support, group)?;

        // With the room taken first, a failure leaves no place without its field.
        memory::reserve(&mut group.contents, 1)?;
        let end = group.contents.len();
        let place = *memory::tree_entry(places, memory::string(name)?)?.or_insert(end);
        if place == end {
            group.contents.push(Content::Element(Node::new("FIELD").with_attribute("name", name)));
        }

        match &mut group.contents[place] {
            Content::Element(field) => Ok(field),
            _ => unreachable!("a group's contents never move"),
        }
    }

    pub(super) fn has_field(&mut self, support: Support, group: &Node, name: &str) -> Result<bool> {
        Ok(self.field_places(support, group)?.contains_key(name))
    }

    fn field_places(&mut self, support: Support, group: &Node) -> Result<&mut FieldPlaces> {
        let known = self.fields.iter().position(|(other, _)| *other == support);
        let index = known.unwrap_or(self.fields.len());
        if known.is_none() {
            self.fields.push((support, places_in(group)?));
        }

        let (_, places) = &mut self.fields[index];
        Ok(places)
    }
}

fn places_in(group: &Node) -> Result<FieldPlaces> {
    let mut places = FieldPlaces::new();
    for (place, content) in group.contents.iter().enumerate() {
        if let Content::Element(node) = content
            && node.name == "FIELD"
        {
            memory::tree_entry(&mut places, memory::string(node.label())?)?.or_insert(place);
        }
    }
    Ok(places)
}

impl Clone for Lookups {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PartialEq for Lookups {
    fn eq(&self, _other: &Self) -> bool {
        true
    }
}

impl Debug for Lookups {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Lookups").finish_non_exhaustive()
    }
}
