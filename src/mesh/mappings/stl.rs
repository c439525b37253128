//! Between STL and the neutral mesh. Each solid of a text file is a group.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::io::Output;
use crate::mesh::boundary;
use crate::mesh::capacity::{Capacity, References, Steps};
use crate::mesh::info::{Bounds, Record};
use crate::mesh::mapping::{Head, Job, Mapping, Request, Sign, Target, Written};
use crate::mesh::model::{Block, CellType, Group, Rows, Source};
use crate::rows::ColumnsMut;
use crate::stl::{Solid, Surface, Writer, looks_like_stl, stored_name};
use crate::{Blemish, Encoding, Shape, memory};

pub(in crate::mesh) const TARGET: Target = Target { steps: Steps::NoFields, capacity, write };

const TRIANGLE: CellType = CellType::linear(Shape::Triangle);

/// The triangles that are converted at a time.
const CHUNK_ROWS: usize = 1 << 15;

pub(in crate::mesh) fn recognise(head: &Head<'_>) -> Result<Sign> {
    Ok(Sign::certain_if(looks_like_stl(head.file)?))
}

impl Mapping for Surface {
    fn encoding(&self) -> Encoding {
        self.encoding()
    }

    fn check(&self, _progress: &dyn Fn(f64)) -> Vec<Error> {
        self.check()
    }

    fn blemishes(&self) -> &[Blemish] {
        self.blemishes()
    }

    fn into_source(self, _request: &Request<'_>) -> Result<Source> {
        let surface = Arc::new(self);

        let mut source = Source::new(surface.path(), points(&surface));
        source.add_block(triangles(&surface));

        for (number, solid) in (1..).zip(surface.solids()) {
            if !solid.name.is_empty() {
                memory::push(&mut source.groups, Group::new(2, number, &solid.name))?;
            }
        }

        if surface.has_attributes() {
            source.leave_out("the colours or other attributes of the facets")?;
        }
        Ok(source)
    }

    /// The two encodings hold different things, so a change between them is a conversion.
    fn can_copy(&self, job: &Job<'_>) -> bool {
        job.encoding == self.encoding() && !job.options.flat && job.options.reorder.is_none()
    }

    fn copy(self, _job: &Job<'_>, mut output: Output) -> Result<Written> {
        self.copy_to(&mut output)?;
        Ok(Written::whole(output))
    }

    fn describe(&self) -> Result<Record> {
        let mut bounds = Bounds::default();
        for vertex in self.vertices() {
            bounds.add(vertex);
        }

        let solids = self
            .solids()
            .iter()
            .map(|solid| Record::named(solid.name.as_str()).with("count", solid.triangles.len()));

        Ok(Record::default()
            .with("title", self.title())
            .with("bounding_box", bounds)
            .with("vertices", self.vertices().len())
            .with("triangles", self.triangles().len())
            .with_list("solids", solids))
    }
}

fn points(surface: &Arc<Surface>) -> Rows {
    let count = surface.vertices().len() as u64;
    let surface = Arc::clone(surface);

    let coordinates = Rows::new(count, 3, move |first, mut target| {
        let vertices = &surface.vertices()[first as usize..][..target.rows()];
        target.fill(vertices.as_flattened())
    });
    coordinates.beside(Rows::zeros(count, 1))
}

fn triangles(surface: &Arc<Surface>) -> Block {
    let count = surface.triangles().len() as u64;
    let surface = Arc::clone(surface);

    Block::new(TRIANGLE, count, move |first, base, target: ColumnsMut<'_>| {
        for (start, mut chunk) in target.chunks(CHUNK_ROWS) {
            let start = first as usize + start;

            let rows = (start..start + chunk.rows()).map(|triangle| {
                let [a, b, c] =
                    surface.triangles()[triangle].map(|vertex| base + i64::from(vertex));
                [a, b, c, reference_of(surface.solids(), triangle)]
            });
            chunk.fill(memory::collect(rows)?.as_flattened())?;
        }
        Ok(())
    })
}

/// Solids count from 1. A lone one without a name, as in any binary file, is no group.
fn reference_of(solids: &[Solid], triangle: usize) -> i64 {
    match solids {
        [only] if only.name.is_empty() => 0,
        _ => 1 + solids.partition_point(|solid| solid.triangles.end <= triangle) as i64,
    }
}

fn capacity(source: &mut Source, job: &Job<'_>) -> Result<Capacity> {
    let has_faces =
        |source: &Source| !source.cell_types(|cell_type| cell_type.dimension() == 2).is_empty();
    if !has_faces(source) {
        boundary::add_boundary(source)?;
    }

    let is_text = job.encoding == Encoding::Text;
    let is_split = |cell_type: CellType| {
        matches!(cell_type.shape(), Shape::Triangle | Shape::Quadrilateral) && cell_type != TRIANGLE
    };

    // Gmsh refuses a solid without facets, so a group must have cells.
    Ok(Capacity {
        has_short_reals: !is_text,
        cells: vec![TRIANGLE],
        cells_as_triangles: source.cell_types(is_split),
        essential_dimensions: if has_faces(source) { 2..3 } else { 1..4 },
        references: if is_text { References::Ordinal } else { References::None },
        named_dimensions: if is_text { 2..3 } else { 0..0 },
        group_name: Some(|name| stored_name(name).into_owned()),
        ..Capacity::default()
    })
}

fn write(source: Source, job: &Job<'_>, output: Output) -> Result<Written> {
    let points = source.points_in_space()?;
    let solids = solids(&source, &points)?;

    let names = source.groups.iter().filter(|group| !group.name.is_empty());
    let names = memory::collect_tree(names.map(|group| (group.number, group.name.clone())))?;

    let mut writer = Writer::start(output, job.encoding)?;
    for (place, (&reference, triangles)) in (1..).zip(&solids) {
        (job.progress)((place - 1) as f64 / solids.len() as f64);

        // A reference that the solid's place would not give back is kept as its name.
        let read_back = if solids.len() == 1 { 0 } else { place };
        let unnamed = if reference == read_back { String::new() } else { reference.to_string() };
        writer.begin_solid(names.get(&reference).unwrap_or(&unnamed))?;

        for chunk in triangles.chunks(CHUNK_ROWS) {
            let corners = chunk.iter().map(|triangle| triangle.map(|point| points[point]));
            writer.append(&memory::collect(corners)?)?;
        }
    }
    Ok(Written::whole(writer.into_output()?))
}

/// The triangles of each reference.
fn solids(source: &Source, points: &[[f64; 3]]) -> Result<BTreeMap<i64, Vec<[usize; 3]>>> {
    let mut solids = BTreeMap::<i64, Vec<[usize; 3]>>::new();

    for block in &source.blocks {
        boundary::for_each_outline(block, |outline, reference| {
            let triangles = memory::tree_entry(&mut solids, reference)?.or_default();
            let parts = boundary::triangles_of(outline, |point| points[point as usize]);

            memory::extend(triangles, parts.map(|triangle| triangle.map(|point| point as usize)))
        })?;
    }
    Ok(solids)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_empty_solid_keeps_its_number() {
        let solids = [0..2, 2..2, 2..3].map(|triangles| Solid { name: String::new(), triangles });

        assert_eq!([0, 1, 2].map(|triangle| reference_of(&solids, triangle)), [1, 1, 3]);
        assert_eq!(reference_of(&solids[..1], 0), 0);
    }
}
