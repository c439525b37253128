//! Bernstein polynomials, on a segment or on a simplex.
//!
//! They are the basis of IGA's elements and of GMF's Bézier cells, so neither format owns them.

/// The polynomial with these indices, at the point with these barycentric coordinates. Its degree
/// is the sum of the indices.
pub(crate) fn value(indices: &[i32], coordinates: &[f64]) -> f64 {
    // With this convention, the formula of a derivative needs no special case at the ends.
    if indices.iter().any(|&index| index < 0) {
        return 0.0;
    }

    let mut product = 1.0;
    for (&index, coordinate) in indices.iter().zip(coordinates) {
        product *= coordinate.powi(index) / factorial(index);
    }

    let degree = indices.iter().sum();
    factorial(degree) * product
}

fn factorial(number: i32) -> f64 {
    (2..=number).map(f64::from).product()
}

#[cfg(test)]
mod tests {
    use super::value;

    #[test]
    fn the_quadratics_of_a_segment_have_binomial_factors() {
        let place = [0.75, 0.25];

        assert_eq!(value(&[2, 0], &place), 0.5625);
        assert_eq!(value(&[1, 1], &place), 0.375);
        assert_eq!(value(&[0, 2], &place), 0.0625);
    }

    #[test]
    fn the_middle_cubic_of_a_triangle_is_six_times_the_coordinates() {
        assert_eq!(value(&[1, 1, 1], &[0.5, 0.25, 0.25]), 0.1875);
    }

    #[test]
    fn a_negative_index_gives_zero() {
        assert_eq!(value(&[3, -1], &[1.0, 0.0]), 0.0);
    }
}
