//! What a GMF handle stands for. This file owns `File`, and opens and closes one.

use std::collections::BTreeMap;
use std::ffi::c_int;
use std::path::{Path, PathBuf};

use super::constants::{GmfRead, GmfWrite};
use super::generation::{Dialect, Generation};
use super::line_reader::LineReader;
use super::line_writer::LineWriter;
use super::prototypes::{GmfDouble, GmfFloat, GmfStartParallelWrite, GmfStopParallelWrite};
use super::shape::LineTypes;
use crate::Loss;
use crate::capi::handles::{self, Handle};
use crate::capi::{errors, library, pointers};
use crate::error::{Error, ErrorKind, Result};
use crate::gmf::{Header, Keyword, Reader, Role, Sharing, Version, Writer};
use crate::io::Location;
use crate::mesh::{self, Draft};
use crate::rows::Scalar;

pub(super) enum Mode {
    Read(LineReader),
    Write(LineWriter),
}

pub(in crate::capi) struct File {
    pub(super) mode: Mode,
    pub(super) version: Version,
    pub(super) dimension: usize,
    pub(super) dialect: Dialect,
    pub(super) types: LineTypes,
    /// For each keyword given an ordering, the caller's place for each of the file's nodes.
    pub(super) orderings: BTreeMap<Keyword, Vec<usize>>,
    /// What block calls have moved.
    pub(super) bytes: u64,
    /// The file of another format that the lines are written for.
    draft: Option<Draft>,
    /// The keywords that have had their one warning.
    warned_of: Vec<Keyword>,
    /// A warning for [`call`] to pass on, once the handle is free.
    warning: Option<Error>,
}

impl Handle for File {
    fn description() -> &'static str {
        "a GMF file"
    }

    fn is_writing(&self) -> bool {
        matches!(self.mode, Mode::Write(_))
    }

    fn close(self: Box<Self>) -> Result<Vec<Error>> {
        let Mode::Write(lines) = self.mode else { return Ok(Vec::new()) };
        let mut writer = lines.into_writer();
        let mut warnings = Vec::from_iter(writer.first_infinity.take());

        match self.draft {
            None => writer.finish()?,
            Some(draft) => {
                let path = writer.path().to_owned();
                let losses = draft.finish(writer)?;
                warnings.extend(Loss::as_warnings(&losses, &path));
            }
        }
        Ok(warnings)
    }

    fn abandon(self: Box<Self>) {
        if let Mode::Write(lines) = self.mode {
            lines.into_writer().abandon();
        }
    }

    fn give_up(mut self: Box<Self>, cause: Error) -> Error {
        // The close of a spoiled file keeps what was written under another name.
        let cause = self.spoil(cause);
        self.close().err().unwrap_or(cause)
    }
}

/// As [`handles::call`], for a body that may leave a warning. The error handler may call the
/// library, so it hears of that only afterwards.
pub(super) fn call<T: Default>(handle: i64, body: impl FnOnce(&mut File) -> Result<T>) -> T {
    let mut warning = None;
    let result = handles::call(handle, |file: &mut File| {
        let outcome = body(file);
        warning = file.warning.take();
        outcome
    });

    if let Some(warning) = warning {
        errors::warn(&warning);
    }
    result
}

/// Opens a file, and returns its handle. The version and the dimension are results in `GmfRead`.
///
/// # Safety
/// In `GmfRead` the two pointers are null or writable; in other modes they are readable.
pub(super) unsafe fn open(
    dialect: Result<Dialect>,
    path: Result<PathBuf>,
    mode: c_int,
    version: *mut c_int,
    dimension: *mut c_int,
) -> i64 {
    handles::open(|| {
        let path = path?;
        let dialect = dialect.map_err(|error| error.in_file(&path))?;
        if mode != GmfRead {
            // SAFETY: the caller vouches for both.
            return unsafe { File::create(dialect, &path, mode, *version, *dimension) };
        }

        let file = File::open(dialect, &path)?;
        // SAFETY: the caller vouches for both.
        unsafe {
            pointers::give(version, file.version as c_int);
            pointers::give(dimension, file.dimension as c_int);
        }
        Ok(file)
    })
}

