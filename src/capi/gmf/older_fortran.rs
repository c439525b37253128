//! The Fortran calls before libMeshb 7.80, which have C's arguments, each by its address.
//!
//! The exports have the conventions of 7.50 to 7.69. Those of libmesh6 and of all other releases
//! agree with them, except in the block calls, for which a project needs the vendored file. That
//! comes here through `vendored`. The variadic exports come through `variadic.c`.

use std::ffi::{c_char, c_int};

use super::arguments::{Arguments, List, value_at};
use super::fortran::{self, Addresses, narrow_handle};
use super::generation::{Dialect, Generation};
use super::irregular_lines::{self, Form};
use super::lines::{self, Row};
use super::request::Request;
use super::window::{self, Call, Direction};
use super::{blocks, calls, keywords};
use crate::rows::Scalar;

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfopenmesh_(
    name: *const c_char,
    mode: *const c_int,
    version: *mut c_int,
    dimension: *mut c_int,
    length: c_int,
) -> i64 {
    let dialect = Dialect::of_our_header(Generation::V7_50);

    // SAFETY: Fortran passes each argument's address, and the name's length.
    unsafe { fortran::open(Ok(dialect), name, mode, version, dimension, length) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfclosemesh_(handle: *const i64) -> c_int {
    // SAFETY: Fortran passes the argument's address.
    calls::close(unsafe { narrow_handle(handle) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfgotokwd_(handle: *const i64, keyword: *const c_int) -> c_int {
    // SAFETY: Fortran passes each argument's address.
    unsafe { keywords::go_to(narrow_handle(handle), value_at(keyword)) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfstatkwd_(
    handle: *const i64,
    keyword: *const c_int,
    fields: *mut c_int,
    reals: *mut c_int,
    types: *mut c_int,
    degree: *mut c_int,
    nodes: *mut c_int,
) -> c_int {
    let places = [fields, reals, types, degree, nodes];

    // SAFETY: Fortran passes the address of each argument that the keyword calls for.
    unsafe { fortran::describe(narrow_handle(handle), value_at(keyword), places) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfsetkwd_(
    handle: *const i64,
    keyword: *const c_int,
    rows: *const c_int,
    fields: *const c_int,
    types: *const c_int,
    degree: *const c_int,
    nodes: *const c_int,
) -> c_int {
    // SAFETY: Fortran passes the address of each argument that the keyword calls for.
    unsafe {
        let addresses = Addresses::new(rows, fields, types, degree, nodes);
        addresses.begin(narrow_handle(handle), value_at(keyword)).is_some().into()
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmfsethonodesordering_(
    handle: *const i64,
    keyword: *const c_int,
    mine: *const c_int,
    in_file: *const c_int,
) -> c_int {
    // SAFETY: Fortran passes each argument's address.
    unsafe { calls::set_ordering(narrow_handle(handle), value_at(keyword), mine, in_file) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_fortran_listed_line(
    handle: *const i64,
    direction: Direction,
    keyword: *const c_int,
    list: List,
) -> c_int {
    // SAFETY: Fortran passes each argument's address.
    unsafe {
        let call = Call { handle: narrow_handle(handle), direction, code: value_at(keyword) };
        transfer_line(call, None, list)
    }
}

/// Reads or writes the next line. Its reals are of the type `real`, or else of the file's.
///
/// # Safety
/// The list has an address for each column, or one for all of a solution.
pub(super) unsafe fn transfer_line(call: Call, real: Option<Scalar>, list: List) -> c_int {
    let mut arguments = Arguments::of_fortran(list);

    let line = match window::take(call) {
        Some(line) => line,
        None => match Form::of(call) {
            None => return 0,
            Some(Form::Numbers) => lines::next(call),
            // SAFETY: the caller vouches for the addresses.
            Some(_) => return unsafe { irregular_lines::transfer(call, &mut arguments) },
        },
    };

    // SAFETY: nothing calls the handle while the row is in use, and the caller vouches for the
    // addresses.
    unsafe {
        let Some(mut row) = Row::of(call, line) else { return 0 };
        let outcome = row.transfer_by_address(&mut arguments, real);
        row.finish(outcome)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn meshport_fortran_listed_block(
    handle: *const i64,
    direction: Direction,
    keyword: *const c_int,
    list: List,
) -> c_int {
    let mut arguments = Arguments::of_fortran(list);

    // SAFETY: Fortran passes each argument's address, and groups that cover the range.
    unsafe {
        let whole =
            Request::whole(Generation::V7_50, narrow_handle(handle), direction, value_at(keyword));
        let request = Request { may_be_older: true, ..whole }.with_listed_head(&mut arguments);
        blocks::transfer_listed(request, &mut arguments)
    }
}
