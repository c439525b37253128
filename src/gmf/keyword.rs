//! What the keyword table says about each keyword.

use std::fmt::{self, Display};

use super::table::{Entry, Keyword, Kind, TABLE};

/// Names from libMeshb's manual of 2016, which files of that time use.
const FORMER_NAMES: [(&str, Keyword); 5] = [
    ("Pentahedra", Keyword::Prisms),
    ("SolAtPentahedra", Keyword::SolAtPrisms),
    ("ISolAtPentahedra", Keyword::ISolAtPrisms),
    ("QuadrilateralsP2", Keyword::QuadrilateralsQ2),
    ("HexahedraP2", Keyword::HexahedraQ2),
];

impl Keyword {
    /// How many codes there are.
    pub(crate) const COUNT: usize = TABLE.len();

    /// Every keyword, in order of code.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|entry| entry.keyword)
    }

    /// The keyword with this code.
    pub const fn from_code(code: i32) -> Option<Self> {
        match (code as usize) < Self::COUNT {
            true => Some(TABLE[code as usize].keyword),
            false => None,
        }
    }

    /// The keyword that a text file spells so, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        let usable = TABLE.iter().filter(|entry| !entry.keyword.is_reserved());
        let mut names = usable.map(|entry| (entry.name, entry.keyword)).chain(FORMER_NAMES);
        names.find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, keyword)| keyword)
    }

    const fn entry(self) -> &'static Entry {
        &TABLE[self as usize]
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
        matches!(self.entry().kind, Kind::Counted | Kind::Referenced)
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
        let (mut letters, mut length, mut repeat, mut at) = ([0; 128], 0, 0, 0);
        while at < format.len() {
            if format[at].is_ascii_digit() {
                repeat = repeat * 10 + (format[at] - b'0');
            } else {
                (letters[length], length) = (format[at], length + 1);
                repeat = repeat.saturating_sub(1);
                if repeat > 0 {
                    continue;
                }
            }
            at += 1;
        }
        letters
    }
}

impl Display for Keyword {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
