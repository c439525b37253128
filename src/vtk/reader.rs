//! From a file's markup to its grid. This file owns `GridFile`.
//!
//! Each array's size is compared with what the file can hold and with its piece's counts, so that a
//! count can be trusted from here on.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::array::{Appended, Array, Context, Storage};
use super::compressed::Compressor;
use super::encoded::Framing;
use super::grid::{Data, Grid, Piece, Version};
use super::markup::{APPENDED, Element, Markup};
use super::number_type::NumberType;
use crate::Encoding;
use crate::error::{Error, Result};
use crate::io::Source;
use crate::memory;
use crate::text::Scanner;

pub(super) const GRID: &str = "UnstructuredGrid";

/// VTK itself reads no later one.
const LATEST_MAJOR: u32 = 2;

/// An open `.vtu` file.
#[derive(Debug)]
pub(crate) struct GridFile {
    path: PathBuf,
    pub(crate) grid: Grid<Array>,
    pub(crate) compressor: Option<&'static str>,
    /// The arrays that hold no numbers, in words.
    pub(crate) unread: Vec<String>,
}

impl GridFile {
    pub(super) fn new(source: Source, markup: &Markup) -> Result<Self> {
        let source = Arc::new(source);
        let at_root = |error| source.at_line(markup.root.offset, error);

        let context = context(&source, markup).map_err(at_root)?;
        let mut arrays = Arrays { context, unread: Vec::new(), end_of_appended: None };

        let grid = arrays.grid(markup).map_err(at_root)?;
        if let Some(end) = arrays.end_of_appended {
            check_trailer(&source, end)?;
        }

        let compressor = arrays.context.compressor.map(Compressor::name);
        Ok(Self { path: source.path().to_owned(), grid, compressor, unread: arrays.unread })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Each array has its own, so this is that of the first coordinates.
    pub(crate) fn encoding(&self) -> Encoding {
        let coordinates = self.grid.pieces.iter().find_map(|piece| piece.coordinates.as_ref());
        if coordinates.is_some_and(Array::is_text) { Encoding::Text } else { Encoding::Binary }
    }
}

fn context(source: &Arc<Source>, markup: &Markup) -> Result<Context> {
    let root = &markup.root;
    let unknown = |key: &str, value: &str| {
        Err(Error::unsupported(format_args!("the {key} {value:?} is unknown")))
    };

    let header_size = match root.attribute("header_type") {
        None | Some("UInt32") => 4,
        Some("UInt64") => 8,
        Some(other) => return unknown("header_type", other),
    };
    let is_swapped = match root.attribute("byte_order") {
        None | Some("LittleEndian") => cfg!(target_endian = "big"),
        Some("BigEndian") => cfg!(target_endian = "little"),
        Some(other) => return unknown("byte_order", other),
    };

    let encoding = root.child(APPENDED)?.and_then(|element| element.attribute("encoding"));
    let is_base64 = match encoding {
        None | Some("base64") => true,
        Some("raw") => false,
        Some(other) => return unknown("encoding", other),
    };

    let compressor = root.attribute("compressor").filter(|name| !name.is_empty());
    Ok(Context {
        source: Arc::clone(source),
        framing: Framing { header_size, is_swapped },
        compressor: compressor.map(Compressor::named).transpose()?,
        appended: markup.appended.map(|start| Appended { start, is_base64 }),
    })
}

fn version(root: &Element) -> Result<Version> {
    let text = root.attribute("version").unwrap_or("0.1").trim_ascii();
    let (major, minor) = text.split_once('.').unwrap_or((text, "0"));

    match (major.parse(), minor.parse()) {
        (Ok(major @ ..=LATEST_MAJOR), Ok(minor)) => Ok(Version { major, minor }),
        _ => Err(Error::unsupported(format_args!("the version {text:?} is unknown"))),
    }
}

/// Bytes that were added or removed within the last array would otherwise shift its values unseen.
fn check_trailer(source: &Source, end: u64) -> Result<()> {
    let mut scanner = Scanner::default();
    scanner.seek(end);
    scanner.skip_while(source, |byte| byte.is_ascii_whitespace())?;

    // VTK reads a file that ends without it.
    let closing = format!("</{APPENDED}>");
    let mut found = vec![0; (source.len() - scanner.offset()).min(closing.len() as u64) as usize];
    source.read_at(scanner.offset(), &mut found)?;

    if closing.as_bytes().starts_with(&found) {
        return Ok(());
    }

    let error = Error::damaged(format_args!("{closing} does not follow the last array"));
    Err(source.at_byte(end, error.noting("the file may have been saved or sent as text")))
}

/// Opens the arrays of one file.
struct Arrays {
    context: Context,
    unread: Vec<String>,
    end_of_appended: Option<u64>,
}

impl Arrays {
    fn grid(&mut self, markup: &Markup) -> Result<Grid<Array>> {
        let element = markup.root.required_child(GRID)?;
        if element.attribute("TimeValues").is_some() {
            return Err(Error::unsupported(
                "it holds several time steps; save them as a .pvd with a file for each",
            ));
        }

        let mut field_data = self.all_in(element.child("FieldData")?)?;
        let mut pieces = Vec::new();

        for piece in element.children_named("Piece") {
            let opened = self.piece(piece);
            let opened =
                opened.map_err(|error| self.context.source.at_line(piece.offset, error))?;
            memory::push(&mut pieces, opened)?;

            // Some programs put it here.
            memory::extend(&mut field_data, self.all_in(piece.child("FieldData")?)?)?;
        }

        for array in &field_data {
            array.require_tuples(array.length / array.components as u64, "tuples")?;
        }

        let has_prism_remark = markup.has_prism_remark;
        Ok(Grid { version: version(&markup.root)?, has_prism_remark, field_data, pieces })
    }

