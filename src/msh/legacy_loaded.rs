//! The elements of a file before version 4, loaded into memory because their order is of no use.
//!
//! `legacy` comes here when like elements do not stand together, or when the rows that repeat one
//! element for its groups stand apart. The rows are read again, joined, and packed into blocks.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};

use super::copies::TryClone;
use super::legacy_rows::{Element, Rows, orientation};
use super::model::{ElementHeader, Id};
use super::stored::{ANY_TAG, StoredElements};
use super::table::Table;
use crate::error::Result;
use crate::memory;
use crate::rows::{Layout, Scalar};

/// A file with more runs than this is sorted into fewer blocks.
pub(super) const MOST_RUNS: usize = 1 << 17;

/// Whether two elements of these entities have the same hash. A false alarm costs only a load.
pub(super) fn may_repeat(mut rows: Rows<'_>, entities: &HashSet<Id>) -> Result<bool> {
    let hasher = RandomState::new();
    let mut hashes = Vec::new();
    let mut identity = Vec::new();

    let mut previous = None;
    while let Some(element) = rows.next(previous.take())? {
        if entities.contains(&element.header.entity) {
            identify(&element, &mut identity);
            memory::push(&mut hashes, hasher.hash_one(&identity))?;
        } else {
            rows.skip_alike(&element);
        }
        previous = Some(element);
    }

    hashes.sort_unstable();
    Ok(hashes.array_windows().any(|[first, second]| first == second))
}

/// Loads all elements, joining the rows that repeat one within `entities`.
pub(super) fn load(mut rows: Rows<'_>, entities: &HashSet<Id>) -> Result<Vec<StoredElements>> {
    let mut loaded = Loaded::default();

    let mut previous = None;
    while let Some(element) = rows.next(previous.take())? {
        let header = &element.header;
        let may_be_repeat = entities.contains(&header.entity) && !header.physicals.is_empty();

        if may_be_repeat && let Some(original) = loaded.original_of(&element)? {
            loaded.join(original, &element)?;
        } else {
            loaded.add(&element)?;
        }
        previous = Some(element);
    }

    loaded.into_blocks()
}

/// Fills `identity` with what two rows of one element share, whatever its orientation.
fn identify(element: &Element, identity: &mut Vec<i64>) {
    identity.clear();
    identity.extend(element.nodes());
    identity.sort_unstable();

    identity.push(element.header.kind.code().into());
    identity.push(element.header.entity.tag.into());
}

/// An element in memory. Sorting brings those of one header together, in the file's order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Record {
    /// Its number among the `Headers`.
    header: usize,
    /// Where its tag and nodes start among the values.
    start: usize,
}

#[derive(Default)]
struct Loaded {
    headers: Headers,
    records: Vec<Record>,
    /// Each element's first tag and its nodes, end to end.
    values: Vec<i64>,
    /// The further tags of repeated elements, by their start among the values.
    repeated_tags: HashMap<usize, Vec<i64>>,
    /// The first record of each identity.
    seen: HashMap<Vec<i64>, usize>,
    /// Room for the identity at hand.
    identity: Vec<i64>,
}

impl Loaded {
    /// The record that this element repeats for other groups. If it is the first of its identity,
    /// the next record is noted as its place.
    fn original_of(&mut self, element: &Element) -> Result<Option<usize>> {
        identify(element, &mut self.identity);
        let identity = memory::copied(&self.identity)?;
        let first = *memory::entry(&mut self.seen, identity)?.or_insert(self.records.len());

        let Some(record) = self.records.get(first) else {
            return Ok(None);
        };

        // The same nodes twice in one group are two elements.
        let known = &self.headers.list[record.header];
        if element.header.groups().any(|group| known.is_in(group.tag)) {
            return Ok(None);
        }
        Ok(Some(first))
    }

    /// Gives an earlier record the groups and the tags of its repeat.
    fn join(&mut self, original: usize, repeat: &Element) -> Result<()> {
        let record = &mut self.records[original];
        let nodes = &self.values[record.start + 1..][..repeat.header.nodes];
        let sign = orientation(nodes, repeat.nodes()).unwrap_or(1);

        let mut joined = self.headers.list[record.header].try_clone()?;
        let groups = repeat.header.physicals.iter().map(|tag| tag.saturating_mul(sign));
        memory::extend(&mut joined.physicals, groups)?;
        record.header = self.headers.number(&joined)?;

        let tags = memory::entry(&mut self.repeated_tags, record.start)?.or_default();
        memory::extend(tags, repeat.tags())
    }

    fn add(&mut self, element: &Element) -> Result<()> {
        let start = self.values.len();
        let header = self.headers.number(&element.header)?;
        memory::push(&mut self.records, Record { header, start })?;

        let mut tags = element.tags();
        memory::extend(&mut self.values, tags.next())?;
        memory::extend_from_slice(&mut self.values, element.nodes())?;

        for tag in tags {
            let repeated_tags = memory::entry(&mut self.repeated_tags, start)?.or_default();
            memory::push(repeated_tags, tag)?;
        }
        Ok(())
    }

    fn into_blocks(mut self) -> Result<Vec<StoredElements>> {
        let are_alike = |first: &Record, second: &Record| first.header == second.header;

        // The file's order is kept unless it makes too many blocks.
        if self.records.chunk_by(are_alike).count() > MOST_RUNS {
            self.records.sort_unstable();
        }
        memory::collect_results(self.records.chunk_by(are_alike).map(|run| self.block(run)))
    }

    /// Packs records of one header. A row is the first tag, the nodes, and the further tags.
    fn block(&self, run: &[Record]) -> Result<StoredElements> {
        let header = self.headers.list[run[0].header].try_clone()?;
        let after_nodes = 1 + header.nodes;
        let row = |record: &Record| {
            let repeated_tags = self.repeated_tags.get(&record.start).into_iter().flatten();
            self.values[record.start..][..after_nodes].iter().chain(repeated_tags)
        };

        let width = row(&run[0]).count();
        let mut bytes = memory::with_capacity(run.len() * width * size_of::<i64>())?;
        for value in run.iter().flat_map(row) {
            memory::extend_from_slice(&mut bytes, &value.to_ne_bytes())?;
        }

        let table = Table::loaded(Layout::of([(Scalar::I64, width)]), bytes);
        let tag_columns = memory::collect([0].into_iter().chain(after_nodes..width))?;
        Ok(StoredElements { header, table, tag_columns, node_column: 1, announced: ANY_TAG })
    }
}

/// The distinct headers, numbered in order of appearance.
#[derive(Default)]
struct Headers {
    list: Vec<ElementHeader>,
    numbers: HashMap<ElementHeader, usize>,
}

impl Headers {
    fn number(&mut self, header: &ElementHeader) -> Result<usize> {
        match memory::entry(&mut self.numbers, header.try_clone()?)? {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(vacant) => {
                let number = self.list.len();
                memory::push(&mut self.list, header.try_clone()?)?;
                vacant.insert(number);
                Ok(number)
            }
        }
    }
}
