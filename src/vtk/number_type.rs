//! The types of VTK's arrays. This file owns `NumberType`.

use std::fmt::{self, Display};

use bytemuck::{Pod, pod_read_unaligned};

use crate::error::{Error, Result};
use crate::rows::{Number, Scalar, Value};

/// Each is named as in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberType {
    Int8,
    UInt8,
    Int16,
    UInt16,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Float32,
    Float64,
}

use NumberType::*;

impl NumberType {
    pub(super) fn named(name: &str) -> Option<Self> {
        let all = [Int8, UInt8, Int16, UInt16, Int32, UInt32, Int64, UInt64, Float32, Float64];
        all.into_iter().find(|known| known.to_string() == name)
    }

    pub(crate) const fn size(self) -> usize {
        match self {
            Int8 | UInt8 => 1,
            Int16 | UInt16 => 2,
            Int32 | UInt32 | Float32 => 4,
            Int64 | UInt64 | Float64 => 8,
        }
    }

    pub(crate) const fn is_real(self) -> bool {
        matches!(self, Float32 | Float64)
    }

    /// The same type among those that the rest of the library has.
    pub(crate) const fn scalar(self) -> Option<Scalar> {
        match self {
            Int32 => Some(Scalar::I32),
            Int64 => Some(Scalar::I64),
            Float32 => Some(Scalar::F32),
            Float64 => Some(Scalar::F64),
            Int8 | UInt8 | Int16 | UInt16 | UInt32 | UInt64 => None,
        }
    }

    /// Converts packed values of this type. It needs the standard floating-point mode.
    pub(super) fn unpack<T: Number>(self, packed: &[u8], values: &mut [T]) -> Result<()> {
        let integer = Value::Integer;

        match self {
            Int8 => unpack(packed, values, |value: i8| integer(value.into())),
            UInt8 => unpack(packed, values, |value: u8| integer(value.into())),
            Int16 => unpack(packed, values, |value: i16| integer(value.into())),
            UInt16 => unpack(packed, values, |value: u16| integer(value.into())),
            Int32 => unpack(packed, values, |value: i32| integer(value.into())),
            UInt32 => unpack(packed, values, |value: u32| integer(value.into())),
            Int64 => unpack(packed, values, integer),
            UInt64 => unpack(packed, values, |value: u64| {
                i64::try_from(value).map_or(Value::Real(value as f64), integer)
            }),
            Float32 => unpack(packed, values, |value: f32| Value::Real(value.into())),
            Float64 => unpack(packed, values, Value::Real),
        }
    }

    /// Packs integers as this type, if they fit it.
    pub(crate) fn pack(self, integers: impl Iterator<Item = i64>, packed: &mut [u8]) -> Result<()> {
        let outcome = match self {
            Int8 => pack::<i8>(integers, packed),
            UInt8 => pack::<u8>(integers, packed),
            Int16 => pack::<i16>(integers, packed),
            UInt16 => pack::<u16>(integers, packed),
            Int32 => pack::<i32>(integers, packed),
            UInt32 => pack::<u32>(integers, packed),
            Int64 => pack::<i64>(integers, packed),
            UInt64 => pack::<u64>(integers, packed),
            Float32 | Float64 => return Err(Error::damaged("its type must be an integer")),
        };
        outcome.map_err(|misfit| Error::overflow(format_args!("{misfit} does not fit {self}")))
    }
}

impl Display for NumberType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}

fn unpack<Stored: Pod, T: Number>(
    packed: &[u8],
    values: &mut [T],
    widen: impl Fn(Stored) -> Value,
) -> Result<()> {
    for (bytes, place) in packed.chunks_exact(size_of::<Stored>()).zip(values) {
        let value = widen(pod_read_unaligned(bytes));
        *place = T::narrow(value).ok_or_else(|| value.misfit(T::SCALAR))?;
    }
    Ok(())
}

/// Fails with the first integer that does not fit.
fn pack<Stored: Pod + TryFrom<i64>>(
    integers: impl Iterator<Item = i64>,
    packed: &mut [u8],
) -> Result<(), i64> {
    for (place, integer) in packed.chunks_exact_mut(size_of::<Stored>()).zip(integers) {
        let stored = Stored::try_from(integer).map_err(|_| integer)?;
        place.copy_from_slice(bytemuck::bytes_of(&stored));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_byte_has_a_sign_only_if_its_type_has() {
        let mut values = [0_i64];

        Int8.unpack(&[0xff], &mut values).unwrap();
        assert_eq!(values, [-1]);

        UInt8.unpack(&[0xff], &mut values).unwrap();
        assert_eq!(values, [255]);
    }

    #[test]
    fn what_does_not_fit_is_refused() {
        assert!(UInt64.unpack(&[0xff; 8], &mut [0_i64]).is_err());

        let error = UInt8.pack([256].into_iter(), &mut [0]).unwrap_err();
        assert_eq!(error.to_string(), "256 does not fit UInt8");
    }
}
