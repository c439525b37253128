//! Where a table's columns lie in memory. This file only works out addresses, and never uses one.
#![forbid(unsafe_code)]

use std::ops::Range;

use super::{Layout, Number, Scalar};
use crate::error::{Error, Result};

/// Neighbouring columns of one type, whose rows lie `stride` bytes apart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Group {
    /// The first row. In a view to read into, null means that the values are thrown away.
    pub(crate) first: *mut u8,
    pub(crate) stride: isize,
    pub(crate) scalar: Scalar,
    pub(crate) width: usize,
}

impl Group {
    /// Rows that follow each other without a gap.
    pub(crate) fn dense(first: *mut u8, scalar: Scalar, width: usize) -> Self {
        Self { first, stride: (width * scalar.size()) as isize, scalar, width }
    }

    /// Columns that are read and thrown away.
    pub(crate) fn discarded(scalar: Scalar, width: usize) -> Self {
        Self { first: std::ptr::null_mut(), stride: 0, scalar, width }
    }

    pub(super) fn is_discarded(&self) -> bool {
        self.first.is_null()
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> *mut u8 {
        self.first.wrapping_offset(self.stride.wrapping_mul(row as isize))
    }

    /// Bytes in one row.
    pub(crate) fn size(&self) -> usize {
        self.width * self.scalar.size()
    }

    pub(crate) fn starting_at(self, row: usize) -> Self {
        Self { first: self.row(row), ..self }
    }

    pub(crate) fn single_columns(&self) -> impl Iterator<Item = Self> {
        (0..self.width).map(|at| self.columns(at..at + 1))
    }

    fn columns(self, range: Range<usize>) -> Self {
        let skipped = if self.is_discarded() { 0 } else { range.start * self.scalar.size() };
        Self { first: self.first.wrapping_add(skipped), width: range.len(), ..self }
    }

    /// The columns after the first `count`, if there are any.
    fn after(self, count: usize) -> Option<Self> {
        if count < self.width { Some(self.columns(count..self.width)) } else { None }
    }

    /// Whether `next` continues each of this group's rows, as the fields of a structure do.
    fn is_continued_by(&self, next: &Self) -> bool {
        self.scalar == next.scalar
            && self.stride == next.stride
            && self.first.wrapping_add(self.size()) == next.first
            && self.size() + next.size() <= self.stride.unsigned_abs()
    }
}

/// Groups side by side, with their number of rows.
#[derive(Clone, Debug, Default)]
pub(super) struct View {
    pub(super) groups: Vec<Group>,
    /// `None` until an array is added.
    pub(super) rows: Option<usize>,
    /// Whether the arrays disagree on the number of rows.
    ragged: bool,
}

/// Bytes without a gap.
pub(super) struct Block {
    pub(super) first: *mut u8,
    pub(super) length: usize,
}

impl View {
    pub(super) fn new(groups: impl IntoIterator<Item = Group>, rows: usize) -> Self {
        let mut view = Self { groups: Vec::new(), rows: Some(rows), ragged: false };
        for group in groups {
            view.push(group);
        }
        view
    }

    /// Packed rows, seen as groups.
    pub(super) fn packed(layout: &Layout, mut first: *mut u8, length: usize) -> Self {
        let stride = layout.size() as isize;
        let rows = length.checked_div(layout.size()).unwrap_or(0);

        let mut view = Self::new([], rows);
        for &(scalar, width) in layout.runs() {
            let group = Group { first, stride, scalar, width };
            view.push(group);
            first = first.wrapping_add(group.size());
        }
        view
    }

    /// Adds a group, as part of the one before where it continues that.
    pub(super) fn push(&mut self, group: Group) {
        if group.width == 0 {
            return;
        }

        // In a view of one row, two separate arrays could seem to be one. So nothing is joined.
        if self.rows > Some(1)
            && let Some(last) = self.groups.last_mut()
            && last.is_continued_by(&group)
        {
            last.width += group.width;
        } else {
            self.groups.push(group);
        }
    }

    pub(super) fn add_slice<T: Number>(&mut self, first: *mut T, length: usize, width: usize) {
        let rows = length.checked_div(width).unwrap_or(0);
        self.ragged |= rows * width != length;

        self.limit_rows(rows);
        self.push(Group::dense(first.cast(), T::SCALAR, width));
    }