/// Any format as GMF.
fn open_mesh(dialect: Dialect, path: &Path) -> Result<Reader> {
    let opened = mesh::open_as_gmf(path, dialect.former, || library::options(path))?;

    errors::warn_of(&opened.blemishes);
    Loss::as_warnings(&opened.losses, path).iter().for_each(errors::warn);
    Ok(opened.mesh)
}

fn version_of(number: c_int, path: &Path) -> Result<Version> {
    // Old programs pass GmfFloat or GmfDouble, from when those were 1 and 2.
    let number = match number {
        GmfFloat => 1,
        GmfDouble => 2,
        number => number,
    };

    Version::from_number(number.into()).ok_or_else(|| {
        Error::usage(format_args!("the version must be 1 to 4, not {number}")).in_file(path)
    })
}

fn role_of(mode: c_int, path: &Path) -> Result<Role> {
    match mode {
        GmfStartParallelWrite => Ok(Role::Worker),
        GmfStopParallelWrite => Ok(Role::Leader),
        _ => {
            Err(Error::usage(format_args!("{mode} is not a mode to open a file in")).in_file(path))
        }
    }
}

impl File {
    fn new(dialect: Dialect, version: Version, dimension: usize, mode: Mode) -> Self {
        // libmesh5 knows of no 64-bit integers, whatever the file's version.
        let integer =
            if dialect.generation.is_libmesh5() { Scalar::I32 } else { version.integer() };

        Self {
            mode,
            version,
            dimension,
            dialect,
            types: LineTypes { integer, real: version.real() },
            orderings: BTreeMap::new(),
            bytes: 0,
            draft: None,
            warned_of: Vec::new(),
            warning: None,
        }
    }

    fn open(dialect: Dialect, path: &Path) -> Result<Self> {
        let reader = open_mesh(dialect, path)?;
        let version = reader.version();
        let dimension = reader.dimension();

        Ok(Self::new(dialect, version, dimension, Mode::Read(LineReader::new(reader))))
    }

    fn create(
        dialect: Dialect,
        path: &Path,
        mode: c_int,
        version: c_int,
        dimension: c_int,
    ) -> Result<Self> {
        let version = version_of(version, path)?;
        let dimension = dimension as usize;

        if mode != GmfWrite {
            let writer = Writer::resume(path, version, dimension, role_of(mode, path)?)?;
            return Ok(Self::of_writer(dialect, version, writer));
        }
        if !Draft::is_needed_for(path) {
            return Ok(Self::of_writer(
                dialect,
                version,
                Writer::create(path, version, dimension)?,
            ));
        }

        let (draft, writer) = Draft::create(path, library::options(path)?, version, dimension)?;
        Ok(Self { draft: Some(draft), ..Self::of_writer(dialect, version, writer) })
    }

    /// Starts a job's file, and says whether its other writers can join it.
    pub(in crate::capi) fn create_shared(
        path: &Path,
        version: c_int,
        dimension: c_int,
        sharing: Sharing,
    ) -> Result<(Self, bool)> {
        if Draft::is_needed_for(path) {
            return Err(Error::usage("parallel writing needs a GMF file").in_file(path));
        }

        let version = version_of(version, path)?;
        let mut writer = Writer::create(path, version, dimension as usize)?;
        let is_shared = writer.share(sharing)?;
        Ok((Self::of_writer(Dialect::TODAY, version, writer), is_shared))
    }

    pub(in crate::capi) fn join(
        (path, location): (&Path, Location),
        sharing: Sharing,
        mode: c_int,
        version: c_int,
        dimension: c_int,
    ) -> Result<Self> {
        let version = version_of(version, path)?;
        let role = role_of(mode, path)?;

        let writer = Writer::rejoin((path, location), sharing, version, dimension as usize, role)?;
        Ok(Self::of_writer(Dialect::TODAY, version, writer))
    }

    fn of_writer(dialect: Dialect, version: Version, mut writer: Writer) -> Self {
        writer.rounds_to_infinity = true;
        writer.parts_names = dialect.generation < Generation::Today;

        let dimension = writer.dimension();
        Self::new(dialect, version, dimension, Mode::Write(LineWriter::new(writer)))
    }

    pub(in crate::capi) fn reader(&mut self) -> Result<&Reader> {
        Ok(&self.reading()?.reader)
    }

