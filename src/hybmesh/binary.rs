//! An array as bytes in the binary section.
//!
//! Its values are little-endian and follow each other without padding. With `dim="variable"`,
//! each row's length comes before its values. Nothing marks an array's end, so the reader gets the
//! rest of the section and takes what the expected rows need.

use super::array::{Array, Description, Division};
use super::values::{Storage, Values, with_vector};
use crate::error::{Error, Result};
use crate::memory;

/// A row's length is an unsigned integer of this many bytes, whatever the type of its values.
const LENGTH_SIZE: usize = 4;

/// The array at the start of `bytes`.
pub(super) fn read(mut bytes: &[u8], description: Description) -> Result<Array> {
    let Description { storage, width, rows } = description;
    let Some(width) = width else {
        return read_variable(bytes, storage, rows);
    };

    let packed = take(&mut bytes, rows.saturating_mul(width), storage.size())?;
    let values = unpack(packed, storage)?;
    Ok(Array { storage, values, division: Division::regular(width, rows) })
}

fn read_variable(mut bytes: &[u8], storage: Storage, rows: usize) -> Result<Array> {
    // Both grow only as rows are found, so a damaged count cannot ask for much memory.
    let mut packed = Vec::new();
    let mut offsets = vec![0];
    for _ in 0..rows {
        let length = take(&mut bytes, 1, LENGTH_SIZE)?;
        let length = u32::from_le_bytes(bytemuck::pod_read_unaligned(length));

        let row = take(&mut bytes, length as usize, storage.size())?;
        memory::extend_from_slice(&mut packed, row)?;
        memory::push(&mut offsets, packed.len() / storage.size())?;
    }

    let values = unpack(&packed, storage)?;
    Ok(Array { storage, values, division: Division::Offsets(offsets) })
}

/// Takes `count` values of `size` bytes off the front of `bytes`.
fn take<'a>(bytes: &mut &'a [u8], count: usize, size: usize) -> Result<&'a [u8]> {
    let length = count.saturating_mul(size);
    bytes.split_off(..length).ok_or_else(|| Error::damaged("the binary section is cut short"))
}

fn unpack(packed: &[u8], storage: Storage) -> Result<Values> {
    match storage {
        // The format's `char` is signed.
        Storage::Char => decode(packed, |[byte]| i32::from(byte as i8)).map(Values::Integers),
        Storage::Int => decode(packed, i32::from_le_bytes).map(Values::Integers),
        Storage::Float => decode(packed, f32::from_le_bytes).map(Values::Floats),
        Storage::Double => decode(packed, f64::from_le_bytes).map(Values::Doubles),
    }
}

/// The values of `SIZE` bytes each that `packed` holds.
fn decode<T, const SIZE: usize>(packed: &[u8], value: impl Fn([u8; SIZE]) -> T) -> Result<Vec<T>> {
    let (chunks, _) = packed.as_chunks();
    memory::collect(chunks.iter().map(|&bytes| value(bytes)))
}

pub(super) fn to_bytes(array: &Array) -> Result<Vec<u8>> {
    let mut bytes = memory::with_capacity(byte_length(array))?;
    if array.width() == Some(0) {
        return Ok(bytes);
    }

    for row in 0..array.rows() {
        let range = array.range(row);
        if array.width().is_none() {
            bytes.extend((range.len() as u32).to_le_bytes());
        }

        match &array.values {
            Values::Integers(integers) if array.storage == Storage::Char => {
                bytes.extend(integers[range].iter().map(|&value| value as u8));
            }
            values => with_vector!(values, vector => {
                for value in &vector[range] {
                    bytes.extend(value.to_le_bytes());
                }
            }),
        }
    }
    Ok(bytes)
}

/// The length of [`to_bytes`].
pub(super) fn byte_length(array: &Array) -> usize {
    let mut length = array.values.count() * array.storage.size();
    if array.width().is_none() {
        length += array.rows() * LENGTH_SIZE;
    }
    length
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_rows_of_four_integers_take_32_bytes_or_40_with_lengths() {
        let values = Values::Integers(vec![0, 1, 2, 3, 4, 5, 6, 2]);
        let fixed = Array::new(values.clone(), 4).unwrap();
        let variable = Array::jagged(values, vec![0, 4, 8]).unwrap();

        for (array, length) in [(fixed, 32), (variable, 40)] {
            assert_eq!(byte_length(&array), length);
            assert_eq!(to_bytes(&array).unwrap().len(), length);
        }
    }

    #[test]
    fn chars_are_signed_and_their_rows_have_wide_lengths() {
        let bytes = [2, 0, 0, 0, 0xff, 0x7f, 0, 0, 0, 0];
        let description = Description { storage: Storage::Char, width: None, rows: 2 };

        let array = read(&bytes, description).unwrap();
        assert_eq!(array.integers(), [-1, 127]);
        assert_eq!(to_bytes(&array).unwrap(), bytes);

        let error = read(&bytes[..9], description).unwrap_err();
        assert_eq!(error.to_string(), "the binary section is cut short");
    }
}
