//! Views of the caller's arrays as the columns of one table.

use std::iter::repeat_n;
use std::marker::PhantomData;
use std::ops::Range;

use super::layout::{Layout, Number, Scalar};
use super::{Fault, kernels};
use crate::error::{Error, Result};
use crate::memory;

/// Neighbouring columns of one type, whose rows lie `stride` bytes apart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Group {
    /// The first row. In a [`ColumnsMut`], null means that the values are thrown away.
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
        let skipped = if self.first.is_null() { 0 } else { range.start * self.scalar.size() };
        Self { first: self.first.wrapping_add(skipped), width: range.len(), ..self }
    }
}

/// What [`Columns`] and [`ColumnsMut`] share.
#[derive(Clone, Debug, Default)]
struct View {
    groups: Vec<Group>,
    /// `None` until an array is added.
    rows: Option<usize>,
    /// Whether the arrays disagree on the number of rows.
    ragged: bool,
}

impl View {
    fn new(groups: impl IntoIterator<Item = Group>, rows: usize) -> Self {
        let mut view = Self { groups: Vec::new(), rows: Some(rows), ragged: false };
        groups.into_iter().for_each(|group| view.push(group));
        view
    }

    /// Joins a group to the one before where it continues it, as a structure's fields do.
    /// Two separate arrays could seem to only in a view of one row, where nothing is joined.
    fn push(&mut self, group: Group) {
        match self.groups.last_mut() {
            _ if group.width == 0 => {}
            Some(last)
                if self.rows > Some(1)
                    && (last.scalar, last.stride) == (group.scalar, group.stride)
                    && last.first.wrapping_add(last.size()) == group.first
                    && last.size() + group.size() <= last.stride.unsigned_abs() =>
            {
                last.width += group.width;
            }
            _ => self.groups.push(group),
        }
    }

    fn add_slice<T: Number>(&mut self, first: *mut T, length: usize, width: usize) {
        let rows = length.checked_div(width).unwrap_or(0);
        self.ragged |= rows * width != length || self.rows.is_some_and(|known| known != rows);
        self.rows = Some(self.rows.map_or(rows, |known| known.min(rows)));
        self.push(Group::dense(first.cast(), T::SCALAR, width));
    }

    fn beside(mut self, other: Self) -> Self {
        self.ragged |=
            other.ragged || self.rows.zip(other.rows).is_some_and(|(own, other)| own != other);
        self.rows = self.rows.into_iter().chain(other.rows).min();
        other.groups.into_iter().for_each(|group| self.push(group));
        self
    }

    fn rows(&self) -> usize {
        self.rows.unwrap_or(0)
    }

    fn layout(&self) -> Layout {
        Layout::of(self.groups.iter().map(|group| (group.scalar, group.width)))
    }

    fn check(&self, width: usize) -> Result<()> {
        let found: usize = self.groups.iter().map(|group| group.width).sum();
        if self.ragged {
            return Err(Error::usage("the arrays do not hold the same whole number of rows"));
        }
        if found != width {
            return Err(Error::usage(format_args!("a row has {width} values, not {found}")));
        }
        Ok(())
    }

    fn range(&self, rows: Range<usize>) -> Self {
        assert!(rows.start <= rows.end && rows.end <= self.rows());
        let groups = self.groups.iter().map(|group| group.starting_at(rows.start)).collect();
        Self { groups, rows: Some(rows.len()), ragged: self.ragged }
    }

    /// Packed rows, seen as groups.
    fn packed(layout: &Layout, mut first: *mut u8, length: usize) -> Self {
        let stride = layout.size() as isize;
        let groups = layout.runs().iter().map(|&(scalar, width)| {
            let group = Group { first, stride, scalar, width };
            first = first.wrapping_add(group.size());
            group
        });
        Self::new(groups, length.checked_div(layout.size()).unwrap_or(0))
    }

    /// The whole view as one block of bytes, if it is laid out just as `layout` packs it.
    fn as_block(&self, layout: &Layout) -> Option<(*mut u8, usize)> {
        let first = self.groups.first()?.first;
        let mut next = first;
        let is_packed = self.groups.iter().all(|group| {
            let follows = group.first == next && group.stride == layout.size() as isize;
            next = next.wrapping_add(group.size());
            follows
        });
        (is_packed && !first.is_null() && self.layout() == *layout)
            .then(|| (first, layout.size() * self.rows()))
    }
}

