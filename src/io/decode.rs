//! Undoing gzip, zlib and UTF-16, and the limits on how far compressed data may expand.
//!
//! `Source` hands in a stream of its bytes, and gets back a `Store` of the decoded ones.

use std::io::{self, BufRead, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::bufread::{GzDecoder, ZlibDecoder, ZlibEncoder};

use super::store::{self, Spool, Store};
use crate::error::{Error, Place, Result};
use crate::memory;

/// Compressed data may always expand to an allowance, plus this many times its own size.
const EXPANSION_RATIO: u64 = 200;

/// The allowance for gzip, which is expanded to disk.
const GZIP_ALLOWANCE: u64 = 256 << 20;

/// The allowance for zlib, which is expanded in memory.
const ZLIB_ALLOWANCE: u64 = 16 << 20;

const GZIP_CHUNK: usize = 256 << 10;
const TEXT_CHUNK: usize = 64 << 10;

pub(super) fn is_gzip(head: &[u8]) -> bool {
    head.starts_with(&[0x1f, 0x8b])
}

/// Expands the `length` bytes of `stream`, which are one gzip member or several in a row.
pub(super) fn gunzip(path: &Path, stream: impl BufRead, length: u64) -> Result<Store> {
    let mut stream = stream.take(length);
    let mut spool = Spool::default();
    let mut chunk = memory::zeroed(GZIP_CHUNK).map_err(|error| error.in_file(path))?;

    for member in 0.. {
        let mut decoder = GzDecoder::new(&mut stream);
        loop {
            let outcome = decoder.read(&mut chunk);
            let consumed = length - decoder.get_ref().limit();
            let count = outcome.map_err(|cause| broken(path, consumed, "gzip data", cause))?;
            if count == 0 {
                break;
            }

            check_expansion(&spool, consumed, member)
                .map_err(|error| error.in_file(path).at(Place::Byte(consumed)))?;
            spool.write_all(&chunk[..count]).map_err(|cause| not_stored(path, &cause))?;
        }

        let consumed = length - stream.limit();
        if ends_here(&mut stream).map_err(|cause| broken(path, consumed, "gzip data", cause))? {
            break;
        }
    }
    spool.into_store().map_err(|cause| not_stored(path, &cause))
}

/// Refuses a bomb. A field of zeros is as dense as one, and meshport writes a single member. So the
/// first member may pass the ratio while it leaves room for others on the disk. The format itself
/// holds it to 1,032 times its size.
fn check_expansion(spool: &Spool, consumed: u64, member: u64) -> Result<()> {
    if spool.len() <= GZIP_ALLOWANCE + consumed.saturating_mul(EXPANSION_RATIO) {
        return Ok(());
    }

    let aggravation = if member > 0 {
        "has several members"
    } else if spool.crowds_its_disk() {
        "takes half of the free space in TMPDIR"
    } else {
        return Ok(());
    };

    Err(Error::limit(format_args!(
        "the gzip data expands more than {EXPANSION_RATIO} times and {aggravation}; \
         decompress the file first if that is right"
    )))
}

/// Whether no member follows. Tapes and block copies pad a file with zeros, which gzip ignores.
fn ends_here(stream: &mut impl BufRead) -> io::Result<bool> {
    if stream.fill_buf()?.first().is_some_and(|&byte| byte != 0) {
        return Ok(false);
    }

    loop {
        let bytes = stream.fill_buf()?;
        if bytes.is_empty() {
            return Ok(true);
        }
        if !store::is_blank(bytes) {
            return Err(io::Error::other("other bytes follow the zeros after its end"));
        }

        let count = bytes.len();
        stream.consume(count);
    }
}

/// The error of a decoder. One that only passes on a failed read does not blame the data.
fn broken(path: &Path, offset: u64, what: &str, cause: io::Error) -> Error {
    cause.downcast::<Error>().unwrap_or_else(|cause| {
        let error = Error::damaged(format_args!("broken {what}: {cause}"));
        error.in_file(path).at(Place::Byte(offset))
    })
}

fn not_stored(path: &Path, cause: &io::Error) -> Error {
    Error::io(path, "decode into the temporary folder", cause)
}

/// The first size that zlib data of this length may not expand to.
fn inflation_limit(compressed: &[u8]) -> u64 {
    ZLIB_ALLOWANCE + compressed.len() as u64 * EXPANSION_RATIO
}

/// Expands a zlib stream. It is measured first, so that refusing it takes no memory.
pub(crate) fn inflate(bytes: &[u8]) -> Result<Vec<u8>> {
    let broken = |cause| Error::damaged(format_args!("broken zlib data: {cause}"));

    let limit = inflation_limit(bytes);
    let mut measured = ZlibDecoder::new(bytes).take(limit);
    let length = io::copy(&mut measured, &mut io::sink()).map_err(broken)?;

    let mut expanded = Vec::new();
    if length == limit || expanded.try_reserve_exact(length as usize).is_err() {
        return Err(Error::limit(format_args!(
            "it expands to {length} bytes or more, which is too many"
        )));
    }

    ZlibDecoder::new(bytes).read_to_end(&mut expanded).map_err(broken)?;
    Ok(expanded)
}

/// Makes a zlib stream that [`inflate`] accepts, compressing less where that takes it.
pub(crate) fn deflate(bytes: &[u8]) -> Vec<u8> {
    let mut compressed = Vec::new();

    for level in [Compression::default(), Compression::fast(), Compression::none()] {
        compressed.clear();
        let mut encoder = ZlibEncoder::new(bytes, level);
        encoder.read_to_end(&mut compressed).expect("memory can be read and written");

        if (bytes.len() as u64) < inflation_limit(&compressed) {
            break;
        }
    }
    compressed
}

type UnitDecoder = fn([u8; 2]) -> u16;

/// Recognises UTF-16 by its byte-order mark, or by two ASCII characters where it has none.
pub(super) fn utf16_order(head: &[u8]) -> Option<UnitDecoder> {
    match head {
        [0xff, 0xfe, ..] | [9..=126, 0, 9..=126, 0] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 9..=126, 0, 9..=126] => Some(u16::from_be_bytes),
        _ => None,
    }
}

/// Turns the `length` bytes of `stream` into UTF-8.
pub(super) fn from_utf16(
    path: &Path,
    mut stream: impl BufRead,
    length: u64,
    unit: UnitDecoder,
) -> Result<Store> {
    let mut failure = None;
    let units = (0..length.div_ceil(2)).map_while(|_| {
        let mut pair = [0; 2];
        if let Err(cause) = stream.read_exact(&mut pair) {
            failure.get_or_insert(cause);
            return None;
        }
        Some(unit(pair))
    });

    let mut spool = Spool::default();
    let mut text = String::new();
    let room = length.min(TEXT_CHUNK as u64) as usize * 2;
    text.try_reserve(room).map_err(|_| memory::exhausted::<u8>(room).in_file(path))?;

    for character in char::decode_utf16(units) {
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));

        if text.len() >= TEXT_CHUNK {
            spool.write_all(text.as_bytes()).map_err(|cause| not_stored(path, &cause))?;
            text.clear();
        }
    }

    if let Some(cause) = failure {
        return Err(broken(path, length, "UTF-16 text", cause));
    }

    spool.write_all(text.as_bytes()).map_err(|cause| not_stored(path, &cause))?;
    spool.into_store().map_err(|cause| not_stored(path, &cause))
}
