//! The caller's arrays as the columns of one table. This file owns `Columns` and `ColumnsMut`.
//!
//! Each is a `View` with the borrow that makes its addresses safe to use. A format cuts one into
//! chunks, and moves each chunk's values from or to packed rows through `kernels`.

use std::marker::PhantomData;
use std::ops::Range;

use super::view::{Block, View, pair_up};
use super::{Fault, Group, Layout, Number, Scalar, kernels, sized};
use crate::error::Result;
use crate::memory;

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
        let selected = singles.take(columns.end).skip(columns.start);
        Self(View::new(selected, self.rows()), PhantomData)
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
        match self.as_packed(layout) {
            Some(bytes) => Ok(bytes),
            None => self.pack_into(layout, buffer),
        }
    }

    /// As [`Columns::pack`], but always in `buffer`.
    pub(crate) fn pack_into<'b>(
        &self,
        layout: &Layout,
        buffer: &'b mut Vec<u8>,
    ) -> Result<&'b [u8], Fault> {
        let bytes = sized(buffer, self.rows() * layout.size())?;
        ColumnsMut::packed(layout, bytes).copy_from(self)?;
        Ok(bytes)
    }

    pub(crate) fn as_packed(&self, layout: &Layout) -> Option<&'a [u8]> {
        let Block { first, length } = self.0.as_block(layout)?;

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
        let total = self.rows();
        let rows = rows.min(total);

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
        let mut groups = vec![Group::discarded(Scalar::I32, before)];
        groups.extend(&self.0.groups);
        groups.push(Group::discarded(Scalar::I32, after));

        Self(View::new(groups, self.rows()), PhantomData)
    }

    /// Whether every column is thrown away, so that nothing need be read.
    pub(crate) fn is_discarded(&self) -> bool {
        self.0.groups.iter().all(|group| group.first.is_null())
    }

    /// The columns that are kept, and their numbers among all.
    pub(crate) fn without_discarded(mut self) -> Result<(Self, Vec<usize>)> {
        let mut kept = Vec::new();
        let mut column = 0;
        for group in &self.0.groups {
            if !group.is_discarded() {
                memory::extend(&mut kept, column..column + group.width)?;
            }
            column += group.width;
        }

        self.0.groups.retain(|group| !group.is_discarded());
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
        let pick = |old: &Option<usize>| match *old {
            Some(column) => columns[column],
            None => Group::discarded(Scalar::F64, 1),
        };

        ColumnsMut(View::new(order.iter().map(pick), self.rows()), PhantomData)
    }

    pub(crate) fn as_packed(&mut self, layout: &Layout) -> Option<&mut [u8]> {
        let Block { first, length } = self.0.as_block(layout)?;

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

        let bytes = sized(buffer, self.rows() * layout.size())?;
        fill(bytes)?;
        self.copy_from(&Columns::packed(layout, bytes))
    }

    /// Sets every value to zero.
    pub(crate) fn clear(&mut self) {
        for group in self.0.groups.iter().filter(|group| !group.is_discarded()) {
            for row in 0..self.rows() {
                // SAFETY: this is one of the rows that this view may write.
                unsafe { group.row(row).write_bytes(0, group.size()) };
            }
        }
    }

    /// Copies and converts as many rows and columns as both sides have.
    pub(crate) fn copy_from(&mut self, source: &Columns<'_>) -> Result<(), Fault> {
        // Each group is a pass of its own, so passes go over strips that stay in the first cache.
        const STRIP_BYTES: usize = 16 << 10;
        const SHORTEST_STRIP: usize = 16;

        let rows = self.rows().min(source.rows());
        let pairs = pair_up(&source.0.groups, &self.0.groups);
        let row_bytes: usize = pairs.iter().map(|pair| pair.to.size()).sum();
        let strip = (STRIP_BYTES / row_bytes.max(1)).max(SHORTEST_STRIP);

        for start in (0..rows).step_by(strip) {
            let count = strip.min(rows - start);

            for pair in &pairs {
                let from = pair.from.starting_at(start);
                let to = pair.to.starting_at(start);
                // SAFETY: both views hold these rows, and `self` is borrowed exclusively.
                unsafe { kernels::copy(from, to, count) }.map_err(|fault| fault.after(start))?;
            }
        }
        Ok(())
    }
}
