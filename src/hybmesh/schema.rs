//! What each kind of object consists of, and what the file calls those parts. This file owns
//! `Kind`, `Support` and `Table`.
//!
//! An object's element has a count and a group for each support, such as `N_EDGES` and `EDGES`.
//! A group holds the tables that have a row for each of its members, and any user fields.

/// The root element.
pub(super) const ROOT: &str = "HybMeshData";

/// The one user field that HybMesh itself reads.
pub(super) const BOUNDARY_TYPES: &str = "__boundary_types__";

/// In place of a neighbour, on the outer side of a boundary.
pub(super) const NO_CELL: i32 = -1;

/// What an object is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// `GRID2D`
    Grid2 = 1,
    /// `CONTOUR2D`
    Contour = 2,
    /// `GRID3D`
    Grid3 = 3,
    /// `SURFACE3D`
    Surface = 4,
}

/// What the rows of an array belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Support {
    Vertices = 1,
    Edges = 2,
    Faces = 3,
    Cells = 4,
}

/// The arrays that define an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    /// Each vertex's coordinates.
    Coordinates,
    /// Each edge's start and end.
    EdgeVertices,
    /// Each face's edges, in order.
    FaceEdges,
    /// The cells left and right of each edge of a 2D grid, or each face of a 3D one; -1 for none.
    Neighbours,
}

impl Kind {
    pub(crate) const ALL: [Self; 4] = [Self::Grid2, Self::Contour, Self::Grid3, Self::Surface];

    /// The name of its element.
    pub fn name(self) -> &'static str {
        match self {
            Self::Grid2 => "GRID2D",
            Self::Contour => "CONTOUR2D",
            Self::Grid3 => "GRID3D",
            Self::Surface => "SURFACE3D",
        }
    }

    pub(super) fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    /// How many coordinates a vertex has.
    pub fn dimension(self) -> usize {
        match self {
            Self::Grid2 | Self::Contour => 2,
            Self::Grid3 | Self::Surface => 3,
        }
    }

    /// What it is made of.
    pub fn supports(self) -> &'static [Support] {
        use Support::{Cells, Edges, Faces, Vertices};
        match self {
            Self::Grid2 => &[Vertices, Edges, Cells],
            Self::Contour => &[Vertices, Edges],
            Self::Grid3 => &[Vertices, Edges, Faces, Cells],
            Self::Surface => &[Vertices, Edges, Faces],
        }
    }

    /// What has boundary types, and lies between cells: edges or faces.
    pub fn sides(self) -> Support {
        if self.dimension() == 2 { Support::Edges } else { Support::Faces }
    }

    /// Whether a field is read as the boundary types. The specification once spells their name
    /// without its s.
    pub(crate) fn is_boundary_types(self, support: Support, name: &str) -> bool {
        support == self.sides() && (name == BOUNDARY_TYPES || name == "__boundary_type__")
    }

    pub(super) fn tables(self) -> &'static [Table] {
        use Table::{Coordinates, EdgeVertices, FaceEdges, Neighbours};
        match self {
            Self::Grid2 => &[Coordinates, EdgeVertices, Neighbours],
            Self::Contour => &[Coordinates, EdgeVertices],
            Self::Grid3 => &[Coordinates, EdgeVertices, FaceEdges, Neighbours],
            Self::Surface => &[Coordinates, EdgeVertices, FaceEdges],
        }
    }
}

impl Support {
    pub(crate) const ALL: [Self; 4] = [Self::Vertices, Self::Edges, Self::Faces, Self::Cells];

    /// The name of its element.
    pub fn name(self) -> &'static str {
        match self {
            Self::Vertices => "VERTICES",
            Self::Edges => "EDGES",
            Self::Faces => "FACES",
            Self::Cells => "CELLS",
        }
    }

    /// The name of the element that says how many there are.
    pub(super) fn count_name(self) -> String {
        format!("N_{}", self.name())
    }
}

impl Table {
    /// The name of its element.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Coordinates => "COORDS",
            Self::EdgeVertices => "VERT_CONNECT",
            Self::FaceEdges => "EDGE_CONNECT",
            Self::Neighbours => "CELL_CONNECT",
        }
    }

    /// What its rows belong to.
    pub(super) fn support(self, kind: Kind) -> Support {
        match self {
            Self::Coordinates => Support::Vertices,
            Self::EdgeVertices => Support::Edges,
            Self::FaceEdges => Support::Faces,
            Self::Neighbours => kind.sides(),
        }
    }

    /// What its values are indices of; `None` if they are not indices.
    pub(super) fn target(self) -> Option<Support> {
        match self {
            Self::Coordinates => None,
            Self::EdgeVertices => Some(Support::Vertices),
            Self::FaceEdges => Some(Support::Edges),
            Self::Neighbours => Some(Support::Cells),
        }
    }

    /// The length of its rows; `None` where the file says.
    pub fn width(self, kind: Kind) -> Option<usize> {
        match self {
            Self::Coordinates => Some(kind.dimension()),
            Self::EdgeVertices | Self::Neighbours => Some(2),
            Self::FaceEdges => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paths(kind: Kind) -> Vec<String> {
        let path = |table: &Table| format!("{}/{}", table.support(kind).name(), table.name());
        kind.tables().iter().map(path).collect()
    }

    #[test]
    fn cells_lie_beside_edges_in_the_plane_and_beside_faces_in_space() {
        let plane = ["VERTICES/COORDS", "EDGES/VERT_CONNECT", "EDGES/CELL_CONNECT"];
        assert_eq!(paths(Kind::Grid2), plane);

        assert_eq!(paths(Kind::Grid3)[2..], ["FACES/EDGE_CONNECT", "FACES/CELL_CONNECT"]);
    }

    #[test]
    fn a_table_refers_only_to_what_its_object_has() {
        for kind in Kind::ALL {
            for table in kind.tables() {
                assert!(kind.supports().contains(&table.support(kind)));
                assert!(table.target().is_none_or(|target| kind.supports().contains(&target)));
            }
        }
    }
}
