//! Writing a file: the order of its sections, and those that versions 2.2 and 4.1 share.
//!
//! A `Mesh` is checked by `validate`, gets a `Layout`, and then goes section by section into a
//! `Sink`. `write_22` or `write_41` writes its nodes and elements, `write_fields` its fields, and
//! `write_others` the rest. Each adds to one list of what the file cannot carry.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use super::carriers::{Carriers, RowTags, Surplus};
use super::copies::TryClone;
use super::layout::{Blocks, Layout, Piece};
use super::model::{DataKind, Format, Id, Mesh, PeriodicLink, Scheme, Version};
use super::names::{self, Renamed};
use super::sink::{Sink, SinkFormat};
use super::write_data::write_data;
use super::write_fields::{Fields, Host};
use super::{write_22, write_41, write_others};
use crate::error::{Error, Result};
use crate::io::Output;
use crate::memory;
use crate::rows::{Columns, Scalar};
use crate::{Encoding, Loss};

/// What a writer of a mesh has decided.
#[derive(Clone, Copy)]
struct Choices {
    format: Format,
    blocks: Blocks,
    /// Whether rows of data that are NaN throughout are meant as values.
    keeps_gaps: bool,
}

impl Mesh {
    /// Writes version 2.2 or 4.1, and returns the attributes that it cannot carry. Losing cells is
    /// an error. The previous file stays until this one is whole.
    ///
    /// All tags stay as they are, and the rest is arranged for other programs. In 4.1, the blocks
    /// of one entity and type become one. Sections of data with one header and different tags are
    /// joined, their rows follow those of the mesh, and rows of NaN are left out. A name that
    /// another program would misread is changed, which counts as a loss.
    pub fn write(&self, path: impl AsRef<Path>, format: Format) -> Result<Vec<Loss>> {
        let path = path.as_ref();
        let mut output = Output::create(path)?;

        let choices = Choices { format, blocks: Blocks::Free, keeps_gaps: false };
        let losses = self.write_sections(&mut output, choices);
        let losses = losses.map_err(|error| error.in_file(output.path()))?;

        Loss::refuse(&losses, path, |loss| loss.is_cells)?;
        output.commit()?;
        Ok(losses)
    }

    /// Writes a mesh whose rows of data are all meant as they are.
    pub(crate) fn write_to(
        &self,
        output: &mut Output,
        format: Format,
        blocks: Blocks,
    ) -> Result<Vec<Loss>> {
        let written = self.write_sections(output, Choices { format, blocks, keeps_gaps: true });
        written.map_err(|error| error.in_file(output.path()))
    }

    /// Writes the sections in Gmsh's order.
    fn write_sections(&self, output: &mut Output, choices: Choices) -> Result<Vec<Loss>> {
        let Choices { format, blocks, keeps_gaps } = choices;
        let version = format.version;
        if version != version.writable() {
            let message = format!("version {version} cannot be written; use 2.2 or 4.1");
            return Err(Error::unsupported(message));
        }

        self.check_structure()?;
        let layout = &Layout::new(self, format, blocks)?;

        let numbers = SinkFormat {
            is_binary_file: format.encoding == Encoding::Binary,
            wide_sizes: version == Version::V41,
        };
        let sink = &mut Sink::new(output, numbers);
        let model = &self.model;
        let mut losses = Vec::new();

        sink.section("MeshFormat", |sink| mesh_format(sink, version))?;
        let group_names = self.group_names(layout, &mut losses)?;
        if !group_names.is_empty() {
            sink.section("PhysicalNames", |sink| physical_names(sink, &group_names))?;
        }

        let links = self.links_for(version, &mut losses)?;
        if version == Version::V22 {
            write_22::write(self, layout, format, sink, &mut losses)?;
        } else {
            write_41::write(self, layout, sink, &mut losses)?;
        }
        if !links.is_empty() {
            sink.section("Periodic", |sink| periodic(sink, &links, version))?;
        }
        if version == Version::V41 {
            write_41::after_links(model, sink)?;
        }

        let renamed = &Renamed::new(&self.data, &model.schemes, &mut losses)?;
        for scheme in &model.schemes {
            let name = renamed.scheme(&scheme.name);
            sink.section("InterpolationScheme", |sink| interpolation_scheme(sink, name, scheme))?;
        }

        // Gmsh itself saves the values of nodes that it leaves out, and a copy keeps them.
        let surplus = Surplus { keeps_gaps, keeps_strays: self.origin.is_some() };
        let fields = Fields { sections: &self.data, renamed, surplus };
        if blocks == Blocks::Verbatim {
            for data in &self.data {
                write_data(sink, &renamed.header(&data.header)?, data)?;
            }
        } else {
            fields.write(sink, &NewFile { mesh: self, layout, version }, &mut losses)?;
        }

        write_others::write(self, sink, format, &mut losses)?;
        Ok(losses)
    }

    fn group_names(
        &self,
        layout: &Layout<'_>,
        losses: &mut Vec<Loss>,
    ) -> Result<BTreeMap<Id, String>> {
        // A solver's reference must not read back as 0 for having the name of a stand-in.
        let mut reserved = HashSet::new();
        if self.origin.is_none() && layout.blocks == Blocks::Free {
            for group in self.elements.iter().flat_map(|block| block.header.groups()) {
                if self.model.stands_in_for_none(group) {
                    memory::reserve_set(&mut reserved, 1)?;
                    reserved.insert(self.model.names[&group].as_str());
                }
            }
        }

        let mut names = names::of_groups(&self.model.names, &reserved, losses)?;
        names.extend(layout.stand_in_names.clone());
        Ok(names)
    }

