//! What the keyword table says about each keyword.

use std::fmt::{self, Display};

use super::table::{Entry, FOREIGN, FORMER, Keyword, Kind, TABLE};

/// The names that earlier generations gave today's keywords, and those that other programs do.
const OTHER_NAMES: [(&str, Keyword); 12] = [
    ("BezierMode", Keyword::BezierBasis),
    ("Pentahedra", Keyword::Prisms),
    ("SolAtPentahedra", Keyword::SolAtPrisms),
    ("ISolAtPentahedra", Keyword::ISolAtPrisms),
    ("QuadrilateralsP2", Keyword::QuadrilateralsQ2),
    ("HexahedraP2", Keyword::HexahedraQ2),
    ("Quads", Keyword::Quadrilaterals),
    ("Quadrangles", Keyword::Quadrilaterals),
    ("Tetras", Keyword::Tetrahedra),
    ("Tetraedra", Keyword::Tetrahedra),
    ("Hexas", Keyword::Hexahedra),
    ("Hexaedra", Keyword::Hexahedra),
];

/// The values of the foreign keywords count on from this one's.
const FIRST_FOREIGN: usize = Keyword::RequiredTetrahedra as usize;

impl Keyword {
    /// How many codes there are.
    pub(crate) const COUNT: usize = TABLE.len();

    /// How many keywords there are with the former ones.
    pub(crate) const COUNT_WITH_FORMER: usize = TABLE.len() + FORMER.len();

    /// The keyword at a place among today's and then the former ones.
    pub(crate) const fn at(index: usize) -> Self {
        if index < Self::COUNT { TABLE[index].keyword } else { FORMER[index - Self::COUNT].keyword }
    }

    /// The inverse of [`Keyword::at`].
    pub(crate) const fn index(self) -> usize {
        if (self as usize) < Self::COUNT {
            return self as usize;
        }

        let mut index = Self::COUNT;
        while Self::at(index) as i32 != self as i32 {
            index += 1;
        }
        index
    }

    /// Every keyword, in order of code.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|entry| entry.keyword)
    }

    /// The keyword with this code.
    pub const fn from_code(code: i32) -> Option<Self> {
        // A negative code becomes too large.
        let index = code as usize;
        if index < Self::COUNT { Some(TABLE[index].keyword) } else { None }
    }

    /// The keyword that a text file spells so, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        let usable = TABLE.iter().filter(|entry| !entry.keyword.is_reserved());
        let mut names = usable.map(|entry| (entry.name, entry.keyword)).chain(OTHER_NAMES);
        names.find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, keyword)| keyword)
    }

    /// The keyword of another program that a text file spells so.
    pub(super) fn foreign_named(word: &[u8]) -> Option<Self> {
        let entry =
            FOREIGN.iter().find(|entry| entry.name.as_bytes().eq_ignore_ascii_case(word))?;
        Some(entry.keyword)
    }

    /// Whether it is another program's, and unknown to libMeshb.
    pub(super) const fn is_foreign(self) -> bool {
        self as usize >= FIRST_FOREIGN
    }

    /// Whether a binary file can hold it. BAMG has no such files, and ParMmg writes none.
    pub(crate) fn has_code(self) -> bool {
        !self.is_foreign() || self == Self::RequiredTetrahedra
    }

    /// Whether a file leaves the count out, so that the rows have to be counted.
    pub(super) fn has_implied_count(self) -> bool {
        self.entry().kind == Kind::Implied
    }

    const fn entry(self) -> &'static Entry {
        if self.is_foreign() {
            return &FOREIGN[self as usize - FIRST_FOREIGN];
        }

        let index = self.index();
        if index < Self::COUNT { &TABLE[index] } else { &FORMER[index - Self::COUNT] }
    }

    /// The name in text files.
    pub const fn name(self) -> &'static str {
        self.entry().name
    }

    /// The name in C and Fortran, after `Gmf`.
    pub const fn identifier(self) -> &'static str {
        self.entry().identifier
    }

    /// Whether a count precedes the rows. Without one there is a single row.
    pub const fn has_count(self) -> bool {
        matches!(self.entry().kind, Kind::Counted | Kind::Referenced | Kind::Implied)
    }

    /// Whether each row ends in a reference, as those of vertices and elements do.
    pub const fn has_reference(self) -> bool {
        matches!(self.entry().kind, Kind::Referenced | Kind::SingleReferenced)
    }

    /// Whether the rows are solution fields, of high order or not.
    pub const fn is_solution(self) -> bool {
        matches!(self.format(), b"sr" | b"hr")
    }

    /// Whether the rows are solution fields at several nodes of each element.
    pub const fn is_high_order_solution(self) -> bool {
        matches!(self.format(), b"hr")
    }

    /// Whether each row holds a string.
    pub fn has_string(self) -> bool {
        self.format().contains(&b'c')
    }

    /// Whether the format leaves the length of a row open.
    pub(crate) fn is_open_ended(self) -> bool {
        self.format().ends_with(b"n")
    }

    /// Whether the data must be exactly what the header announces. Programs take liberties with
    /// the auxiliary keywords, but not with vertices, elements and solutions.
    pub(crate) fn is_strict(self) -> bool {
        let is_transition =
            matches!(self, Self::Prisms9 | Self::Hexahedra12 | Self::Quadrilaterals6);
        self.entry().kind == Kind::Referenced || self.is_solution() || is_transition
    }

    pub(crate) fn is_reserved(self) -> bool {
        self.format().is_empty() && self != Self::End
    }

    const fn format(self) -> &'static [u8] {
        self.entry().format.as_bytes()
    }

    /// The row's format with its repeats written out, as libMeshb spells it, padded with zeros.
    pub(crate) const fn letters(self) -> [u8; 128] {
        let format = self.format();
        let mut letters = [0; 128];
        let mut length = 0;

        // A constant function has no `for`.
        let mut repeat = 0;
        let mut at = 0;
        while at < format.len() {
            let symbol = format[at];
            at += 1;
            if symbol.is_ascii_digit() {
                repeat = repeat * 10 + (symbol - b'0') as usize;
                continue;
            }

            let end = length + if repeat == 0 { 1 } else { repeat };
            while length < end {
                letters[length] = symbol;
                length += 1;
            }
            repeat = 0;
        }
        letters
    }
}

impl Display for Keyword {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_written_out() {
        assert!(Keyword::Vertices.letters().starts_with(b"dri\0"));
        assert!(Keyword::TetrahedraP2.letters().starts_with(b"iiiiiiiiiii\0"));
    }

    #[test]
    fn each_foreign_keyword_finds_its_own_entry() {
        assert!(FOREIGN.iter().all(|entry| entry.keyword.entry().keyword == entry.keyword));
        assert_eq!(Keyword::from_name("hVertices"), None);
    }

    #[test]
    fn a_name_is_found_in_any_case_and_in_its_former_spelling() {
        assert_eq!(Keyword::from_name("TETRAHEDRA"), Some(Keyword::Tetrahedra));
        assert_eq!(Keyword::from_name("Pentahedra"), Some(Keyword::Prisms));
        assert_eq!(Keyword::from_code(-1), None);
    }
}
