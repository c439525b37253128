//! File versions, and the header that precedes a keyword's rows.

use super::Keyword;
use crate::error::{Error, Result};
use crate::rows::{Layout, Scalar};

/// The most fields in a solution: libMeshb's `GmfMaxTyp`, by which callers size their tables.
pub(crate) const MOST_FIELDS: usize = 1000;

/// The most reals in one row of a solution.
const MOST_REALS: usize = 100_000;

const HIGHEST_DEGREE: u64 = i32::MAX as u64;

/// A version of the format, which sets the sizes of numbers in binary files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Version {
    /// 32-bit integers and reals, up to 2 GiB.
    V1 = 1,
    /// 32-bit integers and 64-bit reals, up to 2 GiB. The latest that Mmg reads.
    V2 = 2,
    /// As version 2, of any size.
    V3 = 3,
    /// 64-bit integers and reals, of any size.
    V4 = 4,
}

impl Version {
    /// The version with this number.
    pub fn from_number(number: i64) -> Option<Self> {
        let all = [Self::V1, Self::V2, Self::V3, Self::V4];
        all.into_iter().find(|&version| version as i64 == number)
    }

    /// As [`Version::from_number`], for a number read from a file. BAMG writes 0 for 1.
    pub(super) fn from_file(number: i64) -> Result<Self> {
        Self::from_number(if number == 0 { 1 } else { number }).ok_or_else(|| {
            Error::unsupported(format_args!("version {number} is not one of 1 to 4"))
        })
    }

    pub(crate) fn integer(self) -> Scalar {
        if self == Self::V4 { Scalar::I64 } else { Scalar::I32 }
    }

    pub(crate) fn real(self) -> Scalar {
        if self == Self::V1 { Scalar::F32 } else { Scalar::F64 }
    }

    /// The type of the link from one keyword to the next.
    pub(super) fn link(self) -> Scalar {
        if self >= Self::V3 { Scalar::I64 } else { Scalar::I32 }
    }
}

/// The kind of one field of a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// One real.
    Scalar = 1,
    /// One real for each dimension.
    Vector = 2,
    /// `m11 m12 m22`, then in three dimensions `m13 m23 m33`.
    SymmetricMatrix = 3,
    /// A full matrix.
    Matrix = 4,
}

impl Field {
    /// How many reals the field has in a mesh of this dimension.
    pub fn width(self, dimension: usize) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Vector => dimension,
            Self::SymmetricMatrix => dimension * (dimension + 1) / 2,
            Self::Matrix => dimension * dimension,
        }
    }

    pub(crate) fn from_code(code: i64) -> Option<Self> {
        let all = [Self::Scalar, Self::Vector, Self::SymmetricMatrix, Self::Matrix];
        all.into_iter().find(|&field| field as i64 == code)
    }
}

/// How a high-order solution covers each element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct HighOrder {
    /// The degree of the polynomials.
    pub degree: u32,
    /// At how many nodes of each element the fields are given.
    pub nodes: u32,
}

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Integer,
    Real,
    String,
}

/// Which number of a header is wanted. In a binary file their sizes can differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum HeaderNumber {
    Count,
    /// One of those that describe a solution.
    OfSolution,
}

/// What precedes a keyword's rows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// What the rows are.
    pub keyword: Keyword,
    /// How many rows follow.
    pub rows: u64,
    /// A solution's fields; empty for other keywords.
    pub fields: Vec<Field>,
    /// Zero except in a high-order solution.
    pub high_order: HighOrder,
}

impl Header {
    /// The header of `rows` rows. A keyword without a count always has one row.
    pub fn new(keyword: Keyword, rows: u64) -> Self {
        let rows = if keyword.has_count() { rows } else { 1 };
        Self { keyword, rows, fields: Vec::new(), high_order: HighOrder::default() }
    }

    /// Sets a solution's fields.
    #[must_use]
    pub fn with_fields(self, fields: &[Field]) -> Self {
        Self { fields: fields.to_vec(), ..self }
    }

    /// Sets a high-order solution's degree and nodes.
    #[must_use]
    pub fn with_high_order(self, high_order: HighOrder) -> Self {
        Self { high_order, ..self }
    }

    /// Reads a header, number by number.
    pub(super) fn parse(
        keyword: Keyword,
        mut next: impl FnMut(HeaderNumber) -> Result<i64>,
    ) -> Result<Self> {
        let mut header = Self::new(keyword, 1);
        if keyword.has_count() && !keyword.has_implied_count() {
            header.rows = natural(next(HeaderNumber::Count), "the count", u64::MAX)?;
        }

        let mut read = |what, most| natural(next(HeaderNumber::OfSolution), what, most);
        if keyword.is_solution() {
            let field_count = read("the number of fields", MOST_FIELDS as u64)?;
            for _ in 0..field_count {
                let code = read("a field type", u64::MAX)?;
                let Some(field) = Field::from_code(code as i64) else {
                    return Err(Error::damaged(format_args!(
                        "field type {code} is not one of 1 to 4"
                    )));
                };
                header.fields.push(field);
            }
        }

        if keyword.is_high_order_solution() {
            header.high_order.degree = read("the degree", HIGHEST_DEGREE)? as u32;
            header.high_order.nodes = read("the number of nodes", MOST_REALS as u64)? as u32;
        }
        Ok(header)
    }

