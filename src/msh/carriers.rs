//! `Carriers`: a file's nodes or elements in the order of their rows, which its data must follow.
//!
//! meshio and others ignore the tags of data, and give its first row to the first node or element.
//! `write_fields` and `append` list the tags as the file has them, and get each section in that
//! order.

use super::copies::TryClone;
use super::model::Data;
use super::numbering::Numbering;
use crate::error::{ErrorKind, Result};
use crate::memory;

/// The tags of a file's rows.
#[derive(Default)]
pub(super) struct RowTags {
    /// Each element's tag is followed by those under which version 2 repeats it.
    tags: Vec<i64>,
    /// Which of them are such repeats, as far as there are any.
    is_repeat: Vec<bool>,
}

impl RowTags {
    pub(super) fn extend(&mut self, tags: &[i64]) -> Result<()> {
        memory::extend_from_slice(&mut self.tags, tags)
    }

    /// Adds a repeat of the last element.
    pub(super) fn repeat(&mut self, tag: i64) -> Result<()> {
        memory::resize(&mut self.is_repeat, self.tags.len(), false)?;
        memory::push(&mut self.is_repeat, true)?;
        memory::push(&mut self.tags, tag)
    }

    /// Lists the rows in order of tag, each as an element of its own.
    pub(super) fn sort(&mut self) {
        self.tags.sort_unstable();
        self.is_repeat.clear();
    }

    fn is_repeat(&self, row: usize) -> bool {
        self.is_repeat.get(row) == Some(&true)
    }

    /// The first row of a row's element.
    fn first_of(&self, mut row: usize) -> usize {
        while self.is_repeat(row) {
            row -= 1;
        }
        row
    }
}

/// What becomes of the rows of data that no reader could use.
#[derive(Clone, Copy)]
pub(super) struct Surplus {
    /// Whether rows that are NaN throughout stay. Gmsh takes them for values.
    pub(super) keeps_gaps: bool,
    /// Whether rows for nodes or elements that the file lacks stay, after all others.
    pub(super) keeps_strays: bool,
}

pub(super) struct Carriers {
    rows: RowTags,
    /// Whether the file has rows for the repeats.
    has_repeats: bool,
    /// `None` if a tag occurs twice, so that no row of data has one place.
    numbering: Option<Numbering>,
}

/// A section in the order of its carriers.
pub(super) struct Followed {
    pub(super) data: Data,
    /// How many rows were left out for naming no carrier.
    pub(super) strays: usize,
}

/// Where a row of data belongs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Placed {
    carrier: usize,
    row: usize,
}

impl Carriers {
    pub(super) fn new(rows: RowTags, has_repeats: bool) -> Result<Self> {
        let numbering = match Numbering::new(memory::copied(&rows.tags)?, "row") {
            Err(error) if error.kind() == ErrorKind::Damaged => None,
            outcome => Some(outcome?),
        };
        Ok(Self { rows, has_repeats, numbering })
    }

    /// The section in the file's order; `None` if it can be written as it is.
    pub(super) fn follow(&self, data: &Data, surplus: Surplus) -> Result<Option<Followed>> {
        // Data may stand in a file of its own, where its rows are all that says what there is.
        let Some(numbering) = self.numbering.as_ref().filter(|known| known.len() > 0) else {
            return Ok(None);
        };
        let table = DataRows::new(data)?;

        let mut placed = memory::with_capacity(data.tags.len())?;
        let mut strays = Vec::new();
        for (row, &tag) in data.tags.iter().enumerate() {
            if !surplus.keeps_gaps && is_gap(table.values(row)) {
                continue;
            }
            match numbering.index(tag) {
                Some(index) => placed.push(Placed { carrier: numbering.row(index), row }),
                None => memory::push(&mut strays, row)?,
            }
        }

        let is_plain = placed.len() == data.tags.len() && self.rows.is_repeat.is_empty();
        if is_plain && placed.is_sorted_by(|first, second| first.carrier < second.carrier) {
            return Ok(None);
        }
        placed.sort_unstable();

        let mut followed = Data { header: data.header.try_clone()?, ..Data::default() };
        memory::reserve(&mut followed.values, data.values.len())?;

        let element_of = |placed: &Placed| self.rows.first_of(placed.carrier);
        for rows in placed.chunk_by(|first, second| element_of(first) == element_of(second)) {
            self.add_rows(&table, rows, &mut followed)?;
        }

        if surplus.keeps_strays {
            for row in strays.drain(..) {
                table.copy(row, data.tags[row], &mut followed)?;
            }
        }
        Ok(Some(Followed { data: followed, strays: strays.len() }))
    }

    /// Adds the rows that belong to one node or element.
    fn add_rows(&self, table: &DataRows<'_>, rows: &[Placed], target: &mut Data) -> Result<()> {
        let first = self.rows.first_of(rows[0].carrier);

        // Of different values a reader takes the last, and equal ones need no second row.
        let mut latest = rows[0].row;
        table.copy(latest, self.rows.tags[first], target)?;
        for &Placed { row, .. } in &rows[1..] {
            if table.values(row) != table.values(latest) {
                latest = row;
                table.copy(latest, self.rows.tags[first], target)?;
            }
        }

        let mut repeat = first + 1;
        while self.has_repeats && self.rows.is_repeat(repeat) {
            table.copy(latest, self.rows.tags[repeat], target)?;
            repeat += 1;
        }
        Ok(())
    }
}

/// Whether the values of a row stand for none.
fn is_gap(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_nan())
}

/// A section's rows by their number.
struct DataRows<'a> {
    data: &'a Data,
    /// Where each row's values start; empty if each has one node.
    starts: Vec<usize>,
}

impl<'a> DataRows<'a> {
    fn new(data: &'a Data) -> Result<Self> {
        let mut starts = memory::with_capacity(data.node_counts.len())?;
        let mut start = 0;

        for &count in &data.node_counts {
            starts.push(start);
            start += count as usize * data.header.components;
        }
        Ok(Self { data, starts })
    }

    fn values(&self, row: usize) -> &'a [f64] {
        let Data { header, node_counts, values, .. } = self.data;

        match node_counts.get(row) {
            Some(&count) => &values[self.starts[row]..][..count as usize * header.components],
            None => &values[row * header.components..][..header.components],
        }
    }

    fn copy(&self, row: usize, tag: i64, target: &mut Data) -> Result<()> {
        memory::push(&mut target.tags, tag)?;
        memory::extend(&mut target.node_counts, self.data.node_counts.get(row).copied())?;
        memory::extend_from_slice(&mut target.values, self.values(row))
    }
}
