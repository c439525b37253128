//! From HybMesh to the neutral mesh: one grid, contour or surface, with its cells recognised.

use std::collections::BTreeMap;

use super::Options;
use super::import::{Import, Imported, Values, nothing};
use crate::error::Result;
use crate::gmf::Keyword::{self, *};
use crate::hybmesh::{Document, Kind, Lists, Object, Support, Table, recognise};
use crate::memory;
use crate::{Loss, Shape};

/// The user field that holds the references of vertices and of cells.
pub(super) const REFERENCE: &str = "reference";

pub(super) fn import(document: &Document, options: &Options) -> Result<Imported> {
    let mut losses = Vec::new();
    let object = choose(document, options, &mut losses)?;
    let (kind, mut tables) = (object.kind(), Tables::default());
    let mut import = Import::new(document.path(), kind.dimension());
    import.losses = losses;
    let coordinates = object.table(Table::Coordinates)?.to_vec::<f64>()?;
    let points = coordinates.chunks(kind.dimension()).zip(references(&object, Support::Vertices)?);
    let rows =
        points.flat_map(|(point, reference)| point.iter().copied().chain([reference.into()]));
    let count = object.count(Support::Vertices);
    import.mesh.add_rows(Vertices, memory::collect_counted(coordinates.len() + count, rows)?);
    tables.origins.insert(Vertices, (Support::Vertices, memory::collect(0..count)?));
    let sides = match kind.sides() {
        Support::Edges => {
            let ends = object.table(Table::EdgeVertices)?.to_vec::<i32>()?;
            Lists::new(memory::collect((0..ends.len() + 1).step_by(2))?, ends)?
        }
        _ => object.face_vertices()?,
    };
    tables.add_sides(&object, &sides)?;
    tables.add_cells(&object, &sides)?;
    std::mem::take(&mut tables.rows)
        .into_iter()
        .for_each(|(keyword, rows)| import.mesh.add_rows(keyword, rows));
    add_fields(&object, &tables, &mut import)?;
    for flow in document.try_flows()? {
        if !flow.commands.is_empty() {
            import.lose_another(&format!("{} commands", flow.commands.len()))?;
        }
        let bounding = tables.origins.iter().filter(|(_, origin)| origin.0 == kind.sides());
        for (&keyword, _) in bounding.filter(|_| flow.objects.contains(&object)) {
            flow.boundary_names
                .iter()
                .try_for_each(|(&index, name)| import.name(keyword, index.into(), name))?;
        }
    }
    import.finish()
}

/// The chosen object, else the first grid, else the first object.
fn choose(document: &Document, options: &Options, losses: &mut Vec<Loss>) -> Result<Object> {
    let mut objects = document.try_objects()?;
    let names: Vec<String> =
        memory::collect(objects.iter().map(|object| object.name().to_owned()))?;
    if let Some(chosen) = options.chosen(&names, document.path())? {
        return Ok(objects.remove(chosen));
    }
    if objects.is_empty() {
        return Err(nothing(document.path(), "grid, contour or surface"));
    }
    let object = objects.remove(objects.iter().position(is_grid).unwrap_or(0));
    if !objects.is_empty() {
        let names: Vec<_> = objects.iter().map(Object::name).take(20).collect();
        let what = format!("the objects {names:?}, which MESHPORT_OBJECT or --object can choose");
        let has_peers = objects.iter().any(|other| is_grid(other) == is_grid(&object));
        losses.push(if has_peers { Loss::cells(what) } else { Loss::attributes(what) });
    }
    Ok(object)
}

pub(super) fn is_grid(object: &Object) -> bool {
    matches!(object.kind(), Kind::Grid2 | Kind::Grid3)
}

fn references(object: &Object, support: Support) -> Result<Vec<i32>> {
    let found = object.fields().find(|field| is_reference(field) && field.0 == support);
    found.map_or_else(|| memory::zeroed(object.count(support)), |(.., array)| array.to_vec())
}

fn is_reference((support, name, array): &(Support, &str, &crate::hybmesh::Array)) -> bool {
    let is_whole = matches!(array.values(), crate::hybmesh::Values::Integers(_));
    matches!(support, Support::Vertices | Support::Cells)
        && *name == REFERENCE
        && array.width() == Some(1)
        && is_whole
}

#[derive(Default)]
struct Tables {
    rows: BTreeMap<Keyword, Vec<i32>>,
    /// What the rows of each keyword were in the object, and their numbers there.
    origins: BTreeMap<Keyword, (Support, Vec<usize>)>,
}

impl Tables {
    /// Adds the header of a list, and then the list to `entries`.
    fn add_list(
        &mut self,
        [headers, entries]: [Keyword; 2],
        list: impl Iterator<Item = i32>,
        reference: i32,
    ) -> Result<()> {
        let all = self.rows.entry(entries).or_default();
        let start = all.len() as i32 + 1;
        memory::extend(all, list.map(|index| index + 1))?;
        memory::extend(self.rows.entry(headers).or_default(), [start, reference])
    }

