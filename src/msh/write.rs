//! Writing a file: the sections that versions 2.2 and 4.1 share.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::copies::TryClone;
use super::sink::Sink;
use super::{
    Data, DataKind, Format, Mesh, PeriodicLink, Reader, Scheme, Version, write_22, write_41,
};
use crate::error::{Error, Result};
use crate::io::Output;
use crate::memory;
use crate::rows::{Columns, Scalar};
use crate::{Encoding, Loss};

impl Mesh {
    /// Writes version 2.2 or 4.1, and returns the attributes that it cannot carry. Losing cells is
    /// an error. The previous file stays until this one is whole.
    pub fn write(&self, path: impl AsRef<Path>, format: Format) -> Result<Vec<Loss>> {
        let mut output = Output::create(path.as_ref())?;
        let losses = self.write_to(&mut output, format)?;
        Loss::refuse(&losses, path.as_ref(), |loss| loss.is_cells)?;
        output.commit().map(|()| losses)
    }

    pub(crate) fn write_to(&self, output: &mut Output, format: Format) -> Result<Vec<Loss>> {
        let path = output.path().to_owned();
        self.write_sections(output, format).map_err(|error| error.in_file(&path))
    }

    fn write_sections(
        &self,
        output: &mut Output,
        Format { version, encoding }: Format,
    ) -> Result<Vec<Loss>> {
        if version != version.writable() {
            return Err(Error::unsupported(format_args!(
                "version {version} cannot be written; use 2.2 or 4.1"
            )));
        }
        self.check_structure()?;
        let (is_binary, model, mut losses) =
            (encoding == Encoding::Binary, &self.model, Vec::new());
        let sink = &mut Sink::new(output, is_binary, version == Version::V41);
        sink.section("MeshFormat", |sink| {
            sink.word(format!("{version} {} 8", u8::from(is_binary)).as_bytes()).payload()?;
            sink.ints(&[1][..usize::from(is_binary)]).map(drop)
        })?;
        if !model.names.is_empty() {
            sink.section("PhysicalNames", |sink| {
                sink.count(model.names.len())?.end_line()?;
                model.names.iter().try_for_each(|(id, name)| {
                    sink.ints(&[id.dimension as i32, id.tag])?.string(name)
                })
            })?;
        }
        let links = self.links_for(version, &mut losses)?;
        match version {
            Version::V22 => write_22::write(self, sink, &mut losses)?,
            _ => write_41::write(self, sink, &mut losses)?,
        }
        if !links.is_empty() {
            sink.section("Periodic", |sink| periodic(sink, &links, version))?;
        }
        if version == Version::V41 {
            write_41::after_links(model, sink)?;
        }
        model
            .schemes
            .iter()
            .try_for_each(|one| sink.section("InterpolationScheme", |sink| scheme(sink, one)))?;
        let renamed = self.first_tags(version, &mut losses)?;
        for data in &self.data {
            if data.header.kind == DataKind::Node || renamed.is_empty() {
                write_data(sink, data, &data.tags)?;
            } else {
                let tags = data.tags.iter().map(|tag| *renamed.get(tag).unwrap_or(tag));
                write_data(sink, data, &memory::collect(tags)?)?;
            }
        }
        for other in &model.others {
            sink.section(&other.name, |sink| {
                sink.output.write(&other.bytes)?;
                sink.output.write(if other.bytes.last().is_none_or(|last| b"\r\n".contains(last)) {
                    b""
                } else {
                    b"\n"
                })
            })?;
        }
        Ok(losses)
    }

    /// The periodic links. Gmsh fails on pairs of nodes that were not saved, unless it wrote them.
    fn links_for(&self, version: Version, losses: &mut Vec<Loss>) -> Result<Vec<PeriodicLink>> {
        let mut links = self.model.periodic.try_clone()?;
        if links.is_empty() || self.origin == Some(version) {
            return Ok(links);
        }

        let mut missing = HashSet::new();
        for link in &links {
            memory::reserve_set(&mut missing, 2 * link.nodes.len())?;
            missing.extend(link.nodes.as_flattened().iter().copied());
        }
        self.nodes.iter().flat_map(|block| &block.tags).for_each(|tag| _ = missing.remove(tag));
        if !missing.is_empty() {
            links.iter_mut().for_each(|link| {
                link.nodes.retain(|pair| !pair.iter().any(|tag| missing.contains(tag)))
            });
            losses.push(Loss::attributes("the periodic pairs of nodes that are not in the file"));
        }
        Ok(links)
    }

