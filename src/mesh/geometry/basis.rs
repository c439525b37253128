//! The functions that interpolate between a cell's nodes. This file owns `Basis`.
//!
//! Each node has a Bernstein function, and together those span the cell's polynomials. They are
//! combined so that each result is 1 at one node and 0 at the others.

use super::dual::Dual;
use super::vector::Vector;
use crate::error::Result;
use crate::lattice::Point;
use crate::mesh::model::CellType;
use crate::{Shape, memory};

const ONE: Dual = Dual::constant(1.0);

/// Interpolation in the cells of one type, which is no polygon or polyhedron.
pub struct Basis {
    cell_type: CellType,
    lattice: Vec<Point>,
    /// Row `i` has the share of Bernstein function `i` in the weight of each node.
    shares: Vec<f64>,
}

impl Basis {
    /// That of a type.
    pub fn of(cell_type: CellType) -> Result<Self> {
        let mut basis = Self { cell_type, lattice: cell_type.lattice(), shares: Vec::new() };
        let count = basis.lattice.len();

        let mut at_nodes = memory::with_capacity(count * count)?;
        for node in basis.nodes() {
            at_nodes.extend(basis.bernstein(node).map(|function| function.value));
        }

        basis.shares = inverse(at_nodes, count)?;
        Ok(basis)
    }

    /// Where each node lies in the reference cell.
    pub fn nodes(&self) -> Vec<Vector> {
        let order = self.cell_type.order() as f64;
        self.lattice.iter().map(|node| node.map(|steps| f64::from(steps) / order)).collect()
    }

    /// The weight of each node at a place in the reference cell.
    pub fn weights(&self, place: Vector) -> Vec<f64> {
        self.at(place).into_iter().map(|weight| weight.value).collect()
    }

    /// As [`Basis::weights`], with their gradients.
    pub(super) fn at(&self, place: Vector) -> Vec<Dual> {
        let mut weights = vec![Dual::default(); self.lattice.len()];

        for (function, shares) in self.bernstein(place).zip(self.shares.chunks(weights.len())) {
            for (weight, &share) in weights.iter_mut().zip(shares) {
                weight.add_scaled(function, share);
            }
        }
        weights
    }

    fn bernstein(&self, place: Vector) -> impl Iterator<Item = Dual> {
        let order = self.cell_type.order() as i32;
        let factors = Factors { is_complete: self.cell_type.is_complete() };
        let [u, v, w] = Dual::coordinates(place);

        // A pyramid's layers shrink to its apex, where the limit along its axis is taken.
        let across =
            move |along: Dual| if w.value < 1.0 { along / (ONE - w) } else { Dual::constant(0.5) };

        self.lattice.iter().map(move |&[i, j, k]| match self.cell_type.shape() {
            // Above order 2 these have no usual definition. They get the powers that Gmsh takes.
            Shape::Triangle | Shape::Tetrahedron if !factors.is_complete => {
                power(u, i) * power(v, j) * power(w, k)
            }
            Shape::Prism if !factors.is_complete && k % order == 0 => {
                power(u, i) * power(v, j) * power(w, k / order)
            }
            Shape::Prism if !factors.is_complete => {
                power(u, i / order) * power(v, j / order) * power(w, k + 1)
            }

            Shape::Line => factors.simplex(order, &[(i, u)]),
            Shape::Triangle => factors.simplex(order, &[(i, u), (j, v)]),
            Shape::Tetrahedron => factors.simplex(order, &[(i, u), (j, v), (k, w)]),
            Shape::Quadrilateral => factors.square(order, (i, u), (j, v)),
            Shape::Prism => {
                factors.simplex(order, &[(i, u), (j, v)]) * factors.simplex(order, &[(k, w)])
            }
            Shape::Hexahedron => {
                factors.square(order, (i, u), (j, v)) * factors.simplex(order, &[(k, w)])
            }
            Shape::Pyramid => {
                let layer = factors.square(order - k, (i, across(u)), (j, across(v)));
                let is_corner = [i, j, k].iter().all(|steps| steps % order == 0);

                // Up to a factor, a Bernstein function of a base edge has the full power of 1 - w.
                let height = Factors { is_complete: factors.is_complete || !is_corner };
                layer * height.simplex(order, &[(k, w)])
            }
            _ => ONE,
        })
    }
}

