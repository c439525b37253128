//! Holds the number code to the C library, and the vector code to the portable code.

use std::ffi::CString;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{parse, print, vector};
use crate::error::ErrorKind;
use crate::rows::Scalar;

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1986),
        failure_persistence: None,
        ..Default::default()
    }
}

fn printed(print: impl Fn(&mut [u8]) -> usize) -> String {
    let mut out = [0; print::ROOM];
    let length = print(&mut out);
    assert!(length < print::LONGEST);
    String::from_utf8(out[..length].to_vec()).unwrap()
}

fn printed_by_c(precision: i32, value: f64) -> String {
    printed(|out| {
        // SAFETY: the buffer's length goes with it, and the arguments match the format.
        let length = unsafe {
            libc::snprintf(out.as_mut_ptr().cast(), out.len(), c"%.*g".as_ptr(), precision, value)
        };
        length as usize
    })
}

fn check_printing(value: f64) {
    assert_eq!(printed(|out| print::real::<17>(out, value)), printed_by_c(17, value));
    assert_eq!(printed(|out| print::real::<9>(out, value)), printed_by_c(9, value));
}

fn check_parsing(text: &str) {
    let terminated = CString::new(text).unwrap();
    // SAFETY: the string is terminated, and the end pointer may be null.
    let (wide, narrow) = unsafe {
        let end = std::ptr::null_mut();
        (libc::strtod(terminated.as_ptr(), end), libc::strtof(terminated.as_ptr(), end))
    };
    let padded = format!("{text} ");
    let expected = wide.is_finite().then_some(wide.to_bits());
    assert_eq!(parse::real::<f64>(text.as_bytes()).ok().map(f64::to_bits), expected, "{text}");
    assert_eq!(parse::plain_real::<f64>(padded.as_bytes()).map(f64::to_bits), expected, "{text}");
    let expected = narrow.is_finite().then_some(narrow.to_bits());
    assert_eq!(parse::real::<f32>(text.as_bytes()).ok().map(f32::to_bits), expected, "{text}");
}

proptest! {
    #![proptest_config(seeded(100_000))]

    #[test]
    fn reals_print_as_c_does(bits: u64, single: u32, whole in 0u64..1 << 53, shift in 0..70) {
        check_printing(f64::from_bits(bits));
        check_printing(f32::from_bits(single).into());
        // Short binary fractions are where decimal ties occur.
        check_printing((whole >> (bits % 53)) as f64 / 2f64.powi(shift));
    }

    #[test]
    fn integers_print_and_parse(bits: i64, shift in 0..64) {
        let value: i64 = bits >> shift;
        let text = value.to_string();
        prop_assert_eq!(&printed(|out| print::integer(out, value)), &text);
        prop_assert_eq!(parse::integer(text.as_bytes()).unwrap(), value);
        let plain = parse::plain_integer(format!("{text:40}").as_bytes());
        prop_assert_eq!(plain, (value.unsigned_abs() < 10u64.pow(15)).then_some(value));
    }

    #[test]
    fn printed_reals_parse_as_c_does(bits: u64, precision in 1..18) {
        let value = f64::from_bits(bits);
        check_parsing(&printed_by_c(precision, if value.is_finite() { value } else { 0.5 }));
    }
}

proptest! {
    #![proptest_config(seeded(10_000))]

    #[test]
    fn any_spelling_parses_as_c_does(
        text in r"[+-]?([0-9]{1,25}\.?[0-9]{0,25}|\.[0-9]{1,25})([eE][+-]?[0-9]{1,3})?",
    ) {
        check_parsing(&text);
    }

    #[test]
    fn vector_code_agrees_on_numbers(
        text in r"(( |\n|\r\n|\t|   )(-?[0-9]{1,11}|([0-9]{1,7} ){9}[0-9]|1\.5[eD]3)){0,40}",
    ) {
        check_vector_code(text.as_bytes());
    }

    #[test]
    fn vector_code_agrees_on_long_integers(
        text in "([0-9]{1,9} ){24}|([0-9]{1,16} ){24}|([12][0-9]{9} ){24}",
        at: prop::sample::Index,
        byte: u8,
    ) {
        let mut text = text.into_bytes();
        check_vector_code(&text);
        *at.get_mut(&mut text) = byte;
        check_vector_code(&text);
    }

    #[test]
    fn both_codes_spell_integers(
        pairs in prop::collection::vec((-300_000i64..100_300_000, 0..28), 0..14),
        offset in prop::sample::select(&[0, 0, 0, 1i64 << 32][..]),
    ) {
        let wide: Vec<i64> = pairs.iter().map(|(value, shift)| (value >> shift) + offset).collect();
        let narrow: Vec<i32> = wide.iter().map(|&value| value as i32).collect();
        check_spelling(&wide);
        check_spelling(&narrow);
    }

    #[test]
    fn vector_code_agrees_on_any_byte(
        text in "([0-9]{1,7} ){30}", at: prop::sample::Index, byte: u8,
    ) {
        let mut text = text.into_bytes();
        *at.get_mut(&mut text) = byte;
        check_vector_code(&text);
    }
}

