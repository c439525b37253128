//! What a GMF handle stands for, and the calls that concern whole keywords.

use std::ffi::c_int;
use std::path::{Path, PathBuf};

use super::constants::{GmfRead, GmfWrite};
use super::line_reader::LineReader;
use super::line_writer::LineWriter;
use super::prototypes::{
    GmfDouble, GmfFloat, GmfLong, GmfStartParallelWrite, GmfStopParallelWrite,
};
use crate::Loss;
use crate::capi::handles::{self, Handle};
use crate::capi::pointers::{self, natural};
use crate::capi::{errors, library};
use crate::error::{Error, Result};
use crate::gmf::{Field, Header, HighOrder, Keyword, MOST_FIELDS, Reader, Role, Version, Writer};
use crate::mesh::{self, Draft, Format};
use crate::rows::{Scalar, Value};

/// The types in which line calls pass their values.
#[derive(Clone, Copy)]
pub(super) struct LineTypes {
    pub(super) integer: Scalar,
    pub(super) real: Scalar,
}

pub(super) enum Mode {
    Read(LineReader),
    Write(LineWriter),
}

pub(super) struct File {
    pub(super) mode: Mode,
    pub(super) version: Version,
    pub(super) dimension: usize,
    pub(super) types: LineTypes,
    /// For each keyword given an ordering, the caller's place for each of the file's nodes.
    pub(super) orderings: Vec<(Keyword, Vec<usize>)>,
    /// What block calls have moved.
    pub(super) bytes: u64,
    /// The file of another format that the lines are written for.
    pub(super) draft: Option<Draft>,
}

impl Handle for File {
    fn description() -> &'static str {
        "a GMF file"
    }

    fn is_writing(&self) -> bool {
        matches!(self.mode, Mode::Write(_))
    }

    fn close(self: Box<Self>) -> Result<Vec<Error>> {
        match self.mode {
            Mode::Read(_) => Ok(Vec::new()),
            Mode::Write(lines) => match self.draft {
                None => lines.into_writer().finish().map(|()| Vec::new()),
                Some(draft) => {
                    let path = lines.writer().path().to_owned();
                    Ok(Loss::as_warnings(&draft.finish(lines.into_writer())?, &path))
                }
            },
        }
    }

    fn abandon(self: Box<Self>) {
        if let Mode::Write(lines) = self.mode {
            lines.into_writer().abandon();
        }
    }
}

/// Opens a file, and returns its handle. The version and the dimension are results in `GmfRead`.
///
/// # Safety
/// In `GmfRead` the two pointers are null or writable; in other modes they are readable.
pub(super) unsafe fn open(
    path: Result<PathBuf>,
    mode: c_int,
    version: *mut c_int,
    dimension: *mut c_int,
) -> i64 {
    handles::open(|| {
        let path = path?;
        if mode != GmfRead {
            // SAFETY: the caller vouches for both.
            return File::create(&path, mode, unsafe { *version }, unsafe { *dimension });
        }
        let reader = open_mesh(&path)?;
        let file =
            File::new(reader.version(), reader.dimension(), Mode::Read(LineReader::new(reader)));
        // SAFETY: the caller vouches for both.
        unsafe {
            pointers::give(version, file.version as c_int);
            pointers::give(dimension, file.dimension as c_int);
        }
        Ok(file)
    })
}

/// Any format as GMF. The options do not touch a GMF file.
fn open_mesh(path: &Path) -> Result<Reader> {
    let (reader, losses) = match mesh::File::open(path)? {
        mesh::File::Gmf(reader) => return Ok(reader),
        other => other.into_mesh(&library::options(path)?)?,
    };
    Loss::as_warnings(&losses, path).iter().for_each(errors::warn);
    Ok(reader)
}

impl File {
    fn new(version: Version, dimension: usize, mode: Mode) -> Self {
        let types = LineTypes { integer: version.integer(), real: version.real() };
        Self { mode, version, dimension, types, orderings: Vec::new(), bytes: 0, draft: None }
    }

