//! An interpolation scheme's matrices as one list of reals, which is how `lists` passes them.
//!
//! Each matrix is its topology, its numbers of rows and columns, and its values.

use crate::error::{Error, Result};
use crate::memory;
use crate::msh::{Matrix, Scheme};

/// A scheme's matrices as `MshSchemeMatrices` has them.
pub(super) fn flattened(scheme: &Scheme) -> Result<Vec<f64>> {
    let mut all = Vec::new();
    for (topology, matrices) in &scheme.topologies {
        for Matrix { rows, columns, values } in matrices {
            memory::extend(&mut all, [f64::from(*topology), *rows as f64, *columns as f64])?;
            memory::extend_from_slice(&mut all, values)?;
        }
    }
    Ok(all)
}

/// The inverse of [`flattened`].
pub(super) fn topologies(mut rest: &[f64]) -> Result<Vec<(i32, Vec<Matrix>)>> {
    let cut_short = || Error::usage("the last matrix is cut short");
    let mut topologies: Vec<(i32, Vec<Matrix>)> = Vec::new();

    while !rest.is_empty() {
        let head = rest.split_off(..3).ok_or_else(cut_short)?;
        let topology = head[0] as i32;
        let rows = head[1] as usize;
        let columns = head[2] as usize;

        let values = rest.split_off(..rows.saturating_mul(columns)).ok_or_else(cut_short)?;
        let matrix = Matrix { rows, columns, values: memory::copied(values)? };

        match topologies.last_mut() {
            Some((previous, matrices)) if *previous == topology => memory::push(matrices, matrix)?,
            _ => memory::push(&mut topologies, (topology, vec![matrix]))?,
        }
    }
    Ok(topologies)
}

#[cfg(test)]
mod tests {
    use super::{Scheme, flattened, topologies};

    #[test]
    fn matrices_of_one_topology_are_grouped_and_come_back() {
        let matrices: [&[f64]; 3] =
            [&[3.0, 1.0, 2.0, 0.5, 1.5], &[3.0, 1.0, 1.0, 7.0], &[5.0, 0.0, 0.0]];
        let list = matrices.concat();
        let scheme = Scheme { name: String::new(), topologies: topologies(&list).unwrap() };

        let counts = scheme.topologies.iter().map(|(topology, all)| (*topology, all.len()));
        assert_eq!(Vec::from_iter(counts), [(3, 2), (5, 1)]);
        assert_eq!(flattened(&scheme).unwrap(), list);
    }

    #[test]
    fn a_matrix_that_is_cut_short_is_refused() {
        for list in [&[3.0, 1.0][..], &[3.0, 2.0, 2.0, 0.5]] {
            assert_eq!(topologies(list).unwrap_err().to_string(), "the last matrix is cut short");
        }
    }
}
