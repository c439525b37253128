//! Places and weights that integrate over a reference cell.
//!
//! They are Gauss's rule along each axis. A simplex or a pyramid is a cube with a side collapsed.

use std::f64::consts::PI;

use super::vector::Vector;
use crate::Shape;

/// A rule with `count` places along each axis.
pub(super) fn rule(shape: Shape, count: usize) -> Vec<(Vector, f64)> {
    let line = gauss(count);
    let along = |axis: usize| if axis < shape.dimension() { &line[..] } else { &[(0.0, 1.0)] };

    let mut rule = Vec::new();
    for &(u, u_weight) in along(0) {
        for &(v, v_weight) in along(1) {
            for &(w, w_weight) in along(2) {
                let (u_share, v_share) = match shape {
                    Shape::Triangle | Shape::Prism => (1.0 - v, 1.0),
                    Shape::Tetrahedron => ((1.0 - v) * (1.0 - w), 1.0 - w),
                    Shape::Pyramid => (1.0 - w, 1.0 - w),
                    _ => (1.0, 1.0),
                };

                let weight = u_weight * v_weight * w_weight * u_share * v_share;
                rule.push(([u * u_share, v * v_share, w], weight));
            }
        }
    }
    rule
}

/// On the segment from 0 to 1. The places are the roots of Legendre's polynomial.
fn gauss(count: usize) -> Vec<(f64, f64)> {
    const NEWTON_STEPS: usize = 8;

    let place_and_weight = |index: usize| {
        let mut root = (PI * (index as f64 + 0.75) / (count as f64 + 0.5)).cos();
        for _ in 0..NEWTON_STEPS {
            let (value, slope) = legendre(count, root);
            root -= value / slope;
        }

        let (_, slope) = legendre(count, root);
        ((1.0 + root) / 2.0, 1.0 / ((1.0 - root * root) * slope * slope))
    };
    (0..count).map(place_and_weight).collect()
}

/// The value and the slope of the polynomial of a degree.
fn legendre(degree: usize, x: f64) -> (f64, f64) {
    let mut lower = 0.0;
    let mut value = 1.0;

    for step in (1..=degree).map(|step| step as f64) {
        let higher = ((2.0 * step - 1.0) * x * value - (step - 1.0) * lower) / step;
        lower = value;
        value = higher;
    }
    (value, degree as f64 * (x * value - lower) / (x * x - 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_moments_of_a_tetrahedron_are_exact() {
        let rule = rule(Shape::Tetrahedron, 3);
        let integral = |term: fn(Vector) -> f64| -> f64 {
            rule.iter().map(|&(place, weight)| weight * term(place)).sum()
        };

        assert!((integral(|_| 1.0) - 1.0 / 6.0).abs() < 1e-15);
        assert!((integral(|[u, v, w]| u * v * w) - 1.0 / 720.0).abs() < 1e-15);
    }
}