    pub(super) fn beside(mut self, other: Self) -> Self {
        self.ragged |= other.ragged;
        if let Some(rows) = other.rows {
            self.limit_rows(rows);
        }

        for group in other.groups {
            self.push(group);
        }
        self
    }

    /// Takes in the rows of another array. The fewest count, so that none is ever overrun.
    fn limit_rows(&mut self, rows: usize) {
        let known = self.rows.unwrap_or(rows);
        self.ragged |= known != rows;
        self.rows = Some(known.min(rows));
    }

    pub(super) fn rows(&self) -> usize {
        self.rows.unwrap_or(0)
    }

    pub(super) fn layout(&self) -> Layout {
        Layout::of(self.groups.iter().map(|group| (group.scalar, group.width)))
    }

    pub(super) fn check(&self, width: usize) -> Result<()> {
        if self.ragged {
            return Err(Error::usage("the arrays do not hold the same whole number of rows"));
        }

        let found: usize = self.groups.iter().map(|group| group.width).sum();
        if found != width {
            return Err(Error::usage(format_args!("a row has {width} values, not {found}")));
        }
        Ok(())
    }

    pub(super) fn range(&self, rows: Range<usize>) -> Self {
        assert!(rows.start <= rows.end && rows.end <= self.rows());

        let groups = self.groups.iter().map(|group| group.starting_at(rows.start)).collect();
        Self { groups, rows: Some(rows.len()), ragged: self.ragged }
    }

    /// The whole view as one block, if it is laid out just as `layout` packs it.
    pub(super) fn as_block(&self, layout: &Layout) -> Option<Block> {
        let first = self.groups.first()?.first;

        let mut next = first;
        for group in &self.groups {
            if group.first != next || group.stride != layout.size() as isize {
                return None;
            }
            next = next.wrapping_add(group.size());
        }

        if first.is_null() || self.layout() != *layout {
            return None;
        }
        Some(Block { first, length: layout.size() * self.rows() })
    }
}

/// Two groups of one width.
pub(super) struct Pair {
    pub(super) from: Group,
    pub(super) to: Group,
}

/// Cuts two lists of groups at each other's boundaries, and drops what is discarded.
pub(super) fn pair_up(sources: &[Group], targets: &[Group]) -> Vec<Pair> {
    let mut sources = sources.iter().copied();
    let mut targets = targets.iter().copied();
    let mut source = sources.next();
    let mut target = targets.next();

    let mut pairs = Vec::new();
    while let (Some(from), Some(to)) = (source, target) {
        let width = from.width.min(to.width);
        if !to.is_discarded() {
            pairs.push(Pair { from: from.columns(0..width), to: to.columns(0..width) });
        }

        source = from.after(width).or_else(|| sources.next());
        target = to.after(width).or_else(|| targets.next());
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    fn integers(address: usize, width: usize, stride: isize) -> Group {
        Group {
            first: std::ptr::without_provenance_mut(address),
            stride,
            scalar: Scalar::I32,
            width,
        }
    }

    #[test]
    fn the_fields_of_a_structure_are_joined_unless_it_is_alone() {
        let fields = [integers(64, 3, 16), integers(76, 1, 16)];

        assert_eq!(View::new(fields, 2).groups.len(), 1);
        assert_eq!(View::new(fields, 1).groups.len(), 2);
    }

    #[test]
    fn only_rows_without_gaps_are_a_block() {
        let layout = Layout::of([(Scalar::I32, 3)]);
        let length =
            |stride| Some(View::new([integers(64, 3, stride)], 5).as_block(&layout)?.length);

        assert_eq!(length(12), Some(60));
        assert_eq!(length(16), None);
    }

    #[test]
    fn groups_are_cut_at_each_others_boundaries() {
        let targets = [integers(256, 1, 4), Group::discarded(Scalar::I32, 1), integers(512, 2, 8)];
        let pairs = pair_up(&[integers(64, 3, 12), integers(128, 1, 4)], &targets);

        let addresses = pairs.iter().map(|pair| [pair.from.first.addr(), pair.to.first.addr()]);
        assert!(addresses.eq([[64, 256], [72, 512], [128, 516]]));
    }
}
