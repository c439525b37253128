//! The elements of a file before version 4, one by one. This file owns the grammar of their rows.
//!
//! Integers come from `legacy_stream`, and each `Element` goes to `legacy` or `legacy_loaded`.
//!
//! | Version  | A row                                                                      |
//! |----------|----------------------------------------------------------------------------|
//! | 1        | tag, type, group, entity, count of nodes, nodes                            |
//! | 2 text   | tag, type, count of labels, labels, nodes                                  |
//! | 2 binary | tag, labels, nodes; a header of type, rows and count of labels comes first |
//! | 3        | tag, type, entity, count of the rest, nodes, further labels                |
//!
//! The labels are the group, the entity, and then partitions. The format calls them tags too.
//! Version 2 writes an element once for each of its groups; such rows are joined here when they
//! follow each other.

use std::ops::Range;

use super::cursor::{Cursor, narrow};
use super::element_type::ElementType;
use super::legacy_stream::Stream;
use super::model::{ElementHeader, Version};
use super::table::Table;
use crate::error::{Error, Result};
use crate::memory;

/// The most labels, and the most nodes, that one element may have.
pub(super) const MOST_VALUES: i64 = 1 << 16;

/// The integers in a header of binary version 2.
const HEADER_LENGTH: usize = 3;

/// The most nodes that are compared in any order, which takes quadratic time.
const MOST_REORDERED_NODES: usize = 1000;

/// An element, with the rows that repeat it.
pub(super) struct Element {
    pub(super) header: ElementHeader,
    /// Its rows, end to end.
    pub(super) values: Vec<i64>,
    /// How many integers of the section come before them.
    pub(super) position: u64,
    /// Where among the values the tag of each row is.
    pub(super) tag_columns: Vec<usize>,
    /// Where the nodes of the first row start.
    pub(super) node_column: usize,
}

impl Element {
    pub(super) fn tags(&self) -> impl Iterator<Item = i64> {
        self.tag_columns.iter().map(|&column| self.values[column])
    }

    pub(super) fn nodes(&self) -> &[i64] {
        &self.values[self.node_column..][..self.header.nodes]
    }
}

/// What the first integers of a row tell.
struct RowStart {
    code: i64,
    tag_column: usize,
    labels: Range<usize>,
    sharing: u64,
}

/// A row's meaning, and the columns of its parts.
struct Row {
    length: usize,
    /// 0, unless a binary header comes first.
    tag_column: usize,
    kind: ElementType,
    /// Its group; 0 for none.
    physical: i64,
    entity: i64,
    missing_labels: usize,
    /// The labels after those two.
    further: Range<usize>,
    nodes: Range<usize>,
    /// In binary version 2, how many more rows share this one's header.
    sharing: u64,
}

/// The last header of binary version 2.
#[derive(Default)]
struct SharedHeader {
    code: i64,
    labels: usize,
    /// At 0, a new header comes next.
    rows_left: u64,
}

