//! Reading the rows that a list names, with few reads and few bytes to spare.
#![forbid(unsafe_code)]

use super::{Columns, ColumnsMut, Layout, Scalar, sized};
use crate::error::{Error, Result};
use crate::memory;

/// Rows this close are read together: a read costs about as much as this many bytes.
const GAP_BYTES: usize = 4 << 10;
const SPAN_BYTES: usize = 1 << 20;

/// An entry of the list. These sort by their rows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Wanted {
    row: u64,
    place: usize,
}

/// Fills row `i` of `target` with row `rows[i]` of a table, which `read` gives by range. The
/// list may be in any order, and may name a row twice.
pub(crate) fn gather(
    rows: &[u64],
    mut target: ColumnsMut<'_>,
    mut read: impl FnMut(u64, ColumnsMut<'_>) -> Result<()>,
) -> Result<()> {
    if target.rows() != rows.len() {
        return Err(Error::usage(format_args!(
            "the list names {} rows, and the arrays hold {}",
            rows.len(),
            target.rows()
        )));
    }

    // In the widest types, a row that is only read in passing cannot overflow.
    let widest = |scalar: Scalar| if scalar.is_real() { Scalar::F64 } else { Scalar::I64 };
    let layout: Layout = target.layout().columns().map(widest).collect();
    let size = layout.size();

    let entries = rows.iter().enumerate().map(|(place, &row)| Wanted { row, place });
    let mut wanted = memory::collect(entries)?;
    wanted.sort_unstable();

    let mut gathered = memory::zeroed::<u8>(rows.len() * size)?;
    let mut buffer = Vec::new();
    let mut rest = &wanted[..];

    while !rest.is_empty() {
        let (near, farther) = rest.split_at(count_near(rest, &layout));
        rest = farther;

        let first = near[0].row;
        let last = near[near.len() - 1].row;
        let bytes = sized(&mut buffer, (last - first + 1) as usize * size)?;
        read(first, ColumnsMut::packed(&layout, bytes))?;

        for &Wanted { row, place } in near {
            let values = &bytes[(row - first) as usize * size..][..size];
            gathered[place * size..][..size].copy_from_slice(values);
        }
    }

    let copied = target.copy_from(&Columns::packed(&layout, &gathered));
    copied.map_err(|fault| fault.error.within(format_args!("entry {} of the list", fault.row + 1)))
}

/// How many of the sorted entries, which are at least one, the next read takes.
fn count_near(wanted: &[Wanted], layout: &Layout) -> usize {
    let gap = layout.rows_in(GAP_BYTES) as u64;
    let span = layout.rows_in(SPAN_BYTES) as u64;
    let first = wanted[0].row;

    let is_near = |pair: &&[Wanted]| pair[1].row - pair[0].row <= gap && pair[1].row - first < span;
    1 + wanted.windows(2).take_while(is_near).count()
}
