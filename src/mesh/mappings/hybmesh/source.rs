//! From HybMesh to the neutral mesh: one grid, contour or surface, with its cells recognised.
//!
//! HybMesh lists all edges and faces, and gives a cell only by those. The mesh gets the cells, and
//! the sides that are on the boundary or have a type.

use std::collections::BTreeMap;
use std::path::Path;

use super::names::{REFERENCE, is_derived, is_grid};
use crate::error::{Error, Result};
use crate::hybmesh::{Array, Document, Kind, Lists, Object, Support, Table, Values, recognise};
use crate::mesh::model::{
    Block, CellType, FieldKind, FieldSource, Group, Location, Part, Polytopes, Rows, Source,
    StepSource,
};
use crate::mesh::options::Options;
use crate::{Loss, Shape, memory};

/// What a side has where there is no cell.
const OUTSIDE: i32 = -1;

pub(super) fn source(document: &Document, options: &Options) -> Result<Source> {
    let mut objects = document.try_objects()?;
    if objects.is_empty() {
        return Err(Error::unsupported("the file holds no grid, contour or surface"));
    }

    let chosen = chosen(document, &objects, options)?;
    let object = objects.remove(chosen.or_else(|| objects.iter().position(is_grid)).unwrap_or(0));

    let mut source = of_object(&object, document.path())?;
    if chosen.is_none() && !objects.is_empty() {
        source.beyond_model.insert(0, loss_of_others(&object, &objects));
    }

    add_flows(document, &object, &mut source)?;
    Ok(source)
}

pub(super) fn of_object(object: &Object, path: &Path) -> Result<Source> {
    let coordinates = object.table(Table::Coordinates)?.to_vec::<f64>()?;
    let points = Rows::of_values(coordinates, object.kind().dimension())
        .beside(Rows::of_values(references(object, Support::Vertices)?, 1));
    let mut source = Source::new(path, points);

    let sides = object.side_vertices()?;
    let mut cells = Gathered::default();
    cells.add_sides(object, &sides)?;
    cells.add_cells(object, &sides)?;

    add_fields(object, &cells, &mut source)?;
    cells.into_blocks(&mut source);
    Ok(source)
}

/// The place of the object that the options choose, if they do.
pub(super) fn chosen(
    document: &Document,
    objects: &[Object],
    options: &Options,
) -> Result<Option<usize>> {
    let names = memory::collect(objects.iter().map(|object| object.name().to_owned()))?;
    options.chosen(&names, document.path())
}

/// Contours beside a grid only helped to make it. Another grid is a mesh in its own right.
fn loss_of_others(taken: &Object, others: &[Object]) -> Loss {
    const MOST_NAMED: usize = 20;

    let names: Vec<&str> = others.iter().map(Object::name).take(MOST_NAMED).collect();
    let what = format!("the objects {names:?}, which MESHPORT_OBJECT or --object can choose");

    let has_peers = others.iter().any(|other| is_grid(other) == is_grid(taken));
    if has_peers { Loss::cells(what) } else { Loss::attributes(what) }
}

fn references(object: &Object, wanted: Support) -> Result<Vec<i32>> {
    let found = object
        .fields()
        .find(|&(support, name, array)| support == wanted && is_reference(support, name, array));

    match found {
        Some((_, _, array)) => array.to_vec(),
        None => memory::zeroed(object.count(wanted)),
    }
}

fn is_reference(support: Support, name: &str, array: &Array) -> bool {
    matches!(support, Support::Vertices | Support::Cells)
        && name == REFERENCE
        && array.width() == Some(1)
        && matches!(array.values(), Values::Integers(_))
}

/// The cells of one shape.
#[derive(Default)]
struct OfShape {
    nodes: Vec<i64>,
    polytopes: Polytopes,
    references: Vec<i64>,
    /// The number of each among the object's cells or sides.
    origins: Vec<usize>,
}

#[derive(Default)]
struct Gathered(BTreeMap<Shape, OfShape>);

impl Gathered {
    /// Starts a cell, whose nodes or faces the caller adds.
    fn start(&mut self, shape: Shape, reference: i32, origin: usize) -> Result<&mut OfShape> {
        let cells = self.0.entry(shape).or_default();
        memory::push(&mut cells.references, reference.into())?;
        memory::push(&mut cells.origins, origin)?;
        Ok(cells)
    }

    fn add(
        &mut self,
        shape: Shape,
        vertices: impl Iterator<Item = i64>,
        reference: i32,
        origin: usize,
    ) -> Result<()> {
        let cells = self.start(shape, reference, origin)?;

        if shape == Shape::Polygon {
            cells.polytopes.push([vertices])
        } else {
            memory::extend(&mut cells.nodes, vertices)
        }
    }

    /// Adds the sides on the boundary, facing out, and those inside that have a type.
    fn add_sides(&mut self, object: &Object, sides: &Lists) -> Result<()> {
        let neighbours = if is_grid(object) {
            object.table(Table::Neighbours)?.to_vec::<i32>()?
        } else {
            memory::filled(OUTSIDE, 2 * sides.len())?
        };
        let types = object.boundary_types()?;

        for (index, side) in sides.iter().enumerate() {
            let left = neighbours[2 * index];
            let right = neighbours[2 * index + 1];
            if types[index] == 0 && left != OUTSIDE && right != OUTSIDE {
                continue;
            }

            let is_edge = object.kind().sides() == Support::Edges;
            let shape = if is_edge { Shape::Line } else { Shape::of_face(side.len()) };

            // A side faces away from its left cell.
            let is_reversed = left == OUTSIDE && right != OUTSIDE;
            self.add(shape, facing(side, is_reversed), types[index], index)?;
        }
        Ok(())
    }

