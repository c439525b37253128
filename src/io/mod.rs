//! Files and threads: positioned reading, safe replacement, and chunked work.
//!
//! A format reads through `Source` and writes through `Output`. Under `Output`, `target` holds the
//! bytes while they are written, and `delivery` brings them to their name.
#![deny(unsafe_code)]

mod cpus;
mod decode;
mod delivery;
mod descriptor;
pub(crate) mod float_mode;
mod identity;
#[cfg(all(unix, feature = "tools"))]
pub(crate) mod interruption;
pub(crate) mod loaded;
mod location;
mod memory_file;
mod output;
mod overwrite;
pub(crate) mod parallel;
mod platform;
mod readers;
mod source;
mod store;
mod target;
mod temporary;
mod thread_count;
mod threads;
mod unfinished;
mod words;

use std::path::Path;

pub(crate) use decode::{deflate, inflate};
pub(crate) use location::Location;
pub use memory_file::MemoryFile;
pub(crate) use output::{Output, append_shared};
pub(crate) use source::Source;
pub(crate) use words::Words;

/// The name's last extension in lower case, looking through a final `.gz`.
pub(crate) fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);

    match name.rsplit_once('.') {
        Some((_, extension)) => extension.to_owned(),
        None => String::new(),
    }
}
