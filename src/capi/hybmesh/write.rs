//! Making objects.

use std::ffi::{c_char, c_int, c_void};

use super::constants::{HybBoundaryTypes, HybCellVertices, HybCoordinates, HybFaceVertices};
use super::{Hyb, Writer, coded, table};
use crate::capi::buffer::Buffer;
use crate::capi::family::Format;
use crate::capi::pointers::{self, natural};
use crate::error::{Error, Result};
use crate::hybmesh::{Array, Kind, Lists, Object, Storage, Support, Table, Values};
use crate::memory;
use crate::rows::Number;

fn current(writer: &mut Writer) -> Result<&mut Object> {
    writer.object.as_mut().ok_or_else(|| Error::usage("HybAddObject must come first"))
}

/// The rows that a call passes.
struct Rows<'a> {
    count: i64,
    width: c_int,
    offsets: Result<Option<&'a [i64]>>,
    buffer: Buffer,
}

impl Rows<'_> {
    /// # Safety
    /// `offsets` is null or has `count + 1` values.
    unsafe fn new(count: i64, width: c_int, offsets: *const i64, buffer: Buffer) -> Self {
        // SAFETY: the caller's promise is passed on.
        let offsets = unsafe { pointers::optional(offsets, count.saturating_add(1)) };
        Self { count, width, offsets, buffer }
    }

    /// The offsets, and the values.
    fn parts<T: Number>(&self) -> Result<(Vec<usize>, Vec<T>)> {
        let width = natural(self.width, "the width")?;
        if width > 0 {
            let values = self.buffer.to_vec(self.count, width)?;
            return Ok((memory::collect((0..=values.len()).step_by(width))?, values));
        }
        let offsets =
            self.offsets.clone()?.ok_or_else(|| pointers::null("the array of offsets"))?;
        let values = self.buffer.to_vec(offsets.last().copied().unwrap_or(-1), 1)?;
        Ok((memory::collect(offsets.iter().map(|&offset| offset as usize))?, values))
    }

    fn lists(&self) -> Result<Lists> {
        self.parts().and_then(|(offsets, values)| Lists::new(offsets, values))
    }

    fn array(&self, storage: Storage) -> Result<Array> {
        let (offsets, values) = match storage {
            Storage::Char | Storage::Int => {
                self.parts().map(|(at, all)| (at, Values::Integers(all)))?
            }
            Storage::Float | Storage::Double => {
                self.parts().map(|(at, all)| (at, Values::Doubles(all)))?
            }
        };
        let array = if self.width > 0 {
            Array::new(values, self.width as usize)
        } else {
            Array::jagged(values, offsets)
        };
        array?.stored_as(storage)
    }
}

/// Starts an object, in the last flow if one has been added. The calls below concern it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn HybAddObject(handle: i64, kind: c_int, name: *const c_char) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::text(name, "the name") };
    Hyb::write(handle, |writer| {
        writer.end_object()?;
        writer.object = Some(Object::new(coded(Kind::ALL, kind, "a kind of object")?, &name?));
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
    // SAFETY: the caller vouches for both arrays.
    let rows = unsafe { Rows::new(count, width, offsets, Buffer::new(r#type, values, capacity)) };
    Hyb::write(handle, |writer| {
        let object = current(writer)?;
        let (kind, coordinates) = (object.kind(), || object.table(Table::Coordinates)?.to_vec());
        *object = match (array, kind) {
            (HybCoordinates, _) => {
                return object.set_table(Table::Coordinates, rows.array(Storage::Double)?);
            }
            (HybBoundaryTypes, _) => return object.set_boundary_types(rows.parts()?.1),
            (HybCellVertices | HybFaceVertices, _) if object.fields().next().is_some() => {
                return Err(Error::usage("fields and boundary types must come after the cells"));
            }
            (HybCellVertices, Kind::Grid2 | Kind::Grid3) => {
                Object::grid(object.name(), kind.dimension(), coordinates()?, &rows.lists()?)?
            }
            (HybFaceVertices, Kind::Surface) => {
                Object::surface(object.name(), coordinates()?, &rows.lists()?)?
            }
            _ => return object.set_table(table(array)?, rows.array(Storage::Int)?),
        };
        Ok(())
    })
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
    // SAFETY: the caller vouches for both arrays.
    let rows = unsafe { Rows::new(count, width, offsets, Buffer::new(r#type, values, capacity)) };
    Hyb::write(handle, |writer| {
        let object = current(writer)?;
        let mut types = object.boundary_types()?;
        for (row, side) in object.find_sides(&rows.lists()?)?.into_iter().enumerate() {
            let stray = || {
                object.about(Error::usage(format_args!("no side has the vertices of row {row}")))
            };
            types[side.ok_or_else(stray)?] = boundary_type;
        }
        object.set_boundary_types(types)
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
    // SAFETY: the caller vouches for both arrays.
    let rows = unsafe { Rows::new(count, width, offsets, Buffer::new(r#type, values, capacity)) };
    Hyb::write(handle, |writer| {
        let array = rows.array(coded(Storage::ALL, storage, "a type in the file")?)?;
        current(writer)?.set_field(coded(Support::ALL, support, "a support")?, &name?, array)
    })
}
