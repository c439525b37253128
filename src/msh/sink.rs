//! Writing a section's numbers, whatever the encoding.

use crate::error::Result;
use crate::io::Output;
use crate::memory;
use crate::rows::{Columns, Layout, Scalar, Value, binary};
use crate::text::{self, print, rows::Style};

pub(super) struct Sink<'a> {
    pub(super) output: &'a mut Output,
    /// Whether the file is binary.
    pub(super) is_binary_file: bool,
    /// The type of counts and of node and element tags.
    pub(super) size: Scalar,
    /// Whether the numbers being written are binary: some sections are text in every file.
    is_binary: bool,
    /// The line being written, or in binary what precedes the next table.
    pending: Vec<u8>,
}

impl<'a> Sink<'a> {
    pub(super) fn new(output: &'a mut Output, is_binary_file: bool, wide_sizes: bool) -> Self {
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
        body(self)
            .and_then(|()| self.end_line())
            .map_err(|error| error.within(format_args!("${name}")))?;
        let line_end = if std::mem::take(&mut self.is_binary) { "\n" } else { "" };
        self.output.write(format!("{line_end}$End{name}\n").as_bytes())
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

    /// A string in quotes. It ends its line, so only a line end could change the structure.
    pub(super) fn string(&mut self, text: &str) -> Result<()> {
        self.word(format!("\"{}\"", text.replace(['\r', '\n', '\0'], " ")).as_bytes()).end_line()
    }

    fn put(&mut self, scalar: Scalar, value: Value) -> Result<&mut Self> {
        // A list of any length stands on one line. Its numbers each come with a blank.
        memory::reserve(&mut self.pending, print::ROOM + 1)?;

        let mut bytes = [0; print::ROOM];
        if self.is_binary {
            scalar.put(value, &mut bytes)?;
            self.pending.extend_from_slice(&bytes[..scalar.size()]);
            return Ok(self);
        }
        let length = match value {
            Value::Integer(integer) => print::integer(&mut bytes, integer),
            Value::Real(real) => print::real::<17>(&mut bytes, real),
        };
        Ok(self.word(&bytes[..length]))
    }

    pub(super) fn ints(&mut self, values: &[i32]) -> Result<&mut Self> {
        values
            .iter()
            .try_fold(self, |sink, &value| sink.put(Scalar::I32, Value::Integer(value.into())))
    }

    pub(super) fn sizes(&mut self, values: &[i64]) -> Result<&mut Self> {
        values.iter().try_fold(self, |sink, &value| sink.put(sink.size, Value::Integer(value)))
    }

    pub(super) fn count(&mut self, count: usize) -> Result<&mut Self> {
        self.sizes(&[count as i64])
    }

    pub(super) fn reals(&mut self, values: &[f64]) -> Result<&mut Self> {
        values.iter().try_fold(self, |sink, &value| sink.put(Scalar::F64, Value::Real(value)))
    }

    /// A count, and that many integers.
    pub(super) fn list(&mut self, values: &[i32]) -> Result<&mut Self> {
        self.count(values.len())?.ints(values)
    }

    pub(super) fn end_line(&mut self) -> Result<()> {
        if let Some(blank) = self.pending.last_mut().filter(|_| !self.is_binary) {
            *blank = b'\n';
        }
        let written = self.output.write(&self.pending);
        self.pending.clear();
        written
    }

    /// Writes a table, a row to a line.
    pub(super) fn rows(&mut self, runs: &[(Scalar, usize)], rows: &Columns<'_>) -> Result<()> {
        self.end_line()?;
        let layout = Layout::of(runs.iter().copied());
        let written = match self.is_binary {
            true => binary::write(self.output, &layout, rows),
            false => {
                // Integers of one type are printed faster.
                let widened = |scalar: Scalar| if scalar.is_real() { scalar } else { Scalar::I64 };
                let layout = Layout::of(
                    rows.layout().runs().iter().map(|&(scalar, count)| (widened(scalar), count)),
                );
                text::rows::write(self.output, &layout, Style::default(), rows)
            }
        };
        written.map_err(|fault| fault.error)
    }
}
