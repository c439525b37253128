//! Making blocks of the nodes and elements of a file before version 4.
//!
//! A run of like rows is a table where it lies. Only a file whose rows are in no such order is
//! loaded into memory and sorted.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};

use super::blocks::{ANY_TAG, StoredElements, StoredNodes};
use super::copies::TryClone;
use super::cursor::Cursor;
use super::legacy_rows::{Element, Rows, orientation};
use super::table::{Store, Table};
use super::{ElementHeader, Id, NodeHeader, Version};
use crate::error::Result;
use crate::memory;
use crate::rows::{Layout, Scalar};

/// A file with more runs than this is sorted into fewer blocks.
const MOST_RUNS: usize = 1 << 17;

pub(super) fn nodes(
    cursor: &mut Cursor<'_>,
    count: u64,
    is_parametric: bool,
    found: &mut Vec<StoredNodes>,
) -> Result<()> {
    let count = cursor.checked(count as i64, "nodes")?;
    if is_parametric || cursor.dialect.version == Version::V3 {
        return load_nodes(cursor, count, found);
    }
    if cursor.dialect.real == Scalar::F32 {
        // Gmsh takes reals for doubles whatever the data size says, so some writers leave it at 4.
        let mut end = [0; 6];
        let is_read =
            cursor.storage.source.read_at(cursor.offset() + 28 * count as u64, &mut end).is_ok();
        if is_read && end.trim_ascii_start().starts_with(b"$End") {
            cursor.dialect.real = Scalar::F64;
        }
    }
    let table = cursor.table(
        Layout::of([(cursor.dialect.size, 1), (cursor.dialect.real, 3)]),
        count,
        "nodes",
    )?;
    let block =
        StoredNodes { header: NodeHeader::default(), table, tags: None, announced: ANY_TAG };
    memory::push(found, block)
}

/// Nodes that name their entity, and whose length depends on it.
fn load_nodes(cursor: &mut Cursor<'_>, count: usize, found: &mut Vec<StoredNodes>) -> Result<()> {
    let mut blocks: Vec<(NodeHeader, Vec<u8>)> = Vec::new();
    let mut places = HashMap::new();
    for _ in 0..count {
        let (tag, point) = (cursor.size()?, [cursor.real()?, cursor.real()?, cursor.real()?]);
        let is_third = cursor.dialect.version == Version::V3;
        let entity = match is_third.then(|| cursor.int()).transpose()? {
            None => Some(cursor.id()?),
            Some(0) => None,
            Some(tag) => Some(Id { tag, dimension: cursor.dimension()? }),
        };
        let parameters = entity
            .map_or(0, |entity| if is_third { entity.dimension } else { entity.dimension % 3 });
        let place = *memory::entry(&mut places, entity)?.or_insert(blocks.len());
        if place == blocks.len() {
            memory::push(&mut blocks, (NodeHeader { entity, parameters }, Vec::new()))?;
        }

        let bytes = &mut blocks[place].1;
        memory::reserve(bytes, size_of::<i64>() + (3 + parameters) * size_of::<f64>())?;
        bytes.extend(tag.to_ne_bytes().iter().chain(bytemuck::bytes_of(&point)));
        for _ in 0..parameters {
            bytes.extend(cursor.real()?.to_ne_bytes());
        }
    }

    for (header, bytes) in blocks {
        let layout = Layout::of([(Scalar::I64, 1), (Scalar::F64, 3 + header.parameters)]);
        let table = loaded(layout, bytes);
        memory::push(found, StoredNodes { header, table, tags: None, announced: ANY_TAG })?;
    }
    Ok(())
}

fn loaded(layout: Layout, bytes: Vec<u8>) -> Table {
    Table { rows: (bytes.len() / layout.size()) as u64, store: Store::Loaded(bytes), layout }
}

pub(super) fn elements(
    cursor: &mut Cursor<'_>,
    count: u64,
    found: &mut Vec<StoredElements>,
) -> Result<()> {
    let (mut rows, mut runs) = (Rows::new(cursor, count), Vec::<StoredElements>::new());
    // An entity whose rows differ in their groups may repeat an element far from its first row.
    let (mut groups, mut mixed) = (HashMap::new(), HashSet::new());
    let (mut last, mut end, mut is_scattered) = (None, 0, false);
    while let Some(element) = rows.next(last.take())? {
        let length = 1 + rows.skip_alike(&element);
        let continues = |run: &&mut StoredElements| {
            (&run.header, &run.tag_columns, run.table.layout.width())
                == (&element.header, &element.tag_columns, element.values.len())
        };
        if let Some(run) = runs.last_mut().filter(|_| element.position == end).filter(continues) {
            run.table.rows += length;
        } else {
            let header = element.header.try_clone()?;
            let known = memory::entry(&mut groups, header.entity)?;
            if *known.or_insert_with(|| header.physicals.clone()) != header.physicals {
                memory::reserve_set(&mut mixed, 1)?;
                mixed.insert(header.entity);
            }
            if runs.len() == MOST_RUNS {
                runs.clear();
                is_scattered = true;
            }
            let run = StoredElements {
                header,
                table: rows.table(&element, length),
                tag_columns: memory::copied(&element.tag_columns)?,
                node_column: element.node_column,
                announced: ANY_TAG,
            };
            memory::push(&mut runs, run)?;
        }
        (last, end) = (Some(element), rows.position());
    }
    let has_repeats = !mixed.is_empty() && may_repeat(Rows::new(cursor, count), &mixed)?;
    if is_scattered || has_repeats {
        mixed.retain(|_| has_repeats);
        runs = load_elements(Rows::new(cursor, count), &mixed)?;
    }
    memory::extend(found, runs)?;
    cursor
        .table(Layout::of([(cursor.dialect.size, 1)]), rows.position() as usize, "values")
        .map(drop)
}

