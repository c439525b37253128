//! Rows of 0 in a list that marks some vertices or elements.
//!
//! Some programs announce such a list at its greatest length, and fill what they do not need with
//! 0. Mmg passes over those rows.

use super::Keyword::{self, *};
use super::Reader;
use crate::Blemish;
use crate::error::Result;

const MARKING_LISTS: [Keyword; 7] = [
    Corners,
    Ridges,
    RequiredVertices,
    RequiredEdges,
    RequiredTriangles,
    RequiredQuadrilaterals,
    RequiredTetrahedra,
];

impl Reader {
    /// Notes the lists that have such rows, with one blemish for all.
    pub(super) fn forgive_fillers(&mut self) -> Result<()> {
        let mut found = Vec::new();
        let mut first_offset = None;

        for index in 0..self.contents.sections.len() {
            let keyword = self.contents.sections[index].header.keyword;
            if !MARKING_LISTS.contains(&keyword) {
                continue;
            }

            let fillers = match self.count_fillers(keyword) {
                // A damaged list fails later, and only for those who want it.
                Err(error) if error.would_recur() => continue,
                outcome => outcome?,
            };

            if fillers > 0 {
                let section = &mut self.contents.sections[index];
                section.has_fillers = true;
                first_offset.get_or_insert(section.start.offset);
                found.push(format!("{fillers} of the {} {keyword}", section.header.rows));
            }
        }

        if let Some(offset) = first_offset {
            let message = format!("the index 0 marks nothing, in {}", found.join(" and "));
            self.forgive(offset, Blemish::harmless(message));
        }
        Ok(())
    }

    fn count_fillers(&self, keyword: Keyword) -> Result<usize> {
        let mut fillers = 0;

        self.for_each_chunk(keyword, |_, indices: &[i64]| {
            fillers += indices.iter().filter(|&&index| index == 0).count();
            Ok(())
        })?;
        Ok(fillers)
    }
}
