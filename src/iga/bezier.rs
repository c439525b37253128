//! What an analysis needs of an element: its extraction operator, its Bézier net, and values.
//! This file owns `Extraction` and `Evaluation`.
//!
//! Each piece is a polynomial over the unit square, given by its Bernstein coefficients. A point
//! of the surface is the sum of each polynomial times its homogeneous control point, divided by
//! the sum's weight. In real files the polynomials need not add up to 1, so the division is needed
//! even where all weights are 1.

use super::piece::Coefficients;
use super::surface::Element;
use crate::bernstein;
use crate::error::{Error, Result};
use crate::memory;

/// The highest order that is computed with. Real files have 4 or 5.
const HIGHEST_ORDER: usize = 32;

/// An element's Bézier extraction operator.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extraction {
    /// The orders in s and t: the highest of any piece, to which the others are raised.
    pub orders: [usize; 2],
    /// A row for each piece, and a column for each Bernstein polynomial, with s running fastest.
    pub values: Vec<f64>,
}

/// The surface at one place of an element.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// x, y and z.
    pub point: [f64; 3],
    /// The point's derivatives along s and along t.
    pub derivatives: [[f64; 3]; 2],
    /// For each piece, its rational basis function and that one's derivatives along s and t. The
    /// point is the sum of each function times its Cartesian control point.
    pub basis: Vec<[f64; 3]>,
}

/// A function's value at one place, and its derivatives along s and along t.
type Jet = [f64; 3];

impl Element<'_> {
    /// The highest order of any piece, in s and in t.
    pub fn orders(&self) -> [usize; 2] {
        let mut highest = [1, 1];
        for piece in self.pieces() {
            let [s_order, t_order] = piece.coefficients.orders();
            highest = [highest[0].max(s_order), highest[1].max(t_order)];
        }
        highest
    }

    fn checked_orders(&self) -> Result<[usize; 2]> {
        let orders = self.orders();
        if orders.iter().any(|&order| order > HIGHEST_ORDER) {
            let message = format!("element {} has an order over {HIGHEST_ORDER}", self.index);
            return Err(Error::limit(message));
        }
        Ok(orders)
    }

    /// The extraction operator, as a dense matrix.
    pub fn extraction(&self) -> Result<Extraction> {
        let orders = self.checked_orders()?;
        let columns = orders[0] * orders[1];

        let mut values = memory::zeroed(self.pieces().len() * columns)?;
        for (row, piece) in values.chunks_mut(columns).zip(self.pieces()) {
            raise_grid(piece.coefficients, orders, row);
        }
        Ok(Extraction { orders, values })
    }

    /// The homogeneous Bézier control points, one for each column of the extraction operator.
    pub fn net(&self) -> Result<Vec<[f64; 4]>> {
        let Extraction { orders, values } = self.extraction()?;
        let columns = orders[0] * orders[1];

        let mut net = memory::zeroed::<[f64; 4]>(columns)?;
        for (row, piece) in values.chunks(columns).zip(self.pieces()) {
            let control = &self.tables.points[piece.point];
            for (sum, &coefficient) in net.iter_mut().zip(row) {
                add_multiple(sum, coefficient, control);
            }
        }
        Ok(net)
    }

    /// The surface at (s, t), both from 0 to 1.
    pub fn evaluate(&self, s: f64, t: f64) -> Result<Evaluation> {
        let [s_order, t_order] = self.checked_orders()?;
        let along_s = Polynomials::at(s, s_order);
        let along_t = Polynomials::at(t, t_order);

        // x, y and z times the weight, and the weight.
        let mut homogeneous = [Jet::default(); 4];
        let mut basis = memory::with_capacity(self.pieces().len())?;
        for piece in self.pieces() {
            let control = &self.tables.points[piece.point];
            let influence = influence(piece.coefficients, &along_s, &along_t);

            for (sum, &coordinate) in homogeneous.iter_mut().zip(control) {
                add_multiple(sum, coordinate, &influence);
            }
            basis.push(influence.map(|value| value * control[3]));
        }

        let [weighted @ .., weight] = homogeneous;
        if weight[0] == 0.0 || !weight[0].is_finite() {
            let message =
                format!("element {} has the weight {} at ({s}, {t})", self.index, weight[0]);
            return Err(Error::damaged(message));
        }

        for function in &mut basis {
            *function = quotient(*function, weight);
        }

        let axes = weighted.map(|axis| quotient(axis, weight));
        let point = axes.map(|axis| axis[0]);
        let derivatives = [axes.map(|axis| axis[1]), axes.map(|axis| axis[2])];
        Ok(Evaluation { point, derivatives, basis })
    }
}

/// A Bernstein polynomial at one place.
#[derive(Clone, Copy)]
struct Sample {
    value: f64,
    slope: f64,
}

