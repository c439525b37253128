//! A description as JSON, and as indented text. Neither is ever in memory whole.

use std::io::{Result, Write};

use meshport::mesh::tool::{Entry, Record};
use serde_json::Value;

/// A longer list is cut; `--json` gives all of it.
const MOST_SHOWN: usize = 40;

pub fn as_json(output: &mut dyn Write, description: Record) -> Result<()> {
    write_json(output, description.into(), 0)?;
    writeln!(output)
}

fn write_json(output: &mut dyn Write, entry: Entry, depth: usize) -> Result<()> {
    match entry {
        Entry::List(entries) => {
            write_members(output, ['[', ']'], entries.map(|entry| (None, entry)), depth)
        }
        Entry::Record(Record(entries)) => {
            let members = entries.into_iter().map(|(key, entry)| (Some(key), entry));
            write_members(output, ['{', '}'], members, depth)
        }
        single => write!(output, "{}", json_of(single)),
    }
}

/// A line for each member, with its key if it has one.
fn write_members(
    output: &mut dyn Write,
    [opening, closing]: [char; 2],
    members: impl ExactSizeIterator<Item = (Option<String>, Entry)>,
    depth: usize,
) -> Result<()> {
    if members.len() == 0 {
        return write!(output, "{opening}{closing}");
    }

    let indent = "  ".repeat(depth);
    let mut before = opening;

    for (key, entry) in members {
        write!(output, "{before}\n{indent}  ")?;
        if let Some(key) = key {
            write!(output, "{}: ", Value::from(key))?;
        }

        write_json(output, entry, depth + 1)?;
        before = ',';
    }
    write!(output, "\n{indent}{closing}")
}

/// For an entry that has no members.
fn json_of(entry: Entry) -> Value {
    match entry {
        Entry::Truth(truth) => truth.into(),
        Entry::Integer(integer) => integer.into(),
        Entry::Natural(natural) => natural.into(),
        Entry::Real(real) => real.into(),
        Entry::Text(text) => text.into(),
        Entry::Absent | Entry::List(_) | Entry::Record(_) => Value::Null,
    }
}

/// A line for each entry, and one below it for each member of a list of records.
pub fn as_text(output: &mut dyn Write, description: Record) -> Result<()> {
    for (key, entry) in worth_showing(description) {
        let Entry::List(entries) = entry else {
            writeln!(output, "{key}: {}", inline(entry))?;
            continue;
        };

        let mut entries = entries.peekable();
        if matches!(entries.peek(), Some(Entry::Record(_))) {
            writeln!(output, "{key}:\n  {}", listed(entries, "\n  "))?;
        } else {
            writeln!(output, "{key}: [{}]", listed(entries, ", "))?;
        }
    }
    Ok(())
}

/// The entries of a record that have something to say, with their keys in words.
fn worth_showing(Record(entries): Record) -> impl Iterator<Item = (String, Entry)> {
    let is_empty = |entry: &Entry| match entry {
        Entry::Absent => true,
        Entry::Real(real) => !real.is_finite(),
        Entry::Text(text) => text.is_empty(),
        Entry::List(entries) => entries.len() == 0,
        Entry::Truth(_) | Entry::Integer(_) | Entry::Natural(_) | Entry::Record(_) => false,
    };

    let filled = entries.into_iter().filter(move |(_, entry)| !is_empty(entry));
    filled.map(|(key, entry)| (key.replace('_', " "), entry))
}

fn listed(entries: impl ExactSizeIterator<Item = Entry>, separator: &str) -> String {
    let count = entries.len();
    let mut shown: Vec<String> = entries.take(MOST_SHOWN).map(inline).collect();

    if count > MOST_SHOWN {
        shown.push(format!("and {} more", count - MOST_SHOWN));
    }
    shown.join(separator)
}

fn inline(entry: Entry) -> String {
    match entry {
        // A name from a file must not move the terminal's cursor.
        Entry::Text(text) => text.replace(char::is_control, " "),
        Entry::List(entries) => format!("[{}]", listed(entries, ", ")),
        Entry::Record(record) => {
            worth_showing(record).map(inline_with_key).collect::<Vec<_>>().join(", ")
        }
        number => json_of(number).to_string(),
    }
}

fn inline_with_key((key, entry): (String, Entry)) -> String {
    if key == "name" {
        return inline(entry);
    }
    format!("{key} {}", inline(entry))
}
