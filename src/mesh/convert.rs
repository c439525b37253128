//! From one file to another. Within a format its own model is copied, which loses nothing;
//! between two, the neutral mesh is.

use std::path::{Path, PathBuf};

use super::export::Export;
use super::from_hybmesh::is_grid;
use super::{File, Format, Options, Solution, to_hybmesh, to_msh, views};
use crate::error::{Error, ErrorKind, Result};
use crate::gmf::{Keyword, Reader, Version, Writer};
use crate::io::{self, Output};
use crate::memory;
use crate::rows::Scalar;
use crate::{Encoding, Loss, hybmesh, iga, msh, sth};

/// Converts a file to the format of `output`'s extension, and returns what was left out. The
/// encoding and the version are the input's unless `options` say otherwise. `progress` gets the
/// fraction that is done. The previous file stays until the new one is whole.
pub fn convert(
    input: impl AsRef<Path>,
    output: impl AsRef<Path>,
    options: &Options,
    progress: &dyn Fn(f64),
) -> Result<Vec<Loss>> {
    let (file, path) = (File::open(&input)?, output.as_ref());
    let mut job = Job::new(path, options, file.encoding(), progress)?;
    if let File::Gmf(reader) = &file {
        job.version = Some(reader.version());
    }
    let outputs = job.run(file).map_err(|error| error.in_file(path))?;
    options.admit(&job.losses, path)?;
    outputs.into_iter().try_for_each(Output::commit)?;
    Ok(job.losses)
}

/// A file of another format that a program writes as if it were GMF.
pub(crate) struct Draft {
    output: Output,
    options: Options,
}

impl Draft {
    /// Starts the file, and a writer for the binary GMF file that it will be made from.
    pub(crate) fn create(
        path: &Path,
        options: Options,
        version: Version,
        dimension: usize,
    ) -> Result<(Self, Writer)> {
        Job::new(path, &options, Encoding::Text, &|_| {})?.check_source(false)?;
        let output = Output::create(path)?;
        let version = if version == Version::V2 { Version::V3 } else { version };
        let writer = Writer::start(output.draft()?, version, dimension, Encoding::Binary)?;
        Ok((Self { output, options }, writer))
    }

    /// Completes the file, and returns what was left out. If the format cannot take the mesh, it
    /// is kept in GMF as `NAME.partial`.
    pub(crate) fn finish(self, writer: Writer) -> Result<Vec<Loss>> {
        let (path, kept) = (self.output.path().to_owned(), self.output.name_with(".partial"));
        let mesh = Reader::from_source(writer.into_output()?.into_source()?)?;
        let mut job = Job::new(&path, &self.options, Encoding::Text, &|_| {})?;
        let written = job.export(&mesh, self.output).and_then(|output| {
            self.options.admit(&job.losses, &path)?;
            output.commit()
        });
        written.map(|()| job.losses).map_err(|error| {
            let error = error.in_file(&path);
            let keep = || {
                Output::create(&kept)
                    .and_then(|mut output| mesh.copy_to(&mut output).and_then(|()| output.commit()))
            };
            match error.kind() != ErrorKind::Io && keep().is_ok() {
                true => error
                    .noting(format_args!("the mesh is kept in GMF as {}.partial", path.display())),
                false => error,
            }
        })
    }
}

/// The writing of one target.
struct Job<'a> {
    path: &'a Path,
    format: Format,
    options: &'a Options,
    encoding: Encoding,
    /// The input's, if that is GMF.
    version: Option<Version>,
    page_size: u64,
    progress: &'a dyn Fn(f64),
    losses: Vec<Loss>,
}

impl<'a> Job<'a> {
    /// Refuses options that the target has no use for, before any work is done.
    fn new(
        path: &'a Path,
        options: &'a Options,
        usual: Encoding,
        progress: &'a dyn Fn(f64),
    ) -> Result<Self> {
        let (format, misuse) =
            (Format::for_name(path), |message: &str| Error::usage(message).in_file(path));
        let fixed = match format {
            Format::Gmf => Some(Writer::encoding_for(path).ok_or_else(|| {
                misuse(
                    "the name must end in .mesh, .meshb, .sol, .solb, .msh, .sth, .smsh, .iga, \
                     .hmg, .hmc, .hmd or .hmp",
                )
            })?),
            Format::Sth | Format::Iga => Some(Encoding::Binary),
            Format::Msh | Format::HybMesh => None,
        };
        if let Some((fixed, _)) =
            fixed.zip(options.encoding).filter(|(fixed, asked)| fixed != asked)
        {
            return Err(misuse(&format!("a file of this name is always {fixed}")));
        }
        let versions: &[&str] = match format {
            Format::Gmf => &["1", "2", "3", "4"],
            Format::Msh => &["2.2", "4.1"],
            _ => &[],
        };
        if let Some(version) =
            options.version.as_ref().filter(|version| !versions.contains(&version.as_str()))
        {
            return Err(misuse(&format!(
                "version {version} is not among this format's {versions:?}"
            )));
        }
        let encoding = fixed.or(options.encoding).unwrap_or(usual);
        Ok(Self {
            path,
            format,
            options,
            encoding,
            version: None,
            page_size: 4096,
            progress,
            losses: Vec::new(),
        })
    }

