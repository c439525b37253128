//! What the fuzz targets share. `make fuzz` runs them.

#[path = "../../tests/faults/exercise.rs"]
mod exercise;
#[path = "../../tests/faults/samples.rs"]
pub mod samples;

use std::fs;
use std::path::PathBuf;

/// Writes `bytes` to a file with this extension, in a temporary folder of this process.
pub fn saved(extension: &str, bytes: &[u8]) -> PathBuf {
    let folder = std::env::temp_dir().join(format!("meshport-fuzz-{}", std::process::id()));
    let path = folder.join("input").with_extension(extension);
    fs::create_dir_all(&folder).and_then(|()| fs::write(&path, bytes)).unwrap();
    path
}

/// Reads, checks and converts `bytes` as a file with this extension.
pub fn parse(extension: &str, bytes: &[u8]) {
    exercise::exercise(&saved(extension, bytes));
}
