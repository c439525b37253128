//! The neutral mesh as a `gmf::Reader`, whose rows come from the source when they are asked for.

use std::collections::{BTreeMap, BTreeSet};

use super::solutions::{high_order_solution, plain_solution};
use super::{order, polytopes};
use crate::error::{Error, Result};
use crate::gmf::Keyword::{self, *};
use crate::gmf::{Field, Header, HighOrder, Provider, Reader, STRING_BYTES, StringRow};
use crate::mesh::capacity::{Capacity, FieldCapacity, PointReferences, References};
use crate::mesh::model::{Block, CellType, FieldKind, FieldSource, Location, Rows, Source};
use crate::{Shape, memory};

/// For each dimension, the keyword that gets the name of a group without cells.
const SIMPLEST: [Keyword; 4] = [Vertices, Edges, Triangles, Tetrahedra];

pub(in crate::mesh) fn capacity(source: &Source) -> Capacity {
    capacity_among(source, |_| true)
}

/// The capacity of a file that takes only some types of cells.
pub(super) fn capacity_among(source: &Source, holds: fn(CellType) -> bool) -> Capacity {
    let cells = source.cell_types(|cell_type| holds(cell_type) && keyword_of(cell_type).is_some());

    // All orders of a shape share one plain solution, so only the lowest can have it.
    let mut solutions = BTreeSet::new();
    let is_first_of_shape =
        |cell_type: &CellType| plain_solution(*cell_type).is_some_and(|own| solutions.insert(own));

    let fields = FieldCapacity {
        without_points: true,
        marks_symmetry: true,
        on_cells: cells.iter().copied().filter(is_first_of_shape).collect(),
        on_cell_nodes: source
            .cell_types(|cell_type| holds(cell_type) && high_order_solution(cell_type).is_some()),
        fills_gaps: true,
        equal_names: true,
        name: Some(field_name),
        ..FieldCapacity::default()
    };

    Capacity {
        unused_points: true,
        point_references: PointReferences::All,
        periodic_pairs: true,
        cells,
        essential_dimensions: 1..4,
        references: References::All,
        named_dimensions: 0..4,
        empty_groups: true,
        group_name: Some(|name| stored(name, 0)),
        fields,
        ..Capacity::default()
    }
}

/// The keyword that has a row for each cell of a type.
fn keyword_of(cell_type: CellType) -> Option<Keyword> {
    match cell_type.shape() {
        Shape::Point => Some(Corners),
        Shape::Polygon => Some(BoundaryPolygonHeaders),
        Shape::Polyhedron => Some(PolyhedraHeaders),
        _ => order::element_keyword(cell_type),
    }
}

/// A name on one line, and short enough for a binary file with `suffix` more bytes.
fn stored(name: &str, suffix: usize) -> String {
    let end = name.floor_char_boundary(STRING_BYTES - 1 - suffix);
    name[..end].replace(['\r', '\n', '\0'], " ")
}

fn field_name(field: &FieldSource) -> String {
    match field.kind {
        FieldKind::Components(count) => stored(&field.name, format!("[{count}]").len()),
        _ => stored(&field.name, 0),
    }
}

/// Shows a source that has been cut to the [`capacity`].
pub(in crate::mesh) fn view(source: &Source) -> Result<Reader> {
    let mut view = View {
        source,
        provider: Provider::new(&source.path, source.dimension()),
        names: Vec::new(),
    };
    view.provider.opens_quickly = source.opens_quickly;

    view.add(Header::new(Vertices, source.points.count), source.points.clone());
    for block in &source.blocks {
        view.add_cells(block)?;
    }

    let pairs = source.periodic.as_flattened().iter().map(|point| point + 1);
    view.provider.add_rows(PeriodicVertices, memory::collect(pairs)?);

    view.name_groups()?;
    view.add_solutions()?;

    view.provider.add_strings(ReferenceStrings, view.names);
    view.provider.finish()
}

struct View<'a> {
    source: &'a Source,
    provider: Provider,
    names: Vec<StringRow>,
}

/// A field's values in one solution.
struct Member<'a> {
    field: &'a FieldSource,
    rows: Rows,
}

