//! How a block call describes the caller's arrays: as groups, each a type and two addresses.
//!
//! A group's codes and addresses mean what the call's generation says. The result is the same for
//! all: one [`Group`] for each run of columns, with its stride.

use std::ffi::c_int;

use super::arguments::Arguments;
use super::constants::{GmfMat, GmfSca};
use super::generation::Generation;
use super::prototypes::{GmfArgTab, GmfFloat, GmfFloatVec, GmfLong, GmfLongVec};
use super::request::Request;
use super::signs;
use crate::capi::pointers::{self, natural};
use crate::error::{Error, Result};
use crate::gmf::{Field, Keyword};
use crate::rows::{Group, Layout, Scalar};

const MOST_EMPTY_VECTORS: usize = 64;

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
        let stride = distance.checked_div(self.rows as isize - 1).unwrap_or(0);
        Ok(Group { first, stride, scalar, width })
    }

    /// Takes groups from `arguments` until they cover a line.
    ///
    /// # Safety
    /// Each table among the arguments is null or has an entry for every group or column.
    pub(super) unsafe fn groups(
        &self,
        request: &Request,
        arguments: &mut Arguments,
    ) -> Result<Vec<Group>> {
        if self.layout.width() == 0 {
            return Ok(Vec::new());
        }

        let source = Source::new(request.generation, arguments);
        let mut cover =
            Cover { lines: self, request, source, groups: Vec::new(), column: 0, has_field: false };

        while cover.column < self.layout.width() {
            // SAFETY: the caller vouches for the tables.
            unsafe { cover.take_group() }?;
        }

        cover.groups.retain(|group| group.width > 0);
        Ok(cover.groups)
    }
}

/// What a type code stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Single(Scalar),
    /// A width comes before the addresses.
    Vector(Scalar),
    /// As many of the file's reals as the field has.
    Field(Field),
    /// Two tables, with the addresses of every column from here on.
    Addresses(Scalar),
}

impl Kind {
    fn of(code: c_int, generation: Generation, is_real_column: bool) -> Option<Self> {
        // Before 7.66 the four types are 1 to 4, in today's order.
        let older = |code: c_int| pointers::scalar(code - 1 + GmfFloat).ok();
        let has_addresses = (Generation::V7_12..=Generation::V7_28).contains(&generation);

        match (generation, code) {
            (Generation::Today, GmfSca..=GmfMat) => Field::from_code(code.into()).map(Self::Field),
            (_, 1..=4) => older(code).map(Self::Single),
            (_, 5) if has_addresses => Some(Self::Addresses(Scalar::F64)),
            (_, 6) if has_addresses => Some(Self::Addresses(Scalar::F32)),
            (Generation::V7_30, 5..=6) => older(code - 2).map(Self::Vector),
            (Generation::V7_50, 5..=7) => older(code - 4).map(Self::Vector),
            // Fortran's variadic calls also serve programs that include our libmeshb7.ins, which
            // has today's codes. The two sets share only this one.
            (Generation::V7_50, GmfFloat) if !is_real_column => Some(Self::Vector(Scalar::I64)),
            (Generation::V7_50 | Generation::Today, GmfFloat..=GmfLong) => {
                pointers::scalar(code).ok().map(Self::Single)
            }
            (Generation::V7_50 | Generation::Today, GmfFloatVec..=GmfLongVec) => {
                pointers::scalar(code - GmfFloatVec + GmfFloat).ok().map(Self::Vector)
            }
            _ => None,
        }
    }
}

/// Where the parts of the groups come from.
enum Source<'a> {
    /// The arguments. The first code has been taken, to see whether it is `GmfArgTab`.
    Listed {
        arguments: &'a mut Arguments,
        first_code: Option<c_int>,
    },
    Tables(Tables),
}

/// The four tables of `GmfArgTab`.
struct Tables {
    codes: *const c_int,
    widths: *const c_int,
    firsts: *const *mut u8,
    lasts: *const *mut u8,
}

impl<'a> Source<'a> {
    fn new(generation: Generation, arguments: &'a mut Arguments) -> Self {
        let code = arguments.int();
        if code != GmfArgTab || generation < Generation::V7_50 {
            return Self::Listed { arguments, first_code: Some(code) };
        }

        Self::Tables(Tables {
            codes: arguments.pointer(),
            widths: arguments.pointer(),
            firsts: arguments.pointer(),
            lasts: arguments.pointer(),
        })
    }

