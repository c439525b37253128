//! What a handle of a mesh holds. This file owns `Held`.

use std::convert::Infallible;

use crate::Loss;
use crate::capi::family::Format;
use crate::error::Result;
use crate::memory;
use crate::mesh::{CellType, Cells, Mesh, Permutation, Reordering, Report};

/// A mesh, and what has been computed for it since it last changed.
pub(super) struct Held {
    mesh: Mesh,
    report: Option<Report>,
    permutation: Option<(Reordering, Permutation)>,
}

impl Format for Held {
    const NAME: &str = "mesh";
    const DESCRIPTION: &str = "a mesh in memory";
    type Reader = Self;
    type Writer = Infallible;

    fn finish(writer: Infallible) -> Result<Vec<Loss>> {
        match writer {}
    }
}

impl Held {
    pub(super) fn new(mesh: Mesh) -> Self {
        Self { mesh, report: None, permutation: None }
    }

    pub(super) fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// How many cells of a type there are, or for `None` points.
    pub(super) fn count(&self, cell_type: Option<CellType>) -> usize {
        match cell_type {
            None => self.mesh.point_references.len(),
            Some(cell_type) => self.mesh.cells_of(cell_type).map_or(0, Cells::len),
        }
    }

    /// Puts cells after those of their type. After an error the mesh is as it was.
    pub(super) fn add(&mut self, more: Cells) -> Result<()> {
        self.report = None;
        self.permutation = None;

        let all = &mut self.mesh.cells;
        match all.binary_search_by_key(&more.cell_type, |cells| cells.cell_type) {
            Err(place) => all.insert(place, more),
            Ok(place) => {
                memory::reserve(&mut all[place].references, more.len())?;
                memory::extend_from_slice(&mut all[place].nodes, &more.nodes)?;
                all[place].references.extend(more.references);
            }
        }
        Ok(())
    }

    pub(super) fn report(&mut self) -> Result<&Report> {
        let report = match self.report.take() {
            Some(report) => report,
            None => self.mesh.check()?,
        };
        Ok(self.report.insert(report))
    }

    pub(super) fn permutation(&mut self, method: Reordering) -> Result<&Permutation> {
        let permutation = match self.permutation.take() {
            Some((known, permutation)) if known == method => permutation,
            _ => self.mesh.permutation(method)?,
        };
        Ok(&self.permutation.insert((method, permutation)).1)
    }
}
