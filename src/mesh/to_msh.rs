//! From the neutral mesh to MSH. Each reference becomes an entity and a physical group.

use std::collections::BTreeMap;

use super::export::{Export, reorder};
use super::import::Values;
use super::order;
use crate::Shape;
use crate::error::{Error, Result};
use crate::gmf::Keyword::{self, *};
use crate::gmf::{Field, node_order};
use crate::memory;
use crate::msh::{Data, DataHeader, DataKind, ElementType, Id, Mesh, lattice};
use crate::rows::Columns;

pub(super) fn export(export: &mut Export<'_>) -> Result<Mesh> {
    let mut mesh = Mesh::default();
    add_vertices(export, &mut mesh)?;
    let mut keywords: Vec<_> =
        export.keywords().filter(|&keyword| kind(keyword).is_some()).collect();
    keywords.sort_by_key(|keyword| keyword.element());
    for (keyword, kind) in keywords.iter().filter_map(|&keyword| Some((keyword, kind(keyword)?))) {
        let table = export.elements::<i64>(keyword)?;
        let references = group_tags(export, keyword, &table.references)?;
        mesh.add_elements(kind, 1, Columns::new().with(&table.values, table.width), &references)?;
    }
    add_names(export, &mut mesh)?;
    add_fields(export, &keywords, &mut mesh)?;
    Ok(mesh)
}

fn kind(keyword: Keyword) -> Option<ElementType> {
    keyword.element().and_then(|(shape, order)| ElementType::complete(shape, order))
}

fn group_tags(export: &mut Export<'_>, keyword: Keyword, references: &[i64]) -> Result<Vec<i32>> {
    let is_signed = references.iter().any(|&reference| reference < 0);
    export.lose(is_signed, &format!("the signs of the references of {keyword}"));
    let tag = |reference: &i64| {
        i32::try_from(reference.unsigned_abs()).map_err(|_| {
            let error =
                Error::overflow(format_args!("reference {reference} does not fit a group's tag"));
            error.within(keyword).in_file(export.mesh.path())
        })
    };
    memory::collect_results(references.iter().map(tag))
}

/// MSH has references only on elements, so a corner becomes a point with its vertex's.
fn add_vertices(export: &mut Export<'_>, mesh: &mut Mesh) -> Result<()> {
    let (mut vertices, corners) = (export.vertices()?, export.take::<i64>(Corners)?.values);
    export.check((Corners, 0), (&corners, 1), Vertices)?;
    if !vertices.values.is_empty() {
        mesh.add_nodes(Columns::new().with(&vertices.values, vertices.width))?;
    }
    let of_corners: Vec<i64> =
        memory::collect(corners.iter().map(|&corner| vertices.references[corner as usize - 1]))?;
    corners.iter().for_each(|&corner| vertices.references[corner as usize - 1] = 0);
    let has_others = vertices.references.iter().any(|&reference| reference != 0);
    export.lose(has_others, "the references of Vertices that are not Corners");
    let tags = group_tags(export, Vertices, &of_corners)?;
    let point = ElementType::complete(Shape::Point, 0).expect("there is a type of point");
    mesh.add_elements(point, 1, Columns::new().with(&corners, 1), &tags)
}

fn add_names(export: &mut Export<'_>, mesh: &mut Mesh) -> Result<()> {
    let elements =
        Keyword::all().filter_map(|keyword| Some((keyword, keyword.element()?.0.dimension())));
    for (keyword, dimension) in elements.chain([(Vertices, 0), (Corners, 0)]) {
        for (reference, name) in export.names(keyword)? {
            let tag = i32::try_from(reference.unsigned_abs()).ok().filter(|&tag| tag > 0);
            let names = &mut mesh.model.names;
            let kept =
                tag.map(|tag| memory::tree_entry(names, Id { dimension, tag })).transpose()?;
            if kept.is_none_or(|kept| *kept.or_insert(name.clone()) != name) {
                export.lose_another(&format!("the name {name:?}"))?;
            }
        }
    }
    Ok(())
}

/// Where a solution's values go.
struct Places {
    kind: DataKind,
    tags: Vec<i64>,
    /// For each of Gmsh's nodes, its place in a row.
    order: Vec<usize>,
}

