//! An array as the text of its element, which the format calls `ascii`.
//!
//! The numbers are parted by any blanks. Line ends mean nothing, and HybMesh puts a whole array on
//! one line, so all numbers are parsed first and cut into rows afterwards. With `dim="variable"`,
//! each row's length comes before its values.

use std::ops::Range;

use super::array::{Array, Description, Division};
use super::digits;
use super::values::{Storage, Values, with_vector};
use crate::error::{Error, Result};
use crate::io::Output;
use crate::memory;
use crate::rows::{Columns, Number};
use crate::text::{self, rows::Style};

/// An error with its place in an array's text.
#[derive(Debug)]
pub(super) struct Fault {
    pub(super) offset: usize,
    pub(super) error: Error,
}

pub(super) fn read(text: &[u8], description: Description) -> Result<Array, Fault> {
    let at_start = |error| Fault { offset: 0, error };

    let mut values = match description.storage {
        Storage::Char | Storage::Int => Values::Integers(numbers(text)?),
        Storage::Float => digits::narrowest(numbers(text)?).map_err(at_start)?,
        Storage::Double => Values::Doubles(numbers(text)?),
    };
    let division = divide(&mut values, description).map_err(at_start)?;

    // Text can hold more than a `char` or a `float`. That is kept, so it needs the wider type.
    let is_char = description.storage == Storage::Char && values.first_beyond_char().is_none();
    let storage = if is_char { Storage::Char } else { values.natural_storage() };

    Ok(Array { storage, values, division })
}

fn numbers<T: Number>(text: &[u8]) -> Result<Vec<T>, Fault> {
    text::numbers(text).map_err(|(offset, error)| Fault { offset, error })
}

/// Cuts the numbers into the rows that are expected, and removes those that are only lengths.
fn divide(values: &mut Values, Description { width, rows, .. }: Description) -> Result<Division> {
    let Some(width) = width else {
        let offsets = with_vector!(values, vector => take_lengths(vector))?;
        let found = offsets.len() - 1;
        if found != rows {
            return Err(Error::damaged(format_args!("it holds {found} rows, not {rows}")));
        }
        return Ok(Division::Offsets(offsets));
    };

    let count = values.count();
    if rows.checked_mul(width) != Some(count) {
        let message = format!("it holds {count} values, not {rows} rows of {width}");
        return Err(Error::damaged(message));
    }
    Ok(Division::regular(width, rows))
}

/// Removes the length that precedes each row, and returns the offsets.
fn take_lengths<T: Number + Into<f64>>(values: &mut Vec<T>) -> Result<Vec<usize>> {
    let mut offsets = vec![0];
    let mut position = 0;
    let mut kept = 0;

    while let Some(&length) = values.get(position) {
        // The length was parsed in the type of the values, so it may have a fraction.
        let length: f64 = length.into();
        let start = position + 1;
        let left = values.len() - start;
        if length.fract() != 0.0 || length < 0.0 || length > left as f64 {
            let row = offsets.len() - 1;
            return Err(Error::damaged(format_args!("row {row} cannot have {length} values")));
        }

        position = start + length as usize;
        values.copy_within(start..position, kept);
        kept += length as usize;
        memory::push(&mut offsets, kept)?;
    }

    values.truncate(kept);
    Ok(offsets)
}

/// Prints each row on a line.
pub(super) fn write(array: &Array, output: &mut Output) -> Result<()> {
    if array.width() == Some(0) {
        return Ok(());
    }
    let row_count = array.rows();

    // The printer takes rows of one length, so each run of those is printed together.
    let mut start = 0;
    while start < row_count {
        let width = array.range(start).len();
        let other = (start..row_count).find(|&row| array.range(row).len() != width);
        let end = other.unwrap_or(row_count);

        write_run(array, start..end, width, output)?;
        start = end;
    }
    Ok(())
}

fn write_run(array: &Array, rows: Range<usize>, width: usize, output: &mut Output) -> Result<()> {
    let length = [width as i32];
    let mut columns = Columns::new().with_rows(rows.len());
    if array.width().is_none() {
        columns = columns.repeating(&length);
    }
    if width > 0 {
        let values = array.offset(rows.start)..array.offset(rows.end);
        columns = with_vector!(&array.values, vector => columns.with(&vector[values], width));
    }

    let outcome = text::rows::write(output, &columns.layout(), Style::default(), &columns);
    outcome.map_err(|fault| fault.error)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_variable(text: &str, storage: Storage, rows: usize) -> Result<Array, String> {
        let description = Description { storage, width: None, rows };
        read(text.as_bytes(), description).map_err(|fault| fault.error.to_string())
    }

    #[test]
    fn a_variable_row_begins_with_its_length() {
        let array = read_variable("3 0 5 4  0\n4 3 6\n7 5", Storage::Int, 3).unwrap();

        assert_eq!(array.integers(), [0, 5, 4, 3, 6, 7, 5]);
        assert_eq!(array.division, Division::Offsets(vec![0, 3, 3, 7]));
    }

    #[test]
    fn an_impossible_length_is_refused() {
        let refusal = |text| read_variable(text, Storage::Double, 2).unwrap_err();

        assert_eq!(refusal("1 7 2 8"), "row 1 cannot have 2 values");
        assert_eq!(refusal("1.5 7 8"), "row 0 cannot have 1.5 values");
        assert_eq!(refusal("-1 7"), "row 0 cannot have -1 values");
        assert_eq!(refusal("1 7"), "it holds 1 rows, not 2");
    }

    #[test]
    fn a_large_char_becomes_an_int() {
        assert_eq!(read_variable("1 127", Storage::Char, 1).unwrap().storage, Storage::Char);
        assert_eq!(read_variable("1 128", Storage::Char, 1).unwrap().storage, Storage::Int);
    }
}
