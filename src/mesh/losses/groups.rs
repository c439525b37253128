//! The references, groups and names of groups that a target cannot hold.

use std::collections::{BTreeMap, BTreeSet};

use super::ledger::Ledger;
use crate::Shape;
use crate::error::Result;
use crate::memory;
use crate::mesh::capacity::{Capacity, PointReferences, References};
use crate::mesh::model::{CellType, Group, Source};

impl Ledger {
    pub(super) fn fit_groups(&mut self, source: &mut Source, capacity: &Capacity) -> Result<()> {
        let has_further = source.blocks.iter().any(|block| !block.further_groups.is_empty());
        if has_further && !capacity.further_groups {
            self.lose("each element's physical groups after its first")?;
            for block in &mut source.blocks {
                block.further_groups.clear();
            }
        }

        if !capacity.own_references_of_corners && has_corners_of_their_own(source)? {
            self.lose("the references of Corners that differ from those of their points")?;
        }

        self.fit_point_references(source, capacity.point_references)?;
        self.fit_names(source, capacity)?;
        self.fit_references(source, capacity.references)
    }

    fn fit_point_references(&mut self, source: &mut Source, held: PointReferences) -> Result<()> {
        let points = source.points.clone();

        match held {
            PointReferences::All => {}
            PointReferences::None => {
                source.points =
                    self.watch("the references of Vertices".to_owned(), |_, _| 0)(points);
            }
            PointReferences::OfCorners => {
                let corners = corners(source)?;
                let keep = move |point: u64, reference: i64| {
                    let is_held = reference == 0 || corners.contains(&(point, reference));
                    if is_held { reference } else { 0 }
                };

                let what = "the references of Vertices that are not Corners".to_owned();
                source.points = self.watch(what, keep)(points);
            }
        }
        Ok(())
    }

    fn fit_references(&mut self, source: &mut Source, held: References) -> Result<()> {
        match held {
            References::All => {}
            References::None => {
                for block in &mut source.blocks {
                    let what = format!("the references of {}", block.cell_type);
                    block.map_rows(self.watch(what, |_, _| 0));
                }
            }
            References::Unsigned => {
                for block in &mut source.blocks {
                    let what = format!("the signs of the references of {}", block.cell_type);
                    block.map_rows(self.watch(what, |_, reference| reference.saturating_abs()));
                }
                self.unsign_further_groups(source)?;
            }
            References::Ordinal => {
                let numbers = source.group_numbers()?;
                let is_unmarked =
                    source.groups.is_empty() && numbers.iter().all(|&number| number == 0);
                let counts_from_1 = numbers.iter().copied().eq(1..=numbers.len() as i64);

                if !is_unmarked && !counts_from_1 {
                    self.lose("the numbers of the groups, which will count from 1")?;
                }
            }
        }
        Ok(())
    }

    fn unsign_further_groups(&mut self, source: &mut Source) -> Result<()> {
        let memberships = source.blocks.iter_mut().flat_map(|block| &mut block.further_groups);

        let mut has_signs = false;
        for number in memberships.flat_map(|membership| &mut membership.groups) {
            has_signs |= *number < 0;
            *number = number.saturating_abs();
        }

        if has_signs { self.lose("the signs of the further groups") } else { Ok(()) }
    }

    fn fit_names(&mut self, source: &mut Source, capacity: &Capacity) -> Result<()> {
        let groups = std::mem::take(&mut source.groups);

        // Finding out which groups have cells takes a pass over all of those.
        let mut used = None;
        if !capacity.empty_groups && !capacity.named_dimensions.is_empty() && !groups.is_empty() {
            used = Some(source.group_numbers()?);
        }

        let mut kept = BTreeMap::new();
        for Group { dimension, mut number, name } in groups {
            let mut has_place = capacity.named_dimensions.contains(&dimension)
                && used.as_ref().is_none_or(|used| used.contains(&number));

            if capacity.references == References::Unsigned {
                if number < 0 {
                    self.lose(format_args!("the sign of the number that has the name {name:?}"))?;
                }
                number = number.saturating_abs();
                has_place &= (1..=i32::MAX.into()).contains(&number);
            }
            if !has_place {
                self.lose(format_args!("the name {name:?}"))?;
                continue;
            }

            let stored = capacity.group_name.map_or(name.clone(), |store| store(&name));
            let first = memory::tree_entry(&mut kept, (dimension, number))?.or_insert(stored);
            if *first != name {
                self.lose(format_args!("the name {name:?}, whose group is called {first:?}"))?;
            }
        }

        let groups =
            kept.into_iter().map(|((dimension, number), name)| Group { dimension, number, name });
        source.groups = memory::collect(groups)?;
        Ok(())
    }
}

/// The point and the reference of each cell that is one point.
fn corners(source: &Source) -> Result<BTreeSet<(u64, i64)>> {
    let mut corners = BTreeSet::new();
    let Some(block) = source.block(CellType::linear(Shape::Point)) else { return Ok(corners) };

    let (points, references) = block.rows(0).with_references::<i64>()?;
    for (point, reference) in points.into_iter().zip(references) {
        memory::tree_add(&mut corners, (point as u64, reference))?;
    }
    Ok(corners)
}

fn has_corners_of_their_own(source: &Source) -> Result<bool> {
    let corners = corners(source)?;
    if corners.is_empty() {
        return Ok(false);
    }

    let dimension = source.dimension();
    let mut differs = false;

    source.points.columns(dimension..dimension + 1).for_each_chunk(
        |first, references: &[i64]| {
            let end = first + references.len() as u64;
            for &(point, reference) in corners.range((first, i64::MIN)..(end, i64::MIN)) {
                differs |= references[(point - first) as usize] != reference;
            }
            Ok(())
        },
    )?;
    Ok(differs)
}
