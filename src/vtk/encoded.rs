//! The bytes of a binary array, raw or in base64, at any offset. This file owns `Encoded`.

use std::ops::Range;
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT as BASE64;

use crate::error::{Error, Result};
use crate::io::Source;
use crate::memory;
use crate::rows::sized;
use crate::text::is_blank;

/// Base64 spells this many bytes with that many letters.
const GROUP_BYTES: u64 = 3;
const GROUP_LETTERS: u64 = 4;

/// Base64 that is set out in lines has a blank within this many letters.
const LONGEST_LINE: u64 = 4 << 10;

/// How a file's binary numbers are stored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Framing {
    /// The bytes of each number in an array's header: 4 or 8.
    pub(super) header_size: usize,
    /// Whether the byte order is not this machine's.
    pub(super) is_swapped: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Encoded {
    source: Arc<Source>,
    /// The part of the file in which the bytes must lie.
    span: Range<u64>,
    is_base64: bool,
    /// How many bytes of that come before the first.
    skipped: u64,
}

impl Encoded {
    pub(super) fn new(source: &Arc<Source>, span: Range<u64>, is_base64: bool) -> Self {
        Self { source: Arc::clone(source), span, is_base64, skipped: 0 }
    }

    /// The base64 that is an element's text.
    pub(super) fn inline(source: &Arc<Source>, text: &[Range<u64>]) -> Result<Self> {
        let mut buffer = Vec::new();

        if let [span] = text {
            let start = sized(&mut buffer, (span.end - span.start).min(LONGEST_LINE) as usize)?;
            source.read_at(span.start, start)?;

            if !start.iter().copied().any(is_blank) {
                return Ok(Self::new(source, span.clone(), true));
            }
        }

        // With blanks among the letters, an offset no longer tells where a byte is.
        let mut letters = Vec::new();
        for span in text {
            let stretch = sized(&mut buffer, (span.end - span.start) as usize)?;
            source.read_at(span.start, stretch)?;
            memory::extend(&mut letters, stretch.iter().copied().filter(|&byte| !is_blank(byte)))?;
        }

        let span = 0..letters.len() as u64;
        Ok(Self::new(&Arc::new(Source::of_bytes(source.path(), letters)), span, true))
    }

    /// Fails unless there can be so many bytes.
    pub(super) fn require(&self, length: u64) -> Result<()> {
        let stored = self.span.end.saturating_sub(self.span.start);
        let room = if self.is_base64 { stored * GROUP_BYTES / GROUP_LETTERS } else { stored };
        let room = room.saturating_sub(self.skipped);

        if length > room {
            return Err(Error::damaged(format_args!(
                "it is cut short: {length} bytes are announced, and at most {room} follow"
            )));
        }
        Ok(())
    }

    /// The offset in the file at which the first `length` bytes end.
    pub(super) fn end_of(&self, length: u64) -> u64 {
        let length = self.skipped + length;
        let stored =
            if self.is_base64 { length.div_ceil(GROUP_BYTES) * GROUP_LETTERS } else { length };

        self.span.end.min(self.span.start + stored)
    }

    /// Fills `bytes` from an offset on. `buffer` is one to reuse.
    pub(super) fn read(&self, offset: u64, bytes: &mut [u8], buffer: &mut Vec<u8>) -> Result<()> {
        let end = offset + bytes.len() as u64;
        self.require(end)?;

        let first = self.skipped + offset;
        if !self.is_base64 {
            return self.source.read_at(self.span.start + first, bytes);
        }

        let start = self.span.start + first / GROUP_BYTES * GROUP_LETTERS;
        let count = (self.end_of(end) - start) as usize;
        let (letters, decoded) = sized(buffer, 2 * count + 3)?.split_at_mut(count);
        self.source.read_at(start, letters)?;

        let length = BASE64.decode_slice(letters, decoded).map_err(|_| broken_base64())?;
        let wanted = decoded[..length].get((first % GROUP_BYTES) as usize..);
        let wanted = wanted.and_then(|rest| rest.get(..bytes.len()));

        bytes.copy_from_slice(wanted.ok_or_else(broken_base64)?);
        Ok(())
    }

    /// The first `count` numbers, which are an array's header.
    pub(super) fn header(&self, count: u64, framing: Framing) -> Result<Vec<u64>> {
        let length = count.saturating_mul(framing.header_size as u64);
        self.require(length)?;

        let mut bytes = memory::zeroed(length as usize)?;
        self.read(0, &mut bytes, &mut Vec::new())?;

        let is_little_endian = cfg!(target_endian = "little") != framing.is_swapped;
        let numbers = bytes.chunks_mut(framing.header_size).map(|number| {
            if is_little_endian {
                number.reverse();
            }
            number.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
        });
        memory::collect(numbers)
    }

    /// The bytes that follow a header of `count` numbers.
    pub(super) fn after_header(&self, count: usize, framing: Framing) -> Result<Self> {
        let length = (count * framing.header_size) as u64;
        let padding = length.next_multiple_of(GROUP_BYTES) - length;

        // In base64 the header may be spelled on its own, and is then padded to whole groups.
        if self.is_base64 && padding > 0 {
            let end = self.end_of(length);
            let mut letter = [0];
            self.source.read_at(end - padding, &mut letter)?;

            if letter == *b"=" {
                return Ok(Self { span: end..self.span.end, ..self.clone() });
            }
        }
        Ok(Self { skipped: length, ..self.clone() })
    }
}

fn broken_base64() -> Error {
    Error::damaged("its base64 is broken or cut short")
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    const FRAMING: Framing = Framing { header_size: 4, is_swapped: cfg!(target_endian = "big") };

    #[test]
    fn any_range_is_read_however_the_base64_is_set_out() {
        for text in ["BwAAAGFiY2RlZmc=", "BwAAAA==YWJjZGVmZw==", "BwAAAA==\nYWJjZ\n GVmZw"] {
            let source = Arc::new(Source::of_bytes(Path::new("a"), text.into()));
            let whole = Encoded::inline(&source, std::slice::from_ref(&(0..source.len()))).unwrap();
            assert_eq!(whole.header(1, FRAMING).unwrap(), [7]);

            let data = whole.after_header(1, FRAMING).unwrap();
            for start in 0..7 {
                for end in start..=7 {
                    let mut bytes = vec![0; end - start];
                    data.read(start as u64, &mut bytes, &mut Vec::new()).unwrap();
                    assert_eq!(bytes, b"abcdefg"[start..end]);
                }
            }
            assert!(data.read(0, &mut [0; 8], &mut Vec::new()).is_err());
        }
    }
}
