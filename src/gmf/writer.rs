//! Writing a file of either encoding, byte for byte as libMeshb does.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::path::Path;

use super::section::real_of;
use super::strings::LineStyle;
use super::{Header, Keyword, Role, STRING_BYTES, StringRow, Version, infinity};
use crate::Encoding;
use crate::error::{Error, ErrorKind, Result};
use crate::io::Output;
use crate::rows::{Columns, Coverage, Layout, Scalar, Value, binary};
use crate::text::{self, rows::Style};

/// A GMF file being written. The previous file of that name stays whole until
/// [`Writer::finish`] succeeds; dropping the writer leaves nothing behind.
#[derive(Debug)]
pub struct Writer {
    pub(super) output: Output,
    version: Version,
    dimension: usize,
    encoding: Encoding,
    /// The type of the reals in keywords begun from now on.
    pub(super) real: Scalar,
    pub(super) current: Option<Current>,
    /// Where the last keyword keeps the offset of the next, in a binary file.
    pub(super) link: Option<u64>,
    /// The first reason why the file is not what the caller meant.
    spoiled: Option<Error>,
    /// Keywords that were begun and got no rows. Programs may begin one again.
    unkept: BTreeMap<Keyword, Error>,
    /// This writer's part in a file that several write, if it has resumed one.
    pub(super) role: Option<Role>,
    /// Whether a real that is too large for a binary file becomes infinity, and not an error.
    pub(crate) rounds_to_infinity: bool,
    /// The first such real, as a warning.
    pub(crate) first_infinity: Option<Error>,
    /// Whether a blank follows every name of `IRefGroups` in text, as libMeshb up to 7.66 needs.
    pub(crate) parts_names: bool,
}

/// The keyword whose rows are being written.
#[derive(Debug)]
pub(super) struct Current {
    pub(super) header: Header,
    layout: Layout,
    /// The offset of the first row.
    pub(super) start: u64,
    /// Bytes in a row of a binary file.
    pub(super) row_size: u64,
    /// The row after the one written last.
    next: u64,
    pub(super) written: Coverage,
    /// What rows of extra vertices have taken beyond `row_size`, in a binary file.
    extra_bytes: u64,
}

impl Writer {
    /// Starts a file: binary if it is named `.meshb` or `.solb`, text if `.mesh` or `.sol`. Of
    /// several in one name, the first of `.meshb`, `.mesh`, `.solb` and `.sol` decides, as in libMeshb.
    pub fn create(path: impl AsRef<Path>, version: Version, dimension: usize) -> Result<Self> {
        let path = path.as_ref();
        let unknown =
            || Error::usage("the name must end in .mesh, .meshb, .sol or .solb").in_file(path);
        Self::create_as(path, version, dimension, Self::encoding_for(path).ok_or_else(unknown)?)
    }

    /// Starts a file in the given encoding, whatever its name.
    pub fn create_as(
        path: impl AsRef<Path>,
        version: Version,
        dimension: usize,
        encoding: Encoding,
    ) -> Result<Self> {
        check_dimension(dimension).map_err(|error| error.in_file(path.as_ref()))?;
        Self::start(Output::create(path.as_ref())?, version, dimension, encoding)
    }

    pub(crate) fn start(
        output: Output,
        version: Version,
        dimension: usize,
        encoding: Encoding,
    ) -> Result<Self> {
        check_dimension(dimension).map_err(|error| error.in_file(output.path()))?;
        let mut writer = Self::continuing(output, version, dimension, encoding);
        if encoding == Encoding::Text {
            let text =
                format!("MeshVersionFormatted {}\n\nDimension\n{dimension}\n", version as i32);
            writer.output.write(text.as_bytes())?;
        } else {
            writer.output.write(bytemuck::cast_slice(&[1, version as i32]))?;
            writer.put_binary_header(&Header::new(Keyword::Dimension, 1), 4)?;
            writer.output.write(&(dimension as i32).to_ne_bytes())?;
        }
        Ok(writer)
    }

