//! Comparing the cells that have a side in common.
//!
//! Volumes, and faces in a plane, lie side by side: at most two meet, one on either hand. A surface
//! in space may branch, and has no right way round.

use std::collections::BTreeMap;

use super::report::{CellId, Flaw, Report};
use crate::error::Result;
use crate::memory;
use crate::mesh::geometry::vector::doubled_area;
use crate::mesh::model::Mesh;
use crate::mesh::topology::{Numbered, Side, for_each_meeting};

/// What is wrong where some sides meet. Each has the numbers of its cells.
enum Clash {
    Overshared(Vec<u32>),
    Stray(Vec<u32>),
    /// Two cells that run against each other, and yet lie on one hand of their edge.
    Fold([u32; 2]),
}

pub(super) fn compare_neighbours(mesh: &Mesh, report: &mut Report) -> Result<()> {
    let top = mesh.cell_dimension();
    if top < 2 {
        return Ok(());
    }

    let numbered = Numbered::of(mesh, top - 1..top + 1)?;
    let is_plane = top == 2 && report.bounding_box.is_some_and(|[least, most]| least[2] == most[2]);
    let turns = if is_plane { turns(mesh, &numbered, report)? } else { Vec::new() };

    let clashes = for_each_meeting(&numbered, top, |meeting| {
        let users = || meeting.iter().filter(|side| side.place.is_some());

        match users().count() {
            0 => Some(Clash::Stray(meeting.iter().map(|side| side.cell).collect())),
            2 if is_plane => fold(&numbered, &turns, *users().next()?, *users().next_back()?),
            3.. if is_plane || top == 3 => {
                Some(Clash::Overshared(users().map(|side| side.cell).collect()))
            }
            _ => None,
        }
    })?;

    let mut folds = Vec::new();
    for clash in clashes {
        match clash {
            Clash::Overshared(cells) => {
                let cells = cells.into_iter().map(|cell| CellId::from(numbered.get(cell)));
                memory::extend(&mut report.note(Flaw::Overshared).cells, cells)?;
            }
            Clash::Stray(cells) => {
                for cell in cells {
                    report.note_cell(Flaw::Stray, numbered.get(cell))?;
                }
            }
            Clash::Fold(cells) => memory::push(&mut folds, cells)?,
        }
    }
    blame(&numbered, turns, &folds, report)
}

/// For each cell, 1 if it runs counterclockwise and -1 if clockwise. It is 0 for an edge, and for a
/// cell that has a flaw of its own.
fn turns(mesh: &Mesh, numbered: &Numbered<'_>, report: &Report) -> Result<Vec<i8>> {
    let mut flawed = memory::collect(report.findings.iter().flat_map(|finding| &finding.cells))?;
    flawed.sort_unstable();

    let mut turns = memory::zeroed(numbered.count() as usize)?;
    let mut outline = Vec::new();

    for (number, turn) in (0..).zip(&mut turns) {
        let cell = numbered.get(number);
        if flawed.binary_search(&&CellId::from(cell)).is_ok() {
            continue;
        }

        outline.clear();
        memory::extend(&mut outline, cell.corners().iter().map(|&corner| mesh.point(corner)))?;

        let [.., area] = doubled_area(&outline);
        *turn = i8::from(area > 0.0) - i8::from(area < 0.0);
    }
    Ok(turns)
}

fn fold(numbered: &Numbered<'_>, turns: &[i8], one: Side, other: Side) -> Option<Clash> {
    let start = |side: Side| Some(numbered.get(side.cell).corners()[side.place? as usize]);

    // Neighbours that run the same way round pass their edge in opposite directions.
    let are_opposed = turns[one.cell as usize] * turns[other.cell as usize] < 0;
    if are_opposed && start(one) != start(other) {
        Some(Clash::Fold([one.cell, other.cell]))
    } else {
        None
    }
}

/// Of two cells in a fold, the inverted one runs against most of its group. Any other cell that
/// runs against most of the mesh only lists its corners the other way round.
fn blame(
    numbered: &Numbered<'_>,
    mut turns: Vec<i8>,
    folds: &[[u32; 2]],
    report: &mut Report,
) -> Result<()> {
    let mut balances = BTreeMap::<i64, i64>::new();
    for (number, &turn) in (0..).zip(&turns) {
        *memory::tree_entry(&mut balances, numbered.get(number).reference())?.or_default() +=
            i64::from(turn);
    }
    let overall: i64 = balances.values().sum();

    // Where the balance is even, counterclockwise is right.
    let against = |balance: i64| if balance >= 0 { -1 } else { 1 };

    let mut inverted = Vec::new();
    for &[one, other] in folds {
        let balance = |cell: u32| balances[&numbered.get(cell).reference()];
        let is_one = turns[one as usize] == against(balance(one) + balance(other));
        memory::push(&mut inverted, if is_one { one } else { other })?;
    }

    for cell in inverted {
        turns[cell as usize] = 0;
        report.note_cell(Flaw::Inverted, numbered.get(cell))?;
    }
    for (number, _) in (0..).zip(turns).filter(|&(_, turn)| turn == against(overall)) {
        report.note_cell(Flaw::Reversed, numbered.get(number))?;
    }
    Ok(())
}
