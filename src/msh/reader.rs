//! An open file as it is: its blocks and sections, whose rows are read on demand.

use std::path::Path;

use super::blocks::{StoredElements, StoredNodes};
use super::cached::Cached;
use super::copies::TryClone;
use super::cursor::Dialect;
use super::index::{self, Contents};
use super::lookup::Lookup;
use super::numbering::Numbering;
use super::table::{Mapping, Part, Storage};
use super::{
    Data, DataHeader, DataKind, ElementBlock, ElementHeader, Format, Mesh, Model, NodeBlock,
    NodeHeader,
};
use crate::Encoding;
use crate::error::{Error, Result};
use crate::io::Source;
use crate::memory;
use crate::rows::{ColumnsMut, Number};
use crate::text::TokenIndex;

/// An open MSH file. Opening checks its structure; rows are read on demand, from any thread.
/// Blocks, sections and rows are numbered from 0.
#[derive(Debug)]
pub struct Reader {
    pub(super) source: Source,
    pub(super) dialect: Dialect,
    pub(super) contents: Contents,
    index: TokenIndex,
    pub(super) lookup: Cached<Lookup>,
    pub(super) numbering: Cached<Numbering>,
    /// The coordinates in file order, once they are needed in another.
    pub(super) coordinates: Cached<Vec<f64>>,
}

