//! Keywords as earlier generations of libMeshb had them. This file owns what each has become.
//!
//! libMeshb has withdrawn some keywords, given the codes of others away, and taken columns from
//! a few. A program of such a generation still passes the arguments of its own time, so it opens
//! a file with the list of its former keywords. A section is read as one of those only if its
//! size fits exactly, and as today's keyword otherwise. Without a list, none is ever seen.

use super::Keyword;
use super::table::FORMER;

/// A former keyword's value is its code plus a multiple of this.
const CODE_RANGE: i32 = 1000;

impl Keyword {
    /// Those of libmesh 5.3, whose elements of high order have nodes on their edges only.
    pub(crate) const OF_LIBMESH_5_3: &[Self] = &[
        Self::FormerTrianglesP3,
        Self::FormerTrianglesP4,
        Self::FormerQuadrilateralsP2,
        Self::FormerQuadrilateralsP3,
        Self::FormerQuadrilateralsP4,
        Self::FormerTetrahedraP2,
        Self::FormerTetrahedraP3,
        Self::FormerTetrahedraP4,
        Self::FormerHexahedraP2,
        Self::FormerHexahedraP3,
        Self::FormerHexahedraP4,
    ];

    /// Those of SALOME's fork of libmesh5.
    pub(crate) const OF_SALOME: &[Self] = &[
        Self::IterationsAll,
        Self::TimesAll,
        Self::FormerSubDomainFromGeom,
        Self::FormerVerticesOnGeometricVertices,
        Self::FormerEdgesOnGeometricEdges,
        Self::Body,
        Self::FormerTrianglesOnGeometricTriangles,
        Self::FormerTrianglesOnGeometricQuadrilaterals,
        Self::FormerQuadrilateralsOnGeometricTriangles,
        Self::FormerQuadrilateralsOnGeometricQuadrilaterals,
        Self::Fault_MultipleEdge,
    ];

    /// Those of every other release up to libMeshb 7.24.
    pub(crate) const UP_TO_7_24: &[Self] = &[
        Self::IterationsAll,
        Self::TimesAll,
        Self::FormerVerticesOnGeometricVertices,
        Self::FormerEdgesOnGeometricEdges,
        Self::Body,
        Self::FormerTrianglesOnGeometricTriangles,
        Self::FormerTrianglesOnGeometricQuadrilaterals,
        Self::FormerQuadrilateralsOnGeometricTriangles,
        Self::FormerQuadrilateralsOnGeometricQuadrilaterals,
        Self::FormerDRefGroups,
    ];

    /// Those that take nothing away from today's keywords.
    pub(crate) const WITHDRAWN: &[Self] =
        &[Self::IterationsAll, Self::TimesAll, Self::Body, Self::Fault_MultipleEdge];

    /// Those that a file which is read whole may hold: BAMG's fourth column, and Mmg's code.
    pub(super) const OF_OTHER_PROGRAMS: &[Self] =
        &[Self::RequiredTetrahedra, Self::FormerSubDomainFromGeom];

    /// The code in binary files.
    pub(crate) const fn code(self) -> i32 {
        match self {
            // Mmg has given it a code that libMeshb reserves.
            Self::RequiredTetrahedra => Self::Reserved4 as i32,
            _ => self as i32 % CODE_RANGE,
        }
    }

    /// Today's keyword that has the name of this former one, and other columns.
    pub(crate) fn successor(self) -> Option<Self> {
        Self::from_name(self.name()).filter(|&today| today != self)
    }

    /// Whether the rows once ended in a distance, which older files still hold.
    pub(super) fn had_distance(self) -> bool {
        FORMER.iter().any(|former| former.name == self.name() && former.format == "iir")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_list_names_a_code_once() {
        let lists =
            [Keyword::OF_LIBMESH_5_3, Keyword::OF_SALOME, Keyword::UP_TO_7_24, Keyword::WITHDRAWN];

        for list in lists {
            assert!(list.windows(2).all(|pair| pair[0].code() < pair[1].code()));
        }
    }

    #[test]
    fn a_successor_is_found_by_name_and_not_by_code() {
        assert_eq!(Keyword::FormerTrianglesP3.code(), Keyword::EdgesP2.code());
        assert_eq!(Keyword::FormerTrianglesP3.successor(), Some(Keyword::TrianglesP3));
        assert_eq!(Keyword::FormerHexahedraP2.successor(), Some(Keyword::HexahedraQ2));
        assert_eq!(Keyword::Fault_MultipleEdge.successor(), None);
        assert_eq!(Keyword::Vertices.successor(), None);
    }

    #[test]
    fn former_keywords_are_not_among_todays() {
        assert_eq!(Keyword::from_code(Keyword::TimesAll as i32), None);
        assert_eq!(Keyword::from_name("TimesAll"), None);
        assert!(Keyword::all().all(|keyword| keyword.code() == keyword as i32));
    }
}
