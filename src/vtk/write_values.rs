//! The values of one array on their way to the file: raw, in zlib blocks, as text or in base64.
//!
//! Each way takes the array in parts of bounded size. The numbers of a header have 64 bits.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use flate2::{Compress, Compression, FlushCompress, Status};

use super::made::MadeArray;
use super::number_type::NumberType;
use crate::error::{Error, ErrorKind, Result};
use crate::io::{Output, float_mode, parallel};
use crate::memory;
use crate::rows::{Columns, Layout, Scalar, sized};
use crate::text::rows::{self, Style};

/// VTK's own choices.
const BLOCK_BYTES: usize = 32 << 10;
const ZLIB_LEVEL: u32 = 5;

/// More than zlib adds to a block that it cannot compress.
const BLOCK_OVERHEAD: usize = 1 << 10;

/// What an encoder takes for itself, in ways that cannot fail.
const ENCODER_BYTES: usize = 512 << 10;

/// What a thread compresses at a time, and what is made at a time for text.
const ZLIB_JOB_BYTES: usize = 8 * BLOCK_BYTES;
const CHUNK_BYTES: usize = 4 << 20;

pub(super) fn write_raw(output: &mut Output, array: &MadeArray<'_>) -> Result<()> {
    let length = array.byte_length();
    output.write(&length.to_ne_bytes())?;

    // A small array is not worth a write of its own.
    if length <= BLOCK_BYTES as u64 {
        let mut buffer = Vec::new();
        return output.write(float_mode::standard(|| array.bytes(0..length, &mut buffer))?);
    }

    output.write_made(length as usize, |range, buffer| {
        array.bytes(range.start as u64..range.end as u64, buffer)
    })
}

/// Some blocks, in buffers that a thread reuses.
#[derive(Default)]
struct Deflated {
    encoder: Option<Compress>,
    packed: Vec<u8>,
    compressed: Vec<u8>,
    sizes: Vec<u64>,
}

impl Deflated {
    fn fill(&mut self, array: &MadeArray<'_>, start: u64) -> Result<()> {
        let end = array.byte_length().min(start + ZLIB_JOB_BYTES as u64);
        let blocks = array.bytes(start..end, &mut self.packed)?.chunks(BLOCK_BYTES);
        let mut room = sized(&mut self.compressed, blocks.len() * (BLOCK_BYTES + BLOCK_OVERHEAD))?;

        if self.encoder.is_none() {
            memory::account(ENCODER_BYTES)?;
        }
        let level = Compression::new(ZLIB_LEVEL);
        let encoder = self.encoder.get_or_insert_with(|| Compress::new(level, true));

        self.sizes.clear();
        for block in blocks {
            encoder.reset();
            if !matches!(
                encoder.compress(block, room, FlushCompress::Finish),
                Ok(Status::StreamEnd)
            ) {
                return Err(Error::new(ErrorKind::Internal, "a block could not be compressed"));
            }

            self.sizes.push(encoder.total_out());
            room = &mut room[encoder.total_out() as usize..];
        }
        Ok(())
    }
}

pub(super) fn write_zlib(output: &mut Output, array: &MadeArray<'_>) -> Result<()> {
    /// The header is filled in after so many blocks, so that it is never in memory whole.
    const MOST_HELD_SIZES: usize = 1 << 12;

    let length = array.byte_length();
    let blocks = length.div_ceil(BLOCK_BYTES as u64);
    let header = [blocks, BLOCK_BYTES as u64, length % BLOCK_BYTES as u64];
    output.write(bytemuck::cast_slice(&header))?;

    let mut next_size = output.position();
    output.seek(next_size + blocks * size_of::<u64>() as u64)?;

    let mut sizes = Vec::new();
    let mut write_sizes = |output: &mut Output, sizes: &mut Vec<u64>| {
        output.patch(next_size, bytemuck::cast_slice(sizes))?;
        next_size += size_of_val(&sizes[..]) as u64;
        sizes.clear();
        Ok(())
    };

    parallel::in_order(
        0..length.div_ceil(ZLIB_JOB_BYTES as u64) as usize,
        |deflated: &mut Deflated, job| deflated.fill(array, job as u64 * ZLIB_JOB_BYTES as u64),
        |deflated| {
            let total: u64 = deflated.sizes.iter().sum();
            output.write(&deflated.compressed[..total as usize])?;

            memory::extend_from_slice(&mut sizes, &deflated.sizes)?;
            if sizes.len() >= MOST_HELD_SIZES { write_sizes(output, &mut sizes) } else { Ok(()) }
        },
    )?;
    write_sizes(output, &mut sizes)
}