    /// Fails if the header or its rows would be beyond the limits of a reader.
    pub(super) fn check(&self, dimension: usize) -> Result<()> {
        if self.keyword.is_high_order_solution() {
            let HighOrder { degree, nodes } = self.high_order;
            natural(Ok(degree.into()), "the degree", HIGHEST_DEGREE)?;
            natural(Ok(nodes.into()), "the number of nodes", MOST_REALS as u64)?;
        }

        let fields = self.fields.len();
        let reals = self.solution_width(dimension);

        if fields > MOST_FIELDS || reals > MOST_REALS {
            return Err(Error::limit(format_args!(
                "{fields} fields with {reals} reals \
                 are over the limits of {MOST_FIELDS} and {MOST_REALS}"
            )));
        }
        Ok(())
    }

    /// The fields of one row: a high-order solution repeats them at each node.
    fn row_fields(&self) -> impl Iterator<Item = Field> {
        std::iter::repeat_n(&self.fields, self.repeats()).flatten().copied()
    }

    fn repeats(&self) -> usize {
        if self.keyword.is_high_order_solution() {
            self.high_order.nodes.max(1) as usize
        } else {
            1
        }
    }

    pub(crate) fn solution_width(&self, dimension: usize) -> usize {
        let at_one_node: usize = self.fields.iter().map(|field| field.width(dimension)).sum();
        at_one_node.saturating_mul(self.repeats())
    }

    /// A row as groups of columns that belong together, such as the parts of a vector.
    pub(crate) fn groups(&self, dimension: usize) -> Vec<(Column, usize)> {
        if self.keyword.is_solution() {
            return self.row_fields().map(|field| (Column::Real, field.width(dimension))).collect();
        }

        let mut groups = Vec::new();
        let mut width = 1;
        for letter in self.keyword.letters() {
            match letter {
                // This widens the real that follows it.
                b'd' => width = dimension,
                b'r' => {
                    groups.push((Column::Real, width));
                    width = 1;
                }
                b'i' => groups.push((Column::Integer, 1)),
                b'c' => groups.push((Column::String, 1)),
                _ => break,
            }
        }
        groups
    }

    pub(crate) fn columns(&self, dimension: usize) -> impl Iterator<Item = Column> + use<> {
        self.groups(dimension)
            .into_iter()
            .flat_map(|(column, width)| std::iter::repeat_n(column, width))
    }

    /// The numbers of a row in the given types, without its string.
    pub(crate) fn layout(&self, dimension: usize, integer: Scalar, real: Scalar) -> Layout {
        Layout::of(self.groups(dimension).into_iter().filter_map(|(column, width)| match column {
            Column::Integer => Some((integer, width)),
            Column::Real => Some((real, width)),
            Column::String => None,
        }))
    }

    /// Puts "Tetrahedra row 7 of 90" before an error in row `row`, counted from 0.
    pub(crate) fn in_row(&self, row: u64, error: Error) -> Error {
        error.within(format_args!("{} row {} of {}", self.keyword, row + 1, self.rows))
    }
}

/// A number of a header, which must be from 0 to `most`. `what` names it in an error.
fn natural(read: Result<i64>, what: &str, most: u64) -> Result<u64> {
    let value = read.map_err(|error| error.within(what))?;

    let Ok(natural) = u64::try_from(value) else {
        return Err(Error::damaged(format_args!("{what} is negative: {value}")));
    };
    if natural > most {
        return Err(Error::limit(format_args!("{what} is {value}, over the limit of {most}")));
    }
    Ok(natural)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(keyword: Keyword, numbers: &[i64]) -> Result<Header> {
        let mut numbers = numbers.iter().copied();
        Header::parse(keyword, |_| numbers.next().ok_or_else(|| Error::damaged("it ends")))
    }

    #[test]
    fn a_high_order_solution_repeats_its_fields_at_each_node() {
        let header = parse(Keyword::HOSolAtTrianglesP2, &[9, 2, 1, 3, 2, 6]).unwrap();

        assert_eq!(header.rows, 9);
        assert_eq!(header.solution_width(2), 6 * (1 + 3));
        assert_eq!(header.solution_width(3), 6 * (1 + 6));
    }

    #[test]
    fn impossible_numbers_are_refused() {
        assert!(parse(Keyword::Vertices, &[-1]).is_err());
        assert!(parse(Keyword::SolAtVertices, &[9, 1, 5]).is_err());
        assert!(parse(Keyword::SolAtVertices, &[9, 1001]).is_err());
    }

    #[test]
    fn a_vertex_is_a_vector_and_a_reference() {
        let groups = Header::new(Keyword::Vertices, 1).groups(3);

        assert_eq!(groups, [(Column::Real, 3), (Column::Integer, 1)]);
    }
}
