//! A [`Reader`] whose rows come from code and not from a GMF file. This is how a file of another
//! format looks like one.
//!
//! The other format's code hands a `Provider` each keyword's header, with its rows or a function
//! that reads them. `finish` turns the headers into sections, and gives the functions to a `Reader`.

use std::path::Path;
use std::sync::Arc;

use super::contents::{Contents, Reading};
use super::fitting::lowest_version;
use super::reader::{ProvidedRows, Storage};
use super::{Header, Keyword, Reader, StringRow};
use crate::error::Result;
use crate::io::Source;
use crate::rows::{Columns, ColumnsMut, Number, Scalar};
use crate::text::Mark;

/// A keyword that has been added. Only one of `rows` and `strings` is ever used.
struct Added {
    header: Header,
    rows: ProvidedRows,
    strings: Vec<StringRow>,
    has_fillers: bool,
}

/// Collects the keywords of such a reader, in order. One without rows is left out.
pub(crate) struct Provider {
    source: Source,
    pub(crate) dimension: usize,
    /// Whether opening the file read only its headers.
    pub(crate) opens_quickly: bool,
    tables: Vec<Added>,
}

impl Provider {
    pub(crate) fn new(path: &Path, dimension: usize) -> Self {
        Self { source: Source::empty(path), dimension, opens_quickly: false, tables: Vec::new() }
    }

    /// Adds rows that are read on demand.
    pub(crate) fn add(
        &mut self,
        header: Header,
        read: impl Fn(u64, ColumnsMut<'_>) -> Result<()> + Send + Sync + 'static,
    ) {
        if header.rows > 0 {
            let rows = ProvidedRows { keyword: header.keyword, read: Box::new(read) };
            self.tables.push(Added { header, rows, strings: Vec::new(), has_fillers: false });
        }
    }

    /// Adds as many rows as `values` holds, whatever the header's count.
    pub(crate) fn add_values<T: Number>(&mut self, mut header: Header, values: Vec<T>) {
        let width = header.columns(self.dimension).count();
        header.rows = values.len().checked_div(width).unwrap_or(0) as u64;

        let path = self.source.path().to_owned();
        self.add(header.clone(), move |first, mut target| {
            let rows = Columns::new().with(&values[first as usize * width..], width);
            let copied = target.copy_from(&rows);
            copied.map_err(|fault| {
                header.in_row(first + fault.row as u64, fault.error).in_file(&path)
            })
        });
    }

    /// As [`Provider::add_values`], for a keyword that is not a solution.
    pub(crate) fn add_rows<T: Number>(&mut self, keyword: Keyword, values: Vec<T>) {
        self.add_values(Header::new(keyword, 0), values);
    }

    /// Adds rows with a string, after those that the keyword has already.
    pub(crate) fn add_strings(&mut self, keyword: Keyword, mut rows: Vec<StringRow>) {
        if let Some(earlier) = self.remove(keyword) {
            rows.splice(0..0, earlier.strings);
        }
        if rows.is_empty() {
            return;
        }

        let header = Header::new(keyword, rows.len() as u64);
        let unused = ProvidedRows { keyword, read: Box::new(|_, _| Ok(())) };
        self.tables.push(Added { header, rows: unused, strings: rows, has_fillers: false });
    }

    /// Adds a keyword of another reader, in place of one that was added before.
    pub(crate) fn forward(&mut self, reader: &Arc<Reader>, keyword: Keyword) -> Result<()> {
        if keyword.has_string() {
            self.add_strings(keyword, reader.strings(keyword)?);
            return Ok(());
        }
        self.tables.retain(|table| table.header.keyword != keyword);

        let section = reader.require(keyword)?;
        let reader = Arc::clone(reader);
        self.add(section.header.clone(), move |first, target| reader.read(keyword, first, target));

        if section.has_fillers
            && let Some(added) = self.tables.last_mut()
        {
            added.has_fillers = true;
        }
        Ok(())
    }

    /// The reader, of the lowest version from 2 on that can hold the rows.
    pub(crate) fn finish(self) -> Result<Reader> {
        let headers = self.tables.iter().map(|table| &table.header);
        let version = lowest_version(headers, self.dimension);

        let mut contents = Contents::new(version, Reading::Whole);
        contents.dimension = self.dimension;
        contents.opens_quickly = self.opens_quickly;

        let mut provided = Vec::new();
        for Added { header, rows, strings, has_fillers } in self.tables {
            let mut section = contents
                .section(header, Mark::default(), Scalar::F64)
                .map_err(|error| error.within(rows.keyword).in_file(self.source.path()))?;
            section.stored_rows = section.header.rows;
            section.strings = strings;
            section.has_fillers = has_fillers;

            contents.sections.push(section);
            provided.push(rows);
        }
        Ok(Reader::new(self.source, Storage::Provided(provided), contents))
    }

    fn remove(&mut self, keyword: Keyword) -> Option<Added> {
        let index = self.tables.iter().position(|table| table.header.keyword == keyword)?;
        Some(self.tables.remove(index))
    }
}
