//! Allocations that fail with an error, where those of the standard library abort the process.
//!
//! Whatever grows with a mesh or a file is allocated through here, and so is every large buffer.
//! The error is of kind `Limit`, and the caller adds the file's name. A hot loop takes its room
//! once, with [`with_capacity`] or [`reserve`], and then uses the plain `push`.
//!
//! Some small allocations have no way to fail: a tree's nodes, a name, the error itself. So the
//! bytes are counted here, and after each mebibyte the system is asked whether it has a margin to
//! spare. A mesh of a million small parts then fails while there is still room to say so.
#![forbid(unsafe_code)]

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, btree_map, hash_map};
use std::hash::{BuildHasher, Hash};
use std::mem::needs_drop;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::error::{Error, Result};

/// The margin is checked whenever this many bytes have been counted.
const BYTES_BETWEEN_CHECKS: usize = 1 << 20;

/// What must be left over. It is well above the bytes between checks, which are only estimates.
const MARGIN: usize = 3 << 20;

/// What the allocator adds to each block, at most.
const BLOCK_OVERHEAD: usize = 32;

/// The estimate for the small blocks of a value that owns some, such as a header with its lists.
const OWNED_BYTES: usize = 256;

/// The bytes counted since the margin was last found to be there.
static UNCHECKED_BYTES: AtomicUsize = AtomicUsize::new(0);

/// The error for a refused allocation of `count` values of type `T`.
#[cold]
pub(crate) fn exhausted<T>(count: usize) -> Error {
    let bytes = count as u128 * size_of::<T>() as u128;
    Error::limit(format_args!("there is not enough memory for {bytes} bytes"))
}

/// For a public function that has no way to return the error. The library calls its `try_` twin.
pub(crate) fn or_panic<T>(outcome: Result<T>) -> T {
    outcome.unwrap_or_else(|error| panic!("{error}"))
}

/// Counts `bytes` of small allocations that cannot fail, and fails if the margin is gone.
#[inline]
pub(crate) fn account(bytes: usize) -> Result<()> {
    let before = UNCHECKED_BYTES.fetch_add(bytes, Ordering::Relaxed);
    if before.saturating_add(bytes) < BYTES_BETWEEN_CHECKS {
        return Ok(());
    }
    require(0)
}

/// Fails unless `bytes` and the margin could be allocated now. This goes before a call into other
/// code that allocates so much at once, and cannot fail.
#[cold]
pub(crate) fn require(bytes: usize) -> Result<()> {
    let wanted = bytes.saturating_add(MARGIN);
    let mut trial = Vec::<u8>::new();
    trial.try_reserve_exact(wanted).map_err(|_| exhausted::<u8>(wanted))?;

    // The compiler would leave out an allocation that nothing uses.
    std::hint::black_box(&mut trial);

    // Once glibc has freed a large block, it takes smaller ones from its heap, where zeroed pages
    // are no longer free. It does not react so to a block that has shrunk.
    trial.shrink_to(1);

    UNCHECKED_BYTES.store(0, Ordering::Relaxed);
    Ok(())
}

/// Counts a block of `count` values that has just been allocated.
#[inline]
fn account_for_block<T>(count: usize) -> Result<()> {
    if count == 0 {
        return Ok(());
    }
    account(count * size_of::<T>() + BLOCK_OVERHEAD)
}

/// Counts what a value that is being kept may own. For plain numbers this compiles to nothing.
#[inline]
fn account_for_owned<T>() -> Result<()> {
    if needs_drop::<T>() { account(OWNED_BYTES) } else { Ok(()) }
}

/// As `vec![0; length]`: the system zeroes the pages, and only those that are touched.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(length: usize) -> Result<Vec<T>> {
    let values = bytemuck::try_zeroed_vec(length).map_err(|()| exhausted::<T>(length))?;
    account_for_block::<T>(length)?;
    Ok(values)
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
    account_for_block::<T>(capacity)?;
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
    collect_counted(items.size_hint().0, items)
}

/// As [`collect`], where the caller knows how many items come and the iterator does not.
pub(crate) fn collect_counted<T>(
    count: usize,
    items: impl IntoIterator<Item = T>,
) -> Result<Vec<T>> {
    let mut values = with_capacity(count)?;
    extend(&mut values, items)?;
    Ok(values)
}

/// As `collect` into a `Result` of a vector: stops at the first item that is an error.
pub(crate) fn collect_results<T>(items: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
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
    if values.capacity() - values.len() >= additional {
        return Ok(());
    }
    grow(values, additional)
}

