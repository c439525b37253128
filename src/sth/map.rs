//! A file's tables as slices of a memory map. This file owns `Map`.
//!
//! The format is made for this: its tables are plain arrays that start at multiples of 8 bytes,
//! whatever the page size. `Reader` has checked the header, so a map only notes where they lie.
#![allow(unsafe_code, reason = "a map is only as sound as its file is unchanged")]

use std::io;
use std::ops::Range;

use memmap2::{Mmap, MmapMut};

use super::header::{IS_SWAPPED, Part};
use super::reader::Reader;
use crate::error::{Error, Result};
use crate::memory;

/// A mapped file. The system loads its pages as they are touched.
#[derive(Debug)]
pub struct Map {
    bytes: Mmap,
    vertices: Range<usize>,
    cells: Range<usize>,
}

impl Reader {
    /// Maps the file, in constant time and memory. The indices are not checked.
    ///
    /// # Safety
    /// Nothing may change or shorten the file while the map lives. Replacing it by a rename is
    /// harmless. meshport's writers do that for the user's own file, if it has no hard link and its
    /// folder can hold a second one.
    pub unsafe fn map(&self) -> Result<Map> {
        let length = self.mappable_length()?;

        let failed = |cause: io::Error| match cause.kind() {
            io::ErrorKind::OutOfMemory => memory::exhausted::<u8>(length).in_file(self.path()),
            _ => Error::io(self.path(), "map", &cause),
        };
        let bytes = match self.source.file() {
            // SAFETY: the caller vouches that the file stays as it is.
            Some(file) => unsafe { Mmap::map(file) }.map_err(failed)?,
            // Bytes that are held in memory are copied to pages of their own, which aligns them.
            None => {
                let mut copy = MmapMut::map_anon(length).map_err(failed)?;
                self.source.read_at(0, &mut copy)?;
                copy.make_read_only().map_err(failed)?
            }
        };
        if bytes.len() < length {
            return Err(Error::damaged("the file shrank while it was open").in_file(self.path()));
        }

        let vertices = self.byte_range(Part::Vertices);
        let cells = self.byte_range(Part::Cells);
        Ok(Map { bytes, vertices, cells })
    }

    /// A map cannot swap bytes, and must fit in the address space.
    fn mappable_length(&self) -> Result<usize> {
        if !IS_SWAPPED && let Ok(length) = usize::try_from(self.source.len()) {
            return Ok(length);
        }
        Err(Error::unsupported("this machine cannot map the file").in_file(self.path()))
    }

    /// Where a table lies, without its padding.
    fn byte_range(&self, part: Part) -> Range<usize> {
        let start = self.row_offset(part, 0);
        let end = self.row_offset(part, self.header().rows(part));
        start as usize..end as usize
    }
}

impl Map {
    /// The coordinates, vertex after vertex.
    pub fn vertices(&self) -> &[f64] {
        bytemuck::cast_slice(&self.bytes[self.vertices.clone()])
    }

    /// The indices, cell after cell.
    pub fn cells(&self) -> &[i64] {
        bytemuck::cast_slice(&self.bytes[self.cells.clone()])
    }
}
