//! The interfaces before today's: libmesh5, libmesh6, and libMeshb's of 2016.
//!
//! Their headers rename each call that differs, so that all generations live in one library.

use std::ffi::{c_char, c_int};

use super::arguments::Arguments;
use super::blocks::{self, Callback, Request};
use super::calls::{GmfCloseMesh, GmfGotoKwd};
use super::file::{self, File};
use super::prototypes::GmfFloat;
use super::transmesh::{GmfCpyLin, Table};
use super::variadic::{meshport_begin, meshport_describe, meshport_open};
use super::window::Direction;
use crate::capi::{handles, pointers};
use crate::error::Error;
use crate::gmf::Keyword;
use crate::rows::{Group, Scalar};

/// The table had a column for the singular name, which is given the plural here.
#[unsafe(no_mangle)]
static GmfOlderKwdFmt: Table<4> = Table::of([0, 0, 1, 2]);

#[unsafe(no_mangle)]
extern "C" fn Gmf6CloseMesh(handle: c_int) -> c_int {
    GmfCloseMesh(handle.into())
}

#[unsafe(no_mangle)]
extern "C" fn Gmf6GotoKwd(handle: c_int, keyword: c_int) -> c_int {
    GmfGotoKwd(handle.into(), keyword)
}

/// Returns 0 on success, and also for an absent keyword, as libmesh5 does.
#[unsafe(no_mangle)]
extern "C" fn Gmf5GotoKwd(handle: c_int, keyword: c_int) -> c_int {
    let is_absent = |file: &mut File| Ok(file.header(file.keyword(keyword)?).is_none());
    match handles::call(handle.into(), is_absent) {
        true => 0,
        false => Gmf6GotoKwd(handle, keyword) - 1,
    }
}

#[unsafe(no_mangle)]
extern "C" fn Gmf6CpyLin(input: c_int, output: c_int, keyword: c_int) -> c_int {
    GmfCpyLin(input.into(), output.into(), keyword)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_older_open(
    generation: c_int,
    path: *const c_char,
    mode: c_int,
    arguments: Arguments,
) -> c_int {
    // SAFETY: the arguments are today's.
    let handle = unsafe { meshport_open(path, mode, arguments) };
    if generation == 5 && handle != 0 {
        // These programs know of no 64-bit integers, whatever the file's version.
        handles::call(handle, |file: &mut File| {
            file.types.integer = Scalar::I32;
            Ok(())
        });
    }
    handle as c_int
}

#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_older_describe(
    generation: c_int,
    handle: c_int,
    keyword: c_int,
    arguments: Arguments,
) -> i64 {
    // SAFETY: the arguments are today's.
    let rows = unsafe { meshport_describe(handle.into(), keyword, arguments) };
    if generation == 5 { file::narrow_count(handle.into(), keyword, rows).into() } else { rows }
}

/// The count is among the variadic arguments, if the keyword has one, and is the result.
#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_older_begin(
    generation: c_int,
    handle: i64,
    keyword: c_int,
    mut arguments: Arguments,
) -> i64 {
    #[allow(clippy::useless_conversion, reason = "`long` has 32 bits on some systems")]
    let rows = match Keyword::from_code(keyword).is_some_and(Keyword::has_count) {
        false => 1,
        true if generation == 6 => arguments.long().into(),
        true => arguments.int().into(),
    };
    // SAFETY: the remaining arguments are today's.
    rows * i64::from(unsafe { meshport_begin(handle, keyword, rows, arguments) })
}

/// A block is the whole keyword, and a group is a type from 1 to 4 and the first two rows.
#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_older_block(
    generation: c_int,
    handle: i64,
    direction: Direction,
    keyword: c_int,
    callback: Option<Callback>,
    mut arguments: Arguments,
) -> c_int {
    let callback = callback.map(|callback| (callback, arguments.pointer()));
    let mut group = |width| {
        let code = arguments.int();
        let unknown = |_| Error::usage(format_args!("{code} is not one of the types 1 to 4"));
        let scalar = pointers::scalar(code.wrapping_add(GmfFloat - 1)).map_err(unknown)?;
        let (first, second) = (arguments.pointer::<u8>(), arguments.pointer::<u8>());
        if second.is_null() {
            return Err(pointers::null("the address of a second row"));
        }
        Ok(Group {
            first,
            stride: second.addr().wrapping_sub(first.addr()) as isize,
            scalar,
            width,
        })
    };
    // SAFETY: the caller passes groups that cover the keyword.
    unsafe {
        blocks::transfer(
            Request { callback, ..Request::whole(handle, direction, keyword) },
            |lines| {
                let is_one_group = generation == 6 && lines.keyword.is_solution();
                lines.cover(|| group(if is_one_group { lines.layout.width() } else { 1 }))
            },
        )
    }
}
