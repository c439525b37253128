//! `Reader::check`: the faults in a file's values, which opening it does not look at.
//!
//! Each table is read in chunks, and a fault is placed at its row. The rules for the model are in
//! `validate`, since a mesh that is written must keep them too.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::model::DataKind;
use super::numbering::Numbering;
use super::reader::Reader;
use super::stored::{StoredData, StoredElements};
use super::table::Part;
use super::validate::{check_model, missing};
use crate::error::{Error, Result};
use crate::memory;
use crate::rows::{ColumnsMut, Number};

/// Values read at a time.
const CHUNK_VALUES: usize = 1 << 19;

impl Reader {
    /// Reads the whole file, and returns the first fault of each kind: a tag that is repeated or
    /// outside its section's range, a node or an element that does not exist, a value that
    /// is not finite. `progress` gets the fraction that is done.
    pub fn check(&self, progress: &dyn Fn(f64)) -> Vec<Error> {
        let checks: [fn(&Self) -> Result<()>; 5] = [
            Self::check_nodes,
            Self::check_node_tags_differ,
            Self::check_entities,
            Self::check_elements,
            Self::check_data,
        ];

        let mut faults = Vec::new();
        let mut messages = HashSet::new();
        for (done, check) in checks.iter().enumerate() {
            progress(done as f64 / checks.len() as f64);

            // Several checks read the nodes' tags, and would each report the same fault in them.
            if let Err(fault) = self.naming_file(|| check(self))
                && messages.insert(fault.to_string())
            {
                faults.push(fault);
            }
        }
        faults
    }

    fn check_nodes(&self) -> Result<()> {
        for block in &self.contents.nodes {
            self.each_value("$Nodes", &block.tags(), |tag| outside(tag, &block.announced))?;
            self.each_value("$Nodes", &block.values(), not_finite)?;
        }
        Ok(())
    }

    fn check_node_tags_differ(&self) -> Result<()> {
        self.numbering()?;
        Ok(())
    }

    fn check_entities(&self) -> Result<()> {
        check_model(self.model(), Error::damaged)?;

        for (header, _) in self.element_blocks() {
            let dimension = header.entity.dimension;
            let kind = header.kind;
            if dimension != kind.shape().dimension() {
                let message = format!("a block of dimension {dimension} holds the {kind}");
                return Err(Error::damaged(message).within("$Elements"));
            }
        }
        Ok(())
    }

    fn check_elements(&self) -> Result<()> {
        let nodes = self.numbering()?;

        for block in &self.contents.elements {
            self.each_value("$Elements", &block.tags(), |tag| outside(tag, &block.announced))?;
            self.each_value("$Elements", &block.nodes(), |tag| missing(nodes, tag, "node"))?;
        }
        Ok(())
    }

    fn check_data(&self) -> Result<()> {
        // This also finds an element tag that occurs twice, so a file without data needs it too.
        let elements = self.number_all_elements()?;

        for data in &self.contents.data {
            self.check_data_section(data, &elements)?;
        }
        Ok(())
    }

    fn number_all_elements(&self) -> Result<Numbering> {
        let parts = || self.contents.elements.iter().flat_map(StoredElements::all_tags);
        let count = parts().map(|part| part.table.rows as usize).sum();

        let tags = self.to_vec("$Elements", parts(), 0, count, 1)?;
        Numbering::new(tags, "element").map_err(|error| error.within("$Elements"))
    }

    fn check_data_section(&self, data: &StoredData, elements: &Numbering) -> Result<()> {
        let section = data.header.title();
        let (known, what) = self.carriers_of(data, elements)?;

        // Data may stand in a file of its own, where its tags can name nothing.
        let stands_alone = known.len() == 0;
        let unknown = |tag| if stands_alone { None } else { missing(known, tag, what) };

        for run in &data.runs {
            self.each_value(&section, &run.tags(), unknown)?;
            self.each_value(&section, &data.values(run), not_finite)?;
        }
        Ok(())
    }

    /// Fails unless each row of this file's data is for a node or an element of `mesh`.
    pub(crate) fn check_data_against(&self, mesh: &Reader) -> Result<()> {
        let elements = mesh.naming_file(|| mesh.number_all_elements())?;

        for data in &self.contents.data {
            let (known, what) = mesh.carriers_of(data, &elements)?;
            let unknown = |tag| {
                let cause = missing(known, tag, what)?;
                Some(format!("{cause} in {}", mesh.path().display()))
            };

            for run in &data.runs {
                self.naming_file(|| self.each_value(&data.header.title(), &run.tags(), unknown))?;
            }
        }
        Ok(())
    }

    /// The nodes or the elements that a section's tags name, and the word for one.
    fn carriers_of<'a>(
        &'a self,
        data: &StoredData,
        elements: &'a Numbering,
    ) -> Result<(&'a Numbering, &'static str)> {
        Ok(match data.header.kind {
            DataKind::Node => (self.numbering()?, "node"),
            DataKind::Element | DataKind::ElementNode => (elements, "element"),
        })
    }

    /// Fails at the first row with a value that `objection` has a message for.
    fn each_value<T: Number>(
        &self,
        section: &str,
        part: &Part<'_>,
        objection: impl Fn(T) -> Option<String>,
    ) -> Result<()> {
        let rows = part.table.rows;
        let width = part.width();
        let chunk_rows = (CHUNK_VALUES / width).max(1);

        let mut values = Vec::new();
        for first in (0..rows).step_by(chunk_rows) {
            let count = (rows - first).min(chunk_rows as u64) as usize;
            memory::resize(&mut values, count * width, T::default())?;
            self.read(section, [part.clone()], first, ColumnsMut::new().with(&mut values, width))?;

            for (at, &value) in values.iter().enumerate() {
                if let Some(message) = objection(value) {
                    let row = first + (at / width) as u64;
                    let error = Error::damaged(message).within(section);
                    return Err(self.storage().locate(part.table, row, None, error));
                }
            }
        }
        Ok(())
    }
}

fn outside(tag: i64, announced: &RangeInclusive<i64>) -> Option<String> {
    // No tag may be negative, whatever the header says.
    let least = (*announced.start()).max(0);
    let greatest = *announced.end();

    if (least..=greatest).contains(&tag) {
        return None;
    }
    Some(format!("tag {tag} is outside the section's range, {least} to {greatest}"))
}

fn not_finite(value: f64) -> Option<String> {
    if value.is_finite() { None } else { Some(format!("{value} is not finite")) }
}
