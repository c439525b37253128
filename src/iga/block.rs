//! One tagged block, and its frame in the file. This file owns `Block` and `Tag`.
//!
//! The frame is a marker, the tag, an id and the length, then the content and the length again.
//! `Document` reads and writes blocks through here, and `packing` knows what a surface's hold.

use std::fmt::{self, Display};

use crate::error::{Error, Result};
use crate::io::{Output, Source, Words};
use crate::memory;

const MARKER: &[u8; 8] = b"\nBLOCK:\n";

/// A block's type: a name padded with dashes to seven bytes, and a line feed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tag(pub [u8; 8]);

impl Tag {
    /// The tag with this name. A name of eight bytes is taken as it is.
    pub fn new(name: &[u8]) -> Result<Self> {
        let mut tag = *b"-------\n";
        if name.is_empty() || name.len() > tag.len() {
            return Err(Error::usage("a block's tag has 1 to 8 bytes"));
        }

        tag[..name.len()].copy_from_slice(name);
        Ok(Self(tag))
    }

    /// The name, without its padding.
    pub fn name(&self) -> &[u8] {
        let Some(padded) = self.0.strip_suffix(b"\n") else {
            return &self.0;
        };

        // A tag of nothing but dashes keeps one, since no name is empty.
        let last = padded.iter().rposition(|&byte| byte != b'-').unwrap_or(0);
        &padded[..=last]
    }

    pub(super) fn is(&self, name: &str) -> bool {
        self.name() == name.as_bytes()
    }
}

impl Display for Tag {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().escape_ascii().fmt(formatter)
    }
}

/// A block as stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// Its type.
    pub tag: Tag,
    /// 0, or a number by which other blocks refer to it.
    pub id: u64,
    /// Its content.
    pub bytes: Vec<u8>,
}

impl Block {
    /// Reads the block at which `words` stands, and leaves that at the next.
    pub(super) fn read(source: &Source, words: &mut Words<'_>) -> Result<Self> {
        let in_next = |error: Error| error.within("the next block");
        if words.bytes().map_err(in_next)? != *MARKER {
            return Err(Error::damaged("no block starts here"));
        }
        let tag = Tag(words.bytes().map_err(in_next)?);

        Self::read_after_tag(tag, source, words)
            .map_err(|error| error.within(format_args!("block {tag}")))
    }

    fn read_after_tag(tag: Tag, source: &Source, words: &mut Words<'_>) -> Result<Self> {
        let id = words.i64()? as u64;
        let length = words.i64()? as u64;

        let start = words.offset();
        let left = source.len() - start;
        if length > left {
            return Err(Error::damaged(format_args!(
                "the file is cut short: {length} bytes are announced, and {left} are left"
            )));
        }

        let mut bytes = memory::zeroed(length as usize)?;
        source.read_at(start, &mut bytes)?;

        words.seek(start + length);
        let repeated = words.i64()? as u64;
        if repeated != length {
            let message = format!("its length is {length} at its start and {repeated} at its end");
            return Err(Error::damaged(message));
        }
        Ok(Self { tag, id, bytes })
    }

    pub(super) fn write(&self, output: &mut Output) -> Result<()> {
        let length = (self.bytes.len() as u64).to_le_bytes();

        output.write(MARKER)?;
        output.write(&self.tag.0)?;
        output.write(&self.id.to_le_bytes())?;
        output.write(&length)?;
        output.write(&self.bytes)?;
        output.write(&length)
    }

    /// As `clone`, with an error where that would abort the process.
    pub(super) fn try_clone(&self) -> Result<Self> {
        Ok(Self { bytes: memory::copied(&self.bytes)?, ..*self })
    }
}

#[cfg(test)]
mod tests {
    use super::Tag;

    #[test]
    fn a_name_is_padded_with_dashes_and_a_line_feed() {
        assert_eq!(Tag::new(b"PT3DW").unwrap(), Tag(*b"PT3DW--\n"));
        assert_eq!(Tag::new(b"SRFTYPE").unwrap(), Tag(*b"SRFTYPE\n"));

        assert!(Tag::new(b"").is_err());
        assert!(Tag::new(b"NINEBYTES").is_err());
    }

    #[test]
    fn only_padding_is_taken_off_a_name() {
        assert_eq!(Tag(*b"LAYOUT-\n").name(), b"LAYOUT");
        assert_eq!(Tag(*b"A-B----\n").name(), b"A-B");
        assert_eq!(Tag(*b"-------\n").name(), b"-");
        assert_eq!(Tag(*b"EIGHT---").name(), b"EIGHT---");
    }
}
