//! Reading the rows that a list names, with few reads and few bytes to spare.
#![forbid(unsafe_code)]

use super::{Columns, ColumnsMut, Layout, Scalar, sized};
use crate::error::{Error, Result};
use crate::memory;

/// Rows this close are read together: a read costs about as much as this many bytes.
const GAP_BYTES: usize = 4 << 10;
const SPAN_BYTES: usize = 1 << 20;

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
    let (size, gap, span) =
        (layout.size(), layout.rows_in(GAP_BYTES) as u64, layout.rows_in(SPAN_BYTES) as u64);

    let mut wanted: Vec<(u64, usize)> = memory::collect(rows.iter().copied().zip(0..))?;
    wanted.sort_unstable();

    let mut gathered = memory::zeroed::<u8>(rows.len() * size)?;
    let mut buffer = Vec::new();
    let mut rest = &wanted[..];
    while let Some(&(first, _)) = rest.first() {
        let is_near =
            |pair: &&[(u64, usize)]| pair[1].0 - pair[0].0 <= gap && pair[1].0 - first < span;
        let near;
        (near, rest) = rest.split_at(1 + rest.windows(2).take_while(is_near).count());
        let bytes = sized(&mut buffer, (near[near.len() - 1].0 - first + 1) as usize * size)?;
        read(first, ColumnsMut::packed(&layout, bytes))?;
        for &(row, place) in near {
            gathered[place * size..][..size]
                .copy_from_slice(&bytes[(row - first) as usize * size..][..size]);
        }
    }
    let copied = target.copy_from(&Columns::packed(&layout, &gathered));
    copied.map_err(|fault| fault.error.within(format_args!("entry {} of the list", fault.row + 1)))
}
