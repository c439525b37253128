//! The generations of libMeshb's interface, and the facts by which their calls differ.
//!
//! How a call lists its arguments depends on the [`Generation`] that the call names. What the
//! keyword codes mean is a [`Dialect`], which a handle gets when it is opened.

use std::ffi::c_int;

use super::constants::GmfMaxTyp;
use super::window::Direction;
use crate::error::{Error, Result};
use crate::gmf::Keyword;

/// Each is named after the first release that has it. The values are 100 times that version, and
/// are compiled into projects by `vendored/generation.c`, so they can never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C)]
pub(super) enum Generation {
    /// The libmesh5 of the ISCD tools.
    V5_3 = 503,
    /// SALOME's fork of libmesh5.
    Salome = 546,
    V5_50 = 550,
    /// Block calls: for a whole keyword, with the addresses of the first two rows.
    V6 = 600,
    /// 64-bit handles, and callbacks.
    V7_0 = 700,
    /// Tables of addresses.
    V7_12 = 712,
    /// Reads take a range. Groups give the last row in place of the second.
    V7_21 = 721,
    /// Writes take a range and a map.
    V7_26 = 726,
    /// Reads take a map.
    V7_27 = 727,
    /// One group reads a whole line of a solution.
    V7_28 = 728,
    /// One group writes it too, and tables of addresses are gone.
    V7_29 = 729,
    /// Vectors of integers.
    V7_30 = 730,
    /// Vectors of all types, which also serve for solutions, and `GmfArgTab`.
    V7_50 = 750,
    /// The type codes move to 8 and up.
    Today = 766,
}

impl Generation {
    const ALL: [Self; 14] = [
        Self::V5_3,
        Self::Salome,
        Self::V5_50,
        Self::V6,
        Self::V7_0,
        Self::V7_12,
        Self::V7_21,
        Self::V7_26,
        Self::V7_27,
        Self::V7_28,
        Self::V7_29,
        Self::V7_30,
        Self::V7_50,
        Self::Today,
    ];

    pub(super) fn from_number(number: c_int) -> Result<Self> {
        let known = Self::ALL.into_iter().find(|&generation| generation as c_int == number);

        known.ok_or_else(|| {
            Error::unsupported(format_args!(
                "the vendored file asks for generation {number}, which needs a newer meshport"
            ))
        })
    }

    pub(super) fn is_libmesh5(self) -> bool {
        self < Self::V6
    }

    /// Whether `GmfSetKwd` returns the count, and not 1.
    pub(super) fn returns_count(self) -> bool {
        self <= Self::V6
    }

    pub(super) fn has_callback(self) -> bool {
        self >= Self::V7_0
    }

    pub(super) fn has_range(self, direction: Direction) -> bool {
        match direction {
            Direction::Read => self >= Self::V7_21,
            Direction::Write => self >= Self::V7_26,
        }
    }

    pub(super) fn has_map(self, direction: Direction) -> bool {
        match direction {
            Direction::Read => self >= Self::V7_27,
            Direction::Write => self >= Self::V7_26,
        }
    }

    /// Whether a group's other address is that of the second row, and not of the last.
    pub(super) fn gives_second_row(self) -> bool {
        self < Self::V7_21
    }

    /// Whether a group of a plain type stands for all reals of a solution's line.
    pub(super) fn has_one_group_for_solutions(self, direction: Direction) -> bool {
        match self {
            Self::V6 | Self::V7_29 | Self::V7_30 => true,
            Self::V7_28 => direction == Direction::Read,
            _ => false,
        }
    }

    /// The keywords that programs of this generation know in a former shape.
    fn former_keywords(self) -> &'static [Keyword] {
        match self {
            Self::V5_3 => Keyword::OF_LIBMESH_5_3,
            Self::Salome => Keyword::OF_SALOME,
            _ if self <= Self::V7_21 => Keyword::UP_TO_7_24,
            _ => &[],
        }
    }
}

/// What the program that opened a handle takes for granted.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub(super) generation: Generation,
    pub(super) former: &'static [Keyword],
    /// The program's `GmfMaxTyp`, by which it sizes the table of a solution's field types.
    pub(super) most_types: usize,
}

impl Dialect {
    pub(super) const TODAY: Self =
        Self { generation: Generation::Today, former: &[], most_types: GmfMaxTyp as usize };

    /// That of a program which has its own header.
    pub(super) fn of_project(generation: c_int, most_types: c_int) -> Result<Self> {
        let generation = Generation::from_number(generation)?;
        let most_types = most_types.max(0) as usize;

        Ok(Self { generation, former: generation.former_keywords(), most_types })
    }

    /// That of a program which has our header for an earlier generation. It lists today's keywords.
    pub(super) fn of_our_header(generation: Generation) -> Self {
        Self { generation, former: Keyword::WITHDRAWN, ..Self::TODAY }
    }

    /// The keyword that the program means by a code.
    pub(super) fn keyword(&self, code: c_int) -> Option<Keyword> {
        let is_meant = |former: &Keyword| {
            // Only SALOME gives it the code of Comments. Our libmesh5.h has both, and tells them
            // apart, or a program that expects an integer could be handed a string.
            if *former == Keyword::Fault_MultipleEdge && self.generation != Generation::Salome {
                return *former as c_int == code;
            }
            former.code() == code
        };

        if code <= 0 {
            return None;
        }
        let former = self.former.iter().copied().find(is_meant);
        former.or(Keyword::from_code(code))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_81_depends_on_the_header() {
        let salome = Dialect::of_project(546, 1000).unwrap();
        let ours = Dialect::of_our_header(Generation::V5_50);

        assert_eq!(salome.keyword(81), Some(Keyword::Fault_MultipleEdge));
        assert_eq!(ours.keyword(81), Some(Keyword::Comments));
        assert_eq!(ours.keyword(1081), Some(Keyword::Fault_MultipleEdge));
        assert_eq!(Dialect::TODAY.keyword(1081), None);
    }

    #[test]
    fn an_unknown_generation_is_refused() {
        assert_eq!(Generation::from_number(750).unwrap(), Generation::V7_50);
        assert!(Generation::from_number(900).is_err());
    }
}
