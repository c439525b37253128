//! What an analysis needs of an element: its extraction operator, its Bézier net, and values.

use super::Element;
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

impl Element<'_> {
    /// The highest order of any piece, in s and in t.
    pub fn orders(&self) -> [usize; 2] {
        self.pieces()
            .map(|piece| piece.coefficients.orders())
            .fold([1, 1], |[s, t], [in_s, in_t]| [s.max(in_s), t.max(in_t)])
    }

    fn checked_orders(&self) -> Result<[usize; 2]> {
        let too_high = || {
            Error::limit(format_args!("element {} has an order over {HIGHEST_ORDER}", self.index))
        };
        Some(self.orders())
            .filter(|orders| orders.iter().all(|&order| order <= HIGHEST_ORDER))
            .ok_or_else(too_high)
    }

    /// The extraction operator, as a dense matrix.
    pub fn extraction(&self) -> Result<Extraction> {
        let orders @ [in_s, in_t] = self.checked_orders()?;
        let mut values = memory::zeroed(self.pieces().len() * in_s * in_t)?;
        for (row, piece) in values.chunks_mut(in_s * in_t).zip(self.pieces()) {
            let grid = piece.coefficients.grid();
            let lines: Vec<_> = grid
                .chunks(piece.coefficients.orders()[0])
                .map(|line| raised(line.to_vec(), in_s))
                .collect();
            for s in 0..in_s {
                let column = raised(lines.iter().map(|line| line[s]).collect(), in_t);
                column.into_iter().enumerate().for_each(|(t, value)| row[s + t * in_s] = value);
            }
        }
        Ok(Extraction { orders, values })
    }

    /// The homogeneous Bézier control points, one for each column of the extraction operator.
    pub fn net(&self) -> Result<Vec<[f64; 4]>> {
        let Extraction { orders, values } = self.extraction()?;
        let mut net = memory::zeroed::<[f64; 4]>(orders[0] * orders[1])?;
        for (row, piece) in values.chunks(net.len()).zip(self.pieces()) {
            for (sum, &coefficient) in net.iter_mut().zip(row) {
                add(sum, coefficient, &self.surface.points[piece.point]);
            }
        }
        Ok(net)
    }

    /// The surface at (s, t), both from 0 to 1.
    pub fn evaluate(&self, s: f64, t: f64) -> Result<Evaluation> {
        let [in_s, in_t] = self.checked_orders()?;
        let (along_s, along_t) = (polynomials(in_s, s), polynomials(in_t, t));
        // The homogeneous point, and its derivatives along s and t.
        let mut sums = [[0.0; 4]; 3];
        let mut basis = memory::with_capacity(self.pieces().len())?;
        for piece in self.pieces() {
            let ([in_s, in_t], control) =
                (piece.coefficients.orders(), &self.surface.points[piece.point]);
            let mut values = [0.0; 3];
            for (at, coefficient) in piece.coefficients.grid().into_iter().enumerate() {
                let ([of_s, slope_s], [of_t, slope_t]) =
                    (along_s[in_s - 1][at % in_s], along_t[in_t - 1][at / in_s]);
                add(&mut values, coefficient, &[of_s * of_t, slope_s * of_t, of_s * slope_t]);
            }
            (0..3).for_each(|at| add(&mut sums[at], values[at], control));
            basis.push(values.map(|value| value * control[3]));
        }
        let weights = sums.map(|sum| sum[3]);
        if weights[0] == 0.0 || !weights[0].is_finite() {
            return Err(Error::damaged(format_args!(
                "element {} has the weight {} at ({s}, {t})",
                self.index, weights[0]
            )));
        }
        // The quotient rule, for a value and its two derivatives.
        let divided = |values: [f64; 3]| {
            let quotient = values[0] / weights[0];
            [
                quotient,
                (values[1] - quotient * weights[1]) / weights[0],
                (values[2] - quotient * weights[2]) / weights[0],
            ]
        };
        let axes = [0, 1, 2].map(|axis| divided(sums.map(|sum| sum[axis])));
        let [point, derivatives @ ..] = [0, 1, 2].map(|at| axes.map(|axis| axis[at]));
        for values in &mut basis {
            *values = divided(*values);
        }
        Ok(Evaluation { point, derivatives, basis })
    }
}

fn add<const LENGTH: usize>(sum: &mut [f64; LENGTH], factor: f64, values: &[f64; LENGTH]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// For each order up to `highest`, each Bernstein polynomial's value and slope.
fn polynomials(highest: usize, at: f64) -> Vec<Vec<[f64; 2]>> {
    let one = |degree: i32, index: i32| {
        let lower = |index: i32| bernstein::value(&[degree - 1 - index, index], &[1.0 - at, at]);
        [
            bernstein::value(&[degree - index, index], &[1.0 - at, at]),
            f64::from(degree) * (lower(index - 1) - lower(index)),
        ]
    };
    (0..highest as i32)
        .map(|degree| (0..=degree).map(|index| one(degree, index)).collect())
        .collect()
}

/// The same polynomial's coefficients at a higher order.
fn raised(mut values: Vec<f64>, order: usize) -> Vec<f64> {
    for length in values.len()..order {
        values.push(0.0);
        for at in (1..=length).rev() {
            let share = at as f64 / length as f64;
            values[at] = share * values[at - 1] + (1.0 - share) * values[at];
        }
    }
    values
}
