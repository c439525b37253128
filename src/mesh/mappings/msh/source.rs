//! From MSH to the neutral mesh. Nodes and elements stay in the file until they are asked for.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{fields, types};
use crate::error::Result;
use crate::mesh::mapping::Request;
use crate::mesh::model::{Block, CellType, ForeignCells, Group, Membership, Rows, Source};
use crate::msh::{DataKind, ElementHeader, ElementType, Reader};
use crate::rows::ColumnsMut;
use crate::{Shape, memory};

pub(super) fn source(reader: Reader, request: &Request<'_>) -> Result<Source> {
    let reader = Arc::new(reader);

    // Repeated tags are found now, since the open is the one result that every caller checks.
    reader.node_index(0)?;
    let mut source = Source::new(reader.path(), points(&reader)?);

    for kind in reader.element_types() {
        match types::cell_type(kind) {
            Some(cell_type) => source.add_block(block(&reader, kind, cell_type)?),
            None => source.foreign_cells.push(ForeignCells {
                dimension: kind.shape().dimension(),
                what: format!("{} elements {kind}", reader.try_elements(kind, None)?.count()),
            }),
        }
    }

    let model = reader.model();
    let names = model.names.iter().filter(|&(&group, _)| !model.stands_in_for_none(group));
    source.groups =
        memory::collect(names.map(|(id, name)| Group::new(id.dimension, id.tag.into(), name)))?;

    add_periodic(&reader, &mut source)?;
    fields::add_fields(&reader, request, &mut source)?;
    note_the_rest(&reader, &mut source)?;
    Ok(source)
}

/// A node has no reference of its own, so it gets that of the first point element on it.
fn points(reader: &Arc<Reader>) -> Result<Rows> {
    let marked = references_of_nodes(reader)?;
    let reader = Arc::clone(reader);

    Ok(Rows::new(reader.node_count(), 4, move |first, mut target| {
        if !target.select(0..3).is_discarded() {
            reader.read_coordinates(first, target.select(0..3))?;
        }

        let mut references = target.select(3..4);
        references.clear();

        let mut next = first as i64;
        for (&node, &reference) in marked.range(next..next + references.rows() as i64) {
            references.split_front((node - next) as usize);
            references.split_front(1).fill(&[reference])?;
            next = node + 1;
        }
        Ok(())
    }))
}

fn references_of_nodes(reader: &Arc<Reader>) -> Result<BTreeMap<i64, i64>> {
    let cell_type = CellType::linear(Shape::Point);
    let kind = types::element_type(cell_type).expect("there is a type of point");
    let (nodes, references) = block(reader, kind, cell_type)?.rows(0).with_references::<i64>()?;

    // Of equal keys, a map keeps the last.
    memory::collect_tree(nodes.into_iter().zip(references).rev())
}

fn block(reader: &Arc<Reader>, kind: ElementType, cell_type: CellType) -> Result<Block> {
    let count = reader.try_elements(kind, None)?.count();
    let further_groups = further_groups(reader, kind)?;

    let reader = Arc::clone(reader);
    let nodes = cell_type.nodes();
    let read = move |first, base, mut target: ColumnsMut<'_>| {
        let elements = reader.try_elements(kind, None)?;

        // The references come from the blocks' headers, so they alone need no parsing.
        if !target.select(0..nodes).is_discarded() {
            elements.read_nodes(first, base, target.select(0..nodes))?;
        }
        elements.read_references(first, target.select(nodes..nodes + 1))
    };

    let mut block = Block::new(cell_type, count, read);
    block.further_groups = further_groups;
    Ok(block)
}

fn further_groups(reader: &Reader, kind: ElementType) -> Result<Vec<Membership>> {
    let model = reader.model();
    let mut memberships = Vec::new();
    let mut start = 0;

    for (header, rows) in reader.element_blocks() {
        if header.kind != kind || header.is_ghost() {
            continue;
        }

        if rows > 0 && header.physicals.len() > 1 {
            // An entity may list a group twice, or hold it both ways round.
            let mut seen = BTreeSet::new();
            let groups = header.groups().filter(|&group| !model.stands_in_for_none(group));
            let numbers = groups.map(|group| i64::from(group.tag)).filter(|&tag| seen.insert(tag));

            let further = memory::collect(numbers.skip(1).filter(|&number| number != 0))?;
            if !further.is_empty() {
                let cells = start as usize..(start + rows) as usize;
                memory::push(&mut memberships, Membership::new(cells, further))?;
            }
        }
        start += rows;
    }
    Ok(memberships)
}

fn add_periodic(reader: &Reader, source: &mut Source) -> Result<()> {
    // A pair is in the link of each entity that touches it.
    let mut pairs = BTreeSet::new();
    let mut has_strays = false;

    for &[node, master] in reader.model().periodic.iter().flat_map(|link| &link.nodes) {
        match reader.node_index(node)?.zip(reader.node_index(master)?) {
            Some((node, master)) => _ = memory::tree_add(&mut pairs, [node as i64, master as i64])?,
            None => has_strays = true,
        }
    }
    source.periodic = memory::collect(pairs)?;

    if has_strays {
        source.leave_out("the periodic pairs of nodes that are not in the file")?;
    }
    Ok(())
}

/// Notes what the model has no place for. Tags and entities count as numbering.
fn note_the_rest(reader: &Reader, source: &mut Source) -> Result<()> {
    let model = reader.model();
    let any_block = |is_so: fn(&ElementHeader) -> bool| {
        reader.element_blocks().any(|(header, rows)| rows > 0 && is_so(header))
    };

    let are_reversed = any_block(|header| header.physicals.iter().any(|&tag| tag < 0));
    let has_partitions = any_block(|header| !header.partitions.is_empty());
    let has_ghosts = any_block(ElementHeader::is_ghost) || !model.ghost_elements.is_empty();
    let has_other_tags = any_block(|header| header.other_tags.iter().any(|&tag| tag != 0));
    let has_parameters = reader.node_blocks().any(|(header, _)| header.parameters > 0);
    let has_affine_maps = model.periodic.iter().any(|link| !link.affine.is_empty());

    // Gmsh names a scheme for any view, but only values at the nodes of elements depend on it.
    let has_schemes = reader
        .data_sections()
        .any(|(header, _)| header.kind == DataKind::ElementNode && header.strings.len() > 1);

    for (is_there, what) in [
        (are_reversed, "that groups hold elements reversed"),
        (has_partitions, "the partitions"),
        (has_ghosts, "the ghost elements"),
        (has_other_tags, "the elements' further tags"),
        (has_parameters, "the parametric coordinates"),
        (!model.parametrizations.is_empty(), "the parametrizations"),
        (has_affine_maps, "the periodic transformations"),
        (has_schemes, "the interpolation schemes"),
    ] {
        if is_there {
            source.leave_out(what)?;
        }
    }

    let mut sections = memory::collect(model.others.iter().map(|other| other.name.as_str()))?;
    sections.sort_unstable();
    sections.dedup();

    for name in sections.into_iter().filter(|&name| name != "Comments") {
        source.leave_out(format_args!("the section ${name}"))?;
    }
    Ok(())
}
