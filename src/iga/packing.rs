//! Between a surface's eight blocks and its tables: how each entry is laid out in bytes.
//!
//! `Document` hands in the blocks of one surface. All numbers are little-endian.
//! The format pads nothing, so no array is aligned, and every entry is copied out.

use super::block::{Block, Tag};
use super::tables::{
    COEFFICIENTS, ELEMENTS, ElementRow, INTERVALS, KIND, LAYOUTS, Layout, NEIGHBOURS, PIECES,
    POINTS, PieceRow, Tables,
};
use super::validate::Flaw;
use crate::error::Result;
use crate::{memory, text};

const SURFACE_BLOCKS: [&str; 8] =
    [KIND, COEFFICIENTS, POINTS, PIECES, LAYOUTS, NEIGHBOURS, INTERVALS, ELEMENTS];

/// A surface without T-junctions can do without these.
const OPTIONAL_BLOCKS: [&str; 2] = [LAYOUTS, INTERVALS];

pub(super) fn is_surface_block(tag: Tag) -> bool {
    SURFACE_BLOCKS.iter().any(|name| tag.is(name))
}

/// The first block of each surface. `SRFTYPE` begins one, unless the surface so far has no table,
/// and the first surface may do without it.
pub(super) fn surface_starts(blocks: &[Block]) -> Result<Vec<usize>> {
    let mut starts = Vec::new();
    let mut has_table = false;

    for (index, block) in blocks.iter().enumerate() {
        if block.tag.is(KIND) {
            if has_table || starts.is_empty() {
                memory::push(&mut starts, index)?;
            }
            has_table = false;
        } else if is_surface_block(block.tag) {
            if starts.is_empty() {
                // It has all that follows the file's signature.
                starts.push(1);
            }
            has_table = true;
        }
    }
    Ok(starts)
}

/// The tables of one surface's blocks. Blocks of other types are passed over, as the format asks.
pub(super) fn unpack(blocks: &[Block]) -> Result<Tables, Flaw> {
    Ok(Tables {
        kind: unpack_kind(blocks)?,
        coefficients: unpack_table(blocks, COEFFICIENTS, f64::from_le_bytes, |[value]| value)?,
        points: unpack_table(blocks, POINTS, f64::from_le_bytes, |point| point)?,
        pieces: unpack_table(blocks, PIECES, u32::from_le_bytes, piece_from_words)?,
        layouts: unpack_table(blocks, LAYOUTS, u32::from_le_bytes, Layout)?,
        neighbours: unpack_table(blocks, NEIGHBOURS, u32::from_le_bytes, |[element]| element)?,
        intervals: unpack_table(blocks, INTERVALS, f64::from_le_bytes, |[interval]| interval)?,
        elements: unpack_table(blocks, ELEMENTS, u32::from_le_bytes, element_from_words)?,
    })
}

/// The blocks of a surface, in an order in which each follows those that it refers to.
pub(super) fn pack(tables: &Tables) -> Result<Vec<Block>> {
    // The specification asks for a terminator. Autodesk's files have none, and their reader would
    // take one for a letter.
    let kind = memory::copied(tables.kind.as_bytes())?;

    Ok(vec![
        Block { tag: Tag::new(KIND.as_bytes())?, id: 0, bytes: kind },
        pack_table(COEFFICIENTS, &tables.coefficients, |value| [value], f64::to_le_bytes)?,
        pack_table(POINTS, &tables.points, |point| point, f64::to_le_bytes)?,
        pack_table(PIECES, &tables.pieces, piece_to_words, u32::to_le_bytes)?,
        pack_table(LAYOUTS, &tables.layouts, |layout| layout.0, u32::to_le_bytes)?,
        pack_table(NEIGHBOURS, &tables.neighbours, |element| [element], u32::to_le_bytes)?,
        pack_table(INTERVALS, &tables.intervals, |interval| [interval], f64::to_le_bytes)?,
        pack_table(ELEMENTS, &tables.elements, element_to_words, u32::to_le_bytes)?,
    ])
}

/// The content of the last block with this name; empty if it is optional and absent.
fn content<'a>(blocks: &'a [Block], name: &'static str) -> Result<&'a [u8], Flaw> {
    // A file may end after any block, so this is the only sign of a cut between two.
    let is_present = blocks.iter().any(|block| block.tag.is(name));
    if !is_present && !OPTIONAL_BLOCKS.contains(&name) {
        return Err(Flaw::damaged(name, "the surface lacks it; the file may be cut short"));
    }

    // In Autodesk's reader, an empty block leaves the table as it was.
    let last = blocks.iter().rfind(|block| block.tag.is(name) && !block.bytes.is_empty());
    Ok(last.map_or(&[], |block| &block.bytes))
}

