//! `Layout`: the order in which a mesh's elements are written, and the groups that they get.
//!
//! The mesh itself is not touched: a layout lists pieces of its blocks. `write_22` and `write_41`
//! write those, and the rows of data follow them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use super::model::{DataKind, ElementBlock, Format, Id, Mesh, Version};
use super::stand_in;
use crate::Encoding;
use crate::error::{Error, Result};
use crate::memory;

/// Who has decided on a mesh's blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Blocks {
    /// Nobody, so they may be arranged for the programs that read the file.
    Free,
    /// The caller, who must find them in the file as they are.
    Given,
    /// The same, and the entities and the data are as given too.
    Verbatim,
}

/// Rows of one block that stand together in the file.
pub(super) struct Piece<'a> {
    pub(super) block: &'a ElementBlock,
    rows: Range<usize>,
    /// The group that it gets for having none.
    stand_in: Option<i32>,
    /// The greatest tag before those that its repeats get, if the block has none for them.
    last_tag: i64,
}

impl<'a> Piece<'a> {
    fn new(block: &'a ElementBlock, rows: Range<usize>) -> Self {
        Self { block, rows, stand_in: None, last_tag: 0 }
    }

    pub(super) fn tags(&self) -> &'a [i64] {
        &self.block.tags[self.rows.clone()]
    }

    pub(super) fn nodes(&self) -> &'a [i64] {
        let width = self.block.header.nodes;
        &self.block.nodes[self.rows.start * width..self.rows.end * width]
    }

    pub(super) fn physicals(&self) -> &[i32] {
        match &self.stand_in {
            Some(group) => std::slice::from_ref(group),
            None => &self.block.header.physicals,
        }
    }

    /// How often version 2 repeats each element.
    pub(super) fn repeats(&self) -> usize {
        self.physicals().len().saturating_sub(1)
    }

    /// The tag of a repeat of an element. Both count from 0.
    pub(super) fn repeated_tag(&self, row: usize, repeat: usize) -> i64 {
        let place = row * self.repeats() + repeat;
        let known = self.block.repeated_tags.get(self.rows.start * self.repeats() + place);

        known.copied().unwrap_or_else(|| self.last_tag + 1 + place as i64)
    }
}

pub(super) struct Layout<'a> {
    pub(super) pieces: Vec<Piece<'a>>,
    pub(super) blocks: Blocks,
    /// The names that the file needs for its stand-in groups.
    pub(super) stand_in_names: BTreeMap<Id, String>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(mesh: &'a Mesh, format: Format, blocks: Blocks) -> Result<Self> {
        let written = mesh.elements.iter().filter(|block| mesh.holds(block, format.version));
        let pieces = memory::collect(written.map(|block| Piece::new(block, 0..block.tags.len())))?;
        let mut layout = Self { pieces, blocks, stand_in_names: BTreeMap::new() };

        if blocks == Blocks::Free {
            // meshio fails on an empty block.
            layout.pieces.retain(|piece| !piece.rows.is_empty());

            // A mesh that was read is not worth cutting up: its file was no easier on meshio.
            if mesh.origin.is_none() && mesh.needs_tags_in_order(format) {
                layout.sort_by_tag()?;
            } else if format.version == Version::V41 {
                gather(&mut layout.pieces, |piece| piece.block)?;
            }

            if mesh.may_get_stand_in(format.version) {
                layout.add_stand_in(mesh)?;
            }
        }

        if format.version == Version::V22 {
            layout.tag_repeats(mesh)?;
        }
        Ok(layout)
    }

    /// Lists the elements in order of tag, if their tags are 1 to their number.
    fn sort_by_tag(&mut self) -> Result<()> {
        let tags = || self.pieces.iter().flat_map(Piece::tags);
        if tags().is_sorted() {
            return Ok(());
        }

        let mut places = memory::filled(None, tags().count())?;
        for (index, piece) in self.pieces.iter().enumerate() {
            for (row, &tag) in piece.tags().iter().enumerate() {
                match places.get_mut(tag.wrapping_sub(1) as usize) {
                    Some(place @ None) => *place = Some((index, row)),
                    _ => return Ok(()),
                }
            }
        }

        let mut sorted: Vec<Piece<'a>> = Vec::new();
        for (index, row) in places.into_iter().flatten() {
            let block = self.pieces[index].block;

            match sorted.last_mut() {
                Some(last) if std::ptr::eq(last.block, block) && last.rows.end == row => {
                    last.rows.end += 1;
                }
                _ => memory::push(&mut sorted, Piece::new(block, row..row + 1))?,
            }
        }
        self.pieces = sorted;
        Ok(())
    }

    /// Puts the elements without a group into one, unless no element has any.
    fn add_stand_in(&mut self, mesh: &Mesh) -> Result<()> {
        let has_group = |piece: &Piece<'_>| piece.physicals().iter().any(|&tag| tag != 0);
        let lacks_group = |piece: &Piece<'_>| matches!(piece.physicals(), [] | [0]);
        if !self.pieces.iter().any(has_group) || !self.pieces.iter().any(lacks_group) {
            return Ok(());
        }

        let tag = unused_group(mesh)?;
        for piece in self.pieces.iter_mut().filter(|piece| lacks_group(piece)) {
            piece.stand_in = Some(tag);

            let group = Id { tag, ..piece.block.header.entity };
            self.stand_in_names.entry(group).or_insert_with(|| stand_in::name_for(group));
        }
        Ok(())
    }

    /// A repeat that has no tag yet gets one after all others.
    fn tag_repeats(&mut self, mesh: &Mesh) -> Result<()> {
        let needs_tags =
            |piece: &Piece<'_>| piece.repeats() > 0 && piece.block.repeated_tags.is_empty();
        if !self.pieces.iter().any(needs_tags) {
            return Ok(());
        }

        let mut last_tag = mesh.elements.iter().flat_map(ElementBlock::all_tags).max().unwrap_or(0);
        for piece in self.pieces.iter_mut().filter(|piece| needs_tags(piece)) {
            piece.last_tag = last_tag;

            let count = (piece.rows.len() * piece.repeats()) as i64;
            last_tag = last_tag.checked_add(count).ok_or_else(|| {
                Error::overflow("no tags are left to repeat the elements of several groups")
            })?;
        }
        Ok(())
    }
}