pub(super) struct Rows<'a> {
    stream: Stream<'a>,
    version: Version,
    /// Whether this is binary version 2.
    has_headers: bool,
    shared: SharedHeader,
    /// How many rows the section has, and how many have been taken.
    count: u64,
    done: u64,
    /// Spares most rows the search for their type.
    last_kind: Option<ElementType>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(cursor: &Cursor<'a>, count: u64) -> Self {
        let version = cursor.dialect.version;
        Self {
            stream: Stream::new(cursor),
            version,
            has_headers: cursor.dialect.is_binary && version <= Version::V22,
            shared: SharedHeader::default(),
            count,
            done: 0,
            last_kind: None,
        }
    }

    /// How many integers have been taken.
    pub(super) fn position(&self) -> u64 {
        self.stream.position()
    }

    /// A table of `rows` elements like this one, from it on.
    pub(super) fn table(&self, element: &Element, rows: u64) -> Table {
        self.stream.table(element.position, element.values.len(), rows)
    }

    /// The next element, in the memory of the previous one; `None` after the last.
    pub(super) fn next(&mut self, previous: Option<Element>) -> Result<Option<Element>> {
        if self.done >= self.count {
            return Ok(None);
        }
        self.element(previous).map(Some).map_err(|error| self.locate(error))
    }

    /// Takes the buffered rows that differ from an unrepeated element only in tag and nodes, and
    /// counts them. This loop is where a large file spends its time.
    pub(super) fn skip_alike(&mut self, like: &Element) -> u64 {
        let length = like.values.len();
        let tag = like.tag_columns[0];

        let is_repeated = like.tag_columns.len() > 1;
        let has_labels_after_nodes = like.node_column + like.header.nodes < length;
        if is_repeated || has_labels_after_nodes {
            return 0;
        }

        // A row with a header of its own is never like one without.
        let shares_header = self.has_headers && tag == 0;
        let next_shares_header = self.shared.rows_left > 0;
        if shares_header != next_shares_header {
            return 0;
        }

        // Of all that precedes the nodes, only the tag may differ. Counting needs no branch.
        let key = &like.values[..like.node_column];
        let is_alike = |row: &&[i64]| {
            let differences = key.iter().zip(*row).filter(|(known, value)| known != value).count();
            differences == usize::from(row[tag] != key[tag])
        };

        let left = if shares_header { self.shared.rows_left } else { self.count - self.done };
        let candidates = self.stream.buffered().chunks_exact(length).take(left as usize);
        let alike = candidates.take_while(is_alike).count();

        // The last may turn out to be repeated by the row after it.
        let taken = alike.saturating_sub(1);
        self.stream.advance(taken * length);
        self.done += taken as u64;
        if shares_header {
            self.shared.rows_left -= taken as u64;
        }
        taken as u64
    }

    fn locate(&self, error: Error) -> Error {
        let error = error.within(format_args!("element {} of {}", self.done + 1, self.count));
        self.stream.locate(error)
    }

    fn element(&mut self, previous: Option<Element>) -> Result<Element> {
        let mut first = self.row()?;
        if first.tag_column > 0 && first.sharing > 0 {
            // Leaving a shared header out makes its first row like the others.
            self.stream.advance(HEADER_LENGTH);
            self.shared.rows_left = first.sharing + 1;
            first = self.row()?;
        }

        let (mut values, mut tag_columns) = match previous {
            Some(previous) => (previous.values, previous.tag_columns),
            None => (Vec::new(), Vec::new()),
        };
        values.clear();
        tag_columns.clear();

        let mut element = Element {
            header: self.header(&first)?,
            values,
            position: self.position(),
            tag_columns,
            node_column: first.nodes.start,
        };
        self.take(&first, &mut element)?;

        if first.physical != 0 {
            self.take_repeats(&first, &mut element)?;
        }
        Ok(element)
    }

    /// The header of the element that the next row starts.
    fn header(&self, row: &Row) -> Result<ElementHeader> {
        let mut header = ElementHeader::new(row.kind, narrow(row.entity)?);
        header.nodes = row.nodes.len();
        header.missing_labels = row.missing_labels;

        let further = &self.stream.buffered()[row.further.clone()];
        let further = memory::collect_results(further.iter().copied().map(narrow))?;
        split_further_labels(self.version, further, &mut header);

        if row.physical != 0 {
            header.physicals.push(narrow(row.physical)?);
        }
        Ok(header)
    }

    /// Takes the rows that follow `first` and only put its element in another group.
    fn take_repeats(&mut self, first: &Row, element: &mut Element) -> Result<()> {
        while self.done < self.count {
            let row = self.row()?;
            let physical = narrow(row.physical)?;
            let values = self.stream.buffered();

            let is_new_group = physical != 0 && !element.header.is_in(physical);
            let may_be_repeat = is_new_group
                && row.kind == first.kind
                && row.entity == first.entity
                && values[row.further.clone()] == element.values[first.further.clone()];
            if !may_be_repeat {
                break;
            }
            let Some(sign) = orientation(element.nodes(), &values[row.nodes.clone()]) else {
                break;
            };

            memory::push(&mut element.header.physicals, physical.saturating_mul(sign))?;
            self.take(&row, element)?;
        }
        Ok(())
    }

    /// Moves the next row from the stream to the element.
    fn take(&mut self, row: &Row, element: &mut Element) -> Result<()> {
        memory::push(&mut element.tag_columns, element.values.len() + row.tag_column)?;
        memory::extend_from_slice(&mut element.values, &self.stream.buffered()[..row.length])?;

        self.stream.advance(row.length);
        self.done += 1;
        self.shared.rows_left = row.sharing;
        Ok(())
    }

    /// Looks at the next row, without taking it. All of it is buffered afterwards.
    fn row(&mut self) -> Result<Row> {
        let RowStart { code, tag_column, labels, sharing } = self.row_start()?;
        let kind = self.kind(code)?;

        let physical = self.label(&labels, 0)?;
        let mut entity = self.label(&labels, 1)?;
        let mut further = labels.start + labels.len().min(2)..labels.end;

        let nodes = if self.version == Version::V3 {
            let rest = self.count_at(3, "values")?;
            let nodes_end = labels.end + kind.nodes().unwrap_or(rest).min(rest);
            entity = self.value(2)?;
            further = nodes_end..labels.end + rest;
            labels.end..nodes_end
        } else {
            self.nodes_from(labels.end, kind)?
        };

        let count = nodes.len();
        if count == 0 || kind.nodes().is_some_and(|expected| expected != count) {
            return Err(Error::damaged(format_args!("a {kind} cannot have {count} nodes")));
        }

        let length = further.end.max(nodes.end);
        self.stream.peek(length)?;
        let missing_labels = if self.version == Version::V3 { 0 } else { 2 - labels.len().min(2) };
        Ok(Row {
            length,
            tag_column,
            kind,
            physical,
            entity,
            missing_labels,
            further,
            nodes,
            sharing,
        })
    }

    fn row_start(&mut self) -> Result<RowStart> {
        let labels = match self.version {
            Version::V1 => 2..4,
            // Its groups are its entity's, and its other labels follow the nodes.
            Version::V3 => 4..4,
            _ if self.has_headers => return self.binary_row_start(),
            _ => 3..3 + self.count_at(2, "tags")?,
        };
        Ok(RowStart { code: self.value(1)?, tag_column: 0, labels, sharing: 0 })
    }

    /// Gmsh writes a header before every element, but one may stand for any number of them.
    fn binary_row_start(&mut self) -> Result<RowStart> {
        let mut tag_column = 0;
        let mut rows = self.shared.rows_left as i64;
        if rows == 0 {
            self.shared.code = self.value(0)?;
            self.shared.labels = self.count_at(2, "tags")?;
            rows = self.value(1)?;
            tag_column = HEADER_LENGTH;
        }

        if rows < 1 || rows as u64 > self.count - self.done {
            return Err(Error::damaged(format_args!("its header announces {rows} elements")));
        }

        let first_label = tag_column + 1;
        let labels = first_label..first_label + self.shared.labels;
        Ok(RowStart { code: self.shared.code, tag_column, labels, sharing: rows as u64 - 1 })
    }

    /// The columns of the nodes in versions 1 and 2, given the first after the labels.
    fn nodes_from(&mut self, column: usize, kind: ElementType) -> Result<Range<usize>> {
        if let Some(count) = kind.nodes()
            && self.version != Version::V1
        {
            return Ok(column..column + count);
        }

        // Version 1 counts the nodes of every element, and version 2 where the type does not tell.
        let count = self.count_at(column, "nodes")?;
        Ok(column + 1..column + 1 + count)
    }

    /// A row may have any number of labels, and one that it lacks is 0.
    fn label(&mut self, labels: &Range<usize>, index: usize) -> Result<i64> {
        if index < labels.len() { self.value(labels.start + index) } else { Ok(0) }
    }

    fn value(&mut self, column: usize) -> Result<i64> {
        let values = self.stream.peek(column + 1)?;
        Ok(values[column])
    }

    fn count_at(&mut self, column: usize, what: &str) -> Result<usize> {
        match self.value(column)? {
            count @ 0..=MOST_VALUES => Ok(count as usize),
            other => Err(Error::damaged(format_args!("it cannot have {other} {what}"))),
        }
    }

    fn kind(&mut self, code: i64) -> Result<ElementType> {
        if let Some(kind) = self.last_kind
            && i64::from(kind.code()) == code
        {
            return Ok(kind);
        }

        let kind = ElementType::require(code)?;
        self.last_kind = Some(kind);
        Ok(kind)
    }
}