    fn check_source(&self, is_iga: bool) -> Result<()> {
        match self.format == Format::Iga && !is_iga {
            true => Err(Error::unsupported("IGA is written only from IGA").in_file(self.path)),
            false => Ok(()),
        }
    }

    /// Writes the files, and leaves them to be committed.
    fn run(&mut self, file: File) -> Result<Vec<Output>> {
        self.check_source(matches!(file, File::Iga(_)))?;
        if self.format == Format::Gmf {
            return self.write_gmf(file);
        }
        let mut output = Output::create(self.path)?;
        match (file, self.format) {
            (File::Msh(reader), Format::Msh) => self.copy_msh(&reader, &mut output)?,
            (File::Iga(document), Format::Iga) => self.copy_iga(&document, &mut output)?,
            (File::HybMesh(document), Format::HybMesh) => {
                self.copy_hybmesh(&document, &mut output)?
            }
            (File::Sth(reader), Format::Sth)
                if sth::Kind::for_name(self.path) == Some(reader.header().kind)
                    && !self.options.flat =>
            {
                reader.copy_to(&mut output)?;
            }
            (file, _) => {
                if let File::Sth(reader) = &file {
                    self.page_size = reader.header().page_size;
                }
                let mesh = self.import(file)?;
                output = self.export(&mesh, output)?;
            }
        }
        Ok(vec![output])
    }

    fn import(&mut self, mut file: File) -> Result<Reader> {
        if let File::Gmf(mesh) = file {
            let holds_fields = matches!(self.format, Format::Msh | Format::HybMesh);
            let path = match &self.options.solution {
                Solution::Named(path) => Some(path.clone()),
                Solution::Beside if holds_fields => {
                    solutions_beside(mesh.path()).into_iter().find(|path| path.exists())
                }
                _ => None,
            };
            file = File::Gmf(match path {
                Some(path) => views::join(mesh, Reader::open(path)?, &mut self.losses)?,
                None => mesh,
            });
        }
        let (mesh, losses) = file.into_mesh(self.options)?;
        memory::extend(&mut self.losses, losses)?;
        Ok(mesh)
    }

    fn export(&mut self, mesh: &Reader, mut output: Output) -> Result<Output> {
        let mut export = Export::new(mesh, self.progress)?;
        let dimension;
        match self.format {
            Format::Msh => {
                let format = self.msh_format(msh::Version::V41);
                self.losses.extend(to_msh::export(&mut export)?.write_to(&mut output, format)?);
                dimension = 0;
            }
            Format::Sth => {
                (output, dimension) = super::sth::export(&mut export, output, self.page_size)?
            }
            _ => {
                let document;
                (document, dimension) = to_hybmesh::export(&mut export, self.path)
                    .map_err(|error| error.in_file(self.path))?;
                document.write_to(&mut output, Some(self.encoding))?;
            }
        }
        memory::extend(&mut self.losses, export.finish(dimension))?;
        Ok(output)
    }

    fn write_gmf(&mut self, file: File) -> Result<Vec<Output>> {
        let is_gmf = matches!(file, File::Gmf(_));
        let mesh = self.import(file)?;
        let apart = match &self.options.solution {
            _ if is_gmf => None,
            _ if io::extension(self.path).starts_with("sol") => {
                let [_, solution] = views::split(mesh)?;
                return Ok(vec![self.copy_gmf(&solution, self.path)?]);
            }
            Solution::Named(path) => Some(path.clone()),
            Solution::Beside => solutions_beside(self.path).into_iter().next(),
            Solution::Inside => None,
        };
        match apart.filter(|_| {
            mesh.sections().iter().any(|section| section.header().keyword.is_solution())
        }) {
            None => Ok(vec![self.copy_gmf(&mesh, self.path)?]),
            Some(path) => {
                let [mesh, solution] = views::split(mesh)?;
                Ok(vec![self.copy_gmf(&mesh, self.path)?, self.copy_gmf(&solution, &path)?])
            }
        }
    }

