//! `libmeshb8_helpers.h`: polygons and polyhedra, and the quality of a numbering.
//!
//! The header's integers have 32 bits, or 64 under `INT64`, which renames the calls to `...64`.

use std::ffi::c_int;

use super::file::File;
use crate::capi::{errors, handles, pointers};
use crate::error::{Error, Result};
use crate::gmf::Keyword;
use crate::rows::{ColumnsMut, Number, Value};

/// Callers pass tables of this length.
const LONGEST_LIST: usize = 256;

const KEYWORDS: [[Keyword; 2]; 3] = [
    [Keyword::BoundaryPolygonHeaders, Keyword::BoundaryPolygonVertices],
    [Keyword::InnerPolygonHeaders, Keyword::InnerPolygonVertices],
    [Keyword::PolyhedraHeaders, Keyword::PolyhedraFaces],
];

trait Integer: Number + Into<i64> {}
impl Integer for i32 {}
impl Integer for i64 {}

/// Lists stored end to end. A header is a list's first place and its reference. Both tables
/// count from 1, and come from `calloc`.
#[repr(C)]
#[derive(Default)]
struct Lists<T> {
    header_count: T,
    headers: *mut T,
    entry_count: T,
    entries: *mut T,
}

/// `PolMshSct`: boundary polygons, inner polygons and polyhedra.
#[repr(C)]
#[derive(Default)]
struct Polyhedral<T> {
    handle: i64,
    lists: [Lists<T>; 3],
}

impl<T: Integer> Lists<T> {
    fn allocate(&mut self, counts: [u64; 2]) -> Result<()> {
        let narrow = |count: u64| {
            let count = Value::Integer(count as i64);
            T::from_value(count).ok_or_else(|| count.misfit(T::SCALAR))
        };
        (self.header_count, self.entry_count) = (narrow(counts[0])?, narrow(counts[1])?);
        let table = |count: u64, width: usize| {
            // SAFETY: `calloc` has no conditions.
            unsafe { libc::calloc(count as usize + 1, width * size_of::<T>()) }.cast()
        };
        (self.headers, self.entries) = (table(counts[0], 2), table(counts[1], 1));
        match self.headers.is_null() || self.entries.is_null() {
            true => Err(Error::limit("there is not enough memory for the polyhedra")),
            false => Ok(()),
        }
    }

    /// The two tables, without their unused row 0.
    ///
    /// # Safety
    /// The tables have the lengths that the counts say, and nothing else uses them during `'a`.
    unsafe fn tables<'a>(&self) -> Result<(&'a mut [T], &'a mut [T])> {
        let length = |count: T| pointers::natural::<usize>(count, "a count").map(|count| count + 1);
        // SAFETY: the caller vouches for the lengths.
        unsafe {
            let headers =
                pointers::slice_mut(self.headers, 2 * length(self.header_count)?, "a table")?;
            Ok((
                &mut headers[2..],
                &mut pointers::slice_mut(self.entries, length(self.entry_count)?, "a table")?[1..],
            ))
        }
    }

    /// A list by its number; empty if there is none.
    ///
    /// # Safety
    /// As [`Lists::tables`], without the need for sole use.
    unsafe fn list(&self, number: i64) -> Result<&[T]> {
        let (count, total) = (self.header_count.into(), self.entry_count.into());
        if !(1..=count).contains(&number) {
            return Ok(&[]);
        }
        // SAFETY: the caller vouches for the length.
        let headers =
            unsafe { pointers::slice(self.headers, 2 * (count as usize + 1), "a table") }?;
        let start = |number: i64| {
            if number > count { total + 1 } else { headers[2 * number as usize].into() }
        };
        let (first, end) = (start(number), start(number + 1));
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
        Ok(&unsafe { pointers::slice(self.entries, total as usize + 1, "a table") }?
            [first as usize..end as usize])
    }
}

impl<T> Drop for Lists<T> {
    fn drop(&mut self) {
        // SAFETY: each table is null or from `calloc`, and is not used again.
        [self.headers, self.entries]
            .into_iter()
            .for_each(|table| unsafe { libc::free(table.cast()) });
    }
}

fn allocate<T: Integer>(handle: i64) -> Option<Box<Polyhedral<T>>> {
    handles::call(handle, |file: &mut File| {
        let counts = KEYWORDS
            .map(|pair| pair.map(|keyword| file.header(keyword).map_or(0, |header| header.rows)));
        let has_volume = !counts[1..].as_flattened().contains(&0);
        let wanted = [!counts[0].contains(&0), has_volume, has_volume];
        let mut mesh = Box::new(Polyhedral { handle, lists: Default::default() });
        for kind in (0..3).filter(|&kind| wanted[kind]) {
            mesh.lists[kind].allocate(counts[kind]).map_err(|error| error.in_file(file.path()))?;
        }
        Ok(wanted.contains(&true).then_some(mesh))
    })
}

