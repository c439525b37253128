//! The calls of our headers for earlier interfaces: libmesh5, libmesh6, and libMeshb's of 2016.
//!
//! Those headers rename each call that differs, so that all generations live in one library. The
//! variadic ones come here from `variadic.c`, with the number of their generation.

use std::ffi::{c_char, c_int, c_void};

use super::arguments::{Arguments, List};
use super::generation::{Dialect, Generation};
use super::keywords::{self, CountType};
use super::request::Request;
use super::transmesh::{self, Table};
use super::window::Direction;
use super::{blocks, calls, variadic};

#[unsafe(no_mangle)]
static GmfOlderKwdFmt: Table<4> = Table::of(transmesh::OLDER_COLUMNS);

#[unsafe(no_mangle)]
extern "C" fn Gmf6CloseMesh(handle: c_int) -> c_int {
    calls::close(handle.into())
}

#[unsafe(no_mangle)]
extern "C" fn Gmf6GotoKwd(handle: c_int, keyword: c_int) -> c_int {
    keywords::go_to(handle.into(), keyword)
}

#[unsafe(no_mangle)]
extern "C" fn Gmf5GotoKwd(handle: c_int, keyword: c_int) -> c_int {
    keywords::go_to_as(Generation::V5_50, handle.into(), keyword)
}

#[unsafe(no_mangle)]
extern "C" fn Gmf6CpyLin(input: c_int, output: c_int, keyword: c_int) -> c_int {
    transmesh::copy_line(input.into(), output.into(), keyword)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_older_open(
    generation: Generation,
    path: *const c_char,
    mode: c_int,
    list: List,
) -> i64 {
    // SAFETY: the arguments are today's.
    unsafe { variadic::open(Ok(Dialect::of_our_header(generation)), path, mode, list) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_narrow_describe(handle: c_int, keyword: c_int, list: List) -> c_int {
    let mut arguments = Arguments::of_c(list);

    // SAFETY: the caller passes the places that the keyword calls for.
    unsafe { keywords::describe_narrowly(handle.into(), keyword, || arguments.pointer()) }
}

/// The count is among the variadic arguments, if the keyword has one, and is the result.
#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_older_begin(
    generation: Generation,
    handle: i64,
    keyword: c_int,
    list: List,
) -> i64 {
    // The manual of 2016 says `int`, whatever libMeshb then took.
    let count_type = if generation == Generation::V6 { CountType::Long } else { CountType::Int };

    // SAFETY: the caller passes as many types as fields.
    let rows =
        unsafe { keywords::begin_listed(handle, keyword, count_type, &mut Arguments::of_c(list)) };
    rows.unwrap_or(0)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_older_block(
    generation: Generation,
    handle: i64,
    direction: Direction,
    keyword: c_int,
    callback: *const c_void,
    list: List,
) -> c_int {
    let request = Request { callback, ..Request::whole(generation, handle, direction, keyword) };

    // SAFETY: the caller passes groups that cover the keyword.
    unsafe { blocks::transfer_listed(request, &mut Arguments::of_c(list)) }
}
