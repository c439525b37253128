//! Copying keywords from one file to another, in bounded memory.

use super::{Header, Keyword, Reader, Section, Writer};
use crate::Encoding;
use crate::error::Result;
use crate::io::Output;
use crate::rows::{Columns, ColumnsMut, Scalar, sized};
use crate::text::rows::Style;

const CHUNK_BYTES: usize = 4 << 20;

impl Reader {
    /// Writes the file's own bytes.
    pub(crate) fn copy_to(&self, output: &mut Output) -> Result<()> {
        output.copy(&self.source, 0..self.source.len())
    }

    /// The bits that `FloatingPointPrecision` gives the reals, if it holds for all of them.
    pub fn precision(&self) -> Option<u32> {
        if self.section(Keyword::FloatingPointPrecision)?.is_bare() {
            return None;
        }

        let real = self.real();
        let mut runs = self.sections().iter().flat_map(|section| section.layout().runs());
        if runs.any(|&(scalar, _)| scalar.is_real() && scalar != real) {
            return None;
        }
        Some(8 * real.size() as u32)
    }
}

impl Writer {
    /// Copies a keyword with all its rows, to the bytes that libMeshb's line calls would write.
    pub fn copy(&mut self, reader: &Reader, keyword: Keyword) -> Result<()> {
        self.copy_as(reader, reader.require(keyword)?, reader.real(), &mut |_| {})
    }

    /// Copies a whole file in its order, and returns what had to be left out. Reals in text keep
    /// as many digits as this file can hold. `progress` gets the fraction that is done.
    pub(crate) fn copy_all(
        &mut self,
        reader: &Reader,
        omitted: Option<Keyword>,
        progress: &dyn Fn(f64),
    ) -> Result<Vec<String>> {
        let mut dropped = reader.skipped().to_vec();

        if let Some(bits) = reader.precision() {
            self.set_precision(bits)?;
        } else if reader.section(Keyword::FloatingPointPrecision).is_some() {
            dropped.push("FloatingPointPrecision, which does not hold for all reals".to_owned());
        }

        let values = |section: &Section, rows: u64| rows as f64 * section.width() as f64;
        let total: f64 =
            reader.sections().iter().map(|section| values(section, section.stored_rows)).sum();
        let mut done = 0.0;

        for section in reader.sections() {
            let Header { keyword, rows: announced, .. } = section.header;
            let is_written_apart =
                matches!(keyword, Keyword::End | Keyword::FloatingPointPrecision);
            if is_written_apart || Some(keyword) == omitted {
                continue;
            }

            let counts_rows = keyword != Keyword::ByteFlow && !section.is_bare();
            if counts_rows && section.stored_rows < announced {
                dropped.push(format!("{keyword}, which holds less than its {announced} rows"));
                continue;
            }

            self.copy_as(reader, section, self.real, &mut |rows| {
                done += values(section, rows);
                progress(done / total.max(1.0));
            })?;
        }
        Ok(dropped)
    }

    /// `parsed` is the type that reals in text are read as.
    fn copy_as(
        &mut self,
        reader: &Reader,
        section: &Section,
        parsed: Scalar,
        progress: &mut dyn FnMut(u64),
    ) -> Result<()> {
        let header = section.header();
        if header.keyword == Keyword::ByteFlow && header.rows > 0 {
            let bytes = reader.byte_flow()?;
            if reader.has_bare_bytes(section) {
                return self.write_bare_bytes(&bytes);
            }
            return self.write_byte_flow(&bytes);
        }
        if section.is_bare() {
            return self.begin(header.clone());
        }

        reader.check_range(section, 0, header.rows)?;
        if header.keyword.has_string() {
            // Text can hold only as many strings as are announced.
            self.begin(Header { rows: section.stored_rows, ..header.clone() })?;
            for row in reader.strings(header.keyword)? {
                self.append_string(&row)?;
            }
            return Ok(());
        }

        self.begin(header.clone())?;
        let parsed = if reader.encoding() == Encoding::Text { parsed } else { Scalar::F64 };
        self.copy_numbers(reader, section, parsed, progress)
    }

    fn copy_numbers(
        &mut self,
        reader: &Reader,
        section: &Section,
        parsed: Scalar,
        progress: &mut dyn FnMut(u64),
    ) -> Result<()> {
        let header = section.header();
        let integer = reader.version().integer();
        let read = header.layout(reader.dimension(), integer, parsed);
        let written = header.layout(reader.dimension(), integer, self.real);
        if read.size() == 0 {
            return Ok(());
        }

        let step = read.rows_in(CHUNK_BYTES);
        let mut buffer = Vec::new();
        let mut converted = Vec::new();

        for first in (0..section.stored_rows).step_by(step) {
            let rows = (section.stored_rows - first).min(step as u64);
            let bytes = sized(&mut buffer, rows as usize * read.size());
            let bytes = bytes.map_err(|error| self.spoil(error.within(header.keyword)))?;
            reader.read(header.keyword, first, ColumnsMut::packed(&read, bytes))?;

            let columns = Columns::packed(&read, bytes);
            let bytes = columns.pack(&written, &mut converted).map_err(|fault| {
                self.spoil(header.in_row(first + fault.row as u64, fault.error))
            })?;
            self.append_styled(&Columns::packed(&written, bytes), Style::LINES)?;
            progress(rows);
        }
        Ok(())
    }
}
