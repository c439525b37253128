//! Writing a data section, which is the same in versions 2.2 and 4.1.
//!
//! `write_fields` hands in a `Data` whose sizes agree. The header is text in every file, and the
//! tags of the rows have 32 bits in every binary one.

use super::model::{Data, DataHeader, DataKind};
use super::sink::Sink;
use crate::error::Result;
use crate::memory;
use crate::rows::{Columns, Scalar};

/// Writes the rows of `data` under `header`, whose names may differ from its own.
pub(super) fn write_data(sink: &mut Sink<'_>, header: &DataHeader, data: &Data) -> Result<()> {
    let tags = &data.tags;

    sink.section(header.kind.name(), |sink| {
        write_header(sink, header, tags.len())?;
        sink.payload()?;

        if header.kind == DataKind::ElementNode {
            return write_counted_rows(sink, data);
        }
        let rows = Columns::new().with(tags, 1).with(&data.values, header.components);
        sink.rows(&[(Scalar::I32, 1), (Scalar::F64, header.components)], &rows)
    })
}

/// The lists of strings, reals and integers, each with an item to a line.
fn write_header(sink: &mut Sink<'_>, header: &DataHeader, rows: usize) -> Result<()> {
    sink.count(header.strings.len())?.end_line()?;
    for string in &header.strings {
        sink.string(string)?;
    }

    sink.count(header.reals.len())?;
    sink.text_rows(&Columns::new().with(&header.reals, 1))?;

    let mut integers = vec![header.step.into(), header.components as i64, rows as i64];
    memory::extend(&mut integers, header.other_integers.iter().copied().map(i64::from))?;
    sink.count(integers.len())?;
    sink.text_rows(&Columns::new().with(&integers, 1))
}

/// The rows of `$ElementNodeData`. Each run with one count of nodes is a table.
fn write_counted_rows(sink: &mut Sink<'_>, data: &Data) -> Result<()> {
    let mut first_row = 0;
    let mut first_value = 0;

    for counts in data.node_counts.chunk_by(i32::eq) {
        let width = counts[0] as usize * data.header.components;
        let tags = &data.tags[first_row..][..counts.len()];
        let values = &data.values[first_value..][..counts.len() * width];

        let rows = Columns::new().with(tags, 1).with(counts, 1).with(values, width);
        sink.rows(&[(Scalar::I32, 2), (Scalar::F64, width)], &rows)?;

        first_row += tags.len();
        first_value += values.len();
    }
    Ok(())
}