    pub(super) fn continuing(
        output: Output,
        version: Version,
        dimension: usize,
        encoding: Encoding,
    ) -> Self {
        Self {
            output,
            version,
            dimension,
            encoding,
            real: version.real(),
            current: None,
            link: None,
            spoiled: None,
            unkept: BTreeMap::new(),
            role: None,
            rounds_to_infinity: false,
            first_infinity: None,
            parts_names: false,
        }
    }

    /// The encoding that a name asks for. libMeshb looks for these parts in this order, anywhere
    /// in the name, and reads by the same rule: `part.meshb.12` is binary and `a.mesh.solb` text.
    pub(crate) fn encoding_for(path: &Path) -> Option<Encoding> {
        const PARTS: [(&str, Encoding); 4] = [
            (".meshb", Encoding::Binary),
            (".mesh", Encoding::Text),
            (".solb", Encoding::Binary),
            (".sol", Encoding::Text),
        ];
        let find = |name: &str| PARTS.into_iter().find(|(part, _)| name.contains(part));

        // Other letter case counts only where libMeshb would refuse the name.
        let name = path.file_name()?.to_string_lossy();
        let (_, encoding) = find(&name).or_else(|| find(&name.to_ascii_lowercase()))?;
        Some(encoding)
    }

    /// The file's version.
    pub fn version(&self) -> Version {
        self.version
    }

    /// 2 or 3.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Whether the file is text or binary.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// The name that the file will have.
    pub fn path(&self) -> &Path {
        self.output.path()
    }

    pub(crate) fn real(&self) -> Scalar {
        self.real
    }

    pub(crate) fn current_header(&self) -> Option<&Header> {
        self.current.as_ref().map(|current| &current.header)
    }

    /// The row of the current keyword that [`Writer::append`] writes next.
    pub(crate) fn next_row(&self) -> u64 {
        self.current.as_ref().map_or(0, |current| current.next)
    }

    /// Whether the current keyword has had all rows before [`Writer::next_row`], and no others.
    pub(crate) fn is_in_sequence(&self) -> bool {
        self.current.as_ref().is_some_and(|current| {
            current.written.first_gap() == current.next && current.written.end() == current.next
        })
    }

    /// Fails if the disk has.
    pub(crate) fn check(&self) -> Result<()> {
        self.output.check()
    }

    /// Gives the rows of an open-ended keyword two columns, as libMeshb's block calls do.
    pub(crate) fn pair_open_ended_columns(&mut self) {
        let is_unwritten =
            |current: &&mut Current| current.header.keyword.is_open_ended() && current.next == 0;
        if let Some(current) = self.current.as_mut().filter(is_unwritten) {
            current.layout = Layout::of([(self.version.integer(), 2)]);
            current.row_size = current.layout.size() as u64;
        }
    }

    /// Bytes of text written so far; 0 in a binary file.
    pub(crate) fn text_length(&self) -> u64 {
        if self.encoding == Encoding::Text { self.output.position() } else { 0 }
    }

    /// Writes a whole keyword that is not a solution.
    pub fn write(&mut self, keyword: Keyword, rows: Columns<'_>) -> Result<()> {
        self.begin(Header::new(keyword, rows.rows() as u64))?;
        self.append(rows)
    }

    /// Starts a keyword. Its rows follow through [`Writer::append`] or [`Writer::write_at`].
    pub fn begin(&mut self, mut header: Header) -> Result<()> {
        if self.role == Some(Role::Worker) {
            let error = Error::usage("a parallel worker only writes rows of the last keyword");
            return Err(self.spoil(error.within(header.keyword)));
        }
        self.end_keyword()?;
        header.rows = Header::new(header.keyword, header.rows).rows;
        let keyword = header.keyword;
        self.unkept.remove(&keyword);
        let begun = header.check(self.dimension).and_then(|()| {
            let current = self.keyword_at(header, 0);
            match self.encoding {
                Encoding::Text => self.output.write(text_header(&current.header).as_bytes())?,
                Encoding::Binary => self.put_binary_header(&current.header, current.row_size)?,
            }
            self.current = Some(Current { start: self.output.position(), ..current });
            Ok(())
        });
        begun.map_err(|error| self.spoil(error.within(keyword)))
    }

