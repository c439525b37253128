//! The polygons and polyhedra of `libmeshb8_helpers.h`. This file owns their structure.
//!
//! One call allocates its tables by the file's counts, others read the keywords into them, and the
//! rest hand out one list at a time. The program sees the tables too, and may fill them itself.
//!
//! The header's integers have 32 bits, or 64 under `INT64`, which renames the calls to `...64`.

use std::ffi::c_int;

use super::file::File;
use crate::capi::{errors, handles, pointers};
use crate::error::{Error, Result};
use crate::gmf::{Keyword, Reader};
use crate::rows::{ColumnsMut, Number, Value};

/// Callers pass tables of this length.
const LONGEST_LIST: usize = 256;

/// The three kinds of list, in the structure's order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    BoundaryPolygon,
    InnerPolygon,
    Polyhedron,
}

impl Kind {
    /// A polyhedron lists inner polygons, so neither is of use without the other.
    const OF_VOLUME: &[Self] = &[Self::InnerPolygon, Self::Polyhedron];
    const OF_BOUNDARY: &[Self] = &[Self::BoundaryPolygon];

    fn headers(self) -> Keyword {
        match self {
            Self::BoundaryPolygon => Keyword::BoundaryPolygonHeaders,
            Self::InnerPolygon => Keyword::InnerPolygonHeaders,
            Self::Polyhedron => Keyword::PolyhedraHeaders,
        }
    }

    fn entries(self) -> Keyword {
        match self {
            Self::BoundaryPolygon => Keyword::BoundaryPolygonVertices,
            Self::InnerPolygon => Keyword::InnerPolygonVertices,
            Self::Polyhedron => Keyword::PolyhedraFaces,
        }
    }
}

/// A header is a list's first place and its reference.
const HEADER_WIDTH: usize = 2;

trait Integer: Number + Into<i64> {}
impl Integer for i32 {}
impl Integer for i64 {}

/// Lists stored end to end. Both tables count from 1, and come from `calloc`.
#[repr(C)]
#[derive(Default)]
struct Lists<T> {
    header_count: T,
    headers: *mut T,
    entry_count: T,
    entries: *mut T,
}

/// `PolMshSct`, with the lists of each [`Kind`].
#[repr(C)]
#[derive(Default)]
struct Polyhedral<T> {
    handle: i64,
    lists: [Lists<T>; 3],
}

impl<T: Integer> Lists<T> {
    fn allocate(&mut self, header_count: u64, entry_count: u64) -> Result<()> {
        self.header_count = narrow(header_count)?;
        self.entry_count = narrow(entry_count)?;

        self.headers = allocate_table(header_count, HEADER_WIDTH);
        self.entries = allocate_table(entry_count, 1);
        if self.headers.is_null() || self.entries.is_null() {
            return Err(Error::limit("there is not enough memory for the polyhedra"));
        }
        Ok(())
    }

    /// # Safety
    /// The tables have the lengths that the counts say, and nothing else uses them meanwhile.
    unsafe fn read(&self, reader: &Reader, kind: Kind) -> Result<()> {
        // SAFETY: the caller vouches for this table.
        let headers = unsafe { rows_of(self.headers, self.header_count, HEADER_WIDTH) }?;
        // SAFETY: and for this one.
        let entries = unsafe { rows_of(self.entries, self.entry_count, 1) }?;

        reader.read(kind.headers(), 0, ColumnsMut::new().with(headers, HEADER_WIDTH))?;
        reader.read(kind.entries(), 0, ColumnsMut::new().with(entries, 1))
    }

    /// A list by its number; empty if there is none.
    ///
    /// # Safety
    /// The tables have the lengths that the counts say.
    unsafe fn list(&self, number: i64) -> Result<&[T]> {
        let count: i64 = self.header_count.into();
        let total: i64 = self.entry_count.into();
        if !(1..=count).contains(&number) {
            return Ok(&[]);
        }

        let length = HEADER_WIDTH * (count as usize + 1);
        // SAFETY: the caller vouches for the length.
        let headers = unsafe { pointers::slice(self.headers, length, "a table") }?;

        // A list ends where the next starts, and the last with the entries.
        let start_of = |number: i64| headers[HEADER_WIDTH * number as usize].into();
        let first = start_of(number);
        let end = if number == count { total + 1 } else { start_of(number + 1) };

        if first < 1 || end < first || end > total + 1 {
            return Err(Error::damaged(format_args!(
                "polygon or polyhedron {number} runs from entry {first} to before {end} of {total}"
            )));
        }
        if end - first > LONGEST_LIST as i64 {
            return Err(Error::limit(format_args!(
                "polygon or polyhedron {number} has over {LONGEST_LIST} entries"
            )));
        }

        // SAFETY: the caller vouches for the length.
        let entries = unsafe { pointers::slice(self.entries, total as usize + 1, "a table") }?;
        Ok(&entries[first as usize..end as usize])
    }
}

