//! Giving a mesh references and fields, and writing it.

use std::ffi::{c_char, c_int, c_void};

use super::codes;
use super::handle::{Held, shared};
use crate::Loss;
use crate::capi::buffer::Buffer;
use crate::capi::family::Format;
use crate::capi::{errors, library, pointers};

/// Replaces the references of all vertices, or of all cells of a kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMeshSetReferences(
    handle: i64,
    kind: c_int,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes an array of that type and capacity.
    let given = unsafe { Buffer::new(r#type, values, capacity) };

    Held::read(handle, |held| {
        let rows = codes::rows(kind)?;
        held.set_references(rows, given.to_vec(held.count(rows) as i64, 1)?);
        Ok(())
    })
}

/// Gives a field its values on all vertices, or on all cells of a kind. `field` is `GmfSca`,
/// `GmfVec`, `GmfSymMat` or `GmfMat`. Calls with one name for several kinds of cells make one field.
/// A kind that has a field can get no more cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMeshSetField(
    handle: i64,
    kind: c_int,
    name: *const c_char,
    field: c_int,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes a terminated string, and an array of that type and capacity.
    let (name, given) =
        unsafe { (pointers::text(name, "the name"), Buffer::new(r#type, values, capacity)) };

    Held::read(handle, |held| {
        let rows = codes::rows(kind)?;
        let field = codes::field_kind(field)?;

        let width = field.width(held.mesh().dimension);
        held.set_field(&name?, field, rows, given.to_vec(held.count(rows) as i64, width)?)
    })
}

/// Writes a mesh in the format of the name's extension. The options are those of
/// `MeshportSetOption`. The error handler is warned of what is left out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMeshWrite(handle: i64, path: *const c_char) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    errors::guard(|| {
        let mesh = shared(handle)?;
        let path = path?;
        let losses = mesh.write_shared(&path, &library::options(&path)?)?;

        Loss::as_warnings(&losses, &path).iter().for_each(errors::warn);
        Ok(1)
    })
}
