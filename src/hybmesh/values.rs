//! The numbers of an array, apart from its rows. This file owns `Values` and `Storage`.
//!
//! The file has four number types and memory has three: a `char` is held as an `int`, and an
//! array's `Storage` remembers which it was.

use std::ops::RangeInclusive;

use crate::error::Result;
use crate::rows::{Columns, Number};

/// What the specification's `char` holds, which stops short of -128.
pub(super) const CHARS: RangeInclusive<i32> = -127..=127;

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
        match self {
            Self::Char => "char",
            Self::Int => "int",
            Self::Float => "float",
            Self::Double => "double",
        }
    }

    pub(super) fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|storage| storage.name() == name)
    }

    /// The bytes of one value in the binary section.
    pub(super) fn size(self) -> usize {
        match self {
            Self::Char => 1,
            Self::Int | Self::Float => 4,
            Self::Double => 8,
        }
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
macro_rules! with_vector {
    ($values:expr, $vector:ident => $body:expr) => {
        match $values {
            Values::Integers($vector) => $body,
            Values::Floats($vector) => $body,
            Values::Doubles($vector) => $body,
        }
    };
}
pub(super) use with_vector;

impl Values {
    pub(super) fn count(&self) -> usize {
        with_vector!(self, vector => vector.len())
    }

    /// The type in the file that holds any values of this variant.
    pub(super) fn natural_storage(&self) -> Storage {
        match self {
            Self::Integers(_) => Storage::Int,
            Self::Floats(_) => Storage::Float,
            Self::Doubles(_) => Storage::Double,
        }
    }

    /// The same numbers in the variant that goes with `storage`.
    pub(super) fn converted(self, storage: Storage) -> Result<Self> {
        match (storage, &self) {
            (Storage::Char | Storage::Int, Self::Integers(_)) => Ok(self),
            (Storage::Double, Self::Doubles(_)) => Ok(self),
            (Storage::Char | Storage::Int, _) => self.to_vec().map(Self::Integers),
            (Storage::Float, _) => self.to_vec().map(Self::Floats),
            (Storage::Double, _) => self.to_vec().map(Self::Doubles),
        }
    }

    pub(super) fn to_vec<T: Number>(&self) -> Result<Vec<T>> {
        let column = with_vector!(self, vector => Columns::new().with(vector, 1));
        column.to_vec()
    }

    pub(super) fn first_beyond_char(&self) -> Option<i32> {
        let Self::Integers(integers) = self else {
            return None;
        };
        integers.iter().copied().find(|&value| i8::try_from(value).is_err())
    }
}
