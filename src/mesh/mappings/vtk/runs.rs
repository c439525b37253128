//! Where the cells of each type lie in a dataset. This file owns `Sorted` and its `Run`s.
//!
//! One pass over `types` and `offsets` finds the runs of like cells. A mesh of one type has a run
//! for each piece, whatever its size.

use std::collections::BTreeMap;
use std::ops::Range;

use super::types::{self, Form};
use crate::error::{Error, Result};
use crate::io::parallel;
use crate::memory;
use crate::mesh::model::CellType;
use crate::vtk::{Array, NumberType, Piece, Scratch, Version};

/// An odd value marks a copy of another piece's cell.
pub(super) const GHOSTS: &str = "vtkGhostType";

/// A Lagrange cell's order along each axis, where those may differ.
pub(super) const DEGREES: &str = "HigherOrderDegrees";

/// The cells that a thread takes at a time.
const JOB_CELLS: u64 = 1 << 16;

/// Points, or cells of one form, that follow each other in a piece.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Run {
    /// Among the pieces of all files.
    pub(super) piece: usize,
    /// The first point or cell, within the piece.
    pub(super) first: u64,
    pub(super) count: u64,
    /// Where the first cell's nodes start in `connectivity`, and how many each cell has.
    pub(super) first_node: u64,
    pub(super) nodes: u64,
    /// Among [`Sorted::forms`].
    pub(super) form: usize,
    /// The number of the first in the model: among all points, or the cells of its type.
    pub(super) row: u64,
}

impl Run {
    pub(super) fn in_piece(&self) -> Range<u64> {
        self.first..self.first + self.count
    }

    /// How many rows some runs have, which are those of one table.
    pub(super) fn total(runs: &[Self]) -> u64 {
        runs.last().map_or(0, |last| last.row + last.count)
    }
}

/// What makes cells alike.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Kind {
    code: i64,
    nodes: u64,
    /// Whether its order differs from axis to axis.
    is_uneven: bool,
}

/// The cells of a dataset, by their type in the model.
#[derive(Default)]
pub(super) struct Sorted {
    pub(super) forms: Vec<Form>,
    pub(super) runs: BTreeMap<CellType, Vec<Run>>,
    /// How many cells of each of VTK's types the model has no type for.
    pub(super) foreign: BTreeMap<i64, u64>,
    known: BTreeMap<(Kind, Version), Option<usize>>,
}

impl Sorted {
    pub(super) fn add_piece(
        &mut self,
        number: usize,
        piece: &Piece<Array>,
        version: Version,
    ) -> Result<()> {
        let Some(arrays) = CellArrays::of(piece) else { return Ok(()) };

        parallel::in_order(
            0..piece.cells.div_ceil(JOB_CELLS) as usize,
            |scan: &mut Scan, job| {
                let first = job as u64 * JOB_CELLS;
                scan.find_runs(&arrays, first..piece.cells.min(first + JOB_CELLS))
            },
            |scan| {
                for &(kind, run) in &scan.found {
                    let added = self.add(kind, Run { piece: number, ..run }, version);
                    added.map_err(|error| arrays.offsets.locate(error))?;
                }
                Ok(())
            },
        )
    }

    fn add(&mut self, kind: Kind, run: Run, version: Version) -> Result<()> {
        let Some(form) = self.form_of(kind, version)? else {
            if let Some(required) = types::required_nodes(kind.code) {
                let Kind { code, nodes, .. } = kind;
                return Err(Error::damaged(format_args!(
                    "cell {} is of type {code}, and has {nodes} nodes in place of {required}",
                    run.first
                )));
            }

            *memory::tree_entry(&mut self.foreign, kind.code)?.or_default() += run.count;
            return Ok(());
        };

        let runs = self.runs.entry(self.forms[form].cell_type).or_default();
        match runs.last_mut() {
            Some(last)
                if (last.piece, last.form, last.in_piece().end) == (run.piece, form, run.first) =>
            {
                last.count += run.count;
                Ok(())
            }
            _ => memory::push(runs, Run { form, row: Run::total(runs), ..run }),
        }
    }

    fn form_of(&mut self, kind: Kind, version: Version) -> Result<Option<usize>> {
        if let Some(&known) = self.known.get(&(kind, version)) {
            return Ok(known);
        }

        let mut place = None;
        if !kind.is_uneven
            && let Some(form) = Form::of_file(kind.code, kind.nodes, version)
        {
            place = Some(self.forms.len());
            memory::push(&mut self.forms, form)?;
        }

        memory::tree_insert(&mut self.known, (kind, version), place)?;
        Ok(place)
    }
}

struct CellArrays<'a> {
    cells: u64,
    connectivity: &'a Array,
    offsets: &'a Array,
    types: &'a Array,
    ghosts: Option<&'a Array>,
    degrees: Option<&'a Array>,
}

