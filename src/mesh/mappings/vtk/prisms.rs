//! Prisms that are stored mirrored.
//!
//! VTK 9.2 and meshio hold a prism the other way round from VTK 9.7 and Gmsh, and a file does not say
//! who wrote it. So a file's prisms are mirrored if most of them would have a negative volume.

use std::collections::BTreeMap;

use super::runs::{Run, Sorted};
use super::tables::{self, Pieces};
use super::types::Form;
use crate::error::Result;
use crate::lattice::reversal;
use crate::mesh::geometry::vector::signed_volume;
use crate::mesh::model::Source;
use crate::rows::ColumnsMut;
use crate::{Shape, memory};

const CHUNK_CELLS: u64 = 1 << 16;

/// Gives the runs of mirrored prisms a form that turns them back.
pub(super) fn mend(pieces: &Pieces, source: &Source, sorted: &mut Sorted) -> Result<()> {
    let Sorted { forms, runs, .. } = sorted;
    let is_in_doubt = |run: &Run, forms: &[Form]| {
        forms[run.form].may_be_mirrored() && !pieces.file_of(run.piece).grid.has_prism_remark
    };
    if !runs.values().flatten().any(|run| is_in_doubt(run, forms)) {
        return Ok(());
    }

    let points = source.points_in_space()?;
    let mut balance = 0;
    for runs in runs.values().filter(|runs| runs.iter().any(|run| is_in_doubt(run, forms))) {
        let signs = signs(pieces, forms, runs, &points)?;

        for run in runs.iter().filter(|run| is_in_doubt(run, forms)) {
            let own = &signs[run.row as usize..][..run.count as usize];
            balance += own.iter().copied().map(i64::from).sum::<i64>();
        }
    }
    if balance >= 0 {
        return Ok(());
    }

    let mut turned = BTreeMap::new();
    for run in runs.values_mut().flatten() {
        if is_in_doubt(run, forms) {
            run.form = *turned.entry(run.form).or_insert_with(|| {
                forms.push(mirrored(&forms[run.form]));
                forms.len() - 1
            });
        }
    }
    Ok(())
}

/// The sign of the volume of each prism of one type.
fn signs(pieces: &Pieces, forms: &[Form], runs: &[Run], points: &[[f64; 3]]) -> Result<Vec<i8>> {
    let width = forms[runs[0].form].cell_type.nodes();
    let total = Run::total(runs);

    let mut signs = memory::with_capacity(total as usize)?;
    let mut nodes: Vec<i64> = Vec::new();

    for first in (0..total).step_by(CHUNK_CELLS as usize) {
        memory::resize(&mut nodes, (total - first).min(CHUNK_CELLS) as usize * width, 0)?;
        tables::read_nodes(
            pieces,
            forms,
            runs,
            first,
            0,
            ColumnsMut::new().with(&mut nodes, width),
        )?;

        for cell in nodes.chunks(width) {
            let faces = Shape::Prism.faces().iter().copied();
            let volume = signed_volume(faces, |corner| points[cell[corner] as usize]);
            signs.push(i8::from(volume > 0.0) - i8::from(volume < 0.0));
        }
    }
    Ok(signs)
}

fn mirrored(form: &Form) -> Form {
    let cell_type = form.cell_type;
    let mirror = reversal(Shape::Prism, cell_type.order(), cell_type.nodes());

    let places = form.places.iter().map(|place| place.map(|place| mirror[place]));
    Form { places: places.collect(), ..form.clone() }
}
