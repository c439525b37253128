//! The rules that a mesh in memory must keep to be written.
//!
//! A `Mesh` has public fields, so its arrays may disagree. `write` has them checked here before
//! the first byte, and then relies on them. `check` applies the model's rules to a file too.

use std::collections::HashSet;

use super::model::{
    AFFINE_VALUES, Data, DataKind, ElementBlock, Id, Matrix, Mesh, Model, NodeBlock, OtherSection,
    Parametrization, PeriodicLink,
};
use super::numbering::Numbering;
use crate::error::{Error, Result};
use crate::{memory, text};

/// The sections that `index` interprets.
pub(super) const KNOWN_SECTIONS: [&str; 17] = [
    "MeshFormat",
    "PhysicalNames",
    "Entities",
    "PartitionedEntities",
    "Periodic",
    "GhostElements",
    "Parametrizations",
    "InterpolationScheme",
    "Nodes",
    "NOD",
    "NOE",
    "ParametricNodes",
    "Elements",
    "ELM",
    "NodeData",
    "ElementData",
    "ElementNodeData",
];

impl Mesh {
    /// Fails if a tag is negative or repeated, or an element names a node that does not exist.
    pub fn check_tags(&self) -> Result<()> {
        let node_tags = self.nodes.iter().flat_map(|block| &block.tags);
        let nodes = Numbering::new(memory::collect(node_tags.copied())?, "node")?;

        let element_tags = self.elements.iter().flat_map(ElementBlock::all_tags);
        let elements = Numbering::new(memory::collect(element_tags)?, "element")?;

        if has_negative_tag(&nodes) || has_negative_tag(&elements) {
            return Err(Error::usage("a tag is negative"));
        }

        for block in &self.elements {
            if let Some(message) = block.nodes.iter().find_map(|&tag| missing(&nodes, tag, "node"))
            {
                return Err(Error::usage(message).within("an element"));
            }
        }
        Ok(())
    }

    /// Fails unless the lengths of the arrays agree, so that the file will be well formed.
    pub(super) fn check_structure(&self) -> Result<()> {
        let model = &self.model;
        check_model(model, Error::usage)?;

        if !self.nodes.iter().all(NodeBlock::is_well_formed) {
            return Err(Error::usage("a node block's sizes disagree"));
        }
        if let Some(block) = self.elements.iter().find(|block| !block.is_well_formed()) {
            let kind = block.header.kind;
            return Err(Error::usage(format_args!("the sizes of a block of {kind} disagree")));
        }
        for data in &self.data {
            data.check_structure()?;
        }

        if self.memo.has_trusted_tally {
            self.check_tags()?;
        }

        if !model.periodic.iter().all(PeriodicLink::is_well_formed) {
            return Err(Error::usage("a periodic link's sizes are wrong"));
        }

        let topologies = model.schemes.iter().flat_map(|scheme| &scheme.topologies);
        for matrix in topologies.flat_map(|(_, matrices)| matrices) {
            if !matrix.is_well_formed() {
                return Err(Error::usage("a matrix's sizes disagree"));
            }
            matrix.check_limits()?;
        }

        model.others.iter().try_for_each(OtherSection::check_limits)?;
        if let Some(section) = model.others.iter().find(|section| !section.is_well_formed()) {
            let message = format!("section {:?} would change the file's structure", section.name);
            return Err(Error::usage(message));
        }
        Ok(())
    }
}

fn has_negative_tag(numbering: &Numbering) -> bool {
    // The first index has the least tag.
    numbering.len() > 0 && numbering.tag(0) < 0
}

/// The message for a tag that is not among the known ones.
pub(super) fn missing(known: &Numbering, tag: i64, what: &str) -> Option<String> {
    match known.index(tag) {
        Some(_) => None,
        None => Some(format!("{what} {tag} does not exist")),
    }
}

/// `fault` makes the error for a flaw, whose kind depends on where the model came from.
pub(super) fn check_model(model: &Model, fault: fn(String) -> Error) -> Result<()> {
    let mut declared = HashSet::new();
    memory::reserve_set(&mut declared, model.entities.len())?;

    for entity in &model.entities {
        let Id { dimension, tag } = entity.id;
        if dimension > 3 {
            return Err(fault(format!("entity {tag} has the dimension {dimension}")));
        }
        if !declared.insert(entity.id) {
            return Err(fault(format!("entity {tag} of dimension {dimension} is declared twice")));
        }
    }

    for parametrization in &model.parametrizations {
        if !parametrization.is_well_formed() {
            let tag = parametrization.entity.tag;
            return Err(fault(format!("the parametrization of entity {tag} is inconsistent")));
        }
    }
    Ok(())
}