impl<'a> CellArrays<'a> {
    /// Only a piece without cells can lack them.
    fn of(piece: &'a Piece<Array>) -> Option<Self> {
        let named = |name: &str, components: usize| {
            let mut arrays = piece.cell_data.arrays.iter();
            arrays.find(|array| array.name == name && array.components == components)
        };

        Some(Self {
            cells: piece.cells,
            connectivity: piece.topology("connectivity")?,
            offsets: piece.topology("offsets")?,
            types: piece.topology("types")?,
            ghosts: named(GHOSTS, 1).filter(|array| is_ghost_array(array)),
            degrees: named(DEGREES, 3),
        })
    }
}

/// VTK takes one of any other type for an ordinary array.
pub(super) fn is_ghost_array(array: &Array) -> bool {
    array.name == GHOSTS && array.number_type == NumberType::UInt8
}

/// Some cells, in buffers that a thread reuses.
#[derive(Default)]
struct Scan {
    scratch: Scratch,
    /// The end of the cell before the first, and then of each.
    ends: Vec<i64>,
    codes: Vec<i32>,
    ghosts: Vec<i32>,
    degrees: Vec<f64>,
    found: Vec<(Kind, Run)>,
}

impl Scan {
    fn read(&mut self, arrays: &CellArrays<'_>, cells: &Range<u64>) -> Result<()> {
        let count = (cells.end - cells.start) as usize;
        let scratch = &mut self.scratch;

        memory::resize(&mut self.ends, count + 1, 0)?;
        if cells.start == 0 {
            self.ends[0] = 0;
            arrays.offsets.read(0, &mut self.ends[1..], scratch)?;
        } else {
            arrays.offsets.read(cells.start - 1, &mut self.ends, scratch)?;
        }

        memory::resize(&mut self.codes, count, 0)?;
        arrays.types.read(cells.start, &mut self.codes, scratch)?;

        if let Some(ghosts) = arrays.ghosts {
            memory::resize(&mut self.ghosts, count, 0)?;
            ghosts.read(cells.start, &mut self.ghosts, scratch)?;
        }
        if let Some(degrees) = arrays.degrees {
            memory::resize(&mut self.degrees, 3 * count, 0.0)?;
            degrees.read(3 * cells.start, &mut self.degrees, scratch)?;
        }
        Ok(())
    }

    fn find_runs(&mut self, arrays: &CellArrays<'_>, cells: Range<u64>) -> Result<()> {
        self.read(arrays, &cells)?;
        self.check_ends(arrays, &cells).map_err(|error| arrays.offsets.locate(error))?;
        self.found.clear();

        let count = self.codes.len();
        let is_plain = arrays.ghosts.is_none() && arrays.degrees.is_none();
        let mut start = 0;

        while start < count {
            let kind = self.kind_at(start);
            let end = if is_plain {
                self.end_of_like_cells(start)
            } else {
                (start + 1..count).find(|&cell| self.kind_at(cell) != kind).unwrap_or(count)
            };

            if let Some(kind) = kind {
                let run = Run {
                    first: cells.start + start as u64,
                    count: (end - start) as u64,
                    first_node: self.ends[start] as u64,
                    nodes: kind.nodes,
                    ..Run::default()
                };
                memory::push(&mut self.found, (kind, run))?;
            }
            start = end;
        }
        Ok(())
    }

    fn check_ends(&self, arrays: &CellArrays<'_>, cells: &Range<u64>) -> Result<()> {
        if self.ends[0] < 0 || !self.ends.is_sorted() {
            let falls = self.ends.windows(2).position(|pair| pair[1] < pair[0]).unwrap_or(0);
            let cell = cells.start + falls as u64;
            return Err(Error::damaged(format_args!("cell {cell} ends before it starts")));
        }

        let last = self.ends[self.ends.len() - 1] as u64;
        let length = arrays.connectivity.length;
        if last > length || (cells.end == arrays.cells && last != length) {
            let message = format!("it reaches {last}, and the connectivity has {length} values");
            return Err(Error::damaged(message));
        }
        Ok(())
    }

    /// The quick way, for cells that only their type and their size tell apart.
    fn end_of_like_cells(&self, start: usize) -> usize {
        let code = self.codes[start];
        let nodes = self.ends[start + 1] - self.ends[start];

        let cells = self.codes[start..].iter().zip(self.ends[start..].array_windows());
        start
            + cells.take_while(|&(&other, [from, to])| other == code && to - from == nodes).count()
    }

    /// `None` for a ghost.
    fn kind_at(&self, cell: usize) -> Option<Kind> {
        if self.ghosts.get(cell).is_some_and(|flags| flags % 2 == 1) {
            return None;
        }

        let code = self.codes[cell].into();
        let mut is_uneven = false;
        if let Some(degrees) = self.degrees.get(3 * cell..3 * cell + 3)
            && types::has_order_for_each_axis(code)
        {
            is_uneven =
                degrees[1..types::dimension_of(code)].iter().any(|&other| other != degrees[0]);
        }

        Some(Kind { code, nodes: (self.ends[cell + 1] - self.ends[cell]) as u64, is_uneven })
    }
}