impl Sample {
    fn new(degree: i32, index: i32, place: f64) -> Self {
        let coordinates = [1.0 - place, place];
        let value_of = |degree, index| bernstein::value(&[degree - index, index], &coordinates);

        // The derivative is a difference of two polynomials of the degree below.
        let difference = value_of(degree - 1, index - 1) - value_of(degree - 1, index);
        Self { value: value_of(degree, index), slope: f64::from(degree) * difference }
    }
}

/// The Bernstein polynomials at one place. An element's pieces may differ in order, so there is a
/// list for each degree.
struct Polynomials(Vec<Vec<Sample>>);

impl Polynomials {
    fn at(place: f64, highest_order: usize) -> Self {
        let mut by_degree = Vec::with_capacity(highest_order);
        for degree in 0..highest_order as i32 {
            let samples = (0..=degree).map(|index| Sample::new(degree, index, place));
            by_degree.push(samples.collect());
        }
        Self(by_degree)
    }

    fn of_order(&self, order: usize) -> &[Sample] {
        &self.0[order - 1]
    }
}

/// A piece's polynomial, at the place where the two lists were taken.
fn influence(coefficients: Coefficients<'_>, along_s: &Polynomials, along_t: &Polynomials) -> Jet {
    let [s_order, t_order] = coefficients.orders();
    let grid = coefficients.grid();

    let mut sum = Jet::default();
    for (line, of_t) in grid.chunks(s_order).zip(along_t.of_order(t_order)) {
        for (&coefficient, of_s) in line.iter().zip(along_s.of_order(s_order)) {
            let term = [of_s.value * of_t.value, of_s.slope * of_t.value, of_s.value * of_t.slope];
            add_multiple(&mut sum, coefficient, &term);
        }
    }
    sum
}

/// One function divided by another, with the derivatives by the quotient rule.
fn quotient(numerator: Jet, denominator: Jet) -> Jet {
    let value = numerator[0] / denominator[0];
    let along_s = (numerator[1] - value * denominator[1]) / denominator[0];
    let along_t = (numerator[2] - value * denominator[2]) / denominator[0];
    [value, along_s, along_t]
}

fn add_multiple<const LENGTH: usize>(sum: &mut [f64; LENGTH], factor: f64, values: &[f64; LENGTH]) {
    for (sum, value) in sum.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

/// Fills `target` with the same polynomial's grid at orders that are no lower than its own.
fn raise_grid(coefficients: Coefficients<'_>, [s_order, t_order]: [usize; 2], target: &mut [f64]) {
    let [own_s_order, _] = coefficients.orders();
    let grid = coefficients.grid();

    // The two directions are independent: first each line is raised, and then each column.
    let lines: Vec<_> =
        grid.chunks(own_s_order).map(|line| raised(line.to_vec(), s_order)).collect();

    for s in 0..s_order {
        let column = lines.iter().map(|line| line[s]).collect();
        for (t, value) in raised(column, t_order).into_iter().enumerate() {
            target[s + t * s_order] = value;
        }
    }
}

/// The same polynomial's coefficients at a higher order.
fn raised(mut values: Vec<f64>, order: usize) -> Vec<f64> {
    for degree in values.len()..order {
        values.push(0.0);

        // Each new coefficient mixes the old one with that before it. Going backwards leaves the
        // old ones in place for as long as they are needed.
        for index in (1..=degree).rev() {
            let share = index as f64 / degree as f64;
            values[index] = share * values[index - 1] + (1.0 - share) * values[index];
        }
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_raised_line_has_evenly_spaced_coefficients() {
        assert_eq!(raised(vec![2.0, 6.0], 3), [2.0, 4.0, 6.0]);
        assert_eq!(raised(vec![2.0, 6.0], 2), [2.0, 6.0]);
    }

    #[test]
    fn a_grid_is_raised_in_both_directions() {
        let mut grid = [f64::NAN; 6];
        raise_grid(Coefficients::Product(&[0.0, 2.0], &[3.0]), [3, 2], &mut grid);

        assert_eq!(grid, [0.0, 3.0, 6.0, 0.0, 3.0, 6.0]);
    }

    #[test]
    fn an_influence_comes_with_both_derivatives() {
        let s_squared_times_t = Coefficients::Product(&[0.0, 0.0, 1.0], &[0.0, 1.0]);
        let along_s = Polynomials::at(0.5, 4);
        let along_t = Polynomials::at(0.75, 4);

        assert_eq!(influence(s_squared_times_t, &along_s, &along_t), [0.1875, 0.75, 0.25]);
    }

    #[test]
    fn a_quotient_follows_the_quotient_rule() {
        // s / t at (1, 2).
        assert_eq!(quotient([1.0, 1.0, 0.0], [2.0, 0.0, 1.0]), [0.5, 0.5, -0.25]);
    }
}
