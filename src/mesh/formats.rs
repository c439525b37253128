//! The one table of formats. It gives detection, extensions, options, help texts and `info`.
//!
//! A format has a row in [`FORMATS`], a variant of [`File`], and an arm in each of the two matches
//! below them. The compiler asks for those arms.

use std::path::Path;

use super::info::Record;
use super::mapping::{Head, Job, Mapping, Request, Sign, Target, Written};
use super::mappings;
use super::model::Source;
use super::options::Options;
use crate::error::{Error, Result};
use crate::io::{self, Output};
use crate::{Blemish, Encoding, gmf, hybmesh, iga, msh, sth, stl, vtk};

pub(super) struct Format {
    pub(super) name: &'static str,
    pub(super) extensions: &'static [&'static str],
    /// Those that can be written, where there is a choice.
    pub(super) versions: &'static [&'static str],
    pub(super) features: &'static [Feature],
    /// The encoding that a file of this name must have; `None` leaves the choice.
    pub(super) encoding_for: fn(&Path) -> Option<Encoding>,
    recognise: fn(&Head<'_>) -> Result<Sign>,
    open: fn(io::Source) -> Result<File>,
    /// `None` if it is written only from itself.
    pub(super) target: Option<Target>,
}

/// What only some formats have, and so what only some options apply to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Feature {
    /// Several meshes in one file.
    Objects,
    TimeSteps,
    /// Points of two coordinates.
    TwoDimensions,
    /// Keywords that some readers refuse.
    Keywords,
    /// Compression within the file.
    Compression,
    /// It is written in binary unless text is asked for, whatever the input is.
    BinaryByDefault,
}

/// Where content speaks for two formats equally, the earlier counts.
pub(super) static FORMATS: [&Format; 8] = [&GMF, &MSH, &STH, &IGA, &HYBMESH, &PVD, &VTU, &STL];

pub(super) static GMF: Format = Format {
    name: "GMF",
    extensions: &["mesh", "meshb", "sol", "solb"],
    versions: &["1", "2", "3", "4"],
    features: &[Feature::TwoDimensions, Feature::Keywords],
    encoding_for: gmf::Writer::encoding_for,
    recognise: mappings::gmf::recognise,
    open: |file| gmf::Reader::whole(file, None).map(File::Gmf),
    target: Some(mappings::gmf::TARGET),
};

static MSH: Format = Format {
    name: "MSH",
    extensions: &["msh", "msh2", "msh4"],
    versions: &["2.2", "4.1"],
    features: &[Feature::TimeSteps],
    encoding_for: |_| None,
    recognise: mappings::msh::recognise,
    open: |file| msh::Reader::from_source(file).map(File::Msh),
    target: Some(mappings::msh::TARGET),
};

static STH: Format = Format {
    name: "STH",
    extensions: &["sth", "smsh"],
    versions: &[],
    features: &[Feature::TwoDimensions],
    encoding_for: |_| Some(Encoding::Binary),
    recognise: mappings::sth::recognise,
    open: |file| sth::Reader::from_source(file).map(File::Sth),
    target: Some(mappings::sth::TARGET),
};

static IGA: Format = Format {
    name: "IGA",
    extensions: &["iga"],
    versions: &[],
    features: &[Feature::Objects],
    encoding_for: |_| Some(Encoding::Binary),
    recognise: mappings::iga::recognise,
    open: |file| iga::Document::from_source(&file).map(File::Iga),
    target: None,
};

static HYBMESH: Format = Format {
    name: "HybMesh",
    extensions: &["hmg", "hmc", "hmd", "hmp"],
    versions: &[],
    features: &[Feature::Objects, Feature::TwoDimensions],
    encoding_for: |_| None,
    recognise: mappings::hybmesh::recognise,
    open: |file| hybmesh::Document::from_source(file).map(File::HybMesh),
    target: Some(mappings::hybmesh::TARGET),
};

static STL: Format = Format {
    name: "STL",
    extensions: &["stl"],
    versions: &[],
    features: &[],
    encoding_for: |_| None,
    recognise: mappings::stl::recognise,
    open: |file| stl::Surface::from_source(file).map(File::Stl),
    target: Some(mappings::stl::TARGET),
};

static VTU: Format = Format {
    name: "VTU",
    extensions: &["vtu", "pvtu"],
    versions: &[],
    features: &[Feature::Compression, Feature::BinaryByDefault],
    encoding_for: |_| None,
    recognise: mappings::vtk::recognise,
    open: |file| vtk::Dataset::from_source(file).map(File::Vtu),
    target: Some(mappings::vtk::TARGET),
};

static PVD: Format = Format {
    name: "PVD",
    extensions: &["pvd"],
    versions: &[],
    features: &[Feature::TimeSteps, Feature::Compression, Feature::BinaryByDefault],
    encoding_for: |_| None,
    recognise: mappings::vtk::recognise_series,
    open: |file| vtk::Collection::from_source(file).map(File::Pvd),
    target: Some(mappings::vtk::SERIES_TARGET),
};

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
    Stl(stl::Surface),
    Vtu(vtk::Dataset),
    Pvd(vtk::Collection),
}

/// Evaluates `$body` with `$contents` as the file's reader. A trait object would do too, but its
/// table would link what only the tool calls into every solver.
macro_rules! with_contents {
    ($file:expr, $contents:ident => $body:expr) => {
        match $file {
            File::Gmf($contents) => $body,
            File::Msh($contents) => $body,
            File::Sth($contents) => $body,
            File::Iga($contents) => $body,
            File::HybMesh($contents) => $body,
            File::Stl($contents) => $body,
            File::Vtu($contents) => $body,
            File::Pvd($contents) => $body,
        }
    };
}