/// # Safety
/// The mesh is one that [`allocate`] made.
unsafe fn read<T: Integer>(mesh: Option<&Polyhedral<T>>, kinds: &[usize]) -> c_int {
    let Some(mesh) = mesh.filter(|mesh| !mesh.lists[kinds[0]].headers.is_null()) else { return 0 };
    handles::status(mesh.handle, |file: &mut File| {
        let reader = &file.reading()?.reader;
        kinds.iter().try_for_each(|&kind| {
            // SAFETY: `allocate` made the tables for these counts.
            let (headers, entries) = unsafe { mesh.lists[kind].tables() }?;
            reader.read(KEYWORDS[kind][0], 0, ColumnsMut::new().with(headers, 2))?;
            reader.read(KEYWORDS[kind][1], 0, ColumnsMut::new().with(entries, 1))
        })
    })
}

/// Hands a list to `give`, which returns a count.
///
/// # Safety
/// The mesh is one that [`allocate`] made.
unsafe fn with_list<T: Integer>(
    mesh: Option<&Polyhedral<T>>,
    kind: usize,
    number: i64,
    give: impl FnOnce(&[T]) -> Result<usize>,
) -> T {
    errors::guard(|| {
        let Some(mesh) = mesh else { return Ok(T::default()) };
        // SAFETY: `allocate` made the tables for these counts.
        let count = give(unsafe { mesh.lists[kind].list(number) }?)?;
        Ok(T::from_value(Value::Integer(count as i64)).unwrap_or_default())
    })
}

/// Copies a list out. A negative number gives an inner polygon in reverse.
///
/// # Safety
/// As [`with_list`]; `table` has room for the list.
unsafe fn get<T: Integer>(
    mesh: Option<&Polyhedral<T>>,
    kind: usize,
    number: T,
    table: *mut T,
) -> T {
    let is_reversed = kind == 1 && number.into() < 0;
    let number = if is_reversed { number.into().wrapping_neg() } else { number.into() };
    // SAFETY: the caller vouches for the mesh and the table.
    unsafe {
        with_list(mesh, kind, number, |list| {
            let table = pointers::slice_mut(table, list.len(), "the table")?;
            table.copy_from_slice(list);
            if is_reversed {
                table.reverse();
            }
            Ok(list.len())
        })
    }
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
    // SAFETY: the caller vouches for the mesh and the tables.
    unsafe {
        with_list(mesh, 0, number.into(), |polygon| {
            let count = polygon.len().saturating_sub(2);
            let triangles = pointers::slice_mut(triangles, count, "the table of triangles")?;
            let visible = pointers::slice_mut(visible, count, "the table of edges")?;
            for at in 0..count {
                triangles[at] = [polygon[0], polygon[at + 1], polygon[at + 2]];
                // Edge i lies opposite vertex i.
                visible[at] = [true, at + 1 == count, at == 0].map(T::from);
            }
            Ok(count)
        })
    }
}

macro_rules! exports {
    ($T:ty: $allocate:ident $free:ident $read_boundary:ident $read_polyhedra:ident $tessellate:ident
     $($get:ident = $kind:literal)*) => {
        #[unsafe(no_mangle)]
        extern "C" fn $allocate(handle: i64) -> Option<Box<Polyhedral<$T>>> {
            allocate(handle)
        }

        #[unsafe(no_mangle)]
        extern "C" fn $free(_: Option<Box<Polyhedral<$T>>>) {}

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $read_boundary(mesh: Option<&Polyhedral<$T>>) -> c_int {
            // SAFETY: the caller passes what the allocating call returned.
            unsafe { read(mesh, &[0]) }
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $read_polyhedra(mesh: Option<&Polyhedral<$T>>) -> c_int {
            // SAFETY: the caller passes what the allocating call returned.
            unsafe { read(mesh, &[1, 2]) }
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
                unsafe { get(mesh, $kind, number, table) }
            }
        )*
    };
}

exports! {
    i32: GmfAllocatePolyhedralStructure GmfFreePolyghedralStructure
    GmfReadBoundaryPolygons GmfReadPolyhedra GmfTesselatePolygon
    GmfGetBoundaryPolygon = 0 GmfGetInnerPolygon = 1 GmfGetPolyhedron = 2
}

exports! {
    i64: GmfAllocatePolyhedralStructure64 GmfFreePolyghedralStructure64
    GmfReadBoundaryPolygons64 GmfReadPolyhedra64 GmfTesselatePolygon64
    GmfGetBoundaryPolygon64 = 0 GmfGetInnerPolygon64 = 1 GmfGetPolyhedron64 = 2
}

/// The percentage of nodes found in a direct-mapped cache of 256 entries, element by element.
#[unsafe(no_mangle)]
unsafe extern "C" fn GmfEvaluateNumbering(
    elements: c_int,
    nodes: c_int,
    first: *const c_int,
    last: *const c_int,
) -> f32 {
    if elements < 1 || nodes < 1 || first.is_null() || last < first {
        return 0.0;
    }
    let (elements, nodes) = (elements as usize, nodes as usize);
    let stride =
        ((last.addr() - first.addr()) / size_of::<c_int>()).checked_div(elements - 1).unwrap_or(0);
    let mut cache = [0; 256];
    // SAFETY: each element lies between the first and the last, and has this many nodes.
    let element =
        |at: usize| (0..nodes).map(move |node| unsafe { first.add(at * stride + node).read() });
    let hits = (0..elements)
        .flat_map(element)
        .filter(|&node| std::mem::replace(&mut cache[node as u8 as usize], node) == node);
    (100.0 * hits.count() as f64 / (elements * nodes) as f64) as f32
}
