//! A [`Reader`] whose rows come from code and not from a GMF file. This is how a file of another
//! format looks like one.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::reader::Storage;
use super::section::Contents;
use super::{Header, Keyword, Reader, STRING_BYTES, StringRow, Version};
use crate::error::Result;
use crate::io::Source;
use crate::rows::{Columns, ColumnsMut, Number, Scalar};
use crate::text::Mark;

/// Fills the arrays with the rows from a number on. The range and the width have been checked.
pub(super) struct Rows(pub(super) Box<ReadRows>);

type ReadRows = dyn Fn(u64, ColumnsMut<'_>) -> Result<()> + Send + Sync;

impl fmt::Debug for Rows {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Rows")
    }
}

/// Collects the keywords of such a reader, in order. One without rows is left out.
pub(crate) struct Provider {
    source: Source,
    pub(crate) dimension: usize,
    /// Whether opening the file read only its headers.
    pub(crate) opens_quickly: bool,
    tables: Vec<(Header, Rows, Vec<StringRow>)>,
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
            self.tables.push((header, Rows(Box::new(read)), Vec::new()));
        }
    }

    /// Adds as many rows as `values` holds, whatever the header's count.
    pub(crate) fn add_values<T: Number>(&mut self, mut header: Header, values: Vec<T>) {
        let width = header.columns(self.dimension).count();
        header.rows = values.len().checked_div(width).unwrap_or(0) as u64;
        let (path, named) = (self.source.path().to_owned(), header.clone());
        self.add(header, move |first, mut target| {
            let rows = Columns::new().with(&values[first as usize * width..], width);
            target
                .copy_from(&rows)
                .map_err(|fault| named.in_row(first + fault.row as u64, fault.error).in_file(&path))
        });
    }

    /// As [`Provider::add_values`], for a keyword that is not a solution.
    pub(crate) fn add_rows<T: Number>(&mut self, keyword: Keyword, values: Vec<T>) {
        self.add_values(Header::new(keyword, 0), values);
    }

    /// Adds rows with a string, after those that the keyword has already.
    pub(crate) fn add_strings(&mut self, keyword: Keyword, mut rows: Vec<StringRow>) {
        if let Some(at) = self.tables.iter().position(|table| table.0.keyword == keyword) {
            rows.splice(0..0, self.tables.remove(at).2);
        }
        if !rows.is_empty() {
            let unused = Rows(Box::new(|_, _| Ok(())));
            self.tables.push((Header::new(keyword, rows.len() as u64), unused, rows));
        }
    }

    /// Adds a keyword of another reader, in place of one that was added before.
    pub(crate) fn forward(&mut self, reader: &Arc<Reader>, keyword: Keyword) -> Result<()> {
        if keyword.has_string() {
            return reader.strings(keyword).map(|rows| self.add_strings(keyword, rows));
        }
        self.tables.retain(|table| table.0.keyword != keyword);
        let (header, reader) = (reader.require(keyword)?.header().clone(), Arc::clone(reader));
        self.add(header, move |first, target| reader.read(keyword, first, target));
        Ok(())
    }

    /// The reader, of the lowest version from 2 on that can hold the rows.
    pub(crate) fn finish(self) -> Result<Reader> {
        let headers = || self.tables.iter().map(|table| &table.0);
        let size = |header: &Header| {
            let row = header.layout(self.dimension, Scalar::I32, Scalar::F64).size();
            let string = usize::from(header.keyword.has_string()) * STRING_BYTES;
            header.rows.saturating_mul((row + string) as u64) as f64 + 4096.0
        };
        let version = match headers().map(|header| header.rows).max() {
            Some(rows) if rows > i32::MAX as u64 => Version::V4,
            _ if headers().map(size).sum::<f64>() > i32::MAX.into() => Version::V3,
            _ => Version::V2,
        };
        let (mut contents, mut all) = (Contents::new(version), Vec::new());
        (contents.dimension, contents.opens_quickly) = (self.dimension, self.opens_quickly);
        for (header, rows, strings) in self.tables {
            let keyword = header.keyword;
            let section = contents.section(header, Mark::default(), Scalar::F64);
            let mut section =
                section.map_err(|error| error.within(keyword).in_file(self.source.path()))?;
            (section.stored_rows, section.strings) = (section.header.rows, strings);
            contents.sections.push(section);
            all.push((keyword, rows));
        }
        Ok(Reader { source: self.source, storage: Storage::Provided(all), contents })
    }
}
