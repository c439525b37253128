//! A field's values on some of the elements, in their order.

use std::collections::HashMap;
use std::sync::Arc;

use super::element_type::ElementType;
use super::elements::Elements;
use super::fields::{Arranged, Field};
use super::kept_values::TypeValues;
use super::model::DataKind;
use super::numbering::Numbering;
use super::reader::Reader;
use super::stored::StoredElements;
use crate::error::{Error, Result};
use crate::memory;

impl Elements<'_> {
    /// The values of a field on elements, or on their nodes, element by element. One that the
    /// field does not cover gets NaN.
    ///
    /// If a field is asked for part by part, the reader keeps its values on all elements of the
    /// type for the next calls.
    pub fn values(&self, field: &Field) -> Result<Vec<f64>> {
        if let Some(values) = self.take_from_whole_type(field)? {
            return Ok(values);
        }
        Ok(self.arrange(self.reader, field)?.values)
    }

    /// Puts in order a field of `owner`, which is the elements' own file or one of data for it.
    pub(crate) fn arrange(&self, owner: &Reader, field: &Field) -> Result<Arranged> {
        let nodes = match field.header.kind {
            DataKind::Node => return Err(owner.about(field, Error::usage("it is given on nodes"))),
            DataKind::Element => 1,
            DataKind::ElementNode => self.blocks.first().map_or(1, |block| block.header.nodes),
        };

        let rows = ElementRows::new(self)?;
        owner.arrange(field, self.count() as usize, nodes, |tag| rows.row_of(tag))
    }

    /// `None` where these elements are better served on their own.
    fn take_from_whole_type(&self, field: &Field) -> Result<Option<Vec<f64>>> {
        let Some(kind) = self.blocks.first().map(|block| block.header.kind) else {
            return Ok(None);
        };

        let kept = self.reader.kept_values.find(&field.sections, kind);
        let Some(whole) = kept.or_else(|| self.keep_whole_type(field, kind)) else {
            return Ok(None);
        };

        let mut values = Vec::new();
        for block in &self.blocks {
            // Ghosts are not among a type's elements, nor are those of a second type.
            let Some(range) = whole.blocks.get(&address(block)) else { return Ok(None) };

            let part = &whole.values[range.clone()];
            self.reader.naming_file(|| memory::extend_from_slice(&mut values, part))?;
        }
        Ok(Some(values))
    }

    /// Any fault gives `None`, since it may concern only other elements than these.
    fn keep_whole_type(&self, field: &Field, kind: ElementType) -> Option<Arc<TypeValues>> {
        let count = self.reader.lookup().ok()?.count_of(kind);
        let is_small_part = self.count() * 4 < count;

        // Polygons differ in their numbers of nodes.
        let has_one_width = field.header.kind == DataKind::Element || kind.nodes().is_some();
        if !is_small_part || !has_one_width {
            return None;
        }
        if !self.reader.kept_values.is_worth_keeping(&field.sections, count).ok()? {
            return None;
        }

        let all = self.reader.try_elements(kind, None).ok()?;
        let values = all.arrange(self.reader, field).ok()?.values;
        let width = values.len() / count as usize;

        let mut blocks = HashMap::new();
        memory::reserve_map(&mut blocks, all.blocks.len()).ok()?;

        let mut start = 0;
        for block in all.blocks {
            let end = start + block.table.rows as usize * width;
            blocks.insert(address(block), start..end);
            start = end;
        }

        let sections = field.sections.clone();
        Some(self.reader.kept_values.keep(TypeValues { sections, kind, values, blocks }))
    }
}

/// Tells a block from the others, since they lie in a vector that never changes.
fn address(block: &StoredElements) -> usize {
    std::ptr::from_ref(block).addr()
}

/// Finds chosen elements by tag. Data may name a repeated element by any of its tags.
struct ElementRows {
    numbering: Numbering,
    /// The element of each tag, in the order in which the numbering got them.
    rows: Vec<usize>,
}

impl ElementRows {
    fn new(elements: &Elements<'_>) -> Result<Self> {
        let reader = elements.reader;
        let parts = elements.blocks.iter().flat_map(|block| block.all_tags());
        let total = parts.map(|part| part.table.rows as usize).sum();

        let mut tags = reader.naming_file(|| memory::with_capacity(total))?;
        let mut rows = reader.naming_file(|| memory::with_capacity(total))?;
        let mut start = 0;
        for block in &elements.blocks {
            let count = block.table.rows as usize;
            for part in block.all_tags() {
                tags.extend(reader.to_vec::<i64>("$Elements", [part], 0, count, 1)?);
                rows.extend(start..start + count);
            }
            start += count;
        }

        let numbering = Numbering::new(tags, "element");
        let numbering = numbering.map_err(|error| reader.in_section("$Elements", error))?;
        Ok(Self { numbering, rows })
    }

    #[inline]
    fn row_of(&self, tag: i64) -> Option<usize> {
        let index = self.numbering.index(tag)?;
        Some(self.rows[self.numbering.row(index)])
    }
}
