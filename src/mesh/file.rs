//! Telling the formats apart, and opening a file of any.

use std::path::Path;

use super::{Options, from_hybmesh, from_iga, from_msh, views};
use crate::error::{Error, Result};
use crate::io::{self, Source};
use crate::memory;
use crate::{Encoding, Loss, gmf, hybmesh, iga, msh, sth};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Gmf,
    Msh,
    Sth,
    Iga,
    HybMesh,
}

impl Format {
    /// The format that a name's extension stands for; GMF for any other.
    pub(crate) fn for_name(path: &Path) -> Self {
        match io::extension(path).as_str() {
            "msh" => Self::Msh,
            "sth" | "smsh" => Self::Sth,
            "iga" => Self::Iga,
            "hmg" | "hmc" | "hmd" | "hmp" => Self::HybMesh,
            _ => Self::Gmf,
        }
    }

    /// Content decides where it can, and the name otherwise.
    fn of(source: &Source) -> Result<Self> {
        let mut head = source.head(256)?;
        let page_size = head.first_chunk().map_or(0, |&bytes| u64::from_le_bytes(bytes));
        if page_size.is_power_of_two() && sth::Header::find(source).is_ok() {
            return Ok(Self::Sth);
        }
        if head.starts_with(iga::MAGIC) {
            return Ok(Self::Iga);
        }
        if gmf::is_swapped(&head).is_some() && !page_size.is_power_of_two() {
            return Ok(Self::Gmf);
        }
        // This sees through a byte-order mark and UTF-16.
        head.retain(|&byte| byte != 0 && byte.is_ascii());
        let holds = |word: &[u8]| memchr::memmem::find(&head, word).is_some();
        Ok(match () {
            () if msh::looks_like_msh(&head) => Self::Msh,
            () if holds(b"<HybMeshData") => Self::HybMesh,
            () if holds(b"MeshVersionFormatted") => Self::Gmf,
            () => Self::for_name(source.path()),
        })
    }
}

/// An open file of any format.
#[derive(Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
#[allow(clippy::large_enum_variant, reason = "there is one for each file")]
pub enum File {
    Gmf(gmf::Reader),
    Msh(msh::Reader),
    Sth(sth::Reader),
    Iga(iga::Document),
    HybMesh(hybmesh::Document),
}

impl File {
    /// Opens a file. Its content decides the format where it can, and its name otherwise.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::with_former_keywords(path.as_ref(), &[])
    }

    /// Opens a file for a libMeshb program that has these keywords of an earlier generation.
    pub(crate) fn with_former_keywords(
        path: &Path,
        former: &'static [gmf::Keyword],
    ) -> Result<Self> {
        let source = Source::open(path)?;
        match Format::of(&source)? {
            Format::Gmf => gmf::Reader::with_former_keywords(source, former).map(Self::Gmf),
            Format::Msh => msh::Reader::from_source(source).map(Self::Msh),
            Format::Sth => sth::Reader::from_source(source).map(Self::Sth),
            Format::Iga => iga::Document::from_source(&source).map(Self::Iga),
            Format::HybMesh => hybmesh::Document::from_source(source).map(Self::HybMesh),
        }
    }

    /// Whether the file is text or binary.
    pub fn encoding(&self) -> Encoding {
        match self {
            Self::Gmf(reader) => reader.encoding(),
            Self::Msh(reader) => reader.format().encoding,
            Self::Sth(_) | Self::Iga(_) => Encoding::Binary,
            Self::HybMesh(document) => document.encoding(),
        }
    }

    /// Reads all of the file, and returns the first fault of each kind that opening it does not
    /// find. `progress` gets the fraction that is done.
    pub fn check(&self, progress: &dyn Fn(f64)) -> Vec<Error> {
        match self {
            Self::Gmf(reader) => reader.check(progress),
            Self::Msh(reader) => reader.check(progress),
            Self::Sth(reader) => reader.check(progress),
            Self::Iga(document) => {
                let faults = (0..document.surfaces().len())
                    .filter_map(|surface| document.tsm(surface).err());
                let faults = faults.filter(|error| error.kind() != crate::ErrorKind::Absent);
                memory::collect(faults).unwrap_or_else(|error| vec![document.in_file(error)])
            }
            Self::HybMesh(document) => document
                .try_objects()
                .and_then(|objects| {
                    memory::collect(objects.iter().flat_map(hybmesh::Object::check))
                })
                .unwrap_or_else(|error| vec![error.in_file(document.path())]),
        }
    }

    /// The file as a GMF mesh, and what that leaves out. Fails where `options` do not allow a loss.
    pub fn into_mesh(self, options: &Options) -> Result<(gmf::Reader, Vec<Loss>)> {
        let path = self.path().to_owned();
        self.import(options).map_err(|error| error.in_file(&path))
    }

    fn path(&self) -> &Path {
        match self {
            Self::Gmf(reader) => reader.path(),
            Self::Msh(reader) => reader.path(),
            Self::Sth(reader) => reader.path(),
            Self::Iga(document) => document.path(),
            Self::HybMesh(document) => document.path(),
        }
    }

    fn import(self, options: &Options) -> Result<(gmf::Reader, Vec<Loss>)> {
        let (mut mesh, mut losses) = match self {
            Self::Gmf(reader) => (reader, Vec::new()),
            Self::Msh(reader) => from_msh::import(reader, options)?,
            Self::Sth(reader) => super::sth::import(reader)?,
            Self::Iga(document) => from_iga::import(&document, options)?,
            Self::HybMesh(document) => from_hybmesh::import(&document, options)?,
        };
        if options.flat && mesh.dimension() == 3 {
            mesh = views::flatten(mesh, &mut losses)?;
        }
        options.admit(&losses, mesh.path())?;
        Ok((mesh, losses))
    }
}
