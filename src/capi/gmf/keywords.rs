//! The calls that concern a whole keyword, for every generation and language: describing one,
//! going to one, and beginning one.

use std::ffi::c_int;

use super::arguments::Arguments;
use super::constants::GmfMat;
use super::file::{self, File};
use super::generation::Generation;
use crate::capi::handles;
use crate::capi::pointers::{self, natural};
use crate::error::{Error, Result};
use crate::gmf::{Field, Header, HighOrder, Keyword, MOST_FIELDS, Version};
use crate::rows::{Scalar, Value};

/// The keyword's count. `next` gives the places for a solution's description, in order.
///
/// # Safety
/// Each place is null or writable; the third for as many values as there are fields, or as the
/// program's `GmfMaxTyp` if that is less.
pub(super) unsafe fn describe(
    handle: i64,
    code: c_int,
    mut next: impl FnMut() -> *mut c_int,
) -> i64 {
    file::call(handle, |file| {
        let keyword = file.keyword(code)?;
        if keyword == Keyword::Comments {
            file.warn_of_salomes_keyword();
        }

        let Some(header) = file.find(keyword)? else { return Ok(0) };
        let rows = header.rows as i64;
        let fields = header.fields.len();
        let most_types = file.dialect.most_types;

        // SAFETY: the caller vouches for the places.
        unsafe {
            if keyword.is_solution() {
                pointers::give(next(), fields as c_int);
                pointers::give(next(), header.solution_width(file.dimension) as c_int);
                give_types(next(), &header.fields[..fields.min(most_types)]);
            }
            if keyword.is_high_order_solution() {
                pointers::give(next(), header.high_order.degree as c_int);
                pointers::give(next(), header.high_order.nodes as c_int);
            }
        }

        if fields > most_types {
            let message =
                format!("GmfMaxTyp has room for the types of {most_types} of its {fields} fields");
            file.warn(keyword, message);
        }
        Ok(rows)
    })
}

/// # Safety
/// `types` is null or writable for all fields.
unsafe fn give_types(types: *mut c_int, fields: &[Field]) {
    if types.is_null() {
        return;
    }

    for (index, &field) in fields.iter().enumerate() {
        // SAFETY: the table is not null, and the caller vouches for its length.
        unsafe { types.add(index).write(field as c_int) };
    }
}

/// As [`describe`], for a caller whose counts are `int`. One that is too large is an error.
///
/// # Safety
/// As [`describe`].
pub(super) unsafe fn describe_narrowly(
    handle: i64,
    code: c_int,
    next: impl FnMut() -> *mut c_int,
) -> c_int {
    // SAFETY: the caller's promise is passed on.
    let rows = unsafe { describe(handle, code, next) };

    c_int::try_from(rows).unwrap_or_else(|_| {
        handles::call(handle, |file: &mut File| {
            let error = Value::Integer(rows).misfit(Scalar::I32).within("the count");
            Err(error.within(file.keyword(code)?).in_file(file.path()))
        })
    })
}

/// Makes the keyword's first line the next to be read. Returns 1 on success.
#[inline(never)]
pub(super) fn go_to(handle: i64, code: c_int) -> c_int {
    handles::status(handle, |file: &mut File| {
        let keyword = file.keyword(code)?;
        file.require(keyword)?;

        file.reading()?.go_to(keyword, 0);
        Ok(())
    })
}

/// As [`go_to`], with that generation's results. libmesh5 returns what `fseek` does, which is 0 on
/// success and -1 on failure, and 0 for an absent keyword too.
pub(super) fn go_to_as(generation: Generation, handle: i64, code: c_int) -> c_int {
    if !generation.is_libmesh5() {
        return go_to(handle, code);
    }

    // One call does both, since an error handler between two could change what the handle means.
    let outcome = handles::call(handle, |file: &mut File| {
        let keyword = file.keyword(code)?;
        if file.header(keyword).is_some() {
            file.reading()?.go_to(keyword, 0);
        }
        Ok(Some(0))
    });
    outcome.unwrap_or(-1)
}

/// What `GmfSetKwd` is told of a solution. Programs pass it only for a keyword that has it.
pub(super) trait Solution {
    /// The number of fields, and the table of their types.
    fn fields(&mut self) -> (c_int, *const c_int);

    /// The degree, and the number of nodes.
    fn high_order(&mut self) -> (c_int, c_int);
}

impl Solution for Arguments {
    fn fields(&mut self) -> (c_int, *const c_int) {
        (self.int(), self.pointer::<c_int>().cast_const())
    }

