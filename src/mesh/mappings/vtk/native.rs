//! From one `.vtu` file to another, array by array. This keeps what the neutral mesh has no place
//! for: the order of the cells, every type of cell and of number, the pieces, and the field data.

use super::{reorder, source, target};
use crate::error::Result;
use crate::io::Output;
use crate::mesh::mapping::{Job, Written};
use crate::mesh::reorder::Permutation;
use crate::vtk::{self, Array, Data, Dataset, Grid, MadeArray, Piece};
use crate::{Loss, memory};

pub(super) fn can_copy(dataset: &Dataset, job: &Job<'_>) -> bool {
    if dataset.is_list || job.options.flat {
        return false;
    }

    // Several pieces are renumbered as one mesh.
    job.options.reorder.is_none() || dataset.files[0].grid.pieces.len() == 1
}

pub(super) fn copy(dataset: &Dataset, job: &Job<'_>, mut output: Output) -> Result<Written> {
    let file = &dataset.files[0];
    let Grid { version, has_prism_remark, ref field_data, ref pieces } = file.grid;

    // A copy is not to hide a fault that any other conversion would find.
    let source = source::source(dataset)?;
    for block in &source.blocks {
        block.nodes().for_each_chunk(|_, _: &[i64]| Ok(()))?;
    }

    let pieces = match job.options.reorder {
        Some(method) => {
            let points = Permutation::for_source(&source, method)?.points;
            vec![reorder::reordered(&pieces[0], &points)?]
        }
        None => memory::collect_results(pieces.iter().map(copy_piece))?,
    };
    let grid = Grid { version, has_prism_remark, field_data: copies(field_data)?, pieces };
    vtk::write_grid(&mut output, &grid, target::form_for(job), job.progress)?;

    let losses = memory::collect(file.unread.iter().map(Loss::attributes))?;
    Ok(Written { outputs: vec![output], losses })
}

fn copies(arrays: &[Array]) -> Result<Vec<MadeArray<'_>>> {
    memory::collect(arrays.iter().map(MadeArray::copy_of))
}

fn copy_piece(piece: &Piece<Array>) -> Result<Piece<MadeArray<'_>>> {
    fn copy_data(data: &Data<Array>) -> Result<Data<MadeArray<'_>>> {
        Ok(Data { arrays: copies(&data.arrays)?, roles: data.roles.clone() })
    }

    Ok(Piece {
        points: piece.points,
        cells: piece.cells,
        coordinates: piece.coordinates.as_ref().map(MadeArray::copy_of),
        topology: copies(&piece.topology)?,
        point_data: copy_data(&piece.point_data)?,
        cell_data: copy_data(&piece.cell_data)?,
    })
}
