//! The calls that read surfaces, elements and blocks.
//!
//! The whole file is in the handle's `Document` already. Each call picks a part of it by the
//! caller's indices, and a `Buffer` converts the values to the caller's type.

use std::ffi::{c_char, c_int, c_void};

use super::handle::Iga;
use crate::capi::buffer::{Buffer, pick, range};
use crate::capi::family::Format;
use crate::capi::pointers::{self, give, natural};
use crate::error::{Error, Result};
use crate::iga::{Coefficients, Document, Edge, Element, Piece, Surface, Tag};
use crate::memory;

fn surface_of(document: &Document, surface: c_int) -> Result<&Surface> {
    pick(document.surfaces(), surface, "surfaces")
}

/// The body of an export that reads from one element.
fn with_element(
    handle: i64,
    surface: c_int,
    element: i64,
    body: impl FnOnce(Element<'_>) -> Result<()>,
) -> c_int {
    Iga::read(handle, |document| {
        let surface = surface_of(document, surface)?;
        let index = natural(element, "the element")?;
        body(surface.element(index)?)
    })
}

fn piece_of(element: Element<'_>, piece: i64) -> Result<Piece<'_>> {
    let index = natural(piece, "the piece")?;
    element
        .piece(index)
        .ok_or_else(|| Error::usage(format_args!("the element has no piece {piece}")))
}

/// How many surfaces the file has.
#[unsafe(no_mangle)]
pub extern "C" fn IgaCountSurfaces(handle: i64) -> c_int {
    Iga::ask(handle, |document| Ok(document.surfaces().len() as c_int))
}

/// Gives a surface's sizes, and returns its kind, such as "tspline-g0".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaStatSurface(
    handle: i64,
    surface: c_int,
    point_count: *mut i64,
    element_count: *mut i64,
) -> *const c_char {
    Iga::text(handle, |document| {
        let surface = surface_of(document, surface)?;

        // SAFETY: each place is null or writable.
        unsafe {
            give(point_count, surface.points().len() as i64);
            give(element_count, surface.elements().len() as i64);
        }
        Ok(surface.kind().to_owned())
    })
}

/// Reads control points: x, y and z times the weight, and the weight. All zero means unused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaGetPoints(
    handle: i64,
    surface: c_int,
    first: i64,
    count: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    Iga::read(handle, |document| {
        let points = surface_of(document, surface)?.points();
        let rows = range(first, count, points.len())?;
        buffer.fill(points[rows].as_flattened())
    })
}

/// Gives an element's number of pieces, its highest orders (each a degree plus one), and in the
/// four `edge_counts` how many edges its bottom, right, top and left sides have.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaStatElement(
    handle: i64,
    surface: c_int,
    element: i64,
    piece_count: *mut i64,
    s_order: *mut c_int,
    t_order: *mut c_int,
    edge_counts: *mut c_int,
) -> c_int {
    with_element(handle, surface, element, |element| {
        let orders = element.orders();
        let counts = element.edge_counts().map(|count| count as c_int);

        // SAFETY: each place is null or writable, and that of the edge counts has room for four.
        unsafe {
            give(piece_count, element.pieces().len() as i64);
            give(s_order, orders[0] as c_int);
            give(t_order, orders[1] as c_int);
            give(edge_counts.cast::<[c_int; 4]>(), counts);
        }
        Ok(())
    })
}

/// Reads the index of each piece's control point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaGetElementPoints(
    handle: i64,
    surface: c_int,
    element: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    with_element(handle, surface, element, |element| {
        let points = memory::collect(element.pieces().map(|piece| piece.point as i64))?;
        buffer.fill(&points)
    })
}

/// Gives a piece's control point, its orders, and whether it is a whole grid and no product.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaStatPiece(
    handle: i64,
    surface: c_int,
    element: i64,
    piece: i64,
    point: *mut i64,
    s_order: *mut c_int,
    t_order: *mut c_int,
    is_explicit: *mut c_int,
) -> c_int {
    with_element(handle, surface, element, |element| {
        let piece = piece_of(element, piece)?;
        let orders = piece.coefficients.orders();
        let is_grid = matches!(piece.coefficients, Coefficients::Explicit(..));

        // SAFETY: each place is null or writable.
        unsafe {
            give(point, piece.point as i64);
            give(s_order, orders[0] as c_int);
            give(t_order, orders[1] as c_int);
            give(is_explicit, is_grid.into());
        }
        Ok(())
    })
}

/// Reads a piece's Bernstein coefficients: the vector along s and then the one along t, or a
/// whole grid in which s runs fastest.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaGetPiece(
    handle: i64,
    surface: c_int,
    element: i64,
    piece: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    with_element(handle, surface, element, |element| {
        let piece = piece_of(element, piece)?;

        match piece.coefficients {
            Coefficients::Product(along_s, along_t) => {
                let both = memory::collect(along_s.iter().chain(along_t).copied())?;
                buffer.fill(&both)
            }
            Coefficients::Explicit(_, grid) => buffer.fill(grid),
        }
    })
}

