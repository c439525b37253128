//! The fields, time steps and values that a target cannot hold.

use std::collections::BTreeSet;

use super::ledger::Ledger;
use crate::error::Result;
use crate::memory;
use crate::mesh::capacity::{FieldCapacity, Steps};
use crate::mesh::model::{FieldKind, FieldSource, Location, Part, Source, is_gap};

impl Ledger {
    /// Keeps the time steps that the target holds, and fetches only those.
    pub(in crate::mesh) fn keep_steps(&mut self, source: &mut Source, held: Steps) -> Result<()> {
        if held == Steps::NoFields {
            return self.lose_all_fields(source);
        }

        if held != Steps::All {
            if source.fields.iter().any(|field| field.steps.len() > 1) {
                self.lose("the time steps before the last")?;
            }
            for field in &mut source.fields {
                field.steps.drain(..field.steps.len() - 1);
            }
            self.fit_times(source, held)?;
        }

        for field in &mut source.fields {
            let mut strays = 0;
            for step in &mut field.steps {
                let values = step.fetch()?;
                strays += values.strays;
                step.set_parts(values.parts);
            }

            if strays > 0 {
                let carriers =
                    if field.location == Location::Points { "nodes" } else { "elements" };
                self.lose(format_args!(
                    "the values of field {:?} on {strays} {carriers}",
                    field.name
                ))?;
            }
        }
        Ok(())
    }

    fn lose_all_fields(&mut self, source: &mut Source) -> Result<()> {
        for field in std::mem::take(&mut source.fields) {
            let what = format_args!("the field {:?}", field.name);

            // A file of nothing but fields would be written empty.
            if source.points.count == 0 { self.lose_cells(what)? } else { self.lose(what)? }
        }
        Ok(())
    }

    /// Gives all fields, which have one step each, the one time that the target holds.
    fn fit_times(&mut self, source: &mut Source, held: Steps) -> Result<()> {
        let steps = source.fields.iter().map(|field| &field.steps[0]);
        let (number, time) = match steps.max_by_key(|step| step.number) {
            Some(latest) if held == Steps::OneTime => (latest.number, latest.time),
            _ => (0, 0.0),
        };

        for FieldSource { name, steps, .. } in &mut source.fields {
            let step = &mut steps[0];
            if step.number != number || step.time.total_cmp(&time).is_ne() {
                self.lose(format_args!("the time step and the time of field {name:?}"))?;
            }

            step.number = number;
            step.time = time;
        }
        Ok(())
    }

    pub(super) fn fit_fields(&mut self, source: &mut Source, held: &FieldCapacity) -> Result<()> {
        if source.points.count == 0 && !held.without_points {
            return self.lose_all_fields(source);
        }

        let dimension = source.dimension();
        let mut names = BTreeSet::new();

        for mut field in std::mem::take(&mut source.fields) {
            if !self.fit_parts(&mut field, held)? {
                continue;
            }

            if is_mistaken(field.kind, dimension, held) {
                self.lose(format_args!("that field {:?} is a {}", field.name, field.kind))?;
            }

            if held.fills_gaps {
                self.name_gaps(&field)?;
            }
            self.fit_name(&mut field, held, &mut names)?;
            memory::push(&mut source.fields, field)?;
        }
        Ok(())
    }

    /// Keeps the values on the cells that can have them. Returns whether any values are left.
    fn fit_parts(&mut self, field: &mut FieldSource, held: &FieldCapacity) -> Result<bool> {
        let carriers = if field.location == Location::CellNodes {
            &held.on_cell_nodes
        } else {
            &held.on_cells
        };
        let is_held = |part: &Part| part.cell_type.is_none_or(|on| carriers.contains(&on));

        let mut lost = BTreeSet::new();
        let mut has_values = false;
        for step in &mut field.steps {
            let (kept, others): (Vec<_>, Vec<_>) = step.parts()?.into_iter().partition(is_held);
            lost.extend(others.iter().filter_map(|part| part.cell_type));
            has_values |= !kept.is_empty();
            step.set_parts(kept);
        }

        if !has_values && lost.is_empty() {
            self.lose(format_args!("the field {:?}, which has no value", field.name))?;
        }
        for cell_type in lost {
            self.lose(format_args!("the values of field {:?} on {cell_type}", field.name))?;
        }
        Ok(has_values)
    }

    fn name_gaps(&mut self, field: &FieldSource) -> Result<()> {
        let mut gaps = 0;
        for step in &field.steps {
            for Part { rows, .. } in step.parts()? {
                rows.for_each_chunk(|_, values: &[f64]| {
                    gaps += values.chunks(rows.width).filter(|row| is_gap(row)).count();
                    Ok(())
                })?;
            }
        }
        if gaps == 0 {
            return Ok(());
        }

        let name = &field.name;
        let carriers = if field.location == Location::Points { "nodes" } else { "elements" };
        self.lose(format_args!(
            "that field {name:?} has no value on {gaps} {carriers}, which get NaN"
        ))
    }

    fn fit_name(
        &mut self,
        field: &mut FieldSource,
        held: &FieldCapacity,
        taken: &mut BTreeSet<(Location, String)>,
    ) -> Result<()> {
        let stem = held.name.map_or(field.name.clone(), |store| store(field));

        let mut name = stem.clone();
        let mut number = 1;
        while !held.equal_names && !memory::tree_add(taken, (field.location, name.clone()))? {
            number += 1;
            name = format!("{stem} ({number})");
        }

        if name != field.name {
            self.lose(format_args!("the name {:?}, whose field is called {name:?}", field.name))?;
            field.name = name;
        }
        Ok(())
    }
}

/// Whether a reader would take a field for another kind.
fn is_mistaken(kind: FieldKind, dimension: usize, held: &FieldCapacity) -> bool {
    let width = kind.width(dimension);

    match held.kinds_guessed_in {
        Some(readers_dimension) => FieldKind::for_width(width, readers_dimension) != kind,
        None => kind == FieldKind::Components(width) && held.widths_with_meaning.contains(&width),
    }
}
