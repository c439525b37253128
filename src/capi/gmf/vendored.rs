//! The calls that `share/meshport/vendored/*.c` forwards to.
//!
//! That file defines libMeshb's usual names with the prototypes of the project's own header, so
//! it needs other names here. No header declares them: `vendored/calls.c` has the prototypes.
//! Copies of it live on in projects, so none of these can ever change.
//!
//! A `mode` is `GmfRead` or `GmfWrite`, and a `list` is the address of a `va_list`.

use std::ffi::{c_char, c_int, c_void};

use super::arguments::{Arguments, List};
use super::file::File;
use super::fortran::{self, Addresses};
use super::generation::{Dialect, Generation};
use super::keywords::{self, CountType};
use super::request::{Request, Span};
use super::window::{Call, Direction};
use super::{blocks, calls, older_fortran, transmesh, variadic};
use crate::capi::{errors, handles, pointers};
use crate::error::Error;
use crate::gmf::Keyword;
use crate::rows::Scalar;

/// Runs `body` for the generation of this number. An unknown one is reported, and gives zero.
fn with_generation<T: Default>(number: c_int, body: impl FnOnce(Generation) -> T) -> T {
    match Generation::from_number(number) {
        Ok(generation) => body(generation),
        Err(error) => errors::guard(|| Err(error)),
    }
}

