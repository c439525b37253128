//! What the `meshport` tool and the Python package take from the library's insides. This is no part of the library's
//! interface, and may change in any release.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

pub use super::convert::convert_file;
pub use super::diff::diff_files;
pub use super::excerpt::Excerpt;
use super::formats::{FORMATS, Feature, File, Format};
pub use super::geometry::{Basis, Vector, vector};
pub use super::info::{Entry, Record};
use super::model::Mesh;
pub use super::notice::Notice;
use super::options::Options;
pub use super::topology::{Cell, Numbered, Side, for_each_meeting};
use crate::Shape;
use crate::error::{Error, Result};
use crate::io::Output;
#[cfg(all(unix, feature = "tools"))]
pub use crate::io::interruption::clean_up_when_interrupted;
use crate::{Loss, gmf};

/// Other systems have no such signals.
#[cfg(not(all(unix, feature = "tools")))]
pub fn clean_up_when_interrupted() {}

/// A flag that only some formats can obey.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Flag {
    Object,
    Step,
    TwoDimensions,
    ThreeDimensions,
    FewerKeywords,
    Compression,
}

/// Why a flag does nothing in this conversion, unless it does or asks for what is already so.
pub fn why_idle(flag: Flag, input: &File, output: &Path) -> Option<String> {
    let from = input.format();
    let to = Format::for_name(output);

    let (is_idle, reason) = match flag {
        Flag::Object => {
            (!from.features.contains(&Feature::Objects), format!("{} holds one mesh", from.name))
        }
        Flag::Step => (
            !from.features.contains(&Feature::TimeSteps),
            format!("{} has no time steps to choose from", from.name),
        ),
        Flag::TwoDimensions => (
            from == to && from.features.contains(&Feature::Objects) && !input.is_plane(),
            format!("the objects of {} are copied as they are", from.name),
        ),
        Flag::ThreeDimensions => (
            to.features.contains(&Feature::TwoDimensions) && input.is_plane(),
            "a mesh of two dimensions keeps them".to_owned(),
        ),
        Flag::Compression => (
            !to.features.contains(&Feature::Compression),
            format!("{} is compressed only by a name that ends in .gz", to.name),
        ),
        Flag::FewerKeywords => {
            (!to.features.contains(&Feature::Keywords), format!("{} has no keywords", to.name))
        }
    };
    if is_idle { Some(reason) } else { None }
}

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

/// As [`Mesh::check_solution`], for a file that is open already.
pub fn check_solution(mesh: &Mesh, solution: File) -> Result<()> {
    mesh.check_open_solution(solution)
}

/// As [`Mesh::open`], for a file that is open already.
pub fn load(file: File, options: &Options) -> Result<(Mesh, Vec<Loss>)> {
    Mesh::of_file(file, options)
}

/// As [`Mesh::write`], without a copy.
pub fn save(mesh: Mesh, path: &Path, options: &Options) -> Result<Vec<Loss>> {
    mesh.validate().map_err(|error| error.in_file(path))?;
    Arc::new(mesh).write_shared(path, options)
}

/// The name of each field of a GMF solution, if it has one.
pub fn field_names(reader: &gmf::Reader, keyword: gmf::Keyword) -> Result<Vec<Option<String>>> {
    reader.field_names(keyword)
}

/// Fails unless the parts of a mesh fit together.
pub fn validate(mesh: &Mesh) -> Result<()> {
    mesh.validate()
}

/// The corners of each face of a volume, counterclockwise from outside.
pub fn faces_of(shape: Shape) -> &'static [&'static [usize]] {
    shape.faces()
}

/// The error for a flag that does not suit a file.
pub fn misuse(path: &Path, cause: impl Display) -> Error {
    Error::usage(cause).in_file(path)
}

/// Writes a file as every other is written, so that the previous one stays until it is whole.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut output = Output::create(path)?;

    output.write(bytes)?;
    output.commit()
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
    if format.features.contains(&Feature::Compression) {
        remarks.push("--compress".to_owned());
    }
    if !format.versions.is_empty() {
        remarks.push(format!("--format-version {}", format.versions.join(", ")));
    }
    if format.features.contains(&Feature::Objects) {
        remarks.push("--object".to_owned());
    }
    if format.features.contains(&Feature::TimeSteps) {
        remarks.push("--step".to_owned());
    }
    if format.target.is_none() {
        remarks.push(format!("written only from {}", format.name));
    }
    remarks
}
