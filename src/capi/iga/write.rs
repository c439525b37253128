//! The calls that make surfaces and blocks.
//!
//! Each copies what the caller passes, and hands it to the handle's `Builder` or `Document`. A bad
//! pointer is reported only inside the handle's call, so that the close knows of the failure.

use std::ffi::{c_char, c_int, c_void};

use super::handle::Iga;
use crate::capi::buffer::Buffer;
use crate::capi::family::Format;
use crate::capi::pointers::{self, natural};
use crate::error::{Error, Result};
use crate::iga::{Block, Coefficients, Edge, Piece, Tag};
use crate::memory;

/// Starts a surface of a kind, such as "tspline-g0", with `count` homogeneous control points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaAddSurface(
    handle: i64,
    kind: *const c_char,
    count: i64,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let kind = unsafe { pointers::text(kind, "the kind") };
    // SAFETY: the caller vouches for the array.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Iga::write(handle, |writer| {
        writer.end_surface()?;

        let kind = kind?;
        let values = buffer.to_vec::<f64>(count, 4)?;
        let (points, _) = values.as_chunks();

        writer.begin_surface(&kind, memory::copied(points)?);
        Ok(())
    })
}

/// Adds a piece to the element being made, with the values that `IgaGetPiece` gives. Equal
/// vectors are stored once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaAddPiece(
    handle: i64,
    point: i64,
    s_order: c_int,
    t_order: c_int,
    is_explicit: c_int,
    r#type: c_int,
    values: *const c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Iga::write(handle, |writer| {
        let s_order: u16 = natural(s_order, "an order")?;
        let t_order: u16 = natural(t_order, "an order")?;

        let values;
        let coefficients = if is_explicit != 0 {
            values = buffer.to_vec(i64::from(s_order) * i64::from(t_order), 1)?;
            Coefficients::Explicit(s_order.into(), &values)
        } else {
            values = buffer.to_vec(i64::from(s_order) + i64::from(t_order), 1)?;
            let (along_s, along_t) = values.split_at(s_order.into());
            Coefficients::Product(along_s, along_t)
        };

        let builder = writer.builder()?;
        let point = natural(point, "the control point")?;
        builder.add_piece(Piece { point, coefficients })
    })
}

/// Ends an element. Its four `edge_counts` are NULL for one edge on each side. `neighbours` and
/// `intervals` have `capacity` values, one for each edge; NULL stands for all -1, and for all 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaEndElement(
    handle: i64,
    edge_counts: *const c_int,
    neighbours: *const i64,
    intervals: *const f64,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes null or four counts.
    let edge_counts = unsafe { pointers::optional(edge_counts, 4) };
    // SAFETY: the caller passes null or `capacity` neighbours.
    let neighbours = unsafe { pointers::optional(neighbours, capacity) };
    // SAFETY: the caller passes null or `capacity` intervals.
    let intervals = unsafe { pointers::optional(intervals, capacity) };

    Iga::write(handle, |writer| {
        let edge_counts = edge_counts?.unwrap_or(&[1; 4]);
        let edges = EdgeArrays { neighbours: neighbours?, intervals: intervals?, capacity };

        let sides = edges.by_side(edge_counts)?;
        writer.builder()?.end_element(sides.each_ref().map(Vec::as_slice))
    })
}

/// An element's edges as the caller passes them, side after side. An array that is left out has
/// the values of an open edge.
struct EdgeArrays<'a> {
    neighbours: Option<&'a [i64]>,
    intervals: Option<&'a [f64]>,
    capacity: i64,
}

impl EdgeArrays<'_> {
    fn by_side(&self, edge_counts: &[c_int]) -> Result<[Vec<Edge>; 4]> {
        let mut sides = <[Vec<Edge>; 4]>::default();

        let mut start = 0;
        for (side, &count) in sides.iter_mut().zip(edge_counts) {
            let count: u16 = natural(count, "a side's number of edges")?;
            let end = start + usize::from(count);

            *side = memory::collect_results((start..end).map(|index| self.edge(index)))?;
            start = end;
        }
        Ok(sides)
    }

    fn edge(&self, index: usize) -> Result<Edge> {
        let too_short =
            || Error::usage(format_args!("the element has more than {} edges", self.capacity));

        let mut edge = Edge::OPEN;
        if let Some(neighbours) = self.neighbours {
            // A negative neighbour marks the border.
            let neighbour = *neighbours.get(index).ok_or_else(too_short)?;
            edge.neighbour = usize::try_from(neighbour).ok();
        }
        if let Some(intervals) = self.intervals {
            edge.interval = *intervals.get(index).ok_or_else(too_short)?;
        }
        Ok(edge)
    }
}

/// Adds the T-spline of the last surface, as `TSMZ` if it is to be compressed and else as `TSM`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaAddTsm(
    handle: i64,
    is_compressed: c_int,
    bytes: *const c_void,
    size: i64,
) -> c_int {
    // SAFETY: the caller vouches for the bytes.
    let bytes = unsafe { pointers::list(bytes.cast::<u8>(), size) };

    Iga::write(handle, |writer| {
        writer.end_surface()?;
        writer.document.try_add_tsm(bytes?, is_compressed != 0)
    })
}

/// Adds a block of the caller's own, with a tag of up to seven letters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaAddBlock(
    handle: i64,
    tag: *const c_char,
    id: u64,
    bytes: *const c_void,
    size: i64,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let tag = unsafe { pointers::bytes(tag, "the tag") };
    // SAFETY: the caller vouches for the bytes.
    let bytes = unsafe { pointers::list(bytes.cast::<u8>(), size) };

    Iga::write(handle, |writer| {
        writer.end_surface()?;

        let tag = Tag::new(tag?)?;
        let bytes = memory::copied(bytes?)?;
        writer.document.add_block(Block { tag, id, bytes })
    })
}
