//! Files and threads: positioned reading, safe replacement, and chunked work.
#![deny(unsafe_code)]

mod cpus;
mod decode;
pub(crate) mod float_mode;
pub(crate) mod loaded;
mod output;
pub(crate) mod parallel;
mod platform;
mod source;
mod target;
mod thread_count;
mod threads;
mod words;

use std::path::Path;

pub(crate) use decode::{deflate, inflate};
pub(crate) use output::Output;
pub(crate) use source::Source;
pub(crate) use words::Words;

/// The name's last extension in lower case, looking through a final `.gz`.
pub(crate) fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.').map_or("", |(_, extension)| extension).to_owned()
}
