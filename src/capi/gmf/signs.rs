//! The signs by which a block call shows that it was compiled for an earlier libMeshb.
//!
//! An object that is only relinked calls today's names with the arguments of its own time. Up to
//! 7.26 it lists other arguments before the groups. Up to 7.64 its types are 1 to 8, where 1 to 4
//! now stand for the reals of a field. Such a call is refused before it touches any array. It is
//! not guessed at, since the same program's solutions may show no sign and would then be misread.

use std::ffi::{c_int, c_void};
use std::fmt::Display;

use super::arguments::value_at;
use crate::error::{Error, Result};
use crate::rows::Group;

/// No system maps anything below this address, and no type code or width is above it.
const LOWEST_ADDRESS: usize = 4096;

/// The codes that begin a group up to 7.28.
const EARLY_TYPES: std::ops::RangeInclusive<i64> = 1..=6;

const CURE: &str = "put meshport's share/meshport/vendored/libmeshb7.c (or libmesh6.c) in place \
                    of the project's copy of libMeshb, or recompile with meshport's header";

/// The refusal of a call whose type codes are those before 7.66.
pub(super) fn older_types(sign: impl Display) -> Error {
    Error::usage(format_args!(
        "{sign}, so the call was compiled for the type codes of a libMeshb before 7.66: {CURE}"
    ))
}

/// The refusal of a call that has other arguments before its groups.
fn older_arguments(sign: &str) -> Error {
    Error::usage(format_args!(
        "{sign}, so the call was compiled for the block calls of a libMeshb before 7.27: {CURE}"
    ))
}

/// Adds to the refusal of a range that an earlier generation's arguments would explain it.
pub(super) fn explain_range(error: Error, first: i64, last: i64) -> Error {
    // Those have a callback or a type there, and then a type or an address.
    let is_large = |number: i64| number.unsigned_abs() >= 1 << 22;
    let is_type_after_null = first == 0 && EARLY_TYPES.contains(&last);

    if is_type_after_null || is_large(first) || is_large(last) {
        return error.noting(format_args!(
            "if the call was compiled for a libMeshb before 7.27, which has other arguments, {CURE}"
        ));
    }
    error
}

/// Adds to the refusal of a later group that an earlier generation would have passed none.
pub(super) fn explain_missing_group(error: Error) -> Error {
    error.noting(format_args!(
        "if the call was compiled for a libMeshb before 7.66, which has other type codes, {CURE}"
    ))
}

pub(super) fn is_number<T>(address: *const T) -> bool {
    (1..LOWEST_ADDRESS).contains(&address.addr())
}

/// Whether an argument that was taken as an address is the `int` that gives a vector's width.
pub(super) fn is_width(address: *mut u8) -> bool {
    // Whatever was on the stack may stand in the upper half of such an argument.
    const WIDEST_LINE: u32 = 256;
    (1..=WIDEST_LINE).contains(&(address.addr() as u32))
}

/// Fails if the map and the callback of a C call are really the start of its groups.
pub(super) fn check_c_head(
    map_type: c_int,
    map: *const c_void,
    callback: *const c_void,
) -> Result<()> {
    if is_number(map) || is_number(callback) {
        return Err(older_arguments("a type code stands where an address belongs"));
    }

    let has_address = !map.is_null() || !callback.is_null();
    if has_address && map_type.unsigned_abs() as usize >= LOWEST_ADDRESS {
        return Err(older_arguments("an address stands where the map's type belongs"));
    }
    Ok(())
}

/// As [`check_c_head`], where each argument is an address. `has_map` says that the map's type is one.
///
/// # Safety
/// The map and the callback are null or readable.
pub(super) unsafe fn check_fortran_head(
    map_type: c_int,
    has_map: bool,
    map: *const c_void,
    callback: *const c_void,
) -> Result<()> {
    if callback.is_null() {
        return Ok(());
    }
    if map_type.unsigned_abs() as usize >= LOWEST_ADDRESS {
        return Err(older_arguments("data stands where the map's type belongs"));
    }

    // SAFETY: the caller vouches for both. No function starts with so small a word.
    let is_type = |address: *const c_void| unsafe {
        EARLY_TYPES.contains(&value_at(address.cast::<c_int>()).into())
    };
    if is_type(callback) || (!has_map && is_type(map)) {
        return Err(older_arguments("a type code stands where the map or the callback belongs"));
    }
    Ok(())
}

/// Fails if the reals that a code from 1 to 4 stands for do not fit the caller's array.
pub(super) fn check_field(code: c_int, field: &Group, earlier: &[Group]) -> Result<()> {
    let size = field.size();
    let stride = field.stride.unsigned_abs();
    if stride != 0 && stride < size {
        return Err(older_types(format_args!(
            "type code {code} stands for {size} bytes, but the rows are {stride} apart"
        )));
    }

    // A program may name the same values twice. It never names the halves of two of them.
    let bytes_of = |group: &Group| group.first.addr()..group.first.addr() + group.size();
    let own = bytes_of(field);
    let straddles = |other: &Group| {
        let other = bytes_of(other);
        let ends_inside = |inner: &std::ops::Range<usize>, outer: &std::ops::Range<usize>| {
            inner.start < outer.start && outer.start < inner.end && inner.end < outer.end
        };
        ends_inside(&own, &other) || ends_inside(&other, &own)
    };
    if earlier.last().is_some_and(straddles) {
        return Err(older_types(format_args!(
            "type code {code} stands for {size} bytes, which overlap the group before"
        )));
    }
    Ok(())
}
