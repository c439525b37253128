//! Adding fields to a file. It is copied, and `write_fields` writes them after its last section.

use super::carriers::{Carriers, RowTags, Surplus};
use super::model::{Data, DataKind, Version};
use super::names::Renamed;
use super::reader::Reader;
use super::sink::{Sink, SinkFormat};
use super::stored::StoredElements;
use super::table::Store;
use super::write_fields::{Fields, Host};
use crate::Loss;
use crate::error::{Error, Result};
use crate::io::Output;
use crate::memory;
use crate::rows::Scalar;

impl Reader {
    /// Adds data sections at the end of the file. The file is copied, so that it stays whole
    /// whatever happens. Their rows and names are treated as by [`Mesh::write`](super::Mesh::write).
    pub fn append(&self, data: &[Data]) -> Result<()> {
        // The caller cannot be told of a loss, so no value is left out.
        let surplus = Surplus { keeps_gaps: false, keeps_strays: true };

        self.append_with(Output::create(self.path())?, data, surplus)?;
        Ok(())
    }

    /// Returns what was left out.
    pub(crate) fn append_to(&self, output: Output, data: &[Data]) -> Result<Vec<Loss>> {
        self.append_with(output, data, Surplus { keeps_gaps: true, keeps_strays: false })
    }

    fn append_with(
        &self,
        mut output: Output,
        sections: &[Data],
        surplus: Surplus,
    ) -> Result<Vec<Loss>> {
        // A sink writes doubles in this machine's byte order, and version 1 has no data sections.
        let suits_sink = !self.dialect.swapped && self.dialect.real == Scalar::F64;
        if !suits_sink || self.dialect.version == Version::V1 {
            let message = "data cannot be added to a file of this version or byte order";
            return Err(Error::unsupported(message).in_file(self.path()));
        }
        self.copy_to(&mut output)?;

        // The tags of data have 32 bits in every binary file.
        let format = SinkFormat { is_binary_file: self.dialect.is_binary, wide_sizes: false };
        let sink = &mut Sink::new(&mut output, format);

        let mut losses = Vec::new();
        self.naming_file(|| {
            sections.iter().try_for_each(Data::check_structure)?;

            let renamed = &Renamed::new(sections, &[], &mut losses)?;
            Fields { sections, renamed, surplus }.write(sink, self, &mut losses)
        })?;

        output.commit()?;
        Ok(losses)
    }

    /// Copies the file, with its end markers mended, and a last line end if it lacks one.
    fn copy_to(&self, output: &mut Output) -> Result<()> {
        let length = self.source.len();
        let mut last = [0];
        self.source.read_at(length - 1, &mut last)?;

        let mut copied = 0;
        for mend in &self.contents.mends {
            output.copy(&self.source, copied..mend.bytes.start)?;
            output.write(mend.text.as_bytes())?;
            copied = mend.bytes.end;
        }

        output.copy(&self.source, copied..length)?;
        if last != *b"\n" {
            output.write(b"\n")?;
        }
        Ok(())
    }

    fn list_rows(&self, block: &StoredElements, rows: &mut RowTags) -> Result<()> {
        let count = block.table.rows as usize;
        let columns = block.all_tags().map(|part| self.to_vec("$Elements", [part], 0, count, 1));
        let columns: Vec<Vec<i64>> = memory::collect_results(columns)?;

        if let [tags] = &columns[..] {
            return rows.extend(tags);
        }

        for (row, &tag) in columns[0].iter().enumerate() {
            rows.extend(&[tag])?;
            for repeated_tags in &columns[1..] {
                rows.repeat(repeated_tags[row])?;
            }
        }
        Ok(())
    }
}

impl Host for Reader {
    fn has_rows(&self, _kind: DataKind, _tags: &[i64]) -> bool {
        false
    }

    fn nodes(&self) -> Result<Carriers> {
        let mut rows = RowTags::default();
        for block in &self.contents.nodes {
            let count = block.table.rows as usize;
            rows.extend(&self.to_vec("$Nodes", [block.tags()], 0, count, 1)?)?;
        }
        Carriers::new(rows, true)
    }

    fn elements(&self) -> Result<Carriers> {
        let blocks = &self.contents.elements;

        let mut rows = RowTags::default();
        for block in blocks {
            self.list_rows(block, &mut rows)?;
        }

        // Blocks that had to be loaded have lost the order of the rows. It is that of the tags in
        // any file of version 2 that meshio and Mmg read.
        if blocks.iter().any(|block| matches!(block.table.store, Store::Loaded(_))) {
            rows.sort();
        }
        Carriers::new(rows, true)
    }
}
