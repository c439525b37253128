//! `Reader`: an open file as it is, with its blocks and sections.
//!
//! Opening has `index` find where each table lies. Rows are read on demand, from there straight
//! into the caller's arrays. `nodes`, `elements`, `fields`, `partition`, `load` and `check` add
//! their methods on top of `Reader::read`.

use std::collections::HashMap;
use std::path::Path;

use super::cached::Cached;
use super::dialect::Dialect;
use super::index::{self, Contents, Index};
use super::kept_values::KeptValues;
use super::legacy::Order;
use super::lookup::Lookup;
use super::model::{DataHeader, ElementHeader, Format, Model, NodeHeader};
use super::numbering::Numbering;
use super::sections_by_name::SectionsByName;
use super::stored::{StoredData, StoredElements, StoredNodes};
use super::table::{Part, Storage};
use crate::error::{Error, ErrorKind, Result};
use crate::io::Source;
use crate::memory;
use crate::rows::{ColumnsMut, Number};
use crate::text::TokenIndex;
use crate::{Blemish, Encoding};

/// An open MSH file. Opening checks its structure; rows are read on demand, from any thread.
/// Blocks, sections and rows are numbered from 0.
#[derive(Debug)]
pub struct Reader {
    pub(super) source: Source,
    pub(super) dialect: Dialect,
    pub(super) contents: Contents,
    tokens: TokenIndex,
    lookup: Cached<Lookup>,
    pub(super) numbering: Cached<Numbering>,
    /// The coordinates in file order, once they are needed in another.
    pub(super) coordinates: Cached<Vec<f64>>,
    pub(super) sections_by_name: Cached<SectionsByName>,
    /// The tags that the node fields name, in a file without nodes.
    pub(super) nodes_of_data: Cached<Numbering>,
    pub(super) kept_values: KeptValues,
    /// The index of each periodic node's last master, by its own.
    pub(super) masters: Cached<HashMap<usize, usize>>,
}

