//! Writing the nodes and elements of version 2.2.

use super::lattice::reversal;
use super::sink::Sink;
use super::{ElementBlock, Id, Mesh, NodeBlock, Version};
use crate::Loss;
use crate::error::Result;
use crate::memory;
use crate::rows::{Columns, Scalar};

/// Elements that are repeated for their groups are laid out this many at a time.
const CHUNK: usize = 1 << 16;

pub(super) fn write(mesh: &Mesh, sink: &mut Sink<'_>, losses: &mut Vec<Loss>) -> Result<()> {
    let model = &mesh.model;
    let has_geometry = mesh.origin >= Some(Version::V3) && !model.entities.is_empty();
    let lost = [
        (has_geometry, "the entities' boxes and boundaries"),
        (
            !model.ghost_elements.is_empty()
                || mesh.elements.iter().any(|block| block.header.is_ghost()),
            "the ghost elements",
        ),
        (!model.parametrizations.is_empty(), "the parametrizations"),
    ];
    losses.extend(lost.iter().filter(|lost| lost.0).map(|lost| Loss::attributes(lost.1)));
    if mesh.nodes.is_empty() && mesh.elements.is_empty() {
        return Ok(());
    }
    // A partitioned entity is written as the one that it was cut from.
    let parents = model.parents()?;
    let whole = |id: Id| *parents.get(&id).unwrap_or(&id);
    nodes(mesh, sink, &whole, losses)?;

    let blocks = || mesh.elements.iter().filter(|block| !block.header.is_ghost() || !has_geometry);
    let needs_tags = blocks().any(|block| block.header.physicals.len() > 1);
    let tags = mesh
        .elements
        .iter()
        .filter(|_| needs_tags)
        .flat_map(|block| block.tags.iter().chain(&block.repeated_tags));
    let mut last_tag = tags.copied().max().unwrap_or(0);
    sink.section("Elements", |sink| {
        sink.count(
            blocks().map(|block| block.tags.len() * block.header.physicals.len().max(1)).sum(),
        )?
        .payload()?;
        blocks().try_for_each(|block| {
            elements(block, whole(block.header.entity).tag, &mut last_tag, sink)
        })
    })
}

fn nodes(
    mesh: &Mesh,
    sink: &mut Sink<'_>,
    whole: &dyn Fn(Id) -> Id,
    losses: &mut Vec<Loss>,
) -> Result<()> {
    let blocks = || mesh.nodes.iter().filter(|block| !block.tags.is_empty());
    let has_parameters = blocks().any(|block| block.header.parameters > 0);
    let suits = |block: &NodeBlock| {
        block.header.entity.is_some_and(|entity| block.header.parameters == entity.dimension % 3)
    };
    let is_parametric = (has_parameters
        || mesh.origin.is_some_and(|origin| origin <= Version::V22))
        && blocks().all(suits)
        && blocks().next().is_some();
    if has_parameters && !is_parametric {
        losses.push(Loss::attributes("the parametric coordinates, which only some nodes have"));
    }
    sink.section(if is_parametric { "ParametricNodes" } else { "Nodes" }, |sink| {
        sink.count(blocks().map(|block| block.tags.len()).sum())?.payload()?;
        blocks().try_for_each(|NodeBlock { header, tags, values }| {
            let (values, tags) =
                (Columns::new().with(values, 3 + header.parameters), Columns::new().with(tags, 1));
            let points = tags.beside(values.select(0..3));
            let Some(entity) = header.entity.filter(|_| is_parametric).map(whole) else {
                return sink.rows(&[(Scalar::I32, 1), (Scalar::F64, 3)], &points);
            };
            let entity = [entity.dimension as i32, entity.tag];
            let rows = points.repeating(&entity).beside(values.select(3..3 + header.parameters));
            sink.rows(
                &[
                    (Scalar::I32, 1),
                    (Scalar::F64, 3),
                    (Scalar::I32, 2),
                    (Scalar::F64, header.parameters),
                ],
                &rows,
            )
        })
    })
}

fn elements(
    block: &ElementBlock,
    entity: i32,
    last_tag: &mut i64,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let ElementBlock { header, tags, nodes, repeated_tags } = block;
    let physicals = if header.physicals.is_empty() { &[0][..] } else { &header.physicals };
    // What follows the physical tag.
    let mut rest = vec![entity];
    rest.extend((!header.partitions.is_empty()).then_some(header.partitions.len() as i32));
    rest.extend(header.partitions.iter().chain(&header.other_tags));
    let lead = [header.kind.code(), 1 + rest.len() as i32];
    rest.extend(header.kind.nodes().is_none().then_some(header.nodes as i32));
    let mut write = |tags: &[i64], groups: Columns<'_>, nodes: &[i64]| {
        let is_binary = sink.is_binary_file;
        if is_binary && !tags.is_empty() {
            sink.ints(&lead[..1])?.count(tags.len())?.ints(&lead[1..])?;
        }
        let rows = Columns::new().with(tags, 1).repeating(if is_binary { &[] } else { &lead[..] });
        let rows = rows.beside(groups).repeating(&rest).with(nodes, header.nodes);
        sink.rows(&[(Scalar::I32, 2 + rest.len() + header.nodes)], &rows)
    };
    if physicals.len() == 1 && physicals[0] >= 0 {
        return write(tags, Columns::new().repeating(physicals), nodes);
    }
    let (orders, mut repeated) =
        ([(0..header.nodes).collect(), reversal(header.kind, header.nodes)], repeated_tags.iter());
    for (tags, nodes) in tags.chunks(CHUNK).zip(nodes.chunks(CHUNK * header.nodes)) {
        let rows = tags.len() * physicals.len();
        let mut all_tags = memory::with_capacity(rows)?;
        let mut groups = memory::with_capacity(rows)?;
        let mut all_nodes = memory::with_capacity(rows * header.nodes)?;
        for (&tag, nodes) in tags.iter().zip(nodes.chunks(header.nodes)) {
            for (repeat, &physical) in physicals.iter().enumerate() {
                let known = if repeat == 0 { Some(tag) } else { repeated.next().copied() };
                *last_tag = last_tag.saturating_add(known.is_none().into());
                all_tags.push(known.unwrap_or(*last_tag));
                groups.push(physical.saturating_abs());
                all_nodes.extend(orders[usize::from(physical < 0)].iter().map(|&node| nodes[node]));
            }
        }
        write(&all_tags, Columns::new().with(&groups, 1), &all_nodes)?;
    }
    Ok(())
}