impl Reader {
    /// Opens a file of any version and encoding.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(Source::open(path.as_ref())?)
    }

    pub(crate) fn from_source(source: Source) -> Result<Self> {
        let source = source.into_text()?;
        let (dialect, contents, index) = index::index(&source)?;
        Ok(Self {
            source,
            dialect,
            contents,
            index,
            lookup: Cached::new(),
            numbering: Cached::new(),
            coordinates: Cached::new(),
        })
    }

    /// The name that the file was opened by.
    pub fn path(&self) -> &Path {
        self.source.path()
    }

    /// The file's version and encoding.
    pub fn format(&self) -> Format {
        let encoding = if self.dialect.is_binary { Encoding::Binary } else { Encoding::Text };
        Format { version: self.dialect.version, encoding }
    }

    /// Names, entities and the smaller sections.
    pub fn model(&self) -> &Model {
        &self.contents.model
    }

    /// Each node block's header and number of nodes.
    pub fn node_blocks(&self) -> impl ExactSizeIterator<Item = (&NodeHeader, u64)> {
        self.contents.nodes.iter().map(|block| (&block.header, block.table.rows))
    }

    /// Each element block's header and number of elements. In a file before version 4, a block is
    /// a run of like elements.
    pub fn element_blocks(&self) -> impl ExactSizeIterator<Item = (&ElementHeader, u64)> {
        self.contents.elements.iter().map(|block| (&block.header, block.table.rows))
    }

    /// Each data section's header and number of rows.
    pub fn data_sections(&self) -> impl ExactSizeIterator<Item = (&DataHeader, u64)> {
        self.contents.data.iter().map(|data| (&data.header, data.rows()))
    }

    /// The header and the number of nodes of one block.
    pub fn node_block(&self, block: usize) -> Result<(&NodeHeader, u64)> {
        self.pick(&self.contents.nodes, block, "node blocks")
            .map(|block| (&block.header, block.table.rows))
    }

    /// The header and the number of elements of one block.
    pub fn element_block(&self, block: usize) -> Result<(&ElementHeader, u64)> {
        self.pick(&self.contents.elements, block, "element blocks")
            .map(|block| (&block.header, block.table.rows))
    }

    /// The header and the number of rows of one data section.
    pub fn data_section(&self, section: usize) -> Result<(&DataHeader, u64)> {
        self.pick(&self.contents.data, section, "data sections")
            .map(|data| (&data.header, data.rows()))
    }

    /// Reads a node block's tags from row `first` on.
    pub fn read_node_tags(&self, block: usize, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        self.read(
            "$Nodes",
            [self.pick(&self.contents.nodes, block, "node blocks")?.tags()],
            first,
            target,
            None,
        )
    }

    /// Reads a node block's x, y, z and parametric coordinates from row `first` on.
    pub fn read_node_values(&self, block: usize, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        let block = self.pick(&self.contents.nodes, block, "node blocks")?;
        self.read("$Nodes", [block.values(3 + block.header.parameters)], first, target, None)
    }

    /// Reads an element block's tags from row `first` on.
    pub fn read_element_tags(
        &self,
        block: usize,
        first: u64,
        target: ColumnsMut<'_>,
    ) -> Result<()> {
        self.read(
            "$Elements",
            [self.pick(&self.contents.elements, block, "element blocks")?.tags(0)],
            first,
            target,
            None,
        )
    }

    /// Reads the node tags of an element block from row `first` on.
    pub fn read_element_nodes(
        &self,
        block: usize,
        first: u64,
        target: ColumnsMut<'_>,
    ) -> Result<()> {
        self.read(
            "$Elements",
            [self.pick(&self.contents.elements, block, "element blocks")?.nodes()],
            first,
            target,
            None,
        )
    }

    /// Reads up to `rows` rows of a data section from row `first` on.
    pub fn read_data(&self, section: usize, first: u64, rows: u64) -> Result<Data> {
        self.naming_file(|| self.load_data(section, first, rows))
    }

    fn load_data(&self, section: usize, mut first: u64, mut rows: u64) -> Result<Data> {
        let stored = self.pick(&self.contents.data, section, "data sections")?;
        let mut data = Data { header: stored.header.try_clone()?, ..Data::default() };
        let name = format!("${} {:?}", data.header.kind.name(), data.header.name());

        for run @ (nodes, table) in &stored.runs {
            let count = table.rows.saturating_sub(first).min(rows) as usize;
            if count > 0 {
                let tags = self.to_vec(&name, [table.part(0..1)], first, count, 1)?;
                append(&mut data.tags, tags)?;

                let width = nodes * data.header.components;
                let values = self.to_vec(&name, [stored.values(run)], first, count, width)?;
                append(&mut data.values, values)?;

                if data.header.kind == DataKind::ElementNode {
                    memory::resize(&mut data.node_counts, data.tags.len(), *nodes as i32)?;
                }
            }
            first = first.saturating_sub(table.rows);
            rows -= count as u64;
        }
        Ok(data)
    }

    /// Reads the whole file into memory.
    pub fn load(&self) -> Result<Mesh> {
        let nodes = self.contents.nodes.iter().map(|block| self.load_nodes(block));
        let elements = self.contents.elements.iter().map(|block| self.load_elements(block));
        let data =
            (0..self.contents.data.len()).map(|section| self.load_data(section, 0, u64::MAX));

        self.naming_file(|| {
            Ok(Mesh {
                origin: Some(self.dialect.version),
                model: self.model().try_clone()?,
                nodes: memory::collect_results(nodes)?,
                elements: memory::collect_results(elements)?,
                data: memory::collect_results(data)?,
            })
        })
    }

    fn load_nodes(&self, block: &StoredNodes) -> Result<NodeBlock> {
        let rows = block.table.rows as usize;
        let width = 3 + block.header.parameters;

        let tags = self.to_vec("$Nodes", [block.tags()], 0, rows, 1)?;
        let values = self.to_vec("$Nodes", [block.values(width)], 0, rows, width)?;
        Ok(NodeBlock { header: block.header, tags, values })
    }

    fn load_elements(&self, block: &StoredElements) -> Result<ElementBlock> {
        let rows = block.table.rows as usize;
        let tags = self.to_vec("$Elements", [block.tags(0)], 0, rows, 1)?;
        let nodes = self.to_vec("$Elements", [block.nodes()], 0, rows, block.header.nodes)?;

        let repeats = block.tag_columns.len() - 1;
        let mut repeated_tags = memory::zeroed(rows * repeats)?;
        for repeat in 0..repeats {
            let mut all = ColumnsMut::new().with(&mut repeated_tags, repeats);
            let target = all.select(repeat..repeat + 1);
            self.read("$Elements", [block.tags(repeat + 1)], 0, target, None)?;
        }

        Ok(ElementBlock { header: block.header.try_clone()?, tags, nodes, repeated_tags })
    }

    /// Names the file in an error that does not know it, such as a lack of memory.
    pub(super) fn naming_file<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        work().map_err(|error| error.in_file(self.path()))
    }

    pub(crate) fn pick<'a, T>(&self, all: &'a [T], index: usize, what: &str) -> Result<&'a T> {
        let missing = || {
            Error::usage(format_args!(
                "there are {} {what}, so none has the index {index}",
                all.len()
            ))
        };
        all.get(index).ok_or_else(|| missing().in_file(self.path()))
    }

    pub(super) fn storage(&self) -> Storage<'_> {
        Storage { source: &self.source, index: &self.index, swapped: self.dialect.swapped }
    }

    pub(super) fn read<'a>(
        &self,
        section: &str,
        parts: impl IntoIterator<Item = Part<'a>>,
        first: u64,
        target: ColumnsMut<'_>,
        mapping: Option<Mapping<'_>>,
    ) -> Result<()> {
        self.storage()
            .read(parts, first, target, mapping)
            .map_err(|error| error.within(section).in_file(self.path()))
    }

    pub(super) fn to_vec<'a, T: Number>(
        &self,
        section: &str,
        parts: impl IntoIterator<Item = Part<'a>>,
        first: u64,
        rows: usize,
        width: usize,
    ) -> Result<Vec<T>> {
        let mut values =
            memory::zeroed(rows * width).map_err(|error| error.in_file(self.path()))?;
        self.read(section, parts, first, ColumnsMut::new().with(&mut values, width), None)?;
        Ok(values)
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
