//! Jobs that go through the C calls. Their arrays are on the stack, where the allocator does not
//! see them.

use std::array::from_fn;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::{null, null_mut};

use meshport::gmf::Keyword;

use crate::jobs::{Failure, Outcome, ROWS};

const LIMIT: c_int = 8;
const DOUBLE: c_int = 9;
const INT64: c_int = 11;
const COUNT: i64 = ROWS as i64;

type Text = *const c_char;
type Values = *const c_void;

#[rustfmt::skip]
unsafe extern "C" {
    safe fn MeshportLastError() -> Text;
    safe fn MeshportLastErrorKind() -> c_int;

    fn GmfOpenMesh(path: Text, mode: c_int, ...) -> i64;
    fn GmfSetKwd(file: i64, keyword: c_int, lines: i64, ...) -> c_int;
    fn GmfSetLin(file: i64, keyword: c_int, ...) -> c_int;
    safe fn GmfCloseMesh(file: i64) -> c_int;

    fn MshOpen(path: Text) -> i64;
    fn MshCreate(path: Text, version: c_int, is_binary: c_int) -> i64;
    fn MshAddNodeBlock(file: i64, dimension: c_int, entity: c_int, parameters: c_int, count: i64,
        tags: *const i64, code: c_int, values: Values, capacity: i64) -> c_int;
    fn MshAddElementBlock(file: i64, entity: c_int, kind: c_int, count: i64, tags: *const i64,
        code: c_int, values: Values, capacity: i64) -> c_int;
    fn MshAddField(file: i64, name: Text, field_kind: c_int, kind: c_int, step: c_int, time: f64,
        components: c_int, code: c_int, values: Values, capacity: i64) -> c_int;
    fn MshAddOtherSection(file: i64, name: Text, bytes: Values, size: i64) -> c_int;
    safe fn MshAddGhostElement(file: i64, tag: i64, owner: c_int) -> c_int;
    fn MshGetPartition(file: i64, kind: c_int, partition: c_int, count: *mut i64, code: c_int,
        values: *mut c_void, capacity: i64) -> c_int;
    safe fn MshClose(file: i64) -> c_int;

    fn HybOpen(path: Text) -> i64;
    fn HybCreate(path: Text, is_binary: c_int) -> i64;
    fn HybAddObject(file: i64, kind: c_int, name: Text) -> c_int;
    fn HybSetArray(file: i64, array: c_int, count: i64, width: c_int, offsets: *const i64,
        code: c_int, values: Values, capacity: i64) -> c_int;
    fn HybGetOffsets(file: i64, object: c_int, array: c_int, first: i64, count: i64, code: c_int,
        values: *mut c_void, capacity: i64) -> c_int;
    safe fn HybClose(file: i64) -> c_int;

    fn IgaCreate(path: Text) -> i64;
    fn IgaAddSurface(file: i64, kind: Text, count: i64, code: c_int, values: Values,
        capacity: i64) -> c_int;
    fn IgaAddPiece(file: i64, point: i64, s_order: c_int, t_order: c_int, is_explicit: c_int,
        code: c_int, values: Values, capacity: i64) -> c_int;
    fn IgaEndElement(file: i64, edge_counts: *const c_int, neighbours: *const i64,
        intervals: *const f64, capacity: i64) -> c_int;
    fn IgaAddTsm(file: i64, is_compressed: c_int, bytes: Values, size: i64) -> c_int;
    safe fn IgaClose(file: i64) -> c_int;
}

/// The last error, if a call has returned 0.
fn check(status: impl Into<i64>) -> Outcome {
    if status.into() != 0 {
        return Ok(());
    }
    // SAFETY: the message is a terminated string that lives until the next call.
    let message = unsafe { CStr::from_ptr(MeshportLastError()) }.to_string_lossy().into_owned();
    Err(Failure { is_limit: MeshportLastErrorKind() == LIMIT, message })
}

/// Makes calls on a file that has just been opened, and closes it whether they fail or not.
fn closing(file: i64, close: extern "C" fn(i64) -> c_int, calls: impl Fn() -> Outcome) -> Outcome {
    check(file)?;
    let called = calls();
    let closed = check(close(file));
    called.and(closed)
}

fn name(path: &Path) -> CString {
    CString::new(path.as_os_str().as_bytes()).unwrap()
}

/// Points that go up and down along the x axis, of which any three in a row make a triangle.
fn zigzag() -> [[f64; 2]; ROWS] {
    from_fn(|vertex| [vertex as f64, (vertex % 2) as f64])
}

