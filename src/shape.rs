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

    /// That of a face with so many corners.
    pub(crate) const fn of_face(corners: usize) -> Self {
        match corners {
            3 => Self::Triangle,
            4 => Self::Quadrilateral,
            _ => Self::Polygon,
        }
    }

    /// How many corners it has; 0 where that is open.
    pub(crate) const fn corners(self) -> usize {
        match self {
            Self::Point => 1,
            Self::Line => 2,
            Self::Triangle => 3,
            Self::Quadrilateral | Self::Tetrahedron => 4,
            Self::Pyramid => 5,
            Self::Prism => 6,
            Self::Hexahedron => 8,
            Self::Polygon | Self::Polyhedron => 0,
        }
    }

    /// A volume's faces, each counterclockwise from outside, in Gmsh's order. GMF numbers the
    /// corners as Gmsh does.
    #[rustfmt::skip]
    pub(crate) const fn faces(self) -> &'static [&'static [usize]] {
        match self {
            Self::Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[0, 3, 2], &[3, 1, 2]],
            Self::Pyramid => &[&[0, 1, 4], &[3, 0, 4], &[1, 2, 4], &[2, 3, 4], &[0, 3, 2, 1]],
            Self::Prism => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[0, 3, 5, 2], &[1, 2, 5, 4]],
            Self::Hexahedron => &[
                &[0, 3, 2, 1], &[0, 1, 5, 4], &[0, 4, 7, 3],
                &[1, 2, 6, 5], &[2, 3, 7, 6], &[4, 5, 6, 7],
            ],
            _ => &[],
        }
    }
}