#[inline(never)]
fn grow<T>(values: &mut Vec<T>, additional: usize) -> Result<()> {
    let needed = values.len().saturating_add(additional);
    values.try_reserve(additional).map_err(|_| exhausted::<T>(needed))?;
    account_for_block::<T>(values.capacity())
}

/// As `Vec::push`.
#[inline]
pub(crate) fn push<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    account_for_owned::<T>()?;
    reserve(values, 1)?;
    values.push(value);
    Ok(())
}

/// As `Vec::extend`. After an error, `values` may have taken some of the items.
#[inline]
pub(crate) fn extend<T>(values: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Result<()> {
    let mut items = items.into_iter();
    let (least, most) = items.size_hint();
    reserve(values, least)?;

    // Plain items that are sure to fit take the standard library's loop, which is vectorised.
    let room = values.capacity() - values.len();
    if !needs_drop::<T>() && most.is_some_and(|most| most <= room) {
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
#[inline]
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
    if text.capacity() - text.len() < more.len() {
        let needed = text.len() + more.len();
        text.try_reserve(more.len()).map_err(|_| exhausted::<u8>(needed))?;
        account_for_block::<u8>(text.capacity())?;
    }
    text.push_str(more);
    Ok(())
}

/// As `HashMap::reserve`.
#[inline]
pub(crate) fn reserve_map<Key: Eq + Hash, Value, Hasher: BuildHasher>(
    map: &mut HashMap<Key, Value, Hasher>,
    additional: usize,
) -> Result<()> {
    if map.capacity() - map.len() >= additional {
        return Ok(());
    }

    let needed = map.len().saturating_add(additional);
    map.try_reserve(additional).map_err(|_| exhausted::<(Key, Value)>(needed))?;
    account_for_block::<(Key, Value)>(map.capacity())
}

/// As `HashSet::reserve`.
#[inline]
pub(crate) fn reserve_set<T: Eq + Hash>(set: &mut HashSet<T>, additional: usize) -> Result<()> {
    if set.capacity() - set.len() >= additional {
        return Ok(());
    }

    let needed = set.len().saturating_add(additional);
    set.try_reserve(additional).map_err(|_| exhausted::<T>(needed))?;
    account_for_block::<T>(set.capacity())
}

/// As `HashMap::entry`.
#[inline]
pub(crate) fn entry<Key: Eq + Hash, Value>(
    map: &mut HashMap<Key, Value>,
    key: Key,
) -> Result<hash_map::Entry<'_, Key, Value>> {
    account_for_owned::<(Key, Value)>()?;
    reserve_map(map, 1)?;
    Ok(map.entry(key))
}

/// As `collect` into a `HashMap`: the last value of each key stays.
pub(crate) fn collect_map<Key: Eq + Hash, Value>(
    pairs: impl IntoIterator<Item = (Key, Value)>,
) -> Result<HashMap<Key, Value>> {
    let pairs = pairs.into_iter();
    let mut map = HashMap::new();
    reserve_map(&mut map, pairs.size_hint().0)?;

    for (key, value) in pairs {
        entry(&mut map, key)?.insert_entry(value);
    }
    Ok(map)
}

/// Counts one more entry of a tree, whose nodes may be half empty.
fn account_for_tree_entry<Entry>() -> Result<()> {
    account_for_owned::<Entry>()?;
    account(2 * size_of::<Entry>() + size_of::<usize>())
}

/// As `BTreeMap::entry`.
pub(crate) fn tree_entry<Key: Ord, Value>(
    tree: &mut BTreeMap<Key, Value>,
    key: Key,
) -> Result<btree_map::Entry<'_, Key, Value>> {
    account_for_tree_entry::<(Key, Value)>()?;
    Ok(tree.entry(key))
}

/// As `BTreeMap::insert`.
pub(crate) fn tree_insert<Key: Ord, Value>(
    tree: &mut BTreeMap<Key, Value>,
    key: Key,
    value: Value,
) -> Result<()> {
    account_for_tree_entry::<(Key, Value)>()?;
    tree.insert(key, value);
    Ok(())
}

/// As `BTreeSet::insert`: tells whether the value is new.
pub(crate) fn tree_add<T: Ord>(tree: &mut BTreeSet<T>, value: T) -> Result<bool> {
    account_for_tree_entry::<T>()?;
    Ok(tree.insert(value))
}

/// As `collect` into a `BTreeMap`, which would first sort all pairs in a vector.
pub(crate) fn collect_tree<Key: Ord, Value>(
    pairs: impl IntoIterator<Item = (Key, Value)>,
) -> Result<BTreeMap<Key, Value>> {
    let mut tree = BTreeMap::new();
    for (key, value) in pairs {
        tree_insert(&mut tree, key, value)?;
    }
    Ok(tree)
}
