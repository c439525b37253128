//! From MSH to the neutral mesh. Nodes and elements stay in the file until they are asked for.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::import::{Import, Imported, Values, without_references};
use super::{Options, order};
use crate::error::{Error, Result};
use crate::gmf::{Header, Keyword};
use crate::memory;
use crate::msh::{DataKind, ElementType, Field, Reader, lattice};
use crate::rows::ColumnsMut;
use crate::{Loss, Shape};

pub(super) fn import(reader: Reader, options: &Options) -> Result<Imported> {
    let reader = Arc::new(reader);
    let mut import = Import::new(reader.path(), 3);
    add_vertices(&reader, &mut import)?;
    let mut keywords = Vec::new();
    for kind in reader.element_types() {
        let is_complete = ElementType::complete(kind.shape(), kind.order()) == Some(kind);
        match Keyword::from_element(kind.shape(), kind.order()).filter(|_| is_complete) {
            Some(keyword) => keywords.push((keyword, kind)),
            None if Some(kind) == point() => {}
            None => import.losses.push(Loss::cells(format_args!(
                "{} elements {kind}, which GMF has no keyword for",
                reader.try_elements(kind, None)?.count()
            ))),
        }
    }
    keywords.sort_by_key(|(keyword, _)| keyword.element());
    keywords
        .iter()
        .try_for_each(|&(keyword, kind)| add_elements(&reader, keyword, kind, &mut import))?;
    add_periodic(&reader, &mut import)?;
    add_names(&reader, &keywords, &mut import)?;
    add_fields(&reader, &keywords, options, &mut import)?;
    note_losses(&reader, &mut import)?;
    import.finish()
}

fn point() -> Option<ElementType> {
    ElementType::complete(Shape::Point, 0)
}

/// For each of GMF's nodes, Gmsh's number for it.
fn from_gmsh(kind: ElementType) -> Vec<usize> {
    let gmsh = lattice(kind.shape(), kind.order() as i32);
    order::places(&order::in_gmf(kind.shape(), kind.order()), &gmsh)
}

/// A point element becomes a corner, and gives its vertex its reference.
fn add_vertices(reader: &Arc<Reader>, import: &mut Import) -> Result<()> {
    // Repeated tags are found now, since the open is the one result that every caller checks.
    reader.node_index(0)?;
    let points =
        reader.try_elements_where(|header| Some(header.kind) == point() && !header.is_ghost())?;
    let mut corners = memory::zeroed::<i64>(points.count() as usize)?;
    let mut references = memory::zeroed::<i64>(corners.len())?;
    points.read_nodes(0, 1, ColumnsMut::new().with(&mut corners, 1))?;
    points.read_references(0, ColumnsMut::new().with(&mut references, 1))?;
    let marked = memory::collect_tree(corners.iter().copied().zip(references).rev())?;
    let reader = Arc::clone(reader);
    import.mesh.add(
        Header::new(Keyword::Vertices, reader.node_count()),
        move |first, mut target| {
            reader.read_coordinates(first, without_references(&mut target))?;
            let (mut column, mut next) = (target.select(3..4), first as i64 + 1);
            for (&vertex, &reference) in marked.range(next..next + column.rows() as i64) {
                column.split_front((vertex - next) as usize);
                column.split_front(1).fill(&[reference])?;
                next = vertex + 1;
            }
            Ok(())
        },
    );
    import.mesh.add_rows(Keyword::Corners, corners);
    Ok(())
}

fn add_elements(
    reader: &Arc<Reader>,
    keyword: Keyword,
    kind: ElementType,
    import: &mut Import,
) -> Result<()> {
    let (reader, order) = (Arc::clone(reader), from_gmsh(kind));
    let columns: Vec<_> =
        (0..order.len()).map(|node| order.iter().position(|&other| other == node)).collect();
    let header = Header::new(keyword, reader.try_elements(kind, None)?.count());
    import.mesh.add(header, move |first, mut target| {
        let elements = reader.try_elements(kind, None)?;
        elements.read_nodes(first, 1, target.reordered(&columns))?;
        elements.read_references(first, target.select(columns.len()..columns.len() + 1))
    });
    import.add_ordering(keyword);
    Ok(())
}

fn add_periodic(reader: &Reader, import: &mut Import) -> Result<()> {
    let (mut pairs, mut is_whole) = (BTreeSet::new(), true);
    for &[node, master] in reader.model().periodic.iter().flat_map(|link| &link.nodes) {
        match reader.node_index(node)?.zip(reader.node_index(master)?) {
            Some((node, master)) => {
                _ = memory::tree_add(&mut pairs, [node as i64 + 1, master as i64 + 1])?
            }
            None => is_whole = false,
        }
    }
    import.lose(!is_whole, "the periodic pairs of nodes that are not in the file");
    import.mesh.add_rows(Keyword::PeriodicVertices, memory::collect(pairs)?.into_flattened());
    Ok(())
}

