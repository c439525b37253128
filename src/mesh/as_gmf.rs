//! Any format as if it were GMF: for libMeshb's calls, and for [`File::into_mesh`].
//!
//! Reading is a view of a source through a `gmf::Reader`. Writing goes to a draft in binary GMF,
//! which is converted when it is closed. A GMF file itself never passes through the neutral mesh.

use std::path::Path;
use std::sync::Arc;

use super::convert;
use super::formats::{File, Format, GMF};
use super::mapping::Request;
use super::mappings::gmf::{self as mapping, native};
use super::options::Options;
use crate::error::{ErrorKind, Result};
use crate::gmf::{Keyword, Reader, Version, Writer};
use crate::io::{self, Output};
use crate::{Blemish, Encoding, Loss};

impl File {
    /// The file as a GMF mesh, and what that leaves out. Fails where `options` do not allow a loss.
    ///
    /// The rows stay in the file until they are asked for. [`Mesh::open`](super::Mesh::open) reads
    /// them all, and keeps what GMF has no place for.
    pub fn into_mesh(self, options: &Options) -> Result<(Reader, Vec<Loss>)> {
        let mut losses = Blemish::as_losses(self.blemishes());
        let (mesh, mut beyond_gmf) = self.admitted_view(options)?;

        losses.append(&mut beyond_gmf);
        Ok((mesh, losses))
    }

    fn admitted_view(self, options: &Options) -> Result<(Reader, Vec<Loss>)> {
        options.forgive(self.blemishes())?;

        let path = self.path().to_owned();
        let (mesh, losses) = self.view(options).map_err(|error| error.in_file(&path))?;

        options.admit(&losses, &path)?;
        Ok((mesh, losses))
    }

    fn view(self, options: &Options) -> Result<(Reader, Vec<Loss>)> {
        if let Self::Gmf(reader) = self {
            let mut losses = Vec::new();
            let mesh = native::with_dimension(reader, options, &mut losses)?;
            return Ok((mesh, losses));
        }

        let request = Request::for_one_file(options, &drop);
        let mut source = self.into_source(&request)?;
        let steps = mapping::TARGET.steps;
        let ledger =
            convert::fit(&mut source, steps, options, |source| Ok(mapping::capacity(source)))?;

        Ok((mapping::view(&source)?, ledger.losses()?))
    }
}

/// A file that is open as GMF, and what its reader should be told.
pub(crate) struct Opened {
    pub(crate) mesh: Reader,
    pub(crate) blemishes: Vec<Blemish>,
    pub(crate) losses: Vec<Loss>,
}

/// Opens a file for a libMeshb program that has these keywords of an earlier generation. The
/// options do not touch a GMF file, so they are asked for only when it is none.
pub(crate) fn open_as_gmf(
    path: &Path,
    former: &'static [Keyword],
    options: impl FnOnce() -> Result<Options>,
) -> Result<Opened> {
    let file = io::Source::open(path)?;

    let format = Format::of(&file)?;
    if *format == GMF {
        let mesh = Reader::with_former_keywords(file, former)?;
        let blemishes = mesh.blemishes().to_vec();
        return Ok(Opened { mesh, blemishes, losses: Vec::new() });
    }

    let file = format.open(file)?;
    let blemishes = file.blemishes().to_vec();
    let (mesh, losses) = file.admitted_view(&options()?)?;

    Ok(Opened { mesh, blemishes, losses })
}

/// A file of another format that a program writes as if it were GMF.
pub(crate) struct Draft {
    output: Output,
    options: Options,
}

impl Draft {
    /// Whether the name is that of another format.
    pub(crate) fn is_needed_for(path: &Path) -> bool {
        *Format::for_name(path) != GMF
    }

    /// Starts the file, and a writer for the binary GMF file that it will be made from.
    pub(crate) fn create(
        path: &Path,
        options: Options,
        version: Version,
        dimension: usize,
    ) -> Result<(Self, Writer)> {
        // What can be refused now should not wait for the close.
        let format = Format::for_target(path)?;
        format.job(path, &options, Encoding::Text, &|_| {})?;
        format.require_target(path)?;

        // Version 3 takes the same arguments as 2, and can pass 2 GiB.
        let version = if version == Version::V2 { Version::V3 } else { version };

        let output = Output::create(path)?;
        let writer = Writer::start(output.draft()?, version, dimension, Encoding::Binary)?;
        Ok((Self { output, options }, writer))
    }

    /// Completes the file, and returns what was left out. If the format cannot take the mesh, it
    /// is kept in GMF as `NAME.partial`.
    pub(crate) fn finish(self, writer: Writer) -> Result<Vec<Loss>> {
        let path = self.output.path().to_owned();
        let partial = self.output.name_with(".partial");
        let mesh = Arc::new(Reader::from_source(writer.into_output()?.into_source()?)?);

        self.convert(&mesh, &path).map_err(|error| {
            let error = error.in_file(&path);

            // A disk that has failed would fail again.
            if error.kind() == ErrorKind::Io || keep(&mesh, &partial).is_err() {
                return error;
            }
            error.noting(format_args!("the mesh is kept in GMF as {}.partial", path.display()))
        })
    }

    fn convert(self, mesh: &Arc<Reader>, path: &Path) -> Result<Vec<Loss>> {
        // The program has chosen the dimension itself.
        let options = Options { flat: false, ..self.options };

        let format = Format::for_target(path)?;
        let job = format.job(path, &options, Encoding::Text, &|_| {})?;
        convert::write(mapping::source(mesh)?, format.require_target(path)?, &job, self.output)
    }
}

fn keep(mesh: &Reader, path: &Path) -> Result<()> {
    let mut output = Output::create(path)?;
    mesh.copy_to(&mut output)?;
    output.commit()
}
