//! Renumbering a GMF file keyword by keyword, so that it keeps what the neutral mesh lacks.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::indices::{carrier_of, links_of};
use super::source;
use crate::error::{Error, Result};
use crate::gmf::Keyword::{self, *};
use crate::gmf::{Column, Reader};
use crate::memory;
use crate::mesh::model::{Carrier, Links, Rows};
use crate::mesh::options::Reordering;
use crate::mesh::reorder::Permutation;
use crate::order::Order;
use crate::rows::{ColumnsMut, Convert, Number, Value};

/// The keywords with the lists of polygons and of polyhedra: where each starts, and the entries.
const LISTS: [[Keyword; 2]; 2] =
    [[BoundaryPolygonHeaders, BoundaryPolygonVertices], [PolyhedraHeaders, PolyhedraFaces]];

/// Renumbers a mesh, and the solution files that go with it.
pub(super) fn reorder(
    mesh: Reader,
    solutions: &mut [Reader],
    method: Reordering,
) -> Result<Reader> {
    let mesh = Arc::new(mesh);
    let permutation = Permutation::for_source(&source::source(&mesh)?, method)?;
    let mut mesh = Arc::into_inner(mesh).expect("the source has been dropped");

    let mut renumbering = Renumbering { mesh: &mesh, permutation, places: BTreeMap::new() };
    for solution in solutions {
        let tables = renumbering.tables_of(solution)?;
        replace(solution, tables);
    }

    let tables = renumbering.tables_of(&mesh)?;
    replace(&mut mesh, tables);
    Ok(mesh)
}

type Tables = BTreeMap<Keyword, Rows>;

fn replace(reader: &mut Reader, tables: Tables) {
    for (keyword, rows) in tables {
        reader.replace_rows(keyword, move |first, target| rows.read(first, target));
    }
}

struct Renumbering<'a> {
    mesh: &'a Reader,
    permutation: Permutation,
    /// The new place of each vertex or element, for those that a keyword has named so far.
    places: BTreeMap<Carrier, Vec<usize>>,
}

impl Renumbering<'_> {
    /// The new rows of each keyword that changes.
    fn tables_of(&mut self, reader: &Reader) -> Result<Tables> {
        let mut tables = Tables::new();

        for header in reader
            .sections()
            .iter()
            .map(|section| section.header())
            .filter(|header| header.rows > 0)
        {
            let keyword = header.keyword;
            let Some(links) = links_of(self.mesh, keyword) else {
                let message = format!("{keyword} may hold indices that renumbering cannot follow");
                return Err(Error::unsupported(message).in_file(reader.path()));
            };
            if links.rows.is_none() && links.columns.iter().all(Option::is_none) {
                continue;
            }

            let has_reals = header.columns(reader.dimension()).any(|column| column == Column::Real);
            let follow = if has_reals { Self::follow::<f64> } else { Self::follow::<i64> };
            let rows = follow(self, reader, keyword, &links);
            tables.insert(keyword, rows.map_err(|error| error.in_file(reader.path()))?);
        }

        for keywords in LISTS.into_iter().filter(|&[headers, _]| reader.count(headers) > 0) {
            let moved = self.move_lists(reader, keywords, &mut tables);
            moved.map_err(|error| error.in_file(reader.path()))?;
        }
        Ok(tables)
    }

    /// The order of what a keyword has a row for each of.
    fn order_for(&self, carrier: Carrier, keyword: Keyword, rows: u64) -> Result<&Order> {
        let order = self.permutation.of(carrier.cell_type());
        let count = order.map_or(0, Order::len);

        match order {
            Some(order) if count as u64 == rows => Ok(order),
            _ => {
                Err(Error::damaged(format_args!("{keyword} has {rows} rows for {count} {carrier}")))
            }
        }
    }

    fn follow<T: Number>(
        &mut self,
        reader: &Reader,
        keyword: Keyword,
        links: &Links,
    ) -> Result<Rows> {
        let width = reader.require(keyword)?.width();
        let mut values = all_values::<T>(reader, keyword)?;

        for &carrier in links.columns.iter().flatten() {
            if !self.places.contains_key(&carrier) {
                let order = self.permutation.of(carrier.cell_type());
                self.places.insert(carrier, order.map_or(Ok(Vec::new()), Order::new_places)?);
            }
        }
        let columns = links.columns.iter().enumerate();
        let columns: Vec<_> = columns
            .filter_map(|(column, &carrier)| Some((column, carrier?, &self.places[&carrier?])))
            .collect();

        for (row, own) in (0..).zip(values.chunks_mut(width.max(1))) {
            for &(column, carrier, places) in &columns {
                own[column] = new_index(own[column], places).ok_or_else(|| {
                    let message = format!(
                        "index {:?} is not among the {} {carrier}",
                        own[column],
                        places.len()
                    );
                    let header = reader.section(keyword).expect("it has rows").header();
                    header.in_row(row, Error::damaged(message))
                })?;
            }
        }

        if let Some(carrier) = links.rows {
            values = self.order_for(carrier, keyword, reader.count(keyword))?.arrange(&values)?;
        }
        Ok(Rows::of_values(values, width))
    }

    /// Gives the polygons or the polyhedra their new order. A list runs up to the next one's start.
    fn move_lists(
        &self,
        reader: &Reader,
        [headers, entries]: [Keyword; 2],
        tables: &mut Tables,
    ) -> Result<()> {
        let carrier = carrier_of(headers).expect("these are cells");
        let order = self.order_for(carrier, headers, reader.count(headers))?;

        let values: Vec<i64> = match tables.get(&entries) {
            Some(renumbered) => renumbered.to_vec()?,
            None => all_values(reader, entries)?,
        };
        let rows = all_values::<i64>(reader, headers)?;

        let starts = rows.iter().step_by(2).map(|&start| start.wrapping_sub(1) as usize);
        let starts = memory::collect(starts.chain([values.len()]))?;
        if starts[0] != 0 || !starts.is_sorted() {
            return Err(Error::damaged(format_args!("{headers} does not run through {entries}")));
        }

        let (values, starts) = order.arrange_lists(&values, &starts)?;
        let mut rows = order.arrange(&rows)?;
        for (row, start) in rows.chunks_mut(2).zip(starts) {
            row[0] = start as i64 + 1;
        }

        tables.insert(headers, Rows::of_values(rows, 2));
        tables.insert(entries, Rows::of_values(values, 1));
        Ok(())
    }
}

fn all_values<T: Number>(reader: &Reader, keyword: Keyword) -> Result<Vec<T>> {
    let section = reader.require(keyword)?;
    reader.check_range(section, 0, section.header().rows)?;

    let mut values = memory::zeroed(section.header().rows as usize * section.width())?;
    reader.read(keyword, 0, ColumnsMut::new().with(&mut values, section.width()))?;
    Ok(values)
}

/// Indices count from 1, and some programs fill a list with 0, which names nothing.
fn new_index<T: Number>(index: T, places: &[usize]) -> Option<T> {
    let Some(row) = usize::try_from(i64::from_value(index.to_value())?).ok()?.checked_sub(1) else {
        return Some(index);
    };
    T::from_value(Value::Integer(*places.get(row)? as i64 + 1))
}
