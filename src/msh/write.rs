//! Writing a file: the order of its sections, and those that versions 2.2 and 4.1 share.
//!
//! A `Mesh` is checked by `validate`, and then goes section by section into a `Sink`. `write_22`
//! or `write_41` writes its nodes and elements, and `write_data` its fields. Each adds to one list
//! of what the version cannot carry.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::copies::TryClone;
use super::model::{
    Data, DataKind, Format, Mesh, Model, OtherSection, PeriodicLink, Scheme, Version,
};
use super::reader::Reader;
use super::sink::{Sink, SinkFormat};
use super::write_data::write_data;
use super::{write_22, write_41};
use crate::error::{Error, Result};
use crate::io::Output;
use crate::memory;
use crate::rows::{Columns, Scalar};
use crate::{Encoding, Loss};

impl Mesh {
    /// Writes version 2.2 or 4.1, and returns the attributes that it cannot carry. Losing cells is
    /// an error. The previous file stays until this one is whole.
    pub fn write(&self, path: impl AsRef<Path>, format: Format) -> Result<Vec<Loss>> {
        let path = path.as_ref();
        let mut output = Output::create(path)?;
        let losses = self.write_to(&mut output, format)?;

        Loss::refuse(&losses, path, |loss| loss.is_cells)?;
        output.commit()?;
        Ok(losses)
    }

    pub(crate) fn write_to(&self, output: &mut Output, format: Format) -> Result<Vec<Loss>> {
        let written = self.write_sections(output, format);
        written.map_err(|error| error.in_file(output.path()))
    }

    /// Writes the sections in Gmsh's order.
    fn write_sections(&self, output: &mut Output, format: Format) -> Result<Vec<Loss>> {
        let Format { version, encoding } = format;
        if version != version.writable() {
            let message = format!("version {version} cannot be written; use 2.2 or 4.1");
            return Err(Error::unsupported(message));
        }
        self.check_structure()?;

        let format = SinkFormat {
            is_binary_file: encoding == Encoding::Binary,
            wide_sizes: version == Version::V41,
        };
        let sink = &mut Sink::new(output, format);
        let model = &self.model;
        let mut losses = Vec::new();

        sink.section("MeshFormat", |sink| mesh_format(sink, version))?;
        if !model.names.is_empty() {
            sink.section("PhysicalNames", |sink| physical_names(sink, model))?;
        }

        let links = self.links_for(version, &mut losses)?;
        if version == Version::V22 {
            write_22::write(self, sink, &mut losses)?;
        } else {
            write_41::write(self, sink, &mut losses)?;
        }
        if !links.is_empty() {
            sink.section("Periodic", |sink| periodic(sink, &links, version))?;
        }
        if version == Version::V41 {
            write_41::after_links(model, sink)?;
        }

        for scheme in &model.schemes {
            sink.section("InterpolationScheme", |sink| interpolation_scheme(sink, scheme))?;
        }
        self.write_fields(sink, version, &mut losses)?;

        for section in &model.others {
            sink.section(&section.name, |sink| other(sink, section))?;
        }
        Ok(losses)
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

    fn write_fields(
        &self,
        sink: &mut Sink<'_>,
        version: Version,
        losses: &mut Vec<Loss>,
    ) -> Result<()> {
        // Version 4.1 has each element once, so data on a repeat moves to the element's first tag.
        let mut first_tags = HashMap::new();
        let has_repeats = self.elements.iter().any(|block| !block.repeated_tags.is_empty());
        if version == Version::V41 && has_repeats {
            let lost = "the tags under which elements of several groups were repeated";
            losses.push(Loss::attributes(lost));

            if !self.data.is_empty() {
                first_tags = self.first_tags_of_repeats()?;
            }
        }

        for data in &self.data {
            if data.header.kind == DataKind::Node || first_tags.is_empty() {
                write_data(sink, data, &data.tags)?;
            } else {
                let tags = data.tags.iter().map(|tag| *first_tags.get(tag).unwrap_or(tag));
                write_data(sink, data, &memory::collect(tags)?)?;
            }
        }
        Ok(())
    }

    /// For each tag under which an element is repeated, the element's first tag.
    fn first_tags_of_repeats(&self) -> Result<HashMap<i64, i64>> {
        let mut first_tags = HashMap::new();

        for block in self.elements.iter().filter(|block| !block.repeated_tags.is_empty()) {
            let repeats = block.header.physicals.len() - 1;
            for (at, &tag) in block.repeated_tags.iter().enumerate() {
                memory::entry(&mut first_tags, tag)?.insert_entry(block.tags[at / repeats]);
            }
        }
        Ok(first_tags)
    }
}

impl Reader {
    /// Adds data sections at the end of the file. The file is copied, so that it stays whole
    /// whatever happens.
    pub fn append(&self, data: &[Data]) -> Result<()> {
        self.append_to(Output::create(self.path())?, data)
    }

    pub(crate) fn append_to(&self, mut output: Output, data: &[Data]) -> Result<()> {
        // A sink writes doubles in this machine's byte order, and version 1 has no data sections.
        let suits_sink = !self.dialect.swapped && self.dialect.real == Scalar::F64;
        if !suits_sink || self.dialect.version == Version::V1 {
            let message = "data cannot be added to a file of this version or byte order";
            return Err(Error::unsupported(message).in_file(self.path()));
        }
        self.copy_to(&mut output)?;

        // The tags of data have 32 bits in every binary file.
        let format = SinkFormat { is_binary_file: self.dialect.is_binary, wide_sizes: false };
        let sink = &mut Sink::new(&mut output, format);
        for section in data {
            self.naming_file(|| section.check_structure())?;
            self.naming_file(|| write_data(sink, section, &section.tags))?;
        }

        output.commit()
    }

    /// Copies the file, with a last line end if it lacks one.
    fn copy_to(&self, output: &mut Output) -> Result<()> {
        let length = self.source.len();
        let mut last = [0];
        self.source.read_at(length - 1, &mut last)?;

        output.copy(&self.source, 0..length)?;
        if last != *b"\n" {
            output.write(b"\n")?;
        }
        Ok(())
    }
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

fn physical_names(sink: &mut Sink<'_>, model: &Model) -> Result<()> {
    sink.count(model.names.len())?.end_line()?;
    for (&group, name) in &model.names {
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
fn interpolation_scheme(sink: &mut Sink<'_>, scheme: &Scheme) -> Result<()> {
    sink.string(&scheme.name)?;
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

fn other(sink: &mut Sink<'_>, section: &OtherSection) -> Result<()> {
    sink.output.write(&section.bytes)?;

    // The closing word must start a line.
    let ends_line = matches!(section.bytes.last(), None | Some(b'\r' | b'\n'));
    if !ends_line {
        sink.output.write(b"\n")?;
    }
    Ok(())
}
