//! The elements of a file before version 4, one by one.
//!
//! Each row says what it is, so the section is read as a stream of integers. Version 2 writes an
//! element once for each of its groups; such rows are joined here when they follow each other.

use std::ops::Range;

use super::cursor::{Cursor, narrow};
use super::table::{Storage, Store, Table};
use super::{ElementHeader, ElementType, Version};
use crate::error::{Error, Result};
use crate::memory;
use crate::rows::{ColumnsMut, Layout, Scalar};

/// Integers read at a time: few at first, since a binary section's end is not known.
const FIRST_READ: usize = 1 << 12;
const LARGEST_READ: usize = 1 << 19;

/// The most tags, and the most nodes, that one element may have.
const MOST_VALUES: i64 = 1 << 16;

/// An element, with the rows that repeat it.
pub(super) struct Element {
    pub(super) header: ElementHeader,
    /// Its rows, end to end.
    pub(super) values: Vec<i64>,
    /// How many integers of the section come before them.
    pub(super) position: u64,
    pub(super) tag_columns: Vec<usize>,
    pub(super) node_column: usize,
}

impl Element {
    pub(super) fn nodes(&self) -> &[i64] {
        &self.values[self.node_column..][..self.header.nodes]
    }
}

/// Where the parts of a row are.
struct Row {
    length: usize,
    tag: usize,
    kind: ElementType,
    physical: i64,
    entity: i64,
    /// The tags after those two.
    further: Range<usize>,
    nodes: Range<usize>,
    /// In binary version 2, how many more rows share this one's header.
    sharing: u64,
}

