//! A function's value together with its gradient, so that one formula gives both.

use std::ops::{Div, Mul, Sub};

use super::vector::{Vector, minus, plus, scaled};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Dual {
    pub(super) value: f64,
    pub(super) gradient: Vector,
}

impl Dual {
    pub(super) const fn constant(value: f64) -> Self {
        Self { value, gradient: [0.0; 3] }
    }

    /// The three coordinates of a point, each as a function of that point.
    pub(super) fn coordinates([u, v, w]: Vector) -> [Self; 3] {
        [
            Self { value: u, gradient: [1.0, 0.0, 0.0] },
            Self { value: v, gradient: [0.0, 1.0, 0.0] },
            Self { value: w, gradient: [0.0, 0.0, 1.0] },
        ]
    }

    pub(super) fn add_scaled(&mut self, other: Self, factor: f64) {
        self.value += factor * other.value;
        self.gradient = plus(self.gradient, scaled(other.gradient, factor));
    }
}

impl Sub for Dual {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { value: self.value - other.value, gradient: minus(self.gradient, other.gradient) }
    }
}

impl Mul for Dual {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let gradient = plus(scaled(self.gradient, other.value), scaled(other.gradient, self.value));
        Self { value: self.value * other.value, gradient }
    }
}

impl Div for Dual {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let value = self.value / other.value;
        let gradient = minus(self.gradient, scaled(other.gradient, value));
        Self { value, gradient: scaled(gradient, 1.0 / other.value) }
    }
}
