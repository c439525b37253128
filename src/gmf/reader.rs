//! Reading a file of either encoding. This file owns `Reader`.
//!
//! Opening has `binary_index` or `text_index` find the sections. A read is checked against its
//! section and handed to `rows::binary`, `text::rows` or a provider's function, and a fault comes
//! back with its keyword, its row and its place in the file.

use std::fmt;
use std::path::Path;

use super::contents::{Contents, Reading};
use super::section::{Link, Placement, Section};
use super::{Keyword, StringRow, Version, binary_index, line_feeds, strings, text_index};
use crate::error::{Error, Result};
use crate::io::Source;
use crate::memory;
use crate::rows::{ColumnsMut, Fault, Number, Scalar, binary, gather};
use crate::text::{self, TokenIndex};
use crate::{Blemish, Encoding, Loss};

/// An open GMF file. Opening checks its structure; rows are read on demand, from any thread.
#[derive(Debug)]
pub struct Reader {
    pub(super) source: Source,
    pub(super) storage: Storage,
    pub(super) contents: Contents,
    /// Rows that are given in place of the stored ones.
    replaced: Vec<ProvidedRows>,
}

/// Where the rows are.
#[derive(Debug)]
pub(super) enum Storage {
    Binary { swapped: bool },
    Text(TokenIndex),
    Provided(Vec<ProvidedRows>),
}

/// A keyword whose rows come from code.
pub(super) struct ProvidedRows {
    pub(super) keyword: Keyword,
    pub(super) read: Box<ReadRows>,
}

/// Fills the arrays with the rows from a number on. The range and the width have been checked.
type ReadRows = dyn Fn(u64, ColumnsMut<'_>) -> Result<()> + Send + Sync;

impl fmt::Debug for ProvidedRows {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.keyword.fmt(formatter)
    }
}

/// All rows of a keyword.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Table<T> {
    /// Values in a row, without its reference.
    pub width: usize,
    /// Coordinates, nodes or fields, row after row.
    pub values: Vec<T>,
    /// One for each row; empty if the keyword has none.
    pub references: Vec<i64>,
}

