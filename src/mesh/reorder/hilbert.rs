//! The order of points along Hilbert's curve.

use crate::error::{Error, Result};
use crate::io::parallel;
use crate::memory;
use crate::mesh::geometry::vector::{bounds, minus};
use crate::mesh::model::Mesh;
use crate::order::Order;

const JOB_POINTS: usize = 1 << 14;

/// The curve fills a square or a cube round the points, so that it is equally fine along each axis.
pub(super) fn order(mesh: &Mesh) -> Result<Order> {
    let is_finite = |point: &[f64; 3]| point.iter().all(|value| value.is_finite());
    let [least, greatest] = bounds(mesh.points().filter(is_finite)).unwrap_or_default();
    let extents = minus(greatest, least);

    // A flat mesh would have only scattered pieces of a curve through space.
    let axes: Vec<usize> = (0..3).filter(|&axis| extents[axis] > 0.0).collect();
    let levels = (u64::BITS / axes.len().max(2) as u32).min(u32::BITS - 1);
    let steps = f64::from(1_u32 << levels);
    let side = extents.into_iter().fold(0.0, f64::max);

    let mut distances = memory::zeroed::<u64>(mesh.point_references.len())?;
    parallel::for_each(distances.chunks_mut(JOB_POINTS).enumerate(), |(): &mut (), (job, own)| {
        for (index, distance) in (job * JOB_POINTS..).zip(own) {
            let offset = minus(mesh.point(index as i64), least);

            let mut place = [0; 3];
            for (step, &axis) in place.iter_mut().zip(&axes) {
                *step = (offset[axis] / side * steps).min(steps - 1.0) as u32;
            }
            *distance = distance_along_curve(&mut place[..axes.len()], levels);
        }
        Ok::<(), Error>(())
    })?;
    Order::by_keys(distances)
}

/// How far along the curve a place is, whose coordinates have `levels` bits.
///
/// At each level the curve visits the boxes in the order of a Gray code. Within the box that holds
/// the place it is mirrored and turned, which is undone here for the finer bits (Skilling, 2004).
fn distance_along_curve(place: &mut [u32], levels: u32) -> u64 {
    let mut distance = 0;
    let mut parity = 0;

    for level in (0..levels).rev() {
        let finer = (1 << level) - 1;

        for axis in 0..place.len() {
            let bit = (place[axis] >> level) & 1;
            parity ^= bit;
            distance = distance << 1 | u64::from(parity);

            // These are masks, since a branch on the bit could not be predicted.
            let mirrored = finer * bit;
            let exchanged = (place[0] ^ place[axis]) & (finer - mirrored);
            place[0] ^= mirrored ^ exchanged;
            place[axis] ^= exchanged;
        }
    }
    distance
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_goes_from_neighbour_to_neighbour() {
        for dimension in [2, 3] {
            let count = 8_usize.pow(dimension as u32);
            let digits =
                |index: usize| (0..dimension).map(move |axis| (index >> (3 * axis) & 7) as f64);
            let mesh = Mesh::new(dimension, (0..count).flat_map(digits).collect());

            for &[one, next] in order(&mesh).unwrap().0.array_windows() {
                let step = minus(mesh.point(one as i64), mesh.point(next as i64));
                assert_eq!(step.iter().map(|along| along.abs()).sum::<f64>(), 1.0);
            }
        }
    }
}
