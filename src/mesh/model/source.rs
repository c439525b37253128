//! A mesh that hands out its rows on demand. This file owns `Source` and its `Block`s.
//!
//! Each format's mapping makes a source of an open file. Selections and `losses` then edit the
//! description, and only the target reads the rows.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cell_type::CellType;
use super::extra::Extra;
use super::field::FieldSource;
use super::group::{Group, Membership};
use super::polytopes::Polytopes;
use super::rows::Rows;
use crate::Loss;
use crate::error::Result;
use crate::memory;
use crate::rows::ColumnsMut;

/// The cells whose indices are shifted at a time, so that they stay in the cache.
const SHIFTED_ROWS: usize = 1 << 15;

pub(crate) struct Source {
    /// The file that errors name.
    pub(crate) path: PathBuf,
    /// Each row is two or three coordinates, and a reference.
    pub(crate) points: Rows,
    /// One for each type that has cells, in the order of the types.
    pub(crate) blocks: Vec<Block>,
    pub(crate) groups: Vec<Group>,
    pub(crate) fields: Vec<FieldSource>,
    /// Points and the points that they are copies of, counted from 0.
    pub(crate) periodic: Vec<[i64; 2]>,
    /// What the file holds that this model has no place for, apart from cells.
    pub(crate) beyond_model: Vec<Loss>,
    /// The tables among that, and among the foreign cells.
    pub(crate) extras: Vec<Extra>,
    /// The cells that it has no type for.
    pub(crate) foreign_cells: Vec<ForeignCells>,
    /// Whether making this read only the file's headers.
    pub(crate) opens_quickly: bool,
}

pub(crate) struct ForeignCells {
    pub(crate) dimension: usize,
    /// Their number and their kind, in the format's words.
    pub(crate) what: String,
}

impl Source {
    pub(crate) fn new(path: &Path, points: Rows) -> Self {
        Self {
            path: path.to_owned(),
            points,
            blocks: Vec::new(),
            groups: Vec::new(),
            fields: Vec::new(),
            periodic: Vec::new(),
            beyond_model: Vec::new(),
            extras: Vec::new(),
            foreign_cells: Vec::new(),
            opens_quickly: false,
        }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.points.width - 1
    }

    pub(crate) fn coordinates(&self) -> Rows {
        self.points.columns(0..self.dimension())
    }

    /// Each point with three coordinates.
    pub(crate) fn points_in_space(&self) -> Result<Vec<[f64; 3]>> {
        let mut points = memory::zeroed::<[f64; 3]>(self.points.count as usize)?;

        let mut all = ColumnsMut::new().with(points.as_flattened_mut(), 3);
        self.coordinates().read(0, all.select(0..self.dimension()))?;
        Ok(points)
    }

    /// Adds the cells of a type that has none yet.
    pub(crate) fn add_block(&mut self, block: Block) {
        if block.count == 0 {
            return;
        }

        let place = self.blocks.partition_point(|other| other.cell_type < block.cell_type);
        self.blocks.insert(place, block);
    }

    pub(crate) fn block(&self, cell_type: CellType) -> Option<&Block> {
        self.blocks.iter().find(|block| block.cell_type == cell_type)
    }

    /// The types of the cells for which `is_wanted` holds.
    pub(crate) fn cell_types(&self, is_wanted: impl Fn(CellType) -> bool) -> Vec<CellType> {
        let all = self.blocks.iter().map(|block| block.cell_type);
        all.filter(|&cell_type| is_wanted(cell_type)).collect()
    }

    /// The highest dimension of any cell; 0 if there is none.
    pub(crate) fn cell_dimension(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.cell_type.dimension())
    }

    /// The numbers of all groups that have a cell or a name, whatever their dimension.
    pub(crate) fn group_numbers(&self) -> Result<BTreeSet<i64>> {
        let mut numbers = BTreeSet::new();

        for block in &self.blocks {
            numbers.append(&mut block.group_numbers()?);
        }
        for group in &self.groups {
            memory::tree_add(&mut numbers, group.number)?;
        }
        Ok(numbers)
    }

    /// Notes attributes that the model has no place for.
    pub(crate) fn leave_out(&mut self, what: impl std::fmt::Display) -> Result<()> {
        memory::push(&mut self.beyond_model, Loss::attributes(what))
    }
}

