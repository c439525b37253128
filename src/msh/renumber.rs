//! Giving a converted mesh the tags 1, 2, 3 and so on in the order of its rows, as Gmsh saves them.
//!
//! The programs that read version 2.2 count on that: Mmg takes a node's tag for its place, and
//! meshio refuses others in a binary file. The tags that a caller has chosen never come here.

use std::collections::BTreeSet;

use super::layout::gather;
use super::model::{Data, DataKind, ElementBlock, Format, Mesh, Version};
use super::numbering::Numbering;
use super::write_fields::loss_of_strays;
use crate::Loss;
use crate::error::{Error, ErrorKind, Result};
use crate::memory;

/// From an old tag to its row, counted from 1.
struct NewTags(Numbering);

impl NewTags {
    /// `None` if a tag occurs twice, so that it has no one row.
    fn new(old_tags: impl Iterator<Item = i64>) -> Result<Option<Self>> {
        match Numbering::new(memory::collect(old_tags)?, "row") {
            Err(error) if error.kind() == ErrorKind::Damaged => Ok(None),
            outcome => Ok(Some(Self(outcome?))),
        }
    }

    fn of(&self, tag: i64) -> Option<i64> {
        self.0.index(tag).map(|index| self.0.row(index) as i64 + 1)
    }
}

impl Mesh {
    /// Changes the tags where the readers of `format` need that, and returns what this leaves out.
    pub(crate) fn renumber_for(&mut self, format: Format) -> Result<Vec<Loss>> {
        let mut losses = Vec::new();
        if self.tags_are_named_elsewhere(format)? {
            return Ok(losses);
        }

        if format.version == Version::V22 {
            self.drop_repeated_groups();
            self.renumber_nodes(&mut losses)?;
            self.renumber_elements(format.version, &mut losses)?;
            return Ok(losses);
        }

        // Any tags are at home in 4.1, so a file that had blocks keeps its own.
        let had_blocks = self.origin >= Some(Version::V40);
        if !had_blocks && self.needs_tags_in_order(format) {
            gather(&mut self.elements, |block| block)?;
            self.renumber_elements(format.version, &mut losses)?;
        }
        Ok(losses)
    }

    /// Version 2.2 would have an element twice in a group that its block lists twice.
    pub(crate) fn drop_repeated_groups(&mut self) {
        for ElementBlock { header, repeated_tags, .. } in &mut self.elements {
            if header.physicals.len() > 1 && repeated_tags.is_empty() {
                let mut seen = BTreeSet::from([0]);
                header.physicals.retain(|&group| seen.insert(group));
            }
        }
    }

    /// Whether something that meshport cannot change may refer to the tags: a section of unknown
    /// meaning, an element's parent, or the other files of a split mesh.
    pub(super) fn tags_are_named_elsewhere(&self, format: Format) -> Result<bool> {
        let mut sections = self.model.others.iter().filter(|section| !section.is_comment());
        let keeps_section = sections.any(|section| self.objection_to(section, format).is_none());

        let mut headers = self.elements.iter().map(|block| &block.header);
        let keeps_parent = format.version == Version::V22
            && headers.any(|header| header.may_name_parent() && self.keeps_labels(header, format));

        Ok(keeps_section || keeps_parent || self.may_be_split()?)
    }

    /// A whole mesh has cells in several partitions.
    fn may_be_split(&self) -> Result<bool> {
        let headers = || self.elements.iter().map(|block| &block.header);
        let dimension = headers().map(|header| header.entity.dimension).max();

        let mut owners = BTreeSet::new();
        for header in headers().filter(|header| Some(header.entity.dimension) == dimension) {
            if let Some(&owner) = header.partitions.first() {
                memory::tree_add(&mut owners, owner)?;
            }
        }

        let has_ghosts = headers().any(|header| header.is_ghost());
        Ok(owners.len() == 1 || has_ghosts)
    }