impl Reader {
    /// Opens a file of any version and encoding.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(Source::open(path.as_ref())?)
    }

    pub(crate) fn from_source(source: Source) -> Result<Self> {
        Self::in_order(source, Order::Gathered)
    }

    pub(super) fn in_order(source: Source, order: Order) -> Result<Self> {
        let source = source.into_text()?;
        let Index { dialect, contents, tokens } = index::index(&source, order)?;

        let mut reader = Self {
            source,
            dialect,
            contents,
            tokens,
            lookup: Cached::new(),
            numbering: Cached::new(),
            coordinates: Cached::new(),
            sections_by_name: Cached::new(),
            nodes_of_data: Cached::new(),
            kept_values: KeptValues::default(),
            masters: Cached::new(),
        };
        reader.mend_tags()?;
        Ok(reader)
    }

    /// Forgives the faults that only the tags show.
    fn mend_tags(&mut self) -> Result<()> {
        let steps =
            [Self::drop_repeated_nodes, Self::drop_repeated_elements, Self::match_tags_to_data];

        for step in steps {
            // Damage among the rows is left for the call that reads them.
            if let Err(error) = step(self)
                && !matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Overflow)
            {
                return Err(error.in_file(self.path()));
            }
        }
        Ok(())
    }

    /// The name that the file was opened by.
    pub fn path(&self) -> &Path {
        self.source.path()
    }

    /// The faults that opening the file has forgiven.
    pub fn blemishes(&self) -> &[Blemish] {
        &self.contents.blemishes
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
        let block = self.stored_nodes(block)?;
        Ok((&block.header, block.table.rows))
    }

    /// The header and the number of elements of one block.
    pub fn element_block(&self, block: usize) -> Result<(&ElementHeader, u64)> {
        let block = self.stored_elements(block)?;
        Ok((&block.header, block.table.rows))
    }

    /// The header and the number of rows of one data section.
    pub fn data_section(&self, section: usize) -> Result<(&DataHeader, u64)> {
        let data = self.stored_data(section)?;
        Ok((&data.header, data.rows()))
    }

    /// Reads a node block's tags from row `first` on.
    pub fn read_node_tags(&self, block: usize, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        let block = self.stored_nodes(block)?;
        self.read("$Nodes", [block.tags()], first, target)
    }

    /// Reads a node block's x, y, z and parametric coordinates from row `first` on.
    pub fn read_node_values(&self, block: usize, first: u64, target: ColumnsMut<'_>) -> Result<()> {
        let block = self.stored_nodes(block)?;
        self.read("$Nodes", [block.values()], first, target)
    }

    /// Reads an element block's tags from row `first` on.
    pub fn read_element_tags(
        &self,
        block: usize,
        first: u64,
        target: ColumnsMut<'_>,
    ) -> Result<()> {
        let block = self.stored_elements(block)?;
        self.read("$Elements", [block.tags()], first, target)
    }

    /// Reads the node tags of an element block from row `first` on.
    pub fn read_element_nodes(
        &self,
        block: usize,
        first: u64,
        target: ColumnsMut<'_>,
    ) -> Result<()> {
        let block = self.stored_elements(block)?;
        self.read("$Elements", [block.nodes()], first, target)
    }

    /// Reads each element's tag and then those of its nodes.
    pub(crate) fn read_element_rows(
        &self,
        block: usize,
        first: u64,
        mut target: ColumnsMut<'_>,
    ) -> Result<()> {
        let block = self.stored_elements(block)?;

        let (part, label_count) = block.tags_to_nodes();
        let labels = std::iter::repeat_n(None, label_count);
        let nodes = (1..=block.header.nodes).map(Some);

        let order = memory::collect([Some(0)].into_iter().chain(labels).chain(nodes))?;
        self.read("$Elements", [part], first, target.reordered(&order))
    }

    fn stored_nodes(&self, block: usize) -> Result<&StoredNodes> {
        self.pick(&self.contents.nodes, block, "node blocks")
    }

    fn stored_elements(&self, block: usize) -> Result<&StoredElements> {
        self.pick(&self.contents.elements, block, "element blocks")
    }

    pub(super) fn stored_data(&self, section: usize) -> Result<&StoredData> {
        self.pick(&self.contents.data, section, "data sections")
    }

    pub(crate) fn pick<'a, T>(&self, all: &'a [T], index: usize, what: &str) -> Result<&'a T> {
        let Some(item) = all.get(index) else {
            let message = format!("there are {} {what}, so none has the index {index}", all.len());
            return Err(Error::usage(message).in_file(self.path()));
        };
        Ok(item)
    }

    pub(super) fn lookup(&self) -> Result<&Lookup> {
        self.naming_file(|| self.lookup.get_or_make(|| Lookup::new(&self.contents)))
    }

    /// For after a change of the blocks or the model.
    pub(super) fn forget_lookup(&mut self) {
        self.lookup.clear();
    }

    /// Names the file in an error that does not know it, such as a lack of memory.
    pub(super) fn naming_file<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        work().map_err(|error| error.in_file(self.path()))
    }

    /// Names the file and a section in an error.
    pub(super) fn in_section(&self, section: &str, error: Error) -> Error {
        error.within(section).in_file(self.path())
    }

    pub(super) fn storage(&self) -> Storage<'_> {
        Storage { source: &self.source, index: &self.tokens, swapped: self.dialect.swapped }
    }

    /// Fills `target` with the rows from `first` on of the parts, taken end to end.
    pub(super) fn read<'a>(
        &self,
        section: &str,
        parts: impl IntoIterator<Item = Part<'a>>,
        first: u64,
        target: ColumnsMut<'_>,
    ) -> Result<()> {
        let outcome = self.storage().read(parts, first, target, None);
        outcome.map_err(|error| self.in_section(section, error))
    }

    /// As [`Reader::read`], into a new vector.
    pub(super) fn to_vec<'a, T: Number>(
        &self,
        section: &str,
        parts: impl IntoIterator<Item = Part<'a>>,
        first: u64,
        rows: usize,
        width: usize,
    ) -> Result<Vec<T>> {
        let mut values = self.naming_file(|| memory::zeroed(rows * width))?;
        self.read(section, parts, first, ColumnsMut::new().with(&mut values, width))?;
        Ok(values)
    }
}
