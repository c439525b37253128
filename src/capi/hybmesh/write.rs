//! The calls that make objects.
//!
//! Each changes the object that the handle's `Writer` is making, with arrays that `Rows` copies
//! from the caller. The arrays are checked against each other only when the object ends.

use std::ffi::{c_char, c_int, c_void};

use super::codes;
use super::constants::{HybBoundaryTypes, HybCellVertices, HybCoordinates, HybFaceVertices};
use super::handle::Hyb;
use super::rows::Rows;
use crate::capi::buffer::Buffer;
use crate::capi::family::Format;
use crate::capi::pointers;
use crate::error::{Error, Result};
use crate::hybmesh::{Kind, Object, Storage, Table};
use crate::memory;

/// Starts an object, in the last flow if one has been added. The calls below concern it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybAddObject(handle: i64, kind: c_int, name: *const c_char) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };

    Hyb::write(handle, |writer| {
        writer.end_object()?;

        let kind = codes::kind(kind)?;
        writer.object = Some(Object::new(kind, &name?));
        Ok(())
    })
}

/// Sets an array to `count` rows of `width` values. With the width 0, `count + 1` offsets say
/// where each row starts and the last ends.
///
/// After `HybCoordinates`, a grid's `HybCellVertices` or a surface's `HybFaceVertices` make all
/// the other arrays. Cells may have either orientation. Fields and boundary types come last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybSetArray(
    handle: i64,
    array: c_int,
    count: i64,
    width: c_int,
    offsets: *const i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };
    // SAFETY: the caller passes null or `count + 1` offsets.
    let rows = unsafe { Rows::new(count, width, offsets, buffer) };

    Hyb::write(handle, |writer| {
        let object = writer.current_object()?;

        match array {
            HybCoordinates => object.set_table(Table::Coordinates, rows.array(Storage::Double)?),
            HybBoundaryTypes => object.set_boundary_types(rows.values()?),
            HybCellVertices | HybFaceVertices => rebuild(object, array, &rows),
            _ => object.set_table(codes::table(array)?, rows.array(Storage::Int)?),
        }
    })
}

/// Replaces an object by one made from its coordinates and the vertices of its cells or faces.
fn rebuild(object: &mut Object, array: c_int, rows: &Rows<'_>) -> Result<()> {
    // The new object would not have them.
    if object.fields().next().is_some() {
        return Err(Error::usage("fields and boundary types must come after the cells"));
    }

    let kind = object.kind();
    let defining_array = match kind {
        Kind::Grid2 | Kind::Grid3 => Some(HybCellVertices),
        Kind::Surface => Some(HybFaceVertices),
        Kind::Contour => None,
    };
    if defining_array != Some(array) {
        return Err(codes::unknown(array, "an array that this call takes"));
    }

    let coordinates = object.table(Table::Coordinates)?.to_vec()?;
    let lists = rows.lists()?;
    *object = if kind == Kind::Surface {
        Object::surface(object.name(), coordinates, &lists)?
    } else {
        Object::grid(object.name(), kind.dimension(), coordinates, &lists)?
    };
    Ok(())
}

/// Gives a boundary type to `count` sides, each named by its vertices in any order. The rows are
/// as in `HybSetArray`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybSetBoundary(
    handle: i64,
    boundary_type: c_int,
    count: i64,
    width: c_int,
    offsets: *const i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };
    // SAFETY: the caller passes null or `count + 1` offsets.
    let rows = unsafe { Rows::new(count, width, offsets, buffer) };

    Hyb::write(handle, |writer| {
        let object = writer.current_object()?;
        let found = object.find_sides(&rows.lists()?)?;

        if let Some(row) = found.iter().position(Option::is_none) {
            let message = format!("no side has the vertices of row {row}");
            return Err(object.about(Error::usage(message)));
        }

        let sides = memory::collect(found.into_iter().flatten())?;
        object.mark_sides(&sides, boundary_type)
    })
}

/// Sets a user field, to be stored as `HybChar`, `HybInt`, `HybFloat` or `HybDouble`. The rows
/// are as in `HybSetArray`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybSetField(
    handle: i64,
    support: c_int,
    name: *const c_char,
    storage: c_int,
    count: i64,
    width: c_int,
    offsets: *const i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };
    // SAFETY: the caller vouches for the array.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };
    // SAFETY: the caller passes null or `count + 1` offsets.
    let rows = unsafe { Rows::new(count, width, offsets, buffer) };

    Hyb::write(handle, |writer| {
        let storage = codes::storage(storage)?;
        let array = rows.array(storage)?;

        let object = writer.current_object()?;
        let support = codes::support(support)?;
        object.set_field(support, &name?, array)
    })
}
