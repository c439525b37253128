//! Reading objects and their arrays.

use std::collections::btree_map::Entry;
use std::ffi::{c_char, c_int, c_void};

use super::constants::{
    HybBoundaryTypes, HybCellSideSigns, HybCellSides, HybCellVertices, HybFaceVertices,
    HybFirstField,
};
use super::{Hyb, Reader, coded, table};
use crate::capi::buffer::{Buffer, pick, range};
use crate::capi::family::Format;
use crate::capi::pointers::{self, give};
use crate::error::{Error, Result};
use crate::hybmesh::{Array, Lists, Object, Support, Values};
use crate::memory;

impl Reader {
    fn object(&self, object: c_int) -> Result<&Object> {
        pick(&self.objects, object, "objects")
    }

    fn array(&mut self, index: c_int, array: c_int) -> Result<&Array> {
        let object = pick(&self.objects, index, "objects")?;
        match (array, self.derived.entry((index, array))) {
            (HybFirstField.., _) => field(object, array).map(|(.., array)| array),
            (_, Entry::Occupied(known)) => Ok(known.into_mut()),
            (HybBoundaryTypes..=HybCellSideSigns, Entry::Vacant(place)) => {
                Ok(place.insert(derive(object, array)?))
            }
            _ => object.table(table(array)?),
        }
    }
}

fn field(object: &Object, array: c_int) -> Result<(Support, &str, &Array)> {
    let found = usize::try_from(array.saturating_sub(HybFirstField))
        .ok()
        .and_then(|index| object.fields().nth(index));
    found.ok_or_else(|| {
        object.about(Error::usage(format_args!("array {array} is not one of its fields")))
    })
}

fn derive(object: &Object, array: c_int) -> Result<Array> {
    let sides = |part: fn(i32) -> i32| {
        let sides = object.cell_sides()?;
        let lists = sides.iter().map(|cell| cell.iter().copied().map(part));
        Lists::try_collect(lists).map(Array::from)
    };
    match array {
        HybBoundaryTypes => Array::new(Values::Integers(object.boundary_types()?), 1),
        HybFaceVertices => object.face_vertices().map(Array::from),
        HybCellVertices => object.cell_vertices().map(Array::from),
        HybCellSides => sides(|side| side.max(!side)),
        _ => sides(|side| if side < 0 { -1 } else { 1 }),
    }
}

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
        let name = name?;
        let is_wanted =
            |object: &Object| object.name() == name && [0, object.kind() as c_int].contains(&kind);
        let found = reader.objects.iter().position(is_wanted);
        let found =
            found.ok_or_else(|| Error::absent(format_args!("no such object is named {name:?}")))?;
        // SAFETY: the place is null or writable.
        unsafe { give(object, found as c_int) };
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
        let (found, mut start) = (reader.object(object)?, reader.objects.len());
        let owner = reader.flows.iter().rposition(|flow| {
            start -= flow.objects.len();
            start <= object as usize
        });
        // SAFETY: each place is null or writable.
        unsafe {
            give(kind, found.kind() as c_int);
            give(flow, owner.map_or(-1, |owner| owner as c_int));
            give(field_count, found.fields().count() as c_int);
        }
        Ok(found.name().to_owned())
    })
}

/// How many of `HybVertices`, `HybEdges`, `HybFaces` or `HybCells` an object has.
#[unsafe(no_mangle)]
pub extern "C" fn HybCount(handle: i64, object: c_int, support: c_int) -> i64 {
    Hyb::ask(handle, |reader| {
        Ok(reader.object(object)?.count(coded(Support::ALL, support, "a support")?) as i64)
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
    Hyb::ask(handle, |reader| {
        let (object, name) = (reader.object(object)?, name?);
        let found =
            object.fields().position(|field| (field.0 as c_int, field.1) == (support, &name));
        let missing = || object.about(Error::absent(format_args!("it has no such field {name:?}")));
        Ok(HybFirstField + found.ok_or_else(missing)? as c_int)
    })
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
        let (owner, name, _) = field(reader.object(object)?, array)?;
        // SAFETY: the place is null or writable.
        unsafe { give(support, owner as c_int) };
        Ok(name.to_owned())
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
        let (start, end) = (array.offset(rows.start), array.offset(rows.end));
        array.read(start, buffer.target((end - start) as i64, 1)?)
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
        let offsets = (rows.start..=rows.end)
            .map(|row| (array.offset(row) - array.offset(rows.start)) as i64);
        buffer.fill(&memory::collect(offsets)?)
    })
}
