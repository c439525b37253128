//! How a block call describes the caller's arrays.

use std::ffi::c_int;

use super::arguments::Arguments;
use super::constants::{GmfMat, GmfSca};
use super::prototypes::{GmfArgTab, GmfFloat, GmfFloatVec, GmfLongVec};
use crate::capi::pointers::{self, natural};
use crate::error::{Error, Result};
use crate::gmf::{Field, Keyword};
use crate::rows::{Group, Layout, Scalar};

/// What the groups of a block call must cover.
pub(super) struct Lines {
    pub(super) keyword: Keyword,
    /// One line, in the types of the file's version.
    pub(super) layout: Layout,
    pub(super) dimension: usize,
    pub(super) real: Scalar,
    pub(super) rows: usize,
}

impl Lines {
    /// Takes groups from `next` until they cover a line. A last one that is too wide is cut.
    pub(super) fn cover(&self, mut next: impl FnMut() -> Result<Group>) -> Result<Vec<Group>> {
        let (mut groups, mut left) = (Vec::new(), self.layout.width());
        while left > 0 {
            let group = next()?;
            if group.first.is_null() {
                return Err(pointers::null("the address of a first row"));
            }
            if group.width == 0 {
                return Err(Error::usage("a vector has the width 0"));
            }
            groups.push(Group { width: group.width.min(left), ..group });
            left -= group.width.min(left);
        }
        Ok(groups)
    }

    /// A group given by the addresses of its first row and its last.
    pub(super) fn between(
        &self,
        scalar: Scalar,
        width: usize,
        first: *mut u8,
        last: *mut u8,
    ) -> Result<Group> {
        if last.is_null() && self.rows > 1 {
            return Err(pointers::null("the address of a last row"));
        }
        let distance = last.addr().wrapping_sub(first.addr()) as isize;
        Ok(Group {
            first,
            stride: distance.checked_div(self.rows as isize - 1).unwrap_or(0),
            scalar,
            width,
        })
    }

    /// The type and the width that a type code stands for.
    fn kind(&self, code: c_int, width: impl FnOnce() -> Result<c_int>) -> Result<(Scalar, usize)> {
        match code {
            GmfSca..=GmfMat => Ok((
                self.real,
                Field::from_code(code.into()).map_or(1, |field| field.width(self.dimension)),
            )),
            GmfFloatVec..=GmfLongVec => Ok((
                pointers::scalar(code - GmfFloatVec + GmfFloat)?,
                natural(width()?, "a vector's width")?,
            )),
            _ => Ok((pointers::scalar(code)?, 1)),
        }
    }

    /// The groups of today's interface: a list, or four tables.
    ///
    /// # Safety
    /// Each table is null or has an entry for every group.
    pub(super) unsafe fn groups(&self, arguments: &mut Arguments) -> Result<Vec<Group>> {
        if self.layout.width() == 0 {
            return Ok(Vec::new());
        }
        let mut code = Some(arguments.int());
        if code != Some(GmfArgTab) {
            return self.cover(|| {
                let (scalar, width) = self
                    .kind(code.take().unwrap_or_else(|| arguments.int()), || Ok(arguments.int()))?;
                self.between(scalar, width, arguments.pointer(), arguments.pointer())
            });
        }
        let (codes, widths) = (arguments.pointer::<c_int>(), arguments.pointer::<c_int>());
        let (firsts, lasts) = (arguments.pointer::<*mut u8>(), arguments.pointer::<*mut u8>());
        let mut count = 0;
        self.cover(|| {
            count += 1;
            // SAFETY: the caller vouches for an entry for this group.
            unsafe {
                let (scalar, width) =
                    self.kind(last_of(codes, count)?, || last_of(widths, count))?;
                self.between(scalar, width, last_of(firsts, count)?, last_of(lasts, count)?)
            }
        })
    }
}

/// # Safety
/// `table` is null or has `count` entries, of which the last is set.
unsafe fn last_of<T: Copy>(table: *const T, count: usize) -> Result<T> {
    // SAFETY: the table is not null, and the caller vouches for the entry.
    (!table.is_null())
        .then(|| unsafe { table.add(count - 1).read() })
        .ok_or_else(|| pointers::null("an argument table"))
}

/// The groups column by column, with node `i` of the file in the caller's place `order[i]`.
pub(super) fn reorder(groups: &[Group], order: &[usize]) -> Vec<Group> {
    let columns: Vec<Group> = groups.iter().flat_map(Group::single_columns).collect();
    (0..columns.len()).map(|at| columns[order.get(at).copied().unwrap_or(at)]).collect()
}

/// Whether no row shares memory with another, so that threads may fill them in any order.
pub(super) fn are_disjoint(groups: &[Group], rows: usize) -> bool {
    let extent = |group: &Group| {
        let (first, last) = (group.first.addr(), group.row(rows - 1).addr());
        (first.min(last), first.max(last).saturating_add(group.size()))
    };
    let mut groups: Vec<&Group> = groups.iter().filter(|group| !group.first.is_null()).collect();
    groups.sort_by_key(|group| extent(group));
    // Groups whose extents meet must be the fields of one array of structures.
    let (mut start, mut end, mut stride) = (0, 0, 0);
    rows == 1
        || groups.into_iter().all(|group| {
            let (low, high) = extent(group);
            if low >= end {
                (start, stride) = (low, group.stride);
            }
            end = end.max(high);
            group.stride == stride && low - start + group.size() <= stride.unsigned_abs()
        })
}