pub(super) struct Rows<'a> {
    storage: Storage<'a>,
    version: Version,
    has_headers: bool,
    /// All that may belong to the section, as one column.
    stream: Table,
    buffer: Vec<i64>,
    /// The stream's position at the start of the buffer, and the next value's place in that.
    base: u64,
    at: usize,
    count: u64,
    done: u64,
    /// The last header of binary version 2: the type, the rows left under it, and the tags.
    shared: [i64; 3],
    last_kind: Option<ElementType>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(cursor: &Cursor<'a>, count: u64) -> Self {
        let (version, layout) = (cursor.dialect.version, Layout::of([(cursor.dialect.size, 1)]));
        Self {
            storage: cursor.storage,
            version,
            has_headers: cursor.dialect.is_binary && version <= Version::V22,
            stream: Table { store: cursor.here(), layout, rows: cursor.room() },
            buffer: Vec::new(),
            base: 0,
            at: 0,
            count,
            done: 0,
            shared: [0; 3],
            last_kind: None,
        }
    }

    /// How many integers have been taken.
    pub(super) fn position(&self) -> u64 {
        self.base + self.at as u64
    }

    /// A table of `rows` elements like this one, from it on.
    pub(super) fn table(&self, element: &Element, rows: u64) -> Table {
        let scalar: Scalar = self.stream.layout.runs()[0].0;
        let store = match self.stream.store {
            Store::Text { start, .. } => Store::Text { start, skipped: element.position },
            Store::Binary { offset } => {
                Store::Binary { offset: offset + element.position * scalar.size() as u64 }
            }
            Store::Loaded(_) => unreachable!("a cursor is in a file"),
        };
        Table { store, layout: Layout::of([(scalar, element.values.len())]), rows }
    }

    /// The next `count` integers, which stay unread.
    #[inline]
    fn peek(&mut self, count: usize) -> Result<&[i64]> {
        if self.at + count > self.buffer.len() {
            let (position, kept) = (self.position(), self.buffer.len() - self.at);
            let wanted = (4 * self.buffer.len()).clamp(FIRST_READ, LARGEST_READ).max(count);
            let length = (self.stream.rows - position).min(wanted as u64) as usize;
            if length < count {
                return Err(Error::damaged("the section ends too early"));
            }
            self.buffer.copy_within(self.at.., 0);
            memory::resize(&mut self.buffer, length, 0)?;
            (self.base, self.at) = (position, 0);
            let target = ColumnsMut::new().with(&mut self.buffer[kept..], 1);
            self.storage.read([self.stream.part(0..1)], position + kept as u64, target, None)?;
        }
        Ok(&self.buffer[self.at..][..count])
    }

    fn value(&mut self, column: usize) -> Result<i64> {
        self.peek(column + 1).map(|values| values[column])
    }

    fn length(&mut self, column: usize, what: &str) -> Result<usize> {
        match self.value(column)? {
            length @ 0..=MOST_VALUES => Ok(length as usize),
            other => Err(Error::damaged(format_args!("it cannot have {other} {what}"))),
        }
    }

    fn kind(&mut self, code: i64) -> Result<ElementType> {
        let known = self.last_kind.filter(|kind| i64::from(kind.code()) == code);
        Ok(*self.last_kind.insert(known.map_or_else(|| ElementType::require(code), Ok)?))
    }

    /// Looks at the next row, without taking it.
    fn row(&mut self) -> Result<Row> {
        let (mut tag, mut sharing) = (0, 0);
        let (code, tags, first_tag) = match self.version {
            Version::V1 => (self.value(1)?, 2, 2),
            Version::V3 => (self.value(1)?, 0, 4),
            _ if !self.has_headers => (self.value(1)?, self.length(2, "tags")?, 3),
            _ => {
                if self.shared[1] == 0 {
                    (tag, self.shared) = (3, [self.value(0)?, 0, self.length(2, "tags")? as i64]);
                }
                let rows = if tag == 0 { self.shared[1] } else { self.value(1)? };
                if rows < 1 || rows as u64 > self.count - self.done {
                    return Err(Error::damaged(format_args!(
                        "its header announces {rows} elements"
                    )));
                }
                sharing = rows as u64 - 1;
                (self.shared[0], self.shared[2] as usize, tag + 1)
            }
        };
        let kind = self.kind(code)?;
        let mut tag_at = |at: usize| if at < tags { self.value(first_tag + at) } else { Ok(0) };
        let (physical, mut entity) = (tag_at(0)?, tag_at(1)?);
        let (mut further, mut start) =
            (first_tag + tags.min(2)..first_tag + tags, first_tag + tags);
        let nodes = match (self.version, kind.nodes()) {
            (Version::V3, nodes) => {
                let all = self.length(3, "values")?;
                let nodes = nodes.unwrap_or(all).min(all);
                (entity, further) = (self.value(2)?, start + nodes..start + all);
                nodes
            }
            (Version::V1, _) | (_, None) => {
                start += 1;
                self.length(start - 1, "nodes")?
            }
            (_, Some(nodes)) => nodes,
        };
        if nodes == 0 || kind.nodes().is_some_and(|expected| expected != nodes) {
            return Err(Error::damaged(format_args!("a {kind} cannot have {nodes} nodes")));
        }
        let length = further.end.max(start + nodes);
        self.peek(length)?;
        Ok(Row {
            length,
            tag,
            kind,
            physical,
            entity,
            further,
            nodes: start..start + nodes,
            sharing,
        })
    }

    fn take(&mut self, row: &Row, element: &mut Element) -> Result<()> {
        memory::push(&mut element.tag_columns, element.values.len() + row.tag)?;
        memory::extend_from_slice(&mut element.values, &self.buffer[self.at..][..row.length])?;

        self.at += row.length;
        self.done += 1;
        self.shared[1] = row.sharing as i64;
        Ok(())
    }

    /// The next element, in the memory of the previous one; `None` after the last.
    pub(super) fn next(&mut self, previous: Option<Element>) -> Result<Option<Element>> {
        (self.done < self.count).then(|| self.element(previous)).transpose().map_err(|error| {
            let error = error.within(format_args!("element {} of {}", self.done + 1, self.count));
            self.storage.locate(
                &self.stream,
                self.position().min(self.stream.rows.saturating_sub(1)),
                None,
                error,
            )
        })
    }

    fn element(&mut self, previous: Option<Element>) -> Result<Element> {
        let mut first = self.row()?;
        if first.tag > 0 && first.sharing > 0 {
            // Leaving a shared header out makes its first row like the others.
            (self.at, self.shared[1]) = (self.at + first.tag, first.sharing as i64 + 1);
            first = self.row()?;
        }
        let header = ElementHeader {
            nodes: first.nodes.len(),
            ..ElementHeader::new(first.kind, narrow(first.entity)?)
        };
        let (mut values, mut tag_columns) =
            previous.map(|old| (old.values, old.tag_columns)).unwrap_or_default();
        values.clear();
        tag_columns.clear();
        let mut element = Element {
            header,
            values,
            position: self.position(),
            tag_columns,
            node_column: first.nodes.start,
        };
        let further = self.buffer[self.at..][first.further.clone()].iter().copied().map(narrow);
        split_further_tags(self.version, memory::collect_results(further)?, &mut element.header);
        if first.physical != 0 {
            element.header.physicals.push(narrow(first.physical)?);
        }
        self.take(&first, &mut element)?;
        while first.physical != 0 && self.done < self.count {
            let row = self.row()?;
            let (values, physical) = (&self.buffer[self.at..], narrow(row.physical)?);
            let is_alike = (row.kind, row.entity) == (first.kind, first.entity)
                && physical != 0
                && !element.header.is_in(physical);
            let is_alike =
                is_alike && values[row.further.clone()] == element.values[first.further.clone()];
            let Some(sign) =
                orientation(element.nodes(), &values[row.nodes.clone()]).filter(|_| is_alike)
            else {
                break;
            };
            memory::push(&mut element.header.physicals, physical.saturating_mul(sign))?;
            self.take(&row, &mut element)?;
        }
        Ok(element)
    }

    /// Takes the buffered rows that differ from an unrepeated element only in tag and nodes, and
    /// counts them. This loop is where a large file spends its time.
    pub(super) fn skip_alike(&mut self, like: &Element) -> u64 {
        let (length, tag, shares_header) =
            (like.values.len(), like.tag_columns[0], self.has_headers && like.tag_columns[0] == 0);
        if like.tag_columns.len() > 1
            || like.node_column + like.header.nodes < length
            || (self.shared[1] > 0) != shares_header
        {
            return 0;
        }
        let key = &like.values[..like.node_column];
        let differences =
            |row: &[i64]| key.iter().zip(row).filter(|(known, value)| known != value).count();
        let is_alike = |row: &&[i64]| differences(row) == usize::from(row[tag] != key[tag]);
        let left = if shares_header { self.shared[1] as u64 } else { self.count - self.done };
        let alike = self.buffer[self.at..]
            .chunks_exact(length)
            .take(left as usize)
            .take_while(is_alike)
            .count();
        // The last may turn out to be repeated by the row after it.
        let taken = alike.saturating_sub(1);
        (self.at, self.done) = (self.at + taken * length, self.done + taken as u64);
        self.shared[1] -= if shares_header { taken as i64 } else { 0 };
        taken as u64
    }
}

