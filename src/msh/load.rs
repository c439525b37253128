//! From the tables of an open file to the owned types of `model`: a whole `Mesh`, or some `Data`.

use super::copies::TryClone;
use super::memo::Memo;
use super::model::{Data, DataKind, ElementBlock, Mesh, NodeBlock};
use super::reader::Reader;
use super::stored::{StoredData, StoredElements, StoredNodes};
use crate::error::Result;
use crate::memory;
use crate::rows::ColumnsMut;

impl Reader {
    /// Reads up to `rows` rows of a data section from row `first` on.
    pub fn read_data(&self, section: usize, first: u64, rows: u64) -> Result<Data> {
        let stored = self.stored_data(section)?;
        self.naming_file(|| self.load_data(stored, first, rows))
    }

    /// Reads the whole file into memory.
    pub fn load(&self) -> Result<Mesh> {
        let nodes = self.contents.nodes.iter().map(|block| self.load_nodes(block));
        let elements = self.contents.elements.iter().map(|block| self.load_elements(block));
        let data = self.contents.data.iter().map(|stored| self.load_data(stored, 0, u64::MAX));

        self.naming_file(|| {
            Ok(Mesh {
                origin: Some(self.dialect.version),
                model: self.model().try_clone()?,
                nodes: memory::collect_results(nodes)?,
                elements: memory::collect_results(elements)?,
                data: memory::collect_results(data)?,
                memo: Memo { encoding: Some(self.format().encoding), ..Memo::default() },
            })
        })
    }

    pub(super) fn load_nodes(&self, block: &StoredNodes) -> Result<NodeBlock> {
        let header = block.header;
        let rows = block.table.rows as usize;

        let tags = self.to_vec("$Nodes", [block.tags()], 0, rows, 1)?;
        let values = self.to_vec("$Nodes", [block.values()], 0, rows, header.width())?;
        Ok(NodeBlock { header, tags, values })
    }

    pub(super) fn load_elements(&self, block: &StoredElements) -> Result<ElementBlock> {
        let rows = block.table.rows as usize;
        let tags = self.to_vec("$Elements", [block.tags()], 0, rows, 1)?;
        let nodes = self.to_vec("$Elements", [block.nodes()], 0, rows, block.header.nodes)?;

        let repeats = block.tag_columns.len() - 1;
        let mut repeated_tags = memory::zeroed(rows * repeats)?;
        for (repeat, part) in block.all_tags().skip(1).enumerate() {
            let mut all = ColumnsMut::new().with(&mut repeated_tags, repeats);
            self.read("$Elements", [part], 0, all.select(repeat..repeat + 1))?;
        }

        Ok(ElementBlock { header: block.header.try_clone()?, tags, nodes, repeated_tags })
    }

    fn load_data(&self, stored: &StoredData, mut first: u64, mut rows: u64) -> Result<Data> {
        let header = &stored.header;
        let section = header.title();
        let mut data = Data { header: header.try_clone()?, ..Data::default() };

        for run in &stored.runs {
            let count = run.table.rows.saturating_sub(first).min(rows) as usize;
            if count > 0 {
                let tags = self.to_vec(&section, [run.tags()], first, count, 1)?;
                append(&mut data.tags, tags)?;

                let width = run.nodes * header.components;
                let values = self.to_vec(&section, [stored.values(run)], first, count, width)?;
                append(&mut data.values, values)?;

                if header.kind == DataKind::ElementNode {
                    memory::resize(&mut data.node_counts, data.tags.len(), run.nodes as i32)?;
                }
            }

            first = first.saturating_sub(run.table.rows);
            rows -= count as u64;
        }
        Ok(data)
    }
}

/// Spares the copy when there is only one run.
fn append<T: Copy>(all: &mut Vec<T>, more: Vec<T>) -> Result<()> {
    if all.is_empty() {
        *all = more;
        return Ok(());
    }
    memory::extend_from_slice(all, &more)
}