fn unpack_kind(blocks: &[Block]) -> Result<String, Flaw> {
    let Some(Block { bytes, .. }) = blocks.iter().rfind(|block| block.tag.is(KIND)) else {
        return Ok(String::new());
    };

    // The specification has a terminator here, and Autodesk's files have none.
    let length = memchr::memchr(0, bytes).unwrap_or(bytes.len());
    text::try_decode(&bytes[..length]).map_err(|error| Flaw { block: KIND, error })
}

/// The entries of a block, each of `WIDTH` numbers of `SIZE` bytes.
fn unpack_table<Entry, Number, const SIZE: usize, const WIDTH: usize>(
    blocks: &[Block],
    name: &'static str,
    from_bytes: impl Fn([u8; SIZE]) -> Number,
    from_numbers: impl Fn([Number; WIDTH]) -> Entry,
) -> Result<Vec<Entry>, Flaw> {
    let bytes = content(blocks, name)?;
    let entry_size = SIZE * WIDTH;
    if !bytes.len().is_multiple_of(entry_size) {
        let message = format!("its {} bytes are not whole entries of {entry_size}", bytes.len());
        return Err(Flaw::damaged(name, message));
    }

    let (numbers, _) = bytes.as_chunks::<SIZE>();
    let (rows, _) = numbers.as_chunks::<WIDTH>();
    let entries = rows.iter().map(|row| from_numbers(row.map(&from_bytes)));
    memory::collect(entries).map_err(|error| Flaw { block: name, error })
}

/// The reverse of [`unpack_table`].
fn pack_table<Entry: Copy, Number, const SIZE: usize, const WIDTH: usize>(
    name: &str,
    entries: &[Entry],
    to_numbers: impl Fn(Entry) -> [Number; WIDTH],
    to_bytes: impl Fn(Number) -> [u8; SIZE],
) -> Result<Block> {
    let rows = memory::collect(entries.iter().map(|&entry| to_numbers(entry).map(&to_bytes)))?;
    let bytes = rows.into_flattened().into_flattened();

    Ok(Block { tag: Tag::new(name.as_bytes())?, id: 0, bytes })
}

/// The two orders share a word, with that in s in its lower half.
fn piece_from_words([orders, s_start, t_start, point]: [u32; 4]) -> PieceRow {
    PieceRow { s_order: orders as u16, t_order: (orders >> 16) as u16, s_start, t_start, point }
}

fn piece_to_words(row: PieceRow) -> [u32; 4] {
    let orders = u32::from(row.s_order) | (u32::from(row.t_order) << 16);
    [orders, row.s_start, row.t_start, row.point]
}

fn element_from_words([pieces_end, layout, edges_end]: [u32; 3]) -> ElementRow {
    ElementRow { pieces_end, layout, edges_end }
}

fn element_to_words(row: ElementRow) -> [u32; 3] {
    [row.pieces_end, row.layout, row.edges_end]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn block(name: &str, bytes: &[u8]) -> Block {
        Block { tag: Tag::new(name.as_bytes()).unwrap(), id: 0, bytes: bytes.to_vec() }
    }

    #[test]
    fn the_order_in_s_is_the_lower_half_of_a_word() {
        let words = [0x0005_0004, 7, 8, 9];
        let row = PieceRow { s_order: 4, t_order: 5, s_start: 7, t_start: 8, point: 9 };

        assert_eq!(piece_from_words(words), row);
        assert_eq!(piece_to_words(row), words);
    }

    #[test]
    fn the_kind_is_read_with_or_without_a_terminator() {
        assert_eq!(unpack_kind(&[block(KIND, b"tspline-g1\0")]).unwrap(), "tspline-g1");
        assert_eq!(unpack_kind(&[block(KIND, b"tspline-g1")]).unwrap(), "tspline-g1");
    }

    #[test]
    fn a_part_of_an_entry_is_refused() {
        let blocks = [block(KIND, b""), block(COEFFICIENTS, b""), block(POINTS, &[0; 40])];

        let flaw = unpack(&blocks).unwrap_err();
        assert_eq!(flaw.block, "PT3DW");
        assert_eq!(flaw.error.to_string(), "its 40 bytes are not whole entries of 32");
    }
}
