//! Comparing the references, the groups and the periodic pairs of two meshes.

use std::collections::BTreeMap;

use super::cells::Partners;
use super::pair::{Outcome, Pair, Stop};
use super::points::Points;
use crate::error::Result;
use crate::memory;
use crate::mesh::model::Mesh;

pub(super) fn compare(
    pair: &Pair,
    points: &Points,
    cells: &Partners<'_>,
    ignored: &mut Vec<String>,
) -> Outcome<()> {
    let meshes = pair.meshes();

    // Between formats, a mesh in a plane may gain a z of zero.
    if pair.rules.is_one_format && meshes[0].dimension != meshes[1].dimension {
        return Err(pair.differs_in("the dimension", meshes.map(|mesh| mesh.dimension)));
    }

    compare_foreign_cells(pair)?;
    compare_references(pair, points, cells)?;
    compare_names(pair, ignored)?;
    compare_periodic_pairs(pair, points)
}

/// Only their numbers are known.
fn compare_foreign_cells(pair: &Pair) -> Outcome<()> {
    for side in 0..2 {
        let [own, others] = [side, 1 - side].map(|side| &pair.subjects[side].foreign_cells);

        if let Some(what) = own.iter().find(|what| !others.contains(what)) {
            return Err(pair.only_in(side, format_args!("the set of {what}")));
        }
    }
    Ok(())
}

fn compare_references(pair: &Pair, points: &Points, cells: &Partners<'_>) -> Outcome<()> {
    let [first, second] = &pair.subjects;

    for (point, &partner) in points.partners.iter().enumerate() {
        let own = first.mesh.point_references[point];
        let other = second.mesh.point_references[partner];

        if own != other {
            let [point, partner] = [first.name_of_point(point), second.name_of_point(partner)];
            return Err(Stop::Differs(format!(
                "{point} has the reference {own}, and {partner} has {other}"
            )));
        }
    }

    for [cell, partner] in cells.all() {
        let is_plain = cell.further_groups().is_empty() && partner.further_groups().is_empty();
        if is_plain && cell.reference() == partner.reference() {
            continue;
        }

        let groups = [cell.groups(), partner.groups()];
        if groups[0] != groups[1] {
            let word = if groups[0].len() == 1 { "reference" } else { "references" };
            let [own, other] = groups.map(|groups| format!("{groups:?}").replace(['[', ']'], ""));

            let [cell, partner] = [first.name_of_cell(cell), second.name_of_cell(partner)];
            return Err(Stop::Differs(format!(
                "{cell} has the {word} {own}, and {partner} has {other}"
            )));
        }
    }
    Ok(())
}

fn names_of(mesh: &Mesh) -> Result<BTreeMap<(usize, i64), &str>> {
    let named = mesh.groups.iter().filter(|group| !group.name.is_empty());
    memory::collect_tree(named.map(|group| ((group.dimension, group.number), &*group.name)))
}

/// Few programs write names to GMF, so between formats one that is missing is only mentioned.
fn compare_names(pair: &Pair, ignored: &mut Vec<String>) -> Outcome<()> {
    let [first, second] = pair.meshes().map(names_of);
    let names = [first?, second?];

    for side in 0..2 {
        for (&(dimension, number), &name) in &names[side] {
            let group = format_args!("group {number} of dimension {dimension}");

            match names[1 - side].get(&(dimension, number)) {
                Some(&other) if other == name => {}
                Some(other) => {
                    let names = [format!("{name:?}"), format!("{other:?}")];
                    return Err(pair.differs_in(format_args!("the name of {group}"), names));
                }
                None if pair.rules.is_one_format => {
                    return Err(pair.only_in(side, format_args!("the name {name:?} of {group}")));
                }
                None => {
                    let file = &pair.subjects[side].name;
                    memory::push(ignored, format!("{file}: the name {name:?}"))?;
                }
            }
        }
    }
    Ok(())
}

fn compare_periodic_pairs(pair: &Pair, points: &Points) -> Outcome<()> {
    let meshes = pair.meshes();
    let labelled = |side: usize, ends: [i64; 2]| ends.map(|end| points.labels[side][end as usize]);

    for side in 0..2 {
        let others = meshes[1 - side].periodic.iter().map(|&ends| labelled(1 - side, ends));
        let mut others = memory::collect(others)?;
        others.sort_unstable();

        let is_single = |ends: &&[i64; 2]| others.binary_search(&labelled(side, **ends)).is_err();
        if let Some([copy, original]) = meshes[side].periodic.iter().find(is_single) {
            let what = format!("the periodic pair of vertices {} and {}", copy + 1, original + 1);
            return Err(pair.only_in(side, what));
        }
    }
    Ok(())
}
