//! Making a mesh of a file or of the caller's arrays, its sizes, and its new order.

use std::ffi::{c_char, c_int, c_void};

use super::codes;
use super::handle::Held;
use crate::capi::buffer::Buffer;
use crate::capi::family::Format;
use crate::capi::pointers;
use crate::capi::{errors, library};
use crate::error::Error;
use crate::mesh::tool::Excerpt;
use crate::mesh::{Cells, File, Mesh};
use crate::{Loss, memory};

/// Reads the vertices and cells of a file of any format into memory. The options are those of
/// `MeshportSetOption`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMeshOpen(path: *const c_char) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    Held::open(path, |path| {
        let options = library::options(path)?;
        let file = File::open(path)?;
        errors::warn_of(file.blemishes());

        let Excerpt { mesh, left_out } = Excerpt::of(file, &options)?;
        let losses: Vec<Loss> = left_out.iter().map(Loss::cells).collect();
        options.admit(&losses, path)?;

        Loss::as_warnings(&losses, path).iter().for_each(errors::warn);
        Ok(Held::new(mesh))
    })
}

/// Starts a mesh in memory with a copy of `count` vertices, of 2 or 3 coordinates each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMeshCreate(
    dimension: c_int,
    count: i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> i64 {
    // SAFETY: the caller passes an array of that type and capacity.
    let coordinates = unsafe { Buffer::new(r#type, values, capacity) };

    Held::open(Ok("the mesh in memory".into()), |_| {
        if !matches!(dimension, 2 | 3) {
            return Err(Error::usage(format_args!("the dimension is {dimension}, not 2 or 3")));
        }

        let mut mesh = Mesh::new(dimension as usize, Vec::new());
        mesh.coordinates = coordinates.to_vec(count, mesh.dimension)?;
        mesh.point_references = memory::zeroed(count as usize)?;
        Ok(Held::new(mesh))
    })
}

/// Adds a copy of `count` cells of a kind, which is no polygon or polyhedron, to the group
/// `reference`. `base` is the index of the first vertex. The nodes are in Gmsh's order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMeshAddCells(
    handle: i64,
    kind: c_int,
    reference: i64,
    base: i64,
    count: i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes an array of that type and capacity.
    let given = unsafe { Buffer::new(r#type, values, capacity) };

    Held::read(handle, |held| {
        let cell_type = codes::cell_type(kind)?;
        if cell_type.is_polytope() {
            return Err(Error::usage(format_args!("{cell_type} come only from a file")));
        }

        let points = held.count(None);
        let mut cells = Cells::new(cell_type, Vec::new());
        cells.nodes = given.to_vec(count, cell_type.nodes())?;
        cells.references = memory::filled(reference, count as usize)?;

        for (place, node) in cells.nodes.iter_mut().enumerate() {
            let index = node.checked_sub(base).filter(|&index| (index as u64) < points as u64);

            *node = index.ok_or_else(|| {
                let row = place / cell_type.nodes();
                Error::usage(format_args!(
                    "{cell_type} row {row}: index {node} is not among the {points} vertices from {base}"
                ))
            })?;
        }
        held.add(cells)
    })
}

/// Frees a mesh.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportMeshClose(handle: i64) -> c_int {
    Held::close(handle)
}

/// Gives the kinds of cells that the mesh has, and returns their number. The array may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMeshGetKinds(
    handle: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> i64 {
    // SAFETY: the caller passes a writable array of that type and capacity, or null.
    let mut kinds = unsafe { Buffer::new(r#type, values, capacity) };

    Held::ask(handle, |held| {
        let filled = held.mesh().cells.iter().filter(|cells| !cells.is_empty());
        kinds.offer(&filled.map(|cells| codes::kind_of(cells.cell_type)).collect::<Vec<_>>())
    })
}

/// How many vertices the mesh has, or cells of a kind.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportMeshCount(handle: i64, kind: c_int) -> i64 {
    Held::ask(handle, |held| Ok(held.count(codes::rows(kind)?) as i64))
}

/// Gives the vertices, or the cells of a kind, in an order for locality: for each new place the
/// present number, counted from `base`. So `new[place] = old[values[place]]`. The mesh stays as it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMeshGetOrder(
    handle: i64,
    order: c_int,
    kind: c_int,
    base: c_int,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes a writable array of that type and capacity.
    let mut numbers = unsafe { Buffer::new(r#type, values, capacity) };

    Held::read(handle, |held| {
        let rows = codes::rows(kind)?;
        let number = |row: usize| row as i64 + i64::from(base);

        let Some(method) = codes::reordering(order)? else {
            return numbers.fill(&memory::collect((0..held.count(rows)).map(number))?);
        };

        let permutation = held.permutation(method)?;
        let list = match rows {
            None => permutation.points(),
            Some(cell_type) => permutation.cells(cell_type).unwrap_or_default(),
        };
        numbers.fill(&memory::collect(list.iter().copied().map(number))?)
    })
}
