//! Measuring each cell by itself: whether it is inverted or flat, its quality, and its groups' sizes.
//!
//! Threads measure the cells, and one adds the results up in their order, so that no sum depends on
//! the number of threads.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::report::{CellId, Flaw, GroupSize, Quality, Report};
use crate::error::Result;
use crate::io::parallel;
use crate::memory;
use crate::mesh::geometry::{Gauge, Measures, Soundness, Vector};
use crate::mesh::model::{Cells, Mesh};
use crate::mesh::topology::Cell;

/// A thread takes cells with about this many nodes at a time.
const JOB_NODES: usize = 1 << 12;

#[derive(Default)]
struct Measured {
    first: usize,
    cells: Vec<Measures>,
    buffer: Vec<Vector>,
}

/// A number of cells and their size.
type Total = (usize, f64);

#[derive(Default)]
struct Totals {
    /// By dimension and number.
    groups: BTreeMap<(Reverse<usize>, i64), Total>,
    /// Its mean is the sum until the end.
    quality: Option<Quality>,
}

pub(super) fn measure(mesh: &Mesh, report: &mut Report) -> Result<()> {
    let top = mesh.cell_dimension();
    let mut totals = Totals::default();

    for all in mesh.cells.iter().filter(|all| all.cell_type.dimension() > 0 && !all.is_empty()) {
        let gauge = Gauge::of(all.cell_type)?;
        let step = (JOB_NODES / all.cell_type.nodes().max(4)).max(1);

        parallel::in_order(
            (0..all.len()).step_by(step),
            |measured: &mut Measured, first| {
                measured.first = first;
                measured.cells.clear();

                let rows = first..all.len().min(first + step);
                preload_points(mesh, Cell::among(all, rows.clone()));

                for cell in Cell::among(all, rows) {
                    let measures = gauge.measure(mesh, cell, &mut measured.buffer)?;
                    memory::push(&mut measured.cells, measures)?;
                }
                Ok(())
            },
            |measured| {
                note_flaws(all, measured, report)?;
                if all.cell_type.dimension() == top {
                    totals.add_quality(all, measured);
                }
                totals.add_sizes(all, measured)
            },
        )?;
    }
    totals.finish(mesh, report)
}

/// Brings the cells' points into the cache, with their misses overlapped.
fn preload_points<'a>(mesh: &Mesh, cells: impl Iterator<Item = Cell<'a>>) {
    let ends = |&node: &i64| {
        let [x, _, z] = mesh.point(node);
        x.to_bits() ^ z.to_bits()
    };
    std::hint::black_box(cells.flat_map(Cell::nodes).map(ends).fold(0, u64::wrapping_add));
}

fn note_flaws(all: &Cells, measured: &Measured, report: &mut Report) -> Result<()> {
    for (index, measures) in (measured.first..).zip(&measured.cells) {
        let flaw = match measures.soundness {
            Soundness::Sound => continue,
            Soundness::Flat => Flaw::Flat,
            Soundness::Inverted => Flaw::Inverted,
        };
        report.note_cell(flaw, CellId { cell_type: all.cell_type, index })?;
    }
    Ok(())
}

impl Totals {
    fn add_quality(&mut self, all: &Cells, measured: &Measured) {
        for (index, measures) in (measured.first..).zip(&measured.cells) {
            let Some(own) = measures.quality else { return };
            let cell = CellId { cell_type: all.cell_type, index };

            let first = Quality { least: own, worst: cell, mean: 0.0, histogram: [0; _] };
            let quality = self.quality.get_or_insert(first);
            if own < quality.least {
                quality.least = own;
                quality.worst = cell;
            }

            let bin = if own < 0.0 { 0 } else { 1 + ((10.0 * own) as usize).min(9) };
            quality.histogram[bin] += 1;
            quality.mean += own;
        }
    }

    fn add_sizes(&mut self, all: &Cells, measured: &Measured) -> Result<()> {
        let first = measured.first;
        let end = first + measured.cells.len();

        let mut add = |number: i64, start: usize, end: usize| {
            let key = (Reverse(all.cell_type.dimension()), number);
            let (cells, size) = memory::tree_entry(&mut self.groups, key)?.or_default();

            *cells += end - start;
            *size +=
                measured.cells[start - first..end - first].iter().map(|own| own.size).sum::<f64>();
            Ok(())
        };

        let mut start = first;
        for run in all.references[first..end].chunk_by(i64::eq) {
            add(run[0], start, start + run.len())?;
            start += run.len();
        }

        let earlier =
            all.further_groups.partition_point(|membership| membership.cells.end <= first);
        for membership in
            all.further_groups[earlier..].iter().take_while(|one| one.cells.start < end)
        {
            for &number in &membership.groups {
                add(number, membership.cells.start.max(first), membership.cells.end.min(end))?;
            }
        }
        Ok(())
    }

    fn finish(self, mesh: &Mesh, report: &mut Report) -> Result<()> {
        let names = mesh.groups.iter().map(|group| ((group.dimension, group.number), &group.name));
        let names = memory::collect_tree(names)?;

        for ((Reverse(dimension), number), (cells, size)) in self.groups {
            let name = memory::string(names.get(&(dimension, number)).map_or("", |name| name))?;
            memory::push(&mut report.groups, GroupSize { dimension, number, name, cells, size })?;
        }

        report.quality = self.quality.map(|quality| {
            let cells: usize = quality.histogram.iter().sum();
            Quality { mean: quality.mean / cells as f64, ..quality }
        });
        Ok(())
    }
}