    fn piece(&mut self, element: &Element) -> Result<Piece<Array>> {
        let count = |key: &str| {
            element
                .natural(key)?
                .ok_or_else(|| Error::damaged(format_args!("<Piece> has no {key}")))
        };
        let points = count("NumberOfPoints")?;
        let cells = count("NumberOfCells")?;

        let piece = Piece {
            points,
            cells,
            coordinates: self.coordinates(element, points)?,
            topology: self.all_in(element.child("Cells")?)?,
            point_data: self.data(element.child("PointData")?, points, "points")?,
            cell_data: self.data(element.child("CellData")?, cells, "cells")?,
        };
        check_topology(&piece)?;
        Ok(piece)
    }

    fn coordinates(&mut self, piece: &Element, points: u64) -> Result<Option<Array>> {
        let first = self.all_in(piece.child("Points")?)?.into_iter().next();
        if points == 0 && first.as_ref().is_none_or(|array| array.length == 0) {
            return Ok(None);
        }

        let mut array = first.ok_or_else(|| Error::damaged("<Piece> has no array in <Points>"))?;
        if array.name.is_empty() {
            array.name = "Points".to_owned();
        }
        if array.components != 3 {
            return Err(array.locate(Error::damaged("points must have three components")));
        }

        array.require_tuples(points, "points")?;
        Ok(Some(array))
    }

    fn data(&mut self, element: Option<&Element>, count: u64, things: &str) -> Result<Data<Array>> {
        let arrays = self.all_in(element)?;
        for array in &arrays {
            array.require_tuples(count, things)?;
        }

        // A role is written back, so it must be a plain word.
        let attributes = element.iter().flat_map(|element| &element.attributes);
        let roles =
            attributes.filter(|(key, _)| key.bytes().all(|byte| byte.is_ascii_alphabetic()));
        Ok(Data { arrays, roles: memory::collect(roles.cloned())? })
    }

    /// The arrays of numbers among an element's children.
    fn all_in(&mut self, parent: Option<&Element>) -> Result<Vec<Array>> {
        let children = parent.iter().flat_map(|parent| &parent.children);
        let mut arrays = Vec::new();

        for element in children.filter(|child| ["DataArray", "Array"].contains(&&*child.name)) {
            let array = self.array(element).map_err(|error| {
                let name = element.attribute("Name").unwrap_or_default();
                let error = error.within(format_args!("array {name:?}"));
                self.context.source.at_line(element.offset, error)
            })?;
            memory::extend(&mut arrays, array)?;
        }
        Ok(arrays)
    }

    fn array(&mut self, element: &Element) -> Result<Option<Array>> {
        let storage = Storage::open(element, &self.context)?;
        if element.attribute("format") == Some("appended") {
            self.end_of_appended = self.end_of_appended.max(Some(storage.end()));
        }

        let type_name = element.attribute("type").unwrap_or_default();
        if let Some(number_type) = NumberType::named(type_name) {
            return Array::new(element, number_type, storage, &self.context).map(Some);
        }
        if !["String", "Bit"].contains(&type_name) {
            return Err(Error::damaged(format_args!("its type {type_name:?} is unknown")));
        }

        let name = element.attribute("Name").unwrap_or_default();
        memory::push(&mut self.unread, format!("the {type_name} array {name:?}"))?;
        Ok(None)
    }
}

fn check_topology(piece: &Piece<Array>) -> Result<()> {
    for array in &piece.topology {
        if array.components != 1 {
            return Err(array.locate(Error::damaged("it must have one component")));
        }
        if ["offsets", "types", "faceoffsets", "polyhedron_offsets"].contains(&&*array.name) {
            array.require_tuples(piece.cells, "cells")?;
        }
    }

    for name in ["connectivity", "offsets", "types"] {
        if piece.cells > 0 && piece.topology(name).is_none() {
            return Err(Error::damaged(format_args!("<Cells> has no array {name:?}")));
        }
    }
    Ok(())
}
