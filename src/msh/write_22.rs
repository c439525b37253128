//! Writing the nodes and elements of version 2.2.
//!
//! That version has no blocks and no entities of its own. Each row spells out what its block's
//! header says, and an element is written once for each of its groups.

use std::collections::HashMap;

use super::layout::{Blocks, Layout, Piece};
use super::limits;
use super::model::{ElementHeader, Format, Id, Mesh, NodeBlock, NodeHeader, Version};
use super::sink::Sink;
use crate::error::Result;
use crate::lattice::reversal;
use crate::memory;
use crate::rows::{Columns, Scalar};
use crate::{Encoding, Loss};

/// Elements that are repeated for their groups are laid out this many at a time.
const CHUNK_ELEMENTS: usize = 1 << 16;

/// The entity that each partitioned one was cut from, and is written as.
struct Wholes(HashMap<Id, Id>);

impl Wholes {
    fn of(&self, entity: Id) -> Id {
        *self.0.get(&entity).unwrap_or(&entity)
    }
}

pub(super) fn write(
    mesh: &Mesh,
    layout: &Layout<'_>,
    format: Format,
    sink: &mut Sink<'_>,
    losses: &mut Vec<Loss>,
) -> Result<()> {
    note_losses(mesh, format, losses);

    // Data may stand in a file of its own.
    if mesh.nodes.is_empty() && mesh.elements.is_empty() {
        return Ok(());
    }
    let wholes = Wholes(mesh.model.parents()?);

    // MshIO reads only `$Nodes`.
    let is_parametric = layout.blocks != Blocks::Verbatim && suits_parametric_nodes(mesh);
    if has_parameters(mesh) && !is_parametric {
        losses.push(Loss::attributes("the parametric coordinates"));
    }
    if is_parametric {
        sink.section("ParametricNodes", |sink| parametric_nodes(sink, mesh, &wholes))?;
    } else {
        sink.section("Nodes", |sink| nodes(sink, mesh))?;
    }

    let form_of = |header: &ElementHeader| {
        let other_tags =
            if mesh.keeps_labels(header, format) { &header.other_tags[..] } else { &[] };
        RowForm::new(header, wholes.of(header.entity).tag, other_tags)
    };
    sink.section("Elements", |sink| elements(sink, &layout.pieces, form_of))
}

fn note_losses(mesh: &Mesh, format: Format, losses: &mut Vec<Loss>) {
    if mesh.has_geometry() {
        losses.push(Loss::attributes("the entities' boxes and boundaries"));
    }

    let has_ghost_blocks = mesh.elements.iter().any(|block| block.header.is_ghost());
    if has_ghost_blocks || !mesh.model.ghost_elements.is_empty() {
        losses.push(Loss::attributes("the ghost elements"));
    }

    if !mesh.model.parametrizations.is_empty() {
        losses.push(Loss::attributes("the parametrizations"));
    }

    if mesh.elements.iter().any(|block| !mesh.keeps_labels(&block.header, format)) {
        let what = "the elements' further tags, which Gmsh would take for their parents";
        losses.push(Loss::attributes(what));
    }
}

impl ElementHeader {
    /// Whether Gmsh takes one of the further tags for that of a parent element in a text file.
    /// There it passes over a lone third tag.
    pub(super) fn may_name_parent(&self) -> bool {
        let is_lone = self.other_tags.len() == 1 && self.partitions.is_empty();
        !is_lone && self.other_tags.iter().any(|&tag| tag != 0)
    }
}

impl Mesh {
    /// Whether a block's further tags mean to Gmsh what they meant where they came from. In a
    /// binary file it takes any last one for a parent, and fails if there is no such element.
    pub(super) fn keeps_labels(&self, header: &ElementHeader, format: Format) -> bool {
        if self.is_from(format) || header.other_tags.iter().all(|&tag| tag == 0) {
            return true;
        }

        let is_from_other_version = self.origin.is_some_and(|origin| origin != Version::V22);
        format.encoding == Encoding::Text && !(is_from_other_version && header.may_name_parent())
    }
}

fn node_blocks(mesh: &Mesh) -> impl Iterator<Item = &NodeBlock> {
    mesh.nodes.iter().filter(|block| !block.tags.is_empty())
}

fn has_parameters(mesh: &Mesh) -> bool {
    node_blocks(mesh).any(|block| block.header.parameters > 0)
}

/// `$ParametricNodes` replaces `$Nodes`, so it needs an entity and its parameters for every node.
fn suits_parametric_nodes(mesh: &Mesh) -> bool {
    // A version 2 file whose nodes name entities had that section, even if no node has parameters.
    // Few programs read it, so like Gmsh a later version's file does not get it unasked.
    let is_wanted = match mesh.origin {
        Some(origin) => origin <= Version::V22,
        None => has_parameters(mesh),
    };

    let suits = |block: &NodeBlock| {
        block.header.entity.is_some_and(|entity| block.header == NodeHeader::of_version_2(entity))
    };
    is_wanted && node_blocks(mesh).next().is_some() && node_blocks(mesh).all(suits)
}

/// The count is a line of text, even in a binary file.
fn start_nodes(sink: &mut Sink<'_>, mesh: &Mesh) -> Result<()> {
    let count = node_blocks(mesh).map(|block| block.tags.len()).sum();
    sink.count(count)?.payload()
}