impl Reader {
    /// Opens a file. Its content, not its name, decides how it is read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(Source::open(path.as_ref())?)
    }

    pub(super) fn new(source: Source, storage: Storage, contents: Contents) -> Self {
        Self { source, storage, contents, replaced: Vec::new() }
    }

    pub(crate) fn from_source(source: Source) -> Result<Self> {
        Self::with_former_keywords(source, &[])
    }

    /// Opens the file for a program that has these keywords of an earlier generation.
    pub(crate) fn with_former_keywords(source: Source, former: &'static [Keyword]) -> Result<Self> {
        let mut reader = Self::indexed(source, Reading::AsLibMeshb { former })?;
        reader.keep_last_of_repeats();
        Ok(reader)
    }

    /// Opens the file with all that it holds: each section of a keyword that comes again, and the
    /// keywords of other programs. `mesh` is the one that a solution file belongs to, if known.
    pub(crate) fn whole(source: Source, mesh: Option<&Self>) -> Result<Self> {
        let mut reader = Self::indexed(source, Reading::Whole)?;

        reader.join_repeats(mesh).map_err(|error| error.in_file(reader.path()))?;
        reader.forgive_fillers()?;
        Ok(reader)
    }

    fn indexed(source: Source, reading: Reading) -> Result<Self> {
        if let Some(swapped) = binary_index::is_swapped(&source.head(4)?) {
            let mut contents = binary_index::index(&source, swapped, reading)?;
            contents.opens_quickly = !source.is_copy();
            return Ok(Self::new(source, Storage::Binary { swapped }, contents));
        }

        let source = source.into_text()?;
        let indexed = text_index::index(&source, reading);
        let (contents, index) = indexed.map_err(|error| error.in_file(source.path()))?;
        Ok(Self::new(source, Storage::Text(index), contents))
    }

    /// The name that the file was opened by.
    pub fn path(&self) -> &Path {
        self.source.path()
    }

    /// The faults that opening the file has forgiven.
    pub fn blemishes(&self) -> &[Blemish] {
        &self.contents.blemishes
    }

    /// The file's version.
    pub fn version(&self) -> Version {
        self.contents.version
    }

    /// 2 or 3. A one-dimensional file reads as two-dimensional, with y = 0.
    pub fn dimension(&self) -> usize {
        self.contents.dimension.max(2)
    }

    /// Whether the file is text or binary.
    pub fn encoding(&self) -> Encoding {
        match self.storage {
            Storage::Binary { .. } | Storage::Provided(_) => Encoding::Binary,
            Storage::Text(_) => Encoding::Text,
        }
    }

    /// The type of reals: the version's, unless `FloatingPointPrecision` says otherwise.
    pub(crate) fn real(&self) -> Scalar {
        self.contents.real()
    }

    /// The keywords in file order. Of one that occurs twice, the last counts after
    /// [`Reader::open`], and [`File::open`](crate::mesh::File::open) joins the two.
    pub fn sections(&self) -> &[Section] {
        &self.contents.sections
    }

    /// The keyword's section, if the file has it.
    pub fn section(&self, keyword: Keyword) -> Option<&Section> {
        self.sections().iter().find(|section| section.header.keyword == keyword)
    }

    /// The keyword's count; 0 if the file does not have it.
    pub fn count(&self, keyword: Keyword) -> u64 {
        self.section(keyword).map_or(0, |section| section.header.rows)
    }

    /// What the file holds beyond [`Reader::sections`], such as unknown keywords, in words.
    pub fn skipped(&self) -> &[String] {
        &self.contents.skipped
    }

    /// [`Reader::skipped`], as what a conversion leaves out.
    pub(crate) fn losses(&self) -> Vec<Loss> {
        self.contents.losses()
    }

    pub(crate) fn require(&self, keyword: Keyword) -> Result<&Section> {
        self.section(keyword).ok_or_else(|| {
            Error::absent(format_args!("the file has no {keyword}")).in_file(self.path())
        })
    }

    /// Reads all rows of a keyword into new arrays. A keyword without a count may have no row.
    pub fn table<T: Number>(&self, keyword: Keyword) -> Result<Table<T>> {
        let section = self.require(keyword)?;
        let rows = if section.is_bare() { 0 } else { section.header.rows };
        self.check_range(section, 0, rows)?;

        let rows = rows as usize;
        let references = if keyword.has_reference() { 1 } else { 0 };
        let width = section.width() - references;

        let in_file = |error: Error| error.within(keyword).in_file(self.path());
        let mut table = Table {
            width,
            values: memory::zeroed(rows * width).map_err(in_file)?,
            references: memory::zeroed(rows * references).map_err(in_file)?,
        };

        let mut columns = ColumnsMut::new().with(&mut table.values, width);
        if references > 0 {
            columns = columns.with(&mut table.references, 1);
        }
        self.read(keyword, 0, columns)?;
        Ok(table)
    }

    /// Fills the caller's arrays with the rows from `first` on, counted from 0.
    pub fn read(&self, keyword: Keyword, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        let section = self.require(keyword)?;

        let misuse = |error: Error| error.within(keyword).in_file(self.path());
        if keyword.has_string() {
            return Err(misuse(Error::usage("rows with a string are read one at a time")));
        }
        target.check(section.width()).map_err(misuse)?;
        self.check_range(section, first, target.rows() as u64)?;

        if let Some(rows) = self.replaced.iter().find(|rows| rows.keyword == keyword) {
            return (rows.read)(first, target);
        }
        if let Storage::Provided(provided) = &self.storage {
            return match provided.iter().find(|rows| rows.keyword == keyword) {
                Some(rows) => (rows.read)(first, target),
                None => Ok(()),
            };
        }
        self.read_section(section, first, target)
    }

    /// Has [`Reader::read`] give other rows for a keyword, as many as it has.
    pub(crate) fn replace_rows(
        &mut self,
        keyword: Keyword,
        read: impl Fn(u64, ColumnsMut<'_>) -> Result<()> + Send + Sync + 'static,
    ) {
        self.replaced.push(ProvidedRows { keyword, read: Box::new(read) });
    }

    /// As [`Reader::read`], for rows of the file that the section is known to have.
    pub(super) fn read_section(
        &self,
        section: &Section,
        first: u64,
        target: ColumnsMut<'_>,
    ) -> Result<()> {
        self.read_rows(section, first, target).map_err(|fault| {
            let error = section.header.in_row(first + fault.row as u64, fault.error);
            self.locate(fault.offset.unwrap_or(section.start.offset), error)
        })
    }

    /// Reads the rows that a list names, in its order, merging nearby reads.
    pub fn read_listed(
        &self,
        keyword: Keyword,
        rows: &[u64],
        target: ColumnsMut<'_>,
    ) -> Result<()> {
        gather(rows, target, |first, some| self.read(keyword, first, some))
            .map_err(|error| error.in_file(self.path()))
    }

    /// Whether opening the file read only its headers.
    pub(crate) fn opens_quickly(&self) -> bool {
        self.contents.opens_quickly
    }

    /// The name that `ReferenceStrings` gives each field of a solution.
    pub(crate) fn field_names(&self, keyword: Keyword) -> Result<Vec<Option<String>>> {
        let mut names = vec![None; self.require(keyword)?.header().fields.len()];
        if self.count(Keyword::ReferenceStrings) == 0 {
            return Ok(names);
        }

        for row in self.strings(Keyword::ReferenceStrings)? {
            let place = (row.integers[1] as usize).wrapping_sub(1);
            if row.integers[0] == keyword as i64 && place < names.len() {
                names[place] = Some(row.text());
            }
        }
        Ok(names)
    }

    /// Reads the rows of `Comments`, `ReferenceStrings` or `IRefGroups`.
    pub fn strings(&self, keyword: Keyword) -> Result<Vec<StringRow>> {
        let section = self.require(keyword)?;
        let in_file = |error: Error| error.within(keyword).in_file(self.path());
        if !keyword.has_string() {
            return Err(in_file(Error::usage("the rows hold no string")));
        }

        let mut rows = Vec::new();
        for piece in section.pieces() {
            let added = match self.storage {
                Storage::Binary { swapped } => strings::read_binary(&self.source, swapped, piece)
                    .and_then(|more| memory::extend(&mut rows, more)),
                Storage::Text(_) | Storage::Provided(_) => {
                    memory::extend(&mut rows, piece.strings.iter().cloned())
                }
            };
            added.map_err(in_file)?;
        }
        Ok(rows)
    }

    /// Fails unless the file holds these rows.
    pub(crate) fn check_range(&self, section: &Section, first: u64, rows: u64) -> Result<()> {
        let header = &section.header;
        let end = first.saturating_add(rows);
        if end <= section.stored_rows {
            return Ok(());
        }

        if section.stored_rows < header.rows {
            let error = Error::damaged("the keyword's data ends here");
            return Err(
                self.locate(section.start.offset, header.in_row(section.stored_rows, error))
            );
        }

        let error = Error::usage("there is no such row");
        Err(header.in_row(end - 1, error).in_file(self.path()))
    }

    /// How many bytes of a text file the first `rows` rows take up; 0 in a binary file.
    pub(crate) fn text_length(&self, section: &Section, rows: u64) -> Result<u64> {
        let Storage::Text(index) = &self.storage else { return Ok(0) };

        let values = rows * section.stored_layout().width() as u64;
        if values == 0 {
            return Ok(0);
        }

        let end = self.text_of(index, section).end_of_value(values - 1)?;
        Ok(end - section.start.offset)
    }

    fn text_of<'a>(&'a self, index: &'a TokenIndex, section: &Section) -> text::rows::Stored<'a> {
        text::rows::Stored {
            source: &self.source,
            index,
            start: section.start,
            skipped: 0,
            comments: true,
        }
    }

    /// Places `error` at a row of numbers.
    pub(super) fn locate_row(&self, section: &Section, row: u64, error: Error) -> Error {
        let line_feed = match &section.placement {
            Placement::Packed => 0,
            Placement::WithLineFeeds => 1,
            Placement::Chained(links) => {
                let link = &links_from(links, row)[0];
                return self.locate_row(&link.section, row - link.first_row, error);
            }
            Placement::SideBySide(sections) => return self.locate_row(&sections[0], row, error),
        };

        let layout = section.stored_layout();
        let start = section.start.offset;

        let offset = if let Storage::Text(index) = &self.storage {
            let first_value = row * layout.width() as u64;
            self.text_of(index, section).end_of_value(first_value).unwrap_or(start)
        } else {
            start + row * (layout.size() as u64 + line_feed)
        };
        self.locate(offset, error)
    }

    pub(super) fn locate(&self, offset: u64, error: Error) -> Error {
        match self.storage {
            Storage::Binary { .. } => self.source.at_byte(offset, error),
            Storage::Text(_) => self.source.at_line(offset, error),
            Storage::Provided(_) => error.in_file(self.path()),
        }
    }

    fn read_rows(
        &self,
        section: &Section,
        first: u64,
        mut target: ColumnsMut<'_>,
    ) -> Result<(), Fault> {
        if section.width() == 0 {
            return Ok(());
        }

        match (&section.placement, &section.irregular) {
            (Placement::Packed, None) => self.read_stored(section, first, target),
            (Placement::Packed, Some(irregular)) => {
                // The columns that the file lacks read as 0.
                target.clear();
                self.read_stored(section, first, target.reordered(&irregular.places))
            }
            (Placement::WithLineFeeds, _) => {
                line_feeds::read(&self.source, self.is_swapped(), section, first, target)
            }
            (Placement::Chained(links), _) => self.read_chained(links, first, target),
            (Placement::SideBySide(sections), _) => {
                let mut column = 0;
                for section in sections {
                    let columns = column..column + section.width();
                    column = columns.end;
                    self.read_rows(section, first, target.select(columns))?;
                }
                Ok(())
            }
        }
    }

    fn read_chained(
        &self,
        links: &[Link],
        first: u64,
        mut target: ColumnsMut<'_>,
    ) -> Result<(), Fault> {
        let mut done = 0;

        for Link { first_row, section } in links_from(links, first) {
            if target.rows() == 0 {
                break;
            }

            let own_first = first + done as u64 - first_row;
            let part = target.split_front((section.stored_rows - own_first) as usize);
            let rows = part.rows();

            self.read_rows(section, own_first, part).map_err(|fault| fault.after(done))?;
            done += rows;
        }
        Ok(())
    }

    fn is_swapped(&self) -> bool {
        matches!(self.storage, Storage::Binary { swapped: true })
    }

    fn read_stored(
        &self,
        section: &Section,
        first: u64,
        target: ColumnsMut<'_>,
    ) -> Result<(), Fault> {
        if let Storage::Text(index) = &self.storage {
            return self.text_of(index, section).read(first, target);
        }

        let stored = binary::Stored {
            source: &self.source,
            offset: section.start.offset,
            layout: section.stored_layout(),
            swapped: self.is_swapped(),
        };
        stored.read(first, target)
    }
}

/// The link that has a row, and those after it.
fn links_from(links: &[Link], row: u64) -> &[Link] {
    &links[links.partition_point(|link| link.first_row <= row) - 1..]
}
