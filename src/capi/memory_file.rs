//! Files in memory. These calls are part of `meshport.h`.

use std::convert::Infallible;
use std::ffi::{c_char, c_int, c_void};
use std::path::Path;

use super::buffer::Buffer;
use super::family::Format;
use super::library::MeshportInt32;
use super::pointers::{self, give};
use crate::error::{Error, ErrorKind, Result};
use crate::{Loss, MemoryFile, memory};

impl Format for MemoryFile {
    const NAME: &str = "memory";
    const DESCRIPTION: &str = "a file in memory";
    type Reader = Self;
    type Writer = Infallible;

    fn finish(writer: Infallible) -> Result<Vec<Loss>> {
        match writer {}
    }
}

/// Makes a file in memory, with a copy of `size` bytes. With NULL for those it is yet to be written.
/// The extension of `name` gives its format.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMemoryCreate(
    name: *const c_char,
    bytes: *const c_void,
    size: i64,
) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let name = unsafe { pointers::path(name) };

    MemoryFile::open(name, |name| {
        // The path is handed out as a text.
        let name = name.to_string_lossy().into_owned();

        // SAFETY: the caller passes so many bytes, or null.
        match unsafe { pointers::optional(bytes.cast::<u8>(), size) }? {
            Some(bytes) => Ok(MemoryFile::with_bytes(name, memory::copied(bytes)?)),
            None => Ok(MemoryFile::new(name)),
        }
    })
}

/// The path by which any call of this library reads or writes it, until it is closed.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportMemoryGetPath(handle: i64) -> *const c_char {
    MemoryFile::text(handle, |file| Ok(Path::display(file.as_ref()).to_string()))
}

/// Gives the size of what it holds, and a copy of the bytes unless those are NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportMemoryRead(
    handle: i64,
    size: *mut i64,
    bytes: *mut c_void,
    capacity: i64,
) -> c_int {
    // SAFETY: the caller passes so many writable bytes, or null.
    let mut room = unsafe { Buffer::new(MeshportInt32, bytes, capacity) };

    MemoryFile::read(handle, |file| {
        let content = file.bytes();
        let content =
            content.ok_or_else(|| Error::new(ErrorKind::NotFound, "it is not written yet"))?;

        // SAFETY: the place is null or writable.
        unsafe { give(size, content.len() as i64) };
        room.offer_bytes(&content).map(drop)
    })
}

/// Frees it. A handle that reads it keeps the content until its own close.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportMemoryClose(handle: i64) -> c_int {
    MemoryFile::close(handle)
}