    pub(super) fn keyword_at(&self, header: Header, start: u64) -> Current {
        let layout = header.layout(self.dimension, self.version.integer(), self.real);
        let row_size =
            (layout.size() + usize::from(header.keyword.has_string()) * STRING_BYTES) as u64;
        let written = Coverage::default();
        Current { header, layout, start, row_size, next: 0, written, extra_bytes: 0 }
    }

    /// Writes rows of the current keyword, after those written last.
    pub fn append(&mut self, rows: Columns<'_>) -> Result<()> {
        self.append_styled(&rows, Style::default())
    }

    /// As [`Writer::append`], with the blank that libMeshb's line calls leave after each row.
    pub fn append_lines(&mut self, rows: Columns<'_>) -> Result<()> {
        self.append_styled(&rows, Style::LINES)
    }

    pub(crate) fn append_styled(&mut self, rows: &Columns<'_>, style: Style) -> Result<()> {
        self.put_rows(None, rows, style).map_err(|error| self.spoil(error))
    }

    /// Writes rows of the current keyword from row `first` on, counted from 0. A binary file
    /// takes ranges in any order, a text file in ascending order only.
    pub fn write_at(&mut self, first: u64, rows: Columns<'_>) -> Result<()> {
        self.put_rows(Some(first), &rows, Style::default()).map_err(|error| self.spoil(error))
    }

    /// Writes a row of `Comments`, `ReferenceStrings` or `IRefGroups`.
    pub fn append_string(&mut self, row: &StringRow) -> Result<()> {
        self.put_string(row).map_err(|error| self.spoil(error))
    }

    /// Writes a whole row of an `ExtraVerticesAt` keyword: an element, n, and n vertices.
    pub(crate) fn append_extra_vertices(&mut self, row: &[i32]) -> Result<()> {
        self.put_extra_vertices(row).map_err(|error| self.spoil(error))
    }

    /// Writes `FloatingPointPrecision`, and the reals after it with 32 or 64 bits.
    pub fn set_precision(&mut self, bits: u32) -> Result<()> {
        let unknown = || Error::usage(format_args!("reals have 32 or 64 bits, not {bits}"));
        self.real = real_of(bits.into()).ok_or_else(|| unknown().in_file(self.path()))?;
        self.begin(Header::new(Keyword::FloatingPointPrecision, 1))?;
        self.append_styled(&Columns::new().with(&[bits as i32], 1), Style::LINES)
    }

    /// Completes the file and gives it its name.
    ///
    /// If rows are missing or a call has failed, the previous file stays and this one is kept as
    /// `NAME.partial`. If the disk failed, nothing is kept.
    pub fn finish(self) -> Result<()> {
        match self.role {
            None => self.into_output()?.commit(),
            Some(role) => self.finish_shared(role),
        }
    }

    /// Completes the file, and leaves it to the caller to commit.
    pub(crate) fn into_output(mut self) -> Result<Output> {
        let ended = self.begin(Header::new(Keyword::End, 1));
        self.output.check()?;
        let Some(error) = self.failure().or(ended.err()) else { return Ok(self.output) };
        let name = self.output.path().display().to_string();
        Err(match self.output.commit_as(".partial")? {
            true => error.noting(format_args!("what was written is kept as {name}.partial")),
            false => error,
        })
    }

    /// Why the file must not replace the previous one, if there is a reason.
    pub(super) fn failure(&self) -> Option<Error> {
        self.spoiled.as_ref().or(self.unkept.values().next()).cloned()
    }

    /// Notes that the caller has put infinity for a real that was too large.
    pub(crate) fn note_infinity(&mut self, cause: &Error) {
        self.first_infinity.get_or_insert(infinity::warning(cause, self.output.path()));
    }

