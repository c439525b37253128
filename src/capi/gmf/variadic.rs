//! The variadic calls. Each export jumps to a function of `variadic.c`, which unpacks what it can
//! and comes back here.
//!
//! The jump is needed because a Rust shared library exports only what Rust defines.

use std::ffi::{c_char, c_int, c_void};

use super::arguments::Arguments;
use super::blocks::{self, Callback, Map, Request};
use super::constants::GmfRead;
use super::file::{self, File};
use super::lines::{self, Arrays};
use super::window::{self, Direction, Line};
use crate::capi::{handles, pointers};

#[cfg(any(target_arch = "x86_64", target_arch = "x86"))]
macro_rules! jump {
    ($target:ident) => { std::arch::naked_asm!("jmp {}", sym $target) };
}

#[cfg(target_arch = "aarch64")]
macro_rules! jump {
    ($target:ident) => { std::arch::naked_asm!("b {}", sym $target) };
}

macro_rules! exports {
    ($($name:ident => $target:ident,)*) => {$(
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name() {
            unsafe extern "C" {
                fn $target();
            }
            jump!($target)
        }
    )*};
}

exports! {
    GmfOpenMesh => meshport_shim_open,
    GmfStatKwd => meshport_shim_describe,
    GmfSetKwd => meshport_shim_begin,
    GmfGetLin => meshport_shim_get_line,
    GmfSetLin => meshport_shim_set_line,
    GmfGetBlock => meshport_shim_get_block,
    GmfSetBlock => meshport_shim_set_block,
    Gmf2016SetKwd => meshport_shim_2016_begin,
    Gmf2016GetBlock => meshport_shim_2016_get_block,
    Gmf2016SetBlock => meshport_shim_2016_set_block,
    Gmf6OpenMesh => meshport_shim_6_open,
    Gmf6StatKwd => meshport_shim_6_describe,
    Gmf6SetKwd => meshport_shim_6_begin,
    Gmf6GetLin => meshport_shim_6_get_line,
    Gmf6SetLin => meshport_shim_6_set_line,
    Gmf6GetBlock => meshport_shim_6_get_block,
    Gmf6SetBlock => meshport_shim_6_set_block,
    Gmf5OpenMesh => meshport_shim_5_open,
    Gmf5StatKwd => meshport_shim_5_describe,
    Gmf5SetKwd => meshport_shim_5_begin,
}

// The shim declares what follows as hidden, which keeps it out of the library's exports.

#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn meshport_open(
    path: *const c_char,
    mode: c_int,
    mut arguments: Arguments,
) -> i64 {
    // SAFETY: the caller passes a string, and then two places in `GmfRead`.
    unsafe {
        let path = pointers::path(path);
        match mode {
            GmfRead => file::open(path, mode, arguments.pointer(), arguments.pointer()),
            _ => file::open(path, mode, &mut arguments.int(), &mut arguments.int()),
        }
    }
}

#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn meshport_describe(
    handle: i64,
    keyword: c_int,
    mut arguments: Arguments,
) -> i64 {
    // SAFETY: the caller passes the places that the keyword calls for.
    handles::call(handle, |file: &mut File| unsafe {
        file.describe(keyword, || arguments.pointer())
    })
}

#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn meshport_begin(
    handle: i64,
    keyword: c_int,
    rows: i64,
    mut arguments: Arguments,
) -> c_int {
    let fields =
        |arguments: &mut Arguments| (arguments.int(), arguments.pointer::<c_int>().cast_const());
    let high_order = |arguments: &mut Arguments| (arguments.int(), arguments.int());
    // SAFETY: the caller passes as many types as fields.
    handles::status(handle, |file: &mut File| unsafe {
        file.begin(keyword, rows, &mut arguments, fields, high_order)
    })
}

/// The staged row for the shim to unpack, or null.
#[unsafe(no_mangle)]
extern "C" fn meshport_staged_line(handle: i64, direction: Direction, keyword: c_int) -> Line {
    window::take(handle, direction, keyword).unwrap_or_default()
}

/// A line call that found no staged row. Either this carries the call out and returns its
/// status, or it stages a row for the shim to unpack and sets `line`.
#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_other_line(
    handle: i64,
    direction: Direction,
    keyword: c_int,
    mut arguments: Arguments,
    line: &mut Line,
) -> c_int {
    if keyword < 0 {
        let arrays = Arrays::new(arguments.pointer(), arguments.pointer(), arguments.pointer());
        // SAFETY: the caller passes arrays with room for the line.
        return unsafe { arrays.transfer(handle, direction, keyword.wrapping_neg()) };
    }
    if !lines::has_string(keyword) {
        *line = lines::next(handle, direction, keyword);
        return 0;
    }
    match direction {
        // SAFETY: the caller passes a place for each column.
        Direction::Read => handles::status(handle, |file: &mut File| unsafe {
            lines::get_string(file, file.keyword(keyword)?, &mut arguments)
        }),
        // SAFETY: the caller passes a terminated string.
        Direction::Write => lines::set_string(handle, keyword, |keyword, integer, _| unsafe {
            lines::string_row(keyword, integer, &mut arguments)
        }),
    }
}

#[unsafe(no_mangle)]
extern "C" fn meshport_null_in_line(handle: i64, keyword: c_int) -> c_int {
    lines::fail(handle, keyword, pointers::null("an argument"))
}

#[unsafe(no_mangle)]
#[allow(clippy::too_many_arguments, reason = "they are libMeshb's")]
unsafe extern "C" fn meshport_block(
    handle: i64,
    direction: Direction,
    keyword: c_int,
    first: i64,
    last: i64,
    map_type: c_int,
    map: *const c_void,
    callback: Option<Callback>,
    mut arguments: Arguments,
) -> c_int {
    let callback = callback.map(|callback| (callback, arguments.pointer()));
    let request = Request {
        callback,
        map: Map::new(map_type, map),
        ..Request::new(handle, direction, keyword, first, last)
    };
    // SAFETY: the caller passes groups that cover the range.
    unsafe { blocks::transfer(request, |lines| lines.groups(&mut arguments)) }
}
