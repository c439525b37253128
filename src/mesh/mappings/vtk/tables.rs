//! A dataset's arrays as the tables of the model. This file owns `Pieces`.
//!
//! A table is a list of runs, which may lie in several pieces and between other cells. Threads
//! share its rows, and each reads those of its own through a `Window`.

use std::sync::Arc;

use super::runs::{Run, Sorted};
use super::types::Form;
use crate::error::{Error, Result};
use crate::io::parallel;
use crate::memory;
use crate::mesh::model::Rows;
use crate::rows::{Columns, ColumnsMut, Number};
use crate::vtk::{Array, Dataset, GridFile, Piece, Scratch};

/// The values that a thread takes at a time.
const JOB_VALUES: usize = 1 << 16;

/// A run with fewer values is read together with what follows it, up to the second number.
const SHORT_RUN: usize = 1 << 10;
const READ_AHEAD: u64 = 1 << 15;

/// The pieces of all files of a dataset, numbered through.
pub(super) struct Pieces {
    /// Each one's file, and its place there.
    places: Vec<(Arc<GridFile>, usize)>,
    /// A run for each piece.
    pub(super) points: Arc<Vec<Run>>,
}

impl Pieces {
    pub(super) fn of(dataset: &Dataset) -> Result<Self> {
        let mut places = Vec::new();
        let mut points = Vec::new();

        for file in &dataset.files {
            for (place, piece) in file.grid.pieces.iter().enumerate() {
                let row = Run::total(&points);
                let run = Run { piece: places.len(), count: piece.points, row, ..Run::default() };

                memory::push(&mut points, run)?;
                memory::push(&mut places, (Arc::clone(file), place))?;
            }
        }
        Ok(Self { places, points: Arc::new(points) })
    }

    pub(super) fn len(&self) -> usize {
        self.places.len()
    }

    pub(super) fn file_of(&self, piece: usize) -> &GridFile {
        &self.places[piece].0
    }

    pub(super) fn get(&self, piece: usize) -> &Piece<Array> {
        let (file, place) = &self.places[piece];
        &file.grid.pieces[*place]
    }

    pub(super) fn sort_cells(&self) -> Result<Sorted> {
        let mut sorted = Sorted::default();

        for piece in 0..self.len() {
            sorted.add_piece(piece, self.get(piece), self.file_of(piece).grid.version)?;
        }
        Ok(sorted)
    }

    /// The number in the model of a point that a cell names in `array`.
    pub(super) fn point(&self, piece: usize, index: i64, array: &Array, cell: u64) -> Result<i64> {
        let Run { count, row, .. } = self.points[piece];

        if index as u64 >= count {
            let message = format!("cell {cell}: index {index} is not among the {count} points");
            return Err(array.locate(Error::damaged(message)));
        }
        Ok(row as i64 + index)
    }
}

/// Finds an array in the piece of a number, if that has it.
pub(super) trait Finder:
    Fn(&Piece<Array>, usize) -> Option<&Array> + Send + Sync + 'static
{
}
impl<F: Fn(&Piece<Array>, usize) -> Option<&Array> + Send + Sync + 'static> Finder for F {}

/// An array's tuples for some runs. Where a piece lacks the array, each value is `missing`.
pub(super) fn tuples<T: Number>(
    pieces: &Arc<Pieces>,
    runs: &Arc<Vec<Run>>,
    components: usize,
    missing: T,
    find: impl Finder,
) -> Rows {
    let pieces = Arc::clone(pieces);
    let runs = Arc::clone(runs);

    Rows::new(Run::total(&runs), components, move |first, target| {
        fill(&runs, first, target, |run, window: &mut Window<T>, values| {
            let Some(array) = find(pieces.get(run.piece), run.piece) else {
                values.fill(missing);
                return Ok(());
            };

            let start = run.first * components as u64;
            if values.len() >= SHORT_RUN {
                return array.read(start, values, &mut window.scratch);
            }
            values.copy_from_slice(window.get(run.piece, array, start, values.len())?);
            Ok(())
        })
    })
}

