//! A numeric array, and its text and binary forms.

use std::ops::Range;

use super::lists::{Lists, check_offsets};
use crate::error::{Error, Result};
use crate::io::Output;
use crate::memory;
use crate::rows::{Columns, ColumnsMut, Number};
use crate::text::{self, rows::Style};

/// The type that a file gives an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names are the format's")]
pub enum Storage {
    Char = 1,
    Int = 2,
    Float = 3,
    Double = 4,
}

impl Storage {
    pub(crate) const ALL: [Self; 4] = [Self::Char, Self::Int, Self::Float, Self::Double];

    /// The name in files.
    pub fn name(self) -> &'static str {
        ["char", "int", "float", "double"][self as usize - 1]
    }

    pub(super) fn size(self) -> usize {
        [1, 4, 4, 8][self as usize - 1]
    }
}

/// An array's numbers.
#[derive(Clone, Debug, PartialEq)]
pub enum Values {
    /// Of `char` and of `int`.
    Integers(Vec<i32>),
    /// Of `float`.
    Floats(Vec<f32>),
    /// Of `double`.
    Doubles(Vec<f64>),
}

/// Runs the same code on the vector of each variant.
macro_rules! each {
    ($values:expr, $vector:ident => $body:expr) => {
        match $values {
            Values::Integers($vector) => $body,
            Values::Floats($vector) => $body,
            Values::Doubles($vector) => $body,
        }
    };
}

/// Rows of numbers, all of one length or each of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    storage: Storage,
    values: Values,
    /// The length of every row, or else where each starts and where the last ends.
    rows: Result<usize, Vec<usize>>,
}

impl From<Lists> for Array {
    fn from(lists: Lists) -> Self {
        let first = lists.iter().next().map_or(0, <[_]>::len);
        let is_regular = first > 0 && lists.iter().all(|list| list.len() == first);
        Self {
            storage: Storage::Int,
            values: Values::Integers(lists.values),
            rows: if is_regular { Ok(first) } else { Err(lists.offsets) },
        }
    }
}

impl Array {
    /// Rows of `width` values.
    pub fn new(values: Values, width: usize) -> Result<Self> {
        let length = each!(&values, vector => vector.len());
        match width > 0 && length.is_multiple_of(width) {
            true => Ok(Self::of(values, Ok(width))),
            false => {
                Err(Error::usage(format_args!("{length} values are not whole rows of {width}")))
            }
        }
    }

    /// Rows of different lengths. `offsets` rise from 0 to the number of values.
    pub fn jagged(values: Values, offsets: Vec<usize>) -> Result<Self> {
        check_offsets(&offsets, each!(&values, vector => vector.len()))
            .map(|()| Self::of(values, Err(offsets)))
    }

    fn of(values: Values, rows: Result<usize, Vec<usize>>) -> Self {
        let storage = match values {
            Values::Integers(_) => Storage::Int,
            Values::Floats(_) => Storage::Float,
            Values::Doubles(_) => Storage::Double,
        };
        Self { storage, values, rows }
    }

    /// The same numbers in another type, if they fit.
    pub fn stored_as(self, storage: Storage) -> Result<Self> {
        let values = match (storage, self.values) {
            (Storage::Char | Storage::Int, values @ Values::Integers(_))
            | (Storage::Double, values @ Values::Doubles(_)) => values,
            (Storage::Char | Storage::Int, values) => Values::Integers(values.all().to_vec()?),
            (Storage::Float, values) => Values::Floats(values.all().to_vec()?),
            (Storage::Double, values) => Values::Doubles(values.all().to_vec()?),
        };
        if storage == Storage::Char
            && let Some(value) = values.first_beyond_char()
        {
            return Err(Error::overflow(format_args!("{value} does not fit a char")));
        }
        Ok(Self { storage, values, rows: self.rows })
    }

    /// Its type in the file.
    pub fn storage(&self) -> Storage {
        self.storage
    }