    fn add_cells(&mut self, object: &Object, faces: &Lists) -> Result<()> {
        let cells = match object.kind() {
            Kind::Grid2 => object.cell_vertices()?,
            Kind::Grid3 => object.cell_sides()?,
            Kind::Contour | Kind::Surface => return Ok(()),
        };
        let references = references(object, Support::Cells)?;

        for (index, (cell, reference)) in cells.iter().zip(references).enumerate() {
            if object.kind() == Kind::Grid2 {
                self.add(Shape::of_face(cell.len()), facing(cell, false), reference, index)?;
            } else if let Some((shape, corners)) = recognise(cell, faces) {
                self.add(shape, facing(&corners, false), reference, index)?;
            } else {
                // A cell names a face that looks into it by the complement of its number.
                let outward =
                    cell.iter().map(|&side| facing(&faces[side.max(!side) as usize], side < 0));
                self.start(Shape::Polyhedron, reference, index)?.polytopes.push(outward)?;
            }
        }
        Ok(())
    }

    fn into_blocks(self, source: &mut Source) {
        for (shape, OfShape { nodes, polytopes, references, .. }) in self.0 {
            let cell_type = CellType::linear(shape);

            source.add_block(if cell_type.is_polytope() {
                Block::of_polytopes(cell_type, polytopes, references)
            } else {
                Block::of_values(cell_type, nodes, references)
            });
        }
    }
}

fn facing(vertices: &[i32], is_reversed: bool) -> impl ExactSizeIterator<Item = i64> {
    let count = vertices.len();
    (0..count).map(move |at| vertices[if is_reversed { count - 1 - at } else { at }].into())
}

/// The fields on vertices, and on the object's entities of the highest dimension.
fn add_fields(object: &Object, cells: &Gathered, source: &mut Source) -> Result<()> {
    let dimension = object.kind().dimension();
    let (top, top_dimension) = if is_grid(object) {
        (Support::Cells, dimension)
    } else {
        (object.kind().sides(), dimension - 1)
    };

    // The supports whose references or boundary types the mesh has. Those are the first such field.
    let mut marked = Vec::new();

    for (support, name, array) in object.fields() {
        if is_derived(name) && support != Support::Vertices {
            continue;
        }

        let is_types = object.kind().is_boundary_types(support, name);
        if (is_types || is_reference(support, name, array)) && !marked.contains(&support) {
            marked.push(support);
            continue;
        }

        let has_place = support == Support::Vertices || support == top;
        let Some(width) = array.width().filter(|&width| width > 0 && has_place) else {
            source.leave_out(format_args!("the field {name:?} of {}", support.name()))?;
            continue;
        };

        let values = array.to_vec::<f64>()?;
        let (location, parts) = if support == Support::Vertices {
            (Location::Points, vec![Part { cell_type: None, rows: Rows::of_values(values, width) }])
        } else {
            (Location::Cells, parts_by_shape(&values, width, cells, top_dimension)?)
        };

        let field = FieldSource {
            name: name.to_owned(),
            location,
            kind: FieldKind::for_width(width, dimension),
            is_kind_guessed: true,
            steps: vec![StepSource::of_parts(0, 0.0, parts)],
        };
        memory::push(&mut source.fields, field)?;
    }
    Ok(())
}

fn parts_by_shape(
    values: &[f64],
    width: usize,
    cells: &Gathered,
    dimension: usize,
) -> Result<Vec<Part>> {
    let mut parts = Vec::new();

    for (&shape, OfShape { origins, .. }) in
        cells.0.iter().filter(|(shape, _)| shape.dimension() == dimension)
    {
        let picked = origins.iter().flat_map(|origin| &values[origin * width..][..width]);
        let picked = memory::collect_counted(origins.len() * width, picked.copied())?;

        parts.push(Part {
            cell_type: Some(CellType::linear(shape)),
            rows: Rows::of_values(picked, width),
        });
    }
    Ok(parts)
}

/// The names of the boundary types are those of the project that the object is part of.
fn add_flows(document: &Document, object: &Object, source: &mut Source) -> Result<()> {
    let dimension = object.kind().dimension() - 1;

    let flows = document.try_flows()?;

    // An object with a NaN in a field is not equal to itself, and is found by its name.
    let has_equal = flows.iter().any(|flow| flow.objects.contains(object));
    let is_same =
        |other: &Object| if has_equal { other == object } else { other.name() == object.name() };

    for flow in flows {
        if !flow.commands.is_empty() {
            source.leave_out(format_args!("{} commands", flow.commands.len()))?;
        }

        if flow.objects.iter().any(is_same) {
            let names = flow.boundary_names.into_iter();
            memory::extend(
                &mut source.groups,
                names.map(|(number, name)| Group::new(dimension, number.into(), name)),
            )?;
        }
    }
    Ok(())
}
