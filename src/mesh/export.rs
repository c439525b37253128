//! What the mappings from the neutral mesh share. They take keywords out of it, and whatever they
//! leave is named as lost.

use std::collections::{BTreeMap, BTreeSet};

use super::import::Values;
use super::order;
use crate::error::{Error, Result};
use crate::gmf::Keyword::{self, *};
use crate::gmf::{Field, Reader, Table, node_order};
use crate::memory;
use crate::msh::lattice;
use crate::rows::Number;
use crate::{Loss, Shape};

pub(super) struct Export<'a> {
    pub(super) mesh: &'a Reader,
    losses: Vec<Loss>,
    taken: BTreeSet<Keyword>,
    /// The rows of `ReferenceStrings` that are yet to be taken, by keyword and reference.
    names: BTreeMap<(i64, i64), String>,
    progress: &'a dyn Fn(f64),
}

/// The dimension of a keyword's rows, if they are cells.
fn cell_dimension(keyword: Keyword) -> Option<usize> {
    match keyword {
        Quadrilaterals6 | Polygons | BoundaryPolygonHeaders => Some(2),
        Prisms9 | Hexahedra12 | Polyhedra | PolyhedraHeaders => Some(3),
        _ => keyword.element().map(|(shape, _)| shape.dimension()),
    }
}

impl<'a> Export<'a> {
    pub(super) fn new(mesh: &'a Reader, progress: &'a dyn Fn(f64)) -> Result<Self> {
        let rows = if mesh.count(ReferenceStrings) > 0 {
            mesh.strings(ReferenceStrings)?
        } else {
            Vec::new()
        };
        Ok(Self {
            mesh,
            losses: mesh.skipped().iter().map(Loss::attributes).collect(),
            taken: [ReferenceStrings, FloatingPointPrecision, End].into(),
            names: memory::collect_tree(
                rows.iter().map(|row| ((row.integers[0], row.integers[1]), row.text())),
            )?,
            progress,
        })
    }

    pub(super) fn lose(&mut self, there_are: bool, what: &str) {
        self.losses.extend(there_are.then(|| Loss::attributes(what)));
    }

    /// As [`Export::lose`], for what a mesh may have any number of.
    pub(super) fn lose_another(&mut self, what: &str) -> Result<()> {
        memory::push(&mut self.losses, Loss::attributes(what))
    }