/// 1 if two elements have the same nodes in the same order, and -1 if in another: Gmsh turns an
/// element over for a group that holds it reversed.
pub(super) fn orientation(first: &[i64], second: &[i64]) -> Option<i32> {
    if first == second {
        return Some(1);
    }
    if first.len() > MOST_REORDERED_NODES {
        return None;
    }

    let is_within = |some: &[i64], all: &[i64]| some.iter().all(|node| all.contains(node));
    if is_within(first, second) && is_within(second, first) { Some(-1) } else { None }
}

/// Sorts the labels after the group and the entity into partitions and others.
fn split_further_labels(version: Version, mut labels: Vec<i32>, header: &mut ElementHeader) {
    let Some(&first) = labels.first() else {
        return;
    };

    if matches!(version, Version::V20 | Version::V21) {
        // Before 2.2 an element has one partition, or 0 for none.
        labels.remove(0);
        if first != 0 {
            header.partitions.push(first);
        }
    } else if (1..labels.len()).contains(&(first as usize)) {
        // Later, a count comes first. A number that cannot be one is the writer's own label.
        header.partitions = labels.drain(..=first as usize).skip(1).collect();

        // Version 3 does not negate the partitions in which the element is a ghost.
        if version == Version::V3 {
            for ghost in &mut header.partitions[1..] {
                *ghost = ghost.saturating_neg();
            }
        }
    }
    header.other_tags = labels;
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The partitions, and the labels that are left.
    fn split(version: Version, labels: &[i32]) -> [Vec<i32>; 2] {
        let mut header = ElementHeader::new(ElementType::from_code(2).unwrap(), 1);
        split_further_labels(version, labels.to_vec(), &mut header);
        [header.partitions, header.other_tags]
    }

    #[test]
    fn before_version_2_2_the_third_label_is_the_partition() {
        assert_eq!(split(Version::V21, &[2, 9]), [vec![2], vec![9]]);
        assert_eq!(split(Version::V20, &[0]), [[0; 0]; 2]);
    }

    #[test]
    fn later_partitions_are_counted_and_ghosts_are_negative() {
        assert_eq!(split(Version::V22, &[2, 4, -1, 9]), [vec![4, -1], vec![9]]);
        assert_eq!(split(Version::V3, &[3, 4, 1, 2]), [vec![4, -1, -2], vec![]]);
    }

    #[test]
    fn labels_that_start_with_no_count_are_kept() {
        for labels in [vec![], vec![0], vec![2, 5], vec![-1, 5]] {
            assert_eq!(split(Version::V22, &labels), [vec![], labels]);
        }
    }

    #[test]
    fn the_same_nodes_in_another_order_are_reversed() {
        assert_eq!(orientation(&[1, 2, 3], &[1, 2, 3]), Some(1));
        assert_eq!(orientation(&[1, 2, 3], &[1, 3, 2]), Some(-1));
        assert_eq!(orientation(&[1, 2, 3], &[1, 2, 4]), None);
        assert_eq!(orientation(&[1, 2, 2], &[1, 2, 3]), None);
    }
}
