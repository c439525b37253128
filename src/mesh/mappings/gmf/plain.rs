//! Plain GMF: a mesh file with only the keywords that meshio 5.3 reads, or knows how to pass over.

use crate::Loss;
use crate::gmf::Keyword::{self, *};
use crate::gmf::{Header, Reader};
use crate::mesh::model::CellType;

const KNOWN: [Keyword; 21] = [
    Vertices,
    Edges,
    Triangles,
    Quadrilaterals,
    Tetrahedra,
    Pyramids,
    Prisms,
    Hexahedra,
    Corners,
    Ridges,
    RequiredVertices,
    Normals,
    NormalAtVertices,
    Tangents,
    TangentAtVertices,
    SubDomainFromMesh,
    VertexOnGeometricVertex,
    VertexOnGeometricEdge,
    EdgeOnGeometricEdge,
    Identifier,
    Geometry,
];

pub(super) fn holds(cell_type: CellType) -> bool {
    cell_type.order() <= 1 && !cell_type.is_polytope()
}

/// Adds the keywords that a plain file does without to `omitted`, and names those with data.
pub(super) fn omit(reader: &Reader, omitted: &mut Vec<Keyword>, losses: &mut Vec<Loss>) {
    for section in reader.sections() {
        let Header { keyword, rows, .. } = *section.header();

        // meshio would take surplus rows for a keyword.
        let is_known = KNOWN.contains(&keyword) && section.stored_rows() <= rows;
        if is_known || keyword == End || omitted.contains(&keyword) {
            continue;
        }
        omitted.push(keyword);

        // The version says the size of the reals as well.
        if keyword == FloatingPointPrecision || rows.max(section.stored_rows()) == 0 {
            continue;
        }

        let count = if keyword.has_count() { format!("{rows} ") } else { String::new() };
        let what = format!("{count}{keyword}, which plain GMF lacks");
        losses.push(if keyword.holds_cells() { Loss::cells(what) } else { Loss::attributes(what) });
    }
}