    /// The periodic links. Gmsh fails on pairs of nodes that were not saved, unless it wrote them.
    fn links_for(&self, version: Version, losses: &mut Vec<Loss>) -> Result<Vec<PeriodicLink>> {
        let mut links = self.model.periodic.try_clone()?;
        if links.is_empty() || self.origin == Some(version) {
            return Ok(links);
        }

        let unsaved = self.unsaved_periodic_nodes()?;
        if !unsaved.is_empty() {
            for link in &mut links {
                link.nodes.retain(|pair| !pair.iter().any(|tag| unsaved.contains(tag)));
            }
            losses.push(Loss::attributes("the periodic pairs of nodes that are not in the file"));
        }
        Ok(links)
    }

    /// The tags that links name, but no block holds.
    fn unsaved_periodic_nodes(&self) -> Result<HashSet<i64>> {
        let mut unsaved = HashSet::new();
        for link in &self.model.periodic {
            let tags = link.nodes.as_flattened();
            memory::reserve_set(&mut unsaved, tags.len())?;
            unsaved.extend(tags.iter().copied());
        }

        for tag in self.nodes.iter().flat_map(|block| &block.tags) {
            unsaved.remove(tag);
        }
        Ok(unsaved)
    }
}

/// The rows of a file that is being written.
struct NewFile<'a> {
    mesh: &'a Mesh,
    layout: &'a Layout<'a>,
    version: Version,
}

impl NewFile<'_> {
    /// How many further tags each element of a piece has. In 4.1 data may still name those that
    /// version 2 gave it.
    fn repeats(&self, piece: &Piece<'_>) -> usize {
        let has_tags = self.version == Version::V22 || !piece.block.repeated_tags.is_empty();
        if has_tags { piece.repeats() } else { 0 }
    }
}

impl Host for NewFile<'_> {
    fn has_rows(&self, kind: DataKind, tags: &[i64]) -> bool {
        let nodes = &self.mesh.nodes;
        let pieces = &self.layout.pieces;

        // A pass over many blocks for each short section would cost more than to list them once.
        let blocks = if kind == DataKind::Node { nodes.len() } else { pieces.len() };
        if tags.len() < blocks {
            return false;
        }

        if kind == DataKind::Node {
            return is_stretch_of(tags, nodes.iter().map(|block| &block.tags[..]));
        }
        pieces.iter().all(|piece| self.repeats(piece) == 0)
            && is_stretch_of(tags, pieces.iter().map(Piece::tags))
    }

    fn nodes(&self) -> Result<Carriers> {
        let mut rows = RowTags::default();
        for block in &self.mesh.nodes {
            rows.extend(&block.tags)?;
        }
        Carriers::new(rows, false)
    }

    fn elements(&self) -> Result<Carriers> {
        let mut rows = RowTags::default();

        for piece in &self.layout.pieces {
            for (row, &tag) in piece.tags().iter().enumerate() {
                rows.extend(&[tag])?;
                for repeat in 0..self.repeats(piece) {
                    rows.repeat(piece.repeated_tag(row, repeat))?;
                }
            }
        }
        Carriers::new(rows, self.version == Version::V22)
    }
}

/// Whether the tags are those of some of the blocks, in their order.
fn is_stretch_of<'a>(mut tags: &[i64], blocks: impl Iterator<Item = &'a [i64]>) -> bool {
    for block in blocks {
        tags = tags.strip_prefix(block).unwrap_or(tags);
    }
    tags.is_empty()
}

fn mesh_format(sink: &mut Sink<'_>, version: Version) -> Result<()> {
    // The data size is 8 in both versions: that of reals in 2.2, and that of tags in 4.1.
    let is_binary = sink.is_binary_file;
    sink.word(format!("{version} {} 8", u8::from(is_binary)).as_bytes());
    sink.payload()?;

    if is_binary {
        // MSH has no flag for the byte order: a reader learns it from how this 1 is stored.
        sink.ints(&[1])?;
    }
    Ok(())
}

fn physical_names(sink: &mut Sink<'_>, names: &BTreeMap<Id, String>) -> Result<()> {
    sink.count(names.len())?.end_line()?;
    for (&group, name) in names {
        sink.ints(&group.as_ints())?.string(name)?;
    }
    Ok(())
}

fn periodic(sink: &mut Sink<'_>, links: &[PeriodicLink], version: Version) -> Result<()> {
    // In version 2.2 this section is text even in a binary file.
    if version == Version::V41 {
        sink.payload()?;
    }
    sink.count(links.len())?.end_line()?;

    for link in links {
        sink.ints(&link.entity.as_ints())?.ints(&[link.master])?.end_line()?;

        // The transform is optional. Version 4.1 counts its values; in 2.2 a word announces them.
        if version == Version::V41 {
            sink.count(link.affine.len())?;
        } else if !link.affine.is_empty() {
            sink.word(b"Affine");
        }
        sink.reals(&link.affine)?.end_line()?;

        let pairs = Columns::new().with(link.nodes.as_flattened(), 2);
        sink.count(link.nodes.len())?;
        sink.rows(&[(Scalar::I64, 2)], &pairs)?;
    }
    Ok(())
}

/// A scheme is text in every file.
fn interpolation_scheme(sink: &mut Sink<'_>, name: &str, scheme: &Scheme) -> Result<()> {
    sink.string(name)?;
    sink.count(scheme.topologies.len())?.end_line()?;

    for (topology, matrices) in &scheme.topologies {
        sink.ints(&[*topology])?.end_line()?;
        sink.count(matrices.len())?.end_line()?;

        for matrix in matrices {
            sink.count(matrix.rows)?.count(matrix.columns)?;
            sink.text_rows(&Columns::new().with(&matrix.values, matrix.columns))?;
        }
    }
    Ok(())
}
