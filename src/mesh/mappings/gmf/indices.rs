//! What each keyword's rows and columns say of the vertices and elements, and so how it follows when
//! those are renumbered. A keyword that is not known here cannot be followed.

use super::order;
use crate::Shape;
use crate::gmf::Keyword::{self, *};
use crate::gmf::{Reader, index_targets};
use crate::mesh::model::{Carrier, CellType, Links};

/// `None` if what the keyword names is not known, or lies in other files.
pub(super) fn links_of(reader: &Reader, keyword: Keyword) -> Option<Links> {
    let columns = |targets: &[Keyword]| Links {
        rows: None,
        columns: targets.iter().map(|&target| carrier_of(target)).collect(),
    };
    let rows_of =
        |target: Keyword| Some(Links { rows: Some(carrier_of(target)?), columns: Vec::new() });

    if let Some(cell_type) = order::cell_type(keyword) {
        let columns = vec![Some(Carrier::Points); cell_type.nodes()];
        return Some(Links { rows: Some(Carrier::Cells(cell_type)), columns });
    }
    if let Some(support) = keyword.support() {
        return rows_of(elements_for(reader, support, keyword));
    }
    if is_inert(reader, keyword) {
        return Some(Links::default());
    }

    match keyword {
        Vertices | ISolAtVertices | SizesAtVertices | MetricVertices | SizesAndAxisAtVertices => {
            rows_of(Vertices)
        }
        ISolAtEdges => rows_of(Edges),
        ISolAtTriangles => rows_of(Triangles),
        ISolAtQuadrilaterals => rows_of(Quadrilaterals),
        ISolAtTetrahedra => rows_of(Tetrahedra),
        ISolAtPyramids => rows_of(Pyramids),
        ISolAtPrisms => rows_of(Prisms),
        ISolAtHexahedra => rows_of(Hexahedra),

        // Their later columns name the geometry, which is in another file, or lists that stay.
        VerticesOnGeometricVertices
        | VerticesOnGeometricEdges
        | VerticesOnGeometricTriangles
        | VerticesOnGeometricQuadrilaterals
        | VertexOnGeometricVertex
        | VertexOnGeometricEdge
        | VertexOnSupportVertex
        | VertexOnSupportEdge
        | VertexOnSupportTriangle
        | ParallelCommunicatorVertices => Some(columns(&[Vertices])),
        EdgesOnGeometricEdges
        | EdgeOnGeometricEdge
        | TangentAtEdgeVertices
        | TangentAtEdges
        | EdgesTangence => Some(columns(&[Edges])),
        TrianglesOnGeometricTriangles
        | TrianglesOnGeometricQuadrilaterals
        | NormalAtTriangleVertices
        | ParallelCommunicatorTriangles => Some(columns(&[Triangles])),
        QuadrilateralsOnGeometricTriangles
        | QuadrilateralsOnGeometricQuadrilaterals
        | NormalAtQuadrilateralVertices => Some(columns(&[Quadrilaterals])),

        CrackedEdges | EquivalencedEdges => Some(columns(&[Edges, Edges])),
        SubDomainFromMesh if reader.count(Quadrilaterals) == 0 => {
            Some(Links { rows: None, columns: vec![None, carrier_of(Triangles)] })
        }

        _ => match index_targets(keyword) {
            [] => None,
            targets => Some(columns(targets)),
        },
    }
}

/// `None` for a list that keeps its order, such as `Normals`.
pub(super) fn carrier_of(keyword: Keyword) -> Option<Carrier> {
    match keyword {
        Vertices => Some(Carrier::Points),
        BoundaryPolygonHeaders => Some(Carrier::Cells(CellType::linear(Shape::Polygon))),
        PolyhedraHeaders => Some(Carrier::Cells(CellType::linear(Shape::Polyhedron))),
        _ => order::cell_type(keyword).map(Carrier::Cells),
    }
}

/// A solution with one value for each element serves the elements of any order.
fn elements_for(mesh: &Reader, support: Keyword, solution: Keyword) -> Keyword {
    if mesh.count(support) > 0 || solution.is_high_order_solution() {
        return support;
    }

    let shape = |keyword: Keyword| keyword.element().map(|(shape, _)| shape);
    let is_alike = |&other: &Keyword| shape(other).is_some() && shape(other) == shape(support);
    Keyword::all().filter(is_alike).find(|&other| mesh.count(other) > 0).unwrap_or(support)
}

/// Whether a keyword names no vertex or element.
fn is_inert(reader: &Reader, keyword: Keyword) -> bool {
    let describes_nodes = ["Ordering", "NodesPositions", "ReferenceElement"];

    match keyword {
        // In a mesh these name the edges of its geometry, and in a geometry its own.
        SubDomainFromGeom | SubDomain => reader.section(Geometry).is_some(),

        VersionFormatted
        | Dimension
        | End
        | FloatingPointPrecision
        | BezierBasis
        | ByteFlow
        | BoundingBox
        | AngleOfCornerBound
        | MaximalAngleOfCorner
        | Iterations
        | Time
        | Normals
        | Tangents
        | DSolAtVertices
        | DRefGroups
        | Domains
        | NumberOfPartitions
        | ParallelVertexCommunicators
        | ParallelTriangleCommunicators => true,

        _ => {
            keyword.has_string() || describes_nodes.iter().any(|end| keyword.name().ends_with(end))
        }
    }
}