impl View<'_> {
    fn add(&mut self, header: Header, rows: Rows) {
        let keyword = header.keyword;
        let path = self.source.path.clone();

        self.provider.add(header, move |first, target| {
            // An error from rows in memory, such as a value too large for the caller, has no place.
            rows.read(first, target).map_err(|error| match error.path() {
                Some(_) => error,
                None => error.within(keyword).in_file(&path),
            })
        });
    }

    /// Names a reference of a keyword, or a solution's field counted from 1.
    fn name(&mut self, keyword: Keyword, number: i64, name: &str) -> Result<()> {
        let row = StringRow { integers: vec![keyword as i64, number], bytes: name.into() };
        memory::push(&mut self.names, row)
    }

    fn add_cells(&mut self, block: &Block) -> Result<()> {
        let cell_type = block.cell_type;
        if cell_type.is_polytope() {
            return polytopes::provide(block, &mut self.provider);
        }

        let Some(keyword) = order::element_keyword(cell_type) else {
            self.add(Header::new(Corners, block.count), block.rows(1).columns(0..1));
            return Ok(());
        };

        // The reference keeps its place after the nodes.
        let places = order::places_in_gmf(cell_type).into_iter().chain([cell_type.nodes()]);
        self.add(
            Header::new(keyword, block.count),
            block.rows(1).rearranged(places.map(Some).collect()),
        );

        if let Some(ordering) = keyword.ordering()
            && cell_type.order() > 1
        {
            self.provider.add_rows(ordering, order::indices(cell_type, &order::in_gmf(cell_type)));
        }
        Ok(())
    }

    /// A group's name goes to each keyword that has cells in it.
    fn name_groups(&mut self) -> Result<()> {
        let source = self.source;

        let mut users = Vec::new();
        for block in &source.blocks {
            let dimension = block.cell_type.dimension();
            let has_names = source.groups.iter().any(|group| group.dimension == dimension);

            // A corner's reference is its vertex's.
            if let Some(keyword) = keyword_of(block.cell_type)
                && has_names
                && keyword != Corners
            {
                users.push((dimension, keyword, block.group_numbers()?));
            }
        }

        for group in &source.groups {
            let mut is_used = false;
            for (dimension, keyword, numbers) in &users {
                if *dimension == group.dimension && numbers.contains(&group.number) {
                    self.name(*keyword, group.number, &group.name)?;
                    is_used = true;
                }
            }

            if !is_used {
                self.name(SIMPLEST[group.dimension], group.number, &group.name)?;
            }
        }
        Ok(())
    }

    fn add_solutions(&mut self) -> Result<()> {
        let mut solutions = BTreeMap::<(Option<CellType>, Location), Vec<Member<'_>>>::new();

        for field in &self.source.fields {
            for part in field.steps[0].parts()? {
                let members = solutions.entry((part.cell_type, field.location)).or_default();
                memory::push(members, Member { field, rows: part.rows })?;
            }
        }

        for ((cell_type, location), members) in solutions {
            self.add_solution(cell_type, location, members)?;
        }

        if let Some(step) = self.source.fields.first().map(|field| &field.steps[0])
            && (step.number != 0 || step.time != 0.0)
        {
            self.provider.add_rows(Iterations, vec![step.number]);
            self.provider.add_rows(Time, vec![step.time]);
        }
        Ok(())
    }

    fn add_solution(
        &mut self,
        cell_type: Option<CellType>,
        location: Location,
        members: Vec<Member<'_>>,
    ) -> Result<()> {
        let with_nodes = if location == Location::CellNodes { cell_type } else { None };
        let keyword = match (with_nodes, cell_type) {
            (Some(cell_type), _) => high_order_solution(cell_type),
            (None, Some(cell_type)) => plain_solution(cell_type),
            (None, None) => Some(SolAtVertices),
        };
        let keyword = keyword.expect("the capacity has only cells with such a solution");

        let count = members[0].rows.count;
        if members.iter().any(|member| member.rows.count != count) {
            return Err(Error::unsupported(
                "the file has no points, and its fields differ in length",
            ));
        }

        let mut header = Header::new(keyword, count);
        for member in &members {
            self.add_fields(&mut header, member.field)?;
        }

        let mut places = vec![0];
        if let Some(cell_type) = with_nodes {
            places = order::places_in_gmf(cell_type);
            header.high_order =
                HighOrder { degree: cell_type.order() as u32, nodes: places.len() as u32 };

            if let Some(positions) = keyword.positions() {
                self.provider.add_rows(positions, order::positions(cell_type));
            }
        }

        self.add(
            header,
            interleaved(members.into_iter().map(|member| member.rows).collect(), places),
        );
        Ok(())
    }

    /// Adds a field to a solution's header. Plain components become a scalar each.
    fn add_fields(&mut self, header: &mut Header, field: &FieldSource) -> Result<()> {
        let (kind, count) = match field.kind {
            FieldKind::Scalar => (Field::Scalar, 1),
            FieldKind::Vector => (Field::Vector, 1),
            FieldKind::SymmetricMatrix => (Field::SymmetricMatrix, 1),
            FieldKind::Matrix => (Field::Matrix, 1),
            FieldKind::Components(count) => (Field::Scalar, count),
        };

        for component in 0..count {
            memory::push(&mut header.fields, kind)?;
            if field.name.is_empty() {
                continue;
            }

            let name =
                if count > 1 { &format!("{}[{component}]", field.name) } else { &field.name };
            self.name(header.keyword, header.fields.len() as i64, name)?;
        }
        Ok(())
    }
}

/// The rows of a solution: all fields at one node, then all at the next. `places` has the place
/// of each of the model's nodes in a row.
fn interleaved(fields: Vec<Rows>, places: Vec<usize>) -> Rows {
    let nodes = places.len();
    let width: usize = fields.iter().map(|field| field.width).sum();

    Rows::new(fields[0].count, width, move |first, mut target| {
        let mut start = 0;

        for field in &fields {
            let components = field.width / nodes;
            let at_node = |&place: &usize| {
                let first = place * (width / nodes) + start;
                (first..first + components).map(Some)
            };

            let columns: Vec<_> = places.iter().flat_map(at_node).collect();
            field.read(first, target.reordered(&columns))?;
            start += components;
        }
        Ok(())
    })
}
