//! The cells and the points that a target cannot hold.

use std::collections::{HashMap, HashSet};

use super::ledger::Ledger;
use crate::error::Result;
use crate::memory;
use crate::mesh::boundary::{self, SideKey};
use crate::mesh::capacity::Capacity;
use crate::mesh::model::{Block, Source};

impl Ledger {
    pub(super) fn fit_cells(&mut self, source: &mut Source, capacity: &Capacity) -> Result<()> {
        for foreign in std::mem::take(&mut source.foreign_cells) {
            self.lose_of_dimension(foreign.dimension, foreign.what, capacity)?;
        }

        for block in std::mem::take(&mut source.blocks) {
            let Block { cell_type, count, .. } = block;

            if capacity.cells_as_triangles.contains(&cell_type) {
                self.lose(format_args!(
                    "the shape of {count} {cell_type}, which become triangles"
                ))?;
            } else if capacity.cells_as_incomplete.contains(&cell_type) {
                self.lose(format_args!("the nodes on the faces of {count} {cell_type}"))?;
            } else if !capacity.cells.contains(&cell_type)
                && !capacity.cells_as_sides.contains(&cell_type)
            {
                let what = format!("{count} {cell_type}");
                self.lose_of_dimension(cell_type.dimension(), what, capacity)?;
                continue;
            }
            source.add_block(block);
        }

        self.name_stray_sides(source, capacity)?;

        if !capacity.unused_points {
            let unused = unused_points(source)?;
            if unused > 0 {
                self.lose(format_args!("{unused} points that are no corner of the cells written"))?;
            }
        }
        Ok(())
    }

    fn lose_of_dimension(
        &mut self,
        dimension: usize,
        what: String,
        capacity: &Capacity,
    ) -> Result<()> {
        if capacity.essential_dimensions.contains(&dimension) {
            self.lose_cells(what)
        } else {
            self.lose(what)
        }
    }

    /// A side has one reference, and is read as a cell only if it has one or is on the boundary.
    fn name_stray_sides(&mut self, source: &Source, capacity: &Capacity) -> Result<()> {
        let is_marker = |block: &&Block| capacity.cells_as_sides.contains(&block.cell_type);
        let markers: Vec<&Block> = source.blocks.iter().filter(is_marker).collect();
        if markers.is_empty() {
            return Ok(());
        }

        // How many cells have each marked side.
        let mut users = HashMap::<SideKey, u32>::new();
        for block in &markers {
            boundary::for_each_outline(block, |outline, _| {
                memory::entry(&mut users, SideKey::of(outline))?.or_default();
                Ok(())
            })?;
        }
        for block in source.blocks.iter().filter(|block| !is_marker(block)) {
            boundary::for_each_side(block, |side| {
                users.entry(SideKey::of(side)).and_modify(|users| *users += 1);
                Ok(())
            })?;
        }

        let mut marked = HashSet::new();
        memory::reserve_set(&mut marked, users.len())?;
        for block in markers {
            let mut strays = 0;
            boundary::for_each_outline(block, |outline, reference| {
                let key = SideKey::of(outline);
                let comes_back = users[&key] == 1 || (users[&key] > 1 && reference != 0);
                if !comes_back || !marked.insert(key) {
                    strays += 1;
                }
                Ok(())
            })?;

            if strays > 0 {
                self.lose(format_args!(
                    "{strays} {} that are no side of a cell, repeat one, or lie inside without a \
                     reference",
                    block.cell_type
                ))?;
            }
        }
        Ok(())
    }
}

fn unused_points(source: &Source) -> Result<usize> {
    let mut is_used = memory::filled(false, source.points.count as usize)?;

    for block in &source.blocks {
        for &point in block.polytopes.points() {
            is_used[point as usize] = true;
        }

        let corners = block.nodes().columns(0..block.cell_type.shape().corners());
        corners.for_each_chunk(|_, points: &[i64]| {
            for &point in points {
                is_used[point as usize] = true;
            }
            Ok(())
        })?;
    }
    Ok(is_used.iter().filter(|&&is_used| !is_used).count())
}
