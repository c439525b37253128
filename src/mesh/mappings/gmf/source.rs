//! From GMF to the neutral mesh. Vertices, elements and solutions stay in the file until they are
//! asked for.

use std::sync::Arc;

use super::inventory::Inventory;
use super::{cells, polytopes, solutions};
use crate::error::Result;
use crate::gmf::Keyword::{self, *};
use crate::gmf::Reader;
use crate::memory;
use crate::mesh::model::{Group, Rows, Source};

pub(in crate::mesh) fn source(reader: &Arc<Reader>) -> Result<Source> {
    take_all(reader).map_err(|error| error.in_file(reader.path()))
}

fn take_all(reader: &Arc<Reader>) -> Result<Source> {
    let mut inventory = Inventory::new(reader)?;

    let points = inventory.take_rows(Vertices).unwrap_or(Rows::zeros(0, reader.dimension() + 1));
    let mut source = Source::new(reader.path(), points);

    cells::add_corners(&mut inventory, &mut source)?;
    cells::add_elements(&mut inventory, &mut source)?;
    cells::move_control_points(&mut inventory, &mut source)?;
    polytopes::add_polygons(&mut inventory, &mut source)?;
    polytopes::add_polyhedra(&mut inventory, &mut source)?;

    add_groups(&mut inventory, &mut source)?;
    add_periodic(&mut inventory, &mut source)?;
    solutions::add_fields(&mut inventory, &mut source)?;

    inventory.note_the_rest(&mut source)?;
    Ok(source)
}

/// GMF names the references of each keyword apart. Those of one dimension are the same groups.
fn add_groups(inventory: &mut Inventory, source: &mut Source) -> Result<()> {
    let elements =
        Keyword::all().filter_map(|keyword| Some((keyword, keyword.element()?.0.dimension())));
    let others = [(Vertices, 0), (Corners, 0), (BoundaryPolygonHeaders, 2), (PolyhedraHeaders, 3)];

    for (keyword, dimension) in elements.chain(others) {
        let names = inventory.take_names(keyword)?.into_iter();
        memory::extend(
            &mut source.groups,
            names.map(|(number, name)| Group::new(dimension, number, name)),
        )?;
    }
    Ok(())
}

fn add_periodic(inventory: &mut Inventory, source: &mut Source) -> Result<()> {
    let vertices = inventory.take_values::<i64>(PeriodicVertices)?;
    let (pairs, _) = vertices.as_chunks::<2>();

    let points = 1..=source.points.count as i64;
    let known = pairs.iter().filter(|pair| pair.iter().all(|vertex| points.contains(vertex)));
    source.periodic = memory::collect(known.map(|pair| pair.map(|vertex| vertex - 1)))?;

    let strays = pairs.len() - source.periodic.len();
    if strays > 0 {
        source.leave_out(format_args!("{strays} PeriodicVertices that are no vertices"))?;
    }
    Ok(())
}
