//! What the errors of system calls mean, and which of them are no failure.

use std::fs::File;
use std::io::{self, ErrorKind};

/// Repeats a system call for as long as signals interrupt it.
pub(crate) fn retrying<T, Cause: Into<io::Error>>(
    mut call: impl FnMut() -> Result<T, Cause>,
) -> io::Result<T> {
    loop {
        match call().map_err(Into::into) {
            Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

/// Whether the disk or a quota has no room left, for bytes or for files.
pub(crate) fn is_full(cause: &io::Error) -> bool {
    matches!(cause.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded)
}

pub(crate) fn is_out_of_descriptors(cause: &io::Error) -> bool {
    matches!(cause.raw_os_error(), Some(libc::EMFILE | libc::ENFILE))
}

/// Whether the storage itself failed. Every other error says that an operation is not allowed or
/// not offered, and another may then do in its place.
pub(crate) fn is_storage_fault(cause: &io::Error) -> bool {
    cause.raw_os_error() == Some(libc::EIO) || cause.kind() == ErrorKind::StorageFull
}

/// Waits until the file is on the disk, where its file system offers that.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(cause) if matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}
