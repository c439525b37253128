//! Writing a file of either encoding, byte for byte as libMeshb does. This file owns `Writer`, and
//! a file's course from its first bytes through its keywords to its end.
//!
//! `begin` ends the keyword before, checks that it got its rows, and writes the header that
//! `header_bytes` spells. `write_rows` then fills the `Current` keyword. A failure is remembered, so
//! that `finish` keeps the previous file even if the caller has ignored it.

use std::collections::BTreeMap;
use std::path::Path;

use super::header_bytes::{self, CODE_BYTES};
use super::ledger::Sharing;
use super::{Header, Keyword, Version, infinity, strings};
use crate::Encoding;
use crate::error::{Error, Result};
use crate::io::Output;
use crate::rows::{Coverage, Layout, Scalar};

pub(super) use super::header_bytes::solution_header;

/// A writer's part in a file that several write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Writes ranges of the last keyword, at the same time as other workers.
    Worker,
    /// Has the file alone, to begin the next keyword or to finish.
    Leader,
}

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
    pub(super) sharing: Sharing,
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
    /// The numbers of a row, as the file stores them.
    pub(super) layout: Layout,
    /// The offset of the first row.
    pub(super) start: u64,
    /// Bytes in a row of a binary file.
    pub(super) row_size: u64,
    /// The row after the one written last.
    pub(super) next: u64,
    pub(super) written: Coverage,
    /// What rows of extra vertices have taken beyond `row_size`, in a binary file.
    pub(super) extra_bytes: u64,
    /// Whether the row written last is a blank line of text.
    pub(super) ends_in_blank: bool,
}

impl Current {
    /// Where a row starts in a binary file.
    pub(super) fn offset_of(&self, row: u64) -> u64 {
        self.start + self.extra_bytes + row * self.row_size
    }
}

impl Writer {
    /// Starts a file: binary if it is named `.meshb` or `.solb`, text if `.mesh` or `.sol`. Of
    /// several in one name, the first of `.meshb`, `.mesh`, `.solb` and `.sol` decides, as in libMeshb.
    pub fn create(path: impl AsRef<Path>, version: Version, dimension: usize) -> Result<Self> {
        let path = path.as_ref();
        let Some(encoding) = Self::encoding_for(path) else {
            let error = Error::usage("the name must end in .mesh, .meshb, .sol or .solb");
            return Err(error.in_file(path));
        };
        Self::create_as(path, version, dimension, encoding)
    }

    /// Starts a file in the given encoding, whatever its name.
    pub fn create_as(
        path: impl AsRef<Path>,
        version: Version,
        dimension: usize,
        encoding: Encoding,
    ) -> Result<Self> {
        let path = path.as_ref();
        check_dimension(dimension).map_err(|error| error.in_file(path))?;

        let output = Output::create(path)?;
        Self::start(output, version, dimension, encoding)
    }

    pub(crate) fn start(
        output: Output,
        version: Version,
        dimension: usize,
        encoding: Encoding,
    ) -> Result<Self> {
        Self::start_with(output, version, dimension, encoding, '\n')
    }

    /// As [`Writer::start`], for a file that need not have libMeshb's bytes. Gmsh sees a dimension
    /// of 2 only on its keyword's line, and otherwise takes each vertex's reference for its z.
    pub(crate) fn start_conversion(
        output: Output,
        version: Version,
        dimension: usize,
        encoding: Encoding,
    ) -> Result<Self> {
        let separator = if dimension == 2 { ' ' } else { '\n' };
        Self::start_with(output, version, dimension, encoding, separator)
    }

    /// In text, `separator` stands between `Dimension` and its value.
    fn start_with(
        output: Output,
        version: Version,
        dimension: usize,
        encoding: Encoding,
        separator: char,
    ) -> Result<Self> {
        check_dimension(dimension).map_err(|error| error.in_file(output.path()))?;

        let mut writer = Self::continuing(output, version, dimension, encoding);

        if encoding == Encoding::Text {
            let number = version as i32;
            let text =
                format!("MeshVersionFormatted {number}\n\nDimension{separator}{dimension}\n");
            writer.output.write(text.as_bytes())?;
        } else {
            // A reader learns the byte order from how this 1 is stored.
            writer.output.write(bytemuck::cast_slice(&[1, version as i32]))?;

            // The dimension has 32 bits even in version 4.
            let header = Header::new(Keyword::Dimension, 1);
            writer.put_binary_header(&header, size_of::<i32>() as u64)?;
            writer.output.write(&(dimension as i32).to_ne_bytes())?;
        }
        Ok(writer)
    }

    /// A writer that has written nothing to `output` yet.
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
            sharing: Sharing::default(),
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
        let Some(current) = &mut self.current else { return };