    /// # Safety
    /// Each table is null or has an entry for this group. The same holds for the next two.
    unsafe fn code(&mut self, group: usize) -> Result<c_int> {
        match self {
            Self::Listed { arguments, first_code } => {
                Ok(first_code.take().unwrap_or_else(|| arguments.int()))
            }
            // SAFETY: the caller vouches for the entry.
            Self::Tables(tables) => unsafe { entry(tables.codes, group) },
        }
    }

    unsafe fn width(&mut self, group: usize) -> Result<c_int> {
        match self {
            Self::Listed { arguments, .. } => Ok(arguments.int()),
            // SAFETY: the caller vouches for the entry.
            Self::Tables(tables) => unsafe { entry(tables.widths, group) },
        }
    }

    unsafe fn addresses(&mut self, group: usize) -> Result<[*mut u8; 2]> {
        match self {
            Self::Listed { arguments, .. } => Ok([arguments.pointer(), arguments.pointer()]),
            // SAFETY: the caller vouches for the entries.
            Self::Tables(tables) => unsafe {
                Ok([entry(tables.firsts, group)?, entry(tables.lasts, group)?])
            },
        }
    }
}

/// # Safety
/// `table` is null or has this entry.
unsafe fn entry<T: Copy>(table: *const T, index: usize) -> Result<T> {
    if table.is_null() {
        return Err(pointers::null("an argument table"));
    }

    // SAFETY: the table is not null, and the caller vouches for the entry.
    Ok(unsafe { table.add(index).read() })
}

/// The groups of a call, while they are taken.
struct Cover<'a> {
    lines: &'a Lines,
    request: &'a Request,
    source: Source<'a>,
    groups: Vec<Group>,
    /// The first column that no group covers yet.
    column: usize,
    /// Whether a group had a code from 1 to 4, which an earlier generation means otherwise.
    has_field: bool,
}

