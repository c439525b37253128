//! `ByteFlow`: opaque bytes, such as a CAD model, inside a mesh file.
//!
//! libMeshb stores the size and then the bytes four to an integer, and counts those integers.
//! NASA's refine stores the bare bytes, and counts them.

use super::reader::Storage;
use super::{Header, Keyword, Reader, Section, Writer};
use crate::Encoding;
use crate::error::{Error, Result};
use crate::memory;
use crate::rows::{Columns, ColumnsMut, Scalar};
use crate::text::rows::Style;

/// Integers handled at a time.
const CHUNK_WORDS: usize = 1 << 18;

const WORD_BYTES: usize = 4;

impl Reader {
    /// Whether this is a `ByteFlow` in refine's form.
    pub(crate) fn has_bare_bytes(&self, section: &Section) -> bool {
        let is_binary = matches!(self.storage, Storage::Binary { .. });
        let Header { keyword, rows, .. } = section.header;

        // libMeshb's transmesh fills the last word when it copies such a keyword.
        let is_padded = rows > 1 && section.length == rows.next_multiple_of(WORD_BYTES as u64);
        is_binary && keyword == Keyword::ByteFlow && (section.length == rows || is_padded)
    }

    /// Reads the bytes of `ByteFlow`.
    pub fn byte_flow(&self) -> Result<Vec<u8>> {
        let section = self.require(Keyword::ByteFlow)?;

        let bytes = if self.has_bare_bytes(section) || section.header.rows == 0 {
            self.bare_bytes(section)
        } else {
            self.bytes_in_words(section)
        };
        bytes.map_err(|error| error.in_file(self.path()))
    }

    fn bare_bytes(&self, section: &Section) -> Result<Vec<u8>> {
        let mut bytes = memory::zeroed(section.header.rows as usize)?;
        self.source.read_at(section.start.offset, &mut bytes)?;
        Ok(bytes)
    }

    fn bytes_in_words(&self, section: &Section) -> Result<Vec<u8>> {
        let size = self.announced_bytes(section)?;

        let is_big_endian = match self.storage {
            Storage::Binary { swapped } => swapped != cfg!(target_endian = "big"),
            _ => false,
        };
        let unpack = if is_big_endian { u32::to_be_bytes } else { u32::to_le_bytes };

        let mut bytes = memory::with_capacity(size.next_multiple_of(WORD_BYTES))?;
        let mut words: Vec<i64> = Vec::new();
        while bytes.len() < size {
            let words_left = (size - bytes.len()).div_ceil(WORD_BYTES);
            memory::resize(&mut words, words_left.min(CHUNK_WORDS), 0)?;

            let row = 1 + bytes.len() / WORD_BYTES;
            self.read(Keyword::ByteFlow, row as u64, ColumnsMut::new().with(&mut words, 1))?;
            bytes.extend(words.iter().flat_map(|&word| unpack(word as u32)));
        }

        bytes.truncate(size);
        Ok(bytes)
    }

    /// The size that the first row gives, if the other rows hold that much.
    fn announced_bytes(&self, section: &Section) -> Result<usize> {
        let mut first_row = [0i64];
        self.read(Keyword::ByteFlow, 0, ColumnsMut::new().with(&mut first_row, 1))?;

        let [size] = first_row;
        let room = WORD_BYTES as u64 * (section.stored_rows - 1);
        if size < 0 || size as u64 > room {
            let message = format!("ByteFlow announces {size} bytes but holds {room}");
            return Err(self.locate(section.start.offset, Error::damaged(message)));
        }
        Ok(size as usize)
    }
}

impl Writer {
    /// Writes `ByteFlow` in refine's form, where the encoding has it.
    pub(crate) fn write_bare_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        if self.encoding() == Encoding::Text {
            return self.write_byte_flow(bytes);
        }

        // A program that copies line by line has begun the keyword itself.
        let header = Header::new(Keyword::ByteFlow, bytes.len() as u64);
        if self.current_header() != Some(&header) || self.next_row() > 0 {
            self.begin(header)?;
        }

        // The bytes are no rows, so the count must not be checked against any.
        self.current = None;
        self.output.write(bytes)
    }

    /// Writes `ByteFlow` with these bytes.
    pub fn write_byte_flow(&mut self, bytes: &[u8]) -> Result<()> {
        self.begin(Header::new(Keyword::ByteFlow, bytes.len().div_ceil(WORD_BYTES) as u64))?;
        self.append_styled(&Columns::new().with(&[bytes.len() as i64], 1), Style::LINES)?;

        let is_wide = self.version().integer() == Scalar::I64;
        let is_native = self.encoding() == Encoding::Binary;
        let pack = |part: &[u8]| {
            let mut word = [0; WORD_BYTES];
            word[..part.len()].copy_from_slice(part);

            let word = if is_native { u32::from_ne_bytes(word) } else { u32::from_le_bytes(word) };
            if is_wide { i64::from(word) } else { i64::from(word as i32) }
        };

        for chunk in bytes.chunks(WORD_BYTES * CHUNK_WORDS) {
            let words = memory::collect(chunk.chunks(WORD_BYTES).map(pack));
            let words = words.map_err(|error| self.spoil(error.within(Keyword::ByteFlow)))?;
            self.append_styled(&Columns::new().with(&words, 1), Style::LINES)?;
        }
        Ok(())
    }
}
