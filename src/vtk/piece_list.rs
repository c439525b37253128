//! Writing a `.pvtu` file, and finding the pieces of the one that it replaces.

use super::array::Array;
use super::lists::{Dataset, PARALLEL_GRID};
use super::markup::{Markup, ROOT};
use super::writer::escaped;
use crate::error::{Error, Result};
use crate::io::{Output, Source};
use crate::memory;

/// Lists files whose arrays are those of `first`. They are named as from the list's folder.
pub(crate) fn write_piece_list(
    output: &mut Output,
    first: &Dataset,
    names: impl Iterator<Item = String>,
    ghost_layers: u64,
) -> Result<()> {
    let piece = first.files.first().and_then(|file| file.grid.pieces.first());
    let piece = piece.ok_or_else(|| Error::damaged("it has no piece").in_file(first.path()))?;

    let mut text =
        format!("<?xml version=\"1.0\"?>\n<{ROOT} type=\"{PARALLEL_GRID}\" version=\"1.0\">\n");
    text += &format!("  <{PARALLEL_GRID} GhostLevel=\"{ghost_layers}\">\n");
    text += &declarations("PPointData", &piece.point_data.arrays);
    text += &declarations("PCellData", &piece.cell_data.arrays);
    text += &declarations("PPoints", piece.coordinates.as_slice());
    output.write(text.as_bytes())?;

    for name in names {
        output.write(format!("    <Piece Source=\"{}\"/>\n", escaped(&name)).as_bytes())?;
    }
    output.write(format!("  </{PARALLEL_GRID}>\n</{ROOT}>\n").as_bytes())
}

fn declarations(section: &str, arrays: &[Array]) -> String {
    let mut text = format!("    <{section}>\n");

    for Array { name, number_type, components, .. } in arrays {
        text += &format!("      <PDataArray type=\"{number_type}\" Name=\"{}\"", escaped(name));
        text += &format!(" NumberOfComponents=\"{components}\"/>\n");
    }
    text + &format!("    </{section}>\n")
}

/// The names in a `.pvtu` file, as they stand there.
pub(crate) fn piece_names(list: Source) -> Result<Vec<String>> {
    let root = Markup::read(&list.into_text()?)?.root;
    let pieces = root.required_child(PARALLEL_GRID)?.children_named("Piece");

    memory::collect(pieces.filter_map(|piece| Some(piece.attribute("Source")?.to_owned())))
}