    /// Notes that the file must not replace the previous one, and why.
    pub(crate) fn spoil(&mut self, error: Error) -> Error {
        let error = error.in_file(self.output.path());
        self.spoiled.get_or_insert_with(|| error.clone());
        error
    }

    /// Checks the current keyword's rows against its count, and moves to the end of its data.
    fn end_keyword(&mut self) -> Result<()> {
        let Some(current) = self.current.take() else { return Ok(()) };
        let Current { header, start, row_size, written, extra_bytes, .. } = current;

        // A keyword without a count may stay bare, and then says something by its presence.
        let needs_rows = header.keyword.has_count() && row_size > 0;
        if needs_rows && written.first_gap() < header.rows {
            let error = header.in_row(written.first_gap(), Error::usage("it was never written"));
            // In text, a reader would take the keywords after missing strings for those strings.
            let may_begin_again = !header.keyword.has_string() && self.role.is_none();
            if written.end() == 0 && may_begin_again {
                self.unkept.insert(header.keyword, error.in_file(self.output.path()));
            } else {
                self.spoil(error);
            }
        } else if written.end() > header.rows && header.keyword.is_strict() {
            let (keyword, announced, got) = (header.keyword, header.rows, written.end());
            self.spoil(Error::usage(format_args!(
                "{keyword} announced {announced} rows but got {got}"
            )));
        }
        match self.encoding {
            Encoding::Binary => self.output.seek(start + written.end() * row_size + extra_bytes),
            Encoding::Text => Ok(()),
        }
    }

    fn put_binary_header(&mut self, header: &Header, row_size: u64) -> Result<()> {
        let (position, link) = (self.output.position(), self.version.link());
        let mut bytes = header.keyword.code().to_ne_bytes().to_vec();
        bytes.resize(4 + link.size(), 0);
        if header.keyword.has_count() {
            let count = packed(self.version.integer(), header.rows);
            bytes.extend(count.map_err(|error| error.noting("use version 4"))?);
        }
        bytes.extend(
            solution_header(header).iter().flatten().flat_map(|number| number.to_ne_bytes()),
        );
        let end =
            header.rows.saturating_mul(row_size).saturating_add(position + bytes.len() as u64);
        if packed(link, end).is_err() && header.keyword != Keyword::End {
            return Err(Error::overflow(match link {
                Scalar::I32 => {
                    format!("version {} cannot pass 2 GiB; use version 3", self.version as i32)
                }
                _ => format!("no file can hold {} rows", header.rows),
            }));
        }
        if let Some(previous) = self.link.replace(position + 4) {
            let offset = packed(link, position).map_err(|error| error.noting("use version 3"))?;
            self.output.patch(previous, &offset)?;
        }
        self.output.announce(end);
        self.output.write(&bytes)
    }

    fn put_rows(&mut self, first: Option<u64>, rows: &Columns<'_>, style: Style) -> Result<()> {
        let current =
            self.current.as_mut().ok_or_else(|| Error::usage("no keyword has been begun"))?;
        let (header, first) = (&current.header, first.unwrap_or(current.next));
        if header.keyword.has_string() {
            return Err(
                Error::usage("rows with a string are written one at a time").within(header.keyword)
            );
        }
        rows.check(current.layout.width()).map_err(|error| error.within(header.keyword))?;
        if first > header.rows.max(current.next) {
            return Err(header.in_row(first, Error::usage("there is no such row")));
        }
        let outcome = if current.row_size == 0 {
            Ok(())
        } else if self.encoding == Encoding::Binary {
            let offset = current.start + current.extra_bytes + first * current.row_size;
            self.output.seek(offset)?;
            match binary::write(&mut self.output, &current.layout, rows) {
                Err(fault)
                    if self.rounds_to_infinity && fault.error.kind() == ErrorKind::Overflow =>
                {
                    let cause = header.in_row(first + fault.row as u64, fault.error);
                    self.first_infinity
                        .get_or_insert(infinity::warning(&cause, self.output.path()));

                    self.output.seek(offset)?;
                    infinity::write(&mut self.output, &current.layout, rows)
                }
                outcome => outcome,
            }
        } else if first == current.next {
            // As in libMeshb, a real is printed with the digits of the caller's type.
            let (stored, given) = (&current.layout, rows.layout());
            let printed =
                |(stored, given): (Scalar, Scalar)| if stored.is_real() { given } else { stored };
            let layout = stored.columns().zip(given.columns()).map(printed).collect();
            text::rows::write(&mut self.output, &layout, style, rows)
        } else {
            let error = Error::usage(format_args!(
                "a text file takes rows in order, and row {} is next",
                current.next + 1
            ));
            return Err(header.in_row(first, error));
        };
        self.output.check()?;
        outcome.map_err(|fault| header.in_row(first + fault.row as u64, fault.error))?;
        current.next = first + rows.rows() as u64;
        current.written.add(first..current.next);
        Ok(())
    }

