//! The shape of a staged row, by which a line call finds each of its values.

use crate::gmf::Keyword;
use crate::rows::{Layout, Scalar};

/// The types in which line calls pass their values.
#[derive(Clone, Copy)]
pub(super) struct LineTypes {
    pub(super) integer: Scalar,
    pub(super) real: Scalar,
}

/// A staged row: integers, then reals, then integers. `variadic.c` has the same structure.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shape {
    pub(super) size: u32,
    leading: u32,
    reals: u32,
    trailing: u32,
    integer_size: u8,
    real_size: u8,
    /// Whether the caller passes the whole row as one array.
    pub(super) is_array: bool,
    /// Whether the reals go to a file that gives them 32 bits, whatever the staged ones have.
    pub(super) is_short: bool,
    pub(super) has_reference: bool,
}

impl Shape {
    pub(super) fn new(keyword: Keyword, layout: &Layout) -> Self {
        let mut shape = Self {
            size: layout.size() as u32,
            is_array: keyword.is_solution(),
            has_reference: keyword.has_reference(),
            ..Self::default()
        };

        for &(scalar, count) in layout.runs() {
            if scalar.is_real() {
                shape.reals = count as u32;
                shape.real_size = scalar.size() as u8;
                continue;
            }

            shape.integer_size = scalar.size() as u8;
            if shape.reals == 0 {
                shape.leading = count as u32;
            } else {
                shape.trailing = count as u32;
            }
        }
        shape
    }

    /// For a short row of `double`s and then `int`s, 16 times the first count plus the second.
    /// `variadic.c` picks its unrolled code by this. Any other row has 0.
    pub(super) fn outline(&self) -> u8 {
        let has_ints = self.integer_size == 4;
        let starts_with_doubles = self.leading == 0 && self.real_size == 8;
        let integers = self.leading + self.trailing;

        let is_short_row = self.reals < 16 && integers < 16;
        if has_ints && is_short_row && (self.reals == 0 || starts_with_doubles) {
            return (16 * self.reals + integers) as u8;
        }
        0
    }

    pub(super) fn width(&self) -> usize {
        (self.leading + self.reals + self.trailing) as usize
    }

    /// The type of a column, and its offset in the row.
    #[inline]
    pub(super) fn column(&self, column: usize) -> (Scalar, usize) {
        let leading = self.leading as usize;
        let reals_before = column.saturating_sub(leading).min(self.reals as usize);
        let integers_before = column - reals_before;
        let offset = integers_before * usize::from(self.integer_size)
            + reals_before * usize::from(self.real_size);

        let is_real = column >= leading && reals_before < self.reals as usize;
        let scalar = if is_real {
            if self.real_size == 4 { Scalar::F32 } else { Scalar::F64 }
        } else if self.integer_size == 4 {
            Scalar::I32
        } else {
            Scalar::I64
        };
        (scalar, offset)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gmf::Header;

    fn layout(keyword: Keyword, integer: Scalar, real: Scalar) -> Layout {
        Header::new(keyword, 1).layout(3, integer, real)
    }

    #[test]
    fn a_shape_places_every_column_of_every_keyword() {
        for keyword in (0..Keyword::COUNT_WITH_FORMER).map(Keyword::at) {
            let layout = layout(keyword, Scalar::I32, Scalar::F64);
            let shape = Shape::new(keyword, &layout);
            assert_eq!(shape.width(), layout.width(), "{keyword}");

            let mut offset = 0;
            for (column, scalar) in layout.columns().enumerate() {
                assert_eq!(shape.column(column), (scalar, offset), "{keyword}");
                offset += scalar.size();
            }
        }
    }

    #[test]
    fn only_doubles_and_then_ints_have_an_outline() {
        let outline =
            |keyword, integer, real| Shape::new(keyword, &layout(keyword, integer, real)).outline();

        assert_eq!(outline(Keyword::Vertices, Scalar::I32, Scalar::F64), 0x31);
        assert_eq!(outline(Keyword::Tetrahedra, Scalar::I32, Scalar::F32), 0x05);
        assert_eq!(outline(Keyword::Vertices, Scalar::I32, Scalar::F32), 0);
        assert_eq!(outline(Keyword::Tetrahedra, Scalar::I64, Scalar::F64), 0);
        assert_eq!(outline(Keyword::VerticesOnGeometricEdges, Scalar::I32, Scalar::F64), 0);
    }
}
