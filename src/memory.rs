//! Allocations that fail with an error, where those of the standard library abort the process.
//!
//! Whatever grows with a mesh or a file is allocated through here, and so is every large buffer.
//! The error is of kind `Limit`, and the caller adds the file's name. A hot loop takes its room
//! once, with [`with_capacity`] or [`reserve`], and then uses the plain `push`.
#![forbid(unsafe_code)]
#![allow(dead_code)]

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash};

use crate::error::{Error, Result};

/// The error for a refused allocation of `count` values of type `T`.
#[cold]
pub(crate) fn exhausted<T>(count: usize) -> Error {
    let bytes = count as u128 * size_of::<T>() as u128;
    Error::limit(format_args!("there is not enough memory for {bytes} bytes"))
}

/// As `vec![0; length]`: the system zeroes the pages, and only those that are touched.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(length: usize) -> Result<Vec<T>> {
    bytemuck::try_zeroed_vec(length).map_err(|()| exhausted::<T>(length))
}

/// As `vec![value; length]`. For zeros, [`zeroed`] is faster.
pub(crate) fn filled<T: Clone>(value: T, length: usize) -> Result<Vec<T>> {
    let mut values = with_capacity(length)?;
    values.resize(length, value);
    Ok(values)
}

/// As `Vec::with_capacity`.
pub(crate) fn with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    values.try_reserve_exact(capacity).map_err(|_| exhausted::<T>(capacity))?;
    Ok(values)
}

/// As `to_vec`, or a vector's `clone`, for values that own no memory themselves.
pub(crate) fn copied<T: Copy>(values: &[T]) -> Result<Vec<T>> {
    let mut copy = with_capacity(values.len())?;
    copy.extend_from_slice(values);
    Ok(copy)
}

/// As `collect` into a vector.
pub(crate) fn collect<T>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    let items = items.into_iter();
    let mut values = with_capacity(items.size_hint().0)?;
    extend(&mut values, items)?;
    Ok(values)
}

/// As `collect` into a `Result` of a vector: stops at the first item that is an error.
pub(crate) fn collect_results<T>(items: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let items = items.into_iter();

    // An early error may be what keeps a damaged count from being believed, so the vector grows
    // only as the items come.
    let mut values = Vec::new();
    for item in items {
        push(&mut values, item?)?;
    }
    Ok(values)
}

/// As `Vec::reserve`: makes room for `additional` more values, growing by doubling.
#[inline]
pub(crate) fn reserve<T>(values: &mut Vec<T>, additional: usize) -> Result<()> {
    let needed = values.len().saturating_add(additional);
    values.try_reserve(additional).map_err(|_| exhausted::<T>(needed))
}

/// As `Vec::push`.
#[inline]
pub(crate) fn push<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    if values.len() == values.capacity() {
        reserve(values, 1)?;
    }
    values.push(value);
    Ok(())
}

/// As `Vec::extend`. After an error, `values` may have taken some of the items.
#[inline]
pub(crate) fn extend<T>(values: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Result<()> {
    let mut items = items.into_iter();
    let (least, most) = items.size_hint();
    reserve(values, least)?;

    // Items that are sure to fit take the standard library's loop, which is vectorised.
    let room = values.capacity() - values.len();
    if most.is_some_and(|most| most <= room) {
        values.extend(items);
        return Ok(());
    }
    items.try_for_each(|item| push(values, item))
}

/// As `Vec::extend_from_slice`.
#[inline]
pub(crate) fn extend_from_slice<T: Copy>(values: &mut Vec<T>, more: &[T]) -> Result<()> {
    reserve(values, more.len())?;
    values.extend_from_slice(more);
    Ok(())
}

/// As `Vec::resize`.
pub(crate) fn resize<T: Clone>(values: &mut Vec<T>, length: usize, value: T) -> Result<()> {
    reserve(values, length.saturating_sub(values.len()))?;
    values.resize(length, value);
    Ok(())
}

/// As `to_owned` on a `str`.
pub(crate) fn string(text: &str) -> Result<String> {
    let mut copy = String::new();
    push_str(&mut copy, text)?;
    Ok(copy)
}

/// As `String::push_str`.
pub(crate) fn push_str(text: &mut String, more: &str) -> Result<()> {
    let needed = text.len() + more.len();
    text.try_reserve(more.len()).map_err(|_| exhausted::<u8>(needed))?;
    text.push_str(more);
    Ok(())
}

/// As `HashMap::reserve`. With room for one more, `insert` and `entry` do not allocate.
#[inline]
pub(crate) fn reserve_map<Key: Eq + Hash, Value, Hasher: BuildHasher>(
    map: &mut HashMap<Key, Value, Hasher>,
    additional: usize,
) -> Result<()> {
    let needed = map.len().saturating_add(additional);
    map.try_reserve(additional).map_err(|_| exhausted::<(Key, Value)>(needed))
}
