//! An array that is compressed block by block. This file owns `Blocks`.
//!
//! Each block is a stream of its own, so a range costs only the blocks that it touches.

use std::io::Read;
use std::sync::OnceLock;

use flate2::{Decompress, FlushDecompress, Status};

use super::encoded::{Encoded, Framing};
use crate::error::{Error, Result};
use crate::io::parallel;
use crate::memory;
use crate::rows::sized;

/// An array with larger blocks is expanded once and kept. Some programs write one block for all.
const LARGEST_STREAMED_BLOCK: u64 = 256 << 10;

/// No zlib or LZ4 data expands more. LZMA could, so this is a limit for a whole array there.
const MOST_EXPANSION: u64 = 1032;

/// What a decoder takes for itself, in ways that cannot fail.
const DECODER_BYTES: usize = 128 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compressor {
    Zlib,
    Lz4,
    Lzma,
}

impl Compressor {
    pub(super) fn named(name: &str) -> Result<Self> {
        let known = [Self::Zlib, Self::Lz4, Self::Lzma].into_iter().find(|one| one.name() == name);
        known.ok_or_else(|| Error::unsupported(format_args!("the compressor {name:?} is unknown")))
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Zlib => "vtkZLibDataCompressor",
            Self::Lz4 => "vtkLZ4DataCompressor",
            Self::Lzma => "vtkLZMADataCompressor",
        }
    }
}

/// What a thread reuses from one block to the next.
#[derive(Default)]
pub(super) struct Expander {
    letters: Vec<u8>,
    compressed: Vec<u8>,
    inflater: Option<Decompress>,
}

#[derive(Debug)]
pub(super) struct Blocks {
    data: Encoded,
    compressor: Compressor,
    /// The expanded size of each block but the last, and of all together.
    block_size: u64,
    pub(super) length: u64,
    /// Where each block starts in `data`, and where the last ends.
    starts: Vec<u64>,
    expanded: OnceLock<Result<Vec<u8>>>,
}

impl Blocks {
    /// Reads the header, and refuses sizes that a file of `file_length` cannot be telling truly.
    pub(super) fn open(
        whole: &Encoded,
        framing: Framing,
        compressor: Compressor,
        file_length: u64,
    ) -> Result<Self> {
        const BEFORE_SIZES: usize = 3;

        let count = whole.header(1, framing)?[0];
        let header = whole.header(count.saturating_add(BEFORE_SIZES as u64), framing)?;
        let data = whole.after_header(header.len(), framing)?;

        let block_size = header[1];
        let last_size = if header[2] == 0 { block_size } else { header[2] };
        let length = match count.checked_sub(1) {
            Some(others) => others.saturating_mul(block_size).saturating_add(last_size),
            None => 0,
        };
        if count > 1 && last_size > block_size {
            return Err(Error::damaged("its last block is said to be larger than the others"));
        }

        let mut starts = memory::with_capacity(count as usize + 1)?;
        starts.push(0_u64);
        for (block, &size) in header[BEFORE_SIZES..].iter().enumerate() {
            starts.push(starts[block].saturating_add(size));
        }
        data.require(starts[count as usize])?;

        // A lone block's own size is all that counts.
        let block_size = if count == 1 { last_size } else { block_size }.max(1);
        let blocks =
            Self { data, compressor, block_size, length, starts, expanded: OnceLock::new() };

        blocks.check_expansion(file_length)?;
        Ok(blocks)
    }

    fn check_expansion(&self, file_length: u64) -> Result<()> {
        if self.compressor != Compressor::Lzma {
            for (block, pair) in self.starts.windows(2).enumerate() {
                let stored = pair[1] - pair[0];
                let claimed = self.size_of(block as u64);

                if claimed > stored.saturating_mul(MOST_EXPANSION) {
                    let cause = format!("{stored} bytes cannot expand to {claimed}");
                    return Err(in_block(Error::damaged(cause), block as u64));
                }
            }
        }

        if self.length > file_length.saturating_mul(MOST_EXPANSION) {
            return Err(Error::limit(format_args!(
                "it would expand to {} bytes, over {MOST_EXPANSION} times the file's size",
                self.length
            )));
        }
        Ok(())
    }

    fn size_of(&self, block: u64) -> u64 {
        self.block_size.min(self.length.saturating_sub(block.saturating_mul(self.block_size)))
    }