    fn put_extra_vertices(&mut self, row: &[i32]) -> Result<()> {
        let current =
            self.current.as_mut().filter(|current| current.header.keyword.is_open_ended());
        let current =
            current.ok_or_else(|| Error::usage("the row does not suit the current keyword"))?;

        let layout = Layout::of([(self.version.integer(), row.len())]);
        let values = Columns::new().with(row, row.len());
        let outcome = match self.encoding {
            Encoding::Text => text::rows::write(&mut self.output, &layout, Style::LINES, &values),
            Encoding::Binary => binary::write(&mut self.output, &layout, &values),
        };
        outcome.map_err(|fault| current.header.in_row(current.next, fault.error))?;

        current.extra_bytes += layout.size() as u64 - current.row_size;
        current.next += 1;
        current.written.add(0..current.next);
        Ok(())
    }

    fn put_string(&mut self, row: &StringRow) -> Result<()> {
        let fits = |current: &&mut Current| {
            current.header.keyword.has_string() && current.layout.width() == row.integers.len()
        };
        let current = self.current.as_mut().filter(fits);
        let current =
            current.ok_or_else(|| Error::usage("the row does not suit the current keyword"))?;
        let bytes = match self.encoding {
            Encoding::Text => {
                let is_surplus = current.next >= current.header.rows;
                let style = LineStyle { is_surplus, parts_names: self.parts_names };
                Ok(row.to_line(current.header.keyword, style))
            }
            Encoding::Binary => row.to_packed(current.header.keyword, self.version.integer()),
        };
        self.output.write(&bytes.map_err(|error| current.header.in_row(current.next, error))?)?;
        current.next += 1;
        current.written.add(0..current.next);
        Ok(())
    }
}

fn check_dimension(dimension: usize) -> Result<()> {
    match dimension {
        2 | 3 => Ok(()),
        _ => Err(Error::usage(format_args!(
            "the dimension must be 2 or 3, not {}",
            dimension as isize
        ))),
    }
}

fn packed(scalar: Scalar, value: u64) -> Result<Vec<u8>> {
    let mut bytes = vec![0; scalar.size()];
    let value = i64::try_from(value).map_or(Value::Real(value as f64), Value::Integer);
    scalar.put(value, &mut bytes).map(|()| bytes)
}

/// The numbers after a solution's count, line by line.
pub(super) fn solution_header(header: &Header) -> Vec<Vec<i32>> {
    let mut lines = Vec::new();
    if header.keyword.is_solution() {
        let fields = header.fields.iter().map(|&field| field as i32);
        lines.push([header.fields.len() as i32].into_iter().chain(fields).collect());
    }
    if header.keyword.is_high_order_solution() {
        lines.push(vec![header.high_order.degree as i32, header.high_order.nodes as i32]);
    }
    lines
}

fn text_header(header: &Header) -> String {
    let mut text = format!("\n{}\n", header.keyword);
    if header.keyword.has_count() {
        let _ = writeln!(text, "{}", header.rows);
    }
    for (index, line) in solution_header(header).iter().enumerate() {
        text += &line.iter().map(i32::to_string).collect::<Vec<_>>().join(" ");
        text += if index == 0 { " \n" } else { "\n" };
    }
    text
}
