//! Which points of two meshes lie in one place.
//!
//! The points that have one position are a site. With a tolerance, a site that has more points of
//! one mesh joins the nearest that has enough of the other.

use super::nearest::{Entry, Tree};
use super::pair::Pair;
use crate::error::Result;
use crate::memory;
use crate::mesh::geometry::Vector;

/// The label of a point that has no partner, or that does not count.
pub(super) const NONE: i64 = -1;

struct Site {
    position: Vector,
    /// How many points of each mesh it has.
    points: [usize; 2],
    /// A site that it has been joined with, or itself.
    leader: usize,
}

/// The site of each point that `counts`, and `NONE` for the others.
pub(super) fn sites(pair: &Pair, counts: impl Fn(usize, usize) -> bool) -> Result<[Vec<i64>; 2]> {
    let meshes = pair.meshes();
    let mut sorted = Vec::new();
    for (side, mesh) in meshes.iter().enumerate() {
        let own = mesh.points().zip(0_usize..).filter(|&(_, point)| counts(side, point));
        memory::extend(
            &mut sorted,
            own.map(|(position, point)| (position.map(bits), side, point)),
        )?;
    }
    sorted.sort_unstable();

    let [first, second] = meshes.map(|mesh| memory::filled(NONE, mesh.point_references.len()));
    let mut labels = [first?, second?];
    let mut sites = Vec::new();

    for coincident in sorted.chunk_by(|one, other| one.0 == other.0) {
        let position = coincident[0].0.map(f64::from_bits);
        let mut site = Site { position, points: [0; 2], leader: sites.len() };

        for &(_, side, point) in coincident {
            labels[side][point] = site.leader as i64;
            site.points[side] = if pair.rules.merges_points { 1 } else { site.points[side] + 1 };
        }
        memory::push(&mut sites, site)?;
    }
    drop(sorted);

    if pair.rules.tolerance > 0.0 {
        join_near(&mut sites, pair.rules.tolerance)?;
        for label in labels.iter_mut().flatten().filter(|label| **label != NONE) {
            *label = leader_of(&mut sites, *label as usize) as i64;
        }
    }
    Ok(labels)
}

/// Equal values have the same bits: a zero has no sign, and NaN no payload.
fn bits(value: f64) -> u64 {
    if value.is_nan() { f64::NAN.to_bits() } else { (value + 0.0).to_bits() }
}

fn join_near(sites: &mut [Site], tolerance: f64) -> Result<()> {
    for side in 0..2 {
        let has_surplus = |site: &Site| site.points[side] > site.points[1 - side];

        let others = sites.iter().enumerate();
        let others = others.filter(|(_, site)| site.points[1 - side] > 0 && !has_surplus(site));
        let entries = others.map(|(number, site)| Entry::new(site.position, number));
        let tree = Tree::new(memory::collect(entries)?);

        for number in 0..sites.len() {
            if has_surplus(&sites[number])
                && let Some(nearest) = tree.nearest(sites[number].position, tolerance)
            {
                let leader = leader_of(sites, number);
                sites[leader].leader = leader_of(sites, nearest);
            }
        }
    }
    Ok(())
}

/// The site that stands for all that are joined with one. The way to it is halved on the way.
fn leader_of(sites: &mut [Site], mut number: usize) -> usize {
    while sites[number].leader != number {
        sites[number].leader = sites[sites[number].leader].leader;
        number = sites[number].leader;
    }
    number
}
