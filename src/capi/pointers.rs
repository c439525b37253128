//! From C's pointers to Rust's references. All null checks are here.

use std::ffi::{CStr, c_char, c_int};
use std::path::PathBuf;

use super::constants::{MeshportDouble, MeshportFloat, MeshportInt32, MeshportInt64};
use crate::error::{Error, Result};
use crate::rows::Scalar;

pub(super) fn null(what: &str) -> Error {
    Error::usage(format_args!("{what} is a null pointer"))
}

/// The type that a `MeshportFloat` to `MeshportInt64` code names.
pub(super) fn scalar(code: c_int) -> Result<Scalar> {
    match code {
        MeshportFloat => Ok(Scalar::F32),
        MeshportDouble => Ok(Scalar::F64),
        MeshportInt32 => Ok(Scalar::I32),
        MeshportInt64 => Ok(Scalar::I64),
        _ => Err(Error::usage(format_args!("{code} is not the code of a number type"))),
    }
}

/// A count or an index, which must not be negative.
pub(super) fn natural<T: TryFrom<i64>>(value: impl Into<i64>, what: &str) -> Result<T> {
    let value = value.into();
    match T::try_from(value) {
        Ok(natural) if value >= 0 => Ok(natural),
        _ => Err(Error::usage(format_args!("{what} is out of range: {value}"))),
    }
}

/// # Safety
/// `text` is null or a terminated string that lives for `'a`.
pub(super) unsafe fn bytes<'a>(text: *const c_char, what: &str) -> Result<&'a [u8]> {
    if text.is_null() {
        return Err(null(what));
    }

    // SAFETY: the pointer is not null, and the caller vouches for the rest.
    Ok(unsafe { CStr::from_ptr(text) }.to_bytes())
}

/// # Safety
/// As [`bytes`].
pub(super) unsafe fn path(text: *const c_char) -> Result<PathBuf> {
    // SAFETY: the caller's promise is passed on.
    unsafe { bytes(text, "the file name") }.map(path_of)
}

/// # Safety
/// As [`bytes`].
pub(super) unsafe fn text(text: *const c_char, what: &str) -> Result<String> {
    // SAFETY: the caller's promise is passed on.
    unsafe { bytes(text, what) }.map(crate::text::decode)
}

pub(super) fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return crate::text::decode(bytes).into();
}

/// # Safety
/// `first` is null or readable for `length` values during `'a`.
pub(super) unsafe fn slice<'a, T>(first: *const T, length: usize, what: &str) -> Result<&'a [T]> {
    if length == 0 {
        return Ok(&[]);
    }
    check(first, length, what)?;
    // SAFETY: the pointer is aligned and not null, and the caller vouches for the length.
    Ok(unsafe { std::slice::from_raw_parts(first, length) })
}

/// As [`slice`], with the caller's own count.
///
/// # Safety
/// `first` is null or readable for `count` values during `'a`.
pub(super) unsafe fn list<'a, T>(first: *const T, count: i64) -> Result<&'a [T]> {
    let length = natural(count, "the count")?;

    // SAFETY: the caller's promise is passed on.
    unsafe { slice(first, length, "the list") }
}

/// As [`list`], where null has a meaning.
///
/// # Safety
/// As [`list`].
pub(super) unsafe fn optional<'a, T>(first: *const T, count: i64) -> Result<Option<&'a [T]>> {
    if first.is_null() {
        return Ok(None);
    }

    // SAFETY: the caller's promise is passed on.
    unsafe { list(first, count) }.map(Some)
}

/// # Safety
/// `first` is null or writable for `length` values, which nothing else uses during `'a`.
pub(super) unsafe fn slice_mut<'a, T>(
    first: *mut T,
    length: usize,
    what: &str,
) -> Result<&'a mut [T]> {
    if length == 0 {
        return Ok(&mut []);
    }
    check(first, length, what)?;
    // SAFETY: the pointer is aligned and not null, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts_mut(first, length) })
}

fn check<T>(first: *const T, length: usize, what: &str) -> Result<()> {
    if first.is_null() {
        return Err(null(what));
    }
    if !first.is_aligned() || length > isize::MAX as usize / size_of::<T>() {
        return Err(Error::usage(format_args!(
            "{what} is not an aligned array of {length} values"
        )));
    }
    Ok(())
}

/// Stores a result, unless the caller passed null to do without it.
///
/// # Safety
/// `place` is null or writable.
pub(super) unsafe fn give<T>(place: *mut T, value: T) {
    if !place.is_null() {
        // SAFETY: the pointer is not null, and the caller vouches for the rest.
        unsafe { place.write_unaligned(value) };
    }
}

/// Stores `text` and a terminator.
///
/// # Safety
/// `place` is writable for one byte more than `text` has.
pub(super) unsafe fn give_terminated(place: *mut c_char, text: &[u8]) {
    // SAFETY: the caller vouches for the room, and `text` is the library's own memory.
    unsafe {
        place.copy_from_nonoverlapping(text.as_ptr().cast(), text.len());
        place.add(text.len()).write(0);
    }
}
