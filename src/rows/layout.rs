//! The number types, the conversions between them, and rows made of them.
//!
//! A [`Scalar`] names a type and a [`Value`] holds a number of any of them, so every conversion is
//! a widening to a `Value` and a narrowing from it. A [`Layout`] gives each column its `Scalar`.

use std::fmt::{self, Display};
use std::hint::black_box;

use crate::error::{Error, Result};
use crate::io::float_mode;

/// A type in which numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    /// `i32`
    I32,
    /// `i64`
    I64,
    /// `f32`
    F32,
    /// `f64`
    F64,
}

impl Scalar {
    pub(crate) const fn size(self) -> usize {
        match self {
            Self::I32 | Self::F32 => 4,
            Self::I64 | Self::F64 => 8,
        }
    }

    pub(crate) const fn is_real(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// The value at the start of `bytes`, in this machine's byte order.
    #[inline]
    pub(crate) fn get(self, bytes: &[u8]) -> Value {
        use bytemuck::pod_read_unaligned as read;
        match self {
            Self::I32 => read::<i32>(&bytes[..4]).to_value(),
            Self::I64 => read::<i64>(&bytes[..8]).to_value(),
            Self::F32 => read::<f32>(&bytes[..4]).to_value(),
            Self::F64 => read::<f64>(&bytes[..8]).to_value(),
        }
    }

    /// Stores `value` at the start of `bytes`, if it fits this type.
    #[inline]
    pub(crate) fn put(self, value: Value, bytes: &mut [u8]) -> Result<()> {
        fn put<T: Number>(value: Value, bytes: &mut [u8]) -> Result<()> {
            let number = T::from_value(value).ok_or_else(|| value.misfit(T::SCALAR))?;
            bytes[..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(&number));
            Ok(())
        }

        match self {
            Self::I32 => put::<i32>(value, bytes),
            Self::I64 => put::<i64>(value, bytes),
            Self::F32 => put::<f32>(value, bytes),
            Self::F64 => put::<f64>(value, bytes),
        }
    }
}

impl Display for Scalar {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let class = if self.is_real() { "real" } else { "integer" };
        write!(formatter, "a {}-bit {class}", self.size() * 8)
    }
}

/// A number of any [`Scalar`] type, without loss.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// From `i32` or `i64`.
    Integer(i64),
    /// From `f32` or `f64`.
    Real(f64),
}

impl Value {
    /// The error for a value that `scalar` cannot hold.
    pub(crate) fn misfit(self, scalar: Scalar) -> Error {
        match self {
            Self::Integer(value) => Error::overflow(format_args!("{value} does not fit {scalar}")),
            Self::Real(value) => float_mode::standard(|| {
                Error::overflow(format_args!("{value:?} does not fit {scalar}"))
            }),
        }
    }
}

/// The part of [`Number`] that stays inside the crate.
pub trait Convert: bytemuck::Pod + Send + Sync {
    /// This type's tag.
    const SCALAR: Scalar;

    /// As [`Convert::to_value`], for a loop that has set the standard floating-point mode.
    fn widen(self) -> Value;

    /// As [`Convert::from_value`], for a loop that has set the standard floating-point mode.
    fn narrow(value: Value) -> Option<Self>;

    /// Widens without loss.
    #[inline]
    fn to_value(self) -> Value {
        match Self::SCALAR {
            Scalar::F32 => float_mode::standard(|| black_box(self).widen()),
            Scalar::I32 | Scalar::I64 | Scalar::F64 => self.widen(),
        }
    }

    /// `None` if the value is too large, or is not whole and this is an integer type.
    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        match (value, Self::SCALAR) {
            // These take no floating-point arithmetic.
            (Value::Integer(_), Scalar::I32 | Scalar::I64) | (Value::Real(_), Scalar::F64) => {
                Self::narrow(value)
            }
            (Value::Real(real), Scalar::F32) => {
                float_mode::standard(move || Self::narrow(Value::Real(black_box(real))))
            }
            _ => change_class(value),
        }
    }
}

/// From an integer to a real or back. Line calls never do that, so it stays out of their loops.
#[inline(never)]
fn change_class<T: Convert>(value: Value) -> Option<T> {
    float_mode::standard(move || T::narrow(black_box(value)))
}