    /// The offset in the file at which the last block ends.
    pub(super) fn end(&self) -> u64 {
        self.data.end_of(self.starts[self.starts.len() - 1])
    }

    /// Fills `bytes` from an offset of the expanded array on. `buffer` is one to reuse.
    pub(super) fn read(
        &self,
        mut offset: u64,
        mut bytes: &mut [u8],
        expander: &mut Expander,
        buffer: &mut Vec<u8>,
    ) -> Result<()> {
        if self.block_size > LARGEST_STREAMED_BLOCK {
            let all =
                self.expanded.get_or_init(|| self.expand_all()).as_ref().map_err(Error::clone)?;
            bytes.copy_from_slice(&all[offset as usize..][..bytes.len()]);
            return Ok(());
        }

        while !bytes.is_empty() {
            let block = offset / self.block_size;
            let size = self.size_of(block) as usize;
            let skipped = (offset % self.block_size) as usize;

            let count = bytes.len().min(size - skipped);
            let (wanted, rest) = bytes.split_at_mut(count);

            if count == size {
                self.expand(block, wanted, expander)?;
            } else {
                let whole = sized(buffer, size)?;
                self.expand(block, whole, expander)?;
                wanted.copy_from_slice(&whole[skipped..][..count]);
            }

            offset += count as u64;
            bytes = rest;
        }
        Ok(())
    }

    fn expand_all(&self) -> Result<Vec<u8>> {
        let mut all = memory::zeroed(self.length as usize)?;

        let jobs = all.chunks_mut(self.block_size as usize).enumerate();
        parallel::for_each(jobs, |expander, (block, bytes)| {
            self.expand(block as u64, bytes, expander)
        })?;
        Ok(all)
    }

    /// Fails unless the block fills `bytes` exactly.
    fn expand(&self, block: u64, bytes: &mut [u8], expander: &mut Expander) -> Result<()> {
        let start = self.starts[block as usize];
        let end = self.starts[block as usize + 1];

        let compressed = sized(&mut expander.compressed, (end - start) as usize)?;
        self.data.read(start, compressed, &mut expander.letters)?;
        memory::account(DECODER_BYTES)?;

        let outcome = match self.compressor {
            Compressor::Zlib => {
                let inflater = expander.inflater.get_or_insert_with(|| Decompress::new(true));
                expand_zlib(inflater, compressed, bytes)
            }
            Compressor::Lz4 => expand_lz4(compressed, bytes),
            Compressor::Lzma => expand_lzma(compressed, bytes),
        };

        let cause = match outcome {
            Ok(true) => return Ok(()),
            Ok(false) => format!("it does not expand to the {} bytes announced", bytes.len()),
            Err(cause) => format!("its compressed data is broken: {cause}"),
        };
        Err(in_block(Error::damaged(cause), block))
    }
}

fn in_block(error: Error, block: u64) -> Error {
    error.within(format_args!("block {}", block + 1))
}

/// Whether the data has the size of `bytes`, or else how it is broken.
type Expansion = Result<bool, String>;

fn expand_zlib(inflater: &mut Decompress, compressed: &[u8], bytes: &mut [u8]) -> Expansion {
    inflater.reset(true);

    // One call takes at most 4 GiB.
    loop {
        let consumed = inflater.total_in() as usize;
        let produced = inflater.total_out() as usize;

        let status = inflater
            .decompress(&compressed[consumed..], &mut bytes[produced..], FlushDecompress::Finish)
            .map_err(|cause| cause.to_string())?;

        if status == Status::StreamEnd {
            return Ok(inflater.total_out() == bytes.len() as u64);
        }
        if inflater.total_out() == produced as u64 {
            return Ok(false);
        }
    }
}

fn expand_lz4(compressed: &[u8], bytes: &mut [u8]) -> Expansion {
    let length = lz4_flex::block::decompress_into(compressed, bytes);
    Ok(length.map_err(|cause| cause.to_string())? == bytes.len())
}

fn expand_lzma(compressed: &[u8], bytes: &mut [u8]) -> Expansion {
    let mut reader = lzma_rust2::XzReader::new(compressed, false);
    reader.read_exact(bytes).map_err(|cause| cause.to_string())?;

    // Reading on to the end also verifies the checksum.
    let surplus = reader.read(&mut [0]).map_err(|cause| cause.to_string())?;
    Ok(surplus == 0)
}