    /// The keywords that have rows, in the mesh's order.
    pub(super) fn keywords(&self) -> impl Iterator<Item = Keyword> + use<'a> {
        let headers = self.mesh.sections().iter().map(|section| section.header());
        headers.filter(|header| header.rows > 0).map(|header| header.keyword)
    }

    /// The highest dimension of any cell; 0 if there are none.
    pub(super) fn cell_dimension(&self) -> usize {
        self.keywords().filter_map(cell_dimension).max().unwrap_or(0)
    }

    /// Counts a keyword as written, and returns whether it has rows.
    pub(super) fn mark(&mut self, keyword: Keyword) -> bool {
        self.taken.insert(keyword);
        let rows = |keyword| self.mesh.count(keyword) as f64;
        let done: f64 = self.taken.iter().copied().map(rows).sum();
        (self.progress)(done / self.keywords().map(rows).sum::<f64>().max(done + 1.0));
        self.mesh.count(keyword) > 0
    }

    /// A keyword's rows; none if it is absent.
    pub(super) fn take<T: Number>(&mut self, keyword: Keyword) -> Result<Table<T>> {
        if !self.mark(keyword) {
            return Ok(Table::default());
        }
        self.mesh.table(keyword)
    }

    /// Fails unless the indices, `width` to a row of `keyword`, name rows of `target`.
    pub(super) fn check<T: Number + Into<i64>>(
        &self,
        (keyword, first): (Keyword, u64),
        (indices, width): (&[T], usize),
        target: Keyword,
    ) -> Result<()> {
        let count = self.mesh.count(target);
        let is_outside = |&index: &T| (index.into() as u64).wrapping_sub(1) >= count;
        let Some(at) = indices.iter().position(is_outside) else { return Ok(()) };
        let error = Error::damaged(format_args!(
            "index {:?} is not among the {count} {target}",
            indices[at]
        ));
        let header = self.mesh.require(keyword)?.header();
        Err(header.in_row(first + (at / width) as u64, error).in_file(self.mesh.path()))
    }

    /// An element keyword's rows, checked, with the nodes in Gmsh's order.
    pub(super) fn elements<T: Number + Into<i64>>(&mut self, keyword: Keyword) -> Result<Table<T>> {
        let (mut table, order) = (self.take::<T>(keyword)?, self.node_order(keyword)?);
        self.check((keyword, 0), (&table.values, table.width), Vertices)?;
        reorder(&mut table.values, &order, 1);
        Ok(table)
    }

    /// For each of Gmsh's nodes, its place in a row of an element keyword.
    pub(super) fn node_order(&mut self, keyword: Keyword) -> Result<Vec<usize>> {
        let Some(((shape, order), ordering)) = keyword.element().zip(keyword.ordering()) else {
            return Ok(Vec::new());
        };
        let (gmsh, stated) = (lattice(shape, order as i32), self.take::<i32>(ordering)?);
        if stated.values.is_empty() {
            return Ok(order::places(&gmsh, &order::in_gmf(shape, order)));
        }
        let wanted = order::indices(shape, order, &gmsh);
        let places = node_order(&stated.values, &wanted, stated.width).ok();
        places.filter(|_| stated.values.len() == wanted.len()).ok_or_else(|| {
            let message = format!("{ordering} does not list each of the {} nodes once", gmsh.len());
            Error::damaged(message).in_file(self.mesh.path())
        })
    }

    /// The names of a keyword's references, or of a solution's fields.
    pub(super) fn names(&mut self, keyword: Keyword) -> Result<BTreeMap<i64, String>> {
        let all = (keyword as i64, i64::MIN)..=(keyword as i64, i64::MAX);
        memory::collect_tree(
            self.names.extract_if(all, |_, _| true).map(|(key, name)| (key.1, name)),
        )
    }

    /// A solution's fields, each with its values at every place.
    pub(super) fn fields(&mut self, keyword: Keyword) -> Result<Vec<(Field, Values)>> {
        let (table, mut names) = (self.take::<f64>(keyword)?, self.names(keyword)?);
        let Some(section) = self.mesh.section(keyword) else { return Ok(Vec::new()) };
        let (kinds, dimension, mut start) = (&section.header().fields, self.mesh.dimension(), 0);
        // A name made here holds no keyword, which libMeshb would take for one in a text file.
        let place = match keyword {
            SolAtVertices => "vertex",
            _ if keyword.is_high_order_solution() => "element node",
            _ => "element",
        };
        let all: usize = kinds.iter().map(|kind| kind.width(dimension)).sum();
        let field = |(number, &kind): (i64, &Field)| {
            let width = kind.width(dimension);
            let values = table.values.chunks(all).flat_map(|place| &place[start..][..width]);
            let values =
                memory::collect_counted(table.values.len() / all * width, values.copied())?;
            let name = names.remove(&number).unwrap_or_else(|| format!("{place} field {number}"));
            start += width;
            Ok((kind, Values { name, width, values }))
        };
        memory::collect_results((1..).zip(kinds).map(field))
    }

    /// The vertices. Under `BezierBasis`, control points are moved onto their elements.
    pub(super) fn vertices(&mut self) -> Result<Table<f64>> {
        let mut vertices = self.take::<f64>(Vertices)?;
        if !self.take::<i64>(BezierBasis)?.values.iter().any(|&flag| flag != 0) {
            return Ok(vertices);
        }
        let (controls, width, taken) =
            (memory::copied(&vertices.values)?, vertices.width, self.taken.clone());
        let elements = self.keywords().filter_map(|keyword| Some((keyword, keyword.element()?)));
        for (keyword, (shape, order)) in elements.filter(|(_, (_, order))| *order > 1) {
            let (points, elements) = (lattice(shape, order as i32), self.elements::<i64>(keyword)?);
            for (node, &point) in points.iter().enumerate().skip(Shape::corners(shape)) {
                let weight = |&control| order::bezier_weight(shape, order, control, point);
                let weights: Vec<f64> = points.iter().map(weight).collect();
                for element in elements.values.chunks(points.len()) {
                    let place = |vertex: i64, axis: usize| (vertex as usize - 1) * width + axis;
                    for axis in 0..width {
                        let terms = element.iter().zip(&weights);
                        vertices.values[place(element[node], axis)] = terms
                            .map(|(&vertex, weight)| weight * controls[place(vertex, axis)])
                            .sum();
                    }
                }
            }
        }
        self.taken = taken;
        Ok(vertices)
    }

    /// Everything that was left. Cells below `dimension` only bound those that were written.
    pub(super) fn finish(mut self, dimension: usize) -> Vec<Loss> {
        for keyword in self.keywords().filter(|keyword| !self.taken.contains(keyword)) {
            let what = match keyword.has_count() {
                true => format!("{} {keyword}", self.mesh.count(keyword)),
                false => keyword.to_string(),
            };
            // A file of nothing but solutions would be written empty.
            let is_all = keyword.is_solution() && self.mesh.count(Vertices) == 0;
            let is_cells = is_all || cell_dimension(keyword).is_some_and(|own| own >= dimension);
            self.losses.push(if is_cells { Loss::cells(what) } else { Loss::attributes(what) });
        }
        self.lose(!self.names.is_empty(), &format!("{} of the ReferenceStrings", self.names.len()));
        self.losses
    }
}

/// Gives each row's `order.len()` groups of `width` values another order.
pub(super) fn reorder<T: Copy>(values: &mut [T], order: &[usize], width: usize) {
    let mut before = Vec::new();
    for row in values.chunks_mut((order.len() * width).max(1)).take_while(|_| !order.is_sorted()) {
        row.clone_into(&mut before);
        for (group, &place) in row.chunks_mut(width).zip(order) {
            group.copy_from_slice(&before[place * width..][..width]);
        }
    }
}