/// A type that the caller's arrays may have: `i32`, `i64`, `f32` or `f64`.
///
/// Values are converted to and from the file's types. One that does not fit is an error.
pub trait Number: Convert + Default + PartialOrd + fmt::Debug {}

impl<T: Convert + Default + PartialOrd + fmt::Debug> Number for T {}

impl Convert for i64 {
    const SCALAR: Scalar = Scalar::I64;

    #[inline]
    fn widen(self) -> Value {
        Value::Integer(self)
    }

    #[inline]
    fn narrow(value: Value) -> Option<Self> {
        const BOUND: f64 = -(i64::MIN as f64);
        match value {
            Value::Integer(integer) => Some(integer),
            Value::Real(real) => {
                let fits = (-BOUND..BOUND).contains(&real) && real.fract() == 0.0;
                if fits { Some(real as i64) } else { None }
            }
        }
    }
}

impl Convert for i32 {
    const SCALAR: Scalar = Scalar::I32;

    #[inline]
    fn widen(self) -> Value {
        Value::Integer(self.into())
    }

    #[inline]
    fn narrow(value: Value) -> Option<Self> {
        i64::narrow(value)?.try_into().ok()
    }
}

impl Convert for f64 {
    const SCALAR: Scalar = Scalar::F64;

    #[inline]
    fn widen(self) -> Value {
        Value::Real(self)
    }

    #[inline]
    fn narrow(value: Value) -> Option<Self> {
        match value {
            Value::Integer(integer) => Some(integer as f64),
            Value::Real(real) => Some(real),
        }
    }
}

impl Convert for f32 {
    const SCALAR: Scalar = Scalar::F32;

    #[inline]
    fn widen(self) -> Value {
        Value::Real(self.into())
    }

    #[inline]
    fn narrow(value: Value) -> Option<Self> {
        let wide = f64::narrow(value)?;
        let narrow = wide as f32;

        if narrow.is_finite() || !wide.is_finite() { Some(narrow) } else { None }
    }
}

/// The types of a row's columns, packed one after another without padding.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    /// Neighbouring columns of one type, and how many they are.
    runs: Vec<(Scalar, usize)>,
    width: usize,
    size: usize,
}

impl Layout {
    pub(crate) fn of(runs: impl IntoIterator<Item = (Scalar, usize)>) -> Self {
        let mut layout = Self::default();
        for (scalar, count) in runs.into_iter().filter(|(_, count)| *count > 0) {
            match layout.runs.last_mut() {
                Some((last, length)) if *last == scalar => *length += count,
                _ => layout.runs.push((scalar, count)),
            }
            layout.width += count;
            layout.size += count * scalar.size();
        }
        layout
    }

    pub(crate) fn runs(&self) -> &[(Scalar, usize)] {
        &self.runs
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = Scalar> + Clone + '_ {
        self.runs.iter().flat_map(|&(scalar, count)| std::iter::repeat_n(scalar, count))
    }

    /// Columns in a row.
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// Bytes in a row.
    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// How many rows make about `bytes` bytes; at least one.
    pub(crate) fn rows_in(&self, bytes: usize) -> usize {
        (bytes / self.size.max(1)).max(1)
    }

    /// Turns packed rows from one byte order into the other.
    pub(crate) fn swap_bytes(&self, packed: &mut [u8]) {
        for mut row in packed.chunks_exact_mut(self.size.max(1)) {
            for &(scalar, count) in &self.runs {
                let (run, rest) = row.split_at_mut(scalar.size() * count);
                match scalar.size() {
                    4 => run.as_chunks_mut::<4>().0.iter_mut().for_each(|value| value.reverse()),
                    _ => run.as_chunks_mut::<8>().0.iter_mut().for_each(|value| value.reverse()),
                }
                row = rest;
            }
        }
    }
}

impl FromIterator<Scalar> for Layout {
    fn from_iter<I: IntoIterator<Item = Scalar>>(columns: I) -> Self {
        Self::of(columns.into_iter().map(|scalar| (scalar, 1)))
    }
}
