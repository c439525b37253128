//! A GMF file while it is made a source. This file owns `Inventory`.
//!
//! The parts of `source` take keywords and names out of it. Whatever they leave is noted as beyond
//! the model, so a keyword that nobody has thought of is still named.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::indices::links_of;
use crate::error::{Error, Result};
use crate::gmf::Keyword::{self, *};
use crate::gmf::Reader;
use crate::memory;
use crate::mesh::model::{Extra, ForeignCells, Rows, Source};
use crate::rows::Number;

pub(super) struct Inventory {
    pub(super) reader: Arc<Reader>,
    taken: BTreeSet<Keyword>,
    /// The rows of `ReferenceStrings` that are yet to be taken, by keyword and number.
    names: BTreeMap<(i64, i64), String>,
    /// Those whose keyword and number get another name in a later row.
    replaced_names: Vec<String>,
}

impl Inventory {
    pub(super) fn new(reader: &Arc<Reader>) -> Result<Self> {
        let mut names = BTreeMap::new();
        let mut replaced_names = Vec::new();

        if reader.count(ReferenceStrings) > 0 {
            for row in reader.strings(ReferenceStrings)? {
                let name = row.text();
                let entry = memory::tree_entry(&mut names, (row.integers[0], row.integers[1]))?;

                let kept = entry.or_insert_with(|| name.clone());
                if *kept != name {
                    memory::push(&mut replaced_names, std::mem::replace(kept, name))?;
                }
            }
        }

        let taken = [ReferenceStrings, FloatingPointPrecision, End].into();
        Ok(Self { reader: Arc::clone(reader), taken, names, replaced_names })
    }

    /// The keywords that have rows, in the file's order.
    pub(super) fn keywords(&self) -> Vec<Keyword> {
        let headers = self.reader.sections().iter().map(|section| section.header());
        headers.filter(|header| header.rows > 0).map(|header| header.keyword).collect()
    }

    /// A keyword's rows, which stay in the file; `None` if it has none.
    pub(super) fn take_rows(&mut self, keyword: Keyword) -> Option<Rows> {
        self.taken.insert(keyword);

        let section = self.reader.section(keyword).filter(|section| section.header().rows > 0)?;
        let count = if section.is_bare() { 0 } else { section.header().rows };
        let reader = Arc::clone(&self.reader);

        Some(Rows::new(count, section.width(), move |first, target| {
            reader.read(keyword, first, target)
        }))
    }

    /// All values of a keyword; none if it is absent.
    pub(super) fn take_values<T: Number>(&mut self, keyword: Keyword) -> Result<Vec<T>> {
        self.take_rows(keyword).map_or(Ok(Vec::new()), |rows| rows.to_vec())
    }

    /// The names of a keyword's references, or of a solution's fields.
    pub(super) fn take_names(&mut self, keyword: Keyword) -> Result<BTreeMap<i64, String>> {
        let all = (keyword as i64, i64::MIN)..=(keyword as i64, i64::MAX);
        let names = self.names.extract_if(all, |_, _| true);

        memory::collect_tree(names.map(|((_, number), name)| (number, name)))
    }

    /// Notes in `source` all that has not been taken.
    pub(super) fn note_the_rest(mut self, source: &mut Source) -> Result<()> {
        source.beyond_model.append(&mut self.reader.losses());
        for name in &self.replaced_names {
            source.leave_out(format_args!("the name {name:?}, which a later one replaces"))?;
        }

        let mut rest = self.keywords();
        rest.retain(|keyword| !self.taken.contains(keyword));

        for keyword in rest {
            let count = self.reader.count(keyword);
            let what = if keyword.has_count() {
                format!("{count} {keyword}")
            } else {
                keyword.to_string()
            };

            if !keyword.has_string()
                && keyword != ByteFlow
                && let Some(rows) = self.take_rows(keyword)
            {
                source.extras.push(Extra {
                    name: keyword.name(),
                    rows,
                    links: links_of(&self.reader, keyword),
                    is_only_for_text: !keyword.has_code(),
                    what: what.clone(),
                });
            }

            match keyword {
                Quadrilaterals6 | Polygons => {
                    source.foreign_cells.push(ForeignCells { dimension: 2, what })
                }
                Prisms9 | Hexahedra12 | Polyhedra => {
                    source.foreign_cells.push(ForeignCells { dimension: 3, what })
                }
                // Without its mesh, a solution is all that the file is about.
                _ if keyword.is_solution() && source.points.count == 0 => {
                    source.beyond_model.push(crate::Loss::cells(what));
                }
                _ => source.leave_out(what)?,
            }
        }

        if !self.names.is_empty() {
            source.leave_out(format_args!("{} of the ReferenceStrings", self.names.len()))?;
        }
        Ok(())
    }
}

/// Some rows of a keyword whose values are indices.
pub(super) struct Indices<'a> {
    pub(super) keyword: Keyword,
    pub(super) first_row: u64,
    pub(super) width: usize,
    pub(super) values: &'a [i64],
}

impl Indices<'_> {
    /// Fails unless they name rows of `target`, counted from 1.
    pub(super) fn check(&self, reader: &Reader, target: Keyword) -> Result<()> {
        let count = reader.count(target);

        // Either difference is negative for an index outside, and a loop without a branch finds that.
        let signs = |index: &i64| index.wrapping_sub(1) | (count as i64).wrapping_sub(*index);
        if self.values.iter().map(signs).fold(0, |all, own| all | own) >= 0 {
            return Ok(());
        }

        let is_outside = |&index: &i64| (index as u64).wrapping_sub(1) >= count;
        let Some(at) = self.values.iter().position(is_outside) else { return Ok(()) };

        let message = format!("index {} is not among the {count} {target}", self.values[at]);
        let row = self.first_row + (at / self.width) as u64;
        let header = reader.require(self.keyword)?.header();

        Err(header.in_row(row, Error::damaged(message)).in_file(reader.path()))
    }
}