    fn copy_gmf(&mut self, mesh: &Reader, path: &Path) -> Result<Output> {
        let asked = self
            .options
            .version
            .as_ref()
            .and_then(|number| Version::from_number(number.parse().ok()?));
        let version = asked.or(self.version).unwrap_or(mesh.version());
        // Text often says version 1 and holds more digits all the same.
        let was_short = mesh.real() == Scalar::F32 && mesh.encoding() == Encoding::Binary;
        if version == Version::V1 && mesh.precision().is_none() && !was_short {
            self.losses
                .push(Loss::attributes("any digits beyond 32 bits, which version 2 would keep"));
        }
        let mut writer = Writer::create(path, version, mesh.dimension())?;
        let omitted = self.options.omit_names.then_some(Keyword::ReferenceStrings);
        self.losses
            .extend(writer.copy_all(mesh, omitted, self.progress)?.iter().map(Loss::attributes));
        writer.into_output()
    }

    fn msh_format(&self, usual: msh::Version) -> msh::Format {
        let asked =
            |number: &String| if number == "2.2" { msh::Version::V22 } else { msh::Version::V41 };
        msh::Format {
            version: self.options.version.as_ref().map_or(usual, asked),
            encoding: self.encoding,
        }
    }

    fn copy_msh(&mut self, reader: &msh::Reader, output: &mut Output) -> Result<()> {
        let mut mesh = reader.load()?;
        mesh.data.retain(|data| self.options.step.is_none_or(|step| data.header.step == step));
        (self.progress)(0.5);
        self.losses = mesh.write_to(output, self.msh_format(reader.format().version.writable()))?;
        Ok(())
    }

    fn copy_iga(&self, document: &iga::Document, output: &mut Output) -> Result<()> {
        let numbers =
            memory::collect((0..document.surfaces().len()).map(|number| number.to_string()))?;
        match self.options.chosen(&numbers, document.path())? {
            None => document.write_to(output),
            Some(surface) => document.only(surface)?.write_to(output),
        }
    }

    /// Under another extension, the objects that suit it are copied.
    fn copy_hybmesh(&mut self, document: &hybmesh::Document, output: &mut Output) -> Result<()> {
        let (objects, extension) = (document.try_objects()?, io::extension(self.path));
        let names: Vec<String> =
            memory::collect(objects.iter().map(|object| object.name().to_owned()))?;
        let (chosen, has_flows) =
            (self.options.chosen(&names, document.path())?, !document.try_flows()?.is_empty());
        let suits =
            |object: &hybmesh::Object| extension != if is_grid(object) { "hmc" } else { "hmg" };
        if chosen.is_none() && objects.iter().all(suits) && has_flows == (extension == "hmp") {
            return document.write_to(output, self.options.encoding);
        }

        let mut kept = Vec::new();
        for (index, object) in objects.into_iter().enumerate() {
            if chosen.is_some_and(|chosen| chosen != index) {
                continue;
            }
            if suits(&object) {
                memory::push(&mut kept, object)?;
            } else {
                let loss =
                    Loss::cells(format_args!("{} {:?}", object.kind().name(), object.name()));
                memory::push(&mut self.losses, loss)?;
            }
        }
        self.losses
            .extend(has_flows.then(|| Loss::attributes("the commands and the boundary names")));
        let mut copy = hybmesh::Document::default();
        match extension.as_str() {
            "hmp" => copy.add_flow(hybmesh::Flow { objects: kept, ..Default::default() })?,
            _ => kept.into_iter().try_for_each(|object| copy.add(object))?,
        }
        copy.write_to(output, self.options.encoding)
    }
}

/// The names of a mesh's solution file, the one of its own encoding first.
fn solutions_beside(mesh: &Path) -> Vec<PathBuf> {
    let extensions = match io::extension(mesh).as_str() {
        "mesh" => ["sol", "solb"],
        "meshb" => ["solb", "sol"],
        _ => return Vec::new(),
    };
    let is_compressed = mesh.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let plain = if is_compressed { mesh.with_extension("") } else { mesh.to_owned() };
    let suffixes = if is_compressed { [".gz", ""] } else { ["", ".gz"] };
    suffixes
        .iter()
        .flat_map(|suffix| {
            extensions.map(|extension| plain.with_extension(format!("{extension}{suffix}")))
        })
        .collect()
}