pub fn write_as_gmf(path: &Path) -> Outcome {
    const WRITE: c_int = 2;
    let vertices = Keyword::Vertices as c_int;

    // SAFETY: the arguments are those of a file of version 3 in two dimensions.
    unsafe {
        let file = GmfOpenMesh(name(path).as_ptr(), WRITE, 3, 2);
        closing(file, GmfCloseMesh, || {
            check(GmfSetKwd(file, vertices, COUNT))?;
            zigzag().iter().try_for_each(|&[x, y]| check(GmfSetLin(file, vertices, x, y, 0)))
        })
    }
}

pub fn write_msh(path: &Path) -> Outcome {
    const POINT: c_int = 15;
    const NODE_DATA: c_int = 1;
    let all_tags: [i64; ROWS] = from_fn(|row| 3 * (COUNT - row as i64));
    let all_values = [0.0; 3 * ROWS];
    let tags = all_tags.as_ptr();
    let values = all_values.as_ptr().cast();

    // SAFETY: the names are terminated, and each array holds as many values as its call says.
    unsafe {
        let file = MshCreate(name(path).as_ptr(), 41, 1);
        closing(file, MshClose, || {
            check(MshAddNodeBlock(file, 0, 1, 0, COUNT, tags, DOUBLE, values, 3 * COUNT))?;
            check(MshAddElementBlock(file, 1, POINT, COUNT, tags, INT64, tags.cast(), COUNT))?;
            check(MshAddField(
                file,
                c"heat".as_ptr(),
                NODE_DATA,
                0,
                0,
                0.0,
                1,
                DOUBLE,
                values,
                COUNT,
            ))?;
            check(MshAddOtherSection(file, c"Zeros".as_ptr(), values, 8 * COUNT))?;
            all_tags.iter().try_for_each(|&tag| check(MshAddGhostElement(file, tag, 1)))
        })
    }
}

pub fn read_partition(path: &Path) -> Outcome {
    const LINE: c_int = 1;

    // SAFETY: the name is terminated, and the call takes null for what it is not to give.
    unsafe {
        let file = MshOpen(name(path).as_ptr());
        closing(file, MshClose, || {
            check(MshGetPartition(file, LINE, 1, null_mut(), INT64, null_mut(), 0))?;
            check(MshGetPartition(file, LINE, 2, null_mut(), INT64, null_mut(), 0))
        })
    }
}

pub fn write_hybmesh(path: &Path) -> Outcome {
    const GRID_2D: c_int = 1;
    const COORDINATES: c_int = 1;
    const CELL_VERTICES: c_int = 7;
    let all_points = zigzag();
    let all_cells: [[i64; 3]; ROWS] = from_fn(|cell| from_fn(|corner| (cell + corner) as i64));
    let points = all_points.as_ptr().cast();
    let cells = all_cells.as_ptr().cast();

    // SAFETY: the names are terminated, and each array holds as many values as its call says.
    unsafe {
        let file = HybCreate(name(path).as_ptr(), 1);
        closing(file, HybClose, || {
            check(HybAddObject(file, GRID_2D, c"strip".as_ptr()))?;
            check(HybSetArray(file, COORDINATES, COUNT, 2, null(), DOUBLE, points, 2 * COUNT))?;
            check(HybSetArray(file, CELL_VERTICES, COUNT - 2, 3, null(), INT64, cells, 3 * COUNT))
        })
    }
}

pub fn read_hybmesh(path: &Path) -> Outcome {
    const CELL_SIDES: c_int = 8;
    let mut all_offsets = [0i64; ROWS + 1];
    let offsets = all_offsets.as_mut_ptr().cast();

    // SAFETY: the name is terminated, and the array holds as many values as the call says.
    unsafe {
        let file = HybOpen(name(path).as_ptr());
        closing(file, HybClose, || {
            check(HybGetOffsets(file, 0, CELL_SIDES, 0, COUNT, INT64, offsets, COUNT + 1))
        })
    }
}

pub fn write_iga(path: &Path) -> Outcome {
    let all_points = [1.0f64; 4 * ROWS];
    let points = all_points.as_ptr().cast();

    // SAFETY: the names are terminated, and each array holds as many values as its call says.
    unsafe {
        let file = IgaCreate(name(path).as_ptr());
        closing(file, IgaClose, || {
            check(IgaAddSurface(file, c"tspline-g0".as_ptr(), COUNT, DOUBLE, points, 4 * COUNT))?;
            for point in 0..COUNT / 2 {
                let coefficients = [point as f64, 1.0];
                check(IgaAddPiece(file, point, 1, 1, 0, DOUBLE, coefficients.as_ptr().cast(), 2))?;
                check(IgaEndElement(file, null(), null(), null(), 0))?;
            }
            check(IgaAddTsm(file, 0, points, 8 * COUNT))
        })
    }
}