impl NodeBlock {
    fn is_well_formed(&self) -> bool {
        let dimension = self.header.entity.map_or(0, |entity| entity.dimension);

        // A file only flags a block as parametric. The count is then its entity's dimension.
        dimension <= 3
            && [0, dimension].contains(&self.header.parameters)
            && self.values.len() == self.tags.len() * self.header.width()
    }
}

impl ElementBlock {
    fn is_well_formed(&self) -> bool {
        let header = &self.header;
        let rows = self.tags.len();
        let repeats = header.physicals.len().saturating_sub(1);
        let suits_type = header.kind.nodes().is_none_or(|nodes| nodes == header.nodes);

        header.nodes > 0
            && suits_type
            && header.entity.dimension <= 3
            && [0, rows * repeats].contains(&self.repeated_tags.len())
            && self.nodes.len() == rows * header.nodes
    }
}

impl Data {
    pub(super) fn check_structure(&self) -> Result<()> {
        let name = self.header.name();
        if !self.is_well_formed() {
            return Err(Error::usage(format_args!("the sizes of field {name:?} disagree")));
        }
        self.check_limits().map_err(|error| error.within(format_args!("field {name:?}")))
    }

    fn is_well_formed(&self) -> bool {
        let counts = &self.node_counts;
        let components = self.header.components;
        let has_values_for = |places: usize| {
            components > 0 && places.checked_mul(components) == Some(self.values.len())
        };

        if self.header.kind != DataKind::ElementNode {
            return counts.is_empty() && has_values_for(self.tags.len());
        }

        counts.len() == self.tags.len()
            && counts.iter().all(|&count| count > 0)
            && has_values_for(counts.iter().map(|&count| count as usize).sum())
    }
}

impl PeriodicLink {
    fn is_well_formed(&self) -> bool {
        [0, AFFINE_VALUES].contains(&self.affine.len()) && self.entity.dimension <= 3
    }
}

impl Matrix {
    fn is_well_formed(&self) -> bool {
        self.rows.checked_mul(self.columns) == Some(self.values.len())
    }
}

impl Parametrization {
    fn is_well_formed(&self) -> bool {
        let is_curve = self.entity.dimension == 1 && self.triangles.is_empty();
        let is_surface = self.entity.dimension == 2;

        let nodes = (self.values.len() / self.width()) as i64;
        let is_node = |&index: &i32| (0..nodes).contains(&index.into());

        (is_curve || is_surface)
            && self.values.len().is_multiple_of(self.width())
            && self.triangles.len().is_multiple_of(3)
            && self.triangles.iter().all(is_node)
    }
}

impl OtherSection {
    /// Whether a reader would find this same section again.
    fn is_well_formed(&self) -> bool {
        self.has_free_name() && !self.holds_its_own_end()
    }

    fn has_free_name(&self) -> bool {
        let name = self.name.as_str();
        let is_one_word = !name.is_empty() && !name.bytes().any(text::is_blank);
        let looks_like_end = name.to_ascii_lowercase().starts_with("end");

        is_one_word && !looks_like_end && !KNOWN_SECTIONS.contains(&name)
    }

    /// The closing word does no harm inside a line of prose, where more words follow it.
    fn holds_its_own_end(&self) -> bool {
        let end = format!("$End{}", self.name);

        memchr::memmem::find_iter(&self.bytes, &end).any(|at| {
            let rest = &self.bytes[at + end.len()..];
            let next = rest.iter().find(|byte| !b" \t".contains(byte));
            matches!(next, None | Some(b'\r' | b'\n' | b'$'))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::OtherSection;

    fn is_accepted(name: &str, content: &str) -> bool {
        OtherSection { name: name.to_owned(), bytes: content.into() }.is_well_formed()
    }

    #[test]
    fn another_section_needs_a_name_of_its_own() {
        assert!(is_accepted("Comments", ""));
        for name in ["", "Two words", "EndComments", "ENDING", "Nodes", "ELM"] {
            assert!(!is_accepted(name, ""), "{name}");
        }
    }

    #[test]
    fn its_closing_word_may_stand_only_in_prose() {
        assert!(is_accepted("Comments", "$Nodes\nwrite $EndComments to end it\n"));
        for content in ["$EndComments", "a\n$EndComments \r\nb", "$EndComments $Nodes"] {
            assert!(!is_accepted("Comments", content), "{content}");
        }
    }
}
