//! Filling a `Writer`'s current keyword with rows of numbers, of strings or of extra vertices.
//!
//! The caller's rows are checked against the keyword, converted by `rows::binary` or `text::rows`,
//! and noted as written. A call that fails spoils the file.

use super::contents::real_of;
use super::string_row::LineStyle;
use super::writer::Current;
use super::{Header, Keyword, StringRow, Writer, infinity, strings};
use crate::Encoding;
use crate::error::{Error, ErrorKind, Result};
use crate::io::Output;
use crate::rows::{Columns, Fault, Layout, Scalar, binary};
use crate::text::{self, rows::Style};

impl Writer {
    /// Writes a whole keyword that is not a solution.
    pub fn write(&mut self, keyword: Keyword, rows: Columns<'_>) -> Result<()> {
        self.begin(Header::new(keyword, rows.rows() as u64))?;
        self.append(rows)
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
        self.put_rows(self.next_row(), rows, style).map_err(|error| self.spoil(error))
    }

    /// Writes rows of the current keyword from row `first` on, counted from 0. A binary file
    /// takes ranges in any order, a text file in ascending order only.
    pub fn write_at(&mut self, first: u64, rows: Columns<'_>) -> Result<()> {
        self.put_rows(first, &rows, Style::default()).map_err(|error| self.spoil(error))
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
        let Some(real) = real_of(bits.into()) else {
            let error = Error::usage(format_args!("reals have 32 or 64 bits, not {bits}"));
            return Err(error.in_file(self.path()));
        };
        self.real = real;

        self.begin(Header::new(Keyword::FloatingPointPrecision, 1))?;
        self.append_lines(Columns::new().with(&[bits as i32], 1))
    }

    fn put_rows(&mut self, first: u64, rows: &Columns<'_>, style: Style) -> Result<()> {
        let encoding = self.encoding();
        let Some(current) = &mut self.current else {
            return Err(Error::usage("no keyword has been begun"));
        };
        check_rows(current, encoding, first, rows)?;

        let mut outcome = Ok(());
        if current.row_size > 0 && encoding == Encoding::Text {
            outcome = print(&mut self.output, &current.layout, rows, style);
        } else if current.row_size > 0 {
            self.output.seek(current.offset_of(first))?;
            outcome = binary::write(&mut self.output, &current.layout, rows);

            if let Err(fault) = &outcome
                && self.rounds_to_infinity
                && fault.error.kind() == ErrorKind::Overflow
            {
                let cause = current.header.in_row(first + fault.row as u64, fault.error.clone());
                self.first_infinity.get_or_insert(infinity::warning(&cause, self.output.path()));

                self.output.seek(current.offset_of(first))?;
                outcome = infinity::write(&mut self.output, &current.layout, rows);
            }
        }

        // A failure of the disk is no row's fault, so it is told first.
        self.output.check()?;
        outcome.map_err(|fault| current.header.in_row(first + fault.row as u64, fault.error))?;

        current.next = first + rows.rows() as u64;
        current.written.add(first..current.next);
        Ok(())
    }

    fn put_extra_vertices(&mut self, row: &[i32]) -> Result<()> {
        let encoding = self.encoding();
        let layout = Layout::of([(self.version().integer(), row.len())]);
        let current = match &mut self.current {
            Some(current) if current.header.keyword.is_open_ended() => current,
            _ => return Err(unsuitable_row()),
        };

        let values = Columns::new().with(row, row.len());
        let outcome = match encoding {
            Encoding::Text => text::rows::write(&mut self.output, &layout, Style::LINES, &values),
            Encoding::Binary => binary::write(&mut self.output, &layout, &values),
        };
        outcome.map_err(|fault| current.header.in_row(current.next, fault.error))?;

        current.extra_bytes += layout.size() as u64 - current.row_size;
        count_row(current);
        Ok(())
    }

    fn put_string(&mut self, row: &StringRow) -> Result<()> {
        let encoding = self.encoding();
        let integer = self.version().integer();
        let Some(current) = &mut self.current else {
            return Err(unsuitable_row());
        };

        let keyword = current.header.keyword;
        if !keyword.has_string() || current.layout.width() != row.integers.len() {
            return Err(unsuitable_row());
        }

        let bytes = match encoding {
            Encoding::Text => {
                let style = LineStyle {
                    is_surplus: current.next >= current.header.rows,
                    follows_blank: current.ends_in_blank,
                    parts_names: self.parts_names,
                };
                let line = row.to_line(keyword, style);

                current.ends_in_blank = line.trim_ascii().is_empty();
                strings::check_line(&line).map(|()| line)
            }
            Encoding::Binary => row.to_packed(keyword, integer),
        };
        let bytes = strings::check_count(current.next + 1).and(bytes);
        let bytes = bytes.map_err(|error| current.header.in_row(current.next, error))?;
        self.output.write(&bytes)?;

        count_row(current);
        Ok(())
    }
}

/// Fails unless the keyword can take these rows of numbers from `first` on.
fn check_rows(current: &Current, encoding: Encoding, first: u64, rows: &Columns<'_>) -> Result<()> {
    let header = &current.header;
    if header.keyword.has_string() {
        let error = Error::usage("rows with a string are written one at a time");
        return Err(error.within(header.keyword));
    }
    rows.check(current.layout.width()).map_err(|error| error.within(header.keyword))?;

    // Programs append more rows than they announced to some auxiliary keywords.
    if first > header.rows.max(current.next) {
        return Err(header.in_row(first, Error::usage("there is no such row")));
    }

    if encoding == Encoding::Text && current.row_size > 0 && first != current.next {
        let next = current.next + 1;
        let error =
            Error::usage(format_args!("a text file takes rows in order, and row {next} is next"));
        return Err(header.in_row(first, error));
    }
    Ok(())
}

/// Writes rows as text. As in libMeshb, a real is printed with the digits of the caller's type.
fn print(
    output: &mut Output,
    stored: &Layout,
    rows: &Columns<'_>,
    style: Style,
) -> Result<(), Fault> {
    let printed = |(stored, given): (Scalar, Scalar)| if stored.is_real() { given } else { stored };

    let given = rows.layout();
    let layout = stored.columns().zip(given.columns()).map(printed).collect();
    text::rows::write(output, &layout, style, rows)
}

/// Notes one more row of a keyword whose rows come only in order.
fn count_row(current: &mut Current) {
    current.next += 1;
    current.written.add(0..current.next);
}

fn unsuitable_row() -> Error {
    Error::usage("the row does not suit the current keyword")
}