/// The arrays that rows are written from, side by side.
///
/// ```
/// # use meshport::Columns;
/// let coordinates = [0.0, 0.0, 1.0, 0.0, 0.0, 1.0];
/// let references = [1, 1, 2];
/// let vertices = Columns::new().with(&coordinates, 2).with(&references, 1);
/// assert_eq!(vertices.rows(), 3);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Columns<'a>(View, PhantomData<&'a [u8]>);

/// The arrays that rows are read into, side by side. It is built like [`Columns`].
#[derive(Debug, Default)]
pub struct ColumnsMut<'a>(View, PhantomData<&'a mut [u8]>);

// SAFETY: this is a set of shared borrows of plain numbers.
unsafe impl Send for Columns<'_> {}
// SAFETY: as for `Send`.
unsafe impl Sync for Columns<'_> {}
// SAFETY: this is a set of exclusive borrows of plain numbers.
unsafe impl Send for ColumnsMut<'_> {}

impl<'a> Columns<'a> {
    /// No columns yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the next `width` columns, stored row after row in `values`.
    #[must_use]
    pub fn with<T: Number>(mut self, values: &'a [T], width: usize) -> Self {
        self.0.add_slice(values.as_ptr().cast_mut(), values.len(), width);
        self
    }

    /// Adds columns that have these values in every row.
    #[must_use]
    pub fn repeating<T: Number>(mut self, values: &'a [T]) -> Self {
        let group = Group::dense(values.as_ptr().cast_mut().cast(), T::SCALAR, values.len());
        self.0.push(Group { stride: 0, ..group });
        self
    }

    /// How many rows the arrays hold.
    pub fn rows(&self) -> usize {
        self.0.rows()
    }

    /// Says how many rows there are, where all columns are [`Columns::repeating`].
    pub(crate) fn with_rows(mut self, rows: usize) -> Self {
        assert!(self.0.groups.iter().all(|group| group.stride == 0));
        self.0.rows = Some(rows);
        self
    }

    /// Adds all columns of `other`.
    pub(crate) fn beside(self, other: Self) -> Self {
        Self(self.0.beside(other.0), PhantomData)
    }

    /// Some of the columns.
    pub(crate) fn select(&self, columns: Range<usize>) -> Self {
        let singles = self.0.groups.iter().flat_map(Group::single_columns);
        Self(View::new(singles.take(columns.end).skip(columns.start), self.rows()), PhantomData)
    }

    /// The values, row after row, in a new array.
    pub(crate) fn to_vec<T: Number>(&self) -> Result<Vec<T>> {
        let width = self.layout().width();
        let mut values = memory::zeroed(self.rows() * width)?;
        let copied = ColumnsMut::new().with(&mut values, width).copy_from(self);
        copied.map_err(|fault| fault.error.within(format_args!("row {}", fault.row)))?;
        Ok(values)
    }

    /// # Safety
    /// Every group must be readable for `rows` rows, and stay unchanged, during `'a`.
    pub(crate) unsafe fn from_raw(groups: impl IntoIterator<Item = Group>, rows: usize) -> Self {
        Self(View::new(groups, rows), PhantomData)
    }

    pub(crate) fn packed(layout: &Layout, bytes: &'a [u8]) -> Self {
        Self(View::packed(layout, bytes.as_ptr().cast_mut(), bytes.len()), PhantomData)
    }

    pub(crate) fn layout(&self) -> Layout {
        self.0.layout()
    }

    /// Fails unless the arrays agree with each other and make rows of `width` values.
    pub(crate) fn check(&self, width: usize) -> Result<()> {
        self.0.check(width)
    }

    pub(crate) fn range(&self, rows: Range<usize>) -> Self {
        Self(self.0.range(rows), PhantomData)
    }

    /// Parts of up to `rows` rows, each with the number of its first row.
    pub(crate) fn chunks(&self, rows: usize) -> impl ExactSizeIterator<Item = (usize, Self)> {
        let total = self.rows();
        (0..total).step_by(rows).map(move |at| (at, self.range(at..total.min(at + rows))))
    }

