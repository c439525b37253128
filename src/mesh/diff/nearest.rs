//! Finding the nearest of many positions. This file owns `Tree`.
//!
//! It is a k-d tree in one array: the middle entry of a range divides the others along an axis.

use crate::mesh::geometry::Vector;
use crate::mesh::geometry::vector::{bounds, minus};

/// The greatest difference of any coordinate, which is what a tolerance limits.
pub(super) fn distance(one: Vector, other: Vector) -> f64 {
    minus(one, other).into_iter().fold(0.0, |most, along| along.abs().max(most))
}

pub(super) struct Entry {
    position: Vector,
    number: usize,
    /// The axis along which it divides its range.
    axis: usize,
}

impl Entry {
    pub(super) fn new(position: Vector, number: usize) -> Self {
        Self { position, number, axis: 0 }
    }
}

pub(super) struct Tree(Vec<Entry>);

impl Tree {
    pub(super) fn new(mut entries: Vec<Entry>) -> Self {
        entries.retain(|entry| is_finite(entry.position));
        divide(&mut entries);
        Self(entries)
    }

    /// The number of the nearest entry, if any is within `reach`.
    pub(super) fn nearest(&self, position: Vector, reach: f64) -> Option<usize> {
        let mut best = Best { number: None, reach };
        if is_finite(position) {
            search(&self.0, position, &mut best);
        }
        best.number
    }
}

fn is_finite(position: Vector) -> bool {
    position.iter().all(|value| value.is_finite())
}

fn divide(entries: &mut [Entry]) {
    let Some([least, greatest]) = bounds(entries.iter().map(|entry| entry.position)) else {
        return;
    };
    let extents = minus(greatest, least);
    let axis = (0..3).max_by(|&one, &other| extents[one].total_cmp(&extents[other])).unwrap_or(0);

    let (lower, middle, upper) = entries.select_nth_unstable_by(entries.len() / 2, |one, other| {
        one.position[axis].total_cmp(&other.position[axis])
    });
    middle.axis = axis;
    divide(lower);
    divide(upper);
}

struct Best {
    number: Option<usize>,
    reach: f64,
}

fn search(entries: &[Entry], position: Vector, best: &mut Best) {
    let (lower, rest) = entries.split_at(entries.len() / 2);
    let Some((middle, upper)) = rest.split_first() else { return };

    let reach = distance(position, middle.position);
    if reach <= best.reach {
        *best = Best { number: Some(middle.number), reach };
    }

    let beyond = position[middle.axis] - middle.position[middle.axis];
    let (near, far) = if beyond < 0.0 { (lower, upper) } else { (upper, lower) };

    search(near, position, best);
    if beyond.abs() <= best.reach {
        search(far, position, best);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_is_found_only_within_reach() {
        let place = |number: usize| [number % 7, number / 7 % 5, number / 35].map(|at| at as f64);
        let tree = Tree::new((0..140).map(|number| Entry::new(place(number), number)).collect());

        for number in 0..140 {
            let near = place(number).map(|at| at - 0.25);
            assert_eq!(tree.nearest(near, 9.0), Some(number));
            assert_eq!(tree.nearest(near, 0.25), Some(number));
            assert_eq!(tree.nearest(near, 0.2), None);
        }
    }
}
