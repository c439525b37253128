//! An array that is to be written. This file owns `MadeArray`.
//!
//! Its values are made on demand and by range, from any thread, so that writing streams.

use std::ops::Range;

use super::array::{Array, Scratch};
use super::number_type::NumberType;
use crate::error::Result;
use crate::memory;
use crate::rows::sized;

type Make<'a> = Box<dyn Fn(u64, &mut [u8]) -> Result<()> + Sync + 'a>;

/// Rows of one width, which is a line in a text file.
pub(super) struct Stretch<'a> {
    pub(super) rows: u64,
    pub(super) width: usize,
    pub(super) make: Make<'a>,
}

pub(crate) struct MadeArray<'a> {
    pub(super) name: String,
    pub(super) number_type: NumberType,
    pub(super) components: usize,
    pub(super) labels: Vec<(String, String)>,
    pub(super) stretches: Vec<Stretch<'a>>,
}

impl<'a> MadeArray<'a> {
    /// An array that has no values yet.
    pub(crate) fn new(name: &str, number_type: NumberType, components: usize) -> Self {
        let name = name.to_owned();
        Self { name, number_type, components, labels: Vec::new(), stretches: Vec::new() }
    }

    /// One with the name and the type of another, and no values yet.
    pub(crate) fn like(array: &Array) -> Self {
        let labels = array.labels.clone();
        Self { labels, ..Self::new(&array.name, array.number_type, array.components) }
    }

    pub(crate) fn copy_of(array: &'a Array) -> Self {
        let mut copy = Self::like(array);
        let width = array.components;

        copy.add(array.length / width as u64, width, move |first, packed| {
            array.read_packed(first * width as u64, packed, &mut Scratch::default())
        });
        copy
    }

    pub(crate) fn number_type(&self) -> NumberType {
        self.number_type
    }

    /// Adds rows of `width` values. `make` packs them from a row on, in the array's type. It runs
    /// in the standard floating-point mode.
    pub(crate) fn add(
        &mut self,
        rows: u64,
        width: usize,
        make: impl Fn(u64, &mut [u8]) -> Result<()> + Sync + 'a,
    ) {
        if rows > 0 && width > 0 {
            self.stretches.push(Stretch { rows, width, make: Box::new(make) });
        }
    }

    /// Adds `count` integers, which `value` gives by their number.
    pub(crate) fn add_each(&mut self, count: u64, value: impl Fn(u64) -> i64 + Sync + 'a) {
        let number_type = self.number_type;
        self.add(count, 1, move |first, packed| {
            number_type.pack((first..count).map(&value), packed)
        });
    }

    pub(crate) fn add_integers(&mut self, integers: Vec<i64>) {
        self.add_each(integers.len() as u64, move |index| integers[index as usize]);
    }

    /// Adds tuples that are packed already.
    pub(crate) fn add_packed(&mut self, tuples: Vec<u8>) {
        let size = self.components * self.number_type.size();

        self.add((tuples.len() / size) as u64, self.components, move |first, packed| {
            packed.copy_from_slice(&tuples[first as usize * size..][..packed.len()]);
            Ok(())
        });
    }

    /// How many values it has, over all components.
    pub(super) fn length(&self) -> u64 {
        self.stretches.iter().map(|stretch| stretch.rows * stretch.width as u64).sum()
    }

    pub(super) fn byte_length(&self) -> u64 {
        self.length() * self.number_type.size() as u64
    }

    /// A range of the packed array, which may start and end within a row.
    pub(super) fn bytes<'b>(&self, range: Range<u64>, buffer: &'b mut Vec<u8>) -> Result<&'b [u8]> {
        let mut start = 0;
        let mut filled = 0;
        let mut skipped = None;

        for stretch in &self.stretches {
            let size = (stretch.width * self.number_type.size()) as u64;
            let end = start + stretch.rows * size;

            if start < range.end && range.start < end {
                let from = range.start.saturating_sub(start);
                let first = from / size;
                let rows = (range.end.min(end) - start).div_ceil(size) - first;
                skipped.get_or_insert((from % size) as usize);

                let length = filled + (rows * size) as usize;
                if filled == 0 {
                    sized(buffer, length)?;
                } else if buffer.len() < length {
                    memory::resize(buffer, length, 0)?;
                }

                (stretch.make)(first, &mut buffer[filled..length])?;
                filled = length;
            }
            start = end;
        }
        Ok(&buffer[skipped.unwrap_or(0)..][..(range.end - range.start) as usize])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_may_cut_rows_and_span_stretches() {
        let mut array = MadeArray::new("a", NumberType::UInt8, 3);
        array.add_packed((0..6).collect());
        array.add_integers(vec![6]);
        array.add_packed((7..13).collect());

        for start in 0..13 {
            for end in start..=13 {
                let mut buffer = Vec::new();
                let bytes = array.bytes(start..end, &mut buffer).unwrap();
                assert!(bytes.iter().map(|&byte| u64::from(byte)).eq(start..end));
            }
        }
    }
}
