//! Copying keywords from one file to another, in bounded memory.

use super::{Header, Keyword, Reader, Section, Writer, look_alikes};
use crate::error::Result;
use crate::io::Output;
use crate::rows::{Columns, ColumnsMut, Scalar, sized};
use crate::text::rows::Style;
use crate::{Encoding, Loss};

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
        let pieces = self.sections().iter().flat_map(Section::pieces);
        let mut runs = pieces.flat_map(|piece| piece.layout().runs());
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

    /// Copies a whole file but for the `omitted` keywords, and returns what else had
    /// to be left out. Reals in text keep as many digits as this file can hold. `progress` gets
    /// the fraction that is done.
    pub(crate) fn copy_all(
        &mut self,
        reader: &Reader,
        omitted: &[Keyword],
        progress: &dyn Fn(f64),
    ) -> Result<Vec<Loss>> {
        let mut losses = reader.losses();

        let precision = Keyword::FloatingPointPrecision;
        if reader.section(precision).is_some() && !omitted.contains(&precision) {
            match reader.precision() {
                Some(bits) => self.set_precision(bits)?,
                None => losses.push(Loss::attributes(format_args!(
                    "{precision}, which does not hold for all reals"
                ))),
            }
        }

        let values = |section: &Section, rows: u64| rows as f64 * section.width() as f64;
        let total: f64 =
            reader.sections().iter().map(|section| values(section, section.stored_rows)).sum();
        let mut done = 0.0;

        let sections = match self.encoding() {
            Encoding::Text => look_alikes::before_their_stems(reader.sections()),
            Encoding::Binary => reader.sections().iter().collect(),
        };

        for section in sections {
            let Header { keyword, rows: announced, .. } = section.header;
            if keyword == Keyword::End || keyword == precision || omitted.contains(&keyword) {
                continue;
            }

            let counts_rows = keyword != Keyword::ByteFlow && !section.is_bare();
            if counts_rows && section.stored_rows < announced {
                let what = format!("{keyword}, which holds less than its {announced} rows");
                losses.push(Loss::attributes(what));
            } else if self.encoding() == Encoding::Binary && !keyword.has_code() {
                if announced > 0 {
                    losses.push(Loss::attributes(format!("{keyword}, which only text can hold")));
                }
            } else if keyword.has_string() {
                self.convert_strings(reader, keyword, &mut losses)?;
            } else {
                self.copy_as(reader, section, self.real, &mut |rows| {
                    done += values(section, rows);
                    progress(done / total.max(1.0));
                })?;
            }
        }
        Ok(losses)
    }

    /// Copies strings so that this file holds them, and no reader finds a keyword in them.
    fn convert_strings(
        &mut self,
        reader: &Reader,
        keyword: Keyword,
        losses: &mut Vec<Loss>,
    ) -> Result<()> {
        let encoding = self.encoding();
        let rows = reader.strings(keyword)?;
        self.begin(Header::new(keyword, rows.len() as u64))?;

        let mut changed = 0;
        for mut row in rows {
            changed += usize::from(row.fit(encoding));

            // BAMG would take a shielded name for a comment.
            if encoding == Encoding::Text && !keyword.is_foreign() {
                row.shield();
            }
            self.append_string(&row)?;
        }

        if changed > 0 {
            let part = match encoding {
                Encoding::Text => "the line ends",
                Encoding::Binary => "all past 255 bytes or a zero",
            };
            losses.push(Loss::attributes(format_args!("{part} in {changed} {keyword}")));
        }
        Ok(())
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
