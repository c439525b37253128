//! What a handle of a mesh holds. This file owns `Held`.

use std::convert::Infallible;
use std::sync::Arc;

use crate::Loss;
use crate::capi::family::Format;
use crate::error::{Error, Result};
use crate::memory;
use crate::mesh::{
    CellType, Cells, Field, FieldKind, Location, Mesh, Permutation, Reordering, Report, Step,
    Values,
};

/// A mesh, and what has been computed for it since it last changed.
pub(super) struct Held {
    /// It is shared only while it is written, which then needs no copy.
    mesh: Arc<Mesh>,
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
        Self { mesh: Arc::new(mesh), report: None, permutation: None }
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
        let mut steps = self.mesh.fields.iter().flat_map(|field| &field.steps);
        if steps.any(|step| step.on_cells(more.cell_type).is_some()) {
            return Err(Error::usage(format_args!("the {} have a field already", more.cell_type)));
        }

        let all = &mut self.changed().cells;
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

    /// There is one for each point, or for each cell of the type.
    pub(super) fn set_references(&mut self, cell_type: Option<CellType>, references: Vec<i64>) {
        let mesh = self.changed();

        if cell_type.is_none() {
            mesh.point_references = references;
        } else if let Some(cells) =
            mesh.cells.iter_mut().find(|all| Some(all.cell_type) == cell_type)
        {
            cells.references = references;
        }
    }

    /// There is a row for each point, or for each cell of the type.
    pub(super) fn set_field(
        &mut self,
        name: &str,
        kind: FieldKind,
        cell_type: Option<CellType>,
        rows: Vec<f64>,
    ) -> Result<()> {
        let location = if cell_type.is_none() { Location::Points } else { Location::Cells };
        let fields = &mut Arc::make_mut(&mut self.mesh).fields;

        let known =
            fields.iter().position(|field| field.name == name && field.location == location);
        let place = known.unwrap_or(fields.len());
        if known.is_none() {
            let steps = vec![Step::new(0, 0.0, Vec::new())];
            memory::push(fields, Field::new(name, location, kind, steps))?;
        }

        let field = &mut fields[place];
        if field.kind != kind {
            return Err(Error::usage(format_args!("field {name:?} is a {} already", field.kind)));
        }

        let values = &mut field.steps[0].values;
        values.retain(|values| values.cell_type != cell_type);
        if !rows.is_empty() {
            values.push(Values { cell_type, rows });
        }
        Ok(())
    }

    /// The mesh, for a change that outdates what has been computed.
    fn changed(&mut self) -> &mut Mesh {
        self.report = None;
        self.permutation = None;
        Arc::make_mut(&mut self.mesh)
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

/// The mesh of a handle.
pub(in crate::capi) fn shared(handle: i64) -> Result<Arc<Mesh>> {
    Held::with(handle, |held| Ok(Arc::clone(&held.mesh)))
}
