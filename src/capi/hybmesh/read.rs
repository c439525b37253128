//! The calls that read objects and their arrays.
//!
//! Tables, user fields and derived arrays all have a code, by which the handle's `Reader` finds
//! them. So one call gives the size of any, and one copies its rows into the caller's `Buffer`.

use std::ffi::{c_char, c_int, c_void};

use super::codes;
use super::handle::Hyb;
use crate::capi::buffer::{Buffer, range};
use crate::capi::family::Format;
use crate::capi::pointers::{self, give};
use crate::memory;

/// How many objects the file has: those outside flows, and then those of each flow.
#[unsafe(no_mangle)]
pub extern "C" fn HybCountObjects(handle: i64) -> c_int {
    Hyb::ask(handle, |reader| Ok(reader.objects.len() as c_int))
}

/// Gives the index of the first object with this name and kind. The kind 0 is any.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybFindObject(
    handle: i64,
    name: *const c_char,
    kind: c_int,
    object: *mut c_int,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };

    Hyb::read(handle, |reader| {
        let index = reader.find_object(&name?, kind)?;

        // SAFETY: the place is null or writable.
        unsafe { give(object, index as c_int) };
        Ok(())
    })
}

/// Gives an object's kind, its flow or -1, and its number of user fields. Returns its name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybStatObject(
    handle: i64,
    object: c_int,
    kind: *mut c_int,
    flow: *mut c_int,
    field_count: *mut c_int,
) -> *const c_char {
    Hyb::text(handle, |reader| {
        let fields = reader.field_count(object)?;
        let found = reader.object(object)?;
        let owner = reader.flow_of(object as usize);

        // SAFETY: each place is null or writable.
        unsafe {
            give(kind, found.kind() as c_int);
            give(flow, owner.map_or(-1, |owner| owner as c_int));
            give(field_count, fields as c_int);
        }
        Ok(found.name().to_owned())
    })
}

/// How many of `HybVertices`, `HybEdges`, `HybFaces` or `HybCells` an object has.
#[unsafe(no_mangle)]
pub extern "C" fn HybCount(handle: i64, object: c_int, support: c_int) -> i64 {
    Hyb::ask(handle, |reader| {
        let object = reader.object(object)?;
        let support = codes::support(support)?;
        Ok(object.count(support) as i64)
    })
}

/// The array of the user field with this support and name; 0 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybFindField(
    handle: i64,
    object: c_int,
    support: c_int,
    name: *const c_char,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };

    Hyb::ask(handle, |reader| reader.find_field(object, support, &name?))
}

/// Gives what a user field's rows belong to, and returns its name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybStatField(
    handle: i64,
    object: c_int,
    array: c_int,
    support: *mut c_int,
) -> *const c_char {
    Hyb::text(handle, |reader| {
        let field = reader.field(object, array)?;

        // SAFETY: the place is null or writable.
        unsafe { give(support, field.support as c_int) };
        Ok(field.name.clone())
    })
}

/// Gives an array's number of rows, their width or 0 if each has its own, the number of all its
/// values, and its type in the file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybStatArray(
    handle: i64,
    object: c_int,
    array: c_int,
    row_count: *mut i64,
    width: *mut c_int,
    value_count: *mut i64,
    storage: *mut c_int,
) -> c_int {
    Hyb::read(handle, |reader| {
        let array = reader.array(object, array)?;

        // SAFETY: each place is null or writable.
        unsafe {
            give(row_count, array.rows() as i64);
            give(width, array.width().unwrap_or(0) as c_int);
            give(value_count, array.offset(array.rows()) as i64);
            give(storage, array.storage() as c_int);
        }
        Ok(())
    })
}

/// Reads `count` rows of an array, end to end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybGetArray(
    handle: i64,
    object: c_int,
    array: c_int,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Hyb::read(handle, |reader| {
        let array = reader.array(object, array)?;
        let rows = range(first, count, array.rows())?;

        // Rows may differ in length, so they are handed over as one column of values.
        let start = array.offset(rows.start);
        let end = array.offset(rows.end);
        let target = buffer.target((end - start) as i64, 1)?;
        array.read(start, target)
    })
}

/// Gives `count + 1` values: where each of those rows starts in what `HybGetArray` gives, and
/// where the last ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybGetOffsets(
    handle: i64,
    object: c_int,
    array: c_int,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Hyb::read(handle, |reader| {
        let array = reader.array(object, array)?;
        let rows = range(first, count, array.rows())?;

        let start = array.offset(rows.start);
        let offset_of = |row| (array.offset(row) - start) as i64;
        let offsets = memory::collect((rows.start..=rows.end).map(offset_of))?;
        buffer.fill(&offsets)
    })
}
