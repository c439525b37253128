//! The kinds of cells: curved ones, and those that GMF's keywords and MSH's types stand for.

use std::ffi::{c_int, c_void};

use super::codes;
use crate::capi::buffer::Buffer;
use crate::capi::pointers::{give, natural};
use crate::capi::{errors, gmf, handles};
use crate::error::Error;
use crate::gmf::Keyword;
use crate::mesh::{self, CellType};
use crate::msh::ElementType;

/// The kind of the cells that have the shape of a linear kind, and an order up to 10. An incomplete
/// cell has nodes only on its edges.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportCurvedKind(linear: c_int, order: c_int, is_incomplete: c_int) -> c_int {
    errors::guard(|| {
        let linear = codes::cell_type(linear)?;
        let make = if is_incomplete == 0 { CellType::complete } else { CellType::incomplete };

        let curved = make(linear.shape(), natural(order, "the order")?).map(codes::kind_of);
        curved.ok_or_else(|| Error::usage(format_args!("{linear} have no order {order}")))
    })
}

/// The kind of the linear cells that have the shape of a kind.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportLinearKind(kind: c_int) -> c_int {
    errors::guard(|| Ok(codes::kind_of(CellType::linear(codes::cell_type(kind)?.shape()))))
}

/// The kind of one of Gmsh's element types. It is 0, without a failure, if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportKindOfMshType(element_type: c_int) -> c_int {
    let cell_type = ElementType::from_code(element_type).and_then(mesh::cell_type_of_msh);
    cell_type.map_or(0, codes::kind_of)
}

/// The kind of a keyword's elements in a file that `GmfOpenMesh` reads. It is 0, without a failure,
/// if there is none. The array, unless it is NULL, gets the place that each node of a line has in
/// Gmsh's order. `is_bezier` gets whether the nodes are control points, which lie off the element.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportKindOfKeyword(
    file: i64,
    keyword: c_int,
    is_bezier: *mut c_int,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes a writable array of that type and capacity, or null.
    let mut places = unsafe { Buffer::new(r#type, values, capacity) };

    handles::call(file, |file: &mut gmf::File| {
        let Ok(keyword) = file.keyword(keyword) else { return Ok(0) };
        let reader = file.reader()?;
        let Some((cell_type, found)) = mesh::cells_of_gmf(reader, keyword)? else {
            return Ok(0);
        };

        let has_control_points =
            cell_type.order() > 1 && reader.section(Keyword::BezierBasis).is_some();
        // SAFETY: the place is null or writable.
        unsafe { give(is_bezier, has_control_points.into()) };

        places.offer(&found.into_iter().map(|place| place as i64).collect::<Vec<_>>())?;
        Ok(codes::kind_of(cell_type))
    })
}
