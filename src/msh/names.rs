//! Names that every reader takes whole. MSH has no escapes, so some must be changed.
//!
//! `write` and `append` hand in all names of a kind at once, so that no two become one. Each change
//! is a loss.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::copies::TryClone;
use super::model::{Data, DataHeader, Id, Scheme};
use crate::Loss;
use crate::error::Result;
use crate::memory;

/// Gmsh reads a name with its quotes and blanks into a line of 256 bytes.
const MOST_BYTES: usize = 252;

/// MFEM and Mmg look for these word by word, inside of quotes too.
const SOUGHT_WORDS: [&str; 6] =
    ["$MeshFormat", "$PhysicalNames", "$Nodes", "$NodeData", "$Elements", "$Periodic"];

/// What has a name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bearer {
    Group,
    Field,
    Scheme,
}

/// The names of one kind of bearer that change, and what they become.
struct Changes<'a>(HashMap<&'a str, String>);

impl<'a> Changes<'a> {
    /// `is_reserved` tells the names that must change although they could be read.
    fn new(
        bearer: Bearer,
        names: impl Iterator<Item = &'a str> + Clone,
        is_reserved: impl Fn(&str) -> bool,
        losses: &mut Vec<Loss>,
    ) -> Result<Self> {
        let mut changes = HashMap::new();
        let must_change = |name: &&str| readable(name, bearer) != *name || is_reserved(name);
        if !names.clone().any(|name| must_change(&name)) {
            return Ok(Self(changes));
        }

        // A name that can stay comes before any that would turn into it.
        let mut taken = Taken::default();
        for name in names.clone() {
            taken.add(name)?;
        }

        for name in names.filter(must_change) {
            if changes.contains_key(name) {
                continue;
            }

            let stored = taken.add_like(readable(name, bearer))?;
            let what = format!("the name {name:?}, whose {} is called {stored:?}", bearer.word());
            memory::push(losses, Loss::attributes(what))?;
            memory::entry(&mut changes, name)?.insert_entry(stored);
        }
        Ok(Self(changes))
    }

    fn of<'b>(&'b self, name: &'b str) -> &'b str {
        self.0.get(name).map_or(name, String::as_str)
    }
}

impl Bearer {
    fn word(self) -> &'static str {
        match self {
            Self::Group => "group",
            Self::Field => "field",
            Self::Scheme => "scheme",
        }
    }
}

#[derive(Default)]
struct Taken {
    names: HashSet<String>,
    /// The last number that was put after each stem.
    numbers: HashMap<String, usize>,
}

impl Taken {
    /// Returns whether the name was free.
    fn add(&mut self, name: &str) -> Result<bool> {
        memory::reserve_set(&mut self.names, 1)?;
        Ok(self.names.insert(memory::string(name)?))
    }

    /// Takes the stem if it is free, and else the stem with a number.
    fn add_like(&mut self, stem: String) -> Result<String> {
        let mut number = self.numbers.get(&stem).copied().unwrap_or(1);
        let mut name = stem.clone();

        while !self.add(&name)? {
            number += 1;
            let suffix = format!(" ({number})");
            name = format!("{}{suffix}", cut(&stem, MOST_BYTES - suffix.len()));
        }

        memory::entry(&mut self.numbers, stem)?.insert_entry(number);
        Ok(name)
    }
}

fn cut(text: &str, most_bytes: usize) -> &str {
    &text[..text.floor_char_boundary(most_bytes)]
}

fn readable(name: &str, bearer: Bearer) -> String {
    // Gmsh ends a name at its first quote. The typographic one still reads as inches.
    let one_string = cut(name, MOST_BYTES).replace(['\r', '\n', '\0'], " ").replace('"', "”");
    let mut name = cut(&one_string, MOST_BYTES).to_owned();

    // The opening quote already hides a word at the very start.
    for word in SOUGHT_WORDS {
        while let Some(at) = name.rfind(word).filter(|&at| at > 0) {
            name.replace_range(at..=at, "_");
        }
    }

    // In a group's name, meshio takes a backslash before another, or before the quote, for an escape.
    if bearer == Bearer::Group {
        name = name.replace(r"\\", "//");
        if name.ends_with('\\') {
            name.pop();
            name.push('/');
        }
    }
    name
}

/// Hides the words of sections in a comment. Returns whether there were any.
pub(super) fn hide_sought_words(text: &mut [u8]) -> bool {
    let mut has_any = false;

    for at in 0..text.len() {
        if SOUGHT_WORDS.iter().any(|word| text[at..].starts_with(word.as_bytes())) {
            text[at] = b'_';
            has_any = true;
        }
    }
    has_any
}

/// The names of groups as they are written. `reserved` are those that would mean something else.
pub(super) fn of_groups(
    names: &BTreeMap<Id, String>,
    reserved: &HashSet<&str>,
    losses: &mut Vec<Loss>,
) -> Result<BTreeMap<Id, String>> {
    let given = names.values().map(String::as_str);
    let changes = Changes::new(Bearer::Group, given, |name| reserved.contains(name), losses)?;

    let mut stored = BTreeMap::new();
    for (&group, name) in names {
        memory::tree_insert(&mut stored, group, memory::string(changes.of(name))?)?;
    }
    Ok(stored)
}

/// The names of fields, and of the schemes that they refer to, as they are written.
pub(super) struct Renamed<'a> {
    fields: Changes<'a>,
    schemes: Changes<'a>,
}

impl<'a> Renamed<'a> {
    pub(super) fn new(
        sections: &'a [Data],
        schemes: &'a [Scheme],
        losses: &mut Vec<Loss>,
    ) -> Result<Self> {
        let of_fields = sections.iter().map(|data| data.header.name());
        let fields = Changes::new(Bearer::Field, of_fields, |_| false, losses)?;

        let referred_to = sections.iter().flat_map(|data| data.header.strings.iter().skip(1));
        let of_schemes = schemes.iter().map(|scheme| &scheme.name).chain(referred_to);
        let schemes =
            Changes::new(Bearer::Scheme, of_schemes.map(String::as_str), |_| false, losses)?;

        Ok(Self { fields, schemes })
    }

    pub(super) fn scheme<'b>(&'b self, name: &'b str) -> &'b str {
        self.schemes.of(name)
    }

    pub(super) fn header(&self, header: &DataHeader) -> Result<DataHeader> {
        let mut stored = header.try_clone()?;

        for (place, string) in stored.strings.iter_mut().enumerate() {
            let changes = if place == 0 { &self.fields } else { &self.schemes };
            *string = memory::string(changes.of(string))?;
        }
        Ok(stored)
    }
}

#[cfg(test)]
mod tests {
    use super::{Bearer, MOST_BYTES, readable};

    #[test]
    fn a_readable_name_needs_no_second_change() {
        let long = format!("{}\\\"é", "a".repeat(MOST_BYTES - 3));

        for name in [r#"a "b" \\\"#, "$Nodes $Nodes\n$NodeData", &long] {
            let once = readable(name, Bearer::Group);
            assert!(once != name && once.len() <= MOST_BYTES, "{once}");
            assert_eq!(readable(&once, Bearer::Group), once);
        }
    }
}
