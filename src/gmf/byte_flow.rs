//! `ByteFlow`: opaque bytes, such as a CAD model, inside a mesh file.
//!
//! libMeshb stores the size and then the bytes four to an integer, and counts those integers.
//! NASA's refine stores the bare bytes, and counts them.

use super::reader::Storage;
use super::{Header, Keyword, Reader, Section, Writer};
use crate::error::{Error, Result};
use crate::rows::{Columns, ColumnsMut, Scalar};
use crate::text::rows::Style;

/// Integers handled at a time.
const CHUNK: usize = 1 << 18;

impl Reader {
    /// Whether this is a `ByteFlow` in refine's form.
    pub(super) fn has_bare_bytes(&self, section: &Section) -> bool {
        let is_binary = matches!(self.storage, Storage::Binary { .. });
        is_binary
            && section.header.keyword == Keyword::ByteFlow
            && section.length == section.header.rows
    }

    /// Reads the bytes of `ByteFlow`.
    pub fn byte_flow(&self) -> Result<Vec<u8>> {
        let section = self.require(Keyword::ByteFlow)?;
        if self.has_bare_bytes(section) || section.header.rows == 0 {
            let mut bytes = vec![0; section.header.rows as usize];
            return self.source.read_at(section.start.offset, &mut bytes).map(|()| bytes);
        }
        let mut words = vec![0i64];
        self.read(Keyword::ByteFlow, 0, ColumnsMut::new().with(&mut words, 1))?;
        let room = 4 * (section.stored_rows - 1);
        let Some(size) = u64::try_from(words[0]).ok().filter(|&size| size <= room) else {
            let error = Error::damaged(format_args!(
                "ByteFlow announces {} bytes but holds {room}",
                words[0]
            ));
            return Err(self.locate(section.start.offset, error));
        };
        let is_big_endian = match self.storage {
            Storage::Binary { swapped } => swapped != cfg!(target_endian = "big"),
            _ => false,
        };
        let unpack = if is_big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
        let (size, mut bytes) = (size as usize, Vec::with_capacity(size as usize + 3));
        while bytes.len() < size {
            words.resize((size - bytes.len()).div_ceil(4).min(CHUNK), 0);
            self.read(
                Keyword::ByteFlow,
                1 + bytes.len() as u64 / 4,
                ColumnsMut::new().with(&mut words, 1),
            )?;
            bytes.extend(words.iter().flat_map(|&word| unpack(word as u32)));
        }
        bytes.truncate(size);
        Ok(bytes)
    }
}

impl Writer {
    /// Writes `ByteFlow` in refine's form, where the encoding has it.
    pub(super) fn write_bare_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        if self.encoding() == crate::Encoding::Text {
            return self.write_byte_flow(bytes);
        }
        self.begin(Header::new(Keyword::ByteFlow, bytes.len() as u64))?;
        self.current = None;
        self.output.write(bytes)
    }

    /// Writes `ByteFlow` with these bytes.
    pub fn write_byte_flow(&mut self, bytes: &[u8]) -> Result<()> {
        self.begin(Header::new(Keyword::ByteFlow, bytes.len().div_ceil(4) as u64))?;
        self.append_styled(&Columns::new().with(&[bytes.len() as i64], 1), Style::LINES)?;
        let is_wide = self.version().integer() == Scalar::I64;
        let is_native = self.encoding() == crate::Encoding::Binary;
        let pack = |part: &[u8]| {
            let mut word = [0; 4];
            word[..part.len()].copy_from_slice(part);
            let word = if is_native { u32::from_ne_bytes(word) } else { u32::from_le_bytes(word) };
            if is_wide { i64::from(word) } else { i64::from(word as i32) }
        };
        bytes.chunks(4 * CHUNK).try_for_each(|chunk| {
            let words: Vec<i64> = chunk.chunks(4).map(pack).collect();
            self.append_styled(&Columns::new().with(&words, 1), Style::LINES)
        })
    }
}
