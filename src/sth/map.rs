//! A file's tables as slices of a memory map.
#![allow(unsafe_code, reason = "a map is only as sound as its file is unchanged")]

use std::io;
use std::ops::Range;

use memmap2::{Mmap, MmapMut};

use super::{Part, Reader};
use crate::error::{Error, Result};
use crate::memory;

/// A mapped file. The system loads its pages as they are touched.
#[derive(Debug)]
pub struct Map {
    bytes: Mmap,
    tables: [Range<usize>; 2],
}

impl Reader {
    /// Maps the file, in constant time and memory. The indices are not checked.
    ///
    /// # Safety
    /// Nothing may change or shorten the file while the map lives. Replacing it by a rename is
    /// harmless. meshport's writers do that for the user's own file, if it has no hard link and its
    /// folder can hold a second one.
    pub unsafe fn map(&self) -> Result<Map> {
        let length =
            usize::try_from(self.source.len()).ok().filter(|_| cfg!(target_endian = "little"));
        let length = length.ok_or_else(|| {
            Error::unsupported("this machine cannot map the file").in_file(self.path())
        })?;

        let failed = |cause: io::Error| match cause.kind() {
            io::ErrorKind::OutOfMemory => memory::exhausted::<u8>(length).in_file(self.path()),
            _ => Error::io(self.path(), "map", &cause),
        };
        let bytes = match self.source.file() {
            // SAFETY: the caller vouches that the file stays as it is.
            Some(file) => unsafe { Mmap::map(file) }.map_err(failed)?,
            None => {
                let mut copy = MmapMut::map_anon(length).map_err(failed)?;
                self.source.read_at(0, &mut copy)?;
                copy.make_read_only().map_err(failed)?
            }
        };
        if bytes.len() < length {
            return Err(Error::damaged("the file shrank while it was open").in_file(self.path()));
        }
        let table = |part: Part| {
            let (start, header) = (self.offsets[part as usize] as usize, self.header());
            start..start + header.rows(part) as usize * header.width(part) * 8
        };
        Ok(Map { bytes, tables: [Part::Vertices, Part::Cells].map(table) })
    }
}

impl Map {
    /// The coordinates, vertex after vertex.
    pub fn vertices(&self) -> &[f64] {
        bytemuck::cast_slice(&self.bytes[self.tables[0].clone()])
    }

    /// The indices, cell after cell.
    pub fn cells(&self) -> &[i64] {
        bytemuck::cast_slice(&self.bytes[self.tables[1].clone()])
    }
}