/// Shows `visit` the array in whole rows, packed, and the number of values in a row.
fn for_each_chunk(
    array: &MadeArray<'_>,
    mut visit: impl FnMut(&[u8], usize) -> Result<()>,
) -> Result<()> {
    // The chunk of a narrow type grows when it is widened, so any type is counted as the widest.
    const WIDEST: usize = size_of::<i64>();
    let mut buffer = Vec::new();

    for stretch in &array.stretches {
        let step = (CHUNK_BYTES / (stretch.width * WIDEST)).max(1);

        for first in (0..stretch.rows).step_by(step) {
            let rows = (stretch.rows - first).min(step as u64) as usize;
            let packed = sized(&mut buffer, rows * stretch.width * array.number_type.size())?;

            float_mode::standard(|| (stretch.make)(first, packed))?;
            visit(packed, stretch.width)?;
        }
    }
    Ok(())
}

/// Whether VTK would read the array's text rightly. It takes `-inf` for `inf`.
pub(super) fn suits_text(array: &MadeArray<'_>) -> Result<bool> {
    let is_unfit: fn(&[u8]) -> bool = match array.number_type {
        NumberType::Float32 => {
            |bytes| bytes.as_chunks().0.contains(&f32::NEG_INFINITY.to_ne_bytes())
        }
        NumberType::Float64 => {
            |bytes| bytes.as_chunks().0.contains(&f64::NEG_INFINITY.to_ne_bytes())
        }
        // The printer has no integers beyond those with a sign.
        NumberType::UInt64 => {
            |bytes| bytes.as_chunks().0.iter().any(|&value| i64::from_ne_bytes(value) < 0)
        }
        _ => return Ok(true),
    };

    let mut suits = true;
    for_each_chunk(array, |packed, _| {
        suits &= !is_unfit(packed);
        Ok(())
    })?;
    Ok(suits)
}

pub(super) fn write_text(output: &mut Output, array: &MadeArray<'_>) -> Result<()> {
    let number_type = array.number_type;
    let mut widened: Vec<i64> = Vec::new();

    for_each_chunk(array, |packed, width| {
        let mut packed = packed;
        if number_type.scalar().is_none() {
            memory::resize(&mut widened, packed.len() / number_type.size(), 0)?;
            number_type.unpack(packed, &mut widened)?;
            packed = bytemuck::cast_slice(&widened);
        }

        let layout = Layout::of([(number_type.scalar().unwrap_or(Scalar::I64), width)]);
        let columns = Columns::packed(&layout, packed);
        rows::write(output, &layout, Style::default(), &columns).map_err(|fault| fault.error)
    })
}

/// Writes the header and the values as one run of letters.
pub(super) fn write_base64(output: &mut Output, array: &MadeArray<'_>) -> Result<()> {
    let mut waiting = array.byte_length().to_ne_bytes().to_vec();
    let mut letters = Vec::new();

    let mut spell = |bytes: &[u8]| {
        let letters = sized(&mut letters, bytes.len().div_ceil(3) * 4)?;
        BASE64.encode_slice(bytes, letters).expect("there is room for the letters");
        output.write(letters)
    };

    // Anything but whole groups of three bytes would be padded.
    for_each_chunk(array, |packed, _| {
        memory::extend_from_slice(&mut waiting, packed)?;

        let whole = waiting.len() / 3 * 3;
        spell(&waiting[..whole])?;
        waiting.drain(..whole);
        Ok(())
    })?;

    spell(&waiting)?;
    output.write(b"\n")
}
