//! Undoing gzip, zlib and UTF-16, into memory or an unnamed temporary file.

use std::fs::File;
use std::io::{self, BufRead, Read, Write};

use flate2::Compression;
use flate2::bufread::{MultiGzDecoder, ZlibDecoder, ZlibEncoder};

use super::source::{Source, Store};
use crate::error::{Error, Result};

/// Decoded content past this size goes to disk.
const SPOOL_IN_MEMORY: usize = 8 << 20;

/// Compressed data may expand to this many bytes, plus `EXPANSION_RATIO` times its own size.
const EXPANSION_ALLOWANCE: u64 = 256 << 20;
const EXPANSION_RATIO: u64 = 200;

/// The allowance for data that is expanded in memory.
const INFLATION_ALLOWANCE: u64 = 16 << 20;

/// Collects a stream so that it can be read at any offset.
#[derive(Default)]
pub(super) struct Spool {
    memory: Vec<u8>,
    file: Option<File>,
    length: u64,
}

impl Spool {
    pub(super) fn into_store(self) -> Store {
        match self.file {
            Some(file) => Store::Disk { file, length: self.length },
            None => Store::Memory(self.memory),
        }
    }

    fn add(&mut self, source: &Source, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes)
            .map_err(|cause| Error::io(source.path(), "decode into the temporary folder", &cause))
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.file.is_none() && self.memory.len() + bytes.len() > SPOOL_IN_MEMORY {
            let file = self.file.insert(tempfile::tempfile()?);
            file.write_all(&std::mem::take(&mut self.memory))?;
        }
        match &mut self.file {
            Some(file) => file.write_all(bytes)?,
            None => self.memory.extend_from_slice(bytes),
        }
        self.length += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) fn gunzip(source: &Source) -> Result<Store> {
    let mut decoder = MultiGzDecoder::new(source.stream(0).take(source.len()));
    let mut spool = Spool::default();
    let mut chunk = vec![0; 256 << 10];
    loop {
        let outcome = decoder.read(&mut chunk);
        let consumed = source.len() - decoder.get_ref().limit();
        let count = outcome.map_err(|cause| {
            source.at_byte(consumed, Error::damaged(format_args!("broken gzip data: {cause}")))
        })?;
        if count == 0 {
            return Ok(spool.into_store());
        }
        if spool.length > EXPANSION_ALLOWANCE + consumed.saturating_mul(EXPANSION_RATIO) {
            let message = format!(
                "the gzip data expands more than {EXPANSION_RATIO} times; \
                 decompress the file first if that is right"
            );
            return Err(source.at_byte(consumed, Error::limit(message)));
        }
        spool.add(source, &chunk[..count])?;
    }
}

/// Expands a zlib stream. It is measured first, so that refusing it takes no memory.
pub(crate) fn inflate(bytes: &[u8]) -> Result<Vec<u8>> {
    let broken = |cause| Error::damaged(format_args!("broken zlib data: {cause}"));
    let most = INFLATION_ALLOWANCE + bytes.len() as u64 * EXPANSION_RATIO;
    let length =
        io::copy(&mut ZlibDecoder::new(bytes).take(most), &mut io::sink()).map_err(broken)?;
    let mut expanded = Vec::new();
    if length == most || expanded.try_reserve_exact(length as usize).is_err() {
        return Err(Error::limit(format_args!(
            "it expands to {length} bytes or more, which is too many"
        )));
    }
    ZlibDecoder::new(bytes).read_to_end(&mut expanded).map(|_| expanded).map_err(broken)
}

pub(crate) fn deflate(bytes: &[u8]) -> Vec<u8> {
    let mut compressed = Vec::new();
    let outcome = ZlibEncoder::new(bytes, Compression::default()).read_to_end(&mut compressed);
    outcome.map(|_| compressed).expect("memory can be read and written")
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

pub(super) fn from_utf16(source: &Source, unit: UnitDecoder) -> Result<Store> {
    let mut stream = source.stream(0);
    let mut failure = None;
    let units = std::iter::from_fn(|| {
        let mut pair = [0; 2];
        match stream.fill_buf().map(<[u8]>::is_empty) {
            Ok(true) => return None,
            _ => failure = stream.read_exact(&mut pair).err(),
        }
        failure.is_none().then(|| unit(pair))
    });
    let mut spool = Spool::default();
    let mut text = String::new();
    for character in char::decode_utf16(units) {
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
        if text.len() >= 64 << 10 {
            spool.add(source, text.as_bytes())?;
            text.clear();
        }
    }
    if let Some(cause) = failure {
        let error = Error::damaged(format_args!("broken UTF-16 text: {cause}"));
        return Err(source.at_byte(source.len(), error));
    }
    spool.add(source, text.as_bytes())?;
    Ok(spool.into_store())
}
