//! Giving a mesh's nodes a new order, and its elements that of their nodes.
//!
//! The mesh keeps the tags that it has, and deals them out anew in ascending order. Each row stays in
//! its entity's block, so a reader that goes by rows finds the new order within each entity.

use super::layout::gather;
use super::model::{DataKind, ElementBlock, Format, Mesh, NodeBlock, Version};
use super::numbering::Numbering;
use crate::error::{Error, Result};
use crate::memory;
use crate::order::{Order, span_of};

impl Mesh {
    /// `places` has the new place of each node, in the order of their present tags. `format` is the
    /// one in which the mesh will be written.
    pub(crate) fn reorder(&mut self, places: &[usize], format: Format) -> Result<()> {
        if self.tags_are_named_elsewhere(format)? {
            return Err(Error::unsupported(
                "renumbering cannot follow its tags into a section of unknown meaning, an \
                 element's parent, or the other files of a split mesh",
            ));
        }

        self.retag_nodes(places)?;
        self.sort_nodes(format)?;
        self.sort_elements()?;
        self.retag_elements()
    }

    /// A tag that names no node still names none afterwards.
    fn retag_nodes(&mut self, places: &[usize]) -> Result<()> {
        let tags = self.nodes.iter().flat_map(|block| &block.tags).copied();
        let numbering = Numbering::new(memory::collect(tags)?, "node")?;

        let own = self.nodes.iter_mut().flat_map(|block| &mut block.tags);
        let of_elements = self.elements.iter_mut().flat_map(|block| &mut block.nodes);
        let of_links =
            self.model.periodic.iter_mut().flat_map(|link| link.nodes.as_flattened_mut());
        let data = self.data.iter_mut().filter(|data| data.header.kind == DataKind::Node);

        for tag in
            own.chain(of_elements).chain(of_links).chain(data.flat_map(|data| &mut data.tags))
        {
            if let Some(index) = numbering.index(*tag) {
                *tag = numbering.tag(places[index]);
            }
        }
        Ok(())
    }

    fn sort_nodes(&mut self, format: Format) -> Result<()> {
        // Version 2.2 has one list, unless the nodes have parametric coordinates.
        let are_plain = self.nodes.iter().all(|block| block.header.parameters == 0);
        if format.version == Version::V22 && are_plain && self.nodes.len() > 1 {
            let mut all = NodeBlock::default();
            for block in self.nodes.drain(..) {
                memory::extend_from_slice(&mut all.tags, &block.tags)?;
                memory::extend_from_slice(&mut all.values, &block.values)?;
            }
            self.nodes.push(all);
        }

        for block in &mut self.nodes {
            let order = Order::by_keys(&block.tags)?;
            block.values = order.arrange(&block.values)?;
            block.tags = order.arrange(&block.tags)?;
        }
        Ok(())
    }

    fn sort_elements(&mut self) -> Result<()> {
        gather(&mut self.elements, |block| block)?;

        let mut joined: Vec<ElementBlock> = Vec::new();
        for block in std::mem::take(&mut self.elements) {
            match joined.last_mut() {
                Some(last) if can_join(last, &block) => {
                    memory::extend_from_slice(&mut last.tags, &block.tags)?;
                    memory::extend_from_slice(&mut last.nodes, &block.nodes)?;
                    memory::extend_from_slice(&mut last.repeated_tags, &block.repeated_tags)?;
                }
                _ => memory::push(&mut joined, block)?,
            }
        }

        for block in &mut joined {
            let span = |row: usize| span_of(block.nodes_of(row).iter().map(|&tag| tag as usize));
            let order = Order::by_keys((0..block.tags.len()).map(span))?;

            block.nodes = order.arrange(&block.nodes)?;
            block.tags = order.arrange(&block.tags)?;
            block.repeated_tags = order.arrange(&block.repeated_tags)?;
        }
        self.elements = joined;
        Ok(())
    }

    fn retag_elements(&mut self) -> Result<()> {
        let tags = self.elements.iter().flat_map(|block| &block.tags).copied();
        let numbering = Numbering::new(memory::collect(tags)?, "element")?;

        let own = self.elements.iter_mut().flat_map(|block| &mut block.tags);
        let of_ghosts = self.model.ghost_elements.iter_mut().map(|ghost| &mut ghost.tag);
        let data = self.data.iter_mut().filter(|data| data.header.kind != DataKind::Node);

        for tag in own.chain(of_ghosts).chain(data.flat_map(|data| &mut data.tags)) {
            if let Some(index) = numbering.index(*tag) {
                *tag = numbering.tag(numbering.row(index));
            }
        }
        Ok(())
    }
}

fn can_join(one: &ElementBlock, other: &ElementBlock) -> bool {
    let repeats = |block: &ElementBlock| block.repeated_tags.len().checked_div(block.tags.len());
    one.header == other.header && repeats(one) == repeats(other)
}