fn power(base: Dual, exponent: i32) -> Dual {
    (0..exponent).fold(ONE, |product, _| product * base)
}

/// Makes the factors of a node's function, from its steps and the coordinate along some axes.
#[derive(Clone, Copy)]
struct Factors {
    is_complete: bool,
}

impl Factors {
    fn simplex(self, degree: i32, axes: &[(i32, Dual)]) -> Dual {
        let rest = axes
            .iter()
            .fold((degree, ONE), |(steps, coordinate), axis| (steps - axis.0, coordinate - axis.1));

        let mut product = ONE;
        let mut taken = 0;
        for &(steps, coordinate) in axes.iter().chain([&rest]) {
            // An incomplete cell is linear across each edge.
            if steps == degree && degree > 0 && !self.is_complete {
                return coordinate;
            }

            for step in 1..=steps {
                taken += 1;
                product = product * coordinate * Dual::constant(f64::from(taken) / f64::from(step));
            }
        }
        product
    }

    fn square(self, degree: i32, first: (i32, Dual), second: (i32, Dual)) -> Dual {
        self.simplex(degree, &[first]) * self.simplex(degree, &[second])
    }
}

/// Gauss and Jordan's elimination, for a regular matrix that is given by rows.
fn inverse(mut matrix: Vec<f64>, size: usize) -> Result<Vec<f64>> {
    let mut inverse = memory::zeroed(size * size)?;
    for row in 0..size {
        inverse[row * size + row] = 1.0;
    }

    for column in 0..size {
        let magnitude = |row: &usize| matrix[row * size + column].abs();
        let largest =
            (column..size).max_by(|one, other| magnitude(one).total_cmp(&magnitude(other)));
        let pivot_row = largest.unwrap_or(column);

        for table in [&mut matrix, &mut inverse] {
            for place in 0..size {
                table.swap(column * size + place, pivot_row * size + place);
            }
        }

        let factors: Vec<f64> = matrix.iter().skip(column).step_by(size).copied().collect();
        for table in [&mut matrix, &mut inverse] {
            eliminate(table, column, &factors);
        }
    }
    Ok(inverse)
}

/// Divides the pivot's row by its factor, and takes that from each other row by the row's own.
fn eliminate(table: &mut [f64], pivot: usize, factors: &[f64]) {
    let size = factors.len();
    let divided: Vec<f64> =
        table[pivot * size..][..size].iter().map(|value| value / factors[pivot]).collect();

    for (row, &factor) in table.chunks_mut(size).zip(factors).filter(|&(_, &factor)| factor != 0.0)
    {
        for (value, taken) in row.iter_mut().zip(&divided) {
            *value -= factor * taken;
        }
    }
    table[pivot * size..][..size].copy_from_slice(&divided);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Shape::*;

    #[test]
    fn every_basis_gives_back_a_linear_function_and_its_gradient() {
        for shape in [Line, Triangle, Quadrilateral, Tetrahedron, Pyramid, Prism, Hexahedron] {
            let place = [0.3, 0.1, 0.2];
            let types = (1..=4).flat_map(|order| {
                [CellType::complete(shape, order), CellType::incomplete(shape, order)]
            });

            for cell_type in types.flatten() {
                let basis = Basis::of(cell_type).unwrap();

                for axis in 0..shape.dimension() {
                    let mut sum = Dual::default();
                    for (weight, node) in basis.at(place).into_iter().zip(basis.nodes()) {
                        sum.add_scaled(weight, node[axis]);
                    }

                    assert!((sum.value - place[axis]).abs() < 1e-12, "{cell_type}");
                    assert!((sum.gradient[axis] - 1.0).abs() < 1e-12, "{cell_type}");
                }
            }
        }
    }
}