/// Reads the element across each edge, side after side; -1 on the surface's border.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaGetNeighbours(
    handle: i64,
    surface: c_int,
    element: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    with_element(handle, surface, element, |element| {
        let across = |edge: Edge| edge.neighbour.map_or(-1, |other| other as i64);
        let neighbours = memory::collect(element.edges().map(across))?;
        buffer.fill(&neighbours)
    })
}

/// Reads the knot interval of each edge, side after side.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaGetIntervals(
    handle: i64,
    surface: c_int,
    element: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    with_element(handle, surface, element, |element| {
        let intervals = memory::collect(element.edges().map(|edge| edge.interval))?;
        buffer.fill(&intervals)
    })
}

/// Reads the Bezier extraction operator: for each piece, a row of `s_order * t_order` values in
/// which s runs fastest. Pieces of lower order are raised to the element's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaGetExtraction(
    handle: i64,
    surface: c_int,
    element: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    with_element(handle, surface, element, |element| {
        let extraction = element.extraction()?;
        buffer.fill(&extraction.values)
    })
}

/// Reads the Bezier control net: a homogeneous point for each column of the extraction operator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaGetNet(
    handle: i64,
    surface: c_int,
    element: i64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    with_element(handle, surface, element, |element| {
        let net = element.net()?;
        buffer.fill(net.as_flattened())
    })
}

/// Gives nine values at (s, t), both from 0 to 1: the point, its derivative along s, and its
/// derivative along t.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaEvaluate(
    handle: i64,
    surface: c_int,
    element: i64,
    s: f64,
    t: f64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    with_element(handle, surface, element, |element| {
        let evaluation = element.evaluate(s, t)?;
        let [along_s, along_t] = evaluation.derivatives;
        buffer.fill([evaluation.point, along_s, along_t].as_flattened())
    })
}

/// Gives three values for each piece at (s, t): its rational basis function, and that one's
/// derivatives along s and along t.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaGetBasis(
    handle: i64,
    surface: c_int,
    element: i64,
    s: f64,
    t: f64,
    r#type: c_int,
    values: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the array.
    let mut buffer = unsafe { Buffer::new(r#type, values, capacity) };

    with_element(handle, surface, element, |element| {
        let evaluation = element.evaluate(s, t)?;
        buffer.fill(evaluation.basis.as_flattened())
    })
}

/// Gives the size of the T-spline that a surface came from, and its bytes unless those are NULL.
/// A `TSMZ` block is expanded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaGetTsm(
    handle: i64,
    surface: c_int,
    size: *mut i64,
    bytes: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller vouches for the bytes.
    let mut buffer = unsafe { Buffer::new(0, bytes, capacity) };

    Iga::read(handle, |document| {
        let surface = natural(surface, "the surface")?;
        let spline = document.tsm(surface)?;
        let length = buffer.offer_bytes(&spline)?;

        // SAFETY: the place is null or writable.
        unsafe { give(size, length) };
        Ok(())
    })
}

/// How many blocks the file has, those of its surfaces included.
#[unsafe(no_mangle)]
pub extern "C" fn IgaCountBlocks(handle: i64) -> i64 {
    Iga::ask(handle, |document| Ok(document.blocks().len() as i64))
}

/// Gives a block's id and size, and its bytes unless those are NULL. Returns its tag.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaGetBlock(
    handle: i64,
    block: i64,
    id: *mut u64,
    size: *mut i64,
    bytes: *mut c_void,
    capacity: i64,
) -> *const c_char {
    // SAFETY: the caller vouches for the bytes.
    let mut buffer = unsafe { Buffer::new(0, bytes, capacity) };

    Iga::text(handle, |document| {
        let block = pick(document.blocks(), block, "blocks")?;
        let length = buffer.offer_bytes(&block.bytes)?;

        // SAFETY: each place is null or writable.
        unsafe {
            give(id, block.id);
            give(size, length);
        }

        // A tag that is text comes back as `IgaAddBlock` and `IgaFindBlock` take it.
        match std::str::from_utf8(block.tag.name()) {
            Ok(name) if !name.contains('\0') => Ok(name.to_owned()),
            _ => Ok(block.tag.to_string()),
        }
    })
}

/// Gives the index of the first block with this tag, such as "TSM", and this id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn IgaFindBlock(
    handle: i64,
    tag: *const c_char,
    id: u64,
    block: *mut i64,
) -> c_int {
    // SAFETY: the caller passes a terminated string.
    let tag = unsafe { pointers::bytes(tag, "the tag") };

    Iga::read(handle, |document| {
        let tag = Tag::new(tag?)?;

        let Some(index) = document.find_block(tag, id) else {
            return Err(Error::absent(format_args!("no block {tag} has the id {id}")));
        };

        // SAFETY: the place is null or writable.
        unsafe { give(block, index as i64) };
        Ok(())
    })
}
