//! What the constants of `meshport_mesh.h` stand for.

use std::ffi::c_int;

use super::constants::*;
use crate::Shape;
use crate::error::{Error, Result};
use crate::mesh::{CellType, FieldKind, Flaw, Reordering};

const SHAPES: [(c_int, Shape); 10] = [
    (MeshportCorners, Shape::Point),
    (MeshportEdges, Shape::Line),
    (MeshportTriangles, Shape::Triangle),
    (MeshportQuadrilaterals, Shape::Quadrilateral),
    (MeshportPolygons, Shape::Polygon),
    (MeshportTetrahedra, Shape::Tetrahedron),
    (MeshportPyramids, Shape::Pyramid),
    (MeshportPrisms, Shape::Prism),
    (MeshportHexahedra, Shape::Hexahedron),
    (MeshportPolyhedra, Shape::Polyhedron),
];

/// What each order above 1 adds to a shape's code, and what being incomplete adds.
const PER_ORDER: c_int = 100;
const INCOMPLETE: c_int = 10_000;

pub(super) fn kind_of(cell_type: CellType) -> c_int {
    let entry = SHAPES.iter().find(|&&(_, shape)| shape == cell_type.shape());
    let linear = entry.map_or(0, |&(code, _)| code);

    let curved = linear + PER_ORDER * (cell_type.order() as c_int - 1);
    if cell_type.is_complete() { curved } else { curved + INCOMPLETE }
}

pub(super) fn cell_type(kind: c_int) -> Result<CellType> {
    let shape = SHAPES.iter().find(|&&(code, _)| code == kind % PER_ORDER);
    let order = 1 + (kind % INCOMPLETE / PER_ORDER).unsigned_abs() as usize;
    let make = if kind < INCOMPLETE { CellType::complete } else { CellType::incomplete };

    let found = shape.and_then(|&(_, shape)| make(shape, order));
    let exact = found.filter(|&found| kind_of(found) == kind);
    exact.ok_or_else(|| Error::usage(format_args!("{kind} is no kind of cells")))
}

/// `None` for the vertices.
pub(super) fn rows(kind: c_int) -> Result<Option<CellType>> {
    if kind == MeshportVertices { Ok(None) } else { cell_type(kind).map(Some) }
}

/// The codes are GMF's.
pub(super) fn field_kind(code: c_int) -> Result<FieldKind> {
    match code {
        1 => Ok(FieldKind::Scalar),
        2 => Ok(FieldKind::Vector),
        3 => Ok(FieldKind::SymmetricMatrix),
        4 => Ok(FieldKind::Matrix),
        _ => Err(Error::usage(format_args!(
            "{code} is none of GmfSca, GmfVec, GmfSymMat and GmfMat"
        ))),
    }
}

pub(super) fn flaw(code: c_int) -> Result<Flaw> {
    match code {
        MeshportFlawInverted => Ok(Flaw::Inverted),
        MeshportFlawFlat => Ok(Flaw::Flat),
        MeshportFlawDuplicate => Ok(Flaw::Duplicate),
        MeshportFlawOvershared => Ok(Flaw::Overshared),
        MeshportFlawStray => Ok(Flaw::Stray),
        MeshportFlawReversed => Ok(Flaw::Reversed),
        MeshportFlawUnused => Ok(Flaw::Unused),
        MeshportFlawCoincident => Ok(Flaw::Coincident),
        _ => Err(Error::usage(format_args!("{code} is not the code of a flaw"))),
    }
}

pub(super) fn reordering(code: c_int) -> Result<Option<Reordering>> {
    match code {
        MeshportOrderKept => Ok(None),
        MeshportOrderHilbert => Ok(Some(Reordering::Hilbert)),
        MeshportOrderRcm => Ok(Some(Reordering::Rcm)),
        _ => Err(Error::usage(format_args!("{code} is not the code of an order"))),
    }
}
