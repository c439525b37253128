//! The rows of one data section, one by one or as their tags alone.

use super::reader::Reader;
use super::stored::DataRun;
use crate::error::Result;

/// Values read at a time.
const CHUNK_VALUES: usize = 1 << 20;

pub(super) struct DataRow<'a> {
    pub(super) tag: i64,
    /// 1, except in `$ElementNodeData`.
    pub(super) nodes: usize,
    pub(super) values: &'a [f64],
}

impl Reader {
    pub(super) fn data_tags(&self, section: usize) -> Result<Vec<i64>> {
        let data = self.stored_data(section)?;
        let parts = data.runs.iter().map(DataRun::tags);

        self.to_vec(&data.header.title(), parts, 0, data.rows() as usize, 1)
    }

    /// Visits the rows of a section, of which only a chunk is in memory at a time.
    #[inline]
    pub(super) fn each_data_row(
        &self,
        section: usize,
        mut visit: impl FnMut(DataRow<'_>) -> Result<()>,
    ) -> Result<()> {
        let (header, rows) = self.data_section(section)?;
        let chunk_rows = (CHUNK_VALUES / header.components).max(1);

        for first in (0..rows).step_by(chunk_rows) {
            let chunk = self.read_data(section, first, chunk_rows as u64)?;
            let mut rest = &chunk.values[..];

            for (row, &tag) in chunk.tags.iter().enumerate() {
                let nodes = chunk.node_counts.get(row).map_or(1, |&count| count as usize);
                let (values, after) = rest.split_at(nodes * header.components);
                rest = after;

                visit(DataRow { tag, nodes, values })
                    .map_err(|error| self.in_section(&header.title(), error))?;
            }
        }
        Ok(())
    }
}
