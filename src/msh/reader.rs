//! An open file as it is: its blocks and sections, whose rows are read on demand.

use std::path::Path;
use std::sync::OnceLock;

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
use crate::memory::zeroed;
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
    pub(super) lookup: OnceLock<Lookup>,
    pub(super) numbering: OnceLock<Result<Numbering>>,
    /// The coordinates in file order, once they are needed in another.
    pub(super) coordinates: OnceLock<Result<Vec<f64>>>,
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
            lookup: OnceLock::new(),
            numbering: OnceLock::new(),
            coordinates: OnceLock::new(),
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
    pub fn read_data(&self, section: usize, mut first: u64, mut rows: u64) -> Result<Data> {
        let stored = self.pick(&self.contents.data, section, "data sections")?;
        let mut data = Data { header: stored.header.clone(), ..Data::default() };
        let name = format!("${} {:?}", data.header.kind.name(), data.header.name());
        for run @ (nodes, table) in &stored.runs {
            let count = table.rows.saturating_sub(first).min(rows) as usize;
            if count > 0 {
                append(&mut data.tags, self.to_vec(&name, [table.part(0..1)], first, count, 1)?);
                append(
                    &mut data.values,
                    self.to_vec(
                        &name,
                        [stored.values(run)],
                        first,
                        count,
                        nodes * data.header.components,
                    )?,
                );
                if data.header.kind == DataKind::ElementNode {
                    data.node_counts.resize(data.tags.len(), *nodes as i32);
                }
            }
            (first, rows) = (first.saturating_sub(table.rows), rows - count as u64);
        }
        Ok(data)
    }

    /// Reads the whole file into memory.
    pub fn load(&self) -> Result<Mesh> {
        let mut mesh = Mesh {
            origin: Some(self.dialect.version),
            model: self.model().clone(),
            ..Mesh::default()
        };
        for block in &self.contents.nodes {
            let (rows, width) = (block.table.rows as usize, 3 + block.header.parameters);
            let tags = self.to_vec("$Nodes", [block.tags()], 0, rows, 1)?;
            let values = self.to_vec("$Nodes", [block.values(width)], 0, rows, width)?;
            mesh.nodes.push(NodeBlock { header: block.header, tags, values });
        }
        for block in &self.contents.elements {
            let (rows, repeats) = (block.table.rows as usize, block.tag_columns.len() - 1);
            let tags = self.to_vec("$Elements", [block.tags(0)], 0, rows, 1)?;
            let nodes = self.to_vec("$Elements", [block.nodes()], 0, rows, block.header.nodes)?;
            let mut repeated_tags = vec![0; rows * repeats];
            for repeat in 0..repeats {
                let mut target = ColumnsMut::new().with(&mut repeated_tags, repeats);
                self.read(
                    "$Elements",
                    [block.tags(repeat + 1)],
                    0,
                    target.select(repeat..repeat + 1),
                    None,
                )?;
            }
            mesh.elements.push(ElementBlock {
                header: block.header.clone(),
                tags,
                nodes,
                repeated_tags,
            });
        }
        mesh.data = (0..self.contents.data.len())
            .map(|section| self.read_data(section, 0, u64::MAX))
            .collect::<Result<_>>()?;
        Ok(mesh)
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
        let mut values = zeroed(rows * width).map_err(|error| error.in_file(self.path()))?;
        self.read(section, parts, first, ColumnsMut::new().with(&mut values, width), None)?;
        Ok(values)
    }
}

/// Spares the copy when there is only one run.
fn append<T>(all: &mut Vec<T>, mut more: Vec<T>) {
    if all.is_empty() { *all = more } else { all.append(&mut more) }
}
