//! One control point's influence over one element. This file owns `Piece` and `Coefficients`.
//!
//! Both borrow their numbers: from a surface that is read, or from the caller of a `Builder`.

/// The Bernstein coefficients of one control point's influence over one element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coefficients<'a> {
    /// The product of a vector along s and one along t.
    Product(&'a [f64], &'a [f64]),
    /// The order in s, and a whole grid in which s runs fastest.
    Explicit(usize, &'a [f64]),
}

impl Coefficients<'_> {
    /// How many coefficients there are along s and along t: each degree plus one.
    pub fn orders(&self) -> [usize; 2] {
        match *self {
            Self::Product(along_s, along_t) => [along_s.len(), along_t.len()],
            Self::Explicit(s_order, grid) => {
                let t_order = grid.len().checked_div(s_order).unwrap_or(0);
                [s_order, t_order]
            }
        }
    }

    /// The whole grid, with s running fastest.
    pub fn grid(&self) -> Vec<f64> {
        match *self {
            Self::Product(along_s, along_t) => {
                let mut grid = Vec::with_capacity(along_s.len() * along_t.len());
                for of_t in along_t {
                    grid.extend(along_s.iter().map(|of_s| of_s * of_t));
                }
                grid
            }
            Self::Explicit(_, grid) => grid.to_vec(),
        }
    }
}

/// One control point's influence over one element.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece<'a> {
    /// The control point.
    pub point: usize,
    /// Its polynomial.
    pub coefficients: Coefficients<'a>,
}

#[cfg(test)]
mod tests {
    use super::Coefficients;

    #[test]
    fn s_runs_fastest_in_a_product() {
        let product = Coefficients::Product(&[1.0, 2.0, 3.0], &[10.0, 100.0]);

        assert_eq!(product.orders(), [3, 2]);
        assert_eq!(product.grid(), [10.0, 20.0, 30.0, 100.0, 200.0, 300.0]);
    }

    #[test]
    fn a_grid_has_its_order_in_t_from_its_length() {
        assert_eq!(Coefficients::Explicit(2, &[0.0; 6]).orders(), [2, 3]);
        assert_eq!(Coefficients::Explicit(0, &[0.0; 6]).orders(), [0, 0]);
    }
}
