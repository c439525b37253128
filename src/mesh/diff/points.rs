//! Finding each point's partner in the other mesh. This file owns `Points`.
//!
//! Partners share a site. Several points of one mesh in a site, as on the two lips of a crack, are
//! told apart by the cells that have them.

use std::cmp::Reverse;

use super::keys;
use super::nearest::distance;
use super::pair::{Outcome, Pair, Stop, Subject, in_brackets};
use super::sites::{NONE, sites};
use crate::error::Result;
use crate::memory;
use crate::mesh::topology::Cell;

/// Gives the values at a point of either mesh. They tell coincident points apart.
type Fingerprint<'a> = dyn Fn(usize, usize) -> Vec<i64> + 'a;

pub(super) struct Points {
    /// For each point, a number that its partner has too.
    pub(super) labels: [Vec<i64>; 2],
    /// For each point of the first mesh, that of the second. Empty if points are merged.
    pub(super) partners: Vec<usize>,
}

pub(super) fn pair_up(pair: &Pair, fingerprint: &Fingerprint<'_>) -> Outcome<Points> {
    if pair.rules.merges_points {
        return merge(pair);
    }

    let [first, second] = pair.meshes().map(|mesh| mesh.point_references.len() as i64);
    let own = memory::collect(0..second)?;

    let in_second = if has_one_numbering(pair) {
        memory::collect(0..first)?
    } else {
        find_partners(pair, fingerprint)?
    };

    let mut taken = memory::filled(NONE, own.len())?;
    for &partner in in_second.iter().filter(|&&partner| partner != NONE) {
        taken[partner as usize] = partner;
    }
    require_partners(pair, [&in_second, &taken], |_, _| true)?;

    let partners = memory::collect(in_second.iter().map(|&partner| partner as usize))?;
    Ok(Points { labels: [in_second, own], partners })
}

/// This is quicker than a search, and holds even if the tolerance is wider than the cells.
fn has_one_numbering(pair: &Pair) -> bool {
    let [first, second] = pair.meshes();
    let has_same_cells = first.cells.iter().all(|all| {
        let others = second.cells_of(all.cell_type);
        others.is_some_and(|others| others.nodes == all.nodes && others.polytopes == all.polytopes)
    });

    has_same_cells
        && first.cells.len() == second.cells.len()
        && first.point_references.len() == second.point_references.len()
        && first.points().zip(second.points()).all(|(one, other)| pair.are_equal(&one, &other))
}

/// The label of a point that a cell has is its site.
fn merge(pair: &Pair) -> Outcome<Points> {
    let [first, second] = pair.subjects.each_ref().map(used_points);
    let is_used = [first?, second?];

    let mut labels = sites(pair, |side, point| is_used[side][point])?;
    let count = labels.iter().flatten().max().map_or(0, |&last| last + 1) as usize;

    let mut has_points = memory::filled([false; 2], count)?;
    for (side, labels) in labels.iter().enumerate() {
        for &site in labels.iter().filter(|&&site| site != NONE) {
            has_points[site as usize][side] = true;
        }
    }

    for site in labels.iter_mut().flatten() {
        if *site != NONE && has_points[*site as usize] != [true; 2] {
            *site = NONE;
        }
    }

    require_partners(pair, [&labels[0], &labels[1]], |side, point| is_used[side][point])?;
    Ok(Points { labels, partners: Vec::new() })
}

fn used_points(subject: &Subject) -> Result<Vec<bool>> {
    let mut is_used = memory::filled(false, subject.mesh.point_references.len())?;

    for all in &subject.mesh.cells {
        for &point in all.nodes.iter().chain(all.polytopes.points()) {
            is_used[point as usize] = true;
        }
    }
    Ok(is_used)
}