type ReadCells = dyn Fn(u64, i64, ColumnsMut<'_>) -> Result<()> + Send + Sync;

/// The cells of one type.
#[derive(Clone)]
pub(crate) struct Block {
    pub(crate) cell_type: CellType,
    pub(crate) count: u64,
    /// The faces of polygons and polyhedra, whose rows hold only a reference. Else empty.
    pub(crate) polytopes: Arc<Polytopes>,
    /// In ascending order of cells.
    pub(crate) further_groups: Vec<Membership>,
    read: Arc<ReadCells>,
}

impl Block {
    /// `read` takes the first row, the number that the first point is to have, and the arrays. It
    /// fills them as [`Block::rows`] says, and fails on an index that names no point.
    pub(crate) fn new(
        cell_type: CellType,
        count: u64,
        read: impl Fn(u64, i64, ColumnsMut<'_>) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        let polytopes = Arc::default();
        Self { cell_type, count, polytopes, further_groups: Vec::new(), read: Arc::new(read) }
    }

    /// Cells from rows whose points count from `own_base`. `check` gets the number of a part's
    /// first row and the part's nodes, before anyone else does.
    pub(crate) fn of_rows(
        cell_type: CellType,
        rows: Rows,
        own_base: i64,
        check: impl Fn(u64, &[i64]) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        let width = cell_type.nodes();

        Self::new(cell_type, rows.count, move |first, base, mut target| {
            if target.select(0..width).is_discarded() {
                return rows.read(first, target);
            }

            let mut nodes: Vec<i64> = Vec::new();
            for (start, mut chunk) in target.chunks(SHIFTED_ROWS) {
                let first = first + start as u64;
                memory::resize(&mut nodes, chunk.rows() * width, 0)?;

                let own = ColumnsMut::new().with(&mut nodes, width);
                rows.read(first, own.beside(chunk.select(width..width + 1)))?;
                check(first, &nodes)?;

                for node in &mut nodes {
                    *node += base - own_base;
                }
                chunk.select(0..width).fill(&nodes)?;
            }
            Ok(())
        })
    }

    /// Cells in memory, whose points count from 0 and exist.
    pub(crate) fn of_values(cell_type: CellType, nodes: Vec<i64>, references: Vec<i64>) -> Self {
        let rows = Rows::of_values(nodes, cell_type.nodes()).beside(Rows::of_values(references, 1));
        Self::of_sound_rows(cell_type, rows)
    }

    /// Cells from rows whose points count from 0 and exist.
    pub(crate) fn of_sound_rows(cell_type: CellType, rows: Rows) -> Self {
        let shifted = Self::of_rows(cell_type, rows.clone(), 0, |_, _| Ok(()));

        Self::new(cell_type, rows.count, move |first, base, target| {
            if base == 0 { rows.read(first, target) } else { (shifted.read)(first, base, target) }
        })
    }

    pub(crate) fn of_polytopes(
        cell_type: CellType,
        faces: Polytopes,
        references: Vec<i64>,
    ) -> Self {
        let rows = Rows::of_values(references, 1);
        let block =
            Self::new(cell_type, rows.count, move |first, _, target| rows.read(first, target));

        Self { polytopes: Arc::new(faces), ..block }
    }

    /// Each row is a cell's nodes, counted from `base`, and its reference.
    pub(crate) fn rows(&self, base: i64) -> Rows {
        let read = Arc::clone(&self.read);
        let width = self.cell_type.nodes() + 1;

        Rows::new(self.count, width, move |first, target| read(first, base, target))
    }

    /// The nodes alone, counted from 0.
    pub(crate) fn nodes(&self) -> Rows {
        self.rows(0).columns(0..self.cell_type.nodes())
    }

    pub(crate) fn references(&self) -> Rows {
        let nodes = self.cell_type.nodes();
        self.rows(0).columns(nodes..nodes + 1)
    }

    /// The numbers of all groups that any cell is in, and 0 if one has that reference.
    pub(crate) fn group_numbers(&self) -> Result<BTreeSet<i64>> {
        let mut numbers = BTreeSet::new();

        self.references().for_each_chunk(|_, references: &[i64]| {
            for run in references.chunk_by(i64::eq) {
                memory::tree_add(&mut numbers, run[0])?;
            }
            Ok(())
        })?;

        for &number in self.further_groups.iter().flat_map(|membership| &membership.groups) {
            memory::tree_add(&mut numbers, number)?;
        }
        Ok(numbers)
    }

    /// Has the rows made from the present ones from now on.
    pub(crate) fn map_rows(&mut self, map: impl Fn(Rows) -> Rows + Send + Sync + 'static) {
        let original = self.clone();
        self.read =
            Arc::new(move |first, base, target| map(original.rows(base)).read(first, target));
    }
}
