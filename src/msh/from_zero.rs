//! Version 4.0 as meshio writes it: elements tagged from 0, and their data tagged from 1.
//!
//! meshio itself goes by the order of the rows. Going by the tags would put each value on the next
//! element, so such a file's elements are tagged from 1 when it is opened.

use super::model::{DataKind, Version};
use super::reader::Reader;
use super::stored::{DataRun, StoredElements};
use super::table::Part;
use crate::Blemish;
use crate::error::{Error, Result};

impl Reader {
    pub(super) fn match_tags_to_data(&mut self) -> Result<()> {
        if self.dialect.version != Version::V40 || !self.is_data_one_ahead()? {
            return Ok(());
        }

        let message = "the elements are tagged from 0 and their data from 1; both now count from 1";
        let fault = Error::damaged(message).within("$Elements");
        let fault = self.storage().locate(&self.contents.elements[0].table, 0, None, fault);

        for index in 0..self.contents.elements.len() {
            let mut block = self.load_elements(&self.contents.elements[index])?;
            for tag in &mut block.tags {
                *tag += 1;
            }
            self.contents.elements[index].hold(&block, 0..block.tags.len())?;
        }

        self.contents.blemishes.push(Blemish::forgiving(fault));
        Ok(())
    }

    /// Whether the elements count up from 0, and their first data section as far from 1.
    fn is_data_one_ahead(&self) -> Result<bool> {
        let mut sections = self.contents.data.iter();
        let Some(data) = sections.find(|data| data.header.kind != DataKind::Node) else {
            return Ok(false);
        };

        let elements = &self.contents.elements;
        let count: u64 = elements.iter().map(|block| block.table.rows).sum();
        if count == 0 || data.rows() != count {
            return Ok(false);
        }

        Ok(self.counts_up(elements.iter().map(StoredElements::tags), 0, count)?
            && self.counts_up(data.runs.iter().map(DataRun::tags), 1, count)?)
    }

    fn counts_up<'a>(
        &self,
        parts: impl Iterator<Item = Part<'a>> + Clone,
        first: i64,
        count: u64,
    ) -> Result<bool> {
        // One tag clears nearly every file.
        if self.to_vec::<i64>("the tags", parts.clone(), 0, 1, 1)? != [first] {
            return Ok(false);
        }

        let tags = self.to_vec::<i64>("the tags", parts, 0, count as usize, 1)?;
        Ok(tags.into_iter().eq(first..first + count as i64))
    }
}
