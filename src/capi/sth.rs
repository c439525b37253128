//! The calls of `meshport_sth.h`. This file owns what a handle for reading holds.
//!
//! Each call wraps the caller's array in a `Buffer`, and hands that to `sth::Reader` or
//! `sth::Writer`, so rows move between it and the file without a copy. The comments on the exports
//! become those of the header.

use std::ffi::{c_char, c_int, c_void};

use super::buffer::Buffer;
use super::family::{Format, first_fault};
use super::pointers::{self, give, natural};
use crate::Loss;
use crate::error::Result;
use crate::memory;
use crate::sth::{Header, Kind, Map, Part, Reader, Writer};

struct Sth;

/// A file that is open for reading.
struct Input {
    reader: Reader,
    /// Made by the first call that asks for it, and kept so that its addresses last.
    map: Option<Map>,
}

impl Input {
    /// # Safety
    /// Nothing changes or shortens the file until the handle is closed.
    unsafe fn map(&mut self) -> Result<&Map> {
        let map = match self.map.take() {
            Some(map) => map,
            // SAFETY: the map ends with the handle, so the caller's promise covers it.
            None => unsafe { self.reader.map() }?,
        };
        Ok(self.map.insert(map))
    }
}

impl Format for Sth {
    const NAME: &str = "STH";
    const DESCRIPTION: &str = "an STH file";
    type Reader = Input;
    type Writer = Writer;

    fn finish(writer: Writer) -> Result<Vec<Loss>> {
        writer.finish()?;
        Ok(Vec::new())
    }
}

/// Opens an STH or Star-Mesh file, and checks its header against its size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SthOpen(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    Sth::open(path, |path| {
        let reader = Reader::open(path)?;
        Ok(Input { reader, map: None })
    })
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
        let vertices = natural(vertex_count, "the number of vertices")?;
        let cells = natural(cell_count, "the number of cells")?;
        let dimension = natural(dimension, "the dimension")?;
        let cell_size = natural(cell_size, "the size of a cell")?;

        // The widths are kept for STH too, so that the writer refuses any but its own.
        let mut header = Header::smsh(vertices, cells, dimension, cell_size);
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
    Sth::read(handle, |Input { reader, .. }| {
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
    Sth::read(handle, |Input { reader, .. }| first_fault(reader.check(&|_| {})))
}

fn read_range(handle: i64, part: Part, first: i64, count: i64, mut buffer: Buffer) -> c_int {
    Sth::read(handle, |Input { reader, .. }| {
        let target = buffer.target(count, reader.header().width(part))?;
        let first = natural(first, "the first row")?;
        reader.read(part, first, target)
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
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    read_range(handle, Part::Vertices, first, count, buffer)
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
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    read_range(handle, Part::Cells, first, count, buffer)
}

fn read_listed(handle: i64, part: Part, rows: Result<&[i64]>, mut buffer: Buffer) -> c_int {
    Sth::read(handle, |Input { reader, .. }| {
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
    // SAFETY: the caller vouches for `count` rows.
    let rows = unsafe { pointers::list(rows, count) };
    // SAFETY: the caller vouches for the array.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    read_listed(handle, Part::Vertices, rows, buffer)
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
    // SAFETY: the caller vouches for `count` rows.
    let rows = unsafe { pointers::list(rows, count) };
    // SAFETY: the caller vouches for the array.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    read_listed(handle, Part::Cells, rows, buffer)
}

/// The coordinates, in a memory map that lasts until the close. This takes constant time and
/// memory. Nothing may change or shorten the file meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SthMapVertices(handle: i64) -> *const f64 {
    Sth::ask(handle, |input| {
        // SAFETY: the caller vouches that the file stays as it is until the close.
        let map = unsafe { input.map() }?;
        Ok(map.vertices().as_ptr())
    })
}

/// As `SthMapVertices`, for the cells' indices. Only `SthValidate` checks them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn SthMapCells(handle: i64) -> *const u64 {
    Sth::ask(handle, |input| {
        // SAFETY: the caller vouches that the file stays as it is until the close.
        let map = unsafe { input.map() }?;
        Ok(map.cells().as_ptr().cast())
    })
}

fn write_range(handle: i64, part: Part, first: i64, count: i64, buffer: &Buffer) -> c_int {
    Sth::write(handle, |writer| {
        let rows = buffer.source(count, writer.header().width(part))?;
        let first = natural(first, "the first row")?;
        writer.write_at(part, first, rows)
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
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    write_range(handle, Part::Vertices, first, count, &buffer)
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
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    write_range(handle, Part::Cells, first, count, &buffer)
}