impl<T> Drop for Lists<T> {
    fn drop(&mut self) {
        // SAFETY: each table is null or from `calloc`, and is not used again.
        unsafe {
            libc::free(self.headers.cast());
            libc::free(self.entries.cast());
        }
    }
}

fn narrow<T: Integer>(count: u64) -> Result<T> {
    let count = Value::Integer(count as i64);
    T::from_value(count).ok_or_else(|| count.misfit(T::SCALAR))
}

/// Zeroed rows from 0 to `count`, or null.
fn allocate_table<T>(count: u64, width: usize) -> *mut T {
    // SAFETY: `calloc` has no conditions.
    unsafe { libc::calloc(count as usize + 1, width * size_of::<T>()) }.cast()
}

/// A table without its unused row 0.
///
/// # Safety
/// The table is null or has the rows from 0 to `count`, which nothing else uses during `'a`.
unsafe fn rows_of<'a, T: Integer>(table: *mut T, count: T, width: usize) -> Result<&'a mut [T]> {
    let count: usize = pointers::natural(count, "a count")?;

    // SAFETY: the caller's promise is passed on.
    let all = unsafe { pointers::slice_mut(table, width * (count + 1), "a table") }?;
    Ok(&mut all[width..])
}

/// A structure with room for the file's lists; `None` if it has none.
fn allocate<T: Integer>(handle: i64) -> Option<Box<Polyhedral<T>>> {
    handles::call(handle, |file: &mut File| {
        let count = |keyword| file.header(keyword).map_or(0, |header| header.rows);
        let is_in_file = |kind: &Kind| count(kind.headers()) > 0 && count(kind.entries()) > 0;

        let mut wanted: Vec<Kind> = Vec::new();
        for kinds in [Kind::OF_BOUNDARY, Kind::OF_VOLUME] {
            if kinds.iter().all(is_in_file) {
                wanted.extend(kinds);
            }
        }
        if wanted.is_empty() {
            return Ok(None);
        }

        let mut mesh = Box::new(Polyhedral { handle, lists: Default::default() });
        for kind in wanted {
            let lists = &mut mesh.lists[kind as usize];
            let allocated = lists.allocate(count(kind.headers()), count(kind.entries()));
            allocated.map_err(|error| error.in_file(file.path()))?;
        }
        Ok(Some(mesh))
    })
}

/// Fills the tables of kinds that are allocated together.
///
/// # Safety
/// The mesh is one that [`allocate`] made.
unsafe fn read<T: Integer>(mesh: Option<&Polyhedral<T>>, kinds: &[Kind]) -> c_int {
    let Some(mesh) = mesh else { return 0 };
    if mesh.lists[kinds[0] as usize].headers.is_null() {
        return 0;
    }

    handles::status(mesh.handle, |file: &mut File| {
        let reader = &file.reading()?.reader;
        for &kind in kinds {
            // SAFETY: `allocate` made the tables for these counts.
            unsafe { mesh.lists[kind as usize].read(reader, kind) }?;
        }
        Ok(())
    })
}

/// Hands a list to `give`, which returns a count.
///
/// # Safety
/// The mesh is one that [`allocate`] made.
unsafe fn with_list<T: Integer>(
    mesh: Option<&Polyhedral<T>>,
    kind: Kind,
    number: i64,
    give: impl FnOnce(&[T]) -> Result<usize>,
) -> T {
    errors::guard(|| {
        let Some(mesh) = mesh else { return Ok(T::default()) };

        // SAFETY: `allocate` made the tables for these counts.
        let list = unsafe { mesh.lists[kind as usize].list(number) }?;
        let count = give(list)?;
        narrow(count as u64)
    })
}

