//! Telling whether a text array of the type `float` has digits that a `float` lacks.
//!
//! Some programs declare that type and print doubles. `ascii` parses such an array as doubles, and
//! they are narrowed here only if that loses nothing of what the file says.

use std::sync::LazyLock;

use super::values::Values;
use crate::error::Result;
use crate::memory;

/// The place values that the last digit of a printed `float` can have, in ascending order.
static PLACES: LazyLock<Vec<f64>> =
    LazyLock::new(|| (-64..=38).map(|exponent| 10f64.powi(exponent)).collect());

/// Floats if each of the numbers may have been printed from one, and else doubles.
pub(super) fn narrowest(reals: Vec<f64>) -> Result<Values> {
    let places = PLACES.as_slice();
    if !reals.iter().all(|&real| is_printed_float(real, places)) {
        return Ok(Values::Doubles(reals));
    }

    let floats = memory::collect(reals.iter().map(|&real| real as f32))?;
    Ok(Values::Floats(floats))
}

/// Whether the nearest `float`, rounded to some number of digits, gives this number.
fn is_printed_float(real: f64, places: &[f64]) -> bool {
    // Parsing has moved the number by less than this.
    let noise = real.abs() * f64::EPSILON;
    let distance = (real - f64::from(real as f32)).abs();
    if distance <= noise || !real.is_finite() {
        return true;
    }

    // Rounding moves a number by at most half of its last place, so no digit may follow that place.
    let index = places.partition_point(|&place| place < 2.0 * (distance - noise));
    let Some(place) = places.get(index) else {
        return false;
    };

    let units = real.abs() / place;
    (units - units.round()).abs() <= 8.0 * f64::EPSILON * units
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_float(text: &str) -> bool {
        is_printed_float(text.parse().unwrap(), &PLACES)
    }

    #[test]
    fn a_float_is_known_with_any_number_of_digits() {
        let spread = (1..0x7f00_0000).step_by(0x0010_0003).map(f32::from_bits);

        for float in spread.chain([0.0, -0.1, 500_000.12, f32::INFINITY, f32::NAN]) {
            assert!(is_float(&format!("{float}")), "{float}");

            for decimals in 0..20 {
                let text = format!("{float:.decimals$e}");
                assert!(is_float(&text), "{text}");
            }
        }
    }

    #[test]
    fn a_digit_that_no_float_has_is_noticed() {
        for text in ["500000.123", "-0.1000000001", "16777217", "1.00000000001", "1e39", "1e-50"] {
            assert!(!is_float(text), "{text}");
        }
    }
}
