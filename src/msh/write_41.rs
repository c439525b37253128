//! Writing the sections that only version 4.1 has, and its nodes and elements.
//!
//! `entities` first completes the mesh's entities, and gives each piece of the layout a home.
//! Neighbours with one home are one block, and go to the `Sink` straight from their arrays.

use super::copies::TryClone;
use super::entities::Entities;
use super::layout::{Blocks, Layout, Piece};
use super::model::{Entity, GhostElement, Id, Mesh, Model, NodeBlock, Parametrization};
use super::sink::Sink;
use crate::Loss;
use crate::error::Result;
use crate::memory;
use crate::rows::{Columns, Scalar};

/// The entities, the nodes and the elements.
pub(super) fn write(
    mesh: &Mesh,
    layout: &Layout<'_>,
    sink: &mut Sink<'_>,
    losses: &mut Vec<Loss>,
) -> Result<()> {
    let model = &mesh.model;
    let pieces = &layout.pieces;
    note_losses(mesh, pieces, losses);

    // Data may stand in a file of its own.
    if mesh.nodes.is_empty() && pieces.is_empty() && model.entities.is_empty() {
        return Ok(());
    }

    let Entities { all, node_homes, element_homes } = if layout.blocks == Blocks::Verbatim {
        as_given(mesh, pieces)?
    } else {
        Entities::new(mesh, pieces)?
    };
    let parts = memory::collect(all.iter().filter(|entity| entity.parent.is_some()))?;
    let wholes = memory::collect(all.iter().filter(|entity| entity.parent.is_none()))?;

    if !all.is_empty() {
        sink.section("Entities", |sink| {
            sink.payload()?;
            entities_by_dimension(sink, &wholes)
        })?;
    }
    if !parts.is_empty() {
        sink.section("PartitionedEntities", |sink| partitioned_entities(sink, model, &parts))?;
    }

    let node_blocks = memory::collect(node_homes.into_iter().zip(&mesh.nodes))?;
    sink.section("Nodes", |sink| nodes(sink, &node_blocks, layout.blocks))?;

    let pieces = memory::collect(element_homes.into_iter().zip(pieces))?;
    sink.section("Elements", |sink| elements(sink, &pieces, layout.blocks))
}