impl Cover<'_> {
    /// # Safety
    /// As [`Lines::groups`]. The same holds for all that follow.
    unsafe fn take_group(&mut self) -> Result<()> {
        let follows_field = self.has_field;
        let explain = |error: Error| {
            if follows_field { signs::explain_missing_group(error) } else { error }
        };

        // SAFETY: the caller vouches for the tables.
        unsafe {
            let code = self.source.code(self.groups.len())?;
            let Some(kind) = Kind::of(code, self.request.generation, self.reals_left() > 0) else {
                if self.request.may_be_older && (5..=7).contains(&code) {
                    return Err(signs::older_types(format_args!("{code} is no type code today")));
                }
                let error = Error::usage(format_args!("{code} is not the code of a number type"));
                return Err(explain(error));
            };

            match kind {
                Kind::Single(scalar) => self.take_single(code, scalar),
                Kind::Vector(scalar) => self.take_vector(scalar).map_err(explain),
                Kind::Field(field) => self.take_field(code, field),
                Kind::Addresses(scalar) => self.take_addresses(scalar),
            }
        }
    }

    unsafe fn take_single(&mut self, code: c_int, scalar: Scalar) -> Result<()> {
        // SAFETY: the caller vouches for the tables.
        let addresses = unsafe { self.source.addresses(self.groups.len()) }?;

        // SAFETY: as above.
        if code == GmfFloat && unsafe { self.is_older_long_vector(addresses[0]) } {
            return Err(signs::older_types("type code 8 has a width"));
        }

        let Request { generation, direction, .. } = *self.request;
        let is_whole_line =
            self.lines.keyword.is_solution() && generation.has_one_group_for_solutions(direction);
        let width = if is_whole_line { self.lines.layout.width() } else { 1 };

        self.add(self.group(scalar, width, addresses)?);
        Ok(())
    }

    /// Whether a group of type 8 is the `GmfLongVec` of 7.50 to 7.64, and not today's `GmfFloat`.
    unsafe fn is_older_long_vector(&self, first: *mut u8) -> bool {
        if !self.request.may_be_older || self.reals_left() > 0 {
            return false;
        }

        match &self.source {
            Source::Listed { .. } => signs::is_width(first),
            // The tables have a width for every type. But a code over 8 can only be today's.
            Source::Tables(tables) => {
                // SAFETY: these entries have been read before.
                let code = |group| unsafe { entry(tables.codes, group) };
                let is_today = |group| code(group).is_ok_and(|code| code > GmfFloat);
                !tables.widths.is_null() && !(0..self.groups.len()).any(is_today)
            }
        }
    }

    unsafe fn take_vector(&mut self, scalar: Scalar) -> Result<()> {
        let index = self.groups.len();

        // SAFETY: the caller vouches for the tables.
        let width = natural(unsafe { self.source.width(index) }?, "a vector's width")?;
        // SAFETY: as above.
        let addresses = unsafe { self.source.addresses(index) }?;

        if width > 0 {
            self.add(self.group(scalar, width, addresses)?);
            return Ok(());
        }

        // libMeshb steps over such a vector. The limit ends a walk through arguments that are none.
        if self.groups.iter().filter(|group| group.width == 0).count() == MOST_EMPTY_VECTORS {
            return Err(Error::usage(format_args!(
                "more than {MOST_EMPTY_VECTORS} vectors have the width 0"
            )));
        }
        self.add(Group::discarded(scalar, 0));
        Ok(())
    }

    unsafe fn take_field(&mut self, code: c_int, field: Field) -> Result<()> {
        let width = field.width(self.lines.dimension);
        let reals_left = self.reals_left();

        if reals_left == 0 {
            return Err(signs::older_types(format_args!(
                "type code {code} stands for reals, but column {} is an integer",
                self.column + 1
            )));
        }
        if width > reals_left {
            return Err(signs::older_types(format_args!(
                "type code {code} stands for {width} reals, but the line has {reals_left} left"
            )));
        }
        if self.request.has_older_map() {
            let map_type = self.request.map_type;
            return Err(signs::older_types(format_args!("the map has type code {map_type}")));
        }

        // SAFETY: the caller vouches for the tables.
        let addresses = unsafe { self.source.addresses(self.groups.len()) }?;
        let group = self.group(self.lines.real, width, addresses)?;
        signs::check_field(code, &group, &self.groups)?;

        self.has_field = true;
        self.add(group);
        Ok(())
    }

    unsafe fn take_addresses(&mut self, scalar: Scalar) -> Result<()> {
        // SAFETY: the caller vouches for the tables.
        let [firsts, others] = unsafe { self.source.addresses(self.groups.len()) }?;

        // libMeshb indexes both tables by the column in the line, also after other groups.
        for column in self.column..self.lines.layout.width() {
            // SAFETY: the caller vouches for an entry for every column.
            let addresses =
                unsafe { [entry(firsts.cast(), column)?, entry(others.cast(), column)?] };
            self.add(self.group(scalar, 1, addresses)?);
        }
        Ok(())
    }

    /// How many columns from the next one on are reals.
    fn reals_left(&self) -> usize {
        let mut end = 0;
        for &(scalar, count) in self.lines.layout.runs() {
            end += count;
            if self.column < end {
                return if scalar.is_real() { end - self.column } else { 0 };
            }
        }
        0
    }

    fn group(&self, scalar: Scalar, width: usize, [first, other]: [*mut u8; 2]) -> Result<Group> {
        if first.is_null() {
            return Err(pointers::null("the address of a first row"));
        }
        if signs::is_number(first) {
            return Err(Error::usage(format_args!("{first:p} is not the address of a first row")));
        }
        if !self.request.generation.gives_second_row() {
            return self.lines.between(scalar, width, first, other);
        }

        if other.is_null() {
            return Err(pointers::null("the address of a second row"));
        }
        let stride = other.addr().wrapping_sub(first.addr()) as isize;
        Ok(Group { first, stride, scalar, width })
    }

    /// Adds a group. One that is too wide is cut, since Metris and libMeshb's manual pass such.
    fn add(&mut self, group: Group) {
        let width = group.width.min(self.lines.layout.width() - self.column);

        self.groups.push(Group { width, ..group });
        self.column += width;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_5_has_had_three_meanings() {
        let kind = |generation| Kind::of(5, generation, true);

        assert_eq!(kind(Generation::V7_12), Some(Kind::Addresses(Scalar::F64)));
        assert_eq!(kind(Generation::V7_29), None);
        assert_eq!(kind(Generation::V7_30), Some(Kind::Vector(Scalar::I32)));
        assert_eq!(kind(Generation::V7_50), Some(Kind::Vector(Scalar::F32)));
        assert_eq!(kind(Generation::Today), None);
    }

    #[test]
    fn code_8_depends_on_the_column_only_in_7_50() {
        assert_eq!(Kind::of(8, Generation::V7_50, false), Some(Kind::Vector(Scalar::I64)));
        assert_eq!(Kind::of(8, Generation::V7_50, true), Some(Kind::Single(Scalar::F32)));
        assert_eq!(Kind::of(8, Generation::Today, false), Some(Kind::Single(Scalar::F32)));
    }
}