    /// The numbers, row after row.
    pub fn values(&self) -> &Values {
        &self.values
    }

    /// How many rows it has.
    pub fn rows(&self) -> usize {
        match &self.rows {
            Ok(width) => each!(&self.values, vector => vector.len()) / width,
            Err(offsets) => offsets.len() - 1,
        }
    }

    /// The length of every row; `None` if each has its own.
    pub fn width(&self) -> Option<usize> {
        self.rows.as_ref().ok().copied()
    }

    /// How many values come before a row, which may be the one after the last.
    pub fn offset(&self, row: usize) -> usize {
        self.rows.as_ref().map_or_else(|offsets| offsets[row], |width| row * width)
    }

    /// All numbers, converted.
    pub fn to_vec<T: Number>(&self) -> Result<Vec<T>> {
        self.values.all().to_vec()
    }

    /// Converts the values from number `first` on into one column.
    pub(crate) fn read(&self, first: usize, mut target: ColumnsMut<'_>) -> Result<()> {
        each!(&self.values, vector => target.fill(&vector[first..first + target.rows()]))
    }

    /// The values of an array that has been validated as indices.
    pub(super) fn integers(&self) -> &[i32] {
        match &self.values {
            Values::Integers(integers) => integers,
            _ => &[],
        }
    }

    pub(super) fn range(&self, row: usize) -> Range<usize> {
        self.offset(row)..self.offset(row + 1)
    }

    /// Gives rows that all turn out to have this length a fixed one.
    pub(super) fn with_width(self, width: usize) -> Result<Self> {
        match (0..self.rows()).find(|&row| self.range(row).len() != width) {
            None => Ok(Self { rows: Ok(width), ..self }),
            Some(row) => Err(Error::damaged(format_args!(
                "row {row} has {} values, not {width}",
                self.range(row).len()
            ))),
        }
    }

    /// An array of `rows` rows from text. A failure comes with an offset in the text.
    pub(super) fn from_text(
        text: &[u8],
        storage: Storage,
        width: Option<usize>,
        rows: usize,
    ) -> Result<Self, (usize, Error)> {
        let mut values = match storage {
            Storage::Char | Storage::Int => Values::Integers(text::numbers(text)?),
            Storage::Float => Values::Floats(text::numbers(text)?),
            Storage::Double => Values::Doubles(text::numbers(text)?),
        };
        let length = each!(&values, vector => vector.len());
        let shape = match width {
            Some(width) if Some(length) == rows.checked_mul(width) => Ok(width),
            Some(width) => {
                return Err((
                    0,
                    Error::damaged(format_args!(
                        "it holds {length} values, not {rows} rows of {width}"
                    )),
                ));
            }
            None => Err(each!(&mut values, vector => take_lengths(vector, rows))
                .map_err(|error| (0, error))?),
        };
        // A `char` that is too large is kept, as an `int`.
        let is_large = storage == Storage::Char && values.first_beyond_char().is_some();
        Ok(Self { storage: if is_large { Storage::Int } else { storage }, values, rows: shape })
    }

    /// An array of `rows` rows from the start of `bytes`.
    pub(super) fn from_bytes(
        mut bytes: &[u8],
        storage: Storage,
        width: Option<usize>,
        rows: usize,
    ) -> Result<Self> {
        let mut take = |count: usize, size: usize| {
            let taken = count.checked_mul(size).and_then(|length| bytes.split_off(..length));
            taken.ok_or_else(|| Error::damaged("the binary section is cut short"))
        };

        let mut packed = Vec::new();
        let mut offsets = vec![0];
        for _ in (0..rows).take_while(|_| width.is_none()) {
            let length = u32::from_le_bytes(bytemuck::pod_read_unaligned(take(1, 4)?));
            memory::extend_from_slice(&mut packed, take(length as usize, storage.size())?)?;
            memory::push(&mut offsets, packed.len() / storage.size())?;
        }
        let packed = match width {
            Some(width) => take(rows.saturating_mul(width), storage.size())?,
            None => &packed,
        };

        let values = match storage {
            Storage::Char => Values::Integers(unpack(packed, |[byte]| i32::from(byte as i8))?),
            Storage::Int => Values::Integers(unpack(packed, i32::from_le_bytes)?),
            Storage::Float => Values::Floats(unpack(packed, f32::from_le_bytes)?),
            Storage::Double => Values::Doubles(unpack(packed, f64::from_le_bytes)?),
        };
        Ok(Self { storage, values, rows: width.ok_or(offsets) })
    }