fn as_given(mesh: &Mesh, pieces: &[Piece<'_>]) -> Result<Entities> {
    let node_homes = mesh.nodes.iter().map(|block| block.header.entity.unwrap_or_default());

    Ok(Entities {
        all: mesh.model.entities.try_clone()?,
        node_homes: memory::collect(node_homes)?,
        element_homes: memory::collect(pieces.iter().map(|piece| piece.block.header.entity))?,
    })
}

/// The sections that Gmsh puts after `$Periodic`.
pub(super) fn after_links(model: &Model, sink: &mut Sink<'_>) -> Result<()> {
    if !model.ghost_elements.is_empty() {
        sink.section("GhostElements", |sink| ghosts(sink, &model.ghost_elements))?;
    }
    if !model.parametrizations.is_empty() {
        sink.section("Parametrizations", |sink| parametrizations(sink, &model.parametrizations))?;
    }
    Ok(())
}

fn note_losses(mesh: &Mesh, pieces: &[Piece<'_>], losses: &mut Vec<Loss>) {
    let written = || pieces.iter().map(|piece| piece.block);

    let left_out = || mesh.elements.iter().filter(|block| block.header.kind.nodes().is_none());
    if left_out().next().is_some() {
        let count: usize = left_out().map(|block| block.tags.len()).sum();
        losses.push(Loss::cells(format_args!("{count} polygons and polyhedra")));
    }

    // Here only partitioned entities carry partitions, and none are made for version 2's.
    let is_partitioned = mesh.model.entities.iter().any(|entity| entity.parent.is_some());
    if !is_partitioned && written().any(|block| !block.header.partitions.is_empty()) {
        losses.push(Loss::attributes("the partitions of elements"));
    }

    let mut other_tags = written().flat_map(|block| &block.header.other_tags);
    if other_tags.any(|&tag| tag != 0) {
        losses.push(Loss::attributes("the elements' tags after their partitions"));
    }

    // This version has each element once. Data on a repeat moves to the element's first tag.
    if written().any(|block| !block.repeated_tags.is_empty()) {
        let what = "the tags under which elements of several groups were repeated";
        losses.push(Loss::attributes(what));
    }
}

fn partitioned_entities(sink: &mut Sink<'_>, model: &Model, parts: &[&Entity]) -> Result<()> {
    // A mesh that was built by hand need not have counted its partitions.
    let parents = parts.iter().flat_map(|part| &part.parent);
    let named = parents.flat_map(|parent| &parent.partitions);
    let greatest = named.copied().fold(0, i32::max);

    sink.payload()?;
    sink.count(model.partitions.max(greatest as usize))?.end_line()?;

    let ghosts = Columns::new().with(model.ghost_entities.as_flattened(), 2);
    sink.count(model.ghost_entities.len())?;
    sink.rows(&[(Scalar::I32, 2)], &ghosts)?;

    entities_by_dimension(sink, parts)
}

/// The counts of points, curves, surfaces and volumes, and then those entities.
fn entities_by_dimension(sink: &mut Sink<'_>, entities: &[&Entity]) -> Result<()> {
    let of_dimension =
        |dimension| entities.iter().filter(move |entity| entity.id.dimension == dimension);

    for dimension in 0..=3 {
        sink.count(of_dimension(dimension).count())?;
    }
    sink.end_line()?;

    for entity in (0..=3).flat_map(of_dimension) {
        sink.ints(&[entity.id.tag])?;
        if let Some(parent) = &entity.parent {
            sink.ints(&parent.id.as_ints())?.list(&parent.partitions)?;
        }

        // A point has a position in place of a box, and no boundary.
        if entity.id.dimension == 0 {
            sink.reals(&entity.bounds[..3])?.list(&entity.physicals)?;
        } else {
            sink.reals(&entity.bounds)?.list(&entity.physicals)?.list(&entity.boundary)?;
        }
        sink.end_line()?;
    }
    Ok(())
}

/// The number of blocks, the number of tags, and the least and the greatest.
fn section_header<'a>(
    sink: &mut Sink<'_>,
    block_count: usize,
    all_tags: impl Iterator<Item = &'a [i64]>,
) -> Result<()> {
    let mut total = 0;
    let mut least = i64::MAX;
    let mut greatest = 0;
    for tags in all_tags {
        total += tags.len();
        for &tag in tags {
            least = least.min(tag);
            greatest = greatest.max(tag);
        }
    }
    if total == 0 {
        least = 0;
    }

    sink.payload()?;
    sink.count(block_count)?.count(total)?.sizes(&[least, greatest])?.end_line()
}

fn nodes(sink: &mut Sink<'_>, parts: &[(Id, &NodeBlock)], choice: Blocks) -> Result<()> {
    let likeness = |&(home, part): &(Id, &NodeBlock)| (home, part.header.parameters);
    let blocks = parts
        .chunk_by(|first, second| choice == Blocks::Free && likeness(first) == likeness(second));
    section_header(sink, blocks.clone().count(), parts.iter().map(|(_, part)| &part.tags[..]))?;

    for block in blocks {
        let (home, parameters) = likeness(&block[0]);
        let count = block.iter().map(|(_, part)| part.tags.len()).sum();
        sink.ints(&home.as_ints())?.ints(&[(parameters > 0).into()])?.count(count)?;

        // All of a block's tags come before its coordinates.
        for (_, part) in block {
            sink.rows(&[(Scalar::I64, 1)], &Columns::new().with(&part.tags, 1))?;
        }
        for (_, part) in block {
            let width = part.header.width();
            sink.rows(&[(Scalar::F64, width)], &Columns::new().with(&part.values, width))?;
        }
    }
    Ok(())
}

fn elements(sink: &mut Sink<'_>, pieces: &[(Id, &Piece<'_>)], choice: Blocks) -> Result<()> {
    let likeness = |&(home, piece): &(Id, &Piece<'_>)| (home, piece.block.header.kind);
    let blocks = pieces
        .chunk_by(|first, second| choice == Blocks::Free && likeness(first) == likeness(second));
    section_header(sink, blocks.clone().count(), pieces.iter().map(|(_, piece)| piece.tags()))?;

    for block in blocks {
        let (home, kind) = likeness(&block[0]);
        let count = block.iter().map(|(_, piece)| piece.tags().len()).sum();
        sink.ints(&home.as_ints())?.ints(&[kind.code()])?.count(count)?;

        for (_, piece) in block {
            let width = piece.block.header.nodes;
            let rows = Columns::new().with(piece.tags(), 1).with(piece.nodes(), width);
            sink.rows(&[(Scalar::I64, 1 + width)], &rows)?;
        }
    }
    Ok(())
}

fn ghosts(sink: &mut Sink<'_>, ghosts: &[GhostElement]) -> Result<()> {
    sink.payload()?;
    sink.count(ghosts.len())?.end_line()?;

    for ghost in ghosts {
        sink.sizes(&[ghost.tag])?.ints(&[ghost.owner])?.list(&ghost.partitions)?.end_line()?;
    }
    Ok(())
}

fn parametrizations(sink: &mut Sink<'_>, all: &[Parametrization]) -> Result<()> {
    let curves = || all.iter().filter(|curve| curve.entity.dimension == 1);
    let surfaces = || all.iter().filter(|surface| surface.entity.dimension == 2);

    sink.payload()?;
    sink.count(curves().count())?.count(surfaces().count())?.end_line()?;

    for parametrization in curves().chain(surfaces()) {
        let Parametrization { entity, values, triangles } = parametrization;
        let width = parametrization.width();

        sink.ints(&[entity.tag])?.end_line()?;
        sink.count(values.len() / width)?;
        if entity.dimension == 2 {
            sink.count(triangles.len() / 3)?;
        }

        sink.rows(&[(Scalar::F64, width)], &Columns::new().with(values, width))?;
        sink.rows(&[(Scalar::I32, 3)], &Columns::new().with(triangles, 3))?;
    }
    Ok(())
}
