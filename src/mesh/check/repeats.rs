//! Finding the cells and the points that come twice, and the points that no cell has.

use super::report::{Flaw, Report};
use crate::error::Result;
use crate::io::parallel;
use crate::memory;
use crate::mesh::model::Mesh;
use crate::mesh::topology::{Cell, Incidence, Numbered};

/// The points that a thread takes at a time. Their cells fit its cache.
const JOB_POINTS: usize = 1 << 9;

/// What a thread reuses from one job to the next.
#[derive(Default)]
struct Scratch {
    /// The cells of one point, each after a hash of its points.
    hashed: Vec<(u64, u32)>,
    duplicates: Vec<u32>,
}

/// Cells with the same points have the same least one, so only those of one point are compared.
pub(super) fn find_duplicate_cells(mesh: &Mesh, report: &mut Report) -> Result<()> {
    let numbered = Numbered::of(mesh, 1..4)?;
    let incidence = Incidence::new(&numbered, |cell, points| {
        memory::extend(points, numbered.get(cell).nodes().iter().copied().min())
    })?;

    let points = mesh.point_references.len();
    parallel::in_order(
        (0..points).step_by(JOB_POINTS),
        |scratch: &mut Scratch, first| {
            let mut own = first..points.min(first + JOB_POINTS);
            numbered.preload(incidence.cells_within(own.clone()));

            own.try_for_each(|point| scratch.compare(&numbered, incidence.cells_at(point)))
        },
        |scratch| {
            let mut cells = scratch.duplicates.drain(..).map(|cell| numbered.get(cell));
            cells.try_for_each(|cell| report.note_cell(Flaw::Duplicate, cell))
        },
    )
}

impl Scratch {
    fn compare(&mut self, numbered: &Numbered<'_>, cells: &[u32]) -> Result<()> {
        self.hashed.clear();
        memory::extend(
            &mut self.hashed,
            cells.iter().map(|&cell| (hash(numbered.get(cell)), cell)),
        )?;
        self.hashed.sort_unstable();

        for alike in
            self.hashed.chunk_by(|one, other| one.0 == other.0).filter(|alike| alike.len() > 1)
        {
            let mut keyed = Vec::new();
            for &(_, number) in alike {
                let cell = numbered.get(number);
                let mut points = memory::copied(cell.nodes())?;
                points.sort_unstable();
                memory::push(&mut keyed, ((cell.cell_type(), points), number))?;
            }
            keyed.sort_unstable();

            let repeats = keyed.array_windows().filter(|[one, other]| one.0 == other.0);
            memory::extend(&mut self.duplicates, repeats.map(|[_, later]| later.1))?;
        }
        Ok(())
    }
}

/// It does not depend on the order of the points.
fn hash(cell: Cell<'_>) -> u64 {
    const ODD_FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;

    let scrambled = cell.nodes().iter().map(|&point| (point as u64).wrapping_mul(ODD_FACTOR));
    scrambled.fold(0, |sum, bits| sum.wrapping_add(bits ^ (bits >> 29)))
}

pub(super) fn find_odd_points(mesh: &Mesh, report: &mut Report) -> Result<()> {
    let mut is_used = memory::filled(false, mesh.point_references.len())?;
    for all in &mesh.cells {
        for &point in all.nodes.iter().chain(all.polytopes.points()) {
            is_used[point as usize] = true;
        }
    }

    for (point, _) in is_used.iter().enumerate().filter(|&(_, &is_used)| !is_used) {
        memory::push(&mut report.note(Flaw::Unused).points, point)?;
    }

    for [(before, _), (position, point)] in mesh.points_by_position()?.array_windows() {
        if before == position {
            memory::push(&mut report.note(Flaw::Coincident).points, *point)?;
        }
    }
    Ok(())
}
