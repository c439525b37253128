//! `meshport_sth.h`

use std::ffi::{c_char, c_int, c_void};

use super::buffer::Buffer;
use super::family::{Format, first_fault};
use super::pointers::{self, give, natural};
use crate::Loss;
use crate::error::Result;
use crate::memory;
use crate::sth::{Header, Kind, Map, Part, Reader, Writer};

struct Sth;

impl Format for Sth {
    const NAME: &str = "STH";
    const DESCRIPTION: &str = "an STH file";
    type Reader = (Reader, Option<Map>);
    type Writer = Writer;

    fn finish(writer: Writer) -> Result<Vec<Loss>> {
        writer.finish().map(|()| Vec::new())
    }
}

/// Opens an STH or Star-Mesh file, and checks its header against its size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SthOpen(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };
    Sth::open(path, |path| Ok((Reader::open(path)?, None)))
}

/// Starts a file: Star-Mesh if its name ends in `.smsh`, else STH, whose dimension is 3 and whose
/// cells have 4 vertices. The page size is a power of two, or 0 for 4096.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SthCreate(
    path: *const c_char,
    vertex_count: i64,
    cell_count: i64,
    dimension: c_int,
    cell_size: c_int,
    page_size: i64,
) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };
    Sth::create(path, |path| {
        let mut header = Header::smsh(
            natural(vertex_count, "the number of vertices")?,
            natural(cell_count, "the number of cells")?,
            natural(dimension, "the dimension")?,
            natural(cell_size, "the size of a cell")?,
        );
        header.kind = Kind::for_name(path).unwrap_or(Kind::Sth);
        if page_size != 0 {
            header.page_size = natural(page_size, "the page size")?;
        }
        Writer::create(path, header)
    })
}

/// Closes a file. One being written takes its name now, if it has every row.
#[unsafe(no_mangle)]
pub extern "C" fn SthClose(handle: i64) -> c_int {
    Sth::close(handle)
}

/// Gives the header.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SthStat(
    handle: i64,
    vertex_count: *mut i64,
    cell_count: *mut i64,
    dimension: *mut c_int,
    cell_size: *mut c_int,
    page_size: *mut i64,
) -> c_int {
    Sth::read(handle, |(reader, _)| {
        let header = reader.header();
        // SAFETY: each place is null or writable.
        unsafe {
            give(vertex_count, header.vertices as i64);
            give(cell_count, header.cells as i64);
            give(dimension, header.dimension as c_int);
            give(cell_size, header.cell_size as c_int);
            give(page_size, header.page_size as i64);
        }
        Ok(())
    })
}

/// Reads the whole file. Fails if a coordinate is not finite or an index is out of range.
#[unsafe(no_mangle)]
pub extern "C" fn SthValidate(handle: i64) -> c_int {
    Sth::read(handle, |(reader, _)| first_fault(reader.check(&|_| {})))
}

fn get(handle: i64, part: Part, first: i64, count: i64, mut buffer: Buffer) -> c_int {
    Sth::read(handle, |(reader, _)| {
        let target = buffer.target(count, reader.header().width(part))?;
        reader.read(part, natural(first, "the first row")?, target)
    })
}

/// Reads the coordinates of `count` vertices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SthGetVertices(
    handle: i64,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    get(handle, Part::Vertices, first, count, unsafe { Buffer::new(r#type, values, capacity) })
}

/// Reads the vertex indices of `count` cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SthGetCells(
    handle: i64,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    get(handle, Part::Cells, first, count, unsafe { Buffer::new(r#type, values, capacity) })
}

fn get_listed(handle: i64, part: Part, rows: Result<&[i64]>, mut buffer: Buffer) -> c_int {
    Sth::read(handle, |(reader, _)| {
        let rows = rows?.iter().map(|&row| natural(row, "a row"));
        let rows: Vec<u64> = memory::collect_results(rows)?;
        let target = buffer.target(rows.len() as i64, reader.header().width(part))?;
        reader.read_listed(part, &rows, target)
    })
}

/// Reads the `count` vertices that `rows` names, in that order. Nearby reads are merged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SthGetListedVertices(
    handle: i64,
    rows: *const i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for both arrays.
    let (rows, buffer) =
        unsafe { (pointers::list(rows, count), Buffer::new(r#type, values, capacity)) };
    get_listed(handle, Part::Vertices, rows, buffer)
}

/// As `SthGetListedVertices`, for cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SthGetListedCells(
    handle: i64,
    rows: *const i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for both arrays.
    let (rows, buffer) =
        unsafe { (pointers::list(rows, count), Buffer::new(r#type, values, capacity)) };
    get_listed(handle, Part::Cells, rows, buffer)
}

fn mapped((reader, map): &mut (Reader, Option<Map>)) -> Result<&Map> {
    match map {
        Some(map) => Ok(map),
        // SAFETY: the calls that map say that the file must not change while the handle is open.
        // Their callers vouch for that.
        None => Ok(map.insert(unsafe { reader.map() }?)),
    }
}

/// The coordinates, in a memory map that lasts until the close. This takes constant time and
/// memory. Nothing may change or shorten the file meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SthMapVertices(handle: i64) -> *const f64 {
    Sth::ask(handle, |file| Ok(mapped(file)?.vertices().as_ptr()))
}

/// As `SthMapVertices`, for the cells' indices. Only `SthValidate` checks them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SthMapCells(handle: i64) -> *const u64 {
    Sth::ask(handle, |file| Ok(mapped(file)?.cells().as_ptr().cast()))
}

fn set(handle: i64, part: Part, first: i64, count: i64, buffer: &Buffer) -> c_int {
    Sth::write(handle, |writer| {
        let rows = buffer.source(count, writer.header().width(part))?;
        writer.write_at(part, natural(first, "the first row")?, rows)
    })
}

/// Writes the coordinates of `count` vertices. Ranges may come in any order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SthSetVertices(
    handle: i64,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    set(handle, Part::Vertices, first, count, &unsafe { Buffer::new(r#type, values, capacity) })
}

/// Writes the vertex indices of `count` cells. Ranges may come in any order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SthSetCells(
    handle: i64,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    set(handle, Part::Cells, first, count, &unsafe { Buffer::new(r#type, values, capacity) })
}
