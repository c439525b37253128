//! Bernstein polynomials, on a segment or on a simplex.

/// The polynomial with these indices, at the point with these barycentric coordinates. It is 0
/// if an index is negative.
pub(crate) fn value(indices: &[i32], coordinates: &[f64]) -> f64 {
    if indices.iter().any(|&index| index < 0) {
        return 0.0;
    }
    let factorial = |count: i32| (2..=count).map(f64::from).product::<f64>();
    let terms = indices
        .iter()
        .zip(coordinates)
        .map(|(&index, coordinate)| coordinate.powi(index) / factorial(index));
    factorial(indices.iter().sum()) * terms.product::<f64>()
}
