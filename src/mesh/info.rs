//! What `meshport info` says of a file, and what the formats' descriptions share.
//!
//! This has a tree of values of its own. If the library used a JSON crate, that crate's comparisons
//! with integers would break the inference of types in programs that use the library.

use std::collections::BTreeSet;

use crate::error::Result;
use crate::memory;
use crate::rows::{ColumnsMut, Number};

const CHUNK_ROWS: u64 = 1 << 16;

/// An entry of a description.
#[allow(missing_docs, reason = "the names say it all")]
pub enum Entry {
    Absent,
    Truth(bool),
    Integer(i64),
    Natural(u64),
    Real(f64),
    Text(String),
    /// Made one by one, since a file may have millions and the text form shows a few.
    List(Box<dyn ExactSizeIterator<Item = Entry>>),
    Record(Record),
}

/// Entries under their keys, in order.
#[derive(Default)]
pub struct Record(pub Vec<(String, Entry)>);

impl Record {
    /// Starts with the entry that the text form shows without its key.
    pub fn named(name: impl Into<Entry>) -> Self {
        Self::default().with("name", name)
    }

    /// Adds an entry, or replaces that of the same key.
    pub fn with(mut self, key: &str, entry: impl Into<Entry>) -> Self {
        match self.0.iter_mut().find(|(known, _)| known == key) {
            Some((_, known)) => *known = entry.into(),
            None => self.0.push((key.to_owned(), entry.into())),
        }
        self
    }

    /// As [`Record::with`], for a list.
    pub fn with_list<T: Into<Entry>>(self, key: &str, list: impl IntoIterator<Item = T>) -> Self {
        let entries: Vec<Entry> = list.into_iter().map(Into::into).collect();
        self.with(key, Entry::List(Box::new(entries.into_iter())))
    }
}

macro_rules! entry_from {
    ($($type:ty => $make:expr),* $(,)?) => {$(
        impl From<$type> for Entry {
            fn from(value: $type) -> Self {
                $make(value)
            }
        }
    )*};
}

entry_from! {
    i32 => |value: i32| Entry::Integer(value.into()),
    bool => Entry::Truth,
    i64 => Entry::Integer,
    u64 => Entry::Natural,
    usize => |value| Entry::Natural(value as u64),
    f64 => Entry::Real,
    &str => |text: &str| Entry::Text(text.to_owned()),
    String => Entry::Text,
    Record => Entry::Record,
}

impl<T: Into<Entry>> From<Option<T>> for Entry {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Absent, Into::into)
    }
}

/// The least and the greatest of each coordinate.
#[derive(Default)]
pub(super) struct Bounds {
    least: Vec<f64>,
    greatest: Vec<f64>,
}

impl Bounds {
    pub(super) fn add(&mut self, point: &[f64]) {
        self.least.resize(point.len(), f64::INFINITY);
        self.greatest.resize(point.len(), f64::NEG_INFINITY);

        for (axis, &value) in point.iter().enumerate() {
            self.least[axis] = self.least[axis].min(value);
            self.greatest[axis] = self.greatest[axis].max(value);
        }
    }
}

impl From<Bounds> for Entry {
    fn from(bounds: Bounds) -> Self {
        if bounds.least.is_empty() {
            return Self::Absent;
        }
        Record::default().with_list("min", bounds.least).with_list("max", bounds.greatest).into()
    }
}

/// Visits each row of a table, which `read` gives by range.
pub(super) fn for_each_row<T: Number>(
    rows: u64,
    width: usize,
    read: impl Fn(u64, ColumnsMut<'_>) -> Result<()>,
    mut visit: impl FnMut(&[T]),
) -> Result<()> {
    let mut values = Vec::new();

    for first in (0..rows).step_by(CHUNK_ROWS as usize) {
        memory::resize(&mut values, (rows - first).min(CHUNK_ROWS) as usize * width, T::default())?;
        read(first, ColumnsMut::new().with(&mut values, width))?;
        values.chunks(width).for_each(&mut visit);
    }
    Ok(())
}

/// The distinct values of a table's last column.
pub(super) fn references(
    rows: u64,
    width: usize,
    read: impl Fn(u64, ColumnsMut<'_>) -> Result<()>,
) -> Result<BTreeSet<i64>> {
    let mut all = BTreeSet::new();
    let mut previous = None;

    for_each_row(rows, width, read, |row: &[i64]| {
        let reference = row[width - 1];
        if previous.replace(reference) != Some(reference) {
            all.insert(reference);
        }
    })?;
    Ok(all)
}