    fn add(
        &mut self,
        shape: Shape,
        vertices: &[i32],
        reference: i32,
        origin: (Support, usize),
    ) -> Result<()> {
        let (keyword, vertices) = (Keyword::from_element(shape, 1), vertices.iter().copied());
        match keyword {
            Some(keyword) => {
                let rows = self.rows.entry(keyword).or_default();
                memory::reserve(rows, vertices.len() + 1)?;
                rows.extend(vertices.map(|vertex| vertex + 1));
                rows.push(reference);
            }
            None => self.add_list(
                [BoundaryPolygonHeaders, BoundaryPolygonVertices],
                vertices,
                reference,
            )?,
        }
        self.note(keyword.unwrap_or(BoundaryPolygonHeaders), origin)
    }

    fn note(&mut self, keyword: Keyword, (support, index): (Support, usize)) -> Result<()> {
        memory::push(&mut self.origins.entry(keyword).or_insert((support, Vec::new())).1, index)
    }

    /// Adds the sides on the boundary, facing out, and those inside that have a type.
    fn add_sides(&mut self, object: &Object, sides: &Lists) -> Result<()> {
        let neighbours = match is_grid(object) {
            true => object.table(Table::Neighbours)?.to_vec::<i32>()?,
            false => memory::filled(-1, 2 * sides.len())?,
        };
        let all = sides.iter().zip(neighbours.chunks(2)).zip(object.boundary_types()?);
        for (index, ((side, cells), reference)) in all.enumerate() {
            if reference != 0 || cells.contains(&-1) {
                let vertices = facing(side, cells[0] < 0 && cells[1] >= 0)?;
                self.add(flat_shape(side), &vertices, reference, (object.kind().sides(), index))?;
            }
        }
        Ok(())
    }

    fn add_cells(&mut self, object: &Object, faces: &Lists) -> Result<()> {
        let cells = match object.kind() {
            Kind::Grid2 => object.cell_vertices()?,
            Kind::Grid3 => object.cell_sides()?,
            _ => return Ok(()),
        };
        for (index, (cell, reference)) in
            cells.iter().zip(references(object, Support::Cells)?).enumerate()
        {
            let origin = (Support::Cells, index);
            if object.kind() == Kind::Grid2 {
                self.add(flat_shape(cell), cell, reference, origin)?;
            } else if let Some((shape, corners)) = recognise(cell, faces) {
                self.add(shape, &corners, reference, origin)?;
            } else {
                // GMF has no sign for a face, so each polyhedron gets its own, facing out.
                let first =
                    self.rows.get(&InnerPolygonHeaders).map_or(0, |rows| rows.len() as i32 / 2);
                for &side in cell {
                    let face = facing(&faces[side.max(!side) as usize], side < 0)?;
                    self.add_list(
                        [InnerPolygonHeaders, InnerPolygonVertices],
                        face.into_iter(),
                        0,
                    )?;
                }
                self.add_list(
                    [PolyhedraHeaders, PolyhedraFaces],
                    (first..).take(cell.len()),
                    reference,
                )?;
                self.note(PolyhedraHeaders, origin)?;
            }
        }
        Ok(())
    }
}

fn flat_shape(vertices: &[i32]) -> Shape {
    let shapes = [Shape::Line, Shape::Triangle, Shape::Quadrilateral];
    shapes.into_iter().find(|shape| shape.corners() == vertices.len()).unwrap_or(Shape::Polygon)
}

fn facing(vertices: &[i32], is_reversed: bool) -> Result<Vec<i32>> {
    if is_reversed {
        memory::collect(vertices.iter().rev().copied())
    } else {
        memory::copied(vertices)
    }
}

/// The solution that has a row for each row of a keyword.
pub(super) fn solution_of(keyword: Keyword) -> Option<Keyword> {
    Keyword::all()
        .find(|solution| !solution.is_high_order_solution() && solution.support() == Some(keyword))
}

/// Fields on vertices and on the highest entities become solutions. HybMesh's own, whose names
/// start with `__`, only restate the grid.
fn add_fields(object: &Object, tables: &Tables, import: &mut Import) -> Result<()> {
    let kept =
        [Support::Vertices, if is_grid(object) { Support::Cells } else { object.kind().sides() }];
    let mut fields = Vec::new();
    for (support, name, array) in
        object.fields().filter(|field| !field.1.starts_with("__") && !is_reference(field))
    {
        match array.width().filter(|_| kept.contains(&support)) {
            Some(width) => {
                memory::push(&mut fields, (support, name, width, array.to_vec::<f64>()?))?
            }
            None => import.lose_another(&format!("the field {name:?} of {}", support.name()))?,
        }
    }
    for (&keyword, (support, rows)) in &tables.origins {
        let picked =
            fields.iter().filter(|field| field.0 == *support).map(|&(_, name, width, ref all)| {
                let values = rows.iter().flat_map(|row| &all[row * width..][..width]).copied();
                let values = memory::collect_counted(rows.len() * width, values)?;
                Ok(Values { name: name.to_owned(), width, values })
            });
        solution_of(keyword).map_or(Ok(()), |solution| {
            import.add_solution(solution, memory::collect_results(picked)?)
        })?;
    }
    Ok(())
}
