//! `Sink`: writing a section's numbers, whatever the encoding.
//!
//! The writers give it single numbers, which gather in a line, and whole tables, which go to the
//! `Output` at once. It prints or packs them, so that one piece of code serves text and binary.

use crate::error::Result;
use crate::io::Output;
use crate::memory;
use crate::rows::{Columns, Layout, Scalar, Value, binary};
use crate::text::{self, print, rows::Style};

/// The digits that let any double be read back. Gmsh prints one fewer, and loses the last bit.
const REAL_DIGITS: u32 = 17;

/// How the file stores its numbers.
pub(super) struct SinkFormat {
    pub(super) is_binary_file: bool,
    /// Whether binary counts and tags take 64 bits.
    pub(super) wide_sizes: bool,
}

pub(super) struct Sink<'a> {
    pub(super) output: &'a mut Output,
    pub(super) is_binary_file: bool,
    /// The type of counts and of node and element tags.
    size: Scalar,
    /// Whether the numbers being written are binary: some sections are text in every file.
    is_binary: bool,
    /// The line being written, or in binary what precedes the next table.
    pending: Vec<u8>,
}

impl<'a> Sink<'a> {
    pub(super) fn new(output: &'a mut Output, format: SinkFormat) -> Self {
        let SinkFormat { is_binary_file, wide_sizes } = format;

        let size = if wide_sizes || !is_binary_file { Scalar::I64 } else { Scalar::I32 };
        Self { output, is_binary_file, size, is_binary: false, pending: Vec::new() }
    }

    /// Writes a section, whose numbers are text until [`Sink::payload`].
    pub(super) fn section(
        &mut self,
        name: &str,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.output.write(format!("${name}\n").as_bytes())?;

        let written = body(self).and_then(|()| self.end_line());
        written.map_err(|error| error.within(format_args!("${name}")))?;

        // A payload has no line end of its own, and the closing word must start a line.
        if self.is_binary {
            self.is_binary = false;
            self.output.write(b"\n")?;
        }
        self.output.write(format!("$End{name}\n").as_bytes())
    }

    /// Makes the rest of the section binary, if the file is.
    pub(super) fn payload(&mut self) -> Result<()> {
        self.end_line()?;
        self.is_binary = self.is_binary_file;
        Ok(())
    }

    pub(super) fn word(&mut self, word: &[u8]) -> &mut Self {
        self.pending.extend_from_slice(word);
        self.pending.push(b' ');
        self
    }

    /// A string in quotes, which ends its line. `names` has made it fit for that.
    pub(super) fn string(&mut self, text: &str) -> Result<()> {
        self.word(format!("\"{text}\"").as_bytes());
        self.end_line()
    }

    fn put(&mut self, scalar: Scalar, value: Value) -> Result<()> {
        // A list of any length stands on one line. Its numbers each come with a blank.
        memory::reserve(&mut self.pending, print::ROOM + 1)?;

        let mut bytes = [0; print::ROOM];
        if self.is_binary {
            scalar.put(value, &mut bytes)?;
            self.pending.extend_from_slice(&bytes[..scalar.size()]);
            return Ok(());
        }

        let length = match value {
            Value::Integer(integer) => print::integer(&mut bytes, integer),
            Value::Real(real) => print::real::<REAL_DIGITS>(&mut bytes, real),
        };
        self.word(&bytes[..length]);
        Ok(())
    }

    /// What the format calls `int`s, which have 32 bits in every file.
    pub(super) fn ints(&mut self, values: &[i32]) -> Result<&mut Self> {
        for &value in values {
            self.put(Scalar::I32, Value::Integer(value.into()))?;
        }
        Ok(self)
    }

    /// Counts, or node or element tags.
    pub(super) fn sizes(&mut self, values: &[i64]) -> Result<&mut Self> {
        for &value in values {
            self.put(self.size, Value::Integer(value))?;
        }
        Ok(self)
    }

    pub(super) fn count(&mut self, count: usize) -> Result<&mut Self> {
        self.sizes(&[count as i64])
    }

    pub(super) fn reals(&mut self, values: &[f64]) -> Result<&mut Self> {
        for &value in values {
            self.put(Scalar::F64, Value::Real(value))?;
        }
        Ok(self)
    }

    /// A count, and that many integers.
    pub(super) fn list(&mut self, values: &[i32]) -> Result<&mut Self> {
        self.count(values.len())?.ints(values)
    }

    /// Writes what is pending. In text, the blank after the last word becomes the line end.
    pub(super) fn end_line(&mut self) -> Result<()> {
        if !self.is_binary
            && let Some(blank) = self.pending.last_mut()
        {
            *blank = b'\n';
        }

        let written = self.output.write(&self.pending);
        self.pending.clear();
        written
    }

    /// Ends the line and writes a table. `runs` gives the types of its columns in binary.
    pub(super) fn rows(&mut self, runs: &[(Scalar, usize)], rows: &Columns<'_>) -> Result<()> {
        if !self.is_binary {
            return self.text_rows(rows);
        }
        self.end_line()?;

        let layout = Layout::of(runs.iter().copied());
        binary::write(self.output, &layout, rows).map_err(|fault| fault.error)
    }

    /// Ends the line and writes a table of text, a row to a line.
    pub(super) fn text_rows(&mut self, rows: &Columns<'_>) -> Result<()> {
        self.end_line()?;

        // Integers of one type are printed faster.
        let widened = |&(scalar, count): &(Scalar, usize)| {
            if scalar.is_real() { (scalar, count) } else { (Scalar::I64, count) }
        };
        let layout = Layout::of(rows.layout().runs().iter().map(widened));

        let written = text::rows::write(self.output, &layout, Style::default(), rows);
        written.map_err(|fault| fault.error)
    }
}
