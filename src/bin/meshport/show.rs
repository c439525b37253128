//! A description as JSON, and as indented text.

use meshport::mesh::tool::Entry;
use serde_json::Value;

/// A longer list is cut; `--json` gives all of it.
const MOST_SHOWN: usize = 40;

pub fn as_json(entry: Entry) -> Value {
    match entry {
        Entry::Absent => Value::Null,
        Entry::Integer(integer) => integer.into(),
        Entry::Natural(natural) => natural.into(),
        Entry::Real(real) => real.into(),
        Entry::Text(text) => text.into(),
        Entry::List(entries) => entries.into_iter().map(as_json).collect(),
        Entry::Record(record) => {
            record.0.into_iter().map(|(key, entry)| (key, as_json(entry))).collect()
        }
    }
}

/// A line for each entry, and one below it for each member of a list of records.
pub fn as_text(description: &Value) -> String {
    let mut text = String::new();

    for (key, value) in entries(description) {
        let key = key.replace('_', " ");

        match value {
            Value::Array(records) if records[0].is_object() => {
                text += &format!("{key}:\n  {}\n", listed(records, "\n  "));
            }
            _ => text += &format!("{key}: {}\n", inline(value)),
        }
    }
    text
}

/// The entries of a record that have something to say.
fn entries(record: &Value) -> impl Iterator<Item = (&String, &Value)> {
    let is_empty = |value: &Value| {
        value.is_null() || value == "" || value.as_array().is_some_and(Vec::is_empty)
    };

    record.as_object().into_iter().flatten().filter(move |(_, value)| !is_empty(value))
}

fn listed(values: &[Value], separator: &str) -> String {
    let mut shown: Vec<String> = values.iter().take(MOST_SHOWN).map(inline).collect();

    if values.len() > MOST_SHOWN {
        shown.push(format!("and {} more", values.len() - MOST_SHOWN));
    }
    shown.join(separator)
}

fn inline(value: &Value) -> String {
    match value {
        // A name from a file must not move the terminal's cursor.
        Value::String(text) => text.replace(char::is_control, " "),
        Value::Array(values) => format!("[{}]", listed(values, ", ")),
        Value::Object(_) => entries(value).map(inline_entry).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}

fn inline_entry((key, value): (&String, &Value)) -> String {
    if key == "name" {
        return inline(value);
    }
    format!("{} {}", key.replace('_', " "), inline(value))
}
