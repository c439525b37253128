//! The sizes past which meshport does not read a file, and so does not write one either.

use super::model::{Data, Matrix, OtherSection};
use super::{blocks, legacy_rows, text_sections};
use crate::error::{Error, Result};
use crate::text::LONGEST_WORD;

/// A reader holds each count against the rest of the file, which may be only the closing word.
const MOST_WITHOUT_VALUES: usize = 8;

fn at_most(count: usize, most: usize, what: &str) -> Result<()> {
    if count > most {
        return Err(Error::limit(format_args!("{count} {what} are more than {most}")));
    }
    Ok(())
}

/// For an element of version 2.2.
pub(super) fn check_row(labels: usize, nodes: usize) -> Result<()> {
    let most = legacy_rows::MOST_VALUES as usize;

    at_most(labels, most, "tags of one element")?;
    at_most(nodes, most, "nodes of one element")
}

impl Data {
    pub(super) fn check_limits(&self) -> Result<()> {
        let components = self.header.components;
        at_most(components, text_sections::MOST_COMPONENTS as usize, "components")?;

        let nodes = self.node_counts.iter().copied().max().unwrap_or(1) as usize;
        at_most(nodes * components, blocks::MOST_VALUES, "values in a row")
    }
}

impl Matrix {
    pub(super) fn check_limits(&self) -> Result<()> {
        if !self.values.is_empty() {
            return Ok(());
        }
        let side = self.rows.max(self.columns);
        at_most(side, MOST_WITHOUT_VALUES, "rows or columns of a matrix without values")
    }
}

impl OtherSection {
    pub(super) fn check_limits(&self) -> Result<()> {
        at_most(self.name.len(), LONGEST_WORD - "$End".len(), "bytes in a section's name")
    }
}
