//! Files that are only in this process's memory. This file owns `MemoryFile` and the list of them.
//!
//! Each has a path of its own, which `Source` and `Target` look up before they go to the system. So
//! every call that takes a path takes memory too, and runs the same code as for a file.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use super::parallel::lock;

/// How each such path starts.
const START: &str = "<memory ";

/// Each file's content; `None` until it has been written.
static FILES: Mutex<BTreeMap<PathBuf, Option<Arc<Vec<u8>>>>> = Mutex::new(BTreeMap::new());

/// A file in memory, which any call of this crate takes in place of a path. Its name's extension
/// gives the format, as a file's does. It holds that one file, so none can be written beside it.
///
/// ```
/// use meshport::MemoryFile;
/// use meshport::mesh::{Mesh, Options};
///
/// let options = Options::default();
/// let received = MemoryFile::with_bytes("cube.mesh", std::fs::read("examples/cube.mesh").unwrap());
/// let (mesh, _losses) = Mesh::open(&received, &options)?;
///
/// let to_send = MemoryFile::new("cube.msh");
/// mesh.write(&to_send, &options)?;
/// assert!(to_send.bytes().unwrap().starts_with(b"$MeshFormat"));
/// # Ok::<(), meshport::Error>(())
/// ```
#[derive(Debug)]
pub struct MemoryFile {
    path: PathBuf,
}

impl MemoryFile {
    /// One that is yet to be written.
    pub fn new(name: impl AsRef<Path>) -> Self {
        Self::listed(name.as_ref(), None)
    }

    /// One with a content.
    pub fn with_bytes(name: impl AsRef<Path>, bytes: Vec<u8>) -> Self {
        Self::listed(name.as_ref(), Some(Arc::new(bytes)))
    }

    fn listed(name: &Path, content: Option<Arc<Vec<u8>>>) -> Self {
        static SERIAL: AtomicU64 = AtomicU64::new(1);

        let folder = format!("{START}{}>", SERIAL.fetch_add(1, Ordering::Relaxed));
        let path = Path::new(&folder).join(name.file_name().unwrap_or("mesh".as_ref()));

        lock(&FILES).insert(path.clone(), content);
        Self { path }
    }

    /// What it holds now; `None` until a write has been completed. A later write leaves these bytes
    /// as they are, and so does dropping the file.
    pub fn bytes(&self) -> Option<Arc<Vec<u8>>> {
        content(&self.path)
    }
}

impl AsRef<Path> for MemoryFile {
    fn as_ref(&self) -> &Path {
        &self.path
    }
}

impl Drop for MemoryFile {
    fn drop(&mut self) {
        lock(&FILES).remove(&self.path);
    }
}

pub(super) fn is_in_memory(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().starts_with(START.as_bytes())
}

pub(super) fn content(path: &Path) -> Option<Arc<Vec<u8>>> {
    lock(&FILES).get(path)?.clone()
}

/// Fails unless the path is that of a `MemoryFile`.
pub(super) fn require(path: &Path) -> io::Result<()> {
    if lock(&FILES).contains_key(path) { Ok(()) } else { Err(unlisted()) }
}

pub(super) fn replace(path: &Path, bytes: Arc<Vec<u8>>) -> io::Result<()> {
    *lock(&FILES).get_mut(path).ok_or_else(unlisted)? = Some(bytes);
    Ok(())
}

fn unlisted() -> io::Error {
    io::Error::new(
        ErrorKind::InvalidInput,
        "a file in memory has none beside it, and ends at its close",
    )
}
