//! Opening, counting and beginning without variadic arguments, which Fortran cannot pass. These are
//! part of `meshport.h`.

use std::ffi::{c_char, c_int};

use super::constants::{GmfRead, GmfWrite};
use super::file::{self, File};
use super::generation::Dialect;
use super::{calls, keywords};
use crate::capi::handles;
use crate::capi::pointers::{self, give};
use crate::error::Error;

/// As `GmfOpenMesh` with `GmfRead`, for a file of any format.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportOpen(path: *const c_char, dimension: *mut c_int) -> i64 {
    let version = std::ptr::null_mut();

    // SAFETY: the caller passes a terminated string, and a place that is null or writable.
    unsafe { file::open(Ok(Dialect::TODAY), pointers::path(path), GmfRead, version, dimension) }
}

/// As `GmfOpenMesh` with `GmfWrite`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportCreate(
    path: *const c_char,
    version: c_int,
    dimension: c_int,
) -> i64 {
    let [mut version, mut dimension] = [version, dimension];

    // SAFETY: the caller passes a terminated string, and both numbers are ours.
    unsafe {
        file::open(Ok(Dialect::TODAY), pointers::path(path), GmfWrite, &mut version, &mut dimension)
    }
}

/// As `GmfCloseMesh`.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportClose(handle: i64) -> c_int {
    calls::close(handle)
}

/// How many lines a keyword has; 0 if it is absent.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportCountLines(handle: i64, keyword: c_int) -> i64 {
    // SAFETY: null places are not written.
    unsafe { keywords::describe(handle, keyword, std::ptr::null_mut) }
}

/// The fields of a solution that has one value for each vertex or element.
struct Fields(c_int, *const c_int);

impl keywords::Solution for Fields {
    fn fields(&mut self) -> (c_int, *const c_int) {
        (self.0, self.1)
    }

    fn high_order(&mut self) -> (c_int, c_int) {
        (0, 1)
    }
}

/// As `GmfSetKwd`. Only a solution uses its `field_count` fields.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportBeginLines(
    handle: i64,
    keyword: c_int,
    count: i64,
    field_count: c_int,
    fields: *const c_int,
) -> c_int {
    // SAFETY: the caller passes so many fields, or null.
    unsafe { keywords::begin(handle, keyword, count, &mut Fields(field_count, fields)) }
}

/// Gives where the field with a name is in a line of a solution: its first value, counted from 0,
/// and how many it has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportFindField(
    handle: i64,
    keyword: c_int,
    name: *const c_char,
    first: *mut c_int,
    width: *mut c_int,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };

    handles::status(handle, |file: &mut File| {
        let name = name?;
        let keyword = file.keyword(keyword)?;
        let fields = file.require(keyword)?.fields.clone();
        let reader = file.reader()?;

        let names = reader.field_names(keyword)?;
        let Some(place) = names.iter().position(|known| known.as_ref() == Some(&name)) else {
            let error = Error::absent(format_args!("{keyword} has no field {name:?}"));
            return Err(error.in_file(reader.path()));
        };

        let width_of = |field: &crate::gmf::Field| field.width(reader.dimension()) as c_int;
        // SAFETY: each place is null or writable.
        unsafe {
            give(first, fields[..place].iter().map(width_of).sum());
            give(width, width_of(&fields[place]));
        }
        Ok(())
    })
}