fn check_spelling<T: crate::Number + Into<i64>>(values: &[T]) {
    let texts = values.iter().map(|&value| Into::<i64>::into(value).to_string());
    let fits = texts.clone().all(|text| text.len() <= 8 && !text.starts_with('-'));
    for spell in [vector::spell, vector::portable::spell] {
        let mut words = vec![[0; 8]; values.len()];
        let mut lengths = vec![0; values.len()];
        assert_eq!(spell(bytemuck::cast_slice(values), T::SCALAR, &mut words, &mut lengths), fits);
        if !fits {
            continue;
        }

        for ((word, length), text) in words.iter().zip(lengths).zip(texts.clone()) {
            assert_eq!((&word[..], length), (format!("{text:8}").as_bytes(), text.len() as u64));
        }
    }
}

#[test]
fn spelling_is_right_around_each_multiple_of_10_000() {
    for multiple in (10_000..=100_000_000i32).step_by(10_000) {
        check_spelling(&[multiple - 1, multiple, multiple / 10_000, multiple - 10_000]);
    }
}

#[test]
fn tokens_are_found_in_each_pattern_of_eight_bytes() {
    for pattern in 0..=u8::MAX {
        let byte = |at: usize| if pattern >> (at % 8) & 1 == 1 { b'7' } else { b' ' };
        check_vector_code(&(0..131).map(byte).collect::<Vec<_>>());
    }
}

fn check_vector_code(text: &[u8]) {
    assert_eq!(vector::count_numbers(text), vector::portable::count_numbers(text));
    let is_start = |&at: &usize| text[at] > b' ' && (at == 0 || text[at - 1] <= b' ');
    let expected: Vec<u32> = (0..text.len()).filter(is_start).map(|at| at as u32).collect();
    for find in [vector::token_starts, vector::portable::token_starts] {
        let mut starts = vec![0; expected.len() + vector::STARTS_SLACK];
        let count = find(text, &mut starts);
        assert_eq!(starts[..count], expected);
    }
    let padded = [text, &[b' '; 20]].concat();
    for scalar in [Scalar::I32, Scalar::I64] {
        let [fast, plain] =
            [vector::parse_integers, vector::portable::parse_integers].map(|parse| {
                let mut out = vec![0; expected.len() * scalar.size()];
                let count = parse(&padded, &expected, scalar, &mut out);
                out[..count * scalar.size()].to_vec()
            });
        assert_eq!(fast, plain);
    }
}

#[test]
fn powers_of_ten_and_their_neighbours_print_as_c_does() {
    for exponent in -324..=308 {
        for mantissa in ["1", "9.9999999949", "9.999999995", "5"] {
            let value: f64 = format!("{mantissa}e{exponent}").parse().unwrap();
            [value.next_down(), value, value.next_up()].into_iter().for_each(check_printing);
        }
    }
    [-0.0, f64::NAN, -f64::NAN, f64::NEG_INFINITY, f64::MAX, f64::MIN_POSITIVE]
        .into_iter()
        .for_each(check_printing);
}

#[test]
fn fortran_spellings_are_read() {
    for (text, value) in [
        ("1.5D-03", 1.5e-3),
        ("1.5d3", 1500.0),
        ("1.5-103", 1.5e-103),
        ("-.5+101", -0.5e101),
        ("Infinity", f64::INFINITY),
    ] {
        assert_eq!(parse::real::<f64>(text.as_bytes()).unwrap(), value);
    }
    assert!(parse::real::<f64>(b"-nan(ind)").unwrap().is_nan());
    assert_eq!(parse::integer(b"2.0").unwrap(), 2);
    assert_eq!(parse::integer(b"+1").unwrap(), 1);
}

#[test]
fn doubtful_spellings_are_refused() {
    for text in ["1-2", "1.5-2", "1e", "--1", ".", "", "0x10", "1.5e3D2", "infD2"] {
        assert!(parse::real::<f64>(text.as_bytes()).is_err(), "{text}");
    }
    assert!(parse::real::<f64>(b"1,5").unwrap_err().to_string().contains("decimal point"));
    assert_eq!(
        parse::integer(b"0.5").unwrap_err().to_string(),
        r#"expected an integer, found "0.5""#
    );
    assert_eq!(parse::integer(b"9223372036854775808").unwrap_err().kind(), ErrorKind::Overflow);
}
