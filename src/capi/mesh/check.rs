//! The calls that give what `meshport check` reports. The first that needs it runs the check.

use std::ffi::{c_char, c_int, c_void};

use super::codes;
use super::handle::Held;
use crate::capi::buffer::Buffer;
use crate::capi::family::Format;
use crate::capi::pointers::{self, give, natural};
use crate::error::{Error, ErrorKind};
use crate::memory;

/// Returns 1 if the mesh has no fault, as `meshport check --strict` judges. Otherwise it fails with
/// `MeshportErrorDamaged`, and names each fault with its first few cells.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportMeshCheck(handle: i64) -> c_int {
    Held::read(handle, |held| {
        let faults = held.report()?.findings.iter().filter(|finding| finding.flaw.is_fault());
        let faults: Vec<String> = faults.map(ToString::to_string).collect();

        if faults.is_empty() {
            Ok(())
        } else {
            Err(Error::new(ErrorKind::Damaged, faults.join(". ")))
        }
    })
}

/// Fails unless each field in a file has a value for each of the mesh's vertices, or cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMeshCheckSolution(handle: i64, path: *const c_char) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    Held::read(handle, |held| held.mesh().check_solution(path?))
}

/// Gives how many cells, faces or vertices have a flaw. Returns that in words, or "" for none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMeshStatFlaw(
    handle: i64,
    flaw: c_int,
    count: *mut i64,
) -> *const c_char {
    Held::text(handle, |held| {
        let flaw = codes::flaw(flaw)?;
        let finding = held.report()?.finding(flaw);

        // SAFETY: the caller passes a writable place or null.
        unsafe { give(count, finding.map_or(0, |finding| finding.count as i64)) };
        Ok(finding.map(ToString::to_string).unwrap_or_default())
    })
}

/// Gives the rows of a kind that have a flaw, counted from `base`, and returns their number. The
/// array may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMeshGetFlawed(
    handle: i64,
    flaw: c_int,
    kind: c_int,
    base: c_int,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> i64 {
    // SAFETY: the caller passes a writable array of that type and capacity, or null.
    let mut numbers = unsafe { Buffer::new(r#type, values, capacity) };

    Held::ask(handle, |held| {
        let flaw = codes::flaw(flaw)?;
        let rows = codes::rows(kind)?;
        let Some(finding) = held.report()?.finding(flaw) else { return Ok(0) };

        let points = finding.points.iter().map(|&point| (None, point));
        let cells = finding.cells.iter().map(|cell| (Some(cell.cell_type), cell.index));
        let own = points.chain(cells).filter(|&(own, _)| own == rows);

        numbers.offer(&memory::collect(own.map(|(_, row)| row as i64 + i64::from(base)))?)
    })
}

/// Gives the least x, y and z of the vertices, and then the greatest.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMeshGetBox(
    handle: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes a writable array of that type and capacity.
    let mut corners = unsafe { Buffer::new(r#type, values, capacity) };

    Held::read(handle, |held| {
        let found = held.report()?.bounding_box;
        corners.fill(found.ok_or_else(|| Error::absent("it has no vertices"))?.as_flattened())
    })
}

/// Gives the number of cells of a dimension that are in a group, and their length, area or volume.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMeshStatGroup(
    handle: i64,
    dimension: c_int,
    reference: i64,
    cell_count: *mut i64,
    size: *mut f64,
) -> c_int {
    Held::read(handle, |held| {
        let wanted = (natural(dimension, "the dimension")?, reference);
        let mut groups = held.report()?.groups.iter();

        let group =
            groups.find(|group| (group.dimension, group.number) == wanted).ok_or_else(|| {
                Error::absent(format_args!(
                    "no cell of dimension {dimension} is in group {reference}"
                ))
            })?;

        // SAFETY: the caller passes writable places or null.
        unsafe {
            give(cell_count, group.cells as i64);
            give(size, group.size);
        }
        Ok(())
    })
}

/// Gives the least and the mean of Gmsh's minSICN over the cells of the highest dimension. The array,
/// unless it is NULL, gets 11 counts: the cells below 0, and those in each tenth from 0 to 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMeshGetQuality(
    handle: i64,
    least: *mut f64,
    mean: *mut f64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes a writable array of that type and capacity, or null.
    let mut histogram = unsafe { Buffer::new(r#type, values, capacity) };

    Held::read(handle, |held| {
        let quality = held.report()?.quality.as_ref();
        let quality = quality.ok_or_else(|| Error::absent("none of its cells has a quality"))?;
        histogram.offer(&quality.histogram.map(|count| count as i64))?;

        // SAFETY: the caller passes writable places or null.
        unsafe {
            give(least, quality.least);
            give(mean, quality.mean);
        }
        Ok(())
    })
}
