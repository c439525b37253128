//! Today's variadic calls. Each export jumps to a function of `variadic.c`, which unpacks what it
//! can and comes back here.
//!
//! The jump is needed because a Rust shared library exports only what Rust defines. So the list
//! below also has the variadic calls of `older`, `older_fortran` and `vendored`.

use std::ffi::{c_char, c_int, c_void};

use super::arguments::{Arguments, List};
use super::constants::GmfRead;
use super::generation::{Dialect, Generation};
use super::irregular_lines::{self, Form};
use super::lines::{self, Arrays};
use super::request::{Request, Span};
use super::window::{self, Call, Direction, Line};
use super::{blocks, file, keywords};
use crate::capi::pointers;
use crate::error::Result;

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

    Gmf2016OpenMesh => meshport_shim_2016_open,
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

    gmfgetlin_ => meshport_shim_fortran_get_line,
    gmfsetlin_ => meshport_shim_fortran_set_line,
    gmfgetblock_ => meshport_shim_fortran_get_block,
    gmfsetblock_ => meshport_shim_fortran_set_block,

    MeshportVendoredGetLine => meshport_shim_get_listed_line,
    MeshportVendoredSetLine => meshport_shim_set_listed_line,
}

/// Opens a file with the version and the dimension, or their places, that `list` holds.
///
/// # Safety
/// The path is null or terminated, and the list is that of `GmfOpenMesh`.
pub(super) unsafe fn open(
    dialect: Result<Dialect>,
    path: *const c_char,
    mode: c_int,
    list: List,
) -> i64 {
    let mut arguments = Arguments::of_c(list);

    // SAFETY: the caller passes a string, and then two places in `GmfRead`.
    unsafe {
        let path = pointers::path(path);
        if mode == GmfRead {
            return file::open(dialect, path, mode, arguments.pointer(), arguments.pointer());
        }
        file::open(dialect, path, mode, &mut arguments.int(), &mut arguments.int())
    }
}

// The shim declares what follows as hidden, which keeps it out of the library's exports.

#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_open(path: *const c_char, mode: c_int, list: List) -> i64 {
    // SAFETY: the arguments are those of `GmfOpenMesh`.
    unsafe { open(Ok(Dialect::TODAY), path, mode, list) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_describe(handle: i64, keyword: c_int, list: List) -> i64 {
    let mut arguments = Arguments::of_c(list);

    // SAFETY: the caller passes the places that the keyword calls for.
    unsafe { keywords::describe(handle, keyword, || arguments.pointer()) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_begin(handle: i64, keyword: c_int, rows: i64, list: List) -> c_int {
    // SAFETY: the caller passes as many types as fields.
    unsafe { keywords::begin(handle, keyword, rows, &mut Arguments::of_c(list)) }
}

/// The staged row for the shim to unpack, or null.
#[unsafe(no_mangle)]
extern "C" fn meshport_staged_line(handle: i64, direction: Direction, code: c_int) -> Line {
    window::take(Call { handle, direction, code }).unwrap_or_default()
}

/// A line call that found no staged row. Either this carries the call out and returns its
/// status, or it stages a row for the shim to unpack and sets `line`.
#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_other_line(
    handle: i64,
    direction: Direction,
    code: c_int,
    list: List,
    line: &mut Line,
) -> c_int {
    let mut arguments = Arguments::of_c(list);

    // A negative keyword selects Fortran's form.
    if code < 0 {
        let arrays = Arrays::new(arguments.pointer(), arguments.pointer(), arguments.pointer());
        // SAFETY: the caller passes arrays with room for the line.
        return unsafe { arrays.transfer(Call { handle, direction, code: code.wrapping_neg() }) };
    }

    let call = Call { handle, direction, code };
    match Form::of(call) {
        None => 0,
        Some(Form::Numbers) => {
            *line = lines::next(call);
            0
        }
        // SAFETY: the caller passes an argument for each column.
        Some(_) => unsafe { irregular_lines::transfer(call, &mut arguments) },
    }
}

#[unsafe(no_mangle)]
extern "C" fn meshport_null_in_line(handle: i64, direction: Direction, code: c_int) -> c_int {
    lines::fail(Call { handle, direction, code }, pointers::null("an argument"))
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
    callback: *const c_void,
    list: List,
) -> c_int {
    let request = Request {
        may_be_older: true,
        span: Some(Span { first, last }),
        map_type,
        map,
        callback,
        ..Request::whole(Generation::Today, handle, direction, keyword)
    };

    // SAFETY: the caller passes groups that cover the range.
    unsafe { blocks::transfer_listed(request, &mut Arguments::of_c(list)) }
}
