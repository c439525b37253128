//! What the `meshport` tool takes from the table of formats. This is no part of the library's
//! interface, and may change in any release.

use std::path::Path;

pub use super::convert::convert_file;
use super::formats::{FORMATS, File, Format};
pub use super::info::{Entry, Record};
use crate::error::Result;

/// What a file holds, in its own format's terms.
pub fn describe(file: &File) -> Result<Record> {
    let mut record = Record::default()
        .with("format", file.format().name)
        .with("encoding", file.encoding().to_string());

    // A description may give a closer name for the format, which keeps its place.
    for (key, entry) in file.describe()?.0 {
        record = record.with(&key, entry);
    }
    Ok(record)
}

/// The names of all formats, for a sentence.
pub fn format_names() -> String {
    let names = FORMATS.map(|format| format.name);
    let [others @ .., last] = &names;

    format!("{} and {last}", others.join(", "))
}

/// A line for each format, with its extensions and the options that it takes.
pub fn format_table() -> String {
    let mut table = "Formats:\n".to_owned();

    for format in FORMATS {
        let extensions = format!(".{}", format.extensions.join(" ."));
        let line = format!("  {:<9}{extensions:<25}{}", format.name, remarks(format).join("; "));
        table += line.trim_end();
        table += "\n";
    }
    table + "Each may be followed by .gz."
}

fn remarks(format: &Format) -> Vec<String> {
    let mut remarks = Vec::new();

    let sample = format!("mesh.{}", format.extensions[0]);
    if (format.encoding_for)(Path::new(&sample)).is_none() {
        remarks.push("--ascii or --binary".to_owned());
    }
    if !format.versions.is_empty() {
        remarks.push(format!("--format-version {}", format.versions.join(", ")));
    }
    if format.target.is_none() {
        remarks.push(format!("written only from {}", format.name));
    }
    remarks
}
