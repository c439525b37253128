//! The shapes of cells, which all formats share.

/// The shape of an element, whatever its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Shape {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Polygon,
    Tetrahedron,
    Pyramid,
    Prism,
    Hexahedron,
    Polyhedron,
}

impl Shape {
    /// 0 for a point, up to 3 for a volume.
    pub const fn dimension(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line => 1,
            Self::Triangle | Self::Quadrilateral | Self::Polygon => 2,
            _ => 3,
        }
    }
}