/// What two rows of one element share, whatever its orientation.
fn identity(element: &Element, sorted: &mut Vec<i64>) {
    sorted.clear();
    sorted.extend(element.nodes());
    sorted.sort_unstable();
    sorted.extend([element.header.kind.code(), element.header.entity.tag].map(i64::from));
}

/// Whether two elements of these entities have the same hash.
fn may_repeat(mut rows: Rows<'_>, entities: &HashSet<Id>) -> Result<bool> {
    let (hasher, mut hashes, mut sorted, mut last) =
        (RandomState::new(), Vec::new(), Vec::new(), None);
    while let Some(element) = rows.next(last.take())? {
        if entities.contains(&element.header.entity) {
            identity(&element, &mut sorted);
            memory::push(&mut hashes, hasher.hash_one(&sorted))?;
        } else {
            rows.skip_alike(&element);
        }
        last = Some(element);
    }
    hashes.sort_unstable();
    Ok(hashes.array_windows().any(|[first, second]| first == second))
}

/// Loads all elements, joining the rows that repeat one within `entities`.
fn load_elements(mut rows: Rows<'_>, entities: &HashSet<Id>) -> Result<Vec<StoredElements>> {
    let mut headers = Headers::default();
    // Each element's header, and the start of its tag and nodes in `values`.
    let (mut elements, mut values) = (Vec::<(usize, usize)>::new(), Vec::new());
    let (mut repeats, mut seen) = (HashMap::<usize, Vec<i64>>::new(), HashMap::new());
    let (mut sorted, mut last) = (Vec::new(), None);
    while let Some(element) = rows.next(last.take())? {
        let element = last.insert(element);
        let mut tags = element.tag_columns.iter().map(|&column| element.values[column]);
        if entities.contains(&element.header.entity) && !element.header.physicals.is_empty() {
            identity(element, &mut sorted);
            let earlier =
                *memory::entry(&mut seen, memory::copied(&sorted)?)?.or_insert(elements.len());
            let is_new_group = |&&mut (header, _): &&mut (usize, usize)| {
                !element.header.groups().any(|group| headers.list[header].is_in(group.tag))
            };
            if let Some((header, start)) = elements.get_mut(earlier).filter(is_new_group) {
                let sign =
                    orientation(&values[*start + 1..][..element.header.nodes], element.nodes())
                        .unwrap_or(1);
                let mut joined = headers.list[*header].try_clone()?;
                let groups = element.header.physicals.iter().map(|tag| tag.saturating_mul(sign));
                memory::extend(&mut joined.physicals, groups)?;
                *header = headers.number(&joined)?;
                memory::extend(memory::entry(&mut repeats, *start)?.or_default(), tags)?;
                continue;
            }
        }

        let start = values.len();
        memory::push(&mut elements, (headers.number(&element.header)?, start))?;
        memory::extend(&mut values, tags.next())?;
        memory::extend_from_slice(&mut values, element.nodes())?;
        for tag in tags {
            memory::push(memory::entry(&mut repeats, start)?.or_default(), tag)?;
        }
    }
    if elements.chunk_by(|first, second| first.0 == second.0).count() > MOST_RUNS {
        elements.sort_unstable();
    }
    let block = |run: &[(usize, usize)]| {
        let header = headers.list[run[0].0].try_clone()?;
        let row = |(_, start): &(usize, usize)| {
            values[*start..][..=header.nodes].iter().chain(repeats.get(start).into_iter().flatten())
        };
        let width = row(&run[0]).count();
        let mut bytes = memory::with_capacity(run.len() * width * size_of::<i64>())?;
        for value in run.iter().flat_map(row) {
            memory::extend_from_slice(&mut bytes, &value.to_ne_bytes())?;
        }

        let table = loaded(Layout::of([(Scalar::I64, width)]), bytes);
        let tag_columns = memory::collect([0].into_iter().chain(1 + header.nodes..width))?;
        Ok(StoredElements { header, table, tag_columns, node_column: 1, announced: ANY_TAG })
    };
    memory::collect_results(elements.chunk_by(|first, second| first.0 == second.0).map(block))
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
            Entry::Vacant(new) => {
                memory::push(&mut self.list, header.try_clone()?)?;
                Ok(*new.insert(self.list.len() - 1))
            }
        }
    }
}