/// A group's name goes to each keyword that has elements in it.
fn add_names(
    reader: &Reader,
    keywords: &[(Keyword, ElementType)],
    import: &mut Import,
) -> Result<()> {
    const SIMPLEST: [Keyword; 4] =
        [Keyword::Vertices, Keyword::Edges, Keyword::Triangles, Keyword::Tetrahedra];
    let mut users = BTreeMap::<_, BTreeSet<Keyword>>::new();
    for (header, _) in reader.element_blocks() {
        let keyword = keywords.iter().find(|(_, kind)| *kind == header.kind).map(|found| found.0);
        for group in header.groups() {
            memory::tree_entry(&mut users, group)?.or_default().extend(keyword);
        }
    }
    for (group, name) in &reader.model().names {
        let users = users.remove(group).filter(|users| !users.is_empty());
        for keyword in users.unwrap_or_else(|| [SIMPLEST[group.dimension]].into()) {
            import.name(keyword, group.tag.into(), name)?;
        }
    }
    Ok(())
}

fn add_fields(
    reader: &Reader,
    keywords: &[(Keyword, ElementType)],
    options: &Options,
    import: &mut Import,
) -> Result<()> {
    let fields = reader.try_fields(options.step)?;
    let Some(latest) = fields.iter().map(|field| &field.header).max_by_key(|header| header.step)
    else {
        let step = options.step.filter(|_| reader.data_sections().len() > 0);
        let missing = |step| Error::usage(format_args!("no field has the time step {step}"));
        return step.map_or(Ok(()), |step| Err(missing(step).in_file(reader.path())));
    };
    let named = |field: &Field, values| Values {
        name: field.header.name().to_owned(),
        width: field.header.components,
        values,
    };
    let of_kind =
        |kind| fields.iter().enumerate().filter(move |(_, field)| field.header.kind == kind);
    let at_nodes =
        of_kind(DataKind::Node).map(|(_, field)| Ok(named(field, reader.node_values(field)?)));
    import.add_solution(Keyword::SolAtVertices, memory::collect_results(at_nodes)?)?;
    // How many of each field's rows have found a place.
    let (mut placed, mut solutions) = (memory::zeroed::<u64>(fields.len())?, BTreeSet::new());
    for &(keyword, kind) in keywords {
        let kinds = [DataKind::Element, DataKind::ElementNode];
        for (data_kind, solution) in
            kinds.into_iter().zip(keyword.solutions().into_iter().flatten())
        {
            if !solutions.insert(solution) {
                continue;
            }
            let order = if data_kind == DataKind::Element { vec![0] } else { from_gmsh(kind) };
            let mut covering = Vec::new();
            for (index, field) in of_kind(data_kind) {
                let (values, covered) = match reader.try_elements(kind, None)?.covered_values(field)
                {
                    Err(error) if error.kind() == crate::ErrorKind::Unsupported => continue,
                    other => other?,
                };
                let width = field.header.components;
                let rows = values.chunks(order.len() * width);
                let ordered = rows
                    .flat_map(|row| order.iter().flat_map(|&node| &row[node * width..][..width]));
                if covered > 0 {
                    let values = memory::collect_counted(values.len(), ordered.copied())?;
                    memory::push(&mut covering, named(field, values))?;
                }
                placed[index] += covered;
            }
            import.add_solution(solution, covering)?;
        }
    }
    for (field, placed) in fields.iter().zip(placed) {
        let (name, left) = (field.header.name(), field.rows().saturating_sub(placed));
        if field.header.kind != DataKind::Node && left > 0 {
            import.lose_another(&format!("the values of field {name:?} on {left} elements"))?;
        }
    }
    if (latest.step, latest.time()) != (0, 0.0) {
        import.mesh.add_rows(Keyword::Iterations, vec![latest.step]);
        import.mesh.add_rows(Keyword::Time, vec![latest.time()]);
    }
    let rows: u64 = reader.data_sections().map(|(_, rows)| rows).sum();
    let has_others = rows > fields.iter().map(Field::rows).sum();
    import.lose(has_others && options.step.is_none(), "the time steps before the last");
    let has_scheme = |(_, field): (usize, &Field)| field.header.strings.len() > 1;
    import.lose(of_kind(DataKind::ElementNode).any(has_scheme), "the interpolation schemes");
    Ok(())
}

fn note_losses(reader: &Reader, import: &mut Import) -> Result<()> {
    let model = reader.model();
    let any = |is_so: &dyn Fn(&crate::msh::ElementHeader) -> bool| {
        reader.element_blocks().any(|(header, rows)| rows > 0 && is_so(header))
    };
    let lost = [
        (
            any(&|header| header.physicals.len() > 1),
            "each element's physical groups after its first",
        ),
        (
            any(&|header| header.physicals.iter().any(|&tag| tag < 0)),
            "that groups hold elements reversed",
        ),
        (any(&|header| !header.partitions.is_empty()), "the partitions"),
        (
            any(&|header| header.is_ghost()) || !model.ghost_elements.is_empty(),
            "the ghost elements",
        ),
        (
            any(&|header| header.other_tags.iter().any(|&tag| tag != 0)),
            "the elements' further tags",
        ),
        (
            reader.node_blocks().any(|(header, _)| header.parameters > 0),
            "the parametric coordinates",
        ),
        (!model.parametrizations.is_empty(), "the parametrizations"),
        (model.periodic.iter().any(|link| !link.affine.is_empty()), "the periodic transformations"),
    ];
    lost.into_iter().for_each(|(is_lost, what)| import.lose(is_lost, what));
    let mut others = memory::collect(model.others.iter().map(|other| other.name.as_str()))?;
    others.sort_unstable();
    others.dedup();
    others.into_iter().try_for_each(|name| import.lose_another(&format!("the section ${name}")))
}
