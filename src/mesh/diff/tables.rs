//! Comparing what two files of one format hold beyond the mesh, such as GMF's `Ridges`.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::cells::Partners;
use super::pair::{Outcome, Pair, Stop, in_brackets};
use super::points::Points;
use crate::error::Result;
use crate::memory;
use crate::mesh::model::{Carrier, Extra, Links};

/// For each point or cell of the first mesh, the row of its partner.
type Numbering = BTreeMap<Carrier, Vec<usize>>;

pub(super) fn compare(
    pair: &Pair,
    points: &Points,
    cells: &Partners<'_>,
    ignored: &mut Vec<String>,
) -> Outcome<()> {
    let [first, second] = pair.subjects.each_ref().map(|subject| &subject.tables);
    if first.is_empty() && second.is_empty() {
        return Ok(());
    }

    if let Some(table) = second.iter().find(|table| first.iter().all(|own| own.name != table.name))
    {
        return Err(pair.only_in(1, format_args!("the keyword {}", table.name)));
    }

    let numbering = numbering(points, cells)?;
    let is_renumbered = numbering.values().any(|rows| !rows.iter().copied().eq(0..rows.len()));

    for table in first {
        let Some(other) = second.iter().find(|other| other.name == table.name) else {
            return Err(pair.only_in(0, format_args!("the keyword {}", table.name)));
        };
        compare_sizes(pair, [table, other])?;

        match &table.links {
            None if is_renumbered => {
                memory::push(ignored, format!("{}, whose indices cannot be followed", table.what))?;
            }
            links => {
                compare_rows(pair, [table, other], &links.clone().unwrap_or_default(), &numbering)?
            }
        }
    }
    Ok(())
}

fn numbering(points: &Points, cells: &Partners<'_>) -> Result<Numbering> {
    let mut numbering = Numbering::from([(Carrier::Points, memory::copied(&points.partners)?)]);

    for [cell, partner] in cells.all() {
        memory::push(numbering.entry(Carrier::Cells(cell.cell_type())).or_default(), partner.row)?;
    }
    Ok(numbering)
}

fn compare_sizes(pair: &Pair, tables: [&Extra; 2]) -> Outcome<()> {
    let sizes = tables.map(|table| format!("{} rows of {}", table.rows.count, table.rows.width));

    if sizes[0] != sizes[1] {
        return Err(pair.differs_in(format_args!("the size of {}", tables[0].name), sizes));
    }
    Ok(())
}

fn compare_rows(
    pair: &Pair,
    tables: [&Extra; 2],
    links: &Links,
    numbering: &Numbering,
) -> Outcome<()> {
    let width = tables[0].rows.width;
    let count = tables[0].rows.count as usize;

    let original: Vec<f64> = tables[0].rows.to_vec()?;
    let values = [renumbered(&original, width, links, numbering)?, tables[1].rows.to_vec()?];
    let row = |side: usize, row: usize| &values[side][row * width..][..width];

    // A list of indices has no order of its own.
    let mut orders = [memory::collect(0..count)?, memory::collect(0..count)?];
    if let Some(partners) = links.rows.and_then(|carrier| numbering.get(&carrier))
        && partners.len() == count
    {
        orders[1].clone_from(partners);
    } else if links.columns.iter().any(Option::is_some) {
        for (side, order) in orders.iter_mut().enumerate() {
            order.sort_by(|&one, &other| {
                let columns = row(side, one).iter().zip(row(side, other));
                columns
                    .fold(Ordering::Equal, |order, (one, other)| order.then(one.total_cmp(other)))
            });
        }
    }

    // No tolerance makes two indices equal.
    let indices = links.columns.len().min(width);
    let are_equal = |one: &[f64], other: &[f64]| {
        one[..indices] == other[..indices] && pair.are_equal(one, other)
    };

    for (&one, &other) in orders[0].iter().zip(&orders[1]) {
        if !are_equal(row(0, one), row(1, other)) {
            let [first, second] = &pair.subjects;
            return Err(Stop::Differs(format!(
                "{} is {} in row {} of {}, and {} in row {} of {}",
                tables[0].name,
                in_brackets(&original[one * width..][..width]),
                one + 1,
                first.name,
                in_brackets(row(1, other)),
                other + 1,
                second.name,
            )));
        }
    }
    Ok(())
}

/// The first file's rows with the indices of the second. One that names nothing stays.
fn renumbered(
    rows: &[f64],
    width: usize,
    links: &Links,
    numbering: &Numbering,
) -> Result<Vec<f64>> {
    let mut rows = memory::copied(rows)?;

    for (column, carrier) in links.columns.iter().enumerate().take(width) {
        let Some(partners) = carrier.and_then(|carrier| numbering.get(&carrier)) else { continue };

        for index in rows.iter_mut().skip(column).step_by(width) {
            if let Some(&partner) =
                (*index as usize).checked_sub(1).and_then(|row| partners.get(row))
            {
                *index = (partner + 1) as f64;
            }
        }
    }
    Ok(rows)
}