impl File {
    pub(super) fn format(&self) -> &'static Format {
        match self {
            Self::Gmf(_) => &GMF,
            Self::Msh(_) => &MSH,
            Self::Sth(_) => &STH,
            Self::Iga(_) => &IGA,
            Self::HybMesh(_) => &HYBMESH,
            Self::Stl(_) => &STL,
            Self::Vtu(_) => &VTU,
            Self::Pvd(_) => &PVD,
        }
    }

    /// Opens a file. Its content decides the format where it can, and its name otherwise.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let file = io::Source::open(path.as_ref())?;
        Format::of(&file)?.open(file)
    }

    /// Whether the file is text or binary.
    pub fn encoding(&self) -> Encoding {
        with_contents!(self, contents => Mapping::encoding(contents))
    }

    /// Reads all of the file, and returns the first fault of each kind that opening it does not
    /// find. `progress` gets the fraction that is done.
    pub fn check(&self, progress: &dyn Fn(f64)) -> Vec<Error> {
        with_contents!(self, contents => Mapping::check(contents, progress))
    }

    /// The faults that opening the file has forgiven.
    pub fn blemishes(&self) -> &[Blemish] {
        with_contents!(self, contents => Mapping::blemishes(contents))
    }

    pub(super) fn is_plane(&self) -> bool {
        with_contents!(self, contents => contents.is_plane())
    }

    pub(super) fn path(&self) -> &Path {
        with_contents!(self, contents => contents.path())
    }

    pub(super) fn into_source(self, request: &Request<'_>) -> Result<Source> {
        let path = self.path().to_owned();
        let source = with_contents!(self, contents => contents.into_source(request));

        source.map_err(|error| error.in_file(&path))
    }

    pub(super) fn can_copy(&self, job: &Job<'_>) -> bool {
        with_contents!(self, contents => contents.can_copy(job))
    }

    pub(super) fn copy(self, job: &Job<'_>, output: Output) -> Result<Written> {
        with_contents!(self, contents => contents.copy(job, output))
    }

    pub(super) fn describe(&self) -> Result<Record> {
        with_contents!(self, contents => contents.describe())
    }
}

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Format {
    /// Content decides where it can, and the name otherwise.
    pub(super) fn of(file: &io::Source) -> Result<&'static Self> {
        let head = Head::of(file)?;
        let mut likely = None;

        for format in FORMATS {
            match (format.recognise)(&head)? {
                Sign::Certain => return Ok(format),
                Sign::Likely => likely = likely.or(Some(format)),
                Sign::None => {}
            }
        }
        Ok(likely.unwrap_or_else(|| Self::for_name(file.path())))
    }

    /// The format of a name's extension. libMeshb takes names such as `part.meshb.12`, so any
    /// other is left to GMF.
    pub(super) fn for_name(path: &Path) -> &'static Self {
        let extension = io::extension(path);
        let named =
            FORMATS.into_iter().find(|format| format.extensions.contains(&extension.as_str()));

        named.unwrap_or(&GMF)
    }

    /// The format in which a file of this name is written.
    pub(super) fn for_target(path: &Path) -> Result<&'static Self> {
        let format = Self::for_name(path);
        if *format != GMF || (GMF.encoding_for)(path).is_some() {
            return Ok(format);
        }

        let extensions: Vec<&str> =
            FORMATS.iter().flat_map(|format| format.extensions).copied().collect();
        let message = format!("the name must end in one of .{}", extensions.join(", ."));
        Err(Error::usage(message).in_file(path))
    }

    pub(super) fn open(&self, file: io::Source) -> Result<File> {
        (self.open)(file)
    }

    /// Sets up the writing of a file, whose encoding is `usual` unless the name or the options
    /// say otherwise. Options that contradict the format are refused before any work is done.
    pub(super) fn job<'a>(
        &self,
        path: &'a Path,
        options: &'a Options,
        usual: Encoding,
        progress: &'a dyn Fn(f64),
    ) -> Result<Job<'a>> {
        let misuse = |message: String| Err(Error::usage(message).in_file(path));

        let fixed = (self.encoding_for)(path);
        if let Some((fixed, asked)) = fixed.zip(options.encoding)
            && fixed != asked
        {
            return misuse(format!("a file of this name is always {fixed}"));
        }

        if let Some(version) = &options.version
            && !self.versions.contains(&version.as_str())
        {
            return misuse(format!(
                "version {version} is not among this format's {:?}",
                self.versions
            ));
        }

        if let Some((fixed, asked)) = mappings::msh::version_for(path).zip(options.version.as_ref())
            && fixed.to_string() != *asked
        {
            return misuse(format!("a file of this name is always version {fixed}"));
        }

        if io::extension(path) == "pvtu" {
            return misuse(
                "a .pvtu file lists the pieces of a parallel run; write .vtu".to_owned(),
            );
        }

        let is_binary_by_default = self.features.contains(&Feature::BinaryByDefault);
        let usual = if is_binary_by_default { Encoding::Binary } else { usual };

        let encoding = fixed.or(options.encoding).unwrap_or(usual);
        Ok(Job { path, options, encoding, progress, notify: &drop })
    }

    /// The way out of the neutral mesh.
    pub(super) fn require_target(&self, path: &Path) -> Result<&Target> {
        self.target.as_ref().ok_or_else(|| {
            Error::unsupported(format_args!("{0} is written only from {0}", self.name))
                .in_file(path)
        })
    }
}