/// Copies a list out.
///
/// # Safety
/// As [`with_list`]; `table` has room for the list.
unsafe fn get<T: Integer>(mesh: Option<&Polyhedral<T>>, kind: Kind, number: T, table: *mut T) -> T {
    // A polyhedron names a face that it sees from behind by its negative number.
    let number: i64 = number.into();
    let is_reversed = kind == Kind::InnerPolygon && number < 0;
    let number = if is_reversed { number.wrapping_neg() } else { number };

    let give = |list: &[T]| {
        // SAFETY: the caller vouches for the table.
        let table = unsafe { pointers::slice_mut(table, list.len(), "the table") }?;

        table.copy_from_slice(list);
        if is_reversed {
            table.reverse();
        }
        Ok(list.len())
    };

    // SAFETY: the caller vouches for the mesh.
    unsafe { with_list(mesh, kind, number, give) }
}

/// Cuts a boundary polygon into a fan, and marks the edges that are the polygon's own.
///
/// # Safety
/// As [`with_list`]; both tables have room for the triangles.
unsafe fn tessellate<T: Integer + From<bool>>(
    mesh: Option<&Polyhedral<T>>,
    number: T,
    triangles: *mut [T; 3],
    visible: *mut [T; 3],
) -> T {
    let give = |polygon: &[T]| {
        let count = polygon.len().saturating_sub(2);

        // SAFETY: the caller vouches for this table.
        let triangles = unsafe { pointers::slice_mut(triangles, count, "the table of triangles") }?;
        // SAFETY: and for this one.
        let visible = unsafe { pointers::slice_mut(visible, count, "the table of edges") }?;

        for at in 0..count {
            triangles[at] = [polygon[0], polygon[at + 1], polygon[at + 2]];

            // Edge i lies opposite vertex i.
            let is_first = at == 0;
            let is_last = at + 1 == count;
            visible[at] = [true, is_last, is_first].map(T::from);
        }
        Ok(count)
    };

    // SAFETY: the caller vouches for the mesh.
    unsafe { with_list(mesh, Kind::BoundaryPolygon, number.into(), give) }
}

macro_rules! exports {
    (
        integer: $T:ty,
        allocate: $allocate:ident,
        free: $free:ident,
        read_boundary: $read_boundary:ident,
        read_polyhedra: $read_polyhedra:ident,
        tessellate: $tessellate:ident,
        $(get $kind:ident: $get:ident,)*
    ) => {
        #[unsafe(no_mangle)]
        extern "C" fn $allocate(handle: i64) -> Option<Box<Polyhedral<$T>>> {
            allocate(handle)
        }

        #[unsafe(no_mangle)]
        extern "C" fn $free(_: Option<Box<Polyhedral<$T>>>) {}

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $read_boundary(mesh: Option<&Polyhedral<$T>>) -> c_int {
            // SAFETY: the caller passes what the allocating call returned.
            unsafe { read(mesh, Kind::OF_BOUNDARY) }
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $read_polyhedra(mesh: Option<&Polyhedral<$T>>) -> c_int {
            // SAFETY: the caller passes what the allocating call returned.
            unsafe { read(mesh, Kind::OF_VOLUME) }
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $tessellate(
            mesh: Option<&Polyhedral<$T>>,
            number: $T,
            triangles: *mut [$T; 3],
            visible: *mut [$T; 3],
        ) -> $T {
            // SAFETY: the caller passes what the allocating call returned, and room for the result.
            unsafe { tessellate(mesh, number, triangles, visible) }
        }

        $(
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $get(
                mesh: Option<&Polyhedral<$T>>,
                number: $T,
                table: *mut $T,
            ) -> $T {
                // SAFETY: as above.
                unsafe { get(mesh, Kind::$kind, number, table) }
            }
        )*
    };
}

// The spellings are libMeshb's.
exports! {
    integer: i32,
    allocate: GmfAllocatePolyhedralStructure,
    free: GmfFreePolyghedralStructure,
    read_boundary: GmfReadBoundaryPolygons,
    read_polyhedra: GmfReadPolyhedra,
    tessellate: GmfTesselatePolygon,
    get BoundaryPolygon: GmfGetBoundaryPolygon,
    get InnerPolygon: GmfGetInnerPolygon,
    get Polyhedron: GmfGetPolyhedron,
}

exports! {
    integer: i64,
    allocate: GmfAllocatePolyhedralStructure64,
    free: GmfFreePolyghedralStructure64,
    read_boundary: GmfReadBoundaryPolygons64,
    read_polyhedra: GmfReadPolyhedra64,
    tessellate: GmfTesselatePolygon64,
    get BoundaryPolygon: GmfGetBoundaryPolygon64,
    get InnerPolygon: GmfGetInnerPolygon64,
    get Polyhedron: GmfGetPolyhedron64,
}