        if current.header.keyword.is_open_ended() && current.next == 0 {
            current.layout = Layout::of([(self.version.integer(), 2)]);
            current.row_size = current.layout.size() as u64;
        }
    }

    /// Bytes of text written so far; 0 in a binary file.
    pub(crate) fn text_length(&self) -> u64 {
        if self.encoding == Encoding::Text { self.output.position() } else { 0 }
    }

    /// Starts a keyword. Its rows follow through [`Writer::append`] or [`Writer::write_at`].
    pub fn begin(&mut self, mut header: Header) -> Result<()> {
        if self.role == Some(Role::Worker) {
            let error = Error::usage("a parallel worker only writes rows of the last keyword");
            return Err(self.spoil(error.within(header.keyword)));
        }
        self.end_keyword()?;

        let keyword = header.keyword;
        if !keyword.has_count() {
            header.rows = 1;
        }
        self.unkept.remove(&keyword);
        self.put_header(header).map_err(|error| self.spoil(error.within(keyword)))
    }

    /// A keyword without rows so far, whose data starts at `start`.
    pub(super) fn keyword_at(&self, header: Header, start: u64) -> Current {
        let layout = header.layout(self.dimension, self.version.integer(), self.real);
        let row_size = (layout.size() + header.keyword.string_bytes()) as u64;

        let written = Coverage::default();
        Current {
            header,
            layout,
            start,
            row_size,
            next: 0,
            written,
            extra_bytes: 0,
            ends_in_blank: false,
        }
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

        let Some(error) = self.failure().or(ended.err()) else {
            return Ok(self.output);
        };

        let name = self.output.path().display().to_string();
        let is_kept = self.output.commit_as(".partial")?;
        if is_kept {
            return Err(error.noting(format_args!("what was written is kept as {name}.partial")));
        }
        Err(error)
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
        self.check_rows(&current);

        if self.encoding == Encoding::Binary {
            self.output.seek(current.offset_of(current.written.end()))?;
        }
        Ok(())
    }

    /// Remembers it if the keyword has missed a row, or got more than it may have.
    fn check_rows(&mut self, current: &Current) {
        let Header { keyword, rows: announced, .. } = current.header;
        let first_gap = current.written.first_gap();
        let end = current.written.end();

        // A keyword without a count may stay bare, and then says something by its presence.
        let needs_rows = keyword.has_count() && current.row_size > 0;
        if needs_rows && first_gap < announced {
            let error = current.header.in_row(first_gap, Error::usage("it was never written"));

            // In text, a reader would take the keywords after missing strings for those strings.
            let may_begin_again = !keyword.has_string() && self.role.is_none();
            if end == 0 && may_begin_again {
                self.unkept.insert(keyword, error.in_file(self.output.path()));
            } else {
                self.spoil(error);
            }
        } else if end > announced && keyword.is_strict() {
            self.spoil(Error::usage(format_args!(
                "{keyword} announced {announced} rows but got {end}"
            )));
        }
    }

    /// Writes a keyword's header, and makes it the current one.
    fn put_header(&mut self, header: Header) -> Result<()> {
        header.check(self.dimension)?;
        if header.keyword.has_string() {
            strings::check_count(header.rows)?;
        }

        let mut current = self.keyword_at(header, 0);
        match self.encoding {
            Encoding::Text => self.output.write(header_bytes::text(&current.header).as_bytes())?,
            Encoding::Binary => self.put_binary_header(&current.header, current.row_size)?,
        }

        current.start = self.output.position();
        self.current = Some(current);
        Ok(())
    }

    /// Writes a header, and links the keyword before to it.
    fn put_binary_header(&mut self, header: &Header, row_size: u64) -> Result<()> {
        let position = self.output.position();
        let bytes = header_bytes::binary(header, self.version)?;

        // A keyword whose end no link can name is refused before its rows are written. Nothing
        // links to what follows End.
        let data_start = position + bytes.len() as u64;
        let end = header.rows.saturating_mul(row_size).saturating_add(data_start);
        if header_bytes::link(end, self.version).is_err() && header.keyword != Keyword::End {
            return Err(too_long(header, self.version));
        }

        if let Some(previous) = self.link.replace(position + CODE_BYTES as u64) {
            let link = header_bytes::link(position, self.version)?;
            self.output.patch(previous, &link)?;
        }
        self.output.announce(end);
        self.output.write(&bytes)
    }
}

fn check_dimension(dimension: usize) -> Result<()> {
    if dimension == 2 || dimension == 3 {
        return Ok(());
    }

    // A C caller's negative number is shown as it was given.
    let given = dimension as isize;
    Err(Error::usage(format_args!("the dimension must be 2 or 3, not {given}")))
}

fn too_long(header: &Header, version: Version) -> Error {
    if version.link() == Scalar::I32 {
        let number = version as i32;
        return Error::overflow(format_args!("version {number} cannot pass 2 GiB; use version 3"));
    }
    Error::overflow(format_args!("no file can hold {} rows", header.rows))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_asks_for_the_encoding_that_libmeshb_gives_it() {
        let encoding = |name: &str| Writer::encoding_for(Path::new(name));

        assert_eq!(encoding("part.meshb.12"), Some(Encoding::Binary));
        assert_eq!(encoding("a.mesh.solb"), Some(Encoding::Text));
        assert_eq!(encoding("WING.SOLB"), Some(Encoding::Binary));
        assert_eq!(encoding("a.meshb/wing.txt"), None);
    }
}
