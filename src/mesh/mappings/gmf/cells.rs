//! GMF's elements and corners as blocks of the neutral mesh, and the vertices of Bézier elements.

use std::sync::Arc;

use super::inventory::{Indices, Inventory};
use super::order;
use crate::error::{Error, Result};
use crate::gmf::Keyword::{self, *};
use crate::gmf::Reader;
use crate::mesh::model::{Block, CellType, Rows, Source, nodes};
use crate::rows::ColumnsMut;
use crate::{Shape, memory};

pub(super) fn add_elements(inventory: &mut Inventory, source: &mut Source) -> Result<()> {
    for keyword in inventory.keywords() {
        let Some(cell_type) = order::cell_type(keyword) else { continue };
        let Some(rows) = inventory.take_rows(keyword) else { continue };

        // The reference keeps its place after the nodes.
        let places = places_in_model(inventory, keyword, cell_type)?;
        let rows =
            rows.rearranged(places.into_iter().chain([cell_type.nodes()]).map(Some).collect());

        let reader = Arc::clone(&inventory.reader);
        let width = cell_type.nodes();
        source.add_block(Block::of_rows(cell_type, rows, 1, move |first_row, values| {
            Indices { keyword, first_row, width, values }.check(&reader, Vertices)
        }));
    }
    Ok(())
}

/// For each node in a row of an element keyword, its place in the model's order.
pub(super) fn places_in_model(
    inventory: &mut Inventory,
    keyword: Keyword,
    cell_type: CellType,
) -> Result<Vec<usize>> {
    let ordering = keyword.ordering().expect("each element has an ordering");
    places_by(ordering, &inventory.take_values(ordering)?, cell_type)
}

/// The type of a keyword's cells in a file, and their [`places_in_model`].
pub(crate) fn cells_of_gmf(
    reader: &Reader,
    keyword: Keyword,
) -> Result<Option<(CellType, Vec<usize>)>> {
    if keyword == Corners {
        return Ok(Some((CellType::linear(Shape::Point), vec![0])));
    }
    let Some((cell_type, ordering)) = order::cell_type(keyword).zip(keyword.ordering()) else {
        return Ok(None);
    };

    let mut stated = Vec::new();
    if reader.count(ordering) > 0 {
        stated = reader.table(ordering)?.values;
    }

    let places = places_by(ordering, &stated, cell_type);
    Ok(Some((cell_type, places.map_err(|error| error.in_file(reader.path()))?)))
}

fn places_by(ordering: Keyword, stated: &[i32], cell_type: CellType) -> Result<Vec<usize>> {
    if stated.is_empty() {
        return Ok(order::places_in_model(cell_type));
    }

    order::places_of_stated(cell_type, stated).ok_or_else(|| {
        let nodes = cell_type.nodes();
        Error::damaged(format_args!("{ordering} does not list each of the {nodes} nodes once"))
    })
}

/// A corner is a cell of one point, and has its vertex's reference.
pub(super) fn add_corners(inventory: &mut Inventory, source: &mut Source) -> Result<()> {
    let Some(mut corners) = inventory.take_rows(Corners) else { return Ok(()) };
    let reader = Arc::clone(&inventory.reader);

    let first_filler = match corners.position(|row: &[i64]| row == [0]) {
        // A damaged list fails later, and only if the target wants it.
        Err(error) if error.would_recur() => None,
        outcome => outcome?,
    };
    if first_filler.is_some() {
        corners = without_fillers(&corners, &reader, source)?;
    }

    let rows = Rows::new(corners.count, 2, move |first_row, mut target| {
        let mut vertices = memory::zeroed::<i64>(target.rows())?;
        corners.read(first_row, ColumnsMut::new().with(&mut vertices, 1))?;
        Indices { keyword: Corners, first_row, width: 1, values: &vertices }
            .check(&reader, Vertices)?;
        target.select(0..1).fill(&vertices)?;

        let listed = memory::collect(vertices.iter().map(|&vertex| vertex as u64 - 1))?;
        let coordinates = ColumnsMut::new().skip(reader.dimension());
        reader.read_listed(Vertices, &listed, coordinates.beside(target.select(1..2)))
    });
    source.add_block(Block::of_rows(CellType::linear(Shape::Point), rows, 1, |_, _| Ok(())));
    Ok(())
}

/// The corners without the rows of 0, which some programs fill the list with.
fn without_fillers(corners: &Rows, reader: &Reader, source: &mut Source) -> Result<Rows> {
    let all = corners.to_vec::<i64>()?;
    let mut vertices = Vec::new();

    // They are checked now, while an error can still name the file's own row.
    for (first_row, &vertex) in (0..).zip(&all).filter(|&(_, &vertex)| vertex != 0) {
        Indices { keyword: Corners, first_row, width: 1, values: &[vertex] }
            .check(reader, Vertices)?;
        memory::push(&mut vertices, vertex)?;
    }

    if !reader.require(Corners)?.has_fillers() {
        let fillers = all.len() - vertices.len();
        source.leave_out(format_args!("{fillers} Corners with the index 0"))?;
    }
    Ok(Rows::of_values(vertices, 1))
}

/// Under `BezierBasis` the vertices of curved elements are control points, and the model's nodes
/// lie on the elements.
pub(super) fn move_control_points(inventory: &mut Inventory, source: &mut Source) -> Result<()> {
    let Some(flag) = inventory.take_rows(BezierBasis) else { return Ok(()) };

    // Metris writes the keyword without its line.
    if flag.to_vec::<i64>()? == [0] {
        return Ok(());
    }

    let dimension = source.dimension();
    let (controls, references) = source.points.with_references::<f64>()?;
    let mut coordinates = memory::copied(&controls)?;

    for block in source.blocks.iter().filter(|block| block.cell_type.order() > 1) {
        let weights = bezier_weights(block.cell_type);
        let corners = block.cell_type.shape().corners();

        block.nodes().for_each_chunk(|_, rows: &[i64]| {
            for element in rows.chunks(weights.len()) {
                for (&node, weights) in element.iter().zip(&weights).skip(corners) {
                    for axis in 0..dimension {
                        let control = |point: i64| controls[point as usize * dimension + axis];
                        let terms = element
                            .iter()
                            .zip(weights)
                            .map(|(&point, weight)| weight * control(point));
                        coordinates[node as usize * dimension + axis] = terms.sum();
                    }
                }
            }
            Ok(())
        })?;
    }

    source.points = Rows::of_values(coordinates, dimension).beside(Rows::of_values(references, 1));
    Ok(())
}

/// For each node, the weight of each control point in its position.
fn bezier_weights(cell_type: CellType) -> Vec<Vec<f64>> {
    let lattice = cell_type.lattice();
    let weight =
        |control, node| nodes::bezier_weight(cell_type.shape(), cell_type.order(), control, node);

    lattice
        .iter()
        .map(|&node| lattice.iter().map(|&control| weight(control, node)).collect())
        .collect()
}
