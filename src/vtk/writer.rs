//! Writing a `.vtu` file: its markup, and where each array's values go.
//!
//! Binary arrays are appended raw. Their offsets are known only once those before them are
//! compressed, so the markup leaves room for each, and is patched.

use std::borrow::Cow;

use super::compressed::Compressor;
use super::grid::{Data, Grid, Piece};
use super::made::MadeArray;
use super::markup::{APPENDED, PRISM_REMARK, ROOT};
use super::reader::GRID;
use super::write_values::{suits_text, write_base64, write_raw, write_text, write_zlib};
use crate::error::Result;
use crate::io::Output;
use crate::memory;

/// The room for an offset and its closing quote. meshio takes no blanks within the quotes.
const OFFSET_ROOM: usize = 21;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Text,
    Raw,
    Zlib,
}

/// A name without the characters that XML cannot hold, or does not give back.
pub(crate) fn stored_name(name: &str) -> String {
    name.replace(|letter| matches!(letter, ..' ' | '\u{fffe}' | '\u{ffff}'), " ")
}

/// A name as the value of an attribute. VTK stumbles over a plain `>` there.
pub(super) fn escaped(name: &str) -> Cow<'static, str> {
    quick_xml::escape::escape(stored_name(name))
}

/// `progress` gets the fraction that is done.
pub(crate) fn write_grid(
    output: &mut Output,
    grid: &Grid<MadeArray<'_>>,
    form: Form,
    progress: &dyn Fn(f64),
) -> Result<()> {
    let total = grid.pieces.iter().flat_map(arrays_of).map(MadeArray::byte_length).sum();
    let mut writer = Writer { output, form, waiting: Vec::new(), progress, total, done: 0 };

    writer.root(grid)?;
    writer.line(1, &format!("<{GRID}>"))?;

    if !grid.field_data.is_empty() {
        writer.line(2, "<FieldData>")?;
        for array in &grid.field_data {
            let tuples = array.length() / array.components as u64;
            writer.array(3, array, &format!(" NumberOfTuples=\"{tuples}\""))?;
        }
        writer.line(2, "</FieldData>")?;
    }

    for piece in &grid.pieces {
        writer.piece(piece)?;
    }

    writer.line(1, &format!("</{GRID}>"))?;
    writer.appended_data()?;
    writer.line(0, &format!("</{ROOT}>"))
}

fn arrays_of<'a, 'b>(piece: &'a Piece<MadeArray<'b>>) -> impl Iterator<Item = &'a MadeArray<'b>> {
    let data = piece.point_data.arrays.iter().chain(&piece.cell_data.arrays);
    piece.coordinates.iter().chain(&piece.topology).chain(data)
}

fn attributes(pairs: &[(String, String)]) -> String {
    pairs.iter().map(|(key, value)| format!(" {key}=\"{}\"", escaped(value))).collect()
}

struct Writer<'a> {
    output: &'a mut Output,
    form: Form,
    /// The arrays to append, each with the place of its offset in the markup.
    waiting: Vec<(&'a MadeArray<'a>, u64)>,
    progress: &'a dyn Fn(f64),
    /// The bytes of all arrays, and of those that are written.
    total: u64,
    done: u64,
}

impl<'a> Writer<'a> {
    fn line(&mut self, depth: usize, markup: &str) -> Result<()> {
        self.output.write(format!("{}{markup}\n", "  ".repeat(depth)).as_bytes())
    }

    fn root(&mut self, grid: &Grid<MadeArray<'_>>) -> Result<()> {
        let order = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };

        let mut tag = format!("<{ROOT} type=\"{GRID}\" version=\"{}\"", grid.version);
        tag += &format!(" byte_order=\"{order}\" header_type=\"UInt64\"");
        if self.form == Form::Zlib {
            tag += &format!(" compressor=\"{}\"", Compressor::Zlib.name());
        }

        self.line(0, "<?xml version=\"1.0\"?>")?;
        self.line(0, &format!("{tag}>"))?;
        if grid.has_prism_remark {
            self.line(1, &format!("<!--{PRISM_REMARK}-->"))?;
        }
        Ok(())
    }

    fn piece(&mut self, piece: &'a Piece<MadeArray<'a>>) -> Result<()> {
        let Piece { points, cells, .. } = piece;
        self.line(2, &format!("<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\">"))?;

        self.data("PointData", &piece.point_data)?;
        self.data("CellData", &piece.cell_data)?;
        self.section("Points", "", piece.coordinates.as_slice())?;
        self.section("Cells", "", &piece.topology)?;

        self.line(2, "</Piece>")
    }

    fn data(&mut self, name: &str, data: &'a Data<MadeArray<'a>>) -> Result<()> {
        self.section(name, &attributes(&data.roles), &data.arrays)
    }

    fn section(&mut self, name: &str, attributes: &str, arrays: &'a [MadeArray<'a>]) -> Result<()> {
        self.line(3, &format!("<{name}{attributes}>"))?;
        for array in arrays {
            self.array(4, array, "")?;
        }
        self.line(3, &format!("</{name}>"))
    }

    fn array(&mut self, depth: usize, array: &'a MadeArray<'a>, more: &str) -> Result<()> {
        let MadeArray { name, number_type, components, labels, .. } = array;

        // meshio would give a scalar that states its one component a second axis.
        let mut tag = format!("<DataArray type=\"{number_type}\" Name=\"{}\"", escaped(name));
        if *components > 1 {
            tag += &format!(" NumberOfComponents=\"{components}\"");
        }
        tag += &attributes(labels);
        tag += more;

        if self.form != Form::Text {
            const END: &str = "/>\n";
            self.line(depth, &format!("{tag} format=\"appended\" offset=\"{:OFFSET_ROOM$}/>", ""))?;

            let place = self.output.position() - (OFFSET_ROOM + END.len()) as u64;
            return memory::push(&mut self.waiting, (array, place));
        }

        if suits_text(array)? {
            self.line(depth, &format!("{tag} format=\"ascii\">"))?;
            write_text(self.output, array)?;
        } else {
            self.line(depth, &format!("{tag} format=\"binary\">"))?;
            write_base64(self.output, array)?;
        }

        self.count(array);
        self.line(depth, "</DataArray>")
    }

    fn appended_data(&mut self) -> Result<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }

        self.output.write(format!("  <{APPENDED} encoding=\"raw\">\n   _").as_bytes())?;
        let start = self.output.position();
        if self.form == Form::Raw {
            self.output.announce(start + self.total);
        }

        // meshio looks each array up by its offset, which it then changes. It takes the first that
        // matches, so those that it has changed must come later in the markup.
        while let Some((array, place)) = self.waiting.pop() {
            let offset = self.output.position() - start;
            self.output.patch(place, format!("{offset}\"").as_bytes())?;

            let write = if self.form == Form::Zlib { write_zlib } else { write_raw };
            write(self.output, array)?;
            self.count(array);
        }

        self.output.write(b"\n")?;
        self.line(1, &format!("</{APPENDED}>"))
    }

    fn count(&mut self, array: &MadeArray<'_>) {
        self.done += array.byte_length();
        (self.progress)(self.done as f64 / self.total.max(self.done).max(1) as f64);
    }
}