    fn high_order(&mut self) -> (c_int, c_int) {
        (self.int(), self.int())
    }
}

/// Begins a keyword, and returns 1 on success.
///
/// # Safety
/// A solution's types are null, or readable for its number of fields.
pub(super) unsafe fn begin(
    handle: i64,
    code: c_int,
    rows: i64,
    solution: &mut impl Solution,
) -> c_int {
    handles::status(handle, |file: &mut File| {
        let keyword = file.keyword(code)?;
        // SAFETY: the caller's promise is passed on.
        unsafe { begin_in(file, keyword, rows, solution) }
    })
}

/// The type of a count that is among the variadic arguments.
#[derive(Clone, Copy)]
pub(super) enum CountType {
    Int,
    Long,
    Int64,
    /// `int` below file version 4, and else 64 bits.
    OfVersion,
}

impl CountType {
    pub(super) fn of(generation: Generation) -> Self {
        match generation {
            Generation::V6 => Self::Long,
            Generation::V7_0 | Generation::V7_12 => Self::Int64,
            _ if generation.is_libmesh5() => Self::Int,
            // 7.21 and 7.22 take 64 bits, and cannot be told from 7.24. Where each argument has
            // a slot of 64 bits, its lower half is right for both.
            _ => Self::OfVersion,
        }
    }

    #[allow(clippy::useless_conversion, reason = "`long` has 32 bits on some systems")]
    fn take(self, arguments: &mut Arguments, version: Version) -> i64 {
        match self {
            Self::Long => arguments.long().into(),
            Self::Int64 => arguments.int64(),
            Self::OfVersion if version == Version::V4 => arguments.int64(),
            Self::Int | Self::OfVersion => arguments.int().into(),
        }
    }
}

/// Begins a keyword whose count is the first of `arguments`, and absent if it has none. Returns
/// the number of its lines, or `None` on failure.
///
/// # Safety
/// As [`begin`].
pub(super) unsafe fn begin_listed(
    handle: i64,
    code: c_int,
    count_type: CountType,
    arguments: &mut Arguments,
) -> Option<i64> {
    handles::call(handle, |file: &mut File| {
        let keyword = file.keyword(code)?;
        let rows = if keyword.has_count() { count_type.take(arguments, file.version) } else { 1 };

        // SAFETY: the caller's promise is passed on.
        unsafe { begin_in(file, keyword, rows, arguments) }?;
        Ok(Some(rows))
    })
}

/// # Safety
/// As [`begin`].
pub(super) unsafe fn begin_in(
    file: &mut File,
    keyword: Keyword,
    rows: i64,
    solution: &mut impl Solution,
) -> Result<()> {
    let lines = file.writing()?;

    // SAFETY: the caller's promise is passed on.
    let header = unsafe { header_of(keyword, rows, solution) };
    let header = header.map_err(|error| lines.spoil(error.within(keyword)))?;

    lines.begin(|writer| writer.begin(header))
}

/// # Safety
/// As [`begin`].
unsafe fn header_of(keyword: Keyword, rows: i64, solution: &mut impl Solution) -> Result<Header> {
    let rows = if keyword.has_count() { natural(rows, "the count")? } else { 1 };
    let mut header = Header::new(keyword, rows);

    if keyword.is_solution() {
        let (count, types) = solution.fields();
        // SAFETY: the caller vouches for the types.
        header.fields = unsafe { fields_of(count, types) }?;
    }

    if keyword.is_high_order_solution() {
        let (degree, nodes) = solution.high_order();
        header.high_order = HighOrder {
            degree: natural(degree, "the degree")?,
            nodes: natural(nodes, "the number of nodes")?,
        };
    }
    Ok(header)
}

/// # Safety
/// `types` is null or readable for `count` values.
unsafe fn fields_of(count: c_int, types: *const c_int) -> Result<Vec<Field>> {
    let count = natural(count, "the number of fields")?;
    if count > MOST_FIELDS {
        return Err(Error::limit(format_args!(
            "{count} fields are over the limit of {MOST_FIELDS}"
        )));
    }

    // SAFETY: the caller vouches for the types.
    let codes = unsafe { pointers::slice(types, count, "the table of field types") }?;
    codes.iter().map(|&code| field_of(code)).collect()
}

fn field_of(code: c_int) -> Result<Field> {
    // libMeshb takes these for scalars. Programs pass GmfFloat for GmfSca, from when both were 1.
    if code > GmfMat {
        return Ok(Field::Scalar);
    }

    let unknown = || Error::usage(format_args!("field type {code} is not one of 1 to 4"));
    Field::from_code(code.into()).ok_or_else(unknown)
}