/// What `GmfSetKwd` returns in a generation, for the lines that it has announced.
fn result_of_begin(generation: Generation, rows: Option<i64>) -> i64 {
    match rows {
        None => 0,
        Some(rows) if generation.returns_count() => rows,
        Some(_) => 1,
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn MeshportVendoredOpen(
    generation: c_int,
    most_types: c_int,
    path: *const c_char,
    mode: c_int,
    list: List,
) -> i64 {
    // SAFETY: the arguments are those of `GmfOpenMesh`.
    unsafe { variadic::open(Dialect::of_project(generation, most_types), path, mode, list) }
}

#[unsafe(no_mangle)]
extern "C" fn MeshportVendoredClose(handle: i64) -> c_int {
    calls::close(handle)
}

#[unsafe(no_mangle)]
extern "C" fn MeshportVendoredCloseUnfinished(handle: i64) -> c_int {
    calls::leave_unfinished(handle)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn MeshportVendoredDescribe(
    generation: c_int,
    handle: i64,
    keyword: c_int,
    list: List,
) -> i64 {
    let mut arguments = Arguments::of_c(list);
    let next = || arguments.pointer();

    // SAFETY: the caller passes the places that the keyword calls for.
    with_generation(generation, |generation| unsafe {
        if generation.is_libmesh5() {
            return keywords::describe_narrowly(handle, keyword, next).into();
        }
        keywords::describe(handle, keyword, next)
    })
}

#[unsafe(no_mangle)]
extern "C" fn MeshportVendoredGoTo(generation: c_int, handle: i64, keyword: c_int) -> c_int {
    with_generation(generation, |generation| keywords::go_to_as(generation, handle, keyword))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn MeshportVendoredBegin(
    handle: i64,
    keyword: c_int,
    rows: i64,
    list: List,
) -> c_int {
    // SAFETY: the caller passes as many types as fields.
    unsafe { keywords::begin(handle, keyword, rows, &mut Arguments::of_c(list)) }
}

/// As the one before, where the count is the first of the list, and only if the keyword has one.
#[unsafe(no_mangle)]
unsafe extern "C" fn MeshportVendoredBeginListed(
    generation: c_int,
    handle: i64,
    keyword: c_int,
    list: List,
) -> i64 {
    let mut arguments = Arguments::of_c(list);

    with_generation(generation, |generation| {
        let count_type = CountType::of(generation);
        // SAFETY: the caller passes as many types as fields.
        let rows = unsafe { keywords::begin_listed(handle, keyword, count_type, &mut arguments) };
        result_of_begin(generation, rows)
    })
}

/// A generation that has no range passes any numbers for it.
#[unsafe(no_mangle)]
#[allow(clippy::too_many_arguments, reason = "they are libMeshb's")]
unsafe extern "C" fn MeshportVendoredBlock(
    generation: c_int,
    mode: c_int,
    handle: i64,
    keyword: c_int,
    first: i64,
    last: i64,
    map_type: c_int,
    map: *const c_void,
    callback: *const c_void,
    list: List,
) -> c_int {
    let direction = Direction::of_mode(mode);

    with_generation(generation, |generation| {
        let whole = Request::whole(generation, handle, direction, keyword);
        let mut request = Request { map_type, map, callback, ..whole };
        if generation.has_range(direction) {
            request.span = Some(Span { first, last });
        }

        // SAFETY: the caller passes groups that cover the range.
        unsafe { blocks::transfer_listed(request, &mut Arguments::of_c(list)) }
    })
}

/// As the one before, where the list starts with all that the generation has after the keyword.
#[unsafe(no_mangle)]
unsafe extern "C" fn MeshportVendoredBlockListed(
    generation: c_int,
    mode: c_int,
    handle: i64,
    keyword: c_int,
    list: List,
) -> c_int {
    // SAFETY: the caller passes the arguments of that generation.
    unsafe { listed_block(generation, mode, handle, keyword, Arguments::of_c(list)) }
}

/// # Safety
/// The arguments are those that the generation's block calls have after the keyword.
unsafe fn listed_block(
    generation: c_int,
    mode: c_int,
    handle: i64,
    keyword: c_int,
    mut arguments: Arguments,
) -> c_int {
    with_generation(generation, |generation| {
        let whole = Request::whole(generation, handle, Direction::of_mode(mode), keyword);
        let request = whole.with_listed_head(&mut arguments);

        // SAFETY: the caller's promise is passed on.
        unsafe { blocks::transfer_listed(request, &mut arguments) }
    })
}

#[unsafe(no_mangle)]
extern "C" fn MeshportVendoredCopyLine(input: i64, output: i64, keyword: c_int) -> c_int {
    transmesh::copy_line(input, output, keyword)
}

/// Fills the first rows of a `GmfKwdFmt` of four columns.
#[unsafe(no_mangle)]
unsafe extern "C" fn MeshportVendoredFillFormats(
    generation: c_int,
    table: *mut [*const c_char; 4],
    rows: c_int,
) {
    errors::guard(|| {
        let dialect = Dialect::of_project(generation, 0)?;
        let rows = pointers::natural(rows, "the number of rows")?;
        // SAFETY: the caller passes a table of that many rows.
        let table = unsafe { pointers::slice_mut(table, rows, "the table") }?;

        for (code, row) in (0..).zip(table) {
            let keyword = dialect.keyword(code).unwrap_or(Keyword::Reserved1);
            *row = transmesh::row_of(keyword, transmesh::OLDER_COLUMNS);
        }
        Ok(())
    });
}

#[unsafe(no_mangle)]
unsafe extern "C" fn MeshportVendoredSetOrdering(
    handle: i64,
    keyword: c_int,
    mine: *const c_int,
    in_file: *const c_int,
) -> c_int {
    // SAFETY: the caller passes the two tables.
    unsafe { calls::set_ordering(handle, keyword, mine, in_file) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn MeshportVendoredReadBytes(handle: i64, size: *mut c_int) -> *mut c_char {
    // SAFETY: the caller passes a place for the size.
    unsafe { calls::read_byte_flow(handle, size) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn MeshportVendoredWriteBytes(
    handle: i64,
    bytes: *const c_char,
    size: c_int,
) -> c_int {
    // SAFETY: the caller passes `size` bytes.
    unsafe { calls::write_byte_flow(handle, bytes, size) }
}

#[unsafe(no_mangle)]
extern "C" fn MeshportVendoredGetPrecision(handle: i64) -> c_int {
    calls::precision(handle)
}

#[unsafe(no_mangle)]
extern "C" fn MeshportVendoredSetPrecision(handle: i64, bits: c_int) {
    calls::set_precision(handle, bits);
}

#[unsafe(no_mangle)]
extern "C" fn MeshportVendoredBytesMoved(handle: i64) -> i64 {
    calls::bytes_moved(handle)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn MeshportVendoredFortranOpen(
    generation: c_int,
    most_types: c_int,
    name: *const c_char,
    mode: *const c_int,
    version: *mut c_int,
    dimension: *mut c_int,
    length: c_int,
) -> i64 {
    let dialect = Dialect::of_project(generation, most_types);

    // SAFETY: Fortran passes each argument's address, and the name's length.
    unsafe { fortran::open(dialect, name, mode, version, dimension, length) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn MeshportVendoredFortranDescribe(
    handle: i64,
    keyword: c_int,
    fields: *mut c_int,
    reals: *mut c_int,
    types: *mut c_int,
    degree: *mut c_int,
    nodes: *mut c_int,
) -> c_int {
    // SAFETY: Fortran passes the address of each argument that the keyword calls for.
    unsafe { fortran::describe(handle, keyword, [fields, reals, types, degree, nodes]) }
}

#[unsafe(no_mangle)]
#[allow(clippy::too_many_arguments, reason = "they are libMeshb's")]
unsafe extern "C" fn MeshportVendoredFortranBegin(
    generation: c_int,
    handle: i64,
    keyword: c_int,
    rows: *const c_int,
    fields: *const c_int,
    types: *const c_int,
    degree: *const c_int,
    nodes: *const c_int,
) -> c_int {
    with_generation(generation, |generation| {
        // SAFETY: Fortran passes the address of each argument that the keyword calls for.
        let addresses = unsafe { Addresses::new(rows, fields, types, degree, nodes) };
        result_of_begin(generation, addresses.begin(handle, keyword)) as c_int
    })
}

/// libmesh5 has a name for each dimension and size of reals. Each is 0 where the name has none.
#[unsafe(no_mangle)]
unsafe extern "C" fn MeshportVendoredFortranLine(
    mode: c_int,
    handle: i64,
    code: c_int,
    dimension: c_int,
    real_size: c_int,
    list: List,
) -> c_int {
    if dimension != 0 && check_dimension(handle, code, dimension) == 0 {
        return 0;
    }

    let call = Call { handle, direction: Direction::of_mode(mode), code };
    let real =
        [Scalar::F32, Scalar::F64].into_iter().find(|real| real.size() as c_int == real_size);

    // SAFETY: Fortran passes an address for each column, which are as many as the file has.
    unsafe { older_fortran::transfer_line(call, real, list) }
}

fn check_dimension(handle: i64, code: c_int, dimension: c_int) -> c_int {
    handles::status(handle, |file: &mut File| {
        if file.dimension == dimension as usize {
            return Ok(());
        }

        let error = Error::usage(format_args!(
            "the call is for dimension {dimension}, but the file has {}",
            file.dimension
        ));
        let keyword = file.keyword(code)?;
        Err(file.spoil(error.within(keyword)))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn MeshportVendoredFortranBlock(
    generation: c_int,
    mode: c_int,
    handle: i64,
    keyword: c_int,
    list: List,
) -> c_int {
    // SAFETY: Fortran passes the address of each argument of that generation.
    unsafe { listed_block(generation, mode, handle, keyword, Arguments::of_fortran(list)) }
}