    /// Closes the file so that parallel writers can go on with it. Returns warnings.
    pub(super) fn leave_unfinished(self: Box<Self>) -> Result<Vec<Error>> {
        // Nobody can add to a file of another format, so it is finished now or never.
        if self.draft.is_some() {
            return self.close();
        }

        let Mode::Write(lines) = self.mode else { return Ok(Vec::new()) };
        let mut writer = lines.into_writer();
        let warnings = Vec::from_iter(writer.first_infinity.take());
        writer.suspend()?;
        Ok(warnings)
    }

    pub(super) fn path(&self) -> &Path {
        match &self.mode {
            Mode::Read(lines) => lines.reader.path(),
            Mode::Write(lines) => lines.writer().path(),
        }
    }

    pub(super) fn reading(&mut self) -> Result<&mut LineReader> {
        match &mut self.mode {
            Mode::Read(lines) => Ok(lines),
            Mode::Write(lines) => {
                Err(Error::usage("the file is open for writing").in_file(lines.writer().path()))
            }
        }
    }

    pub(super) fn writing(&mut self) -> Result<&mut LineWriter> {
        match &mut self.mode {
            Mode::Write(lines) => Ok(lines),
            Mode::Read(lines) => {
                Err(Error::usage("the file is open for reading").in_file(lines.reader.path()))
            }
        }
    }

    /// Names the file in `error`. If it is being written, the close will fail too.
    pub(super) fn spoil(&mut self, error: Error) -> Error {
        match &mut self.mode {
            Mode::Write(lines) => lines.spoil(error),
            Mode::Read(lines) => error.in_file(lines.reader.path()),
        }
    }

    /// Has [`call`] tell the program that it misses part of a keyword, unless it has been told.
    pub(super) fn warn(&mut self, keyword: Keyword, message: impl std::fmt::Display) {
        if self.warned_of.contains(&keyword) {
            return;
        }

        self.warned_of.push(keyword);
        let warning = Error::new(ErrorKind::Loss, message).within(keyword);
        self.warning = Some(warning.in_file(self.path()));
    }

    /// Warns a program that asks for `Comments` of SALOME's keyword, which has the same code. If
    /// the program is SALOME's and only relinked, nothing else tells it of what it misses.
    pub(super) fn warn_of_salomes_keyword(&mut self) {
        let Mode::Read(lines) = &self.mode else { return };
        let name = Keyword::Fault_MultipleEdge.name();

        if lines.reader.skipped().iter().any(|skipped| skipped.ends_with(name)) {
            let message = format!(
                "the file has SALOME's {name} under this code; that needs libmesh5.h, or \
                 share/meshport/vendored/libmesh5.c"
            );
            self.warn(Keyword::Comments, message);
        }
    }

    /// The keyword that the program means by a code.
    pub(in crate::capi) fn keyword(&self, code: c_int) -> Result<Keyword> {
        self.dialect.keyword(code).ok_or_else(|| {
            Error::usage(format_args!("{code} is not a keyword")).in_file(self.path())
        })
    }

    /// The keyword's header. To libMeshb, one without lines is absent.
    pub(super) fn header(&self, keyword: Keyword) -> Option<&Header> {
        let header = match &self.mode {
            Mode::Read(lines) => lines.reader.section(keyword).map(|section| section.header()),
            Mode::Write(lines) => lines.header(keyword),
        };
        header.filter(|header| header.rows > 0)
    }

    /// As [`File::header`]. A keyword that the file has in a shape which the program's generation
    /// does not know is an error, since the program would otherwise go on without it unawares.
    pub(super) fn find(&self, keyword: Keyword) -> Result<Option<&Header>> {
        let header = self.header(keyword);
        let is_former = self.dialect.former.contains(&keyword);
        if header.is_some() || !is_former {
            return Ok(header);
        }

        match keyword.successor().filter(|&today| self.header(today).is_some()) {
            None => Ok(None),
            Some(today) => Err(Error::unsupported(format_args!(
                "the rows of {today} have other columns than in this program's generation of libMeshb"
            ))
            .in_file(self.path())),
        }
    }

    pub(super) fn require(&self, keyword: Keyword) -> Result<&Header> {
        self.find(keyword)?.ok_or_else(|| {
            Error::absent(format_args!("the file has no {keyword}")).in_file(self.path())
        })
    }
}