/// 1 if two elements have the same nodes in the same order, and -1 if in another: Gmsh turns an
/// element over for a group that holds it reversed.
pub(super) fn orientation(first: &[i64], second: &[i64]) -> Option<i32> {
    let is_within = |some: &[i64], all: &[i64]| some.iter().all(|node| all.contains(node));
    let is_reordered =
        || first.len() <= 1000 && is_within(first, second) && is_within(second, first);
    if first == second { Some(1) } else { is_reordered().then_some(-1) }
}

/// Sorts the tags after the physical and the elementary one into partitions and others.
fn split_further_tags(version: Version, mut tags: Vec<i32>, header: &mut ElementHeader) {
    match (version, &tags[..]) {
        (Version::V20 | Version::V21, &[partition, ..]) => {
            header.partitions.extend((partition != 0).then_some(partition));
            tags.remove(0);
        }
        (_, &[count, ref rest @ ..]) if (1..=rest.len()).contains(&(count as usize)) => {
            header.partitions = tags.drain(..=count as usize).skip(1).collect();
            // Version 3 does not negate the partitions in which the element is a ghost.
            let ghosts = header.partitions.iter_mut().skip(1).filter(|_| version == Version::V3);
            ghosts.for_each(|ghost| *ghost = ghost.saturating_neg());
        }
        _ => {}
    }
    header.other_tags = tags;
}