    fn renumber_nodes(&mut self, losses: &mut Vec<Loss>) -> Result<()> {
        let old_tags = || self.nodes.iter().flat_map(|block| &block.tags).copied();
        if counts_from_1(old_tags()) {
            return Ok(());
        }
        let Some(new_tags) = NewTags::new(old_tags())? else {
            return Ok(());
        };

        for (tag, new) in self.nodes.iter_mut().flat_map(|block| &mut block.tags).zip(1..) {
            *tag = new;
        }
        for node in self.elements.iter_mut().flat_map(|block| &mut block.nodes) {
            let missing = || Error::damaged(format_args!("node {node} does not exist"));
            *node = new_tags.of(*node).ok_or_else(|| missing().within("$Elements"))?;
        }

        self.retag_links(&new_tags, losses);
        for data in self.data.iter_mut().filter(|data| data.header.kind == DataKind::Node) {
            retag(data, &new_tags, losses)?;
        }
        Ok(())
    }

    fn retag_links(&mut self, new_tags: &NewTags, losses: &mut Vec<Loss>) {
        let mut has_strays = false;

        for link in &mut self.model.periodic {
            link.nodes.retain_mut(|pair| {
                let [Some(node), Some(master)] = pair.map(|tag| new_tags.of(tag)) else {
                    has_strays = true;
                    return false;
                };
                *pair = [node, master];
                true
            });
        }

        if has_strays {
            losses.push(Loss::attributes("the periodic pairs of nodes that are not in the file"));
        }
    }

    fn renumber_elements(&mut self, version: Version, losses: &mut Vec<Loss>) -> Result<()> {
        if version == Version::V22 {
            self.tag_all_repeats()?;
        }

        let is_plain = self.elements.iter().all(|block| block.repeated_tags.is_empty());
        let first_tags = self.elements.iter().flat_map(|block| &block.tags).copied();
        if is_plain && counts_from_1(first_tags) {
            return Ok(());
        }

        // Without data nothing names an element, and its old tag does not matter.
        let mut old_tags = Vec::new();
        if self.data.iter().any(|data| data.header.kind != DataKind::Node) {
            let count = self.elements.iter().flat_map(ElementBlock::all_tags).count();
            memory::reserve(&mut old_tags, count)?;
            self.for_each_element_tag(version, |tag| old_tags.push(*tag));
        }
        let Some(new_tags) = NewTags::new(old_tags.into_iter())? else {
            return Ok(());
        };

        let mut last_tag = 0;
        self.for_each_element_tag(version, |tag| {
            last_tag += 1;
            *tag = last_tag;
        });

        for data in self.data.iter_mut().filter(|data| data.header.kind != DataKind::Node) {
            retag(data, &new_tags, losses)?;
        }
        Ok(())
    }

    /// Gives the repeats that have no tags some that no element and no data has.
    fn tag_all_repeats(&mut self) -> Result<()> {
        // A file's tags are never negative.
        let mut unused = (1..).map(|count: i64| -count);

        for block in self.elements.iter_mut().filter(|block| block.repeated_tags.is_empty()) {
            let count = block.tags.len() * block.header.physicals.len().saturating_sub(1);
            memory::extend(&mut block.repeated_tags, unused.by_ref().take(count))?;
        }
        Ok(())
    }

    /// Visits the tags in the order of the rows. Repeats have none in 4.1, and come last there.
    fn for_each_element_tag(&mut self, version: Version, mut visit: impl FnMut(&mut i64)) {
        for ElementBlock { tags, repeated_tags, .. } in &mut self.elements {
            let mut repeats = 0;
            if version == Version::V22 {
                repeats = repeated_tags.len().checked_div(tags.len()).unwrap_or(0);
            }

            for (row, tag) in tags.iter_mut().enumerate() {
                visit(tag);
                repeated_tags[row * repeats..][..repeats].iter_mut().for_each(&mut visit);
            }
        }

        if version == Version::V41 {
            self.elements.iter_mut().flat_map(|block| &mut block.repeated_tags).for_each(visit);
        }
    }
}

fn counts_from_1(tags: impl Iterator<Item = i64>) -> bool {
    tags.zip(1..).all(|(tag, row)| tag == row)
}

/// A row that names nothing is left out, since its old tag may now be another's.
fn retag(data: &mut Data, new_tags: &NewTags, losses: &mut Vec<Loss>) -> Result<()> {
    let rows = data.tags.len();

    data.retain_rows(|tag, _| {
        let new = new_tags.of(*tag);
        *tag = new.unwrap_or(*tag);
        new.is_some()
    });

    if data.tags.len() < rows {
        memory::push(losses, loss_of_strays(&data.header, rows - data.tags.len()))?;
    }
    Ok(())
}
