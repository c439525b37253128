//! Descriptors, which belong to the host program. Every file is opened through this module.
//!
//! No file stays on 0 to 2, where a program that has closed its standard streams would print into
//! it. A file takes one descriptor, as it would if written in place, and only a few take a second.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

/// How many descriptors all files together may hold that they could do without.
const MOST_SPARES: usize = 8;

static SPARES: AtomicUsize = AtomicUsize::new(0);

pub(super) fn open(path: &Path, options: &OpenOptions) -> io::Result<File> {
    lift(options.open(path)?)
}

/// Whether the file sits where the program's standard streams would.
#[cfg(unix)]
pub(super) fn is_standard(file: &File) -> bool {
    std::os::fd::AsRawFd::as_raw_fd(file) <= libc::STDERR_FILENO
}

#[cfg(not(unix))]
pub(super) fn is_standard(_: &File) -> bool {
    false
}

/// Moves a file that has just been opened off the descriptors 0 to 2.
pub(super) fn lift(file: File) -> io::Result<File> {
    // The standard library gives a duplicate the number 3 or above.
    if is_standard(&file) { file.try_clone() } else { Ok(file) }
}

/// A descriptor that is held besides the one that is being written.
#[derive(Debug)]
pub(super) struct Spare(File);

impl Spare {
    /// Holds a file that cannot be opened again.
    pub(super) fn needed(file: File) -> Self {
        SPARES.fetch_add(1, Ordering::Relaxed);
        Self(file)
    }

    /// Holds a file that only makes a write sturdier, unless enough are held already.
    pub(super) fn optional(open: impl FnOnce() -> io::Result<File>) -> Option<Self> {
        if SPARES.load(Ordering::Relaxed) >= MOST_SPARES {
            return None;
        }
        open().ok().map(Self::needed)
    }

    pub(super) fn file(&self) -> &File {
        &self.0
    }
}

impl Drop for Spare {
    fn drop(&mut self) {
        SPARES.fetch_sub(1, Ordering::Relaxed);
    }
}

/// A duplicate of the program's descriptor, if that is a stream: bytes then go to its offset,
/// between whatever else is written there. `None` for a regular file that the program has opened
/// to read, as from `tmpfile`, since it expects to find that rewritten from its start.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(super) fn stream(number: i32) -> io::Result<Option<File>> {
    use std::os::fd::FromRawFd;

    use rustix::fs::OFlags;

    // SAFETY: this command takes no pointer, and fails on a number that is not open.
    let duplicate = unsafe { libc::fcntl(number, libc::F_DUPFD_CLOEXEC, libc::STDERR_FILENO + 1) };
    if duplicate < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the duplicate has just been made, so nothing else owns it.
    let file = unsafe { File::from_raw_fd(duplicate) };

    let flags = rustix::fs::fcntl_getfl(&file)?;
    let access = flags & OFlags::RWMODE;
    if access == OFlags::RDONLY {
        return Ok(None);
    }

    let is_stream = access == OFlags::WRONLY
        || flags.contains(OFlags::APPEND)
        || number <= libc::STDERR_FILENO
        || !file.metadata()?.is_file();
    Ok(if is_stream { Some(file) } else { None })
}

#[cfg(not(target_os = "linux"))]
pub(super) fn stream(_: i32) -> io::Result<Option<File>> {
    Ok(None)
}
