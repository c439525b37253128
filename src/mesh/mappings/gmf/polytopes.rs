//! GMF's polygons and polyhedra, in both directions.
//!
//! Each kind of list takes two keywords. A row of the first has a list's start among the rows of
//! the second, and a reference. A polyhedron is a list of inner polygons.

use std::ops::Range;

use super::inventory::{Indices, Inventory};
use crate::error::{Error, Result};
use crate::gmf::Keyword::{self, *};
use crate::gmf::Provider;
use crate::mesh::model::{Block, CellType, Polytopes, Source};
use crate::{Shape, memory};

#[derive(Clone, Copy)]
struct ListKeywords {
    headers: Keyword,
    entries: Keyword,
    /// The keyword whose rows the entries name.
    target: Keyword,
}

const POLYGONS: ListKeywords = ListKeywords {
    headers: BoundaryPolygonHeaders,
    entries: BoundaryPolygonVertices,
    target: Vertices,
};
const FACES: ListKeywords =
    ListKeywords { headers: InnerPolygonHeaders, entries: InnerPolygonVertices, target: Vertices };
const POLYHEDRA: ListKeywords = ListKeywords {
    headers: PolyhedraHeaders,
    entries: PolyhedraFaces,
    target: InnerPolygonHeaders,
};

/// The lists of one kind, as a file has them but counted from 0.
#[derive(Default)]
struct Lists {
    starts: Vec<usize>,
    references: Vec<i64>,
    entries: Vec<i64>,
}

impl Lists {
    fn take(inventory: &mut Inventory, keywords: ListKeywords) -> Result<Self> {
        let ListKeywords { headers, entries, target } = keywords;

        let mut values = inventory.take_values::<i64>(entries)?;
        if entries == PolyhedraFaces {
            // Some programs give a face seen from behind a sign, and others do not.
            values.iter_mut().for_each(|face| *face = face.saturating_abs());
        }
        Indices { keyword: entries, first_row: 0, width: 1, values: &values }
            .check(&inventory.reader, target)?;
        values.iter_mut().for_each(|index| *index -= 1);

        let rows = inventory.take_values::<i64>(headers)?;
        let starts = memory::collect(rows.chunks(2).map(|row| row[0].wrapping_sub(1) as usize))?;
        let references = memory::collect(rows.chunks(2).map(|row| row[1]))?;

        let spans_all = starts.first().map_or(values.is_empty(), |&first| first == 0)
            && starts.last().is_none_or(|&last| last <= values.len());
        if !spans_all || !starts.is_sorted() {
            return Err(Error::damaged(format_args!(
                "{headers} does not run through {entries} in order"
            )));
        }
        Ok(Self { starts, references, entries: values })
    }

    fn span(&self, list: usize) -> Range<usize> {
        self.starts[list]..self.starts.get(list + 1).copied().unwrap_or(self.entries.len())
    }

    fn get(&self, list: usize) -> &[i64] {
        &self.entries[self.span(list)]
    }

    fn push(&mut self, list: impl IntoIterator<Item = i64>, reference: i64) -> Result<()> {
        memory::push(&mut self.starts, self.entries.len())?;
        memory::push(&mut self.references, reference)?;
        memory::extend(&mut self.entries, list)
    }

    fn provide(mut self, keywords: ListKeywords, provider: &mut Provider) -> Result<()> {
        let rows = self.starts.iter().zip(&self.references);
        let rows = rows.flat_map(|(&start, &reference)| [start as i64 + 1, reference]);
        provider.add_rows(keywords.headers, memory::collect_counted(2 * self.starts.len(), rows)?);

        self.entries.iter_mut().for_each(|index| *index += 1);
        provider.add_rows(keywords.entries, self.entries);
        Ok(())
    }
}

pub(super) fn add_polygons(inventory: &mut Inventory, source: &mut Source) -> Result<()> {
    if inventory.reader.count(POLYGONS.headers) == 0 {
        return Ok(());
    }
    let lists = Lists::take(inventory, POLYGONS)?;

    let mut polygons = Polytopes::default();
    for polygon in 0..lists.starts.len() {
        polygons.push([lists.get(polygon).iter().copied()])?;
    }

    source.add_block(Block::of_polytopes(
        CellType::linear(Shape::Polygon),
        polygons,
        lists.references,
    ));
    Ok(())
}

pub(super) fn add_polyhedra(inventory: &mut Inventory, source: &mut Source) -> Result<()> {
    if inventory.reader.count(POLYHEDRA.headers) == 0 {
        return Ok(());
    }
    let faces = Lists::take(inventory, FACES)?;
    let cells = Lists::take(inventory, POLYHEDRA)?;

    let mut is_used = memory::filled(false, faces.starts.len())?;
    for &face in &cells.entries {
        is_used[face as usize] = true;
    }
    let unused = is_used.iter().filter(|&&is_used| !is_used).count();
    if unused > 0 {
        source.leave_out(format_args!("{unused} inner polygons that no polyhedron has"))?;
    }

    let mut polyhedra = Polytopes::default();
    for cell in 0..cells.starts.len() {
        let own = cells.get(cell).iter().map(|&face| memory::copied(faces.get(face as usize)));
        polyhedra.push_aligned(memory::collect_results(own)?)?;
    }

    source.add_block(Block::of_polytopes(
        CellType::linear(Shape::Polyhedron),
        polyhedra,
        cells.references,
    ));
    if faces.references.iter().any(|&reference| reference != 0) {
        source.leave_out(format_args!("the references of {}", FACES.headers))?;
    }
    Ok(())
}

/// Gives a block of polygons or polyhedra its keywords. Each polyhedron gets faces of its own.
pub(super) fn provide(block: &Block, provider: &mut Provider) -> Result<()> {
    let references = block.references().to_vec::<i64>()?;
    let is_polygon = block.cell_type.shape() == Shape::Polygon;

    let mut faces = Lists::default();
    let mut cells = Lists::default();
    for (cell, &reference) in references.iter().enumerate() {
        let first_face = faces.starts.len() as i64;
        for face in block.polytopes.faces(cell) {
            faces.push(face.iter().copied(), if is_polygon { reference } else { 0 })?;
        }
        cells.push(first_face..faces.starts.len() as i64, reference)?;
    }

    if is_polygon {
        return faces.provide(POLYGONS, provider);
    }
    faces.provide(FACES, provider)?;
    cells.provide(POLYHEDRA, provider)
}