    pub(super) fn write_text(&self, output: &mut Output) -> Result<()> {
        let (mut row, style) = (0, Style::default());
        while row < self.rows() {
            // Rows of one length are printed together.
            let width = self.range(row).len();
            let end = (row..self.rows())
                .find(|&other| self.range(other).len() != width)
                .unwrap_or(self.rows());
            let length = [width as i32];
            let lead = Columns::new()
                .repeating(&length[..usize::from(self.width().is_none())])
                .with_rows(end - row);
            let values = self.offset(row)..self.offset(end);
            let rows = if width == 0 {
                lead
            } else {
                each!(&self.values, vector => lead.with(&vector[values], width))
            };
            text::rows::write(output, &rows.layout(), style, &rows).map_err(|fault| fault.error)?;
            row = end;
        }
        Ok(())
    }

    pub(super) fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = memory::with_capacity(self.byte_length())?;
        for values in (0..self.rows()).map(|row| self.range(row)) {
            if self.width().is_none() {
                bytes.extend((values.len() as u32).to_le_bytes());
            }
            match &self.values {
                Values::Integers(all) if self.storage == Storage::Char => {
                    bytes.extend(all[values].iter().map(|&value| value as u8))
                }
                all => {
                    each!(all, all => for value in &all[values] {
                        bytes.extend(value.to_le_bytes());
                    })
                }
            }
        }
        Ok(bytes)
    }

    /// The length of [`Array::to_bytes`].
    pub(super) fn byte_length(&self) -> usize {
        self.offset(self.rows()) * self.storage.size()
            + if self.width().is_none() { 4 * self.rows() } else { 0 }
    }
}

impl Values {
    fn first_beyond_char(&self) -> Option<i32> {
        let Self::Integers(all) = self else { return None };
        all.iter().copied().find(|&value| i8::try_from(value).is_err())
    }

    fn all(&self) -> Columns<'_> {
        each!(self, vector => Columns::new().with(vector, 1))
    }
}

/// The values of `SIZE` bytes each that `packed` holds.
fn unpack<T, const SIZE: usize>(packed: &[u8], value: impl Fn([u8; SIZE]) -> T) -> Result<Vec<T>> {
    memory::collect(packed.as_chunks().0.iter().map(|&bytes| value(bytes)))
}

/// Removes the length that precedes each row, and returns the offsets.
fn take_lengths<T: Number + Into<f64>>(values: &mut Vec<T>, rows: usize) -> Result<Vec<usize>> {
    let (mut offsets, mut read, mut kept) = (vec![0], 0, 0);
    while let Some(length) = values.get(read).map(|&length| length.into()) {
        if length.fract() != 0.0 || !(0.0..(values.len() - read) as f64).contains(&length) {
            return Err(Error::damaged(format_args!(
                "row {} cannot have {length} values",
                offsets.len() - 1
            )));
        }
        values.copy_within(read + 1..=read + length as usize, kept);
        (read, kept) = (read + 1 + length as usize, kept + length as usize);
        memory::push(&mut offsets, kept)?;
    }
    values.truncate(kept);
    let found = offsets.len() - 1;
    (found == rows)
        .then_some(offsets)
        .ok_or_else(|| Error::damaged(format_args!("it holds {found} rows, not {rows}")))
}