fn places(
    export: &mut Export<'_>,
    solution: Keyword,
    keywords: &[Keyword],
    mesh: &Mesh,
) -> Result<Option<Places>> {
    let (header, support) = (export.mesh.require(solution)?.header(), solution.support());
    let check = |support: Keyword| match export.mesh.count(support) {
        rows if rows == header.rows || rows == 0 => Ok(()),
        rows => Err(Error::damaged(format_args!(
            "{solution} has {} rows for {rows} {support}",
            header.rows
        ))
        .in_file(export.mesh.path())),
    };
    if solution == SolAtVertices {
        let tags = memory::collect(1..=header.rows as i64)?;
        return check(Vertices)
            .map(|()| Some(Places { kind: DataKind::Node, tags, order: vec![0] }));
    }
    // A solution of one value for each element serves the elements of any order.
    let shape = |keyword: Keyword| keyword.element().map(|element| element.0);
    let fits = |keyword: &&Keyword| match solution.is_high_order_solution() {
        true => Some(**keyword) == support,
        false => shape(**keyword) == support.and_then(shape),
    };
    let Some(&keyword) = keywords.iter().find(fits) else { return Ok(None) };
    check(keyword)?;
    let tags = mesh.try_tags_of(kind(keyword))?;
    let (Some(positions), 2.., Some((shape, order))) =
        (solution.positions(), header.high_order.nodes, keyword.element())
    else {
        return Ok(Some(Places { kind: DataKind::Element, tags, order: vec![0] }));
    };
    let (gmsh, stated) = (lattice(shape, order as i32), export.take::<f64>(positions)?);
    let order = if stated.values.is_empty() {
        Some(export.node_order(keyword)?)
    } else {
        // An edge's first barycentric coordinate is not one of its indices.
        let steps = stated.values.iter().map(|position| position * order as f64);
        let steps = steps
            .skip(usize::from(shape == Shape::Line))
            .step_by(if shape == Shape::Line { 2 } else { 1 });
        let whole =
            |step: f64| if (step - step.round()).abs() < 1e-4 { step.round() as i32 } else { -1 };
        let (steps, wanted) =
            (memory::collect(steps.map(whole))?, order::indices(shape, order, &gmsh));
        node_order(&steps, &wanted, wanted.len() / gmsh.len())
            .ok()
            .filter(|_| steps.len() == wanted.len())
    };
    let order = order.filter(|order| order.len() == header.high_order.nodes as usize);
    Ok(order.map(|order| Places { kind: DataKind::ElementNode, tags, order }))
}

fn add_fields(export: &mut Export<'_>, keywords: &[Keyword], mesh: &mut Mesh) -> Result<()> {
    let mut known = BTreeMap::new();
    for solution in export.keywords().filter(|keyword| keyword.support().is_some()) {
        let Some(Places { kind, tags, order }) = places(export, solution, keywords, mesh)? else {
            continue;
        };
        let step = export.take::<i32>(Iterations)?.values.first().map_or(0, |&step| step.max(0));
        let time = export.take::<f64>(Time)?.values.first().copied().unwrap_or(0.0);
        for (number, (field, Values { name, width, mut values })) in
            (1..).zip(export.fields(solution)?)
        {
            reorder(&mut values, &order, width);
            let (components, values) = widened(field, width, values)?;
            // One field may span several shapes, but two fields of one solution stay apart.
            let is_repeated = known
                .get(&(kind, name.clone()))
                .is_some_and(|&(_, other, width)| other == solution || width != components);
            let name = if is_repeated { format!("{name} ({number})") } else { name };
            let data = Data::new(
                DataHeader::new(kind, &name, components, step, time),
                memory::copied(&tags)?,
                values,
            )?;
            let entry = memory::tree_entry(&mut known, (kind, name))?.or_insert((
                mesh.data.len(),
                solution,
                components,
            ));
            entry.1 = solution;
            match mesh.data.get_mut(entry.0) {
                None => memory::push(&mut mesh.data, data)?,
                Some(whole) => {
                    memory::extend(&mut whole.tags, data.tags)?;
                    memory::extend(&mut whole.node_counts, data.node_counts)?;
                    memory::extend(&mut whole.values, data.values)?;
                }
            }
        }
    }
    Ok(())
}

/// MSH has three components in any vector and nine in any matrix.
fn widened(field: Field, width: usize, values: Vec<f64>) -> Result<(usize, Vec<f64>)> {
    const ZERO: usize = usize::MAX;
    let sources: &[usize] = match (field, width) {
        (Field::Vector, 2) => &[0, 1, ZERO],
        (Field::SymmetricMatrix, 3) => &[0, 1, ZERO, 1, 2, ZERO, ZERO, ZERO, ZERO],
        (Field::SymmetricMatrix, _) => &[0, 1, 3, 1, 2, 4, 3, 4, 5],
        (Field::Matrix, 4) => &[0, 1, ZERO, 2, 3, ZERO, ZERO, ZERO, ZERO],
        _ => return Ok((width, values)),
    };
    let mut wide = memory::with_capacity(values.len() / width * sources.len())?;
    for row in values.chunks(width) {
        wide.extend(sources.iter().map(|&at| row.get(at).copied().unwrap_or(0.0)));
    }
    Ok((sources.len(), wide))
}