    /// Version 4.1 has each element once, so data on a repeat moves to the element's first tag.
    fn first_tags(&self, version: Version, losses: &mut Vec<Loss>) -> Result<HashMap<i64, i64>> {
        let repeated = self
            .elements
            .iter()
            .filter(|block| version == Version::V41 && !block.repeated_tags.is_empty());
        if repeated.clone().next().is_some() {
            losses.push(Loss::attributes(
                "the tags under which elements of several groups were repeated",
            ));
        }
        let pairs = repeated.filter(|_| !self.data.is_empty()).flat_map(|block| {
            let repeats = block.header.physicals.len() - 1;
            block
                .repeated_tags
                .iter()
                .enumerate()
                .map(move |(at, &tag)| (tag, block.tags[at / repeats]))
        });
        memory::collect_map(pairs)
    }
}

impl Reader {
    /// Adds data sections at the end of the file. The file is copied, so that it stays whole
    /// whatever happens.
    pub fn append(&self, data: &[Data]) -> Result<()> {
        self.append_to(Output::create(self.path())?, data)
    }

    pub(crate) fn append_to(&self, mut output: Output, data: &[Data]) -> Result<()> {
        if self.dialect.swapped
            || self.dialect.real != Scalar::F64
            || self.dialect.version == Version::V1
        {
            return Err(Error::unsupported(
                "data cannot be added to a file of this version or byte order",
            )
            .in_file(self.path()));
        }
        let mut last = [0];
        self.source.read_at(self.source.len() - 1, &mut last)?;
        output.copy(&self.source, 0..self.source.len())?;
        output.write(if last == *b"\n" { b"" } else { b"\n" })?;
        let sink = &mut Sink::new(&mut output, self.dialect.is_binary, false);
        let written = data.iter().try_for_each(|data| {
            data.check_structure().map_err(Error::usage)?;
            write_data(sink, data, &data.tags)
        });
        written.map_err(|error| error.in_file(self.path()))?;
        output.commit()
    }
}

fn periodic(sink: &mut Sink<'_>, links: &[PeriodicLink], version: Version) -> Result<()> {
    if version == Version::V41 {
        sink.payload()?;
    }
    sink.count(links.len())?.end_line()?;
    for link in links {
        sink.ints(&[link.entity.dimension as i32, link.entity.tag, link.master])?.end_line()?;
        if version == Version::V41 {
            sink.count(link.affine.len())?;
        } else if !link.affine.is_empty() {
            sink.word(b"Affine");
        }
        sink.reals(&link.affine)?.end_line()?;
        sink.count(link.nodes.len())?
            .rows(&[(Scalar::I64, 2)], &Columns::new().with(link.nodes.as_flattened(), 2))?;
    }
    Ok(())
}

fn scheme(sink: &mut Sink<'_>, scheme: &Scheme) -> Result<()> {
    sink.string(&scheme.name)?;
    sink.count(scheme.topologies.len())?.end_line()?;
    for (topology, matrices) in &scheme.topologies {
        sink.ints(&[*topology])?.end_line()?;
        sink.count(matrices.len())?.end_line()?;
        for matrix in matrices {
            sink.count(matrix.rows)?
                .count(matrix.columns)?
                .rows(&[], &Columns::new().with(&matrix.values, matrix.columns))?;
        }
    }
    Ok(())
}

fn write_data(sink: &mut Sink<'_>, data: &Data, tags: &[i64]) -> Result<()> {
    let header = &data.header;
    sink.section(header.kind.name(), |sink| {
        sink.count(header.strings.len())?.end_line()?;
        header.strings.iter().try_for_each(|string| sink.string(string))?;
        sink.count(header.reals.len())?.rows(&[], &Columns::new().with(&header.reals, 1))?;
        let mut integers = vec![header.step.into(), header.components as i64, tags.len() as i64];
        memory::extend(&mut integers, header.other_integers.iter().copied().map(i64::from))?;
        sink.count(integers.len())?.rows(&[], &Columns::new().with(&integers, 1))?;
        sink.payload()?;
        if header.kind != DataKind::ElementNode {
            let rows = Columns::new().with(tags, 1).with(&data.values, header.components);
            return sink.rows(&[(Scalar::I32, 1), (Scalar::F64, header.components)], &rows);
        }
        let (mut tags, mut values) = (tags, &data.values[..]);
        data.node_counts.chunk_by(i32::eq).try_for_each(|counts| {
            let width = counts[0] as usize * header.components;
            let (some_tags, some_values) =
                (tags.split_off(..counts.len()), values.split_off(..counts.len() * width));
            let rows = Columns::new()
                .with(some_tags.unwrap_or_default(), 1)
                .with(counts, 1)
                .with(some_values.unwrap_or_default(), width);
            sink.rows(&[(Scalar::I32, 2), (Scalar::F64, width)], &rows)
        })
    })
}
