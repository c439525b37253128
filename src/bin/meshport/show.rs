//! A description as indented text.

use serde_json::Value;

/// A longer list is cut; `--json` gives all of it.
const MOST_SHOWN: usize = 40;

/// A line for each entry, and one below it for each member of a list of records.
pub fn as_text(description: &Value) -> String {
    let mut text = String::new();
    for (key, value) in
        description.as_object().into_iter().flatten().filter(|(_, value)| !is_empty(value))
    {
        let key = key.replace('_', " ");
        match value.as_array().filter(|records| records[0].is_object()) {
            Some(records) => text += &format!("{key}:\n  {}\n", listed(records, "\n  ")),
            None => text += &format!("{key}: {}\n", inline(value)),
        }
    }
    text
}

fn is_empty(value: &Value) -> bool {
    value.is_null() || value == "" || value.as_array().is_some_and(Vec::is_empty)
}

fn listed(values: &[Value], separator: &str) -> String {
    let more =
        (values.len() > MOST_SHOWN).then(|| format!("and {} more", values.len() - MOST_SHOWN));
    values.iter().take(MOST_SHOWN).map(inline).chain(more).collect::<Vec<_>>().join(separator)
}

fn inline(value: &Value) -> String {
    match value {
        Value::String(text) => text.replace(char::is_control, " "),
        Value::Array(values) => format!("[{}]", listed(values, ", ")),
        Value::Object(entries) => {
            let entry = |(key, value): (&String, &Value)| match key.as_str() {
                "name" => inline(value),
                _ => format!("{} {}", key.replace('_', " "), inline(value)),
            };
            entries
                .iter()
                .filter(|(_, value)| !is_empty(value))
                .map(entry)
                .collect::<Vec<_>>()
                .join(", ")
        }
        other => other.to_string(),
    }
}