/// Names the first point that `counts` and has no label, and the nearest such of the other mesh.
fn require_partners(
    pair: &Pair,
    labels: [&[i64]; 2],
    counts: impl Fn(usize, usize) -> bool,
) -> Outcome<()> {
    let single = |side: usize| {
        let counts = &counts;
        (0..labels[side].len())
            .filter(move |&point| labels[side][point] == NONE && counts(side, point))
    };
    let Some((side, point)) = (0..2).find_map(|side| Some((side, single(side).next()?))) else {
        return Ok(());
    };

    let [own, other] = [side, 1 - side].map(|side| &pair.subjects[side]);
    let named = format!("{} is at {}", own.name_of_point(point), own.position_of(point));

    let position = own.mesh.point(point as i64);
    let away = |candidate: usize| distance(position, other.mesh.point(candidate as i64));

    Err(Stop::Differs(match single(1 - side).min_by(|&a, &b| away(a).total_cmp(&away(b))) {
        Some(nearest) => format!(
            "{named}, and {} at {}, which is {} away",
            other.name_of_point(nearest),
            other.position_of(nearest),
            in_brackets(&[format!("{:.2e}", away(nearest)).parse().unwrap_or(f64::NAN)]),
        ),
        None => {
            let [own_count, other_count] = [side, 1 - side].map(|side| labels[side].len());
            let other = &other.name;
            format!(
                "{named}, and is not in {other}; they have {own_count} and {other_count} vertices"
            )
        }
    }))
}

/// For each point of the first mesh, its partner or `NONE`.
fn find_partners(pair: &Pair, fingerprint: &Fingerprint<'_>) -> Result<Vec<i64>> {
    let sites = sites(pair, |_, _| true)?;
    let first = in_order(pair, fingerprint, 0, &sites[0])?;
    let second = in_order(pair, fingerprint, 1, &sites[1])?;

    let meshes = pair.meshes();
    let mut partners = memory::filled(NONE, first.len())?;
    let mut others = second.into_iter().peekable();

    for (site, point) in first {
        while others.next_if(|other| other.0 < site).is_some() {}

        if let Some((_, other)) = others.next_if(|other| other.0 == site)
            && pair.are_equal(&meshes[0].point(point as i64), &meshes[1].point(other as i64))
        {
            partners[point] = other as i64;
        }
    }
    Ok(partners)
}

/// Each point after its site, in an order that does not depend on the numbering.
fn in_order(
    pair: &Pair,
    fingerprint: &Fingerprint<'_>,
    side: usize,
    sites: &[i64],
) -> Result<Vec<(i64, usize)>> {
    let mut sorted = memory::collect(sites.iter().copied().zip(0..))?;
    sorted.sort_unstable();
    if sorted.array_windows().all(|[one, other]| one.0 != other.0) {
        return Ok(sorted);
    }

    let subject = &pair.subjects[side];
    let surroundings = surroundings(subject, sites)?;

    // An unused point comes last, so that it is the one to be left over.
    for coincident in sorted.chunk_by_mut(|one, other| one.0 == other.0) {
        coincident.sort_by(|&(_, one), &(_, other)| {
            let marks =
                |point: usize| (Reverse(surroundings[point]), subject.mesh.point_references[point]);
            let values = |point: usize| fingerprint(side, point);

            marks(one).cmp(&marks(other)).then_with(|| values(one).cmp(&values(other)))
        });
    }
    Ok(sorted)
}

/// For each point, a hash of the sites and the references of its cells.
fn surroundings(subject: &Subject, sites: &[i64]) -> Result<Vec<u64>> {
    let mut hashes = memory::zeroed::<u64>(sites.len())?;
    let mut points = Vec::new();
    let mut key = Vec::new();

    let cells = subject.mesh.cells.iter().flat_map(|all| Cell::among(all, 0..all.len()));
    for cell in cells.filter(|&cell| subject.counts(cell)) {
        points.clear();
        memory::extend_from_slice(&mut points, cell.corners())?;
        points.sort_unstable();
        points.dedup();

        key.clear();
        memory::extend(&mut key, points.iter().map(|&point| sites[point as usize]))?;
        key.sort_unstable();
        memory::push(&mut key, cell.reference())?;

        let hash = keys::hash(&key);
        if !cell.cell_type().is_polytope() {
            memory::extend_from_slice(&mut points, &cell.nodes()[cell.corners().len()..])?;
        }
        for &point in &points {
            hashes[point as usize] = hashes[point as usize].wrapping_add(hash);
        }
    }
    Ok(hashes)
}