    /// The rows packed as `layout` says: the caller's own memory if it already is, else `buffer`.
    pub(crate) fn pack<'b>(
        &'b self,
        layout: &Layout,
        buffer: &'b mut Vec<u8>,
    ) -> Result<&'b [u8], Fault> {
        self.as_packed(layout).map_or_else(|| self.pack_into(layout, buffer), Ok)
    }

    /// As [`Columns::pack`], but always in `buffer`.
    pub(crate) fn pack_into<'b>(
        &self,
        layout: &Layout,
        buffer: &'b mut Vec<u8>,
    ) -> Result<&'b [u8], Fault> {
        let bytes = super::sized(buffer, self.rows() * layout.size())?;
        ColumnsMut::packed(layout, bytes).copy_from(self)?;
        Ok(bytes)
    }

    pub(crate) fn as_packed(&self, layout: &Layout) -> Option<&'a [u8]> {
        let (first, length) = self.0.as_block(layout)?;
        // SAFETY: the rows have no gaps, so the block is exactly what this view may read.
        Some(unsafe { std::slice::from_raw_parts(first, length) })
    }
}

impl<'a> ColumnsMut<'a> {
    /// No columns yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the next `width` columns, stored row after row in `values`.
    #[must_use]
    pub fn with<T: Number>(mut self, values: &'a mut [T], width: usize) -> Self {
        self.0.add_slice(values.as_mut_ptr(), values.len(), width);
        self
    }

    /// Passes over the next `width` columns.
    #[must_use]
    pub fn skip(mut self, width: usize) -> Self {
        self.0.push(Group::discarded(Scalar::F64, width));
        self
    }

    /// How many rows the arrays hold.
    pub fn rows(&self) -> usize {
        self.0.rows()
    }

    /// # Safety
    /// Every group that is not discarded must be writable for `rows` rows during `'a`, nothing
    /// else may use that memory meanwhile, and no two rows may overlap.
    pub(crate) unsafe fn from_raw(groups: impl IntoIterator<Item = Group>, rows: usize) -> Self {
        Self(View::new(groups, rows), PhantomData)
    }

    pub(crate) fn packed(layout: &Layout, bytes: &'a mut [u8]) -> Self {
        Self(View::packed(layout, bytes.as_mut_ptr(), bytes.len()), PhantomData)
    }

    pub(crate) fn layout(&self) -> Layout {
        self.0.layout()
    }

    /// Fails unless the arrays agree with each other and make rows of `width` values.
    pub(crate) fn check(&self, width: usize) -> Result<()> {
        self.0.check(width)
    }

