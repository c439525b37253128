//! A buffer that serves one chunk after another.

use crate::error::Result;
use crate::memory;

/// Makes `buffer` at least `length` long, and returns that much of it.
#[inline]
pub(crate) fn sized(buffer: &mut Vec<u8>, length: usize) -> Result<&mut [u8]> {
    if buffer.len() < length {
        // A fresh zeroed allocation costs nothing for the pages that are never touched.
        *buffer = memory::zeroed(length)?;
    }
    Ok(&mut buffer[..length])
}