/// Brings together the items whose blocks have one type, entity and list of groups, at the place
/// of the first. Some readers of version 4.1 take one block for each entity and type.
pub(super) fn gather<T>(items: &mut Vec<T>, block_of: fn(&T) -> &ElementBlock) -> Result<()> {
    let mut first_places = HashMap::new();
    let mut keys = memory::with_capacity(items.len())?;

    for (place, item) in items.iter().enumerate() {
        let header = &block_of(item).header;
        let likeness = (header.entity, header.kind, &header.physicals);
        keys.push((*memory::entry(&mut first_places, likeness)?.or_insert(place), place));
    }
    if keys.is_sorted() {
        return Ok(());
    }

    let mut keyed = memory::with_capacity(items.len())?;
    keyed.extend(keys.into_iter().zip(items.drain(..)));
    keyed.sort_unstable_by_key(|&(key, _)| key);

    items.extend(keyed.into_iter().map(|(_, item)| item));
    Ok(())
}

/// A tag that no group of any dimension has. It follows the greatest, since MFEM's tables grow with
/// the tags, and a lower one may have a meaning to the solver.
fn unused_group(mesh: &Mesh) -> Result<i32> {
    let of_blocks = mesh.elements.iter().flat_map(|block| block.header.groups());
    let of_entities = mesh.model.entities.iter().flat_map(|entity| entity.groups());

    let mut used = BTreeSet::new();
    for group in of_blocks.chain(of_entities).chain(mesh.model.names.keys().copied()) {
        memory::tree_add(&mut used, group.tag)?;
    }

    let next = used.last().and_then(|greatest| greatest.checked_add(1));
    let free = next.or_else(|| (1..i32::MAX).find(|tag| !used.contains(tag)));
    free.ok_or_else(|| Error::overflow("no tag is left for a group"))
}

impl Mesh {
    /// Whether the mesh comes from a file that described its entities.
    pub(super) fn has_geometry(&self) -> bool {
        self.origin >= Some(Version::V3) && !self.model.entities.is_empty()
    }

    /// Whether a version has a place for a block.
    fn holds(&self, block: &ElementBlock, version: Version) -> bool {
        if version == Version::V41 {
            // A row has no count of nodes, so its type must give that.
            return block.header.kind.nodes().is_some();
        }

        // A split file's ghosts would become ordinary elements. Those of version 2 keep their labels.
        !(block.header.is_ghost() && self.has_geometry())
    }

    /// meshio takes binary data only if its rows have the tags 1, 2, 3 and so on.
    pub(super) fn needs_tags_in_order(&self, format: Format) -> bool {
        let has_element_data = self.data.iter().any(|data| data.header.kind == DataKind::Element);
        format.encoding == Encoding::Binary && has_element_data
    }

    /// A file that keeps its version keeps its groups, and so do the entities that are declared.
    fn may_get_stand_in(&self, version: Version) -> bool {
        let keeps_version = self.origin.map(Version::writable) == Some(version);
        let keeps_entities = version == Version::V41 && !self.model.entities.is_empty();

        !keeps_version && !keeps_entities
    }
}
