//! GMF's solutions as fields of the neutral mesh.
//!
//! A solution keyword holds several fields side by side, for one kind of element. Fields of one
//! name in the solutions of several kinds are one field.

use std::collections::BTreeMap;

use super::inventory::Inventory;
use super::{cells, order};
use crate::error::{Error, Result};
use crate::gmf::Keyword::{self, *};
use crate::gmf::{Field, Header};
use crate::mesh::model::{
    CellType, FieldKind, FieldSource, Location, Part, Rows, Source, StepSource,
};
use crate::{Shape, memory};

/// What the rows of a solution are for.
struct Carrier {
    location: Location,
    cell_type: Option<CellType>,
    /// How many points or cells there are.
    count: u64,
    /// For each node in a row, its place in the model's order.
    places: Vec<usize>,
}

struct Gathered {
    name: String,
    location: Location,
    kind: FieldKind,
    parts: Vec<Part>,
}

pub(super) fn add_fields(inventory: &mut Inventory, source: &mut Source) -> Result<()> {
    let mut fields: Vec<Gathered> = Vec::new();
    let mut by_name = BTreeMap::<(String, Location, FieldKind), Vec<usize>>::new();

    for solution in inventory.keywords().into_iter().filter(|keyword| keyword.support().is_some()) {
        let header = inventory.reader.require(solution)?.header().clone();
        let Some(carrier) = carrier(inventory, &header, source)? else { continue };
        let Some(mut rows) = inventory.take_rows(solution) else { continue };
        if let Err(misfit) = inventory.reader.check_support(solution) {
            rows = failing(carrier.count, rows.width, misfit);
        } else if header.fields.len() > 1 {
            // A target takes one field after another, and each would cost a pass over all.
            rows = rows.loaded(Ok);
        }
        let mut names = inventory.take_names(solution)?;

        let mut start = 0;
        for (number, &field) in (1..).zip(&header.fields) {
            let width = field.width(source.dimension());
            let part = Part {
                cell_type: carrier.cell_type,
                rows: columns_of(&rows, &carrier, start, width),
            };
            start += width;

            let name = names.remove(&number).filter(|name| !name.is_empty());
            let name = name.unwrap_or_else(|| made_name(&carrier, number));
            let location = carrier.location;
            let kind = kind_of(field);

            // One field may span several kinds of elements, but two of one solution stay apart.
            let namesakes =
                memory::tree_entry(&mut by_name, (name.clone(), location, kind))?.or_default();
            let has_room = |&&index: &&usize| {
                fields[index].parts.iter().all(|other| other.cell_type != part.cell_type)
            };

            if let Some(&index) = namesakes.iter().find(has_room) {
                fields[index].parts.push(part);
            } else {
                namesakes.push(fields.len());
                memory::push(&mut fields, Gathered { name, location, kind, parts: vec![part] })?;
            }
        }

        if !names.is_empty() {
            source
                .leave_out(format_args!("{} names of fields that {solution} lacks", names.len()))?;
        }
    }

    if fields.is_empty() {
        return Ok(());
    }
    let (number, time) = step(inventory, source)?;

    for Gathered { name, location, kind, mut parts } in fields {
        parts.sort_by_key(|part| part.cell_type);
        let steps = vec![StepSource::of_parts(number, time, parts)];
        memory::push(
            &mut source.fields,
            FieldSource { name, location, kind, is_kind_guessed: false, steps },
        )?;
    }
    Ok(())
}

/// The rows of a solution that does not suit its mesh. That is an error only if they are wanted.
fn failing(count: u64, width: usize, error: Error) -> Rows {
    Rows::new(count, width, move |_, _| Err(error.clone()))
}

fn kind_of(field: Field) -> FieldKind {
    match field {
        Field::Scalar => FieldKind::Scalar,
        Field::Vector => FieldKind::Vector,
        Field::SymmetricMatrix => FieldKind::SymmetricMatrix,
        Field::Matrix => FieldKind::Matrix,
    }
}

/// The name holds no keyword, since libMeshb would take that for one in a text file.
fn made_name(carrier: &Carrier, number: i64) -> String {
    let place = match carrier.location {
        Location::Points => "vertex",
        Location::Cells => "element",
        Location::CellNodes => "element node",
    };
    format!("{place} field {number}")
}

/// The number and the time that all fields of the file share.
fn step(inventory: &mut Inventory, source: &mut Source) -> Result<(i32, f64)> {
    let number = inventory.take_values::<i32>(Iterations)?.first().copied().unwrap_or(0);
    let time = inventory.take_values::<f64>(Time)?.first().copied().unwrap_or(0.0);

    if number < 0 {
        source.leave_out("Iterations, which is negative")?;
    }
    Ok((number.max(0), time))
}

/// `None` if the mesh lacks what the solution is for, or if its nodes are not the elements' own.
/// It is then left in the inventory.
fn carrier(inventory: &mut Inventory, header: &Header, source: &Source) -> Result<Option<Carrier>> {
    let solution = header.keyword;
    if solution == SolAtVertices {
        let count = source.points.count;
        let location = Location::Points;
        return Ok(Some(Carrier { location, cell_type: None, count, places: vec![0] }));
    }

    let block = source.blocks.iter().find(|block| serves(solution, block.cell_type));
    let Some(block) = block else { return Ok(None) };
    let cell_type = block.cell_type;
    let count = block.count;

    // Where the keyword's own elements are absent, it may not be meant for those of this block.
    if count != header.rows && inventory.reader.check_support(solution).is_ok() {
        return Ok(None);
    }

    let nodes = header.high_order.nodes as usize;
    if nodes <= 1 {
        return Ok(Some(Carrier {
            location: Location::Cells,
            cell_type: Some(cell_type),
            count,
            places: vec![0],
        }));
    }
    if nodes != cell_type.nodes() {
        return Ok(None);
    }

    let positions = match solution.positions() {
        Some(keyword) => inventory.take_values::<f64>(keyword)?,
        None => Vec::new(),
    };
    let places = match solution.support() {
        Some(elements) if positions.is_empty() => {
            Some(cells::places_in_model(inventory, elements, cell_type)?)
        }
        _ => order::places_of_positions(cell_type, &positions),
    };
    Ok(places.map(|places| Carrier {
        location: Location::CellNodes,
        cell_type: Some(cell_type),
        count,
        places,
    }))
}

/// A solution with one value for each element serves the elements of any order.
fn serves(solution: Keyword, cell_type: CellType) -> bool {
    plain_solution(cell_type) == Some(solution) || high_order_solution(cell_type) == Some(solution)
}

pub(super) fn plain_solution(cell_type: CellType) -> Option<Keyword> {
    match cell_type.shape() {
        Shape::Polygon => Some(SolAtBoundaryPolygons),
        Shape::Polyhedron => Some(SolAtPolyhedra),
        _ => order::element_keyword(cell_type)?.solutions().map(|[plain, _]| plain),
    }
}

pub(super) fn high_order_solution(cell_type: CellType) -> Option<Keyword> {
    order::element_keyword(cell_type)?.solutions().map(|[_, high_order]| high_order)
}

/// One field of a solution. Its components are the `width` from `start` on, at each node.
fn columns_of(solution: &Rows, carrier: &Carrier, start: usize, width: usize) -> Rows {
    if carrier.location != Location::CellNodes {
        return solution.columns(start..start + width);
    }

    let at_node = solution.width / carrier.places.len();
    let mut places = vec![None; solution.width];

    for (node, &place) in carrier.places.iter().enumerate() {
        for component in 0..width {
            places[node * at_node + start + component] = Some(place * width + component);
        }
    }
    solution.rearranged(places)
}