    /// Parts of up to `rows` rows, each with the number of its first row.
    pub(crate) fn chunks(
        self,
        rows: usize,
    ) -> impl ExactSizeIterator<Item = (usize, Self)> + Send + 'a {
        let total = self.rows();
        (0..total).step_by(rows).map(move |at| {
            // Naming all of `self` moves it in whole, which is what makes the iterator `Send`.
            let whole = &self;
            (at, Self(whole.0.range(at..total.min(at + rows)), PhantomData))
        })
    }

    /// Takes up to `rows` rows off the front.
    pub(crate) fn split_front(&mut self, rows: usize) -> Self {
        let (rows, total) = (rows.min(self.rows()), self.rows());
        let front = Self(self.0.range(0..rows), PhantomData);
        self.0 = self.0.range(rows..total);
        front
    }

    /// Adds all columns of `other`.
    pub(crate) fn beside(self, other: Self) -> Self {
        Self(self.0.beside(other.0), PhantomData)
    }

    /// Some of the columns.
    pub(crate) fn select(&mut self, columns: Range<usize>) -> ColumnsMut<'_> {
        self.reordered(&columns.map(Some).collect::<Vec<_>>())
    }

    /// The same arrays between columns that are thrown away.
    pub(crate) fn padded(self, before: usize, after: usize) -> Self {
        let [before, after] = [before, after].map(|width| [Group::discarded(Scalar::I32, width)]);
        Self(View::new([&before[..], &self.0.groups, &after].concat(), self.rows()), PhantomData)
    }

    /// The columns that are kept, and their numbers among all.
    pub(crate) fn without_discarded(mut self) -> Result<(Self, Vec<usize>)> {
        let is_kept = |group: &Group| !group.first.is_null();
        let flags = self.0.groups.iter().flat_map(|group| repeat_n(is_kept(group), group.width));
        let numbers = flags.enumerate().filter_map(|(column, flag)| flag.then_some(column));
        let kept = memory::collect(numbers)?;

        self.0.groups.retain(is_kept);
        Ok((self, kept))
    }

    /// Fills every row from `values`, which has as many columns.
    pub(crate) fn fill<T: Number>(&mut self, values: &[T]) -> Result<()> {
        let copied = self.copy_from(&Columns::new().with(values, self.layout().width()));
        copied.map_err(|fault| fault.error.within(format_args!("row {}", fault.row)))
    }

    /// The same arrays in another order: new column `i` is old column `order[i]`, or is thrown
    /// away for `None`.
    pub(crate) fn reordered(&mut self, order: &[Option<usize>]) -> ColumnsMut<'_> {
        let columns: Vec<_> = self.0.groups.iter().flat_map(Group::single_columns).collect();
        let pick =
            |at: &Option<usize>| at.map_or(Group::discarded(Scalar::F64, 1), |at| columns[at]);
        ColumnsMut(View::new(order.iter().map(pick), self.rows()), PhantomData)
    }

    pub(crate) fn as_packed(&mut self, layout: &Layout) -> Option<&mut [u8]> {
        let (first, length) = self.0.as_block(layout)?;
        // SAFETY: the rows have no gaps, so the block is exactly what this view may write.
        Some(unsafe { std::slice::from_raw_parts_mut(first, length) })
    }

    /// Lets `fill` write the rows packed as `layout` says: straight into the caller's memory if
    /// that is so laid out, else through `buffer`.
    pub(crate) fn fill_packed(
        &mut self,
        layout: &Layout,
        buffer: &mut Vec<u8>,
        fill: impl FnOnce(&mut [u8]) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        if let Some(bytes) = self.as_packed(layout) {
            return fill(bytes);
        }
        let bytes = super::sized(buffer, self.rows() * layout.size())?;
        fill(bytes)?;
        self.copy_from(&Columns::packed(layout, bytes))
    }

    /// Sets every value to zero.
    pub(crate) fn clear(&mut self) {
        for group in self.0.groups.iter().filter(|group| !group.first.is_null()) {
            // SAFETY: these are the rows that this view may write.
            (0..self.rows()).for_each(|row| unsafe { group.row(row).write_bytes(0, group.size()) });
        }
    }

    /// Copies and converts as many rows and columns as both sides have.
    pub(crate) fn copy_from(&mut self, source: &Columns<'_>) -> Result<(), Fault> {
        // Each group is a pass of its own, so passes go over strips that stay in the first cache.
        const STRIP_BYTES: usize = 16 << 10;
        let rows = self.rows().min(source.rows());
        let pairs = pair_up(&source.0.groups, &self.0.groups);
        let row_bytes: usize = pairs.iter().map(|(_, to)| to.size()).sum();
        let strip = (STRIP_BYTES / row_bytes.max(1)).max(16);
        for start in (0..rows).step_by(strip) {
            for (from, to) in &pairs {
                let count = strip.min(rows - start);
                // SAFETY: both views hold these rows, and `self` is borrowed exclusively.
                unsafe { kernels::copy(from.starting_at(start), to.starting_at(start), count) }
                    .map_err(|fault| fault.after(start))?;
            }
        }
        Ok(())
    }
}

/// Cuts two lists of groups at each other's boundaries, and drops what is discarded.
fn pair_up(sources: &[Group], targets: &[Group]) -> Vec<(Group, Group)> {
    let (mut sources, mut targets) = (sources.iter().copied(), targets.iter().copied());
    let (mut source, mut target) = (sources.next(), targets.next());
    let mut pairs = Vec::new();
    while let (Some(from), Some(to)) = (source, target) {
        let width = from.width.min(to.width);
        if !to.first.is_null() {
            pairs.push((from.columns(0..width), to.columns(0..width)));
        }
        let rest = |group: Group| (group.width > width).then(|| group.columns(width..group.width));
        source = rest(from).or_else(|| sources.next());
        target = rest(to).or_else(|| targets.next());
    }
    pairs
}
