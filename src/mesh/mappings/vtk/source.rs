//! From a VTK dataset to the neutral mesh. All but polygons and polyhedra stay in the files until
//! they are asked for.

use std::sync::Arc;

use super::runs::{Run, Sorted};
use super::tables::{self, Pieces};
use super::types::{self, Form};
use super::{fields, polytopes, prisms};
use crate::error::Result;
use crate::memory;
use crate::mesh::model::{Block, CellType, ForeignCells, Rows, Source};
use crate::vtk::{Array, Dataset, Piece};

pub(super) fn source(dataset: &Dataset) -> Result<Source> {
    take_all(dataset).map_err(|error| error.in_file(dataset.path()))
}

fn take_all(dataset: &Dataset) -> Result<Source> {
    let pieces = Arc::new(Pieces::of(dataset)?);
    let mut source = Source::new(dataset.path(), points(&pieces));

    let mut sorted = pieces.sort_cells()?;
    prisms::mend(&pieces, &source, &mut sorted)?;
    note_other_cells(&sorted, &mut source)?;

    let forms = Arc::new(sorted.forms);
    let mut cells = fields::Cells::new();
    for (cell_type, runs) in sorted.runs {
        let runs = Arc::new(runs);
        source.add_block(block(&pieces, &forms, cell_type, &runs)?);
        cells.insert(cell_type, runs);
    }

    fields::add_fields(dataset, &pieces, &cells, &mut source)?;
    Ok(source)
}

fn points(pieces: &Arc<Pieces>) -> Rows {
    fn coordinates(piece: &Piece<Array>, _: usize) -> Option<&Array> {
        piece.coordinates.as_ref()
    }
    fn references(piece: &Piece<Array>, _: usize) -> Option<&Array> {
        fields::references(&piece.point_data)
    }

    let coordinates = tables::tuples(pieces, &pieces.points, 3, 0.0, coordinates);
    coordinates.beside(tables::tuples(pieces, &pieces.points, 1, 0_i64, references))
}

fn block(
    pieces: &Arc<Pieces>,
    forms: &Arc<Vec<Form>>,
    cell_type: CellType,
    runs: &Arc<Vec<Run>>,
) -> Result<Block> {
    fn references(piece: &Piece<Array>, _: usize) -> Option<&Array> {
        fields::references(&piece.cell_data)
    }
    let references = tables::tuples(pieces, runs, 1, 0_i64, references);

    if cell_type.is_polytope() {
        let faces = polytopes::read(pieces, cell_type.shape(), runs)?;
        return Ok(Block::of_polytopes(cell_type, faces, references.to_vec()?));
    }

    let pieces = Arc::clone(pieces);
    let forms = Arc::clone(forms);
    let runs = Arc::clone(runs);
    let nodes = cell_type.nodes();

    Ok(Block::new(cell_type, references.count, move |first, base, mut target| {
        tables::read_nodes(&pieces, &forms, &runs, first, base, target.select(0..nodes))?;
        references.read(first, target.select(nodes..nodes + 1))
    }))
}

/// Notes the cells that the model does not have whole.
fn note_other_cells(sorted: &Sorted, source: &mut Source) -> Result<()> {
    for (&code, count) in &sorted.foreign {
        let what = format!("{count} cells of VTK's type {code}");
        memory::push(
            &mut source.foreign_cells,
            ForeignCells { dimension: types::dimension_of(code), what },
        )?;
    }

    for (cell_type, runs) in &sorted.runs {
        let with_centres = runs.iter().filter(|run| sorted.forms[run.form].has_centres());
        let count: u64 = with_centres.map(|run| run.count).sum();

        if count > 0 {
            source.leave_out(format_args!(
                "the further nodes at the centres of {count} {cell_type}"
            ))?;
        }
    }
    Ok(())
}