    fn create(path: &Path, mode: c_int, version: c_int, dimension: c_int) -> Result<Self> {
        // Old programs pass GmfFloat or GmfDouble, from when those were 1 and 2.
        let number =
            if matches!(version, GmfFloat | GmfDouble) { version - GmfFloat + 1 } else { version };
        let misuse = |message: String| Error::usage(message).in_file(path);
        let version = Version::from_number(number.into());
        let version =
            version.ok_or_else(|| misuse(format!("the version must be 1 to 4, not {number}")))?;
        let dimension = dimension as usize;
        let mut draft = None;
        let writer = match mode {
            GmfWrite if Format::for_name(path) != Format::Gmf => {
                let (foreign, writer) =
                    Draft::create(path, library::options(path)?, version, dimension)?;
                draft = Some(foreign);
                writer
            }
            GmfWrite => Writer::create(path, version, dimension)?,
            GmfStartParallelWrite => Writer::resume(path, version, dimension, Role::Worker)?,
            GmfStopParallelWrite => Writer::resume(path, version, dimension, Role::Leader)?,
            _ => return Err(misuse(format!("{mode} is not a mode to open a file in"))),
        };
        Ok(Self { draft, ..Self::new(version, dimension, Mode::Write(LineWriter::new(writer))) })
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

    pub(super) fn keyword(&self, code: c_int) -> Result<Keyword> {
        let keyword = Keyword::from_code(code).filter(|_| code > 0);
        keyword.ok_or_else(|| {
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

    pub(super) fn require(&self, keyword: Keyword) -> Result<&Header> {
        let absent =
            || Error::absent(format_args!("the file has no {keyword}")).in_file(self.path());
        self.header(keyword).ok_or_else(absent)
    }

    /// The keyword's count. `next` gives the places for a solution's description, in order.
    ///
    /// # Safety
    /// Each place is null or writable; the third for as many values as there are fields.
    pub(super) unsafe fn describe(
        &self,
        code: c_int,
        mut next: impl FnMut() -> *mut c_int,
    ) -> Result<i64> {
        let Some(header) = self.header(self.keyword(code)?) else { return Ok(0) };
        // SAFETY: the caller vouches for the places.
        unsafe {
            if header.keyword.is_solution() {
                pointers::give(next(), header.fields.len() as c_int);
                pointers::give(next(), header.solution_width(self.dimension) as c_int);
                let types = next();
                for (at, &field) in header.fields.iter().enumerate().filter(|_| !types.is_null()) {
                    types.add(at).write(field as c_int);
                }
            }
            if header.keyword.is_high_order_solution() {
                pointers::give(next(), header.high_order.degree as c_int);
                pointers::give(next(), header.high_order.nodes as c_int);
            }
        }
        Ok(header.rows as i64)
    }

    /// Begins a keyword. The closures are called only for a keyword that has what they give: a
    /// solution's number of fields and their types, and then its degree and nodes.
    ///
    /// # Safety
    /// The types are null, or readable for that number.
    pub(super) unsafe fn begin<Source>(
        &mut self,
        code: c_int,
        rows: i64,
        source: &mut Source,
        fields: impl FnOnce(&mut Source) -> (c_int, *const c_int),
        high_order: impl FnOnce(&mut Source) -> (c_int, c_int),
    ) -> Result<()> {
        let keyword = self.keyword(code)?;
        let lines = self.writing()?;
        let header = || {
            let mut header = Header::new(
                keyword,
                if keyword.has_count() { natural(rows, "the count")? } else { 1 },
            );
            if keyword.is_solution() {
                let (count, types) = fields(source);
                // SAFETY: the caller vouches for the types.
                header.fields = unsafe { field_types(count, types) }?;
            }
            if keyword.is_high_order_solution() {
                let (degree, nodes) = high_order(source);
                header.high_order = HighOrder {
                    degree: natural(degree, "the degree")?,
                    nodes: natural(nodes, "the number of nodes")?,
                };
            }
            Ok(header)
        };
        let header = header().map_err(|error: Error| lines.spoil(error.within(keyword)))?;
        lines.begin(|writer| writer.begin(header))
    }
}

/// # Safety
/// `types` is null or readable for `count` values.
unsafe fn field_types(count: c_int, types: *const c_int) -> Result<Vec<Field>> {
    let count = natural(count, "the number of fields")?;
    if count > MOST_FIELDS {
        return Err(Error::limit(format_args!(
            "{count} fields are over the limit of {MOST_FIELDS}"
        )));
    }
    let field = |&code: &c_int| match code {
        // Programs pass GmfFloat for GmfSca, from when both were 1.
        GmfFloat..=GmfLong => Ok(Field::Scalar),
        _ => Field::from_code(code.into())
            .ok_or_else(|| Error::usage(format_args!("field type {code} is not one of 1 to 4"))),
    };
    // SAFETY: the caller vouches for the types.
    unsafe { pointers::slice(types, count, "the table of field types") }?
        .iter()
        .map(field)
        .collect()
}

/// A count for a caller whose counts are `int`; 0 with an error if it is too large.
pub(super) fn narrow_count(handle: i64, keyword: c_int, rows: i64) -> c_int {
    c_int::try_from(rows).unwrap_or_else(|_| {
        handles::call(handle, |file: &mut File| {
            let error = Value::Integer(rows).misfit(Scalar::I32).within("the count");
            Err(error.within(file.keyword(keyword)?).in_file(file.path()))
        })
    })
}