/// Fills `target` with the nodes of the cells from `first` on, whose points count from `base`.
pub(super) fn read_nodes(
    pieces: &Pieces,
    forms: &[Form],
    runs: &[Run],
    first: u64,
    base: i64,
    target: ColumnsMut<'_>,
) -> Result<()> {
    fill(runs, first, target, |run, window: &mut Window<i64>, nodes| {
        let array = pieces.get(run.piece).topology("connectivity").expect("the piece has cells");
        let width = run.nodes as usize;
        let stored = window.get(run.piece, array, run.first_node, run.count as usize * width)?;

        // Without an early exit, this loop is vectorised.
        let Run { count: points, row: first_point, .. } = pieces.points[run.piece];
        if stored.iter().fold(false, |is_bad, &index| is_bad | (index as u64 >= points)) {
            for (place, &index) in stored.iter().enumerate() {
                pieces.point(run.piece, index, array, run.first + (place / width) as u64)?;
            }
        }

        arrange(&forms[run.form], stored, base + first_point as i64, nodes);
        Ok(())
    })
}

/// Puts the nodes of some cells in the model's order, and adds `shift` to each.
fn arrange(form: &Form, stored: &[i64], shift: i64, nodes: &mut [i64]) {
    if form.places.iter().zip(0..).all(|(&place, own)| place == Some(own)) {
        for (node, index) in nodes.iter_mut().zip(stored) {
            *node = index + shift;
        }
        return;
    }

    let cells = nodes.chunks_mut(form.cell_type.nodes()).zip(stored.chunks(form.places.len()));
    for (nodes, stored) in cells {
        for (index, place) in stored.iter().zip(&form.places) {
            if let Some(place) = place {
                nodes[*place] = index + shift;
            }
        }
    }
}

/// Has `read` give the values of each part of a run that the target wants, and shares that work.
fn fill<T: Number>(
    runs: &[Run],
    first: u64,
    target: ColumnsMut<'_>,
    read: impl Fn(&Run, &mut Window<T>, &mut [T]) -> Result<()> + Sync,
) -> Result<()> {
    if target.is_discarded() {
        return Ok(());
    }

    let width = target.layout().width();
    let jobs = target.chunks((JOB_VALUES / width).max(1));

    parallel::for_each(jobs, |(window, values): &mut (Window<T>, Vec<T>), (start, mut job)| {
        let first = first + start as u64;
        let end = first + job.rows() as u64;
        memory::resize(values, job.rows() * width, T::default())?;

        let later = &runs[runs.partition_point(|run| run.row + run.count <= first)..];
        for run in later.iter().take_while(|run| run.row < end) {
            let skipped = first.saturating_sub(run.row);
            let part = Run {
                first: run.first + skipped,
                first_node: run.first_node + skipped * run.nodes,
                count: run.count.min(end - run.row) - skipped,
                row: run.row + skipped,
                ..*run
            };

            let own = &mut values[(part.row - first) as usize * width..];
            read(&part, window, &mut own[..part.count as usize * width])?;
        }

        let copied = job.copy_from(&Columns::new().with(values, width));
        copied.map_err(|fault| {
            fault.error.within(format_args!("row {}", first + fault.row as u64 + 1))
        })
    })
}

/// The values of an array that a thread has read last.
#[derive(Default)]
struct Window<T> {
    scratch: Scratch,
    piece: usize,
    start: u64,
    values: Vec<T>,
}

impl<T: Number> Window<T> {
    fn get(&mut self, piece: usize, array: &Array, start: u64, count: usize) -> Result<&[T]> {
        let end = start + count as u64;
        let held_end = self.start + self.values.len() as u64;

        if piece != self.piece || start < self.start || end > held_end {
            let ahead = if count < SHORT_RUN { READ_AHEAD.min(array.length - start) } else { 0 };
            memory::resize(&mut self.values, count.max(ahead as usize), T::default())?;

            self.piece = piece;
            self.start = start;
            array.read(start, &mut self.values, &mut self.scratch)?;
        }
        Ok(&self.values[(start - self.start) as usize..][..count])
    }
}