fn nodes(sink: &mut Sink<'_>, mesh: &Mesh) -> Result<()> {
    start_nodes(sink, mesh)?;

    for NodeBlock { header, tags, values } in node_blocks(mesh) {
        let values = Columns::new().with(values, header.width());
        let rows = Columns::new().with(tags, 1).beside(values.select(0..3));
        sink.rows(&[(Scalar::I32, 1), (Scalar::F64, 3)], &rows)?;
    }
    Ok(())
}

fn parametric_nodes(sink: &mut Sink<'_>, mesh: &Mesh, wholes: &Wholes) -> Result<()> {
    start_nodes(sink, mesh)?;

    for NodeBlock { header, tags, values } in node_blocks(mesh) {
        let entity = header.entity.expect("the mesh suits this section");
        let entity = wholes.of(entity).as_ints();

        // The entity stands between the position and the parameters.
        let values = Columns::new().with(values, header.width());
        let points = Columns::new().with(tags, 1).beside(values.select(0..3));
        let rows = points.repeating(&entity).beside(values.select(3..header.width()));

        let parameters = (Scalar::F64, header.parameters);
        sink.rows(&[(Scalar::I32, 1), (Scalar::F64, 3), (Scalar::I32, 2), parameters], &rows)?;
    }
    Ok(())
}

fn elements(
    sink: &mut Sink<'_>,
    pieces: &[Piece<'_>],
    form_of: impl Fn(&ElementHeader) -> RowForm,
) -> Result<()> {
    let rows = pieces.iter().map(|piece| piece.tags().len() * (1 + piece.repeats()));
    sink.count(rows.sum())?.payload()?;

    for piece in pieces {
        let form = form_of(&piece.block.header);
        match *piece.physicals() {
            // The group 0 stands for none.
            [] => in_one_group(sink, piece, &form, 0)?,
            [group] if group >= 0 => in_one_group(sink, piece, &form, group)?,
            _ => for_each_group(sink, piece, &form)?,
        }
    }
    Ok(())
}

/// What all rows of a block have in common. A row's labels are its group, its entity, and so on.
struct RowForm {
    code: i32,
    label_count: i32,
    /// What stands between the group and the nodes.
    after_group: Vec<i32>,
    nodes: usize,
}

impl RowForm {
    fn new(header: &ElementHeader, entity: i32, other_tags: &[i32]) -> Self {
        let mut after_group = vec![entity];
        if !header.partitions.is_empty() {
            after_group.push(header.partitions.len() as i32);
            after_group.extend(&header.partitions);
        }
        after_group.extend(other_tags);
        let label_count = 1 + after_group.len() as i32;

        // A polygon or a polyhedron counts its nodes. That count is no label.
        if header.kind.nodes().is_none() {
            after_group.push(header.nodes as i32);
        }
        Self { code: header.kind.code(), label_count, after_group, nodes: header.nodes }
    }

    fn write(
        &self,
        sink: &mut Sink<'_>,
        tags: &[i64],
        groups: Columns<'_>,
        nodes: &[i64],
    ) -> Result<()> {
        limits::check_row(self.label_count as usize, self.nodes)?;

        // Text has these two in every row, and binary in a header before all rows.
        let type_and_label_count = [self.code, self.label_count];
        let mut rows = Columns::new().with(tags, 1);
        if !sink.is_binary_file {
            rows = rows.repeating(&type_and_label_count);
        } else if !tags.is_empty() {
            sink.ints(&[self.code])?.count(tags.len())?.ints(&[self.label_count])?;
        }

        let rows = rows.beside(groups).repeating(&self.after_group).with(nodes, self.nodes);
        sink.rows(&[(Scalar::I32, 2 + self.after_group.len() + self.nodes)], &rows)
    }
}

/// Writes a piece straight from its arrays.
fn in_one_group(sink: &mut Sink<'_>, piece: &Piece<'_>, form: &RowForm, group: i32) -> Result<()> {
    form.write(sink, piece.tags(), Columns::new().repeating(&[group]), piece.nodes())
}

/// Writes each element once for each group. This version has no negative groups, so an element
/// is turned over for a group that holds it reversed.
fn for_each_group(sink: &mut Sink<'_>, piece: &Piece<'_>, form: &RowForm) -> Result<()> {
    let header = &piece.block.header;
    let forward: Vec<usize> = (0..header.nodes).collect();
    let reversed = reversal(header.kind.shape(), header.kind.order(), header.nodes);
    let mut element = 0;

    let tag_chunks = piece.tags().chunks(CHUNK_ELEMENTS);
    let node_chunks = piece.nodes().chunks(CHUNK_ELEMENTS * header.nodes);
    for (tags, nodes) in tag_chunks.zip(node_chunks) {
        let rows = tags.len() * header.physicals.len();
        let mut row_tags = memory::with_capacity(rows)?;
        let mut row_groups = memory::with_capacity(rows)?;
        let mut row_nodes = memory::with_capacity(rows * header.nodes)?;

        for (&tag, nodes) in tags.iter().zip(nodes.chunks(header.nodes)) {
            row_tags.push(tag);
            row_tags.extend((0..piece.repeats()).map(|repeat| piece.repeated_tag(element, repeat)));
            element += 1;

            for &physical in &header.physicals {
                let order = if physical < 0 { &reversed } else { &forward };
                row_groups.push(physical.saturating_abs());
                row_nodes.extend(order.iter().map(|&node| nodes[node]));
            }
        }

        form.write(sink, &row_tags, Columns::new().with(&row_groups, 1), &row_nodes)?;
    }
    Ok(())
}
