//! Making surfaces and blocks.

use std::ffi::{c_char, c_int, c_void};

use super::{Iga, Writer};
use crate::capi::buffer::Buffer;
use crate::capi::family::Format;
use crate::capi::pointers::{self, natural};
use crate::error::{Error, Result};
use crate::iga::{Block, Builder, Coefficients, Edge, Piece, Tag};
use crate::memory;

fn builder(writer: &mut Writer) -> Result<&mut Builder> {
    writer.builder.as_mut().ok_or_else(|| Error::usage("IgaAddSurface must come first"))
}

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
        writer.settled()?;

        let kind = kind?;
        let points = memory::copied(buffer.to_vec::<f64>(count, 4)?.as_chunks().0)?;
        writer.builder = Some(Builder::new(&kind, points));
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
        let (in_s, in_t): (u16, u16) =
            (natural(s_order, "an order")?, natural(t_order, "an order")?);
        let count = if is_explicit == 0 {
            i64::from(in_s) + i64::from(in_t)
        } else {
            i64::from(in_s) * i64::from(in_t)
        };
        let values = buffer.to_vec(count, 1)?;
        let coefficients = match is_explicit {
            0 => Coefficients::Product(&values[..in_s.into()], &values[in_s.into()..]),
            _ => Coefficients::Explicit(in_s.into(), &values),
        };
        builder(writer)?
            .add_piece(Piece { point: natural(point, "the control point")?, coefficients })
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
    // SAFETY: the caller vouches for the three arrays.
    let (counts, neighbours, intervals) = unsafe {
        (
            pointers::optional(edge_counts, 4),
            pointers::optional(neighbours, capacity),
            pointers::optional(intervals, capacity),
        )
    };
    Iga::write(handle, |writer| {
        let (counts, neighbours, intervals) = (counts?.unwrap_or(&[1; 4]), neighbours?, intervals?);
        let short = || Error::usage(format_args!("the element has more than {capacity} edges"));
        let edge = |at: usize| {
            let neighbour = neighbours.map_or(Some(&-1), |all| all.get(at)).ok_or_else(short)?;
            let interval = *intervals.map_or(Some(&1.0), |all| all.get(at)).ok_or_else(short)?;
            Ok(Edge { neighbour: usize::try_from(*neighbour).ok(), interval })
        };
        let (mut sides, mut next) = (<[Vec<Edge>; 4]>::default(), 0..);
        for (side, &count) in sides.iter_mut().zip(counts) {
            let count: u16 = natural(count, "a side's number of edges")?;
            *side = memory::collect_results(next.by_ref().take(count.into()).map(edge))?;
        }
        builder(writer)?.end_element(sides.each_ref().map(Vec::as_slice))
    })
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
    Iga::write(handle, |writer| writer.settled()?.try_add_tsm(bytes?, is_compressed != 0))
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
    // SAFETY: the caller passes a terminated string, and vouches for the bytes.
    let (tag, bytes) =
        unsafe { (pointers::bytes(tag, "the tag"), pointers::list(bytes.cast::<u8>(), size)) };
    Iga::write(handle, |writer| {
        let document = writer.settled()?;
        document.add_block(Block { tag: Tag::new(tag?)?, id, bytes: memory::copied(bytes?)? })
    })
}
