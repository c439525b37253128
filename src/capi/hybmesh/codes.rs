//! From the codes of `constants` to what they name. A code that names nothing is an error.

use std::ffi::c_int;

use super::constants::{HybCoordinates, HybEdgeVertices, HybFaceEdges, HybNeighbours};
use crate::error::{Error, Result};
use crate::hybmesh::{Kind, Storage, Support, Table};

// The values of these three enums are their codes.

pub(super) fn kind(code: c_int) -> Result<Kind> {
    let found = Kind::ALL.into_iter().find(|&kind| kind as c_int == code);
    found.ok_or_else(|| unknown(code, "a kind of object"))
}

pub(super) fn support(code: c_int) -> Result<Support> {
    let found = Support::ALL.into_iter().find(|&support| support as c_int == code);
    found.ok_or_else(|| unknown(code, "a support"))
}

pub(super) fn storage(code: c_int) -> Result<Storage> {
    let found = Storage::ALL.into_iter().find(|&storage| storage as c_int == code);
    found.ok_or_else(|| unknown(code, "a type in the file"))
}

/// One of the arrays that the file stores. Callers deal with the other codes first.
pub(super) fn table(code: c_int) -> Result<Table> {
    match code {
        HybCoordinates => Ok(Table::Coordinates),
        HybEdgeVertices => Ok(Table::EdgeVertices),
        HybFaceEdges => Ok(Table::FaceEdges),
        HybNeighbours => Ok(Table::Neighbours),
        _ => Err(unknown(code, "an array that this call takes")),
    }
}

pub(super) fn unknown(code: c_int, what: &str) -> Error {
    Error::usage(format_args!("{code} is not the code of {what}"))
}

#[cfg(test)]
mod tests {
    use super::super::constants::*;
    use super::*;

    #[test]
    fn the_enums_have_the_values_of_the_header() {
        let kinds = [HybGrid2D, HybContour2D, HybGrid3D, HybSurface3D];
        let names = kinds.map(|code| kind(code).unwrap().name());
        assert_eq!(names, ["GRID2D", "CONTOUR2D", "GRID3D", "SURFACE3D"]);

        let supports = [HybVertices, HybEdges, HybFaces, HybCells];
        let names = supports.map(|code| support(code).unwrap().name());
        assert_eq!(names, ["VERTICES", "EDGES", "FACES", "CELLS"]);

        let storages = [HybChar, HybInt, HybFloat, HybDouble];
        let names = storages.map(|code| storage(code).unwrap().name());
        assert_eq!(names, ["char", "int", "float", "double"]);
    }
}
