//! The one place that names what a conversion loses.
//!
//! [`Ledger::keep_steps`] and [`Ledger::fit`] cut a source down to what its target has declared,
//! and note each cut. The target then writes all that is left, so a mapping cannot forget a loss.

mod cells;
mod fields;
mod groups;
mod ledger;
#[cfg(test)]
mod tests;

pub(super) use ledger::Ledger;

use super::capacity::Capacity;
use super::model::{Rows, Source};
use crate::error::Result;

impl Ledger {
    /// Cuts the source down to the capacity.
    pub(super) fn fit(&mut self, source: &mut Source, capacity: &Capacity) -> Result<()> {
        self.fit_cells(source, capacity)?;
        self.fit_groups(source, capacity)?;
        self.fit_fields(source, &capacity.fields)?;

        // To ask for a solution file is to choose the fields, as long as there are any.
        if capacity.has_only_fields && source.fields.is_empty() && source.points.count > 0 {
            self.lose("the whole mesh, since a solution file holds only fields and it has none")?;
        }
        if !capacity.periodic_pairs && !source.periodic.is_empty() {
            self.lose(format_args!("{} periodic pairs of points", source.periodic.len()))?;
            source.periodic.clear();
        }
        if capacity.has_short_reals && has_long_reals(source)? {
            self.lose("the digits beyond 32 bits")?;
        }
        Ok(())
    }
}

fn has_long_reals(source: &Source) -> Result<bool> {
    let is_long = |value: f64| f64::from(value as f32) != value && !value.is_nan();
    let holds_any = |rows: &Rows| -> Result<bool> {
        Ok(rows.position(|row: &[f64]| row.iter().copied().any(is_long))?.is_some())
    };

    if holds_any(&source.coordinates())? {
        return Ok(true);
    }

    for step in source.fields.iter().flat_map(|field| &field.steps) {
        if is_long(step.time) {
            return Ok(true);
        }
        for part in step.parts()? {
            if holds_any(&part.rows)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
